//! Reports as data. They serialise to the command's JSON.

use induct_core::{Finding, Obligation};
use induct_logic::{Diagnostic, Fact, Span};
use serde::{Deserialize, Serialize};

use crate::{Counterexample, Error, Kind, Map, Message, Note, Severity};

const NO_LASSO: &str = "no lasso was found in small instances, so the claim may be true and only its proof too weak";

/// The answer for one obligation or a whole file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// It holds for every size, or up to the report's scope and depth if it has them.
    Proved,
    /// It does not hold.
    Refuted,
    /// The input or the options are bad.
    Error,
    /// It could not be decided.
    Unknown,
}

impl Verdict {
    /// The verdict on several things together. An error outweighs a refutation, and that outweighs an unknown.
    pub fn of_all(verdicts: impl IntoIterator<Item = Verdict>) -> Verdict {
        let weight = |verdict: &Verdict| {
            [Verdict::Proved, Verdict::Unknown, Verdict::Refuted].iter().position(|it| it == verdict).unwrap_or(3)
        };
        verdicts.into_iter().max_by_key(weight).unwrap_or(Verdict::Proved)
    }
}

/// All that a run found out about one model. It displays as the command prints it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
#[must_use = "a report does nothing unless its verdict is looked at"]
pub struct Report {
    /// The version of the JSON, which is 1.
    pub format: u32,
    /// The model's file.
    pub file: String,
    /// The answer.
    pub verdict: Verdict,
    /// The bounds on sorts, if there were any.
    pub scope: Option<Map<usize>>,
    /// The bound on steps, for bounded checking.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub depth: Option<usize>,
    /// For bounded checking of TLA+, the `.cfg` whose constants the verdict is about.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub config: Option<String>,
    /// Set if only some obligations were checked. The verdict is then about those, and assumes the rest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part: Option<Part>,
    /// Errors and warnings.
    pub diagnostics: Vec<Message>,
    /// The answer for each obligation.
    pub obligations: Vec<Outcome>,
    /// What the file takes on trust, such as native code.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub trusted: Vec<Note>,
    /// The claims that were skipped as unsupported.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub left_out: Vec<Note>,
    /// The theorems of a TLA+ module that say nothing of behaviours. They are neither checked nor assumed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub ignored: Vec<Note>,
    /// The conjectures that the proof does not need, if that was asked.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unneeded: Option<Vec<Note>>,
    /// The invariants that inference found, as declarations in the file's language.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub inferred: Option<Vec<String>>,
    /// The proofs that inference found for liveness claims.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub proofs: Vec<InferredProof>,
    /// For a threshold automaton, its shape.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub automaton: Option<Diagram>,
    /// For a simulation, what was run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub simulation: Option<Simulation>,
}

/// The random executions that were run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Simulation {
    /// With this seed, the same version of induct makes the same runs again.
    pub seed: u32,
    /// The number of elements of each sort.
    pub sizes: Map<usize>,
    /// The number of runs that were finished.
    pub runs: usize,
    /// For each action, how often it was taken.
    pub fired: Map<usize>,
    /// The number of runs that ended early, because an integer left the small range that is tried.
    pub out_of_range: usize,
}

impl Simulation {
    /// The actions that no run took.
    pub fn never_fired(&self) -> Vec<&str> {
        self.fired.iter().filter(|(_, count)| **count == 0).map(|(action, _)| action).collect()
    }
}

/// The proof of a liveness claim that had none.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct InferredProof {
    /// The name of the claim.
    pub property: String,
    /// The line on which the claim ends.
    pub line: usize,
    /// Where it goes, in bytes of the file's text as UTF-8.
    pub offset: usize,
    /// What goes there: the proof in the file's language, with its line ends and indentation.
    pub text: String,
}

/// The shape of a threshold automaton.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Diagram {
    /// The names of the locations.
    pub locations: Vec<String>,
    /// The rules.
    pub rules: Vec<Transition>,
}

/// A rule of a threshold automaton.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Transition {
    /// The name by which the steps of a run call it.
    pub name: String,
    /// The location that it leaves.
    pub from: String,
    /// The location that it enters.
    pub to: String,
    /// Its guard, as it is written.
    pub guard: String,
}

