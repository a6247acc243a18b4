//! Searches a finite system for a run that a tableau accepts.

use std::collections::{BTreeSet, VecDeque};
use std::hash::Hash;

use induct_core::Stop;
use induct_logic::OrderedSet;
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::{EdgeFiltered, EdgeRef};
use rustc_hash::FxHashMap;

use crate::tableau::{Branch, Tableau};

const MAX_EDGES: usize = 2_000_000;

pub(crate) trait Runs {
    type State: Clone + Eq + Hash;
    type Move: Clone;

    fn successors(&mut self, state: &Self::State) -> Vec<(Self::Move, Self::State)>;

    /// Whether the formulas of `branch` may hold in `state`, and `taken` be the next move then.
    fn allows(&self, state: &Self::State, branch: &Branch, taken: Option<(&Self::Move, &Self::State)>) -> bool;

    /// Whether a run may make this move infinitely often.
    fn may_repeat(&self, taken: &Self::Move) -> bool;
}

pub(crate) struct Position<'t, R: Runs> {
    pub state: R::State,
    pub branch: &'t Branch,
    /// The move, and the state after it. The end of a finite run has none.
    pub next: Option<(R::Move, R::State)>,
}

pub(crate) struct Lasso<'t, R: Runs> {
    pub positions: Vec<Position<'t, R>>,
    pub loop_start: Option<usize>,
}

/// The search could not finish.
pub(crate) struct Unfinished;

struct Product<'t, R: Runs> {
    states: OrderedSet<R::State>,
    /// A state's position, and a state of the tableau.
    graph: DiGraph<(usize, usize), (R::Move, &'t Branch)>,
    nodes: FxHashMap<(usize, usize), NodeIndex>,
    /// The edge by which each node was first reached.
    parents: Vec<Option<EdgeIndex>>,
}

impl<'t, R: Runs> Product<'t, R> {
    fn node(&mut self, state: &R::State, owed: usize, parent: Option<EdgeIndex>) -> NodeIndex {
        let key = (self.states.get_index_of(state).unwrap_or_else(|| self.states.insert_full(state.clone()).0), owed);
        *self.nodes.entry(key).or_insert_with(|| {
            self.parents.push(parent);
            self.graph.add_node(key)
        })
    }

    fn ends(&self, edge: EdgeIndex) -> (NodeIndex, NodeIndex) {
        let edge = &self.graph.raw_edges()[edge.index()];
        (edge.source(), edge.target())
    }

    fn stem(&self, node: NodeIndex) -> Vec<EdgeIndex> {
        let mut edges: Vec<_> =
            std::iter::successors(self.parents[node.index()], |edge| self.parents[self.ends(*edge).0.index()])
                .collect();
        edges.reverse();
        edges
    }

