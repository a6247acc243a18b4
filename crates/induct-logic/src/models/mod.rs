//! Finite structures, and the value of a term in one.

pub(crate) mod eval;
pub(crate) mod printed;
pub(crate) mod structure;
