//! What a test tells of its code, by the model's names.

use std::collections::BTreeMap;

use crate::Map;

/// Some values of one state. Whatever it does not give may be anything that the model allows.
///
/// Elements are numbered from 0, as are the values of an enumerated sort; `false` and `true` are 0 and 1. A name or a
/// value that does not fit the model is an error when the snapshot is judged.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Snapshot {
    pub(super) tables: BTreeMap<String, Table>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Table {
    /// None for a number that is too large.
    pub rows: BTreeMap<Vec<usize>, Option<i64>>,
    /// Whether it is a relation that is false at every other tuple.
    pub is_whole: bool,
}

impl Snapshot {
    /// A snapshot that gives nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives a whole relation: it is true of these tuples and of no other.
    pub fn relation<const N: usize>(mut self, name: &str, tuples: impl IntoIterator<Item = [usize; N]>) -> Self {
        let rows = tuples.into_iter().map(|tuple| (tuple.to_vec(), Some(1))).collect();
        self.tables.insert(name.to_owned(), Table { rows, is_whole: true });
        self
    }

    /// Gives the value of a function, a constant or a relation at `args` alone. It is a `bool` or any integer.
    pub fn value(mut self, name: &str, args: &[usize], value: impl TryInto<i64>) -> Self {
        self.tables.entry(name.to_owned()).or_default().rows.insert(args.to_vec(), value.try_into().ok());
        self
    }

    /// The value of a symbol at `args`, if the snapshot gives it.
    pub fn get(&self, name: &str, args: &[usize]) -> Option<i64> {
        let table = self.tables.get(name)?;
        table.rows.get(args).copied().unwrap_or(table.is_whole.then_some(0))
    }
}

/// An action of the model, with its arguments. They are numbered as in a [`Snapshot`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[must_use]
pub struct Call {
    /// The action's name.
    pub action: String,
    /// By the names of the parameters. One that is not here may have any value.
    pub arguments: Map<i64>,
    /// A parameter that was given a number too large to hold.
    pub(super) overflow: Option<String>,
}

impl Call {
    /// A call with no argument yet.
    pub fn new(action: &str) -> Self {
        Self { action: action.to_owned(), arguments: Map::default(), overflow: None }
    }

    /// Gives one argument, as a `bool` or any integer.
    pub fn with(mut self, parameter: &str, value: impl TryInto<i64>) -> Self {
        match value.try_into() {
            Ok(value) => {
                let earlier = self.arguments.iter().map(|(name, value)| (name.to_owned(), *value));
                self.arguments = earlier.chain([(parameter.to_owned(), value)]).collect();
            }
            Err(_) => self.overflow = Some(parameter.to_owned()),
        }
        self
    }
}

/// One execution of real code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recording {
    pub(super) initial: Snapshot,
    pub(super) steps: Vec<(Option<Call>, Snapshot)>,
}

impl Recording {
    /// Begins with the state in which the code starts.
    pub fn new(initial: Snapshot) -> Self {
        Self { initial, steps: Vec::new() }
    }

    /// Adds a step, and the state after it.
    pub fn push(&mut self, call: Call, after: Snapshot) {
        self.steps.push((Some(call), after));
    }

    /// Adds a step that may be any one action of the model, or none.
    pub fn push_any(&mut self, after: Snapshot) {
        self.steps.push((None, after));
    }
}

/// Code that a model can [drive](crate::Model::drive).
pub trait Implementation {
    /// Takes a step that the model allows in the present state. An error or a panic fails the run.
    fn apply(&mut self, call: &Call) -> Result<(), Box<dyn std::error::Error>>;

    /// The present state. Where the model leaves a choice that decides which steps can follow, it must show which way
    /// the code went.
    fn snapshot(&self) -> Snapshot;
}
