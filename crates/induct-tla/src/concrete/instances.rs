//! Small values of the constants that satisfy the assumptions.

use std::sync::Arc;

use induct_logic::OrderedSet;
use itertools::Itertools;

use super::eval::Evaluator;
use super::value::Value;
use crate::claims::branches::{Branch, Item};
use crate::expr::{Declarations, Expr, Op, Slot};

const LARGEST_SIZE: usize = 4;
const DRAWS_OF_EACH_SIZE: usize = 120;
const FUEL_OF_A_DRAW: u64 = 20_000;
const KEPT_OF_EACH_SIZE: usize = 6;

/// What a constant that no assumption describes is used as.
#[derive(Clone, Debug)]
pub(crate) enum Usage {
    /// A model value, whose name begins so.
    Element(String),
    Number,
    Set(Box<Usage>),
}

/// A value for each constant.
pub(crate) type Instance = Vec<Option<Value>>;

impl Usage {
    fn values(&self, size: usize) -> Vec<Value> {
        match self {
            Usage::Element(name) => (1..=size).map(|index| Value::Model(format!("{name}{index}").into())).collect(),
            Usage::Number => (0..size as i64).map(Value::Number).collect(),
            Usage::Set(inner) => inner.values(size.min(3)).into_iter().take(4).powerset().map(Value::set).collect(),
        }
    }

    fn draw(&self, size: usize, random: &mut fastrand::Rng) -> Option<Value> {
        let Usage::Set(inner) = self else { return random.choice(self.values(size + 1)) };
        let mut members = inner.values(size);
        let count = |member: &Value| if let Value::Set(items) = member { items.len() } else { usize::MAX / 2 };
        match random.u8(..3) {
            0 => members.retain(|_| random.bool()),
            // These are the majorities, if its members are sets.
            _ => members.retain(|member| 2 * count(member) > size.min(3)),
        }
        Some(Value::set(members))
    }
}

/// The smallest first. No two agree on all the `relevant` constants.
pub(crate) fn small_instances(
    declarations: &Arc<Declarations>,
    assumptions: &Branch,
    usages: &[Usage],
    relevant: &[usize],
) -> Vec<Instance> {
    let mut random = fastrand::Rng::with_seed(0);
    let mut seen = OrderedSet::default();
    let mut instances = Vec::new();
    for size in 0..=LARGEST_SIZE {
        let mut evaluator = Evaluator::new(declarations, size as i64);
        let mut of_size = Vec::new();
        for _ in 0..DRAWS_OF_EACH_SIZE {
            evaluator.fuel = FUEL_OF_A_DRAW;
            if draw(&mut evaluator, assumptions, usages, &mut random).is_some() {
                let key = relevant.iter().map(|constant| evaluator.constants[*constant].clone()).collect_vec();
                if seen.insert(key) {
                    of_size.push(evaluator.constants.clone());
                }
            }
            if of_size.len() == KEPT_OF_EACH_SIZE || (relevant.is_empty() && !seen.is_empty()) {
                break;
            }
        }
        of_size.sort_by_key(|instance| instance.iter().flatten().map(Value::weight).sum::<usize>());
        instances.extend(of_size);
    }
    instances
}

/// Subsets and functions are too many to list.
fn random_member(evaluator: &mut Evaluator, set: &Expr, random: &mut fastrand::Rng) -> Option<Value> {
    match (set.unfolded().op(), set.unfolded().args()) {
        (Op::Subsets, [whole]) => {
            let chance = random.u8(1..=4);
            let members = evaluator.members(whole).ok()?.items;
            Some(Value::set(members.iter().filter(|_| random.u8(..4) < chance).cloned()))
        }
        (Op::Functions, [domain, range]) => {
            let keys = evaluator.members(domain).ok()?.complete(domain).ok()?;
            let pairs = keys.iter().map(|key| Some((key.clone(), random_member(evaluator, range, random)?)));
            Some(Value::function(pairs.collect::<Option<Vec<_>>>()?))
        }
        _ => random.choice(&*evaluator.members(set).ok()?.items).cloned(),
    }
}

/// Gives the constants values at random, unless an assumption rules those out.
fn draw(evaluator: &mut Evaluator, assumptions: &Branch, usages: &[Usage], random: &mut fastrand::Rng) -> Option<()> {
    for item in &assumptions.items {
        let (slot, value) = match item {
            Item::Assign(slot, value) => (slot, evaluator.value(value).ok()?),
            Item::Choose(slot, set) => (slot, random_member(evaluator, set, random)?),
            Item::Any(slot @ Slot::Constant(index)) => {
                (slot, usages.get(*index)?.draw(evaluator.sample_size as usize, random)?)
            }
            Item::Guard(formula) if evaluator.holds(formula).ok()? => continue,
            _ => return None,
        };
        *evaluator.slot(*slot) = Some(value);
    }
    Some(())
}
