//! Which strategies a query gets, and how much time each has.

use std::time::Duration;

use induct_logic::Term;

use crate::pose::prepare::Problem;
use crate::{Options, Query, Strategy};

/// The most that Z3 gets at the first look. Most queries need less than a millisecond.
pub(crate) const FIRST_LOOK: Duration = Duration::from_millis(15);
const BRIEF_FIRST_LOOK: Duration = Duration::from_millis(4);
/// A strategy's first turn. It doubles with each round.
const FIRST_TURN: Duration = Duration::from_millis(200);
/// Most hard queries fall to the strategy that is tried first, so that gets more.
const FIRST_TURN_OF_FAVOURITE: Duration = Duration::from_millis(600);
const COST_OF_PLACE: Duration = Duration::from_millis(100);
/// From here on a turn is longer than any run.
const MAX_DOUBLINGS: u32 = 20;
/// The search for small models could go on for ever, and past this round it rarely finds one.
pub(crate) const LAST_ROUND_OF_SMALL_MODELS: u32 = 3;

/// Without numbers our own search for instances is soon the quicker, unless Z3 needs the time just to take in the problem.
pub(crate) fn first_look(problem: &Problem) -> Duration {
    const LARGE: usize = 4_000;
    // It stops at the limit, since a context may have thousands of hypotheses.
    let is_large = problem.formulas().map(Term::size).try_fold(LARGE, usize::checked_sub).is_none();
    if is_large || problem.has_numbers() { FIRST_LOOK } else { BRIEF_FIRST_LOOK }
}

/// What to try on a query, in order. A strategy that stands twice gets two seeds a round.
pub(crate) fn plan(query: &Query, options: &Options) -> Vec<Strategy> {
    use Strategy::*;
    if let Some(strategy) = options.strategy {
        return vec![strategy];
    }
    let problem = query.problem();
    let mut plan = if problem.is_beyond_first_order() {
        vec![ByCases, SmallModels]
    } else if options.plain {
        vec![Plain, SmallModels]
    } else if problem.has_long_chain() {
        vec![EMatching, GroundInstances, Z3, SmallModels, BoundedInstances, Mbqi]
    } else if problem.is_stratified() {
        vec![GroundInstances, Z3, SmallModels, EMatching, Mbqi]
    } else if problem.has_numbers() {
        // Out here Z3's time depends on luck.
        vec![Z3, Z3, GroundInstances, BoundedInstances, SmallModels, EMatching, Mbqi]
    } else {
        vec![GroundInstances, Z3, Z3, SmallModels, BoundedInstances, EMatching, Mbqi]
    };
    if !options.scope.is_empty() || (!options.plain && problem.is_finite()) {
        plan.insert(0, Scoped);
    }
    plan
}

/// How one strategy has done in this run. The obligations of a file are alike, so what has worked is tried first.
#[derive(Clone, Copy, Default)]
pub(crate) struct Record {
    pub answers: u32,
    pub spent: Duration,
}

impl Record {
    /// The time that an answer is expected to take. Until a strategy has been tried, that goes by its place in the plan.
    pub fn cost(self, position: usize) -> Duration {
        (COST_OF_PLACE * (position as u32 + 1) + self.spent) / (self.answers + 1)
    }

    /// A strategy that has given far fewer answers than the best one waits for some rounds, and so gets less of the time.
    /// The first few of a plan never do, since one that is not tried cannot show that it is better.
    pub fn rounds_behind(self, position: usize, most_answers: u32) -> u32 {
        const NEVER_BEHIND: usize = 4;
        const MOST: u32 = 2;
        if position < NEVER_BEHIND {
            return 0;
        }
        (most_answers / (2 * self.answers + 1)).max(1).ilog2().min(MOST)
    }
}

/// The length of a turn. A proof by cases shares its turn among many tries, and needs no more for being the favourite.
pub(crate) fn time_for(strategy: Strategy, is_favourite: bool, round: u32) -> Duration {
    let is_favoured = is_favourite && strategy != Strategy::ByCases;
    let first = if is_favoured { FIRST_TURN_OF_FAVOURITE } else { FIRST_TURN };
    first * (1 << round.min(MAX_DOUBLINGS))
}

/// The time for making one counterexample small. That must not take the time that the `open` queries need.
pub(crate) fn time_to_minimise(options: &Options, remaining: Duration, open: usize) -> Duration {
    const PART_OF_THE_RUN: u32 = 4;
    const MAX_SHARES: usize = 100;
    options.minimise.min(remaining / (PART_OF_THE_RUN * open.clamp(1, MAX_SHARES) as u32))
}
