//! Whether a system allows a trace of which only some values are known.
//!
//! The whole trace is one propositional problem, so a choice that nobody saw may be settled by a much later step. What is
//! known enters as constants, and a trace in which all is known costs the solver nothing.

use std::sync::Arc;

use induct_logic::{Span, Symbol, System, Term, Value};
use induct_solver::finite::{Bounds, Grounder, Halt, Lit};
use induct_solver::{Deadline, Scope};
use itertools::Itertools;

use super::machine::{Call, Cell, Observation, cells_of};
use super::walker::numbers;
use crate::Unrolling;

const MAX_DIFFERENCES: usize = 12;
/// An integer that was not seen may have one of so many values that were.
const MAX_SEEN_NUMBERS: usize = 64;

/// What was seen of an execution.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    /// The first is of an initial state.
    pub states: Vec<Observation>,
    /// Each leads to the state after its own position. None stands for any one action, or no step at all.
    pub calls: Vec<Option<Call>>,
}

/// A value that the system does not allow.
#[derive(Clone, Debug)]
pub struct Difference {
    /// Whose value it is.
    pub symbol: Symbol,
    /// At which arguments.
    pub args: Vec<Value>,
    /// What was seen.
    pub seen: Value,
    /// A value that the system allows there.
    pub allowed: Value,
}

/// What is wrong with a step.
#[derive(Clone, Debug)]
pub enum Objection {
    /// The action is not possible, since this condition cannot hold.
    Disabled(Span, Term),
    /// It does not lead to the state that was seen.
    Differences(Vec<Difference>),
    /// The code itself failed, with this message.
    Failed(String),
}

/// The first step of a trace that the system does not allow.
#[derive(Clone, Debug)]
pub struct Departure {
    /// The calls up to that step, and with it. There are none if the initial state is wrong.
    pub calls: Vec<Option<Call>>,
    /// Why.
    pub objection: Objection,
    /// Whether an integer that was not seen was tried at only some values.
    pub has_narrowed_numbers: bool,
}

struct Follower<'f> {
    system: &'f Arc<System>,
    trace: &'f Trace,
    bounds: Bounds,
    cells: Vec<Cell>,
    deadline: &'f Deadline,
}

/// A whole state in which an execution that agrees with `trace` ends, or else where the two part.
pub fn follow(
    system: &Arc<System>,
    sizes: &Scope,
    trace: &Trace,
    deadline: &Deadline,
) -> Result<Result<Observation, Departure>, Halt> {
    let seen = trace.states.iter().flatten().filter(|((symbol, _), _)| symbol.sort().is_number());
    let seen = seen.map(|(_, value)| *value).unique().take(MAX_SEEN_NUMBERS);
    let numbers = numbers(system).into_iter().chain(seen).unique().collect();
    let bounds = Bounds { sizes: sizes.clone(), others: Some(1), extra: None, exact: true, numbers };
    let follower = Follower { system, trace, bounds, cells: cells_of(system, sizes)?, deadline };

    let mut whole = follower.ground(follower.unrolled(trace.calls.len()), trace.states.len())?;
    if follower.is_possible(&mut whole, &[])? {
        return follower.last_state(&mut whole).map(Ok);
    }
    // If some beginning of the trace is not allowed then no longer one is, so the first can be found by halving.
    let mut has_narrowed_numbers = whole.has_narrowed_numbers;
    let mut suspects = 0..trace.calls.len();
    while !suspects.is_empty() {
        let steps = suspects.start.midpoint(suspects.end);
        let mut beginning = follower.ground(follower.unrolled(steps), steps + 1)?;
        if follower.is_possible(&mut beginning, &[])? {
            suspects.start = steps + 1;
        } else {
            suspects.end = steps;
            has_narrowed_numbers = beginning.has_narrowed_numbers;
        }
    }
    let steps = suspects.end;
    let objection = follower.objection(steps)?;
    Ok(Err(Departure { calls: trace.calls[..steps].to_vec(), objection, has_narrowed_numbers }))
}

/// The time of the state after so many steps.
fn time_after(steps: usize) -> u32 {
    steps as u32 + 1
}

