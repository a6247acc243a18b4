//! Claims with no proof, for which `infer` finds one or a lasso.

use std::time::Duration;

use induct::build::{Builder, Fairly, forall};
use induct::{Report, Verdict};
use induct_tests::{changed, spec_path};

use crate::{LOCK, check, lasso, model, patient};

/// For a run that ends with no answer. Its search for a lasso takes a twentieth of this.
const SHORT: Duration = Duration::from_secs(20);

/// `text` without the lines of its proofs.
fn unproved(text: &str) -> String {
    let mut kept = String::new();
    let mut rest = text;
    while let Some((before, proof)) = rest.split_once(" {\n") {
        kept += before;
        rest = proof.split_once("\n}").unwrap().1;
    }
    kept + rest
}

fn infer(text: &str) -> Report {
    model(text).infer(&patient())
}

/// The text with what is inferred, which an ordinary check must prove.
#[track_caller]
fn completed(text: &str) -> String {
    let model = model(text);
    let report = model.infer(&patient());
    report.assert_proved();
    let completed = String::from_utf8(model.source_with_inferred(&report).unwrap()).unwrap();
    check(&completed).assert_proved();
    completed
}

#[test]
fn cloud_sync_needs_no_hint() {
    let text_of = |name: &str| unproved(&std::fs::read_to_string(spec_path(name)).unwrap());
    let text = text_of("liveness/cloud_sync.pyv");
    assert_eq!(completed(&text).matches(" {\n").count(), 2);
    lasso(&infer(&text_of("liveness/broken/cloud_sync_weakly_fair.pyv")), "gets_the_lock");
}

/// Jobs are numbered as they come, and the oldest is served.
const QUEUE: &str = "
sort job
include total_order(le, job)
mutable relation waiting(job)
mutable relation served(job)
init !waiting(J) & !served(J)
transition push(j: job)
  modifies waiting
  (forall J. waiting(J) -> !le(j, J)) & (new(waiting(J)) <-> waiting(J) | J = j)
transition pop(j: job)
  modifies waiting, served
  & waiting(j) & (forall J. waiting(J) -> le(j, J))
  & (new(waiting(J)) <-> waiting(J) & J != j)
  & (new(served(J)) <-> served(J) | J = j)
fair pop(*) when exists J. waiting(J)
liveness is_served(j: job) = waiting(j) ~> served(j)
";

#[test]
fn a_set_in_an_infinite_order_is_a_rank() {
    completed(QUEUE);
    lasso(&infer(&changed(QUEUE, "(forall J. waiting(J) -> !le(j, J)) & ", "")), "is_served");
}

#[test]
fn a_claim_that_only_infinite_runs_break_is_not_proved() {
    // Every finite instance comes to an end.
    let text = "
        sort job
        mutable relation done(job)
        init !done(J)
        transition work(j: job)
          modifies done
          !done(j) & (new(done(J)) <-> done(J) | J = j)
        fair work(j)
        liveness ends = true ~> forall J. done(J)";
    completed(&changed(text, "sort job", "sort job @finite"));
    let report = model(text).infer(&patient().timeout(SHORT));
    assert_eq!(report.verdict, Verdict::Unknown, "{report}");
    assert!(report.proofs.is_empty() && report.refuted().next().is_none(), "{report}");
}

#[test]
fn a_number_is_a_rank() {
    let text = "
        immutable constant limit: nat
        mutable constant count: nat
        mutable relation paused
        init count = 0
        transition tick()
          modifies count, paused
          !paused & new(count) = count + 1 & new(paused)
        transition resume()
          modifies paused
          paused & !new(paused)
        fair tick
        fair resume
        liveness arrives = true ~> count >= limit";
    completed(text);
    lasso(&infer(&changed(text, "count + 1", "count")), "arrives");
}

#[test]
fn the_invariants_and_the_while_that_a_rank_needs_are_found() {
    let text = "
        sort node
        mutable relation asked(node)
        mutable relation queued(node)
        mutable relation online(node)
        mutable relation answered(node)
        init !asked(N) & !queued(N) & !online(N)
        transition connect(n: node)
          modifies online
          new(online(N)) <-> online(N) | N = n
        transition ask(n: node)
          modifies asked
          online(n) & (new(asked(N)) <-> asked(N) | N = n)
        transition enqueue(n: node)
          modifies asked, queued
          asked(n) & (new(asked(N)) <-> asked(N) & N != n) & (new(queued(N)) <-> queued(N) | N = n)
        transition answer(n: node)
          modifies queued, answered
          & queued(n) & online(n)
          & (new(queued(N)) <-> queued(N) & N != n) & (new(answered(N)) <-> answered(N) | N = n)
        fair enqueue(n)
        fair answer(n)
        liveness is_answered(n: node) = asked(n) ~> answered(n)";
    let written = completed(text);
    assert!(written.contains("while ") && written.contains("\ninvariant "), "{written}");
    lasso(&infer(&changed(text, "online(n) & (new(asked", "(new(asked")), "is_answered");
}

#[test]
fn a_proof_goes_after_its_claim_and_keeps_the_rest_of_the_text() {
    let bare = unproved(LOCK);
    let commented = changed(&bare, "~> holds(c)", "~> (holds(c)) # to do\n{ # here\n}");
    assert!(completed(&commented).contains("# to do\n{\n  "));
    let written = completed(&(bare + "safety holds(A) & holds(B) -> A = B\n").replace('\n', "\r\n"));
    assert!(!written.replace("\r\n", "").contains('\n'), "{written:?}");

    let report = infer(&commented);
    let stored: Report = serde_json::from_value(serde_json::to_value(&report).unwrap()).unwrap();
    assert_eq!(stored.proofs, report.proofs);
    assert!(report.to_string().contains("helpful take(c)"), "{report}");
    assert!(model("sort other").source_with_inferred(&report).is_err());
}

#[test]
fn a_proof_that_is_there_or_is_not_needed_is_left_alone() {
    assert!(infer(LOCK).proofs.is_empty());
    let report = infer(&format!("{LOCK}liveness held(c: client) = holds(c) ~> exists C. holds(C)"));
    report.assert_proved();
    assert!(report.proofs.is_empty());
    let weak = model(&changed(LOCK, "  rank exists C. holds(C)\n", "")).infer(&patient().timeout(SHORT));
    assert_eq!((weak.verdict, weak.proofs.len()), (Verdict::Unknown, 0), "{weak}");
}

#[test]
fn a_built_model_gets_its_proof_too() {
    let lock = |fairly| {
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
        lock.fair(fairly, "take", ["c"]);
        lock.fair(Fairly::Weakly, "give", ["c"]);
        lock.liveness("served", [("c", &client)], |claim, [c]| {
            claim.leads_to(true, holds.of([c]));
        });
        lock.build().unwrap().infer(&patient())
    };
    let report = lock(Fairly::Strongly);
    report.assert_proved();
    assert_eq!(report.proofs.len(), 1);
    lasso(&lock(Fairly::Weakly), "served");
}
