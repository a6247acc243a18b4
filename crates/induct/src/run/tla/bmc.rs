//! Bounded checking of a module: of the instance that its `.cfg` describes, or else of its theorems.

use std::sync::Arc;
use std::time::Duration;

use induct_core::{Bounded, Deadline, bounded_check};
use induct_logic::{Diagnostic, with_large_stack};
use induct_tla::{Configured, Explored, Finding, Module, Theorem};
use itertools::Itertools;

use super::check::{refuted, search};
use crate::{Error, Kind, Message, Options, Outcome, Report, Verdict};

const FIRST_SEARCH: Duration = Duration::from_secs(1);

pub(crate) fn bmc(
    module: &Module,
    depth: usize,
    options: &Options,
    report: &mut Report,
    deadline: &Deadline,
) -> Result<(), Error> {
    let names = module.theorems.iter().map(|theorem| Outcome::bounded_name(theorem.name())).collect_vec();
    options.record_selection(&names.iter().map(String::as_str).collect_vec(), report)?;
    match &module.configured {
        Some(configured) => {
            report.config = Some(configured.file().to_owned());
            let mut warnings = Vec::new();
            report.obligations = of_instance(configured, depth, options, deadline, &mut warnings)?;
            report.diagnostics.extend(warnings.into_iter().map(Message::of));
        }
        None => {
            let selected = module.theorems.iter().zip(&names).filter(|(_, name)| options.selects(name)).collect_vec();
            for (done, (theorem, _)) in selected.iter().enumerate() {
                let share = deadline.within(deadline.remaining() / (selected.len() - done) as u32);
                report.obligations.push(of_theorem(theorem, depth, options, &share));
            }
        }
    }
    if report.obligations.is_empty() {
        report.warn("there is nothing to prove: there is no invariant or property");
    }
    Ok(())
}

fn of_instance(
    configured: &Configured,
    depth: usize,
    options: &Options,
    deadline: &Deadline,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Outcome>, Error> {
    let explore = || {
        configured.explore(
            depth,
            &|name| options.selects(&Outcome::bounded_name(name)),
            &|| deadline.is_due(),
            warnings,
        )
    };
    let outcome = |Explored { name, span, finding }| {
        let open = Outcome::bounded(Kind::Trace, &name, &span);
        match finding {
            Finding::Holds => Outcome { verdict: Verdict::Proved, ..open },
            Finding::Broken(execution) => refuted(open, *execution),
            Finding::Open(reason) => Outcome { reason: Some(reason), ..open },
        }
    };
    Ok(with_large_stack(explore).flatten().map_err(Error::one)?.into_iter().map(outcome).collect())
}

/// Small instances are run, and the solver rules out the executions of every other.
fn of_theorem(theorem: &Theorem, depth: usize, options: &Options, deadline: &Deadline) -> Outcome {
    let open = Outcome::bounded(Kind::Trace, theorem.name(), theorem.span());
    if let Some(execution) = search(theorem, &[], depth, &deadline.within(FIRST_SEARCH)) {
        return refuted(open, execution);
    }
    let mut reason = "no small instance has such an execution, but not all could be ruled out".to_owned();
    let mut lead = Vec::new();
    match theorem.system(true, &[], &theorem.plan().goals) {
        _ if theorem.is_temporal() => {}
        Err(obstacle) => reason += &format!("\n{obstacle}"),
        Ok(system) => {
            let facts = system.properties().map(|property| property.fact.clone()).collect_vec();
            let half = deadline.within(deadline.remaining() / 2);
            match bounded_check(&Arc::new(system), &facts, true, depth, &options.core, &half) {
                Bounded::Safe => return Outcome { verdict: Verdict::Proved, ..open },
                Bounded::Broken { execution, .. } => lead = induct_core::structures(&execution).to_vec(),
                Bounded::Unknown { .. } => {}
            }
        }
    }
    match search(theorem, &lead, depth, deadline) {
        Some(execution) => refuted(open, execution),
        None => Outcome { reason: Some(reason), ..open },
    }
}
