//! The search for lemmas about two processes at a time, after Conchon, Goel, Krstić, Mebsout and Zaïdi (FMCAD 2013).
//!
//! A program with many control points needs a lemma for each two of them. Those lean on each other, so none is inductive
//! until all are there, and to try each out is wasted. So this search only guesses, backwards from the goals. Of a CTI it
//! keeps what makes the step fail, and denies the least part of that which is about two processes and in no known state.

use std::time::Duration;

use induct_core::Deadline;
use induct_logic::Term;
use induct_solver::finite::{Halt, Lit};
use itertools::Itertools;

use crate::clause::cube::{Cube, Literal};
use crate::clause::limits::Limits;
use crate::clause::separate::Separator;
use crate::clause::states::StateSet;
use crate::clause::vocabulary::State;
use crate::finite::causes::Causes;
use crate::finite::instance::Instance;
use crate::problem::{CheckerVerdict, Cti, Problem, SearchResult};
use crate::simulate::pool::Simulator;
use crate::simulate::runs::Schedule;

/// The two of a lemma, and a third that takes the step.
const PROCESSES: usize = 3;
/// Of simulated runs. One more is made for every few guesses.
const FIRST_BATCHES: usize = 16;
const GUESSES_PER_BATCH: usize = 8;
const LIMITS: Limits = Limits::universal(13);
const LEAST_CHECKER_TIME: Duration = Duration::from_secs(5);

/// A goal, or a guess.
struct Claim {
    formula: Term,
    /// None for a goal.
    cube: Option<Cube>,
    /// It assumes the claim before the step.
    switch: Lit,
    /// The switches on which its induction rests, once that is checked.
    needs: Option<Vec<Lit>>,
}

pub(crate) struct Pairs<'p> {
    problem: &'p Problem,
    /// The end of all work, which outlasts each turn.
    end: Deadline,
    initial: Instance,
    step: Instance,
    causes: Causes,
    simulator: Simulator<'p>,
    /// The reachable states, and those that no lemmas about pairs can exclude.
    known: StateSet,
    claims: Vec<Claim>,
}

impl<'p> Pairs<'p> {
    /// There is none unless the processes are the only sort.
    pub fn new(problem: &'p Problem, end: &Deadline) -> Option<Self> {
        if problem.vocabulary.sorts.len() != 1 || !problem.goals.iter().all(|goal| problem.may_assume(goal)) {
            return None;
        }
        let instance = |context| Instance::new(&problem.vocabulary, &[PROCESSES], context, None, end).ok();
        let mut step = instance(&problem.step)?;
        let mut pairs = Self {
            problem,
            end: end.clone(),
            initial: instance(&problem.initial)?,
            causes: Causes::new(problem, &mut step).ok()?,
            step,
            simulator: Simulator::new(problem, problem.options.seed),
            known: StateSet::default(),
            claims: Vec::new(),
        };
        for goal in &problem.goals {
            pairs.claim(goal.clone(), None).ok()?;
        }
        pairs.simulator.schedule = Schedule::FAIR;
        pairs.simulator.simulate(&[PROCESSES], FIRST_BATCHES, &[], end);
        Some(pairs)
    }

    fn claim(&mut self, formula: Term, cube: Option<Cube>) -> Result<(), Halt> {
        self.claims.push(Claim { switch: self.step.switch(&formula)?, formula, cube, needs: None });
        Ok(())
    }

