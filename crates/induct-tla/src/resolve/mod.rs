//! From syntax to expressions: names, modules, instances and levels.

pub(crate) mod configure;
pub(crate) mod expand;
pub(crate) mod library;
pub(crate) mod modules;
mod replacement;
pub(crate) mod scope;
