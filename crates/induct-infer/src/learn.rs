//! The search by enumeration.
//!
//! A CTI's first state is excluded by the shortest conjecture that all known states allow. If there is none within the
//! limits, no invariant within them can exclude that state, nor the one after it; so that one becomes known, and the
//! conjectures that it breaks give way to weaker ones. When it breaks a goal, the limits grow.

use std::time::{Duration, Instant};

use induct_core::Stop;
use induct_core::finite::Halt;
use induct_logic::Term;
use itertools::Itertools;

use crate::bank::{Bank, Block};
use crate::bounded::BoundedInduction;
use crate::cube::Cube;
use crate::judge::{Cti, Finding, Judgement, Problem};
use crate::sample::Sampler;
use crate::separate::{Limits, Separator};
use crate::vocabulary::State;
use crate::witnesses::Strata;

/// The [`Limits`], in the order in which they are tried.
const LEVELS: [(usize, usize, bool); 10] = [
    (6, 0, false),
    (8, 0, false),
    (8, 10, true),
    (8, 8, false),
    (11, 0, false),
    (10, 10, false),
    (10, 12, true),
    (15, 0, false),
    (10, 13, false),
    (16, 15, false),
];
/// From this length on, a conjecture may leave the decidable fragment.
const UNSTRATIFIED_FROM: usize = 13;
const FIRST_TURN: Duration = Duration::from_secs(4);
const MAX_EFFORT: usize = 16;
const FIRST_EXTRA: usize = 2;
const LEAST_CHECKER_TIME: Duration = Duration::from_millis(400);
/// So many conjectures are tried against one CTI.
const COMPARED: usize = 300;
const MAX_EXTRA: usize = 14;
const STEPS_PER_SAMPLE: usize = 300;
/// A solver that has grown past this is made again without its retired conjectures.
const MAX_SOLVER_SIZE: usize = 6_000_000;

struct Lemma {
    formula: Term,
    /// None for a goal.
    cube: Option<Cube>,
    is_alive: bool,
    is_assumed: bool,
    /// It is inductive on the structures with fewer extra elements than this, given the lemmas in `needs`.
    checked: usize,
    needs: Vec<usize>,
}

pub(crate) struct Learner<'p> {
    problem: &'p Problem,
    stop: Stop,
    sampler: Sampler<'p>,
    reachable: Bank,
    /// The reachable states, and those that no invariant within the limits excludes.
    allowed: Bank,
    lemmas: Vec<Lemma>,
    solvers: Vec<Option<BoundedInduction<'p>>>,
    /// The most extra elements that are tried before the checker is asked.
    extra: usize,
    strata: Strata,
    limits: Limits,
    /// How much sampling is done, which grows as the search gets long.
    effort: usize,
    start: Instant,
    time_sampling: Duration,
    /// The checker gets as long as the work since it was last asked.
    last_asked: Instant,
}

/// Why work within the present limits ends.
enum End {
    Found(Finding),
    TooNarrow,
}

impl<'p> Learner<'p> {
    pub fn new(problem: &'p Problem, seed: u32, stop: &Stop) -> Self {
        let goal = |formula: &Term| Lemma {
            formula: formula.clone(),
            cube: None,
            is_alive: true,
            is_assumed: problem.may_assume(formula),
            checked: 0,
            needs: Vec::new(),
        };
        Self {
            problem,
            stop: stop.clone(),
            sampler: Sampler::new(problem, seed),
            reachable: Bank::default(),
            allowed: Bank::default(),
            lemmas: problem.goals.iter().map(goal).collect(),
            solvers: Vec::new(),
            extra: FIRST_EXTRA,
            strata: problem.strata(),
            limits: Limits { universal: 0, existential: 0, members_only: false },
            effort: 1,
            start: Instant::now(),
            time_sampling: Duration::ZERO,
            last_asked: Instant::now(),
        }
    }

