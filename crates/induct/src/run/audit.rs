//! Running the audit beside a proof, and putting what it finds into the report.

use std::sync::Arc;

use induct_core::{Audit, Deadline, Effort, Obligation};
use induct_logic::{Diagnostic, System};
use itertools::Itertools;

use crate::{Message, Model, Options, Report};

/// Waits for an audit to end.
pub(crate) type Pending<'a> = Box<dyn FnOnce() -> Option<Audit> + 'a>;

impl Options {
    /// If warnings decide the verdict, then to find none must mean that there are none.
    pub(crate) fn effort(&self) -> Effort {
        if self.denies_warnings { Effort::Thorough } else { Effort::Quick }
    }
}

impl Model {
    /// Starts the audit of `systems`, and of whether `obligations` are decidable.
    fn start_audit<'a>(
        &self,
        mut systems: Vec<Arc<System>>,
        obligations: Vec<Obligation>,
        options: &'a Options,
        deadline: &'a Deadline,
    ) -> Pending<'a> {
        // The proof of a temporal claim sets out to show that its system's steps and runs are impossible.
        systems.retain(|system| system.reduces.is_none());
        let mut all = self.systems().iter().filter(|system| system.reduces.is_none()).cloned().collect_vec();
        if !systems.iter().all(|system| all.iter().any(|known| Arc::ptr_eq(system, known))) {
            all.clone_from(&systems);
        }
        let effort = options.effort();
        let settings = options.core.clone();
        let limit = deadline.clone();
        let work = move || {
            // Within a scope everything is decidable.
            let unscoped = if settings.scope.is_empty() { &obligations[..] } else { &[] };
            let mut audit = induct_core::audit(&systems, &all, effort, &settings, &limit);
            audit.warnings.extend(induct_core::fragment_warnings(unscoped, &limit));
            audit
        };
        // With cores to spare the audit runs beside the proof.
        if options.core.jobs == 1 {
            return Box::new(move || options.core.pool.supervise(deadline, work));
        }
        let mut tasks = options.core.pool.tasks(deadline);
        tasks.start(work);
        Box::new(move || tasks.next())
    }

    /// Starts the audit of a proof of `all`, unless it is not wanted. The first shard audits for all the others, so
    /// that the merged report is that of one run.
    pub(crate) fn start_audit_of_proof<'a>(
        &self,
        all: &[Obligation],
        options: &'a Options,
        deadline: &'a Deadline,
    ) -> Option<Pending<'a>> {
        if !options.audits || options.shard.is_some_and(|(index, _)| index != 1) {
            return None;
        }
        let selected = all.iter().filter(|obligation| options.selects(&obligation.name)).cloned().collect_vec();
        let systems = selected.iter().map(|obligation| obligation.query.context.system.clone());
        Some(self.start_audit(systems.dedup_by(Arc::ptr_eq).collect(), selected, options, deadline))
    }

    /// Bounded checking and trace queries are audited only where a vacuous proof must fail.
    pub(crate) fn audit_if_denied(
        &self,
        systems: &[Arc<System>],
        options: &Options,
        report: &mut Report,
        deadline: &Deadline,
    ) {
        if options.audits && options.denies_warnings && !report.obligations.is_empty() && report.all_obligations_hold()
        {
            let finish = self.start_audit(systems.to_vec(), Vec::new(), options, deadline);
            report.add_audit(finish(), options);
        }
    }
}

impl Report {
    /// Adds what an audit found, given the obligations' verdicts. There is no audit if it had to be abandoned.
    pub(crate) fn add_audit(&mut self, audit: Option<Audit>, options: &Options) {
        let Audit { mut warnings, undecided } = audit.unwrap_or_else(|| {
            let warning = Diagnostic::unplaced("the audit did not finish").into_warning();
            Audit { warnings: Vec::new(), undecided: vec![warning.help("try a longer `--timeout`")] }
        });
        if let Some(shard) = self.part.as_mut().and_then(|part| part.shard.as_mut()) {
            shard.audit_gave_up = !undecided.is_empty() && !options.denies_warnings;
        }
        // Where there is no proof, an open question about its worth would only hide the verdict.
        if options.denies_warnings && self.all_obligations_hold() {
            warnings.extend(undecided);
        }
        self.diagnostics.extend(warnings.into_iter().unique_by(ToString::to_string).map(Message::of));
    }
}
