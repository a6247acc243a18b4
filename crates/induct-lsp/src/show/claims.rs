//! The verdict on each claim, its counterexamples, and what can be done about them.

use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use induct::editor::{claims_assume_each_other, identity};
use induct::{Kind, Outcome, Verdict};
use itertools::Itertools;
use lsp_types::{CodeAction, CodeActionKind, CodeActionOrCommand, InlayHint, InlayHintLabel, Range};
use serde_json::json;

use super::workspace::{Document, Stage, Workspace};
use crate::work::commands::Command;

/// For one claim, in a hover and among the code actions.
const MAX_COUNTEREXAMPLES: usize = 3;

/// What is known of a claim, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    Proved,
    /// Its own obligations are met, but they assume claims that are not proved.
    Conditional,
    Checking,
    Unknown,
    Refuted,
}

/// An outcome, with the document whose check it comes from.
#[derive(Clone, Copy)]
pub(crate) struct Judged<'w> {
    pub document: &'w Document,
    pub outcome: &'w Outcome,
}

/// All that is claimed on one line, by every open document.
pub(crate) struct Claim<'w> {
    pub file: PathBuf,
    /// Counted from 0.
    pub lines: RangeInclusive<u32>,
    /// The worst comes first, and it is never empty.
    judged: Vec<Judged<'w>>,
}

impl Judged<'_> {
    fn standing(&self) -> Standing {
        let is_all_proved = self.document.report.as_ref().is_some_and(|report| report.verdict == Verdict::Proved);
        let may_assume_others = self.document.model.as_ref().is_none_or(claims_assume_each_other);
        match self.outcome.verdict {
            Verdict::Proved if may_assume_others && !is_all_proved => Standing::Conditional,
            Verdict::Proved => Standing::Proved,
            Verdict::Refuted => Standing::Refuted,
            _ if self.document.stage == Stage::Checking && self.outcome.counterexample.is_none() => Standing::Checking,
            _ => Standing::Unknown,
        }
    }

    fn problem(&self) -> String {
        match &self.outcome.reason {
            Some(reason) if self.outcome.summary() == self.outcome.name && self.outcome.kind == Kind::Theorem => {
                reason.clone()
            }
            Some(reason) => format!("{}: {reason}", self.outcome.summary()),
            None => self.outcome.summary(),
        }
    }

    fn action(&self, command: Command, title: String) -> CodeActionOrCommand {
        let arguments = Some(vec![json!(self.document.uri), json!(self.outcome.name)]);
        let command = Some(lsp_types::Command::new(title.clone(), command.name().to_owned(), arguments));
        CodeAction { title, kind: Some(CodeActionKind::QUICKFIX), command, ..CodeAction::default() }.into()
    }
}

impl<'w> Claim<'w> {
    pub fn standing(&self) -> Standing {
        self.judged.first().map_or(Standing::Checking, Judged::standing)
    }

