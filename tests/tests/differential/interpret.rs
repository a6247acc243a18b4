//! The meaning of a system, by plain enumeration of its states. It uses nothing of induct's.

use std::collections::BTreeSet;

use itertools::Itertools;

use crate::system::{Action, Connective, Formula, Node, Statement, System, Update};

/// A bit for each tuple of each relation, and the pointer.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State(u32, usize);

/// Where an action can lead.
#[derive(Default)]
pub struct Effect {
    pub states: BTreeSet<State>,
    pub fails_assertion: bool,
}

pub struct Instance<'s> {
    system: &'s System,
    size: usize,
    /// Each relation's first bit, and then the number of bits.
    offsets: Vec<usize>,
}

fn binding<T>(bound: &mut Vec<usize>, values: &[usize], work: impl FnOnce(&mut Vec<usize>) -> T) -> T {
    bound.extend(values);
    let result = work(bound);
    bound.truncate(bound.len() - values.len());
    result
}

fn node(node: &Node, state: State, bound: &[usize]) -> usize {
    match node {
        Node::Bound(depth) => bound[*depth],
        Node::Pointer => state.1,
    }
}

impl<'s> Instance<'s> {
    pub fn new(system: &'s System, size: usize) -> Self {
        let bits = |count: usize| system.arities[..count].iter().map(|arity| size.pow(*arity as u32)).sum();
        Self { system, size, offsets: (0..=system.arities.len()).map(bits).collect() }
    }

    fn bit(&self, relation: usize, args: impl Iterator<Item = usize>) -> u32 {
        1 << (self.offsets[relation] + args.fold(0, |index, arg| index * self.size + arg))
    }

    fn tuples(&self, length: usize) -> impl Iterator<Item = Vec<usize>> + use<> {
        vec![0..self.size; length].into_iter().multi_cartesian_product()
    }

    /// Those that satisfy the axiom.
    pub fn states(&self) -> impl Iterator<Item = State> {
        let pointers = 0..if self.system.has_pointer { self.size } else { 1 };
        let all = (0..1 << self.offsets[self.system.arities.len()]).cartesian_product(pointers);
        all.map(|(bits, pointer)| State(bits, pointer)).filter(|state| self.holds(&self.system.axiom, *state))
    }

    pub fn holds(&self, formula: &Formula, state: State) -> bool {
        self.truth(formula, state, &mut Vec::new())
    }

    fn count(&self, formula: &Formula, state: State, bound: &mut Vec<usize>) -> usize {
        (0..self.size).filter(|value| binding(bound, &[*value], |bound| self.truth(formula, state, bound))).count()
    }

    fn truth(&self, formula: &Formula, state: State, bound: &mut Vec<usize>) -> bool {
        match formula {
            Formula::Constant(truth) => *truth,
            Formula::Holds(relation, args) => {
                state.0 & self.bit(*relation, args.iter().map(|arg| node(arg, state, bound))) != 0
            }
            Formula::Equal(left, right) => node(left, state, bound) == node(right, state, bound),
            Formula::Not(inner) => !self.truth(inner, state, bound),
            Formula::Join(connective, sides) => {
                let [left, right] = sides.each_ref().map(|side| self.truth(side, state, bound));
                match connective {
                    Connective::And => left && right,
                    Connective::Or => left || right,
                    Connective::Implies => !left || right,
                    Connective::Iff => left == right,
                }
            }
            Formula::Forall(body) => self.count(body, state, bound) == self.size,
            Formula::Exists(body) => self.count(body, state, bound) > 0,
            Formula::AtLeast(least, body) => self.count(body, state, bound) >= *least,
            Formula::Fewer(sides) => self.count(&sides[0], state, bound) < self.count(&sides[1], state, bound),
            Formula::Closure(step, from, to) => {
                let (mut reached, mut pending) = (Vec::new(), vec![node(from, state, bound)]);
                while let Some(here) = pending.pop() {
                    for next in 0..self.size {
                        if !reached.contains(&next)
                            && binding(bound, &[here, next], |bound| self.truth(step, state, bound))
                        {
                            reached.push(next);
                            pending.push(next);
                        }
                    }
                }
                reached.contains(&node(to, state, bound))
            }
        }
    }

    /// Every value is read in `before`.
    fn update(&self, updates: &[Update], before: State, bound: &mut Vec<usize>) -> Vec<State> {
        let mut states = vec![before];
        for update in updates {
            match update {
                Update::Pointer(value) => {
                    let values =
                        value.map_or(0..=self.size - 1, |it| node(&it, before, bound)..=node(&it, before, bound));
                    states =
                        states.iter().cartesian_product(values).map(|(state, value)| State(state.0, value)).collect();
                }
                Update::Relation(relation, args, value) => {
                    for open in self.tuples(args.iter().filter(|arg| arg.is_none()).count()) {
                        let mut rest = open.iter();
                        let place = args
                            .iter()
                            .map(|arg| arg.map_or_else(|| *rest.next().unwrap(), |it| node(&it, before, bound)));
                        let bit = self.bit(*relation, place);
                        let truths = match value {
                            Some(value) => vec![binding(bound, &open, |bound| self.truth(value, before, bound))],
                            None => vec![false, true],
                        };
                        let set = |(state, truth): (&State, bool)| {
                            State(if truth { state.0 | bit } else { state.0 & !bit }, state.1)
                        };
                        states = states.iter().cartesian_product(truths).map(set).collect();
                    }
                }
            }
        }
        states
    }

