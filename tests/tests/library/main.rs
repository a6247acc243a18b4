//! Tests of the library, as one program so that it is linked once.

mod builder;
mod cache;
mod counterexamples;
mod executions;
mod growth;
mod induction;
mod inference;
mod obligations;
mod reports;
mod running;
mod session;
mod specs;
mod strategies;

/// Safe, but not inductive without [`LEMMA`].
const LOCK: &str = include_str!("../../fixtures/lock.pyv");
const LEMMA: &str = "invariant [taken] holds(N) -> !free\n";

#[track_caller]
fn pyv(text: &str) -> induct::Model {
    induct::parse(induct::Language::Mypyvy, text).unwrap()
}
