//! Answers many queries on all cores, under a deadline that holds.
//!
//! The queries of one context first share one solver, and get a short look each. Whatever is left takes turns among the
//! strategies, with a budget that grows each round; when cores are idle, they race on the same query.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use induct_solver::{Cancel, Deadline, GRACE};

use super::answer::{Answer, Evidence, Reason};
use super::board::{Assignment, Board, Slot, Task};
use super::first_look::FirstLook;
use super::plan::{FIRST_LOOK, plan, time_to_minimise};
use super::turn::{Attempt, Turn};
use super::{blame, strategies};
use crate::{Counterexample, Options, Query, Strategy};

const MAX_JOBS: usize = 256;
/// How often a thread that waits looks at the deadline.
const POLL: Duration = Duration::from_millis(20);
/// A worker that is this late, beyond the time for minimising, has a solver that ignores its deadline.
const STUCK_AFTER: Duration = GRACE.saturating_mul(4);
/// What is spent past the deadline on saying why queries are open.
const TIME_TO_EXPLAIN: Duration = Duration::from_millis(100);
/// Spreads the users' seeds apart, so that their rounds do not use each other's.
const SEED_STRIDE: u32 = 101;

/// Does the solving. Tests put a faulty one in its place.
#[derive(Clone, Copy)]
struct Engine {
    look: fn(&mut FirstLook, &Turn) -> Attempt,
    run: fn(Strategy, &mut Turn) -> Attempt,
}

const ENGINE: Engine = Engine { look: FirstLook::at, run: strategies::run };

struct Scheduler {
    engine: Engine,
    queries: Vec<Query>,
    options: Options,
    deadline: Deadline,
    /// Ends all work, once no further answer is wanted.
    over: Cancel,
    board: Mutex<Board>,
    changed: Condvar,
}

/// Answers the queries, in order. It returns soon after `deadline`, even if a solver does not.
pub fn solve(queries: &[Query], options: &Options, deadline: &Deadline) -> Vec<Answer> {
    solve_with(ENGINE, queries, options, deadline, &mut |_, _| {})
}

/// Is told the position and the counterexample of a query, as soon as it is refuted.
pub(crate) type OnRefuted<'o> = &'o mut dyn FnMut(usize, &Counterexample);

/// As [`solve`].
pub(crate) fn solve_telling(queries: &[Query], options: &Options, deadline: &Deadline, tell: OnRefuted) -> Vec<Answer> {
    solve_with(ENGINE, queries, options, deadline, tell)
}

fn solve_with(
    engine: Engine,
    queries: &[Query],
    options: &Options,
    deadline: &Deadline,
    tell: OnRefuted,
) -> Vec<Answer> {
    let over = Cancel::new();
    let scheduler = Arc::new(Scheduler {
        engine,
        queries: queries.to_vec(),
        options: options.clone(),
        deadline: deadline.clone().or(&over),
        over,
        board: Mutex::new(Board::new(queries)),
        changed: Condvar::new(),
    });
    let mut board = scheduler.keep_workers_busy(tell);
    let has_workers = !board.workers.is_empty();
    let explaining = Deadline::after(TIME_TO_EXPLAIN);
    let unanswered = |task: &Task, query: &Query| match Reason::of_deadline(deadline) {
        _ if !has_workers && !deadline.is_due() => Reason::NoThread,
        Reason::OutOfTime(_) => {
            let busiest = if explaining.is_due() { None } else { blame::reason(query, &task.busiest) };
            Reason::OutOfTime(busiest.or_else(|| task.last_failure.clone()).map(Box::new))
        }
        other => other,
    };
    let answer = |(task, query): (&mut Task, &Query)| {
        task.answer.take().unwrap_or_else(|| Answer::Unknown(unanswered(task, query)))
    };
    board.tasks.iter_mut().zip(queries).map(answer).collect()
}

fn catching_panics(attempt: impl FnOnce() -> Attempt) -> Attempt {
    catch_unwind(AssertUnwindSafe(attempt)).unwrap_or(Attempt::Failed(Reason::Crashed))
}

