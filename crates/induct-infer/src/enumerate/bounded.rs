//! Induction over all structures with few elements, with conjectures that come and go.
//!
//! One step is grounded once, for all sizes up to a bound. Each conjecture is assumed under a switch of its own, so the
//! SAT solver keeps what it has learnt, and its unsat core tells on which conjectures an induction rests.

use induct_core::{Context, Deadline, Scope};
use induct_logic::{Symbol, SymbolKind, Term};
use induct_solver::finite::{Bounds, Grounder, Halt, Lit};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::finite::instance::NUMBERS;
use crate::problem::{Cti, Problem};

/// Constants of each sort that are made first, so that symmetry is broken on them.
const EARLY_WITNESSES: usize = 3;

pub(crate) enum BoundedAnswer {
    /// On these structures it is inductive, given the assumed conjectures with these numbers.
    Inductive {
        needs: Vec<usize>,
    },
    Broken(Cti),
}

pub(crate) struct BoundedInduction<'p> {
    problem: &'p Problem,
    initial: Grounder,
    step: Grounder,
    switches: FxHashMap<usize, Lit>,
}

/// A Skolem constant. No input language has names with spaces, so it is none of the user's symbols.
fn witness(sort: &induct_logic::Sort, index: usize) -> Symbol {
    Symbol::new(format!("witness {index} of {sort}"), SymbolKind::Rigid, Vec::new(), sort.clone())
}

/// The literal that says that `formula` fails at `time`, at constants that the solver picks.
pub(crate) fn failure(grounder: &mut Grounder, formula: &Term, time: u32) -> Result<Lit, Halt> {
    let (vars, body) = formula.strip_forall();
    let earlier = |index: usize| vars[..index].iter().filter(|var| var.sort() == vars[index].sort()).count();
    let constants = (0..vars.len()).map(|index| witness(vars[index].sort(), earlier(index)).of(&[])).collect_vec();
    Ok(!grounder.formula(&body.instantiate(vars, &constants).shifted(time))?)
}

/// `context` on the structures with up to `extra` elements beyond one of each sort.
pub(crate) fn ground(
    problem: &Problem,
    context: &Context,
    extra: usize,
    deadline: &Deadline,
) -> Result<Grounder, Halt> {
    let bounds = Bounds {
        sizes: Scope::new(),
        others: Some(extra + 1),
        extra: Some(extra),
        exact: false,
        numbers: NUMBERS.to_vec(),
    };
    let mut grounder = Grounder::new(&context.definitions, bounds, deadline, None);
    for (sort, index) in problem.vocabulary.sorts.iter().cartesian_product(0..EARLY_WITNESSES) {
        grounder.row(&witness(sort, index), &[])?;
    }
    context.hypotheses.iter().try_for_each(|hypothesis| grounder.assert(&hypothesis.formula))?;
    let optional = grounder.optional_elements();
    let too_many = grounder.circuit.at_least(&optional, extra + 1)[extra];
    grounder.circuit.require([!too_many]);
    Ok(grounder)
}

impl<'p> BoundedInduction<'p> {
    /// For the structures with up to `extra` elements beyond one of each sort.
    pub fn new(problem: &'p Problem, extra: usize, deadline: &Deadline) -> Result<Self, Halt> {
        Ok(Self {
            problem,
            initial: ground(problem, &problem.initial, extra, deadline)?,
            step: ground(problem, &problem.step, extra, deadline)?,
            switches: FxHashMap::default(),
        })
    }

    /// Initiation of `formula`, and its consecution given those `assumed`. A number always stands for the same formula.
    pub fn check<'t>(
        &mut self,
        formula: &Term,
        assumed: impl Iterator<Item = (usize, &'t Term)>,
        deadline: &Deadline,
    ) -> Result<BoundedAnswer, Halt> {
        let Problem { vocabulary, initial, .. } = self.problem;
        let fails = failure(&mut self.initial, formula, 1)?;
        if self.initial.circuit.solve(&[fails], deadline).ok_or(Halt::Stopped)? {
            let state = vocabulary.read(&self.initial.structure(), &initial.definitions, 1);
            return Ok(BoundedAnswer::Broken(Cti::initial(state.ok_or(Halt::TooLarge)?)));
        }
        let mut switches = Vec::new();
        for (number, hypothesis) in assumed {
            if !self.switches.contains_key(&number) {
                let switch = self.step.circuit.fresh();
                self.step.assert_if(switch, hypothesis)?;
                self.switches.insert(number, switch);
            }
            switches.push((number, self.switches[&number]));
        }
        let fails = failure(&mut self.step, formula, 1)?;
        let assumptions = [fails].into_iter().chain(switches.iter().map(|(_, switch)| *switch)).collect_vec();
        if !self.step.circuit.solve(&assumptions, deadline).ok_or(Halt::Stopped)? {
            let needed = switches.iter().filter(|(_, switch)| self.step.circuit.is_in_core(*switch));
            return Ok(BoundedAnswer::Inductive { needs: needed.map(|(number, _)| *number).collect() });
        }
        self.problem.read_step(&self.step.structure()).map(BoundedAnswer::Broken).ok_or(Halt::TooLarge)
    }

    /// Frees the solver of a conjecture that will not be assumed again.
    pub fn retire(&mut self, number: usize) {
        if let Some(switch) = self.switches.remove(&number) {
            self.step.circuit.require([!switch]);
        }
    }

    pub fn size(&self) -> usize {
        self.initial.circuit.size + self.step.circuit.size
    }
}
