//! The syntax tree. An operator that is a sign is named by its kind, as in `op:plus`, whichever way it is spelt.

use std::sync::Arc;

use induct_logic::Span;

use crate::expr::{Binding, Op};

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

impl Name {
    /// As the user wrote it.
    pub fn shown(&self) -> &str {
        self.span.text().unwrap_or(&self.text)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub name: Name,
    pub arity: usize,
}

#[derive(Debug)]
pub(crate) struct Module {
    pub name: Name,
    pub extends: Vec<Name>,
    pub units: Vec<Unit>,
}

#[derive(Debug)]
pub(crate) enum Unit {
    Constants(Vec<Parameter>),
    Variables(Vec<Name>),
    Recursive(Vec<Parameter>),
    Definition(Arc<Definition>),
    Instance(Instance),
    Local(Box<Unit>),
    Assumption(Option<Name>, Node),
    Theorem(Theorem),
    Module(Arc<Module>),
}

#[derive(Debug)]
pub(crate) struct Definition {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub body: Body,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum Body {
    Expression(Node),
    /// `f[x \in S] == e`, in which `e` may use `f`.
    Function(Node),
    Instance(Instance),
}

#[derive(Debug)]
pub(crate) struct Instance {
    pub module: Name,
    pub substitutions: Vec<(Name, Node)>,
}

#[derive(Debug)]
pub(crate) struct Theorem {
    pub name: Option<Name>,
    pub statement: Node,
    /// From the keyword to the end of the statement.
    pub span: Span,
    /// The names that its proof shows to hold at first or after a step.
    pub hints: Vec<String>,
    /// Every name in its proof.
    pub mentions: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub kind: Arc<Kind>,
    pub span: Span,
}

/// One or more variables of a binder. Without a set they range over everything.
#[derive(Debug)]
pub(crate) struct Bound {
    pub names: Vec<Name>,
    pub is_tuple: bool,
    pub set: Option<Node>,
}

#[derive(Debug)]
pub(crate) struct Segment {
    pub name: Name,
    pub arguments: Vec<Node>,
}

#[derive(Debug)]
pub(crate) enum Kind {
    /// An operation that cannot be redefined, and whose arguments are plain expressions.
    Form(Op, Vec<Node>),
    /// A name with its arguments, after the instances that lead to it.
    Path(Vec<Segment>),
    /// A part of a definition, as in `Inv!2`, with the names that its path begins with.
    Part(Vec<Segment>),
    Prime(Node),
    Unchanged(Node),
    LeadsTo(Node, Node),
    /// `[A]_v`, `<<A>>_v` or fairness, with the action and the subscript.
    Subscripted(Op, Node, Node),
    Lambda(Vec<Name>, Node),
    Bind(Binding, Vec<Bound>, Node),
    /// The function, and for each clause its path and its new value.
    Except(Node, Vec<(Vec<Node>, Node)>),
    At,
    /// The arms, and the result of `OTHER`.
    Case(Vec<(Node, Node)>, Option<Node>),
    Let(Vec<Unit>, Node),
    Label(Name, Node),
    /// `ASSUME a PROVE b`. Unlike those of `=>`, its sides may be of any levels.
    Sequent(Node, Node),
    /// `ASSUME NEW x \in S PROVE ...`, for the one declaration, or `NEW` of an operator.
    New(Parameter, Option<Node>, Node),
    /// `NEW VARIABLE x`, `NEW ACTION A` and the like.
    NewOfHigherLevel(Parameter, Node),
    /// What it is, and what to write instead.
    Unsupported(&'static str, &'static str),
}
