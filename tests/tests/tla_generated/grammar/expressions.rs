//! Random expressions of a type. Most partial operations get a guard, and some do not.

use fastrand::Rng;
use itertools::Itertools;

use super::types::{SHAPES, Type, range, set_of, type_of_field};
use crate::render::expr_text;
use crate::syntax::{
    Binder, Bound, Definition, Expr, apply, bind, call, conditional, infix, int, name, prefix, string,
};
use crate::value::Value;

/// Something that an expression may use.
#[derive(Clone)]
pub struct Known {
    pub expr: Expr,
    pub of_type: Type,
    /// A set that it is in.
    pub set: Option<Expr>,
}

pub struct Grammar {
    pub rng: Rng,
    pub known: Vec<Known>,
    /// The operators of one argument, with the types of that and of the result.
    pub operators: Vec<(String, Type, Type)>,
    /// Whether the module has a constant `Q`, a set of subsets of `S`.
    pub has_quorums: bool,
    names: usize,
}

impl Grammar {
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), known: Vec::new(), operators: Vec::new(), has_quorums: false, names: 0 }
    }

    pub fn one_in(&mut self, count: u8) -> bool {
        self.rng.u8(..count) == 0
    }

    pub fn pick<T, const N: usize>(&mut self, choices: [T; N]) -> T {
        self.rng.choice(choices).unwrap()
    }

    pub fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    pub fn knowing<T>(
        &mut self,
        expr: Expr,
        of_type: &Type,
        set: Option<&Expr>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.known.push(Known { expr, of_type: of_type.clone(), set: set.cloned() });
        let result = work(self);
        self.known.pop();
        result
    }

    /// Mostly the type of something that is at hand, or of a part of it.
    pub fn relevant_type(&mut self) -> Type {
        if self.known.is_empty() || self.one_in(5) {
            return Type::random(&mut self.rng, 1);
        }
        let mut found = self.rng.choice(&self.known).unwrap().of_type.clone();
        while self.rng.bool() {
            found = match found {
                Type::Set(part) | Type::Sequence(part) | Type::Map(_, part, _) | Type::Maybe(part) => *part,
                Type::Pair(first, second) | Type::Record(first, second) => *self.pick([first, second]),
                other => other,
            };
        }
        found
    }

    /// Gives `body` a member of `set`, at times through the pattern of a tuple.
    pub fn binding(
        &mut self,
        binder: Binder,
        set: Expr,
        member: &Type,
        body: impl FnOnce(&mut Self, Expr) -> Expr,
    ) -> Expr {
        if let (Type::Pair(first, second), true) = (member, self.rng.bool()) {
            let names = vec![self.fresh("l"), self.fresh("r")];
            let [left, right] = [name(&names[0]), name(&names[1])];
            let pair = Expr::Tuple(vec![left.clone(), right.clone()]);
            let body = self.knowing(left, first, None, |it| it.knowing(right, second, None, |it| body(it, pair)));
            let bounds = match (&set, binder) {
                (
                    Expr::Infix(one, "\\X", other),
                    Binder::Forall | Binder::Exists | Binder::Image | Binder::Function,
                ) => {
                    let bound = |(name, set): (String, &Expr)| Bound { names: vec![name], set: set.clone() };
                    names.into_iter().zip([&**one, &**other]).map(bound).collect()
                }
                _ => vec![Bound { names, set }],
            };
            return Expr::Bind(binder, bounds, body.into());
        }
        let own = self.fresh("i");
        let body = self.knowing(name(&own), member, Some(&set), |it| body(it, name(&own)));
        bind(binder, &own, set, body)
    }

    /// A finite set and the type of its members, often the domain of a function that is at hand.
    pub fn some_set(&mut self, depth: usize) -> (Expr, Type) {
        let domains = self.known.iter().filter_map(|known| match &known.of_type {
            Type::Map(key, _, Some(domain)) => Some((domain.clone(), (**key).clone())),
            Type::Map(key, _, None) => Some((prefix("DOMAIN", known.expr.clone()), (**key).clone())),
            Type::Sequence(_) => Some((range(1, call("Len", [known.expr.clone()])), Type::Int)),
            Type::Set(member) => Some((known.expr.clone(), (**member).clone())),
            _ => None,
        });
        let domains = domains.collect_vec();
        if !domains.is_empty() && !self.one_in(3) {
            return self.rng.choice(domains).unwrap();
        }
        let member = if self.rng.bool() { Type::scalar(&mut self.rng) } else { self.relevant_type() };
        (self.expr(&set_of(member.clone()), depth), member)
    }

    fn guarded(&mut self, guard: Expr, partial: Expr, of_type: &Type) -> Expr {
        if self.one_in(12) { partial } else { conditional(guard, partial, self.literal(of_type, 0)) }
    }

    /// At depth 0 it takes no part of anything, for which it could need another key.
    fn expr_or_leaf(&mut self, wanted: &Type, depth: usize) -> Expr {
        let leaves = self.known.iter().filter(|known| known.of_type == *wanted).map(|known| known.expr.clone());
        match self.rng.choice(leaves.collect_vec()) {
            _ if depth > 0 => self.expr(wanted, depth),
            Some(leaf) if !self.one_in(3) => leaf,
            _ => self.literal(wanted, 0),
        }
    }

    /// A key for a function, and whether it is known to be in the domain.
    fn key(&mut self, function: &Expr, key: &Type, domain: Option<&Expr>, depth: usize) -> (Expr, bool) {
        let domains = [
            domain.cloned(),
            Some(prefix("DOMAIN", function.clone())),
            Some(range(1, call("Len", [function.clone()]))),
        ];
        let members =
            self.known.iter().filter(|known| known.set.is_some() && domains.contains(&known.set)).collect_vec();
        match self.rng.choice(members).map(|known| known.expr.clone()) {
            Some(member) if !self.one_in(6) => (member, true),
            _ => (self.expr_or_leaf(key, depth), false),
        }
    }

    /// `whole`, or a part of it, as a value of the `wanted` type.
    fn part(&mut self, whole: Expr, of_type: &Type, wanted: &Type, depth: usize) -> Option<Expr> {
        if of_type == wanted {
            return Some(whole);
        }
        let within = |key: &Expr| infix(key.clone(), "\\in", prefix("DOMAIN", whole.clone()));
        let (guard, part, inner) = match (of_type, wanted) {
            (Type::Map(key, ..), Type::Set(member)) if key == member => return Some(prefix("DOMAIN", whole)),
            (Type::Sequence(_), Type::Int) if self.rng.bool() => return Some(call("Len", [whole])),
            (Type::Set(_), Type::Int) if self.one_in(3) => return Some(call("Cardinality", [whole])),
            (Type::Maybe(some), _) => (Some(infix(whole.clone(), "#", name("Nil"))), whole, (**some).clone()),
            (Type::Pair(first, second), _) | (Type::Record(first, second), _) => {
                let (index, field, inner) = self.pick([(1, "p", first), (2, "q", second)]);
                let key = if matches!(of_type, Type::Pair(..)) { int(index) } else { string(field) };
                (None, apply(whole, key), (**inner).clone())
            }
            (Type::Message, Type::Text) => return Some(apply(whole, string("kind"))),
            (Type::Message, Type::Int | Type::Node) => {
                let (field, kind) = if *wanted == Type::Int { ("n", "a") } else { ("who", "b") };
                let is_of_kind = infix(apply(whole.clone(), string("kind")), "=", string(kind));
                let guard = self.pick([is_of_kind, within(&string(field))]);
                (Some(guard), apply(whole, string(field)), wanted.clone())
            }
            (Type::Sequence(item), _) if self.rng.bool() => {
                (Some(self.is_not_empty(&whole)), call("Head", [whole]), (**item).clone())
            }
            (Type::Sequence(item), _) => {
                let (index, is_within) = self.key(&whole, &Type::Int, None, depth.checked_sub(1)?);
                ((!is_within).then(|| within(&index)), apply(whole, index), (**item).clone())
            }
            (Type::Map(key, value, domain), _) => {
                let (key, is_within) = self.key(&whole, key, domain.as_ref(), depth.checked_sub(1)?);
                ((!is_within).then(|| within(&key)), apply(whole, key), (**value).clone())
            }
            _ => return None,
        };
        let part = self.part(part, &inner, wanted, depth)?;
        Some(if let Some(guard) = guard { self.guarded(guard, part, wanted) } else { part })
    }

    fn is_not_empty(&mut self, sequence: &Expr) -> Expr {
        let length = call("Len", [sequence.clone()]);
        self.pick([infix(sequence.clone(), "#", Expr::Tuple(Vec::new())), infix(length, ">", int(0))])
    }

    pub fn expr(&mut self, wanted: &Type, depth: usize) -> Expr {
        if depth == 0 || self.one_in(if *wanted == Type::Bool { 6 } else { 3 }) {
            for _ in 0..self.known.len().min(4) {
                let known = self.rng.choice(&self.known).unwrap().clone();
                if let Some(part) = self.part(known.expr, &known.of_type, wanted, depth.max(1)) {
                    return part;
                }
            }
            if depth == 0 {
                return self.literal(wanted, 0);
            }
        }
        if self.one_in(5) {
            return self.of_any_type(wanted, depth - 1);
        }
        self.operation(wanted, depth - 1).unwrap_or_else(|| self.literal(wanted, depth - 1))
    }

    pub fn formula(&mut self, depth: usize) -> Expr {
        self.expr(&Type::Bool, depth)
    }

    /// At depth 0 it asks for no expression of the same type.
    pub fn literal(&mut self, wanted: &Type, depth: usize) -> Expr {
        let part =
            |it: &mut Self, of_type: &Type| if depth == 0 { it.literal(of_type, 0) } else { it.expr(of_type, depth) };
        let several = |it: &mut Self, of_type: &Type| (0..it.rng.u8(..3)).map(|_| part(it, of_type)).collect();
        match wanted {
            Type::Bool => Expr::Literal(Value::Bool(self.rng.bool())),
            Type::Int => self.pick([int(-1), int(0), int(0), int(1), int(1), int(2), int(3), name("N"), name("N")]),
            Type::Text => string(self.pick(["a", "a", "b", "c"])),
            Type::Node => name("c"),
            Type::Maybe(_) if self.one_in(3) => name("Nil"),
            Type::Maybe(some) => self.expr(some, depth),
            Type::Set(member) if self.has_quorums && **member == set_of(Type::Node) => name("Q"),
            Type::Set(member) if self.rng.bool() => member.set(true, &mut self.rng).unwrap_or(Expr::Set(Vec::new())),
            Type::Set(member) => Expr::Set(several(self, member)),
            Type::Map(_, value, Some(Expr::Set(_))) if self.rng.bool() => {
                Expr::Record(vec![("b", part(self, value)), ("a", part(self, value))])
            }
            Type::Map(key, value, domain) => {
                let domain = domain.clone().unwrap_or_else(|| part(self, &Type::Set(key.clone())));
                self.binding(Binder::Function, domain, key, |it, _| part(it, value))
            }
            Type::Pair(first, second) => Expr::Tuple(vec![part(self, first), part(self, second)]),
            Type::Record(p, q) => Expr::Record(vec![("q", part(self, q)), ("p", part(self, p))]),
            Type::Message => {
                let (kind, fields) = self.pick(SHAPES);
                let fields = fields.iter().map(|field| (*field, part(self, &type_of_field(field))));
                Expr::Record([("kind", string(kind))].into_iter().chain(fields).collect())
            }
            Type::Sequence(item) => Expr::Tuple(several(self, item)),
        }
    }

    fn of_any_type(&mut self, wanted: &Type, depth: usize) -> Expr {
        let operators = self.operators.iter().filter(|(.., result)| result == wanted).cloned().collect_vec();
        match self.rng.u8(..12) {
            0..3 => conditional(self.formula(depth), self.expr(wanted, depth), self.expr(wanted, depth)),
            3 | 4 => self.case(depth, |it| it.expr(wanted, depth)),
            5 => {
                let (own, of_type) = (self.fresh("d"), self.relevant_type());
                let body = self.expr(&of_type, depth);
                let rest = self.knowing(name(&own), &of_type, None, |it| it.expr(wanted, depth));
                Expr::Let(Definition { name: own, parameters: Vec::new(), body }.into(), rest.into())
            }
            6 | 7 => {
                let set = self.expr(&set_of(wanted.clone()), depth);
                let choice = self.binding(Binder::Choose, set, wanted, |it, _| it.formula(depth));
                let Expr::Bind(_, bounds, test) = choice.clone() else { unreachable!() };
                self.guarded(Expr::Bind(Binder::Exists, bounds, test), choice, wanted)
            }
            8 => {
                let own = self.fresh("v");
                let body = self.knowing(name(&own), wanted, None, |it| it.expr(wanted, depth));
                call("Twice", [Expr::Lambda(own, body.into()), self.expr(wanted, depth)])
            }
            9 if !operators.is_empty() => {
                let (operator, argument, _) = self.rng.choice(operators).unwrap();
                call(&operator, [self.expr(&argument, depth)])
            }
            _ => {
                let inner = Box::new(wanted.clone());
                let keyed = Type::Map(Type::Int.into(), inner.clone(), self.pick([None, Some(range(1, name("N")))]));
                let of_type = self.pick([keyed, Type::Sequence(inner.clone()), Type::Record(inner.clone(), inner)]);
                let whole = self.expr(&of_type, depth);
                self.part(whole, &of_type, wanted, 1).unwrap_or_else(|| self.literal(wanted, 0))
            }
        }
    }

    /// Mostly its arms exclude each other.
    pub fn case(&mut self, depth: usize, mut result: impl FnMut(&mut Self) -> Expr) -> Expr {
        let subject = self.expr(&Type::Int, depth);
        let tests = match self.rng.u8(..4) {
            0 => [self.formula(depth), self.formula(depth)],
            1 => [infix(subject.clone(), "<", int(1)), infix(subject, ">", int(0))],
            _ => [infix(subject.clone(), "=", int(0)), infix(subject, "=", int(1))],
        };
        let arms = tests.into_iter().map(|test| (test, result(self))).collect();
        Expr::Case(arms, (!self.one_in(8)).then(|| result(self).into()))
    }

    fn operation(&mut self, wanted: &Type, depth: usize) -> Option<Expr> {
        let binary =
            |it: &mut Self, of_type: &Type, sign| infix(it.expr(of_type, depth), sign, it.expr(of_type, depth));
        Some(match (wanted, self.rng.u8(..12)) {
            (Type::Bool, _) => self.compound_formula(depth),
            (Type::Int, 0..3) => binary(self, wanted, "+"),
            (Type::Int, 3 | 4) => binary(self, wanted, "-"),
            (Type::Int, 5) => {
                let operand = self.expr(wanted, depth);
                self.pick([
                    infix(int(2), "*", operand.clone()),
                    prefix("-", operand.clone()),
                    infix(operand, "^", int(2)),
                ])
            }
            (Type::Int, 6..9) => {
                let divisor = self.pick([int(2), int(3), name("N"), infix(name("N"), "+", int(1))]);
                let result = infix(self.expr(wanted, depth), self.pick(["%", "%", "\\div"]), divisor.clone());
                if divisor == name("N") { self.guarded(infix(divisor, ">", int(0)), result, wanted) } else { result }
            }
            (Type::Int, 9 | 10) => call("Cardinality", [self.some_set(depth).0]),
            (Type::Set(member), 0 | 1) => {
                infix(self.expr(wanted, depth), "\\cup", Expr::Set(vec![self.expr(member, depth)]))
            }
            (Type::Set(_), 2..5) => {
                let sign = self.pick(["\\cup", "\\cap", "\\"]);
                binary(self, wanted, sign)
            }
            (Type::Set(member), 5 | 6) => {
                let base = self.expr(wanted, depth);
                self.binding(Binder::Filter, base, member, |it, _| it.formula(depth))
            }
            (Type::Set(member), 7) => {
                let (base, of_type) = self.some_set(depth);
                self.binding(Binder::Image, base, &of_type, |it, _| it.expr(member, depth))
            }
            (Type::Set(_), 8) => prefix("UNION", self.expr(&set_of(wanted.clone()), depth)),
            (Type::Set(member), 9 | 10) => match &**member {
                Type::Int => binary(self, member, ".."),
                Type::Set(_) => prefix("SUBSET", self.expr(member, depth)),
                Type::Pair(first, second) => infix(
                    self.expr(&Type::Set(first.clone()), depth),
                    "\\X",
                    self.expr(&Type::Set(second.clone()), depth),
                ),
                Type::Map(_, value, Some(domain)) => {
                    Expr::Functions(domain.clone().into(), self.expr(&Type::Set(value.clone()), depth).into())
                }
                _ => return None,
            },
            (Type::Map(key, value, None), 0..3) => {
                let pair = infix(self.expr(key, depth), ":>", self.expr(value, depth));
                let rest = self.expr(wanted, depth);
                if self.rng.bool() { infix(pair, "@@", rest) } else { infix(rest, "@@", pair) }
            }
            (Type::Sequence(item), 0..4) => call("Append", [self.expr(wanted, depth), self.expr(item, depth)]),
            (Type::Sequence(_), 4 | 5) => {
                let whole = self.expr(wanted, depth);
                let guard = self.is_not_empty(&whole);
                self.guarded(guard, call("Tail", [whole]), wanted)
            }
            (Type::Sequence(_), 6) => binary(self, wanted, "\\o"),
            (Type::Sequence(_), 7) => {
                let (whole, last) = (self.expr(wanted, depth), self.expr(&Type::Int, 0));
                let guard = infix(last.clone(), "<=", call("Len", [whole.clone()]));
                let first = self.pick([int(1), int(2)]);
                self.guarded(guard, call("SubSeq", [whole, first, last]), wanted)
            }
            (Type::Sequence(item), 8) => {
                let domain = range(1, self.expr(&Type::Int, depth));
                self.binding(Binder::Function, domain, &Type::Int, |it, _| it.expr(item, depth))
            }
            (Type::Map(..) | Type::Pair(..) | Type::Record(..) | Type::Message | Type::Sequence(_), ..10) => {
                let function = self.expr(wanted, depth);
                self.except(function, wanted, depth)?
            }
            _ => return None,
        })
    }

    pub fn except(&mut self, function: Expr, of_type: &Type, depth: usize) -> Option<Expr> {
        // An outer `@` would mean another thing in here.
        let outer = self.known.clone();
        self.known.retain(|known| !known.set.iter().chain([&known.expr]).any(|it| expr_text(it).contains('@')));
        let clauses = (0..self.pick([1, 1, 2])).map(|_| self.clause(&function, of_type, depth)).collect::<Option<_>>();
        self.known = outer;
        Some(Expr::Except(function.into(), clauses?))
    }

    fn clause(&mut self, function: &Expr, of_type: &Type, depth: usize) -> Option<(Vec<Expr>, Expr)> {
        let (key, part) = match of_type {
            Type::Map(key, value, domain) => (self.key(function, key, domain.as_ref(), depth).0, (**value).clone()),
            Type::Sequence(item) => (self.key(function, &Type::Int, None, depth).0, (**item).clone()),
            Type::Pair(first, second) => self.pick([(int(1), (**first).clone()), (int(2), (**second).clone())]),
            Type::Record(p, q) => self.pick([(string("p"), (**p).clone()), (string("q"), (**q).clone())]),
            Type::Message => self.pick([(string("n"), Type::Int), (string("who"), Type::Node)]),
            _ => return None,
        };
        if let (false, Some((path, value))) =
            (self.one_in(3), self.clause(&apply(function.clone(), key.clone()), &part, depth))
        {
            return Some(([vec![key], path].concat(), value));
        }
        let value = self.knowing(name("@"), &part, None, |it| it.expr(&part, depth));
        let is_counter = part == Type::Int && self.rng.bool();
        Some((vec![key], if is_counter { infix(name("@"), "+", value) } else { value }))
    }

    pub fn compound_formula(&mut self, depth: usize) -> Expr {
        let of_type = self.relevant_type();
        let sets = set_of(of_type.clone());
        match self.rng.u8(..20) {
            0..4 if depth > 0 => {
                infix(self.formula(depth), self.pick(["/\\", "\\/", "=>", "=>", "<=>"]), self.formula(depth))
            }
            4 => prefix("~", self.formula(depth)),
            5..9 if depth > 0 => {
                let (set, member) = self.some_set(depth);
                let binder = self.pick([Binder::Forall, Binder::Forall, Binder::Exists]);
                self.binding(binder, set, &member, |it, _| it.formula(depth))
            }
            9..12 => {
                infix(self.expr(&Type::Int, depth), self.pick(["<", "<=", ">", ">="]), self.expr(&Type::Int, depth))
            }
            12 | 13 => infix(self.expr(&of_type, depth), self.pick(["\\in", "\\notin"]), self.expr(&sets, depth)),
            14 => infix(self.expr(&sets, depth), "\\subseteq", self.expr(&sets, depth)),
            15 => {
                let all = of_type.set(false, &mut self.rng).unwrap_or(Expr::Set(Vec::new()));
                infix(self.expr(&of_type, depth), "\\in", all)
            }
            16 => {
                let count = call("Cardinality", [self.some_set(depth).0]);
                let bound = int(self.rng.i64(0..3));
                let sign = self.pick(["<", "<=", "=", ">", ">="]);
                if self.rng.bool() { infix(count, sign, bound) } else { infix(bound, sign, count) }
            }
            _ => infix(self.expr(&of_type, depth), self.pick(["=", "#"]), self.expr(&of_type, depth)),
        }
    }
}
