//! Whether one instance has a violation, by listing its states. It shares no code and no algorithm with the product.
//!
//! A position is a state with a *future*: one bit for each temporal operator, which tells whether it is as the violation
//! needs it at the next position. A position determines the future of the one before, so the search goes backwards.

use std::collections::HashMap;

use itertools::Itertools;

use crate::generate::{Automaton, Formula, Name, SHARED, Sum};

/// Above every threshold, so that it can stand for all greater values.
const PLENTY: i64 = 8;

/// A location, and the number of messages received.
type Process = (usize, i64);

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct State {
    processes: Vec<Process>,
    shared: [i64; SHARED],
}

#[derive(Clone, Copy)]
struct View<'a> {
    parameters: [i64; 2],
    state: &'a State,
    process: Process,
    received_next: i64,
}

/// What a position means for the temporal operators, as one bit for each.
#[derive(Clone, Copy, Default)]
struct Marks {
    as_needed: usize,
    /// Those that do not just put something off to the next position.
    settled: usize,
}

impl<'a> View<'a> {
    fn of(parameters: [i64; 2], state: &'a State) -> Self {
        Self { parameters, state, process: (0, 0), received_next: 0 }
    }

    fn value(self, sum: &Sum) -> i64 {
        let value = |name| match name {
            Name::One => 1,
            Name::N => self.parameters[0],
            Name::T => self.parameters[1],
            Name::Shared(index) => self.state.shared[index],
            Name::Count(location) => self.state.processes.iter().filter(|it| it.0 == location).count() as i64,
            Name::Received => self.process.1,
            Name::ReceivedNext => self.received_next,
        };
        sum.0.iter().map(|(factor, name)| factor * value(*name)).sum()
    }

    fn holds(self, formula: &Formula) -> bool {
        self.shows(formula, true, 0, &mut Marks::default())
    }

    /// Whether the formula has the value `truth` here, given the future.
    fn shows(self, formula: &Formula, truth: bool, future: usize, marks: &mut Marks) -> bool {
        let mut shows = |part: &Formula, truth: bool| self.shows(part, truth, future, marks);
        // Each operator is an `until` that must be true, or one that must be false.
        let (operator, must_happen, first, second) = match formula {
            Formula::True => return truth,
            Formula::At(location) => return (self.process.0 == *location) == truth,
            Formula::Not(inner) => return shows(inner, !truth),
            Formula::Compare(left, sign, right) => {
                let symbol = ['<', '=', '>'][(self.value(left).cmp(&self.value(right)) as isize + 1) as usize];
                return (sign.contains(symbol) != (*sign == "!=")) == truth;
            }
            Formula::Join(left, sign, right) => {
                let (left, right) = (shows(left, truth != (*sign == "->")), shows(right, truth));
                return if (*sign == "&&") == truth { left && right } else { left || right };
            }
            Formula::Quantified(word, inner) => {
                let mut each = self.state.processes.iter().map(|&process| View { process, ..self }.holds(inner));
                return if *word == "all" { each.all(|it| it) } else { each.any(|it| it) } == truth;
            }
            Formula::Always(operator, inner) => (operator, !truth, !truth, shows(inner, truth)),
            Formula::Eventually(operator, inner) => (operator, truth, truth, shows(inner, truth)),
            Formula::Until(operator, left, right) => (operator, truth, shows(left, truth), shows(right, truth)),
        };
        let later = future >> operator & 1 == 1;
        let shown = if must_happen { second || first && later } else { second && (first || later) };
        marks.as_needed |= usize::from(shown) << operator;
        marks.settled |= usize::from(!must_happen || !shown || second) << operator;
        shown
    }
}

fn initial_states(automaton: &Automaton, parameters: [i64; 2]) -> Vec<State> {
    let sizes = 0..=parameters[0] as usize;
    let crowds = sizes.flat_map(|size| (0..automaton.locations).map(|at| (at, 0)).combinations_with_replacement(size));
    let states = crowds.cartesian_product(0..2).map(|(processes, second)| State { processes, shared: [0, second] });
    states.filter(|state| View::of(parameters, state).holds(&automaton.init)).collect()
}

