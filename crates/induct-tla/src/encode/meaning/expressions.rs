//! The value and the truth of an expression.

use std::rc::Rc;

use induct_logic::{Arith, Sort, Term};
use itertools::Itertools;

use super::counting::MAX_NUMERAL;
use super::functions::text;
use crate::encode::model::numbers::{at_most, less, minus, number, plus};
use crate::encode::model::shape::Labels;
use crate::encode::model::symbolic::{Data, Encoder, Env, Function, Lambda, Set, SetKind, Value};
use crate::encode::model::truth::Truth;
use crate::expr::{Binder, Binding, Expr, Op};

const MAX_EXPONENT: i128 = 8;

fn is_formula(op: &Op) -> bool {
    use Op::*;
    matches!(op, Not | And | Or | Implies | Equivalent | Equal | In | Included | Less | LessEq | IsFinite)
        || matches!(op, Bind(Binding::Forall | Binding::Exists, _) | StepOrStutter | StepThatChanges)
}

impl Encoder {
    pub(super) fn call(&mut self, lambda: &Lambda, argument: &Value) -> Value {
        self.value(&lambda.body, &lambda.env.with(&lambda.binder, argument))
    }

    pub(super) fn passes(&mut self, lambda: &Lambda, argument: &Value) -> Truth {
        self.truth(&lambda.body, &lambda.env.with(&lambda.binder, argument))
    }

    pub fn set(&mut self, expr: &Expr, env: &Env) -> Set {
        let value = self.value(expr, env);
        self.as_set(&value)
    }

    fn values(&mut self, exprs: &[Expr], env: &Env) -> Vec<Value> {
        exprs.iter().map(|expr| self.value(expr, env)).collect()
    }

    fn sets(&mut self, exprs: &[Expr], env: &Env) -> Vec<Set> {
        exprs.iter().map(|expr| self.set(expr, env)).collect()
    }

    /// Where both are numbers, and which.
    fn numbers(&mut self, exprs: &[Expr], env: &Env) -> (Term, Term, Term) {
        let [(first_defined, first), (second_defined, second)] = [&exprs[0], &exprs[1]].map(|expr| {
            let value = self.value(expr, env);
            self.scalar_of(&value, &Sort::int())
        });
        (Term::and([first_defined, second_defined].iter().flat_map(Term::conjuncts).unique()), first, second)
    }

    pub fn value(&mut self, expr: &Expr, env: &Env) -> Value {
        self.place = expr.span().clone();
        self.within_limits(Value::unspecified, |encoder| encoder.compute(expr, env))
    }

