//! Holding real code to a model.
//!
//! There are two ways round. [`Model::allows`](crate::Model::allows) judges a [`Recording`] of what the code did by
//! itself. [`Model::drive`](crate::Model::drive) makes an [`Implementation`] take the steps of the model's own random
//! executions. In both, the code shows as much of its state as it likes, in [`Snapshot`]s.
//!
//! ```
//! use induct::testing::{Call, Recording, Snapshot};
//!
//! let model = induct::parse(induct::Language::Mypyvy, "
//!     sort node
//!     mutable relation free
//!     mutable relation holds(node)
//!     init free & !holds(N)
//!     transition take(n: node) modifies free, holds  free & !new(free) & (new(holds(N)) <-> holds(N) | N = n)
//! ")?;
//! let options = induct::Options::new().scope("node", 2);
//!
//! let mut recording = Recording::new(Snapshot::new().relation("holds", [[0]; 0]));
//! recording.push(Call::new("take").with("n", 1), Snapshot::new().relation("holds", [[1]]));
//! model.allows(&recording, &options)?.assert_conforms();
//!
//! // `free` was never recorded, but the model knows that it is false by now.
//! recording.push(Call::new("take").with("n", 0), Snapshot::new());
//! assert_eq!(model.allows(&recording, &options)?.departure.map(|it| it.steps.len()), Some(2));
//! # Ok::<(), induct::Error>(())
//! ```

mod conformance;
mod record;
mod run;
mod translate;

pub use conformance::{Conformance, Departure};
pub use record::{Call, Implementation, Recording, Snapshot};
