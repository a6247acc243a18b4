//! Executions of one small instance, from state to state: for bounded checking, simulation and conformance.

pub(crate) mod claims;
pub(crate) mod drive;
pub(crate) mod favourites;
pub(crate) mod follow;
pub(crate) mod machine;
mod shrink;
pub(crate) mod simulate;
pub(crate) mod walker;
