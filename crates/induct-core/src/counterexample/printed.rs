//! Counterexamples whose states are TLA+ values.

use induct_logic::{Printed, PrintedStep};

use super::data::Itf;
use crate::{Counterexample, Interpretation, State, Step};

/// The [sort](Interpretation::sort) of a symbol that has one printed value.
const VALUE: &str = "value";

fn state(values: Vec<(String, String)>) -> State {
    let constant =
        |text| Interpretation { sort: VALUE.to_owned(), rows: vec![vec![text]], ..Interpretation::default() };
    State { symbols: values.into_iter().map(|(name, text)| (name, constant(text))).collect() }
}

/// The counterexample that a front end has written out, in place of the `original` if it was made from one.
pub fn of_printed(printed: Printed, original: Option<&Counterexample>) -> Counterexample {
    let step = |step: PrintedStep| Step {
        action: step.action,
        arguments: step.arguments.into_iter().collect(),
        ..Step::default()
    };
    Counterexample {
        fixed: state(printed.constants),
        states: printed.states.into_iter().map(state).collect(),
        steps: printed.steps.into_iter().map(step).collect(),
        initial: printed.is_initial,
        loop_start: printed.loop_start,
        confirmed: printed.is_confirmed,
        itf: serde_json::from_str(&printed.itf).ok().map(Itf),
        structures: original.map(|original| original.structures.clone()).unwrap_or_default(),
        ..Counterexample::default()
    }
}
