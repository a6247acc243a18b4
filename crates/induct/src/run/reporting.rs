//! What every run does before and after its own work.

use induct_core::Deadline;
use itertools::Itertools;

use crate::{Error, Message, Model, Note, Options, Report};

const MAX_SCOPE: usize = 63;

impl Model {
    /// The claims that were [skipped as unsupported](crate::Loader::skip_unsupported). No obligation covers them.
    pub fn left_out(&self) -> Vec<Note> {
        notes(self.left_out_remarks())
    }

    /// Fills in what all reports on this model share around `work`, whose error becomes the verdict.
    pub(crate) fn reporting(
        &self,
        options: &Options,
        work: impl FnOnce(&mut Report, &Deadline) -> Result<(), Error>,
    ) -> Report {
        let mut report = Report::new(&self.name);
        report.scope = (!options.core.scope.is_empty()).then(|| options.core.scope.clone().into_iter().collect());
        if let Ok(spec) = self.spec() {
            report.diagnostics = spec.warnings.iter().cloned().map(Message::of).collect();
        }
        report.trusted = notes(self.trusted_remarks());
        report.left_out = self.left_out();
        report.ignored = self.module().map(|module| notes(&module.ignored)).unwrap_or_default();
        if let Err(error) = self.check_scope(options).and_then(|()| work(&mut report, &options.core.deadline())) {
            report.diagnostics.extend(error.messages);
        }
        self.qualify_executions(&mut report);
        if options.denies_warnings {
            report.deny_warnings();
        }
        report.conclude()
    }

    /// An execution is conclusive only if the search for it knew all that the file assumes.
    fn qualify_executions(&self, report: &mut Report) {
        let Some(spec) = self.spec().ok().filter(|spec| !spec.understated.is_empty()) else { return };
        let caveat = format!("this execution is real only if it fits {}", spec.understated.join(", and "));
        for outcome in &mut report.obligations {
            if outcome.counterexample.as_ref().is_some_and(|run| run.initial) {
                let reason = outcome.reason.iter().chain([&caveat]).join("; ");
                outcome.reason = Some(reason);
            }
        }
    }

    pub(crate) fn check_scope(&self, options: &Options) -> Result<(), Error> {
        let sorts = self.systems().iter().flat_map(|system| &system.sorts).filter(|sort| sort.is_uninterpreted());
        let sorts = sorts.map(|sort| sort.name()).unique().collect_vec();
        for (sort, size) in &options.core.scope {
            if !sorts.contains(&sort.as_str()) {
                return Err(Error::plain(format!(
                    "`{sort}` is not a sort that can be scoped; those are: {}",
                    sorts.join(", ")
                )));
            }
            if !(1..=MAX_SCOPE).contains(size) {
                return Err(Error::plain(format!("the scope of `{sort}` must be from 1 to the limit of {MAX_SCOPE}")));
            }
        }
        Ok(())
    }
}

fn notes(remarks: &[induct_lang::Remark]) -> Vec<Note> {
    remarks.iter().map(|remark| Note::at(&remark.span, &remark.what)).collect()
}
