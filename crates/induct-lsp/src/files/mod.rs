//! The texts that are open, and places in them.

pub(crate) mod text;
pub(crate) mod uri;
