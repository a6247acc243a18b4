//! Reading a value from the symbols of its shape, and writing one to them.

use std::rc::Rc;

use induct_logic::{Definition, Sort, Symbol, SymbolKind, Term, Var};
use itertools::Itertools;

use super::sets::terms;
use super::values::element;
use crate::encode::model::layout::Place;
use crate::encode::model::numbers::{at_most, less, minus, number};
use crate::encode::model::shape::{Domain, Form, Key, Shape};
use crate::encode::model::signature::{Scalar, only_value};
use crate::encode::model::symbolic::{Data, Encoder, Function, Sequence, Set, SetKind, Value};
use crate::encode::model::truth::Truth;

fn at(symbol: &Symbol, args: &[Term]) -> Term {
    Term::app(symbol, args.iter().cloned())
}

fn finite_if(condition: &Term) -> Truth {
    Truth::of(condition.clone(), Term::bool(false))
}

fn stored_set(keys: &[Key], finite: Truth, place: &Place, args: &[Term]) -> Set {
    let part = |(position, key): (usize, &Key)| {
        (key.clone(), at(&place.members(keys, position), &[args, &terms(&key.placeholders())].concat()))
    };
    Rc::new(SetKind::Described(keys.iter().enumerate().map(part).collect(), finite))
}

fn domain_of(keys: &[Key], finite: &Term, domain: &Domain, place: &Place, args: &[Term]) -> Set {
    match domain {
        Domain::Range(first, last) => Rc::new(SetKind::Numbers(Some(first.clone()), Some(last.clone()))),
        Domain::Fixed(formulas) => {
            Rc::new(SetKind::Described(keys.iter().cloned().zip(formulas.clone()).collect(), finite_if(finite)))
        }
        Domain::Stored => stored_set(keys, finite_if(finite), place, args),
    }
}

/// Where the value at `place` has each form.
fn guards(shape: &Shape, place: &Place, args: &[Term]) -> Vec<Term> {
    match place.tag(shape) {
        Some(tag) => {
            (0..shape.0.len()).map(|form| at(&tag, args).equals(&Term::literal(tag.sort(), form as i128))).collect()
        }
        None => vec![Term::bool(true)],
    }
}

/// The definitions of one write, which give the symbols their next values.
struct Writing<'w> {
    vars: Vec<Var>,
    definitions: &'w mut Vec<Definition>,
}

impl Writing<'_> {
    fn define(&mut self, symbol: Symbol, more: &[Var], body: Term) {
        self.definitions.push(Definition { symbol: symbol.at(1), params: [&self.vars[..], more].concat(), body });
    }

    fn under(&mut self, more: &[Var]) -> Writing<'_> {
        Writing { vars: [&self.vars[..], more].concat(), definitions: self.definitions }
    }
}

impl Encoder {
    pub fn read(&self, shape: &Shape, place: &Place, args: &[Term]) -> Value {
        if shape.0.is_empty() {
            return Value::unspecified();
        }
        let forms =
            shape.0.iter().enumerate().map(|(position, form)| self.read_form(form, place.form(shape, position), args));
        Value { defined: Term::bool(true), cases: guards(shape, place, args).into_iter().zip(forms).collect() }
    }

    fn read_form(&self, form: &Form, place: Place, args: &[Term]) -> Data {
        let own_args = args.to_vec();
        match form.clone() {
            Form::Scalar(sort) => Data::Scalar(only_value(&sort).unwrap_or_else(|| at(&place.symbol(sort), args))),
            Form::Compound(labels, parts) => {
                let parts = parts
                    .iter()
                    .enumerate()
                    .map(|(position, part)| self.read(part, &place.label(&labels, position), args));
                Data::Compound(labels.clone(), parts.collect())
            }
            Form::Set { keys, finite } => {
                let finite = match place.is_finite() {
                    Some(is_finite) => Truth::Exact(Term::or([finite, at(&is_finite, args)])),
                    None => finite_if(&finite),
                };
                Data::Set(stored_set(&keys, finite, &place, args))
            }
            Form::Function { keys, finite, domain, range } => {
                let domain = domain_of(&keys, &finite, &domain, &place, args);
                let lookup = move |encoder: &mut Encoder, argument: &Value| {
                    let argument = encoder.flattened(argument);
                    encoder.map(&argument, |encoder, data| {
                        let mut result = Value::unspecified();
                        for (position, key) in keys.iter().enumerate() {
                            let Some((fits, scalars)) = encoder.as_key(data, key) else { continue };
                            let own = encoder.read(
                                &range,
                                &place.range(&keys, position),
                                &[&own_args[..], &scalars].concat(),
                            );
                            result = encoder.choice(&encoder.simplified(&fits), &own, &result);
                        }
                        result
                    })
                };
                Data::Function(Function { domain, at: Rc::new(lookup) })
            }
            Form::Sequence { slides, items } => {
                let start = if slides { at(&place.start(), args) } else { number(0) };
                let end = at(&place.end(), args);
                let lookup = move |encoder: &mut Encoder, position: &Term| {
                    encoder.read(&items, &place.item(), &[&own_args[..], std::slice::from_ref(position)].concat())
                };
                Data::Sequence(Sequence { start, end, at: Rc::new(lookup) })
            }
        }
    }

