//! The search for a lasso: a fair run of a small instance that ends in a loop, and breaks a liveness claim.
//!
//! The steps are unrolled as for bounded checking. The last state must equal an earlier one, and each fairness assumption
//! becomes a formula about the steps between the two. The SAT solver finds a model, which the evaluator then checks.

use std::sync::Arc;

use induct_logic::{Evaluator, Fairness, LeadsTo, Sort, Strength, Structure, Symbol, SymbolKind, System, Term};
use induct_solver::finite::Found;
use itertools::Itertools;

use crate::counterexample::refute::{Encoding, Refuter};
use crate::{Context, Counterexample, Deadline, Options, Query, Unrolling};

/// An instance that needs more elements than this to have an initial state, beyond one of each sort, is not small.
const MAX_INITIAL_ELEMENTS: usize = 8;

/// How far one round of the search goes.
#[derive(Clone, Copy)]
pub(crate) struct Round {
    pub steps: usize,
    /// The number of elements beyond those of the smallest initial state.
    pub elements: usize,
}

/// Each takes in those before it.
pub(crate) const ROUNDS: [Round; 6] = [
    Round { steps: 4, elements: 1 },
    Round { steps: 6, elements: 2 },
    Round { steps: 10, elements: 2 },
    Round { steps: 10, elements: 3 },
    Round { steps: 16, elements: 3 },
    Round { steps: 20, elements: 5 },
];

/// What a search for a lasso ends in.
pub(crate) enum Lasso {
    Found(Box<Counterexample>),
    /// There is none within the rounds.
    Absent,
    /// Time ran out, or the system is beyond the SAT solver.
    Undecided,
}

/// A fair run of at most `depth` steps, stem and loop together, that breaks the claim at `position`. Only small
/// instances are searched, so to find none proves nothing.
pub fn bounded_lasso(
    system: &Arc<System>,
    position: usize,
    depth: usize,
    options: &Options,
    deadline: &Deadline,
) -> Option<Box<Counterexample>> {
    let mut rounds = ROUNDS.map(|round| Round { steps: round.steps.min(depth), ..round }).to_vec();
    if let Some(&last) = rounds.last().filter(|last| last.steps < depth) {
        rounds.extend([2, last.elements].map(|elements| Round { steps: depth, elements }));
    }
    let search = LassoSearch::new(system, system.liveness.get(position)?, options);
    let limit = deadline.clone();
    match options.pool.supervise(deadline, move || search.run(&rounds, &limit)) {
        Some(Lasso::Found(run)) => Some(run),
        _ => None,
    }
}

pub(crate) struct LassoSearch {
    system: Arc<System>,
    claim: LeadsTo,
    options: Options,
}

/// The lassos of one length, as the models of a context.
struct Shape {
    context: Arc<Context>,
    /// For each step, whether it is in the loop.
    in_loop: Vec<Term>,
    /// A constant for each parameter of the claim.
    constants: Vec<Term>,
}

/// The time of the state before the step at `position`.
fn time_of(position: usize) -> u32 {
    position as u32 + 1
}

impl LassoSearch {
    pub fn new(system: &Arc<System>, claim: &LeadsTo, options: &Options) -> Self {
        Self { system: system.clone(), claim: claim.clone(), options: options.clone() }
    }

    pub fn run(&self, rounds: &[Round], deadline: &Deadline) -> Lasso {
        // Code that stands for a loop by its invariant may do what the program cannot.
        if self.system.init.abstracted {
            return Lasso::Undecided;
        }
        let initial = Query::new(&Unrolling::from_init(&self.system).finish(), Term::bool(false));
        let Found::Structure { structure, .. } =
            self.refuter(&initial).smallest_model(0..=MAX_INITIAL_ELEMENTS, deadline)
        else {
            return Lasso::Undecided;
        };
        let fewest = extra_elements(&structure);
        for round in rounds.iter().filter(|round| round.steps > 0) {
            let shape = self.shape(round.steps);
            let query = Query::new(&shape.context, Term::bool(false));
            match self.refuter(&query).smallest_model(fewest..=fewest + round.elements, deadline) {
                Found::Nothing => {}
                Found::Halted(..) => return Lasso::Undecided,
                Found::Structure { structure, .. } => {
                    let shortest = self.shortest(round.steps, extra_elements(&structure), deadline);
                    let found = shortest.or_else(|| self.confirmed(&shape, structure));
                    return found.map_or(Lasso::Undecided, Lasso::Found);
                }
            }
        }
        Lasso::Absent
    }

    /// One that spends no time on making a model thin.
    fn refuter<'r>(&'r self, query: &'r Query) -> Refuter<'r> {
        Refuter { query, scope: &self.options.scope, minimise: std::time::Duration::ZERO }
    }

    fn shortest(&self, most_steps: usize, elements: usize, deadline: &Deadline) -> Option<Box<Counterexample>> {
        for steps in 1..=most_steps {
            let shape = self.shape(steps);
            let query = Query::new(&shape.context, Term::bool(false));
            let refuter = Refuter { minimise: self.options.minimise, ..self.refuter(&query) };
            match refuter.smallest_model(elements..=elements, deadline) {
                Found::Nothing => {}
                Found::Halted(..) => return None,
                Found::Structure { structure, is_minimal } => {
                    let mut run = self.confirmed(&shape, structure)?;
                    // With more than one element of a sort, a longer lasso might do with fewer.
                    run.minimal = is_minimal && elements == 0;
                    return Some(run);
                }
            }
        }
        None
    }

