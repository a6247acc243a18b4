//! The TLA+ values in a structure.

use induct_logic::{Evaluator, Sort, Structure, Symbol, Term, tuples};
use itertools::Itertools;

use crate::concrete::value::Value;
use crate::encode::actions::Stored;
use crate::encode::model::layout::Place;
use crate::encode::model::shape::{Domain, Form, Key, Labels, Shape};
use crate::encode::model::signature::{IS_NUMBER, NUMBER, Scalar, Signature, only_value, texts};
use crate::encode::problem::{Problem, name_of_atoms};
use crate::expr::Slot;

/// A domain or a sequence that is longer is not shown.
const MAX_ITEMS: usize = 200;
const MAX_NESTING_OF_ATOMS: usize = 2;

struct Decoder<'d> {
    problem: &'d Problem,
    structure: &'d Structure,
}

/// The values of these constants or variables, among `count`; unless one is too large to show.
pub(crate) fn decode(
    problem: &Problem,
    stored: &[Stored],
    count: usize,
    structure: &Structure,
) -> Option<Vec<Option<Value>>> {
    let decoder = Decoder { problem, structure };
    let mut values = vec![None; count];
    for Stored { slot: Slot::Constant(index) | Slot::Now(index) | Slot::Next(index), shape, place } in stored {
        values[*index] = Some(decoder.value(shape, place, &[])?);
    }
    Some(values)
}

fn compound(labels: &Labels, parts: Vec<Value>) -> Value {
    match labels {
        Labels::Record(names) => Value::record(names, parts),
        Labels::Tuple(_) => Value::tuple(parts),
    }
}

impl Decoder<'_> {
    /// Where the solver has left a value open, any will do.
    fn get(&self, symbol: &Symbol, args: &[i128]) -> i128 {
        self.structure.get(symbol, args).unwrap_or(0)
    }

    fn evaluate(&self, term: &Term) -> Option<i128> {
        Evaluator::new(self.structure, []).value(term).ok()
    }

    fn scalar(&self, sort: &Sort, value: i128, nesting: usize) -> Option<Value> {
        let asked = |question, result| self.get(&Signature::question(question, vec![sort.clone()], result), &[value]);
        Some(match (Scalar::of(sort), self.problem.membership(sort)) {
            (Scalar::Bool, _) => Value::Bool(value != 0),
            (Scalar::Number, _) => Value::Number(value.try_into().ok()?),
            (Scalar::Text, _) => Value::Text(texts(sort).get(usize::try_from(value).ok()?)?.as_str().into()),
            (Scalar::Atom, _) if asked(IS_NUMBER, Sort::BOOL) != 0 => {
                Value::Number(asked(NUMBER, Sort::int()).try_into().ok()?)
            }
            (Scalar::Atom, Some(member)) if nesting < MAX_NESTING_OF_ATOMS => {
                let inner = &member.domain()[0];
                let members =
                    self.structure.sample(inner).into_iter().filter(|it| self.get(member, &[*it, value]) != 0);
                Value::set(members.map(|it| self.scalar(inner, it, nesting + 1)).collect::<Option<Vec<_>>>()?)
            }
            (Scalar::Atom, _) => Value::Model(format!("{}{value}", name_of_atoms(sort)).into()),
        })
    }

    fn key(&self, key: &Key, scalars: &mut impl Iterator<Item = i128>) -> Option<Value> {
        match key {
            Key::Scalar(sort) => self.scalar(sort, if only_value(sort).is_some() { 0 } else { scalars.next()? }, 0),
            Key::Compound(labels, parts) => {
                Some(compound(labels, parts.iter().map(|part| self.key(part, scalars)).collect::<Option<_>>()?))
            }
        }
    }

    fn candidates(&self, key: &Key) -> impl Iterator<Item = Vec<i128>> + use<> {
        tuples(key.sorts().iter().map(|sort| self.structure.sample(sort)).collect()).take(MAX_ITEMS * MAX_ITEMS)
    }

    fn members(&self, keys: &[Key], position: usize, place: &Place, args: &[i128]) -> Vec<Vec<i128>> {
        let relation = place.members(keys, position);
        self.candidates(&keys[position]).filter(|scalars| self.get(&relation, &[args, scalars].concat()) != 0).collect()
    }

    fn range(&self, first: i128, last: i128) -> Option<Vec<i128>> {
        (last.saturating_sub(first) < MAX_ITEMS as i128).then(|| (first..=last).collect())
    }

    fn value(&self, shape: &Shape, place: &Place, args: &[i128]) -> Option<Value> {
        let position = place.tag(shape).map_or(0, |tag| self.get(&tag, args)) as usize;
        let place = place.form(shape, position);
        Some(match shape.0.get(position)? {
            Form::Scalar(sort) => self.scalar(sort, self.get(&place.symbol(sort.clone()), args), 0)?,
            Form::Compound(labels, parts) => {
                let parts =
                    parts.iter().enumerate().map(|(index, part)| self.value(part, &place.label(labels, index), args));
                compound(labels, parts.collect::<Option<_>>()?)
            }
            Form::Set { keys, .. } => {
                let mut members = Vec::new();
                for (index, key) in keys.iter().enumerate() {
                    for scalars in self.members(keys, index, &place, args) {
                        members.push(self.key(key, &mut scalars.into_iter())?);
                    }
                }
                Value::set(members)
            }
            Form::Function { keys, domain, range, .. } => {
                let mut pairs = Vec::new();
                for (index, key) in keys.iter().enumerate() {
                    let arguments = match domain {
                        Domain::Stored => self.members(keys, index, &place, args),
                        Domain::Range(first, last) => self
                            .range(self.evaluate(first)?, self.evaluate(last)?)?
                            .into_iter()
                            .map(|it| vec![it])
                            .collect(),
                        Domain::Fixed(formulas) => {
                            let mut evaluator = Evaluator::new(self.structure, []);
                            let is_within =
                                |it: &Vec<i128>| evaluator.value_at(&formulas[index], &key.placeholders(), it) == Ok(1);
                            self.candidates(key).filter(is_within).collect_vec()
                        }
                    };
                    for scalars in arguments {
                        let result = self.value(range, &place.range(keys, index), &[args, &scalars].concat())?;
                        pairs.push((self.key(key, &mut scalars.into_iter())?, result));
                    }
                }
                Value::function(pairs)
            }
            Form::Sequence { slides, items } => {
                let start = if *slides { self.get(&place.start(), args) } else { 0 };
                let positions = self.range(start.saturating_add(1), self.get(&place.end(), args))?.into_iter();
                let items = positions.map(|position| self.value(items, &place.item(), &[args, &[position]].concat()));
                Value::tuple(items.collect::<Option<Vec<_>>>()?)
            }
        })
    }
}
