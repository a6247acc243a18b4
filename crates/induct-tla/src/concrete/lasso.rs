//! Looks for a fair behaviour that breaks a temporal claim, among the states that have been explored.
//!
//! The states are paired with what the behaviour still owes from there on (after Gerth, Peled, Vardi and Wolper, 1995).
//! A lasso is a way into a strongly connected part that puts off no eventuality for ever and is fair. What is found is
//! evaluated again on the lasso itself.

use std::collections::{BTreeSet, HashMap, VecDeque};

use induct_logic::{OrderedMap, OrderedSet};
use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;

use super::explore::{Explorer, Run};
use super::temporal::{Fairness, Formula, Formulas};
use crate::expr::{Expr, Level};

const MAX_NODES: usize = 2_000_000;

type Owed = BTreeSet<usize>;

struct Edge {
    from: usize,
    to: usize,
    /// The position of the step's propositions.
    step: usize,
    /// The eventualities that it puts off.
    delayed: Owed,
}

struct Product<'f> {
    formulas: &'f Formulas,
    /// The propositions on each step.
    steps: OrderedMap<(usize, usize), Vec<bool>>,
    nodes: OrderedSet<(usize, Owed)>,
    /// By the edge that first reached each node.
    parents: Vec<Option<usize>>,
    edges: Vec<Edge>,
}

/// A behaviour that satisfies `premises`, and not `goal`.
pub(crate) fn find(explorer: &mut Explorer, premises: &[Expr], goal: &Expr, is_due: &dyn Fn() -> bool) -> Option<Run> {
    let mut formulas = Formulas::default();
    let mut parts = vec![formulas.translate(goal, false, true, &mut explorer.evaluator).ok()?];
    for premise in premises {
        parts.push(formulas.translate(premise, true, true, &mut explorer.evaluator).ok()?);
    }
    let root = formulas.add(Formula::And(parts));
    let nodes = explorer.initial_states().map(|state| (state, Owed::from([root]))).collect::<OrderedSet<_>>();
    let parents = vec![None; nodes.len()];
    let mut product = Product { formulas: &formulas, steps: OrderedMap::default(), nodes, parents, edges: Vec::new() };
    product.build(explorer, is_due)?;
    let part = product.fair_part((0..product.edges.len()).collect())?;
    let (stem, cycle) = product.lasso(&part)?;
    let edges = stem.iter().chain(&cycle).map(|edge| &product.edges[*edge]).collect_vec();
    let steps = edges.iter().map(|edge| &product.steps[edge.step][..]).collect_vec();
    let is_fair = formulas.fairness.iter().all(|fairness| product.is_met(*fairness, &cycle));
    if !is_fair || !formulas.holds_on(root, &steps, stem.len())[0] {
        return None;
    }
    // No temporal formula can tell that a step stutters, so the stem need not.
    let state = |edge: &usize| product.nodes[product.edges[*edge].from].0;
    let mut looped = cycle.iter().map(state).dedup().collect_vec();
    if looped.len() > 1 && looped.first() == looped.last() {
        looped.pop();
    }
    let mut before = stem.iter().map(state).dedup().collect_vec();
    before.pop_if(|last| looped.first() == Some(last));
    let states = before.iter().chain(&looped).map(|state| explorer.states[*state].clone()).collect();
    Some(explorer.run_through(states, Some(before.len())))
}

