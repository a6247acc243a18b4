//! Equality. Whether values of different kinds are equal is unspecified, but records, tuples and sequences are functions.

use induct_logic::{Sort, Term};
use itertools::Itertools;

use crate::encode::model::numbers::{self, at_most, less, minus, number, plus};
use crate::encode::model::shape::Labels;
use crate::encode::model::signature::{Scalar, as_text, converted_text, text_in};
use crate::encode::model::symbolic::{Data, Encoder, Sequence, Set, Value};
use crate::encode::model::truth::Truth;

fn as_atom(data: &Data) -> Option<&Term> {
    match data {
        Data::Scalar(term) if Scalar::of(term.sort()) == Scalar::Atom => Some(term),
        _ => None,
    }
}

fn equal_texts(one: &Term, other: &Term) -> Term {
    match (as_text(one), as_text(other)) {
        (_, Some(text)) => text_in(one.sort(), text).map_or(Term::bool(false), |text| one.equals(&text)),
        (Some(_), None) => equal_texts(other, one),
        (None, None) => {
            let (fits, same) = converted_text(other, one.sort());
            Term::and([fits, one.equals(&same)])
        }
    }
}

impl Encoder {
    pub fn equal(&mut self, one: &Value, other: &Value) -> Truth {
        self.within_limits(Truth::unspecified, |encoder| {
            encoder.test(one, |encoder, one| encoder.test(other, |encoder, other| encoder.equal_data(one, other)))
        })
    }

    fn equal_data(&mut self, one: &Data, other: &Data) -> Truth {
        match (one, other) {
            (Data::Scalar(left), Data::Scalar(right)) if Scalar::of(left.sort()) == Scalar::of(right.sort()) => {
                let equation = match Scalar::of(left.sort()) {
                    Scalar::Number => numbers::equal(left, right),
                    Scalar::Text => equal_texts(left, right),
                    Scalar::Atom if !self.signature.unify(left.sort(), right.sort()) => return Truth::unspecified(),
                    Scalar::Atom | Scalar::Bool => left.equals(right),
                };
                Truth::Exact(self.simplified(&equation))
            }
            _ if as_atom(other).is_some() => self.equal_data(other, one),
            (Data::Scalar(atom), _) if as_atom(one).is_some() => {
                let (is_like, seen) = self.atom_like(atom, other);
                Truth::Exact(is_like).and(&self.equal_data(&seen, other))
            }
            (Data::Set(left), Data::Set(right)) => self.equal_sets(left, right),
            (Data::Scalar(_) | Data::Set(_), _) | (_, Data::Scalar(_) | Data::Set(_)) => Truth::unspecified(),
            (Data::Compound(labels, parts), Data::Compound(others, rest)) if labels == others => {
                Truth::junction(true, parts.iter().zip(rest).map(|(one, other)| self.equal(one, other)).collect_vec())
            }
            (Data::Compound(Labels::Record(_), _), Data::Compound(Labels::Record(_), _))
            | (Data::Compound(Labels::Tuple(_), _), Data::Compound(Labels::Tuple(_), _)) => Truth::constant(false),
            (Data::Sequence(sequence), Data::Compound(Labels::Tuple(_), items))
            | (Data::Compound(Labels::Tuple(_), items), Data::Sequence(sequence)) => self.has_items(sequence, items),
            (Data::Sequence(left), Data::Sequence(right)) => self.equal_sequences(left, right),
            _ => self.equal_functions(one, other),
        }
    }

    /// Where an atom is of the kind of `other`, and what it is there.
    fn atom_like(&mut self, atom: &Term, other: &Data) -> (Term, Data) {
        match other {
            Data::Scalar(term) => {
                let (is_like, scalar) = self.atom_as_scalar(atom, Scalar::of(term.sort()));
                (is_like, Data::Scalar(scalar))
            }
            Data::Compound(labels, _) => self.atom_as_compound(atom, labels),
            Data::Set(_) => (Term::bool(true), Data::Set(self.atom_as_set(atom))),
            Data::Function(_) => {
                let (is_like, function) = self.atom_as_function(atom);
                (is_like, Data::Function(function))
            }
            Data::Sequence(_) => {
                let (is_like, sequence) = self.atom_as_sequence(atom);
                (is_like, Data::Sequence(sequence))
            }
        }
    }

    pub(super) fn equal_sets(&mut self, one: &Set, other: &Set) -> Truth {
        self.included(one, other).and(&self.included(other, one))
    }

    fn has_items(&mut self, sequence: &Sequence, items: &[Value]) -> Truth {
        if items.is_empty() {
            // In this form, its negation is what `Head` and `Tail` need.
            return Truth::Exact(self.simplified(&less(&sequence.start, &sequence.end)).negated());
        }
        let has_length = numbers::equal(&minus(&sequence.end, &sequence.start), &number(items.len() as i64));
        let mut parts = vec![Truth::Exact(has_length)];
        for (item, index) in items.iter().zip(1..) {
            let own = (sequence.at)(self, &plus(&sequence.start, &number(index)));
            parts.push(self.equal(&own, item));
        }
        Truth::junction(true, parts)
    }

    /// Only the items count, and not where the windows are.
    fn equal_sequences(&mut self, one: &Sequence, other: &Sequence) -> Truth {
        let are_as_long = numbers::equal(&minus(&one.end, &one.start), &minus(&other.end, &other.start));
        let vars = self.fresh_vars("i", &[Sort::int()]);
        let position = Term::var(&vars[0]);
        let is_within = Term::and([less(&one.start, &position), at_most(&position, &one.end)]);
        let agree = self.knowing(&is_within, |encoder| {
            let own = (one.at)(encoder, &position);
            let others = (other.at)(encoder, &plus(&minus(&position, &one.start), &other.start));
            encoder.equal(&own, &others)
        });
        Truth::Exact(are_as_long).and(&Truth::Exact(is_within).implies(&agree).quantified(true, &vars))
    }

    /// What a function gives outside its domain means nothing. That is looked at only if the domains differ, and then the
    /// whole is not true, and is rightly false.
    fn equal_functions(&mut self, one: &Data, other: &Data) -> Truth {
        let (Some((_, one)), Some((_, other))) = (self.as_function(one), self.as_function(other)) else {
            return Truth::unspecified();
        };
        let agree = self.quantify(true, &one.domain, "x", &mut |encoder, key| {
            let own = (one.at)(encoder, key);
            let others = (other.at)(encoder, key);
            encoder.equal(&own, &others)
        });
        self.equal_sets(&one.domain, &other.domain).and(&agree)
    }
}
