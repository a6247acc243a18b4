//! Random executions of a module.

use induct_core::Deadline;
use induct_logic::with_large_stack;
use induct_tla::{Module, Walks};
use itertools::Itertools;

use super::check::refuted;
use crate::{Error, Kind, Map, Options, Outcome, Report, Simulation};

pub(crate) fn simulate(
    module: &Module,
    (runs, steps): (usize, usize),
    options: &Options,
    report: &mut Report,
    deadline: &Deadline,
) -> Result<(), Error> {
    if !options.core.scope.is_empty() {
        return Err(Error::plain("a TLA+ module is run on the constants of its .cfg, and takes no scope"));
    }
    if module.theorems.is_empty() {
        return Err(Error::plain("there is nothing to run: no theorem or .cfg names a specification with a claim"));
    }
    let names = module.theorems.iter().map(|theorem| Outcome::bounded_name(theorem.name())).collect_vec();
    options.record_selection(&names.iter().map(String::as_str).collect_vec(), report)?;
    let seed = options.core.seed;
    let walk = || {
        let wanted = &|name: &str| options.selects(&Outcome::bounded_name(name));
        module.simulate(&Walks { runs, steps, seed, wanted, is_due: &|| deadline.is_due() })
    };
    let walked = with_large_stack(walk).flatten().map_err(Error::one)?;

    for (theorem, _) in module.theorems.iter().zip(&names).filter(|(_, name)| options.selects(name)) {
        let open = Outcome::bounded(Kind::Trace, theorem.name(), theorem.span());
        report.obligations.push(match walked.broken.get(theorem.name()) {
            Some(execution) => refuted(open, execution.clone()),
            None => open.unbroken(theorem.is_temporal()),
        });
    }
    let fired = walked.fired.iter().map(|(action, (_, times))| (action.clone(), *times)).collect();
    let simulation = Simulation { seed, sizes: Map::default(), runs: walked.runs, fired, out_of_range: 0 };
    report.add_simulation(simulation, runs, walked.fired.values().map(|(span, _)| span));
    Ok(())
}
