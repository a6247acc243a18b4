//! Values with several cases: joining them, and taking them apart.

use std::rc::Rc;

use induct_logic::{Sort, Term};
use itertools::Itertools;

use crate::encode::model::shape::Key;
use crate::encode::model::signature::{Scalar, converted_text, only_value};
use crate::encode::model::symbolic::{Data, Encoder, Function, Sequence, Set, SetKind, Value};
use crate::encode::model::truth::Truth;

/// The most ways in which the fields of one record may combine their forms.
const MAX_COMBINATIONS: usize = 256;

/// The member of `key` that has these scalars.
pub(super) fn element(key: &Key, scalars: &[Term]) -> Value {
    fn take<'t>(key: &Key, scalars: &mut impl Iterator<Item = &'t Term>) -> Value {
        match key {
            Key::Scalar(sort) => {
                only_value(sort).or_else(|| scalars.next().cloned()).map_or_else(Value::unspecified, Value::scalar)
            }
            Key::Compound(labels, parts) => {
                Value::of(Data::Compound(labels.clone(), parts.iter().map(|part| take(part, scalars)).collect()))
            }
        }
    }
    take(key, &mut scalars.iter())
}

pub(super) fn chosen_set(condition: &Term, then: &Set, otherwise: &Set) -> Set {
    let is_same = match (&**then, &**otherwise) {
        (SetKind::Numbers(min, max), SetKind::Numbers(other_min, other_max)) => min == other_min && max == other_max,
        (SetKind::Described(members, _), SetKind::Described(others, _)) => members == others,
        _ => Rc::ptr_eq(then, otherwise),
    };
    match condition.as_bool() {
        _ if is_same => then.clone(),
        Some(truth) => if truth { then } else { otherwise }.clone(),
        None => Rc::new(SetKind::Choice(condition.clone(), then.clone(), otherwise.clone())),
    }
}

impl Encoder {
    /// `then` where `condition` holds, and `otherwise` elsewhere.
    pub fn choice(&mut self, condition: &Term, then: &Value, otherwise: &Value) -> Value {
        if let Some(truth) = condition.as_bool() {
            return if truth { then } else { otherwise }.clone();
        }
        let defined = condition.ite(&then.defined, &otherwise.defined);
        if then.cases.is_empty() || otherwise.cases.is_empty() {
            return Value { defined, cases: [&then.cases[..], &otherwise.cases].concat() };
        }
        let never = Term::bool(false);
        let mut others = otherwise.cases.clone();
        let mut cases = Vec::new();
        for (guard, data) in &then.cases {
            let merged =
                others.iter().enumerate().find_map(|(at, (_, other))| Some((at, self.merged(condition, data, other)?)));
            cases.push(match merged {
                Some((position, merged)) => (condition.ite(guard, &others.remove(position).0), merged),
                None => (condition.ite(guard, &never), data.clone()),
            });
        }
        cases.extend(others.into_iter().map(|(guard, data)| (condition.ite(&never, &guard), data)));
        Value { defined, cases }
    }

    /// `then` or `otherwise` as a truth says. Where that is unspecified, so is the result.
    pub(super) fn conditional(
        &mut self,
        condition: &Truth,
        then: impl FnOnce(&mut Self) -> Value,
        otherwise: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let yes = condition.yes();
        let no = condition.no();
        let then = if yes.as_bool() == Some(false) { Value::unspecified() } else { self.knowing(&yes, then) };
        let otherwise = if no.as_bool() == Some(false) { Value::unspecified() } else { self.knowing(&no, otherwise) };
        self.choice(&yes, &then, &otherwise).only_where(&condition.decided())
    }

    /// One datum for both, if they are of one kind.
    pub(super) fn merged(&mut self, condition: &Term, then: &Data, otherwise: &Data) -> Option<Data> {
        let test = condition.clone();
        Some(match (then, otherwise) {
            (Data::Scalar(one), Data::Scalar(other)) if Scalar::of(one.sort()) == Scalar::of(other.sort()) => {
                let sort = self.signature.join(one.sort(), other.sort());
                Data::Scalar(match Scalar::of(&sort) {
                    Scalar::Text => condition.ite(&converted_text(one, &sort).1, &converted_text(other, &sort).1),
                    // The round is stale.
                    _ if one.sort() != other.sort() => one.clone(),
                    _ => condition.ite(one, other),
                })
            }
            (Data::Compound(labels, parts), Data::Compound(other_labels, others)) if labels == other_labels => {
                let parts = parts.iter().zip(others).map(|(one, other)| self.choice(condition, one, other));
                Data::Compound(labels.clone(), parts.collect())
            }
            (Data::Set(one), Data::Set(other)) => Data::Set(chosen_set(condition, one, other)),
            (Data::Function(one), Data::Function(other)) => {
                let (first, second) = (one.at.clone(), other.at.clone());
                let at = move |encoder: &mut Encoder, key: &Value| {
                    encoder.conditional(&Truth::Exact(test.clone()), |it| first(it, key), |it| second(it, key))
                };
                Data::Function(Function { domain: chosen_set(condition, &one.domain, &other.domain), at: Rc::new(at) })
            }
            (Data::Sequence(one), Data::Sequence(other)) => {
                let (first, second) = (one.at.clone(), other.at.clone());
                let at = move |encoder: &mut Encoder, position: &Term| {
                    encoder.conditional(
                        &Truth::Exact(test.clone()),
                        |it| first(it, position),
                        |it| second(it, position),
                    )
                };
                let start = condition.ite(&one.start, &other.start);
                Data::Sequence(Sequence { start, end: condition.ite(&one.end, &other.end), at: Rc::new(at) })
            }
            _ => return None,
        })
    }

