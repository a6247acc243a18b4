//! Symbolic values, and the state of the encoder that works on them.

use std::rc::Rc;
use std::sync::Arc;

use induct_logic::{Diagnostic, Op, OrderedSet, Sort, Span, Symbol, Term, Var};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::layout::Place;
use super::shape::{Key, Labels, Shape};
use super::signature::Signature;
use super::truth::Truth;
use crate::expr::{Binder, Declarations, Expr, Slot};

const FUEL: usize = 3_000_000;
const MAX_DEPTH: usize = 2_000;

/// Where it is `defined`, exactly one case applies. Elsewhere it is unspecified, and may be anything.
#[derive(Clone)]
pub(crate) struct Value {
    pub defined: Term,
    pub cases: Vec<(Term, Data)>,
}

#[derive(Clone)]
pub(crate) enum Data {
    Scalar(Term),
    Compound(Labels, Vec<Value>),
    Set(Set),
    Function(Function),
    Sequence(Sequence),
}

/// Gives a value for an argument in the domain. For any other, what it gives means nothing.
pub(crate) type Lookup<A> = Rc<dyn Fn(&mut Encoder, &A) -> Value>;

#[derive(Clone)]
pub(crate) struct Function {
    pub domain: Set,
    pub at: Lookup<Value>,
}

/// A window on the integers: the items are at the positions above `start`, up to `end`. `Tail` moves the window, so
/// that no item has to move.
#[derive(Clone)]
pub(crate) struct Sequence {
    pub start: Term,
    pub end: Term,
    pub at: Lookup<Term>,
}

pub(crate) type Set = Rc<SetKind>;

pub(crate) enum SetKind {
    Unspecified,
    Anything,
    Strings,
    Listed(Vec<Value>),
    /// The integers within the bounds.
    Numbers(Option<Term>, Option<Term>),
    /// For each key, which of its placeholders are members; and whether the set is finite.
    Described(Vec<(Key, Term)>, Truth),
    OfAtom(Term),
    Union(Set, Set),
    Intersection(Set, Set),
    Difference(Set, Set),
    /// The first where the formula holds, and the second elsewhere.
    Choice(Term, Set, Set),
    Filter(Set, Lambda),
    Image(Set, Lambda),
    BigUnion(Set),
    Compounds(Labels, Vec<Set>),
    Subsets(Set),
    Functions(Set, Set),
    Sequences(Set),
}

/// Some members of a set: the `value`, for those values of the variables at which the `condition` holds.
pub(crate) struct Member {
    pub vars: Vec<Var>,
    pub condition: Truth,
    pub value: Value,
}

/// The values of the bound variables.
#[derive(Clone, Default)]
pub(crate) struct Env(Option<Rc<(u32, Value, Env)>>);

impl Env {
    pub fn with(&self, binder: &Binder, value: &Value) -> Env {
        Env(Some(Rc::new((binder.id, value.clone(), self.clone()))))
    }

    pub fn get(&self, binder: &Binder) -> Option<&Value> {
        let mut links = std::iter::successors(self.0.as_deref(), |(.., rest)| rest.0.as_deref());
        links.find(|(id, ..)| *id == binder.id).map(|(_, value, _)| value)
    }
}

#[derive(Clone)]
pub(crate) struct Lambda {
    pub binder: Binder,
    pub body: Expr,
    pub env: Env,
}

impl Value {
    pub fn unspecified() -> Self {
        Self { defined: Term::bool(false), cases: Vec::new() }
    }

    pub fn of(data: Data) -> Self {
        Self { defined: Term::bool(true), cases: vec![(Term::bool(true), data)] }
    }

    pub fn scalar(term: Term) -> Self {
        Self::of(Data::Scalar(term))
    }

    pub fn set(set: SetKind) -> Self {
        Self::of(Data::Set(Rc::new(set)))
    }

    pub fn only_where(self, defined: &Term) -> Self {
        let parts = self.defined.conjuncts().into_iter().chain(defined.conjuncts());
        let defined = Term::and(parts.unique());
        if defined.as_bool() == Some(false) { Self::unspecified() } else { Self { defined, ..self } }
    }

    /// What it is, if it is always specified and of one kind.
    pub fn plain(&self) -> Option<&Data> {
        match &self.cases[..] {
            [(_, only)] if self.defined.as_bool() == Some(true) => Some(only),
            _ => None,
        }
    }
}

