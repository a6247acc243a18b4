//! The value of an expression, by the definitions of TLA+.
//!
//! TLA+ leaves open what `CHOOSE` picks and what `f[x]` is outside the domain, and a theorem must hold however that is
//! settled. Each *world* settles it in one way, so here every expression has a value. World 0 picks as TLC does.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use itertools::Itertools;

use crate::syntax::{Binder, Bound, Constants, Expr, Module};
use crate::value::{Value, map, model, set, text, tuple};

/// No larger set is listed, and no larger number is computed with.
const MAX_MEMBERS: usize = 64;
const MAX_NUMBER: i64 = 10_000;
/// The members that one evaluator may go through in all.
const FUEL: usize = 10_000;

enum Meaning<'m> {
    Value(Value),
    /// An argument or a definition. It is evaluated where it is used, so a prime reaches it.
    Operator(&'m [String], &'m Expr, Scope<'m>),
}

#[derive(Clone, Default)]
pub struct Scope<'m>(Option<Rc<(&'m str, Meaning<'m>, Scope<'m>)>>);

impl<'m> Scope<'m> {
    fn with(&self, name: &'m str, meaning: Meaning<'m>) -> Self {
        Scope(Some(Rc::new((name.trim_end_matches("(_)"), meaning, self.clone()))))
    }

    fn get(&self, name: &str) -> Option<&Meaning<'m>> {
        let mut links = std::iter::successors(self.0.as_deref(), |(.., rest)| rest.0.as_deref());
        links.find(|(own, ..)| *own == name).map(|(_, meaning, _)| meaning)
    }

    /// What a use of a definition, or a `LET`, stands for.
    pub fn unfold(&self, expr: &'m Expr) -> Option<(&'m Expr, Scope<'m>)> {
        match expr {
            Expr::Let(it, body) => {
                Some((body, self.with(&it.name, Meaning::Operator(&it.parameters, &it.body, self.clone()))))
            }
            Expr::Name(name, arguments) => {
                let Meaning::Operator(parameters, body, outer) = self.get(name)? else { return None };
                let mut inside = outer.clone();
                for (parameter, argument) in parameters.iter().zip_eq(arguments) {
                    let meaning = match argument {
                        Expr::Lambda(name, body) => Meaning::Operator(std::slice::from_ref(name), body, self.clone()),
                        _ => Meaning::Operator(&[], argument, self.clone()),
                    };
                    inside = inside.with(parameter, meaning);
                }
                Some((body, inside))
            }
            _ => None,
        }
    }
}

/// A value for each variable, or for those that have one so far.
pub type State = Vec<Option<Value>>;

/// Where an expression is evaluated.
#[derive(Clone, Copy)]
pub struct Step<'s> {
    pub now: &'s State,
    pub next: &'s State,
}

pub struct Evaluator<'m> {
    pub module: &'m Module,
    pub scope: Scope<'m>,
    world: u64,
    spent: Cell<usize>,
    /// Whether an unspecified value has been met, at which TLC would stop with an error.
    pub met_unspecified: Cell<bool>,
    /// Whether a `CHOOSE` has had candidates that TLC may order otherwise.
    pub met_ambiguity: Cell<bool>,
    /// Whether a set or a number has been too large. Then no result means anything.
    pub gave_up: Cell<bool>,
}

impl<'m> Evaluator<'m> {
    pub fn new(module: &'m Module, constants: &'m Constants, world: u64) -> Self {
        let mut scope = Scope::default();
        for (name, value) in constants {
            scope = scope.with(name, Meaning::Value(value.clone()));
        }
        for it in &module.definitions {
            scope = scope.with(&it.name, Meaning::Operator(&it.parameters, &it.body, scope.clone()));
        }
        let unset = || Cell::new(false);
        Self {
            module,
            scope,
            world,
            spent: Cell::new(0),
            met_unspecified: unset(),
            met_ambiguity: unset(),
            gave_up: unset(),
        }
    }

