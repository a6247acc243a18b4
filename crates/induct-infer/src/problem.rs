//! What all searches share: the problem, and the ordinary checker, which has the last word.

use std::sync::{Arc, Mutex, PoisonError};

use induct_core::{Cache, Context, Counterexample, Deadline, Finding, Options, Unrolling, discharge, obligations};
use induct_logic::{Evaluator, Fact, SortGraph, Structure, System, Term};
use itertools::Itertools;

use crate::clause::cube::Cube;
use crate::clause::vocabulary::{Sizes, State, Vocabulary, is_first_order};
use crate::clause::witnesses::Strata;
use crate::model::phrases::Phrases;

pub(crate) struct Problem {
    /// What the checker is given.
    pub system: Arc<System>,
    /// What the searches run: the system, or a slice of it.
    pub model: Arc<System>,
    pub vocabulary: Vocabulary,
    /// The conjuncts of the file's own invariants.
    pub goals: Vec<Term>,
    /// An initial state, at time 1.
    pub initial: Arc<Context>,
    pub any_state: Arc<Context>,
    /// One step from any state.
    pub step: Arc<Context>,
    pub options: Options,
    offers: Mutex<Offers>,
}

/// The searches that run side by side.
#[derive(Clone, Copy)]
pub(crate) enum Search {
    Enumeration,
    Pdr,
}

/// Each search's best conjectures so far, for the other to try.
#[derive(Default)]
struct Offers {
    of_enumeration: Vec<Cube>,
    of_pdr: Vec<Cube>,
}

/// A step that breaks something. An initial state has no state before it, and a failed assertion none after.
pub(crate) struct Cti {
    pub before: Option<State>,
    pub after: Option<State>,
    /// The position of the action, where it is known.
    pub action: Option<usize>,
}

impl Cti {
    pub fn initial(state: State) -> Self {
        Self { before: None, after: Some(state), action: None }
    }

    fn state(&self) -> Option<&State> {
        self.before.as_ref().or(self.after.as_ref())
    }

    pub fn sizes(&self) -> &[usize] {
        self.state().map_or(&[], |state| &state.sizes)
    }

    pub fn extra_elements(&self) -> usize {
        self.state().map_or(0, State::extra_elements)
    }
}

/// What the ordinary checker says of the system with some lemmas added.
pub(crate) enum CheckerVerdict {
    Proved,
    Refuted(Cti),
    /// It has no answer, or only a counterexample that is too large to learn from.
    Unknown,
}

/// How a search ends.
pub(crate) enum SearchResult {
    /// The checker has proved the file with these lemmas.
    Proof(Vec<Term>),
    /// A goal seems to fail within so many steps, at these sizes.
    Bug {
        steps: usize,
        sizes: Sizes,
    },
    Nothing,
}

/// `system` with further invariants. They come last, and each has a name that no other invariant has.
pub fn strengthened(system: &System, lemmas: &[Term]) -> Arc<System> {
    let is_taken = |name: &String| system.invariants.iter().any(|invariant| invariant.property.fact.name == *name);
    let names = (0..).map(|number| format!("lemma {number}")).filter(|name| !is_taken(name));
    let mut stronger = system.clone();
    for (formula, name) in lemmas.iter().zip(names) {
        stronger.add_invariant(Fact::unlabelled(name, system.init.span.clone(), formula.clone()), false);
    }
    Arc::new(stronger)
}

impl Problem {
    pub fn new(system: &Arc<System>, model: &Arc<System>, options: &Options) -> Self {
        let mut step = Unrolling::from_any_state(model);
        step.step_any(false);
        let goals = system.invariants.iter().flat_map(|invariant| invariant.property.fact.formula.conjuncts());
        let cache = options.cache.clone().unwrap_or_else(|| Arc::new(Cache::in_memory()));
        let mut problem = Self {
            system: system.clone(),
            model: model.clone(),
            vocabulary: Vocabulary::of(model),
            goals: goals.collect(),
            initial: Unrolling::from_init(model).finish(),
            any_state: Unrolling::from_any_state(model).finish(),
            step: step.finish(),
            options: Options { cache: Some(cache), fail_fast: true, ..options.clone() },
            offers: Mutex::default(),
        };
        problem.vocabulary.add_phrases(Phrases::of(model));
        problem.mark_stratified();
        problem
    }

