//! The syntax tree of a mypyvy file.

use induct_logic::{Span, Strength};

use crate::syntax::expr::{Binder, Expr};
use crate::syntax::name::Name;

pub(super) struct Declaration {
    pub span: Span,
    pub kind: DeclarationKind,
}

pub(super) enum DeclarationKind {
    Sort {
        name: Name,
        finite: bool,
        values: Vec<Name>,
    },
    Symbol {
        name: Name,
        mutable: bool,
        domain: Vec<Name>,
        sort: Option<Name>,
        derived: Option<Expr>,
    },
    Claim(Claim),
    Definition(Definition),
    Layer(Name),
    Trace(Trace),
    Fair(Fair),
    Liveness(Liveness),
    /// A forward-backward proof, which mypyvy's `verify` does not read either.
    Fbii,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Axiom,
    Init,
    Invariant,
    Safety,
    Theorem { states: u32 },
}

pub(super) struct Claim {
    pub role: Role,
    pub label: Option<Name>,
    pub formula: Expr,
    pub uses: Vec<Name>,
}

pub(super) struct Definition {
    pub name: Name,
    pub states: u32,
    pub is_transition: bool,
    pub params: Vec<Binder>,
    pub modifies: Vec<Name>,
    pub body: Expr,
}

pub(super) struct Trace {
    pub label: Option<Name>,
    pub sat: bool,
    pub is_theorem: bool,
    pub params: Vec<Binder>,
    pub steps: Vec<Step>,
    pub uses: Vec<Name>,
}

pub(super) enum Step {
    AssertInit(Span),
    Assert(Expr),
    Any,
    Fire(Vec<Call>),
}

pub(super) struct Call {
    pub name: Name,
    /// Left out, all are arbitrary. So is each that is `*`.
    pub args: Option<Vec<Option<Expr>>>,
}

pub(super) struct Fair {
    pub strength: Strength,
    pub transition: Name,
    /// A name for each argument, or none for `*`. Left out, all are named.
    pub args: Option<Vec<Option<Name>>>,
    pub when: Option<Expr>,
}

pub(super) struct Liveness {
    pub name: Name,
    /// The declaration without its proof.
    pub head: Span,
    pub params: Vec<Binder>,
    pub trigger: Expr,
    pub goal: Expr,
    pub proof: Vec<(Span, Line)>,
    pub uses: Vec<Name>,
}

/// A line of the proof of a liveness claim.
pub(super) enum Line {
    While(Expr),
    Rank { value: Expr, within: Option<Expr> },
    Position { value: Expr, order: Order },
    Helpful { call: Call, when: Option<Expr> },
    Least { var: Binder, member: Expr, order: Order },
}

/// A relation with all its arguments but the last two.
pub(super) struct Order {
    pub name: Name,
    pub args: Vec<Expr>,
}
