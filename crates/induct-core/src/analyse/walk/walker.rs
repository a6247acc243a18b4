//! Seeded random walks on a [`Machine`].

use fastrand::Rng;
use induct_logic::{System, Term, Value};
use induct_solver::finite::Halt;
use induct_solver::{Deadline, Scope};
use itertools::Itertools;

use super::claims::Claims;
use super::favourites::Favourites;
use super::machine::{Call, Machine, State};

/// The integers below this are always tried.
const SMALL_NUMBERS: Value = 16;
/// Of the other numbers that the model mentions.
const MAX_MENTIONED: usize = 24;

/// What to run.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The exact size of every uninterpreted sort.
    pub sizes: Scope,
    /// The number of runs.
    pub runs: usize,
    /// The most steps of each.
    pub steps: usize,
    /// The same seed gives the same runs.
    pub seed: u32,
}

/// What was run.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// The number of runs that were finished.
    pub runs: usize,
    /// For each action, how often it was taken.
    pub fired: Vec<usize>,
    /// The number of runs that ended because an integer left the range that is tried.
    pub out_of_range: usize,
}

/// Why an instance cannot be run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unwalkable {
    /// It cannot be grounded.
    Halted(Halt),
    /// It has no initial state.
    NoInitialState,
    /// The test that drives it has made this mistake.
    Misuse(String),
}

impl From<Halt> for Unwalkable {
    fn from(halt: Halt) -> Self {
        Unwalkable::Halted(halt)
    }
}

impl std::fmt::Display for Unwalkable {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Unwalkable::Halted(Halt::Stopped) => "the time ran out, or the run was cancelled",
            Unwalkable::Halted(Halt::TooLarge) => "this instance is too large to run; try smaller sorts",
            Unwalkable::Halted(Halt::Unbounded) => {
                "this model cannot be run: a symbol or a quantifier ranges over all integers, or it divides by zero"
            }
            Unwalkable::NoInitialState => "no initial state was found at these sizes; try others",
            Unwalkable::Misuse(mistake) => mistake,
        })
    }
}

/// The small integers, and the neighbours of those that the system mentions.
pub(super) fn numbers(system: &System) -> Vec<Value> {
    let mut mentioned = Vec::new();
    let actions = [&system.init].into_iter().chain(&system.actions).flat_map(|action| action.terms());
    for term in actions.chain(system.axioms.iter().map(|axiom| &axiom.formula)) {
        term.visit(&mut |part: &Term| mentioned.extend(part.as_literal().filter(|_| part.sort().is_number())));
    }
    let others = mentioned.into_iter().filter(|number| !(0..SMALL_NUMBERS).contains(number));
    let near = others.flat_map(|number| [number, number.saturating_sub(1), number.saturating_add(1)]);
    (0..SMALL_NUMBERS).chain(near.unique().take(MAX_MENTIONED)).unique().collect()
}

pub(super) struct Walker {
    pub machine: Machine,
    pub tally: Tally,
    random: Rng,
    favourites: Favourites,
}

impl Walker {
    pub fn new(claims: &Claims, plan: &Plan, deadline: &Deadline) -> Result<Self, Halt> {
        let mut random = Rng::with_seed(plan.seed.into());
        let mut numbers = numbers(&claims.system);
        // A state has no room for others.
        numbers.retain(|number| i8::try_from(*number).is_ok());
        // The SAT solver's own generator overflows on a large seed.
        let machine = Machine::new(claims, plan.sizes.clone(), numbers, random.u32(..1000), deadline)?;
        let tally = Tally { fired: vec![0; machine.action_count()], ..Tally::default() };
        let favourites = Favourites::new(machine.action_count(), &mut random);
        Ok(Self { machine, tally, random, favourites })
    }

    pub fn finish_run(&mut self) {
        self.tally.runs += 1;
        self.favourites = Favourites::new(self.machine.action_count(), &mut self.random);
    }

    /// The next step of the run, unless none is possible.
    pub fn choose(&mut self, state: &State, deadline: &Deadline) -> Option<Call> {
        if !self.machine.can_hold(state) {
            self.tally.out_of_range += 1;
            return None;
        }
        let mut order = self.favourites.order(&mut self.random).into_iter();
        let call = order.find_map(|action| self.machine.random_call(state, action, &mut self.random, deadline))?;
        self.tally.fired[call.action] += 1;
        Some(call)
    }
}

/// Why no initial state came.
pub(super) fn no_start(deadline: &Deadline) -> Unwalkable {
    if deadline.is_due() { Halt::Stopped.into() } else { Unwalkable::NoInitialState }
}