    /// Where every sequence in a value passes a test of its start and its length.
    pub fn each_window(&mut self, value: &Value, test: &impl Fn(&Term, &Term) -> Term) -> Term {
        let mut parts = Vec::new();
        for (guard, data) in &value.cases {
            let mut own = Vec::new();
            if let Data::Sequence(Sequence { start, end, .. }) = data {
                own.push(test(start, &minus(end, start)));
            }
            if let Data::Compound(_, fields) = data {
                own.extend(fields.iter().map(|field| self.each_window(field, test)).collect_vec());
            } else if !matches!(data, Data::Scalar(_))
                && let Some((_, function)) = self.as_function(data)
            {
                let inner = self.quantify(true, &function.domain, "x", &mut |encoder, key| {
                    let result = (function.at)(encoder, key);
                    Truth::Exact(encoder.each_window(&result, test))
                });
                own.push(inner.yes());
            }
            parts.push(guard.implies(&Term::and(own)));
        }
        Term::and(parts)
    }

    /// Where the symbols that a value was read from describe one: no sequence has a negative length.
    pub fn well_formed(&mut self, value: &Value) -> Term {
        self.each_window(value, &|_, length| at_most(&number(0), length))
    }

    /// Where a value is specified and has the shape.
    pub fn has_shape(&mut self, value: &Value, shape: &Shape) -> Term {
        self.write(value, shape, &Place::new("unused", SymbolKind::Local, Vec::new()), &mut Vec::new())
    }

    /// Defines the next values of the symbols at `place`. Returns where they then read as `value`.
    pub fn write(&mut self, value: &Value, shape: &Shape, place: &Place, definitions: &mut Vec<Definition>) -> Term {
        self.write_value(value, shape, place, &mut Writing { vars: Vec::new(), definitions })
    }

    /// The position of the form that a datum is kept in, and the datum as that form wants it.
    fn placed(&mut self, data: &Data, shape: &Shape) -> Option<(usize, Data)> {
        if let Some(position) = shape.0.iter().position(|form| matches!(form, Form::Sequence { .. }))
            && !matches!(data, Data::Scalar(_))
            && let Some((_, sequence)) = self.as_sequence(data)
        {
            return Some((position, Data::Sequence(sequence)));
        }
        let position = shape.0.iter().position(|form| match (form, data) {
            (Form::Scalar(sort), Data::Scalar(term)) => Scalar::of(sort) == Scalar::of(term.sort()),
            (Form::Compound(labels, _), Data::Compound(own, _)) => labels == own,
            _ => matches!((form, data), (Form::Set { .. }, Data::Set(_)) | (Form::Function { .. }, Data::Function(_))),
        });
        Some((position?, data.clone()))
    }

