//! Random runs of one instance, one in each lane.
//!
//! An action whose guards seldom hold is tried the more often, and each batch
//! of runs has its favourite actions, so that some get far without the noise of the others.

use fastrand::Rng;
use induct_core::Deadline;
use induct_logic::{Structure, Term};
use induct_solver::finite::Halt;
use itertools::Itertools;

use super::gates::{Gates, Wire, wire};
use super::starts::Starts;
use super::transition::{Layout, Slot, Transition};
use crate::clause::states::{Block, Lanes};
use crate::clause::vocabulary::Shape;
use crate::finite::instance::cells;
use crate::problem::Problem;

const MAX_ATOMS: usize = 8_000;
const PATIENCE: std::ops::RangeInclusive<usize> = 1..=3;
const MAX_ATTEMPTS_PER_PHASE: usize = 200;
/// The runs seem stuck when each action could have been tried so many times since the last step.
const MAX_IDLE_ROUNDS: usize = 16;

/// How a batch of runs goes.
pub(crate) struct Schedule {
    /// The bounds on the steps of an average run.
    lengths: std::ops::Range<f64>,
    /// The favourites change so many times in a batch, and each time the states are kept.
    phases: usize,
    /// The weight of the least favoured action, where that of the most favoured is 1 more.
    least_weight: f64,
    /// No action is tried more than so many times as often as another for the sake of its guards.
    max_boost: f64,
}

impl Schedule {
    pub const VARIED: Self = Self { lengths: 8.0..60.0, phases: 3, least_weight: 0.02, max_boost: 20.0 };
    /// For a program whose actions come in sequence, so that to neglect one holds up all.
    pub const FAIR: Self = Self { lengths: 100.0..200.0, phases: 12, least_weight: 0.5, max_boost: 1.0 };
}

/// How often an action has been tried, and in what share of the runs it was taken, summed over those tries.
#[derive(Clone, Copy)]
struct Record {
    attempts: f64,
    successes: f64,
}

pub(crate) struct Runs {
    shape: Shape,
    layout: Layout,
    slots: Vec<Slot>,
    starts: Starts,
    transitions: Vec<Transition>,
    records: Vec<Record>,
    /// From a state to the truth of each atom.
    reader: Gates,
    atoms: Vec<Wire>,
    keeps_goals: Wire,
    /// For each run of the latest batch, its number of steps, and their sum by rarity.
    steps: Vec<usize>,
    merits: Vec<f64>,
    /// The fewest steps after which a goal has been seen to fail.
    pub broken_after: Option<usize>,
}

impl Runs {
    pub fn new(problem: &Problem, sizes: &[usize], seed: u32, deadline: &Deadline) -> Result<Self, Halt> {
        let vocabulary = &problem.vocabulary;
        let shape = vocabulary.shape(sizes);
        if shape.atoms > MAX_ATOMS {
            return Err(Halt::TooLarge);
        }
        let layout = Layout { sizes: sizes.to_vec(), cells: cells(problem, sizes)? };
        let mut grounder = layout.grounder(problem, &problem.any_state, deadline);
        let slots = layout.slots(&mut grounder)?;
        let mut atoms = Vec::new();
        for (index, args) in vocabulary.atoms(sizes) {
            let predicate = &vocabulary.predicates[index];
            atoms.push(wire(grounder.formula_at(&predicate.body, &predicate.params, &args)?));
        }
        let keeps_goals = wire(grounder.formula(&Term::and(problem.goals.iter().cloned()))?);
        let actions = &problem.model.actions;
        Ok(Self {
            shape,
            starts: Starts::new(problem, &layout, &slots, seed, deadline)?,
            transitions: actions
                .iter()
                .map(|action| Transition::new(problem, &layout, action, deadline))
                .try_collect()?,
            records: vec![Record { attempts: 1.0, successes: 1.0 }; actions.len()],
            reader: Gates::of(&mut grounder.circuit),
            slots,
            layout,
            atoms,
            keeps_goals,
            steps: Vec::new(),
            merits: Vec::new(),
            broken_after: None,
        })
    }

    /// A measure of memory.
    pub fn size(&self) -> usize {
        self.starts.size() + self.reader.size() + self.transitions.iter().map(Transition::size).sum::<usize>()
    }

    /// For each action, whether it has been seen to do all that it can.
    pub fn exercised(&self) -> impl Iterator<Item = bool> {
        let actions = self.transitions.iter().zip(&self.records);
        actions.map(|(transition, record)| record.successes > 1.0 || !transition.can_change_state())
    }

    /// Lets some runs start as `execution` does.
    pub fn start_from(&mut self, problem: &Problem, execution: &Structure) {
        self.starts.adopt(problem, &self.layout, &self.slots, execution);
    }

    /// Makes a run in each lane, and returns their states at a few times. There are none if no state is initial.
    pub fn batch(&mut self, schedule: &Schedule, random: &mut Rng, deadline: &Deadline) -> Vec<Block> {
        self.starts.renew(&self.merits, random, deadline);
        if !self.starts.present.any() {
            return Vec::new();
        }
        let mut state = self.starts.state.clone();
        let Schedule { lengths, phases, .. } = schedule;
        let length = lengths.start * (lengths.end / lengths.start).powf(random.f64());
        let mut blocks = Vec::new();
        self.steps = vec![0; Lanes::COUNT];
        self.merits = vec![0.0; Lanes::COUNT];
        for _ in 0..*phases {
            self.advance(&mut state, length / *phases as f64, schedule, random, deadline);
            for (slot, lanes) in self.slots.iter().zip(&state) {
                self.reader.set(slot.wire, *lanes);
            }
            self.reader.evaluate();
            let broken = self.starts.present & !self.reader.get(self.keeps_goals);
            self.broken_after = broken.iter().map(|lane| self.steps[lane]).chain(self.broken_after).min();
            let atoms = self.atoms.iter().map(|atom| self.reader.get(*atom)).collect();
            blocks.push(Block::from_lanes(self.shape.clone(), self.starts.present, atoms));
        }
        blocks
    }

    /// Goes on until the average run has taken so many `steps`, or seems unable to.
    fn advance(
        &mut self,
        state: &mut [Lanes],
        mut steps: f64,
        schedule: &Schedule,
        random: &mut Rng,
        deadline: &Deadline,
    ) {
        let weight = |record: &Record| {
            (schedule.least_weight + random.f64().powi(2))
                * (record.attempts / record.successes).min(schedule.max_boost)
        };
        let weights = self.records.iter().map(weight).collect_vec();
        let patience = random.usize(PATIENCE);
        let total: f64 = weights.iter().sum();
        let mut idle = 0;
        for _ in 0..MAX_ATTEMPTS_PER_PHASE {
            let mut draw = random.f64() * total;
            let passes = |weight: &f64| {
                draw -= weight;
                draw <= 0.0
            };
            let Some(action) = weights.iter().position(passes) else { return };
            let changed = self.transitions[action].attempt(state, patience, random) & self.starts.present;
            let rarity = self.records[action].attempts / self.records[action].successes;
            for lane in changed.iter() {
                self.steps[lane] += 1;
                self.merits[lane] += rarity;
            }
            let share = changed.count() as f64 / self.starts.present.count() as f64;
            self.records[action].attempts += 1.0;
            self.records[action].successes += share;
            steps -= share;
            idle = if changed.any() { 0 } else { idle + 1 };
            if steps <= 0.0 || idle > MAX_IDLE_ROUNDS * weights.len() || deadline.is_due() {
                return;
            }
        }
    }
}