/// Which obligations a report covers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Part {
    /// How many match the patterns, in all shards together.
    pub selected: usize,
    /// How many the model has.
    pub total: usize,
    /// Set if this is one share of them.
    pub shard: Option<Shard>,
}

/// One share of the obligations.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Shard {
    /// Which one, from 1.
    pub index: usize,
    /// How many there are.
    pub count: usize,
    /// The same in shards of the same obligations.
    pub fingerprint: String,
    /// Whether the fingerprint covers all that the verdict depends on. An earlier induct's did not.
    #[serde(default)]
    pub complete_fingerprint: bool,
    /// Whether its warnings are errors.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub denies_warnings: bool,
    /// Whether its audit left a question open without a message.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub audit_gave_up: bool,
}

/// The answer for one obligation.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// Its stable name, as in `consecution/mutex/grant`.
    pub name: String,
    /// What it is about.
    pub kind: Kind,
    /// The name of the invariant, assertion, theorem or specification.
    pub property: String,
    /// The action, for a consecution or an assertion.
    pub action: Option<String>,
    /// Proved, refuted or unknown.
    pub verdict: Verdict,
    /// The file in which the property is declared.
    pub file: String,
    /// The first line of the declaration.
    pub line: usize,
    /// Its last line.
    pub end_line: usize,
    /// Its text, unless it was proved or built in Rust.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// Why it is unknown, or a remark on a refutation.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// Why it is refuted.
    pub counterexample: Option<Counterexample>,
    /// The execution that a `sat trace` asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub instance: Option<Counterexample>,
    /// Whether it is about the reachable states, and not about a trace query.
    #[serde(skip)]
    pub(crate) is_about_executions: bool,
}

impl Outcome {
    /// An outcome that is still unknown.
    pub(crate) fn new(name: String, kind: Kind, property: &str, span: &Span) -> Self {
        Self {
            name,
            kind,
            property: property.to_owned(),
            action: None,
            verdict: Verdict::Unknown,
            file: span.file().to_owned(),
            line: span.line(),
            end_line: span.end_line(),
            text: span.text().map(str::to_owned),
            reason: None,
            counterexample: None,
            instance: None,
            is_about_executions: false,
        }
    }

    /// The name under which bounded checking reports a property.
    pub(crate) fn bounded_name(property: &str) -> String {
        format!("bounded/{property}")
    }

    /// An outcome of bounded checking that is still unknown.
    pub(crate) fn bounded(kind: Kind, property: &str, span: &Span) -> Self {
        Self { is_about_executions: true, ..Self::new(Self::bounded_name(property), kind, property, span) }
    }

    /// A property that an execution breaks.
    pub(crate) fn broken(kind: Kind, fact: &Fact, execution: Counterexample, shortest: bool) -> Self {
        let action = execution.steps.last().and_then(|step| step.action.clone());
        let reason = (!shortest).then(|| "a shorter execution with more elements has not been ruled out".to_owned());
        let unknown = Self::bounded(kind, &fact.name, &fact.span);
        Self { verdict: Verdict::Refuted, action, reason, counterexample: Some(execution), ..unknown }
    }

    pub(crate) fn of(obligation: &Obligation, finding: Finding) -> Self {
        let mut outcome = Self::new(obligation.name.clone(), obligation.kind, &obligation.property, &obligation.span);
        outcome.action.clone_from(&obligation.action);
        match finding {
            Finding::Proved(_) => outcome.verdict = Verdict::Proved,
            Finding::Refuted(counterexample) => {
                if let Some(condition) = &obligation.liveness {
                    if counterexample.loop_start.is_some() {
                        // The run is against the claim, and not against this line of its proof.
                        let claim = &obligation.query.context.system.liveness[condition.claim];
                        outcome = Self::new(outcome.name, outcome.kind, &claim.name, &claim.span);
                    } else {
                        outcome.reason = Some(format!("{}\n{NO_LASSO}", condition.failure));
                    }
                }
                outcome.verdict = Verdict::Refuted;
                outcome.counterexample = Some(*counterexample);
            }
            Finding::Exhibited(execution) => {
                outcome.verdict = Verdict::Proved;
                outcome.instance = Some(*execution);
            }
            Finding::NoExecution => {
                outcome.verdict = Verdict::Refuted;
                outcome.reason = Some("no such execution exists".to_owned());
            }
            Finding::NoExecutionInScope => {
                outcome.reason = Some("no such execution exists within this scope; try a larger one".to_owned());
            }
            Finding::Unknown(reason) => outcome.reason = Some(reason.to_string()),
        }
        outcome
    }
}

