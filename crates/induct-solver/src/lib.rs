//! Formulas in, `unsat` or a model out: Z3, a SAT search of small structures, and our own choice of instances.
//!
//! This crate knows terms, and no transition system. It alone links a solver, and Z3's types stay inside the module
//! [`smt`]. It is a part of `induct`, whose API is the stable one.

mod abstraction;
mod deadline;
pub mod finite;
pub mod herbrand;
mod pool;
mod quantifiers;
mod scope;
mod slice;
pub mod smt;

pub use abstraction::{abstracted, is_beyond_first_order};
pub use deadline::{Cancel, Deadline};
pub use pool::{GRACE, Pool, Tasks};
pub use quantifiers::bounded_instances::bounded_instances;
pub use quantifiers::few_values::with_few_values_listed;
pub use quantifiers::ground::{Decision, Orders, decide_by_instances};
pub use scope::{Scope, at_most, within_scope};
pub use slice::{Slicer, without_unread_locals};