    fn compute(&mut self, expr: &Expr, env: &Env) -> Value {
        let args = expr.args();
        let lambda =
            |binder: &Binder| Lambda { binder: binder.clone(), body: args[args.len() - 1].clone(), env: env.clone() };
        match expr.op() {
            op if is_formula(op) => {
                let truth = self.truth(expr, env);
                Value::scalar(truth.yes()).only_where(&truth.decided())
            }
            Op::Bool(truth) => Value::scalar(Term::bool(*truth)),
            Op::Number(value) => Value::scalar(number(*value)),
            Op::Text(own) => text(own),
            Op::Slot(slot) => self.slots.get(slot).cloned().unwrap_or_else(Value::unspecified),
            Op::Bound(binder) => env.get(binder).cloned().unwrap_or_else(Value::unspecified),
            Op::Operator(index) => {
                let name = self.declarations.constants[*index].name.clone();
                let arguments = self.values(args, env);
                self.uninterpreted(&name, &arguments, &self.signature.atoms(&name))
            }
            Op::Named(_) => self.value(&args[0], env),
            Op::If => {
                let condition = self.truth(&args[0], env);
                self.conditional(&condition, |it| it.value(&args[1], env), |it| it.value(&args[2], env))
            }
            Op::Case => self.case(args, env),
            Op::Bind(Binding::Choose, binder) => self.choose(expr, binder, env),
            Op::Bind(Binding::Filter, binder) => Value::set(SetKind::Filter(self.set(&args[0], env), lambda(binder))),
            Op::Bind(Binding::Image, binder) => Value::set(SetKind::Image(self.set(&args[0], env), lambda(binder))),
            Op::Bind(_, binder) => {
                let body = lambda(binder);
                let at = Rc::new(move |encoder: &mut Encoder, argument: &Value| encoder.call(&body, argument));
                Value::of(Data::Function(Function { domain: self.set(&args[0], env), at }))
            }
            Op::Except(old) => {
                let values = self.values(&args[..2], env);
                self.except(&values[0], &values[1], &lambda(old))
            }
            Op::Record(names) => Value::of(Data::Compound(Labels::Record(names.clone()), self.values(args, env))),
            Op::Tuple => Value::of(Data::Compound(Labels::Tuple(args.len()), self.values(args, env))),
            Op::Set => Value::set(SetKind::Listed(self.values(args, env))),
            Op::Range => {
                let (defined, first, last) = self.numbers(args, env);
                Value::set(SetKind::Numbers(Some(first), Some(last))).only_where(&defined)
            }
            Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Modulo | Op::Power => self.arithmetic(expr, env),
            Op::Cardinality => {
                let set = self.set(&args[0], env);
                self.cardinality(&set)
            }
            Op::Apply | Op::Domain | Op::Length | Op::Tail | Op::Append | Op::Concatenate | Op::Slice => {
                self.on_functions(expr, env)
            }
            op if op.makes_set() => self.set_of_sets(expr, env),
            other => {
                match other {
                    Op::Unsupported(error) => self.error = self.error.take().or_else(|| Some((**error).clone())),
                    Op::Select => self.refuse("`SelectSeq` in a proof", "say with quantifiers which items stay"),
                    Op::Enabled => self.refuse("`ENABLED` in a proof", "write the action's guard out"),
                    _ => self.refuse("a temporal formula here", "move it to the top of the theorem"),
                }
                Value::unspecified()
            }
        }
    }

    fn set_of_sets(&mut self, expr: &Expr, env: &Env) -> Value {
        Value::set(match (expr.op(), &self.sets(expr.args(), env)[..]) {
            (Op::Anything, _) => SetKind::Anything,
            (Op::Nat, _) => SetKind::Numbers(Some(number(0)), None),
            (Op::Int, _) => SetKind::Numbers(None, None),
            (Op::Strings, _) => SetKind::Strings,
            (Op::Product, factors) => SetKind::Compounds(Labels::Tuple(factors.len()), factors.to_vec()),
            (Op::Records(names), factors) => SetKind::Compounds(Labels::Record(names.clone()), factors.to_vec()),
            (Op::Union, [one, other]) => SetKind::Union(one.clone(), other.clone()),
            (Op::Intersection, [one, other]) => SetKind::Intersection(one.clone(), other.clone()),
            (Op::Difference, [one, other]) => SetKind::Difference(one.clone(), other.clone()),
            (Op::Functions, [domain, range]) => SetKind::Functions(domain.clone(), range.clone()),
            (Op::BigUnion, [sets]) => SetKind::BigUnion(sets.clone()),
            (Op::Subsets, [whole]) => SetKind::Subsets(whole.clone()),
            (Op::Sequences, [items]) => SetKind::Sequences(items.clone()),
            _ => SetKind::Unspecified,
        })
    }

    fn on_functions(&mut self, expr: &Expr, env: &Env) -> Value {
        let subject = self.value(&expr.args()[0], env);
        let rest = &expr.args()[1..];
        if *expr.op() == Op::Slice {
            let (defined, first, last) = self.numbers(rest, env);
            return self.slice(&subject, &first, &last).only_where(&defined);
        }
        match (expr.op(), &self.values(rest, env)[..]) {
            (Op::Apply, [key]) => self.apply(&subject, key),
            (Op::Domain, _) => self.domain(&subject),
            (Op::Length, _) => self.on_sequence(&subject, |_, it| Value::scalar(minus(&it.end, &it.start))),
            (Op::Tail, _) => self.tail(&subject),
            (Op::Append, [item]) => {
                self.concatenated(&subject, &Value::of(Data::Compound(Labels::Tuple(1), vec![item.clone()])))
            }
            (Op::Concatenate, [other]) => self.concatenated(&subject, other),
            _ => Value::unspecified(),
        }
    }

