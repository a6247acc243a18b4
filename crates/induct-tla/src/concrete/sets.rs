//! Sets that may be infinite: whether a value is in one, and its members or a sample of them.

use std::sync::Arc;

use induct_logic::tuples;
use itertools::Itertools;

use super::eval::{Evaluated, Evaluator, fault};
use super::value::Value;
use crate::expr::{Binding, Expr, Op};

const MAX_MEMBERS: usize = 1_000_000;

/// Some members of a set, in order.
#[derive(Clone)]
pub(crate) struct Members {
    pub items: Arc<[Value]>,
    pub is_complete: bool,
}

impl Members {
    fn of(items: impl IntoIterator<Item = Value>, is_complete: bool) -> Self {
        Self { items: items.into_iter().sorted_unstable().dedup().collect(), is_complete }
    }

    pub fn complete(self, set: &Expr) -> Evaluated<Arc<[Value]>> {
        if self.is_complete { Ok(self.items) } else { Err(fault(set, "the set may be infinite")) }
    }
}

impl Evaluator {
    pub(super) fn elements(&mut self, set: &Expr) -> Evaluated<Arc<[Value]>> {
        self.members(set)?.complete(set)
    }

    pub fn members(&mut self, set: &Expr) -> Evaluated<Members> {
        let set = set.unfolded();
        if matches!(set.op(), Op::If | Op::Case) {
            let chosen = self.arm(set)?;
            return self.members(chosen);
        }
        if !set.op().makes_set() || self.known.contains_key(&set.identity()) {
            return match self.value(set)? {
                Value::Set(items) => Ok(Members { items, is_complete: true }),
                other => Err(fault(set, format_args!("{other} is not a set"))),
            };
        }
        let members = self.built(set)?;
        if members.is_complete && self.is_fixed(set) {
            self.known.insert(set.identity(), (set.clone(), Value::Set(members.items.clone())));
        }
        Ok(members)
    }

    /// Every way to take one member of each.
    fn combinations(
        &mut self,
        set: &Expr,
        factors: Vec<Members>,
        make: impl Fn(Vec<Value>) -> Value,
    ) -> Evaluated<Members> {
        self.afford(factors.iter().fold(1, |count, factor| count.saturating_mul(factor.items.len())), set)?;
        let is_complete = factors.iter().all(|factor| factor.is_complete);
        Ok(Members::of(tuples(factors.iter().map(|factor| factor.items.to_vec()).collect()).map(make), is_complete))
    }

    fn afford(&mut self, count: usize, set: &Expr) -> Evaluated<()> {
        if count > MAX_MEMBERS {
            return Err(fault(set, format_args!("it has more than {MAX_MEMBERS} members")));
        }
        self.spend(count, set)
    }

    fn kept(
        &mut self,
        base: Members,
        mut keeps: impl FnMut(&mut Self, &Value) -> Evaluated<bool>,
    ) -> Evaluated<Members> {
        let mut items = Vec::new();
        for item in base.items.iter() {
            if keeps(self, item)? {
                items.push(item.clone());
            }
        }
        Ok(Members { items: items.into(), is_complete: base.is_complete })
    }

    /// The members of an expression that [makes a set](Op::makes_set).
    pub(super) fn built(&mut self, set: &Expr) -> Evaluated<Members> {
        let args = set.args();
        let size = self.sample_size;
        match set.op() {
            Op::Nat => return Ok(Members::of((0..=size).map(Value::Number), false)),
            Op::Int => return Ok(Members::of((-1..=size).map(Value::Number), false)),
            Op::Strings => return Ok(Members::of(["", "a"].map(|text| Value::Text(text.into())), false)),
            Op::Anything => return Ok(Members::of([Value::Number(0), Value::Number(1)], false)),
            Op::Range => {
                let first = self.number(&args[0])?;
                let last = self.number(&args[1])?;
                self.afford(usize::try_from(last.saturating_sub(first)).unwrap_or(0), set)?;
                return Ok(Members::of((first..=last).map(Value::Number), true));
            }
            Op::Product | Op::Records(_) => {
                let factors = args.iter().map(|factor| self.members(factor)).try_collect()?;
                return match set.op() {
                    Op::Records(names) => self.combinations(set, factors, |fields| Value::record(names, fields)),
                    _ => self.combinations(set, factors, Value::tuple),
                };
            }
            _ => {}
        }
        let base = self.members(&args[0])?;
        match set.op() {
            Op::Union => {
                let other = self.members(&args[1])?;
                Ok(Members::of(base.items.iter().chain(&*other.items).cloned(), base.is_complete && other.is_complete))
            }
            Op::Intersection if !base.is_complete => {
                let other = self.members(&args[1])?;
                self.kept(other, |it, item| it.contains(&args[0], item))
            }
            Op::Intersection => self.kept(base, |it, item| it.contains(&args[1], item)),
            Op::Difference => self.kept(base, |it, item| Ok(!it.contains(&args[1], item)?)),
            Op::Bind(Binding::Filter, binder) => {
                self.kept(base, |it, item| it.with(binder, item.clone(), |it| it.holds(&args[1])))
            }
            Op::Bind(_, binder) => {
                let images = base.items.iter().map(|item| self.with(binder, item.clone(), |it| it.value(&args[1])));
                Ok(Members::of(images.collect::<Evaluated<Vec<_>>>()?, base.is_complete))
            }
            Op::BigUnion => {
                let mut items = Vec::new();
                for part in base.items.iter() {
                    let Value::Set(part) = part else { return Err(fault(set, format_args!("{part} is not a set"))) };
                    items.extend_from_slice(part);
                }
                Ok(Members::of(items, base.is_complete))
            }
            Op::Subsets => {
                self.afford(2usize.saturating_pow(base.items.len() as u32), set)?;
                Ok(Members::of(base.items.iter().cloned().powerset().map(Value::set), base.is_complete))
            }
            Op::Functions => {
                let domain = base.complete(&args[0])?;
                let factors = vec![self.members(&args[1])?; domain.len()];
                self.combinations(set, factors, |values| Value::function(domain.iter().cloned().zip(values)))
            }
            _ => {
                let mut items = Vec::new();
                for length in 0..=size as usize {
                    items.extend_from_slice(&self.combinations(set, vec![base.clone(); length], Value::tuple)?.items);
                }
                Ok(Members::of(items, base.is_complete && base.items.is_empty()))
            }
        }
    }

