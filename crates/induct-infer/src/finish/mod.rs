//! From a proof that a search has come upon to one that a person would write.

pub(crate) mod describe;
pub(crate) mod judge;
pub(crate) mod polish;
pub(crate) mod trim;
