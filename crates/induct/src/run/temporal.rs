//! Lassos against Ivy's temporal properties, which tell a false property from a weak proof.

use std::sync::Arc;

use induct_core::{Deadline, Obligation};
use induct_logic::System;
use itertools::Itertools;

use crate::{Error, Kind, Model, Options, Outcome, Report, Verdict};

/// The longest lasso that a check looks for, stem and loop together.
const DEPTH: usize = 12;
/// Where only the proof is weak the search finds nothing, and the user waits. So it gets one part in so many of the time.
const PARTS_OF_THE_RUN: u32 = 20;

/// One outcome for each of `violations`, which is unknown until a lasso refutes it.
pub(super) fn undecided(violations: &[Arc<System>]) -> impl Iterator<Item = Outcome> {
    let claims = violations.iter().flat_map(|system| &system.liveness);
    claims.map(|claim| Outcome::bounded(Kind::Specification, &claim.name, &claim.span))
}

/// The outcomes that the options select, after a search for lassos of up to `depth` steps.
pub(super) fn searched(
    violations: &[Arc<System>],
    depth: usize,
    options: &Options,
    deadline: &Deadline,
) -> Vec<Outcome> {
    let mut outcomes = Vec::new();
    for (position, (system, mut outcome)) in violations.iter().zip(undecided(violations)).enumerate() {
        if !options.selects(&outcome.name) {
            continue;
        }
        let share = deadline.within(deadline.remaining() / (violations.len() - position) as u32);
        if let Some(run) = induct_core::bounded_lasso(system, 0, depth, &options.core, &share) {
            outcome.verdict = Verdict::Refuted;
            outcome.counterexample = Some(*run);
            outcome.reason = Some("this run of the program breaks it".to_owned());
        } else {
            outcome.reason = Some(format!(
                "no lasso of up to {depth} steps was found in small instances; only `induct check` can prove liveness"
            ));
        }
        outcomes.push(outcome);
    }
    outcomes
}

impl Model {
    /// Adds an outcome for each temporal property whose proof has failed and that a lasso refutes. `report` has the
    /// outcomes of `all`, unless the options ask for a part of them.
    pub(super) fn add_lassos(&self, all: &[Obligation], options: &Options, report: &mut Report, deadline: &Deadline) {
        if options.is_partial() {
            return;
        }
        let failed = all.iter().zip(&report.obligations).filter(|(_, outcome)| outcome.verdict == Verdict::Refuted);
        let doubted =
            failed.filter_map(|(obligation, _)| obligation.query.context.system.reduces.as_ref()).collect_vec();
        if doubted.is_empty() {
            return;
        }
        // The verdict stands without a lasso, also where the whole program is too large to be built.
        let mut violations = self.violations().unwrap_or_default();
        violations.retain(|system| system.liveness.iter().any(|claim| doubted.contains(&&claim.span)));
        let share = deadline.within(deadline.remaining() / PARTS_OF_THE_RUN);
        let outcomes = searched(&violations, DEPTH, options, &share);
        let lassos = outcomes.into_iter().filter(|outcome| outcome.verdict == Verdict::Refuted);
        // They say more than any CTI, so they come first.
        report.obligations.splice(0..0, lassos);
    }

    pub(super) fn violations(&self) -> Result<Vec<Arc<System>>, Error> {
        self.spec()?.violations().map_err(Error::one)
    }
}
