//! Runs the searches side by side, and takes the result of the first that has one.
//!
//! Enumeration finds short lemmas, with existential quantifiers too. Property-directed search finds long universal
//! ones, and the search for pairs many that lean on each other. The first two offer their conjectures to each other.
//! If time runs out, those of the offers that are inductive are kept.

use std::cell::OnceCell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use induct_core::{Bounded, Cancel, Deadline, Options};
use induct_logic::{System, Term};

use crate::bug::{self, LIKELY_DEPTH};
use crate::enumerate::learn::Learner;
use crate::finish::trim::finished;
use crate::houdini::houdini;
use crate::model::slice::sliced;
use crate::pairs::Pairs;
use crate::pdr::Pdr;
use crate::problem::{CheckerVerdict, Problem, SearchResult, strengthened};

/// The time that is kept back for finding out which lemmas are proved, if that is at most one part in so many.
const TIME_TO_SUM_UP: Duration = Duration::from_secs(2);
const PARTS_TO_SUM_UP: u32 = 5;
/// Trimming may take this much longer than the search did.
const EXTRA_TIME_TO_TRIM: Duration = Duration::from_secs(2);
/// Each later turn of property-directed search is twice as long, and bounded checking goes deeper.
const FIRST_TURN: Duration = Duration::from_secs(1);
const LEAST_TURN_OF_PAIRS: Duration = Duration::from_secs(4);
const EXTRA_DEPTH_PER_TURN: usize = 2;
/// While property-directed search makes progress, its turns are so many times as long as those of bounded checking.
const PDR_TIME_PER_BMC_TIME: u32 = 8;

/// What inference found.
#[derive(Clone, Debug)]
pub enum Inferred {
    /// With these further invariants, every obligation is proved.
    Invariant(Vec<Term>),
    /// A [`Bounded::Broken`].
    Bug(Bounded),
    /// It did not finish. These lemmas are proved.
    Unfinished(Vec<Term>),
}

impl Inferred {
    /// The lemmas that were proved.
    pub fn lemmas(&self) -> &[Term] {
        match self {
            Inferred::Invariant(lemmas) | Inferred::Unfinished(lemmas) => lemmas,
            Inferred::Bug(_) => &[],
        }
    }
}

/// Looks for the invariants that `system` lacks.
pub fn infer(system: &Arc<System>, options: &Options, deadline: &Deadline) -> Inferred {
    let start = Instant::now();
    let reserve = TIME_TO_SUM_UP.min(deadline.remaining() / PARTS_TO_SUM_UP);
    let search_deadline = deadline.within(deadline.remaining().saturating_sub(reserve));
    // The lemmas are for safety. The caller's own check of the result takes in the liveness claims.
    let safety = Arc::new(System { liveness: Vec::new(), ..System::clone(system) });
    let model = sliced(&safety).map_or_else(|| safety.clone(), Arc::new);
    let problem = Arc::new(Problem::new(&safety, &model, options));
    match first_result(&problem, &search_deadline) {
        Some(Inferred::Invariant(lemmas)) => {
            options.report(0, None, "dropping what the proof does not need");
            // Half of the time is left for the caller's own check of the result.
            let time = (start.elapsed() + EXTRA_TIME_TO_TRIM).min(deadline.remaining() / 2);
            let is_in_slice = |lemma: &Term| lemma.symbols().iter().all(|symbol| model.symbols.contains(symbol));
            let problem = if lemmas.iter().all(is_in_slice) { problem } else { Arc::new(problem.whole()) };
            Inferred::Invariant(finished(&problem, lemmas, &deadline.within(time)))
        }
        Some(other) => other,
        None => Inferred::Unfinished(proved_offers(&problem, reserve)),
    }
}

