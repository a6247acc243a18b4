//! A temporal claim with its proof, as a front end states it.

use super::operators::Operator;
use crate::{Definition, Diagnostic, Fact, Op, Sort, Span, Term, Var};

/// Why every run that meets the premises meets the claim. All its terms may hold temporal operators.
pub struct Argument {
    /// What holds at the start of every run.
    pub claim: Fact,
    /// What may be assumed there.
    pub premises: Vec<Term>,
    /// Abbreviations for the invariants and the tasks. Each may use those before it.
    pub definitions: Vec<Definition>,
    /// The author's invariants, about a run that breaks the claim.
    pub invariants: Vec<Fact>,
    /// Why there is no such run.
    pub rule: Rule,
    /// Where the rule is asked for.
    pub span: Span,
    /// The sorts that are certain to be finite.
    pub finite_sorts: Vec<Sort>,
    /// Terms without variables. The footprint has every value that they take between steps.
    pub constants: Vec<Term>,
}

/// A way to rule out an infinite run.
pub enum Rule {
    /// It would have a fair cycle on a finite part of the state.
    NoFairCycle,
    /// The same, with invariants that are written from a description of the work to be done.
    NoFairCycleByTasks {
        /// Which of the five schemes writes them, from 1.
        scheme: u8,
        /// The work, in the order in which it is done.
        tasks: Vec<Task>,
        /// Further events that the monitor waits for before it freezes.
        triggers: Vec<Term>,
    },
    /// A lexicographic rank would fall for ever. The first task is the most significant.
    Ranking(Vec<Task>),
    /// None is given. The claim is proved only if no run can even begin to break it.
    Missing,
}

/// A finite set of things to do, and the fair event that gets one of them done. A set is given as a definition.
#[derive(Clone)]
pub struct Task {
    /// What tells its obligations from those of other tasks.
    pub suffix: String,
    /// Where it is described.
    pub span: Span,
    /// A set that is finite at all times.
    pub created: Definition,
    /// What must be done before the goal is reached.
    pub needed: Definition,
    /// What has been done.
    pub done: Option<Definition>,
    /// What counts among the things that are still to do.
    pub end: Option<Definition>,
    /// The fair events.
    pub progress: Definition,
    /// Those of them that would now make progress.
    pub helpful: Option<Definition>,
    /// For each event, the thing that it gets done.
    pub witness: Option<Definition>,
    /// What holds from the start on, as long as the goal is not reached.
    pub invariant: Term,
    /// The event with which the work starts.
    pub start: Option<Term>,
}

pub(super) fn as_terms(vars: &[Var]) -> Vec<Term> {
    vars.iter().map(Term::var).collect()
}

/// A definition's body, at as many of `vars` as it has parameters.
pub(super) fn at(definition: &Definition, vars: &[Var]) -> Term {
    definition.apply(&as_terms(vars))
}

impl Task {
    /// Refuses the task unless the sorts that `part` takes are the first of `whole`.
    pub(super) fn require_prefix(&self, part: &Definition, whole: &Definition) -> Result<(), Diagnostic> {
        if whole.symbol.domain().starts_with(part.symbol.domain()) {
            return Ok(());
        }
        let [part, whole] = [part, whole].map(|definition| definition.symbol.user_name());
        Err(Diagnostic::error(&self.span, format!("the parameters of `{whole}` must begin with those of `{part}`")))
    }

    /// Refuses the task unless both take the same sorts.
    pub(super) fn require_alike(&self, one: &Definition, other: &Definition) -> Result<(), Diagnostic> {
        if one.symbol.domain() == other.symbol.domain() {
            return Ok(());
        }
        let [one, other] = [one, other].map(|definition| definition.symbol.user_name());
        Err(Diagnostic::error(&self.span, format!("`{one}` and `{other}` must have parameters of the same sorts")))
    }
}

/// What a claim concludes, after all its conditions.
pub(super) fn conclusion_of(mut claim: &Term) -> &Term {
    while *claim.op() == Op::Implies {
        claim = &claim.args()[1];
    }
    claim
}

/// The event that breaks a claim which concludes `globally p`.
pub(super) fn breach_of(claim: &Term) -> Option<Term> {
    Operator::Globally.operand_in(conclusion_of(claim)).map(Term::negated)
}
