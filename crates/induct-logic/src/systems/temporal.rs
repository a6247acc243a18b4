//! Fairness, claims that one thing leads to another, and their proofs.
//!
//! A run is an infinite sequence of states from an initial one. Each step takes an action, or does nothing.

use crate::{Span, Term, Var};

/// How long a step must be due before a fair run has to take it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strength {
    /// In every state from some time on.
    Weak,
    /// In infinitely many states.
    Strong,
}

/// The steps of one action that have certain arguments.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FairStep {
    /// The position of the action in the system.
    pub action: usize,
    /// For each parameter, the variable that it equals, unless any value will do.
    pub args: Vec<Option<Var>>,
}

/// The assumption that, for each value of some variables, a step that is due for long enough is taken infinitely often.
#[derive(Clone, Debug)]
pub struct Fairness {
    /// The whole declaration.
    pub span: Span,
    /// Weak or strong.
    pub strength: Strength,
    /// Distinct variables. Each value of them is a separate assumption.
    pub vars: Vec<Var>,
    /// What is to be taken. With none, weak fairness says that `when` is false infinitely often, and strong fairness
    /// that it is false from some time on.
    pub step: Option<FairStep>,
    /// The states in which the step is due, as a formula over `vars`. With none, it is due whenever it is enabled.
    pub when: Option<Term>,
}

/// The claim that in every fair run, each state with the trigger is followed, then or later, by one with the goal.
#[derive(Clone, Debug)]
pub struct LeadsTo {
    /// What reports call it.
    pub name: String,
    /// The declaration, without the proof.
    pub span: Span,
    /// The claim is made for each value of these. They may be free in all its formulas, and in those of its proof.
    pub params: Vec<Var>,
    /// A formula about one state.
    pub trigger: Term,
    /// Another.
    pub goal: Term,
    /// What holds from the trigger until the goal. With none, that is the trigger itself.
    pub waiting: Vec<Waiting>,
    /// Why the wait ends, with the most significant line first.
    pub proof: Vec<ProofLine>,
    /// The names of the theorems that the proof assumes in every state. It always assumes the invariants.
    pub uses: Vec<String>,
}

/// Something that holds while a run waits for the goal.
#[derive(Clone, Debug)]
pub struct Waiting {
    /// Where it is written.
    pub span: Span,
    /// What it says.
    pub formula: Term,
}

/// One line of the proof of a [`LeadsTo`].
#[derive(Clone, Debug)]
pub struct ProofLine {
    /// Where it is written.
    pub span: Span,
    /// The variables that it ranges over. They are distinct, and none is a parameter of the claim.
    pub vars: Vec<Var>,
    /// What it says.
    pub kind: LineKind,
}

/// What a line of a proof says.
#[derive(Clone, Debug)]
pub enum LineKind {
    /// A rank: the set of the values of the variables that satisfy a formula.
    Set {
        /// The formula.
        member: Term,
        /// A larger set, which is easier to prove finite.
        within: Option<Term>,
    },
    /// A rank: a natural number for each value of the variables, whose sorts are finite.
    Number(Term),
    /// For each value of the variables, a step that fairness forces and that lowers an earlier rank.
    Helpful {
        /// What forces it.
        source: Force,
        /// A term for each variable of the source.
        args: Vec<Term>,
        /// When it helps.
        condition: Term,
    },
    /// A hint, over two variables of one finite sort: a set that is not empty has a least element.
    Least {
        /// Whether the first variable is in the set.
        member: Term,
        /// Whether the first variable comes before the second.
        before: Term,
    },
}

/// What forces a helpful step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Force {
    /// The fairness assumption at this position in the system.
    Fairness(usize),
    /// The earlier claim at this position.
    Claim(usize),
}

impl LeadsTo {
    /// What the claim implies, in the form of an assumption: no fair run stays in states that have its trigger and
    /// lack its goal.
    pub fn as_fairness(&self) -> Fairness {
        Fairness {
            span: self.span.clone(),
            strength: Strength::Weak,
            vars: self.params.clone(),
            step: None,
            when: Some(Term::and([self.trigger.clone(), self.goal.negated()])),
        }
    }
}

impl LineKind {
    /// Every term in it.
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            LineKind::Set { member, within } => [member].into_iter().chain(within).collect(),
            LineKind::Number(value) => vec![value],
            LineKind::Helpful { args, condition, .. } => args.iter().chain([condition]).collect(),
            LineKind::Least { member, before } => vec![member, before],
        }
    }
}
