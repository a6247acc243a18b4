//! Proves each claim of a module, while a search for an execution that breaks it runs beside the proof.

use std::sync::mpsc;
use std::time::{Duration, Instant};

use induct_core::{Cancel, Counterexample, Deadline, of_printed, structures};
use induct_logic::{Diagnostic, Printed, STACK_BYTES, Structure};
use induct_tla::{Module, Theorem};
use itertools::Itertools;

use super::audit::audit;
use super::prove::{Attempted, Failure, Prover};
use crate::options::OnRefuted;
use crate::{Error, Kind, Model, Options, Outcome, Report, Verdict};

/// Most proofs end sooner than this, and then there is no search.
const HEAD_START: Duration = Duration::from_millis(200);
/// Beside a proof, the search rests this many times as long as it works.
const REST_PER_WORK: u32 = 3;
const WORK_BETWEEN_RESTS: Duration = Duration::from_millis(10);
/// The search once there is no proof.
const SHORT_SEARCH: Duration = Duration::from_secs(10);

pub(super) fn open_outcome(theorem: &Theorem) -> Outcome {
    Outcome::new(format!("theorem/{}", theorem.name()), Kind::Theorem, theorem.name(), theorem.span())
}

pub(super) fn refuted(outcome: Outcome, execution: Printed) -> Outcome {
    let action = execution.steps.last().filter(|_| execution.loop_start.is_none()).and_then(|step| step.action.clone());
    Outcome { verdict: Verdict::Refuted, action, counterexample: Some(of_printed(execution, None)), ..outcome }
}

pub(super) fn search(theorem: &Theorem, lead: &[Structure], depth: usize, deadline: &Deadline) -> Option<Printed> {
    induct_logic::with_large_stack(|| theorem.refute(lead, depth, &|| deadline.is_due())).ok()?
}

pub(crate) fn check(
    model: &Model,
    module: &Module,
    options: &Options,
    report: &mut Report,
    deadline: &Deadline,
) -> Result<(), Error> {
    if let Some(obstacle) = module.theorems.iter().filter(|theorem| !theorem.is_temporal()).find_map(Theorem::obstacle)
    {
        return Err(Error::one(obstacle.help("`bmc` may still run it; `--skip-unsupported` leaves the claim out")));
    }
    if module.theorems.is_empty() && report.left_out.is_empty() {
        report.warn("there is nothing to prove: no theorem is about behaviours, and no .cfg has an invariant");
    }
    let all = module.theorems.iter().map(open_outcome).collect_vec();
    let names = all.iter().map(|outcome| outcome.name.as_str()).collect_vec();
    let selected = model.select(&names, options, report, |encoder| {
        encoder.list(&names, |encoder, name| encoder.text(name));
        encoder.list(&module.sources, |encoder, source| encoder.text(source.text()));
    })?;
    let mut prover = Prover::new(&options.core);
    let mut proved = Vec::new();
    for (done, position) in selected.iter().enumerate() {
        let theorem = &module.theorems[*position];
        // Most claims need little of their share, so one may take twice that.
        let share = deadline.within(2 * deadline.remaining() / (selected.len() - done) as u32);
        let outcome = decide(theorem, &mut prover, &share).map_err(Error::one)?;
        match (outcome.verdict, &options.on_refuted) {
            (Verdict::Proved, _) => proved.push(theorem),
            (Verdict::Refuted, Some(OnRefuted(observer))) if done + 1 < selected.len() => observer(&outcome),
            _ => {}
        }
        report.obligations.push(outcome);
    }
    for theorem in proved.into_iter().unique_by(|theorem| theorem.specification()).filter(|_| options.audits) {
        let found = induct_logic::with_large_stack(|| audit(theorem, &prover, options.effort(), deadline));
        report.add_audit(found.ok(), options);
    }
    Ok(())
}

