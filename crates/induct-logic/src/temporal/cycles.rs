//! The monitor that turns liveness into safety, after Padon, Hoenicke, Losa, Podelski, Sagiv and Shoham, "Reducing
//! liveness to safety in first-order logic" (POPL 2018). This file is trusted.
//!
//! Between the steps of a run, the monitor first *freezes* the footprint, then *saves* some terms, and then asserts that
//! they never all come back to their saved values, as far as the frozen elements show, with every wait over.
//!
//! On any infinite run it can make that assertion fail. Waits are begun for the elements of the footprint only, so they
//! are finitely many, and each ends since its event is one that is still to come. So the monitor can freeze. After that,
//! cut the run into rounds, each so long that the waits begun at its start are over at its end. The frozen elements are
//! finitely many, so two rounds start with states that look alike. The monitor saves at the first, and fails at the second.
//! Hence, if the assertion is proved, no infinite run meets what is assumed at the start.

use itertools::Itertools;

use super::argument::as_terms;
use super::footprint::Footprint;
use super::operators::{Operator, Phase, Region};
use super::tableau::Tableau;
use crate::{Executor, Span, Term};

/// A step that changes nothing in the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OwnStep {
    /// The monitor fixes the elements that it compares.
    Freeze,
    /// It saves the state.
    Save,
    /// Nothing happens, as may go on for ever.
    Idle,
}

impl OwnStep {
    /// What reports call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Freeze => "l2s_freeze",
            Self::Save => "l2s_save",
            Self::Idle => "l2s_idle",
        }
    }
}

pub(super) struct Monitor {
    /// For each wait, for which arguments it is begun.
    beginnings: Vec<Term>,
    waits_are_over: Term,
    looks_as_saved: Term,
}

fn is_in(phase: Phase) -> Term {
    phase.symbol().of(&[])
}

fn enter(executor: &mut Executor, entered: Phase) {
    for phase in Phase::ALL {
        executor.assign(&phase.symbol(), &[], &Term::bool(phase == entered));
    }
}

impl Monitor {
    /// It waits for and saves all that `tableau` has been asked about.
    pub fn new(tableau: &mut Tableau) -> Self {
        let mut beginnings = Vec::new();
        let mut ended = Vec::new();
        for wait in tableau.all(Operator::Waiting) {
            beginnings.push(Term::and([Region::Footprint.has_all(&wait.params), wait.operand.clone()]));
            ended.push(wait.applied().negated().closed());
        }
        let mut alike = Vec::new();
        for saved in tableau.all(Operator::Saved) {
            let then = saved.applied();
            let now = &saved.operand;
            // All values that are not frozen look the same.
            let is_told_apart = Term::or([Region::Frozen.has(&then), Region::Frozen.has(now)]);
            let is_compared = Term::and([Region::Frozen.has_all(&saved.params), is_told_apart]);
            alike.push(is_compared.implies(&then.equals(now)).closed());
        }
        Self {
            beginnings: beginnings.iter().map(|beginning| tableau.lift(beginning)).collect(),
            waits_are_over: Term::and(ended),
            looks_as_saved: tableau.lift(&Term::and(alike)),
        }
    }

    pub fn start(&self, tableau: &Tableau, executor: &mut Executor) {
        enter(executor, Phase::Waiting);
        self.begin_waits(tableau, executor);
    }

    fn begin_waits(&self, tableau: &Tableau, executor: &mut Executor) {
        for (wait, beginning) in tableau.all(Operator::Waiting).zip(&self.beginnings) {
            let value = executor.read(beginning);
            wait.assign(executor, &value);
        }
    }

    /// Assumes what every assignment to a phase or a wait has left true.
    pub fn begin_step(&self, tableau: &Tableau, executor: &mut Executor) {
        executor.assume(&Term::or(Phase::ALL.map(is_in)));
        for [one, other] in Phase::ALL.into_iter().array_combinations() {
            executor.assume(&Term::and([is_in(one), is_in(other)]).negated());
        }
        for wait in tableau.all(Operator::Waiting) {
            executor.assume(&wait.applied().implies(&wait.operand));
        }
    }

    pub fn take(&self, step: OwnStep, tableau: &Tableau, footprint: &Footprint, claim: &Span, executor: &mut Executor) {
        match step {
            OwnStep::Freeze => {
                executor.assume(&is_in(Phase::Waiting));
                executor.assume(&self.waits_are_over);
                enter(executor, Phase::Frozen);
                footprint.freeze(executor);
            }
            OwnStep::Save => {
                executor.assume(&is_in(Phase::Frozen));
                enter(executor, Phase::Saved);
                for saved in tableau.all(Operator::Saved) {
                    executor.assign(&saved.symbol, &as_terms(&saved.params), &saved.operand);
                }
                self.begin_waits(tableau, executor);
            }
            OwnStep::Idle => {}
        }
        let cycle = Term::and([is_in(Phase::Saved), self.waits_are_over.clone(), self.looks_as_saved.clone()]);
        let cycle = executor.read(&cycle);
        let name = "l2s_no_fair_cycle".to_owned();
        executor.assert(name.clone(), Some(name), claim.clone(), &cycle.negated());
    }
}
