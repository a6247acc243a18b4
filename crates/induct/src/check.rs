//! Running a model's obligations, and gathering the answers into a report.

use induct_core::{Answer, Obligation, Stop};
use induct_logic::Diagnostic;
use itertools::Itertools;

use crate::{Error, Message, Model, Note, Options, Outcome, Report, Verdict};

const MAX_SCOPE: usize = 63;

impl Model {
    /// Proves every obligation, with the default options.
    pub fn check(&self) -> Report {
        self.check_with(&Options::new())
    }

    /// Proves every obligation, or shows why not.
    pub fn check_with(&self, options: &Options) -> Report {
        self.reporting(options, |report, stop| {
            if options.finds_unneeded && (options.is_partial() || self.automaton.is_some()) {
                return Err(Error::plain("only a whole proof by invariants can show which conjectures are unneeded"));
            }
            if let Some(automaton) = &self.automaton {
                return crate::threshold::check(automaton, options, report, stop);
            }
            let all = self.spec.systems.iter().flat_map(induct_core::obligations).collect_vec();
            if all.is_empty() && self.spec.left_out.is_empty() {
                report.warn("there is nothing to prove: no invariant, assertion or theorem is checked");
            }
            let chosen;
            (chosen, report.part) = options.select(all, |obligation| &obligation.name, Obligation::to_string)?;
            let is_first_shard = options.shard.is_none_or(|(index, _)| index == 1);
            let audit =
                (options.audits && is_first_shard && !chosen.is_empty()).then(|| self.auditor(&chosen, options, stop));
            // With cores to spare the audit runs beside the proof.
            let audit: Option<Box<dyn FnOnce() -> Option<Vec<Diagnostic>>>> =
                audit.map(|audit| match options.core.jobs {
                    1 => Box::new(|| stop.supervise(&options.core.pool, audit)) as Box<dyn FnOnce() -> _>,
                    _ => Box::new(stop.spawn(&options.core.pool, audit)),
                });
            report.obligations = answer(&chosen, options, stop);
            report.diagnostics.extend(audit.and_then(|finish| finish()).into_iter().flatten().map(Message::of));
            let is_proved = report.obligations.iter().all(|outcome| outcome.verdict == Verdict::Proved);
            if options.finds_unneeded && is_proved {
                report.unneeded = Some(self.unneeded(options, stop)?);
            }
            Ok(())
        })
    }

    fn auditor(
        &self,
        chosen: &[Obligation],
        options: &Options,
        stop: &Stop,
    ) -> impl FnOnce() -> Vec<Diagnostic> + Send + use<> {
        let (chosen, scope, stop) = (chosen.to_vec(), options.core.scope.clone(), stop.clone());
        move || {
            let systems = chosen
                .iter()
                .map(|obligation| &obligation.query.context.system)
                .dedup_by(|one, other| std::sync::Arc::ptr_eq(one, other));
            let mut warnings = systems.flat_map(|system| induct_core::audit(system, &scope, &stop)).collect_vec();
            warnings.extend(induct_core::fragment_warnings(if scope.is_empty() { &chosen } else { &[] }, &stop));
            warnings.into_iter().unique_by(ToString::to_string).collect()
        }
    }

    /// What is marked as safety is needed by definition. Where nothing is marked, the first invariant counts as such.
    fn unneeded(&self, options: &Options, stop: &Stop) -> Result<Vec<Note>, Error> {
        let system = self.only_system()?;
        let goals = system.goal_invariants();
        let candidates = (0..system.invariants.len()).filter(|index| !goals.contains(index)).collect_vec();
        let facts = induct_core::unneeded(system, &candidates, &options.core, stop)
            .into_iter()
            .map(|index| &system.invariants[index].property.fact);
        Ok(facts.map(|fact| Note::at(&fact.span, &fact.name)).collect())
    }

    /// Answers the model's `sat` and `unsat` trace queries. One that comes out as declared is proved.
    pub fn traces(&self, options: &Options) -> Report {
        self.reporting(options, |report, stop| {
            self.is_relational()?;
            let all = self.spec.systems.iter().flat_map(induct_core::trace_obligations).collect_vec();
            if all.is_empty() {
                report.warn("there is nothing to prove: the file has no trace queries");
            }
            let chosen;
            (chosen, report.part) = options.select(all, |obligation| &obligation.name, Obligation::to_string)?;
            report.obligations = answer(&chosen, options, stop);
            Ok(())
        })
    }

    /// Fills in what all reports on this model share around `work`, whose error becomes the verdict.
    pub(crate) fn reporting(
        &self,
        options: &Options,
        work: impl FnOnce(&mut Report, &Stop) -> Result<(), Error>,
    ) -> Report {
        let mut report = Report::new(&self.name);
        report.scope = (!options.core.scope.is_empty()).then(|| options.core.scope.clone().into_iter().collect());
        report.diagnostics = self.spec.warnings.iter().cloned().map(Message::of).collect();
        let notes = |remarks: &[induct_lang::Remark]| {
            remarks.iter().map(|remark| Note::at(&remark.span, &remark.what)).collect()
        };
        (report.trusted, report.left_out) = (notes(&self.spec.trusted), notes(&self.spec.left_out));
        if let Err(error) = self.check_scope(options).and_then(|()| work(&mut report, &options.core.stop())) {
            report.diagnostics.extend(error.messages);
        }
        report.conclude()
    }

    pub(crate) fn check_scope(&self, options: &Options) -> Result<(), Error> {
        let sorts = self.spec.systems.iter().flat_map(|system| &system.sorts).filter(|sort| sort.is_uninterpreted());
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

fn answer(obligations: &[Obligation], options: &Options, stop: &Stop) -> Vec<Outcome> {
    let queries = obligations.iter().map(|obligation| obligation.query.clone()).collect_vec();
    let outcome = |(obligation, answer): (&Obligation, Answer)| {
        let mut outcome =
            Outcome::new(obligation.name.clone(), obligation.kind, &obligation.property, &obligation.span);
        outcome.action.clone_from(&obligation.action);
        match (answer, obligation.wants_model) {
            (Answer::Valid, false) => outcome.verdict = Verdict::Proved,
            (Answer::Valid, true) => {
                (outcome.verdict, outcome.reason) = (Verdict::Refuted, Some("no such execution exists".to_owned()))
            }
            (Answer::Invalid(model), false) => {
                (outcome.verdict, outcome.counterexample) = (Verdict::Refuted, Some(*model))
            }
            (Answer::Invalid(model), true) => (outcome.verdict, outcome.instance) = (Verdict::Proved, Some(*model)),
            (Answer::Unknown(reason), _) => outcome.reason = Some(reason),
        }
        outcome
    };
    obligations.iter().zip(induct_core::solve(&queries, &options.core, stop)).map(outcome).collect()
}
