//! What a session knows, in words.

use induct_core::Kind;
use itertools::Itertools;

use crate::{Candidate, Conjecture, Cti, Execution, Session, Status};

const MAX_REASONS: usize = 5;

/// How much a reply shows.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detail {
    /// States and candidates too.
    Tables,
    /// Those are left to a view that draws them.
    Headlines,
}

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("  {line}")).join("\n")
}

impl Cti {
    pub(crate) fn headline(&self) -> String {
        let failure = self.failure();
        self.isolate.as_ref().map_or(failure.clone(), |isolate| format!("{failure}, in the isolate `{isolate}`"))
    }

    fn failure(&self) -> String {
        match (self.kind, &self.action) {
            (Kind::Assertion, Some(action)) => format!("the assertion `{}` fails in `{action}`", self.property),
            (Kind::Liveness, _) => match &self.condition {
                Some(condition) => format!("the proof of `{}` fails: {condition}", self.property),
                None => format!("`{}` is false: this fair run never reaches its goal", self.property),
            },
            (_, Some(action)) => format!("`{action}` does not preserve `{}`", self.property),
            (Kind::Initiation, None) => format!("`{}` does not hold at first", self.property),
            (_, None) => format!("`{}` does not hold", self.property),
        }
    }
}

impl Candidate {
    pub(crate) fn marks(&self) -> String {
        let marks = [
            self.excludes_cti.then(|| "excludes this CTI".to_owned()),
            self.holds_to_depth.map(|depth| format!("holds to depth {depth}")),
            self.is_inductive.then(|| "inductive relative to the rest".to_owned()),
        ];
        marks.into_iter().flatten().join(", ")
    }
}

pub(crate) fn describe_candidates(candidates: &[Candidate], detail: Detail) -> String {
    if candidates.is_empty() {
        return "no universal conjecture was found that excludes this CTI; it may be reachable, so try `why`"
            .to_owned();
    }
    if detail == Detail::Headlines {
        return String::new();
    }
    candidates.iter().zip(1..).map(|(it, number)| format!("{number:3}  {}\n       {}", it.text, it.marks())).join("\n")
}

fn describe_conjecture(conjecture: &Conjecture, number: usize) -> String {
    let status = match conjecture.status {
        Status::Proved => "inductive",
        Status::Unknown => "unknown",
        Status::Refuted => "refuted",
        Status::Unchecked => "unchecked",
        Status::Dropped => "dropped",
    };
    let line = format!("{number:3}  {status:9}  {}", conjecture.text);
    let refuted = conjecture.actions.iter().filter(|(_, status)| **status == Status::Refuted);
    let failing = refuted.map(|(action, _)| action).join(", ");
    if failing.is_empty() { line } else { format!("{line}    <- {failing}") }
}

impl Session {
    /// Checks, and says what came of it.
    pub(crate) fn verdict(&mut self, detail: Detail) -> String {
        if self.check() == Status::Proved {
            let scope = if self.opening.options.scope.is_empty() { "for every size" } else { "up to this scope" };
            let lost = self.draft.entries.iter().filter(|entry| entry.is_goal && entry.dropped);
            return format!("proved {scope}{}", lost.map(|entry| format!(", but without `{}`", entry.name)).join(""));
        }
        let reasons = self.findings.iter().flat_map(|findings| &findings.reasons).take(MAX_REASONS);
        let mut lines = reasons.map(|reason| format!("unknown: {reason}")).collect_vec();
        if self.cti().is_some() {
            lines.push(self.describe_cti(detail));
        }
        lines.join("\n")
    }

    pub(crate) fn list(&self) -> String {
        self.conjectures()
            .iter()
            .zip(1..)
            .map(|(conjecture, number)| describe_conjecture(conjecture, number))
            .join("\n")
    }

    pub(crate) fn describe_cti(&self, detail: Detail) -> String {
        let Some((cti, findings)) = self.cti().zip(self.findings.as_ref()) else { return String::new() };
        let headline = format!("CTI {} of {}: {}", findings.selected + 1, self.ctis().len(), cti.headline());
        match detail {
            Detail::Tables => {
                // A session has a command where the others have a flag.
                let tables = cti.counterexample.to_string().replace("`--all-facts`", "`full`");
                format!("{headline}\n  | {}\n{}", cti.text, indented(&tables))
            }
            Detail::Headlines => headline,
        }
    }

    pub(crate) fn describe_execution(&self, execution: &Execution, detail: Detail) -> String {
        let Execution { property, counterexample } = execution;
        let entry = self.draft.entries.iter().find(|entry| entry.name == *property);
        let advice = if entry.is_some_and(|entry| !entry.is_goal) {
            format!("no invariant can prove it: `drop {property}`")
        } else {
            "this is a real bug in the model".to_owned()
        };
        let steps = counterexample.steps.len();
        let summary = format!("`{property}` is false in a state that is reached in {steps} steps; {advice}");
        match detail {
            Detail::Tables => format!("{}\n{summary}", indented(&format!("{counterexample:#}"))),
            Detail::Headlines => summary,
        }
    }
}
