//! Looks for a deep bug by running small instances, breadth first and at random.
//!
//! Neither search is complete, so neither ever shows that a depth is safe. What they find is replayed on the query that the
//! solver would have been asked, and confirmed by the evaluator.

use std::ops::Range;

use fastrand::Rng;
use induct_logic::{OrderedMap, Value};
use induct_solver::finite::Halt;
use induct_solver::{Deadline, Scope};
use itertools::Itertools;

use crate::analyse::walk::claims::{Claims, Violation};
use crate::analyse::walk::machine::{Machine, Run, State, Successor};
use crate::{Favourites, Options};

/// The sizes that are tried for the sorts that the scope leaves open.
const OPEN_SIZES: [usize; 2] = [2, 3];
const MAX_INITIAL_STATES: usize = 8;
/// For one action from one state.
const MAX_SUCCESSORS: usize = 16;
/// Cells of states and literals of clauses, for one instance. That is some hundreds of megabytes at most.
const MAX_SIZE: usize = 60_000_000;
/// What a state costs beyond its cells.
const OVERHEAD_OF_STATE: usize = 80;
/// An integer in a state, or one that an action chooses, is below this.
const NUMBERS: Value = 8;
/// A walk that has found nothing by then starts again.
const MAX_WALK: usize = 300;

/// How a state was first reached.
#[derive(Clone, Copy)]
struct Arrival {
    /// The position of the state before, and the action.
    from: Option<(usize, usize)>,
    steps: usize,
}

/// The searches of one instance.
struct Explorer {
    machine: Machine,
    /// In breadth-first order.
    seen: OrderedMap<State, Arrival>,
    expanded: usize,
    random: Rng,
}

enum Instance {
    NotBuilt,
    Running(Box<Explorer>),
    /// It is too large, or has a sort that cannot be bounded.
    Unsuited,
}

pub(super) struct Explorers {
    options: Options,
    instances: Vec<(usize, Instance)>,
}

impl Explorers {
    pub fn new(options: &Options) -> Self {
        Self { options: options.clone(), instances: OPEN_SIZES.map(|size| (size, Instance::NotBuilt)).into() }
    }

    fn sizes(&self, claims: &Claims, open: usize) -> Scope {
        let names = claims.system.sorts.iter().filter(|sort| sort.is_uninterpreted()).map(|sort| sort.name());
        names.map(|name| (name.to_owned(), self.options.scope.get(name).copied().unwrap_or(open))).collect()
    }

    /// Searches for the length of the `turn`. To replay what it finds may take until `deadline`.
    pub fn run(
        &mut self,
        claims: &Claims,
        lengths: Range<usize>,
        turn: &Deadline,
        deadline: &Deadline,
    ) -> Option<Violation> {
        let most_steps = lengths.last()?;
        let sizes = self.instances.iter().map(|(open, _)| self.sizes(claims, *open)).dedup().collect_vec();
        let share = turn.remaining() / (2 * sizes.len() as u32);
        for (sizes, (_, instance)) in sizes.into_iter().zip(&mut self.instances) {
            if matches!(instance, Instance::NotBuilt) {
                match Machine::new(claims, sizes, (0..NUMBERS).collect(), self.options.seed, turn) {
                    Ok(machine) => *instance = Instance::Running(Box::new(Explorer::new(machine, self.options.seed))),
                    Err(Halt::Stopped) => return None,
                    Err(Halt::TooLarge | Halt::Unbounded) => *instance = Instance::Unsuited,
                }
            }
            let Instance::Running(explorer) = instance else { continue };
            let run = explorer.breadth_first(most_steps, &turn.within(share), deadline);
            let run = run.or_else(|| explorer.walks(most_steps, &turn.within(share)));
            if let Some(violation) = run.and_then(|run| explorer.machine.replay(claims, &run, &self.options, deadline))
            {
                return Some(violation);
            }
        }
        None
    }
}

impl Explorer {
    fn new(machine: Machine, seed: u32) -> Self {
        Self { machine, seen: OrderedMap::default(), expanded: 0, random: Rng::with_seed(seed.into()) }
    }

    fn has_room(&self) -> bool {
        let (clauses, cells) = self.machine.sizes();
        clauses + self.seen.len() * (cells + OVERHEAD_OF_STATE) < MAX_SIZE
    }

    /// The run by which the state at `position` was first reached.
    fn run_to(&self, position: usize) -> Run {
        let mut run = Run::default();
        let mut here = self.seen.get_index(position);
        while let Some((state, arrival)) = here {
            run.states.push(state.clone());
            run.actions.extend(arrival.from.map(|(_, action)| action));
            here = arrival.from.and_then(|(before, _)| self.seen.get_index(before));
        }
        run.states.reverse();
        run.actions.reverse();
        run
    }

    /// A state that it has begun with is expanded in full, even past the `turn`.
    fn breadth_first(&mut self, most_steps: usize, turn: &Deadline, deadline: &Deadline) -> Option<Run> {
        if self.seen.is_empty() {
            for initial in self.machine.initial_states(MAX_INITIAL_STATES, turn) {
                if let Successor::State(state) = initial {
                    self.seen.insert(state, Arrival { from: None, steps: 0 });
                }
            }
        }
        while !turn.is_due() && self.has_room() {
            let position = self.expanded;
            let (state, arrival) = self.seen.get_index(position).filter(|(_, arrival)| arrival.steps < most_steps)?;
            let state = state.clone();
            let steps = arrival.steps + 1;
            self.expanded += 1;
            for action in 0..self.machine.action_count() {
                for successor in self.machine.successors(&state, action, MAX_SUCCESSORS, deadline) {
                    if let Successor::State(next) = successor {
                        self.seen.entry(next).or_insert(Arrival { from: Some((position, action)), steps });
                    } else {
                        return Some(self.run_to(position).ending_in(action, successor));
                    }
                }
            }
        }
        None
    }

    fn walks(&mut self, most_steps: usize, turn: &Deadline) -> Option<Run> {
        while !turn.is_due() {
            // From the edge of the breadth-first search, or else from an initial state that it may not have.
            let run = if self.expanded < self.seen.len() && self.random.bool() {
                let position = self.random.usize(self.expanded..self.seen.len());
                self.run_to(position)
            } else {
                let Successor::State(initial) = self.machine.initial_states(1, turn).pop()? else { return None };
                Run { states: vec![initial], actions: Vec::new() }
            };
            if let Some(run) = self.walk(run, most_steps.min(MAX_WALK), turn) {
                return Some(run);
            }
        }
        None
    }

    fn walk(&mut self, mut run: Run, most_steps: usize, turn: &Deadline) -> Option<Run> {
        let favourites = Favourites::new(self.machine.action_count(), &mut self.random);
        while run.actions.len() < most_steps && !turn.is_due() {
            let mut order = favourites.order(&mut self.random).into_iter();
            let here = run.states.last()?;
            let is_new = |it: &Successor| !matches!(it, Successor::State(state) if run.states.contains(state));
            let (action, successor) = order.find_map(|action| {
                Some((action, self.machine.successors(here, action, 1, turn).pop().filter(is_new)?))
            })?;
            let goes_on = matches!(successor, Successor::State(_));
            run = run.ending_in(action, successor);
            if !goes_on {
                return Some(run);
            }
        }
        None
    }
}
