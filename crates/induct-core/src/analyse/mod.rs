//! What else is asked of a system, beside its proof.

pub(crate) mod audit;
pub(crate) mod bmc;
pub(crate) mod export;
pub(crate) mod fragment;
pub(crate) mod redundancy;
pub(crate) mod walk;
