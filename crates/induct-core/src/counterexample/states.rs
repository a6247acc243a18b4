//! States as a person reads them, made from structures or from numbers.

use induct_logic::{Sort, Structure, Symbol, Value};

use super::order::arrangement;
use crate::{Counterexample, Interpretation, Sequence, State, Step};

/// The states of a counterexample that was read from a query.
pub fn structures(counterexample: &Counterexample) -> &[Structure] {
    &counterexample.structures.0
}

/// A state of named numbers.
pub fn state_of_numbers(numbers: impl IntoIterator<Item = (String, Value)>) -> State {
    let constant = |value: Value| Interpretation {
        sort: "nat".to_owned(),
        rows: vec![vec![value.to_string()]],
        ..Interpretation::default()
    };
    State { symbols: numbers.into_iter().map(|(name, value)| (name, constant(value))).collect() }
}

/// A confirmed run from an initial state, by actions that have no arguments.
pub fn run_of(
    fixed: State,
    states: Vec<State>,
    actions: Vec<String>,
    loop_start: Option<usize>,
    minimal: bool,
) -> Counterexample {
    let steps = actions.into_iter().map(|action| Step { action: Some(action), ..Step::default() }).collect();
    Counterexample {
        fixed,
        states,
        steps,
        loop_start,
        initial: true,
        confirmed: true,
        minimal,
        ..Counterexample::default()
    }
}

impl State {
    pub(crate) fn of<'s>(structure: &Structure, symbols: impl Iterator<Item = &'s Symbol>) -> Self {
        Self { symbols: symbols.map(|symbol| (symbol.shown_name(), Interpretation::of(structure, symbol))).collect() }
    }
}

impl Interpretation {
    fn of(structure: &Structure, symbol: &Symbol) -> Self {
        let rows = structure.tables.get(symbol).into_iter().flat_map(|table| &table.rows);
        let show = |(args, value): (&Vec<Value>, &Value)| {
            let result = (!symbol.sort().is_bool()).then(|| symbol.sort().show(*value));
            symbol.domain().iter().zip(args).map(|(sort, arg)| sort.show(*arg)).chain(result).collect()
        };
        let rows = rows.filter(|(_, value)| !symbol.sort().is_bool() || **value != 0).map(show).collect();
        let sequence = arrangement(structure, symbol).map(|order| Sequence {
            elements: order.into_iter().map(|element| symbol.domain()[0].show(element)).collect(),
            ring: symbol.domain().len() == 3,
        });
        Self {
            domain: symbol.domain().iter().map(Sort::to_string).collect(),
            sort: symbol.sort().to_string(),
            rows,
            sequence,
            relevant: None,
        }
    }
}