impl Scheduler {
    fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait<'b>(&self, board: MutexGuard<'b, Board>) -> MutexGuard<'b, Board> {
        self.changed.wait_timeout(board, POLL).unwrap_or_else(PoisonError::into_inner).0
    }

    /// Returns once every query is answered or the time is up.
    fn keep_workers_busy<'s>(self: &'s Arc<Self>, tell: OnRefuted) -> MutexGuard<'s, Board> {
        let jobs = self.options.jobs.clamp(1, MAX_JOBS);
        let total = self.queries.len();
        let mut tasks = self.options.pool.tasks(&self.deadline);
        let mut reported = None;
        let mut board = self.board();
        while board.open > 0 && !self.deadline.is_due() {
            // A worker that is stuck is written off, and another takes its place.
            let stuck = board.relieve(self.options.minimise + STUCK_AFTER);
            while board.workers.len() < jobs + stuck.min(jobs) {
                let worker = board.workers.len();
                let scheduler = self.clone();
                if !tasks.start(move || scheduler.work(worker)) {
                    break;
                }
                board.workers.push(Default::default());
            }
            if board.workers.is_empty() {
                break;
            }
            if reported.replace(board.open) != Some(board.open) {
                self.options.report(total - board.open, Some(total), "checking");
            }
            for query in std::mem::take(&mut board.newly_refuted) {
                if let Some(Answer::Invalid(counterexample)) = &board.tasks[query].answer {
                    tell(query, counterexample);
                }
            }
            board = self.wait(board);
        }
        // A counterexample that is being made smaller is still worth a short wait.
        let is_busy = |board: &mut Board| {
            board.open > 0 && board.workers.iter().any(|worker| worker.turn.is_some()) && !self.over.is_cancelled()
        };
        board = self.changed.wait_timeout_while(board, GRACE, is_busy).unwrap_or_else(PoisonError::into_inner).0;
        self.over.cancel();
        self.changed.notify_all();
        board
    }

    fn work(&self, worker: usize) {
        let mut board = self.board();
        while board.open > 0 && !self.deadline.is_due() {
            if let Some(batch) = board.batches.pop_front() {
                board.workers[worker].batch = batch;
                drop(board);
                self.look_at_batch(worker);
            } else if let Some(assignment) = board.assign_turn() {
                drop(board);
                self.take_turn(worker, &assignment);
            } else {
                board = self.wait(board);
                continue;
            }
            board = self.board();
            board.workers[worker].turn = None;
        }
        self.changed.notify_all();
    }

    fn begin_turn(&self, worker: usize, query: usize, variation: u32, time: Duration) -> Turn<'_> {
        let mut board = self.board();
        let deadline = self.deadline.clone().or(&board.tasks[query].settled);
        let end = deadline.within(time);
        board.workers[worker].turn = Some(end.clone());
        let minimise = time_to_minimise(&self.options, deadline.remaining(), board.open);
        Turn {
            query: &self.queries[query],
            options: Options { minimise, ..self.options.clone() },
            seed: self.options.seed.wrapping_mul(SEED_STRIDE).wrapping_add(variation),
            round: 0,
            end,
            deadline,
            established: board.tasks[query].established,
            instances: Vec::new(),
        }
    }

    fn look_at_batch(&self, worker: usize) {
        let mut look = FirstLook::default();
        while !self.deadline.is_due() {
            let Some(query) = self.board().workers[worker].batch.pop_front() else { return };
            let start = Instant::now();
            let turn = self.begin_turn(worker, query, 0, FIRST_LOOK);
            let attempt = catching_panics(|| (self.engine.look)(&mut look, &turn));
            log::debug!("query {query}: first look {attempt} in {:?}", start.elapsed());
            self.record(query, attempt);
            if self.board().tasks[query].answer.is_none() {
                // A solver's history can make a later query diverge, so after a hard one they start afresh.
                look = FirstLook::default();
                let slots =
                    plan(turn.query, &self.options).into_iter().map(|strategy| Slot { strategy, turns_taken: 0 });
                let mut board = self.board();
                board.tasks[query].plan = slots.collect();
                board.hard.push(query);
                self.changed.notify_all();
            }
        }
    }

    fn take_turn(&self, worker: usize, assignment: &Assignment) {
        let &Assignment { query, strategy, round, variation, time } = assignment;
        let start = Instant::now();
        let mut turn = Turn { round, ..self.begin_turn(worker, query, variation, time) };
        let attempt = catching_panics(|| (self.engine.run)(strategy, &mut turn));
        log::debug!("query {query}: {strategy:?} round {variation} {attempt} in {:?}", start.elapsed());
        let is_spent = matches!(attempt, Attempt::Failed(_) | Attempt::Unsuited);
        let has_answered = matches!(attempt, Attempt::Valid(_) | Attempt::Invalid(_));
        self.record(query, attempt);

        let busiest = blame::busiest(turn.instances);
        let mut board = self.board();
        let record = board.records.entry(strategy).or_default();
        record.answers += u32::from(has_answered);
        record.spent += start.elapsed();
        let task = &mut board.tasks[query];
        if busiest.first().map(|(_, count)| count) > task.busiest.first().map(|(_, count)| count) {
            task.busiest = busiest;
        }
        task.running -= 1;
        task.established.merge(turn.established);
        if is_spent {
            task.plan.retain(|slot| slot.strategy != strategy);
        }
        if task.is_hopeless() && !self.over.is_cancelled() {
            let reason = task.last_failure.clone().unwrap_or(Reason::NoStrategy);
            board.answer(query, Answer::Unknown(reason));
        }
        self.changed.notify_all();
    }

    fn record(&self, query: usize, attempt: Attempt) {
        let answer = match attempt {
            Attempt::Valid(evidence) => {
                self.remember(query, evidence);
                Answer::Valid(evidence)
            }
            Attempt::Invalid(counterexample) => Answer::Invalid(counterexample),
            Attempt::Impossible(reason) => Answer::Unknown(reason),
            Attempt::Failed(reason) => {
                self.board().tasks[query].last_failure = Some(reason);
                return;
            }
            Attempt::Unsuited | Attempt::Unfinished => return,
        };
        let ends_run = self.options.fail_fast && matches!(answer, Answer::Invalid(_));
        let mut board = self.board();
        if !self.over.is_cancelled() {
            board.answer(query, answer);
        }
        if ends_run {
            self.over.cancel();
        }
        if board.open == 0 || self.over.is_cancelled() {
            self.changed.notify_all();
        }
    }

    fn remember(&self, query: usize, evidence: Evidence) {
        let is_new = matches!(evidence, Evidence::SharedSolver | Evidence::Strategy(_));
        if is_new && let Some(cache) = &self.options.cache {
            let problem = self.queries[query].problem();
            cache.add(&problem.goal, problem.hypotheses(), &self.options.scope);
        }
    }
}