fn first_result(problem: &Arc<Problem>, deadline: &Deadline) -> Option<Inferred> {
    let race_over = Cancel::new();
    let deadline = deadline.clone().or(&race_over);
    let mut tasks = problem.options.pool.tasks(&deadline);
    for search in [by_enumeration, by_pdr] {
        let problem = problem.clone();
        let deadline = deadline.clone();
        tasks.start(move || search(&problem, &deadline));
    }
    let first = tasks.flatten().next();
    race_over.cancel();
    first
}

/// The conjectures on offer that are inductive. They are worth having even after the user has interrupted the search.
fn proved_offers(problem: &Problem, time: Duration) -> Vec<Term> {
    let lemmas = problem.offered();
    let options = Options { cancel: Cancel::new(), ..problem.options.quiet() };
    let subset = houdini(&strengthened(&problem.system, &lemmas), &options, &Deadline::after(time));
    let own = problem.system.invariants.len();
    let of_lemmas = subset.positions.into_iter().filter(|position| *position >= own);
    of_lemmas.map(|position| lemmas[position - own].clone()).collect()
}

fn by_enumeration(problem: &Problem, deadline: &Deadline) -> Option<Inferred> {
    conclude(problem, Learner::new(problem, problem.options.seed, deadline).run(), deadline)
}

/// Takes turns with the search for pairs, with bounded checking, which also copes with what cannot be grounded, and with
/// enumeration over the whole system, since state that no action reads may be there for the sake of the proof.
fn by_pdr(problem: &Problem, deadline: &Deadline) -> Option<Inferred> {
    let mut pdr = Pdr::new(problem, deadline);
    let mut pairs = None;
    let whole = OnceCell::new();
    let mut learner = None;
    let mut has_more_to_learn = !Arc::ptr_eq(&problem.system, &problem.model);
    let mut turn = FIRST_TURN;
    let mut depth = LIKELY_DEPTH;
    while !deadline.is_due() {
        if !pdr.is_stuck {
            let result = pdr.run(&deadline.within(turn));
            if let Some(inferred) = conclude(problem, result, deadline) {
                return Some(inferred);
            }
        }
        if turn == FIRST_TURN {
            pairs = Pairs::new(problem, deadline);
        }
        if let Some(result) = pairs.as_mut().and_then(|it| it.run(&deadline.within(turn.max(LEAST_TURN_OF_PAIRS)))) {
            if let Some(inferred) = conclude(problem, result, deadline) {
                return Some(inferred);
            }
            pairs = None;
        }
        let bmc_turn = if pdr.is_stuck { turn } else { turn / PDR_TIME_PER_BMC_TIME };
        if let Some(execution) = bug::within_depth(problem, depth, &deadline.within(bmc_turn), deadline) {
            return Some(Inferred::Bug(execution));
        }
        // A system that cannot be grounded may need no lemma at all.
        if pdr.is_stuck && matches!(problem.check_lemmas(&[], &deadline.within(turn)), CheckerVerdict::Proved) {
            return Some(Inferred::Invariant(Vec::new()));
        }
        let learning = deadline.within(turn);
        while has_more_to_learn && !learning.is_due() {
            let whole = whole.get_or_init(|| problem.whole());
            let learner = learner.get_or_insert_with(|| Learner::new(whole, problem.options.seed, deadline));
            let Some(result) = learner.next_turn() else { continue };
            if let Some(inferred) = conclude(whole, result, deadline) {
                return Some(inferred);
            }
            has_more_to_learn = false;
        }
        turn = turn.saturating_mul(2);
        depth += EXTRA_DEPTH_PER_TURN;
    }
    None
}

fn conclude(problem: &Problem, result: SearchResult, deadline: &Deadline) -> Option<Inferred> {
    match result {
        SearchResult::Proof(lemmas) => Some(Inferred::Invariant(lemmas)),
        SearchResult::Bug { steps, sizes } => bug::confirmed(problem, steps, &sizes, deadline).map(Inferred::Bug),
        SearchResult::Nothing => None,
    }
}
