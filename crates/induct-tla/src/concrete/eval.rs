//! The value of an expression. Where TLA+ leaves it unspecified there is a fault, and never a guess.

use std::rc::Rc;
use std::sync::Arc;

use induct_logic::{Diagnostic, OrderedMap};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::value::Value;
use crate::claims::branches::Branch;
use crate::expr::{Binder, Binding, Declarations, Expr, Level, Op, Slot};

/// The nodes that one state or one step may take.
const FUEL: u64 = 10_000_000;

pub(crate) type Evaluated<T> = Result<T, Box<Diagnostic>>;

pub(crate) fn fault(expr: &Expr, why: impl std::fmt::Display) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(expr.span(), format!("this cannot be evaluated: {why}")))
}

pub(crate) struct Evaluator {
    pub declarations: Arc<Declarations>,
    pub constants: Vec<Option<Value>>,
    pub now: Vec<Option<Value>>,
    pub next: Vec<Option<Value>>,
    pub bound: Vec<(u32, Value)>,
    /// Of `Nat`, the numbers up to this are tried.
    pub sample_size: i64,
    /// Whether some choice has been made from only a sample of an infinite set.
    pub has_sampled: bool,
    /// Whether a variable that a step does not determine takes some values, or is a fault as in TLC.
    pub guesses: bool,
    /// Whether the constants will stay as they are, so that what depends only on them can be kept.
    pub constants_are_fixed: bool,
    pub(super) known: FxHashMap<usize, (Expr, Value)>,
    pub(super) branches: FxHashMap<usize, (Expr, Rc<[Branch]>)>,
    /// For each set, the name of `CHOOSE v : v \notin` it.
    outsiders: OrderedMap<String, Arc<str>>,
    pub(super) fuel: u64,
}

impl Evaluator {
    pub fn new(declarations: &Arc<Declarations>, sample_size: i64) -> Self {
        Self {
            declarations: declarations.clone(),
            constants: vec![None; declarations.constants.len()],
            now: vec![None; declarations.variables.len()],
            next: vec![None; declarations.variables.len()],
            bound: Vec::new(),
            sample_size,
            has_sampled: false,
            guesses: true,
            constants_are_fixed: false,
            known: FxHashMap::default(),
            branches: FxHashMap::default(),
            outsiders: OrderedMap::default(),
            fuel: FUEL,
        }
    }

    pub fn refuel(&mut self) {
        self.fuel = FUEL;
    }

    pub(super) fn spend(&mut self, amount: usize, expr: &Expr) -> Evaluated<()> {
        self.fuel = self.fuel.saturating_sub(amount as u64);
        if self.fuel == 0 { Err(fault(expr, "it takes too long")) } else { Ok(()) }
    }

    pub fn slot(&mut self, slot: Slot) -> &mut Option<Value> {
        match slot {
            Slot::Constant(index) => &mut self.constants[index],
            Slot::Now(index) => &mut self.now[index],
            Slot::Next(index) => &mut self.next[index],
        }
    }

    pub fn with<T>(&mut self, binder: &Binder, value: Value, work: impl FnOnce(&mut Self) -> T) -> T {
        self.bound.push((binder.id, value));
        let result = work(self);
        self.bound.pop();
        result
    }

    pub fn holds(&mut self, formula: &Expr) -> Evaluated<bool> {
        match self.value(formula)? {
            Value::Bool(truth) => Ok(truth),
            other => Err(fault(formula, format_args!("{other} is not a truth value"))),
        }
    }

    pub(super) fn number(&mut self, expr: &Expr) -> Evaluated<i64> {
        match self.value(expr)? {
            Value::Number(number) => Ok(number),
            other => Err(fault(expr, format_args!("{other} is not a number"))),
        }
    }

    fn items(&mut self, expr: &Expr) -> Evaluated<Vec<Value>> {
        let value = self.value(expr)?;
        let items = value.sequence().ok_or_else(|| fault(expr, format_args!("{value} is not a sequence")))?;
        Ok(items.iter().map(|(_, item)| item.clone()).collect())
    }

