//! The syntax tree of an Ivy file.

use std::rc::Rc;

use induct_logic::Span;

use crate::Method;
use crate::syntax::expr::{Binder, Expr};
use crate::syntax::name::Name;

/// The names by which a file asks that its inductive invariant be found for it.
pub(crate) const MODEL_CHECKERS: [&str; 2] = ["mc", "vmt"];

pub(crate) type Declarations = Vec<Rc<Declaration>>;

pub(crate) struct Declaration {
    pub span: Span,
    pub kind: Kind,
}

/// A name with its parameters and its sort, as far as they are written.
#[derive(Clone)]
pub(crate) struct Head {
    pub name: Name,
    pub params: Vec<Binder>,
    pub sort: Option<Name>,
}

pub(crate) enum Kind {
    Type {
        name: Name,
        finite: bool,
        shape: Shape,
        variant_of: Option<Name>,
    },
    Symbol(Head, SymbolRole),
    Definition(Box<Definition>),
    Claim(Claim),
    /// A formula with parameters, which `instantiate` makes an axiom of.
    Template(Head, Expr),
    Macro(Head, Statement),
    /// A proof apart from its claim.
    Proof(Name, Tactic),
    Action(Name, Routine),
    /// Code to run before, after or as another action.
    Monitor(Position, Name, Routine),
    Mixin {
        position: Position,
        mixer: Name,
        mixee: Name,
    },
    Module {
        name: Name,
        params: Vec<Binder>,
        body: Declarations,
    },
    Object {
        name: Name,
        params: Vec<Binder>,
        /// Whether it begins with `...`, and so adds to an object that is declared already.
        continues: bool,
        body: Declarations,
    },
    Instance(Instance),
    AutoInstance(Instance),
    Section(Section, Declarations),
    Include(Name),
    Isolate {
        name: Name,
        trusted: bool,
        verified: Vec<Name>,
        present: Vec<Name>,
    },
    Export(Name),
    Import(Name),
    Private(Name),
    Delegate(Name, Option<Name>),
    Alias(Name, Name),
    Interpret(Name, Interpretation),
    Update(Update),
    /// `attribute object.method = ...`. With no object, it is for the one in which it stands.
    Method(Option<Name>, Method),
    Native,
    /// Bears on testing, code generation or the solver's settings, and not on what is proved.
    Inert,
    /// Stands beside the monitors that a scenario becomes, which assume that each call is expected.
    Scenario,
}

pub(crate) enum Shape {
    Opaque,
    Enumerated(Vec<Name>),
    Struct(Vec<Head>),
}

