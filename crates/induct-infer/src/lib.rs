//! From counterexamples to conjectures: one at a time for the session, or until the proof is complete.
//!
//! Everything here only proposes. What is reported as proved has been through the ordinary checker. It is a part of
//! `induct`, whose API is the stable one.

mod bug;
mod clause;
mod enumerate;
mod finish;
mod finite;
mod generalise;
mod houdini;
mod isolates;
mod model;
mod pairs;
mod pdr;
mod problem;
mod race;
mod ranks;
mod simulate;

pub use finish::describe::{Description, describe, names};
pub use generalise::{Candidate, Generaliser, facts};
pub use houdini::{InductiveSubset, houdini};
pub use isolates::{Strengthening, infer_each};
pub use problem::strengthened;
pub use race::{Inferred, infer};
pub use ranks::Unproved;
