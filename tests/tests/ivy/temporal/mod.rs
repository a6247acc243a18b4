//! Temporal properties and their tactics.

mod generated;
mod inference;
mod isolates;
mod lassos;
mod monitor;
mod ranking;
mod scripts;
mod time;

use induct_tests::{changed, refuted};

use crate::check;

/// A queue whose jobs are numbered in the order of their arrival. `PROOF` stands for the end of the script.
const QUEUE: &str = "#lang ivy1.8
    include order
    instance job : unbounded_sequence
    var head : job
    var tail : job
    var polled : bool
    after init { head := 0; tail := 0; polled := false }
    export action push = { tail := tail.next }
    export action poll = { polled := true; polled := false; if head < tail { head := head.next } }
    invariant ~polled
    temporal property [served] (globally eventually polled) -> forall J. globally J < tail -> eventually J < head
    proof { tactic skolemize; PROOF }";

const FAIR: (&str, &str) = ("(globally eventually polled) ->", "");
const SERVES: (&str, &str) = ("{ head := head.next }", "{}");

fn queue(proof: &str) -> String {
    changed(QUEUE, "PROOF", proof)
}

/// The conditions of a proof that are refuted, each once. A lasso is none of them.
#[track_caller]
fn broken(text: &str) -> Vec<String> {
    let report = check(text);
    assert_eq!(report.verdict, induct::Verdict::Refuted, "{report}");
    let mut properties: Vec<String> =
        refuted(&report).iter().filter_map(|name| name.split('/').nth(2)).map(str::to_owned).collect();
    properties.sort();
    properties.dedup();
    properties
}
