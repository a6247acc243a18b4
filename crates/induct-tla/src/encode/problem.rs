//! An encoded specification, from which the systems of a proof are put together.

use std::sync::Arc;

use induct_logic::{Action, Assertion, Fact, Guard, OrderedSet, Proof, Sort, Symbol, SymbolKind, System, Term};
use itertools::Itertools;

use super::actions::Stored;
use super::model::shape::Form;
use super::model::signature::{IS_FINITE, IS_NUMBER, MEMBER, Signature};
use super::model::symbolic::{Encoder, Ghost};
use crate::Checked;
use crate::concrete::instances::Usage;
use crate::expr::{Declarations, Declared, Slot};

/// Beyond so many, cardinalities are not related in pairs, or in threes.
const MAX_PAIRED: usize = 12;
const MAX_IN_THREES: usize = 6;
/// The invariant on which the encoding of sequences rests.
const WELL_FORMED: &str = "no sequence has a negative length";

/// What a claim asserts of `Init`, and of each action by its position.
pub(crate) type StepClaims = Vec<(Option<usize>, Assertion)>;

#[derive(Debug)]
pub(crate) struct Problem {
    /// It has no invariant and no symbol yet.
    pub system: System,
    /// For each lemma, what it says.
    pub facts: Vec<Checked<Fact>>,
    pub well_formed: Term,
    /// That the constants and the sequences are small enough to show.
    pub small: Term,
    /// For each claim.
    pub of_steps: Vec<Checked<StepClaims>>,
    pub constants: Vec<Stored>,
    pub variables: Vec<Stored>,
    pub ghosts: Vec<Ghost>,
    pub finite_parts: OrderedSet<Term>,
    pub signature: Signature,
    pub strings: Sort,
    pub declarations: Arc<Declarations>,
}

/// A name for the atoms of a sort that TLA+ can read.
pub(crate) fn name_of_atoms(sort: &Sort) -> String {
    let name = sort.name().replace(|it: char| !it.is_ascii_alphanumeric(), "_");
    if name.ends_with(|last: char| last.is_ascii_digit()) { format!("{name}_") } else { name }
}

fn laws_of_counting(ghosts: &[(&Ghost, u32)], is_new: impl Fn(&(&Ghost, u32)) -> bool) -> Vec<Term> {
    let counts = ghosts.iter().filter(|(ghost, _)| ghost.finite.is_some()).take(MAX_PAIRED).copied().collect_vec();
    let is_twice = |one: &(&Ghost, u32), other: &(&Ghost, u32)| {
        std::ptr::eq(one.0, other.0) && one.1 == other.1 && one.0.params.is_empty()
    };
    let mut groups = Vec::new();
    for (position, one) in counts.iter().enumerate() {
        groups.extend(counts.iter().filter(|other| !is_twice(one, other)).map(|other| vec![*one, *other]));
        for other in counts[position..].iter().filter(|other| counts.len() <= MAX_IN_THREES && !is_twice(one, other)) {
            let wholes = counts
                .iter()
                .filter(|whole| whole.0.params.is_empty() && !is_twice(whole, one) && !is_twice(whole, other));
            groups.extend(wholes.map(|whole| vec![*one, *other, *whole]));
        }
    }
    groups.iter().filter(|group| group.iter().any(&is_new)).filter_map(|group| Ghost::laws_between(group)).collect()
}

impl Problem {
    /// A system whose obligations prove the `tried` lemmas, given the `proved` ones, and what the `claims` say of steps.
    pub fn system(&self, claims: &[usize], proved: &[usize], tried: &[usize]) -> System {
        let mut system = self.system.clone();
        for (action, assertion) in claims.iter().filter_map(|claim| self.of_steps[*claim].as_ref().ok()).flatten() {
            action.map_or(&mut system.init, |action| &mut system.actions[action]).assertions.push(assertion.clone());
        }
        for (lemmas, is_proved) in [(tried, false), (proved, true)] {
            for fact in lemmas.iter().filter_map(|lemma| self.facts[*lemma].as_ref().ok()) {
                let invariant = system.add_invariant(fact.clone(), false);
                if is_proved {
                    invariant.property.proof = Proof::Goals(Vec::new());
                }
            }
        }
        if self.well_formed.as_bool() != Some(true) {
            system.add_invariant(
                Fact::unlabelled(WELL_FORMED, system.init.span.clone(), self.well_formed.clone()),
                false,
            );
        }
        let stored = self.constants.iter().chain(&self.variables).flat_map(|it| it.place.leaves(&it.shape));
        system.symbols = stored.map(|leaf| leaf.symbol).collect();
        system.init.modifies.extend(system.symbols.iter().filter(|symbol| symbol.is_mutable()).cloned());
        if mentioned(&system).iter().any(|symbol| symbol.user_name() == IS_FINITE) {
            let laws = self
                .finite_parts
                .iter()
                .map(|law| Fact::unlabelled("finite", self.system.init.span.clone(), law.clone()));
            system.axioms.extend(laws);
        }
        self.add_ghosts(&mut system);
        let mentioned = mentioned(&system);
        system.symbols.extend(self.signature.symbols.iter().filter(|symbol| mentioned.contains(*symbol)).cloned());
        let sorts =
            system.symbols.iter().chain(&mentioned).flat_map(|symbol| symbol.domain().iter().chain([symbol.sort()]));
        system.sorts = sorts.filter(|sort| !sort.is_bool() && !sort.is_number()).unique().cloned().collect();
        system
    }

