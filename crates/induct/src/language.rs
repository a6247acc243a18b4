//! The input languages.

use std::path::Path;

use crate::Error;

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
    /// `.tla`: TLA+, and PlusCal through its translation.
    Tla,
}

impl Language {
    /// The one place that tells the languages apart. A threshold automaton is no transition system, so it has none.
    pub(crate) fn front_end(self) -> Option<&'static dyn induct_lang::FrontEnd> {
        match self {
            Language::Ivy => Some(&induct_lang::Ivy),
            Language::Mypyvy => Some(&induct_lang::Mypyvy),
            Language::Tla => Some(&induct_tla::Tla),
            Language::Threshold => None,
        }
    }

    pub(crate) fn of_path(path: &Path) -> Result<Self, Error> {
        match path.extension().and_then(|extension| extension.to_str()).map(str::to_ascii_lowercase).as_deref() {
            Some("ivy") => Ok(Language::Ivy),
            Some("pyv") => Ok(Language::Mypyvy),
            Some("ta") => Ok(Language::Threshold),
            Some("tla") => Ok(Language::Tla),
            Some("eta") => Err(Error::plain(format!(
                "{}: unsupported: `.eta` is TACO's extended threshold automata, which may reset and decrease shared \
                 variables; one that only increases them can be checked as a `.ta` file",
                path.display()
            ))),
            _ => Err(Error::plain(format!("{}: the extension must be .ivy, .pyv, .tla or .ta", path.display()))),
        }
    }
}
