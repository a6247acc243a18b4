//! What a session has found out about its conjectures.

use induct_core::{Counterexample, Kind, Map};
use serde::Serialize;

/// What is known of a conjecture, or of a whole proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// For one conjecture: it is inductive if the others are assumed. For a proof: all are.
    Proved,
    /// The solver could not tell.
    Unknown,
    /// It has a counterexample.
    Refuted,
    /// It has changed since the last check.
    Unchecked,
    /// It is left out.
    Dropped,
}

impl Status {
    /// Of the answers to two obligations, the one that counts.
    pub(crate) fn worse(self, other: Self) -> Self {
        if self == Status::Proved || other == Status::Refuted { other } else { self }
    }
}

/// One conjecture of a session.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Conjecture {
    /// Its label, or a name made from its line.
    pub name: String,
    /// Its declaration, on one line.
    pub text: String,
    /// The worst of its obligations.
    pub status: Status,
    /// How it fares under `init` and under each action.
    pub actions: Map<Status>,
}

/// A counterexample to induction.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Cti {
    /// The conjecture, assertion or theorem that fails.
    pub property: String,
    /// What kind of obligation that is.
    pub kind: Kind,
    /// The action that breaks it.
    pub action: Option<String>,
    /// For the proof of a liveness claim, which condition fails, in plain words. A lasso has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub condition: Option<String>,
    /// The isolate whose proof fails, if the file has several.
    pub isolate: Option<String>,
    /// Its declaration.
    pub text: String,
    /// The states and the step.
    pub counterexample: Counterexample,
}

/// A conjecture that the session proposes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Candidate {
    /// The formula, in the file's language.
    pub text: String,
    /// It is proved to hold after up to so many steps, at every size.
    pub holds_to_depth: Option<usize>,
    /// Whether it is proved inductive relative to the other conjectures.
    pub is_inductive: bool,
    /// Whether it is false before the CTI's step.
    pub excludes_cti: bool,
}

pub(crate) struct Findings {
    pub status: Status,
    /// By property and action.
    pub cells: Vec<(String, String, Status)>,
    pub reasons: Vec<String>,
    pub ctis: Vec<Cti>,
    pub selected: usize,
    /// For the selected CTI.
    pub candidates: Vec<Candidate>,
}
