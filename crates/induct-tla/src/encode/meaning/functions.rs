//! Functions, of which records, tuples and sequences are special forms.

use std::rc::Rc;

use induct_logic::{Sort, Term};
use itertools::Itertools;

use crate::encode::model::numbers::{self, at_most, greater_of, less, minus, number, plus};
use crate::encode::model::shape::Labels;
use crate::encode::model::signature::{Scalar, as_text, text_sort};
use crate::encode::model::symbolic::{Data, Encoder, Function, Lambda, Sequence, SetKind, Value};
use crate::encode::model::truth::Truth;

pub(super) fn text(text: &str) -> Value {
    Value::scalar(Term::literal(&text_sort([text.to_owned()]), 0))
}

fn label(labels: &Labels, position: usize) -> Value {
    match labels {
        Labels::Record(names) => text(&names[position]),
        Labels::Tuple(_) => Value::scalar(number(position as i64 + 1)),
    }
}

fn sequence(start: Term, end: Term, at: impl Fn(&mut Encoder, &Term) -> Value + 'static) -> Value {
    Value::of(Data::Sequence(Sequence { start, end, at: Rc::new(at) }))
}

impl Encoder {
    /// Where a datum is a function, and which.
    pub(super) fn as_function(&mut self, data: &Data) -> Option<(Term, Function)> {
        let function = match data {
            Data::Scalar(atom) if Scalar::of(atom.sort()) == Scalar::Atom => return Some(self.atom_as_function(atom)),
            Data::Scalar(_) | Data::Set(_) => return None,
            Data::Function(function) => function.clone(),
            Data::Compound(labels, parts) => {
                let keys = (0..parts.len()).map(|position| label(labels, position)).collect_vec();
                let domain = match labels {
                    Labels::Record(_) => SetKind::Listed(keys.clone()),
                    Labels::Tuple(length) => SetKind::Numbers(Some(number(1)), Some(number(*length as i64))),
                };
                let parts = parts.clone();
                let at = move |encoder: &mut Encoder, key: &Value| {
                    let tests = keys.iter().map(|own| encoder.equal(key, own)).collect_vec();
                    let decided = Term::and(tests.iter().map(Truth::decided));
                    encoder
                        .by_cases(tests.iter().map(Truth::yes).zip(parts.iter().cloned()).collect())
                        .only_where(&decided)
                };
                Function { domain: Rc::new(domain), at: Rc::new(at) }
            }
            Data::Sequence(Sequence { start, end, at }) => {
                let domain = SetKind::Numbers(Some(number(1)), Some(minus(end, start)));
                let (start, item) = (start.clone(), at.clone());
                let at = move |encoder: &mut Encoder, key: &Value| {
                    let (is_number, index) = encoder.scalar_of(key, &Sort::int());
                    item(encoder, &plus(&start, &index)).only_where(&is_number)
                };
                Function { domain: Rc::new(domain), at: Rc::new(at) }
            }
        };
        Some((Term::bool(true), function))
    }

    /// Where a datum is a sequence, and which; unless that cannot be said.
    pub(super) fn as_sequence(&mut self, data: &Data) -> Option<(Term, Sequence)> {
        match data {
            Data::Scalar(atom) if Scalar::of(atom.sort()) == Scalar::Atom => return Some(self.atom_as_sequence(atom)),
            Data::Sequence(sequence) => return Some((Term::bool(true), sequence.clone())),
            _ => {}
        }
        let (_, Function { domain, at }) = self.as_function(data)?;
        let SetKind::Numbers(Some(first), Some(last)) = &*domain else { return None };
        let at = move |encoder: &mut Encoder, position: &Term| at(encoder, &Value::scalar(position.clone()));
        let sequence = Sequence { start: number(0), end: greater_of(last, &number(0)), at: Rc::new(at) };
        (first.as_literal() == Some(1)).then(|| (Term::bool(true), sequence))
    }

    pub(super) fn on_sequence(
        &mut self,
        value: &Value,
        mut operation: impl FnMut(&mut Self, Sequence) -> Value,
    ) -> Value {
        self.map(value, |encoder, data| match encoder.as_sequence(data) {
            Some((is_sequence, sequence)) => operation(encoder, sequence).only_where(&encoder.simplified(&is_sequence)),
            None => Value::unspecified(),
        })
    }

