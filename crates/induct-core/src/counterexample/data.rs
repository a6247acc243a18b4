//! Counterexamples and executions, as plain data.

use induct_logic::Structure;
use serde::{Deserialize, Serialize};

use crate::Map;

/// States, and the steps between them, in which a claim fails. Values are named as in `node0`, `idle`, `true` or `7`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Counterexample {
    /// The number of elements of each uninterpreted sort.
    pub sizes: Map<usize>,
    /// What is the same in every state: rigid symbols, or the parameters of a threshold automaton.
    pub fixed: State,
    /// The states in order. A counterexample to induction has two.
    pub states: Vec<State>,
    /// Each leads from the state at its own position to the next. A step that fails an assertion leads to none.
    pub steps: Vec<Step>,
    /// Whether the first state is an initial one, so that all are reachable.
    pub initial: bool,
    /// For an infinite run, the position of the state to which the last step returns.
    pub loop_start: Option<usize>,
    /// The values of the claim's variables at which it fails.
    pub witness: Map<String>,
    /// Which parts of a long claim fail there, and why. Each is followed by the deeper ones that explain it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub causes: Vec<Cause>,
    /// Whether it has been checked without the solver. That is impossible only for quantifiers over integers.
    pub confirmed: bool,
    /// Whether none has fewer elements, or as many elements and fewer true tuples.
    pub minimal: bool,
    /// For TLA+, the same states in the Informal Trace Format. Each symbol then has one value, as TLC prints it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub itf: Option<Itf>,
    #[serde(skip)]
    pub(crate) structures: Structures,
}

/// An execution in the Informal Trace Format of Apalache and Quint. It displays as JSON.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Itf(pub(crate) serde_json::Value);

impl std::fmt::Display for Itf {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

/// A part of a claim, and its truth where the claim fails.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cause {
    /// The number of causes that it is within.
    pub depth: usize,
    /// Which part it is, as in `conjunct 2 of 3`.
    pub part: String,
    /// What it says.
    pub formula: String,
    /// Whether that is true.
    pub holds: bool,
    /// The values of its own variables, or of the terms that it compares.
    pub values: Map<String>,
}

/// The meaning of each symbol in one state.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
#[non_exhaustive]
pub struct State {
    /// By name, in the order of declaration.
    pub symbols: Map<Interpretation>,
}

/// The meaning of one symbol.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Interpretation {
    /// The sorts of its arguments.
    pub domain: Vec<String>,
    /// The sort of its result, which for a relation is `bool`.
    pub sort: String,
    /// A relation's true tuples, or a function's arguments each followed by the result.
    pub rows: Vec<Vec<String>>,
    /// The elements in order, if it is a total order or a ring.
    pub sequence: Option<Sequence>,
    /// The arguments at which the failure depends on its value, be that true or false. Where the marked values are the
    /// same and the hypotheses hold, the same steps break the claim. None if this has not been worked out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub relevant: Option<Vec<Vec<String>>>,
}

/// A relation that arranges all elements of a sort.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sequence {
    /// The elements, from first to last.
    pub elements: Vec<String>,
    /// Whether the first follows the last.
    pub ring: bool,
}

/// One action with its arguments.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Step {
    /// Its name. A step that takes no action has none.
    pub action: Option<String>,
    /// The value of each parameter.
    pub arguments: Map<String>,
    /// The calls and branches on its way.
    pub path: Vec<PathEntry>,
    /// Where the action is declared, with its text.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<PathEntry>,
    /// The true tuples of the state that allow the step, such as the messages that it takes. Each begins with the name
    /// of its relation.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub needs: Vec<Vec<String>>,
}

/// A call or a branch that a step passes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PathEntry {
    /// The file that it is in.
    pub file: String,
    /// Its line.
    pub line: usize,
    /// The number of calls around it.
    pub depth: usize,
    /// What happens there.
    pub text: String,
}

impl State {
    /// Whether a relation holds of `args`.
    pub fn holds(&self, relation: &str, args: &[&str]) -> bool {
        self.symbols
            .get(relation)
            .is_some_and(|meaning| meaning.is_relation() && meaning.rows.iter().any(|row| row == args))
    }

    /// The value of a function or constant at `args`.
    pub fn value(&self, function: &str, args: &[&str]) -> Option<&str> {
        let rows = &self.symbols.get(function).filter(|meaning| !meaning.is_relation())?.rows;
        rows.iter().filter_map(|row| row.split_last()).find(|(_, own)| *own == args).map(|(value, _)| value.as_str())
    }
}

impl Interpretation {
    /// Whether it is true or false of its arguments.
    pub fn is_relation(&self) -> bool {
        self.sort == "bool"
    }

    /// Whether a counterexample's failure may depend on its value at `args`.
    pub fn is_relevant(&self, args: &[String]) -> bool {
        self.relevant.as_ref().is_none_or(|relevant| relevant.iter().any(|marked| marked == args))
    }
}

/// The states as structures, for the session and for inference. They follow from the rest, so no two differ by them.
#[derive(Clone, Debug, Default, Eq)]
pub(crate) struct Structures(pub Vec<Structure>);

impl PartialEq for Structures {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}
