//! Splits a formula into branches, each of which says in turn how every unknown gets its value.
//!
//! The formula holds exactly where one of its branches does. An unknown that a branch does not determine may be
//! anything. The same is done to the assumptions, whose unknowns are the constants, to `Init` and to `Next`.

use std::sync::Arc;

use induct_logic::{Diagnostic, Span};
use itertools::Itertools;

use crate::Checked;
use crate::expr::{Binder, Binding, Call, Expr, Op, Slot};

const MAX_BRANCHES: usize = 2_000;
/// Renamed binders are numbered from here, above all that the expander makes.
const FIRST_RENAMED: u32 = 1 << 30;

/// Each reads only the unknowns that those before it have determined.
#[derive(Clone, Debug)]
pub(crate) enum Item {
    Guard(Expr),
    /// The binder is some member of the set.
    Pick(Binder, Expr),
    Assign(Slot, Expr),
    /// The unknown is some member of the set.
    Choose(Slot, Expr),
    Any(Slot),
    /// Where this is false the formula is unspecified, as a `CASE` is with no true arm.
    Require(Expr),
    /// No earlier arm of a `CASE` is true. An execution respects that, and a proof cannot rely on it.
    Prefer(Expr),
}

#[derive(Clone, Debug)]
pub(crate) struct Branch {
    /// The definition that names it: as in TLC, the last one that is entered before a conjunction.
    pub call: Option<Arc<Call>>,
    pub span: Span,
    pub items: Vec<Item>,
}

impl Branch {
    /// Whether it changes nothing.
    pub fn stutters(&self) -> bool {
        self.items.iter().all(|item| match item {
            Item::Assign(slot, value) => keeps(*slot, value),
            Item::Choose(..) | Item::Any(_) | Item::Require(_) => false,
            Item::Guard(_) | Item::Pick(..) | Item::Prefer(_) => true,
        })
    }

    pub fn name(&self) -> &str {
        self.call.as_ref().map_or("Next", |call| &call.name)
    }
}

/// Whether to assign `value` to `slot` leaves that variable as it is.
pub(crate) fn keeps(slot: Slot, value: &Expr) -> bool {
    matches!((slot, value.unfolded().op()), (Slot::Next(next), Op::Slot(Slot::Now(now))) if next == *now)
}

#[derive(Clone)]
struct Partial {
    branch: Branch,
    is_named: bool,
    pending: Vec<Expr>,
    open: Vec<Slot>,
}

struct Splitter {
    may_split: bool,
    renamed: u32,
}

/// The branches of `formula`.
pub(crate) fn branches(formula: &Expr, unknowns: Vec<Slot>) -> Checked<Vec<Branch>> {
    Splitter { may_split: true, renamed: FIRST_RENAMED }.run(formula, unknowns)
}

/// One branch, in which disjunctions stay guards.
pub(crate) fn only_branch(formula: &Expr, unknowns: Vec<Slot>) -> Checked<Branch> {
    let only = Splitter { may_split: false, renamed: FIRST_RENAMED }.run(formula, unknowns)?.pop();
    only.ok_or_else(|| Diagnostic::error(formula.span(), "internal error: the assumptions have no branch"))
}

fn open_slot(expr: &Expr, open: &[Slot]) -> Option<Slot> {
    match expr.unfolded().op() {
        Op::Slot(slot) if open.contains(slot) => Some(*slot),
        _ => None,
    }
}

fn is_settled(expr: &Expr, open: &[Slot]) -> bool {
    !expr.reads().iter().any(|slot| open.contains(slot))
}

/// The item that `formula` is, if it gives a value to an open unknown.
fn determination(formula: &Expr, open: &[Slot]) -> Option<Item> {
    let [left, right] = formula.args() else { return None };
    let given = |unknown: &Expr, value: &Expr| open_slot(unknown, open).filter(|_| is_settled(value, open));
    match formula.op() {
        Op::Equal => match given(left, right) {
            Some(slot) => Some(Item::Assign(slot, right.clone())),
            None => Some(Item::Assign(given(right, left)?, left.clone())),
        },
        Op::In => Some(Item::Choose(given(left, right)?, right.clone())),
        Op::Included => Some(Item::Choose(given(left, right)?, right.beside(Op::Subsets, [right.clone()]))),
        _ => None,
    }
}

/// Whether to take `formula` apart now would lead to a determination.
fn leads_on(formula: &Expr, open: &[Slot]) -> bool {
    let formula = formula.unfolded();
    let args = formula.args();
    let any = |parts: &[Expr]| parts.iter().any(|part| leads_on(part, open));
    match formula.op() {
        _ if is_settled(formula, open) => false,
        Op::And | Op::Or | Op::StepOrStutter => any(args),
        Op::StepThatChanges => any(&args[..1]),
        Op::Bind(Binding::Exists, _) | Op::If | Op::Implies => is_settled(&args[0], open) && any(&args[1..]),
        Op::Case => args.iter().step_by(2).all(|condition| is_settled(condition, open)) && any(args),
        _ => determination(formula, open).is_some(),
    }
}