    /// Goes on from where the last turn ended. Returns the result if the search is then over.
    pub fn run(&mut self, turn: &Deadline) -> Option<SearchResult> {
        while !turn.is_due() {
            let needed = self.needed();
            let progress = match needed.iter().find(|position| self.claims[**position].needs.is_none()) {
                Some(unchecked) => self.check(*unchecked),
                None => {
                    let guesses = needed.iter().map(|position| &self.claims[*position]).filter(|it| it.cube.is_some());
                    let lemmas = guesses.map(|guess| guess.formula.clone()).collect_vec();
                    log::debug!("{} lemmas about pairs are inductive at size {PROCESSES}", lemmas.len());
                    let time = turn.remaining().max(LEAST_CHECKER_TIME);
                    match self.problem.check_lemmas(&lemmas, &self.end.within(time)) {
                        CheckerVerdict::Proved => return Some(SearchResult::Proof(lemmas)),
                        CheckerVerdict::Refuted(cti) => self.learn(cti),
                        CheckerVerdict::Unknown => return None,
                    }
                }
            };
            if progress != Ok(true) {
                return Some(SearchResult::Nothing);
            }
        }
        None
    }

    /// The positions of the goals, and of the guesses that their proofs lead to.
    fn needed(&self) -> Vec<usize> {
        let mut needed = self.claims.iter().positions(|claim| claim.cube.is_none()).collect_vec();
        let mut next = 0;
        while let Some(&position) = needed.get(next) {
            let needs = self.claims[position].needs.as_deref().unwrap_or_default();
            let further = self.claims.iter().positions(|claim| needs.contains(&claim.switch));
            needed.extend(further.filter(|position| !needed.contains(position)).collect_vec());
            next += 1;
        }
        needed
    }

    /// Finds a claim inductive, or learns from a step that breaks it. Returns false if that gets nowhere.
    fn check(&mut self, position: usize) -> Result<bool, Halt> {
        let formula = self.claims[position].formula.clone();
        if self.initial.can_break(&formula, &[], &self.end)? {
            return self.learn(Cti::initial(self.initial.last_state()));
        }
        let mut given = self.claims.iter().sorted_by_key(|it| it.formula.size()).map(|it| it.switch).collect_vec();
        if !self.step.can_break(&formula, &given, &self.end)? {
            given.retain(|switch| self.step.grounder.circuit.is_in_core(*switch));
            self.claims[position].needs = Some(given);
            return Ok(true);
        }
        let (before, after) = (self.step.first_state(), self.step.last_state());
        let matters = self.causes.of_failure(&mut self.step, &formula)?;
        if let Some(cube) = self.shortest_against(&before, &matters) {
            return self.guess(cube).map(|()| true);
        }
        // The step may break the claim from a known state that is like this one in all that matters.
        if let Some(known) = self.known_like(&before, &matters)
            && self.step.can_break(&formula, &self.step.starting_in(&known), &self.end)?
        {
            return Ok(self.know(&[self.step.last_state()]) > 0);
        }
        self.learn(Cti { before: Some(before), after: Some(after), action: None })
    }

    /// Excludes the CTI's first state, or else allows its second. Returns false if neither gets anywhere.
    fn learn(&mut self, cti: Cti) -> Result<bool, Halt> {
        match cti.before.and_then(|state| self.shortest_against(&state, &|_| true)) {
            Some(cube) => self.guess(cube).map(|()| true),
            None => Ok(cti.after.is_some_and(|state| self.know(&[state]) > 0)),
        }
    }

    fn guess(&mut self, cube: Cube) -> Result<(), Halt> {
        let formula = cube.conjecture(&self.problem.vocabulary);
        log::trace!("guess {formula}");
        self.claim(formula, Some(cube))?;
        if self.claims.len().is_multiple_of(GUESSES_PER_BATCH) {
            let guesses = self.claims.iter().filter_map(|claim| claim.cube.clone()).collect_vec();
            let states = self.simulator.simulate(&[PROCESSES], 1, &guesses, &self.end);
            self.know(&states);
        }
        Ok(())
    }

