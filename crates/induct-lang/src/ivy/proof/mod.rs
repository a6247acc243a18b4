//! Ivy's proofs, run down to the goals that are left for the solver.

pub(crate) mod citations;
pub(crate) mod fresh;
mod judgements;
pub(crate) mod matching;
mod quantifiers;
mod schemata;
pub(crate) mod sequent;
pub(crate) mod tactics;
pub(crate) mod temporal;
