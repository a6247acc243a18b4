//! Proofs of liveness claims that have none: the ranks, the helpful steps, and the invariants behind them.
//!
//! A claim becomes a `wait`. Small `instance`s give `samples` of its steps, on which `guess` puts `candidates`
//! together as a proof. Its
//! `conditions` go to the `prover`, and `search` learns from each counterexample: `separate` finds a lemma that rules it
//! out, or else it becomes a sample. All formulas are drawn from one `language`, and are tested as `rows` of bits.

mod candidates;
mod conditions;
mod guess;
mod instance;
mod language;
mod prover;
mod rows;
mod samples;
mod search;
mod separate;
mod unproved;
mod wait;

pub use unproved::Unproved;
