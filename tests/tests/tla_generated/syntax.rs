//! The modules of the grammar, as trees.

use crate::value::Value;

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Literal(Value),
    /// A name of any kind, with its arguments.
    Name(String, Vec<Expr>),
    Lambda(String, Box<Expr>),
    Prefix(&'static str, Box<Expr>),
    Infix(Box<Expr>, &'static str, Box<Expr>),
    /// A bulleted list of conjuncts or of disjuncts.
    List(&'static str, Vec<Expr>),
    Prime(Box<Expr>),
    If(Box<[Expr; 3]>),
    Case(Vec<(Expr, Expr)>, Option<Box<Expr>>),
    Let(Box<Definition>, Box<Expr>),
    Bind(Binder, Vec<Bound>, Box<Expr>),
    Set(Vec<Expr>),
    Tuple(Vec<Expr>),
    Record(Vec<(&'static str, Expr)>),
    Records(Vec<(&'static str, Expr)>),
    Functions(Box<Expr>, Box<Expr>),
    Apply(Box<Expr>, Box<Expr>),
    /// For each clause, its path and its new value.
    Except(Box<Expr>, Vec<(Vec<Expr>, Expr)>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binder {
    Forall,
    Exists,
    Choose,
    Filter,
    Image,
    Function,
}

/// Several names are the pattern of a tuple.
#[derive(Clone, Debug, PartialEq)]
pub struct Bound {
    pub names: Vec<String>,
    pub set: Expr,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    pub name: String,
    /// One that ends in `(_)` is an operator.
    pub parameters: Vec<String>,
    pub body: Expr,
}

/// What must hold in every state, or of every step that changes something.
#[derive(Clone, Debug)]
pub struct Claim {
    pub name: String,
    pub formula: Expr,
    pub is_about_steps: bool,
}

/// A value for each constant, and for `Nil`.
pub type Constants = Vec<(String, Value)>;

#[derive(Clone, Debug)]
pub struct Module {
    pub name: String,
    pub constants: Vec<&'static str>,
    /// Whether `Nil` is defined as `CHOOSE v : v \notin S`.
    pub chooses_nil: bool,
    pub assumptions: Vec<Expr>,
    pub variables: Vec<&'static str>,
    /// The last two are `Init` and `Next`.
    pub definitions: Vec<Definition>,
    pub claims: Vec<Claim>,
    /// Whether `check` finds the claims as theorems, and not in the `.cfg`.
    pub has_theorems: bool,
    /// The constants of the `.cfg`.
    pub configured: Constants,
}

pub fn name(name: &str) -> Expr {
    call(name, [])
}

pub fn call(name: &str, arguments: impl Into<Vec<Expr>>) -> Expr {
    Expr::Name(name.to_owned(), arguments.into())
}

pub fn int(number: i64) -> Expr {
    Expr::Literal(Value::Int(number))
}

pub fn string(text: &str) -> Expr {
    Expr::Literal(crate::value::text(text))
}

pub fn prefix(sign: &'static str, operand: Expr) -> Expr {
    Expr::Prefix(sign, operand.into())
}

pub fn infix(left: Expr, sign: &'static str, right: Expr) -> Expr {
    Expr::Infix(left.into(), sign, right.into())
}

pub fn prime(operand: Expr) -> Expr {
    Expr::Prime(operand.into())
}

pub fn apply(function: Expr, argument: Expr) -> Expr {
    Expr::Apply(function.into(), argument.into())
}

pub fn conditional(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    Expr::If([condition, then, otherwise].into())
}

pub fn bind(binder: Binder, name: &str, set: Expr, body: Expr) -> Expr {
    Expr::Bind(binder, vec![Bound { names: vec![name.to_owned()], set }], body.into())
}
