//! Finding the invariant automatically.

use std::sync::Arc;

use induct_core::{Bounded, Cache, Deadline, Reason};
use induct_infer::{Inferred, Strengthening};
use induct_lang::Spec;
use induct_logic::{Source, System, Term};
use itertools::Itertools;

use crate::model::Subject;
use crate::{Error, Kind, Loader, Model, Options, Outcome, Report, Verdict};

impl Model {
    /// Looks for the invariants that a proof of the model's claims lacks.
    ///
    /// If it finds them, the report is that of an ordinary check with them, and lists them as
    /// [`inferred`](Report::inferred). If a claim is false, the report has an execution that breaks it. Otherwise the
    /// verdict is unknown, and the list has the lemmas that are proved.
    pub fn infer(&self, options: &Options) -> Report {
        self.reporting(options, |report, deadline| {
            if !options.core.scope.is_empty() || options.is_partial() {
                return Err(Error::plain("inference is for the whole model at every size"));
            }
            if self.module().is_some() {
                return super::tla::infer::infer(self, options, report, deadline);
            }
            let spec = self.spec()?;
            let mut options = options.clone();
            options.core.cache = Some(Arc::new(Cache::in_memory()));
            let systems = spec.own_systems();
            let whole = spec.program_behind_isolates().map_err(Error::one)?;
            let results = match induct_infer::infer_each(&systems, whole.as_ref(), &options.core, deadline) {
                Strengthening::Bug(Bounded::Broken { kind, fact, execution, shortest }) => {
                    report.obligations = vec![Outcome::broken(kind, &fact, *execution, shortest)];
                    return Ok(());
                }
                Strengthening::Bug(_) => Vec::new(),
                Strengthening::Lemmas(results) => results,
            };
            let found = systems.iter().zip(&results);
            let declarations = found.flat_map(|(system, it)| declarations(spec, system, it.lemmas())).collect_vec();
            if results.is_empty() || !results.iter().all(|result| matches!(result, Inferred::Invariant(_))) {
                report.inferred = Some(declarations);
                report.obligations = self.undecided(&results, deadline);
                return Ok(());
            }
            let stronger = self.strengthened(&results, &declarations)?;
            let checked = stronger.check_with(&options.timeout(deadline.remaining()));
            *report = Report { inferred: Some(declarations), ..checked };
            // A CTI of our own making would say nothing about the user's claims.
            for outcome in &mut report.obligations {
                if outcome.counterexample.as_ref().is_some_and(|counterexample| !counterexample.initial) {
                    outcome.verdict = Verdict::Unknown;
                    outcome.counterexample = None;
                    let reason = match outcome.kind {
                        Kind::Liveness => "the invariants that were found are for safety, and do not prove this",
                        _ => "the invariants that were found do not prove this",
                    };
                    outcome.reason = Some(reason.to_owned());
                }
            }
            Ok(())
        })
    }

    fn undecided(&self, results: &[Inferred], deadline: &Deadline) -> Vec<Outcome> {
        let reason = if results.iter().any(|result| matches!(result, Inferred::Bug(_))) {
            "an isolate cannot prove its claims from what it sees of the others; strengthen their specifications"
                .to_owned()
        } else {
            Reason::of_deadline(deadline).to_string()
        };
        let all = self.systems().iter().flat_map(induct_core::obligations).unique_by(|it| it.property.clone());
        let outcome = |it: induct_core::Obligation| Outcome {
            reason: Some(format!("no invariant was found: {reason}")),
            ..Outcome::new(format!("inferred/{}", it.property), it.kind, &it.property, &it.span)
        };
        all.map(outcome).collect()
    }

    /// What is checked is the text that the user will keep, if there is one.
    fn strengthened(&self, results: &[Inferred], declarations: &[String]) -> Result<Model, Error> {
        let Some(origin) = &self.origin else {
            let found = self.systems().iter().zip(results);
            let systems = found.map(|(system, result)| induct_infer::strengthened(system, result.lemmas())).collect();
            return Ok(Model::built(self.name.clone(), Subject::Relational(Spec { systems, ..self.spec()?.clone() })));
        };
        let text = self.extended(origin.source.text(), declarations);
        Loader(origin.loading.clone()).read(&Source::new(&self.name, text), origin.encoding, origin.language)
    }

    fn extended(&self, text: &str, declarations: &[String]) -> String {
        let mut text = text.to_owned();
        for declaration in declarations {
            match self.spec() {
                Ok(spec) => spec.dialect.append(&mut text, declaration),
                Err(_) => induct_lang::append_line(&mut text, declaration),
            };
        }
        text
    }

    /// The bytes of the model's file as it was read, followed by `declarations` in the same encoding and line ends.
    pub fn source_with(&self, declarations: &[String]) -> Result<Vec<u8>, Error> {
        let origin = self.origin.as_ref().ok_or_else(|| Error::plain("a model that is built in Rust has no source"))?;
        let bytes = origin.encoding.encode(&self.extended(origin.source.text(), declarations));
        bytes.ok_or_else(|| Error::plain("the file's encoding cannot hold these declarations"))
    }
}

fn declarations(spec: &Spec, system: &System, lemmas: &[Term]) -> Vec<String> {
    let dialect = &spec.dialect;
    let conjecture = |lemma| dialect.conjecture(None, &dialect.formula_text(system, lemma), system.home.as_deref());
    lemmas.iter().map(|lemma| conjecture(lemma).to_string()).collect()
}
