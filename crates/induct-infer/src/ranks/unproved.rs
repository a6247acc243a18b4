//! The claims that have no proof.

use std::sync::Arc;

use induct_core::{Deadline, Options, are_all_met, obligations};
use induct_logic::{RankProof, Span, System};

use super::search;
use super::wait::Wait;

/// Finding out whether a claim needs no proof may take one part in so many of the time.
const PARTS_FOR_FIRST_CHECK: u32 = 8;

/// A liveness claim whose author has given no proof.
pub struct Unproved {
    /// The system that has it.
    pub system: Arc<System>,
    /// Its place among the system's liveness claims, unless it is the system's open claim.
    pub position: Option<usize>,
    /// What reports call it.
    pub name: String,
    /// Its declaration.
    pub span: Span,
}

impl Unproved {
    /// Those of `system`, but for any that the checker proves as they stand.
    pub fn all_of(system: &Arc<System>, options: &Options, deadline: &Deadline) -> Vec<Self> {
        let unproved = |position, name: &str, span: &Span| Self {
            system: system.clone(),
            position,
            name: name.to_owned(),
            span: span.clone(),
        };
        if let (Some(_), Some(span)) = (&system.open_claim, &system.reduces) {
            return vec![unproved(None, system.name.as_deref().unwrap_or_default(), span)];
        }
        let mut all = Vec::new();
        for (position, claim) in system.liveness.iter().enumerate() {
            if !claim.waiting.is_empty() || !claim.proof.is_empty() {
                continue;
            }
            let mut own = obligations(system);
            own.retain(|obligation| obligation.liveness.as_ref().is_some_and(|part| part.claim == position));
            if !are_all_met(&own, options, &deadline.within(deadline.remaining() / PARTS_FOR_FIRST_CHECK)) {
                all.push(unproved(Some(position), &claim.name, &claim.span));
            }
        }
        all
    }

    /// Looks for a proof, which may assume the system's invariants. It is only a proposal.
    pub fn propose(&self, options: &Options, deadline: &Deadline) -> Option<RankProof> {
        let wait = match self.position {
            Some(position) => Wait::of_leads_to(&self.system, position),
            None => Wait::of_open_claim(&self.system, self.system.open_claim.as_ref()?),
        };
        options.report(0, None, format!("looking for a proof of `{}`", self.name));
        search::run(&wait, options, deadline).map(|proof| wait.for_the_user(proof))
    }
}
