//! Running a model's obligations, and gathering the answers into a report.

use induct_core::{Deadline, Encoder, Finding, Obligation, discharge_telling};
use induct_lang::Method;
use itertools::Itertools;

use crate::model::Subject;
use crate::options::OnRefuted;
use crate::{Error, Model, Note, Options, Outcome, Report, Verdict};

impl Model {
    /// Proves every obligation, with the default options.
    pub fn check(&self) -> Report {
        self.check_with(&Options::new())
    }

    /// Proves every obligation, or shows why not.
    pub fn check_with(&self, options: &Options) -> Report {
        self.reporting(options, |report, deadline| {
            let has_conjectures = matches!(self.subject, Subject::Relational(_));
            if options.finds_unneeded && (options.is_partial() || !has_conjectures) {
                return Err(Error::plain("only a whole proof by invariants can show which conjectures are unneeded"));
            }
            match &self.subject {
                Subject::Relational(_) => self.check_systems(options, report, deadline),
                Subject::Tla(module) => super::tla::check::check(self, module, options, report, deadline),
                Subject::Threshold(automaton) => super::threshold::check(self, automaton, options, report, deadline),
            }
        })
    }

    fn check_systems(&self, options: &Options, report: &mut Report, deadline: &Deadline) -> Result<(), Error> {
        let Some(obligations) = self.posed(options, deadline) else {
            report.left_out.push(Note::everything(&self.name, "posing the obligations"));
            return Ok(());
        };
        let all = obligations.into_iter().filter(|obligation| !self.is_bounded(obligation)).collect_vec();
        let is_bounded = self.spec()?.methods.iter().any(|choice| matches!(choice.method, Method::Bounded(_)));
        if all.is_empty() && report.left_out.is_empty() && !is_bounded {
            report.warn("there is nothing to prove: no invariant, assertion or theorem is checked");
        }
        let audit = self.start_audit_of_proof(&all, options, deadline);
        prove(self, &all, options, report, deadline)?;
        self.add_lassos(&all, options, report, deadline);
        report.obligations.extend(self.bounded_outcomes(options, deadline)?);
        if let Some(finish) = audit {
            report.add_audit(finish(), options);
        }
        if options.finds_unneeded && report.all_obligations_hold() {
            report.unneeded = Some(self.unneeded(options, deadline)?);
        }
        Ok(())
    }

    /// All obligations, unless posing them takes past the deadline.
    fn posed(&self, options: &Options, deadline: &Deadline) -> Option<Vec<Obligation>> {
        let systems = self.systems().to_vec();
        let pose = move || systems.iter().flat_map(induct_core::obligations).collect();
        options.core.pool.supervise(deadline, pose)
    }

    /// What is marked as safety is needed by definition. Where nothing is marked, the first invariant counts as such.
    fn unneeded(&self, options: &Options, deadline: &Deadline) -> Result<Vec<Note>, Error> {
        let system = self.only_system()?;
        let goals = system.goal_invariants();
        let candidates = (0..system.invariants.len()).filter(|index| !goals.contains(index)).collect_vec();
        let facts = induct_core::unneeded(system, &candidates, &options.core, deadline)
            .into_iter()
            .map(|index| &system.invariants[index].property.fact);
        Ok(facts.map(|fact| Note::at(&fact.span, &fact.name)).collect())
    }

    /// Answers the model's `sat` and `unsat` trace queries. One that comes out as declared is proved.
    pub fn traces(&self, options: &Options) -> Report {
        self.reporting(options, |report, deadline| {
            let all = self.spec()?.systems.iter().flat_map(induct_core::trace_obligations).collect_vec();
            if all.is_empty() {
                report.warn("there is nothing to prove: the file has no trace queries");
            }
            prove(self, &all, options, report, deadline)?;
            self.audit_if_denied(self.systems(), options, report, deadline);
            Ok(())
        })
    }
}

/// Proves those of `all` that the options select.
fn prove(
    model: &Model,
    all: &[Obligation],
    options: &Options,
    report: &mut Report,
    deadline: &Deadline,
) -> Result<(), Error> {
    let names = all.iter().map(|obligation| obligation.name.as_str()).collect_vec();
    let positions = model.select(&names, options, report, |encoder| encoder.list(all, Encoder::obligation))?;
    let chosen = positions.into_iter().map(|position| all[position].clone()).collect_vec();
    let findings = discharge_telling(&chosen, &options.core, deadline, |obligation, counterexample| {
        let Some(OnRefuted(observer)) = &options.on_refuted else { return };
        let finding = Finding::Refuted(Box::new(counterexample.clone()));
        let outcome = model.under_method(obligation, Outcome::of(obligation, finding));
        if outcome.verdict == Verdict::Refuted {
            observer(&outcome);
        }
    });
    report.obligations = chosen
        .iter()
        .zip(findings)
        .map(|(obligation, finding)| model.under_method(obligation, Outcome::of(obligation, finding)))
        .collect();
    Ok(())
}
