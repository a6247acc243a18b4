//! Threshold automata, with or without receive counters.

use induct_logic::{Diagnostic, Span, Value};

use crate::formula::{Formula, Linear};

/// Any number of processes that move between locations, and count in shared variables what they have sent.
#[derive(Clone, Debug, Default)]
pub struct Automaton {
    pub(crate) parameters: Vec<String>,
    pub(crate) shared: Vec<String>,
    /// The names of the locations.
    pub locations: Vec<String>,
    /// Each process's own counters, each with the bound up to which it may grow.
    pub(crate) receives: Vec<(String, Linear)>,
    pub(crate) assumptions: Vec<Formula>,
    pub(crate) inits: Vec<Formula>,
    /// The moves.
    pub rules: Vec<Rule>,
    /// What is assumed of the runs on which liveness is judged.
    pub(crate) fairness: Vec<Formula>,
    /// The user's candidates.
    pub(crate) invariants: Vec<Claim>,
    /// What is to be checked.
    pub specifications: Vec<Claim>,
    /// Where each name is declared.
    pub places: Vec<(String, Names, Span)>,
    /// What the author should know.
    pub warnings: Vec<Diagnostic>,
}

/// A kind of name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Names {
    /// Such as the number of processes.
    Parameters,
    /// Counters of messages sent.
    Shared,
    /// Locations.
    Locations,
}

/// One process's move.
#[derive(Clone, Debug)]
pub struct Rule {
    /// Its number or label, which need not be unique.
    pub label: String,
    /// Its declaration.
    pub span: Span,
    /// The location that it leaves, by position.
    pub from: usize,
    /// The location that it enters.
    pub to: usize,
    /// The guard as it is written.
    pub guard_text: String,
    pub(crate) guard: Formula,
    /// For each shared variable, what is added. None is negative.
    pub(crate) increments: Vec<Value>,
}

/// A formula with a name.
#[derive(Clone, Debug)]
pub struct Claim {
    /// Its name.
    pub name: String,
    /// Its declaration.
    pub span: Span,
    pub(crate) formula: Formula,
}

impl Claim {
    /// Whether it promises that something comes to pass.
    pub(crate) fn is_liveness(&self) -> bool {
        self.formula.subformulas().into_iter().any(|it| matches!(it, Formula::Until(..)))
    }
}

impl Rule {
    pub(crate) fn sends(&self) -> bool {
        self.increments.iter().any(|increment| *increment > 0)
    }
}

impl Automaton {
    /// The ways to break a specification: by a finite run, fair or not, and by a fair infinite one. They are kept apart
    /// so that joining liveness to a safety property does not excuse the runs that end in a deadlock.
    pub(crate) fn violations(&self, specification: &Claim) -> Vec<Formula> {
        let negation = specification.formula.negated();
        negation.finite_part().into_iter().chain(specification.is_liveness().then(|| self.fair_run(negation))).collect()
    }

    /// That a run is infinite and fair, and satisfies `formula`.
    pub(crate) fn fair_run(&self, formula: Formula) -> Formula {
        let endless = (!formula.needs_lasso()).then(|| Formula::Release(None, Formula::constant(true).into()));
        Formula::And(self.fairness.iter().cloned().chain([formula]).chain(endless).collect())
    }

    /// How reports name a rule.
    pub fn describe(&self, rule: &Rule) -> String {
        format!("rule {}: {} -> {}", rule.label, self.locations[rule.from], self.locations[rule.to])
    }
}
