//! The two ways of holding code to a model.

use std::panic::{AssertUnwindSafe, catch_unwind};

use induct_core::{Fault, Observation, Subject};

use super::translate::Translator;
use super::{Conformance, Implementation, Recording, Snapshot};
use crate::run::simulate::{simulation, sizes, walking};
use crate::{Error, Model, Options, Runs};

impl Model {
    /// Whether some execution of the model agrees with `recording`, and if not, the first step that none does.
    ///
    /// Each sort has exactly as many elements as its [scope](Options::scope), or else three. It is an error if the
    /// recording does not fit the model's names and sorts, or if the time runs out.
    pub fn allows(&self, recording: &Recording, options: &Options) -> Result<Conformance, Error> {
        self.check_scope(options)?;
        let system = self.executable_system()?;
        let sizes = sizes(&system, options);
        let translator = Translator::new(&system, &sizes);
        let trace = translator.trace(recording).map_err(Error::plain)?;
        let followed = walking(|| Ok(induct_core::follow(&system, &sizes, &trace, &options.core.deadline())?))?;
        Ok(Conformance { departure: followed.err().map(|departure| translator.departure(departure)), simulation: None })
    }

    /// Makes code take the steps of the model's random executions, and compares the states after each. The first run
    /// that fails is made short.
    ///
    /// `start` makes the code anew for each run. It is given an initial state of the model, which it may take up or
    /// ignore. Sizes and the seed are as for [`simulate`](Self::simulate), and errors as for [`allows`](Self::allows).
    pub fn drive<I: Implementation>(
        &self,
        runs: Runs,
        options: &Options,
        start: impl FnMut(&Snapshot) -> I + Send,
    ) -> Result<Conformance, Error> {
        self.check_scope(options)?;
        let system = self.executable_system()?;
        let plan = runs.plan(&system, options);
        let translator = &Translator::new(&system, &plan.sizes);
        let driven = walking(|| {
            let mut harness = Harness { translator, start, running: None };
            induct_core::drive(&system, &plan, &mut harness, &options.core.deadline())
        })?;
        Ok(Conformance {
            departure: driven.departure.map(|departure| translator.departure(departure)),
            simulation: Some(simulation(&system, &plan, driven.tally)),
        })
    }
}

struct Harness<'h, Start, I> {
    translator: &'h Translator<'h>,
    start: Start,
    running: Option<I>,
}

impl<Start: FnMut(&Snapshot) -> I, I: Implementation> Harness<'_, Start, I> {
    /// Code that has panicked is never used again, so no broken state of it can be seen.
    fn observe_after(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<Snapshot, String>,
    ) -> Result<Observation, Fault> {
        let outcome = catch_unwind(AssertUnwindSafe(|| work(self))).unwrap_or_else(|panic| {
            let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(format!("it panics: {}", message.unwrap_or("with no message")))
        });
        self.translator.observation(&outcome.map_err(Fault::Failed)?).map_err(Fault::Misuse)
    }
}

impl<Start: FnMut(&Snapshot) -> I, I: Implementation> Subject for Harness<'_, Start, I> {
    fn start(&mut self, initial: &Observation) -> Result<Observation, Fault> {
        let initial = self.translator.snapshot(initial);
        self.observe_after(|harness| {
            // The last run gives up its ports and files before the next takes them.
            harness.running = None;
            Ok(harness.running.insert((harness.start)(&initial)).snapshot())
        })
    }

    fn apply(&mut self, call: &induct_core::Call) -> Result<Observation, Fault> {
        let call = self.translator.named(call);
        self.observe_after(|harness| {
            let running = harness.running.as_mut().ok_or("it has not started")?;
            running.apply(&call).map_err(|error| error.to_string())?;
            Ok(running.snapshot())
        })
    }
}
