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
    /// What the author should know.
    pub warnings: Vec<Diagnostic>,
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

impl Rule {
    pub(crate) fn sends(&self) -> bool {
        self.increments.iter().any(|increment| *increment > 0)
    }
}

impl Automaton {
    /// What a run must satisfy to break a specification. Fairness concerns only those that no finite run can break.
    pub(crate) fn violation(&self, specification: &Claim) -> Formula {
        let negation = specification.formula.negated();
        let fairness = self.fairness.iter().filter(|_| negation.needs_lasso()).cloned();
        Formula::And(fairness.chain([negation.clone()]).collect())
    }

    /// A text that differs between automata that differ in meaning.
    pub fn content(&self) -> String {
        let rules: Vec<_> = self.rules.iter().map(|rule| (rule.from, rule.to, &rule.guard, &rule.increments)).collect();
        let claims: Vec<_> = self.specifications.iter().map(|claim| &claim.formula).collect();
        format!("{:?}", (&self.receives, &self.assumptions, &self.inits, rules, &self.fairness, claims))
    }

    /// How reports name a rule.
    pub fn describe(&self, rule: &Rule) -> String {
        format!("rule {}: {} -> {}", rule.label, self.locations[rule.from], self.locations[rule.to])
    }
}