    /// The conditions exclude each other, and one of them holds.
    pub fn by_cases(&mut self, mut cases: Vec<(Term, Value)>) -> Value {
        let Some((_, last)) = cases.pop() else { return Value::unspecified() };
        cases.iter().rfold(last, |rest, (condition, value)| self.choice(condition, value, &rest))
    }

    /// Applies an operation to each case.
    pub(super) fn map(&mut self, value: &Value, mut operation: impl FnMut(&mut Self, &Data) -> Value) -> Value {
        let results =
            value.cases.iter().map(|(guard, data)| (guard.clone(), self.knowing(guard, |it| operation(it, data))));
        let results = results.collect_vec();
        self.by_cases(results).only_where(&self.simplified(&value.defined))
    }

    /// Applies a test to each case.
    pub(super) fn test(&mut self, value: &Value, mut test: impl FnMut(&mut Self, &Data) -> Truth) -> Truth {
        let results = value.cases.iter().map(|(guard, data)| (guard.clone(), self.knowing(guard, |it| test(it, data))));
        Truth::by_cases(results.collect()).only_where(&self.simplified(&value.defined))
    }

    /// The same value, in which each field of a record or tuple is plain.
    pub(super) fn flattened(&mut self, value: &Value) -> Value {
        let mut defined = vec![value.defined.clone()];
        let mut cases = Vec::new();
        for (guard, data) in &value.cases {
            let Data::Compound(labels, parts) = data else {
                cases.push((guard.clone(), data.clone()));
                continue;
            };
            let parts = parts.iter().map(|part| self.flattened(part)).collect_vec();
            if parts.iter().fold(1, |count: usize, part| count.saturating_mul(part.cases.len())) > MAX_COMBINATIONS {
                self.refuse("a record whose fields have so many forms", "give each field values of one kind");
                return Value::unspecified();
            }
            defined.push(guard.implies(&Term::and(parts.iter().map(|part| part.defined.clone()))));
            for combination in induct_logic::tuples(parts.into_iter().map(|part| part.cases).collect()) {
                let (guards, fields): (Vec<_>, Vec<_>) = combination.into_iter().unzip();
                let compound = Data::Compound(labels.clone(), fields.into_iter().map(Value::of).collect());
                cases.push((Term::and(guards.into_iter().chain([guard.clone()])), compound));
            }
        }
        Value { defined: Term::and(defined), cases }
    }

    /// The key of a [flattened](Self::flattened) datum.
    pub(super) fn key_of(&mut self, data: &Data) -> Key {
        match data {
            Data::Scalar(term) => Key::Scalar(term.sort().clone()),
            Data::Compound(labels, parts) => Key::Compound(
                labels.clone(),
                parts.iter().filter_map(Value::plain).map(|part| self.key_of(part)).collect(),
            ),
            Data::Set(_) => Key::Scalar(self.signature.atoms("set")),
            Data::Function(_) | Data::Sequence(_) => Key::Scalar(self.signature.atoms("function")),
        }
    }

    /// Exactly where a flattened datum is a member of `key`, and its scalars there; unless that cannot be said.
    pub(super) fn as_key(&mut self, data: &Data, key: &Key) -> Option<(Term, Vec<Term>)> {
        match (data, key) {
            (Data::Scalar(term), Key::Scalar(sort)) => {
                let (fits, scalar) = self.as_scalar(term, sort)?;
                Some((fits, if only_value(sort).is_some() { Vec::new() } else { vec![scalar] }))
            }
            (Data::Scalar(atom), Key::Compound(labels, _)) if Scalar::of(atom.sort()) == Scalar::Atom => {
                let (is_compound, compound) = self.atom_as_compound(atom, labels);
                let (fits, scalars) = self.as_key(&compound, key)?;
                Some((Term::and([is_compound, fits]), scalars))
            }
            (Data::Compound(labels, parts), Key::Compound(wanted, keys)) if labels == wanted => {
                let parts = parts.iter().zip(keys).map(|(part, key)| self.as_key(part.plain()?, key));
                let (fits, scalars): (Vec<_>, Vec<_>) = parts.collect::<Option<Vec<_>>>()?.into_iter().unzip();
                Some((Term::and(fits), scalars.concat()))
            }
            _ => None,
        }
    }

    /// Exactly where a scalar is of `sort`, and what it is there; unless that cannot be said.
    pub(super) fn as_scalar(&mut self, term: &Term, sort: &Sort) -> Option<(Term, Term)> {
        match (Scalar::of(term.sort()), Scalar::of(sort)) {
            (Scalar::Text, Scalar::Text) => Some(converted_text(term, sort)),
            (Scalar::Atom, Scalar::Atom) if !self.signature.unify(term.sort(), sort) => None,
            (own, wanted) if own == wanted => Some((Term::bool(true), term.clone())),
            (Scalar::Atom, wanted) => {
                let (is_of_kind, scalar) = self.atom_as_scalar(term, wanted);
                let (fits, scalar) = self.as_scalar(&scalar, sort)?;
                Some((Term::and([is_of_kind, fits]), scalar))
            }
            _ => None,
        }
    }

    /// Where a value is a truth value or a number, as `sort` says, and which.
    pub(super) fn scalar_of(&mut self, value: &Value, sort: &Sort) -> (Term, Term) {
        let converted = self.map(value, |encoder, data| {
            let scalar = if let Data::Scalar(term) = data { encoder.as_scalar(term, sort) } else { None };
            scalar.map_or_else(Value::unspecified, |(fits, term)| {
                Value::scalar(term).only_where(&encoder.simplified(&fits))
            })
        });
        match &converted.cases[..] {
            [(_, Data::Scalar(term))] => (converted.defined, term.clone()),
            _ => (Term::bool(false), Term::literal(sort, 0)),
        }
    }
}