fn decide(theorem: &Theorem, prover: &mut Prover, deadline: &Deadline) -> Result<Outcome, Diagnostic> {
    let outcome = open_outcome(theorem);
    if theorem.is_temporal() {
        let reason = "no small instance has a fair behaviour that breaks it; of TLA+, only safety is proved";
        return Ok(match search(theorem, &[], usize::MAX, &deadline.within(SHORT_SEARCH)) {
            Some(execution) => refuted(outcome, execution),
            None => Outcome { reason: Some(reason.to_owned()), ..outcome },
        });
    }
    let (attempted, found) = race(theorem, prover, deadline);
    if let Some(execution) = found {
        return Ok(refuted(outcome, execution));
    }
    let Err(mut failure) = attempted? else { return Ok(Outcome { verdict: Verdict::Proved, ..outcome }) };
    if let Some(execution) = search(theorem, &[], usize::MAX, &deadline.within(HEAD_START)) {
        return Ok(refuted(outcome, execution));
    }
    prover.shrink(theorem, &mut failure, deadline);
    let lead = failure.counterexample.as_deref().map(structures).unwrap_or_default();
    Ok(match search(theorem, lead, usize::MAX, &deadline.within(SHORT_SEARCH)) {
        Some(execution) => refuted(outcome, execution),
        None => undecided(theorem, &failure, outcome),
    })
}

/// The proof, and beside it a search that takes a small part of one core. Whichever succeeds ends the other.
fn race(theorem: &Theorem, prover: &mut Prover, deadline: &Deadline) -> (Attempted, Option<Printed>) {
    let is_refuted = Cancel::new();
    let (proving, is_over) = mpsc::channel::<()>();
    let switch = &is_refuted;
    let searcher = move || {
        let rests = |time| is_over.recv_timeout(time) == Err(mpsc::RecvTimeoutError::Timeout);
        if !rests(HEAD_START) {
            return None;
        }
        let awake_since = std::cell::Cell::new(Instant::now());
        let is_due = || {
            let worked = awake_since.get().elapsed();
            if worked < WORK_BETWEEN_RESTS {
                return false;
            }
            let goes_on = rests(REST_PER_WORK * worked) && !deadline.is_due();
            if goes_on {
                awake_since.set(Instant::now());
            }
            !goes_on
        };
        theorem.refute(&[], usize::MAX, &is_due).inspect(|_| switch.cancel())
    };
    std::thread::scope(|threads| {
        let searcher = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(threads, searcher);
        let attempted =
            induct_logic::with_large_stack(|| prover.prove(theorem, &deadline.clone().or(&is_refuted))).flatten();
        drop(proving);
        (attempted, searcher.ok().and_then(|searcher| searcher.join().ok()).flatten())
    })
}

fn shown(theorem: &Theorem, original: &Counterexample) -> Option<Counterexample> {
    let actions = original.steps.iter().map(|step| step.action.clone()).collect_vec();
    Some(of_printed(theorem.printed(structures(original), &actions, original.initial)?, Some(original)))
}

fn undecided(theorem: &Theorem, failure: &Failure, outcome: Outcome) -> Outcome {
    let Failure { obligation, counterexample, reason, .. } = failure;
    let action = obligation.action.as_deref().and_then(|action| action.split('#').next()).unwrap_or("Init");
    let what = match obligation.kind {
        Kind::Initiation => format!("`{}` holds at first", obligation.property),
        Kind::Consecution => format!("`{action}` preserves `{}`", obligation.property),
        _ => format!("in `{action}`, {}", obligation.property),
    };
    let why = match (counterexample, reason) {
        (Some(_), _) if obligation.kind == Kind::Consecution => {
            "this is a counterexample to induction, but no execution was found that leads to it\n\
             `induct infer` looks for the missing invariant, and `induct session` helps you to"
                .to_owned()
        }
        (Some(_), _) => {
            "it may need an invariant, or an `ASSUME` about the constants; no execution was found that breaks the claim"
                .to_owned()
        }
        (None, reason) => reason.as_ref().map(ToString::to_string).unwrap_or_default(),
    };
    Outcome {
        action: obligation.action.as_ref().map(|_| action.to_owned()),
        reason: Some(format!("it is not proved that {what} ({})\n{why}", obligation.span)),
        counterexample: counterexample.as_deref().and_then(|counterexample| shown(theorem, counterexample)),
        ..outcome
    }
}
