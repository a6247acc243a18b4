//! Many-sorted first-order logic, transition systems over it, and finite structures to evaluate them in.
//!
//! This crate knows no solver and no input language. It is a part of `induct`, whose API is the stable one.

mod cursor;
mod diagnostic;
mod models;
pub mod samples;
mod source;
mod systems;
pub mod temporal;
mod terms;

pub use cursor::{Cursor, Token, TokenKind};
pub use diagnostic::{Diagnostic, Severity};
pub use models::eval::{Evaluator, Undecided};
pub use models::printed::{Printed, PrintedStep};
pub use models::structure::{Structure, Table, tuples};
pub use source::{Source, Span};
pub use systems::action::{Action, Assertion, Branch, Definition, Guard, Waypoint};
pub use systems::execute::{Executor, Versions};
pub use systems::open::{Event, OpenClaim, RankProof};
pub use systems::system::{Fact, Invariant, Proof, Property, System, Theorem, TraceCall, TraceQuery, TraceStep};
pub use systems::temporal::{FairStep, Fairness, Force, LeadsTo, LineKind, ProofLine, Strength, Waiting};
pub use terms::fragment::{Cause, Edge, SortGraph};
pub use terms::normal::Skolemizer;
pub use terms::print::{Notation, Printer};
pub use terms::rewrite::Inliner;
pub use terms::sort::{Sort, SortKind, Value};
pub use terms::symbol::{Symbol, SymbolKind, Var};
pub use terms::term::{Arith, Op, SortError, Term};

/// A map that iterates in insertion order, so that queries and output never depend on hashing.
pub type OrderedMap<K, V> = indexmap::IndexMap<K, V, rustc_hash::FxBuildHasher>;
/// A set that iterates in insertion order.
pub type OrderedSet<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;

/// The stack that threads which walk terms or syntax need, given the nesting limits.
pub const STACK_BYTES: usize = 64 << 20;

/// Runs `work` on a stack of [`STACK_BYTES`], which may be more than the caller has.
pub fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Diagnostic> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let thread = thread.map_err(|error| Diagnostic::unplaced(format!("cannot start a thread: {error}")))?;
        thread.join().map_err(|_| Diagnostic::unplaced("internal error; please report it, with the input"))
    })
}