    fn pairs(&mut self, expr: &Expr) -> Evaluated<Arc<[(Value, Value)]>> {
        match self.value(expr)? {
            Value::Function(pairs) => Ok(pairs),
            other => Err(fault(expr, format_args!("{other} is not a function"))),
        }
    }

    pub(super) fn is_fixed(&self, expr: &Expr) -> bool {
        self.constants_are_fixed && expr.level() == Level::Constant && expr.is_closed() && !expr.args().is_empty()
    }

    pub fn value(&mut self, expr: &Expr) -> Evaluated<Value> {
        self.spend(1, expr)?;
        if !self.is_fixed(expr) {
            return self.compute(expr);
        }
        if let Some((_, value)) = self.known.get(&expr.identity()) {
            return Ok(value.clone());
        }
        let value = self.compute(expr)?;
        self.known.insert(expr.identity(), (expr.clone(), value.clone()));
        Ok(value)
    }

    fn values(&mut self, exprs: &[Expr]) -> Evaluated<Vec<Value>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    fn compute(&mut self, expr: &Expr) -> Evaluated<Value> {
        let args = expr.args();
        Ok(match expr.op() {
            Op::Bool(truth) => Value::Bool(*truth),
            Op::Number(number) => Value::Number(*number),
            Op::Text(text) => Value::Text(text.clone()),
            Op::Model(name) => Value::Model(name.clone()),
            Op::Slot(slot) => self.slot(*slot).clone().ok_or_else(|| fault(expr, "it has no value yet"))?,
            Op::Bound(binder) => {
                let found = self.bound.iter().rev().find(|(id, _)| *id == binder.id);
                found.map(|(_, value)| value.clone()).ok_or_else(|| fault(expr, "it is not bound"))?
            }
            // The assumptions are evaluated with this meaning too, so it is one that they allow.
            Op::Operator(_) => Value::Bool(true),
            Op::Named(call) => match args[0].op() {
                Op::Bind(Binding::Choose, binder) => self.choose(&args[0], binder, &call.name)?,
                _ => self.value(&args[0])?,
            },
            Op::Bind(Binding::Choose, binder) => self.choose(expr, binder, "outside")?,
            Op::Bind(Binding::Function, binder) => {
                let domain = self.elements(&args[0])?;
                let mut pairs = Vec::with_capacity(domain.len());
                for key in domain.iter() {
                    pairs.push((key.clone(), self.with(binder, key.clone(), |it| it.value(&args[1]))?));
                }
                Value::Function(pairs.into())
            }
            Op::Except(old) => {
                let pairs = self.pairs(&args[0])?;
                let key = self.value(&args[1])?;
                let Ok(position) = pairs.binary_search_by(|(own, _)| own.cmp(&key)) else {
                    return Ok(Value::Function(pairs));
                };
                let mut pairs = pairs.to_vec();
                pairs[position].1 = self.with(old, pairs[position].1.clone(), |it| it.value(&args[2]))?;
                Value::Function(pairs.into())
            }
            Op::Apply => self.apply(expr)?,
            Op::Domain => Value::Set(self.pairs(&args[0])?.iter().map(|(key, _)| key.clone()).collect()),
            Op::If | Op::Case => {
                let chosen = self.arm(expr)?;
                self.value(chosen)?
            }
            Op::Record(names) => Value::record(names, self.values(args)?),
            Op::Tuple => Value::tuple(self.values(args)?),
            Op::Set => Value::set(self.values(args)?),
            Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Modulo | Op::Power => self.arithmetic(expr)?,
            Op::Length => Value::Number(self.items(&args[0])?.len() as i64),
            Op::Cardinality => Value::Number(self.elements(&args[0])?.len() as i64),
            Op::Tail | Op::Append | Op::Concatenate | Op::Slice | Op::Select => Value::tuple(self.sequence(expr)?),
            Op::Unsupported(error) => return Err(Box::new(Diagnostic::clone(error))),
            Op::Always | Op::Eventually | Op::WeakFairness | Op::StrongFairness => {
                return Err(fault(expr, "it is temporal"));
            }
            op if op.makes_set() => Value::Set(self.built(expr)?.complete(expr)?),
            _ => Value::Bool(self.truth(expr)?),
        })
    }