    pub(super) fn apply(&mut self, function: &Value, key: &Value) -> Value {
        self.map(function, |encoder, data| {
            if let Data::Scalar(atom) = data
                && Scalar::of(atom.sort()) == Scalar::Atom
            {
                let name = if let Some(Data::Scalar(term)) = key.plain() { as_text(term) } else { None };
                return if let Some(name) = name { encoder.field(atom, name) } else { encoder.atom_at(atom, key) };
            }
            let Some((_, function)) = encoder.as_function(data) else { return Value::unspecified() };
            let is_within = encoder.contains(&function.domain, key).yes();
            if is_within.as_bool() == Some(false) {
                return Value::unspecified();
            }
            encoder.knowing(&is_within, |it| (function.at)(it, key)).only_where(&is_within)
        })
    }

    pub(super) fn domain(&mut self, function: &Value) -> Value {
        self.map(function, |encoder, data| match encoder.as_function(data) {
            Some((_, function)) => Value::of(Data::Set(function.domain)),
            None => Value::unspecified(),
        })
    }

    /// Each argument that is `key` gets a new value. So outside the domain nothing changes.
    pub(super) fn except(&mut self, function: &Value, key: &Value, update: &Lambda) -> Value {
        self.map(function, |encoder, data| {
            let (key, update) = (key.clone(), update.clone());
            match data {
                Data::Compound(labels, parts) => {
                    let mut changed = Vec::new();
                    for (position, part) in parts.iter().enumerate() {
                        let is_it = encoder.equal(&label(labels, position), &key);
                        changed.push(encoder.conditional(&is_it, |it| it.call(&update, part), |_| part.clone()));
                    }
                    Value::of(Data::Compound(labels.clone(), changed))
                }
                Data::Sequence(Sequence { start, end, at }) => {
                    let (is_number, index) = encoder.scalar_of(&key, &Sort::int());
                    let (changed, at) = (plus(start, &index), at.clone());
                    let at = move |encoder: &mut Encoder, position: &Term| {
                        let old = at(encoder, position);
                        let is_it = Truth::Exact(numbers::equal(position, &changed));
                        encoder.conditional(&is_it, |it| it.call(&update, &old), |_| old.clone())
                    };
                    sequence(start.clone(), end.clone(), at).only_where(&is_number)
                }
                _ => {
                    let Some((_, Function { domain, at })) = encoder.as_function(data) else {
                        return Value::unspecified();
                    };
                    let at = move |encoder: &mut Encoder, argument: &Value| {
                        let old = at(encoder, argument);
                        let is_it = encoder.equal(argument, &key);
                        encoder.conditional(&is_it, |it| it.call(&update, &old), |_| old.clone())
                    };
                    Value::of(Data::Function(Function { domain, at: Rc::new(at) }))
                }
            }
        })
    }

    pub(super) fn tail(&mut self, value: &Value) -> Value {
        self.on_sequence(value, |encoder, Sequence { start, end, at }| {
            let has_head = encoder.simplified(&less(&start, &end));
            Value::of(Data::Sequence(Sequence { start: plus(&start, &number(1)), end, at })).only_where(&has_head)
        })
    }

    pub(super) fn concatenated(&mut self, first: &Value, second: &Value) -> Value {
        self.on_sequence(first, |encoder, first| {
            encoder.on_sequence(second, |_, second| {
                let first = first.clone();
                let end = plus(&first.end, &minus(&second.end, &second.start));
                sequence(first.start.clone(), end, move |encoder, position| {
                    let is_early = Truth::Exact(encoder.simplified(&at_most(position, &first.end)));
                    let later = plus(&minus(position, &first.end), &second.start);
                    encoder.conditional(&is_early, |it| (first.at)(it, position), |it| (second.at)(it, &later))
                })
            })
        })
    }

    /// `SubSeq` is empty if `last` is below `first`. Otherwise it is specified only within the sequence.
    pub(super) fn slice(&mut self, value: &Value, first: &Term, last: &Term) -> Value {
        self.on_sequence(value, |_, Sequence { start, end, at }| {
            let is_within = Term::and([at_most(&number(1), first), at_most(last, &minus(&end, &start))]);
            let before = minus(first, &number(1));
            let part = Sequence { start: plus(&start, &before), end: plus(&start, &greater_of(last, &before)), at };
            Value::of(Data::Sequence(part)).only_where(&Term::or([less(last, first), is_within]))
        })
    }
}
