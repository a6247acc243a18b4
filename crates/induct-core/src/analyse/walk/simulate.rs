//! Random executions of one instance, and the claims that they break.

use std::sync::Arc;

use induct_logic::{Evaluator, Fact, OrderedMap, Structure, System};
use induct_solver::Deadline;
use itertools::Itertools;

use super::claims::Claims;
use super::machine::{Call, Run, State, Successor, universe};
use super::shrink::shrink;
use super::walker::{Plan, Tally, Unwalkable, Walker, no_start};
use crate::{Counterexample, Kind, Options};

/// What a simulation found.
pub struct Simulated {
    /// What was run.
    pub tally: Tally,
    /// Each claim that is broken, with an execution that the evaluator has confirmed.
    pub broken: Vec<(Kind, Fact, Counterexample)>,
    /// Whether some run broke a claim and could not be confirmed as a real execution.
    pub has_unconfirmed: bool,
}

/// What a run can break.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Target {
    Fact(usize),
    /// An assertion of this action, or of the initialisers.
    Assertion(Option<usize>),
}

/// A run whose last step breaks a target.
#[derive(Clone, Default)]
struct Failure {
    states: Vec<State>,
    calls: Vec<Call>,
}

struct Simulator<'s> {
    claims: Claims,
    walker: Walker,
    universe: Structure,
    /// The shortest so far.
    failures: OrderedMap<Target, Failure>,
    deadline: &'s Deadline,
}

/// Runs the `plan`, and looks at `facts` in every state and at the assertions in every step.
pub fn simulate(
    system: &Arc<System>,
    facts: &[Fact],
    plan: &Plan,
    options: &Options,
    deadline: &Deadline,
) -> Result<Simulated, Unwalkable> {
    let claims = Claims { system: system.clone(), facts: facts.to_vec(), assertions: true };
    let walker = Walker::new(&claims, plan, deadline)?;
    let universe = universe(system, &plan.sizes);
    let mut simulator = Simulator { claims, walker, universe, failures: OrderedMap::default(), deadline };
    // The rest is for showing what was found.
    let time_to_walk = deadline.within(deadline.remaining() / 4 * 3);
    while simulator.walker.tally.runs < plan.runs && !time_to_walk.is_due() {
        options.report(simulator.walker.tally.runs, Some(plan.runs), "runs");
        simulator.run(plan.steps, &time_to_walk)?;
    }

    let mut simulated = Simulated { tally: simulator.walker.tally.clone(), broken: Vec::new(), has_unconfirmed: false };
    for (target, failure) in std::mem::take(&mut simulator.failures) {
        let time = deadline.within(deadline.remaining() / 4);
        let start = failure.states.first().cloned();
        let retry = |calls: &[Call]| simulator.retry(target, start.clone()?, calls);
        let failure = shrink(failure, |failure| failure.calls.clone(), retry, &time);
        match simulator.confirm(target, failure, options) {
            Some(broken) => simulated.broken.push(broken),
            None => simulated.has_unconfirmed = true,
        }
    }
    Ok(simulated)
}

impl Simulator<'_> {
    fn run(&mut self, most_steps: usize, time: &Deadline) -> Result<(), Unwalkable> {
        let mut run = Failure::default();
        let mut next =
            Some(self.walker.machine.start(&Vec::new(), self.deadline).ok_or_else(|| no_start(self.deadline))?);
        while let Some(successor) = next.take() {
            for target in self.arrive(&mut run, successor) {
                if self.failures.get(&target).is_none_or(|known| known.calls.len() > run.calls.len()) {
                    self.failures.insert(target, run.clone());
                }
            }
            if time.is_due() {
                return Ok(());
            }
            if run.calls.len() < most_steps
                && let Some(state) = run.states.get(run.calls.len())
                && let Some(call) = self.walker.choose(state, self.deadline)
            {
                next = self.walker.machine.take(state, &call, &Vec::new(), self.deadline);
                run.calls.push(call);
            }
        }
        self.walker.finish_run();
        Ok(())
    }

    /// Adds what the last call of `run` has led to, and returns what that breaks.
    fn arrive(&self, run: &mut Failure, successor: Successor) -> Vec<Target> {
        match successor {
            Successor::Fails => vec![Target::Assertion(run.calls.last().map(|call| call.action))],
            Successor::State(state) => {
                run.states.push(state);
                Vec::new()
            }
            Successor::Broken(state) => {
                let mut structure = self.universe.clone();
                for ((symbol, args), value) in self.walker.machine.observe(&state) {
                    structure.set(&symbol, args, value);
                }
                run.states.push(state);
                let mut evaluator = Evaluator::new(&structure, &self.claims.system.definitions);
                let broken = self.claims.facts.iter().positions(|fact| evaluator.holds(&fact.formula) == Ok(false));
                broken.map(Target::Fact).collect()
            }
        }
    }

    /// Makes those of `calls` that are possible, until `target` breaks.
    fn retry(&mut self, target: Target, start: State, calls: &[Call]) -> Option<Failure> {
        let mut run = Failure { states: vec![start], calls: Vec::new() };
        for call in calls {
            let state = run.states.get(run.calls.len())?;
            if let Some(successor) = self.walker.machine.take(state, call, &Vec::new(), self.deadline) {
                run.calls.push(call.clone());
                if self.arrive(&mut run, successor).contains(&target) {
                    return Some(run);
                }
            }
        }
        None
    }

    fn confirm(&self, target: Target, failure: Failure, options: &Options) -> Option<(Kind, Fact, Counterexample)> {
        let facts = match target {
            Target::Fact(position) => vec![self.claims.facts[position].clone()],
            Target::Assertion(_) => Vec::new(),
        };
        let claims = Claims { system: self.claims.system.clone(), facts, assertions: true };
        let run = Run { states: failure.states, actions: failure.calls.iter().map(|call| call.action).collect() };
        let violation = self.walker.machine.replay(&claims, &run, options, self.deadline)?;
        if claims.passes_abstracted_code(&violation.execution) {
            return None;
        }
        match violation.assertion {
            Some(assertion) => Some((Kind::Assertion, assertion, *violation.execution)),
            None => Some((Kind::Trace, claims.facts.first()?.clone(), *violation.execution)),
        }
    }
}
