//! Why a model could not be made or used.

use std::fmt;

use induct_logic::Diagnostic;
use itertools::Itertools;

use crate::Message;
use crate::session::SessionError;

/// Bad input. It displays as the command prints it, and each message points at a line of a file or of the caller.
#[derive(Clone, thiserror::Error)]
#[error("{}", messages.iter().map(|message| message.render(false)).join("\n\n"))]
#[non_exhaustive]
pub struct Error {
    /// One for each mistake.
    pub messages: Vec<Message>,
}

/// As [`Display`](fmt::Display), so that `unwrap` and `?` in a test print something readable.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{self}")
    }
}

impl From<SessionError> for Error {
    fn from(error: SessionError) -> Self {
        Self::of(induct_driver::diagnostics(error))
    }
}

impl Error {
    pub(crate) fn of(diagnostics: impl IntoIterator<Item = Diagnostic>) -> Self {
        Self { messages: diagnostics.into_iter().map(Message::of).collect() }
    }

    pub(crate) fn one(diagnostic: Diagnostic) -> Self {
        Self::of([diagnostic])
    }

    pub(crate) fn plain(message: impl Into<String>) -> Self {
        Self::one(Diagnostic::unplaced(message))
    }
}
