//! Finding the invariant automatically.

use std::sync::Arc;

use induct_core::{Bounded, Cache, Stop};
use induct_infer::Inferred;
use induct_lang::{Spec, conjecture_text, formula_text};
use induct_logic::{Source, System, Term};
use itertools::Itertools;

use crate::{Error, Model, Options, Outcome, Report, Verdict};

impl Model {
    /// Looks for the invariants that a proof of the model's claims lacks.
    ///
    /// If it finds them, the report is that of an ordinary check with them, and lists them as
    /// [`inferred`](Report::inferred). If a claim is false, the report has an execution that breaks it. Otherwise the
    /// verdict is unknown, and the list has the lemmas that are proved.
    pub fn infer(&self, options: &Options) -> Report {
        self.reporting(options, |report, stop| {
            if !options.core.scope.is_empty() || options.is_partial() {
                return Err(Error::plain("inference is for the whole model at every size"));
            }
            let (system, mut options) = (self.only_system()?, options.clone());
            options.core.cache = Some(Arc::new(Cache::in_memory()));
            let declarations = |lemmas: &[Term]| {
                let dialect = self.spec.dialect;
                lemmas.iter().map(|it| conjecture_text(dialect, None, &formula_text(dialect, system, it))).collect_vec()
            };
            match induct_infer::infer(system, &options.core, stop) {
                Inferred::Invariant(lemmas) => {
                    let declared = declarations(&lemmas);
                    let stronger = self.strengthened(system, &lemmas, &declared)?;
                    let checked = stronger.check_with(&options.timeout(stop.remaining()));
                    *report = Report { inferred: Some(declared), ..checked };
                    // A CTI of our own making would say nothing about the user's claims.
                    for outcome in report
                        .obligations
                        .iter_mut()
                        .filter(|it| it.counterexample.as_ref().is_some_and(|it| !it.initial))
                    {
                        (outcome.verdict, outcome.counterexample) = (Verdict::Unknown, None);
                        outcome.reason = Some("the invariants that were found do not prove this".to_owned());
                    }
                }
                Inferred::Bug(Bounded::Broken { kind, fact, execution, shortest }) => {
                    report.obligations = vec![Outcome::broken(kind, &fact, *execution, shortest)];
                }
                Inferred::Bug(_) => report.obligations = self.undecided(stop),
                Inferred::Unfinished(lemmas) => {
                    (report.inferred, report.obligations) = (Some(declarations(&lemmas)), self.undecided(stop));
                }
            }
            Ok(())
        })
    }

    fn undecided(&self, stop: &Stop) -> Vec<Outcome> {
        let all = self.spec.systems.iter().flat_map(induct_core::obligations).unique_by(|it| it.property.clone());
        let outcome = |it: induct_core::Obligation| Outcome {
            reason: Some(format!("no invariant was found: {}", stop.reason())),
            ..Outcome::new(format!("inferred/{}", it.property), it.kind, &it.property, &it.span)
        };
        all.map(outcome).collect()
    }

    /// What is checked is the text that the user will keep, if there is one.
    fn strengthened(&self, system: &System, lemmas: &[Term], declarations: &[String]) -> Result<Model, Error> {
        let Some(origin) = &self.origin else {
            let systems = vec![induct_infer::strengthened(system, lemmas)];
            return Ok(Model { spec: Spec { systems, ..self.spec.clone() }, ..self.clone() });
        };
        let text = induct_lang::appended(origin.source.text(), declarations);
        origin.loader.read(&Source::new(&self.name, text), origin.encoding, origin.language)
    }

    /// The bytes of the model's file as it was read, followed by `declarations` in the same encoding and line ends.
    pub fn source_with(&self, declarations: &[String]) -> Result<Vec<u8>, Error> {
        let origin = self.origin.as_ref().ok_or_else(|| Error::plain("a model that is built in Rust has no source"))?;
        let bytes = origin.encoding.encode(&induct_lang::appended(origin.source.text(), declarations));
        bytes.ok_or_else(|| Error::plain("the file's encoding cannot hold these declarations"))
    }
}
