//! The atoms of a step's first state on which its outcome rests.

use induct_logic::{SymbolKind, Term};
use induct_solver::finite::{Circuit, Halt, Lit};
use rustc_hash::{FxHashMap, FxHashSet};

use super::instance::Instance;
use crate::clause::cube::Literal;
use crate::problem::Problem;

/// A symbol at a tuple, by number.
type Cell = usize;

pub(crate) struct Causes {
    /// What allows the step.
    guards: Vec<Lit>,
    /// By the index of a variable of the first state.
    cells: FxHashMap<u32, Cell>,
    /// For each atom of the first state, the cells that it is about.
    subjects: Vec<FxHashSet<Cell>>,
}

/// By the index of each gate's variable, its inputs.
fn gates(circuit: &Circuit) -> FxHashMap<u32, (Lit, &[Lit])> {
    circuit.gates().map(|(gate, inputs)| (gate.var().idx(), (gate, inputs))).collect()
}

impl Causes {
    /// `step` is an instance of the problem's step.
    pub fn new(problem: &Problem, step: &mut Instance) -> Result<Self, Halt> {
        let guards = &problem.step.hypotheses[problem.any_state.hypotheses.len()..];
        let guards = guards.iter().map(|guard| step.grounder.formula(&guard.formula)).collect::<Result<_, _>>()?;
        let rows = step.grounder.free_rows().filter(|(it, _)| it.kind() != SymbolKind::Local && it.time() == 0);
        let mut cells = FxHashMap::default();
        for (cell, (_, row)) in rows.enumerate() {
            cells.extend(row.iter().map(|(_, literal)| (literal.var().idx(), cell)));
        }
        let mut causes = Self { guards, cells, subjects: Vec::new() };
        let gates = gates(&step.grounder.circuit);
        let all_inputs = |variable: u32| gates.get(&variable).map_or(&[][..], |(_, inputs)| inputs).to_vec();
        causes.subjects = step.first.iter().map(|atom| causes.cells_below(vec![*atom], all_inputs)).collect();
        Ok(causes)
    }

    fn cells_below(&self, mut pending: Vec<Lit>, inputs: impl Fn(u32) -> Vec<Lit>) -> FxHashSet<Cell> {
        let (mut visited, mut cells) = (FxHashSet::default(), FxHashSet::default());
        while let Some(literal) = pending.pop() {
            let variable = literal.var().idx();
            if let Some(cell) = self.cells.get(&variable) {
                cells.insert(*cell);
            } else if visited.insert(variable) {
                pending.extend(inputs(variable));
            }
        }
        cells
    }

    /// Tells which facts of the first state, in the last solution, are about what makes the step break `claim`.
    pub fn of_failure(&self, step: &mut Instance, claim: &Term) -> Result<impl Fn(&Literal) -> bool + use<>, Halt> {
        let holds = step.grounder.formula(&claim.shifted(1))?;
        let circuit = &step.grounder.circuit;
        let gates = gates(circuit);
        let is_choice = |it: &Lit| !gates.contains_key(&it.var().idx()) && !self.cells.contains_key(&it.var().idx());
        // One false input is enough to make a conjunction false, and best one that says only which step is taken.
        let deciding = |variable: u32| match gates.get(&variable) {
            Some((gate, inputs)) if circuit.value(*gate) => inputs.to_vec(),
            Some((_, inputs)) => inputs
                .iter()
                .copied()
                .filter(|it| !circuit.value(*it))
                .min_by_key(|it| !is_choice(it))
                .into_iter()
                .collect(),
            None => Vec::new(),
        };
        let cells = self.cells_below([&self.guards[..], &[holds]].concat(), deciding);
        let matters: Vec<bool> = self.subjects.iter().map(|subject| subject.is_subset(&cells)).collect();
        let shape = step.shape.clone();
        Ok(move |literal: &Literal| {
            matters[shape.atom(literal.predicate, literal.args.iter().map(|slot| usize::from(*slot)))]
        })
    }
}
