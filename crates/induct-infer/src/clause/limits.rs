//! A language of conjectures: how long they may be, and what they may be made of.

use super::cube::Literal;
use super::vocabulary::{Role, Vocabulary};

/// How long a conjecture may be. See [`Literal::cost`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub universal: usize,
    /// For one that ends in an existential formula.
    pub existential: usize,
    /// Whether that formula must be about the members of a fixed set, such as a quorum.
    pub members_only: bool,
    /// Whether it must stay in the decidable fragment.
    pub is_stratified: bool,
}

impl Limits {
    pub const fn universal(length: usize) -> Self {
        Self::any(length, 0)
    }

    pub const fn any(universal: usize, existential: usize) -> Self {
        Self { universal, existential, members_only: false, is_stratified: true }
    }

    pub const fn of_members(universal: usize, existential: usize) -> Self {
        Self { members_only: true, ..Self::any(universal, existential) }
    }

    pub const fn unstratified(self) -> Self {
        Self { is_stratified: false, ..self }
    }

    pub fn admits(&self, literal: &Literal, vocabulary: &Vocabulary) -> bool {
        let has_room = match vocabulary.predicates[literal.predicate].role {
            Role::Reason => self.existential > 0,
            Role::Part => self.existential > 0 && !self.members_only,
            _ => true,
        };
        has_room && (!self.is_stratified || literal.is_stratified(vocabulary))
    }
}