    /// The same problem with nothing sliced away.
    pub fn whole(&self) -> Self {
        Self::new(&self.system, &self.system, &self.options)
    }

    /// A definition that leads out of the decidable fragment may give lemmas that hold only because instances are finite.
    fn mark_stratified(&mut self) {
        let strata = self.strata();
        for index in 0..self.vocabulary.predicates.len() {
            let body = self.step.substituted(&self.vocabulary.predicates[index].body);
            self.vocabulary.predicates[index].stratified = [false, true].map(|sign| {
                let mut graph = SortGraph::default();
                graph.add(&body.signed(!sign).closed(), &());
                !body.has_binder() || strata.allows(&self.vocabulary, &graph)
            });
        }
    }

    /// Whether an induction may lean on a formula. The checker knows too little of closure to follow one that did.
    pub fn may_assume(&self, formula: &Term) -> bool {
        is_first_order(&self.step.substituted(formula))
    }

    pub fn has_assertions(&self) -> bool {
        self.system.actions.iter().any(|action| !action.assertions.is_empty())
    }

    pub fn strata(&self) -> Strata {
        Strata::of(&self.vocabulary, &self.sort_graph())
    }

    /// That of the steps and the goals.
    pub fn sort_graph(&self) -> SortGraph<()> {
        let mut graph = SortGraph::default();
        for formula in self.step.formulas() {
            graph.add(&formula, &());
        }
        for goal in &self.goals {
            let goal = self.step.substituted(goal);
            graph.add(&goal.negated(), &());
            graph.add(&goal, &());
        }
        graph
    }

    /// Every claim of a proof comes from here, and rests on all the obligations that `induct check` would pose.
    pub fn check_lemmas(&self, lemmas: &[Term], deadline: &Deadline) -> CheckerVerdict {
        log::trace!("checking\n{}", lemmas.iter().format("\n"));
        let all = obligations(&strengthened(&self.system, lemmas));
        let mut verdict = CheckerVerdict::Proved;
        for (obligation, finding) in all.iter().zip(discharge(&all, &self.options.quiet(), deadline)) {
            if let Finding::Refuted(counterexample) = &finding {
                return self.read_cti(counterexample).map_or(CheckerVerdict::Unknown, CheckerVerdict::Refuted);
            }
            if !finding.is_met() {
                log::trace!("{}: {finding:?}", obligation.name);
                verdict = CheckerVerdict::Unknown;
            }
        }
        verdict
    }

    /// The step in a model of [`Self::step`], unless it is too large to learn from.
    pub fn read_step(&self, model: &Structure) -> Option<Cti> {
        let read = |time| self.vocabulary.read(model, &self.step.definitions, time);
        let mut evaluator = Evaluator::new(model, &self.step.definitions);
        let action = self.step.choices(0).position(|taken| evaluator.holds(taken) == Ok(true));
        Some(Cti { before: Some(read(0)?), after: Some(read(1)?), action })
    }

    fn read_cti(&self, counterexample: &Counterexample) -> Option<Cti> {
        let mut states = Vec::new();
        for structure in induct_core::structures(counterexample).iter() {
            states.push(self.vocabulary.read(structure, &self.system.definitions, 0)?);
        }
        let mut states = states.into_iter();
        let before = if counterexample.initial { None } else { states.next() };
        Some(Cti { before, after: states.next(), action: None })
    }

    /// Replaces what `search` offers, and returns what the other does.
    pub fn exchange(&self, search: Search, cubes: Vec<Cube>) -> Vec<Cube> {
        let mut offers = self.offers.lock().unwrap_or_else(PoisonError::into_inner);
        match search {
            Search::Enumeration => {
                offers.of_enumeration = cubes;
                offers.of_pdr.clone()
            }
            Search::Pdr => {
                offers.of_pdr = cubes;
                offers.of_enumeration.clone()
            }
        }
    }

    /// The conjectures that either search offers.
    pub fn offered(&self) -> Vec<Term> {
        let offers = self.offers.lock().unwrap_or_else(PoisonError::into_inner);
        let cubes = offers.of_enumeration.iter().chain(&offers.of_pdr);
        cubes.map(|cube| cube.conjecture(&self.vocabulary)).unique().collect()
    }
}
