//! TLA+ on concrete values, with no solver. Only an execution that is found here refutes a claim.

pub(crate) mod eval;
pub(crate) mod explore;
pub(crate) mod instances;
pub(crate) mod lasso;
pub(crate) mod search;
mod sets;
mod steps;
pub(crate) mod temporal;
pub(crate) mod value;
mod walk;
