//! The state graph of one instance, and its fair cycles.

use std::collections::{BTreeMap, BTreeSet};

use induct::Counterexample;
use itertools::Itertools;

use super::system::{FLAGS, Fairness, Formula, MAX_COUNT, SETS, System, Update};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct State {
    flags: [bool; 2],
    /// One bit for each node.
    sets: [u32; 2],
    count: u8,
}

/// The nodes that `X`, `Y` and `Z` stand for.
type Nodes = [usize; 3];

/// An action with its arguments. Those that it lacks are 0.
#[derive(Clone, Copy, PartialEq)]
struct Call {
    action: usize,
    nodes: Nodes,
}

/// One fairness assumption at one value of its named parameters.
struct Demand<'s> {
    fairness: &'s Fairness,
    nodes: Nodes,
}

type States = BTreeSet<State>;
type Graph = BTreeMap<State, Vec<(Call, State)>>;

pub struct Instance<'s> {
    pub system: &'s System,
    pub size: usize,
}

impl Demand<'_> {
    fn is_met_by(&self, call: Call) -> bool {
        let agrees = |(position, is_named): (usize, &bool)| !is_named || call.nodes[position] == self.nodes[position];
        call.action == self.fairness.action && self.fairness.named.iter().enumerate().all(agrees)
    }
}

fn reachable(from: impl IntoIterator<Item = State>, mut next: impl FnMut(State) -> Vec<State>) -> States {
    let mut pending = from.into_iter().collect_vec();
    let mut reached = States::new();
    while let Some(state) = pending.pop() {
        if reached.insert(state) {
            pending.extend(next(state));
        }
    }
    reached
}

fn successors_within(graph: &Graph, state: State, within: &States) -> Vec<State> {
    graph[&state].iter().map(|(_, next)| *next).filter(|next| within.contains(next)).collect()
}

/// The strongly connected components. Each has a cycle, since a run may stay where it is.
fn components(graph: &Graph, mut left: States) -> Vec<States> {
    let edges = left.iter().flat_map(|state| graph[state].iter().map(|(_, next)| (*next, *state)));
    let predecessors = edges.into_group_map();
    let mut components = Vec::new();
    while let Some(&pivot) = left.first() {
        let forward = reachable([pivot], |state| successors_within(graph, state, &left));
        let component = reachable([pivot], |state| {
            let into = predecessors.get(&state).into_iter().flatten();
            into.copied().filter(|before| forward.contains(before)).collect()
        });
        left = &left - &component;
        components.push(component);
    }
    components
}

