//! An automaton in the [encoding](Encoder) that tells shards of different models apart.

use induct_core::Encoder;

use crate::automaton::{Automaton, Claim, Rule};
use crate::formula::{Formula, Linear, Var};

impl Automaton {
    /// Writes all that its verdicts depend on, and the names by which a report tells of them.
    pub fn encode(&self, encoder: &mut Encoder) {
        let Self {
            parameters,
            shared,
            locations,
            receives,
            assumptions,
            inits,
            rules,
            fairness,
            invariants,
            specifications,
            places: _,
            warnings: _,
        } = self;
        for names in [parameters, shared, locations] {
            encoder.list(names, |encoder, name| encoder.text(name));
        }
        encoder.list(receives, |encoder, (name, bound)| {
            encoder.text(name);
            linear(encoder, bound);
        });
        for formulas in [assumptions, inits, fairness] {
            encoder.list(formulas, formula);
        }
        encoder.list(rules, rule);
        encoder.list(invariants, claim);
        encoder.list(specifications, claim);
    }
}

fn rule(encoder: &mut Encoder, rule: &Rule) {
    let Rule { label, span: _, from, to, guard_text: _, guard, increments } = rule;
    encoder.text(label);
    encoder.count(*from);
    encoder.count(*to);
    formula(encoder, guard);
    encoder.list(increments.iter().copied(), Encoder::value);
}

fn claim(encoder: &mut Encoder, claim: &Claim) {
    let Claim { name, span: _, formula: claimed } = claim;
    encoder.text(name);
    formula(encoder, claimed);
}

fn formula(encoder: &mut Encoder, whole: &Formula) {
    match whole {
        Formula::Atom(expression) => {
            encoder.tag(0);
            linear(encoder, expression);
        }
        Formula::At(location, sign) => {
            encoder.tag(1);
            encoder.count(*location);
            encoder.tag(u8::from(*sign));
        }
        Formula::And(_) => encoder.tag(2),
        Formula::Or(_) => encoder.tag(3),
        Formula::All(_) => encoder.tag(4),
        Formula::Some(_) => encoder.tag(5),
        // The number of parts tells whether there is a first.
        Formula::Until(..) => encoder.tag(6),
        Formula::Release(..) => encoder.tag(7),
    }
    encoder.list(whole.parts(), formula);
}

fn linear(encoder: &mut Encoder, linear: &Linear) {
    let Linear { coefficients, constant } = linear;
    encoder.list(coefficients, |encoder, (var, coefficient)| {
        let (kind, position) = match *var {
            Var::Parameter(position) => (0, position),
            Var::Shared(position) => (1, position),
            Var::Location(position) => (2, position),
            Var::Received(position) => (3, position),
            Var::ReceivedNext(position) => (4, position),
            Var::Local(position) => (5, position),
        };
        encoder.tag(kind);
        encoder.count(position);
        encoder.value(*coefficient);
    });
    encoder.value(*constant);
}
