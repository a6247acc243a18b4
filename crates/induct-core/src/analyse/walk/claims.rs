//! What an execution may break, as queries.

use std::sync::Arc;

use induct_logic::{Action, Evaluator, Fact, System, Term};

use crate::counterexample::causes::explanation;
use crate::pose::obligation::assertion_queries;
use crate::{Counterexample, Query, Unrolling, structures};

/// What an execution may break.
pub(crate) struct Claims {
    pub system: Arc<System>,
    pub facts: Vec<Fact>,
    pub assertions: bool,
}

/// One way in which the last step of an execution can go wrong.
pub(crate) struct Failure {
    pub query: Query,
    /// The assertion that fails, if it is not one of the facts.
    pub assertion: Option<Fact>,
}

pub(crate) struct Violation {
    pub steps: usize,
    pub assertion: Option<Fact>,
    pub execution: Box<Counterexample>,
}

impl Claims {
    fn unrolled(&self, steps: usize) -> Unrolling {
        let mut unrolling = Unrolling::from_init(&self.system);
        for _ in 0..steps {
            unrolling.step_any(false);
        }
        unrolling
    }

    pub fn goals(&self, steps: usize) -> impl Iterator<Item = Term> {
        self.facts.iter().map(move |fact| fact.formula.shifted(steps as u32 + 1))
    }

    fn failures_of_assertions(&self, steps: usize) -> Vec<Failure> {
        let system = &self.system;
        let actions = if steps == 0 { std::slice::from_ref(&system.init) } else { &system.actions };
        let mut failures = Vec::new();
        for action in actions.iter().filter(|action| self.assertions && !action.assertions.is_empty()) {
            let mut unrolling = if steps == 0 { Unrolling::from_any_state(system) } else { self.unrolled(steps - 1) };
            let placed = if steps == 0 { unrolling.begin_init() } else { unrolling.begin_step(action) };
            failures.extend(failures_within(unrolling, &placed));
        }
        failures
    }

    /// All that can go wrong in the last of exactly `steps` steps.
    pub fn failures(&self, steps: usize) -> Vec<Failure> {
        let mut failures = self.failures_of_assertions(steps);
        if !self.facts.is_empty() {
            let query = Query::new(&self.unrolled(steps).finish(), Term::and(self.goals(steps)));
            failures.push(Failure { query, assertion: None });
        }
        failures
    }

    /// The same, given that shorter executions are safe. The last step is asked about as an induction would be, action
    /// by action, which is far easier for the solver.
    pub fn first_failures(&self, steps: usize) -> Vec<Failure> {
        if steps == 0 {
            return self.failures(steps);
        }
        let mut failures = self.failures_of_assertions(steps);
        for action in &self.system.actions {
            let mut unrolling = self.unrolled(steps - 1);
            for fact in &self.facts {
                unrolling.assume(&fact.name, &fact.span, &fact.formula);
            }
            unrolling.step(action);
            let context = unrolling.finish();
            failures
                .extend(self.goals(steps).map(|goal| Failure { query: Query::new(&context, goal), assertion: None }));
        }
        failures
    }

    /// All that can go wrong in the last step of an execution that takes the actions at these positions.
    pub fn failures_along(&self, path: &[usize]) -> Vec<Failure> {
        let along = |path: &[usize]| {
            let mut unrolling = Unrolling::from_init(&self.system);
            for action in path {
                unrolling.step(&self.system.actions[*action]);
            }
            unrolling
        };
        let mut failures = if path.is_empty() { self.failures_of_assertions(0) } else { Vec::new() };
        if let Some((last, before)) = path.split_last().filter(|_| self.assertions) {
            let mut unrolling = along(before);
            let placed = unrolling.begin_step(&self.system.actions[*last]);
            failures = failures_within(unrolling, &placed);
        }
        let query = Query::new(&along(path).finish(), Term::and(self.goals(path.len())));
        failures.push(Failure { query, assertion: None });
        failures
    }

    /// The fact that is false at the end of `execution`, or else one that the evaluator cannot decide there. The
    /// execution's causes become those of that fact, since its query may have been about all facts together.
    pub fn blame_fact(&self, execution: &mut Counterexample) -> Option<Fact> {
        let last = structures(execution).last()?;
        let truth = |fact: &Fact| Evaluator::new(last, &self.system.definitions).holds(&fact.formula).ok();
        let with_truth = |wanted: Option<bool>| self.facts.iter().find(|fact| truth(fact) == wanted);
        let fact = with_truth(Some(false)).or_else(|| with_truth(None))?.clone();
        if execution.confirmed {
            execution.causes = explanation(last, &self.system.definitions, &self.system, &fact.formula).causes;
        }
        Some(fact)
    }

    pub fn passes_abstracted_code(&self, execution: &Counterexample) -> bool {
        let is_taken = |action: &Action| execution.steps.iter().any(|step| step.action.as_ref() == Some(&action.name));
        self.system.init.abstracted || self.system.actions.iter().any(|action| action.abstracted && is_taken(action))
    }
}

fn failures_within(unrolling: Unrolling, placed: &Action) -> Vec<Failure> {
    let mut failures = Vec::new();
    for (assertion, query) in placed.assertions.iter().zip(assertion_queries(&unrolling.finish(), placed)) {
        let fact = Fact {
            name: assertion.name.clone(),
            label: assertion.label.clone(),
            span: assertion.span.clone(),
            formula: assertion.claim.clone(),
        };
        failures.push(Failure { query, assertion: Some(fact) });
    }
    failures
}
