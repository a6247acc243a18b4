//! Whether code keeps to its model.

use std::fmt;

use crate::{Simulation, Step};

/// What came of holding code to a model. It displays as a test would print it.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use = "nothing is tested unless the departure is looked at"]
pub struct Conformance {
    /// Where the code left the model, if it did.
    pub departure: Option<Departure>,
    /// If the model drove the code, the runs that it made and their seed.
    pub simulation: Option<Simulation>,
}

/// A run of the code whose last step the model does not allow.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Departure {
    /// The steps, with that one. There are none if the initial state is wrong.
    pub steps: Vec<Step>,
    /// What the model has against it, one line for each thing.
    pub reasons: Vec<String>,
}

impl Conformance {
    /// For tests.
    ///
    /// # Panics
    /// If the code left the model, with the steps, the reasons and the seed.
    #[track_caller]
    pub fn assert_conforms(&self) {
        assert!(self.departure.is_none(), "{self}");
    }
}

impl fmt::Display for Conformance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.departure {
            Some(departure) => write!(f, "{departure}")?,
            None => writeln!(f, "the model allows all that the code did")?,
        }
        let Some(simulation) = &self.simulation else { return Ok(()) };
        writeln!(f, "after {simulation}")?;
        match simulation.never_fired() {
            unfired if unfired.is_empty() || self.departure.is_some() => Ok(()),
            unfired => writeln!(f, "never fired: {}", unfired.join(", ")),
        }
    }
}

impl fmt::Display for Departure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// Of a longer run, only the end is printed.
        const MAX_STEPS: usize = 30;
        match self.steps.len() {
            0 => writeln!(f, "the code does not start as the model does")?,
            steps => writeln!(f, "the code leaves the model at step {steps}")?,
        }
        for (step, number) in self.steps.iter().zip(1..).skip(self.steps.len().saturating_sub(MAX_STEPS)) {
            match step.action {
                Some(_) => writeln!(f, "  step {number}: {step}")?,
                None => writeln!(f, "  step {number}: any action, or none")?,
            }
        }
        self.reasons.iter().try_for_each(|reason| writeln!(f, "    {reason}"))
    }
}