    fn write_value(&mut self, value: &Value, shape: &Shape, place: &Place, writing: &mut Writing) -> Term {
        let mut fits = vec![self.simplified(&value.defined)];
        let mut by_form: Vec<Option<(Term, Data)>> = vec![None; shape.0.len()];
        for (guard, data) in &value.cases {
            let Some((position, data)) = self.placed(data, shape) else {
                fits.push(guard.negated());
                continue;
            };
            by_form[position] = match by_form[position].take() {
                None => Some((guard.clone(), data)),
                Some((others, known)) => {
                    self.merged(guard, &data, &known).map(|it| (Term::or([others, guard.clone()]), it))
                }
            };
        }
        let mut tags = Vec::new();
        for (position, case) in by_form.into_iter().enumerate() {
            let Some((guard, data)) = case else { continue };
            let inner = place.form(shape, position);
            let own = self.knowing(&guard, |encoder| encoder.write_data(&data, &shape.0[position], &inner, writing));
            fits.push(guard.implies(&own));
            tags.push((guard, position as i128));
        }
        if let (Some(tag), Some((_, last))) = (place.tag(shape), tags.pop()) {
            let form = |position| Term::literal(tag.sort(), position);
            let body = tags.iter().rfold(form(last), |rest, (guard, position)| guard.ite(&form(*position), &rest));
            writing.define(tag, &[], body);
        }
        Term::and(fits)
    }

    fn write_set(&mut self, set: &Set, keys: &[Key], place: &Place, writing: &mut Writing) -> Term {
        let mut fits = vec![self.has_keys(set, keys)];
        for (position, key) in keys.iter().enumerate() {
            let vars = self.fresh_vars("x", &key.sorts());
            let is_member = self.contains(set, &element(key, &terms(&vars)));
            fits.push(Term::forall(&vars, is_member.decided()));
            writing.define(place.members(keys, position), &vars, is_member.yes());
        }
        Term::and(fits)
    }

    fn is_finite_if(&mut self, set: &Set, condition: &Term) -> Term {
        let finite = self.finiteness(set).yes();
        condition.implies(&self.knowing(condition, |encoder| encoder.simplified(&finite)))
    }

    fn write_data(&mut self, data: &Data, form: &Form, place: &Place, writing: &mut Writing) -> Term {
        let mut fits = Vec::new();
        match (data, form) {
            (Data::Scalar(term), Form::Scalar(sort)) => {
                let Some((is_of_sort, term)) = self.as_scalar(term, sort) else { return Term::bool(false) };
                fits.push(is_of_sort);
                if only_value(sort).is_none() {
                    writing.define(place.symbol(sort.clone()), &[], term);
                }
            }
            (Data::Compound(labels, parts), Form::Compound(_, shapes)) => {
                for (position, (part, shape)) in parts.iter().zip(shapes).enumerate() {
                    fits.push(self.write_value(part, shape, &place.label(labels, position), writing));
                }
            }
            (Data::Set(set), Form::Set { keys, finite }) => {
                fits.extend([self.write_set(set, keys, place, writing), self.is_finite_if(set, finite)]);
            }
            (Data::Function(function), Form::Function { keys, finite, domain, range }) => {
                fits.push(self.is_finite_if(&function.domain, finite));
                fits.push(match domain {
                    Domain::Stored => self.write_set(&function.domain, keys, place, writing),
                    _ => self.equal_sets(&function.domain, &domain_of(keys, finite, domain, place, &[])).yes(),
                });
                for (position, key) in keys.iter().enumerate() {
                    let vars = self.fresh_vars("x", &key.sorts());
                    let argument = element(key, &terms(&vars));
                    let is_within = self.contains(&function.domain, &argument).maybe();
                    let own = self.knowing(&is_within, |encoder| {
                        let result = (function.at)(encoder, &argument);
                        encoder.write_value(&result, range, &place.range(keys, position), &mut writing.under(&vars))
                    });
                    fits.push(Term::forall(&vars, is_within.implies(&own)));
                }
            }
            (Data::Sequence(sequence), Form::Sequence { slides, items }) => {
                if *slides {
                    writing.define(place.start(), &[], sequence.start.clone());
                } else {
                    fits.push(sequence.start.equals(&number(0)));
                }
                writing.define(place.end(), &[], sequence.end.clone());
                let vars = self.fresh_vars("i", &[Sort::int()]);
                let position = Term::var(&vars[0]);
                let is_within = Term::and([less(&sequence.start, &position), at_most(&position, &sequence.end)]);
                let own = self.knowing(&is_within, |encoder| {
                    let item = (sequence.at)(encoder, &position);
                    encoder.write_value(&item, items, &place.item(), &mut writing.under(&vars))
                });
                fits.push(Term::forall(&vars, is_within.implies(&own)));
            }
            _ => return Term::bool(false),
        }
        Term::and(fits)
    }
}
