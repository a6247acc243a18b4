//! From obligations to what is found of each. Every verdict on an obligation comes through here.

use std::time::Duration;

use induct_solver::Deadline;
use itertools::Itertools;

use super::answer::{Answer, Evidence, Reason};
use super::lassos::Lassos;
use super::schedule::{solve, solve_telling};
use crate::{Counterexample, Obligation, Options};

/// What is found of one obligation.
#[derive(Clone, Debug)]
pub enum Finding {
    /// It is met, since its query is valid.
    Proved(Evidence),
    /// It is not met. For a condition of a liveness claim that is false, this is a fair run that breaks the claim.
    Refuted(Box<Counterexample>),
    /// It asks for an execution, and is met by this one.
    Exhibited(Box<Counterexample>),
    /// It asks for an execution, and there is none.
    NoExecution,
    /// It asks for an execution, and there is none within the scope. A larger structure may have one.
    NoExecutionInScope,
    /// We cannot tell.
    Unknown(Reason),
}

impl Finding {
    /// Whether the obligation is met.
    pub fn is_met(&self) -> bool {
        matches!(self, Finding::Proved(_) | Finding::Exhibited(_))
    }

    fn of(obligation: &Obligation, answer: Answer, options: &Options) -> Self {
        match answer {
            Answer::Unknown(reason) => Finding::Unknown(reason),
            Answer::Valid(evidence) if !obligation.wants_model => Finding::Proved(evidence),
            Answer::Valid(_) if options.scope.is_empty() => Finding::NoExecution,
            Answer::Valid(_) => Finding::NoExecutionInScope,
            Answer::Invalid(model) if obligation.wants_model => Finding::Exhibited(model),
            Answer::Invalid(model) => Finding::Refuted(model),
        }
    }
}

/// One finding for each obligation, in order. It returns soon after `deadline`, even if a solver does not.
pub fn discharge(obligations: &[Obligation], options: &Options, deadline: &Deadline) -> Vec<Finding> {
    discharge_telling(obligations, options, deadline, |_, _| {})
}

/// As [`discharge`]. Each refutation that is found while other obligations are open is also told at once, unless it
/// may yet give way to a lasso.
pub fn discharge_telling(
    obligations: &[Obligation],
    options: &Options,
    deadline: &Deadline,
    mut tell: impl FnMut(&Obligation, &Counterexample),
) -> Vec<Finding> {
    let mut lassos = Lassos::new(options, deadline);
    let mut findings = vec![Finding::Unknown(Reason::of_deadline(deadline)); obligations.len()];
    let mut open = (0..obligations.len()).collect_vec();
    while !open.is_empty() {
        let alarm = lassos.next_alarm();
        let queries = open.iter().map(|position| obligations[*position].query.clone()).collect_vec();
        let answers = solve_telling(&queries, options, &deadline.clone().or(&alarm), &mut |index, counterexample| {
            let obligation = &obligations[open[index]];
            if obligation.liveness.is_some() {
                lassos.start(obligation);
            } else if !obligation.wants_model {
                tell(obligation, counterexample);
            }
        });
        let goes_on = alarm.is_cancelled() && !deadline.is_due() && !options.fail_fast;
        for (position, answer) in open.iter().zip(answers) {
            findings[*position] = Finding::of(&obligations[*position], answer, options);
        }
        // A lasso has cut the work short. It goes on without the proof of that claim.
        open.retain(|position| {
            goes_on
                && matches!(findings[*position], Finding::Unknown(_))
                && lassos.against(&obligations[*position]).is_none()
        });
    }
    for (obligation, finding) in obligations.iter().zip(&mut findings).filter(|(_, finding)| !finding.is_met()) {
        // What was given up for another's failure is no reason to search.
        if !options.fail_fast || matches!(finding, Finding::Refuted(_)) {
            lassos.start(obligation);
        }
        if let Some(run) = lassos.against(obligation) {
            *finding = Finding::Refuted(run);
        }
    }
    findings
}

/// Whether all the obligations are shown to be met. No time goes into counterexamples or into reports of progress.
pub fn are_all_met(obligations: &[Obligation], options: &Options, deadline: &Deadline) -> bool {
    let options = Options { fail_fast: true, minimise: Duration::ZERO, ..options.quiet() };
    let queries = obligations.iter().map(|obligation| obligation.query.clone()).collect_vec();
    let answers = solve(&queries, &options, deadline);
    obligations.iter().zip(answers).all(|(obligation, answer)| Finding::of(obligation, answer, &options).is_met())
}