fn successors(automaton: &Automaton, view: View) -> Vec<State> {
    let mut successors = Vec::new();
    for (index, &process) in view.state.processes.iter().enumerate() {
        let may_receive = automaton.receives.as_ref().is_some_and(|bound| process.1 < view.value(bound));
        for received_next in process.1..=process.1 + i64::from(may_receive) {
            let view = View { process, received_next, ..view };
            for rule in automaton.rules.iter().filter(|rule| rule.from == process.0 && view.holds(&rule.guard)) {
                let mut next = view.state.clone();
                next.processes[index] = (rule.to, received_next);
                next.processes.sort_unstable();
                let most = if automaton.sends_for_ever { PLENTY } else { i64::MAX };
                next.shared = std::array::from_fn(|at| (next.shared[at] + rule.added[at]).min(most));
                successors.push(next);
            }
        }
    }
    successors.into_iter().unique().collect()
}

struct Position {
    marks: Marks,
    breaks_specification: bool,
    is_fair: bool,
}

struct Graph {
    predecessors: Vec<Vec<usize>>,
    futures: usize,
    positions: Vec<Position>,
}

impl Graph {
    /// The positions from which one step or more lead to one of `targets`.
    fn before(&self, targets: impl Iterator<Item = usize>) -> Vec<bool> {
        let (mut found, mut open) = (vec![false; self.positions.len()], targets.collect_vec());
        while let Some(position) = open.pop() {
            for state in &self.predecessors[position / self.futures] {
                let earlier = state * self.futures + self.positions[position].marks.as_needed;
                if !std::mem::replace(&mut found[earlier], true) {
                    open.push(earlier);
                }
            }
        }
        found
    }

    /// The positions that begin an infinite run on which nothing is put off for ever.
    fn endless(&self, operators: usize) -> Vec<bool> {
        let mut alive = vec![true; self.positions.len()];
        loop {
            let previous = alive.clone();
            for wanted in (0..operators).map(|operator| 1 << operator).chain([0]) {
                let is_target = |at: &usize| alive[*at] && self.positions[*at].marks.settled & wanted == wanted;
                let leading = self.before((0..alive.len()).filter(is_target));
                alive.iter_mut().zip(leading).for_each(|(is_alive, leads)| *is_alive &= leads);
            }
            if alive == previous {
                return alive;
            }
        }
    }
}

pub fn admits(automaton: &Automaton, parameters: [i64; 2]) -> bool {
    View::of(parameters, &State::default()).holds(&automaton.assumption)
}

/// Whether a finite run shows the specification false, or a fair infinite one does.
pub fn is_violated(automaton: &Automaton, parameters: [i64; 2]) -> bool {
    let mut states = initial_states(automaton, parameters);
    let mut numbers: HashMap<State, usize> = states.iter().cloned().zip(0..).collect();
    let (starts, futures) = (states.len(), 1 << automaton.operators);
    let mut graph = Graph { predecessors: vec![Vec::new(); starts], futures, positions: Vec::new() };
    while let Some(state) = states.get(graph.positions.len() / futures).cloned() {
        let (view, number) = (View::of(parameters, &state), numbers[&state]);
        for next in successors(automaton, view) {
            let target = *numbers.entry(next.clone()).or_insert_with(|| {
                states.push(next);
                graph.predecessors.push(Vec::new());
                states.len() - 1
            });
            graph.predecessors[target].push(number);
        }
        graph.positions.extend((0..futures).map(|future| {
            let mut marks = Marks::default();
            let breaks_specification = view.shows(&automaton.specification, false, future, &mut marks);
            let is_fair = view.shows(&automaton.fairness, true, future, &mut marks);
            Position { marks, breaks_specification, is_fair }
        }));
    }
    // A finite run may end anywhere, with a future that promises nothing.
    let finite = graph.before((0..graph.positions.len()).step_by(futures));
    let endless = graph.endless(automaton.operators);
    graph.positions[..starts * futures].iter().enumerate().any(|(at, position)| {
        position.breaks_specification && (at % futures == 0 || finite[at] || endless[at] && position.is_fair)
    })
}
