//! Sets: whether a value is in one, and what its members are.

use std::rc::Rc;

use induct_logic::{Sort, Term, Var};
use itertools::Itertools;

use super::values::{chosen_set, element};
use crate::encode::model::layout::is_start;
use crate::encode::model::numbers::{at_most, less, minus, number, subtracted};
use crate::encode::model::shape::{Key, Labels};
use crate::encode::model::signature::{MEMBER, Scalar};
use crate::encode::model::symbolic::{Data, Encoder, Member, Set, SetKind, Value};
use crate::encode::model::truth::Truth;

/// A range of so few numerals is gone through, and needs no quantifier.
const FEW: i128 = 4;
const MAX_MEMBER_LISTS: usize = 10_000;

pub(super) fn terms(vars: &[Var]) -> Vec<Term> {
    vars.iter().map(Term::var).collect()
}

fn listed(value: Value) -> Member {
    Member { vars: Vec::new(), condition: Truth::constant(true), value }
}

fn unknown_members() -> Vec<Member> {
    vec![Member { condition: Truth::unspecified(), ..listed(Value::unspecified()) }]
}

impl Encoder {
    /// Every value is a set, but of a number or a function it is unspecified which.
    pub fn as_set(&mut self, value: &Value) -> Set {
        let unspecified = Rc::new(SetKind::Unspecified);
        let mut set: Option<Set> = None;
        for (guard, data) in value.cases.iter().rev() {
            let own = match data {
                Data::Set(own) => own.clone(),
                Data::Scalar(atom) if Scalar::of(atom.sort()) == Scalar::Atom => self.atom_as_set(atom),
                _ => unspecified.clone(),
            };
            set = Some(set.map_or(own.clone(), |rest| chosen_set(guard, &own, &rest)));
        }
        chosen_set(&self.simplified(&value.defined), set.as_ref().unwrap_or(&unspecified), &unspecified)
    }

    /// Whether `test` holds of all members if `is_universal`, and otherwise of some.
    pub(super) fn quantify(
        &mut self,
        is_universal: bool,
        set: &Set,
        name: &str,
        test: &mut dyn FnMut(&mut Self, &Value) -> Truth,
    ) -> Truth {
        let mut parts = Vec::new();
        for Member { vars, condition, value } in self.members(set, name) {
            let body = self.knowing(&condition.maybe(), |encoder| test(encoder, &value));
            let body = if is_universal { condition.implies(&body) } else { condition.and(&body) };
            parts.push(body.quantified(is_universal, &vars));
        }
        Truth::junction(is_universal, parts)
    }

    pub(super) fn included(&mut self, part: &Set, whole: &Set) -> Truth {
        // What is known here may have gone into `whole`, but the law is true of whatever set that has made of it.
        if let (SetKind::OfAtom(atom), false) = (&**part, matches!(**whole, SetKind::OfAtom(_))) {
            self.note_finite_parts(atom.sort(), whole);
        }
        self.quantify(true, part, "x", &mut |encoder, member| encoder.contains(whole, member))
    }

    /// Every member is among these.
    pub(super) fn members(&mut self, set: &Set, name: &str) -> Vec<Member> {
        let members = self.within_limits(unknown_members, |encoder| encoder.members_of_kind(set, name));
        if members.len() > MAX_MEMBER_LISTS {
            self.refuse("a set that lists so many members", "describe it with a condition");
            return unknown_members();
        }
        members
    }

    fn restricted(&mut self, set: &Set, name: &str, mut test: impl FnMut(&mut Self, &Value) -> Truth) -> Vec<Member> {
        let mut members = self.members(set, name);
        for member in &mut members {
            let passes = self.knowing(&member.condition.maybe(), |encoder| test(encoder, &member.value));
            member.condition = member.condition.and(&passes);
        }
        members.retain(|member| member.condition.no().as_bool() != Some(true));
        members
    }

    /// A sort of atoms has all the values that there are, so it has every member of any set.
    fn atoms_in(&mut self, set: &Set, sort: Sort, name: &str) -> Vec<Member> {
        let vars = self.fresh_vars(name, &[sort]);
        let value = Value::scalar(Term::var(&vars[0]));
        vec![Member { condition: self.contains(set, &value), vars, value }]
    }

