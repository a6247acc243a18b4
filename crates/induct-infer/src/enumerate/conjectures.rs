//! The goals and the conjectures about them: which stand, how far each is checked, and what it leans on.
//!
//! A conjecture is checked in stages: on structures with no extra element, then with one, and so on, with one attempt
//! at structures of any size after [`FIRST_EXTRA`]. Each check tells on which others it rests. When one of those falls,
//! it starts again, and the rest keep what they have passed.

use std::time::Duration;

use induct_core::Deadline;
use induct_logic::Term;
use induct_solver::finite::Halt;
use itertools::Itertools;

use super::bounded::{BoundedAnswer, BoundedInduction};
use super::unbounded::{self, UnboundedAnswer};
use crate::clause::cube::Cube;
use crate::clause::states::Block;
use crate::finite::lru::LruCache;
use crate::problem::{Cti, Problem};

/// Structures with up to so many extra elements are tried before those of any size.
pub(crate) const FIRST_EXTRA: usize = 2;
/// Most candidates that are not inductive show it with so many.
const TRIAL_EXTRAS: [usize; 2] = [2, 4];
pub(crate) const MAX_EXTRA: usize = 14;
/// The stage of a conjecture that has no check left to pass.
const LAST_STAGE: usize = MAX_EXTRA + 1;
/// A solver that has grown past this is made again without its retired conjectures.
const MAX_SOLVER_SIZE: usize = 6_000_000;
/// For all solvers together.
const MAX_CACHE_SIZE: usize = 4 * MAX_SOLVER_SIZE;
/// Looking for a smaller CTI may take as long as so many checks over structures of any size.
const CHECKS_TO_SHRINK_A_CTI: u32 = 4;
/// The number under which a candidate is assumed while it is only tried out.
const CANDIDATE: usize = usize::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Alive,
    /// It could not be proved with what there was, and may yet be.
    Shelved,
    /// A reachable state breaks it.
    False,
}

struct Conjecture {
    formula: Term,
    /// None for a goal.
    cube: Option<Cube>,
    standing: Standing,
    is_assumed: bool,
    /// It is inductive on the structures with fewer extra elements than this, given the conjectures in `needs`.
    stage: usize,
    needs: Vec<usize>,
}

impl Conjecture {
    fn is_alive(&self) -> bool {
        self.standing == Standing::Alive
    }

    fn is_goal(&self) -> bool {
        self.cube.is_none()
    }
}

/// What has come of adding a conjecture.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Addition {
    NewlyAlive,
    AlreadyAlive,
}

/// What has come of checking a conjecture one stage further.
pub(crate) enum StageResult {
    Passed,
    Broken(Cti),
    OutOfTime,
}

/// Which CTI the caller wants.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum CtiSize {
    /// A small state has few facts, and so few conjectures that exclude it by chance.
    Small,
    Any,
}

/// What has come of trying a candidate out.
pub(crate) enum Trial {
    SeemsInductive,
    Broken(Cti),
    /// It is no good, and there is no CTI to learn from.
    Rejected,
}

/// The formula that a check is about.
#[derive(Clone, Copy)]
enum Subject<'t> {
    /// A goal or a conjecture, which is among those assumed if it may be.
    Listed(&'t Term),
    /// One that is not in the list, and is assumed for this check alone.
    Candidate(&'t Term),
}

impl<'t> Subject<'t> {
    fn formula(self) -> &'t Term {
        match self {
            Subject::Listed(formula) | Subject::Candidate(formula) => formula,
        }
    }
}

/// Each is known by its number. The goals come first.
pub(crate) struct Conjectures<'p> {
    problem: &'p Problem,
    deadline: Deadline,
    all: Vec<Conjecture>,
    /// By their number of extra elements.
    solvers: LruCache<usize, BoundedInduction<'p>>,
    /// The time for one check over structures of any size.
    pub time_per_check: Duration,
}

