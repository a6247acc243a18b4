//! Warnings about what makes a proof empty, and about invariant candidates that cannot be proved.

use std::collections::BTreeSet;
use std::time::Duration;

use induct_core::Stop;
use induct_logic::Diagnostic;
use itertools::Itertools;

use crate::Automaton;
use crate::abstraction::Abstraction;
use crate::accelerate::Schedule;
use crate::check::by_intervals;
use crate::concretise::{Concretiser, Progress};
use crate::encode::{Arithmetic, Decided};
use crate::formula::{Formula, Var};
use crate::intervals::Intervals;
use crate::tableau::Tableau;

const TIME_FOR_FAIR_RUN: Duration = Duration::from_secs(2);

/// What the author should know, given the positions of the specifications that have been proved.
pub fn audit(automaton: &Automaton, proved: &[usize], stop: &Stop) -> Vec<Diagnostic> {
    let warning = |message: &str| Diagnostic::unplaced(message).into_warning();
    let mut arithmetic = Arithmetic::new(automaton, 0, stop);
    if arithmetic.is_possible(&[]) == Ok(false) {
        return vec![warning(
            "the assumptions and the initial condition are unsatisfiable, so every proof here is vacuous",
        )];
    }
    let mut warnings = uninitialised(automaton)
        .map(|name| warning(&format!("`{name}` is not initialised, so it may start at any value")))
        .collect_vec();
    if proved.iter().any(|index| automaton.specifications[*index].is_liveness())
        && lacks_fair_run(automaton, &stop.within(TIME_FOR_FAIR_RUN)) == Ok(true)
    {
        let vacuous = warning("no run is both infinite and fair, so the proofs of liveness here are vacuous");
        warnings.push(vacuous.help("a process that may wait in a location needs a rule from there to itself"));
    }
    for index in unproved_candidates(automaton, &mut arithmetic).unwrap_or_default() {
        let candidate = &automaton.invariants[index];
        let message = format!(
            "the candidate `{}` cannot be shown inductive for all parameters, so it is used only where it can",
            candidate.name
        );
        warnings.push(Diagnostic::warning(&candidate.span, message));
    }
    warnings
}

fn uninitialised(automaton: &Automaton) -> impl Iterator<Item = &String> {
    let atoms = automaton.inits.iter().flat_map(Formula::atoms);
    let mentioned: BTreeSet<&Var> = atoms.flat_map(|atom| atom.coefficients.keys()).collect();
    let shared = automaton.shared.iter().enumerate().map(|(index, name)| (Var::Shared(index), name));
    let locations = automaton.locations.iter().enumerate().map(|(index, name)| (Var::Location(index), name));
    shared.chain(locations).filter(move |(var, _)| !mentioned.contains(var)).map(|(_, name)| name)
}

fn lacks_fair_run(automaton: &Automaton, stop: &Stop) -> Decided<bool> {
    let (fair, mut arithmetic) = (automaton.fair_run(Formula::constant(true)), Arithmetic::new(automaton, 0, stop));
    if let Some(schedule) = Schedule::of(automaton, &fair) {
        schedule.assert(&mut arithmetic)?;
        return Ok(!arithmetic.is_possible(&[])?);
    }
    let Some(tableau) = Tableau::of(&fair, stop) else { return Ok(false) };
    // The least instance nearly always has a fair run, and is cheaper than the abstraction.
    match Concretiser::new(automaton, (&fair, Some(&tableau)), None, arithmetic)?.advance(1)? {
        Progress::Violated(..) => Ok(false),
        _ => by_intervals(automaton, (&fair, &tableau), false, Arithmetic::new(automaton, 0, stop)),
    }
}

fn unproved_candidates(automaton: &Automaton, arithmetic: &mut Arithmetic) -> Decided<BTreeSet<usize>> {
    let mut failed = BTreeSet::new();
    if automaton.invariants.is_empty() {
        return Ok(failed);
    }
    for case in Intervals::cases(automaton, &Formula::constant(true), arithmetic)? {
        arithmetic.solver.push();
        arithmetic.solver.assert(&case.condition);
        let abstraction = Abstraction::new(automaton, &case, arithmetic)?;
        failed.extend(abstraction.assume_invariants(&abstraction.reachable(arithmetic)?, arithmetic)?);
        arithmetic.solver.pop();
    }
    Ok(failed)
}
