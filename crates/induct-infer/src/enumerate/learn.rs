//! The search by enumeration.
//!
//! A CTI's first state is excluded by the shortest conjecture that all known states allow. If there is none within the
//! limits, no invariant within them can exclude that state, nor the one after it; so that one becomes known, and the
//! conjectures that it breaks give way to weaker ones. When it breaks a goal, the limits grow.

use std::time::{Duration, Instant};

use induct_core::Deadline;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::choose::{Choice, Chooser, Failure};
use super::conjectures::{Addition, Conjectures, CtiSize, FIRST_EXTRA, MAX_EXTRA, StageResult};
use super::probe::{Prober, Refutation};
use crate::clause::cube::Cube;
use crate::clause::limits::Limits;
use crate::clause::states::{Block, StateSet};
use crate::clause::vocabulary::{Sizes, State};
use crate::clause::witnesses::Strata;
use crate::finite::sample::Sampler;
use crate::problem::{CheckerVerdict, Cti, Problem, Search, SearchResult};
use crate::simulate::pool::Simulator;

/// The languages of conjectures, in the order in which they are tried.
const LANGUAGES: [Limits; 11] = [
    Limits::universal(6),
    Limits::universal(8),
    Limits::of_members(8, 11),
    Limits::of_members(8, 7).unstratified(),
    Limits::any(8, 8),
    Limits::universal(12),
    Limits::of_members(10, 12).unstratified(),
    Limits::any(10, 10).unstratified(),
    Limits::of_members(10, 15),
    Limits::universal(15),
    Limits::any(16, 15).unstratified(),
];
/// A later turn of a language is longer by half of the time that it has had.
const FIRST_TURN: Duration = Duration::from_secs(4);
/// A turn that is confirming its guesses may take so many times its time.
const OVERRUN_TO_CONFIRM: u32 = 3;
/// A turn has time for at least so many checks over structures of any size.
const CHECKS_PER_TURN: u32 = 16;
/// Most searches are over by then. In a longer one, sampling gets one part in so many of the time.
const QUICK_SEARCH: Duration = Duration::from_millis(700);
const PARTS_FOR_SAMPLING: u32 = 3;
const LEAST_CHECKER_TIME: Duration = Duration::from_millis(400);
/// Each turn starts by sampling the instances with so many elements of each sort.
const FIRST_SAMPLED_SIZES: [usize; 2] = [2, 3];
/// Of a walk by the SAT solver, which stands in where simulation cannot take some action.
const STEPS_PER_SAMPLE: usize = 300;
const STEPS_AFTER_SHELVING: usize = STEPS_PER_SAMPLE / 4;
/// Of simulated runs, if there is time.
const BATCHES_PER_SAMPLE: usize = 4;
const MAX_SAMPLES_PER_GUESS: usize = 8;

/// A language that may still suffice.
struct Language {
    limits: Limits,
    time_spent: Duration,
    /// The conjectures that were alive when its last turn ended.
    guesses: Vec<usize>,
    /// The states that no invariant in it excludes, though they may be unreachable.
    conceded: Vec<State>,
}

pub(crate) struct Learner<'p> {
    problem: &'p Problem,
    deadline: Deadline,
    /// Those that may still suffice.
    languages: Vec<Language>,
    sampler: Sampler<'p>,
    simulator: Simulator<'p>,
    sampled: FxHashSet<Sizes>,
    reachable: StateSet,
    /// The reachable states, and those that no invariant within the limits excludes.
    allowed: StateSet,
    conceded: Vec<State>,
    prober: Prober<'p>,
    /// When the present turn ends at the latest.
    turn: Deadline,
    conjectures: Conjectures<'p>,
    failures: Vec<Failure>,
    /// The most extra elements that are tried before the checker is asked.
    extra: usize,
    strata: Strata,
    limits: Limits,
    start: Instant,
    time_sampling: Duration,
    /// The checker gets as long as the work since it was last asked.
    last_asked: Instant,
}

/// What one step of the search has done.
enum Step {
    /// It has made a guess, or given one up.
    Guessed,
    /// It has added to the evidence for the present conjectures.
    Confirmed,
    EndsTurn(TurnEnd),
}

