//! The ways to run a model, each of which ends in a report.

pub(crate) mod audit;
pub(crate) mod bmc;
pub(crate) mod check;
pub(crate) mod infer;
mod methods;
mod proofs;
mod reporting;
pub(crate) mod select;
pub(crate) mod simulate;
mod simulated;
mod temporal;
pub(crate) mod threshold;
mod tla;