    /// The run that `structure` describes, if the evaluator agrees that it is a lasso of this shape.
    fn confirmed(&self, shape: &Shape, structure: Structure) -> Option<Box<Counterexample>> {
        let mut evaluator = Evaluator::new(&structure, []);
        let loop_start = shape.in_loop.iter().position(|flag| evaluator.holds(flag) == Ok(true))?;
        // This goal fails just at the constants, which so become the counterexample's witness.
        let params = &self.claim.params;
        let are_constants = params.iter().zip(&shape.constants).map(|(param, value)| Term::var(param).equals(value));
        let query = Query::new(&shape.context, Term::forall(params, Term::and(are_constants).negated()));
        let mut run = self.refuter(&query).accept(structure, Encoding::Approximate)?;
        run.states.pop();
        run.structures.0.pop();
        run.loop_start = Some(loop_start);
        Some(run)
    }

    /// A shorter lasso has this shape too, with steps that do nothing at its end.
    fn shape(&self, steps: usize) -> Shape {
        let constant =
            |name: String, sort: &Sort| Symbol::new(name, SymbolKind::Rigid, Vec::new(), sort.clone()).of(&[]);
        let flag = |step| Symbol::new(format!("loop#{step}"), SymbolKind::Local, Vec::new(), Sort::BOOL).of(&[]);
        let in_loop = (0..steps).map(flag).collect_vec();
        let params = self.claim.params.iter();
        let constants = params.map(|param| constant(format!("{}#lasso", param.name()), param.sort())).collect_vec();

        let mut unrolling = Unrolling::from_init(&self.system);
        for _ in 0..steps {
            unrolling.step_any(true);
        }
        let context = unrolling.context();
        let mut formulas =
            vec![self.breaks_claim(&in_loop, &constants), self.loops(&in_loop), self.steps_are_real(context)];
        formulas.extend(self.system.fairness.iter().map(|fairness| self.is_fair(fairness, context, &in_loop)));
        for formula in formulas {
            unrolling.assume_placed("lasso", &self.claim.span, formula);
        }
        Shape { context: unrolling.finish(), in_loop, constants }
    }

    /// The loop is the last few steps, and ends in the state in which it begins.
    fn loops(&self, in_loop: &[Term]) -> Term {
        let end = time_of(in_loop.len());
        let mut parts = Vec::from_iter(in_loop.last().cloned());
        let mut has_begun = Term::bool(false);
        for (position, flag) in in_loop.iter().enumerate() {
            parts.push(has_begun.implies(flag));
            let begins = Term::and([flag.clone(), has_begun.negated()]);
            for symbol in self.system.state_symbols() {
                let args = symbol.placeholders();
                let is_same = symbol.at(end).of(&args).equals(&symbol.at(time_of(position)).of(&args));
                parts.push(Term::forall(&args, begins.implies(&is_same)));
            }
            has_begun = flag.clone();
        }
        Term::and(parts)
    }

    /// Steps that do nothing come last, which spares the solver their orders, and no step is of abstracted code.
    fn steps_are_real(&self, context: &Context) -> Term {
        let acts = |position: usize| Term::or(context.choices(position).cloned());
        let mut parts =
            (1..context.steps.len()).map(|position| acts(position).implies(&acts(position - 1))).collect_vec();
        let abstracted = context.steps.iter().flatten().filter(|choice| choice.action.abstracted);
        parts.extend(abstracted.map(|choice| choice.taken.negated()));
        Term::and(parts)
    }

    /// Some state has the trigger, and the goal holds neither there, nor later, nor in the loop.
    fn breaks_claim(&self, in_loop: &[Term], constants: &[Term]) -> Term {
        let at =
            |formula: &Term, position| formula.instantiate(&self.claim.params, constants).shifted(time_of(position));
        let mut parts = Vec::new();
        let mut is_waiting = Term::bool(false);
        for (position, flag) in in_loop.iter().enumerate() {
            let lacks_goal = at(&self.claim.goal, position).negated();
            parts.push(flag.implies(&lacks_goal));
            is_waiting = Term::and([Term::or([is_waiting, at(&self.claim.trigger, position)]), lacks_goal]);
        }
        parts.push(is_waiting);
        Term::and(parts)
    }

    /// What happens infinitely often is just what happens in the loop.
    fn is_fair(&self, fairness: &Fairness, context: &Context, in_loop: &[Term]) -> Term {
        let due = self.system.due(fairness);
        let mut is_due = Vec::new();
        let mut is_taken = Vec::new();
        for (position, flag) in in_loop.iter().enumerate() {
            let due = due.shifted(time_of(position));
            is_due.push(match fairness.strength {
                Strength::Weak => flag.implies(&due),
                Strength::Strong => Term::and([flag.clone(), due]),
            });
            if let Some(step) = &fairness.step {
                let choice = &context.steps[position][step.action];
                is_taken.push(Term::and([flag.clone(), choice.taken.clone(), step.matches(&choice.action)]));
            }
        }
        let is_forced = Term::junction(fairness.strength == Strength::Weak, is_due);
        Term::forall(&fairness.vars, is_forced.implies(&Term::or(is_taken)))
    }
}

fn extra_elements(structure: &Structure) -> usize {
    structure.sizes.values().map(|size| size.saturating_sub(1)).sum()
}
