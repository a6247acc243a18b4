//! No command may lose a liveness claim in silence.

use induct::{Kind, Language, Report, Verdict};
use induct_tests::changed;

use crate::{LOCK, check, lasso, model, patient};

fn starving() -> String {
    changed(LOCK, "strongly fair", "fair")
}

#[test]
fn bounded_checking_finds_a_lasso_and_proves_nothing() {
    assert_eq!(model(LOCK).bmc(4, &patient()).verdict, Verdict::Unknown);
    assert_eq!(model(&starving()).bmc(1, &patient()).verdict, Verdict::Unknown);
    assert_eq!(lasso(&model(&starving()).bmc(2, &patient()), "served").steps.len(), 2);
    let safe = format!("{LOCK}safety [mutex] holds(A) & holds(B) -> A = B");
    model(&safe).bmc(2, &patient().only("mutex")).assert_proved();
}

#[test]
fn inference_keeps_the_claim() {
    let safety = "safety [mutex] holds(A) & holds(B) -> A = B";
    model(&format!("{LOCK}{safety}")).infer(&patient()).assert_proved();
    lasso(&model(&(starving() + safety)).infer(&patient()), "served");
    lasso(&model(&starving()).infer(&patient()), "served");
}

#[test]
fn a_written_model_has_the_claim_or_is_refused() {
    check(&model(LOCK).to_text(Language::Mypyvy).unwrap()).assert_proved();
    lasso(&check(&model(&starving()).to_text(Language::Mypyvy).unwrap()), "served");
    assert!(model(LOCK).to_text(Language::Ivy).unwrap_err().to_string().contains("a liveness claim"));
}

#[test]
fn shards_merge_into_the_same_verdict() {
    let merged = |text: &str| {
        let shards = (1..=3).map(|index| model(text).check_with(&patient().shard(index, 3)));
        let stored = shards.map(|report| serde_json::from_value(serde_json::to_value(report).unwrap()).unwrap());
        Report::merge(stored).unwrap()
    };
    merged(LOCK).assert_proved();
    let report = merged(&starving());
    lasso(&report, "served");
    assert!(report.to_string().contains("the claim `served` is false"), "{report}");
}

#[test]
fn the_conditions_are_obligations_like_any_other() {
    let obligations = model(LOCK).obligations();
    assert!(obligations.iter().all(|it| it.kind() == Kind::Liveness && it.try_smtlib().is_ok()));
    assert!(obligations.iter().any(|it| it.name() == "liveness/served/rank1/take"));
    let part = model(&starving()).check_with(&patient().only("served/enabled"));
    assert!(part.verdict == Verdict::Proved && part.part.is_some(), "{part}");
}

#[test]
fn a_session_shows_the_lasso() {
    use induct::session::Status;

    assert_eq!(model(LOCK).session(&patient()).unwrap().check(), Status::Proved);
    let mut session = model(&starving()).session(&patient()).unwrap();
    assert_eq!(session.check(), Status::Refuted);
    assert_eq!(session.ctis().len(), 1);
    assert_eq!(session.explain().unwrap().unwrap().counterexample.loop_start, Some(0));
}

#[test]
fn an_invariant_that_only_liveness_needs_is_needed() {
    let text = std::fs::read_to_string(induct_tests::spec_path("liveness/cloud_sync.pyv")).unwrap();
    let unneeded = model(&text).check_with(&patient().find_unneeded(true)).unneeded.unwrap();
    assert!(unneeded.iter().all(|note| note.text != "lock_has_a_holder"));
}