impl Report {
    pub(crate) fn new(file: &str) -> Self {
        Self {
            format: 1,
            file: file.to_owned(),
            verdict: Verdict::Unknown,
            scope: None,
            depth: None,
            config: None,
            part: None,
            diagnostics: Vec::new(),
            obligations: Vec::new(),
            trusted: Vec::new(),
            left_out: Vec::new(),
            ignored: Vec::new(),
            unneeded: None,
            inferred: None,
            proofs: Vec::new(),
            automaton: None,
            simulation: None,
        }
    }

    /// The report on a file that could not be loaded.
    pub fn of_error(file: &str, error: Error) -> Self {
        Self { diagnostics: error.messages, ..Self::new(file) }.conclude()
    }

    /// The report on a file that was still being loaded when the time ran out, or the run was cancelled.
    #[doc(hidden)]
    pub fn of_unloaded(file: &str) -> Self {
        Self { left_out: vec![Note::everything(file, "loading the file")], ..Self::new(file) }.conclude()
    }

    pub(crate) fn warn(&mut self, message: &str) {
        self.diagnostics.push(Message::of(Diagnostic::unplaced(message).into_warning()));
    }

    /// Makes every warning an error.
    pub(crate) fn deny_warnings(&mut self) {
        const WHY: &str = "this is an error because warnings are denied";
        for message in self.diagnostics.iter_mut().filter(|message| message.severity == Severity::Warning) {
            message.severity = Severity::Error;
            message.notes.push(Note { text: WHY.to_owned(), ..Note::default() });
            if let Some(source) = &mut message.source {
                source.severity = induct_logic::Severity::Error;
                source.notes.push((None, WHY.to_owned()));
            }
        }
    }

    pub(crate) fn all_obligations_hold(&self) -> bool {
        self.obligations.iter().all(|outcome| outcome.verdict == Verdict::Proved)
    }

    /// Sets the verdict from the parts.
    pub(crate) fn conclude(mut self) -> Self {
        for message in self.diagnostics.iter_mut().filter(|message| message.file.is_empty()) {
            message.file.clone_from(&self.file);
        }
        for outcome in self.obligations.iter_mut().filter(|outcome| outcome.verdict == Verdict::Proved) {
            outcome.text = None;
        }
        let errors =
            self.diagnostics.iter().filter(|message| message.severity == Severity::Error).map(|_| Verdict::Error);
        let outcomes = self.obligations.iter().map(|outcome| outcome.verdict);
        self.verdict = Verdict::of_all(errors.chain(outcomes).chain(self.left_out.iter().map(|_| Verdict::Unknown)));
        self
    }

    /// The obligations that are refuted.
    pub fn refuted(&self) -> impl Iterator<Item = &Outcome> {
        self.obligations.iter().filter(|outcome| outcome.verdict == Verdict::Refuted)
    }

    /// For tests.
    ///
    /// # Panics
    /// Unless the verdict is [`Verdict::Proved`], with the report as the command prints it.
    #[track_caller]
    pub fn assert_proved(&self) {
        assert!(self.verdict == Verdict::Proved, "expected a proof, but:\n\n{self}");
    }

    /// For tests: the first counterexample to `property`.
    ///
    /// # Panics
    /// If there is none, with the report as the command prints it.
    #[track_caller]
    pub fn assert_refuted(&self, property: &str) -> &Counterexample {
        let found = self
            .refuted()
            .filter(|outcome| outcome.property == property)
            .find_map(|outcome| outcome.counterexample.as_ref());
        found.unwrap_or_else(|| panic!("expected a counterexample to `{property}`, but:\n\n{self}"))
    }
}
