//! Liveness in models that are built in Rust.

use induct::build::{Builder, Fairly, Sort, exists, forall};
use induct::{Language, Model};

use crate::{check, lasso, patient};

fn lock(fairly: Fairly) -> Model {
    let mut lock = Builder::new("lock");
    let client = lock.sort("client");
    let holds = lock.relation("holds", [&client]);
    let is_free = forall([&client], |[c]| !holds.of([c]));
    lock.init(&is_free);
    lock.action("take", [("c", &client)], |step, [c]| {
        step.require(&is_free);
        step.set(&holds, [c], true);
    });
    lock.action("give", [("c", &client)], |step, [c]| {
        step.require(holds.of([c]));
        step.set(&holds, [c], false);
    });
    let take = lock.fair(fairly, "take", ["c"]);
    let give = lock.fair_when(Fairly::Weakly, "give", ["c"], |[c]| holds.of([c]));
    let served = lock.liveness("served", [("c", &client)], |claim, [c]| {
        claim.leads_to(true, claim.parse("holds(c)"));
        claim.helpful(&take, [c], true);
        claim.rank_within([&client], |[other]| (holds.of([other]) & other.is_not(c), holds.of([other])));
        claim.helpful_each(&give, [&client], |_| true.into());
    });
    lock.liveness("used", [], |claim, []| {
        claim.leads_to(true, exists([&client], |[c]| holds.of([c])));
        claim.helpful_each(&served, [&client], |_| true.into());
    });
    lock.build().unwrap()
}

#[test]
fn a_built_lock_needs_strong_fairness() {
    lock(Fairly::Strongly).check_with(&patient()).assert_proved();
    check(&lock(Fairly::Strongly).to_text(Language::Mypyvy).unwrap()).assert_proved();
    lasso(&lock(Fairly::Weakly).check_with(&patient()), "served");
}

/// A lift goes down floor by floor, and at each may be held for any time.
fn lift(may_stand_still: bool) -> Model {
    let mut lift = Builder::new("lift");
    let floor = lift.finite_sort("floor");
    let le = lift.total_order("le", &floor);
    let nat = Sort::nat();
    let at = lift.function("at", [], &floor);
    let delay = lift.function("delay", [], &nat);
    lift.action("wait", [], |step, []| {
        step.require(step.parse("delay > 0"));
        step.set(&delay, [], step.parse(if may_stand_still { "delay" } else { "delay - 1" }));
    });
    lift.action("descend", [("f", &floor)], |step, [f]| {
        step.require(step.parse("delay = 0 & !le(at, f)"));
        step.set(&at, [], f);
        step.havoc(&delay, []);
    });
    lift.fair(Fairly::Weakly, "wait", []);
    lift.fair(Fairly::Weakly, "descend", []);
    lift.liveness("lands", [], |claim, []| {
        claim.leads_to(true, claim.parse("forall F. le(at, F)"));
        claim.waiting(true);
        claim.rank_in(&at.get(), |below, above| le.of([below, above]));
        claim.rank([], |[]| delay.get());
        claim.least(&floor, |_| true.into(), |below, above| le.of([below, above]));
    });
    lift.build().unwrap()
}

#[test]
fn a_later_rank_may_grow_when_an_earlier_one_falls() {
    lift(false).check_with(&patient()).assert_proved();
    lasso(&lift(true).check_with(&patient()), "lands");
}

#[test]
fn mistakes_come_out_of_build() {
    let error_of = |work: fn(&mut Builder, &Sort)| {
        let mut builder = Builder::new("mistaken");
        let node = builder.sort("node");
        builder.action("go", [("n", &node)], |_, _| {});
        work(&mut builder, &node);
        builder.build().unwrap_err().to_string()
    };
    assert!(error_of(|it, _| drop(it.fair(Fairly::Weakly, "stop", []))).contains("no action `stop`"));
    assert!(error_of(|it, _| drop(it.fair(Fairly::Weakly, "go", ["m"]))).contains("no parameter"));
    assert!(error_of(|it, _| drop(it.liveness("empty", [], |_, []| {}))).contains("claims nothing"));
    let not_a_formula =
        error_of(|it, node| drop(it.liveness("odd", [("n", node)], |claim, [n]| claim.leads_to(true, n))));
    assert!(not_a_formula.contains("bool"), "{not_a_formula}");
    let too_few_arguments = error_of(|it, _| {
        let go = it.fair(Fairly::Weakly, "go", ["n"]);
        it.liveness("short", [], |claim, []| {
            claim.leads_to(true, false);
            claim.helpful(&go, [], true);
        });
    });
    assert!(too_few_arguments.contains("do not fit"), "{too_few_arguments}");
}
