//! The smallest counterexample: fewest elements first, then fewest true tuples.

use std::ops::RangeInclusive;

use induct_logic::{Structure, Term, Value};
use itertools::Itertools;

use super::{Bounds, Grounder, Halt, Lit};
use crate::{Query, Scope, Stop};

/// The counter that proves a number of tuples least grows with the square of that number.
const MAX_COUNTED_TUPLES: usize = 150;

pub(crate) enum Found {
    /// The flag says that none is smaller.
    Structure(Structure, bool),
    /// There is none in the range, with the integers that were tried.
    Nothing,
    /// There is none with fewer than so many extra elements, and beyond that the search could not go.
    Halted(Halt, usize),
}

/// Searches the structures that have a number of elements in `extras` beyond one of each sort, in order.
pub(crate) fn search(query: &Query, scope: &Scope, extras: RangeInclusive<usize>, thins: bool, stop: &Stop) -> Found {
    let numbers = likely_numbers(query);
    for extra in extras {
        let bounds = Bounds {
            sizes: scope.clone(),
            others: Some(extra + 1),
            extra: Some(extra),
            exact: false,
            numbers: numbers.clone(),
        };
        let mut grounder = Grounder::new(&query.context.definitions, bounds, stop, None);
        // The goal comes first, so that where it cannot fail at this size nothing else is grounded.
        let mut constraints = query.constraints().collect_vec();
        constraints.rotate_right(1);
        let grounded = constraints.iter().try_for_each(|constraint| grounder.assert(constraint));
        if let Err(halt) = grounded {
            return Found::Halted(halt, extra);
        }
        let optional = grounder.optional_elements();
        let too_many = grounder.circuit.at_least(&optional, extra + 1)[extra];
        grounder.circuit.require([!too_many]);
        match grounder.circuit.solve(&[], stop) {
            Some(true) if thins => return thinnest(grounder, stop),
            Some(true) => return Found::Structure(grounder.structure(), false),
            Some(false) if optional.len() < extra => break,
            Some(false) => {}
            None => return Found::Halted(Halt::Stopped, extra),
        }
    }
    Found::Nothing
}

/// From a solution, goes on to ones with fewer true tuples.
fn thinnest(mut grounder: Grounder, stop: &Stop) -> Found {
    let (tuples, mut best) = (grounder.free_tuples(), grounder.structure());
    let true_ones = |grounder: &Grounder| -> Vec<Lit> {
        tuples.iter().copied().filter(|tuple| grounder.circuit.value(*tuple)).collect()
    };
    let mut kept = true_ones(&grounder);
    // Dropping tuples without adding any is cheap, and leaves little for the counter to do.
    loop {
        let drops_one = grounder.circuit.fresh();
        grounder.circuit.require(kept.iter().map(|tuple| !*tuple).chain([!drops_one]));
        let stay_false = tuples.iter().filter(|tuple| !kept.contains(tuple)).map(|tuple| !*tuple);
        if grounder.circuit.solve(&stay_false.chain([drops_one]).collect_vec(), stop) != Some(true) {
            break;
        }
        (best, kept) = (grounder.structure(), true_ones(&grounder));
    }
    if kept.len() > MAX_COUNTED_TUPLES {
        return Found::Structure(best, false);
    }
    let at_least = grounder.circuit.at_least(&tuples, kept.len());
    while let Some(as_many) = kept.len().checked_sub(1).map(|index| at_least[index]) {
        match grounder.circuit.solve(&[!as_many], stop) {
            Some(true) => (best, kept) = (grounder.structure(), true_ones(&grounder)),
            finished => return Found::Structure(best, finished.is_some()),
        }
    }
    Found::Structure(best, true)
}

/// Small numbers, and those next to the ones that the query mentions.
pub(crate) fn likely_numbers(query: &Query) -> Vec<Value> {
    const MAX_NUMBERS: usize = 16;
    let mut numbers = vec![0, 1, 2, 3, 4, -1];
    let mut note = |term: &Term| {
        if let Some(number) = term.as_literal().filter(|_| term.sort().is_number()) {
            numbers.extend([number, number.saturating_sub(1), number.saturating_add(1)]);
        }
    };
    query.constraints().for_each(|constraint| constraint.visit(&mut note));
    query.context.definitions.iter().for_each(|definition| definition.body.visit(&mut note));
    numbers.into_iter().unique().take(MAX_NUMBERS).collect()
}
