//! The open documents with what is known of them, and how that is shown.

pub(crate) mod claims;
pub(crate) mod diagnostics;
pub(crate) mod navigation;
pub(crate) mod workspace;
