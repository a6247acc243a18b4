//! Short executions that break a guess, sought by the SAT solver among all small structures.
//!
//! Random runs miss what happens only under a rare choice of the rigid symbols. The solver makes that choice to order,
//! but cannot see far. So it gets a small share of the time, and more for each guess that it refutes.

use std::time::{Duration, Instant};

use induct_core::{Context, Deadline, Unrolling};
use induct_logic::{Structure, Term};
use induct_solver::finite::{Grounder, Halt};

use super::bounded::{failure, ground};
use crate::clause::vocabulary::State;
use crate::problem::Problem;

const STEPS: u32 = 4;
/// Beyond one of each sort.
const EXTRA_ELEMENTS: usize = 7;
const TIME_PER_GUESS: Duration = Duration::from_millis(300);
/// Its share is one part in so many of the time that has passed beyond that of a quick search.
const PARTS: u32 = 10;
const QUICK_SEARCH: Duration = Duration::from_secs(1);

/// An execution that breaks a guess.
pub(crate) struct Refutation {
    pub last: State,
    /// Its initial state is at time 1.
    pub execution: Structure,
}

pub(crate) struct Prober<'p> {
    problem: &'p Problem,
    context: std::sync::Arc<Context>,
    /// It is made when it is first needed.
    grounder: Option<Result<Grounder, Halt>>,
    start: Instant,
    earned: Duration,
    spent: Duration,
}

impl<'p> Prober<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        let mut unrolling = Unrolling::from_init(&problem.model);
        for _ in 0..STEPS {
            unrolling.step_any(true);
        }
        let (earned, spent) = Default::default();
        Self { problem, context: unrolling.finish(), grounder: None, start: Instant::now(), earned, spent }
    }

    pub fn refute(&mut self, guess: &Term, deadline: &Deadline) -> Option<Refutation> {
        if self.spent >= self.earned + self.start.elapsed().saturating_sub(QUICK_SEARCH) / PARTS {
            return None;
        }
        let start = Instant::now();
        let found = self.search(guess, deadline);
        self.spent += start.elapsed();
        if found.is_some() {
            self.earned += start.elapsed() + TIME_PER_GUESS;
        }
        log::trace!("probed in {:?}: {}", start.elapsed(), found.is_some());
        found
    }

    fn search(&mut self, guess: &Term, deadline: &Deadline) -> Option<Refutation> {
        let make = || ground(self.problem, &self.context, EXTRA_ELEMENTS, deadline);
        let grounder = self.grounder.get_or_insert_with(make).as_mut().ok()?;
        let end = *self.context.states.end();
        let fails = failure(grounder, guess, end).ok()?;
        if !grounder.circuit.solve(&[fails], &deadline.within(TIME_PER_GUESS))? {
            return None;
        }
        let execution = grounder.structure();
        let last = self.problem.vocabulary.read(&execution, &self.context.definitions, end)?;
        Some(Refutation { last, execution })
    }
}