impl Shape {
    /// The names of the values or of the fields.
    pub fn members(&self) -> Vec<&Name> {
        match self {
            Shape::Opaque => Vec::new(),
            Shape::Enumerated(values) => values.iter().collect(),
            Shape::Struct(fields) => fields.iter().map(|field| &field.name).collect(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum SymbolRole {
    Plain,
    Destructor,
    Constructor,
}

pub(crate) struct Definition {
    pub label: Option<Name>,
    pub head: Head,
    pub body: Definiens,
    pub declares: bool,
    pub explicit: bool,
    pub proof: Option<Tactic>,
}

pub(crate) enum Definiens {
    Term(Expr),
    /// `some X. condition [in value [else otherwise]]`.
    Choice {
        binder: Binder,
        condition: Box<Expr>,
        value: Option<Box<Expr>>,
        otherwise: Option<Box<Expr>>,
    },
    Native,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Axiom,
    Property,
    Invariant,
    Init,
    /// Marked as false on purpose, so neither checked nor assumed.
    Unprovable,
    TemporalAxiom,
    TemporalProperty,
}

impl Role {
    /// Whether it is about runs, and not about states.
    pub fn is_temporal(self) -> bool {
        matches!(self, Role::TemporalAxiom | Role::TemporalProperty)
    }
}

pub(crate) struct Claim {
    pub role: Role,
    pub judgement: Judgement,
    pub named: Option<Head>,
    pub proof: Option<Tactic>,
}

/// A formula, perhaps under premises.
#[derive(Clone)]
pub(crate) struct Judgement {
    pub label: Option<Name>,
    pub explicit: bool,
    /// `None` for a plain formula, which unlike a schema is given to the solver.
    pub premises: Option<Vec<Premise>>,
    pub conclusion: Expr,
}

#[derive(Clone)]
pub(crate) enum Premise {
    Sort(Name),
    Symbol(Head),
    Fresh(Head),
    Fact(Judgement),
    /// What we cannot apply, though it does no harm to declare it.
    Unsupported(Span),
}

#[derive(Clone)]
pub(crate) struct Tactic {
    pub span: Span,
    pub kind: TacticKind,
}

#[derive(Clone)]
pub(crate) struct Citation {
    pub name: Name,
    /// Pairs of a new name and an old one.
    pub renaming: Vec<Vec<(Name, Name)>>,
    pub matches: Vec<(Head, Expr)>,
}

#[derive(Clone)]
pub(crate) enum TacticKind {
    Sequence(Vec<Tactic>),
    Apply(Citation),
    Instantiate {
        label: Option<Name>,
        citation: Citation,
        keeps_original: bool,
    },
    Witness(Vec<(Head, Expr)>),
    Let(Vec<(Head, Expr)>),
    Unfold(Option<Name>, Vec<Citation>),
    Forget(Vec<Name>),
    Cut {
        lemma: Box<Judgement>,
        named: Option<Head>,
        proof: Option<Box<Tactic>>,
    },
    Cases(Expr, Box<[Tactic; 2]>),
    Focus(Name, Box<Tactic>),
    Defer,
    Skolemize,
    /// `function f(X) = body`.
    Define(Vec<(Head, Expr)>),
    /// Splits a temporal goal by the values that terms have when it fails.
    Time(TimeTactic, Vec<(Head, Expr)>),
    /// Reduces a temporal goal to invariants.
    Reduce(Reducer, Hints),
    /// Drops the goal unproved.
    Sorry,
    /// One that we do not have, by its name.
    Other(String),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum TimeTactic {
    /// `tempcase`.
    Cases,
    /// `tempind`.
    Induction,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reducer {
    /// `l2s`.
    Monitor,
    /// `l2s_auto` to `l2s_auto5`, from 1.
    Tasks(u8),
    Ranking,
    Invariance,
    /// It stands in where a property has no proof.
    Missing,
}

/// What follows a reducer's `with`.
#[derive(Clone, Default)]
pub(crate) struct Hints {
    /// Each with its place.
    pub definitions: Vec<(Span, Head, Expr)>,
    /// Each with its place and its label.
    pub invariants: Vec<(Span, Option<Name>, Expr)>,
}

impl Tactic {
    /// Whether it is, or is a sequence with, a tactic that passes `test`.
    fn includes(&self, test: &impl Fn(&TacticKind) -> bool) -> bool {
        match &self.kind {
            TacticKind::Sequence(steps) => steps.iter().any(|step| step.includes(test)),
            kind => test(kind),
        }
    }

    pub fn calls_model_checker(&self) -> bool {
        self.includes(&|kind| matches!(kind, TacticKind::Other(name) if MODEL_CHECKERS.contains(&name.as_str())))
    }

    pub fn admits(&self) -> bool {
        self.includes(&|kind| matches!(kind, TacticKind::Sorry))
    }
}

pub(crate) struct Routine {
    pub params: Vec<Binder>,
    /// The parameter that method notation fills.
    pub receiver: usize,
    pub returns: Vec<Binder>,
    pub body: Statement,
    /// False for an action that is only declared.
    pub has_body: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Position {
    Before,
    After,
    Implement,
}

#[derive(Clone)]
pub(crate) struct Instance {
    pub prefix: Option<Head>,
    pub module: Name,
    pub args: Vec<Name>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Section {
    Specification,
    Implementation,
    Private,
    Global,
    Common,
}

pub(crate) enum Interpretation {
    Theory(Name),
    Range(Name, Name),
    Enumerated(Vec<Name>),
    Native,
}

/// `update defined from sources`, with what holds after each kind of assignment to a source.
pub(crate) struct Update {
    pub defined: Vec<Name>,
    pub sources: Vec<Name>,
    pub rules: Vec<(Statement, Expr)>,
}

#[derive(Clone)]
pub(crate) struct Statement {
    pub span: Span,
    pub kind: StatementKind,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Check {
    Assert,
    Require,
    Ensure,
    /// A loop's `invariant` or `decreases`.
    Loop,
}

#[derive(Clone)]
pub(crate) enum StatementKind {
    Block(Vec<Statement>),
    Assume(Expr),
    Assert {
        check: Check,
        label: Option<Name>,
        formula: Expr,
        proof: Option<Tactic>,
    },
    /// With no value, any.
    Assign(Expr, Option<Expr>),
    /// `object.field := value`, on a binary relation. With no value, the field is cleared.
    SetField(Expr, Name, Option<Expr>),
    Call(Vec<Expr>, Expr),
    Var(Head, Option<Expr>),
    If(Condition, Box<Statement>, Option<Box<Statement>>),
    While {
        condition: Condition,
        invariants: Vec<Statement>,
        decreases: Option<Expr>,
        body: Box<Statement>,
    },
    Instantiate(Name, Vec<Name>),
    Crash,
    Native,
    Unprovable,
}

#[derive(Clone)]
pub(crate) enum Condition {
    Formula(Expr),
    Any,
    /// The flag is set for `minimizing` and clear for `maximizing`.
    Some(Vec<Binder>, Expr, Option<(bool, Expr)>),
}
