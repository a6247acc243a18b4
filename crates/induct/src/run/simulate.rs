//! Random executions of a small instance of a model.

use induct_core::{Plan, Scope, Tally, Unwalkable};
use induct_logic::{System, with_large_stack};

use super::bmc::{claims, open_outcomes, with_selected_assertions};
use super::temporal;
use crate::{Error, Kind, Model, Options, Outcome, Report, Simulation};

/// The number of elements of a sort that the options do not size.
const USUAL_SIZE: usize = 3;

/// How many random executions to run, and how long.
#[derive(Clone, Copy, Debug)]
pub struct Runs {
    count: usize,
    steps: usize,
}

impl Default for Runs {
    fn default() -> Self {
        Self { count: 100, steps: 50 }
    }
}

impl Runs {
    /// 100 runs of up to 50 steps.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of runs.
    pub fn count(self, count: usize) -> Self {
        Self { count, ..self }
    }

    /// The most steps in each.
    pub fn steps(self, steps: usize) -> Self {
        Self { steps, ..self }
    }

    pub(crate) fn plan(self, system: &System, options: &Options) -> Plan {
        Plan { sizes: sizes(system, options), runs: self.count, steps: self.steps, seed: options.core.seed }
    }
}

pub(crate) fn sizes(system: &System, options: &Options) -> Scope {
    let names = system.sorts.iter().filter(|sort| sort.is_uninterpreted()).map(|sort| sort.name());
    names.map(|name| (name.to_owned(), options.core.scope.get(name).copied().unwrap_or(USUAL_SIZE))).collect()
}

/// Runs `work` on a stack that is large enough for grounding.
pub(crate) fn walking<T: Send>(work: impl FnOnce() -> Result<T, Unwalkable> + Send) -> Result<T, Error> {
    with_large_stack(work).map_err(Error::one)?.map_err(|why| Error::plain(why.to_string()))
}

pub(crate) fn simulation(system: &System, plan: &Plan, tally: Tally) -> Simulation {
    Simulation {
        seed: plan.seed,
        sizes: plan.sizes.clone().into_iter().collect(),
        runs: tally.runs,
        fired: system.actions.iter().map(|action| action.name.clone()).zip(tally.fired).collect(),
        out_of_range: tally.out_of_range,
    }
}

impl Model {
    /// Runs random executions, and looks at every invariant and assertion along them.
    ///
    /// Each sort has exactly as many elements as its [scope](Options::scope), or else three, and the runs follow from
    /// the [seed](Options::seed). A claim that a run breaks is refuted, by an execution that has been made short. Every
    /// other is unknown, since runs prove nothing. An action that never fired gets a warning.
    ///
    /// A TLA+ module takes no scope. The claims of its `.cfg` are run on those constants, and its theorems on small ones.
    pub fn simulate(&self, runs: Runs, options: &Options) -> Report {
        self.reporting(options, |report, deadline| {
            if options.shard.is_some() {
                return Err(Error::plain("a simulation cannot be cut into shards"));
            }
            if let Some(module) = self.module() {
                return super::tla::simulate::simulate(module, (runs.count, runs.steps), options, report, deadline);
            }
            let whole = self.executable_system()?;
            let mut facts = claims(&whole, false);
            let violations = self.violations()?;
            let mut outcomes = open_outcomes(&whole, &facts, temporal::undecided(&violations), options, report)?;
            facts.retain(|fact| options.selects(&Outcome::bounded_name(&fact.name)));
            let system = with_selected_assertions(&whole, options);
            let plan = runs.plan(&system, options);
            let simulated = walking(|| induct_core::simulate(&system, &facts, &plan, &options.core, deadline))?;

            for outcome in &mut outcomes {
                let mut broken = simulated.broken.iter();
                match broken.find(|(_, fact, _)| fact.name == outcome.property && fact.span.file() == outcome.file) {
                    Some((kind, fact, execution)) => {
                        *outcome = Outcome { reason: None, ..Outcome::broken(*kind, fact, execution.clone(), false) };
                    }
                    None => {
                        let is_liveness = matches!(outcome.kind, Kind::Liveness | Kind::Specification);
                        *outcome = outcome.clone().unbroken(is_liveness);
                    }
                }
            }
            report.obligations = outcomes;
            if simulated.has_unconfirmed {
                report.warn("a run seemed to break a claim, but it passes an abstracted loop or could not be replayed");
            }
            let places = system.actions.iter().map(|action| &action.span);
            report.add_simulation(simulation(&system, &plan, simulated.tally), plan.runs, places);
            Ok(())
        })
    }
}
