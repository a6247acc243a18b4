//! Models, and how they are loaded.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use induct_lang::{Dialect, Encoding, LoadOptions, Spec};
use induct_logic::{Source, System};

use crate::{Error, Kind};

/// An input language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// `.ivy`.
    Ivy,
    /// `.pyv`, in either of mypyvy's dialects.
    Mypyvy,
    /// `.ta`: ByMC's threshold automata, and their process-level form.
    Threshold,
}

impl Language {
    fn relational(self) -> Option<induct_lang::Language> {
        match self {
            Language::Ivy => Some(induct_lang::Language::Ivy),
            Language::Mypyvy => Some(induct_lang::Language::Mypyvy),
            Language::Threshold => None,
        }
    }

    fn of_path(path: &Path) -> Result<Self, Error> {
        match path.extension().and_then(|extension| extension.to_str()).map(str::to_ascii_lowercase).as_deref() {
            Some("ivy") => Ok(Language::Ivy),
            Some("pyv") => Ok(Language::Mypyvy),
            Some("ta") => Ok(Language::Threshold),
            _ => Err(Error::plain(format!("{}: the extension must be .ivy, .pyv or .ta", path.display()))),
        }
    }
}

/// Reads a file, in the language that its extension names.
pub fn load(path: impl AsRef<Path>) -> Result<Model, Error> {
    Loader::new().load(path)
}

/// Reads a model from text.
pub fn parse(language: Language, text: &str) -> Result<Model, Error> {
    Loader::new().parse(language, text)
}

/// Loads models with settings other than the defaults.
#[derive(Clone, Debug, Default)]
pub struct Loader(pub(crate) LoadOptions);

impl Loader {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Also looks for Ivy's includes in `directory`.
    pub fn include(mut self, directory: impl Into<PathBuf>) -> Self {
        self.0.include_path.push(directory.into());
        self
    }

    /// Takes only this isolate of an Ivy file, and trusts the others.
    pub fn isolate(mut self, name: impl Into<String>) -> Self {
        self.0.isolate = Some(name.into());
        self
    }

    /// Whether to leave out claims that cannot be checked, such as temporal ones. The model is then never proved.
    pub fn skip_unsupported(mut self, skips: bool) -> Self {
        self.0.skip_unsupported = skips;
        self
    }

    /// Reads a file, in the language that its extension names.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Model, Error> {
        let (source, encoding) = induct_lang::read(path.as_ref()).map_err(Error::one)?;
        let mut model = self.read(&source, encoding, Language::of_path(path.as_ref())?)?;
        model.origin.iter_mut().for_each(|origin| origin.path = Some(path.as_ref().to_owned()));
        Ok(model)
    }

    /// Reads a model from text.
    pub fn parse(&self, language: Language, text: &str) -> Result<Model, Error> {
        self.read(&Source::new("<text>", text), Encoding::Utf8 { mark: false }, language)
    }

    pub(crate) fn read(&self, source: &Arc<Source>, encoding: Encoding, language: Language) -> Result<Model, Error> {
        let origin = Some(Origin { source: source.clone(), encoding, language, loader: self.clone(), path: None });
        let Some(language) = language.relational() else {
            let automaton = Some(Arc::new(induct_threshold::parse(source).map_err(Error::of)?));
            return Ok(Model {
                origin,
                automaton,
                ..Model::of(source.name().to_owned(), Spec::empty(Dialect::Mypyvy))
            });
        };
        let spec = induct_lang::load(source, language, &self.0).map_err(Error::of)?;
        Ok(Model { origin, ..Model::of(source.name().to_owned(), spec) })
    }
}

/// A protocol with its claims, whether it was loaded or built. It is cheap to clone.
#[derive(Clone)]
pub struct Model {
    pub(crate) name: String,
    pub(crate) spec: Spec,
    pub(crate) origin: Option<Origin>,
    /// A threshold automaton stands in place of the spec's systems.
    pub(crate) automaton: Option<Arc<induct_threshold::Automaton>>,
}

/// The text that a model was read from, and how.
#[derive(Clone)]
pub(crate) struct Origin {
    pub source: Arc<Source>,
    pub encoding: Encoding,
    pub language: Language,
    pub loader: Loader,
    pub path: Option<PathBuf>,
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("name", &self.name).finish_non_exhaustive()
    }
}

impl Model {
    pub(crate) fn of(name: String, spec: Spec) -> Self {
        Self { name, spec, origin: None, automaton: None }
    }

    /// The file that it came from.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The other files that it includes.
    pub fn includes(&self) -> &[PathBuf] {
        &self.spec.includes
    }

    /// Everything that [`check`](Self::check) proves, in the order of the report.
    pub fn obligations(&self) -> Vec<Obligation> {
        self.spec.systems.iter().flat_map(induct_core::obligations).map(Obligation).collect()
    }

    /// The model as a file that loads again with the same verdicts. It fails for what the language cannot say.
    pub fn to_text(&self, language: Language) -> Result<String, Error> {
        let language = language.relational().ok_or_else(|| Error::plain("only Ivy and mypyvy can be written"))?;
        induct_lang::write(self.only_system()?, language).map_err(Error::one)
    }

    pub(crate) fn is_relational(&self) -> Result<(), Error> {
        let refusal = || Error::plain("a threshold automaton can only be checked; this needs an .ivy or .pyv model");
        if self.automaton.is_some() { Err(refusal()) } else { Ok(()) }
    }

    pub(crate) fn only_system(&self) -> Result<&Arc<System>, Error> {
        self.is_relational()?;
        self.spec.only_system().map_err(Error::one)
    }
}

/// One thing to prove. Its texts are the same on every run and with every version of Z3, so they suit snapshot tests.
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
        self.0.smtlib()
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
