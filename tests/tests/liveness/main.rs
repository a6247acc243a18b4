//! Fairness and liveness claims: the rule, the lassos, and what the other commands make of them.

mod builder;
mod commands;
mod differential;
mod inference;
mod rule;
mod specs;

use std::time::Duration;

use induct::{Counterexample, Language, Model, Options, Report, Verdict};

/// A lock that any number of clients take and give back.
const LOCK: &str = "
sort client
mutable relation holds(client)
init !holds(C)
transition take(c: client)
  modifies holds
  (forall C. !holds(C)) & (new(holds(C)) <-> C = c)
transition give(c: client)
  modifies holds
  holds(c) & !new(holds(C))
strongly fair take(c)
fair give(c)
liveness served(c: client) = true ~> holds(c) {
  helpful take(c)
  rank exists C. holds(C)
  helpful give
}
";

/// Tests are not timed, and may share a slow machine.
fn patient() -> Options {
    Options::new().timeout(Duration::from_secs(600))
}

#[track_caller]
fn model(text: &str) -> Model {
    induct::parse(Language::Mypyvy, text).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn check(text: &str) -> Report {
    model(text).check_with(&patient())
}

/// The lasso by which `report` refutes `claim`.
#[track_caller]
fn lasso<'r>(report: &'r Report, claim: &str) -> &'r Counterexample {
    assert_eq!(report.verdict, Verdict::Refuted, "{report}");
    let run = report.assert_refuted(claim);
    assert!(run.initial && run.confirmed && run.loop_start.is_some(), "{report}");
    assert_eq!(run.states.len(), run.steps.len());
    run
}
