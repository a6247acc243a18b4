//! Temporal properties with no proof, for which `infer` writes a ranking or finds a lasso.

use std::time::Duration;

use induct::{Language, Loader, Model, Options, Verdict};
use induct_tests::changed;

use super::{FAIR, QUEUE, SERVES};
use crate::{check, file};

fn model(text: &str) -> Model {
    Loader::new().allow_missing_proofs(true).parse(Language::Ivy, &file(text)).unwrap_or_else(|error| panic!("{error}"))
}

/// The file with its proofs, which an ordinary check must accept.
#[track_caller]
fn completed(text: &str) -> String {
    let model = model(text);
    let report = model.infer(&Options::new().timeout(Duration::from_secs(600)));
    report.assert_proved();
    let completed = String::from_utf8(model.source_with_inferred(&report).unwrap()).unwrap();
    check(&completed).assert_proved();
    completed
}

#[track_caller]
fn assert_lasso(text: &str) {
    let report = model(text).infer(&Options::new().timeout(Duration::from_secs(600)));
    assert_eq!(report.verdict, Verdict::Refuted, "{report}");
    assert!(report.refuted().all(|outcome| outcome.counterexample.as_ref().unwrap().loop_start.is_some()), "{report}");
}

/// For a false claim that has no lasso: its runs are infinite, or it quantifies over all numbers.
#[track_caller]
fn assert_unknown(text: &str) {
    let report = model(text).infer(&Options::new().timeout(Duration::from_secs(10)));
    assert_eq!(report.verdict, Verdict::Unknown, "{report}");
}

/// Each worker has one job.
const WORKERS: &str = "
    finite type worker
    relation busy(W:worker)
    relation running(W:worker)
    after init { busy(W) := true; running(W) := false }
    export action run(w:worker) = { running(w) := true; running(w) := false; busy(w) := false }
    temporal property (forall W. globally eventually running(W)) -> (eventually forall W. ~busy(W))";

#[test]
fn a_missing_proof_proves_nothing() {
    assert_eq!(model(WORKERS).check_with(&Options::new().timeout(Duration::from_secs(20))).verdict, Verdict::Refuted);
    assert!(induct::parse(Language::Ivy, &file(WORKERS)).unwrap_err().to_string().contains("induct infer"));
}

#[test]
fn a_finite_set_is_a_rank_and_an_infinite_one_is_not() {
    assert!(completed(WORKERS).contains("invariant"));
    assert_lasso(&changed(WORKERS, "(forall W. globally", "(exists W. globally"));
    assert_unknown(&changed(WORKERS, "finite type", "type"));
}

#[test]
fn the_jobs_ahead_of_one_are_found_as_a_rank() {
    let text = changed(QUEUE, "proof { tactic skolemize; PROOF }", "");
    completed(&text);
    assert_unknown(&changed(&text, FAIR.0, FAIR.1));
    assert_unknown(&changed(&text, SERVES.0, SERVES.1));
}

#[test]
fn one_proof_serves_each_instance_of_a_module() {
    let text = "
        type letter
        module mailbox = {
            relation has(L:letter)
            relation posting(L:letter)
            relation reading(L:letter)
            var looking : bool
            after init { has(L) := false; posting(L) := false; reading(L) := false; looking := false }
            export action post(l:letter) = {
                require forall L. ~has(L);
                posting(l) := true; posting(l) := false; has(l) := true
            }
            export action look = {
                looking := true; looking := false;
                reading(L) := has(L); reading(L) := false; has(L) := false
            }
            explicit temporal property [read]
                forall L. (globally eventually looking) & (eventually posting(L)) -> eventually reading(L)
        }
        instance home : mailbox
        instance office : mailbox";
    assert_eq!(completed(text).matches("proof {").count(), 1);
    assert_lasso(&changed(text, "require forall L. ~has(L);", "has(L) := false;"));
}

#[test]
fn a_counter_serves_its_customers_in_turn() {
    let text = "#lang ivy1.8
        include order
        type customer
        instance number : unbounded_sequence
        var issued : number
        var called : number
        relation holds(C:customer, N:number)
        relation at_counter(C:customer)
        relation moving(C:customer)
        after init { issued := 0; called := 0; holds(C, N) := false; at_counter(C) := false; moving(C) := false }
        export action draw(c:customer) = {
            require ~at_counter(c) & forall N. ~holds(c, N);
            holds(c, issued) := true;
            issued := issued.next
        }
        export action move(c:customer) = {
            moving(c) := true;
            moving(c) := false;
            if at_counter(c) { holds(c, called) := false; at_counter(c) := false; called := called.next }
            else if holds(c, called) { at_counter(c) := true }
        }
        invariant holds(C, N) -> called <= N & N < issued
        invariant holds(C, N) & holds(D, M) -> (C = D <-> N = M)
        invariant at_counter(C) -> holds(C, called)
        invariant called <= issued
        temporal property
            (forall C. globally eventually moving(C)) -> forall C, N. globally holds(C, N) -> eventually at_counter(C)";
    assert!(completed(text).contains("exists"));
    assert_unknown(&changed(text, "(forall C. globally", "(exists C. globally"));
}
