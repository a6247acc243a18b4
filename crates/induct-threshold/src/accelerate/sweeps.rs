//! Runs as a bounded number of accelerated steps, after Konnov, Lazić, Veith and Widder (POPL 2017).
//!
//! The rules are put in one order, and a *sweep* fires each some number of times in that order. Shared variables only
//! grow, so each comparison in a guard changes at most once. While none changes that the order treats badly, the firings
//! of a run can be sorted into one sweep with the same end. So a few sweeps reach whatever any run does.

use induct_core::{Counterexample, Deadline};
use induct_logic::Term;
use itertools::Itertools;

use super::live::{LiveRule, LiveRules};
use super::segments::{Segments, Tally, fit, segments_for};
use super::trend::{Trend, effect, trend};
use crate::Rule;
use crate::encode::{Arithmetic, Decided, Frame, connectives, equal, is_positive, plus, sum};
use crate::formula::{Formula, Linear};
use crate::run::simulate::{Configuration, Move, Run, Simulator};

/// Ordering the rules holds each against each variable in a guard.
const MAX_COMPARISONS: usize = 100_000_000;
/// They let some processes lag behind.
const EXTRA_STRICT_SWEEPS: usize = 2;

/// Where what must hold always is demanded.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Demand {
    /// Every violating run is a solution, but a solution need not be violating.
    BetweenSweeps,
    /// Solutions are likelier to be violating, but runs may be lost. So this must never prove.
    AfterEachRule,
}

pub(crate) struct Schedule<'a> {
    violation: &'a Formula,
    /// The active ones are in the order of a sweep.
    rules: LiveRules<'a>,
    sweeps: usize,
}

/// How many of the rules that are not yet placed must come before a rule, and how many had better.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Waits {
    for_processes: usize,
    for_guards: usize,
}

/// An order in which all that brings processes to a location comes before all that takes them from it, if there is one.
fn ordered<'a>(rules: &[LiveRule<'a>]) -> Option<Vec<LiveRule<'a>>> {
    let atoms = rules.iter().map(|live| live.guard.atoms().collect_vec()).collect_vec();
    let size: usize = atoms.iter().flatten().map(|atom| 1 + atom.coefficients.len()).sum();
    if rules.len().saturating_mul(size.max(rules.len())) > MAX_COMPARISONS {
        return None;
    }
    let feeds =
        |first: &Rule, second: &Rule| first.to == second.from && !(first.from == first.to && second.from == second.to);
    // A guard is best placed after all that makes it true, and before all that makes it false.
    let suits = |first: usize, second: usize| {
        let opens = || atoms[second].iter().any(|atom| effect(rules[first].rule, atom) > 0);
        let closes = || atoms[first].iter().any(|atom| effect(rules[second].rule, atom) < 0);
        first != second && (opens() || closes())
    };
    let mut waits = vec![Waits::default(); rules.len()];
    for (first, second) in (0..rules.len()).cartesian_product(0..rules.len()) {
        waits[second].for_processes += usize::from(feeds(rules[first].rule, rules[second].rule));
        waits[second].for_guards += usize::from(suits(first, second));
    }
    let mut pending = (0..rules.len()).collect_vec();
    let mut order = Vec::new();
    while let Some(position) = pending.iter().position_min_by_key(|rule| waits[*rule]) {
        let next = pending.remove(position);
        // If every rule still waits for processes from another, the locations have a cycle.
        if waits[next].for_processes > 0 {
            return None;
        }
        for &second in &pending {
            waits[second].for_processes -= usize::from(feeds(rules[next].rule, rules[second].rule));
            waits[second].for_guards -= usize::from(suits(next, second));
        }
        order.push(rules[next].clone());
    }
    Some(order)
}

/// The sweeps that are needed for comparisons that become true too late in the order, or false too early.
fn sweeps_for_guards(order: &[LiveRule]) -> usize {
    let is_misplaced = |at: usize, atom: &Linear| {
        let writers = if trend(atom) == Trend::Rising { &order[at..] } else { &order[..=at] };
        writers.iter().any(|writer| effect(writer.rule, atom) != 0)
    };
    let placed = order.iter().enumerate().flat_map(|(at, live)| live.guard.atoms().map(move |atom| (at, atom)));
    let misplaced = placed.filter(|(at, atom)| is_misplaced(*at, atom)).map(|(_, atom)| atom).unique();
    // The firing that makes a comparison false needs a sweep of its own.
    misplaced.map(|atom| if trend(atom) == Trend::Rising { 1 } else { 2 }).sum()
}

impl<'a> Schedule<'a> {
    /// None unless the rules and the formula meet the method's conditions.
    pub fn of(violation: &'a Formula, mut rules: LiveRules<'a>) -> Option<Self> {
        let is_mixed = rules.active.iter().flat_map(|live| live.guard.atoms()).any(|atom| trend(atom) == Trend::Mixed);
        if is_mixed || (violation.needs_lasso() && !rules.comes_to_rest()) {
            return None;
        }
        rules.active = ordered(&rules.active)?;
        let sweeps = segments_for(violation) + sweeps_for_guards(&rules.active);
        log::debug!("{sweeps} sweeps of {} rules", rules.active.len());
        fit(sweeps, &rules).then_some(Self { violation, rules, sweeps })
    }

