//! What each strategy does in its turn.

use induct_logic::{Skolemizer, Term};
use induct_solver::finite::{Bounds, Grounder, Halt};
use induct_solver::smt::{Instantiation, Outcome};
use induct_solver::{Decision, Orders, bounded_instances, decide_by_instances, without_unread_locals};
use itertools::Itertools;

use super::answer::Evidence;
use super::by_cases::by_cases;
use super::turn::{Attempt, Turn};
use crate::Strategy;
use crate::counterexample::refute::{Encoding, MAX_EXTRA_ELEMENTS};
use crate::pose::prepare::{Inlining, Known, Problem};

/// Z3 may take this many turns' time to confirm the instances that the search has found.
const TURNS_TO_CONFIRM: u32 = 4;

pub(crate) fn run(strategy: Strategy, turn: &mut Turn) -> Attempt {
    let evidence = Evidence::Strategy(strategy);
    let query = turn.query;
    match strategy {
        Strategy::Z3 => whole(turn, &query.problem(), Instantiation::Both, evidence),
        Strategy::EMatching => by_matching(turn, evidence),
        Strategy::Mbqi => whole(turn, &query.problem(), Instantiation::Models, evidence),
        Strategy::Plain => {
            let prepared = query.context.prepare(Inlining::Nothing);
            whole(turn, &query.problem_in(&prepared, Known::Kept), Instantiation::Both, evidence)
        }
        Strategy::GroundInstances => on_ground_instances(turn, evidence),
        Strategy::BoundedInstances => on_bounded_instances(turn, evidence),
        Strategy::ByCases => by_cases(turn),
        Strategy::Scoped => within_scope(turn, evidence),
        Strategy::SmallModels => turn.search_small_models(MAX_EXTRA_ELEMENTS, &turn.end.clone()),
    }
}

fn whole(turn: &Turn, problem: &Problem, instantiation: Instantiation, evidence: Evidence) -> Attempt {
    let (mut solver, outcome) = turn.ask(instantiation, &problem.constraints(), &turn.end);
    turn.conclude(&mut solver, outcome, evidence)
}

/// Z3 follows a chain of assignments one link at a time, and looks at all that it has after each. So it is first given
/// the instances of the equations that the goal leads to. They are consequences, so only `unsat` means anything.
fn by_matching(turn: &Turn, evidence: Evidence) -> Attempt {
    let problem = turn.query.problem();
    if problem.has_long_chain() && turn.ask(Instantiation::Matching, &problem.unfolded(), &turn.end).1 == Outcome::Unsat
    {
        return Attempt::Valid(evidence);
    }
    whole(turn, &problem, Instantiation::Matching, evidence)
}

/// The instances are consequences of the constraints, so `unsat` is a proof and a model means nothing.
fn on_bounded_instances(turn: &Turn, evidence: Evidence) -> Attempt {
    let mut skolemizer = Skolemizer::new("witness");
    let constraints = turn.query.problem().constraints().iter().map(|it| skolemizer.skolemize(it)).collect_vec();
    let Some(instances) = bounded_instances(&constraints) else { return Attempt::Unsuited };
    match turn.ask(Instantiation::Both, &instances, &turn.end).1 {
        Outcome::Unsat => Attempt::Valid(evidence),
        Outcome::Stopped => Attempt::Unfinished,
        Outcome::Sat | Outcome::GaveUp(_) => Attempt::Unsuited,
    }
}

/// The goal comes first, so that its terms name the elements.
fn goal_first(turn: &Turn, problem: &Problem) -> Vec<Term> {
    let mut formulas = problem.constraints();
    formulas.rotate_right(1);
    formulas.extend(turn.scope());
    formulas
}

/// Z3 gets only some hypotheses, and formulas that are true of their named parts, so `unsat` is a proof. A model may rest
/// on what was left out, so the refuter checks it against the whole query.
fn on_ground_instances(turn: &mut Turn, evidence: Evidence) -> Attempt {
    let problem = turn.query.problem();
    let (formulas, relations) = problem.without_equations_of_relations(goal_first(turn, &problem));
    let formulas = without_unread_locals(formulas, relations.iter().map(|relation| &relation.body));
    let to_confirm = turn.deadline.within(TURNS_TO_CONFIRM * turn.end.remaining());
    // Either way may be the one that works, so they alternate.
    let orders = if turn.round.is_multiple_of(2) { Orders::ByInstances } else { Orders::AsNumbers };
    match decide_by_instances(&formulas, &relations, orders, turn.seed, &turn.end, &to_confirm) {
        Decision::Unsat => Attempt::Valid(evidence),
        Decision::Unfinished { may_go_on, instances } => {
            turn.instances = formulas.into_iter().zip(instances).collect();
            if may_go_on { Attempt::Unfinished } else { Attempt::Unsuited }
        }
        Decision::Model(structure) => {
            turn.refuter().given_structure(structure, &turn.deadline).map_or(Attempt::Unsuited, Attempt::Invalid)
        }
        Decision::GaveUp => Attempt::Unsuited,
    }
}

/// The grounder halts at any sort that the scope does not make finite, so no solution means no structure in the scope.
fn within_scope(turn: &Turn, evidence: Evidence) -> Attempt {
    let sizes = turn.options.scope.clone();
    let bounds = Bounds { sizes, others: None, extra: None, exact: false, numbers: Vec::new() };
    let mut grounder = Grounder::new(&turn.query.context.definitions, bounds, &turn.end, None);
    let grounded = turn.query.constraints().try_for_each(|constraint| grounder.assert(&constraint));
    match grounded.and_then(|()| grounder.circuit.solve(&[], &turn.end).ok_or(Halt::Stopped)) {
        Ok(false) => Attempt::Valid(evidence),
        Ok(true) => {
            let refuter = turn.refuter();
            let most = grounder.optional_elements().len();
            let smallest = refuter.search(0..=most, &turn.deadline.within(turn.options.minimise)).found();
            let found = smallest.or_else(|| refuter.accept(grounder.structure(), Encoding::Approximate));
            found.map_or(Attempt::Unsuited, Attempt::Invalid)
        }
        Err(Halt::Stopped) => Attempt::Unfinished,
        Err(Halt::TooLarge | Halt::Unbounded) => Attempt::Unsuited,
    }
}