/// Why work within the present limits ends.
enum TurnEnd {
    SearchOver(SearchResult),
    /// No invariant within the limits proves the goals.
    TooNarrow,
    OutOfTime,
}

/// The language whose turn it is. The narrower get more of the time.
fn next_language(languages: &[Language]) -> Option<usize> {
    let claim = |(language, rank): (&Language, u32)| (language.time_spent + FIRST_TURN / 2) * rank * (rank + 2);
    languages.iter().zip(1..).map(claim).position_min()
}

impl<'p> Learner<'p> {
    pub fn new(problem: &'p Problem, seed: u32, deadline: &Deadline) -> Self {
        let untried =
            |limits| Language { limits, time_spent: Duration::ZERO, guesses: Vec::new(), conceded: Vec::new() };
        Self {
            problem,
            languages: LANGUAGES.into_iter().map(untried).collect(),
            deadline: deadline.clone(),
            sampler: Sampler::new(problem, seed),
            simulator: Simulator::new(problem, seed),
            sampled: FxHashSet::default(),
            reachable: StateSet::default(),
            allowed: StateSet::default(),
            conceded: Vec::new(),
            prober: Prober::new(problem),
            turn: deadline.clone(),
            conjectures: Conjectures::new(problem, deadline),
            failures: Vec::new(),
            extra: FIRST_EXTRA + 1,
            strata: problem.strata(),
            limits: Limits::universal(0),
            start: Instant::now(),
            time_sampling: Duration::ZERO,
            last_asked: Instant::now(),
        }
    }

    /// Shares the time among the languages that may still suffice.
    pub fn run(&mut self) -> SearchResult {
        loop {
            if let Some(result) = self.next_turn() {
                return result;
            }
        }
    }

    /// Gives one language a turn. Returns the result if the search is then over.
    pub fn next_turn(&mut self) -> Option<SearchResult> {
        let Some(next) = next_language(&self.languages) else { return Some(SearchResult::Nothing) };
        let mut language = self.languages.remove(next);
        let start = Instant::now();
        let turn = FIRST_TURN + language.time_spent / 2;
        match self.take_turn(&language, turn) {
            TurnEnd::SearchOver(result) => return Some(result),
            TurnEnd::TooNarrow => log::debug!("too narrow"),
            TurnEnd::OutOfTime => {
                language.time_spent += start.elapsed();
                language.guesses = self.conjectures.alive();
                language.conceded = std::mem::take(&mut self.conceded);
                self.languages.insert(next, language);
            }
        }
        self.conjectures.keep_inductive_subset(&self.deadline.within(turn));
        let count = self.conjectures.alive().len();
        log::debug!("{:?}: {:?} leave {count} conjectures", self.start.elapsed(), self.limits);
        None
    }

    fn take_turn(&mut self, language: &Language, time: Duration) -> TurnEnd {
        self.limits = language.limits;
        self.strata =
            if self.limits.is_stratified { self.problem.strata() } else { Strata::any(&self.problem.vocabulary) };
        self.conjectures.time_per_check = time / CHECKS_PER_TURN;
        // What another language could not exclude, this one may.
        self.allowed = self.reachable.clone();
        self.conceded.clone_from(&language.conceded);
        for state in &self.conceded {
            self.allowed.add(&self.problem.vocabulary, state);
        }
        self.conjectures.revive(&language.guesses);
        // A short guess that no state has refuted may have lacked only a longer one to lean on.
        if language.time_spent.is_zero() && self.limits.existential == 0 {
            self.conjectures.revive(&self.conjectures.universal());
        }
        self.turn = self.deadline.within(OVERRUN_TO_CONFIRM * time);
        for size in FIRST_SAMPLED_SIZES {
            self.sample(&vec![size; self.problem.vocabulary.sorts.len()], STEPS_PER_SAMPLE);
        }
        let start = Instant::now();
        loop {
            if let Some((steps, sizes)) = self.sampler.broken_after.take().or(self.simulator.broken_after.take()) {
                return TurnEnd::SearchOver(SearchResult::Bug { steps, sizes });
            }
            let allowance = match self.step() {
                Step::Guessed => time,
                Step::Confirmed => OVERRUN_TO_CONFIRM * time,
                Step::EndsTurn(end) => return end,
            };
            if start.elapsed() > allowance {
                return TurnEnd::OutOfTime;
            }
        }
    }

