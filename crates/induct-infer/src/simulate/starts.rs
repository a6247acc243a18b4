//! The initial state of each run, rigid symbols and all.
//!
//! The SAT solver picks them. Under most choices of the rigid symbols some protocols hardly move, so half of the new
//! ones are variations on those from which runs have done the most.

use fastrand::Rng;
use induct_core::Deadline;
use induct_logic::{Evaluator, Structure, Symbol, Value};
use induct_solver::finite::{Halt, Lit};
use itertools::Itertools;

use super::transition::{Layout, Slot};
use crate::clause::states::Lanes;
use crate::finite::instance::Instance;
use crate::problem::Problem;

/// So many runs get a new initial state before each batch.
const RENEWED: usize = 32;
/// So many of the best are varied.
const PARENTS: usize = 8;
/// One run in so many starts as an execution that the solver has found.
const ADOPTED_STRIDE: usize = 4;
const MUTATIONS: usize = 2;
/// How often the solver may refuse what is asked of it, before a variation is given up.
const MAX_REFUSALS: usize = 12;

pub(crate) struct Starts {
    initial: Instance,
    /// For each slot, the condition on which an initial state has its value.
    conditions: Vec<Option<Lit>>,
    cells: usize,
    /// For each slot, the runs that start with its value.
    pub state: Vec<Lanes>,
    /// The runs that have a start.
    pub present: Lanes,
    next: usize,
}

impl Starts {
    pub fn new(
        problem: &Problem,
        layout: &Layout,
        slots: &[Slot],
        seed: u32,
        deadline: &Deadline,
    ) -> Result<Self, Halt> {
        let mut initial =
            Instance::without_atoms(&problem.vocabulary, &layout.sizes, &problem.initial, Some(seed), deadline)?;
        let mut conditions = Vec::new();
        for slot in slots {
            let (symbol, args) = &layout.cells[slot.cell];
            let row = initial.grounder.row(&symbol.at(1), args)?;
            conditions.push(row.iter().find(|(value, _)| *value == slot.value).map(|(_, condition)| *condition));
        }
        let state = vec![Lanes::default(); slots.len()];
        Ok(Self { initial, conditions, cells: layout.cells.len(), state, present: Lanes::default(), next: 0 })
    }

    pub fn size(&self) -> usize {
        self.initial.grounder.circuit.size
    }

    /// Replaces some starts, given how much each run of the last batch has done. The first ones fill all lanes.
    pub fn renew(&mut self, merits: &[f64], random: &mut Rng, deadline: &Deadline) {
        let best = (0..merits.len()).k_largest_by(PARENTS, |one, other| merits[*one].total_cmp(&merits[*other]));
        let parents = best.map(|lane| self.conditions_of(lane)).collect_vec();
        for number in 0..RENEWED {
            let parent = parents.get(number / 2 % PARENTS).filter(|_| number % 2 == 0);
            let is_varied = parent.is_some_and(|parent| self.solve_near(parent, random, deadline));
            if !is_varied && self.initial.solve(&[], deadline) != Ok(true) {
                return;
            }
            let circuit = &self.initial.grounder.circuit;
            let truths = self.conditions.iter().map(|it| it.is_some_and(|it| circuit.value(it))).collect_vec();
            self.set(&truths, if self.present == Lanes::ALL { Lanes::COUNT } else { RENEWED });
        }
    }

    fn conditions_of(&self, lane: usize) -> Vec<Lit> {
        let held = self.conditions.iter().zip(&self.state).filter(|(_, lanes)| lanes.has(lane));
        held.filter_map(|(condition, _)| *condition).collect()
    }

    /// Looks for an initial state that differs from `parent` in a few cells, and in what those force.
    fn solve_near(&mut self, parent: &[Lit], random: &mut Rng, deadline: &Deadline) -> bool {
        let truth = self.initial.grounder.circuit.truth;
        let mut wishes = parent.iter().copied().filter(|wish| *wish != truth).collect_vec();
        random.shuffle(&mut wishes);
        for wish in wishes.iter_mut().take(MUTATIONS) {
            *wish = !*wish;
        }
        for _ in 0..MAX_REFUSALS {
            match self.initial.solve(&wishes, deadline) {
                Ok(true) => return true,
                Ok(false) => {}
                Err(_) => return false,
            }
            let circuit = &self.initial.grounder.circuit;
            let Some(refused) = wishes.iter().rposition(|wish| circuit.is_in_core(*wish)) else { return false };
            wishes.remove(refused);
        }
        false
    }

    /// Lets some runs start from the initial state of an execution, which is at time 1.
    pub fn adopt(&mut self, problem: &Problem, layout: &Layout, slots: &[Slot], execution: &Structure) {
        let mut evaluator = Evaluator::new(execution, &problem.initial.definitions);
        let value_of = |(symbol, args): &(Symbol, Vec<Value>)| {
            let vars = symbol.placeholders();
            evaluator.value_at(&symbol.at(1).of(&vars), &vars, args).ok()
        };
        let values = layout.cells.iter().map(value_of).collect_vec();
        self.set(&slots.iter().map(|slot| values[slot.cell] == Some(slot.value)).collect_vec(), ADOPTED_STRIDE);
    }

    /// Gives one run in every `stride` the initial state with these slots.
    fn set(&mut self, truths: &[bool], stride: usize) {
        // An integer may start with a value that has no slot.
        if truths.iter().filter(|truth| **truth).count() != self.cells {
            return;
        }
        let lanes = (self.next % stride..Lanes::COUNT).step_by(stride);
        let lanes = lanes.fold(Lanes::default(), |all, lane| all | Lanes::one(lane));
        for (start, truth) in self.state.iter_mut().zip(truths) {
            *start = if *truth { *start | lanes } else { *start & !lanes };
        }
        self.present = self.present | lanes;
        self.next += 1;
    }
}