    /// It is specified where some arm is true, and every later arm that may be true has the same result.
    fn case(&mut self, arms: &[Expr], env: &Env) -> Value {
        let conditions = arms.iter().step_by(2).map(|condition| self.truth(condition, env)).collect_vec();
        let results = conditions.iter().zip(arms.iter().skip(1).step_by(2));
        let results = results
            .map(|(condition, result)| self.knowing(&condition.maybe(), |it| it.value(result, env)))
            .collect_vec();
        let mut defined = vec![Term::or(conditions.iter().map(Truth::yes))];
        for [first, second] in (0..conditions.len()).array_combinations() {
            let overlap = Term::and([conditions[first].maybe(), conditions[second].maybe()]);
            defined.push(overlap.implies(&self.equal(&results[first], &results[second]).yes()));
        }
        let mut value = results.last().cloned().unwrap_or_else(Value::unspecified);
        for (condition, result) in conditions.iter().zip(&results).rev().skip(1) {
            value = self.choice(&condition.yes(), result, &value);
        }
        value.only_where(&Term::and(defined))
    }

    fn arithmetic(&mut self, expr: &Expr, env: &Env) -> Value {
        let (are_numbers, left, right) = self.numbers(expr.args(), env);
        let mut defined = Term::bool(true);
        let result = match (expr.op(), right.as_literal()) {
            (Op::Add, _) => plus(&left, &right),
            (Op::Subtract, _) => minus(&left, &right),
            (Op::Multiply, _) => left.arith(Arith::Mul, &right),
            (Op::Power, Some(power @ 1..=MAX_EXPONENT)) => {
                (1..power).fold(left.clone(), |it, _| it.arith(Arith::Mul, &left))
            }
            (Op::Power, _) => {
                let power = left.as_literal().zip(right.as_literal()).filter(|pair| *pair != (0, 0));
                let power = power.and_then(|(base, power)| base.checked_pow(u32::try_from(power).ok()?));
                self.place = expr.span().clone();
                let Some(power) = power else {
                    self.refuse("a power whose exponent is no small numeral", "make it a constant, with an `ASSUME`");
                    return Value::unspecified();
                };
                number(power)
            }
            (op, _) => {
                defined = self.simplified(&less(&number(0), &right));
                if *op == Op::Divide { left.arith(Arith::Div, &right) } else { self.remainder(&left, &right) }
            }
        };
        Value::scalar(result).only_where(&Term::and([are_numbers, defined]))
    }

    /// Near the range `0..N-1`, as on a ring, `% N` is a case split. Further off, all that is said is that it is in range.
    fn remainder(&mut self, dividend: &Term, divisor: &Term) -> Term {
        if divisor.as_literal().is_some() {
            return minus(dividend, &divisor.arith(Arith::Mul, &dividend.arith(Arith::Div, divisor)));
        }
        let far = self.signature.rigid("remainder", vec![dividend.clone(), divisor.clone()], Sort::int());
        let candidates = [dividend.clone(), plus(dividend, divisor), minus(dividend, divisor), far];
        candidates
            .iter()
            .rfold(number(0), |rest, it| Term::and([at_most(&number(0), it), less(it, divisor)]).ite(it, &rest))
    }

    pub fn truth(&mut self, formula: &Expr, env: &Env) -> Truth {
        self.within_limits(Truth::unspecified, |encoder| encoder.decide(formula, env))
    }

    /// Each part is needed only where those before it leave the whole open.
    fn junction(&mut self, all: bool, parts: &[Expr], env: &Env) -> Truth {
        let outer = self.known.len();
        let mut truths = Vec::new();
        for part in parts {
            let truth = self.truth(part, env);
            self.learn(&if all { truth.maybe() } else { truth.not().maybe() });
            truths.push(truth);
        }
        self.known.truncate(outer);
        Truth::junction(all, truths)
    }

