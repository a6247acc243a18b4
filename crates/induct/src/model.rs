//! Models and their obligations.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use induct_lang::{Encoding, LoadOptions, Remark, Spec};
use induct_logic::{Diagnostic, Source, System};

use crate::{Error, Kind, Language};

/// A protocol with its claims, whether it was loaded or built. It is cheap to clone.
#[derive(Clone)]
pub struct Model {
    pub(crate) name: String,
    pub(crate) subject: Subject,
    pub(crate) origin: Option<Origin>,
}

/// What a model is.
#[derive(Clone)]
pub(crate) enum Subject {
    /// First-order transition systems.
    Relational(Box<Spec>),
    Threshold(Arc<induct_threshold::Automaton>),
    Tla(Arc<induct_tla::Module>),
}

/// The text that a model was read from, and how.
#[derive(Clone)]
pub(crate) struct Origin {
    pub source: Arc<Source>,
    pub encoding: Encoding,
    pub language: Language,
    pub loading: LoadOptions,
    pub path: Option<PathBuf>,
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("name", &self.name).finish_non_exhaustive()
    }
}

impl Model {
    /// A model that has no text.
    pub(crate) fn built(name: String, subject: Subject) -> Self {
        Self { name, subject, origin: None }
    }

    /// The file that it came from.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The other files that it includes.
    pub fn includes(&self) -> &[PathBuf] {
        self.spec().map_or(&[], |spec| &spec.includes)
    }

    /// Everything that [`check`](Self::check) proves, in the order of the report. A threshold automaton has none.
    /// Those of a TLA+ module are for its likeliest invariants, and a check may go on to try others.
    pub fn obligations(&self) -> Vec<Obligation> {
        self.systems().iter().flat_map(induct_core::obligations).map(Obligation).collect()
    }

    /// The model as a file that loads again with the same verdicts. It fails for what the language cannot say.
    pub fn to_text(&self, language: Language) -> Result<String, Error> {
        let front_end = language.front_end().ok_or_else(|| Error::plain("only Ivy and mypyvy can be written"))?;
        if self.module().is_some() {
            return Err(Error::plain("a TLA+ module cannot be written in another language"));
        }
        induct_lang::write(self.spec()?, front_end).map_err(Error::one)
    }

    /// The systems and what goes with them, for whatever cannot be done with a threshold automaton.
    pub(crate) fn spec(&self) -> Result<&Spec, Error> {
        match &self.subject {
            Subject::Relational(spec) => Ok(spec),
            Subject::Tla(module) => Ok(&module.spec),
            Subject::Threshold(_) => {
                Err(Error::plain("a threshold automaton can only be checked; this needs an .ivy, .pyv or .tla model"))
            }
        }
    }

    pub(crate) fn module(&self) -> Option<&induct_tla::Module> {
        if let Subject::Tla(module) = &self.subject { Some(module) } else { None }
    }

    pub(crate) fn systems(&self) -> &[Arc<System>] {
        self.spec().map_or(&[], |spec| &spec.systems)
    }

    pub(crate) fn trusted_remarks(&self) -> &[Remark] {
        self.spec().map_or(&[], |spec| &spec.trusted)
    }

    pub(crate) fn left_out_remarks(&self) -> &[Remark] {
        self.spec().map_or(&[], |spec| &spec.left_out)
    }

    pub(crate) fn executable_system(&self) -> Result<Arc<System>, Error> {
        if self.module().is_some() {
            return Err(Error::plain("code can be held to an .ivy or a .pyv model, and not to a TLA+ module"));
        }
        self.spec()?.executable_system().map_err(Error::one)
    }

    pub(crate) fn only_system(&self) -> Result<&Arc<System>, Error> {
        self.spec()?.only_system().map_err(Error::one)
    }
}

/// One thing to prove. Its texts are the same on every run and with every version of Z3, so they suit snapshot tests.
/// Another version of induct may word them differently.
///
/// It displays as the definitions, hypotheses and goal, with a prime for the next state.
#[derive(Clone)]
pub struct Obligation(induct_core::Obligation);

impl Obligation {
    /// `[isolate/]kind/property[/action]`, as in `consecution/mutex/grant`.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// What it is about.
    pub fn kind(&self) -> Kind {
        self.0.kind
    }

    /// A standalone SMT-LIB script, which is `unsat` if the obligation is met.
    pub fn smtlib(&self) -> String {
        induct_core::smtlib(&self.0).unwrap_or_else(|why| {
            let why = self.unwritable(&why).message.replace(char::is_control, " ");
            format!("; {why}\n(assert invalid-formula)\n")
        })
    }

    /// As [`smtlib`](Self::smtlib), with an error where a formula is too large to build. There that gives a script which
    /// every solver refuses.
    pub fn try_smtlib(&self) -> Result<String, Error> {
        induct_core::smtlib(&self.0).map_err(|why| Error::one(self.unwritable(&why)))
    }

    fn unwritable(&self, why: &str) -> Diagnostic {
        Diagnostic::error(&self.0.span, format!("{} cannot be written as SMT-LIB: {why}", self.0.name))
    }
}

impl fmt::Display for Obligation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Obligation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Obligation").field(&self.0.name).finish()
    }
}
