//! Runs that break a temporal property.

use induct::{Kind, Language, Options, Verdict};
use induct_tests::changed;

use crate::{check, file};

/// The proof is too weak for any claim. `CLAIM` stands for one.
const SWITCH: &str = "
    finite type hand
    var on : bool
    relation touching(H:hand)
    after init { on := false; touching(H) := false }
    export action flip(h:hand) = { touching(h) := true; touching(h) := false; on := ~on }
    temporal property [claim] CLAIM
    proof { tactic l2s }";

/// The actions in the loop of a lasso against the claim, if the check shows one.
#[track_caller]
fn lasso(text: &str) -> Option<Vec<String>> {
    let report = check(text);
    assert_eq!(report.verdict, Verdict::Refuted, "{report}");
    let run = report.refuted().find(|outcome| outcome.kind == Kind::Specification)?.counterexample.as_ref().unwrap();
    Some(run.steps[run.loop_start.unwrap()..].iter().filter_map(|step| step.action.clone()).collect())
}

fn flips(claim: &str) -> Option<usize> {
    Some(lasso(&changed(SWITCH, "CLAIM", claim))?.iter().filter(|action| *action == "flip").count())
}

#[test]
fn a_false_property_has_a_lasso_and_a_true_one_has_none() {
    assert_eq!(flips("eventually on"), Some(0));
    assert_eq!(flips("(forall H. globally eventually touching(H)) -> eventually globally on"), Some(2));
    assert_eq!(flips("(forall H. globally eventually touching(H)) -> eventually on"), None);
}

#[test]
fn an_event_before_the_loop_does_not_count_as_one_in_it() {
    assert_eq!(flips("(exists H. globally eventually touching(H)) -> globally eventually ~on"), None);
}

#[test]
fn a_lasso_meets_every_temporal_axiom() {
    let axiom = "explicit temporal axiom eventually touching(H)";
    assert_eq!(lasso(&format!("{}\n{axiom}", changed(SWITCH, "CLAIM", "eventually on"))), None);
}

#[test]
fn a_lasso_is_a_run_of_the_whole_program() {
    let text = "
        isolate coin = {
            action toss returns (heads:bool)
            implementation { implement toss { heads := true } }
        }
        isolate player = {
            var lost : bool
            after init { lost := false }
            export action play = { lost := ~coin.toss }
            temporal property globally ~lost
            proof { tactic invariance }
        } with coin";
    assert_eq!(lasso(text), None);
    assert!(lasso(&changed(text, "heads := true", "heads := *")).is_some());
}

#[test]
fn bounded_checking_refutes_a_property_and_never_proves_one() {
    let verdict = |claim: &str| {
        let model = induct::parse(Language::Ivy, &file(&changed(SWITCH, "CLAIM", claim))).unwrap();
        model.bmc(4, &Options::new()).verdict
    };
    assert_eq!(verdict("globally ~touching(H)"), Verdict::Refuted);
    assert_eq!(verdict("globally touching(H) -> eventually ~touching(H)"), Verdict::Unknown);
}

#[test]
fn an_execution_obeys_the_axiom_schemata_or_says_that_it_may_not() {
    let text = "
        type t
        individual p : bool
        axiom [given] { property p }
        temporal property globally p
        proof { tactic l2s }";
    assert_eq!(lasso(text), None);
    let reason = |text: &str| {
        let report = induct::parse(Language::Ivy, &file(text)).unwrap().bmc(3, &Options::new());
        report.refuted().next().unwrap().reason.clone().unwrap()
    };
    assert!(!reason(&changed(text, "property p }", "property p | ~p }")).contains("only if"));
    let higher_order = changed(text, "{ property p }", "{ relation r(X:t) property p | r(X) }");
    assert!(reason(&higher_order).contains("real only if it fits the axiom schema at"));
    let strings = changed(text, "axiom [given] { property p }", "interpret t -> strlit");
    assert!(reason(&strings).contains("real only if it fits the interpretation of `t`"));
}