    fn positions(&self, edges: &[EdgeIndex]) -> Vec<Position<'t, R>> {
        let state = |node: NodeIndex| self.states[self.graph[node].0].clone();
        let position = |edge: &EdgeIndex| {
            let ((from, to), (taken, branch)) = (self.ends(*edge), self.graph[*edge].clone());
            Position { state: state(from), branch, next: Some((taken, state(to))) }
        };
        edges.iter().map(position).collect()
    }

    /// A shortest path within `edges` from a node through an edge that passes `wanted`.
    fn path(
        &self,
        from: NodeIndex,
        edges: &BTreeSet<EdgeIndex>,
        wanted: impl Fn(EdgeIndex) -> bool,
    ) -> Option<Vec<EdgeIndex>> {
        let (mut queue, mut seen) = (VecDeque::from([(from, Vec::new())]), BTreeSet::from([from]));
        while let Some((node, path)) = queue.pop_front() {
            for edge in self.graph.edges(node).filter(|edge| edges.contains(&edge.id())) {
                let longer = [&path[..], &[edge.id()]].concat();
                if wanted(edge.id()) {
                    return Some(longer);
                }
                queue.extend(seen.insert(edge.target()).then_some((edge.target(), longer)));
            }
        }
        None
    }

    /// A cycle through `entry` within `edges` on which no eventuality is always put off.
    fn fair_cycle(&self, entry: NodeIndex, edges: &BTreeSet<EdgeIndex>) -> Option<Vec<EdgeIndex>> {
        let postponed = |edge: EdgeIndex| &self.graph[edge].1.postponed;
        let (mut cycle, mut here) = (Vec::<EdgeIndex>::new(), entry);
        for owed in edges.iter().flat_map(|edge| postponed(*edge)).collect::<BTreeSet<_>>() {
            if cycle.iter().all(|edge| postponed(*edge).contains(owed)) {
                cycle.extend(self.path(here, edges, |edge| !postponed(edge).contains(owed))?);
                here = self.ends(*cycle.last()?).1;
            }
        }
        if cycle.is_empty() || here != entry {
            cycle.extend(self.path(here, edges, |edge| self.ends(edge).1 == entry)?);
        }
        Some(cycle)
    }

    fn lasso(&self, runs: &R) -> Option<Lasso<'t, R>> {
        let repeating = EdgeFiltered::from_fn(&self.graph, |edge| runs.may_repeat(&edge.weight().0));
        let mut components = petgraph::algo::kosaraju_scc(&repeating);
        components.iter_mut().for_each(|component| component.sort_unstable());
        components.sort_unstable();
        components.into_iter().find_map(|nodes| {
            let inner = nodes.iter().flat_map(|node| self.graph.edges(*node));
            let inner =
                inner.filter(|edge| runs.may_repeat(&edge.weight().0) && nodes.binary_search(&edge.target()).is_ok());
            let cycle = self.fair_cycle(nodes[0], &inner.map(|edge| edge.id()).collect())?;
            let stem = self.stem(nodes[0]);
            Some(Lasso { loop_start: Some(stem.len()), positions: self.positions(&[stem, cycle].concat()) })
        })
    }
}

/// A short accepted run from one of `starts`, if there is any.
pub(crate) fn find<'t, R: Runs>(
    runs: &mut R,
    starts: &[R::State],
    tableau: &'t Tableau,
    stop: &Stop,
) -> Result<Option<Lasso<'t, R>>, Unfinished> {
    let mut product = Product::<R> {
        states: OrderedSet::default(),
        graph: DiGraph::new(),
        nodes: FxHashMap::default(),
        parents: Vec::new(),
    };
    for start in starts {
        product.node(start, 0, None);
    }
    let (mut visited, mut next_look) = (0, 256);
    while visited < product.graph.node_count() {
        if product.graph.edge_count() > MAX_EDGES || stop.is_due() {
            return Err(Unfinished);
        }
        let node = NodeIndex::new(visited);
        let (state, owed) = (product.states[product.graph[node].0].clone(), product.graph[node].1);
        let branches: Vec<&Branch> =
            tableau.branches[owed].iter().filter(|branch| runs.allows(&state, branch, None)).collect();
        if let Some(branch) = branches.iter().find(|branch| !tableau.needs_lasso && tableau.is_met(branch.next)) {
            let mut positions = product.positions(&product.stem(node));
            positions.push(Position { state, branch, next: None });
            return Ok(Some(Lasso { positions, loop_start: None }));
        }
        for (taken, next) in if branches.is_empty() { Vec::new() } else { runs.successors(&state) } {
            for branch in branches.iter().filter(|branch| runs.allows(&state, branch, Some((&taken, &next)))) {
                let target = product.node(&next, branch.next, Some(EdgeIndex::new(product.graph.edge_count())));
                product.graph.add_edge(node, target, (taken.clone(), branch));
            }
        }
        visited += 1;
        // A short lasso shows long before the whole product is built.
        if tableau.needs_lasso && (visited == next_look || visited == product.graph.node_count()) {
            next_look *= 4;
            if let Some(lasso) = product.lasso(runs) {
                return Ok(Some(lasso));
            }
        }
    }
    Ok(None)
}
