//! A proof that the samples allow.
//!
//! A line has only to hold where the lines above it have settled. So a line that fits can never spoil a later one, and the
//! proof is built from the top with no going back: add a rank and a helpful step that fit, until every waiting state has a
//! helpful step. Then drop what was not needed.

use induct_core::Deadline;
use induct_logic::ProofLine;
use itertools::Itertools;

use super::candidates::{Candidates, Helper, Rank};
use super::language::{ATOM_COST, Language};
use super::rows::Rows;
use super::samples::{Sample, Samples};
use super::wait::{Rule, Wait};

/// The most literals in a rank, and in the condition of a helpful step. The last are left for a second attempt.
const LENGTHS: [(usize, usize); 6] = [(1, 0), (1, 1), (2, 1), (2, 2), (3, 2), (3, 3)];
/// A longer proof only fits the samples.
const MAX_TASKS: usize = 12;
/// One with more tasks may be counting the elements of an instance, so longer formulas are tried too.
const FEW_TASKS: usize = 2;

/// It has at least one of the two.
#[derive(Clone, Copy)]
struct Task<'c> {
    rank: Option<&'c Rank>,
    helper: Option<&'c Helper>,
}

impl Task<'_> {
    fn lines(&self) -> Vec<ProofLine> {
        self.rank.map(|rank| &rank.line).into_iter().chain(self.helper.map(|helper| &helper.line)).cloned().collect()
    }
}

/// What the tasks so far leave to later ones.
#[derive(Clone)]
struct Left {
    rule: Rule,
    steps: Rows,
    /// The samples in whose last state nothing helpful is ready.
    states: Rows,
}

impl Left {
    fn allows_rank(&self, rank: &Rank) -> bool {
        !rank.grows.meets(&self.steps)
    }

    /// The steps in which the rank that goes with `helper` must shrink. There are none if no rank will do.
    fn demands(&self, helper: &Helper) -> Option<Rows> {
        match self.rule {
            Rule::Lines => Some(helper.is_taken.or(&helper.lapses).and(&self.steps)),
            Rule::Tasks => (!helper.lapses.meets(&self.steps)).then(|| helper.is_taken.clone()),
        }
    }

    fn allows(&self, task: Task) -> bool {
        let is_met = |demands: Rows| task.rank.map_or(demands.is_empty(), |rank| demands.is_within(&rank.shrinks));
        task.rank.is_none_or(|rank| self.allows_rank(rank))
            && task.helper.is_none_or(|helper| self.demands(helper).is_some_and(is_met))
    }

    fn settle(&mut self, task: Task) {
        if let (Some(rank), Rule::Lines) = (task.rank, self.rule) {
            self.steps = self.steps.without(&rank.shrinks);
        }
        if let Some(helper) = task.helper {
            self.steps = self.steps.without(&helper.was_ready);
            self.states = self.states.without(&helper.is_ready);
        }
    }

    fn is_ended_by(&self, tasks: &[Task]) -> bool {
        let mut left = self.clone();
        for &task in tasks {
            if !left.allows(task) {
                return false;
            }
            left.settle(task);
        }
        left.states.is_empty()
    }

    /// The task that does the most for its cost.
    fn next<'c>(&self, ranks: &'c [Rank], helpers: &'c [Helper], deadline: &Deadline) -> Option<Task<'c>> {
        let ranks = ranks.iter().filter(|rank| self.allows_rank(rank)).collect_vec();
        let worth = |gain: usize, cost: usize| gain as f64 / (cost + 4 * ATOM_COST) as f64;
        let mut best = None;
        let mut most = 0.0;
        for helper in helpers {
            let gain = helper.is_ready.and(&self.states).count();
            if worth(gain, helper.cost) <= most {
                continue;
            }
            if deadline.is_due() {
                return None;
            }
            let Some(demands) = self.demands(helper) else { continue };
            let mut rank = None;
            if !demands.is_empty() {
                rank = ranks.iter().copied().find(|rank| demands.is_within(&rank.shrinks));
                if rank.is_none() {
                    continue;
                }
            }
            let value = worth(gain, helper.cost + rank.map_or(0, |rank| rank.cost));
            if value > most {
                most = value;
                best = Some(Task { rank, helper: Some(helper) });
            }
        }
        if best.is_some() || self.rule == Rule::Tasks {
            return best;
        }
        let falls = |rank: &&Rank| worth(rank.shrinks.and(&self.steps).count(), rank.cost);
        let falling = ranks.into_iter().rev().filter(|rank| rank.shrinks.meets(&self.steps));
        let rank = falling.max_by(|one, other| falls(one).total_cmp(&falls(other)))?;
        Some(Task { rank: Some(rank), helper: None })
    }

    fn proof<'c>(&self, ranks: &'c [Rank], helpers: &'c [Helper], deadline: &Deadline) -> Option<Vec<Task<'c>>> {
        let mut left = self.clone();
        let mut tasks = Vec::new();
        while !left.states.is_empty() {
            let task = left.next(ranks, helpers, deadline).filter(|_| tasks.len() < MAX_TASKS)?;
            left.settle(task);
            tasks.push(task);
        }
        for position in (0..tasks.len()).rev() {
            let task = tasks[position];
            let mut lesser = vec![None, Some(Task { rank: None, ..task })];
            if self.rule == Rule::Lines {
                lesser.push(Some(Task { helper: None, ..task }));
            }
            let with = |task: Option<Task<'c>>| [&tasks[..position], task.as_slice(), &tasks[position + 1..]].concat();
            if let Some(shorter) = lesser.into_iter().map(with).find(|shorter| self.is_ended_by(shorter)) {
                tasks = shorter;
            }
        }
        Some(tasks)
    }
}

pub(super) struct Guesser<'a> {
    wait: &'a Wait,
    language: &'a Language,
    /// Those that have not yet proved too short. More samples can only make a proof harder.
    lengths: &'static [(usize, usize)],
}

impl<'a> Guesser<'a> {
    pub fn new(wait: &'a Wait, language: &'a Language, is_thorough: bool) -> Self {
        Self { wait, language, lengths: if is_thorough { &LENGTHS } else { &LENGTHS[..LENGTHS.len() - 1] } }
    }

    pub fn guess(&mut self, samples: &mut Samples, deadline: &Deadline) -> Option<Vec<ProofLine>> {
        let steps = samples.that(Sample::is_within_wait);
        let all = Left { rule: self.wait.rule, steps, states: samples.that(|sample| sample.waits) };
        let mut candidates = Candidates { wait: self.wait, language: self.language, samples, deadline };
        let mut best: Option<(usize, Vec<ProofLine>)> = None;
        for (of_ranks, of_helpers) in self.lengths {
            if deadline.is_due() || best.as_ref().is_some_and(|(tasks, _)| *tasks <= FEW_TASKS) {
                break;
            }
            let ranks = candidates.ranks(*of_ranks);
            let helpers = candidates.helpers(*of_helpers);
            log::trace!(
                "{} ranks and {} helpful steps of lengths {of_ranks}, {of_helpers}",
                ranks.len(),
                helpers.len()
            );
            match all.proof(&ranks, &helpers, deadline) {
                Some(tasks) if best.as_ref().is_none_or(|(fewest, _)| tasks.len() < *fewest) => {
                    best = Some((tasks.len(), tasks.iter().flat_map(Task::lines).collect()));
                }
                None if best.is_none() => self.lengths = &self.lengths[1..],
                _ => {}
            }
        }
        best.map(|(_, lines)| lines)
    }
}
