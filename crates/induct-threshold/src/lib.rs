//! Threshold automata: safety and liveness for every number of processes and faults.
//!
//! Two methods prove, and each is used only where its conditions hold. Whatever refutes is a concrete run that the
//! simulator has replayed. This crate is a part of `induct`, whose API is the stable one.

mod accelerate;
mod audit;
mod automaton;
mod check;
mod concretise;
mod encode;
mod fingerprint;
mod formula;
mod interval;
mod read;
mod run;

pub use audit::audit;
pub use automaton::{Automaton, Claim, Names, Rule};
pub use check::check;
pub use read::declarations::{Block, Reader, parse};
