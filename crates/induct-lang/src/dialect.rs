//! The input languages, their versions and their reserved words.

use std::path::Path;

/// An input language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// `.ivy` files.
    Ivy,
    /// `.pyv` files.
    Mypyvy,
}

impl Language {
    /// The language that a file's extension names, in either case.
    pub fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "ivy" => Some(Language::Ivy),
            "pyv" => Some(Language::Mypyvy),
            _ => None,
        }
    }
}

/// A language at one version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Ivy 1.x, by its minor version.
    Ivy(u8),
    /// mypyvy.
    Mypyvy,
}

const MYPYVY_WORDS: &str = "modifies sort mutable immutable derived relation constant function init transition \
    invariant axiom new forall exists true false zerostate onestate twostate theorem definition assert safety any \
    trace if then else let in sat unsat distinct";

/// Each list is reserved from the first minor version to the last.
const IVY_WORDS: [(u8, u8, &str); 8] = [
    (
        0,
        8,
        "relation individual axiom conjecture schema instantiate instance derived concept init action assume \
        assert old from update params in modifies true false module type if else local let call entry macro interpret \
        forall exists progress rely mixord extract minimizing",
    ),
    (0, 1, "state set null match"),
    (0, 7, "requires ensures"),
    (2, 8, "returns mixin before after isolate with export delegate import include"),
    (
        5,
        8,
        "function class object method execute destructor some maximizing private implement using property while \
        invariant struct definition ghost alias trusted this var attribute scenario proof named fresh",
    ),
    (6, 8, "variant of globally eventually temporal"),
    (
        7,
        8,
        "decreases specification implementation require ensure around parameter apply theorem showgoals defergoal \
        spoil explicit thunk isa autoinstance constructor tactic finite unfold forget",
    ),
    (
        8,
        8,
        "global common debug field for process subclass template whenfirst whenlast whennext whenprev unprovable \
        trigger wire",
    ),
];

impl Dialect {
    /// The language.
    pub fn language(self) -> Language {
        if self == Dialect::Mypyvy { Language::Mypyvy } else { Language::Ivy }
    }

    pub(crate) fn is_ivy_from(self, minor: u8) -> bool {
        matches!(self, Dialect::Ivy(version) if version >= minor)
    }

    pub(crate) fn is_ivy_until(self, minor: u8) -> bool {
        matches!(self, Dialect::Ivy(version) if version <= minor)
    }

    pub(crate) fn reserved_words(self) -> impl Iterator<Item = &'static str> {
        let ivy = IVY_WORDS.iter().filter(move |(first, last, _)| self.is_ivy_from(*first) && self.is_ivy_until(*last));
        let mypyvy = (self == Dialect::Mypyvy).then_some(MYPYVY_WORDS);
        ivy.map(|(.., words)| *words).chain(mypyvy).flat_map(str::split_whitespace)
    }
}
