//! Finding the proofs of liveness claims, and writing them into the user's text.

use std::sync::Arc;
use std::time::Duration;

use induct_core::{Deadline, are_all_met, bounded_lasso, obligations};
use induct_infer::Unproved;
use induct_lang::{Spec, line_end};
use induct_logic::{LeadsTo, RankProof, Span, System, Waiting};
use itertools::Itertools;

use crate::{Error, InferredProof, Model, Options};

/// The search may take so many quarters of the time. The rest is for the checker, and for its search for a lasso.
const QUARTERS_TO_SEARCH: u32 = 3;
/// A false claim mostly has a short lasso, which is found much sooner than the search for a proof gives up.
const TIME_FOR_SHORT_LASSO: Duration = Duration::from_secs(1);
const PARTS_FOR_SHORT_LASSO: u32 = 20;
const SHORT_LASSO: usize = 6;
/// Finding out whether safety needs any lemma may take one part in so many of the time.
const PARTS_FOR_SAFETY: u32 = 4;

/// Whether `spec` has a liveness claim, and its invariants and assertions are proved as they stand.
pub(super) fn is_only_liveness_left(spec: &Spec, options: &Options, deadline: &Deadline) -> bool {
    if spec.systems.iter().all(|system| system.liveness.is_empty() && system.reduces.is_none()) {
        return false;
    }
    let mut safety = spec.own_systems().into_iter().flat_map(obligations).collect_vec();
    safety.retain(|obligation| obligation.liveness.is_none());
    are_all_met(&safety, &options.core, &deadline.within(deadline.remaining() / PARTS_FOR_SAFETY))
}

/// A claim that had no proof, and what was found for it.
pub(super) struct Attempt {
    pub claim: Unproved,
    pub proof: Option<RankProof>,
}

/// Looks for a proof of each claim that has none. A claim in a module has one text, so its first instance stands for all.
pub(super) fn attempts(model: &Model, options: &Options, deadline: &Deadline) -> Result<Vec<Attempt>, Error> {
    let deadline = deadline.within(deadline.remaining() / 4 * QUARTERS_TO_SEARCH);
    let mut claims: Vec<Unproved> = Vec::new();
    for claim in model.spec()?.systems.iter().flat_map(|system| Unproved::all_of(system, &options.core, &deadline)) {
        if claim.position.is_some() || claims.iter().all(|earlier| earlier.span != claim.span) {
            claims.push(claim);
        }
    }
    let has_property = claims.iter().any(|claim| claim.position.is_none());
    let violations = if has_property { model.violations().unwrap_or_default() } else { Vec::new() };
    let count = claims.len();
    let mut attempts = Vec::new();
    for (done, claim) in claims.into_iter().enumerate() {
        // Most claims take little time, so each may have more than an equal share.
        let share = deadline.within(deadline.remaining() / (count - done + 1) as u32 * 2);
        // Only the file itself is written to, and not those that it includes.
        let is_writable = model.origin.is_none() || claim.span.file() == model.name;
        let is_worth_it = is_writable && !has_short_lasso(&claim, &violations, options, &share);
        let proof = if is_worth_it { claim.propose(&options.core, &share) } else { None };
        attempts.push(Attempt { claim, proof });
    }
    Ok(attempts)
}

fn has_short_lasso(claim: &Unproved, violations: &[Arc<System>], options: &Options, deadline: &Deadline) -> bool {
    let is_its = |system: &&Arc<System>| system.liveness.iter().any(|broken| broken.span == claim.span);
    let system = if claim.position.is_some() { Some(&claim.system) } else { violations.iter().find(is_its) };
    let share = deadline.within(TIME_FOR_SHORT_LASSO.min(deadline.remaining() / PARTS_FOR_SHORT_LASSO));
    system
        .is_some_and(|it| bounded_lasso(it, claim.position.unwrap_or(0), SHORT_LASSO, &options.core, &share).is_some())
}

impl Attempt {
    /// The proof as text, if there is one.
    pub fn written(&self, spec: &Spec) -> Option<InferredProof> {
        let Unproved { system, name, span, .. } = &self.claim;
        let lines = spec.dialect.proof_lines(system, self.proof.as_ref()?)?;
        let (offset, text) = placed(span, &lines);
        Some(InferredProof { property: name.clone(), line: span.end_line(), offset, text })
    }

    /// Gives the claim its proof in `system`, for a model that has no text.
    pub fn add_to(&self, system: &mut Arc<System>) {
        let (Some(position), Some(proof)) = (self.claim.position, &self.proof) else { return };
        let mut stronger = System::clone(&induct_infer::strengthened(system, &proof.invariants));
        let claim: &mut LeadsTo = &mut stronger.liveness[position];
        let line = |formula| Waiting { span: claim.span.clone(), formula };
        claim.waiting = proof.waiting.iter().cloned().map(line).collect();
        claim.proof = proof.lines.clone();
        *system = Arc::new(stronger);
    }
}

/// Where the lines of a proof go in the text that has `claim`, and all that is put there.
fn placed(claim: &Span, lines: &[String]) -> (usize, String) {
    let Some((source, bytes)) = claim.source() else { return (0, lines.join("\n")) };
    let text = source.text();
    let first_line = &text[source.line_bytes(claim.line())];
    let indentation = &first_line[..first_line.len() - first_line.trim_start_matches([' ', '\t']).len()];
    let new_line = format!("{}{indentation}", line_end(text));
    let each_on_its_own = |lines: &[String]| lines.iter().map(|line| format!("{new_line}{line}")).join("");
    let rest = after_comments(&text[bytes.end..]);
    match lines {
        // The claim already has its braces.
        [_, inner @ .., _] if rest.starts_with('{') => {
            (text.len() - rest.len() + 1, each_on_its_own(inner) + &new_line)
        }
        [brace, others @ ..] if brace == "{" => (bytes.end, format!(" {{{}", each_on_its_own(others))),
        _ => (bytes.end, each_on_its_own(lines)),
    }
}

fn after_comments(mut text: &str) -> &str {
    while let Some(comment) = text.trim_start().strip_prefix('#') {
        text = comment.trim_start_matches(|character| !matches!(character, '\r' | '\n'));
    }
    text.trim_start()
}

/// `text` with each of `proofs` in its place, if they are for such a text.
pub(super) fn inserted(text: &str, proofs: &[InferredProof]) -> Option<String> {
    let mut text = text.to_owned();
    for proof in proofs.iter().sorted_by_key(|proof| proof.offset).rev() {
        text.get(..proof.offset)?;
        text.insert_str(proof.offset, &proof.text);
    }
    Some(text)
}
