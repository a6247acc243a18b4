//! `sat` and `unsat` trace queries.

use induct::{Options, Report, Verdict};

use crate::{load, proves, refuses};

const TILL: &str = "
    mutable constant cash: int
    mutable relation open
    init cash = 0 & !open
    transition unlock() modifies open  !open & new(open)
    transition pay(sum: int, change: int) modifies cash  open & sum > change & change >= 0 & cash' = cash + sum - change
    transition empty() modifies cash  open & new(cash) = 0
    safety cash >= 0
";

fn answer(queries: &str) -> Report {
    load(&format!("{TILL}{queries}")).traces(&Options::new())
}

/// The first shape of each pair has an execution and the second has none, whichever way they are declared.
#[track_caller]
fn tells_apart(pairs: &[(&str, &str)]) {
    for (possible, impossible) in pairs {
        let report = answer(&format!(
            "sat trace {possible} unsat trace {impossible} unsat trace {possible} sat trace {impossible}"
        ));
        let verdicts: Vec<Verdict> = report.obligations.iter().map(|outcome| outcome.verdict).collect();
        assert_eq!(verdicts, [Verdict::Proved, Verdict::Proved, Verdict::Refuted, Verdict::Refuted], "{report}");
    }
}

#[test]
fn a_trace_starts_in_an_initial_state_unless_it_starts_with_an_assertion() {
    tells_apart(&[
        ("{ unlock pay }", "{ pay }"),
        ("{ assert true pay }", "{ assert init pay }"),
        ("{ assert !safety }", "{ assert !safety assert init }"),
        ("{ }", "{ assert false }"),
    ]);
}

#[test]
fn arguments_are_read_before_the_step() {
    tells_apart(&[
        ("{ unlock() pay(5, 2) assert cash = 3 }", "{ unlock pay(5, 2) assert cash != 3 }"),
        ("{ unlock pay(5, *) assert cash = 1 }", "{ unlock pay(5, *) assert cash = 6 }"),
        ("{ unlock pay(2, 0) pay(cash, 0) assert cash = 4 }", "{ unlock pay(2, 0) pay(cash, 0) assert cash != 4 }"),
    ]);
}

#[test]
fn a_choice_takes_exactly_one_of_its_calls() {
    tells_apart(&[
        ("{ unlock pay(1, 0) | pay(3, 0) assert cash = 3 }", "{ unlock pay(1, 0) | pay(3, 0) assert cash = 2 }"),
        ("{ pay | unlock assert open }", "{ pay | empty }"),
        ("{ unlock pay(1, 0) pay(cash, 0) | empty assert cash = 2 }", "{ unlock | pay assert cash > 0 }"),
    ]);
}

#[test]
fn any_transition_may_also_be_none() {
    tells_apart(&[
        ("{ any transition assert !open }", "{ any transition assert cash > 0 }"),
        ("{ any transition any transition assert cash > 0 }", "{ any transition any transition assert !safety }"),
    ]);
}

#[test]
fn a_trace_may_have_parameters_and_speak_of_the_next_state() {
    tells_apart(&[
        ("(k: int) { unlock pay(k, 0) assert cash = k }", "(k: int) { unlock pay(k, 0) assert cash != k }"),
        ("{ assert new(cash) < cash  empty }", "{ assert new(cash) < cash  pay }"),
    ]);
}

#[test]
fn the_execution_is_shown_under_its_label() {
    let report = answer("sat trace [sale] { unlock pay(4, 1) }");
    let execution = report.obligations[0].instance.as_ref().unwrap();
    assert_eq!(report.obligations[0].name, "trace/sale");
    assert!(execution.confirmed && execution.states.len() == 3);
    assert_eq!(execution.steps[1].arguments["sum"], "4");
}

#[test]
fn check_answers_only_the_traces_that_are_theorems() {
    let traces = "
        unsat trace { unlock }
        layer more
        invariant [idle] !open -> cash = 0
        theorem unsat trace { assert true unlock assert cash != 0 } using idle
    ";
    proves(&format!("{TILL}{traces}"), &[("using idle", "")]);
}

#[test]
fn mistakes() {
    for (trace, cause) in [
        ("sat trace { unlok }", "unknown transition"),
        ("sat trace { pay(1) }", "takes 2 arguments"),
        ("sat trace { pay(true, 1) }", "expected sort `int`"),
        ("sat trace { pay(K, 1) }", "not bound"),
        ("sat trace { unlock assert init }", "only the first state"),
        ("sat trace { unlock assert new(open) }", "next state"),
        ("sat trace (k) { }", "needs a sort"),
        ("sat trace (k: int, k: bool) { }", "declared twice"),
        ("invariant [wrong] open  unsat trace { assert init } using wrong", "cannot use a claim"),
        ("derived relation d: d -> open  unsat trace { any transition }", "not a definition"),
    ] {
        refuses(&format!("{TILL}{trace}"), 9, cause);
    }
}
