//! Small systems with fairness and one claim, in a form of the tests' own, and their text.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;

pub const FLAGS: [&str; 2] = ["a", "b"];
pub const SETS: [&str; 2] = ["r", "s"];
/// The counter starts at no more than this, and is never set higher.
pub const MAX_COUNT: u8 = 2;

/// A name for a node. Each place has its own meaning for the three.
#[derive(Clone, Copy, PartialEq)]
pub enum Node {
    /// An action's first parameter, or the claim's.
    X,
    /// An action's second parameter, or the variable of a line of the proof.
    Y,
    /// The variable of a quantifier.
    Z,
}

#[derive(Clone)]
pub enum Formula {
    True,
    Flag(usize),
    In(usize, Node),
    Equal(Node, Node),
    CountIsZero,
    Not(Box<Formula>),
    And(Box<[Formula; 2]>),
    Or(Box<[Formula; 2]>),
    /// It binds [`Node::Z`].
    Exists(Box<Formula>),
}

#[derive(Clone)]
pub enum Update {
    Flag(usize, Formula),
    At(usize, Node, Formula),
    CountDown,
    CountReset,
}

#[derive(Clone)]
pub struct Action {
    pub params: usize,
    pub guard: Formula,
    /// All at once, and each to a different symbol.
    pub updates: Vec<Update>,
}

#[derive(Clone)]
pub struct Fairness {
    pub action: usize,
    pub is_strong: bool,
    /// For each parameter, whether each value of it is treated fairly.
    pub named: Vec<bool>,
    pub when: Option<Formula>,
}

#[derive(Clone)]
pub struct System {
    pub is_finite: bool,
    /// The initial value of each flag and then of each set, unless it may be any.
    pub init: [Option<bool>; 4],
    pub actions: Vec<Action>,
    pub fairness: Vec<Fairness>,
    pub trigger: Formula,
    pub goal: Formula,
    /// The truth of the claim does not depend on these, so they are only text.
    pub proof: Vec<String>,
}

impl System {
    pub fn weaken(&mut self) {
        for fairness in &mut self.fairness {
            fairness.is_strong = false;
        }
    }
}

impl Formula {
    pub fn negated(self) -> Formula {
        if let Formula::Not(inner) = self { *inner } else { Formula::Not(self.into()) }
    }
}

impl Update {
    pub fn symbol(&self) -> &'static str {
        match self {
            Update::Flag(flag, _) => FLAGS[*flag],
            Update::At(set, ..) => SETS[*set],
            Update::CountDown | Update::CountReset => "c",
        }
    }
}

impl Display for Node {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(["X", "Y", "Z"][*self as usize])
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Formula::True => write!(f, "true"),
            Formula::Flag(flag) => write!(f, "{}", FLAGS[*flag]),
            Formula::In(set, node) => write!(f, "{}({node})", SETS[*set]),
            Formula::Equal(left, right) => write!(f, "same({left}, {right})"),
            Formula::CountIsZero => write!(f, "(c = 0)"),
            Formula::Not(inner) => write!(f, "!{inner}"),
            Formula::And(sides) => write!(f, "({} & {})", sides[0], sides[1]),
            Formula::Or(sides) => write!(f, "({} | {})", sides[0], sides[1]),
            Formula::Exists(body) => write!(f, "(exists Z:node. {body})"),
        }
    }
}

impl Display for Update {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let name = self.symbol();
        match self {
            Update::Flag(_, value) => write!(f, "(new({name}) <-> {value})"),
            Update::At(_, node, value) => write!(f, "(new({name}(N)) <-> if N = {node} then {value} else {name}(N))"),
            Update::CountDown => write!(f, "new(c) = c - 1"),
            Update::CountReset => write!(f, "new(c) = {MAX_COUNT}"),
        }
    }
}

impl Display for System {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "sort node{}", if self.is_finite { " @finite" } else { "" })?;
        writeln!(f, "mutable relation a\nmutable relation b\nmutable relation r(node)\nmutable relation s(node)")?;
        writeln!(f, "mutable constant c: nat\ninit c <= {MAX_COUNT}")?;
        writeln!(f, "zerostate definition same(m: node, n: node) = m = n")?;
        for (atom, value) in ["a", "b", "r(N)", "s(N)"].iter().zip(self.init) {
            if let Some(value) = value {
                writeln!(f, "init {atom} <-> {value}")?;
            }
        }
        for (number, Action { params, guard, updates }) in self.actions.iter().enumerate() {
            let params = ["X: node", "Y: node"][..*params].join(", ");
            let modifies = updates.iter().map(Update::symbol).join(", ");
            writeln!(
                f,
                "transition t{number}({params}) modifies {modifies}\n  {guard} & {}",
                updates.iter().join(" & ")
            )?;
        }
        for Fairness { action, is_strong, named, when } in &self.fairness {
            let args = named.iter().zip(["X", "Y"]).map(|(is_named, name)| if *is_named { name } else { "*" });
            let when = when.as_ref().map(|when| format!(" when {when}")).unwrap_or_default();
            writeln!(f, "{}fair t{action}({}){when}", if *is_strong { "strongly " } else { "" }, args.format(", "))?;
        }
        writeln!(f, "liveness claim(X: node) = {} ~> {} {{\n  {}\n}}", self.trigger, self.goal, self.proof.join("\n  "))
    }
}
