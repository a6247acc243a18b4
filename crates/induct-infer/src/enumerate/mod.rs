//! The search that excludes each CTI by the shortest conjecture that the known states allow.

pub(crate) mod bounded;
pub(crate) mod choose;
pub(crate) mod conjectures;
pub(crate) mod learn;
pub(crate) mod probe;
pub(crate) mod unbounded;