    /// The ghosts among `symbols`, and those that their sets speak of.
    fn ghosts_in(&self, mut symbols: OrderedSet<Symbol>) -> Vec<&Ghost> {
        let mut live = Vec::new();
        for ghost in self.ghosts.iter().rev() {
            if ghost.symbols().iter().any(|symbol| symbols.contains(symbol)) {
                symbols.extend(ghost.support());
                live.push(ghost);
            }
        }
        if live.iter().any(|ghost| ghost.finite.is_some()) {
            let is_whole = |ghost: &&Ghost| ghost.is_known && ghost.place.kind == SymbolKind::Rigid;
            live.extend(self.ghosts.iter().filter(is_whole));
        }
        live.into_iter().rev().unique_by(|ghost| std::ptr::from_ref(*ghost)).collect()
    }

    /// A law is true of what its ghost stands for, so to assume it rules out no behaviour.
    fn add_ghosts(&self, system: &mut System) {
        let mut lasting = self.ghosts_in(mentioned(system));
        lasting.retain(|ghost| ghost.place.kind != SymbolKind::Local);
        let span = system.init.span.clone();
        let now = lasting.iter().map(|ghost| (*ghost, 0)).collect_vec();
        let laws = lasting.iter().map(|ghost| ghost.law.clone()).chain(laws_of_counting(&now, |_| true));
        system.axioms.extend(laws.map(|law| Fact::unlabelled("CHOOSE or Cardinality", span.clone(), law)));
        system.symbols.extend(lasting.iter().flat_map(|ghost| ghost.symbols()));
        for action in system.actions.iter_mut().chain([&mut system.init]) {
            let mut own = self.ghosts_in(action.terms().flat_map(Term::symbols).collect());
            own.retain(|ghost| ghost.place.kind == SymbolKind::Local);
            let mut laws = own.iter().map(|ghost| ghost.law.clone()).collect_vec();
            let mut related = own.iter().map(|ghost| (*ghost, 0)).chain(now.iter().copied()).collect_vec();
            for ghost in lasting.iter().filter(|ghost| ghost.place.kind == SymbolKind::Mutable) {
                if ghost.support().iter().any(|symbol| action.modifies.contains(symbol)) {
                    action.modifies.extend(ghost.symbols());
                    laws.push(ghost.frame());
                    related.push((ghost, 1));
                }
            }
            laws.extend(laws_of_counting(&related, |(ghost, time)| {
                *time == 1 || ghost.place.kind == SymbolKind::Local
            }));
            assume_first(action, laws);
        }
    }

    /// An encoder in which the constants and the variables have their stored values.
    pub fn encoder(&self) -> Encoder {
        let mut encoder =
            Encoder::new(&self.declarations, self.signature.clone(), &self.strings, &self.system.init.span);
        for Stored { slot, shape, place } in self.constants.iter().chain(&self.variables) {
            let value = encoder.read(shape, place, &[]);
            encoder.slots.insert(*slot, value);
        }
        encoder
    }

    /// The relation that says what the members of atoms of this sort are, if they are used as sets.
    pub fn membership(&self, sort: &Sort) -> Option<&Symbol> {
        self.signature
            .symbols
            .iter()
            .find(|symbol| symbol.user_name() == MEMBER && symbol.domain().get(1) == Some(sort))
    }

    fn usage(&self, sort: &Sort, depth: usize) -> Usage {
        match self.membership(sort) {
            Some(member) if depth > 0 => Usage::Set(Box::new(self.usage(&member.domain()[0], depth - 1))),
            _ if self.signature.symbols.contains(&Signature::question(IS_NUMBER, vec![sort.clone()], Sort::BOOL)) => {
                Usage::Number
            }
            _ => Usage::Element(name_of_atoms(sort)),
        }
    }

    /// For each constant, what it is used as if no assumption describes it.
    pub fn usages(&self) -> Vec<Usage> {
        let usage = |(index, constant): (usize, &Declared)| {
            let stored = self.constants.iter().find(|stored| stored.slot == Slot::Constant(index));
            let of_atoms = self.usage(&self.signature.atoms(&constant.name), 1);
            match stored.and_then(|stored| stored.shape.0.first()) {
                Some(Form::Set { .. }) => Usage::Set(Box::new(of_atoms)),
                _ => of_atoms,
            }
        };
        self.declarations.constants.iter().enumerate().map(usage).collect()
    }
}

fn assume_first(action: &mut Action, laws: Vec<Term>) {
    let guards =
        laws.iter().flat_map(Term::conjuncts).map(|formula| Guard { formula, span: action.span.clone() }).collect_vec();
    for assertion in &mut action.assertions {
        assertion.guards_before += guards.len();
    }
    action.guards.splice(0..0, guards);
}

pub(super) fn mentioned(system: &System) -> OrderedSet<Symbol> {
    let steps = system.actions.iter().chain([&system.init]).flat_map(Action::terms);
    let facts = system.axioms.iter().chain(system.properties().map(|property| &property.fact));
    steps.chain(facts.map(|fact| &fact.formula)).flat_map(Term::symbols).map(|symbol| symbol.at(0)).collect()
}
