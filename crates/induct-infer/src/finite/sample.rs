//! Reachable states of small instances, by random walks. They are slower than simulation, but miss no action.
//!
//! The SAT solver takes each step, with the present state as its assumptions and its free choices made at random. A
//! walk starts afresh or from a state met before, so that deep states are reached too.

use fastrand::Rng;
use induct_core::{Deadline, Favourites};
use induct_logic::Value;
use induct_solver::finite::{Halt, Lit};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::instance::{self, Instance};
use super::lru::LruCache;
use crate::clause::vocabulary::{Sizes, State};
use crate::problem::Problem;

const MAX_WALK: usize = 40;
const MAX_SAMPLED_ATOMS: usize = 4_000;
/// Sampling an instance ends when so many steps in a row bring nothing new.
const PATIENCE: usize = 60;
/// For all walkers together, which then take some hundreds of megabytes. See [`Walker::size`].
const MAX_CACHE_SIZE: usize = 16_000_000;
/// A sort with so many elements is not made larger for the sake of variety.
const MAX_GROWN_SIZE: usize = 4;

/// The value of each symbol at each tuple.
type Cells = Vec<Value>;
/// A cell's possible values with their conditions.
type Row = Vec<(Value, Lit)>;
type Rows = Vec<Row>;

struct Walker {
    initial: Instance,
    step: Instance,
    initial_rows: Rows,
    before: Rows,
    after: Rows,
    actions: Vec<Lit>,
    breaks_goal: [Lit; 2],
    /// The states met so far, each with the number of steps that led there.
    met: Vec<(Cells, usize)>,
    seen: FxHashSet<Cells>,
}

pub(crate) struct Sampler<'p> {
    problem: &'p Problem,
    walkers: LruCache<Sizes, Walker>,
    /// The instances that have been asked for, and whether they can be grounded.
    tried: FxHashMap<Sizes, bool>,
    random: Rng,
    /// The fewest steps after which a goal has been seen to fail, and at which sizes.
    pub broken_after: Option<(usize, Sizes)>,
}

fn rows(problem: &Problem, sizes: &[usize], instance: &mut Instance, time: u32) -> Result<Rows, Halt> {
    let cells = instance::cells(problem, sizes)?;
    cells.iter().map(|(symbol, args)| Ok(instance.grounder.row(&symbol.at(time), args)?.to_vec())).collect()
}

fn cells(instance: &Instance, rows: &Rows) -> Cells {
    let chosen = |row: &Row| row.iter().find(|(_, lit)| instance.grounder.circuit.value(*lit)).map_or(0, |it| it.0);
    rows.iter().map(chosen).collect()
}

impl Walker {
    fn new(problem: &Problem, sizes: &[usize], seed: u32, deadline: &Deadline) -> Result<Self, Halt> {
        if problem.vocabulary.shape(sizes).atoms > MAX_SAMPLED_ATOMS {
            return Err(Halt::TooLarge);
        }
        let instance = |context| Instance::new(&problem.vocabulary, sizes, context, Some(seed), deadline);
        let mut initial = instance(&problem.initial)?;
        let mut step = instance(&problem.step)?;
        let initial_rows = rows(problem, sizes, &mut initial, 1)?;
        let before = rows(problem, sizes, &mut step, 0)?;
        let after = rows(problem, sizes, &mut step, 1)?;
        let actions = problem.step.choices(0).map(|taken| step.grounder.formula(taken)).try_collect()?;
        let goal = induct_logic::Term::and(problem.goals.iter().cloned()).shifted(1);
        let breaks_goal = [!initial.grounder.formula(&goal)?, !step.grounder.formula(&goal)?];
        let circuit = &mut step.grounder.circuit;
        let same = |(before, after): (&Row, &Row)| {
            let pairs =
                before.iter().filter_map(|(value, was)| Some([*was, after.iter().find(|it| it.0 == *value)?.1]));
            let ways = pairs.map(|pair| circuit.and(pair)).collect_vec();
            !circuit.or(ways)
        };
        let changes = before.iter().zip(&after).map(same).collect_vec();
        circuit.require(changes);
        Ok(Self {
            initial,
            step,
            initial_rows,
            before,
            after,
            actions,
            breaks_goal,
            met: Vec::new(),
            seen: FxHashSet::default(),
        })
    }

