//! Random modules with their claims.

pub mod claims;
mod expressions;
pub mod specifications;
mod types;
