//! Small systems over one sort, in a form of the tests' own.

/// The number of arguments of each relation. The last is rigid.
pub type Arities = &'static [usize];

#[derive(Clone, Copy)]
pub enum Node {
    /// A variable or parameter, by the depth at which it is bound.
    Bound(usize),
    /// The system's one mutable constant.
    Pointer,
}

#[derive(Clone)]
pub enum Formula {
    Constant(bool),
    Holds(usize, Vec<Node>),
    Equal(Node, Node),
    Not(Box<Formula>),
    Join(Connective, Box<[Formula; 2]>),
    Forall(Box<Formula>),
    Exists(Box<Formula>),
    AtLeast(usize, Box<Formula>),
    /// Fewer satisfy the first than the second.
    Fewer(Box<[Formula; 2]>),
    /// The step binds two variables.
    Closure(Box<Formula>, Node, Node),
}

#[derive(Clone, Copy)]
pub enum Connective {
    And,
    Or,
    Implies,
    Iff,
}

#[derive(Clone)]
pub enum Update {
    /// An argument that is `None` binds a variable, which ranges over all nodes. With no value, any is taken.
    Relation(usize, Vec<Option<Node>>, Option<Formula>),
    Pointer(Option<Node>),
}

#[derive(Clone)]
pub enum Statement {
    Assume(Formula),
    Assert(Formula),
    /// All at once, and each to a different symbol.
    Updates(Vec<Update>),
    /// With no condition, either branch is taken.
    If(Option<Formula>, Vec<Statement>, Vec<Statement>),
    /// Binds a node that satisfies the formula, or takes the second branch if there is none.
    IfSome(Formula, Vec<Statement>, Vec<Statement>),
    /// Binds any node.
    Local(Vec<Statement>),
    /// Calls the system's helper.
    Call(Node),
}

pub struct Action {
    pub params: usize,
    pub body: Vec<Statement>,
}

pub struct System {
    pub is_ivy: bool,
    pub arities: Arities,
    pub has_pointer: bool,
    /// It speaks of the rigid relation only.
    pub axiom: Formula,
    /// Each gives a relation a value that depends on nothing mutable.
    pub init: Vec<Update>,
    /// It takes one node.
    pub helper: Vec<Statement>,
    pub actions: Vec<Action>,
    pub invariants: Vec<Formula>,
}
