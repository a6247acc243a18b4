//! What a module claims of which behaviours, and how those behaviours are made step by step.

pub(crate) mod branches;
pub(crate) mod lemmas;
pub(crate) mod recognise;
