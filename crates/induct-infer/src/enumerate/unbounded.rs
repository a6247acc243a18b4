//! Induction over structures of any size, quick enough to ask of every conjecture.

use induct_core::Deadline;
use induct_logic::Term;
use induct_solver::finite::Halt;
use induct_solver::herbrand::{Searched, search};

use crate::problem::{Cti, Problem};

pub(crate) enum UnboundedAnswer {
    /// It is inductive, given the assumed conjectures with these numbers.
    Inductive {
        needs: Vec<usize>,
    },
    Broken(Cti),
    /// It is not inductive, but the counterexample is too large to learn from.
    BrokenByLargeState,
}

/// Initiation of `formula`, and its consecution given those `assumed`, by our own search for instances.
pub(crate) fn check<'t>(
    problem: &Problem,
    formula: &Term,
    assumed: impl Iterator<Item = (usize, &'t Term)>,
    deadline: &Deadline,
) -> Result<UnboundedAnswer, Halt> {
    let Problem { vocabulary, initial, step, options, .. } = problem;
    let failure = formula.shifted(1).negated();

    let mut formulas = vec![initial.substituted(&failure)];
    formulas.extend(initial.formulas());
    if let Searched::Model(model) = search(&formulas, options.seed, deadline)? {
        return Ok(match vocabulary.read(&model, &initial.definitions, 1) {
            Some(state) => UnboundedAnswer::Broken(Cti::initial(state)),
            None => UnboundedAnswer::BrokenByLargeState,
        });
    }

    let mut formulas = vec![step.substituted(&failure)];
    formulas.extend(step.formulas());
    let first_assumed = formulas.len();
    let mut numbers = Vec::new();
    for (number, conjecture) in assumed {
        numbers.push(number);
        formulas.push(step.substituted(conjecture));
    }
    match search(&formulas, options.seed, deadline)? {
        Searched::Refuted(core) => {
            let needed = core.iter().filter(|position| **position >= first_assumed);
            Ok(UnboundedAnswer::Inductive { needs: needed.map(|position| numbers[position - first_assumed]).collect() })
        }
        Searched::Model(model) => {
            Ok(problem.read_step(&model).map_or(UnboundedAnswer::BrokenByLargeState, UnboundedAnswer::Broken))
        }
    }
}
