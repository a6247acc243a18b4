//! Decides conditions: at small sizes by the SAT solver, and at every size by the checker's own means.

use std::sync::Arc;
use std::time::Duration;

use induct_core::{Answer, Context, Deadline, Options, Query, Unrolling, solve, structures};
use induct_logic::{Action, OrderedMap, Sort, Structure, Term};
use induct_solver::finite::Halt;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::conditions::{Condition, Lemma, Setting};
use super::instance::Grounded;
use super::wait::Wait;

/// The time for making a counterexample small.
const TIME_TO_MINIMISE: Duration = Duration::from_millis(500);

/// An initial state, or the two states of a step, against a condition.
pub(super) struct Cti {
    pub condition: Condition,
    pub states: Vec<Arc<Structure>>,
}

pub(super) enum Verdict {
    Holds,
    Fails(Cti),
    Unknown,
}

fn assume_given(wait: &Wait, unrolling: &mut Unrolling) {
    for formula in &wait.given {
        unrolling.assume("invariant", &wait.system.init.span, formula);
    }
}

pub(super) fn initial_state(wait: &Wait) -> Arc<Context> {
    let mut unrolling = Unrolling::from_init(&wait.system);
    assume_given(wait, &mut unrolling);
    unrolling.finish()
}

/// A step of `action`, or with none of any.
pub(super) fn one_step(wait: &Wait, action: Option<&Action>) -> Arc<Context> {
    let mut unrolling = Unrolling::from_any_state(&wait.system);
    assume_given(wait, &mut unrolling);
    match action {
        Some(action) => unrolling.step(action),
        None => unrolling.step_any(false),
    }
    assume_given(wait, &mut unrolling);
    unrolling.finish()
}

/// Decides conditions at one size.
pub(super) struct SmallProver {
    initial: Grounded,
    step: Grounded,
    /// The conditions that have held, each with the lemmas that it needed.
    needs: FxHashMap<Condition, Vec<Lemma>>,
}

impl SmallProver {
    pub fn new(contexts: [&Context; 2], sizes: &OrderedMap<Sort, usize>, deadline: &Deadline) -> Result<Self, Halt> {
        let initial = Grounded::new(contexts[0], sizes, None, deadline)?;
        let step = Grounded::new(contexts[1], sizes, None, deadline)?;
        Ok(Self { initial, step, needs: FxHashMap::default() })
    }

    /// The lemmas on which `condition` rested when it last held.
    pub fn needs(&self, condition: &Condition) -> &[Lemma] {
        self.needs.get(condition).map_or(&[], Vec::as_slice)
    }

    /// A counterexample to `condition`, if there is one.
    pub fn check(&mut self, condition: &Condition, lemmas: &[Lemma], deadline: &Deadline) -> Result<Option<Cti>, Halt> {
        if self.needs.get(condition).is_some_and(|needed| needed.iter().all(|lemma| lemmas.contains(lemma))) {
            return Ok(None);
        }
        let grounded = if condition.setting == Setting::Initial { &mut self.initial } else { &mut self.step };
        let mut assumptions = vec![!grounded.grounder.formula(&condition.goal)?];
        let mut assumed = Vec::new();
        for lemma in lemmas {
            if let Some(hypothesis) = condition.setting.hypothesis(lemma) {
                assumptions.push(grounded.grounder.formula(&hypothesis)?);
                assumed.push(lemma);
            }
        }
        if grounded.solve(&assumptions, deadline)? {
            return Ok(Some(Cti { condition: condition.clone(), states: grounded.structures() }));
        }
        let core =
            assumed.into_iter().zip(&assumptions[1..]).filter(|(_, it)| grounded.grounder.circuit.is_in_core(**it));
        self.needs.insert(condition.clone(), core.map(|(lemma, _)| lemma.clone()).collect());
        Ok(None)
    }
}

/// Decides `conditions` at every size.
pub(super) fn check_at_every_size(
    wait: &Wait,
    conditions: &[Condition],
    lemmas: &[Lemma],
    options: &Options,
    deadline: &Deadline,
) -> Verdict {
    let initial = [initial_state(wait)];
    let steps = wait.system.actions.iter().map(|action| one_step(wait, Some(action))).collect_vec();
    let mut asked = Vec::new();
    let mut queries = Vec::new();
    for condition in conditions {
        let hypotheses = Term::and(lemmas.iter().filter_map(|lemma| condition.setting.hypothesis(lemma)));
        for context in if condition.setting == Setting::Initial { &initial[..] } else { &steps } {
            asked.push(condition);
            queries.push(Query::new(context, hypotheses.implies(&condition.goal)));
        }
    }
    let options = Options { fail_fast: true, minimise: TIME_TO_MINIMISE, ..options.quiet() };
    let mut verdict = Verdict::Holds;
    for (condition, answer) in asked.into_iter().zip(solve(&queries, &options, deadline)) {
        match answer {
            Answer::Valid(_) => {}
            Answer::Invalid(counterexample) => {
                let states = structures(&counterexample).iter().cloned().map(Arc::new).collect();
                return Verdict::Fails(Cti { condition: condition.clone(), states });
            }
            Answer::Unknown(_) => verdict = Verdict::Unknown,
        }
    }
    verdict
}