#[cfg(test)]
mod tests {
    use induct_logic::{Span, System, Term};

    use super::*;
    use crate::Unrolling;

    /// Asks about `false`, on which `engine` goes wrong, and then about `true`, with one worker.
    fn survives(engine: Engine) -> Reason {
        let context = Unrolling::from_any_state(&Arc::new(System::new(Span::caller()))).finish();
        let queries = [false, true].map(|truth| Query::new(&context, Term::bool(truth)));
        let strategy = Some(Strategy::GroundInstances);
        let options = Options { jobs: 1, strategy, minimise: Duration::ZERO, ..Options::default() };
        match &solve_with(engine, &queries, &options, &Deadline::after(Duration::from_secs(5)), &mut |_, _| {})[..] {
            [Answer::Unknown(reason), Answer::Valid(_)] => reason.clone(),
            answers => panic!("{answers:?}"),
        }
    }

    fn hang_on_false(turn: &Turn) {
        while turn.query.goal == Term::bool(false) {
            std::thread::park();
        }
    }

    #[test]
    fn a_solver_that_ignores_its_deadline_costs_only_its_own_query() {
        let run = |strategy, turn: &mut Turn| {
            hang_on_false(turn);
            strategies::run(strategy, turn)
        };
        assert_eq!(survives(Engine { run, ..ENGINE }), Reason::OutOfTime(None));
    }

    #[test]
    fn a_first_look_that_ignores_its_deadline_does_not_cost_its_batch() {
        let look = |look: &mut FirstLook, turn: &Turn| {
            hang_on_false(turn);
            look.at(turn)
        };
        assert_eq!(survives(Engine { look, ..ENGINE }), Reason::OutOfTime(None));
    }

    #[test]
    fn a_solver_that_fails_costs_only_its_own_query() {
        let run = |strategy, turn: &mut Turn| {
            assert!(turn.query.goal != Term::bool(false), "as the z3 crate does when memory runs out");
            strategies::run(strategy, turn)
        };
        assert_eq!(survives(Engine { run, ..ENGINE }), Reason::Crashed);
    }
}
