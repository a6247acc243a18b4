//! First-order temporal proofs, reduced to invariants and assertions.
//!
//! A front end states an [`Argument`], in terms that hold the `operators`. Its [`Reduction`] then adds statements to each
//! action as that is run, and what comes out is an ordinary system. Three things are trusted: the `tableau`, the monitor
//! in `cycles`, and the rule in `ranking`. The invariants that `generated` writes are proved like any other.

mod argument;
mod cycles;
mod footprint;
mod generated;
mod names;
mod open;
mod operators;
mod ranking;
mod reduction;
mod tableau;

pub use argument::{Argument, Rule, Task};
pub use cycles::OwnStep;
pub use operators::{Operator, Phase, Region, at_present_values, eventually, globally};
pub use reduction::Reduction;
