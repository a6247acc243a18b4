//! From one CTI to a few conjectures that would exclude it.
//!
//! Conjectures come from two sources: the shortest that allow all sampled states, and the CTI's diagram shrunk against
//! induction and against bounded reachability. Those that a short execution breaks are dropped, and the inductive ones
//! come first. Where a proof may need `exists`, the shortest conjectures lead astray. So inference is run for a while,
//! and if it finds a proof, the lemmas of that proof come before all others.

use std::sync::Arc;
use std::time::Duration;

use induct_core::{Bounded, Deadline, Options, Scope, Unrolling, are_all_met, bounded_check, obligations};
use induct_logic::{Evaluator, Fact, Op, Structure, Symbol, SymbolKind, System, Term};
use induct_solver::finite::{Bounds, Grounder, Halt};
use itertools::Itertools;

use crate::clause::cube::{Assignment, Cube, Literal};
use crate::clause::limits::Limits;
use crate::clause::separate::Separator;
use crate::clause::states::StateSet;
use crate::clause::vocabulary::{Role, State, Vocabulary};
use crate::clause::witnesses::Strata;
use crate::finish::polish::readable;
use crate::finite::instance::{Instance, NUMBERS, Pattern};
use crate::finite::sample::Sampler;
use crate::finite::shrink::{Exclusion, RelativeInduction, among_distinct};
use crate::problem::{Problem, strengthened};
use crate::race::{Inferred, infer};
use crate::simulate::pool::Simulator;

const LIMITS: Limits = Limits::universal(12);
const LIMITS_WITH_EXISTS: Limits = Limits::of_members(12, 11).unstratified();
const SIMULATED_BATCHES: usize = 12;
const TIME_TO_INFER: Duration = Duration::from_secs(30);
const SAMPLED_STEPS: usize = 2_500;
const ENUMERATED: usize = 12;
const OFFERED: usize = 4;
/// Conjectures that agree on all structures up to this size count as one.
const COMPARED_SIZE: usize = 4;
const TIME_PER_STAGE: Duration = Duration::from_secs(6);
const TIME_PER_INDUCTION: Duration = Duration::from_secs(3);
const TIME_TO_SHRINK: Duration = Duration::from_millis(800);
const TIME_FOR_DEPTH: Duration = Duration::from_millis(250);

/// A conjecture, with what is known of it.
#[derive(Clone, Debug)]
pub struct Candidate {
    /// A closed formula.
    pub formula: Term,
    /// It holds in every state that is reachable in up to so many steps, at every size.
    pub holds_to_depth: Option<usize>,
    /// Whether it is proved to hold at first, and to be preserved given the other conjectures.
    pub is_inductive: bool,
    /// Whether it is false in the state before the CTI's step.
    pub excludes_cti: bool,
}

/// Everything that is true of a state, about constants that are named after its elements.
pub fn facts(system: &System, state: &Structure) -> Vec<Term> {
    let vocabulary = Vocabulary::of(system);
    let Some(state) = vocabulary.read(state, &system.definitions, 0) else { return Vec::new() };
    let (diagram, at) = Cube::diagram(&vocabulary, &state);
    let plain =
        diagram.literals.iter().filter(|literal| vocabulary.predicates[literal.predicate].role != Role::Equality);
    plain.map(|literal| fact(&vocabulary, &diagram, &at, literal)).collect()
}

fn fact(vocabulary: &Vocabulary, diagram: &Cube, at: &Assignment, literal: &Literal) -> Term {
    literal.term(vocabulary, |slot| {
        let sort = &vocabulary.sorts[diagram.sorts[usize::from(slot)]];
        Symbol::new(sort.show(at[usize::from(slot)].into()), SymbolKind::Local, Vec::new(), sort.clone()).of(&[])
    })
}

/// Excludes what no short execution reaches.
struct Unreached<'a> {
    executions: Instance,
    deadline: &'a Deadline,
}

impl Exclusion for Unreached<'_> {
    fn core(&mut self, _: &Cube, literals: &[Literal], at: &Assignment) -> Result<Pattern, Halt> {
        self.executions.seek(literals, at, &[], self.deadline)
    }

    fn confirms(&mut self, conjecture: &Term) -> Result<bool, Halt> {
        Ok(!self.executions.can_break(conjecture, &[], self.deadline)?)
    }
}

/// The settings of generalisation.
pub struct Generaliser {
    /// The model, with the present conjectures.
    pub system: Arc<System>,
    /// How many steps bounded reachability looks at.
    pub depth: usize,
    /// For the solver.
    pub options: Options,
}