    /// Gives each of the limits a turn, and those that did not finish a longer one.
    pub fn run(&mut self) -> Finding {
        let (mut levels, mut turn) = (LEVELS.to_vec(), FIRST_TURN);
        while !levels.is_empty() {
            for level @ (universal, existential, members_only) in std::mem::take(&mut levels) {
                self.limits = Limits { universal, existential, members_only };
                self.strata = if existential < UNSTRATIFIED_FROM {
                    self.problem.strata()
                } else {
                    Strata::any(&self.problem.vocabulary)
                };
                let end = self.take_turn(turn);
                log::debug!(
                    "{:?} ends with {} lemmas and {} states",
                    self.limits,
                    self.lemmas.len(),
                    self.allowed.len()
                );
                match end {
                    Some(End::Found(finding)) => return finding,
                    Some(End::TooNarrow) => {}
                    None => {
                        levels.push(level);
                        self.effort = (self.effort + 2).min(MAX_EFFORT);
                    }
                }
                // What is not established would only lead the next turn the same way.
                while let Some(open) = self
                    .lemmas
                    .iter()
                    .filter(|it| it.is_alive && it.checked <= FIRST_EXTRA)
                    .find_map(|it| it.cube.clone())
                {
                    self.drop_where(|cube| *cube == open);
                }
            }
            turn = turn.saturating_mul(3);
        }
        Finding::Nothing
    }

    fn take_turn(&mut self, time: Duration) -> Option<End> {
        self.allowed = self.reachable.clone();
        for size in 2..=3 {
            self.sample(&vec![size; self.problem.vocabulary.sorts.len()], STEPS_PER_SAMPLE);
        }
        let (start, mut known) = (Instant::now(), self.lemmas.len());
        loop {
            if let Some((steps, sizes)) = self.sampler.broken_after.take() {
                return Some(End::Found(Finding::Bug(steps, sizes)));
            }
            if let Err(end) = self.advance() {
                return Some(end);
            }
            // A turn is cut short only while it is still guessing, not while it confirms.
            if std::mem::replace(&mut known, self.lemmas.len()) < known && start.elapsed() > time {
                return None;
            }
        }
    }

    /// Returns whether a conjecture has fallen.
    fn sample(&mut self, sizes: &[usize], steps: usize) -> bool {
        let mut fresh = Bank::default();
        // Beyond the least effort, sampling gets a third of the time.
        let (start, effort) =
            (Instant::now(), if 3 * self.time_sampling < self.start.elapsed() { self.effort } else { 1 });
        let states = self.sampler.sample(sizes, steps * effort, &self.stop);
        self.time_sampling += start.elapsed();
        for state in states {
            for bank in [&mut self.reachable, &mut self.allowed, &mut fresh] {
                bank.add(&self.problem.vocabulary, &state);
            }
        }
        self.drop_where(|cube| fresh.find(cube).is_some())
    }

    fn drop_where(&mut self, is_broken: impl Fn(&Cube) -> bool) -> bool {
        let broken =
            self.lemmas.iter().positions(|it| it.is_alive && it.cube.as_ref().is_some_and(&is_broken)).collect_vec();
        for (number, lemma) in self.lemmas.iter_mut().enumerate() {
            if broken.contains(&number) {
                log::trace!("drop {}", lemma.formula);
                lemma.is_alive = false;
                self.solvers.iter_mut().flatten().for_each(|solver| solver.retire(number));
            }
            if lemma.needs.iter().any(|needed| broken.contains(needed)) {
                lemma.needs.retain(|needed| !broken.contains(needed));
                lemma.checked = 0;
            }
        }
        !broken.is_empty()
    }

    /// The goals, and the lemmas that their proofs lead to. With assertions to prove, any lemma may be needed.
    fn needed(&self) -> Vec<usize> {
        let has_assertions = self.problem.system.actions.iter().any(|action| !action.assertions.is_empty());
        let mut needed =
            self.lemmas.iter().positions(|it| it.is_alive && (it.cube.is_none() || has_assertions)).collect_vec();
        let mut next = 0;
        while let Some(lemma) = needed.get(next) {
            let further = self.lemmas[*lemma].needs.iter().filter(|it| !needed.contains(it)).copied().collect_vec();
            needed.extend(further);
            next += 1;
        }
        needed
    }

