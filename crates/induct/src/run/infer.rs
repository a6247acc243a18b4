//! Finding the invariant automatically.

use std::sync::Arc;

use induct_core::{Bounded, Cache, Deadline, Reason};
use induct_infer::{Description, Inferred, Strengthening};
use induct_lang::Spec;
use induct_logic::{Source, Span, System, Term};
use itertools::Itertools;

use super::proofs::{self, Attempt};
use crate::model::{Origin, Subject};
use crate::{Error, InferredProof, Kind, Loader, Message, Model, Options, Outcome, Report, Verdict};

impl Model {
    /// Looks for the invariants that a proof of the model's claims lacks.
    ///
    /// If it finds them, the report is that of an ordinary check with them, and lists them as
    /// [`inferred`](Report::inferred). If a claim is false, the report has an execution that breaks it. Otherwise the
    /// verdict is unknown, and the list has the lemmas that are proved.
    ///
    /// For a liveness claim that has no proof it also looks for one, and lists it among the [`proofs`](Report::proofs).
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
            let strengthening = if proofs::is_only_liveness_left(spec, &options, deadline) {
                Strengthening::Lemmas(vec![Inferred::Invariant(Vec::new()); systems.len()])
            } else {
                induct_infer::infer_each(&systems, whole.as_ref(), &options.core, deadline)
            };
            let results = match strengthening {
                Strengthening::Bug(Bounded::Broken { kind, fact, execution, shortest }) => {
                    report.obligations = vec![Outcome::broken(kind, &fact, *execution, shortest)];
                    return Ok(());
                }
                Strengthening::Bug(_) => Vec::new(),
                Strengthening::Lemmas(results) => results,
            };
            let mut names = Vec::new();
            let mut declarations = Vec::new();
            for (system, result) in systems.iter().zip(&results) {
                let is_free = |name: &str| self.is_free_label(spec, name) && !names.iter().any(|it| it == name);
                let descriptions = induct_infer::describe(system, result.lemmas(), is_free, &options.core, deadline);
                for (lemma, description) in result.lemmas().iter().zip(descriptions) {
                    declarations.push(declaration(spec, system, lemma, &description));
                    names.push(description.name);
                }
            }
            if results.is_empty() || !results.iter().all(|result| matches!(result, Inferred::Invariant(_))) {
                report.inferred = Some(declarations);
                report.obligations = self.undecided(&results, deadline);
                return Ok(());
            }
            let mut stronger = self.strengthened(&results, &declarations)?;
            let attempts = proofs::attempts(&stronger, &options, deadline)?;
            let mut proofs = Vec::new();
            let mut is_unwritten = false;
            if attempts.iter().any(|attempt| attempt.proof.is_some()) {
                let lemmas = [declarations.clone(), self.lemmas_of(spec, &attempts, &mut names)].concat();
                match self.with_proofs(&stronger, &attempts, &lemmas) {
                    Ok((proved, written)) => (stronger, proofs, declarations) = (proved, written, lemmas),
                    // As when a name means something else where the proof would stand.
                    Err(_) => is_unwritten = true,
                }
            }
            // A CTI is not to be shown, so none may be told on the way.
            options.on_refuted = None;
            let checked = stronger.check_with(&options.timeout(deadline.remaining()));
            let added_lines: usize = proofs.iter().map(|proof| proof.text.matches('\n').count()).sum();
            *report = Report { inferred: Some(declarations), proofs, ..checked };
            if is_unwritten {
                report.warn("a liveness proof was found, but could not be written into this file");
            }
            if let Some(origin) = &self.origin {
                let last_line = origin.source.text().lines().count() + added_lines;
                for message in &mut report.diagnostics {
                    keep_within_file(message, &self.name, last_line, &names);
                }
            }
            // A CTI of our own making would say nothing about the user's claims.
            for outcome in &mut report.obligations {
                if outcome.counterexample.as_ref().is_some_and(|counterexample| !counterexample.initial) {
                    outcome.verdict = Verdict::Unknown;
                    outcome.counterexample = None;
                    let is_its = |attempt: &Attempt| match attempt.claim.position {
                        Some(_) => outcome.kind == Kind::Liveness && outcome.property == attempt.claim.name,
                        None => outcome.file == attempt.claim.span.file() && outcome.line == attempt.claim.span.line(),
                    };
                    let reason = match outcome.kind {
                        _ if attempts.iter().any(is_its) => "no proof of this claim was found, and no lasso against it",
                        Kind::Liveness => "the invariants that were found are for safety, and do not prove this",
                        _ => "the invariants that were found do not prove this",
                    };
                    outcome.reason = Some(reason.to_owned());
                }
            }
            Ok(())
        })
    }

    fn is_free_label(&self, spec: &Spec, name: &str) -> bool {
        let words = |text: &str| text.split(|it: char| !it.is_alphanumeric() && it != '_').any(|word| word == name);
        let is_in_text = self.origin.as_ref().is_some_and(|origin| words(origin.source.text()));
        spec.dialect.is_label(name)
            && !is_in_text
            && !spec.systems.iter().flat_map(|system| names_in(system)).any(words)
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
            let spec = Spec { systems, ..self.spec()?.clone() };
            return Ok(Model::built(self.name.clone(), Subject::Relational(Box::new(spec))));
        };
        self.read_with(origin, declarations, &[])
    }

    /// The declarations of the invariants that the proofs need, unless a proof holds its own. Adds their `names`.
    fn lemmas_of(&self, spec: &Spec, attempts: &[Attempt], names: &mut Vec<String>) -> Vec<String> {
        let mut declarations = Vec::new();
        let mut written: Vec<&Term> = Vec::new();
        for Attempt { claim, proof } in attempts.iter().filter(|attempt| attempt.claim.position.is_some()) {
            for lemma in proof.iter().flat_map(|proof| &proof.invariants) {
                if written.contains(&lemma) {
                    continue;
                }
                written.push(lemma);
                let is_free = |name: &str| self.is_free_label(spec, name) && !names.iter().any(|it| it == name);
                let name = induct_infer::names(std::slice::from_ref(lemma), is_free).pop();
                let formula = spec.dialect.formula_text(&claim.system, lemma);
                let declaration = spec.dialect.conjecture(name.as_deref(), &formula, claim.system.home.as_deref());
                declarations.push(format!("{declaration}  # for {}", claim.name).replace(char::is_control, " "));
                names.extend(name);
            }
        }
        declarations
    }

    /// `stronger` with the proofs that `attempts` have found, and those as text. `lemmas` are all that the file gains besides.
    fn with_proofs(
        &self,
        stronger: &Model,
        attempts: &[Attempt],
        lemmas: &[String],
    ) -> Result<(Model, Vec<InferredProof>), Error> {
        let mut spec = stronger.spec()?.clone();
        let proofs = attempts.iter().filter_map(|attempt| attempt.written(&spec)).collect_vec();
        if let Some(origin) = &self.origin {
            return Ok((self.read_with(origin, lemmas, &proofs)?, proofs));
        }
        for (system, before) in spec.systems.iter_mut().zip(stronger.systems()) {
            for attempt in attempts.iter().filter(|attempt| Arc::ptr_eq(&attempt.claim.system, before)) {
                attempt.add_to(system);
            }
        }
        Ok((Model::built(self.name.clone(), Subject::Relational(Box::new(spec))), proofs))
    }

    fn read_with(&self, origin: &Origin, declarations: &[String], proofs: &[InferredProof]) -> Result<Model, Error> {
        let text = self.completed(origin, declarations, proofs)?;
        Loader(origin.loading.clone()).read(&Source::new(&self.name, text), origin.encoding, origin.language)
    }

    fn completed(&self, origin: &Origin, declarations: &[String], proofs: &[InferredProof]) -> Result<String, Error> {
        let text = proofs::inserted(origin.source.text(), proofs);
        Ok(self.extended(&text.ok_or_else(|| Error::plain("these proofs are for another text"))?, declarations))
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
        self.encoded(declarations, &[])
    }

    /// The same, with all that [`infer`](Self::infer) has put into `report`: its invariants, and each proof after its claim.
    pub fn source_with_inferred(&self, report: &Report) -> Result<Vec<u8>, Error> {
        self.encoded(report.inferred.as_deref().unwrap_or_default(), &report.proofs)
    }

    fn encoded(&self, declarations: &[String], proofs: &[InferredProof]) -> Result<Vec<u8>, Error> {
        let origin = self.origin.as_ref().ok_or_else(|| Error::plain("a model that is built in Rust has no source"))?;
        let bytes = origin.encoding.encode(&self.completed(origin, declarations, proofs)?);
        bytes.ok_or_else(|| Error::plain("the file's encoding cannot hold these declarations"))
    }
}