    fn members_of_kind(&mut self, set: &Set, name: &str) -> Vec<Member> {
        match &**set {
            SetKind::Unspecified => unknown_members(),
            SetKind::Anything | SetKind::Strings => self.atoms_in(set, self.signature.atoms("value"), name),
            SetKind::Subsets(_) => {
                self.signature.is_stale |= !std::mem::replace(&mut self.signature.quantifies_over_sets, true);
                self.atoms_in(set, self.signature.atoms("set"), name)
            }
            SetKind::Functions(..) | SetKind::Sequences(_) => {
                self.atoms_in(set, self.signature.atoms("function"), name)
            }
            SetKind::OfAtom(atom) => self.atoms_in(set, self.signature.parts_of(atom.sort(), MEMBER), name),
            SetKind::Listed(values) => values.iter().cloned().map(listed).collect(),
            SetKind::Numbers(min, max) => {
                if let Some((first, last)) =
                    min.as_ref().and_then(Term::as_literal).zip(max.as_ref().and_then(Term::as_literal))
                    && last.saturating_sub(first) < FEW
                {
                    return (first..=last).map(|value| listed(Value::scalar(number(value)))).collect();
                }
                // The variable ranges over the positions of a window, so that it is never under a `+`.
                let vars = self.fresh_vars(name, &[Sort::int()]);
                let start = max.as_ref().and_then(|max| subtracted(max, is_start)).unwrap_or_else(|| number(0));
                let value = Value::scalar(minus(&Term::var(&vars[0]), &start));
                vec![Member { condition: self.contains(set, &value), vars, value }]
            }
            SetKind::Described(parts, _) => {
                let mut members = Vec::new();
                for (key, formula) in parts {
                    let vars = self.fresh_vars(name, &key.sorts());
                    let condition = Truth::Exact(formula.instantiate(&key.placeholders(), &terms(&vars)));
                    members.push(Member { value: element(key, &terms(&vars)), vars, condition });
                }
                members
            }
            SetKind::Union(one, other) => {
                self.members(one, name).into_iter().chain(self.members(other, name)).collect()
            }
            SetKind::Intersection(one, other) => self.restricted(one, name, |it, member| it.contains(other, member)),
            SetKind::Difference(one, other) => {
                self.restricted(one, name, |it, member| it.contains(other, member).not())
            }
            SetKind::Filter(base, test) => self.restricted(base, name, |it, member| it.passes(test, member)),
            SetKind::Choice(condition, then, otherwise) => {
                let mut members = self.restricted(then, name, |it, _| Truth::Exact(it.simplified(condition)));
                members
                    .extend(self.restricted(otherwise, name, |it, _| Truth::Exact(it.simplified(condition).negated())));
                members
            }
            SetKind::Image(base, map) => {
                let mut members = self.members(base, &map.binder.name);
                for member in &mut members {
                    member.value = self.knowing(&member.condition.maybe(), |encoder| encoder.call(map, &member.value));
                }
                members
            }
            SetKind::BigUnion(sets) => {
                let mut members = Vec::new();
                for outer in self.members(sets, "s") {
                    let inner = self.knowing(&outer.condition.maybe(), |encoder| {
                        let set = encoder.as_set(&outer.value);
                        encoder.members(&set, name)
                    });
                    members.extend(inner.into_iter().map(|inner| Member {
                        vars: [&outer.vars[..], &inner.vars].concat(),
                        condition: outer.condition.and(&inner.condition),
                        value: inner.value,
                    }));
                }
                members
            }
            SetKind::Compounds(labels, factors) => self.compounds(labels, factors, name),
        }
    }

    fn compounds(&mut self, labels: &Labels, factors: &[Set], name: &str) -> Vec<Member> {
        let factors = factors.iter().map(|factor| self.members(factor, name)).collect_vec();
        let combinations = induct_logic::tuples(factors.iter().map(|members| members.iter().collect()).collect());
        let member = |parts: Vec<&Member>| Member {
            vars: parts.iter().flat_map(|part| part.vars.clone()).collect(),
            condition: Truth::junction(true, parts.iter().map(|part| part.condition.clone())),
            value: Value::of(Data::Compound(labels.clone(), parts.iter().map(|part| part.value.clone()).collect())),
        };
        combinations.take(MAX_MEMBER_LISTS + 1).map(member).collect()
    }

    pub fn contains(&mut self, set: &Set, value: &Value) -> Truth {
        self.within_limits(Truth::unspecified, |encoder| encoder.kind_contains(set, value))
    }

