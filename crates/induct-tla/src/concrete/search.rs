//! Looks for an execution that breaks a claim, in several small instances by turns.

use std::sync::Arc;

use itertools::Itertools;

use super::eval::Evaluator;
use super::explore::{Explorer, Machine, Run};
use super::instances::Instance;
use super::lasso;
use super::value::Value;
use crate::claims::recognise::{Claim, Goal, When};
use crate::expr::{Binding, Declarations, Expr, Op};

/// The states that the smallest unfinished instance gets in the first round. It doubles with each.
const FIRST_TURN: usize = 200;
/// In all instances together. Each takes up to a kilobyte.
pub(crate) const MAX_STATES: usize = 1_500_000;

/// An instance is searched with `Nat` up to its largest number or set, within these bounds.
fn sample_size(instance: &Instance) -> i64 {
    let size = |value: &Value| match value {
        Value::Number(number) => *number,
        Value::Set(items) => items.len() as i64,
        _ => 0,
    };
    instance.iter().flatten().map(size).max().unwrap_or(i64::MAX).clamp(2, 3)
}

pub(crate) fn explorer<'m>(
    machine: &'m Machine,
    goals: &'m [Goal],
    declarations: &Arc<Declarations>,
    instance: &Instance,
) -> Explorer<'m> {
    let mut evaluator = Evaluator::new(declarations, sample_size(instance));
    evaluator.constants.clone_from(instance);
    Explorer::new(machine, goals, evaluator)
}

/// Whether a premise is fairness, which leaves every finite execution possible, as TLC too takes it to.
pub(crate) fn is_fairness(premise: &Expr) -> bool {
    let premise = premise.unfolded();
    match premise.op() {
        Op::WeakFairness | Op::StrongFairness => true,
        Op::And => premise.args().iter().all(is_fairness),
        Op::Bind(Binding::Forall, _) => is_fairness(&premise.args()[1]),
        _ => false,
    }
}

/// A lasso against one of the claim's temporal goals.
pub(crate) fn lasso_against(claim: &Claim, explorer: &mut Explorer, is_due: &dyn Fn() -> bool) -> Option<Run> {
    // Under other premises than fairness, only a whole behaviour that satisfies them breaks even an invariant.
    let needs_whole = !claim.premises.iter().all(is_fairness);
    let mut goals = claim.goals.iter().filter(|goal| needs_whole || goal.when == When::OfTheWhole);
    goals.find_map(|goal| {
        let formula = match goal.when {
            When::InEveryState | When::InEveryStep => goal.formula.beside(Op::Always, [goal.formula.clone()]),
            When::Initially | When::OfTheWhole => goal.formula.clone(),
        };
        lasso::find(explorer, &claim.premises, &formula, is_due)
    })
}

/// The goals that a finite execution can break.
pub(crate) fn finite_goals(claim: &Claim) -> &[Goal] {
    if claim.premises.iter().all(is_fairness) { &claim.goals } else { &[] }
}

pub(crate) fn search(
    claim: &Claim,
    mut explorers: Vec<Explorer>,
    depth: usize,
    is_due: &dyn Fn() -> bool,
) -> Option<Run> {
    let mut turn = FIRST_TURN;
    while !explorers.is_empty() {
        for (rank, explorer) in explorers.iter_mut().enumerate() {
            if rank > 0 && is_due() {
                return None;
            }
            if let Some(violation) = explorer.begin() {
                return Some(violation.run);
            }
            for _ in 0..turn / (1 + rank * rank).min(FIRST_TURN) {
                if is_due() {
                    return None;
                }
                if explorer.frontier().is_none_or(|next| next >= depth) || explorer.states.len() > MAX_STATES {
                    break;
                }
                if let Some(violation) = explorer.advance() {
                    return Some(violation.run);
                }
            }
            if let Some(run) = lasso_against(claim, explorer, is_due) {
                return Some(run);
            }
        }
        explorers.retain(|explorer| explorer.frontier().is_some_and(|next| next < depth));
        if explorers.iter().map(|explorer| explorer.states.len()).sum1::<usize>() > Some(MAX_STATES) {
            return None;
        }
        turn *= 2;
    }
    None
}
