//! The user's invariant candidates.

use std::time::Duration;

use induct::{Language, Options, Verdict};
use induct_tests::changed;

use crate::{answers, automaton, both_prove, declaring, least_violation, methods};

/// Neither method follows the difference of two shared variables.
const TURNS: &str = "a -> b when (x <= y) do { x' == x + 1 }; a -> c when (y < x) do { y' == y + 1 }";

#[test]
fn a_candidate_proves_what_the_abstraction_cannot() {
    let alone = automaton(TURNS, "[] (b <= c + 1)");
    let brief = Options::new().timeout(Duration::from_millis(300));
    assert_eq!(induct::parse(Language::Threshold, &alone).unwrap().check_with(&brief).verdict, Verdict::Unknown);
    both_prove(&declaring("invariants { close: x <= y + 1 }", &alone), ("x <= y)", "x <= y + 1)"), &[2]);
}

#[test]
fn a_candidate_may_rest_on_earlier_ones() {
    let rules = format!("{TURNS}; a -> d when (x >= y + 2)");
    let text = declaring("invariants { close: x <= y + 1; idle: d == 0 }", &automaton(&rules, "[] (d == 0)"));
    both_prove(&text, ("y + 2", "y + 1"), &[2]);
}

#[test]
fn a_false_candidate_is_not_used() {
    let text = automaton("a -> b when (true) do { x' == x + 1 }; b -> c when (x >= 3)", "[] (c == 0)");
    // Not preserved; preserved but not initial; each preserved only if the other is assumed; true only of small N.
    for candidates in ["p: c == 0", "p: false", "p: x < 3; q: b < 2", "p: !some(c)", "p: all(x < 3)", "p: N < 3"] {
        for options in methods() {
            let answers = answers(&declaring(&format!("invariants {{ {candidates} }}"), &text), &options);
            assert_eq!(least_violation(&answers[0]), Some(vec![3]), "{candidates}");
        }
    }
}

#[test]
fn a_candidate_that_fails_is_named_at_its_line() {
    let text = declaring("invariants { guess: x == b }", &automaton(TURNS, "[] (d == 0)"));
    let audited =
        |text: &str| induct::parse(Language::Threshold, text).unwrap().check_with(&Options::new().audit(true));
    assert!(audited(&text).diagnostics.is_empty());
    let report = audited(&changed(&text, "x == b", "x == c"));
    assert!(report.diagnostics.iter().any(|it| it.line == 5 && it.message.contains("`guess`")), "{report}");
}