    /// Returns how many conjectures the new states have refuted.
    fn sample(&mut self, sizes: &[usize], steps: usize) -> usize {
        let start = Instant::now();
        let batches = if self.has_time_to_sample() { BATCHES_PER_SAMPLE } else { 1 };
        let mut states = self.simulator.simulate(sizes, batches, &self.conjectures.guesses(), &self.deadline);
        self.sampled.insert(sizes.to_vec());
        if !self.simulator.takes_every_action() {
            log::trace!("walking at {sizes:?}");
            states.extend(self.sampler.sample(sizes, steps, &self.deadline));
        }
        log::trace!("sampled {sizes:?} in {:?}", start.elapsed());
        self.time_sampling += start.elapsed();
        self.know(states)
    }

    /// Takes in reachable states. Returns how many conjectures they refute.
    fn know(&mut self, states: Vec<State>) -> usize {
        let mut fresh = StateSet::default();
        for state in states {
            for set in [&mut self.reachable, &mut self.allowed, &mut fresh] {
                set.add(&self.problem.vocabulary, &state);
            }
        }
        self.conjectures.refute(|cube| fresh.find(cube).is_some())
    }

    /// A wrong guess costs far more to find out by CTIs than by a state, which may be a little larger than the CTI.
    fn sample_near(&mut self, sizes: &[usize]) {
        for _ in 0..MAX_SAMPLES_PER_GUESS {
            if !self.has_time_to_sample() {
                return;
            }
            let start = Instant::now();
            let nearby = self.sampler.near(sizes);
            let states =
                self.simulator.simulate(&nearby, BATCHES_PER_SAMPLE, &self.conjectures.guesses(), &self.deadline);
            self.time_sampling += start.elapsed();
            self.know(states);
        }
    }

    fn has_time_to_sample(&self) -> bool {
        PARTS_FOR_SAMPLING * self.time_sampling + QUICK_SEARCH < self.start.elapsed() && !self.deadline.is_due()
    }

    fn step(&mut self) -> Step {
        if self.deadline.is_due() {
            return Step::EndsTurn(TurnEnd::SearchOver(SearchResult::Nothing));
        }
        let needed = self.conjectures.needed();
        let Some(number) = self.conjectures.least_checked(&needed, self.extra) else {
            return self.ask_checker(&needed);
        };
        match self.conjectures.advance(number, CtiSize::Small) {
            StageResult::Passed => Step::Confirmed,
            StageResult::Broken(cti) => {
                self.exchange(&needed);
                self.learn(cti, Some(number))
            }
            StageResult::OutOfTime => Step::EndsTurn(TurnEnd::SearchOver(SearchResult::Nothing)),
        }
    }

    /// Offers the needed conjectures to the other search, and returns what that offers.
    fn exchange(&self, needed: &[usize]) -> Vec<Cube> {
        let cubes = self.conjectures.cubes(needed);
        self.problem.options.report(0, None, format!("{} conjectures, {} states", cubes.len(), self.allowed.len()));
        self.problem.exchange(Search::Enumeration, cubes)
    }

    fn ask_checker(&mut self, needed: &[usize]) -> Step {
        self.exchange(needed);
        let lemmas = self.conjectures.lemmas(needed);
        log::debug!("asking about {} lemmas, inductive with {} extra elements", lemmas.len(), self.extra);
        let time = self.last_asked.elapsed().max(self.conjectures.time_per_check) + LEAST_CHECKER_TIME;
        let verdict = self.problem.check_lemmas(&lemmas, &self.deadline.within(time));
        self.last_asked = Instant::now();
        match verdict {
            CheckerVerdict::Proved => return Step::EndsTurn(TurnEnd::SearchOver(SearchResult::Proof(lemmas))),
            CheckerVerdict::Unknown => self.extra = (self.extra + 1).min(MAX_EXTRA),
            CheckerVerdict::Refuted(cti) if cti.extra_elements() > self.extra && self.extra < MAX_EXTRA => {
                self.extra = cti.extra_elements().min(MAX_EXTRA);
            }
            CheckerVerdict::Refuted(cti) => {
                if let Step::EndsTurn(end) = self.learn(cti, None) {
                    return Step::EndsTurn(end);
                }
                // The SAT solver has not seen this CTI, so it cannot tell which lemmas are needed against it.
                self.conjectures.need_all();
                if self.conjectures.needed().iter().sorted().eq(needed.iter().sorted()) {
                    return Step::EndsTurn(TurnEnd::TooNarrow);
                }
            }
        }
        Step::Confirmed
    }

