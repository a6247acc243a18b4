//! A short first look at each query of one context, on solvers that they share. Most need no more.

use induct_logic::{Sort, Symbol, SymbolKind, Term};
use induct_solver::smt::{self, Instantiation, Outcome, Solver};

use super::answer::{Evidence, Reason};
use super::plan::first_look;
use super::turn::{Attempt, Turn};
use crate::pose::prepare::Problem;

#[derive(Default)]
pub(crate) struct FirstLook {
    /// It holds nothing between queries.
    for_slices: Option<Solver>,
    /// It holds the context's hypotheses.
    for_all: Option<Solver>,
}

impl FirstLook {
    pub fn at(&mut self, turn: &Turn) -> Attempt {
        if let Some(evidence) = self.follows_from_near(turn) {
            return Attempt::Valid(evidence);
        }
        let problem = turn.query.problem();
        let options = &turn.options;
        if let Some(mistake) = problem.mistake() {
            return Attempt::Impossible(Reason::Malformed(mistake.message.clone()));
        }
        if options.plain || options.strategy.is_some() {
            return Attempt::Unfinished;
        }
        if let Some(evidence) = known_already(&problem, turn) {
            return Attempt::Valid(evidence);
        }
        if !options.scope.is_empty() || problem.is_beyond_first_order() {
            return Attempt::Unfinished;
        }
        if self.follows_from_slice(&problem, turn) {
            return Attempt::Valid(Evidence::Slice);
        }
        let solver = self.for_all.get_or_insert_with(|| holding(problem.shared(), options.seed));
        let outcome = check(solver, &[switch()], &problem, turn);
        let attempt = turn.conclude(solver, outcome, Evidence::SharedSolver);
        solver.pop();
        attempt
    }

    fn follows_from_near(&mut self, turn: &Turn) -> Option<Evidence> {
        let options = &turn.options;
        if options.plain || options.strategy.is_some() {
            return None;
        }
        let problem = turn.query.near_problem().filter(|it| it.mistake().is_none() && !it.is_beyond_first_order())?;
        if let Some(evidence) = known_already(&problem, turn) {
            return Some(evidence);
        }
        let solver = self.for_all.get_or_insert_with(|| holding(problem.shared(), options.seed));
        let follows = check(solver, &[switch()], &problem, turn) == Outcome::Unsat;
        solver.pop();
        if follows && let Some(cache) = &options.cache {
            cache.add(&problem.goal, problem.hypotheses(), &options.scope);
        }
        follows.then_some(Evidence::Slice)
    }

    /// What follows from some hypotheses follows from all. The cache is told which, so that it outlasts the others.
    fn follows_from_slice(&mut self, problem: &Problem, turn: &Turn) -> bool {
        let Some(slice) = problem.slice() else { return false };
        let solver = self.for_slices.get_or_insert_with(|| holding(&[], turn.options.seed));
        let follows = check(solver, &slice, problem, turn) == Outcome::Unsat;
        solver.pop();
        if follows && let Some(cache) = &turn.options.cache {
            cache.add(&problem.goal, slice.iter().chain(&problem.own), &turn.options.scope);
        }
        follows
    }
}

/// Why the goal follows with no solver, if it does.
fn known_already(problem: &Problem, turn: &Turn) -> Option<Evidence> {
    if problem.goal.as_bool() == Some(true) {
        return Some(Evidence::Trivial);
    }
    let cache = turn.options.cache.as_ref()?;
    cache.has(problem, &turn.options.scope).then_some(Evidence::Cached)
}

/// Z3 instantiates what is asserted as soon as a level is opened, and cannot be interrupted then. So the hypotheses
/// are switched on only within the level.
fn switch() -> Term {
    Symbol::new("#assumed", SymbolKind::Rigid, Vec::new(), Sort::BOOL).of(&[])
}

fn holding(hypotheses: &[Term], seed: u32) -> Solver {
    smt::warm_up();
    let mut solver = Solver::new(Instantiation::Both, seed);
    for hypothesis in hypotheses {
        solver.assert(&switch().implies(hypothesis));
    }
    solver
}

/// Leaves a level open, so that a model can be read.
fn check(solver: &mut Solver, hypotheses: &[Term], problem: &Problem, turn: &Turn) -> Outcome {
    solver.push();
    for formula in hypotheses.iter().chain(&problem.own).chain([&problem.goal.negated()]) {
        solver.assert(formula);
    }
    solver.check(&turn.deadline.within(first_look(problem)))
}
