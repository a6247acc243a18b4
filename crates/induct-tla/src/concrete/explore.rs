//! Goes through the states of one instance, breadth first.

use std::sync::Arc;

use induct_logic::{Diagnostic, OrderedSet};
use itertools::Itertools;

use super::eval::{Evaluated, Evaluator};
use super::value::Value;
use crate::claims::branches::Branch;
use crate::claims::recognise::{Goal, When};
use crate::expr::{Expr, Level};

/// The initial states, or the successors of one state. No deadline is looked at while they are gone through.
const MAX_AT_ONCE: usize = 1_500_000;
/// The same in an instance that is only one guess of many.
const MAX_AT_ONCE_IN_A_GUESS: usize = 10_000;

/// A value for each variable that the specification speaks of.
pub(crate) type State = Arc<[Option<Value>]>;

/// How the behaviours of a specification begin and go on.
#[derive(Debug)]
pub(crate) struct Machine {
    pub assumptions: Branch,
    pub init: Vec<Branch>,
    pub next: Vec<Branch>,
}

/// An action with its arguments.
pub(crate) type Step = (String, Vec<(String, Value)>);

/// Some states in a row.
#[derive(Clone, Debug, Default)]
pub(crate) struct Run {
    pub constants: Vec<Option<Value>>,
    pub states: Vec<State>,
    /// A step that stutters has no action.
    pub steps: Vec<Option<Step>>,
    pub loop_start: Option<usize>,
}

/// A goal, by its position, and an execution that breaks it.
pub(crate) struct Violation {
    pub goal: usize,
    pub run: Run,
}

pub(crate) struct Explorer<'m> {
    pub(super) machine: &'m Machine,
    pub(super) goals: &'m [Goal],
    /// A state or a step that fails one of these is checked, and leads no further.
    pub constraints: Vec<Expr>,
    pub evaluator: Evaluator,
    pub states: OrderedSet<State>,
    /// For each state, the one before it and its distance from an initial one.
    parents: Vec<(Option<usize>, usize)>,
    /// For each state that has been expanded, those that follow it.
    pub successors: Vec<Vec<usize>>,
    /// For each branch of `Next`, whether it has been taken.
    pub has_fired: Vec<bool>,
    /// The first thing that could not be evaluated. The search has gone round it.
    pub fault: Option<Box<Diagnostic>>,
    /// The least number of steps to a state from which there is none but stuttering.
    pub deadlock: Option<usize>,
    has_begun: bool,
}

fn add(found: &mut Vec<State>, state: &[Option<Value>], is_guess: bool, branch: &Branch) -> Evaluated<bool> {
    let limit = if is_guess { MAX_AT_ONCE_IN_A_GUESS } else { MAX_AT_ONCE };
    if found.len() >= limit {
        return Err(Box::new(Diagnostic::error(&branch.span, format!("this gives more than {limit} states at once"))));
    }
    found.push(state.into());
    Ok(true)
}

impl<'m> Explorer<'m> {
    pub fn new(machine: &'m Machine, goals: &'m [Goal], mut evaluator: Evaluator) -> Self {
        evaluator.constants_are_fixed = true;
        Self {
            machine,
            goals,
            constraints: Vec::new(),
            evaluator,
            states: OrderedSet::default(),
            parents: Vec::new(),
            successors: Vec::new(),
            has_fired: vec![false; machine.next.len()],
            fault: None,
            deadlock: None,
            has_begun: false,
        }
    }

    /// The distance of the next state to expand, unless all have been.
    pub fn frontier(&self) -> Option<usize> {
        if self.has_begun { self.parents.get(self.successors.len()).map(|(_, depth)| *depth) } else { Some(0) }
    }

    pub fn initial_states(&self) -> impl Iterator<Item = usize> {
        self.parents.iter().positions(|(parent, _)| parent.is_none())
    }

    pub(super) fn noting<T>(&mut self, outcome: Evaluated<T>) -> Option<T> {
        outcome.map_err(|fault| self.fault = self.fault.take().or(Some(fault))).ok()
    }

    pub fn place(&mut self, now: &State, next: Option<&State>) {
        self.evaluator.refuel();
        self.evaluator.now.clone_from_slice(now);
        self.evaluator.next.clone_from_slice(next.unwrap_or(now));
    }

    fn broken(&mut self, when: When) -> Option<usize> {
        let goals = self.goals;
        goals.iter().position(|goal| {
            goal.when == when && {
                let holds = self.evaluator.holds(&goal.formula);
                self.noting(holds) == Some(false)
            }
        })
    }

