//! The shape of a value, and of the members of a set.

use induct_logic::{Sort, SymbolKind, Term};
use itertools::Itertools;

use super::sets::terms;
use super::values::element;
use crate::encode::model::numbers::{at_most, less};
use crate::encode::model::shape::{Domain, Form, Key, Shape, join_keys};
use crate::encode::model::signature::Scalar;
use crate::encode::model::symbolic::{Data, Encoder, Member, Set, SetKind, Value};
use crate::encode::model::truth::quantified;

fn is_rigid(term: &Term) -> bool {
    !term.mentions(|symbol| symbol.kind() != SymbolKind::Rigid)
}

fn is_constant(term: &Term) -> bool {
    is_rigid(term) && term.free_vars().is_empty()
}

impl Encoder {
    /// This is a guess. That a value has it is proved where the value is stored.
    pub fn shape_of(&mut self, value: &Value) -> Shape {
        let mut shape = Shape::default();
        for (guard, data) in &value.cases {
            let form = self.within_limits(|| None, |it| Some(it.knowing(guard, |it| it.form_of(data))));
            shape.join(&Shape(form.into_iter().collect()), &mut self.signature);
        }
        shape
    }

    fn form_of(&mut self, data: &Data) -> Form {
        match data {
            Data::Scalar(term) => Form::Scalar(term.sort().clone()),
            Data::Compound(labels, parts) => {
                Form::Compound(labels.clone(), parts.iter().map(|part| self.shape_of(part)).collect())
            }
            Data::Set(set) => self.form_of_subsets(set),
            Data::Function(function) => {
                let mut range = Shape::default();
                for Member { condition, value, .. } in self.members(&function.domain, "x") {
                    let result = self.knowing(&condition.maybe(), |it| (function.at)(it, &value));
                    range.join(&self.shape_of(&result), &mut self.signature);
                }
                // It will be stored at the members of its keys, which may be atoms where its own are not.
                for key in self.keys(&function.domain) {
                    let vars = self.fresh_vars("x", &key.sorts());
                    let result = (function.at)(self, &element(&key, &terms(&vars)));
                    range.join(&self.shape_of(&result), &mut self.signature);
                }
                self.form_of_functions(&function.domain, range)
            }
            Data::Sequence(sequence) => {
                let position = Term::var(&self.fresh_vars("i", &[Sort::int()])[0]);
                let is_within = Term::and([less(&sequence.start, &position), at_most(&position, &sequence.end)]);
                let item = self.knowing(&is_within, |it| (sequence.at)(it, &position));
                Form::Sequence { slides: sequence.start.as_literal() != Some(0), items: self.shape_of(&item) }
            }
        }
    }

    fn constant_finiteness(&mut self, set: &Set) -> Term {
        let finite = self.finiteness(set).yes();
        if is_constant(&finite) { finite } else { Term::bool(false) }
    }

    fn form_of_subsets(&mut self, set: &Set) -> Form {
        Form::Set { keys: self.keys(set), finite: self.constant_finiteness(set) }
    }

    fn form_of_functions(&mut self, set: &Set, range: Shape) -> Form {
        let mut keys = self.keys(set);
        let domain = match &**set {
            SetKind::Numbers(Some(first), Some(last)) if is_constant(first) && is_constant(last) => {
                keys = vec![Key::Scalar(Sort::int())];
                Domain::Range(first.clone(), last.clone())
            }
            SetKind::Numbers(Some(first), Some(_)) if first.as_literal() == Some(1) => {
                return Form::Sequence { slides: false, items: range };
            }
            _ => {
                let is_fixed = |(key, formula): &(Key, Term)| {
                    is_rigid(formula) && formula.free_vars().iter().all(|var| key.placeholders().contains(var))
                };
                let (parts, decided) = self.described(set, &keys);
                if decided.as_bool() == Some(true) && parts.iter().all(is_fixed) {
                    Domain::Fixed(parts.into_iter().map(|(_, formula)| formula.canonical()).collect())
                } else {
                    Domain::Stored
                }
            }
        };
        Form::Function { keys, finite: self.constant_finiteness(set), domain, range }
    }

