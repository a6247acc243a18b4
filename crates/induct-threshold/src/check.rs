//! Chooses the method for each specification, and shares the time among them.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use induct_core::{Answer, Options, Stop};
use induct_logic::{Diagnostic, Term};
use itertools::Itertools;

use crate::Automaton;
use crate::abstraction::Abstraction;
use crate::accelerate::Schedule;
use crate::concretise::{Concretiser, Progress};
use crate::encode::{Arithmetic, Decided};
use crate::formula::{Formula, Var};
use crate::intervals::Intervals;
use crate::refine::Refinement;
use crate::tableau::Tableau;

/// So many tuples of parameters are tried before the abstraction is made finer, and so many after.
const TUPLES: [usize; 2] = [40, 400];

/// Answers the specifications at the given positions. With [`Options::plain`], only interval abstraction proves.
pub fn check(automaton: &Arc<Automaton>, chosen: &[usize], options: &Options, stop: &Stop) -> Vec<Answer> {
    let mut answers = vec![None; chosen.len()];
    // A first short pass keeps a hard specification from taking the time of the easy ones behind it.
    for share in [4 * chosen.len().div_ceil(options.jobs.max(1)), 1] {
        let open = Arc::new(answers.iter().positions(Option::is_none).map(|at| (at, chosen[at])).collect_vec());
        let (time, next, (sender, receiver)) =
            (stop.remaining() / share.max(1) as u32, Arc::new(AtomicUsize::new(0)), mpsc::channel());
        let worker = |_| {
            let (automaton, options, limit) = (automaton.clone(), options.clone(), stop.clone());
            let (open, next, sender, total) = (open.clone(), next.clone(), sender.clone(), chosen.len());
            stop.spawn(&options.pool.clone(), move || {
                while let Some(&(at, specification)) = open.get(next.fetch_add(1, Ordering::Relaxed)) {
                    let (claim, turn) = (&automaton.specifications[specification], limit.within(time));
                    options.report(at, Some(total), &claim.name);
                    match decide(&automaton, &automaton.violation(claim), &options, &turn) {
                        Err(_) if turn.is_due() => {}
                        answer => drop(sender.send((at, answer.unwrap_or_else(Answer::Unknown)))),
                    }
                }
            })
        };
        for finish in (0..options.jobs.clamp(1, open.len().max(1))).map(worker).collect_vec() {
            finish();
        }
        receiver.try_iter().for_each(|(at, answer)| answers[at] = Some(answer));
    }
    answers.into_iter().map(|answer| answer.unwrap_or_else(|| Answer::Unknown(stop.reason()))).collect()
}

fn decide(automaton: &Automaton, violation: &Formula, options: &Options, stop: &Stop) -> Decided<Answer> {
    let (tableau, schedule) = (Tableau::of(violation), Schedule::of(automaton, violation).filter(|_| !options.plain));
    let arithmetic = || Arithmetic::new(automaton, options.seed, stop);
    let mut concretiser = Concretiser::new(automaton, (violation, tableau.as_ref()), schedule.as_ref(), arithmetic());
    let mut reason =
        "the abstraction has a violation, but no run for small parameters confirms it; try an invariant".to_owned();
    let stages = [(None, if schedule.is_some() { 5 } else { 0 }), (Some(false), TUPLES[0]), (Some(true), TUPLES[1])];
    for (is_fine, tuples) in stages {
        if let Some(is_fine) = is_fine {
            let brief = Arithmetic::new(automaton, options.seed, &stop.within(stop.remaining() / 2));
            let tableau =
                tableau.as_ref().ok_or_else(|| "the specification has too many temporal operators".to_owned());
            match tableau.and_then(|tableau| by_intervals(automaton, (violation, tableau), is_fine, brief)) {
                Ok(true) => return Ok(Answer::Valid),
                Ok(false) => {}
                Err(why) => reason = why,
            }
        }
        match concretiser.advance(tuples)? {
            Progress::Violated(run) => return Ok(Answer::Invalid(run)),
            Progress::Holds => return Ok(Answer::Valid),
            Progress::Open => {}
        }
    }
    Err(reason)
}

fn by_intervals(
    automaton: &Automaton,
    (violation, tableau): (&Formula, &Tableau),
    is_fine: bool,
    mut arithmetic: Arithmetic,
) -> Decided<bool> {
    for case in Intervals::cases(automaton, violation, &mut arithmetic)? {
        arithmetic.solver.push();
        arithmetic.solver.assert(&case.condition);
        let abstraction = Abstraction::new(automaton, &case, &mut arithmetic)?;
        let now = abstraction.reachable(&mut arithmetic);
        abstraction.assume_invariants(&now, &mut arithmetic)?;
        if !Refinement::new(&abstraction, tableau, &mut arithmetic, &now, is_fine).proves()? {
            return Ok(false);
        }
        arithmetic.solver.pop();
    }
    Ok(true)
}

/// Warnings about what makes a proof empty, and about invariant candidates that cannot be proved.
pub fn audit(automaton: &Automaton, stop: &Stop) -> Vec<Diagnostic> {
    let warning = |message: String| Diagnostic::unplaced(message).into_warning();
    let mut arithmetic = Arithmetic::new(automaton, 0, stop);
    if arithmetic.solve(&Term::bool(true), &[]) == Ok(None) {
        return vec![warning(
            "the assumptions and the initial condition are unsatisfiable, so every proof here is vacuous".to_owned(),
        )];
    }
    let shared = automaton.shared.iter().enumerate().map(|(index, name)| (Var::Shared(index), name));
    let locations = automaton.locations.iter().enumerate().map(|(index, name)| (Var::Location(index), name));
    let is_free =
        |var: &Var| !automaton.inits.iter().flat_map(Formula::atoms).any(|atom| atom.coefficients.contains_key(var));
    let free = shared.chain(locations).filter(|(var, _)| is_free(var));
    let mut warnings = free
        .map(|(_, name)| warning(format!("`{name}` is not initialised, so it may start at any value")))
        .collect_vec();
    let mut unproved = || -> Decided<Vec<usize>> {
        let mut failed = Vec::new();
        for case in Intervals::cases(automaton, &Formula::constant(true), &mut arithmetic)? {
            arithmetic.solver.push();
            arithmetic.solver.assert(&case.condition);
            let abstraction = Abstraction::new(automaton, &case, &mut arithmetic)?;
            failed.extend(abstraction.assume_invariants(&abstraction.reachable(&mut arithmetic), &mut arithmetic)?);
            arithmetic.solver.pop();
        }
        Ok(failed)
    };
    let failed = if automaton.invariants.is_empty() { Vec::new() } else { unproved().unwrap_or_default() };
    for candidate in failed.into_iter().sorted().dedup().map(|index| &automaton.invariants[index]) {
        let message = format!(
            "the candidate `{}` is not inductive for all parameters, so it is used only where it is",
            candidate.name
        );
        warnings.push(Diagnostic::warning(&candidate.span, message));
    }
    warnings
}