    pub(super) fn satisfies(&mut self, level: Level) -> bool {
        let constraints = self.constraints.iter().filter(|constraint| constraint.level().max(Level::State) == level);
        constraints.cloned().collect_vec().iter().all(|constraint| {
            let holds = self.evaluator.holds(constraint);
            self.noting(holds) == Some(true)
        })
    }

    /// Finds the initial states, unless that has been done.
    pub fn begin(&mut self) -> Option<Violation> {
        if std::mem::replace(&mut self.has_begun, true) {
            return None;
        }
        let mut found: Vec<State> = Vec::new();
        for branch in &self.machine.init {
            let outcome = self.evaluator.run(branch, &mut |it| add(&mut found, &it.now, it.guesses, branch));
            self.noting(outcome);
        }
        found.into_iter().find_map(|state| self.reach(state, None).err())
    }

    /// Expands one state.
    pub fn advance(&mut self) -> Option<Violation> {
        let position = self.successors.len();
        let now = self.states.get_index(position)?.clone();
        let mut found: Vec<State> = Vec::new();
        self.place(&now, None);
        for (index, branch) in self.machine.next.iter().enumerate() {
            let before = found.len();
            // The last branch of `[Next]_vars` is the one that stutters.
            if before == 0 && index + 1 == self.machine.next.len() {
                self.deadlock.get_or_insert(self.parents[position].1);
            }
            let outcome = self.evaluator.run(branch, &mut |it| add(&mut found, &it.next, it.guesses, branch));
            self.noting(outcome);
            self.has_fired[index] |= found.len() > before;
        }
        let mut successors = Vec::new();
        let checks_steps = !self.constraints.is_empty() || self.goals.iter().any(|goal| goal.when == When::InEveryStep);
        for next in found {
            if checks_steps {
                self.place(&now, Some(&next));
                if let Some(goal) = self.broken(When::InEveryStep) {
                    return Some(self.violation(goal, Some(position), next));
                }
                if !self.satisfies(Level::Action) {
                    continue;
                }
            }
            match self.reach(next, Some(position)) {
                Ok(successor) => successors.extend(successor),
                Err(violation) => return Some(violation),
            }
        }
        self.successors.push(successors.into_iter().unique().collect());
        None
    }

    /// The position of a state, unless a constraint excludes it.
    fn reach(&mut self, state: State, parent: Option<usize>) -> Result<Option<usize>, Violation> {
        if let Some(position) = self.states.get_index_of(&state) {
            return Ok(Some(position));
        }
        self.place(&state, None);
        let at_first = if parent.is_none() { self.broken(When::Initially) } else { None };
        if let Some(goal) = at_first.or_else(|| self.broken(When::InEveryState)) {
            return Err(self.violation(goal, parent, state));
        }
        if !self.satisfies(Level::State) {
            return Ok(None);
        }
        self.parents.push((parent, parent.map_or(0, |parent| self.parents[parent].1 + 1)));
        Ok(Some(self.states.insert_full(state).0))
    }

    fn violation(&mut self, goal: usize, parent: Option<usize>, last: State) -> Violation {
        let earlier = std::iter::successors(parent, |position| self.parents[*position].0);
        let mut states = earlier.map(|position| self.states[position].clone()).collect_vec();
        states.reverse();
        states.push(last);
        Violation { goal, run: self.run_through(states, None) }
    }

    /// The run of these states, with the action of each step.
    pub fn run_through(&mut self, states: Vec<State>, loop_start: Option<usize>) -> Run {
        let back = loop_start.and_then(|start| states.get(start));
        let steps = states.iter().chain(back).tuple_windows().map(|(now, next)| self.step(now, next)).collect();
        Run { constants: self.evaluator.constants.clone(), states, steps, loop_start }
    }

    fn step(&mut self, now: &State, next: &State) -> Option<Step> {
        self.place(now, None);
        let mut step = None;
        for branch in &self.machine.next {
            let outcome = self.evaluator.run(branch, &mut |it| {
                if *it.next == **next {
                    let arguments = branch.call.iter().flat_map(|call| &call.arguments);
                    let values =
                        arguments.filter_map(|(name, argument)| Some((name.clone(), it.value(argument).ok()?)));
                    step = Some((branch.name().to_owned(), values.collect()));
                }
                Ok(step.is_none())
            });
            if matches!(outcome, Ok(false)) {
                break;
            }
        }
        step
    }
}
