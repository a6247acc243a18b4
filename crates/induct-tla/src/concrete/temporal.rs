//! Temporal formulas of one instance, as propositional ones about its steps.

use super::eval::{Evaluated, Evaluator, fault};
use super::value::Value;
use crate::expr::{Binding, Expr, Level, Op};

/// A formula in negation normal form. Its parts are positions in [`Formulas`].
#[derive(Clone, Debug)]
pub(crate) enum Formula {
    /// A proposition has this truth value on the first step.
    Step(usize, bool),
    And(Vec<usize>),
    Or(Vec<usize>),
    Always(usize),
    Eventually(usize),
}

/// A predicate or an action, with values for its free variables.
pub(crate) struct Proposition {
    pub formula: Expr,
    pub bound: Vec<(u32, Value)>,
}

/// If an action is enabled for ever, or if `is_strong` again and again, it is taken again and again.
#[derive(Clone, Copy)]
pub(crate) struct Fairness {
    pub is_enabled: usize,
    pub is_taken: usize,
    pub is_strong: bool,
}

#[derive(Default)]
pub(crate) struct Formulas {
    pub all: Vec<Formula>,
    pub propositions: Vec<Proposition>,
    /// Fairness that must hold outright is kept out of the formulas, where each would double the search.
    pub fairness: Vec<Fairness>,
}

impl Formulas {
    pub fn add(&mut self, formula: Formula) -> usize {
        self.all.push(formula);
        self.all.len() - 1
    }

    fn proposition(&mut self, formula: Expr, evaluator: &Evaluator) -> usize {
        self.propositions.push(Proposition { formula, bound: evaluator.bound.clone() });
        self.propositions.len() - 1
    }

    fn junction(&mut self, is_and: bool, parts: Vec<usize>) -> usize {
        self.add(if is_and { Formula::And(parts) } else { Formula::Or(parts) })
    }

    fn modal(&mut self, is_always: bool, part: usize) -> usize {
        self.add(if is_always { Formula::Always(part) } else { Formula::Eventually(part) })
    }

    /// `expr` if `sign`, and its negation otherwise. It `is_required` if the whole cannot hold without it.
    pub fn translate(
        &mut self,
        expr: &Expr,
        sign: bool,
        is_required: bool,
        evaluator: &mut Evaluator,
    ) -> Evaluated<usize> {
        let expr = expr.unfolded();
        let args = expr.args();
        if expr.level() < Level::Temporal {
            let proposition = self.proposition(expr.clone(), evaluator);
            return Ok(self.add(Formula::Step(proposition, sign)));
        }
        let both = |one: &Expr, other: &Expr| expr.beside(Op::And, [one.clone(), other.clone()]);
        match expr.op() {
            Op::Not => self.translate(&args[0], !sign, is_required, evaluator),
            Op::Implies => {
                self.translate(&expr.beside(Op::Or, [args[0].negated(), args[1].clone()]), sign, is_required, evaluator)
            }
            Op::Equivalent | Op::If => {
                let otherwise = args.get(2).cloned().unwrap_or_else(|| args[1].negated());
                let cases = expr.beside(Op::Or, [both(&args[0], &args[1]), both(&args[0].negated(), &otherwise)]);
                self.translate(&cases, sign, false, evaluator)
            }
            Op::And | Op::Or => {
                let is_and = (*expr.op() == Op::And) == sign;
                let parts = args.iter().map(|arg| self.translate(arg, sign, is_required && is_and, evaluator));
                let parts = parts.collect::<Evaluated<_>>()?;
                Ok(self.junction(is_and, parts))
            }
            Op::Bind(binding @ (Binding::Forall | Binding::Exists), binder) if args[0].level() == Level::Constant => {
                let is_and = (*binding == Binding::Forall) == sign;
                let mut parts = Vec::new();
                for member in evaluator.elements(&args[0])?.iter().cloned() {
                    parts.push(
                        evaluator
                            .with(binder, member, |it| self.translate(&args[1], sign, is_required && is_and, it))?,
                    );
                }
                Ok(self.junction(is_and, parts))
            }
            Op::Always | Op::Eventually => {
                let part = self.translate(&args[0], sign, false, evaluator)?;
                Ok(self.modal((*expr.op() == Op::Always) == sign, part))
            }
            Op::WeakFairness | Op::StrongFairness => {
                let is_strong = *expr.op() == Op::StrongFairness;
                let taken = expr.beside(Op::StepThatChanges, args);
                let enabled = expr.beside(Op::Enabled, [taken.clone()]);
                if sign && is_required {
                    let is_enabled = self.proposition(enabled, evaluator);
                    let is_taken = self.proposition(taken, evaluator);
                    self.fairness.push(Fairness { is_enabled, is_taken, is_strong });
                    return Ok(self.junction(true, Vec::new()));
                }
                let nested = |outer, inner, body| expr.beside(outer, [expr.beside(inner, [body])]);
                let premise = if is_strong {
                    nested(Op::Always, Op::Eventually, enabled)
                } else {
                    nested(Op::Eventually, Op::Always, enabled)
                };
                let meaning = expr.beside(Op::Or, [premise.negated(), nested(Op::Always, Op::Eventually, taken)]);
                self.translate(&meaning, sign, false, evaluator)
            }
            _ => Err(fault(expr, "a temporal formula cannot stand here")),
        }
    }

    /// Where a formula holds on a lasso, given the propositions on each of its steps.
    pub fn holds_on(&self, formula: usize, steps: &[&[bool]], loop_start: usize) -> Vec<bool> {
        let on = |part: &usize| self.holds_on(*part, steps, loop_start);
        let positions = 0..steps.len();
        match &self.all[formula] {
            Formula::Step(proposition, sign) => steps.iter().map(|step| step[*proposition] == *sign).collect(),
            Formula::And(parts) | Formula::Or(parts) => {
                let is_and = matches!(self.all[formula], Formula::And(_));
                let truths: Vec<_> = parts.iter().map(on).collect();
                positions.map(|position| truths.iter().all(|part| part[position] == is_and) == is_and).collect()
            }
            Formula::Always(part) | Formula::Eventually(part) => {
                let is_always = matches!(self.all[formula], Formula::Always(_));
                let truths = on(part);
                positions
                    .map(|position| truths[position.min(loop_start)..].iter().all(|it| *it == is_always) == is_always)
                    .collect()
            }
        }
    }
}