impl Splitter {
    fn run(&mut self, formula: &Expr, open: Vec<Slot>) -> Checked<Vec<Branch>> {
        let branch = Branch { call: None, span: formula.span().clone(), items: Vec::new() };
        let mut unfinished = vec![Partial { branch, is_named: false, pending: vec![formula.clone()], open }];
        let mut branches = Vec::new();
        while let Some(partial) = unfinished.pop() {
            if branches.len() + unfinished.len() > MAX_BRANCHES {
                let message = format!("this has more than {MAX_BRANCHES} branches");
                return Err(
                    Diagnostic::error(formula.span(), message).help("put choices into values, with `IF` or `\\in`")
                );
            }
            if partial.pending.is_empty() {
                let mut branch = partial.branch;
                branch.items.extend(partial.open.into_iter().map(Item::Any));
                branches.push(branch);
            } else {
                unfinished.extend(self.advance(partial).into_iter().rev());
            }
        }
        Ok(branches)
    }

    /// Deals with the first conjunct that can be dealt with.
    fn advance(&mut self, mut partial: Partial) -> Vec<Partial> {
        let is_ready = |formula: &Expr| {
            let formula = formula.unfolded();
            is_settled(formula, &partial.open)
                || *formula.op() == Op::And
                || determination(formula, &partial.open).is_some()
                || (self.may_split && leads_on(formula, &partial.open))
        };
        let Some(position) = partial.pending.iter().position(is_ready) else {
            let slot = self.most_needed(&partial);
            partial.open.retain(|open| Some(*open) != slot);
            partial.branch.items.extend(slot.map(Item::Any));
            return vec![partial];
        };
        let formula = partial.pending.remove(position);
        if is_settled(&formula, &partial.open) {
            partial.branch.items.extend(formula.conjuncts().into_iter().map(Item::Guard));
            return vec![partial];
        }
        if let Some(item) = determination(&formula, &partial.open) {
            if let Item::Assign(slot, _) | Item::Choose(slot, _) = &item {
                partial.open.retain(|open| open != slot);
            }
            partial.branch.items.push(item);
            return vec![partial];
        }
        self.taken_apart(&formula, position, partial)
    }

    /// Where nothing is ready, an unknown must be left to be anything. It is best if no conjunct could determine it later.
    fn most_needed(&self, partial: &Partial) -> Option<Slot> {
        let is_determination = |formula: &&Expr| matches!(formula.unfolded().op(), Op::Equal | Op::In | Op::Included);
        let subjects = partial.pending.iter().filter(is_determination);
        let subjects = subjects.filter_map(|it| open_slot(&it.unfolded().args()[0], &partial.open)).collect_vec();
        let read = partial.pending.iter().flat_map(Expr::reads).filter(|slot| partial.open.contains(slot));
        read.min_by_key(|slot| subjects.contains(slot)).copied()
    }

    fn taken_apart(&mut self, formula: &Expr, position: usize, mut partial: Partial) -> Vec<Partial> {
        match formula.op() {
            Op::Named(call) if !partial.is_named => {
                partial.branch.call = Some(call.clone());
                partial.branch.span = call.definition.clone();
            }
            Op::And if formula.args().len() > 1 => partial.is_named = partial.branch.call.is_some(),
            Op::If | Op::Case => partial.is_named = partial.branch.call.is_some(),
            _ => {}
        }
        let way = |items: Vec<Item>, parts: &[Expr]| {
            let mut way = partial.clone();
            way.branch.items.extend(items);
            way.pending.splice(position..position, parts.iter().cloned());
            way
        };
        let args = formula.args();
        match formula.op() {
            Op::Or | Op::StepOrStutter => args.chunks(1).map(|part| way(Vec::new(), part)).collect(),
            Op::StepThatChanges => vec![way(Vec::new(), &[args[0].clone(), args[1].negated()])],
            Op::If => vec![
                way(vec![Item::Guard(args[0].clone())], &args[1..2]),
                way(vec![Item::Guard(args[0].negated())], &args[2..]),
            ],
            Op::Implies => {
                vec![
                    way(vec![Item::Guard(args[0].clone())], &args[1..]),
                    way(vec![Item::Guard(args[0].negated())], &[]),
                ]
            }
            Op::Case => {
                let conditions = args.iter().step_by(2).cloned().collect_vec();
                let arm = |(index, arm): (usize, &[Expr])| {
                    let some_arm = Item::Require(formula.beside(Op::Or, conditions.clone()));
                    let is_first = Item::Prefer(formula.beside(Op::Or, &conditions[..index]).negated());
                    way(vec![some_arm, is_first, Item::Guard(arm[0].clone())], &arm[1..])
                };
                args.chunks(2).enumerate().map(arm).collect()
            }
            Op::Bind(Binding::Exists, binder) => {
                let mut own = binder.clone();
                let mut body = args[1].clone();
                // A definition that is used twice brings the same binder twice, and both are now in scope together.
                if partial
                    .branch
                    .items
                    .iter()
                    .any(|item| matches!(item, Item::Pick(picked, _) if picked.id == binder.id))
                {
                    self.renamed += 1;
                    own.id = self.renamed;
                    body = body.with(binder, &formula.beside(Op::Bound(own.clone()), []));
                }
                vec![way(vec![Item::Pick(own, args[0].clone())], &[body])]
            }
            _ => vec![way(Vec::new(), args)],
        }
    }
}