    /// The result of the first true arm of an `IF` or a `CASE`.
    pub(super) fn arm<'e>(&mut self, expr: &'e Expr) -> Evaluated<&'e Expr> {
        for arm in expr.args().chunks(2) {
            match arm {
                [condition, _] if !self.holds(condition)? => {}
                [.., result] => return Ok(result),
                [] => {}
            }
        }
        Err(fault(expr, "no arm of this `CASE` is true"))
    }

    fn truth(&mut self, formula: &Expr) -> Evaluated<bool> {
        let args = formula.args();
        Ok(match formula.op() {
            Op::Not => !self.holds(&args[0])?,
            Op::And => !self.some(args.iter().map(|arg| (arg, false)))?,
            Op::Or | Op::StepOrStutter => self.some(args.iter().map(|arg| (arg, true)))?,
            Op::Implies => self.some([(&args[0], false), (&args[1], true)])?,
            Op::StepThatChanges => !self.some([(&args[1], true), (&args[0], false)])?,
            Op::Equivalent => self.holds(&args[0])? == self.holds(&args[1])?,
            Op::Equal => self.value(&args[0])? == self.value(&args[1])?,
            Op::Less => self.number(&args[0])? < self.number(&args[1])?,
            Op::LessEq => self.number(&args[0])? <= self.number(&args[1])?,
            Op::In => {
                let element = self.value(&args[0])?;
                self.contains(&args[1], &element)?
            }
            Op::Included => {
                let elements = self.elements(&args[0])?;
                self.contains_all(&args[1], elements.iter())?
            }
            Op::IsFinite => self.elements(&args[0]).map(|_| true)?,
            Op::Bind(Binding::Exists, binder) => self.witness(formula, binder, true)?.is_some(),
            Op::Bind(Binding::Forall, binder) => self.witness(formula, binder, false)?.is_none(),
            Op::Enabled => self.is_enabled(&args[0])?,
            _ => return Err(fault(formula, "it has no value")),
        })
    }

    /// Whether some formula has its paired truth value. One that has outweighs a fault in another.
    fn some<'e>(&mut self, parts: impl IntoIterator<Item = (&'e Expr, bool)>) -> Evaluated<bool> {
        let mut outcome = Ok(false);
        for (part, wanted) in parts {
            match self.holds(part) {
                Ok(truth) if truth == wanted => return Ok(true),
                Err(fault) if outcome.is_ok() => outcome = Err(fault),
                _ => {}
            }
        }
        outcome
    }

    /// The least member of a binder's set at which its body has the `wanted` truth value.
    fn witness(&mut self, expr: &Expr, binder: &Binder, wanted: bool) -> Evaluated<Option<Value>> {
        let members = self.members(&expr.args()[0])?;
        let mut outcome = members.clone().complete(&expr.args()[0]).map(|_| None);
        for member in members.items.iter() {
            match self.with(binder, member.clone(), |it| it.holds(&expr.args()[1])) {
                Ok(truth) if truth == wanted => return Ok(Some(member.clone())),
                Err(fault) if outcome.is_ok() => outcome = Err(fault),
                _ => {}
            }
        }
        outcome
    }

    /// A theorem must hold however `CHOOSE` chooses, so any one function of the candidates will do for a refutation.
    fn choose(&mut self, expr: &Expr, binder: &Binder, name: &str) -> Evaluated<Value> {
        if let Some(set) = excluded_set(expr, binder) {
            let members = self.members(set)?;
            // A sample cannot tell two infinite sets apart, so they all get one outsider.
            let key = if members.is_complete { members.items.iter().join(",") } else { "...".to_owned() };
            if let Some(known) = self.outsiders.get(&key).map(|known| Value::Model(known.clone())) {
                return if self.contains(set, &known)? { Err(fault(expr, "the set is infinite")) } else { Ok(known) };
            }
            let mut name = name.to_owned();
            while self.outsiders.values().any(|known| **known == *name)
                || self.contains(set, &Value::Model(name.as_str().into()))?
            {
                self.spend(name.len(), expr)?;
                name.push('_');
            }
            return Ok(Value::Model(self.outsiders.entry(key).or_insert_with(|| name.into()).clone()));
        }
        for member in self.elements(&expr.args()[0])?.iter() {
            if self.with(binder, member.clone(), |it| it.holds(&expr.args()[1]))? {
                return Ok(member.clone());
            }
        }
        Err(fault(expr, "there is nothing to choose"))
    }

    fn apply(&mut self, expr: &Expr) -> Evaluated<Value> {
        let [function, key] = expr.args() else { return Err(fault(expr, "it has no value")) };
        let key = self.value(key)?;
        let outside = || fault(expr, format_args!("{key} is not in the domain"));
        if let (Op::Bind(Binding::Function, binder), [domain, body]) =
            (function.unfolded().op(), function.unfolded().args())
        {
            return if self.contains(domain, &key)? {
                self.with(binder, key, |it| it.value(body))
            } else {
                Err(outside())
            };
        }
        let pairs = self.pairs(function)?;
        pairs
            .binary_search_by(|(own, _)| own.cmp(&key))
            .map(|position| pairs[position].1.clone())
            .map_err(|_| outside())
    }

    fn arithmetic(&mut self, expr: &Expr) -> Evaluated<Value> {
        let left = self.number(&expr.args()[0])?;
        let right = self.number(&expr.args()[1])?;
        let result = match expr.op() {
            Op::Add => left.checked_add(right),
            Op::Subtract => left.checked_sub(right),
            Op::Multiply => left.checked_mul(right),
            Op::Divide if right > 0 => left.checked_div_euclid(right),
            Op::Modulo if right > 0 => left.checked_rem_euclid(right),
            Op::Power if left != 0 || right != 0 => u32::try_from(right).ok().and_then(|power| left.checked_pow(power)),
            _ => None,
        };
        result
            .map(Value::Number)
            .ok_or_else(|| fault(expr, format_args!("for {left} and {right} it is unspecified or huge")))
    }

    fn sequence(&mut self, expr: &Expr) -> Evaluated<Vec<Value>> {
        let args = expr.args();
        let mut items = self.items(&args[0])?;
        self.spend(items.len(), expr)?;
        match expr.op() {
            Op::Append => items.push(self.value(&args[1])?),
            Op::Concatenate => items.extend(self.items(&args[1])?),
            Op::Tail if items.is_empty() => return Err(fault(expr, "the sequence is empty")),
            Op::Tail => drop(items.remove(0)),
            Op::Slice => {
                let first = self.number(&args[1])?;
                let last = self.number(&args[2])?;
                if first > last {
                    return Ok(Vec::new());
                }
                let part = if first < 1 { None } else { items.get(first as usize - 1..last as usize) };
                return part.map(<[Value]>::to_vec).ok_or_else(|| fault(expr, "it is not within the sequence"));
            }
            _ => {
                let mut stays = self.items(&args[1])?.into_iter();
                items.retain(|_| stays.next() == Some(Value::Bool(true)));
            }
        }
        Ok(items)
    }
}

/// `S`, if the expression is `CHOOSE v : v \notin S`.
pub(crate) fn excluded_set<'e>(choose: &'e Expr, binder: &Binder) -> Option<&'e Expr> {
    let [range, body] = choose.args() else { return None };
    let body = body.unfolded();
    let test = body.args().first().filter(|_| *range.op() == Op::Anything && *body.op() == Op::Not)?.unfolded();
    match (test.op(), test.args()) {
        (Op::In, [element, set]) if *element.op() == Op::Bound(binder.clone()) && !set.uses(binder) => Some(set),
        _ => None,
    }
}
