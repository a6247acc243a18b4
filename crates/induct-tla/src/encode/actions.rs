//! A branch as guards, definitions and assertions.

use induct_logic::{Action, Assertion, Definition, Guard, Sort, SortKind, Span, Symbol, SymbolKind, Term};
use itertools::Itertools;

use super::model::layout::Place;
use super::model::shape::Shape;
use super::model::symbolic::{Data, Encoder, Env, Value};
use crate::claims::branches::{Branch, Item, keeps};
use crate::expr::{Expr, Slot};

/// A constant or a variable, and how it is kept.
#[derive(Clone, Debug)]
pub(crate) struct Stored {
    pub slot: Slot,
    pub shape: Shape,
    pub place: Place,
}

/// A branch that has been run. The encoder then has the new values, and knows the guards.
pub(super) struct Outcome {
    pub action: Action,
    /// The variables that it may change, each with its value and the place that gives it that.
    pub values: Vec<(usize, Value, Span)>,
}

/// A claim at the point that `action` has come to.
pub(super) fn assertion(action: &Action, name: String, span: &Span, claim: Term) -> Assertion {
    let guards_before = action.guards.len();
    Assertion { name, label: None, span: span.clone(), claim, branches: Vec::new(), guards_before, waypoints_before: 0 }
}

impl Outcome {
    pub fn require(&mut self, name: String, span: &Span, claim: Term) {
        if claim.as_bool() != Some(true) {
            self.action.assertions.push(assertion(&self.action, name, span, claim));
        }
    }
}

impl Encoder {
    fn assume(&mut self, outcome: &mut Outcome, span: &Span, formula: &Term) {
        self.learn(formula);
        outcome
            .action
            .guards
            .extend(formula.conjuncts().into_iter().map(|formula| Guard { formula, span: span.clone() }));
    }

    /// Any member of a set, in symbols of the step's own.
    fn some_member(&mut self, name: &str, set: &Expr, env: &Env, outcome: &mut Outcome) -> Value {
        let members = self.set(set, env);
        let (shape, fit) = self.shape_of_members(&members);
        outcome.require(format!("the set from which `{name}` is taken is specified"), set.span(), fit);
        let place = Place::new(self.fresh_name(name), SymbolKind::Local, Vec::new());
        let symbols = place.leaves(&shape).into_iter().map(|leaf| leaf.symbol);
        outcome.action.params.extend(symbols.filter(|symbol| symbol.domain().is_empty()));
        let value = self.read(&shape, &place, &[]);
        // No value has no form, so the set is empty.
        let is_member = if shape.0.is_empty() { Term::bool(false) } else { self.contains(&members, &value).maybe() };
        let is_well_formed = self.well_formed(&value);
        self.assume(outcome, set.span(), &Term::and([is_well_formed, is_member]));
        // A quantifier over sets ranges over atoms, and may need this set as its witness. Every value is some atom.
        if self.signature.quantifies_over_sets && matches!(value.plain(), Some(Data::Set(_))) {
            let same = Symbol::new(self.fresh_name(name), SymbolKind::Local, Vec::new(), self.signature.atoms("set"));
            let is_same = self.equal(&Value::scalar(same.of(&[])), &value).maybe();
            self.assume(outcome, set.span(), &is_same);
        }
        value
    }

    /// A later guard sees the value itself and not what is stored of it. So an unspecified one cannot hide the step.
    pub(super) fn run(&mut self, branch: &Branch, name: &str) -> Outcome {
        let mut outcome = Outcome { action: Action::skip(name, branch.span.clone()), values: Vec::new() };
        let mut env = Env::default();
        for item in &branch.items {
            let (slot, value, span) = match item {
                Item::Prefer(_) => continue,
                Item::Guard(formula) => {
                    let may_hold = self.truth(formula, &env).maybe();
                    self.assume(&mut outcome, formula.span(), &may_hold);
                    continue;
                }
                Item::Require(formula) => {
                    let holds = self.truth(formula, &env).yes();
                    outcome.require("some arm of this `CASE` is true".to_owned(), formula.span(), holds);
                    continue;
                }
                Item::Pick(binder, set) => {
                    env = env.with(binder, &self.some_member(&binder.name, set, &env, &mut outcome));
                    continue;
                }
                Item::Assign(slot, value) => (*slot, self.value(value, &env), value.span()),
                Item::Choose(slot, set) => {
                    let name = self.declarations.of(*slot).name.clone();
                    (*slot, self.some_member(&name, set, &env, &mut outcome), set.span())
                }
                Item::Any(slot) => {
                    let name = self.declarations.of(*slot).name.clone();
                    let sort = self.signature.atoms(&name);
                    let any = Symbol::new(self.fresh_name(&name), SymbolKind::Local, Vec::new(), sort);
                    (*slot, Value::scalar(any.of(&[])), &branch.span)
                }
            };
            let is_kept = matches!(item, Item::Assign(_, value) if keeps(slot, value));
            if let (Slot::Now(variable) | Slot::Next(variable), false) = (slot, is_kept) {
                outcome.values.push((variable, value.clone(), span.clone()));
            }
            self.slots.insert(slot, value);
        }
        outcome
    }

    /// Writes the values that a branch gives, and asserts that nothing is lost by that.
    pub(super) fn store(&mut self, outcome: &mut Outcome, variables: &[Stored]) {
        for (variable, value, span) in std::mem::take(&mut outcome.values) {
            let Some(Stored { shape, place, .. }) = variables.iter().find(|it| it.slot == Slot::Now(variable)) else {
                continue;
            };
            let mut definitions = Vec::new();
            let fits = self.write(&value, shape, place, &mut definitions);
            let name = &self.declarations.variables[variable].name;
            outcome.require(format!("the value that `{name}` gets is specified"), &span, fits);
            definitions.retain(|it| it.body != it.symbol.at(0).of(&it.params));
            outcome.action.modifies.extend(definitions.iter().map(|definition| definition.symbol.at(0)));
            outcome.action.definitions.extend(definitions);
        }
    }
}

/// One action that does what one of `ways` does, and the condition under which it takes each.
pub(super) fn one_of(mut ways: Vec<Action>, span: &Span) -> (Action, Vec<Term>) {
    if ways.len() == 1 {
        return (ways.swap_remove(0), vec![Term::bool(true)]);
    }
    let names = (0..ways.len()).map(|way| format!("way{way}")).collect();
    let sort = Sort::new(format!("{} ways", ways.len()), SortKind::Enumerated(names));
    let chosen = Symbol::new("way#", SymbolKind::Local, Vec::new(), sort.clone()).of(&[]);
    let conditions = (0..ways.len()).map(|way| chosen.equals(&Term::literal(&sort, way as i128))).collect_vec();
    let mut action = Action::skip("Init", span.clone());
    for (way, is_taken) in ways.into_iter().zip(&conditions) {
        let earlier = action.guards.len();
        let assertions = way.assertions.into_iter();
        let assertions = assertions.map(|it| Assertion {
            claim: is_taken.implies(&it.claim),
            guards_before: earlier + it.guards_before,
            ..it
        });
        action.assertions.extend(assertions);
        action.guards.extend(way.guards.into_iter().map(|it| Guard { formula: is_taken.implies(&it.formula), ..it }));
        action.modifies.extend(way.modifies);
        for definition in way.definitions {
            match action.definitions.iter_mut().find(|known| known.symbol == definition.symbol) {
                Some(Definition { params, body, .. }) => {
                    *body = is_taken.ite(&definition.apply(&params.iter().map(Term::var).collect_vec()), body);
                }
                None => action.definitions.push(definition),
            }
        }
    }
    (action, conditions)
}
