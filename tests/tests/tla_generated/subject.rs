//! Runs `induct` on a module, and reads its executions.

use std::time::Duration;

use induct::{Loader, Model, Options, Outcome, Report};
use itertools::Itertools;

use crate::evaluate::{Evaluator, State};
use crate::render::{config_text, module_text};
use crate::syntax::{Claim, Module};
use crate::value::{Value, model};

/// Of `bmc`.
pub const DEPTH: usize = 3;

pub struct Subject {
    for_check: Model,
    for_bmc: Model,
}

/// To run out of patience is no disagreement.
fn options(patience: Duration) -> Options {
    Options::new().jobs(1).audit(false).timeout(patience)
}

impl Subject {
    pub fn load(module: &Module) -> Result<Self, induct::Error> {
        let directory = tempfile::tempdir().unwrap();
        let file = directory.path().join(format!("{}.tla", module.name));
        let config = if module.has_theorems { directory.path().join("Other.cfg") } else { file.with_extension("cfg") };
        std::fs::write(&file, module_text(module)).unwrap();
        std::fs::write(&config, config_text(module)).unwrap();
        let for_check = induct::load(&file)?;
        let for_bmc = if module.has_theorems { Loader::new().config(config).load(file)? } else { for_check.clone() };
        Ok(Self { for_check, for_bmc })
    }

    pub fn check(&self, patience: Duration) -> Report {
        self.for_check.check_with(&options(patience))
    }

    /// Of one claim, since the first violation ends the search.
    pub fn bmc(&self, claim: &Claim, patience: Duration) -> Report {
        self.for_bmc.bmc(DEPTH, &options(patience).only(format!("bounded/{}", claim.name)))
    }
}

pub fn outcome_of<'r>(report: &'r Report, claim: &Claim) -> Option<&'r Outcome> {
    report.obligations.iter().find(|outcome| outcome.property.starts_with(&claim.name))
}

/// The number of steps of the execution that refutes a claim, or why it does not.
pub fn replayed(module: &Module, claim: &Claim, outcome: &Outcome) -> Result<usize, String> {
    let trace = outcome.counterexample.as_ref().and_then(|it| it.itf.as_ref()).ok_or("there is no execution")?;
    let trace: serde_json::Value = serde_json::from_str(&trace.to_string()).unwrap();
    let states = trace["states"].as_array().unwrap();
    let given = module.constants.iter().map(|name| (name.to_string(), Value::of_itf(&states[0][name])));
    let constants = given.chain(module.chooses_nil.then(|| ("Nil".to_owned(), model("Nil")))).collect_vec();
    let state = |state: &serde_json::Value| module.variables.iter().map(|it| Some(Value::of_itf(&state[it]))).collect();
    let states: Vec<State> = states.iter().map(state).collect();
    let evaluator = Evaluator::new(module, &constants, 0);
    match evaluator.objection(claim, &states) {
        Some(objection) if !evaluator.gave_up.get() => Err(objection),
        _ => Ok(states.len() - 1),
    }
}

/// The fewest steps that break a claim in the instance of the `.cfg`, as far as the evaluator can tell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Expected {
    /// And whether that may depend on the order in which `CHOOSE` tries its candidates.
    Steps(Option<usize>, bool),
    /// It needs an unspecified value or too many states.
    Open,
}

pub fn expected(module: &Module) -> Vec<Expected> {
    let explorer = Evaluator::new(module, &module.configured, 0);
    let exploration = explorer.explore(DEPTH, 300);
    let of_claim = |claim| {
        let judge = Evaluator::new(module, &module.configured, 0);
        let steps = judge.first_violation(claim, &exploration);
        if !exploration.is_complete || [&explorer, &judge].iter().any(|it| it.gave_up.get() || it.met_unspecified.get())
        {
            return Expected::Open;
        }
        Expected::Steps(steps, explorer.met_ambiguity.get() || judge.met_ambiguity.get())
    };
    module.claims.iter().map(of_claim).collect()
}