    fn dice(&self, of: impl Hash) -> usize {
        let mut hasher = DefaultHasher::new();
        (self.world, of).hash(&mut hasher);
        hasher.finish() as usize
    }

    /// Some function of what it is `of`.
    fn unspecified(&self, of: impl Hash) -> Value {
        self.met_unspecified.set(true);
        let numbers = [-1, 0, 1, 7].map(Value::Int);
        let others = [Value::Bool(false), Value::Bool(true), text("c"), model("stranger"), set([]), tuple([])];
        [&numbers[..], &others].concat()[self.dice(of) % 10].clone()
    }

    fn too_large(&self) -> Value {
        self.gave_up.set(true);
        set([])
    }

    pub fn holds(&self, formula: &'m Expr, scope: &Scope<'m>, step: Step) -> bool {
        match self.value(formula, scope, step) {
            Value::Bool(truth) => truth,
            _ => {
                self.met_unspecified.set(true);
                false
            }
        }
    }

    fn as_set(&self, value: Value) -> Rc<BTreeSet<Value>> {
        match value {
            Value::Set(members) => members,
            other => Rc::new([self.unspecified(("members", other))].into()),
        }
    }

    pub fn members(&self, expr: &'m Expr, scope: &Scope<'m>, step: Step) -> Rc<BTreeSet<Value>> {
        let members = self.as_set(if self.gave_up.get() { set([]) } else { self.value(expr, scope, step) });
        self.spent.set(self.spent.get() + members.len());
        if self.spent.get() > FUEL { self.as_set(self.too_large()) } else { members }
    }

    fn as_map(&self, value: Value) -> Rc<BTreeMap<Value, Value>> {
        match value {
            Value::Map(pairs) => pairs,
            other => Rc::new([(self.unspecified(("domain", &other)), self.unspecified(("range", &other)))].into()),
        }
    }

