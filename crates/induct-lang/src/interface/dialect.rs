//! Formulas and declarations as text, for the commands that show them or change a file.

use std::fmt::{self, Debug};
use std::ops::Range;
use std::panic::RefUnwindSafe;

use induct_logic::{Fact, Printed, RankProof, Structure, Symbol, System, Term};

use crate::Checked;
use crate::files::append_line;

/// A language at the version in which one file is written.
pub trait Dialect: Debug + Send + Sync + RefUnwindSafe {
    /// Reads a formula or term over the symbols of `system` and the `extra` ones. Variables that nothing binds stay free.
    fn parse_formula(&self, system: &System, extra: &[Symbol], text: &str) -> Checked<Term>;

    /// Checks that `text` is one formula on one line and nothing more, so that it can be written into a declaration.
    fn check_syntax(&self, text: &str) -> Checked<()>;

    /// A formula as the user would write it.
    fn formula_text(&self, system: &System, formula: &Term) -> String;

    /// Whether a new conjecture may have this label.
    fn is_label(&self, name: &str) -> bool;

    /// A new conjecture, given the text of its formula, for the system with this [`home`](System::home).
    fn conjecture(&self, label: Option<&str>, formula: &str, home: Option<&str>) -> Addition;

    /// Whether `text`, at which a fact is placed, is its declaration as a conjecture, and so can be edited.
    fn is_conjecture(&self, text: &str) -> bool;

    /// A declaration without its comments and line ends.
    fn on_one_line(&self, declaration: &str) -> String;

    /// The declaration of a conjecture, given [on one line](Self::on_one_line), with another formula.
    fn with_formula(&self, declaration: &str, formula: &str) -> String;

    /// What replaces the declaration at `bytes` of `text`, to keep it as a comment.
    fn commented_out(&self, text: &str, bytes: Range<usize>) -> String;

    /// Adds a line after all the declarations of `text`, with the text's own line ends. Returns where it begins.
    fn append(&self, text: &mut String, line: &str) -> usize {
        append_line(text, line)
    }

    /// The lines of a proof of a liveness claim of `system`, to follow the claim. They have the proof's invariants only if
    /// the system has an [open claim](System::open_claim).
    fn proof_lines(&self, _system: &System, _proof: &RankProof) -> Option<Vec<String>> {
        None
    }

    /// A counterexample in the language's own values, if the symbols of `system` are not the user's.
    fn printed(
        &self,
        _system: &System,
        _states: &[Structure],
        _actions: &[Option<String>],
        _is_initial: bool,
    ) -> Option<Printed> {
        None
    }

    /// Where `file` declares `fact` as a conjecture. It does not if the fact comes from an include or a theory.
    fn find_conjecture(&self, fact: &Fact, file: &str) -> Option<Range<usize>> {
        let (_, bytes) = fact.span.source()?;
        if fact.span.file() == file && self.is_conjecture(fact.span.text()?) { Some(bytes) } else { None }
    }
}

/// A new declaration, with what puts it in the right scope. It displays as the line to add.
#[derive(Clone, Debug, Default)]
pub struct Addition {
    /// What opens the scope.
    pub before: String,
    /// The declaration itself.
    pub declaration: String,
    /// What closes the scope.
    pub after: String,
}

impl fmt::Display for Addition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{}", self.before, self.declaration, self.after)
    }
}
