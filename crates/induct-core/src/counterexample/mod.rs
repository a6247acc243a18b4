//! From a model of a query to a small, confirmed counterexample that a person can read.

pub(crate) mod causes;
pub(crate) mod data;
pub(crate) mod map;
mod order;
pub(crate) mod printed;
mod read;
pub(crate) mod refute;
mod relevance;
pub(crate) mod states;
pub(crate) mod text;