    /// Each way to give the names values: the member that it stands for, and the scope with them.
    pub fn bindings(&self, bounds: &'m [Bound], scope: &Scope<'m>, step: Step) -> Vec<(Value, Scope<'m>)> {
        let sets = bounds.iter().map(|bound| self.members(&bound.set, scope, step).iter().cloned().collect_vec());
        let mut all = Vec::new();
        'ways: for members in sets.multi_cartesian_product() {
            let mut inside = scope.clone();
            for (Bound { names, .. }, member) in bounds.iter().zip(&members) {
                let parts = if names.len() == 1 { Some(vec![member.clone()]) } else { member.items() };
                let Some(parts) = parts.filter(|parts| parts.len() == names.len()) else {
                    self.met_unspecified.set(true);
                    continue 'ways;
                };
                inside = names.iter().zip(parts).fold(inside, |it, (name, part)| it.with(name, Meaning::Value(part)));
            }
            all.push((if members.len() == 1 { members[0].clone() } else { tuple(members) }, inside));
        }
        all
    }

    /// The arm of a `CASE` that is taken, if any is true.
    pub fn arm(&self, case: &'m Expr, scope: &Scope<'m>, step: Step) -> Option<&'m Expr> {
        let Expr::Case(arms, other) = case else { return None };
        let open =
            arms.iter().filter(|(test, _)| self.holds(test, scope, step)).map(|(_, result)| result).collect_vec();
        if self.world.is_multiple_of(2) { open.first() } else { open.last() }.copied().or(other.as_deref())
    }

    pub fn value(&self, expr: &'m Expr, scope: &Scope<'m>, step: Step) -> Value {
        if let Some((body, inside)) = scope.unfold(expr) {
            return self.value(body, &inside, step);
        }
        let value = |expr| self.value(expr, scope, step);
        let holds = |formula| self.holds(formula, scope, step);
        let listed = |expr| self.members(expr, scope, step).iter().cloned().collect_vec();
        match expr {
            Expr::Literal(literal) => literal.clone(),
            Expr::Name(name, arguments) => match (scope.get(name), self.variable(name)) {
                (Some(Meaning::Value(known)), _) => known.clone(),
                (_, Some(variable)) => step.now[variable].clone().expect("a variable is read before it has a value"),
                _ if name == "vars" => tuple(step.now.iter().flatten().cloned()),
                _ => self.standard(name, arguments.iter().map(value).collect()),
            },
            Expr::Prime(operand) => self.value(operand, scope, Step { now: step.next, ..step }),
            Expr::Prefix("~", operand) => Value::Bool(!holds(operand)),
            Expr::Prefix("UNCHANGED", it) => {
                Value::Bool(self.value(it, scope, Step { now: step.next, ..step }) == value(it))
            }
            Expr::Prefix("-", operand) => self.operation(Value::Int(0), "-", value(operand)),
            Expr::Prefix(sign, operand) => self.standard(sign, vec![value(operand)]),
            Expr::Infix(left, sign, right) => match *sign {
                "/\\" => Value::Bool(holds(left) && holds(right)),
                // In an action, TLC looks at both sides.
                "\\/" => Value::Bool(holds(left) | holds(right)),
                "=>" => Value::Bool(!holds(left) || holds(right)),
                "<=>" => Value::Bool(holds(left) == holds(right)),
                "\\in" => Value::Bool(self.contains(right, &value(left), scope, step)),
                "\\notin" => Value::Bool(!self.contains(right, &value(left), scope, step)),
                "\\subseteq" => Value::Bool(listed(left).iter().all(|it| self.contains(right, it, scope, step))),
                _ => self.operation(value(left), sign, value(right)),
            },
            Expr::List("/\\", items) => Value::Bool(items.iter().all(holds)),
            Expr::List(_, items) => Value::Bool(items.iter().filter(|item| holds(item)).count() > 0),
            Expr::If(parts) => value(&parts[if holds(&parts[0]) { 1 } else { 2 }]),
            Expr::Case(..) => self.arm(expr, scope, step).map_or_else(|| self.choose(Vec::new()), value),
            Expr::Bind(binder, bounds, body) => self.bound(*binder, self.bindings(bounds, scope, step), body, step),
            Expr::Set(members) => set(members.iter().map(value)),
            Expr::Tuple(items) => tuple(items.iter().map(value)),
            Expr::Record(fields) => map(fields.iter().map(|(name, field)| (text(name), value(field)))),
            Expr::Records(fields) => self.product(fields.iter().map(|(name, it)| (text(name), listed(it))).collect()),
            Expr::Functions(domain, range) => {
                let range = listed(range);
                self.product(listed(domain).into_iter().map(|key| (key, range.clone())).collect())
            }
            Expr::Apply(function, key) => self.at(value(function), value(key)),
            Expr::Except(function, clauses) => {
                clauses.iter().fold(value(function), |old, (path, new)| self.except(old, path, new, scope, step))
            }
            Expr::Let(..) | Expr::Lambda(..) => unreachable!(),
        }
    }

    pub fn variable(&self, name: &str) -> Option<usize> {
        self.module.variables.iter().position(|own| *own == name)
    }

    /// The body is evaluated everywhere, since TLC may go through the set in another order.
    fn bound(&self, binder: Binder, bindings: Vec<(Value, Scope<'m>)>, body: &'m Expr, step: Step) -> Value {
        let count = bindings.len();
        let results = || bindings.iter().map(|(member, inside)| (member.clone(), self.value(body, inside, step)));
        let passing = || bindings.iter().filter(|(_, inside)| self.holds(body, inside, step)).map(|it| it.0.clone());
        match binder {
            Binder::Forall => Value::Bool(passing().count() == count),
            Binder::Exists => Value::Bool(passing().count() > 0),
            Binder::Choose => self.choose(passing().collect()),
            Binder::Filter => set(passing()),
            Binder::Image => set(results().map(|(_, result)| result)),
            Binder::Function => map(results()),
        }
    }

    fn choose(&self, candidates: Vec<Value>) -> Value {
        let is_plain =
            |it: &Value| matches!(it, Value::Int(_)) || matches!(it, Value::Model(name) if name.starts_with('n'));
        if candidates.len() > 1 && !candidates.iter().all(is_plain) {
            self.met_ambiguity.set(true);
        }
        match candidates.len() {
            0 => self.unspecified("CHOOSE"),
            _ if self.world == 0 => candidates[0].clone(),
            count => candidates[self.dice(&candidates) % count].clone(),
        }
    }

    fn at(&self, function: Value, key: Value) -> Value {
        self.as_map(function.clone()).get(&key).cloned().unwrap_or_else(|| self.unspecified((function, key)))
    }

    fn except(&self, old: Value, path: &'m [Expr], new: &'m Expr, scope: &Scope<'m>, step: Step) -> Value {
        let Some((key, rest)) = path.split_first() else {
            return self.value(new, &scope.with("@", Meaning::Value(old)), step);
        };
        let mut pairs = BTreeMap::clone(&self.as_map(old));
        if let Some(slot) = pairs.get_mut(&self.value(key, scope, step)) {
            *slot = self.except(slot.clone(), rest, new, scope, step);
        }
        map(pairs)
    }

    /// The functions that take each key to one of its values.
    fn product(&self, choices: Vec<(Value, Vec<Value>)>) -> Value {
        if choices.iter().fold(1, |count: usize, (_, values)| count.saturating_mul(values.len())) > MAX_MEMBERS {
            return self.too_large();
        }
        let (keys, values): (Vec<_>, Vec<_>) = choices.into_iter().unzip();
        set(values.into_iter().multi_cartesian_product().map(|values| map(keys.iter().cloned().zip(values))))
    }

    /// It lists no set that may be infinite.
    fn contains(&self, whole: &'m Expr, member: &Value, scope: &Scope<'m>, step: Step) -> bool {
        let contains = |whole, member: &Value| self.contains(whole, member, scope, step);
        let has_fields = |fields: Vec<(Value, &'m Expr)>| {
            matches!(member, Value::Map(pairs) if pairs.len() == fields.len()
                && fields.iter().all(|(key, set)| pairs.get(key).is_some_and(|field| contains(set, field))))
        };
        match whole {
            Expr::Name(name, _) if name == "Int" => matches!(member, Value::Int(_)),
            Expr::Name(name, _) if name == "Nat" => matches!(member, Value::Int(0..)),
            Expr::Name(name, _) if name == "STRING" => matches!(member, Value::Text(_)),
            Expr::Name(name, of) if name == "Seq" => {
                member.items().is_some_and(|items| items.iter().all(|item| contains(&of[0], item)))
            }
            Expr::Prefix("SUBSET", base) => self.as_set(member.clone()).iter().all(|it| contains(base, it)),
            Expr::Infix(left, "\\cup", right) => contains(left, member) | contains(right, member),
            Expr::Infix(left, "\\X", right) => has_fields(vec![(Value::Int(1), left), (Value::Int(2), right)]),
            Expr::Records(fields) => has_fields(fields.iter().map(|(name, set)| (text(name), set)).collect()),
            Expr::Functions(domain, range) => {
                has_fields(self.members(domain, scope, step).iter().map(|key| (key.clone(), &**range)).collect())
            }
            _ => self.members(whole, scope, step).contains(member),
        }
    }

    fn operation(&self, left: Value, sign: &str, right: Value) -> Value {
        let sets = || (self.as_set(left.clone()), self.as_set(right.clone()));
        let number = |result: i64| if result.abs() > MAX_NUMBER { self.too_large() } else { Value::Int(result) };
        match (&left, sign, &right) {
            (_, "=", _) => Value::Bool(left == right),
            (_, "#", _) => Value::Bool(left != right),
            (_, ":>", _) => map([(left, right)]),
            (_, "@@", _) => map([right, left].into_iter().flat_map(|it| BTreeMap::clone(&self.as_map(it)))),
            (_, "\\cup" | "\\cap" | "\\", _) => {
                let (one, other) = sets();
                let stays =
                    |it: &&Value| sign == "\\cup" || (one.contains(it) && other.contains(it) == (sign == "\\cap"));
                set(one.union(&other).filter(stays).cloned())
            }
            (_, "\\X", _) => {
                let factors = <[_; 2]>::from(sets()).map(|factor| factor.iter().cloned().collect());
                self.product((1..).map(Value::Int).zip(factors).collect())
            }
            (_, "\\o", _) if left.items().is_some() && right.items().is_some() => {
                tuple([left, right].iter().flat_map(Value::items).flatten())
            }
            (Value::Int(a), "<", Value::Int(b)) => Value::Bool(a < b),
            (Value::Int(a), "<=", Value::Int(b)) => Value::Bool(a <= b),
            (Value::Int(a), ">", Value::Int(b)) => Value::Bool(a > b),
            (Value::Int(a), ">=", Value::Int(b)) => Value::Bool(a >= b),
            (Value::Int(a), "+", Value::Int(b)) => number(a + b),
            (Value::Int(a), "-", Value::Int(b)) => number(a - b),
            (Value::Int(a), "*", Value::Int(b)) => number(a * b),
            (Value::Int(a), "^", Value::Int(2)) => number(a * a),
            (Value::Int(a), "\\div", Value::Int(b @ 1..)) => number(a.div_euclid(*b)),
            (Value::Int(a), "%", Value::Int(b @ 1..)) => number(a.rem_euclid(*b)),
            (Value::Int(a), "..", Value::Int(b)) if b - a > 20 => self.too_large(),
            (Value::Int(a), "..", Value::Int(b)) => set((*a..=*b).map(Value::Int)),
            _ => self.unspecified((left, sign, right)),
        }
    }

    fn standard(&self, name: &str, arguments: Vec<Value>) -> Value {
        let members = || self.as_set(arguments[0].clone());
        match (name, arguments.first().and_then(Value::items), &arguments[..]) {
            ("BOOLEAN", ..) => set([false, true].map(Value::Bool)),
            ("Cardinality", ..) => Value::Int(members().len() as i64),
            ("IsFiniteSet", ..) => Value::Bool(members().len() < usize::MAX),
            ("SUBSET", ..) if members().len() > MAX_MEMBERS.ilog2() as usize => self.too_large(),
            ("SUBSET", ..) => set(members().iter().cloned().powerset().map(set)),
            ("UNION", ..) => set(members().iter().flat_map(|part| BTreeSet::clone(&self.as_set(part.clone())))),
            ("DOMAIN", _, [function]) => set(self.as_map(function.clone()).keys().cloned()),
            ("Head", _, [sequence]) => self.at(sequence.clone(), Value::Int(1)),
            ("Len", Some(items), _) => Value::Int(items.len() as i64),
            ("Tail", Some(items), _) if !items.is_empty() => tuple(items[1..].to_vec()),
            ("Append", Some(items), [_, last]) => tuple(items.into_iter().chain([last.clone()])),
            ("SubSeq", Some(_), [_, Value::Int(first), Value::Int(last)]) if last - first > 20 => self.too_large(),
            ("SubSeq", Some(_), [sequence, Value::Int(first), Value::Int(last)]) => {
                tuple((*first..=*last).map(|index| self.at(sequence.clone(), Value::Int(index))))
            }
            ("Len" | "Tail" | "Append" | "SubSeq", ..) => self.unspecified((name, arguments)),
            _ => panic!("`{name}` has no meaning"),
        }
    }
}
