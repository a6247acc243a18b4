//! Proof obligations, their discharge, minimal counterexamples and bounded checking.
//!
//! This crate knows no input language, and reaches the solvers only through `induct-solver`. It is a part of `induct`,
//! whose API is the stable one.

mod analyse;
mod cache;
mod counterexample;
mod liveness;
mod options;
mod pose;
mod prove;
mod strategy;

pub use analyse::audit::{Audit, Effort, audit};
pub use analyse::bmc::{Bounded, bounded_check};
pub use analyse::export::smtlib;
pub use analyse::fragment::fragment_warnings;
pub use analyse::redundancy::unneeded;
pub use analyse::walk::drive::{Driven, Fault, Subject, drive};
pub use analyse::walk::favourites::Favourites;
pub use analyse::walk::follow::{Departure, Difference, Objection, Trace, follow};
pub use analyse::walk::machine::{Call, Observation};
pub use analyse::walk::simulate::{Simulated, simulate};
pub use analyse::walk::walker::{Plan, Tally, Unwalkable};
pub use cache::encoding::{Digest, Encoder};
pub use cache::proofs::Cache;
pub use counterexample::data::{Cause, Counterexample, Interpretation, Itf, PathEntry, Sequence, State, Step};
pub use counterexample::map::Map;
pub use counterexample::printed::of_printed;
pub use counterexample::states::{run_of, state_of_numbers, structures};
pub use induct_solver::{Cancel, Deadline, Pool, Scope, Tasks};
pub use liveness::lasso::bounded_lasso;
pub use options::{Observer, Options, Progress};
pub use pose::obligation::{Kind, LivenessCondition, Obligation, obligations, trace_obligations};
pub use pose::query::{Context, Hypothesis, Query};
pub use pose::unroll::Unrolling;
pub use prove::answer::{Answer, Evidence, Instantiated, Reason, ThresholdLimit};
pub use prove::discharge::{Finding, are_all_met, discharge, discharge_telling};
pub use prove::schedule::solve;
pub use strategy::Strategy;
