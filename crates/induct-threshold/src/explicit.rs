//! Every run for fixed parameters.

use induct_core::Stop;

use crate::lasso::{self, Runs, Unfinished};
use crate::simulate::{Configuration, Move, Run, Simulator};
use crate::tableau::{Branch, Tableau};

struct Concrete<'a>(&'a Simulator<'a>, &'a Tableau<'a>);

impl Runs for Concrete<'_> {
    type State = Configuration;
    type Move = Move;

    fn successors(&mut self, state: &Configuration) -> Vec<(Move, Configuration)> {
        self.0.successors(state)
    }

    fn allows(&self, state: &Configuration, branch: &Branch, taken: Option<(&Move, &Configuration)>) -> bool {
        taken.is_some() || branch.now.iter().all(|formula| self.0.holds(self.1.formulas[*formula], state))
    }

    fn may_repeat(&self, _: &Move) -> bool {
        true
    }
}

/// A run from one of `starts` that the tableau accepts.
pub(crate) fn search(
    simulator: &Simulator,
    starts: &[Configuration],
    tableau: &Tableau,
    stop: &Stop,
) -> Result<Option<Run>, Unfinished> {
    let found = lasso::find(&mut Concrete(simulator, tableau), starts, tableau, stop)?;
    Ok(found.map(|lasso| Run {
        start: lasso.positions[0].state.clone(),
        moves: lasso.positions.into_iter().filter_map(|position| Some(position.next?.0)).collect(),
        loop_start: lasso.loop_start,
    }))
}
