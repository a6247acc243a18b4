//! Expressions with every definition unfolded and every prime pushed down to a variable.
//!
//! They are shared, so an expression is a graph and may be far larger as a tree. Each binder binds one variable.

use std::sync::Arc;

use induct_logic::{Diagnostic, Span};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Something that a behaviour gives a value to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Slot {
    Constant(usize),
    Now(usize),
    Next(usize),
}

/// A bound variable. Two are the same if their numbers are.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Binder {
    pub id: u32,
    pub name: Arc<str>,
}

/// What a binder does. Its arguments are the set and the body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binding {
    Forall,
    Exists,
    Choose,
    Filter,
    Image,
    Function,
}

/// The use of a definition, by which actions and conjectures are named.
#[derive(Debug)]
pub(crate) struct Call {
    pub name: String,
    pub arguments: Vec<(String, Expr)>,
    /// The whole definition.
    pub definition: Span,
}

impl PartialEq for Call {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Op {
    Bool(bool),
    Number(i64),
    Text(Arc<str>),
    /// A model value of a `.cfg`.
    Model(Arc<str>),
    Slot(Slot),
    Bound(Binder),
    /// A constant that takes arguments.
    Operator(usize),
    /// Its argument, which is the body of this definition.
    Named(Arc<Call>),
    Bind(Binding, Binder),
    /// The range of a binder that names no set.
    Anything,
    /// A function, an argument, and the new value, in which the binder is `@`.
    Except(Binder),
    /// Conditions and results in turn.
    Case,
    /// The names are sorted.
    Record(Arc<[Arc<str>]>),
    Records(Arc<[Arc<str>]>),
    Not,
    And,
    Or,
    Implies,
    Equivalent,
    If,
    Equal,
    In,
    Included,
    Union,
    Intersection,
    Difference,
    Subsets,
    BigUnion,
    Set,
    Product,
    Functions,
    Domain,
    Apply,
    Tuple,
    Nat,
    Int,
    Strings,
    Range,
    Less,
    LessEq,
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
    Power,
    Sequences,
    Length,
    Tail,
    Append,
    Concatenate,
    Slice,
    /// A sequence, and one of truth values that says which items stay.
    Select,
    Cardinality,
    IsFinite,
    /// `[A]_v`. Its arguments are `A` and `UNCHANGED v`, as are those of the next three.
    StepOrStutter,
    StepThatChanges,
    WeakFairness,
    StrongFairness,
    Enabled,
    Always,
    Eventually,
    /// It is refused only if a claim needs it.
    Unsupported(Arc<Diagnostic>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    Constant,
    State,
    Action,
    Temporal,
}

#[derive(Debug)]
struct Node {
    op: Op,
    args: Vec<Expr>,
    span: Span,
    level: Level,
    reads: Vec<Slot>,
    free: Vec<u32>,
    depth: usize,
    unsupported: Option<Arc<Diagnostic>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Expr(Arc<Node>);

impl Op {
    /// Whether its value is a set that may be too large to list.
    pub fn makes_set(&self) -> bool {
        use Op::*;
        matches!(self, Anything | Nat | Int | Strings | Range | Union | Intersection | Difference | BigUnion)
            || matches!(self, Subsets | Product | Records(_) | Functions | Sequences)
            || matches!(self, Bind(Binding::Filter | Binding::Image, _))
    }

    /// The variable that it binds in its last argument.
    pub fn binder(&self) -> Option<&Binder> {
        match self {
            Op::Bind(_, binder) | Op::Except(binder) => Some(binder),
            _ => None,
        }
    }
}

impl Expr {
    pub fn new(op: Op, args: Vec<Expr>, span: &Span) -> Self {
        let mut reads = args.iter().flat_map(Expr::reads).copied().collect_vec();
        let mut free = Vec::new();
        for (position, arg) in args.iter().enumerate() {
            let bound = if position + 1 == args.len() { op.binder().map(|binder| binder.id) } else { None };
            free.extend(arg.0.free.iter().filter(|id| Some(**id) != bound));
        }
        let mut level = args.iter().map(Expr::level).max().unwrap_or(Level::Constant);
        let mut unsupported = args.iter().find_map(|arg| arg.0.unsupported.clone());
        match &op {
            Op::Slot(slot) => {
                reads.push(*slot);
                level = match slot {
                    Slot::Constant(_) => Level::Constant,
                    Slot::Now(_) => Level::State,
                    Slot::Next(_) => Level::Action,
                };
            }
            Op::Bound(binder) => free.push(binder.id),
            Op::Enabled => {
                reads.retain(|slot| !matches!(slot, Slot::Next(_)));
                level = Level::State;
            }
            Op::Always | Op::Eventually | Op::WeakFairness | Op::StrongFairness => level = Level::Temporal,
            Op::Unsupported(diagnostic) => unsupported = Some(diagnostic.clone()),
            _ => {}
        }
        reads.sort_unstable();
        reads.dedup();
        free.sort_unstable();
        free.dedup();
        let depth = args.iter().map(Expr::depth).max().unwrap_or(0) + 1;
        Self(Arc::new(Node { op, args, span: span.clone(), level, reads, free, depth, unsupported }))
    }

    /// An operation on `args`, placed where this expression is.
    pub fn beside(&self, op: Op, args: impl Into<Vec<Expr>>) -> Self {
        Self::new(op, args.into(), self.span())
    }