    fn advance(&mut self) -> Result<(), End> {
        if self.stop.is_due() {
            return Err(End::Found(Finding::Nothing));
        }
        let needed = self.needed();
        let Some(number) = needed
            .iter()
            .copied()
            .min_by_key(|it| self.lemmas[*it].checked)
            .filter(|it| self.lemmas[*it].checked <= self.extra)
        else {
            return self.ask_checker(&needed);
        };
        match self.check(number) {
            Ok(Ok(needs)) => {
                let lemma = &mut self.lemmas[number];
                (lemma.checked, lemma.needs) = (lemma.checked + 1, needs);
            }
            Ok(Err(cti)) => {
                self.share(&needed);
                self.learn(cti, Some(number))?;
            }
            Err(Halt::Stopped) => return Err(End::Found(Finding::Nothing)),
            // What the SAT solver cannot hold is left to the checker, with every lemma.
            Err(Halt::TooLarge | Halt::Unbounded) => {
                self.lemmas[number].needs = self.lemmas.iter().positions(|lemma| lemma.is_alive).collect();
                self.lemmas[number].checked = MAX_EXTRA + 1;
            }
        }
        Ok(())
    }

    fn solver(&mut self, extra: usize) -> Result<BoundedInduction<'p>, Halt> {
        self.solvers.resize_with(self.solvers.len().max(extra + 1), || None);
        let kept = self.solvers[extra].take().filter(|solver| solver.size() < MAX_SOLVER_SIZE);
        kept.map_or_else(|| BoundedInduction::new(self.problem, extra, &self.stop), Ok)
    }

    fn assumed(&self) -> impl Iterator<Item = (usize, &Term)> {
        self.lemmas
            .iter()
            .enumerate()
            .filter(|(_, it)| it.is_alive && it.is_assumed)
            .map(|(number, it)| (number, &it.formula))
    }

    fn check(&mut self, number: usize) -> Result<Result<Vec<usize>, Cti>, Halt> {
        let extra = self.lemmas[number].checked;
        let mut solver = self.solver(extra)?;
        let answer = solver.check(&self.lemmas[number].formula, self.assumed(), &self.stop);
        self.solvers[extra] = Some(solver);
        answer
    }

    fn share(&self, needed: &[usize]) -> Vec<Cube> {
        let cubes = needed.iter().filter_map(|number| self.lemmas[*number].cube.clone()).collect_vec();
        let message = format!("{} conjectures, {} states", cubes.len(), self.allowed.len());
        self.problem.options.report(0, None, message);
        self.problem.exchange(0, cubes)
    }

    fn ask_checker(&mut self, needed: &[usize]) -> Result<(), End> {
        self.share(needed);
        let lemmas = needed.iter().sorted().map(|number| &self.lemmas[*number]).filter(|lemma| lemma.cube.is_some());
        let formulas = lemmas.map(|lemma| lemma.formula.clone()).collect_vec();
        log::debug!("asking about {} lemmas, inductive with {} extra elements", formulas.len(), self.extra);
        let patience =
            if self.extra < MAX_EXTRA { self.last_asked.elapsed() + LEAST_CHECKER_TIME } else { self.stop.remaining() };
        let judgement = self.problem.judge(&formulas, &self.stop.within(patience));
        self.last_asked = Instant::now();
        match judgement {
            Judgement::Proved => return Err(End::Found(Finding::Proof(formulas))),
            Judgement::Unknown if self.extra == MAX_EXTRA => return Err(End::Found(Finding::Nothing)),
            Judgement::Unknown => self.extra += 1,
            Judgement::Refuted(cti) => {
                let extra = cti
                    .before
                    .iter()
                    .chain(&cti.after)
                    .take(1)
                    .flat_map(|state| &state.sizes)
                    .map(|size| size - 1)
                    .sum::<usize>();
                if extra > self.extra && self.extra < MAX_EXTRA {
                    self.extra = extra.min(MAX_EXTRA);
                } else {
                    // The SAT solver has not seen this one, so it cannot tell which lemmas are needed against it.
                    self.learn(cti, None)?;
                    let alive = self.lemmas.iter().positions(|lemma| lemma.is_alive).collect_vec();
                    self.lemmas.iter_mut().take(1).for_each(|goal| goal.needs.clone_from(&alive));
                    if self.needed().len() == needed.len() && needed.iter().all(|it| self.lemmas[*it].is_alive) {
                        return Err(End::TooNarrow);
                    }
                }
            }
        }
        Ok(())
    }

    /// Excludes the CTI's first state, or else allows its second. `broken` is the lemma that it breaks, if that is known.
    fn learn(&mut self, Cti { before, after }: Cti, broken: Option<usize>) -> Result<(), End> {
        let vocabulary = &self.problem.vocabulary;
        let sizes = before.iter().chain(&after).map(|state| state.sizes.clone()).next().unwrap_or_default();
        if !self.sampler.knows(&sizes) && self.sample(&sizes, STEPS_PER_SAMPLE) && broken.is_some() {
            return Ok(());
        }
        if let Some(cube) = before.as_ref().and_then(|state| self.excluding(state)) {
            let formula = cube.conjecture(vocabulary);
            log::trace!("add {formula}");
            if !self.lemmas.iter().any(|lemma| lemma.is_alive && lemma.formula == formula) {
                self.lemmas.push(Lemma {
                    formula,
                    cube: Some(cube),
                    is_alive: true,
                    is_assumed: true,
                    checked: 0,
                    needs: Vec::new(),
                });
                return Ok(());
            }
            return if broken.is_none() { Ok(()) } else { Err(End::Found(Finding::Nothing)) };
        }
        let Some(after) = after.filter(|_| broken.is_none_or(|number| self.lemmas[number].cube.is_some())) else {
            return Err(End::TooNarrow);
        };
        if before.is_none() {
            self.reachable.add(vocabulary, &after);
        }
        before.iter().chain([&after]).for_each(|state| self.allowed.add(vocabulary, state));
        let block = Block::of(vocabulary, &after);
        if !self.drop_where(|cube| block.has(cube)) {
            return Err(End::TooNarrow);
        }
        self.sample(&sizes, STEPS_PER_SAMPLE / 4);
        Ok(())
    }

    /// Of the short conjectures that exclude a state, the first that is inductive given the rest, or else the shortest.
    fn excluding(&mut self, state: &State) -> Option<Cube> {
        let (vocabulary, limits) = (&self.problem.vocabulary, self.limits);
        let extra = (state.sizes.iter().map(|size| size - 1).sum::<usize>()).min(self.extra);
        let (mut solver, mut failures, mut inductive) = (self.solver(extra).ok(), Vec::<[Block; 2]>::new(), None);
        let is_inductive = |cube: &Cube| {
            let Some(solver) = solver
                .as_mut()
                .filter(|_| !failures.iter().any(|[before, after]| after.has(cube) && !before.has(cube)))
            else {
                return false;
            };
            let formula = cube.conjecture(vocabulary);
            match solver.check(&formula, self.assumed().chain([(usize::MAX, &formula)]), &self.stop) {
                Ok(Ok(_)) => inductive = Some(cube.clone()),
                Ok(Err(Cti { before: Some(before), after: Some(after) })) => {
                    failures.push([before, after].map(|it| Block::of(vocabulary, &it)))
                }
                _ => {}
            }
            solver.retire(usize::MAX);
            inductive.is_some()
        };
        let separator =
            Separator::new(vocabulary, &self.allowed, state, |_| true, Some((&self.strata, limits)), &self.stop);
        let found = separator.until(is_inductive).shortest(limits, COMPARED);
        self.solvers[extra] = solver;
        // The other search may have found a clause that is too long for this one.
        inductive.or(found.into_iter().next()).or_else(|| {
            let block = Block::of(vocabulary, state);
            self.share(&self.needed()).into_iter().find(|cube| block.has(cube) && self.allowed.find(cube).is_none())
        })
    }
}
