//! A temporal claim that has no proof yet, taken apart for the search that is to write one. Nothing here is trusted.

use super::argument::{breach_of, conclusion_of};
use super::operators::{Operator, eventually, lasting, settled_by};
use super::tableau::Tableau;
use crate::{Event, Op, OpenClaim, Symbol, Term};

fn is_timeless(formula: &Term) -> bool {
    !formula.any(&|term| Operator::at_head_of(term).is_some())
}

/// The `p` of `eventually p`, if it speaks of one state.
fn promised_by(formula: &Term, truth: bool) -> Option<Term> {
    if *formula.op() == Op::Not {
        return promised_by(&formula.args()[0], !truth);
    }
    let never = Operator::Globally.operand_in(formula).filter(|_| !truth)?;
    is_timeless(never).then(|| never.negated())
}

/// For a claim such as `(eventually sent) -> eventually received`, the event `sent`.
fn promised_start(claim: &Term) -> Option<Term> {
    let mut promises = Vec::new();
    let mut rest = claim;
    while let (Op::Implies, [premise, conclusion]) = (rest.op(), rest.args()) {
        promises.extend(premise.conjuncts().iter().filter_map(|part| promised_by(part, true)));
        rest = conclusion;
    }
    promises.into_iter().rfind(|event| event.free_vars().is_empty())
}

impl OpenClaim {
    /// `violation` says that the premises hold and `claim` does not.
    pub(super) fn of(claim: &Term, violation: &Term, constants: Vec<Term>, tableau: &mut Tableau) -> Self {
        let breach = breach_of(claim);
        let start = if breach.is_some() { None } else { promised_start(claim) };
        let trigger = breach.or(start.clone()).unwrap_or_else(|| conclusion_of(claim).negated());
        let mut events: Vec<Event> = Vec::new();
        for (always, _) in settled_by(violation).into_iter().filter(|(_, truth)| *truth) {
            let Some(formula) = promised_by(&always.args()[0], true) else { continue };
            if events.iter().all(|event| event.formula != formula) {
                let has_come = tableau.lift(&Operator::Waiting.of(&formula)).negated();
                events.push(Event { vars: formula.free_vars().to_vec(), formula, has_come });
            }
        }
        let is_param = |symbol: &Symbol| !symbol.is_mutable() && constants.contains(&symbol.of(&[]));
        Self {
            scope: String::new(),
            start,
            will_start: tableau.lift(&eventually(&trigger)),
            has_started: tableau.lift(&Operator::Waiting.of(&trigger)).negated(),
            lasting: tableau.lift(&lasting(&trigger)),
            events,
            params: claim.symbols().into_iter().filter(|it| it.domain().is_empty() && is_param(it)).collect(),
            constants,
            finite_sorts: tableau.finite_sorts.clone(),
            operators: Vec::new(),
        }
    }
}
