//! Simulated states of many instances, of which a changing selection is kept.
//!
//! They are too many to consult at every turn of a search. So they are asked only about a pattern that the known states
//! lack, and a state that has it becomes known.

use std::cell::RefCell;

use fastrand::Rng;
use induct_core::Deadline;
use induct_logic::Structure;
use rustc_hash::FxHashSet;

use super::runs::{Runs, Schedule};
use crate::clause::cube::Cube;
use crate::clause::states::{Block, Match, Plan};
use crate::clause::vocabulary::{Sizes, State};
use crate::finite::lru::LruCache;
use crate::problem::Problem;

const MAX_BLOCKS: usize = 400;
/// Most patterns that occur at all are in the first so many.
const GLIMPSED_BLOCKS: usize = 20;
/// For the circuits of all instances together, which then take some hundreds of megabytes.
const MAX_CACHE_SIZE: usize = 8_000_000;

pub(crate) struct Simulator<'p> {
    problem: &'p Problem,
    instances: LruCache<Sizes, Runs>,
    /// The instances that cannot be grounded, or have no initial state.
    barren: FxHashSet<Sizes>,
    random: Rng,
    pub schedule: Schedule,
    /// For each action, whether some run has taken it.
    exercised: Vec<bool>,
    pub pool: Pool,
    /// The fewest steps after which a goal has been seen to fail, and at which sizes.
    pub broken_after: Option<(usize, Sizes)>,
}

#[derive(Default)]
pub(crate) struct Pool {
    blocks: Vec<Block>,
    /// The states that have had a pattern.
    useful: RefCell<Vec<State>>,
}

impl Pool {
    pub fn find(&self, cube: &Cube) -> Option<Match<'_>> {
        self.find_among(cube, MAX_BLOCKS)
    }

    /// A quicker [`Self::find`], which may miss a rare pattern.
    pub fn glimpse(&self, cube: &Cube) -> Option<Match<'_>> {
        self.find_among(cube, GLIMPSED_BLOCKS)
    }

    fn find_among(&self, cube: &Cube, blocks: usize) -> Option<Match<'_>> {
        let plan = Plan::of(cube);
        let found = self.blocks.iter().take(blocks).find_map(|block| block.find(&plan))?;
        self.useful.borrow_mut().push(found.block.state(found.lanes));
        Some(found)
    }

    pub fn take_useful(&mut self) -> Vec<State> {
        self.useful.take()
    }
}

impl<'p> Simulator<'p> {
    pub fn new(problem: &'p Problem, seed: u32) -> Self {
        Self {
            problem,
            instances: LruCache::new(MAX_CACHE_SIZE),
            barren: FxHashSet::default(),
            random: Rng::with_seed(seed.into()),
            schedule: Schedule::VARIED,
            exercised: vec![false; problem.model.actions.len()],
            pool: Pool::default(),
            broken_after: None,
        }
    }

    /// Whether guessing has been enough to take every action.
    pub fn takes_every_action(&self) -> bool {
        self.exercised.iter().all(|is_exercised| *is_exercised)
    }

    fn take(&mut self, sizes: &Sizes, deadline: &Deadline) -> Option<Runs> {
        if self.barren.contains(sizes) {
            return None;
        }
        let kept = self.instances.take(sizes);
        let runs = kept.or_else(|| {
            let runs = Runs::new(self.problem, sizes, self.random.u32(..1000), deadline);
            runs.inspect_err(|halt| log::debug!("no simulation at {sizes:?}: {halt:?}")).ok()
        });
        if runs.is_none() {
            self.barren.insert(sizes.clone());
        }
        runs
    }

    /// Lets some later runs start as `execution` does.
    pub fn start_from(&mut self, sizes: &Sizes, execution: &Structure, deadline: &Deadline) {
        if let Some(mut runs) = self.take(sizes, deadline) {
            runs.start_from(self.problem, execution);
            self.instances.put(sizes.clone(), runs.size(), runs);
        }
    }

