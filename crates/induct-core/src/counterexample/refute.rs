//! From a solver's model to a counterexample that is small and confirmed.

use std::ops::RangeInclusive;
use std::time::Duration;

use induct_logic::{Structure, Symbol, Undecided};
use induct_solver::finite::{Found, Halt, Search};
use induct_solver::smt::{Outcome, Solver};
use induct_solver::{Deadline, Scope, at_most};
use itertools::Itertools;

use super::read::read;
use crate::{Counterexample, Query};

/// Beyond this many elements, a counterexample that only the finite search could find is not looked for.
pub(crate) const MAX_EXTRA_ELEMENTS: usize = 24;
/// Most counterexamples have no more than this.
pub(crate) const LIKELY_EXTRA_ELEMENTS: usize = 3;
/// Most counterexamples take a few milliseconds. One that takes longer than this shows more facts than it must.
const TIME_TO_EXPLAIN: Duration = Duration::from_millis(500);

/// How the formulas that a model is of stand to the query.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Encoding {
    /// They have the same models. So the solver may be believed where the evaluator cannot tell.
    Exact,
    /// They may have more.
    Approximate,
}

/// What a search of small structures ends in.
pub(crate) enum SmallSearch {
    Found(Box<Counterexample>),
    /// There is none with fewer extra elements than this, and the search can go on from there.
    NoneBelow(usize),
    /// It found none, and cannot go on.
    Exhausted,
}

impl SmallSearch {
    pub fn found(self) -> Option<Box<Counterexample>> {
        if let SmallSearch::Found(counterexample) = self { Some(counterexample) } else { None }
    }
}

/// Finds counterexamples to one query.
pub(crate) struct Refuter<'r> {
    pub query: &'r Query,
    pub scope: &'r Scope,
    /// The time for making one small.
    pub minimise: Duration,
}

impl Refuter<'_> {
    /// A counterexample, if the evaluator confirms that the structure is one.
    pub fn accept(&self, structure: Structure, encoding: Encoding) -> Option<Box<Counterexample>> {
        let confirmed = match self.query.is_refuted_by(&structure) {
            Ok(true) => true,
            Err(Undecided::Integers) if encoding == Encoding::Exact => false,
            Ok(false) | Err(_) => return None,
        };
        Some(Box::new(read(self.query, structure, confirmed, self.minimise.min(TIME_TO_EXPLAIN))))
    }

    /// Looks for a model of the query with a number of elements in `extras`, beyond one of each sort.
    pub fn smallest_model(&self, extras: RangeInclusive<usize>, deadline: &Deadline) -> Found {
        // The goal comes first, so that where it cannot fail at a size nothing else is grounded.
        let mut constraints = self.query.constraints().collect_vec();
        constraints.rotate_right(1);
        let definitions = &self.query.context.definitions;
        Search { definitions, constraints, scope: self.scope, thins: !self.minimise.is_zero() }.run(extras, deadline)
    }

    /// As [`Self::smallest_model`], and confirms what it finds.
    pub fn search(&self, extras: RangeInclusive<usize>, deadline: &Deadline) -> SmallSearch {
        let end = *extras.end();
        match self.smallest_model(extras, deadline) {
            Found::Structure { structure, is_minimal } => match self.accept(structure, Encoding::Approximate) {
                Some(mut counterexample) => {
                    counterexample.minimal = is_minimal;
                    SmallSearch::Found(counterexample)
                }
                None => SmallSearch::Exhausted,
            },
            Found::Halted(Halt::Stopped, extra) => SmallSearch::NoneBelow(extra),
            Found::Nothing if end < MAX_EXTRA_ELEMENTS => SmallSearch::NoneBelow(end + 1),
            Found::Halted(..) | Found::Nothing => SmallSearch::Exhausted,
        }
    }

    fn no_larger_than(&self, structure: &Structure, deadline: &Deadline) -> Option<Box<Counterexample>> {
        let extra_elements = structure.sizes.values().map(|size| size - 1).sum();
        self.search(0..=extra_elements, deadline).found()
    }

    /// A counterexample, given a structure that may be one.
    pub fn given_structure(&self, structure: Structure, deadline: &Deadline) -> Option<Box<Counterexample>> {
        let smallest = self.no_larger_than(&structure, &deadline.within(self.minimise));
        smallest.or_else(|| self.accept(structure, Encoding::Approximate))
    }

    /// A counterexample, given a solver that has just found a model of an encoding of the query.
    pub fn given_solver(
        &self,
        solver: &mut Solver,
        encoding: Encoding,
        deadline: &Deadline,
    ) -> Option<Box<Counterexample>> {
        let budget = deadline.within(self.minimise);
        let sizes = solver.model()?.sizes();
        if let Some(smallest) = self.no_larger_than(&sizes, &budget) {
            return Some(smallest);
        }
        let definitions = &self.query.context.definitions;
        let is_free = |symbol: &Symbol| !definitions.iter().any(|definition| definition.symbol == *symbol);
        let read_model = |solver: &mut Solver| self.accept(solver.model()?.structure(is_free, deadline)?, encoding);
        let mut best = read_model(solver)?;
        // The search cannot do integers in general, so shrink one sort after another with the solver.
        let mut open_levels = 0;
        for (sort, size) in &sizes.sizes {
            for smaller in 1..*size {
                solver.push();
                solver.assert(&at_most(smaller, sort));
                if solver.check(&budget) == Outcome::Sat
                    && let Some(shrunk) = read_model(solver)
                {
                    best = shrunk;
                    open_levels += 1;
                    break;
                }
                solver.pop();
            }
        }
        for _ in 0..open_levels {
            solver.pop();
        }
        Some(best)
    }
}
