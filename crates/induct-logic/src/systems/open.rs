//! What inference is told of a liveness claim that has no proof, and what it answers.

use crate::{ProofLine, Sort, Symbol, Term, Var};

/// What a ranking needs to know of a temporal claim.
///
/// Only `start` and each event's `formula` are as the user would write them. The other terms
/// are over the symbols of the reduced system.
#[derive(Clone, Debug)]
pub struct OpenClaim {
    /// The object in which the claim is declared, or nothing for the file itself.
    pub scope: String,
    /// The event that starts the work, unless it is the one that a ranking takes by default.
    pub start: Option<Term>,
    /// The start is still to come.
    pub will_start: Term,
    /// At the end of a step: the start has come during it, or never will.
    pub has_started: Term,
    /// What holds for ever from the start on.
    pub lasting: Term,
    /// What the premises say happens infinitely often.
    pub events: Vec<Event>,
    /// The constants of the claim that never change.
    pub params: Vec<Symbol>,
    /// The terms whose values are in the footprint.
    pub constants: Vec<Term>,
    /// The sorts that are certain to be finite.
    pub finite_sorts: Vec<Sort>,
    /// The symbols that stand for temporal operators.
    pub operators: Vec<Symbol>,
}

/// Something that happens infinitely often, for each value of its variables.
#[derive(Clone, Debug)]
pub struct Event {
    /// The variables.
    pub vars: Vec<Var>,
    /// It is happening.
    pub formula: Term,
    /// At the end of a step: it has happened during that step.
    pub has_come: Term,
}

/// A proof that is proposed for a claim. Its helpful lines count the system's fairness assumptions and claims, or else the
/// events of its [`OpenClaim`].
#[derive(Clone, Debug)]
pub struct RankProof {
    /// The claim's parameters, which may be free in `waiting` and in `lines`.
    pub params: Vec<Var>,
    /// What holds as long as a run waits for the goal.
    pub waiting: Vec<Term>,
    /// The ranks and the helpful steps.
    pub lines: Vec<ProofLine>,
    /// The further invariants that it needs.
    pub invariants: Vec<Term>,
}
