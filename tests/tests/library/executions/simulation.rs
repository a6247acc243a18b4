//! Seeded random executions.

use induct::{Language, Options, Runs, Verdict};
use induct_tests::{refuted, spec};

use crate::{LOCK, pyv};

#[test]
fn every_broken_invariant_gets_a_short_real_execution_and_nothing_is_ever_proved() {
    let safe = spec("lock_server.pyv").simulate(Runs::new(), &Options::new());
    assert_eq!(safe.verdict, Verdict::Unknown);
    assert!(safe.diagnostics.is_empty() && safe.obligations.iter().all(|it| it.verdict == Verdict::Unknown));

    let model = spec("broken/lock_server_grants_twice.pyv");
    let report = model.simulate(Runs::new(), &Options::new());
    assert_eq!(refuted(&report).len(), 4, "{report}");
    let run = report.assert_refuted("mutex");
    assert!(run.initial && run.confirmed && run.steps.len() == 6, "{run}");
    assert!(model.observe_in(run, 6).unwrap().violations().unwrap().contains(&"mutex".to_owned()));
}

#[test]
fn the_seed_decides_the_runs_and_the_scope_their_size() {
    let model = spec("leader_election.ivy");
    let run = |seed| model.simulate(Runs::new().count(10).steps(20), &Options::new().scope("id", 4).seed(seed));
    let first = run(u32::MAX).simulation.unwrap();
    assert_eq!(Some(&first), run(u32::MAX).simulation.as_ref());
    assert!((0..4).any(|seed| run(seed).simulation.unwrap().fired != first.fired));
    assert_eq!((first.sizes["node"], first.sizes["id"], first.fired.values().sum::<usize>()), (3, 4, 200));

    let too_few_ids = model.simulate(Runs::new(), &Options::new().scope("id", 2));
    assert!(too_few_ids.verdict == Verdict::Error && too_few_ids.to_string().contains("no initial state"));
}

#[test]
fn an_action_that_never_fires_gets_a_warning_at_its_line() {
    let model = pyv(&format!("{LOCK}transition stuck(n: node) modifies free  free & holds(n) & !new(free)\n"));
    let report = model.simulate(Runs::new(), &Options::new());
    assert_eq!(report.simulation.as_ref().unwrap().never_fired(), ["stuck"]);
    assert_eq!(report.diagnostics[0].line, LOCK.lines().count() + 1);
    assert_eq!(model.simulate(Runs::new(), &Options::new().deny_warnings(true)).verdict, Verdict::Error);
}

#[test]
fn assertions_fail_in_actions_and_in_initialisers() {
    let text = "#lang ivy1.7
        type t
        relation seen(X:t)
        after init { seen(X) := false; assert [unseen] ~seen(X) }
        action visit(x:t) = { assert [once] ~seen(x); seen(x) := true }
        export visit";
    let simulate = |text: &str| induct::parse(Language::Ivy, text).unwrap().simulate(Runs::new(), &Options::new());
    let report = simulate(text);
    assert_eq!((refuted(&report).len(), report.assert_refuted("once").steps.len()), (1, 2));
    simulate(&text.replace(":= false", ":= true")).assert_refuted("unseen");
}

#[test]
fn a_run_ends_where_an_integer_grows_large_and_says_so() {
    let counter = "mutable constant x: int\ninit x = 0\ntransition up() modifies x  new(x) = x + 1\n";
    let simulate = |bound| pyv(&format!("{counter}invariant [low] x < {bound}")).simulate(Runs::new(), &Options::new());
    assert_eq!(simulate(9).assert_refuted("low").steps.len(), 9);
    let beyond = simulate(40);
    assert_eq!((beyond.verdict, beyond.simulation.unwrap().out_of_range), (Verdict::Unknown, 100));

    let endless = pyv("mutable relation r(int)\ninvariant r(0)").simulate(Runs::new(), &Options::new());
    assert!(endless.verdict == Verdict::Error && endless.to_string().contains("all integers"));
}
