//! Checking a session's conjectures, and what is then known of each.

use std::sync::Arc;

use indexmap::IndexMap;
use induct_core::{Counterexample, Finding, Kind, Obligation, discharge, obligations, of_printed, structures};
use induct_logic::{Fact, System};
use itertools::Itertools;

use crate::draft::Entry;
use crate::findings::{Conjecture, Cti, Findings, Status};
use crate::{Outcome, Session, SessionError};

impl Session {
    pub(crate) fn entry_of(&self, fact: &Fact) -> Option<&Entry> {
        let start = self.draft.spec.dialect.find_conjecture(fact, self.opening.source.name()).map(|bytes| bytes.start);
        let is_it =
            |entry: &&Entry| entry.bytes.as_ref().map_or(entry.name == fact.name, |bytes| Some(bytes.start) == start);
        self.draft.entries.iter().filter(|entry| !entry.dropped).find(is_it)
    }

    /// The system that the selected CTI is of.
    pub(crate) fn system(&self) -> &Arc<System> {
        let of_cti =
            self.cti().and_then(|cti| self.draft.spec.systems.iter().find(|system| system.name == cti.isolate));
        of_cti.unwrap_or(&self.draft.first_system)
    }

    /// Checks what has changed, and selects the first CTI. The answer is about the whole file.
    pub fn check(&mut self) -> Status {
        if let Some(status) =
            self.findings.as_ref().map(|findings| findings.status).filter(|status| *status != Status::Unknown)
        {
            return status;
        }
        let (spec, options) = (&self.draft.spec, &self.opening.options);
        let all = spec.systems.iter().flat_map(obligations).collect_vec();
        let results = discharge(&all, options, &options.deadline());
        let mut findings = Findings {
            status: if spec.left_out.is_empty() { Status::Proved } else { Status::Unknown },
            cells: Vec::new(),
            reasons: spec.left_out.iter().map(|remark| format!("left out: {}", remark.what)).collect(),
            ctis: Vec::new(),
            selected: 0,
            candidates: Vec::new(),
        };
        for (obligation, finding) in all.into_iter().zip(results) {
            self.record(obligation, finding, &mut findings);
        }
        // The smallest is the easiest to understand.
        findings
            .ctis
            .sort_by_key(|cti| (!cti.counterexample.initial, cti.counterexample.sizes.values().sum::<usize>()));
        self.findings.insert(findings).status
    }

    fn record(&self, obligation: Obligation, finding: Finding, findings: &mut Findings) {
        let Obligation { name, kind, property, action, span, query, liveness, .. } = obligation;
        let fact = Fact::unlabelled(property, span, query.goal);
        let entry = if matches!(kind, Kind::Initiation | Kind::Consecution) { self.entry_of(&fact) } else { None };
        let property = entry.map_or(&fact.name, |entry| &entry.name).clone();
        let status = match finding {
            Finding::Proved(_) | Finding::Exhibited(_) => Status::Proved,
            Finding::NoExecution => Status::Refuted,
            Finding::NoExecutionInScope => Status::Unknown,
            Finding::Unknown(reason) => {
                findings.reasons.push(format!("{name}: {reason}"));
                Status::Unknown
            }
            // Each condition that fails has the same lasso.
            Finding::Refuted(run) if run.loop_start.is_some() => {
                let claim = liveness.and_then(|condition| query.context.system.liveness.get(condition.claim));
                if findings.ctis.iter().all(|cti| cti.property != property || cti.counterexample != *run) {
                    findings.ctis.push(Cti {
                        property: property.clone(),
                        kind,
                        action: None,
                        condition: None,
                        isolate: query.context.system.name.clone(),
                        text: claim.and_then(|claim| claim.span.text()).unwrap_or_default().to_owned(),
                        counterexample: *run,
                    });
                }
                Status::Refuted
            }
            Finding::Refuted(counterexample) => {
                let text = entry.map(|entry| entry.declaration.as_str()).or(fact.span.text());
                findings.ctis.push(Cti {
                    property: property.clone(),
                    kind,
                    action: action.clone(),
                    condition: liveness.map(|condition| condition.failure),
                    isolate: query.context.system.name.clone(),
                    text: text.unwrap_or_default().to_owned(),
                    counterexample: self.in_own_terms(&query.context.system, *counterexample),
                });
                Status::Refuted
            }
        };
        findings.status = findings.status.worse(status);
        findings.cells.push((property, action.unwrap_or_else(|| "init".to_owned()), status));
    }

    /// The counterexample in the language's own values, if the system's symbols are not the user's.
    pub(crate) fn in_own_terms(&self, system: &System, original: Counterexample) -> Counterexample {
        let actions = original.steps.iter().map(|step| step.action.clone()).collect_vec();
        let printed = self.draft.spec.dialect.printed(system, structures(&original), &actions, original.initial);
        printed.map(|printed| of_printed(printed, Some(&original))).unwrap_or(original)
    }

    /// The answer of the last check, if nothing has changed since.
    pub fn status(&self) -> Status {
        self.findings.as_ref().map_or(Status::Unchecked, |findings| findings.status)
    }

    /// Every conjecture, dropped ones too.
    pub fn conjectures(&self) -> Vec<Conjecture> {
        let conjecture = |entry: &Entry| {
            let mut actions = IndexMap::new();
            for (_, action, status) in
                self.findings.iter().flat_map(|it| &it.cells).filter(|it| it.0 == entry.name && !entry.dropped)
            {
                actions
                    .entry(action.clone())
                    .and_modify(|worst: &mut Status| *worst = worst.worse(*status))
                    .or_insert(*status);
            }
            let status = if entry.dropped {
                Status::Dropped
            } else {
                actions.values().copied().reduce(Status::worse).unwrap_or(Status::Unchecked)
            };
            Conjecture {
                name: entry.name.clone(),
                text: entry.declaration.clone(),
                status,
                actions: actions.into_iter().collect(),
            }
        };
        self.draft.entries.iter().map(conjecture).collect()
    }

    /// The CTIs of the last check, smallest first.
    pub fn ctis(&self) -> &[Cti] {
        self.findings.as_ref().map_or(&[], |findings| &findings.ctis)
    }

    /// The CTI that [`evaluate`](Self::evaluate), [`generalise`](Self::generalise) and [`explain`](Self::explain) work on.
    pub fn cti(&self) -> Option<&Cti> {
        self.ctis().get(self.findings.as_ref()?.selected)
    }

    /// Selects the CTI at a position in [`ctis`](Self::ctis).
    pub fn select(&mut self, position: usize) -> Result<(), SessionError> {
        let findings = self.findings.as_mut().filter(|findings| position < findings.ctis.len());
        let findings = findings.ok_or_else(|| SessionError::plain("there is no such CTI"))?;
        if findings.selected != position {
            (findings.selected, findings.candidates) = (position, Vec::new());
        }
        Ok(())
    }

    pub(crate) fn selected(&mut self) -> Outcome<Cti> {
        if self.findings.is_none() {
            self.check();
        }
        self.cti().cloned().ok_or_else(|| SessionError::plain("there is no CTI"))
    }
}
