//! Boolean gates over a SAT solver, with constants folded and equal gates shared.

pub use batsat::Lit;
use batsat::{Callbacks, EmptyTheory, SolverInterface, SolverOpts, Theory, lbool};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Deadline;

pub(super) type Lits = SmallVec<Lit, 6>;

struct Limit {
    deadline: Deadline,
    polls: std::cell::Cell<u32>,
}

impl Callbacks for Limit {
    fn stop(&self) -> bool {
        // The solver asks at every decision, and reading the clock costs as much as one.
        let polls = self.polls.get();
        let is_due = polls == 0 && self.deadline.is_due();
        self.polls.set(if is_due { 0 } else { (polls + 1) % 64 });
        is_due
    }
}

/// A propositional problem under construction.
pub struct Circuit {
    solver: batsat::Solver<Limit>,
    gates: FxHashMap<Lits, Lit>,
    scratch: Vec<Lit>,
    /// Branching on gates shortens proofs. Where solutions abound it only costs time, since the inputs fix every gate.
    branches_on_gates: bool,
    /// The literal that is always true.
    pub truth: Lit,
    /// The number of literals in all clauses, as a measure of memory.
    pub size: usize,
}

impl Circuit {
    /// With a `seed`, solutions are picked at random. Without, variables are false where they can be.
    pub fn new(deadline: &Deadline, seed: Option<u32>) -> Self {
        let mut options = SolverOpts::default();
        if let Some(seed) = seed {
            (options.rnd_pol, options.rnd_init_act, options.random_seed) =
                (true, true, f64::from(seed) * 7919.0 + 91_648_253.0);
        }
        let mut solver = batsat::Solver::new(options, Limit { deadline: deadline.clone(), polls: 0.into() });
        let truth = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![truth]);
        Self {
            solver,
            gates: FxHashMap::default(),
            scratch: Vec::new(),
            branches_on_gates: seed.is_none(),
            truth,
            size: 0,
        }
    }

    /// The literal for a truth value.
    pub fn constant(&self, truth: bool) -> Lit {
        if truth { self.truth } else { !self.truth }
    }

    /// A new variable.
    pub fn fresh(&mut self) -> Lit {
        self.size += 8;
        Lit::new(self.solver.new_var_default(), true)
    }

    /// Requires one of the literals.
    pub fn require(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.scratch.clear();
        self.scratch.extend(clause);
        self.size += self.scratch.len();
        self.solver.add_clause_reuse(&mut self.scratch);
    }

    /// Conjunction.
    pub fn and(&mut self, inputs: impl IntoIterator<Item = Lit>) -> Lit {
        let mut inputs: Lits = inputs.into_iter().filter(|input| *input != self.truth).collect();
        inputs.sort_unstable();
        inputs.dedup();
        if inputs.contains(&!self.truth) || inputs.windows(2).any(|pair| pair[0] == !pair[1]) {
            return !self.truth;
        }
        if inputs.len() < 2 {
            return inputs.first().copied().unwrap_or(self.truth);
        }
        if let Some(gate) = self.gates.get(&inputs) {
            return *gate;
        }
        self.size += 8;
        let gate = Lit::new(self.solver.new_var(lbool::UNDEF, self.branches_on_gates), true);
        inputs.iter().for_each(|input| self.require([!gate, *input]));
        self.require(inputs.iter().map(|input| !*input).chain([gate]));
        self.gates.insert(inputs, gate);
        gate
    }

    /// Each conjunction that has been made, with its inputs. Its variable is later than theirs.
    pub fn gates(&self) -> impl Iterator<Item = (Lit, &[Lit])> {
        self.gates.iter().map(|(inputs, gate)| (*gate, &inputs[..]))
    }

    /// Disjunction.
    pub fn or(&mut self, inputs: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(inputs.into_iter().map(|input| !input))
    }

    /// If-then-else.
    pub fn ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        if then == otherwise {
            return then;
        }
        let cases = [self.or([!condition, then]), self.or([condition, otherwise])];
        self.and(cases)
    }

    /// For each count from 1 to `limit`, the literal that says that at least so many inputs are true.
    pub fn at_least(&mut self, inputs: &[Lit], limit: usize) -> Vec<Lit> {
        let mut counts = self.tally(inputs, limit);
        counts.resize(limit, !self.truth);
        counts
    }

    fn tally(&mut self, inputs: &[Lit], limit: usize) -> Vec<Lit> {
        if inputs.len() < 2 {
            return inputs.to_vec();
        }
        let (left, right) = inputs.split_at(inputs.len() / 2);
        let [left, right] = [left, right].map(|half| [vec![self.truth], self.tally(half, limit)].concat());
        let sum = |count: usize| {
            let splits = (0..=count).filter_map(|first| Some([*left.get(first)?, *right.get(count - first)?]));
            let splits: Lits = splits.map(|split| self.and(split)).collect();
            self.or(splits)
        };
        (1..=inputs.len().min(limit)).map(sum).collect()
    }

    /// Whether there is a solution with `assumptions`, unless time runs out.
    pub fn solve(&mut self, assumptions: &[Lit], deadline: &Deadline) -> Option<bool> {
        self.solve_modulo(&mut EmptyTheory::new(), assumptions, deadline)
    }

    /// As [`Self::solve`], among the solutions that `theory` accepts.
    pub(crate) fn solve_modulo(
        &mut self,
        theory: &mut impl Theory,
        assumptions: &[Lit],
        deadline: &Deadline,
    ) -> Option<bool> {
        *self.solver.cb_mut() = Limit { deadline: deadline.clone(), polls: 0.into() };
        let result = self.solver.solve_limited_th(theory, assumptions);
        (result != lbool::UNDEF).then_some(result == lbool::TRUE)
    }

    /// The literal's value in the last solution.
    pub fn value(&self, literal: Lit) -> bool {
        (literal.var().idx() as usize) < self.solver.get_model().len() && self.solver.value_lit(literal) == lbool::TRUE
    }

    /// Whether the last failure rests on this assumption.
    pub fn is_in_core(&self, assumption: Lit) -> bool {
        self.solver.unsat_core_contains_var(assumption.var())
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use proptest::prelude::*;

    use super::*;

    /// A circuit with one input for each of `values`, and the assumptions that give the inputs those values.
    fn with_inputs(values: &[bool]) -> (Circuit, Vec<Lit>, Vec<Lit>) {
        let mut circuit = Circuit::new(&Deadline::after(Duration::MAX), None);
        let inputs: Vec<Lit> = values.iter().map(|_| circuit.fresh()).collect();
        let assumed = inputs.iter().zip(values).map(|(input, value)| if *value { *input } else { !*input }).collect();
        (circuit, inputs, assumed)
    }

    /// Whether the assumptions force `gate` to have `value`.
    fn forces(circuit: &mut Circuit, assumed: &[Lit], gate: Lit, value: bool) -> bool {
        let mut can_be = |gate: Lit| circuit.solve(&[assumed, &[gate]].concat(), &Deadline::after(Duration::MAX));
        can_be(gate) == Some(value) && can_be(!gate) == Some(!value)
    }

    proptest! {
        #[test]
        fn each_gate_has_the_value_of_its_function(values in prop::collection::vec(any::<bool>(), 3..8)) {
            let (mut circuit, inputs, assumed) = with_inputs(&values);
            let gates = [
                (circuit.and(inputs.iter().copied()), values.iter().all(|value| *value)),
                (circuit.or(inputs.iter().copied()), values.contains(&true)),
                (circuit.ite(inputs[0], inputs[1], inputs[2]), if values[0] { values[1] } else { values[2] }),
                (circuit.and([inputs[0], inputs[1], !inputs[0]]), false),
            ];
            for (gate, value) in gates {
                prop_assert!(forces(&mut circuit, &assumed, gate, value));
            }
        }

        #[test]
        fn a_counter_counts(values in prop::collection::vec(any::<bool>(), 0..9), limit in 1usize..11) {
            let (mut circuit, inputs, assumed) = with_inputs(&values);
            let count = values.iter().filter(|value| **value).count();
            for (gate, least) in circuit.at_least(&inputs, limit).into_iter().zip(1..) {
                prop_assert!(forces(&mut circuit, &assumed, gate, count >= least));
            }
        }
    }
}