    /// A literal of a clause and a cell of a state take about as much memory as each other.
    fn size(&self) -> usize {
        self.initial.grounder.circuit.size + self.step.grounder.circuit.size + self.cells_met()
    }

    fn cells_met(&self) -> usize {
        self.met.len() * self.before.len()
    }

    /// Takes one of the actions, trying them in order.
    fn advance(&mut self, from: &Cells, order: &[usize], deadline: &Deadline) -> Option<Cells> {
        let held = self.before.iter().zip(from).map(|(row, value)| Some(row.iter().find(|it| it.0 == *value)?.1));
        let mut assumptions: Vec<Lit> = held.collect::<Option<_>>()?;
        for action in order {
            assumptions.push(self.actions[*action]);
            if self.step.solve(&assumptions, deadline).ok()? {
                return Some(cells(&self.step, &self.after));
            }
            assumptions.pop();
        }
        None
    }
}

impl<'p> Sampler<'p> {
    pub fn new(problem: &'p Problem, seed: u32) -> Self {
        let walkers = LruCache::new(MAX_CACHE_SIZE);
        let random = Rng::with_seed(seed.into());
        Self { problem, walkers, tried: FxHashMap::default(), random, broken_after: None }
    }

    /// Some sizes that are the same or a little larger.
    pub fn near(&mut self, sizes: &[usize]) -> Sizes {
        let most = self.random.usize(1..=2);
        sizes.iter().map(|size| (size + self.random.usize(..=most)).clamp(2, MAX_GROWN_SIZE.max(*size))).collect()
    }

    /// Takes about so many steps in an instance, and returns the new states.
    pub fn sample(&mut self, sizes: &[usize], steps: usize, deadline: &Deadline) -> Vec<State> {
        if self.tried.get(sizes) == Some(&false) {
            return Vec::new();
        }
        let sizes = sizes.to_vec();
        let kept = self.walkers.take(&sizes);
        let walker = kept.or_else(|| Walker::new(self.problem, &sizes, self.random.u32(..1000), deadline).ok());
        self.tried.insert(sizes.clone(), walker.is_some());
        let Some(mut walker) = walker else { return Vec::new() };
        if walker.cells_met() > MAX_CACHE_SIZE / 2 {
            (walker.met, walker.seen) = Default::default();
        }
        let states = self.walk(&mut walker, &sizes, steps, deadline);
        self.walkers.put(sizes, walker.size(), walker);
        states
    }

    fn walk(&mut self, walker: &mut Walker, sizes: &[usize], steps: usize, deadline: &Deadline) -> Vec<State> {
        let random = &mut self.random;
        let mut states = Vec::new();
        let mut taken = 0;
        let mut stale = 0;
        while taken < steps && stale < PATIENCE && !deadline.is_due() {
            let is_fresh = walker.met.is_empty() || random.bool();
            let (mut here, mut depth) = match is_fresh {
                true if walker.initial.solve(&[], deadline) != Ok(true) => break,
                true => (cells(&walker.initial, &walker.initial_rows), 0),
                false => walker.met[random.usize(..walker.met.len())].clone(),
            };
            let favourites = Favourites::new(walker.actions.len(), random);
            for _ in 0..MAX_WALK {
                taken += 1;
                stale += 1;
                if !walker.seen.contains(&here) {
                    let (instance, broken) = if depth == 0 { (&walker.initial, 0) } else { (&walker.step, 1) };
                    if instance.grounder.circuit.value(walker.breaks_goal[broken]) {
                        self.broken_after = self.broken_after.take().into_iter().chain([(depth, sizes.to_vec())]).min();
                    }
                    states.push(instance.last_state());
                    walker.seen.insert(here.clone());
                    walker.met.push((here.clone(), depth));
                    stale = 0;
                }
                let Some(next) = walker.advance(&here, &favourites.order(random), deadline) else { break };
                here = next;
                depth += 1;
            }
        }
        states
    }
}