    fn worst(&self) -> impl Iterator<Item = &Judged<'w>> {
        self.judged.iter().filter(|judged| judged.standing() == self.standing())
    }

    fn with_counterexamples(&self) -> impl Iterator<Item = &Judged<'w>> {
        let all = self.judged.iter().filter(|judged| judged.outcome.counterexample.is_some());
        all.unique_by(|judged| &judged.outcome.name).take(MAX_COUNTEREXAMPLES)
    }

    pub fn message(&self) -> String {
        let problems = || self.worst().map(Judged::problem).unique().join("; ");
        match self.standing() {
            Standing::Proved => "proved".to_owned(),
            Standing::Conditional => "holds if the other claims do".to_owned(),
            Standing::Checking => "still being checked".to_owned(),
            Standing::Unknown => format!("unknown: {}", problems()),
            Standing::Refuted => format!("refuted: {}", problems()),
        }
    }

    /// In Markdown.
    pub fn explanation(&self) -> String {
        let mut parts = Vec::new();
        for judged in self.with_counterexamples() {
            if let Some(counterexample) = &judged.outcome.counterexample {
                // The fence is longer than any that a model's own text is likely to hold.
                parts.push(format!("{}\n\n````text\n{counterexample}````", judged.outcome.summary()));
            }
        }
        // A CTI that refutes nothing needs its reason beside it.
        if parts.is_empty() || self.standing() == Standing::Unknown {
            parts.insert(0, self.message());
        }
        parts.join("\n\n")
    }

    fn actions(&self) -> Vec<CodeActionOrCommand> {
        let mut actions = Vec::new();
        // No conjecture excludes a state that is reachable.
        let is_cti = |judged: &&Judged| {
            let counterexample = judged.outcome.counterexample.as_ref();
            judged.outcome.action.is_some() && counterexample.is_some_and(|it| !it.initial)
        };
        let ctis = self.with_counterexamples().filter(is_cti).collect_vec();
        for cti in &ctis {
            let action = cti.outcome.action.as_deref().unwrap_or_default();
            actions.push(cti.action(Command::Exclude, format!("Add a conjecture that excludes the CTI of `{action}`")));
        }
        let is_open = |judged: &&Judged| {
            let is_automaton = judged.document.report.as_ref().is_some_and(|report| report.automaton.is_some());
            judged.standing() == Standing::Unknown && !is_automaton
        };
        if let Some(judged) = ctis.first().copied().or_else(|| self.judged.iter().find(is_open)) {
            actions.push(judged.action(Command::Infer, "Infer the missing invariants".to_owned()));
        }
        if let Some(judged) = self.with_counterexamples().next() {
            actions.push(judged.action(Command::Picture, "Open the picture of the counterexample".to_owned()));
        }
        actions
    }
}

impl Workspace {
    pub fn claims(&self) -> Vec<Claim<'_>> {
        let mut identities: HashMap<&str, PathBuf> = HashMap::new();
        let mut claims: BTreeMap<(PathBuf, u32), Claim> = BTreeMap::new();
        for (own_file, document) in &self.documents {
            for outcome in &document.outcomes {
                let file = identities.entry(&outcome.file).or_insert_with(|| identity(Path::new(&outcome.file)));
                let from_zero = |line: usize| line.saturating_sub(1) as u32;
                let (file, lines) = if file.is_absolute() {
                    (file.clone(), from_zero(outcome.line)..=from_zero(outcome.end_line))
                } else if outcome.verdict == Verdict::Proved {
                    continue;
                } else {
                    // A claim of the built-in library has no line of its own to be shown at.
                    (own_file.clone(), 0..=0)
                };
                let key = (file.clone(), *lines.start());
                let claim = claims.entry(key).or_insert(Claim { file, lines, judged: Vec::new() });
                claim.judged.push(Judged { document, outcome });
            }
        }
        let mut claims = claims.into_values().collect_vec();
        for claim in &mut claims {
            claim.judged.sort_by_key(|judged| std::cmp::Reverse(judged.standing()));
        }
        claims
    }

    pub fn claims_within(&self, file: &Path, range: Range) -> Vec<Claim<'_>> {
        let mut claims = self.claims();
        claims
            .retain(|it| it.file == file && *it.lines.start() <= range.end.line && range.start.line <= *it.lines.end());
        claims
    }

    pub fn code_actions(&self, file: &Path, range: Range) -> Vec<CodeActionOrCommand> {
        let claims = self.claims_within(file, range);
        claims.iter().map(Claim::actions).find(|actions| !actions.is_empty()).unwrap_or_default()
    }

    pub fn inlay_hints(&self, file: &Path, range: Range) -> Vec<InlayHint> {
        let mut hints = Vec::new();
        for claim in self.claims_within(file, range) {
            let label = match claim.standing() {
                Standing::Proved => "✓ proved",
                Standing::Conditional => "✓ if the others hold",
                Standing::Checking => "… checking",
                Standing::Unknown => "? unknown",
                Standing::Refuted => "✗ refuted",
            };
            hints.push(InlayHint {
                position: self.line_range(file, *claim.lines.start()).end,
                label: InlayHintLabel::String(label.to_owned()),
                kind: None,
                text_edits: None,
                tooltip: Some(claim.message().into()),
                padding_left: Some(true),
                padding_right: None,
                data: None,
            });
        }
        hints
    }
}
