//! Which of the conjectures that exclude a state is worth making.
//!
//! The shortest is often true only of the known states. So the candidates are tried out in order of length, and the
//! first that is inductive given the present conjectures is adopted. The steps that broke earlier candidates dismiss
//! most later ones without a solver. If none is inductive, a short conjecture may exclude a state from which they
//! fail, and so support one of them next time. Failing that, the shortest is a guess.

use induct_core::Deadline;
use itertools::Itertools;

use super::conjectures::{Addition, Conjectures, Trial};
use crate::clause::cube::{Cube, Literal};
use crate::clause::limits::Limits;
use crate::clause::separate::Separator;
use crate::clause::states::{Block, StateSet};
use crate::clause::vocabulary::{State, Vocabulary};
use crate::clause::witnesses::Strata;
use crate::problem::Cti;
use crate::simulate::pool::Pool;

/// So many conjectures are tried against one state.
const MAX_CANDIDATES: usize = 300;
/// Conjectures that are this short are cheap to find, and longer ones tend to lean on them.
const SUPPORT_LIMITS: Limits = Limits::universal(6);
/// So many of the states from which candidates fail are searched for those.
const MAX_OBSTACLES: usize = 16;
const MAX_FAILURES: usize = 200;
/// A state with more extra elements takes too long to learn from.
const MAX_EXTRA_IN_FAILURE: usize = 10;

pub(crate) enum Choice {
    /// Conjectures have been added that seem inductive. Unless one excludes the state, they may support one that does.
    Adopted,
    /// The shortest that excludes the state, which is not inductive as things stand.
    Guess(Cube),
    /// Simulated states refute all that were tried, so there may be others once those are known.
    Refuted,
    /// No conjecture within the limits excludes the state.
    Inseparable,
}

/// What has come of trying out the conjectures that exclude a state.
enum Candidates {
    OneAdopted,
    /// Shortest first.
    AllFailed(Vec<Cube>),
}

pub(crate) struct Chooser<'a, 'p> {
    pub vocabulary: &'a Vocabulary,
    pub allowed: &'a StateSet,
    pub pool: &'a Pool,
    pub strata: &'a Strata,
    pub conjectures: &'a mut Conjectures<'p>,
    pub deadline: &'a Deadline,
    /// The latest come last.
    pub failures: &'a mut Vec<Failure>,
}

/// A step that has broken a candidate, and by which others are dismissed without a solver.
pub(crate) struct Failure {
    start: State,
    before: Block,
    after: Block,
}

impl Failure {
    fn breaks(&self, cube: &Cube) -> bool {
        self.after.has(cube) && !self.before.has(cube)
    }
}

impl Chooser<'_, '_> {
    pub fn choose(mut self, state: &State, limits: Limits) -> Choice {
        self.failures.drain(..self.failures.len().saturating_sub(MAX_FAILURES));
        // A step from a state that is now excluded shows nothing.
        self.failures.retain(|failure| !self.conjectures.excludes(&failure.before));
        let failed = match self.try_candidates(state, limits) {
            Candidates::OneAdopted => return Choice::Adopted,
            Candidates::AllFailed(failed) => failed,
        };
        let Some(shortest) = failed.iter().find(|cube| self.pool.find(cube).is_none()) else {
            return if failed.is_empty() { Choice::Inseparable } else { Choice::Refuted };
        };
        if limits.existential > 0 && self.adopt_support(&failed) > 0 {
            return Choice::Adopted;
        }
        Choice::Guess(shortest.clone())
    }

    /// Adopts short conjectures against the states from which the candidates fail. Returns how many.
    fn adopt_support(&mut self, failed: &[Cube]) -> usize {
        let obstacles = self.failures.iter().filter(|failure| failed.iter().any(|cube| failure.breaks(cube)));
        let obstacles = obstacles.take(MAX_OBSTACLES).map(|failure| failure.start.clone()).collect_vec();
        let mut adopted = 0;
        for obstacle in obstacles {
            if self.conjectures.excludes(&Block::of(self.vocabulary, &obstacle)) {
                continue;
            }
            if let Candidates::OneAdopted = self.try_candidates(&obstacle, SUPPORT_LIMITS) {
                adopted += 1;
            }
        }
        adopted
    }

    fn try_candidates(&mut self, state: &State, limits: Limits) -> Candidates {
        let existentials = Some((self.strata, limits));
        let (vocabulary, pool) = (self.vocabulary, self.pool);
        let is_usable = |literal: &Literal| limits.admits(literal, vocabulary);
        let separator = Separator::new(vocabulary, self.allowed, state, is_usable, existentials, self.deadline);
        let separator = separator.allowing(|cube| pool.glimpse(cube));
        let mut has_adopted = false;
        let try_one = |cube: &Cube| {
            has_adopted = self.adopt(cube);
            has_adopted
        };
        let tried = separator.until(try_one).shortest(limits, MAX_CANDIDATES);
        if has_adopted { Candidates::OneAdopted } else { Candidates::AllFailed(tried) }
    }

    /// Adds the conjecture if it seems inductive given the others. Returns whether that is news.
    fn adopt(&mut self, cube: &Cube) -> bool {
        if self.failures.iter().rev().any(|failure| failure.breaks(cube)) {
            return false;
        }
        match self.conjectures.try_out(&cube.conjecture(self.vocabulary)) {
            Trial::SeemsInductive => {
                self.pool.find(cube).is_none() && self.conjectures.add(cube.clone()) == Addition::NewlyAlive
            }
            Trial::Broken(cti) => {
                self.remember(cti);
                false
            }
            Trial::Rejected => false,
        }
    }

    fn remember(&mut self, cti: Cti) {
        let Cti { before: Some(start), after: Some(end), .. } = cti else { return };
        if start.extra_elements() <= MAX_EXTRA_IN_FAILURE {
            let before = Block::of(self.vocabulary, &start);
            let after = Block::of(self.vocabulary, &end);
            self.failures.push(Failure { start, before, after });
        }
    }
}