impl Generaliser {
    /// Conjectures that exclude `state`, best first. If some of its [`facts`] are `picked`, they use only those.
    pub fn candidates(&self, state: &Structure, picked: &[Term], deadline: &Deadline) -> Vec<Candidate> {
        let problem = Problem::new(&self.system, &self.system, &self.options);
        let mut universal = Vec::new();
        if !picked.is_empty() || !self.promises_witnesses() {
            universal = self.best(self.formulas(&problem, state, picked, LIMITS, deadline), state, deadline);
        }
        if !picked.is_empty() || !universal.is_empty() {
            return universal;
        }
        let from_proof = self.best(self.lemmas_of_a_proof(state, deadline), state, deadline);
        if !from_proof.is_empty() {
            return from_proof;
        }
        self.best(self.formulas(&problem, state, picked, LIMITS_WITH_EXISTS, deadline), state, deadline)
    }

    /// Whether an axiom says that something exists for all values of a variable, as that any two quorums meet.
    fn promises_witnesses(&self) -> bool {
        let is_witness = |term: &Term| matches!(term.op(), Op::Exists(_)) && !term.free_vars().is_empty();
        self.system.axioms.iter().any(|axiom| axiom.formula.quantifier_normal_form().any(&is_witness))
    }

    /// Those that exclude `state`, if a proof is found soon.
    fn lemmas_of_a_proof(&self, state: &Structure, deadline: &Deadline) -> Vec<Term> {
        let turn = deadline.within(TIME_TO_INFER.min(deadline.remaining() / 2));
        let Inferred::Invariant(lemmas) = infer(&self.system, &self.options, &turn) else { return Vec::new() };
        let mut evaluator = Evaluator::new(state, &self.system.definitions);
        lemmas.into_iter().filter(|lemma| evaluator.holds(lemma) == Ok(false)).collect()
    }

    /// Different conjectures that exclude `state` and allow the sampled states, shortest first.
    fn formulas(
        &self,
        problem: &Problem,
        state: &Structure,
        picked: &[Term],
        limits: Limits,
        deadline: &Deadline,
    ) -> Vec<Term> {
        let vocabulary = &problem.vocabulary;
        let Some(read) = vocabulary.read(state, &self.system.definitions, 0) else { return Vec::new() };
        let (mut diagram, at) = Cube::diagram(vocabulary, &read);
        diagram.literals.retain(|literal| literal.is_plain(vocabulary));
        if !picked.is_empty() {
            let is_picked = |literal: &&Literal| picked.contains(&fact(vocabulary, &diagram, &at, literal));
            let literals = diagram.literals.iter().filter(is_picked).cloned().collect_vec();
            diagram = among_distinct(vocabulary, &diagram, &literals);
        }
        let mut simulator = Simulator::new(problem, self.options.seed);
        let sampled = self.sampled(problem, &mut simulator, &read.sizes, &deadline.within(TIME_PER_STAGE));
        let is_unreached = |cube: &Cube| sampled.find(cube).is_none() && simulator.pool.find(cube).is_none();
        let mut cubes = Vec::new();
        if sampled.len() > 0 {
            let turn = deadline.within(TIME_PER_STAGE);
            let is_usable = |literal: &Literal| match limits.existential {
                0 => diagram.literals.contains(literal),
                _ => limits.admits(literal, vocabulary),
            };
            let strata = Strata::any(vocabulary);
            let separator = Separator::new(vocabulary, &sampled, &read, is_usable, Some((&strata, limits)), &turn);
            cubes = separator.allowing(|cube| simulator.pool.find(cube)).shortest(limits, ENUMERATED);
        }
        let shrunk = self.shrunk(problem, &read, &diagram, &at, &deadline.within(TIME_TO_SHRINK));
        cubes.extend(shrunk.into_iter().filter(is_unreached));
        if picked.is_empty() {
            cubes = cubes.into_iter().map(|cube| cube.with_most_variables(is_unreached)).collect();
        }
        cubes.sort_by_key(|cube| cube.cost(vocabulary) + cube.lacking.as_ref().map_or(0, |it| 2 * it.literals.len()));
        if !picked.is_empty() && is_unreached(&diagram) {
            cubes.push(diagram);
        }
        let written = |cube: &Cube| match cube.conjecture(vocabulary) {
            formula if limits.existential > 0 => readable(&formula),
            formula => formula,
        };
        self.distinct(cubes.iter().map(written).unique_by(Term::canonical).collect(), &deadline.within(TIME_PER_STAGE))
    }

