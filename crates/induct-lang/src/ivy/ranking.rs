//! A proof that inference has found, as a script for `tactic ranking`.

use induct_logic::{Force, LineKind, OpenClaim, ProofLine, RankProof, Term, Var};
use itertools::Itertools;

use crate::print::notation::InProof;

/// The lines of the script. In `proof`, each rank is a set and is followed by the one helpful event that shrinks it.
pub(super) fn script(notation: &InProof, claim: &OpenClaim, proof: &RankProof) -> Option<Vec<String>> {
    let mut hints = Vec::new();
    let mut rank: Option<&ProofLine> = None;
    let mut tasks = Vec::new();
    for line in &proof.lines {
        match &line.kind {
            LineKind::Set { .. } => rank = Some(line),
            LineKind::Helpful { source: Force::Fairness(event), condition, .. } => {
                let event = claim.events.get(*event)?;
                let mut task = sets_of(rank.take());
                task.push(("progress", event.vars.clone(), event.formula.clone()));
                task.push(("helpful", line.vars.clone(), condition.clone()));
                tasks.push(task);
            }
            _ => return None,
        }
    }
    // The work can never start, but a ranking must have a task.
    if tasks.is_empty() {
        let never = ["progress", "helpful"].map(|part| (part, Vec::new(), Term::bool(false)));
        tasks.push(sets_of(None).into_iter().chain(never).collect());
    }
    // Tasks are sorted by their suffixes as text.
    let digits = (tasks.len() - 1).to_string().len();
    for (number, mut task) in tasks.into_iter().enumerate() {
        task.push(("invar", Vec::new(), Term::and(proof.waiting.iter().cloned())));
        task.extend(claim.start.clone().map(|start| ("start", Vec::new(), start)));
        for (part, vars, body) in task {
            let (names, text) = notation.text_over(&vars, &body);
            let params = names.iter().zip(&vars).map(|(name, var)| notation.typed(name, var)).join(", ");
            let params = if vars.is_empty() { params } else { format!("({params})") };
            hints.push(format!("definition work_{part}[{number:0digits$}]{params} = {text}"));
        }
    }
    hints.extend(proof.invariants.iter().map(|lemma| format!("invariant {}", notation.text_over(&[], lemma).1)));

    let mut lines = ["proof {", "    tactic skolemizenp;", "    tactic ranking with {"].map(str::to_owned).to_vec();
    lines.extend(hints.iter().map(|hint| format!("        {hint}")));
    lines.extend(["    }", "}"].map(str::to_owned));
    Some(lines)
}

/// `work_created` and `work_needed`. With no rank, the event cannot happen while the run waits.
fn sets_of(rank: Option<&ProofLine>) -> Vec<(&'static str, Vec<Var>, Term)> {
    let Some(ProofLine { vars, kind: LineKind::Set { member, within }, .. }) = rank else {
        return ["created", "needed"].map(|part| (part, Vec::new(), Term::bool(false))).to_vec();
    };
    let created = within.as_ref().unwrap_or(member);
    vec![("created", vars.clone(), created.clone()), ("needed", vars.clone(), member.clone())]
}
