//! Whether the fairness assumptions allow any run. If not, every liveness claim is true and empty.

use std::sync::Arc;

use induct_logic::{Diagnostic, Fairness, LeadsTo, System, Term};
use itertools::Itertools;

use crate::liveness::lasso::{Lasso, LassoSearch, ROUNDS};
use crate::pose::obligation::conjectures;
use crate::{Answer, Deadline, Options, Query, Unrolling, solve};

/// How many rounds of the search for a lasso must find no fair run before that is worth a warning.
const ROUNDS_TRIED: usize = 3;

/// What is found of the fair runs of a system.
pub(super) enum FairRuns {
    Exist,
    Missing(Diagnostic),
    Undecided,
}

pub(super) fn fair_runs(system: &Arc<System>, options: &Options, deadline: &Deadline) -> FairRuns {
    // A scheduler can always serve the step that has waited longest among those that are enabled. So only an assumption
    // that demands a step where it is not enabled can rule out every run.
    let conditional = system.fairness.iter().filter(|fairness| fairness.when.is_some()).collect_vec();
    let Some(first) = conditional.first() else { return FairRuns::Exist };

    let broken_by_any_run = LeadsTo {
        name: String::new(),
        span: first.span.clone(),
        params: Vec::new(),
        trigger: Term::bool(true),
        goal: Term::bool(false),
        waiting: Vec::new(),
        proof: Vec::new(),
        uses: Vec::new(),
    };
    let options = Options { minimise: std::time::Duration::ZERO, ..options.quiet() };
    let search = LassoSearch::new(system, &broken_by_any_run, &options);
    let lasso = search.run(&ROUNDS[..ROUNDS_TRIED], &deadline.within(deadline.remaining() / 2));
    if let Lasso::Found(_) = lasso {
        return FairRuns::Exist;
    }
    let suspects = demanding_too_much(system, &conditional, &options, deadline);
    match (&suspects[..], lasso) {
        ([], _) => FairRuns::Exist,
        ([first, others @ ..], Lasso::Absent) => FairRuns::Missing(warning(first, others)),
        _ => FairRuns::Undecided,
    }
}

/// Those of `assumptions` of which it is not proved that their step is enabled wherever it is due.
fn demanding_too_much<'f>(
    system: &Arc<System>,
    assumptions: &[&'f Fairness],
    options: &Options,
    deadline: &Deadline,
) -> Vec<&'f Fairness> {
    let mut unrolling = Unrolling::from_any_state(system);
    for property in conjectures(system, ..) {
        unrolling.assume(&property.fact.name, &property.fact.span, &property.fact.formula);
    }
    let context = unrolling.finish();
    let mut queries = Vec::new();
    for fairness in assumptions {
        let enabled = fairness.step.as_ref().map(|step| system.enabled(step)).filter(|it| it.error().is_none());
        let is_possible = system.due(fairness).implies(&enabled.unwrap_or(Term::bool(false)));
        queries.push(Query::new(&context, Term::forall(&fairness.vars, is_possible)));
    }
    let answers = solve(&queries, &Options { fail_fast: false, ..options.clone() }, deadline);
    let unproved = assumptions.iter().zip(answers).filter(|(_, answer)| !matches!(answer, Answer::Valid(_)));
    unproved.map(|(fairness, _)| *fairness).collect()
}

fn warning(first: &Fairness, others: &[&Fairness]) -> Diagnostic {
    let steps = ROUNDS[ROUNDS_TRIED - 1].steps;
    let message = "the fairness assumptions seem to allow no run at all, which would make every liveness claim vacuous";
    let mut warning = Diagnostic::warning(&first.span, message).help(format!(
        "this one may demand a step that is not enabled, and no small instance has a fair run that repeats within {steps} steps"
    ));
    for other in others {
        warning = warning.note(&other.span, "so may this one");
    }
    warning
}