/// Those from included files too.
fn names_in(system: &System) -> impl Iterator<Item = &str> {
    let facts = system.properties().map(|property| &property.fact).chain(&system.axioms);
    let actions = system.actions.iter().map(|action| action.name.as_str());
    facts.map(|fact| fact.name.as_str()).chain(actions).chain(system.symbols.iter().map(|symbol| symbol.name()))
}

fn declaration(spec: &Spec, system: &System, lemma: &Term, description: &Description) -> String {
    let formula = spec.dialect.formula_text(system, lemma);
    let declaration = spec.dialect.conjecture(Some(&description.name), &formula, system.home.as_deref());
    match &description.needed_by {
        // A name may be made of a file's name, and must not end the comment.
        Some((claim, action)) => format!("{declaration}  # for {claim} under {action}").replace(char::is_control, " "),
        None => declaration.to_string(),
    }
}

/// The lemmas are checked after the last line of the file. A message about such a place gives the lemma's name instead.
fn keep_within_file(message: &mut Message, file: &str, last_line: usize, names: &[String]) {
    let Some(mut diagnostic) = message.source.clone() else { return };
    let is_beyond = |span: &Span| span.file() == file && span.line() > last_line;
    for (place, text) in &mut diagnostic.notes {
        let Some(span) = place.take_if(|span| is_beyond(span)) else { continue };
        let name = names.iter().find(|name| span.text().is_some_and(|text| text.contains(&format!("[{name}]"))));
        *text += &name.map_or(", in an inferred lemma".to_owned(), |name| format!(", in the inferred `{name}`"));
    }
    diagnostic.span.take_if(|span| is_beyond(span));
    *message = Message { file: message.file.clone(), ..Message::of(diagnostic) };
}