/// Symbols that stand for a function of a set: what `CHOOSE` picks from it, or its cardinality.
#[derive(Clone, Debug)]
pub(crate) struct Ghost {
    pub place: Place,
    pub shape: Shape,
    /// What the set depends on. The symbols take these as arguments.
    pub params: Vec<Var>,
    /// The set, as in [`SetKind::Described`].
    pub members: Vec<(Key, Term)>,
    /// For a cardinality, where the set is finite.
    pub finite: Option<Term>,
    /// What is true of it.
    pub law: Term,
    /// Whether its law alone gives its value.
    pub is_known: bool,
}

impl Ghost {
    pub fn symbols(&self) -> Vec<Symbol> {
        self.place.leaves(&self.shape).into_iter().map(|leaf| leaf.symbol).collect()
    }
}

pub(crate) struct Encoder {
    pub declarations: Arc<Declarations>,
    pub signature: Signature,
    /// The strings of the module, which an atom may be.
    pub strings: Sort,
    pub slots: FxHashMap<Slot, Value>,
    /// What is true wherever the result of the present work is used.
    pub known: Vec<Term>,
    pub ghosts: Vec<Ghost>,
    /// Laws that say which atoms are finite sets.
    pub finite_parts: OrderedSet<Term>,
    /// The value of each `CHOOSE` that depends on constants only.
    pub choices: FxHashMap<usize, (Expr, Value)>,
    /// The first thing that could not be encoded. Work goes on with an unspecified value in its place.
    pub error: Option<Diagnostic>,
    /// The innermost expression that is being worked on.
    pub place: Span,
    names: usize,
    fuel: usize,
    depth: usize,
}

impl Encoder {
    pub fn new(declarations: &Arc<Declarations>, signature: Signature, strings: &Sort, place: &Span) -> Self {
        Self {
            declarations: declarations.clone(),
            signature,
            strings: strings.clone(),
            slots: FxHashMap::default(),
            known: Vec::new(),
            ghosts: Vec::new(),
            finite_parts: OrderedSet::default(),
            choices: FxHashMap::default(),
            error: None,
            place: place.clone(),
            names: 0,
            fuel: FUEL,
            depth: 0,
        }
    }

    pub fn refuel(&mut self) {
        self.fuel = FUEL;
    }

    pub fn refuse(&mut self, what: &str, advice: &str) {
        self.error.get_or_insert_with(|| Diagnostic::unsupported(&self.place, what).help(advice));
    }

    /// Does `work`, unless there has been too much.
    pub fn within_limits<T>(&mut self, otherwise: impl FnOnce() -> T, work: impl FnOnce(&mut Self) -> T) -> T {
        if self.fuel == 0 || self.depth > MAX_DEPTH {
            self.refuse("an expression that unfolds to so large a formula", "split it up");
            return otherwise();
        }
        self.fuel -= 1;
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// A name that nothing else has.
    pub fn fresh_name(&mut self, name: &str) -> String {
        self.names += 1;
        format!("{name}#{}", self.names)
    }

    pub fn fresh_vars(&mut self, name: &str, sorts: &[Sort]) -> Vec<Var> {
        sorts.iter().map(|sort| Var::new(self.fresh_name(name), sort)).collect()
    }

    /// Does `work`, whose result will be used only where `fact` holds.
    pub fn knowing<T>(&mut self, fact: &Term, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.known.len();
        self.learn(fact);
        let result = work(self);
        self.known.truncate(outer);
        result
    }

    pub fn learn(&mut self, fact: &Term) {
        let mut parts = Vec::new();
        fact.signed_disjuncts(false, &mut parts);
        self.known.extend(parts.into_iter().map(|(part, sign)| part.signed(!sign)).filter(|it| it.error().is_none()));
    }

    /// Without the conjuncts that are known.
    pub fn simplified(&self, formula: &Term) -> Term {
        let parts = if *formula.op() == Op::And { formula.args() } else { std::slice::from_ref(formula) };
        if parts.iter().any(|part| self.known.contains(&part.negated())) {
            return Term::bool(false);
        }
        Term::and(parts.iter().filter(|part| !self.known.contains(part)).cloned())
    }
}
