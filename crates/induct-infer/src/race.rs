//! Runs the searches side by side, and tidies what the winner found.

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use induct_core::{Bounded, Cancel, Options, Stop, bounded_check, unneeded};
use induct_logic::{Fact, STACK_BYTES, System, Term};
use itertools::Itertools;

use crate::houdini;
use crate::judge::{Finding, Judgement, Problem, strengthened};
use crate::learn::Learner;
use crate::pdr::Pdr;

/// The time that is kept back for finding out which lemmas are proved.
const TIME_TO_SUM_UP: Duration = Duration::from_secs(2);
const TIME_FOR_A_BETTER_BUG: Duration = Duration::from_secs(10);
const FIRST_TURN: Duration = Duration::from_secs(1);
const LIKELY_DEPTH: usize = 10;

/// What inference found.
#[derive(Clone, Debug)]
pub enum Inferred {
    /// With these further invariants, every obligation is proved.
    Invariant(Vec<Term>),
    /// A [`Bounded::Broken`].
    Bug(Bounded),
    /// It did not finish. These lemmas are proved.
    Unfinished(Vec<Term>),
}

/// Looks for the invariants that `system` lacks.
pub fn infer(system: &Arc<System>, options: &Options, stop: &Stop) -> Inferred {
    let (start, over) = (Instant::now(), Cancel::new());
    let reserve = TIME_TO_SUM_UP.min(stop.remaining() / 5);
    let search = stop.within(stop.remaining() - reserve.min(stop.remaining())).or(&over);
    let problem = Arc::new(Problem::new(system, options));
    let (sender, receiver) = mpsc::channel();
    let searches: [fn(&Problem, &Stop) -> Option<Inferred>; 2] = [by_enumeration, by_diagrams];
    for work in searches {
        let (problem, search, sender) = (problem.clone(), search.clone(), sender.clone());
        drop(std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || work(&problem, &search).map(|it| sender.send(it).is_ok())));
    }
    drop(sender);
    let found = loop {
        match receiver.recv_timeout(Duration::from_millis(20)) {
            Err(mpsc::RecvTimeoutError::Timeout) if !search.is_due() => {}
            ended => break ended.ok(),
        }
    };
    over.cancel();
    match found {
        Some(Inferred::Invariant(lemmas)) => {
            options.report(0, None, "dropping what the proof does not need");
            Inferred::Invariant(trimmed(&problem, lemmas, &stop.within(start.elapsed() + TIME_TO_SUM_UP)))
        }
        Some(other) => other,
        None => {
            let (lemmas, own) = (problem.offered(), system.invariants.len());
            let quiet = Options { cancel: Cancel::new(), ..problem.options.quiet() };
            let kept = houdini(&strengthened(system, &lemmas), &quiet, &Stop::after(reserve)).0;
            Inferred::Unfinished(kept.into_iter().filter_map(|index| Some(lemmas[index.checked_sub(own)?].clone())).collect())
        }
    }
}

fn trimmed(problem: &Problem, lemmas: Vec<Term>, stop: &Stop) -> Vec<Term> {
    let lemmas = lemmas.into_iter().sorted_by_key(Term::size).collect_vec();
    let own = problem.system.invariants.len();
    let candidates = (own..own + lemmas.len()).collect_vec();
    let spare = unneeded(&strengthened(&problem.system, &lemmas), &candidates, &problem.options.quiet(), stop);
    lemmas.into_iter().enumerate().filter(|(index, _)| !spare.contains(&(own + index))).map(|(_, lemma)| lemma).collect()
}

fn by_enumeration(problem: &Problem, stop: &Stop) -> Option<Inferred> {
    // The sampler has met a real execution, but the bounded checker finds a shorter one.
    conclude(problem, Learner::new(problem, problem.options.seed, stop).run(), stop)
}

/// Takes turns with bounded checking, which also copes with what cannot be grounded.
fn by_diagrams(problem: &Problem, stop: &Stop) -> Option<Inferred> {
    let (mut pdr, mut turn, mut depth) = (Pdr::new(problem, stop), FIRST_TURN, LIKELY_DEPTH);
    while !stop.is_due() {
        let finding = if pdr.is_stuck { Finding::Nothing } else { pdr.run(&stop.within(turn)) };
        let found = conclude(problem, finding, stop);
        let found = found.or_else(|| bug(problem, depth, &stop.within(if pdr.is_stuck { turn } else { turn / 8 }), stop));
        if found.is_some() {
            return found;
        }
        if pdr.is_stuck && matches!(problem.judge(&[], &stop.within(turn)), Judgement::Proved) {
            return Some(Inferred::Invariant(Vec::new()));
        }
        (turn, depth) = (turn.saturating_mul(2), depth + 2);
    }
    None
}

fn conclude(problem: &Problem, finding: Finding, stop: &Stop) -> Option<Inferred> {
    match finding {
        Finding::Proof(lemmas) => Some(Inferred::Invariant(lemmas)),
        Finding::Bug(steps) => bug(problem, steps, stop, stop),
        Finding::Nothing => None,
    }
}

/// An execution that breaks a claim, and if it can be found soon, one that breaks what is marked as safety.
fn bug(problem: &Problem, depth: usize, turn: &Stop, stop: &Stop) -> Option<Inferred> {
    let (system, options) = (&problem.system, problem.options.quiet());
    let facts = |safety_only: bool| -> Vec<Fact> {
        system.invariants.iter().filter(|it| it.safety || !safety_only).map(|it| it.property.fact.clone()).collect()
    };
    let found = bounded_check(system, &facts(false), true, depth, &options, turn);
    let Bounded::Broken { fact, .. } = &found else { return None };
    let safety = facts(true);
    if !safety.is_empty() && safety.iter().all(|it| it.name != fact.name) {
        let brief = stop.within(TIME_FOR_A_BETTER_BUG.min(stop.remaining() / 2));
        if let worse @ Bounded::Broken { .. } = bounded_check(system, &safety, false, depth.max(LIKELY_DEPTH), &options, &brief) {
            return Some(Inferred::Bug(worse));
        }
    }
    Some(Inferred::Bug(found))
}
