//! Executions as text, and in the Informal Trace Format.

use induct_logic::{Printed, PrintedStep};
use itertools::Itertools;
use serde_json::json;

use crate::concrete::explore::Run;
use crate::concrete::value::Value;
use crate::expr::{Declarations, Declared};

fn named<'v>(declared: &'v [Declared], values: &'v [Option<Value>]) -> impl Iterator<Item = (&'v str, &'v Value)> {
    declared.iter().zip(values).filter_map(|(declared, value)| Some((declared.name.as_str(), value.as_ref()?)))
}

fn written<'v>(values: impl Iterator<Item = (&'v str, &'v Value)>) -> Vec<(String, String)> {
    values.map(|(name, value)| (name.to_owned(), value.to_string())).collect()
}

fn itf(run: &Run, declarations: &Declarations) -> serde_json::Value {
    let constants = || named(&declarations.constants, &run.constants);
    let mut states = Vec::new();
    for (index, state) in run.states.iter().enumerate() {
        let action = index.checked_sub(1).and_then(|step| run.steps.get(step)?.as_ref()).map(|(name, _)| name);
        let values = constants().chain(named(&declarations.variables, state)).map(|(name, value)| (name, value.itf()));
        states.push(
            [("#meta", json!({"index": index, "action": action}))]
                .into_iter()
                .chain(values)
                .collect::<serde_json::Value>(),
        );
    }
    let variables = run.states.iter().take(1).flat_map(|state| named(&declarations.variables, state));
    let mut trace = json!({
        "#meta": {"format": "ITF"},
        "params": constants().map(|(name, _)| name).collect_vec(),
        "vars": variables.map(|(name, _)| name).collect_vec(),
        "states": states,
    });
    if let Some(start) = run.loop_start {
        trace["loop"] = json!(start);
    }
    trace
}

/// A run that `is_initial` starts in an initial state. One that `is_confirmed` has been evaluated.
pub(crate) fn printed(run: &Run, declarations: &Declarations, is_initial: bool, is_confirmed: bool) -> Printed {
    let step = |step: &Option<(String, Vec<(String, Value)>)>| PrintedStep {
        action: step.as_ref().map(|(name, _)| name.clone()),
        arguments: written(
            step.iter().flat_map(|(_, arguments)| arguments).map(|(name, value)| (name.as_str(), value)),
        ),
    };
    Printed {
        constants: written(named(&declarations.constants, &run.constants)),
        states: run.states.iter().map(|state| written(named(&declarations.variables, state))).collect(),
        steps: run.steps.iter().map(step).collect(),
        loop_start: run.loop_start,
        is_initial,
        is_confirmed,
        itf: itf(run, declarations).to_string(),
    }
}
