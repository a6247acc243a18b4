//! Property-directed search over diagrams, after Karbyshev, Bjørner, Itzhaky, Rinetzky and Shoham (CAV 2015).
//!
//! It runs on one instance at a time, with universal lemmas, so each excludes all states that are alike. When the lemmas
//! are inductive there, the checker either accepts them or names a larger instance.

use std::time::Duration;

use induct_core::{Deadline, Unrolling};
use induct_logic::Term;
use induct_solver::finite::{Halt, Lit};
use itertools::Itertools;

use crate::clause::cube::Cube;
use crate::clause::vocabulary::{MAX_ELEMENTS, Sizes, State};
use crate::finite::instance::{Instance, Pattern};
use crate::finite::shrink::{Exclusion, RelativeInduction};
use crate::problem::{CheckerVerdict, Problem, Search, SearchResult};

const MAX_ATOMS: usize = 3_000;
const LEAST_CHECKER_TIME: Duration = Duration::from_millis(300);
/// Lemmas that hold for fewer steps are not worth offering to the other search.
const LEAST_DEPTH_TO_OFFER: usize = 4;

/// What has come of trying to exclude a state.
enum Blocking {
    Blocked,
    Reachable,
}

/// How the search on one instance ends.
enum InstanceResult {
    /// With these lemmas the goals are inductive there.
    Inductive(Vec<Cube>),
    GoalFails,
}

struct Lemma {
    cube: Cube,
    formula: Term,
    /// It holds after up to so many steps.
    level: usize,
    switch: Lit,
}

/// The search on one instance.
struct Frames<'p> {
    problem: &'p Problem,
    initial: Instance,
    step: Instance,
    /// A step from an initial state, which is then at time 1.
    first_step: Instance,
    lemmas: Vec<Lemma>,
    depth: usize,
}

pub(crate) struct Pdr<'p> {
    problem: &'p Problem,
    /// The end of all work, which outlasts each turn.
    end: Deadline,
    sizes: Sizes,
    frames: Option<Frames<'p>>,
    /// What was inductive on a smaller instance.
    earlier: Vec<Cube>,
    pub is_stuck: bool,
}

impl<'p> Frames<'p> {
    fn new(problem: &'p Problem, sizes: &[usize], deadline: &Deadline) -> Result<Self, Halt> {
        if problem.vocabulary.shape(sizes).atoms > MAX_ATOMS || sizes.iter().sum::<usize>() > MAX_ELEMENTS {
            return Err(Halt::TooLarge);
        }
        let mut first_step = Unrolling::from_init(&problem.model);
        first_step.step_any(false);
        let instance = |context| Instance::new(&problem.vocabulary, sizes, context, None, deadline);
        let mut step = instance(&problem.step)?;
        problem.goals.iter().filter(|goal| problem.may_assume(goal)).try_for_each(|goal| step.grounder.assert(goal))?;
        let initial = instance(&problem.initial)?;
        let first_step = instance(&first_step.finish())?;
        Ok(Self { problem, initial, step, first_step, lemmas: Vec::new(), depth: 1 })
    }

    /// Induction relative to what is known to hold before step number `level`.
    fn induction<'s>(&'s mut self, level: usize, deadline: &'s Deadline) -> RelativeInduction<'s> {
        let given = self
            .lemmas
            .iter()
            .filter(|lemma| level > 1 && lemma.level + 1 >= level)
            .map(|lemma| lemma.switch)
            .collect();
        let step = if level == 1 { &mut self.first_step } else { &mut self.step };
        RelativeInduction { vocabulary: &self.problem.vocabulary, initial: &mut self.initial, step, given, deadline }
    }

    fn add(&mut self, cube: Cube, level: usize) -> Result<(), Halt> {
        let formula = cube.conjecture(&self.problem.vocabulary);
        match self.lemmas.iter_mut().find(|lemma| lemma.formula == formula) {
            Some(known) => known.level = known.level.max(level),
            None => self.lemmas.push(Lemma { switch: self.step.switch(&formula)?, cube, formula, level }),
        }
        Ok(())
    }

    /// Takes up those of `cubes` that hold for one step. Pushing will show how far they go.
    fn adopt(&mut self, cubes: &[Cube], deadline: &Deadline) -> Result<(), Halt> {
        for cube in cubes {
            let formula = cube.conjecture(&self.problem.vocabulary);
            if self.lemmas.iter().all(|lemma| lemma.formula != formula)
                && self.induction(1, deadline).confirms(&formula)?
            {
                self.add(cube.clone(), 1)?;
            }
        }
        Ok(())
    }

    /// Excludes a state up to the present depth.
    fn block(&mut self, state: State, deadline: &Deadline) -> Result<Blocking, Halt> {
        let vocabulary = &self.problem.vocabulary;
        let mut pending = vec![(state, self.depth)];
        while let Some((state, level)) = pending.last() {
            let (mut diagram, at) = Cube::diagram(vocabulary, state);
            diagram.literals.retain(|literal| literal.is_plain(vocabulary));
            let level = *level;
            if level == 0 || matches!(self.initial.seek(&diagram.literals, &at, &[], deadline)?, Pattern::Possible) {
                return Ok(Blocking::Reachable);
            }
            let mut induction = self.induction(level, deadline);
            match induction.shrink(vocabulary, &diagram, &at)? {
                Some(cube) => {
                    let formula = cube.conjecture(vocabulary);
                    let mut level = level;
                    while level < self.depth && self.induction(level + 1, deadline).confirms(&formula)? {
                        level += 1;
                    }
                    self.add(cube, level)?;
                    pending.pop();
                }
                None => pending.push((induction.step.first_state(), level - 1)),
            }
        }
        Ok(Blocking::Blocked)
    }