impl Follower<'_> {
    fn unrolled(&self, steps: usize) -> Unrolling {
        let mut unrolling = Unrolling::from_init(self.system);
        for call in &self.trace.calls[..steps] {
            match call {
                Some(call) => unrolling.step(&self.system.actions[call.action]),
                None => unrolling.step_any(true),
            }
        }
        unrolling
    }

    /// The executions of `unrolling` that have the trace's arguments, and agree with its first `known` states.
    fn ground(&self, unrolling: Unrolling, known: usize) -> Result<Grounder, Halt> {
        let context = unrolling.finish();
        let mut grounder = Grounder::new(&context.definitions, self.bounds.clone(), self.deadline, None);
        for steps in 0..=context.steps.len() {
            let time = time_after(steps);
            if let Some(Some(call)) = steps.checked_sub(1).map(|last| &self.trace.calls[last]) {
                for (param, value) in self.system.actions[call.action].params.iter().zip(&call.args) {
                    if let Some(value) = value {
                        grounder.pin(&param.at(time - 1), &[], *value)?;
                    }
                }
            }
            if steps < known {
                for ((symbol, args), value) in &self.trace.states[steps] {
                    grounder.pin(&symbol.at(time), args, *value)?;
                }
            }
            // Each state is grounded before the next, so that no chain of definitions is as long as the trace.
            for (symbol, args) in &self.cells {
                grounder.row(&symbol.at(time), args)?;
            }
        }
        for hypothesis in &context.hypotheses {
            grounder.assert(&hypothesis.formula)?;
        }
        Ok(grounder)
    }

    fn is_possible(&self, grounder: &mut Grounder, given: &[Lit]) -> Result<bool, Halt> {
        grounder.circuit.solve(given, self.deadline).ok_or(Halt::Stopped)
    }

    fn last_state(&self, solved: &mut Grounder) -> Result<Observation, Halt> {
        let mut state = Vec::new();
        for (symbol, args) in &self.cells {
            let row = solved.row(&symbol.at(time_after(self.trace.calls.len())), args)?;
            let value = row.iter().find(|it| solved.circuit.value(it.1)).map_or(0, |it| it.0);
            state.push(((symbol.clone(), args.clone()), value));
        }
        Ok(state)
    }

    /// What is wrong with the last of so many `steps`, given that those before it are allowed.
    fn objection(&self, steps: usize) -> Result<Objection, Halt> {
        if let Some(Some(call)) = steps.checked_sub(1).map(|last| &self.trace.calls[last]) {
            let action = &self.system.actions[call.action];
            let mut unrolling = self.unrolled(steps - 1);
            let placed = unrolling.begin_step(action);
            let mut grounder = self.ground(unrolling, steps)?;
            for (placed, declared) in placed.guards.iter().zip(&action.guards) {
                grounder.assert(&placed.formula)?;
                if !self.is_possible(&mut grounder, &[])? {
                    return Ok(Objection::Disabled(declared.span.clone(), declared.formula.clone()));
                }
            }
        }
        self.differences(steps).map(Objection::Differences)
    }

    /// The values of the state after so many `steps` that cannot go with those that are listed before them.
    fn differences(&self, steps: usize) -> Result<Vec<Difference>, Halt> {
        let mut grounder = self.ground(self.unrolled(steps), steps)?;
        let mut differences = Vec::new();
        for ((symbol, args), seen) in &self.trace.states[steps] {
            let row = grounder.row(&symbol.at(time_after(steps)), args)?;
            if let Some((_, chosen)) = row.iter().find(|it| it.0 == *seen)
                && self.is_possible(&mut grounder, &[*chosen])?
            {
                grounder.circuit.require([*chosen]);
                continue;
            }
            if differences.len() == MAX_DIFFERENCES || !self.is_possible(&mut grounder, &[])? {
                break;
            }
            if let Some((allowed, _)) = row.iter().find(|it| grounder.circuit.value(it.1)) {
                differences.push(Difference {
                    symbol: symbol.clone(),
                    args: args.clone(),
                    seen: *seen,
                    allowed: *allowed,
                });
            }
        }
        Ok(differences)
    }
}