    /// Asserts what is true of every violating run.
    pub fn assert(&self, arithmetic: &mut Arithmetic) -> Decided<Segments> {
        self.assert_with(Demand::BetweenSweeps, arithmetic)
    }

    fn assert_with(&self, demand: Demand, arithmetic: &mut Arithmetic) -> Decided<Segments> {
        let count = if demand == Demand::AfterEachRule { self.sweeps + EXTRA_STRICT_SWEEPS } else { self.sweeps };
        let mut sweeps = Segments::declare(count, &self.rules.active, arithmetic)?;
        let mut stages = Vec::new();
        for (first, counts) in sweeps.frames.iter().zip(&sweeps.counts) {
            stages.push(self.assert_guards(first, counts, demand, arithmetic)?);
        }
        if demand == Demand::AfterEachRule {
            sweeps.stages = Some(stages);
        }
        sweeps.assert_violated(self.violation, &self.rules, arithmetic)?;
        Ok(sweeps)
    }

    /// Asserts that each firing of a sweep is enabled. Returns the configuration after each rule, if `demand` needs it.
    fn assert_guards(
        &self,
        first: &Frame,
        counts: &[Term],
        demand: Demand,
        arithmetic: &mut Arithmetic,
    ) -> Decided<Vec<Frame>> {
        let mut tally = Tally::from(first);
        let mut before_first = Frame { locations: Vec::new(), ..first.clone() };
        let mut stages = Vec::new();
        for (live, count) in self.rules.active.iter().zip(counts) {
            arithmetic.in_time()?;
            let Rule { from, to, increments, .. } = live.rule;
            // A rule that takes processes away is kept from taking too many by the count at the end of the sweep.
            let has_process =
                if from == to { is_positive(&sum(tally.locations[*from].clone())) } else { Term::bool(true) };
            tally.fire(live, count);
            let mut before_last = before_first.clone();
            let mut after = before_first.clone();
            for (index, added) in increments.iter().enumerate().filter(|(_, added)| **added > 0) {
                after.shared[index] = sum(tally.shared[index].clone());
                before_last.shared[index] = plus(&after.shared[index], -added);
            }
            let guard = connectives(&live.guard, &mut |leaf| match leaf {
                Formula::Atom(atom) if trend(atom) == Trend::Falling => before_last.atom(atom),
                _ => before_first.formula(leaf),
            });
            arithmetic.solver.assert(&is_positive(count).implies(&Term::and([guard, has_process])));
            if demand == Demand::AfterEachRule {
                stages.push(Frame { locations: tally.locations.iter().cloned().map(sum).collect(), ..after.clone() });
            }
            before_first = after;
        }
        Ok(stages)
    }

    /// A solution with `extra` that has the fewest firings, if the simulator finds it to be a violating run.
    pub fn replayed(
        &self,
        sweeps: &Segments,
        extra: &Term,
        arithmetic: &mut Arithmetic,
        simulator: &Simulator,
    ) -> Decided<Option<Counterexample>> {
        let Some(solution) = sweeps.shortest(extra, arithmetic)? else { return Ok(None) };
        let start = Configuration::initial(self.rules.automaton, &solution.locations, &solution.shared);
        let mut run = Run { start, moves: Vec::new(), loop_start: None };
        for (live, count) in self.rules.active.iter().cycle().zip(solution.counts) {
            let firing = Move { rule: live.position, before: Vec::new(), after: Vec::new() };
            run.moves.extend(std::iter::repeat_n(firing, count as usize));
        }
        if self.violation.needs_lasso() {
            let end = run.moves.iter().try_fold(run.start.clone(), |state, taken| simulator.after(&state, taken));
            let idle = end.and_then(|end| simulator.successors(&end).into_iter().find(|(_, next)| *next == end));
            run.loop_start = Some(run.moves.len());
            run.moves.extend(idle.map(|(taken, _)| taken));
        }
        Ok(simulator.replay(&run, self.violation))
    }

    /// A violating run with the simulator's parameters. That none is found shows nothing.
    pub fn find_run(&self, simulator: &Simulator, deadline: &Deadline) -> Option<Counterexample> {
        let found = self.find_run_with(Demand::BetweenSweeps, simulator, deadline);
        found.or_else(|| self.find_strict_run(simulator, deadline))
    }

    /// As [`Self::find_run`], for when a solution has broken what must hold always within a sweep.
    pub fn find_strict_run(&self, simulator: &Simulator, deadline: &Deadline) -> Option<Counterexample> {
        if !self.violation.needs_lasso() {
            return None;
        }
        self.find_run_with(Demand::AfterEachRule, simulator, deadline)
    }

    fn find_run_with(&self, demand: Demand, simulator: &Simulator, deadline: &Deadline) -> Option<Counterexample> {
        let mut arithmetic = Arithmetic::new(self.rules.automaton, 0, deadline);
        arithmetic.solver.assert(&equal(&arithmetic.start.parameters, &simulator.parameters));
        let sweeps = self.assert_with(demand, &mut arithmetic).ok()?;
        self.replayed(&sweeps, &Term::bool(true), &mut arithmetic, simulator).ok()?
    }
}
