//! States whose values a front end has written out in its own language.

/// Constants, states and steps, each value as text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Printed {
    /// Each constant with its value.
    pub constants: Vec<(String, String)>,
    /// For each state, each variable with its value.
    pub states: Vec<Vec<(String, String)>>,
    /// Each leads from the state at its own position to the next.
    pub steps: Vec<PrintedStep>,
    /// For an infinite run, the position of the state to which the last step returns.
    pub loop_start: Option<usize>,
    /// Whether the first state is an initial one.
    pub is_initial: bool,
    /// Whether its steps have been taken again with no solver.
    pub is_confirmed: bool,
    /// The same as JSON, in the Informal Trace Format.
    pub itf: String,
}

/// One step of a [`Printed`] run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PrintedStep {
    /// A step that stutters has none.
    pub action: Option<String>,
    /// Each parameter with its value.
    pub arguments: Vec<(String, String)>,
}
