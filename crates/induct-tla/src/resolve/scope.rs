//! What names stand for.

use std::sync::Arc;

use induct_logic::Span;

use crate::expr::{Expr, Op};
use crate::syntax::tree::{Definition, Name, Node};

#[derive(Clone, Debug)]
pub(crate) enum Meaning {
    Value(Expr),
    /// A definition with parameters, and the scope that it was made in.
    Operator(Arc<Definition>, Scope),
    Lambda(Vec<Name>, Node, Scope),
    /// An operation on so many expressions.
    Primitive(Op, usize),
    /// The definitions of an instance.
    Module(Scope),
}

impl Meaning {
    /// Whether the two are plainly the same.
    fn is_same(&self, other: &Meaning) -> bool {
        match (self, other) {
            (Meaning::Value(one), Meaning::Value(other)) => one.is_same(other),
            (Meaning::Primitive(one, _), Meaning::Primitive(other, _)) => one == other,
            (Meaning::Operator(one, Scope(Some(inner))), Meaning::Operator(other, Scope(Some(other_inner)))) => {
                Arc::ptr_eq(one, other) && Arc::ptr_eq(inner, other_inner)
            }
            _ => false,
        }
    }

    /// The arity of each parameter.
    pub fn parameters(&self) -> Vec<usize> {
        match self {
            Meaning::Value(_) | Meaning::Module(_) => Vec::new(),
            Meaning::Operator(definition, _) => definition.parameters.iter().map(|parameter| parameter.arity).collect(),
            Meaning::Lambda(names, ..) => vec![0; names.len()],
            Meaning::Primitive(_, arity) => vec![0; *arity],
        }
    }
}

/// Who else sees a name of a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Visibility {
    Nobody,
    /// Those that extend the module, as for a constant or a variable.
    Extenders,
    Everybody,
    /// `RECURSIVE` has announced it, and its definition is to come.
    Announced,
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub name: String,
    pub meaning: Meaning,
    /// Its declaration.
    pub place: Span,
    pub visibility: Visibility,
    /// For a definition that is exported, what stands for the constants and variables that it can see.
    pub given: Vec<Meaning>,
}

impl Entry {
    pub fn local(name: &str, meaning: Meaning, place: &Span) -> Self {
        Self { name: name.to_owned(), meaning, place: place.clone(), visibility: Visibility::Nobody, given: Vec::new() }
    }

    /// Whether both are one declaration under the same substitution, as when a module is reached in two ways.
    pub fn is_same(&self, other: &Entry) -> bool {
        let is_given_the_same = self.given.len() == other.given.len()
            && self.given.iter().zip(&other.given).all(|(one, other)| one.is_same(other));
        let is_same_value = matches!(self.meaning, Meaning::Value(_)) && self.meaning.is_same(&other.meaning);
        self.place == other.place && (is_given_the_same || is_same_value)
    }
}

/// A list of names that shares its tail, so that a definition can keep the scope that it was made in.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope(Option<Arc<(Entry, Scope)>>);

impl Scope {
    pub fn with(&self, entry: Entry) -> Scope {
        Scope(Some(Arc::new((entry, self.clone()))))
    }

    /// The newest first.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        std::iter::successors(self.0.as_deref(), |(_, rest)| rest.0.as_deref()).map(|(entry, _)| entry)
    }

    pub fn get(&self, name: &str) -> Option<&Entry> {
        self.entries().find(|entry| entry.name == name)
    }

    /// The expression that a name without parameters stands for.
    pub fn value(&self, name: &str) -> Option<&Expr> {
        if let Meaning::Value(value) = &self.get(name)?.meaning { Some(value) } else { None }
    }
}

/// A long list would otherwise be dropped by recursion.
impl Drop for Scope {
    fn drop(&mut self) {
        let mut next = self.0.take();
        while let Some((_, mut rest)) = next.and_then(Arc::into_inner) {
            next = rest.0.take();
        }
    }
}