impl<'p> Conjectures<'p> {
    pub fn new(problem: &'p Problem, deadline: &Deadline) -> Self {
        let mut conjectures = Self {
            problem,
            deadline: deadline.clone(),
            all: Vec::new(),
            solvers: LruCache::new(MAX_CACHE_SIZE),
            time_per_check: Duration::ZERO,
        };
        for goal in &problem.goals {
            conjectures.push(goal.clone(), None);
        }
        conjectures
    }

    fn push(&mut self, formula: Term, cube: Option<Cube>) {
        let is_assumed = cube.is_some() || self.problem.may_assume(&formula);
        self.all.push(Conjecture { formula, cube, standing: Standing::Alive, is_assumed, stage: 0, needs: Vec::new() });
    }

    pub fn add(&mut self, cube: Cube) -> Addition {
        let formula = cube.conjecture(&self.problem.vocabulary);
        log::trace!("add {formula}");
        match self.all.iter_mut().find(|known| known.formula == formula) {
            Some(known) if known.is_alive() => return Addition::AlreadyAlive,
            Some(known) => known.standing = Standing::Alive,
            None => self.push(formula, Some(cube)),
        }
        Addition::NewlyAlive
    }

    /// Brings back those that are not known to be false.
    pub fn revive(&mut self, numbers: &[usize]) {
        for number in numbers {
            if self.all[*number].standing == Standing::Shelved {
                self.all[*number].standing = Standing::Alive;
            }
        }
    }

    pub fn is_goal(&self, number: usize) -> bool {
        self.all[number].is_goal()
    }

    /// The cubes of those among `numbers` that are not goals.
    pub fn cubes(&self, numbers: &[usize]) -> Vec<Cube> {
        numbers.iter().filter_map(|number| self.all[*number].cube.clone()).collect()
    }

    /// The formulas of those among `numbers` that are not goals, oldest first.
    pub fn lemmas(&self, numbers: &[usize]) -> Vec<Term> {
        let lemmas = numbers.iter().sorted().filter(|number| !self.is_goal(**number));
        lemmas.map(|number| self.all[*number].formula.clone()).collect()
    }

    /// The guesses with no existential formula, alive or not.
    pub fn universal(&self) -> Vec<usize> {
        let vocabulary = &self.problem.vocabulary;
        let is_universal =
            |cube: &Cube| cube.lacking.is_none() && !cube.conjecture(vocabulary).strip_forall().1.has_binder();
        self.all.iter().positions(|conjecture| conjecture.cube.as_ref().is_some_and(is_universal)).collect()
    }

    /// The cubes of those that are alive.
    pub fn guesses(&self) -> Vec<Cube> {
        self.cubes(&self.alive())
    }

    pub fn alive(&self) -> Vec<usize> {
        self.all.iter().positions(Conjecture::is_alive).collect()
    }

    /// Whether one that is alive is false of a state in the block.
    pub fn excludes(&self, block: &Block) -> bool {
        let alive = self.all.iter().filter(|conjecture| conjecture.is_alive());
        alive.filter_map(|conjecture| conjecture.cube.as_ref()).any(|cube| block.has(cube))
    }