    /// Reachable states at these sizes, and at slightly larger ones. Many more are left in the simulator's pool.
    fn sampled(&self, problem: &Problem, simulator: &mut Simulator, sizes: &[usize], deadline: &Deadline) -> StateSet {
        let mut sampler = Sampler::new(problem, self.options.seed);
        let mut reachable = StateSet::default();
        let larger = sizes.iter().map(|size| (*size).max(2) + 1).collect_vec();
        for sizes in [sizes, &larger] {
            simulator.simulate(sizes, SIMULATED_BATCHES, &[], deadline);
            for state in sampler.sample(sizes, SAMPLED_STEPS, deadline) {
                reachable.add(&problem.vocabulary, &state);
            }
        }
        reachable
    }

    /// The first few that no short execution is known to break, the inductive ones before the others.
    fn best(&self, formulas: Vec<Term>, state: &Structure, deadline: &Deadline) -> Vec<Candidate> {
        let turn = deadline.within(TIME_PER_STAGE);
        let checked = formulas.into_iter().map(|formula| (self.is_inductive(&formula, &turn), formula));
        let mut best = Vec::new();
        for (is_inductive, formula) in checked.sorted_by_key(|(is_inductive, _)| !is_inductive) {
            if best.len() == OFFERED {
                break;
            }
            let holds_to_depth = match self.check_to_depth(&formula, deadline) {
                Bounded::Safe => Some(self.depth),
                Bounded::Unknown { safe_below, .. } => safe_below.checked_sub(1),
                Bounded::Broken { .. } => continue,
            };
            let excludes_cti = Evaluator::new(state, &self.system.definitions).holds(&formula) == Ok(false);
            best.push(Candidate { formula, holds_to_depth, is_inductive, excludes_cti });
        }
        best
    }

    /// The diagram shrunk against bounded reachability, and against relative induction, at the CTI's own size.
    fn shrunk(
        &self,
        problem: &Problem,
        state: &State,
        diagram: &Cube,
        at: &Assignment,
        deadline: &Deadline,
    ) -> Vec<Cube> {
        let vocabulary = &problem.vocabulary;
        let instance =
            |context: &induct_core::Context| Instance::new(vocabulary, &state.sizes, context, None, deadline);
        let by_induction = || {
            let mut initial = instance(&problem.initial)?;
            let mut step = instance(&problem.step)?;
            let given = problem.goals.iter().map(|goal| step.switch(goal)).try_collect()?;
            RelativeInduction { vocabulary, initial: &mut initial, step: &mut step, given, deadline }
                .shrink(vocabulary, diagram, at)
        };
        let by_reachability =
            || Unreached { executions: instance(&self.unrolled().finish())?, deadline }.shrink(vocabulary, diagram, at);
        [by_induction(), by_reachability()].into_iter().flatten().flatten().collect()
    }

    fn unrolled(&self) -> Unrolling {
        let mut unrolling = Unrolling::from_init(&self.system);
        for _ in 0..self.depth {
            unrolling.step_any(true);
        }
        unrolling
    }

    /// The first of those that the axioms make equivalent, such as the rotations of a ring.
    fn distinct(&self, formulas: Vec<Term>, deadline: &Deadline) -> Vec<Term> {
        let context = Unrolling::from_any_state(&self.system).finish();
        let bounds = Bounds {
            sizes: Scope::new(),
            others: Some(COMPARED_SIZE),
            extra: None,
            exact: false,
            numbers: NUMBERS.to_vec(),
        };
        let mut grounder = Grounder::new(&context.definitions, bounds, deadline, None);
        if context.hypotheses.iter().any(|axiom| grounder.assert(&axiom.formula).is_err()) {
            return formulas;
        }
        let mut differ = |one: &Term, other: &Term| match grounder.formula(&one.equals(other)) {
            Ok(same) => grounder.circuit.solve(&[!same], deadline) != Some(false),
            Err(_) => true,
        };
        let mut kept: Vec<Term> = Vec::new();
        for formula in formulas {
            if kept.iter().all(|earlier| differ(earlier, &formula)) {
                kept.push(formula);
            }
        }
        kept
    }

    fn is_inductive(&self, formula: &Term, deadline: &Deadline) -> bool {
        let system = strengthened(&self.system, std::slice::from_ref(formula));
        let added = &system.invariants[self.system.invariants.len()].property.fact;
        let mut own = obligations(&system);
        own.retain(|obligation| obligation.property == added.name);
        are_all_met(&own, &self.options, &deadline.within(TIME_PER_INDUCTION))
    }

    fn check_to_depth(&self, formula: &Term, deadline: &Deadline) -> Bounded {
        let fact = Fact::unlabelled("candidate", self.system.init.span.clone(), formula.clone());
        let brief = deadline.within(TIME_FOR_DEPTH);
        bounded_check(&self.system, &[fact], false, self.depth, &self.options.quiet(), &brief)
    }
}