    fn shortest_against(&mut self, state: &State, matters: &dyn Fn(&Literal) -> bool) -> Option<Cube> {
        let (vocabulary, pool) = (&self.problem.vocabulary, &self.simulator.pool);
        let (mut shortest, mut limits) = (None, LIMITS);
        for pair in (0..state.sizes[0] as u8).combinations(state.sizes[0].min(2)) {
            let is_usable =
                |it: &Literal| it.is_plain(vocabulary) && it.args.iter().all(|slot| pair.contains(slot)) && matters(it);
            let separator = Separator::new(vocabulary, &self.known, state, is_usable, None, &self.end);
            if let Some(cube) = separator.allowing(|cube| pool.find(cube)).shortest(limits, 1).pop() {
                limits = Limits::universal(cube.cost(vocabulary).saturating_sub(1));
                shortest = Some(cube);
            }
        }
        let useful = self.simulator.pool.take_useful();
        self.know(&useful);
        shortest
    }

    fn known_like(&self, state: &State, matters: &dyn Fn(&Literal) -> bool) -> Option<State> {
        let vocabulary = &self.problem.vocabulary;
        let (mut diagram, _) = Cube::diagram(vocabulary, state);
        diagram.literals.retain(|literal| literal.is_plain(vocabulary) && matters(literal));
        let found = self.known.find(&diagram).or_else(|| self.simulator.pool.find(&diagram))?;
        Some(found.block.state(found.lanes)).filter(|known| known.sizes == state.sizes)
    }

    /// Drops the guesses that the states break. Returns how many they are.
    fn know(&mut self, states: &[State]) -> usize {
        let mut fresh = StateSet::default();
        for state in states {
            self.known.add(&self.problem.vocabulary, state);
            fresh.add(&self.problem.vocabulary, state);
        }
        let is_broken = |claim: &mut Claim| claim.cube.as_ref().is_some_and(|cube| fresh.find(cube).is_some());
        let fallen = self.claims.extract_if(.., is_broken).map(|claim| claim.switch).collect_vec();
        for switch in &fallen {
            self.step.grounder.circuit.require([!*switch]);
        }
        for claim in &mut self.claims {
            claim.needs.take_if(|needs| needs.iter().any(|needed| fallen.contains(needed)));
        }
        fallen.len()
    }
}

#[cfg(test)]
mod tests {
    use induct_core::Options;

    use super::*;
    use crate::model::parsed;

    /// Each process raises its flag, and then looks at the others' one by one.
    const FLAGS: &str = "sort process\nsort point = {idle, looking, inside}
        mutable function pc(process): point\nmutable relation raised(process)\nmutable relation seen(process, process)
        init pc(P) = idle & !raised(P) & !seen(P, Q)
        transition raise(p: process) modifies pc, raised, seen
          pc(p) = idle & (forall P. new(pc(P)) = (if P = p then looking else pc(P)))
          & (forall P. new(raised(P)) <-> raised(P) | P = p)
          & (forall P, Q. new(seen(P, Q)) <-> (if P = p then Q = p else seen(P, Q)))
        transition look(p: process, q: process) modifies seen
          pc(p) = looking & !raised(q) & (forall P, Q. new(seen(P, Q)) <-> seen(P, Q) | P = p & Q = q)
        transition enter(p: process) modifies pc
          pc(p) = looking & (forall Q. seen(p, Q)) & (forall P. new(pc(P)) = (if P = p then inside else pc(P)))
        transition leave(p: process) modifies pc, raised
          (forall P. new(pc(P)) = (if P = p then idle else pc(P))) & (forall P. new(raised(P)) <-> raised(P) & P != p)
        safety pc(P) = inside & pc(Q) = inside -> P = Q";

    fn searched(text: &str) -> Option<SearchResult> {
        let system = parsed(text);
        let problem = Problem::new(&system, &system, &Options::default());
        let deadline = Deadline::after(Duration::from_secs(300));
        Pairs::new(&problem, &deadline)?.run(&deadline)
    }

    #[test]
    fn lemmas_that_lean_on_each_other_are_found_and_none_for_a_false_goal() {
        assert!(matches!(searched(FLAGS), Some(SearchResult::Proof(lemmas)) if lemmas.len() >= 3));
        assert!(matches!(searched(&FLAGS.replace(" & !raised(q)", "")), Some(SearchResult::Nothing)));
    }
}
