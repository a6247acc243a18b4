//! Quick opinions on whether one formula of a proof is inductive given some others. The checker has the last word.

use std::time::Duration;

use induct_core::Deadline;
use induct_logic::Term;
use induct_solver::finite::Halt;
use rustc_hash::FxHashMap;

use crate::enumerate::bounded::{BoundedAnswer, BoundedInduction};
use crate::enumerate::unbounded::{self, UnboundedAnswer};
use crate::problem::Problem;

const TIME_FOR_ANY_SIZE: Duration = Duration::from_secs(1);

/// Which structures are looked at.
#[derive(Clone, Copy)]
pub(crate) enum Rigour {
    /// Those with up to so many elements beyond one of each sort, and only a few integers.
    Small(usize),
    /// Those first, and then all.
    AnySize(usize),
}

pub(crate) enum Opinion {
    /// It rests on the formulas at these positions.
    Inductive {
        needs: Vec<usize>,
    },
    /// By the action at this position, if that is known.
    Broken {
        action: Option<usize>,
    },
    Undecided,
}

pub(crate) struct Judge<'p> {
    problem: &'p Problem,
    rigour: Rigour,
    solver: BoundedInduction<'p>,
    /// The solver knows each formula by a number, which must always stand for the same one.
    numbers: FxHashMap<Term, usize>,
    deadline: Deadline,
}

impl<'p> Judge<'p> {
    pub fn new(problem: &'p Problem, rigour: Rigour, deadline: &Deadline) -> Result<Self, Halt> {
        let (Rigour::Small(extra) | Rigour::AnySize(extra)) = rigour;
        let solver = BoundedInduction::new(problem, extra, deadline)?;
        Ok(Self { problem, rigour, solver, numbers: FxHashMap::default(), deadline: deadline.clone() })
    }

    /// On `all[subject]`, given the formulas at the positions in `given`.
    pub fn opinion(&mut self, all: &[Term], subject: usize, given: &[usize]) -> Result<Opinion, Halt> {
        let mut assumed = Vec::new();
        for &position in given {
            let next = self.numbers.len();
            if self.numbers.contains_key(&all[position]) || self.problem.may_assume(&all[position]) {
                assumed.push((*self.numbers.entry(all[position].clone()).or_insert(next), position));
            }
        }
        let numbered = || assumed.iter().map(|(number, position)| (*number, &all[*position]));
        let mut needs = match self.solver.check(&all[subject], numbered(), &self.deadline)? {
            BoundedAnswer::Inductive { needs } => needs,
            BoundedAnswer::Broken(cti) => return Ok(Opinion::Broken { action: cti.action }),
        };
        if let Rigour::AnySize(_) = self.rigour {
            let brief = self.deadline.within(TIME_FOR_ANY_SIZE);
            match unbounded::check(self.problem, &all[subject], numbered(), &brief) {
                Ok(UnboundedAnswer::Inductive { needs: core }) => needs = core,
                Ok(UnboundedAnswer::Broken(cti)) => return Ok(Opinion::Broken { action: cti.action }),
                Ok(UnboundedAnswer::BrokenByLargeState) | Err(_) => return Ok(Opinion::Undecided),
            }
        }
        let needed = assumed.iter().filter(|(number, _)| needs.contains(number));
        Ok(Opinion::Inductive { needs: needed.map(|(_, position)| *position).collect() })
    }
}
