//! Runs real code on the random executions of a system, and compares the states.
//!
//! Where the system leaves a choice, the code makes it: the walk goes on from a state that agrees with what the code
//! shows. If there is none, an earlier choice that the code did not show may have been guessed wrongly. So a run fails
//! only once [`follow`] has found that no execution at all agrees with it.

use std::sync::Arc;

use induct_logic::System;
use induct_solver::Deadline;
use induct_solver::finite::Halt;

use super::claims::Claims;
use super::follow::{Departure, Objection, Trace, follow};
use super::machine::{Call, Observation, State, Successor};
use super::shrink::shrink;
use super::walker::{Plan, Tally, Unwalkable, Walker, no_start};

/// Why code gives no state.
pub enum Fault {
    /// It has failed, with this message.
    Failed(String),
    /// What it shows does not fit the system.
    Misuse(String),
}

/// The code under test. Each method returns what it shows of its state afterwards.
pub trait Subject {
    /// Begins anew. It may take up the `initial` state of the system, or begin in one of its own.
    fn start(&mut self, initial: &Observation) -> Result<Observation, Fault>;

    /// Takes one step.
    fn apply(&mut self, call: &Call) -> Result<Observation, Fault>;
}

/// What came of driving.
pub struct Driven {
    /// What was run.
    pub tally: Tally,
    /// The first run that failed, made short.
    pub departure: Option<Departure>,
}

/// Where the calls of one run come from.
enum Script<'s> {
    Random {
        steps: usize,
    },
    /// Those that the system does not allow when their turn comes are passed over.
    Given(std::slice::Iter<'s, Call>),
}

struct Driver<'d> {
    system: &'d Arc<System>,
    plan: &'d Plan,
    walker: Walker,
    subject: &'d mut dyn Subject,
    deadline: &'d Deadline,
}

/// Runs the `plan` on `subject`, up to the first run that fails.
pub fn drive(
    system: &Arc<System>,
    plan: &Plan,
    subject: &mut dyn Subject,
    deadline: &Deadline,
) -> Result<Driven, Unwalkable> {
    let claims = Claims { system: system.clone(), facts: Vec::new(), assertions: false };
    let mut driver = Driver { system, plan, walker: Walker::new(&claims, plan, deadline)?, subject, deadline };
    while driver.walker.tally.runs < plan.runs {
        let Some(Successor::State(initial)) = driver.walker.machine.start(&Vec::new(), deadline) else {
            return Err(no_start(deadline));
        };
        let failure = driver.run(&initial, Script::Random { steps: plan.steps })?;
        driver.walker.finish_run();
        if let Some(departure) = failure {
            let tally = driver.walker.tally.clone();
            let calls = |departure: &Departure| departure.calls.iter().flatten().cloned().collect();
            let retry = |calls: &[Call]| driver.run(&initial, Script::Given(calls.iter())).ok().flatten();
            return Ok(Driven { tally, departure: Some(shrink(departure, calls, retry, deadline)) });
        }
        // A run that the deadline has cut short must not pass for one that went well.
        if deadline.is_due() {
            return Err(Halt::Stopped.into());
        }
    }
    Ok(Driven { tally: driver.walker.tally, departure: None })
}

impl Driver<'_> {
    fn run(&mut self, initial: &State, mut script: Script) -> Result<Option<Departure>, Unwalkable> {
        let mut trace = Trace::default();
        let mut state = initial.clone();
        let mut shown = self.subject.start(&self.walker.machine.observe(initial));
        loop {
            let seen = match shown {
                Ok(seen) => seen,
                Err(Fault::Misuse(mistake)) => return Err(Unwalkable::Misuse(mistake)),
                Err(Fault::Failed(message)) => {
                    let objection = Objection::Failed(message);
                    return Ok(Some(Departure { calls: trace.calls, objection, has_narrowed_numbers: false }));
                }
            };
            let guess = self.guess(&state, trace.calls.last().and_then(Option::as_ref), &seen);
            trace.states.push(seen);
            state = match guess {
                Some(Successor::State(next)) => next,
                _ => match follow(self.system, &self.plan.sizes, &trace, self.deadline)? {
                    Err(departure) => return Ok(Some(departure)),
                    Ok(last) => match last.iter().map(|(_, value)| i8::try_from(*value).ok()).collect() {
                        Some(next) => next,
                        None => {
                            self.walker.tally.out_of_range += 1;
                            return Ok(None);
                        }
                    },
                },
            };
            let Some(call) = self.next_call(&state, &mut script, trace.calls.len()) else { return Ok(None) };
            shown = self.subject.apply(&call);
            trace.calls.push(Some(call));
        }
    }

    /// A state that agrees with what is `seen` after `call` from `state`. Before any call, `state` itself is tried first,
    /// since the code may have taken up parts of it that it does not show.
    fn guess(&mut self, state: &State, call: Option<&Call>, seen: &Observation) -> Option<Successor> {
        let machine = &mut self.walker.machine;
        match call {
            Some(call) => machine.take(state, call, seen, self.deadline),
            None => {
                let both = [machine.observe(state), seen.clone()].concat();
                machine.start(&both, self.deadline).or_else(|| machine.start(seen, self.deadline))
            }
        }
    }

    fn next_call(&mut self, state: &State, script: &mut Script, taken: usize) -> Option<Call> {
        match script {
            Script::Random { steps } if taken < *steps => self.walker.choose(state, self.deadline),
            Script::Random { .. } => None,
            Script::Given(calls) => {
                calls.find(|call| self.walker.machine.take(state, call, &Vec::new(), self.deadline).is_some()).cloned()
            }
        }
    }
}
