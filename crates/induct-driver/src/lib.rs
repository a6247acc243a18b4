//! The interactive session: from a counterexample to induction to the conjecture that was missing.
//!
//! It is a part of `induct`, whose API is the stable one. The feature `web` adds the browser's view.

mod commands;
mod draft;
mod explore;
mod prompt;
mod session;
mod status;
mod store;
#[cfg(feature = "web")]
pub mod web;

use induct_logic::Diagnostic;
use itertools::Itertools;

pub use commands::COMMANDS;
pub use explore::{Candidate, Execution, Side};
pub use prompt::{hint, words};
pub use session::{Opening, Session};
pub use status::{Conjecture, Cti, Status};

/// Why a session refuses something. The session stays as it was.
#[derive(Clone, thiserror::Error)]
#[error("{}", .0.iter().map(|diagnostic| induct_lang::render(diagnostic, false)).join("\n\n"))]
pub struct SessionError(Vec<Diagnostic>);

/// As [`Display`](std::fmt::Display), so that `unwrap` and `?` in a test print something readable.
impl std::fmt::Debug for SessionError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "\n{self}")
    }
}

/// What an error is made of.
pub fn diagnostics(error: SessionError) -> Vec<Diagnostic> {
    error.0
}

type Outcome<T> = Result<T, SessionError>;

impl SessionError {
    fn plain(message: impl Into<String>) -> Self {
        Self::one(Diagnostic::unplaced(message))
    }

    fn one(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}
