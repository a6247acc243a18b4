//! TLA+ modules to transition systems, and to concrete executions.
//!
//! Text becomes a syntax tree (`syntax`), then expressions with no definitions left (`resolve`), and then `claims` about
//! behaviours. From there two ways part. `encode` makes a first-order system, which can only prove. `concrete` runs small
//! instances, which can only refute. This crate knows no solver. It is a part of `induct`, whose API is the stable one.

mod claims;
mod concrete;
mod encode;
mod expr;
mod module;
mod resolve;
mod show;
mod syntax;

pub use claims::lemmas::Plan;
pub use module::bounded::{Configured, Explored, Finding};
pub use module::claim::{Sample, Theorem};
pub use module::inference::Sketch;
pub use module::load::{Module, Tla, load};
pub use module::simulation::{Walked, Walks};
pub use syntax::heads::{Head, Role, heads};

type Checked<T> = Result<T, induct_logic::Diagnostic>;
