//! Proves distributed protocols safe for any number of nodes.
//!
//! Write a protocol as a first-order model with some conjectures, in Ivy, in mypyvy's language or [in Rust](build).
//! `induct` proves them by induction, or shows the smallest counterexample to induction (CTI).
//!
//! ```
//! use induct::{Language, Verdict};
//!
//! let lock = "
//!     sort node
//!     mutable relation holds(node)
//!     init !holds(N)
//!     transition take(n: node)
//!       modifies holds
//!       (forall M. !holds(M)) & (new(holds(N)) <-> holds(N) | N = n)
//!     safety [mutex] holds(A) & holds(B) -> A = B
//! ";
//! induct::parse(Language::Mypyvy, lock)?.check().assert_proved();
//!
//! // Without its guard, the lock is broken by two nodes and no fewer.
//! let report = induct::parse(Language::Mypyvy, &lock.replace("(forall M. !holds(M))", "true"))?.check();
//! assert_eq!(report.verdict, Verdict::Refuted);
//! let cti = report.assert_refuted("mutex");
//! assert_eq!(cti.sizes["node"], 2);
//! assert_eq!(cti.steps[0].action.as_deref(), Some("take"));
//! # Ok::<(), induct::Error>(())
//! ```
//!
//! Nothing here is global: [`Options`], progress and cancellation are values, and any number of checks may run at once.

pub mod build;
#[doc(hidden)]
pub mod editor;
mod error;
mod language;
mod load;
mod message;
mod model;
mod observed;
mod options;
mod report;
mod run;
pub mod session;
pub mod testing;

pub use error::Error;
pub use induct_core::{
    Cancel, Cause, Counterexample, Interpretation, Itf, Kind, Map, PathEntry, Progress, Sequence, State, Step,
};
pub use language::Language;
pub use load::{Loader, load, parse};
pub use message::{Message, Note, Severity};
pub use model::{Model, Obligation};
pub use observed::Observed;
pub use options::Options;
pub use report::data::{Diagram, InferredProof, Outcome, Part, Report, Shard, Simulation, Transition, Verdict};
#[doc(hidden)]
pub use report::text::Style;
pub use run::simulate::Runs;
