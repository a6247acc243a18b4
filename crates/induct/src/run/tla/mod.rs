//! Running a TLA+ module. The solver only proves, and only an execution refutes.

mod audit;
pub(crate) mod bmc;
pub(crate) mod check;
pub(crate) mod infer;
mod prove;
pub(crate) mod simulate;
