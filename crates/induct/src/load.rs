//! Reading models from files and text.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use induct_lang::{Encoding, Files, LoadOptions};
use induct_logic::{Diagnostic, Source};

use crate::model::{Origin, Subject};
use crate::{Error, Language, Model};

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

    /// Also looks for Ivy's includes, and for TLA+ modules, in `directory`.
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

    /// Whether to read Ivy's temporal properties that have no proof, so that [`Model::infer`] can find one. A check takes
    /// such a property for one whose proof fails.
    pub fn allow_missing_proofs(mut self, allows: bool) -> Self {
        self.0.allow_missing_proofs = allows;
        self
    }

    /// Takes only this theorem of a TLA+ module, by its name or its line. What it needs of earlier ones is proved too.
    pub fn theorem(mut self, name_or_line: impl Into<String>) -> Self {
        self.0.theorem = Some(name_or_line.into());
        self
    }

    /// Reads this `.cfg` with a TLA+ module, in place of the one beside it.
    pub fn config(mut self, path: impl Into<PathBuf>) -> Self {
        self.0.config = Some(path.into());
        self
    }

    /// Tries this definition of a TLA+ module first, as the inductive invariant. It is proved, and never assumed.
    pub fn invariant(mut self, name: impl Into<String>) -> Self {
        self.0.invariants.push(name.into());
        self
    }

    /// Takes `text` for the content of the file at `path`, whether that is loaded or included. It need not exist.
    pub fn unsaved(mut self, path: impl AsRef<Path>, text: impl Into<Arc<str>>) -> Self {
        self.0.files = Arc::new(Unsaved { path: identity(path.as_ref()), text: text.into(), others: self.0.files });
        self
    }

    /// Reads a file, in the language that its extension names.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Model, Error> {
        let (source, encoding) = self.0.files.read_encoded(path.as_ref()).map_err(Error::one)?;
        let mut model = self.read(&source, encoding, Language::of_path(path.as_ref())?)?;
        if let Some(origin) = &mut model.origin {
            origin.path = Some(path.as_ref().to_owned());
        }
        Ok(model)
    }

    /// Reads a model from text.
    pub fn parse(&self, language: Language, text: &str) -> Result<Model, Error> {
        self.read(&Source::new("<text>", text), Encoding::Utf8 { mark: false }, language)
    }

    pub(crate) fn read(&self, source: &Arc<Source>, encoding: Encoding, language: Language) -> Result<Model, Error> {
        let subject = match language.front_end() {
            _ if language == Language::Tla => {
                Subject::Tla(Arc::new(induct_tla::load(source, &self.0).map_err(Error::one)?))
            }
            _ if self.0.theorem.is_some() || self.0.config.is_some() || !self.0.invariants.is_empty() => {
                return Err(Error::plain("`--theorem`, `--config` and `--invariant` are for TLA+ modules"));
            }
            Some(front_end) => {
                Subject::Relational(Box::new(induct_lang::load(source, front_end, &self.0).map_err(Error::of)?))
            }
            None => Subject::Threshold(Arc::new(induct_threshold::parse(source).map_err(Error::of)?)),
        };
        let origin = Origin { source: source.clone(), encoding, language, loading: self.0.clone(), path: None };
        Ok(Model { name: source.name().to_owned(), subject, origin: Some(origin) })
    }
}

/// The same for all paths to one file.
pub fn identity(path: &Path) -> PathBuf {
    let in_real_directory = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_directory).unwrap_or_else(|| path.to_owned())
}

/// One text in place of a file.
#[derive(Debug)]
struct Unsaved {
    path: PathBuf,
    text: Arc<str>,
    others: Arc<dyn Files>,
}

impl Files for Unsaved {
    fn has(&self, path: &Path) -> bool {
        identity(path) == self.path || self.others.has(path)
    }

    fn read(&self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        self.read_encoded(path).map(|(source, _)| source)
    }

    fn read_encoded(&self, path: &Path) -> Result<(Arc<Source>, Encoding), Diagnostic> {
        if identity(path) != self.path {
            return self.others.read_encoded(path);
        }
        Ok((Source::new(path.display().to_string(), &*self.text), Encoding::Utf8 { mark: false }))
    }
}
