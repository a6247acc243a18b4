//! Bounded checking: the shortest execution from an initial state that breaks a property.
//!
//! Proving a depth safe at every size gets hard long before finding a small deep bug does, so they take turns: the
//! proof, the SAT solver on whole executions of small instances, and runs of one small instance from state to state.

mod explore;

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use induct_logic::{Fact, System};
use itertools::Itertools;

use self::explore::Explorers;
use super::walk::claims::{Claims, Failure, Violation};
use crate::counterexample::refute::{MAX_EXTRA_ELEMENTS, Refuter, SmallSearch};
use crate::{Answer, Counterexample, Deadline, Kind, Options, Reason, solve};

/// The first turn at proving. The runs get as much and the SAT solver twice as much, and all double each round.
const FIRST_TURN: Duration = Duration::from_millis(250);
/// By then a turn is longer than any run, so the rounds only go on if no time can help.
const MAX_ROUNDS: u32 = 20;
/// How many more rounds are spent on ruling out shorter executions, once one has been found.
const ROUNDS_AFTER_FINDING: usize = 2;
/// A turn of the search for deep bugs is shared among at most so many lengths.
const MAX_SHARES: usize = 12;

/// What bounded checking found.
#[derive(Clone, Debug)]
pub enum Bounded {
    /// No execution within the bound breaks anything, at any size.
    Safe,
    /// One does. The evaluator has replayed it.
    Broken {
        /// [`Kind::Assertion`], or [`Kind::Trace`] for an invariant.
        kind: Kind,
        /// What is broken.
        fact: Fact,
        /// The execution.
        execution: Box<Counterexample>,
        /// Whether no shorter execution breaks anything, at any size.
        shortest: bool,
    },
    /// None was found, but not all could be ruled out.
    Unknown {
        /// Executions of fewer steps than this are safe.
        safe_below: usize,
        /// Why.
        reason: Reason,
    },
}

/// Looks for an execution of at most `depth` steps that breaks one of `facts`, or if `assertions` an assertion.
pub fn bounded_check(
    system: &Arc<System>,
    facts: &[Fact],
    assertions: bool,
    depth: usize,
    options: &Options,
    deadline: &Deadline,
) -> Bounded {
    let claims = Claims { system: system.clone(), facts: facts.to_vec(), assertions };
    let mut search = Search { claims, options: options.clone(), levels: Vec::new(), safe_below: 0, best: None };
    let limit = deadline.clone();
    let result = options.pool.supervise(deadline, move || search.run(depth, &limit));
    result.unwrap_or_else(|| Bounded::Unknown { safe_below: 0, reason: Reason::of_deadline(deadline) })
}

/// A failure that the finite search is looking for.
struct Lead {
    failure: Failure,
    /// The number of extra elements from which the search goes on, unless it is exhausted.
    next_size: Option<usize>,
}

/// What is known of the executions of one length.
enum Level {
    Safe,
    Broken(Violation),
    Undecided(Reason),
}

struct Search {
    claims: Claims,
    options: Options,
    /// By the number of steps.
    levels: Vec<Vec<Lead>>,
    safe_below: usize,
    /// The shortest so far.
    best: Option<Violation>,
}

impl Search {
    /// The lengths that are not yet known to be safe, and would be an improvement.
    fn open_lengths(&self, depth: usize) -> Range<usize> {
        self.safe_below..self.best.as_ref().map_or(depth.saturating_add(1), |best| best.steps)
    }

    fn run(&mut self, depth: usize, deadline: &Deadline) -> Bounded {
        let mut reason = Reason::of_deadline(deadline);
        let mut rounds_with_violation = 0;
        let mut explorers = Explorers::new(&self.options);
        for round in 0..MAX_ROUNDS {
            let time = FIRST_TURN * (1 << round);
            let turn = deadline.within(time);
            while !self.open_lengths(depth).is_empty() && !turn.is_due() {
                self.options.report(self.safe_below, Some(depth), format!("executions of {} steps", self.safe_below));
                match self.decide(self.safe_below, &turn) {
                    Level::Safe => self.safe_below += 1,
                    Level::Broken(violation) => self.best = Some(violation),
                    Level::Undecided(why) => {
                        reason = why;
                        break;
                    }
                }
            }
            let turn = deadline.within(time);
            if let Some(violation) = explorers.run(&self.claims, self.open_lengths(depth), &turn, deadline) {
                self.best = Some(violation);
            }
            if let Some(violation) = self.look_deeper(self.open_lengths(depth), &deadline.within(2 * time)) {
                self.best = Some(violation);
            }
            rounds_with_violation += usize::from(self.best.is_some());
            if self.open_lengths(depth).is_empty() || deadline.is_due() || rounds_with_violation > ROUNDS_AFTER_FINDING
            {
                break;
            }
        }
        match self.best.take() {
            Some(violation) => self.broken(violation),
            None if self.safe_below > depth => Bounded::Safe,
            None => Bounded::Unknown { safe_below: self.safe_below, reason },
        }
    }

    fn decide(&self, steps: usize, turn: &Deadline) -> Level {
        let options = Options { fail_fast: true, ..self.options.quiet() };
        let failures = self.claims.first_failures(steps);
        let answers = solve(&failures.iter().map(|failure| failure.query.clone()).collect_vec(), &options, turn);
        let mut level = Level::Safe;
        for (Failure { assertion, .. }, answer) in failures.into_iter().zip(answers) {
            match answer {
                Answer::Invalid(execution) => return Level::Broken(Violation { steps, assertion, execution }),
                Answer::Unknown(reason) => level = Level::Undecided(reason),
                Answer::Valid(_) => {}
            }
        }
        level
    }

    /// Each length gets a share of the time, so that short ones reach large sizes while long ones stay at small sizes.
    fn look_deeper(&mut self, lengths: Range<usize>, turn: &Deadline) -> Option<Violation> {
        let share = turn.remaining() / lengths.len().clamp(1, MAX_SHARES) as u32;
        for steps in lengths.take_while(|_| !turn.is_due()) {
            while self.levels.len() <= steps {
                let failures = self.claims.failures(self.levels.len());
                self.levels.push(failures.into_iter().map(|failure| Lead { failure, next_size: Some(0) }).collect());
            }
            let share = share / self.levels[steps].len().max(1) as u32;
            for Lead { failure, next_size } in &mut self.levels[steps] {
                let Some(extra) = *next_size else { continue };
                let refuter =
                    Refuter { query: &failure.query, scope: &self.options.scope, minimise: self.options.minimise };
                match refuter.search(extra..=MAX_EXTRA_ELEMENTS, &turn.within(share)) {
                    SmallSearch::Found(execution) => {
                        return Some(Violation { steps, assertion: failure.assertion.clone(), execution });
                    }
                    SmallSearch::NoneBelow(extra) => *next_size = Some(extra),
                    SmallSearch::Exhausted => *next_size = None,
                }
            }
        }
        None
    }

    fn broken(&self, Violation { steps, assertion, mut execution }: Violation) -> Bounded {
        let safe_below = self.safe_below;
        if self.claims.passes_abstracted_code(&execution) {
            return Bounded::Unknown { safe_below, reason: Reason::AbstractedLoop(steps) };
        }
        let kind = if assertion.is_some() { Kind::Assertion } else { Kind::Trace };
        match assertion.or_else(|| self.claims.blame_fact(&mut execution)) {
            Some(fact) => Bounded::Broken { kind, fact, execution, shortest: safe_below >= steps },
            None => Bounded::Unknown { safe_below, reason: Reason::NotReplayed },
        }
    }
}
