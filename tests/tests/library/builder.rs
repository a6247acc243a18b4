//! Models built in Rust.

#[path = "../../../crates/induct/examples/chord.rs"]
#[expect(dead_code, reason = "the example's `main`")]
mod example;

use induct::build::{Builder, Sort, at_least, exists, forall};
use induct::{Language, Model, Verdict};
use induct_tests::{refuted, spec};
use itertools::Itertools;

use self::example::{Bug, chord};
use crate::specs::patient;

#[test]
fn the_chord_built_in_rust_has_the_verdicts_of_the_file() {
    let verdicts = |model: &Model| {
        model.check_with(&patient()).obligations.into_iter().map(|it| (it.name, it.verdict)).collect_vec()
    };
    for (bug, file) in [
        (None, "chord.pyv"),
        (Some(Bug::FailUnguarded), "broken/chord_fail_unguarded.pyv"),
        (Some(Bug::JoinAnywhere), "broken/chord_join_anywhere.pyv"),
    ] {
        let (built, expected) = (chord(bug).unwrap(), verdicts(&spec(file)));
        assert_eq!(
            Verdict::of_all(expected.iter().map(|it| it.1)),
            if bug.is_some() { Verdict::Refuted } else { Verdict::Proved }
        );
        assert_eq!(verdicts(&built), expected, "{file}");
        assert_eq!(verdicts(&crate::pyv(&built.to_text(Language::Mypyvy).unwrap())), expected, "{file}");
    }
}

/// `make(true)` is proved and `make(false)` refuted, as built and as written in either language.
#[track_caller]
fn needs_its_guard(make: impl Fn(bool) -> Builder) {
    for (is_guarded, expected) in [(true, Verdict::Proved), (false, Verdict::Refuted)] {
        let model = make(is_guarded).build().unwrap();
        let written =
            [Language::Ivy, Language::Mypyvy].map(|it| induct::parse(it, &model.to_text(it).unwrap()).unwrap());
        for report in written.iter().chain([&model]).map(Model::check) {
            assert_eq!(report.verdict, expected, "{report}");
        }
    }
}

#[test]
fn an_axiom_is_assumed() {
    needs_its_guard(|is_assumed| {
        let mut model = Builder::new("fixed");
        let node = model.sort("node");
        let good = model.rigid("good", [&node], &Sort::bool());
        model.axiom(
            "given",
            if is_assumed { forall([&node], |[n]| good.of([n])) } else { exists([&node], |[n]| good.of([n])) },
        );
        model.safety("all_good", model.parse("good(N)"));
        model
    });
}

#[test]
fn quorums_agree() {
    needs_its_guard(|votes_once| {
        let mut model = Builder::new("vote");
        let [node, quorum, value] = &["node", "quorum", "value"].map(|name| model.sort(name));
        let (member, vote) = (model.quorums("member", node, quorum), model.relation("vote", [node, value]));
        let chosen = model.definition("chosen", [value], |[v]| {
            exists([quorum], |[q]| forall([node], |[n]| member.of([n, q]).implies(vote.of([n, v]))))
        });
        model.init(model.parse("!vote(N, V)"));
        model.action("cast", [("n", node), ("v", value)], |step, [n, v]| {
            step.require(!at_least(if votes_once { 1 } else { 2 }, value, |w| vote.of([n, w])));
            step.set(&vote, [n, v], true);
        });
        model.invariant("one_vote", model.parse("vote(N, V) & vote(N, W) -> V = W"));
        model.safety("agreed", forall([value; 2], |[v, w]| (chosen.of([v]) & chosen.of([w])).implies(v.is(w))));
        model
    });
}

#[test]
fn numbers_enumerations_branches_and_assertions() {
    needs_its_guard(|stops| {
        let mut model = Builder::new("counter");
        let (phase, [open, full]) = model.enumeration("phase", ["open", "full"]);
        let (now, total) = (model.function("now", [], &phase), model.function("total", [], &Sort::nat()));
        let [zero, one, three] = &[0, 1, 3].map(|number| Sort::nat().number(number));
        model.init(now.get().is(&open) & total.get().is(zero));
        model.action("tick", [], |step, []| {
            let has_room = if stops { total.get().below(three) } else { total.get().at_most(three) };
            step.branch(has_room, |step| step.set(&total, [], total.get() + one), |step| step.set(&now, [], &full));
            step.assert("within", total.get().at_most(three));
        });
        model.invariant("bounded", total.get().at_most(three) & now.get().is(&full).implies(total.get().is(three)));
        model
    });
}

#[test]
fn a_channel_delivers_in_order() {
    needs_its_guard(|takes_oldest| {
        let mut model = Builder::new("queue");
        let [node, slot] = &["node", "slot"].map(|name| model.sort(name));
        let channel = model.fifo("chan", node, slot);
        let params = [("a", node), ("b", node), ("s", slot)];
        model.action("put", params, |step, [a, b, s]| channel.send(step, a, b, s));
        model.action("take", params, |step, [a, b, s]| {
            if takes_oldest {
                channel.receive(step, a, b, s)
            } else {
                step.set(&channel.holds, [a, b, s], false)
            }
            step.assert("was_oldest", step.parse("chan(a, b, T) -> chan_le(s, T)"));
        });
        model
    });
}

#[test]
fn layers_and_theorems_rest_on_what_they_name() {
    let make = |using: &[&str]| {
        let mut model = Builder::new("order");
        let time = &model.sort("time");
        let (le, start, now) =
            (model.total_order("le", time), model.constant("start", time), model.function("now", [], time));
        model.init(now.get().is(&start));
        model.action("wait", [], |step, []| {
            step.havoc(&now, []);
            step.require(le.of([&start, &now.get()]));
        });
        model.layer("clock");
        model.invariant("started", le.of([&start, &now.get()]));
        model.theorem("past", model.parse("le(T, start) -> le(T, now)"), using);
        model.build().unwrap().check()
    };
    make(&["clock"]).assert_proved();
    assert_eq!(refuted(&make(&[])), ["theorem/past"]);
}

#[test]
fn a_mistake_points_at_the_callers_line() {
    let mut model = Builder::new("mistakes");
    let [node, value] = &["node", "value"].map(|name| model.sort(name));
    let (holds, some) = (model.relation("holds", [node]), model.constant("some_value", value));
    let first = line!() as usize + 1;
    let wrong = holds.of([&some]);
    model.init(!wrong);
    model.invariant("typo", model.parse("hold(N)"));
    model.sort("node");
    let error = model.build().unwrap_err();
    assert_eq!(error.messages.iter().map(|it| it.line).collect_vec(), [first, first + 2, first + 3], "{error}");
    assert!(error.messages.iter().all(|it| it.file == file!()) && error.messages[0].message.contains("`value`"));
}
