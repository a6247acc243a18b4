//! The syntax tree to a program: modules are expanded, and names and sorts resolved.

mod claims;
pub(crate) mod clashes;
mod code;
pub(crate) mod declare;
pub(crate) mod declarer;
pub(crate) mod definitions;
pub(crate) mod expand;
mod interpret;
mod partners;
pub(crate) mod scope;
mod sorts;
pub(crate) mod temporal;
pub(crate) mod typing;
