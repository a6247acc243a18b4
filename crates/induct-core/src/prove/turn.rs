//! One strategy's turn at one query: what it is given, and what may come of it.

use std::fmt;

use induct_logic::Term;
use induct_solver::smt::{Instantiation, Outcome, Solver};
use induct_solver::{Deadline, within_scope};

use super::answer::{Evidence, Reason};
use crate::counterexample::refute::{Encoding, Refuter, SmallSearch};
use crate::{Counterexample, Options, Query};

/// What comes of a turn.
pub(crate) enum Attempt {
    Valid(Evidence),
    Invalid(Box<Counterexample>),
    /// More time might help.
    Unfinished,
    /// This strategy cannot do the query, which is nothing to tell the user.
    Unsuited,
    /// More time would not help this strategy.
    Failed(Reason),
    /// Nor would any other strategy help.
    Impossible(Reason),
}

/// For the log.
impl fmt::Display for Attempt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Attempt::Valid(evidence) => write!(f, "valid ({evidence:?})"),
            Attempt::Invalid(_) => f.write_str("invalid"),
            Attempt::Unfinished => f.write_str("unfinished"),
            Attempt::Unsuited => f.write_str("unsuited"),
            Attempt::Failed(reason) | Attempt::Impossible(reason) => reason.fmt(f),
        }
    }
}

/// What earlier turns at a query have established.
#[derive(Clone, Copy, Default)]
pub(crate) struct Established {
    /// No counterexample has fewer extra elements than this.
    pub least_extra_elements: usize,
    /// So many of the goal's first cases hold.
    pub cases_proved: usize,
}

impl Established {
    pub fn merge(&mut self, other: Established) {
        self.least_extra_elements = self.least_extra_elements.max(other.least_extra_elements);
        self.cases_proved = self.cases_proved.max(other.cases_proved);
    }
}

pub(crate) struct Turn<'t> {
    pub query: &'t Query,
    pub options: Options,
    pub seed: u32,
    /// How many turns this strategy has had at the query.
    pub round: u32,
    /// The end of this turn.
    pub end: Deadline,
    /// The end of all work on the query. Once a model is found, showing it may take longer than the turn.
    pub deadline: Deadline,
    pub established: Established,
    /// The formulas of a search for instances that did not end, each with the number of its instances.
    pub instances: Vec<(Term, usize)>,
}

impl Turn<'_> {
    /// What the scope says.
    pub fn scope(&self) -> Vec<Term> {
        within_scope(&self.query.context.system.sorts, &self.options.scope)
    }

    pub fn refuter(&self) -> Refuter<'_> {
        Refuter { query: self.query, scope: &self.options.scope, minimise: self.options.minimise }
    }

    /// Asks a fresh solver whether the formulas can all hold.
    pub fn ask(&self, instantiation: Instantiation, formulas: &[Term], deadline: &Deadline) -> (Solver, Outcome) {
        let mut solver = Solver::new(instantiation, self.seed);
        for formula in self.scope().iter().chain(formulas) {
            solver.assert(formula);
        }
        let outcome = solver.check(deadline);
        (solver, outcome)
    }

    /// What the outcome amounts to, if `solver` holds the hypotheses and the denial of the goal, and nothing else.
    pub fn conclude(&self, solver: &mut Solver, outcome: Outcome, evidence: Evidence) -> Attempt {
        match outcome {
            Outcome::Unsat => Attempt::Valid(evidence),
            Outcome::Stopped => Attempt::Unfinished,
            Outcome::GaveUp(failure) => Attempt::Failed(Reason::Solver(failure)),
            Outcome::Sat if self.options.proves_only => Attempt::Impossible(Reason::Unconfirmed),
            Outcome::Sat => match self.refuter().given_solver(solver, Encoding::Exact, &self.deadline) {
                Some(counterexample) => Attempt::Invalid(counterexample),
                None => Attempt::Failed(Reason::Unconfirmed),
            },
        }
    }

    /// Goes on with the search for a counterexample of up to `most` extra elements.
    pub fn search_small_models(&mut self, most: usize, end: &Deadline) -> Attempt {
        let extras = self.established.least_extra_elements..=most;
        if extras.is_empty() {
            return Attempt::Unfinished;
        }
        match self.refuter().search(extras.clone(), end) {
            // It may have been cut short while it was being thinned, and that has a budget of its own.
            SmallSearch::Found(found) if !found.minimal && !self.options.minimise.is_zero() => {
                let again = self.refuter().search(extras, &self.deadline.within(self.options.minimise));
                Attempt::Invalid(again.found().unwrap_or(found))
            }
            SmallSearch::Found(found) => Attempt::Invalid(found),
            SmallSearch::NoneBelow(extra) => {
                self.established.least_extra_elements = extra;
                Attempt::Unfinished
            }
            SmallSearch::Exhausted => Attempt::Unsuited,
        }
    }
}