    fn decide(&mut self, formula: &Expr, env: &Env) -> Truth {
        let args = formula.args();
        if let Some(truth) = self.compared_count(formula, env) {
            return truth;
        }
        match formula.op() {
            Op::Named(_) => self.truth(&args[0], env),
            Op::Not => self.truth(&args[0], env).not(),
            Op::And => self.junction(true, args, env),
            Op::Or => self.junction(false, args, env),
            Op::StepOrStutter => self.truth(&args[0], env).or(&self.truth(&args[1], env)),
            Op::StepThatChanges => self.truth(&args[0], env).and(&self.truth(&args[1], env).not()),
            Op::Implies => {
                let premise = self.truth(&args[0], env);
                premise.implies(&self.knowing(&premise.maybe(), |it| it.truth(&args[1], env)))
            }
            Op::Equivalent => {
                let one = self.truth(&args[0], env);
                let other = self.truth(&args[1], env);
                Truth::Exact(one.yes().equals(&other.yes())).only_where(&Term::and([one.decided(), other.decided()]))
            }
            Op::If => {
                let condition = self.truth(&args[0], env);
                let then = self.knowing(&condition.yes(), |it| it.truth(&args[1], env));
                let otherwise = self.knowing(&condition.no(), |it| it.truth(&args[2], env));
                Truth::choice(&condition.yes(), &then, &otherwise).only_where(&condition.decided())
            }
            Op::Equal => {
                let sides = self.values(args, env);
                self.equal(&sides[0], &sides[1])
            }
            Op::In => {
                let element = self.value(&args[0], env);
                let set = self.set(&args[1], env);
                self.contains(&set, &element)
            }
            Op::Included => {
                let sets = self.sets(args, env);
                self.included(&sets[0], &sets[1])
            }
            Op::Less | Op::LessEq => {
                let (defined, left, right) = self.numbers(args, env);
                let holds = if *formula.op() == Op::Less { less(&left, &right) } else { at_most(&left, &right) };
                Truth::Exact(self.simplified(&holds)).only_where(&defined)
            }
            Op::IsFinite => {
                let set = self.set(&args[0], env);
                self.finiteness(&set)
            }
            Op::Bind(binding @ (Binding::Forall | Binding::Exists), binder) => {
                let set = self.set(&args[0], env);
                let mut test =
                    |encoder: &mut Encoder, member: &Value| encoder.truth(&args[1], &env.with(binder, member));
                self.quantify(*binding == Binding::Forall, &set, &binder.name, &mut test)
            }
            // As in TLAPS, an operator that is used as a formula is true or false of its arguments.
            Op::Operator(index) => {
                let name = format!("{} holds", self.declarations.constants[*index].name);
                let arguments = self.values(args, env);
                let value = self.uninterpreted(&name, &arguments, &Sort::BOOL);
                self.as_truth(&value)
            }
            _ => {
                let value = self.value(formula, env);
                self.as_truth(&value)
            }
        }
    }

    fn as_truth(&mut self, value: &Value) -> Truth {
        let (defined, truth) = self.scalar_of(value, &Sort::BOOL);
        Truth::Exact(truth).only_where(&defined)
    }

    /// A comparison of a cardinality with a small numeral.
    fn compared_count(&mut self, formula: &Expr, env: &Env) -> Option<Truth> {
        let [left, right] = formula.args() else { return None };
        let (count, numeral, is_left) = match (left.unfolded().op(), right.unfolded().op()) {
            (Op::Cardinality, Op::Number(numeral)) => (left, i128::from(*numeral), true),
            (Op::Number(numeral), Op::Cardinality) => (right, i128::from(*numeral), false),
            _ => return None,
        };
        if !(0..=MAX_NUMERAL).contains(&numeral) || !matches!(formula.op(), Op::Less | Op::LessEq | Op::Equal) {
            return None;
        }
        let set = self.set(&count.unfolded().args()[0], env);
        Some(match (formula.op(), is_left) {
            (Op::Less, true) => self.has_at_most(numeral - 1, &set),
            (Op::LessEq, true) => self.has_at_most(numeral, &set),
            (Op::Less, false) => self.has_at_most(numeral, &set).not(),
            (Op::LessEq, false) => self.has_at_most(numeral - 1, &set).not(),
            _ => {
                let is_few = self.has_at_most(numeral, &set);
                let is_fewer = self.has_at_most(numeral - 1, &set);
                // Where it is few it is finite, so that not to be fewer is enough.
                Truth::of(
                    Term::and([is_few.yes(), self.has_at_least(numeral as u32, &set, &[]).yes()]),
                    Term::or([is_few.no(), is_fewer.yes()]),
                )
            }
        })
    }
}