impl Product<'_> {
    fn build(&mut self, explorer: &mut Explorer, is_due: &dyn Fn() -> bool) -> Option<()> {
        let mut from = 0;
        while let Some((state, owed)) = self.nodes.get_index(from).cloned().filter(|_| from < MAX_NODES) {
            if is_due() {
                return None;
            }
            let successors = explorer.successors.get(state).cloned().unwrap_or_default();
            for next in [state].into_iter().chain(successors).unique() {
                let Some(step) = self.step(explorer, state, next) else { continue };
                let mut ways = BTreeSet::new();
                self.unfold(owed.iter().copied().collect(), &self.steps[step], (Owed::new(), Owed::new()), &mut ways);
                for (later, delayed) in ways {
                    let (to, is_new) = self.nodes.insert_full((next, later));
                    if is_new {
                        self.parents.push(Some(self.edges.len()));
                    }
                    self.edges.push(Edge { from, to, step, delayed });
                }
            }
            from += 1;
        }
        Some(())
    }

    /// A step on which a proposition cannot be evaluated is left out.
    fn step(&mut self, explorer: &mut Explorer, from: usize, to: usize) -> Option<usize> {
        if let Some(known) = self.steps.get_index_of(&(from, to)) {
            return Some(known);
        }
        let now = explorer.states[from].clone();
        let next = explorer.states[to].clone();
        explorer.place(&now, Some(&next));
        let at_rest = self.steps.get(&(from, from));
        let mut truths = Vec::new();
        for (position, proposition) in self.formulas.propositions.iter().enumerate() {
            if let Some(known) = at_rest.filter(|_| proposition.formula.level() <= Level::State) {
                truths.push(known[position]);
                continue;
            }
            explorer.evaluator.bound.clone_from(&proposition.bound);
            let truth = explorer.evaluator.holds(&proposition.formula);
            explorer.evaluator.bound.clear();
            truths.push(truth.ok()?);
        }
        Some(self.steps.insert_full((from, to), truths).0)
    }

    /// Collects the ways to make `pending` true from a step on: what is owed after it, and which of that is put off.
    fn unfold(&self, mut pending: Vec<usize>, step: &[bool], mut way: (Owed, Owed), ways: &mut BTreeSet<(Owed, Owed)>) {
        while let Some(formula) = pending.pop() {
            match &self.formulas.all[formula] {
                Formula::Step(proposition, sign) if step[*proposition] != *sign => return,
                Formula::Step(..) => {}
                Formula::And(parts) => pending.extend(parts),
                Formula::Always(part) => {
                    pending.push(*part);
                    way.0.insert(formula);
                }
                Formula::Or(parts) => {
                    for part in parts {
                        self.unfold([&pending[..], &[*part]].concat(), step, way.clone(), ways);
                    }
                    return;
                }
                Formula::Eventually(part) => {
                    self.unfold([&pending[..], &[*part]].concat(), step, way.clone(), ways);
                    way.0.insert(formula);
                    way.1.insert(formula);
                }
            }
        }
        ways.insert(way);
    }

    fn is(&self, proposition: usize, edge: usize) -> bool {
        self.steps[self.edges[edge].step][proposition]
    }

    /// Whether to take all these edges again and again is fair.
    fn is_met(&self, fairness: Fairness, edges: &[usize]) -> bool {
        let mut enabled = edges.iter().map(|edge| self.is(fairness.is_enabled, *edge));
        let is_due = if fairness.is_strong { enabled.any(|it| it) } else { enabled.all(|it| it) };
        !is_due || edges.iter().any(|edge| self.is(fairness.is_taken, *edge))
    }

    /// Of the strongly connected sets of these edges that will do for a loop, the one nearest to the start.
    fn fair_part(&self, edges: Vec<usize>) -> Option<Vec<usize>> {
        let graph: DiGraphMap<usize, ()> =
            edges.iter().map(|edge| (self.edges[*edge].from, self.edges[*edge].to)).collect();
        let components = petgraph::algo::kosaraju_scc(&graph);
        let mut home = vec![0; self.nodes.len()];
        for (position, component) in components.iter().enumerate() {
            for node in component {
                home[*node] = position;
            }
        }
        let mut parts: OrderedMap<usize, Vec<usize>> = OrderedMap::default();
        for edge in edges.into_iter().filter(|edge| home[self.edges[*edge].from] == home[self.edges[*edge].to]) {
            parts.entry(home[self.edges[edge].from]).or_default().push(edge);
        }
        parts.into_values().find_map(|mut part| {
            let is_never_met = |owed: &usize| part.iter().all(|edge| self.edges[*edge].delayed.contains(owed));
            if self.edges[part[0]].delayed.iter().any(is_never_met) {
                return None;
            }
            match self.formulas.fairness.iter().find(|fairness| !self.is_met(**fairness, &part)) {
                None => Some(part),
                // A loop may still stay away from where the action is enabled.
                Some(fairness) if fairness.is_strong => {
                    part.retain(|edge| !self.is(fairness.is_enabled, *edge));
                    self.fair_part(part)
                }
                Some(_) => None,
            }
        })
    }

    /// The edges of a stem, and of a loop within `part`.
    fn lasso(&self, part: &[usize]) -> Option<(Vec<usize>, Vec<usize>)> {
        let entry = self.edges[*part.first()?].from;
        let mut stem =
            std::iter::successors(self.parents[entry], |edge| self.parents[self.edges[*edge].from]).collect_vec();
        stem.reverse();
        let leaving = part.iter().copied().into_group_map_by(|edge| self.edges[*edge].from);
        let mut cycle: Vec<usize> = Vec::new();
        // Each round adds a circuit that meets something more, and there are only so many things to meet.
        for _ in 0..=self.formulas.all.len() + self.formulas.fairness.len() {
            let is_never_met = |owed: &&usize| cycle.iter().all(|edge| self.edges[*edge].delayed.contains(owed));
            let delayed = cycle.first().and_then(|first| self.edges[*first].delayed.iter().find(is_never_met));
            let unfair =
                self.formulas.fairness.iter().find(|fairness| !cycle.is_empty() && !self.is_met(**fairness, &cycle));
            let helps = |edge: usize| match (delayed, unfair) {
                (Some(owed), _) => !self.edges[edge].delayed.contains(owed),
                (_, Some(it)) => self.is(it.is_taken, edge) || (!it.is_strong && !self.is(it.is_enabled, edge)),
                _ => true,
            };
            if !cycle.is_empty() && delayed.is_none() && unfair.is_none() {
                return Some((stem, cycle));
            }
            let out = self.path(&leaving, entry, &helps)?;
            let far = self.edges[*out.last()?].to;
            let back =
                if far == entry { Vec::new() } else { self.path(&leaving, far, &|edge| self.edges[edge].to == entry)? };
            cycle.extend(out.into_iter().chain(back));
        }
        None
    }

    /// A shortest path that ends with a wanted edge.
    fn path(
        &self,
        leaving: &HashMap<usize, Vec<usize>>,
        start: usize,
        is_wanted: &dyn Fn(usize) -> bool,
    ) -> Option<Vec<usize>> {
        let mut reached: OrderedMap<usize, Option<usize>> = [(start, None)].into_iter().collect();
        let mut pending = VecDeque::from([start]);
        while let Some(node) = pending.pop_front() {
            for edge in leaving.get(&node).into_iter().flatten().copied() {
                if is_wanted(edge) {
                    let mut path =
                        std::iter::successors(Some(edge), |edge| reached[&self.edges[*edge].from]).collect_vec();
                    path.reverse();
                    return Some(path);
                }
                reached.entry(self.edges[edge].to).or_insert_with(|| {
                    pending.push_back(self.edges[edge].to);
                    Some(edge)
                });
            }
        }
        None
    }
}