    /// What the induction of `subject` may lean on, with the numbers.
    fn assumed<'s>(&'s self, subject: Subject<'s>) -> impl Iterator<Item = (usize, &'s Term)> {
        let own = match subject {
            Subject::Listed(_) => None,
            Subject::Candidate(formula) => Some((CANDIDATE, formula)),
        };
        let listed = self.all.iter().enumerate().filter(|(_, other)| other.is_alive() && other.is_assumed);
        listed.map(|(number, other)| (number, &other.formula)).chain(own)
    }

    /// Drops those that a reachable state breaks. Returns how many of them were alive.
    pub fn refute(&mut self, is_broken: impl Fn(&Cube) -> bool) -> usize {
        self.demote(Standing::False, |conjecture| conjecture.cube.as_ref().is_some_and(&is_broken))
    }

    /// Sets aside those that are alive and broken. Returns how many they are.
    pub fn shelve(&mut self, is_broken: impl Fn(&Cube) -> bool) -> usize {
        let falls = |conjecture: &Conjecture| conjecture.is_alive() && conjecture.cube.as_ref().is_some_and(&is_broken);
        self.demote(Standing::Shelved, falls)
    }

    fn demote(&mut self, standing: Standing, falls: impl Fn(&Conjecture) -> bool) -> usize {
        let mut fallen = Vec::new();
        for (number, conjecture) in self.all.iter_mut().enumerate() {
            if conjecture.standing == Standing::False || !falls(conjecture) {
                continue;
            }
            if conjecture.is_alive() {
                log::trace!("drop {}", conjecture.formula);
                for solver in self.solvers.values_mut() {
                    solver.retire(number);
                }
                fallen.push(number);
            }
            conjecture.standing = standing;
        }
        for conjecture in &mut self.all {
            if conjecture.needs.iter().any(|needed| fallen.contains(needed)) {
                conjecture.needs.retain(|needed| !fallen.contains(needed));
                conjecture.stage = 0;
            }
        }
        fallen.len()
    }

    /// The goals, and the conjectures that their proofs lead to. With assertions to prove, any may be needed.
    pub fn needed(&self) -> Vec<usize> {
        let mut needed = self.alive();
        if !self.problem.has_assertions() {
            needed.retain(|number| self.is_goal(*number));
        }
        let mut next = 0;
        while let Some(&number) = needed.get(next) {
            for further in &self.all[number].needs {
                if !needed.contains(further) {
                    needed.push(*further);
                }
            }
            next += 1;
        }
        needed
    }

    /// For when nothing tells which conjectures a proof needs.
    pub fn need_all(&mut self) {
        let alive = self.alive();
        if let Some(first_goal) = self.all.first_mut() {
            first_goal.needs = alive;
        }
    }

    /// The one among `numbers` that is the least checked, unless all are checked with `extra` elements.
    pub fn least_checked(&self, numbers: &[usize], extra: usize) -> Option<usize> {
        let unchecked = numbers.iter().copied().filter(|number| self.all[*number].stage <= extra);
        unchecked.min_by_key(|number| self.all[*number].stage)
    }

    fn check_bounded(&mut self, subject: Subject, extra: usize, deadline: &Deadline) -> Result<BoundedAnswer, Halt> {
        let mut solver = match self.solvers.take(&extra) {
            Some(solver) => solver,
            None => BoundedInduction::new(self.problem, extra, &self.deadline)?,
        };
        let answer = solver.check(subject.formula(), self.assumed(subject), deadline);
        solver.retire(CANDIDATE);
        if solver.size() < MAX_SOLVER_SIZE {
            self.solvers.put(extra, solver.size(), solver);
        }
        answer
    }

    fn check_unbounded(&self, subject: Subject) -> Result<UnboundedAnswer, Halt> {
        let deadline = self.deadline.within(self.time_per_check);
        unbounded::check(self.problem, subject.formula(), self.assumed(subject), &deadline)
    }

    /// Checks a conjecture one stage further.
    pub fn advance(&mut self, number: usize, wanted: CtiSize) -> StageResult {
        let formula = self.all[number].formula.clone();
        let subject = Subject::Listed(&formula);
        let extra = self.all[number].stage;
        if extra == FIRST_EXTRA + 1 {
            let cti = match self.check_unbounded(subject) {
                Ok(UnboundedAnswer::Inductive { needs }) => return self.pass(number, LAST_STAGE, needs),
                Ok(UnboundedAnswer::Broken(cti)) if wanted == CtiSize::Any => Some(cti),
                Ok(UnboundedAnswer::Broken(cti)) => self.cti_below(subject, cti.extra_elements()).or(Some(cti)),
                Ok(UnboundedAnswer::BrokenByLargeState) => self.cti_below(subject, MAX_EXTRA),
                Err(_) => None,
            };
            if let Some(cti) = cti {
                return StageResult::Broken(cti);
            }
        }
        match self.check_bounded(subject, extra, &self.deadline.clone()) {
            Ok(BoundedAnswer::Inductive { needs }) => self.pass(number, extra + 1, needs),
            Ok(BoundedAnswer::Broken(cti)) => StageResult::Broken(cti),
            Err(Halt::Stopped) => StageResult::OutOfTime,
            // What the SAT solver cannot hold is left to the checker, with every conjecture.
            Err(Halt::TooLarge | Halt::Unbounded) => self.pass(number, LAST_STAGE, self.alive()),
        }
    }

    fn pass(&mut self, number: usize, stage: usize, needs: Vec<usize>) -> StageResult {
        self.all[number].stage = stage;
        self.all[number].needs = needs;
        StageResult::Passed
    }

    /// A CTI with fewer extra elements than `bound`, if one is found soon.
    fn cti_below(&mut self, subject: Subject, bound: usize) -> Option<Cti> {
        let deadline = self.deadline.within(CHECKS_TO_SHRINK_A_CTI * self.time_per_check);
        for extra in FIRST_EXTRA + 1..bound.min(MAX_EXTRA) {
            if let BoundedAnswer::Broken(cti) = self.check_bounded(subject, extra, &deadline).ok()? {
                return Some(cti);
            }
        }
        None
    }

    /// Whether a further conjecture seems inductive given those that are alive.
    pub fn try_out(&mut self, formula: &Term) -> Trial {
        let subject = Subject::Candidate(formula);
        for extra in TRIAL_EXTRAS {
            match self.check_bounded(subject, extra, &self.deadline.clone()) {
                Ok(BoundedAnswer::Inductive { .. }) => {}
                Ok(BoundedAnswer::Broken(cti)) => return Trial::Broken(cti),
                Err(_) => return Trial::Rejected,
            }
        }
        match self.check_unbounded(subject) {
            // One that is undecided here gets the benefit of the doubt, since the checker has the last word.
            Ok(UnboundedAnswer::Inductive { .. }) | Err(_) => Trial::SeemsInductive,
            Ok(UnboundedAnswer::Broken(cti)) => Trial::Broken(cti),
            Ok(UnboundedAnswer::BrokenByLargeState) => Trial::Rejected,
        }
    }

    /// Of all conjectures ever made, keeps alive the largest set that is inductive given the goals, as far as `turn`
    /// allows. So a good one that was made among bad ones is not lost.
    pub fn keep_inductive_subset(&mut self, turn: &Deadline) {
        for conjecture in &mut self.all {
            if conjecture.standing == Standing::Shelved {
                conjecture.standing = Standing::Alive;
            }
        }
        loop {
            let mut guesses = self.alive();
            guesses.retain(|number| !self.is_goal(*number));
            let Some(number) = self.least_checked(&guesses, FIRST_EXTRA + 1) else { break };
            let result = if turn.is_due() { StageResult::OutOfTime } else { self.advance(number, CtiSize::Any) };
            let after = match result {
                StageResult::Passed => continue,
                StageResult::Broken(cti) => cti.after.map(|state| Block::of(&self.problem.vocabulary, &state)),
                StageResult::OutOfTime => None,
            };
            let failed = self.all[number].cube.clone();
            self.shelve(|cube| Some(cube) == failed.as_ref() || after.as_ref().is_some_and(|after| after.has(cube)));
        }
        // An existential one that is undecided beyond small structures may hold only because they are finite.
        let is_doubtful = |conjecture: &Conjecture| match &conjecture.cube {
            Some(cube) if cube.lacking.is_some() => conjecture.stage < LAST_STAGE,
            Some(_) => conjecture.stage <= FIRST_EXTRA,
            None => false,
        };
        // Each that falls sends those that lean on it back to the first stage.
        while self.demote(Standing::Shelved, is_doubtful) > 0 {}
    }
}
