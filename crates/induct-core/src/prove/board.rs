//! The state that the scheduler's workers share: what is known of each query, and who is doing what.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use induct_logic::Term;
use induct_solver::{Cancel, Deadline};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::answer::{Answer, Reason};
use super::plan::{LAST_ROUND_OF_SMALL_MODELS, Record, time_for};
use super::turn::Established;
use crate::{Query, Strategy};

/// A batch is cut to this size so that one context can keep several cores busy.
const BATCH: usize = 24;
/// What a strategy's second place in a plan adds to the seed. No run has so many rounds.
const SEED_OF_REPEAT: u32 = 50;

/// A strategy in the plan of one query.
pub(crate) struct Slot {
    pub strategy: Strategy,
    pub turns_taken: u32,
}

/// The work on one query.
#[derive(Default)]
pub(crate) struct Task {
    pub answer: Option<Answer>,
    /// Ends the other turns at the query once it is answered.
    pub settled: Cancel,
    /// The strategies that may still help. Empty until the first look.
    pub plan: Vec<Slot>,
    /// The strategy that had the first turn.
    pub favourite: Option<Strategy>,
    pub running: usize,
    pub established: Established,
    pub last_failure: Option<Reason>,
    /// What its longest search for instances has instantiated most.
    pub busiest: Vec<(Term, usize)>,
}

impl Task {
    /// Whether no turn is running, and none that is left is worth taking.
    pub fn is_hopeless(&self) -> bool {
        let is_spent =
            |slot: &Slot| slot.strategy == Strategy::SmallModels && slot.turns_taken > LAST_ROUND_OF_SMALL_MODELS;
        self.running == 0 && self.plan.iter().all(is_spent)
    }

    /// With nothing else left to try, a second search of the same sizes would only repeat the first.
    fn may_start(&self, slot: &Slot) -> bool {
        self.running == 0 || slot.strategy != Strategy::SmallModels || self.plan.len() > 1
    }
}

/// A turn that a worker is to take.
pub(crate) struct Assignment {
    pub query: usize,
    pub strategy: Strategy,
    pub round: u32,
    /// What is added to the seed.
    pub variation: u32,
    pub time: Duration,
}

#[derive(Default)]
pub(crate) struct Worker {
    /// When its present turn should end.
    pub turn: Option<Deadline>,
    /// What is left of its batch.
    pub batch: VecDeque<usize>,
}

pub(crate) struct Board {
    /// One for each query.
    pub tasks: Vec<Task>,
    /// The queries that wait for their first look. Those of one batch share a context.
    pub batches: VecDeque<VecDeque<usize>>,
    /// The queries that the first look left open.
    pub hard: Vec<usize>,
    /// How many queries have no answer.
    pub open: usize,
    /// The queries that have been refuted since the caller was last told.
    pub newly_refuted: Vec<usize>,
    pub workers: Vec<Worker>,
    pub records: FxHashMap<Strategy, Record>,
}

impl Board {
    pub fn new(queries: &[Query]) -> Self {
        let mut batches = VecDeque::new();
        for (_, same_context) in &(0..queries.len()).chunk_by(|index| Arc::as_ptr(&queries[*index].context)) {
            for batch in &same_context.chunks(BATCH) {
                batches.push_back(batch.collect());
            }
        }
        let tasks = queries.iter().map(|_| Task::default()).collect();
        Self {
            tasks,
            batches,
            hard: Vec::new(),
            open: queries.len(),
            newly_refuted: Vec::new(),
            workers: Vec::new(),
            records: FxHashMap::default(),
        }
    }

    /// Records the first answer to a query.
    pub fn answer(&mut self, query: usize, answer: Answer) {
        let task = &mut self.tasks[query];
        if task.answer.is_none() {
            if matches!(answer, Answer::Invalid(_)) {
                self.newly_refuted.push(query);
            }
            task.answer = Some(answer);
            task.settled.cancel();
            self.open -= 1;
        }
    }

    /// Leaves to others the batches of the workers that are so long overdue, and counts those workers.
    pub fn relieve(&mut self, overdue: Duration) -> usize {
        let mut stuck = 0;
        for worker in &mut self.workers {
            if worker.turn.as_ref().is_some_and(|turn| turn.is_overdue_by(overdue)) {
                stuck += 1;
                if !worker.batch.is_empty() {
                    self.batches.push_back(std::mem::take(&mut worker.batch));
                }
            }
        }
        stuck
    }

    /// The turn that has had the least time so far, on a query that no one else is at if there is one.
    pub fn assign_turn(&mut self) -> Option<Assignment> {
        self.hard.retain(|query| self.tasks[*query].answer.is_none());
        let most_answers = self.records.values().map(|record| record.answers).max().unwrap_or(0);
        let mut candidates = Vec::new();
        for &query in &self.hard {
            let task = &self.tasks[query];
            for (position, slot) in task.plan.iter().enumerate().filter(|(_, slot)| task.may_start(slot)) {
                let record = self.records.get(&slot.strategy).copied().unwrap_or_default();
                let due = slot.turns_taken + record.rounds_behind(position, most_answers);
                // Every query gets a first turn before any gets a second.
                candidates.push((task.running, due, task.favourite.is_some(), record.cost(position), position, query));
            }
        }
        let (.., position, query) = candidates.into_iter().min()?;
        let task = &mut self.tasks[query];
        let round = task.plan[position].turns_taken;
        task.running += 1;
        task.plan[position].turns_taken += 1;
        let strategy = task.plan[position].strategy;
        let repeats = task.plan[..position].iter().filter(|earlier| earlier.strategy == strategy).count() as u32;
        let time = time_for(strategy, *task.favourite.get_or_insert(strategy) == strategy, round);
        Some(Assignment { query, strategy, round, variation: round + SEED_OF_REPEAT * repeats, time })
    }
}
