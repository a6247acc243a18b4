//! Which declaration a setting of a `.cfg` replaces.

use induct_logic::Span;

use super::library::is_standard;
use super::scope::Meaning;
use crate::syntax::tree::Name;

/// What a `.cfg` puts in place of a constant or a definition.
pub(super) struct Replacement {
    pub name: String,
    pub target: Target,
    pub meaning: Meaning,
    pub is_used: bool,
}

pub(super) enum Target {
    /// What the name means in the main module, which is declared here.
    Declaration(Span),
    /// The name in this module, in each of its instances too.
    Within(String),
    /// The main module has no such name, but a standard module that it reaches may.
    Standard,
}

impl Replacement {
    /// Whether it is for `name`, which is being declared in `module`. As in TLC, an instance that substitutes anything
    /// has definitions of its own, which only a setting that names their module reaches.
    pub fn is_for(&self, name: &Name, module: &str, is_substituted: bool) -> bool {
        self.name == name.text
            && match &self.target {
                Target::Declaration(place) => *place == name.span && (!is_substituted || is_standard(place)),
                Target::Within(own) => own == module || is_standard(&name.span),
                Target::Standard => is_standard(&name.span),
            }
    }
}
