//! What a report says of random executions, in any language.

use induct_logic::{Diagnostic, Span};

use crate::{Message, Outcome, Report, Simulation};

impl Outcome {
    /// The outcome of a claim that no run broke.
    pub(super) fn unbroken(self, is_liveness: bool) -> Self {
        let reason = if is_liveness { "a finite run cannot break it" } else { "no run broke it" };
        Self { reason: Some(reason.to_owned()), ..self }
    }
}

impl Report {
    /// The `places` are those of the simulation's actions.
    pub(super) fn add_simulation<'p>(
        &mut self,
        simulation: Simulation,
        planned_runs: usize,
        places: impl Iterator<Item = &'p Span>,
    ) {
        if simulation.runs < planned_runs {
            self.warn(&format!("only {} of {planned_runs} runs were finished in time", simulation.runs));
        }
        for ((action, _), place) in simulation.fired.iter().zip(places).filter(|((_, times), _)| **times == 0) {
            let warning = Diagnostic::warning(place, format!("`{action}` never fired"));
            self.diagnostics.push(Message::of(warning.help("it may need more steps, or a larger instance")));
        }
        self.simulation = Some(simulation);
    }
}
