//! Liveness claims: the rule that proves them, and the search for a run that refutes them.

mod finite;
pub(crate) mod lasso;
pub(crate) mod rule;
