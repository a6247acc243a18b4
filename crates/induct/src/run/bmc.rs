//! Bounded checking of a model.

use std::sync::Arc;

use induct_core::{Bounded, Deadline};
use induct_logic::{Fact, System};
use itertools::Itertools;

use super::temporal;
use crate::{Error, Kind, Model, Options, Outcome, Report, Verdict};

impl Model {
    /// Looks for the shortest execution of at most `depth` steps that breaks an invariant or an assertion.
    ///
    /// Where some invariants are marked as safety, only those count, unless [`Options::only`] picks others. A proof
    /// holds for every size but only up to this depth. A liveness claim is refuted by a lasso of that many steps, and is
    /// otherwise unknown.
    pub fn bmc(&self, depth: usize, options: &Options) -> Report {
        self.reporting(options, |report, deadline| {
            if options.shard.is_some() {
                return Err(Error::plain("bounded checking cannot be cut into shards"));
            }
            report.depth = Some(depth);
            if let Some(module) = self.module() {
                return super::tla::bmc::bmc(module, depth, options, report, deadline);
            }
            let system = &self.executable_system()?;
            let only_safety = options.only.is_empty() && system.invariants.iter().any(|invariant| invariant.safety);
            let facts = claims(system, only_safety);
            let violations = self.violations()?;
            let mut all = open_outcomes(system, &facts, temporal::undecided(&violations), options, report)?;
            all.retain(|outcome| !matches!(outcome.kind, Kind::Liveness | Kind::Specification));
            let facts =
                facts.into_iter().filter(|fact| options.selects(&Outcome::bounded_name(&fact.name))).collect_vec();
            let searched = with_selected_assertions(system, options);
            report.obligations =
                match induct_core::bounded_check(&searched, &facts, true, depth, &options.core, deadline) {
                    Bounded::Safe => {
                        all.into_iter().map(|outcome| Outcome { verdict: Verdict::Proved, ..outcome }).collect()
                    }
                    Bounded::Unknown { safe_below, reason } => {
                        let within = if options.core.scope.is_empty() { "" } else { " within this scope" };
                        let reason =
                            Some(format!("no execution of fewer than {safe_below} steps breaks it{within}; {reason}"));
                        all.into_iter().map(|outcome| Outcome { reason: reason.clone(), ..outcome }).collect()
                    }
                    Bounded::Broken { kind, fact, execution, shortest } => {
                        let may_be_longer = !options.core.scope.is_empty() && !execution.steps.is_empty();
                        let mut outcome = Outcome::broken(kind, &fact, *execution, shortest);
                        if shortest && may_be_longer {
                            outcome.reason = Some("this is the shortest execution within this scope".to_owned());
                        }
                        vec![outcome]
                    }
                };
            report.obligations.extend(lassos(system, depth, options, deadline));
            report.obligations.extend(temporal::searched(&violations, depth, options, deadline));
            self.audit_if_denied(std::slice::from_ref(system), options, report, deadline);
            Ok(())
        })
    }
}

/// An outcome for each liveness claim that the options select. None is `proved`, since a run need not loop at all.
fn lassos(system: &Arc<System>, depth: usize, options: &Options, deadline: &Deadline) -> Vec<Outcome> {
    let mut outcomes = Vec::new();
    for (position, claim) in system.liveness.iter().enumerate() {
        let mut outcome = Outcome::bounded(Kind::Liveness, &claim.name, &claim.span);
        if !options.selects(&outcome.name) {
            continue;
        }
        let share = deadline.within(deadline.remaining() / (system.liveness.len() - position) as u32);
        match induct_core::bounded_lasso(system, position, depth, &options.core, &share) {
            Some(run) => {
                outcome.verdict = Verdict::Refuted;
                outcome.counterexample = Some(*run);
            }
            None => {
                outcome.reason = Some(format!(
                    "no lasso of up to {depth} steps was found in small instances; only `induct check` can prove liveness"
                ));
            }
        }
        outcomes.push(outcome);
    }
    outcomes
}

/// An unknown outcome for each claim that the options select: of `facts`, the system's own, and the `temporal` ones.
pub(super) fn open_outcomes(
    system: &System,
    facts: &[Fact],
    temporal: impl IntoIterator<Item = Outcome>,
    options: &Options,
    report: &mut Report,
) -> Result<Vec<Outcome>, Error> {
    let mut all = facts.iter().map(|fact| Outcome::bounded(Kind::Trace, &fact.name, &fact.span)).collect_vec();
    for assertion in system.actions.iter().chain([&system.init]).flat_map(|action| &action.assertions) {
        all.push(Outcome::bounded(Kind::Assertion, &assertion.name, &assertion.span));
    }
    all.extend(system.liveness.iter().map(|claim| Outcome::bounded(Kind::Liveness, &claim.name, &claim.span)));
    all.extend(temporal);
    let mut all = all.into_iter().unique_by(|outcome| (outcome.name.clone(), outcome.file.clone())).collect_vec();
    options.record_selection(&all.iter().map(|outcome| outcome.name.as_str()).collect_vec(), report)?;
    if all.is_empty() {
        report.warn("there is nothing to prove: the file has no invariant or assertion");
    }
    all.retain(|outcome| options.selects(&outcome.name));
    Ok(all)
}

/// The claims about every reachable state among which the options choose.
pub(super) fn claims(system: &System, only_safety: bool) -> Vec<Fact> {
    let invariants = system.invariants.iter().filter(|invariant| invariant.safety || !only_safety);
    let mut properties = invariants.map(|invariant| &invariant.property).collect_vec();
    if !only_safety {
        // A theorem that rests on invariants is a claim about every reachable state too.
        let consequences = system.theorems.iter().filter(|it| it.states == 1 && !it.property.uses.is_empty());
        properties.extend(consequences.map(|theorem| &theorem.property));
    }
    properties.retain(|property| !property.goals().is_empty());
    properties.into_iter().map(|property| property.fact.clone()).collect()
}

pub(super) fn with_selected_assertions(system: &System, options: &Options) -> Arc<System> {
    let mut system = system.clone();
    for action in system.actions.iter_mut().chain([&mut system.init]) {
        action.assertions.retain(|assertion| options.selects(&Outcome::bounded_name(&assertion.name)));
    }
    Arc::new(system)
}
