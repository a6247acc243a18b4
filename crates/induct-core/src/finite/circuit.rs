//! Boolean gates over a SAT solver, with constants folded and equal gates shared.

pub use batsat::Lit;
use batsat::{Callbacks, SolverInterface, SolverOpts, lbool};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Stop;

pub(super) type Lits = SmallVec<[Lit; 6]>;

struct Limit {
    stop: Stop,
    polls: std::cell::Cell<u32>,
}

impl Callbacks for Limit {
    fn stop(&self) -> bool {
        // The solver asks at every decision, and reading the clock costs as much as one.
        let polls = self.polls.get();
        let is_due = polls == 0 && self.stop.is_due();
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
    pub fn new(stop: &Stop, seed: Option<u32>) -> Self {
        let mut options = SolverOpts::default();
        if let Some(seed) = seed {
            (options.rnd_pol, options.rnd_init_act, options.random_seed) =
                (true, true, f64::from(seed) * 7919.0 + 91_648_253.0);
        }
        let mut solver = batsat::Solver::new(options, Limit { stop: stop.clone(), polls: 0.into() });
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
    pub fn solve(&mut self, assumptions: &[Lit], stop: &Stop) -> Option<bool> {
        *self.solver.cb_mut() = Limit { stop: stop.clone(), polls: 0.into() };
        let result = self.solver.solve_limited(assumptions);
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
