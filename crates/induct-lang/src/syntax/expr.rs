//! Expressions as they are written.

use induct_logic::Span;

use super::name::Name;

/// A variable or parameter, with its sort if that is written.
#[derive(Clone, Debug)]
pub(crate) struct Binder {
    pub name: Name,
    pub sort: Option<Name>,
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Bool(bool),
    /// A name or numeral with its arguments. Ivy's `a(x).b(y)` is the name `a.b` with the arguments `x, y`.
    Apply(Name, Vec<Expr>),
    /// Ivy's method notation, on something that is not a name.
    Method(Box<Expr>, Name, Vec<Expr>),
    Not(Box<Expr>),
    /// Conjunction if the flag is set, else disjunction.
    Junction(bool, Vec<Expr>),
    /// Any other infix operator, by its spelling.
    Infix(&'static str, Box<[Expr; 2]>),
    /// Universal if the flag is set.
    Quantified(bool, Vec<Binder>, Box<Expr>),
    /// The condition, then the two branches.
    Ite(Box<[Expr; 3]>),
    Let(Binder, Box<[Expr; 2]>),
    Distinct(Vec<Expr>),
    New(Box<Expr>),
    /// mypyvy's prime, which moves the symbol alone and not its arguments.
    Primed(Name, Vec<Expr>),
    /// Ivy's `old`, which moves the symbol alone.
    Old(Box<Expr>),
    Ascribed(Box<Expr>, Name),
    Isa(Box<Expr>, Name),
    /// The step, then the two ends.
    Closure(Box<[Binder; 2]>, Box<[Expr; 3]>),
    Count(Binder, Box<Expr>),
    /// Ivy's `globally`, `whennext` and their like, by their spelling.
    Temporal(&'static str, Vec<Expr>),
    /// Ivy's `($name X. body)(args)`.
    NamedBinder(Name, Vec<Binder>, Box<Expr>, Vec<Expr>),
}