    /// Makes so many batches of runs. Returns a state for each of `cubes` that one of them has.
    pub fn simulate(&mut self, sizes: &[usize], batches: usize, cubes: &[Cube], deadline: &Deadline) -> Vec<State> {
        let sizes = sizes.to_vec();
        let Some(mut runs) = self.take(&sizes, deadline) else { return Vec::new() };
        let mut plans: Vec<Plan> = cubes.iter().map(Plan::of).collect();
        let mut states = Vec::new();
        for _ in 0..batches {
            let blocks = runs.batch(&self.schedule, &mut self.random, deadline);
            if blocks.is_empty() {
                self.barren.insert(sizes);
                return states;
            }
            for block in blocks {
                plans.retain(|plan| block.find(plan).map(|found| states.push(block.state(found.lanes))).is_none());
                self.keep(block);
            }
            if deadline.is_due() {
                break;
            }
        }
        for (ever, here) in self.exercised.iter_mut().zip(runs.exercised()) {
            *ever |= here;
        }
        let broken = runs.broken_after.take().map(|steps| (steps, sizes.clone()));
        self.broken_after = self.broken_after.take().into_iter().chain(broken).min();
        self.instances.put(sizes, runs.size(), runs);
        states
    }

    /// The blocks are in random order, so that a search soon meets every instance.
    fn keep(&mut self, block: Block) {
        let blocks = &mut self.pool.blocks;
        blocks.push(block);
        let last = blocks.len() - 1;
        blocks.swap(self.random.usize(..=last), last);
        blocks.truncate(MAX_BLOCKS);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::time::Duration;

    use induct_core::Options;

    use super::*;
    use crate::clause::states::Lanes;
    use crate::model::parsed;

    /// The next state is only constrained, and must be found by propagation.
    const TEXT: &str = "sort node\nmutable relation holds(node)\nmutable relation free
        init !holds(N) & free
        transition toggle(n: node) modifies holds, free
          if holds(n) then new(free) & (forall N. !new(holds(N)))
          else free & !new(free) & (forall N. new(holds(N)) <-> holds(N) | N = n)
        safety holds(N) & holds(M) -> N = M";

    /// The different values of `holds` at three nodes and of `free`, and when safety first fails.
    fn simulated(text: &str) -> (BTreeSet<Vec<u8>>, Option<usize>) {
        let system = parsed(text);
        let problem = Problem::new(&system, &system, &Options::default());
        let mut simulator = Simulator::new(&problem, 0);
        simulator.simulate(&[3], 8, &[], &Deadline::after(Duration::MAX));
        let blocks = simulator.pool.blocks.iter();
        let states = blocks.flat_map(|block| block.present.iter().map(|lane| block.state(Lanes::one(lane))));
        let seen = states.map(|state| state.truths[..4].iter().map(|truth| u8::from(*truth)).collect()).collect();
        (seen, simulator.broken_after.map(|(steps, _)| steps))
    }

    #[test]
    fn the_states_are_just_the_reachable_ones() {
        let reachable = [[0, 0, 0, 1], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]];
        assert_eq!(simulated(TEXT), (reachable.map(Vec::from).into(), None));
    }

    #[test]
    fn an_action_that_takes_a_number_is_no_obstacle() {
        let text = TEXT
            .replace("toggle(n: node)", "toggle(n: node, k: int)")
            .replace("if holds(n)", "level(n) < k & if holds(n)");
        let text = text.replace("init !holds(N)", "mutable function level(node): int\ninit level(N) = 0 & !holds(N)");
        assert_eq!(simulated(&text).0.len(), 4);
    }

    #[test]
    fn a_broken_goal_is_noticed() {
        let (states, steps) = simulated(&TEXT.replace("else free &", "else"));
        assert_eq!(states.len(), 8);
        assert!(steps.is_some_and(|steps| steps >= 2));
    }
}