impl Instance<'_> {
    fn holds(&self, formula: &Formula, state: State, nodes: Nodes) -> bool {
        match formula {
            Formula::True => true,
            Formula::Flag(flag) => state.flags[*flag],
            Formula::In(set, node) => state.sets[*set] >> nodes[*node as usize] & 1 == 1,
            Formula::Equal(left, right) => nodes[*left as usize] == nodes[*right as usize],
            Formula::CountIsZero => state.count == 0,
            Formula::Not(inner) => !self.holds(inner, state, nodes),
            Formula::And(sides) => sides.iter().all(|side| self.holds(side, state, nodes)),
            Formula::Or(sides) => sides.iter().any(|side| self.holds(side, state, nodes)),
            Formula::Exists(body) => (0..self.size).any(|node| self.holds(body, state, [nodes[0], nodes[1], node])),
        }
    }

    fn is_initial(&self, state: State) -> bool {
        let [a, b, r, s] = self.system.init;
        let is_flag = |value: Option<bool>, flag| value.is_none_or(|value| value == flag);
        let is_set =
            |value: Option<bool>, set| value.is_none_or(|all| set == if all { (1 << self.size) - 1 } else { 0 });
        is_flag(a, state.flags[0])
            && is_flag(b, state.flags[1])
            && is_set(r, state.sets[0])
            && is_set(s, state.sets[1])
            && state.count <= MAX_COUNT
    }

    fn initial_states(&self) -> impl Iterator<Item = State> {
        let all =
            itertools::iproduct!([false, true], [false, true], 0..1 << self.size, 0..1 << self.size, 0..=MAX_COUNT);
        all.map(|(a, b, r, s, count)| State { flags: [a, b], sets: [r, s], count })
            .filter(|state| self.is_initial(*state))
    }

    fn after(&self, state: State, Call { action, nodes }: Call) -> Option<State> {
        let action = &self.system.actions[action];
        let mut next = state;
        for update in &action.updates {
            match update {
                Update::Flag(flag, value) => next.flags[*flag] = self.holds(value, state, nodes),
                Update::At(set, node, value) => {
                    let node = nodes[*node as usize];
                    next.sets[*set] =
                        state.sets[*set] & !(1 << node) | u32::from(self.holds(value, state, nodes)) << node;
                }
                Update::CountDown => next.count = state.count.saturating_sub(1),
                Update::CountReset => next.count = MAX_COUNT,
            }
        }
        self.holds(&action.guard, state, nodes).then_some(next)
    }

    /// All values of the first two names, of which only those that `varies` says are not 0.
    fn assignments(&self, varies: impl Fn(usize) -> bool) -> impl Iterator<Item = Nodes> {
        let values = |position| 0..if varies(position) { self.size } else { 1 };
        values(0).cartesian_product(values(1)).map(|(x, y)| [x, y, 0])
    }

    fn steps(&self, state: State) -> Vec<(Call, State)> {
        let mut steps = Vec::new();
        for (action, declared) in self.system.actions.iter().enumerate() {
            for nodes in self.assignments(|position| position < declared.params) {
                let call = Call { action, nodes };
                steps.extend(self.after(state, call).map(|next| (call, next)));
            }
        }
        steps
    }

    fn demands(&self) -> Vec<Demand<'_>> {
        let mut demands = Vec::new();
        for fairness in &self.system.fairness {
            let all = self.assignments(|position| fairness.named.get(position) == Some(&true));
            demands.extend(all.map(|nodes| Demand { fairness, nodes }));
        }
        demands
    }

    fn is_due(&self, demand: &Demand, state: State) -> bool {
        match &demand.fairness.when {
            Some(condition) => self.holds(condition, state, demand.nodes),
            None => self.steps(state).iter().any(|(call, _)| demand.is_met_by(*call)),
        }
    }

    /// Whether a run that visits just `states` and takes just `calls` infinitely often goes against `demand`.
    fn is_broken(&self, demand: &Demand, states: &States, calls: &[Call]) -> bool {
        let is_due = |state: &State| self.is_due(demand, *state);
        !calls.iter().any(|call| demand.is_met_by(*call))
            && if demand.fairness.is_strong { states.iter().any(is_due) } else { states.iter().all(is_due) }
    }

    /// A run can go round all of a component. If that is unfair, a fair run must avoid the states where the step is due.
    fn has_fair_cycle_within(&self, graph: &Graph, states: States) -> bool {
        components(graph, states).into_iter().any(|mut component| {
            let steps = component.iter().flat_map(|state| &graph[state]);
            let calls = steps.filter(|(_, next)| component.contains(next)).map(|(call, _)| *call).collect_vec();
            let demands = self.demands();
            let Some(broken) = demands.iter().find(|demand| self.is_broken(demand, &component, &calls)) else {
                return true;
            };
            component.retain(|state| !self.is_due(broken, *state));
            self.has_fair_cycle_within(graph, component)
        })
    }

    /// Whether a fair run breaks the claim. The nodes are all alike, so the claim about the first will do.
    pub fn has_fair_cycle(&self) -> bool {
        let mut graph = Graph::new();
        let mut states = reachable(self.initial_states(), |state| {
            graph.entry(state).or_insert(self.steps(state)).iter().map(|(_, next)| *next).collect()
        });
        states.retain(|state| !self.holds(&self.system.goal, *state, [0; 3]));
        let triggered = states.iter().copied().filter(|state| self.holds(&self.system.trigger, *state, [0; 3]));
        let waiting = reachable(triggered, |state| successors_within(&graph, state, &states));
        self.has_fair_cycle_within(&graph, waiting)
    }

    fn read_state(&self, shown: &induct::State) -> State {
        let bits =
            |set| (0..self.size).map(|node| u32::from(shown.holds(set, &[&format!("node{node}")])) << node).sum();
        let count = shown.value("c", &[]).unwrap().parse().unwrap();
        State { flags: FLAGS.map(|flag| shown.holds(flag, &[])), sets: SETS.map(bits), count }
    }

    /// Replays a lasso as the user sees it, or says why it is no fair run against the claim.
    pub fn accept(&self, run: &Counterexample) -> Result<(), &'static str> {
        let node = |name: Option<&String>| name.map_or(0, |name| name["node".len()..].parse().unwrap());
        let states = run.states.iter().map(|state| self.read_state(state)).collect_vec();
        let start = run.loop_start.unwrap();
        if !self.is_initial(states[0]) || states.len() != run.steps.len() {
            return Err("it does not begin in an initial state, or lacks a step");
        }
        let mut repeated = Vec::new();
        for (position, step) in run.steps.iter().enumerate() {
            let nodes = [node(step.arguments.get("X")), node(step.arguments.get("Y")), 0];
            let call = step.action.as_ref().map(|name| Call { action: name[1..].parse().unwrap(), nodes });
            let expected = call.map_or(Some(states[position]), |call| self.after(states[position], call));
            if expected != Some(*states.get(position + 1).unwrap_or(&states[start])) {
                return Err("one of its steps cannot be taken");
            }
            if position >= start {
                repeated.extend(call);
            }
        }
        let in_loop = states[start..].iter().copied().collect();
        if self.demands().iter().any(|demand| self.is_broken(demand, &in_loop, &repeated)) {
            return Err("it is not fair");
        }
        let nodes = [node(run.witness.get("X")), 0, 0];
        let waits_for_ever = |position: usize| {
            let mut later = states[position.min(start)..].iter();
            self.holds(&self.system.trigger, states[position], nodes)
                && later.all(|state| !self.holds(&self.system.goal, *state, nodes))
        };
        if (0..states.len()).any(waits_for_ever) { Ok(()) } else { Err("it meets the claim") }
    }
}
