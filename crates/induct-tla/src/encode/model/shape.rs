//! Shapes: what is known in advance of every value that a variable takes.

use std::sync::Arc;

use induct_logic::{Sort, Term, Var};
use itertools::Itertools;

use super::signature::{Scalar, Signature, only_value};

/// The domain of a record or a tuple.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Labels {
    Record(Arc<[Arc<str>]>),
    Tuple(usize),
}

impl Labels {
    pub fn name(&self, position: usize) -> String {
        match self {
            Labels::Record(names) => names[position].to_string(),
            Labels::Tuple(_) => (position + 1).to_string(),
        }
    }
}

/// The form of a member of a set, or of an argument of a function: a few scalars. Anything else is an atom there.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Scalar(Sort),
    Compound(Labels, Vec<Key>),
}

impl Key {
    /// One for each scalar that can vary.
    pub fn sorts(&self) -> Vec<Sort> {
        match self {
            Key::Scalar(sort) if only_value(sort).is_some() => Vec::new(),
            Key::Scalar(sort) => vec![sort.clone()],
            Key::Compound(_, parts) => parts.iter().flat_map(Key::sorts).collect(),
        }
    }

    /// The variables in which a set of such keys is described.
    pub fn placeholders(&self) -> Vec<Var> {
        self.sorts().iter().enumerate().map(|(position, sort)| Var::new(format!("k#key{position}"), sort)).collect()
    }

    fn is_like(&self, other: &Key) -> bool {
        match (self, other) {
            (Key::Scalar(one), Key::Scalar(other)) => Scalar::of(one) == Scalar::of(other),
            (Key::Compound(labels, parts), Key::Compound(other_labels, others)) => {
                labels == other_labels && parts.iter().zip(others).all(|(one, other)| one.is_like(other))
            }
            _ => false,
        }
    }

    fn join(&mut self, other: &Key, signature: &mut Signature) {
        match (self, other) {
            (Key::Scalar(one), Key::Scalar(other)) => *one = signature.join(one, other),
            (Key::Compound(_, parts), Key::Compound(_, others)) => {
                for (part, other) in parts.iter_mut().zip(others) {
                    part.join(other, signature);
                }
            }
            _ => {}
        }
    }

    pub fn shape(&self) -> Shape {
        Shape(vec![match self {
            Key::Scalar(sort) => Form::Scalar(sort.clone()),
            Key::Compound(labels, parts) => Form::Compound(labels.clone(), parts.iter().map(Key::shape).collect()),
        }])
    }
}

pub(crate) fn join_keys(keys: &mut Vec<Key>, others: &[Key], signature: &mut Signature) {
    for other in others {
        match keys.iter_mut().find(|key| key.is_like(other)) {
            Some(key) => key.join(other, signature),
            None => keys.push(other.clone()),
        }
    }
}

/// What is known of the domain of a function. The terms are about constants only.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Domain {
    Range(Term, Term),
    /// For each key, which of its [placeholders](Key::placeholders) are in it.
    Fixed(Vec<Term>),
    /// It is part of the state.
    Stored,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Form {
    Scalar(Sort),
    Compound(Labels, Vec<Shape>),
    /// The set is finite if the term, which is about constants only, holds. So is the domain of a function.
    Set {
        keys: Vec<Key>,
        finite: Term,
    },
    Function {
        keys: Vec<Key>,
        finite: Term,
        domain: Domain,
        range: Shape,
    },
    /// The items at the positions above a start, up to an end. Unless it `slides`, the start is 0.
    Sequence {
        slides: bool,
        items: Shape,
    },
}

/// A value has one of these forms.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Shape(pub Vec<Form>);

fn both(one: &Term, other: &Term) -> Term {
    Term::and(one.conjuncts().into_iter().chain(other.conjuncts()).unique())
}

impl Form {
    fn is_like(&self, other: &Form) -> bool {
        match (self, other) {
            (Form::Scalar(one), Form::Scalar(other)) => Scalar::of(one) == Scalar::of(other),
            (Form::Compound(one, _), Form::Compound(other, _)) => one == other,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }

    /// The shapes of its items, if it is a sequence in another form.
    fn as_items(&self) -> Option<&[Shape]> {
        match self {
            Form::Compound(Labels::Tuple(_), items) => Some(items),
            Form::Function { domain: Domain::Range(first, _), range, .. } if first.as_literal() == Some(1) => {
                Some(std::slice::from_ref(range))
            }
            _ => None,
        }
    }

    fn join(&mut self, other: &Form, signature: &mut Signature) {
        match (self, other) {
            (Form::Scalar(one), Form::Scalar(other)) => *one = signature.join(one, other),
            (Form::Compound(_, parts), Form::Compound(_, others)) => {
                for (part, other) in parts.iter_mut().zip(others) {
                    part.join(other, signature);
                }
            }
            (Form::Set { keys, finite }, Form::Set { keys: other_keys, finite: other_finite }) => {
                join_keys(keys, other_keys, signature);
                *finite = both(finite, other_finite);
            }
            (
                Form::Function { keys, finite, domain, range },
                Form::Function { keys: other_keys, finite: other_finite, domain: other_domain, range: other_range },
            ) => {
                if domain != other_domain || keys != other_keys {
                    *domain = Domain::Stored;
                }
                join_keys(keys, other_keys, signature);
                *finite = both(finite, other_finite);
                range.join(other_range, signature);
            }
            (Form::Sequence { slides, items }, Form::Sequence { slides: other_slides, items: other_items }) => {
                *slides |= other_slides;
                items.join(other_items, signature);
            }
            _ => {}
        }
    }
}

impl Shape {
    /// Makes room for the values of `other` too.
    pub fn join(&mut self, other: &Shape, signature: &mut Signature) {
        let is_sequence = |form: &Form| matches!(form, Form::Sequence { .. });
        let mut incoming = other.0.clone();
        if self.0.iter().chain(&incoming).any(is_sequence) {
            incoming.extend(self.0.extract_if(.., |form| form.as_items().is_some()));
            let as_sequences = |form: &Form| match form.as_items() {
                Some(items) => {
                    items.iter().map(|items| Form::Sequence { slides: false, items: items.clone() }).collect()
                }
                None => vec![form.clone()],
            };
            incoming = incoming.iter().flat_map(as_sequences).collect();
        }
        for other in incoming {
            match self.0.iter_mut().find(|form| form.is_like(&other)) {
                Some(form) => form.join(&other, signature),
                None => self.0.push(other),
            }
        }
    }

    pub fn size(&self) -> usize {
        let size = |form: &Form| match form {
            Form::Scalar(_) => 0,
            Form::Compound(_, parts) => parts.iter().map(Shape::size).sum(),
            Form::Set { keys, .. } => keys.iter().map(|key| key.shape().size()).sum(),
            Form::Function { range: inner, .. } | Form::Sequence { items: inner, .. } => inner.size(),
        };
        self.0.iter().map(|form| 1 + size(form)).sum()
    }
}