    pub(super) fn contains_all<'v>(&mut self, set: &Expr, values: impl Iterator<Item = &'v Value>) -> Evaluated<bool> {
        for value in values {
            if !self.contains(set, value)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn contains(&mut self, set: &Expr, value: &Value) -> Evaluated<bool> {
        let set = set.unfolded();
        let args = set.args();
        self.spend(1, set)?;
        Ok(match (set.op(), value) {
            (Op::Anything, _) | (Op::Int, Value::Number(_)) | (Op::Strings, Value::Text(_)) => true,
            (Op::Nat, Value::Number(number)) => *number >= 0,
            (Op::Range, Value::Number(number)) => (self.number(&args[0])?..=self.number(&args[1])?).contains(number),
            (Op::Union, _) => self.contains(&args[0], value)? || self.contains(&args[1], value)?,
            (Op::Intersection, _) => self.contains(&args[0], value)? && self.contains(&args[1], value)?,
            (Op::Difference, _) => self.contains(&args[0], value)? && !self.contains(&args[1], value)?,
            (Op::Bind(Binding::Filter, binder), _) => {
                self.contains(&args[0], value)? && self.with(binder, value.clone(), |it| it.holds(&args[1]))?
            }
            (Op::Bind(Binding::Image, binder), _) if !self.members(set)?.is_complete => {
                // The argument that gives a value is usually a part of it.
                for part in value.parts() {
                    if self.contains(&args[0], part)?
                        && self.with(binder, part.clone(), |it| it.value(&args[1]))? == *value
                    {
                        return Ok(true);
                    }
                }
                return if self.members(set)?.items.contains(value) {
                    Ok(true)
                } else {
                    Err(fault(set, "it is infinite"))
                };
            }
            (Op::If | Op::Case, _) => {
                let chosen = self.arm(set)?;
                self.contains(chosen, value)?
            }
            (Op::Subsets, Value::Set(elements)) => self.contains_all(&args[0], elements.iter())?,
            (Op::Functions, Value::Function(pairs)) => {
                let domain = self.elements(&args[0])?;
                domain.iter().eq(pairs.iter().map(|(key, _)| key))
                    && self.contains_all(&args[1], pairs.iter().map(|(_, value)| value))?
            }
            (Op::Sequences, Value::Function(pairs)) => {
                value.sequence().is_some() && self.contains_all(&args[0], pairs.iter().map(|(_, item)| item))?
            }
            (Op::Product, Value::Function(pairs)) => value.sequence().is_some() && self.has_each(args, pairs)?,
            (Op::Records(names), Value::Function(pairs)) => {
                let is_named =
                    |((key, _), name): (&(Value, Value), &Arc<str>)| matches!(key, Value::Text(own) if own == name);
                pairs.iter().zip(&**names).all(is_named) && self.has_each(args, pairs)?
            }
            (Op::Nat | Op::Int | Op::Strings | Op::Range, _) => false,
            (Op::Functions | Op::Sequences | Op::Product | Op::Records(_), _) => false,
            (Op::Subsets, other) => {
                return Err(fault(set, format_args!("it is unspecified whether {other} is a subset")));
            }
            _ => self.elements(set)?.binary_search(value).is_ok(),
        })
    }

    fn has_each(&mut self, sets: &[Expr], pairs: &[(Value, Value)]) -> Evaluated<bool> {
        for (set, (_, value)) in sets.iter().zip(pairs) {
            if !self.contains(set, value)? {
                return Ok(false);
            }
        }
        Ok(sets.len() == pairs.len())
    }
}
