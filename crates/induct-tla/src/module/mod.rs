//! A loaded module, as the rest of induct uses it.

pub(crate) mod bounded;
pub(crate) mod claim;
mod dialect;
pub(crate) mod group;
pub(crate) mod inference;
pub(crate) mod load;
mod outline;
pub(crate) mod simulation;