    pub fn negated(&self) -> Self {
        self.beside(Op::Not, [self.clone()])
    }

    pub fn op(&self) -> &Op {
        &self.0.op
    }

    pub fn args(&self) -> &[Expr] {
        &self.0.args
    }

    pub fn span(&self) -> &Span {
        &self.0.span
    }

    pub fn level(&self) -> Level {
        self.0.level
    }

    pub fn depth(&self) -> usize {
        self.0.depth
    }

    /// The constants and variables in it, in order.
    pub fn reads(&self) -> &[Slot] {
        &self.0.reads
    }

    pub fn is_closed(&self) -> bool {
        self.0.free.is_empty()
    }

    pub fn uses(&self, binder: &Binder) -> bool {
        self.0.free.contains(&binder.id)
    }

    /// The first part of it that we cannot check.
    pub fn unsupported(&self) -> Option<&Diagnostic> {
        self.0.unsupported.as_deref()
    }

    /// The same for all copies of one node, for as long as one of them lives.
    pub fn identity(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    /// Without the names of the definitions around it.
    pub fn unfolded(&self) -> &Expr {
        if matches!(self.op(), Op::Named(_)) { self.args()[0].unfolded() } else { self }
    }

    pub fn call(&self) -> Option<&Call> {
        if let Op::Named(call) = self.op() { Some(call) } else { None }
    }

    /// Formulas whose conjunction is this one. Each keeps its name unless it is a conjunction too.
    pub fn conjuncts(&self) -> Vec<Expr> {
        match self.unfolded().op() {
            Op::And => self.unfolded().args().iter().flat_map(Expr::conjuncts).collect(),
            _ => vec![self.clone()],
        }
    }

    /// Whether the two are alike but for the names of definitions.
    pub fn is_same(&self, other: &Expr) -> bool {
        let this = self.unfolded();
        let that = other.unfolded();
        this.identity() == that.identity()
            || (this.op() == that.op()
                && this.args().len() == that.args().len()
                && this.args().iter().zip(that.args()).all(|(one, other)| one.is_same(other)))
    }

    /// Replaces the nodes for which `replace` gives something. It is called once for each, outermost first.
    pub fn rewritten(&self, replace: &impl Fn(&Expr) -> Option<Expr>) -> Expr {
        self.rewritten_once(replace, &mut FxHashMap::default())
    }

    fn rewritten_once(&self, replace: &impl Fn(&Expr) -> Option<Expr>, done: &mut FxHashMap<usize, Expr>) -> Expr {
        if let Some(known) = done.get(&self.identity()) {
            return known.clone();
        }
        let result = replace(self).unwrap_or_else(|| {
            let args = self.args().iter().map(|arg| arg.rewritten_once(replace, done)).collect_vec();
            self.beside(self.op().clone(), args)
        });
        done.insert(self.identity(), result.clone());
        result
    }

    /// The same expression in the next state. It must have no prime.
    pub fn primed(&self) -> Expr {
        self.rewritten(&|expr| match expr.op() {
            _ if expr.level() == Level::Constant => Some(expr.clone()),
            Op::Slot(Slot::Now(variable)) => Some(expr.beside(Op::Slot(Slot::Next(*variable)), [])),
            Op::Enabled => {
                let error = Diagnostic::unsupported(expr.span(), "`ENABLED` under a prime").help("write its guard out");
                let next = expr.reads().iter().filter_map(|slot| match slot {
                    Slot::Now(variable) => Some(expr.beside(Op::Slot(Slot::Next(*variable)), [])),
                    _ => None,
                });
                Some(expr.beside(Op::Unsupported(Arc::new(error)), next.collect_vec()))
            }
            _ => None,
        })
    }

    /// With `value` for a bound variable. No binder in it may bind a variable that is free in `value`.
    pub fn with(&self, binder: &Binder, value: &Expr) -> Expr {
        self.rewritten(&|expr| match expr.op() {
            _ if !expr.uses(binder) => Some(expr.clone()),
            Op::Bound(_) => Some(value.clone()),
            _ => None,
        })
    }

    /// `UNCHANGED` of it, as one equation for each item of a tuple.
    pub fn unchanged(&self) -> Expr {
        match self.unfolded().op() {
            Op::Tuple => self.beside(Op::And, self.unfolded().args().iter().map(Expr::unchanged).collect_vec()),
            _ => self.beside(Op::Equal, [self.primed(), self.clone()]),
        }
    }

    /// Calls `see` once on each node.
    pub fn visit(&self, see: &mut impl FnMut(&Expr)) {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending = vec![self];
        while let Some(expr) = pending.pop() {
            if seen.insert(expr.identity()) {
                see(expr);
                pending.extend(expr.args().iter().rev());
            }
        }
    }
}

/// The constants and variables of the module that is checked.
#[derive(Clone, Debug, Default)]
pub(crate) struct Declarations {
    pub constants: Vec<Declared>,
    pub variables: Vec<Declared>,
}

#[derive(Clone, Debug)]
pub(crate) struct Declared {
    pub name: String,
    pub span: Span,
    pub arity: usize,
}

impl Declarations {
    pub fn of(&self, slot: Slot) -> &Declared {
        match slot {
            Slot::Constant(index) => &self.constants[index],
            Slot::Now(index) | Slot::Next(index) => &self.variables[index],
        }
    }
}
