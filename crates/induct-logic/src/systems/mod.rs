//! Actions and transition systems.

pub(crate) mod action;
pub(crate) mod execute;
pub(crate) mod fairness;
pub(crate) mod open;
pub(crate) mod system;
pub(crate) mod temporal;