    fn run(&self, block: &[Statement], mut states: BTreeSet<State>, bound: &mut Vec<usize>, effect: &mut Effect) {
        for statement in block {
            let mut next = Effect::default();
            states.iter().for_each(|state| self.execute(statement, *state, bound, &mut next));
            effect.fails_assertion |= next.fails_assertion;
            states = next.states;
        }
        effect.states.extend(states);
    }

    fn execute(&self, statement: &Statement, state: State, bound: &mut Vec<usize>, effect: &mut Effect) {
        match statement {
            Statement::Assume(claim) => effect.states.extend(self.truth(claim, state, bound).then_some(state)),
            // As in Ivy, the action goes on after an assertion that fails.
            Statement::Assert(claim) => {
                effect.fails_assertion |= !self.truth(claim, state, bound);
                effect.states.insert(state);
            }
            Statement::Updates(updates) => effect.states.extend(self.update(updates, state, bound)),
            Statement::If(condition, then, otherwise) => {
                let truth = condition.as_ref().map(|condition| self.truth(condition, state, bound));
                for (block, _) in [(then, false), (otherwise, true)].into_iter().filter(|(_, bar)| truth != Some(*bar))
                {
                    self.run(block, [state].into(), bound, effect);
                }
            }
            Statement::IfSome(condition, _, otherwise) if self.count(condition, state, bound) == 0 => {
                self.run(otherwise, [state].into(), bound, effect)
            }
            Statement::IfSome(condition, then, _) => (0..self.size).for_each(|value| {
                binding(bound, &[value], |bound| {
                    if self.truth(condition, state, bound) {
                        self.run(then, [state].into(), bound, effect)
                    }
                })
            }),
            Statement::Local(block) => (0..self.size)
                .for_each(|value| binding(bound, &[value], |bound| self.run(block, [state].into(), bound, effect))),
            Statement::Call(arg) => {
                self.run(&self.system.helper, [state].into(), &mut vec![node(arg, state, bound)], effect)
            }
        }
    }

    pub fn initial(&self) -> BTreeSet<State> {
        self.states().flat_map(|state| self.update(&self.system.init, state, &mut Vec::new())).collect()
    }

    /// Where an action can lead from any of the states.
    fn effect_on(&self, action: &Action, states: &BTreeSet<State>) -> Effect {
        let mut effect = Effect::default();
        self.tuples(action.params).for_each(|mut args| self.run(&action.body, states.clone(), &mut args, &mut effect));
        effect
    }

    /// For each number of steps, the states that first take so many, and whether an assertion fails on the way.
    fn layers(&self) -> impl Iterator<Item = Effect> {
        let mut seen = self.initial();
        let first = Effect { states: seen.clone(), fails_assertion: false };
        std::iter::successors(Some(first), move |layer| {
            let effects = self.system.actions.iter().map(|action| self.effect_on(action, &layer.states)).collect_vec();
            let states =
                effects.iter().flat_map(|it| &it.states).copied().filter(|state| seen.insert(*state)).collect();
            (!layer.states.is_empty())
                .then(|| Effect { states, fails_assertion: effects.iter().any(|it| it.fails_assertion) })
        })
    }

    pub fn reachable(&self) -> Vec<State> {
        self.layers().flat_map(|layer| layer.states).collect()
    }

    /// The fewest steps that break an invariant or an assertion.
    pub fn shortest_failure(&self) -> Option<usize> {
        let is_bad = |state: &State| !self.system.invariants.iter().all(|invariant| self.holds(invariant, *state));
        self.layers().position(|layer| layer.fails_assertion || layer.states.iter().any(is_bad))
    }

    /// The obligations that fail, as an invariant and an action. Initiation has no action, an assertion no invariant.
    pub fn failures(&self) -> BTreeSet<(Option<usize>, Option<usize>)> {
        let broken = |state: State| self.system.invariants.iter().positions(move |it| !self.holds(it, state)).map(Some);
        let mut failures: BTreeSet<_> = self.initial().into_iter().flat_map(broken).map(|it| (it, None)).collect();
        let good = self.states().filter(|state| broken(*state).next().is_none()).collect();
        for (number, action) in self.system.actions.iter().enumerate() {
            let effect = self.effect_on(action, &good);
            let failed = effect.states.into_iter().flat_map(broken).chain(effect.fails_assertion.then_some(None));
            failures.extend(failed.map(|invariant| (invariant, Some(number))));
        }
        failures
    }
}