    /// Runs until the lemmas of some level are inductive, or until a goal is seen to fail.
    fn run(&mut self, earlier: &[Cube], deadline: &Deadline) -> Result<InstanceResult, Halt> {
        let goal = Term::and(self.problem.goals.iter().cloned());
        if self.initial.can_break(&goal, &[], deadline)? || self.first_step.can_break(&goal, &[], deadline)? {
            return Ok(InstanceResult::GoalFails);
        }
        self.adopt(earlier, deadline)?;
        loop {
            loop {
                let RelativeInduction { step, given, .. } = self.induction(self.depth + 1, deadline);
                if !step.can_break(&goal, &given, deadline)? {
                    break;
                }
                let state = step.first_state();
                if let Blocking::Reachable = self.block(state, deadline)? {
                    return Ok(InstanceResult::GoalFails);
                }
            }
            let offered = self.problem.exchange(Search::Pdr, self.worth_offering());
            self.adopt(&offered, deadline)?;
            for level in 1..=self.depth {
                for index in self.lemmas.iter().positions(|lemma| lemma.level == level).collect_vec() {
                    let formula = self.lemmas[index].formula.clone();
                    let RelativeInduction { step, given, .. } = self.induction(level + 1, deadline);
                    self.lemmas[index].level += usize::from(!step.can_break(&formula, &given, deadline)?);
                }
                if self.lemmas.iter().all(|lemma| lemma.level != level) {
                    return self.needed(level, &goal, deadline).map(InstanceResult::Inductive);
                }
            }
            self.depth += 1;
        }
    }

    fn worth_offering(&self) -> Vec<Cube> {
        if self.depth < LEAST_DEPTH_TO_OFFER {
            return Vec::new();
        }
        let lasting = self.lemmas.iter().filter(|lemma| lemma.level >= self.depth);
        lasting.map(|lemma| lemma.cube.clone()).collect()
    }

    /// Of the lemmas above `level`, which are inductive, those that the goal's induction leads to.
    fn needed(&mut self, level: usize, goal: &Term, deadline: &Deadline) -> Result<Vec<Cube>, Halt> {
        let inductive = self
            .lemmas
            .iter()
            .filter(|lemma| lemma.level > level)
            .sorted_by_key(|lemma| lemma.formula.size())
            .collect_vec();
        let mut needed: Vec<&Lemma> = Vec::new();
        let mut pending = vec![goal];
        while let Some(formula) = pending.pop() {
            let given = needed.iter().chain(&inductive).map(|lemma| lemma.switch).collect_vec();
            self.step.can_break(formula, &given, deadline)?;
            for lemma in inductive.iter().filter(|lemma| self.step.grounder.circuit.is_in_core(lemma.switch)) {
                if needed.iter().all(|known| known.switch != lemma.switch) {
                    needed.push(lemma);
                    pending.push(&lemma.formula);
                }
            }
        }
        Ok(needed.into_iter().map(|lemma| lemma.cube.clone()).collect())
    }
}

impl<'p> Pdr<'p> {
    pub fn new(problem: &'p Problem, end: &Deadline) -> Self {
        let sizes = vec![2; problem.vocabulary.sorts.len()];
        Self { problem, end: end.clone(), sizes, frames: None, earlier: Vec::new(), is_stuck: false }
    }

    /// Goes on from where the last turn ended.
    pub fn run(&mut self, turn: &Deadline) -> SearchResult {
        self.search(turn).unwrap_or_else(|halt| {
            self.is_stuck |= halt != Halt::Stopped;
            SearchResult::Nothing
        })
    }

    fn search(&mut self, turn: &Deadline) -> Result<SearchResult, Halt> {
        loop {
            let frames = self.frames.take().map_or_else(|| Frames::new(self.problem, &self.sizes, &self.end), Ok)?;
            let frames = self.frames.insert(frames);
            let InstanceResult::Inductive(cubes) = frames.run(&self.earlier, turn)? else {
                self.is_stuck = true;
                return Ok(SearchResult::Bug { steps: frames.depth + 1, sizes: self.sizes.clone() });
            };
            let lemmas = cubes.iter().map(|cube| cube.conjecture(&self.problem.vocabulary)).collect_vec();
            log::debug!("{} lemmas are inductive at sizes {:?}", lemmas.len(), self.sizes);
            let larger =
                match self.problem.check_lemmas(&lemmas, &self.end.within(turn.remaining().max(LEAST_CHECKER_TIME))) {
                    CheckerVerdict::Proved => return Ok(SearchResult::Proof(lemmas)),
                    CheckerVerdict::Refuted(cti) => cti.before.or(cti.after).map(|state| state.sizes),
                    CheckerVerdict::Unknown => None,
                };
            let joined = larger.iter().flatten().zip(&self.sizes).map(|(one, other)| *one.max(other)).collect_vec();
            let has_grown = !joined.is_empty() && joined != self.sizes;
            self.sizes = if has_grown { joined } else { self.sizes.iter().map(|size| size + 1).collect() };
            self.frames = None;
            self.earlier = cubes;
            if self.sizes.is_empty() {
                return Err(Halt::Unbounded);
            }
            if turn.is_due() {
                return Err(Halt::Stopped);
            }
        }
    }
}
