//! How the isolates of a program make up a proof of it.

pub(crate) mod assumptions;
pub(crate) mod calls;
pub(crate) mod census;
pub(crate) mod coverage;
pub(crate) mod interference;
pub(crate) mod isolate;
pub(crate) mod ledger;
pub(crate) mod promises;
pub(crate) mod rule;
pub(crate) mod slices;
pub(crate) mod time;
