//! Modules and `.cfg` files as they are written.

pub(crate) mod config;
mod cst;
mod expressions;
pub(crate) mod heads;
mod limits;
mod plain;
mod precedence;
mod proofs;
pub(crate) mod tree;
pub(crate) mod units;