    /// For each key, which of its members are in the set; and where that is specified for all of them.
    pub(super) fn described(&mut self, set: &Set, keys: &[Key]) -> (Vec<(Key, Term)>, Term) {
        let mut parts = Vec::new();
        let mut decided = Vec::new();
        for key in keys {
            let vars = self.fresh_vars("x", &key.sorts());
            let is_member = self.contains(set, &element(key, &terms(&vars)));
            parts.push((key.clone(), is_member.yes().instantiate(&vars, &terms(&key.placeholders()))));
            decided.push(Term::forall(&vars, is_member.decided()));
        }
        (parts, Term::and(decided))
    }

    pub(super) fn keys(&mut self, set: &Set) -> Vec<Key> {
        let mut keys = Vec::new();
        for member in self.members(set, "x") {
            for (_, data) in self.flattened(&member.value).cases {
                let key = self.key_of(&data);
                join_keys(&mut keys, &[key], &mut self.signature);
            }
        }
        keys
    }

    /// Where each member of a set passes a test.
    fn each_member(&mut self, set: &Set, mut test: impl FnMut(&mut Self, &Value) -> Term) -> Term {
        let mut parts = Vec::new();
        for Member { vars, condition, value } in self.members(set, "x") {
            let passes = self.knowing(&condition.maybe(), |encoder| test(encoder, &value));
            parts.push(quantified(true, &vars, condition.maybe().implies(&passes)));
        }
        Term::and(parts)
    }

    /// Where each member of a set is a member of one of the keys.
    pub(super) fn has_keys(&mut self, set: &Set, keys: &[Key]) -> Term {
        self.each_member(set, |encoder, member| {
            let member = encoder.flattened(member);
            let mut parts = vec![encoder.simplified(&member.defined)];
            for (guard, data) in &member.cases {
                parts.push(guard.implies(&Term::or(keys.iter().map(|key| encoder.has_key(data, key)).collect_vec())));
            }
            Term::and(parts)
        })
    }

    fn has_key(&mut self, data: &Data, key: &Key) -> Term {
        match (data, key) {
            (_, Key::Scalar(sort)) if Scalar::of(sort) == Scalar::Atom => Term::bool(true),
            (Data::Compound(labels, parts), Key::Compound(wanted, keys)) if labels == wanted => {
                let fit = parts
                    .iter()
                    .zip(keys)
                    .map(|(part, key)| part.plain().map_or(Term::bool(false), |it| self.has_key(it, key)));
                Term::and(fit.collect_vec())
            }
            _ => self.as_key(data, key).map_or(Term::bool(false), |(fits, _)| fits),
        }
    }

    /// A shape for the members of a set, and where all of them have it.
    pub fn shape_of_members(&mut self, set: &Set) -> (Shape, Term) {
        let only = |form| Shape(vec![form]);
        match &**set {
            SetKind::Intersection(base, _) | SetKind::Difference(base, _) | SetKind::Filter(base, _) => {
                self.shape_of_members(base)
            }
            SetKind::Union(one, other) | SetKind::Choice(_, one, other) => {
                let (mut shape, first) = self.shape_of_members(one);
                let (other_shape, second) = self.shape_of_members(other);
                shape.join(&other_shape, &mut self.signature);
                match &**set {
                    SetKind::Choice(condition, ..) => (shape, self.simplified(condition).ite(&first, &second)),
                    _ => (shape, Term::and([first, second])),
                }
            }
            SetKind::Compounds(labels, factors) => {
                let (parts, fit): (Vec<_>, Vec<_>) = factors.iter().map(|factor| self.shape_of_members(factor)).unzip();
                (only(Form::Compound(labels.clone(), parts)), Term::and(fit))
            }
            SetKind::Subsets(whole) => {
                let keys = self.keys(whole);
                (only(self.form_of_subsets(whole)), self.has_keys(whole, &keys))
            }
            SetKind::Functions(domain, range) => {
                let (range, fit) = self.shape_of_members(range);
                let keys = self.keys(domain);
                (only(self.form_of_functions(domain, range)), Term::and([fit, self.has_keys(domain, &keys)]))
            }
            SetKind::Sequences(items) => {
                let (items, fit) = self.shape_of_members(items);
                (only(Form::Sequence { slides: false, items }), fit)
            }
            _ => {
                let mut shape = Shape::default();
                for member in self.members(set, "x") {
                    shape.join(&self.shape_of(&member.value), &mut self.signature);
                }
                let fit = self.each_member(set, |encoder, member| encoder.has_shape(member, &shape));
                (shape, fit)
            }
        }
    }
}
