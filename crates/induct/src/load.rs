//! Reading models from files and text.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use induct_lang::{Dialect, Encoding, LoadOptions, Spec};
use induct_logic::Source;

use crate::model::Origin;
use crate::{Error, Model};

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
    pub(crate) fn relational(self) -> Option<induct_lang::Language> {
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
