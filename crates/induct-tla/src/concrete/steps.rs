//! Runs a branch: finds the values of its unknowns, as TLC does.

use std::rc::Rc;

use induct_logic::Diagnostic;

use super::eval::{Evaluated, Evaluator, fault};
use super::value::Value;
use crate::claims::branches::{Branch, Item, branches};
use crate::expr::{Expr, Slot};

/// Is called with each solution in place, and says whether to go on.
pub(crate) type Visitor<'v> = dyn FnMut(&mut Evaluator) -> Evaluated<bool> + 'v;

impl Evaluator {
    /// Says whether it went through all solutions.
    pub fn run(&mut self, branch: &Branch, visit: &mut Visitor) -> Evaluated<bool> {
        self.run_from(branch, 0, visit)
    }

    fn run_from(&mut self, branch: &Branch, first: usize, visit: &mut Visitor) -> Evaluated<bool> {
        for (position, item) in branch.items.iter().enumerate().skip(first) {
            let values = match item {
                Item::Guard(formula) | Item::Prefer(formula) if !self.holds(formula)? => return Ok(true),
                Item::Require(formula) if !self.holds(formula)? => {
                    return Err(fault(formula, "no arm of this `CASE` is true"));
                }
                Item::Guard(_) | Item::Prefer(_) | Item::Require(_) => continue,
                Item::Assign(slot, value) => {
                    *self.slot(*slot) = Some(self.value(value)?);
                    continue;
                }
                Item::Pick(_, set) | Item::Choose(_, set) => {
                    let members = self.members(set)?;
                    self.spend(members.items.len(), set)?;
                    self.has_sampled |= !members.is_complete;
                    members.items
                }
                Item::Any(slot) => self.some_values(*slot, branch)?.into(),
            };
            for value in values.iter().cloned() {
                let goes_on = match item {
                    Item::Pick(binder, _) => self.with(binder, value, |it| it.run_from(branch, position + 1, visit))?,
                    Item::Choose(slot, _) | Item::Any(slot) => {
                        *self.slot(*slot) = Some(value);
                        self.run_from(branch, position + 1, visit)?
                    }
                    _ => true,
                };
                if !goes_on {
                    return Ok(false);
                }
            }
            return Ok(true);
        }
        visit(self)
    }

    /// For an unknown that may be anything: what it was, and two more.
    fn some_values(&mut self, slot: Slot, branch: &Branch) -> Evaluated<Vec<Value>> {
        if !self.guesses {
            let message = format!("this does not give `{}` a value", self.declarations.of(slot).name);
            let error = Diagnostic::error(&branch.span, message).help("assign it, or list it in `UNCHANGED`");
            return Err(Box::new(error));
        }
        self.has_sampled = true;
        let old = if let Slot::Next(variable) = slot { self.now[variable].clone() } else { None };
        Ok(old.into_iter().chain([Value::Number(0), Value::Number(1)]).collect())
    }

    pub(super) fn is_enabled(&mut self, action: &Expr) -> Evaluated<bool> {
        let ways: Rc<[Branch]> = match self.branches.get(&action.identity()) {
            Some((_, ways)) => ways.clone(),
            None => {
                let unknowns = action.reads().iter().filter(|slot| matches!(slot, Slot::Next(_))).copied().collect();
                branches(action, unknowns).map_err(Box::new)?.into()
            }
        };
        self.branches.entry(action.identity()).or_insert_with(|| (action.clone(), ways.clone()));
        let next = self.next.clone();
        let had_sampled = std::mem::take(&mut self.has_sampled);
        let guesses = std::mem::replace(&mut self.guesses, true);
        let mut outcome = Ok(false);
        for way in ways.iter() {
            outcome = self.run(way, &mut |_| Ok(false)).map(|went_through| !went_through);
            if !matches!(outcome, Ok(false)) {
                break;
            }
        }
        if matches!(outcome, Ok(false)) && self.has_sampled {
            outcome = Err(fault(action, "it has infinitely many steps to try"));
        }
        self.next = next;
        self.has_sampled = had_sampled;
        self.guesses = guesses;
        outcome
    }
}
