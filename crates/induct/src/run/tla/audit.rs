//! Warns of proofs that are vacuous. What a short run has done is possible, so the solver is asked only about the rest.

use std::sync::Arc;
use std::time::Duration;

use induct_core::{Audit, Deadline, Effort, Unrolling};
use induct_logic::{Action, Diagnostic};
use induct_tla::Theorem;
use itertools::Itertools;

use super::prove::Prover;

const QUICK: Duration = Duration::from_millis(500);

fn name_of(action: &Action) -> &str {
    action.name.split('#').next().unwrap_or_default()
}

/// Of the specification that a proved `theorem` is about.
pub(super) fn audit(theorem: &Theorem, prover: &Prover, effort: Effort, deadline: &Deadline) -> Audit {
    let mut audit = Audit { warnings: Vec::new(), undecided: Vec::new() };
    let deadline = &if effort == Effort::Quick { deadline.within(QUICK) } else { deadline.clone() };
    let Ok(system) = theorem.system(false, prover.proved(theorem), &[]).map(Arc::new) else { return audit };
    let sample = theorem.sample(&[], &|| deadline.is_due());
    let mut record = |is_impossible: Option<bool>, mut warning: Diagnostic| match is_impossible {
        Some(true) => audit.warnings.push(warning),
        Some(false) => {}
        None => {
            warning.message = format!("it is not ruled out that {}", warning.message);
            audit.undecided.push(warning);
        }
    };
    if !sample.has_state {
        let is_impossible = prover.is_impossible(Unrolling::from_init(&system), deadline);
        let warning =
            Diagnostic::warning(theorem.span(), "the assumptions and `Init` contradict each other, so this is vacuous");
        record(is_impossible, warning);
        if is_impossible != Some(false) {
            return audit;
        }
    }
    for name in
        system.actions.iter().map(name_of).unique().filter(|name| !sample.fired.iter().any(|fired| fired == name))
    {
        let branches = system.actions.iter().filter(|action| name_of(action) == name).collect_vec();
        let is_dead = |action: &&Action| {
            let mut unrolling = Unrolling::from_any_state(&system);
            for fact in system.properties().map(|property| &property.fact) {
                unrolling.assume(&*fact.name, &fact.span, &fact.formula);
            }
            unrolling.step(action);
            prover.is_impossible(unrolling, deadline)
        };
        let is_impossible = branches.iter().map(is_dead).find(|it| *it != Some(true)).unwrap_or(Some(true));
        record(is_impossible, Diagnostic::warning(&branches[0].span, format!("`{name}` can never be taken")));
    }
    audit
}