    /// Excludes the CTI's first state, or else allows its second. `broken` is the conjecture that it breaks, if known.
    fn learn(&mut self, cti: Cti, broken: Option<usize>) -> Step {
        let sizes = cti.sizes().to_vec();
        if !self.sampled.contains(&sizes) {
            let refuted = self.sample(&sizes, STEPS_PER_SAMPLE);
            // The CTI may have been one only for a conjecture that is now gone.
            if refuted > 0 && broken.is_some() {
                return Step::Guessed;
            }
        }
        let choice = match &cti.before {
            Some(state) => self.choose_against(state),
            None => Choice::Inseparable,
        };
        match choice {
            Choice::Adopted => Step::Confirmed,
            Choice::Refuted => Step::Guessed,
            Choice::Inseparable if self.turn.is_due() => Step::EndsTurn(TurnEnd::OutOfTime),
            Choice::Guess(cube) => {
                log::trace!("guess at {sizes:?}");
                let guess = cube.conjecture(&self.problem.vocabulary);
                let addition = self.conjectures.add(cube);
                if let Some(Refutation { last, execution }) = self.prober.refute(&guess, &self.deadline) {
                    let sizes = last.sizes.clone();
                    self.know(vec![last]);
                    self.simulator.start_from(&sizes, &execution, &self.deadline);
                    self.sample(&sizes, STEPS_AFTER_SHELVING);
                    return Step::Guessed;
                }
                self.sample_near(&sizes);
                if addition == Addition::AlreadyAlive && broken.is_some() {
                    return Step::EndsTurn(TurnEnd::TooNarrow);
                }
                Step::Guessed
            }
            Choice::Inseparable if broken.is_some_and(|number| self.conjectures.is_goal(number)) => {
                Step::EndsTurn(TurnEnd::TooNarrow)
            }
            Choice::Inseparable => self.allow(cti, &sizes),
        }
    }

    /// Accepts both states of a CTI, and shelves the conjectures that the second breaks.
    fn allow(&mut self, cti: Cti, sizes: &[usize]) -> Step {
        log::trace!("inseparable at {sizes:?}");
        let vocabulary = &self.problem.vocabulary;
        let Some(after) = cti.after else { return Step::EndsTurn(TurnEnd::TooNarrow) };
        match &cti.before {
            Some(before) => self.allowed.add(vocabulary, before),
            None => self.reachable.add(vocabulary, &after),
        }
        self.allowed.add(vocabulary, &after);
        self.conceded.extend(cti.before.into_iter().chain([after.clone()]));
        let block = Block::of(vocabulary, &after);
        if self.conjectures.shelve(|cube| block.has(cube)) == 0 {
            return Step::EndsTurn(TurnEnd::TooNarrow);
        }
        self.sample(sizes, STEPS_AFTER_SHELVING);
        Step::Guessed
    }

    fn choose_against(&mut self, state: &State) -> Choice {
        let vocabulary = &self.problem.vocabulary;
        let chooser = Chooser {
            vocabulary,
            allowed: &self.allowed,
            pool: &self.simulator.pool,
            strata: &self.strata,
            conjectures: &mut self.conjectures,
            deadline: &self.turn,
            failures: &mut self.failures,
        };
        let choice = chooser.choose(state, self.limits);
        let useful = self.simulator.pool.take_useful();
        self.know(useful);
        if !matches!(choice, Choice::Inseparable) {
            return choice;
        }
        // The other search may have found a clause that is too long for this one.
        let block = Block::of(vocabulary, state);
        for cube in self.exchange(&self.conjectures.needed()) {
            if block.has(&cube) && self.allowed.find(&cube).is_none() {
                return Choice::Guess(cube);
            }
        }
        Choice::Inseparable
    }
}