    fn kind_contains(&mut self, set: &Set, value: &Value) -> Truth {
        match &**set {
            SetKind::Unspecified => Truth::unspecified(),
            SetKind::Anything => Truth::constant(true),
            SetKind::Union(one, other) => self.contains(one, value).or(&self.contains(other, value)),
            SetKind::Intersection(one, other) => self.contains(one, value).and(&self.contains(other, value)),
            SetKind::Difference(one, other) => self.contains(one, value).and(&self.contains(other, value).not()),
            SetKind::Choice(condition, then, otherwise) => Truth::choice(
                &self.simplified(condition),
                &self.contains(then, value),
                &self.contains(otherwise, value),
            ),
            SetKind::Filter(base, test) => {
                let is_in_base = self.contains(base, value);
                is_in_base.and(&self.knowing(&is_in_base.maybe(), |encoder| encoder.passes(test, value)))
            }
            SetKind::Listed(_) | SetKind::Image(..) => self.equals_a_member(set, value),
            SetKind::BigUnion(sets) => self.quantify(false, sets, "s", &mut |encoder, member| {
                let member = encoder.as_set(member);
                encoder.contains(&member, value)
            }),
            SetKind::Subsets(whole) => {
                let part = self.as_set(value);
                self.included(&part, whole)
            }
            SetKind::Described(parts, _) => {
                let value = self.flattened(value);
                self.test(&value, |encoder, data| {
                    Truth::junction(
                        false,
                        parts.iter().map(|(key, formula)| encoder.is_described(data, key, formula)).collect_vec(),
                    )
                })
            }
            _ => self.test(value, |encoder, data| encoder.has_datum(set, data)),
        }
    }

    fn equals_a_member(&mut self, set: &Set, value: &Value) -> Truth {
        self.quantify(false, set, "x", &mut |encoder, member| encoder.equal(value, member))
    }

    fn is_described(&mut self, data: &Data, key: &Key, formula: &Term) -> Truth {
        match self.as_key(data, key) {
            Some((fits, scalars)) => {
                Truth::Exact(self.simplified(&Term::and([fits, formula.instantiate(&key.placeholders(), &scalars)])))
            }
            None => {
                let part = SetKind::Described(vec![(key.clone(), formula.clone())], Truth::unspecified());
                self.equals_a_member(&Rc::new(part), &Value::of(data.clone()))
            }
        }
    }

    fn has_datum(&mut self, set: &Set, data: &Data) -> Truth {
        let scalar = if let Data::Scalar(term) = data { Some((Scalar::of(term.sort()), term)) } else { None };
        match (&**set, scalar) {
            (SetKind::Strings, Some((Scalar::Text, _))) => Truth::constant(true),
            (SetKind::Strings, Some((Scalar::Atom, atom))) => Truth::Exact(self.ask("is a string", atom, Sort::BOOL)),
            (SetKind::Numbers(min, max), Some((_, term))) => {
                let Some((is_number, own)) = self.as_scalar(term, &Sort::int()) else { return Truth::unspecified() };
                let bounds = min.iter().map(|min| at_most(min, &own)).chain(max.iter().map(|max| at_most(&own, max)));
                Truth::Exact(self.simplified(&Term::and([is_number].into_iter().chain(bounds))))
            }
            (SetKind::OfAtom(atom), Some((Scalar::Atom, member))) => {
                self.signature.unify(member.sort(), &self.signature.parts_of(atom.sort(), MEMBER));
                let is_member = self.has_member(atom, member);
                Truth::Exact(self.simplified(&is_member))
            }
            (SetKind::OfAtom(_), _) => self.equals_a_member(set, &Value::of(data.clone())),
            (SetKind::Compounds(labels, _), Some((Scalar::Atom, atom))) => {
                let (is_compound, compound) = self.atom_as_compound(atom, labels);
                Truth::Exact(is_compound).and(&self.has_datum(set, &compound))
            }
            (SetKind::Compounds(labels, factors), None) => match data {
                Data::Compound(own, parts) if own == labels => Truth::junction(
                    true,
                    factors.iter().zip(parts).map(|(factor, part)| self.contains(factor, part)).collect_vec(),
                ),
                Data::Compound(own, _) if std::mem::discriminant(own) == std::mem::discriminant(labels) => {
                    Truth::constant(false)
                }
                _ => self.equals_a_member(set, &Value::of(data.clone())),
            },
            (SetKind::Functions(domain, range), _) => {
                let Some((is_function, function)) = self.as_function(data) else { return Truth::unspecified() };
                let is_into = self.quantify(true, &function.domain, "x", &mut |encoder, key| {
                    let result = (function.at)(encoder, key);
                    encoder.contains(range, &result)
                });
                Truth::junction(true, [Truth::Exact(is_function), self.equal_sets(&function.domain, domain), is_into])
            }
            (SetKind::Sequences(items), _) => {
                let Some((is_sequence, sequence)) = self.as_sequence(data) else { return Truth::unspecified() };
                let vars = self.fresh_vars("i", &[Sort::int()]);
                let position = Term::var(&vars[0]);
                let is_within = Term::and([less(&sequence.start, &position), at_most(&position, &sequence.end)]);
                let is_item = self.knowing(&is_within, |encoder| {
                    let item = (sequence.at)(encoder, &position);
                    encoder.contains(items, &item)
                });
                Truth::Exact(is_sequence).and(&Truth::Exact(is_within).implies(&is_item).quantified(true, &vars))
            }
            _ => Truth::unspecified(),
        }
    }
}
