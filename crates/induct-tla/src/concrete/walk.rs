//! Takes random steps in one instance, and makes a run that breaks a goal short.

use fastrand::Rng;
use itertools::Itertools;

use super::eval::Evaluator;
use super::explore::{Explorer, State};
use crate::claims::branches::Branch;
use crate::claims::recognise::When;
use crate::expr::Level;

/// A state is picked among no more than the first so many that a branch gives.
const MAX_CHOICES: usize = 10_000;

impl Explorer<'_> {
    fn solutions(&mut self, branch: &Branch, state_of: fn(&Evaluator) -> State) -> Vec<State> {
        let mut found = Vec::new();
        let outcome = self.evaluator.run(branch, &mut |it| {
            found.push(state_of(it));
            Ok(found.len() < MAX_CHOICES)
        });
        self.noting(outcome);
        found
    }

    /// The initial states to pick from.
    pub fn starts(&mut self) -> Vec<State> {
        let branches = self.machine.init.iter();
        branches.flat_map(|branch| self.solutions(branch, |it| it.now.as_slice().into())).collect()
    }

    fn steps_by(&mut self, branch: &Branch, now: &State) -> Vec<State> {
        self.place(now, None);
        self.solutions(branch, |it| it.next.as_slice().into())
    }

    /// A branch of `Next` that is enabled, by its position, and a state that it leads to.
    pub fn random_step(&mut self, now: &State, random: &mut Rng) -> Option<(usize, State)> {
        let mut branches = self.machine.next.iter().enumerate().collect_vec();
        random.shuffle(&mut branches);
        // A step that changes nothing would only waste the run.
        branches.sort_by_key(|(_, branch)| branch.stutters());
        branches.into_iter().find_map(|(position, branch)| Some((position, random.choice(self.steps_by(branch, now))?)))
    }

    /// The goals that the last of `states` breaks, or the step to it.
    pub fn broken_at_end(&mut self, states: &[State]) -> Vec<usize> {
        let mut broken = Vec::new();
        for (position, goal) in self.goals.iter().enumerate() {
            match (goal.when, states) {
                (When::Initially, [last]) | (When::InEveryState, [.., last]) => self.place(last, None),
                (When::InEveryStep, [.., before, last]) => self.place(before, Some(last)),
                _ => continue,
            }
            let holds = self.evaluator.holds(&goal.formula);
            if self.noting(holds) == Some(false) {
                broken.push(position);
            }
        }
        broken
    }

    /// Whether the constraints let a run go on from the last of `states`.
    pub fn may_go_on(&mut self, states: &[State]) -> bool {
        if let [.., before, last] = states {
            self.place(before, Some(last));
            if !self.satisfies(Level::Action) {
                return false;
            }
        }
        states.last().is_some_and(|last| {
            self.place(last, None);
            self.satisfies(Level::State)
        })
    }

    /// The same run, with one step wherever that leads as far as several did. Its last step stays as it is.
    pub fn with_shortcuts(&mut self, states: &[State], is_due: &dyn Fn() -> bool) -> Vec<State> {
        let Some((last, [first, rest @ ..])) = states.split_last() else { return states.to_vec() };
        let mut short = vec![first.clone()];
        let mut rest = rest;
        while let Some(now) = short.last().filter(|_| !rest.is_empty() && !is_due()).cloned() {
            let successors = self.machine.next.iter().flat_map(|branch| self.steps_by(branch, &now)).collect_vec();
            let is_next = |state: &State| successors.contains(state) && self.may_go_on(&[now.clone(), state.clone()]);
            let furthest = rest.iter().rposition(is_next).unwrap_or(0);
            short.push(rest[furthest].clone());
            rest = &rest[furthest + 1..];
        }
        [&short, rest, std::slice::from_ref(last)].concat()
    }
}
