//! Bounds on the differences of integers, as a theory for the SAT solver.
//!
//! Each atom says `a - b <= k`, and so does its negation, of `b` and `a`. The true ones form a graph, and they can all
//! hold unless it has a cycle of negative weight. A value for each integer is kept that meets them all. A new bound
//! lowers values as far as it must, and if that comes round to its own start, the path is the conflict (Cotton and
//! Maler, SAT 2006).

use std::collections::{BTreeMap, VecDeque};

use batsat::{Theory, TheoryArg};
use induct_logic::{Sort, Value};
use rustc_hash::FxHashMap;

use crate::finite::{Circuit, Lit};

/// Each term of the sort costs an equation for each value, and each comparison the square of that.
const MAX_ENUMERATED_NUMBERS: usize = 32;

/// Whether the sort is one of numbers that are too many to go through.
pub(super) fn is_ordered(sort: &Sort) -> bool {
    sort.is_number() && sort.few_values().is_none_or(|values| values.count() > MAX_ENUMERATED_NUMBERS)
}

/// An unknown integer, plus a constant.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Linear {
    unknown: usize,
    offset: Value,
}

/// The unknown that stands for zero.
const ORIGIN: usize = 0;

impl Linear {
    pub fn constant(value: Value) -> Self {
        Self { unknown: ORIGIN, offset: value }
    }

    pub fn as_constant(self) -> Option<Value> {
        (self.unknown == ORIGIN).then_some(self.offset)
    }

    pub fn plus(self, amount: Value) -> Self {
        Self { offset: self.offset.saturating_add(amount), ..self }
    }
}

/// `to <= from + weight`, because the literal is true.
#[derive(Clone, Copy)]
struct Edge {
    from: usize,
    to: usize,
    weight: Value,
    literal: Lit,
}

pub(super) struct Differences {
    /// For each pair of unknowns, the lower first, the literals that bound the first minus the second.
    atoms: FxHashMap<[usize; 2], BTreeMap<Value, Lit>>,
    /// What each literal says, by its index.
    meanings: Vec<Option<Edge>>,
    /// They meet every edge that is in force.
    values: Vec<Value>,
    outgoing: Vec<Vec<Edge>>,
    /// For each edge in force, the position of its literal on the solver's trail, and its start.
    in_force: Vec<(usize, usize)>,
    /// How much of the trail has been read, now and when each level was opened.
    read: usize,
    levels: Vec<usize>,
    /// For each unknown, the edge that lowered it last.
    causes: Vec<Option<Edge>>,
}

impl Differences {
    pub fn new() -> Self {
        Self {
            atoms: FxHashMap::default(),
            meanings: Vec::new(),
            values: vec![0],
            outgoing: vec![Vec::new()],
            in_force: Vec::new(),
            read: 0,
            levels: Vec::new(),
            causes: vec![None],
        }
    }

    pub fn is_empty(&self) -> bool {
        self.atoms.is_empty()
    }

    pub fn unknown(&mut self) -> Linear {
        self.values.push(self.values[ORIGIN]);
        self.outgoing.push(Vec::new());
        self.causes.push(None);
        Linear { unknown: self.values.len() - 1, offset: 0 }
    }

    /// Its value in the last solution.
    pub fn value(&self, number: Linear) -> Value {
        (self.values[number.unknown] - self.values[ORIGIN]).saturating_add(number.offset)
    }

    /// The literal that says `low <= high`.
    pub fn at_most(&mut self, circuit: &mut Circuit, low: Linear, high: Linear) -> Lit {
        if low.unknown == high.unknown {
            return circuit.constant(low.offset <= high.offset);
        }
        if low.unknown > high.unknown {
            return !self.at_most(circuit, high.plus(1), low);
        }
        let bound = high.offset.saturating_sub(low.offset);
        let bounds = self.atoms.entry([low.unknown, high.unknown]).or_default();
        if let Some(known) = bounds.get(&bound) {
            return *known;
        }
        // The solver learns at once how the bounds on one pair imply each other.
        let literal = circuit.fresh();
        if let Some((_, tighter)) = bounds.range(..bound).next_back() {
            circuit.require([!*tighter, literal]);
        }
        if let Some((_, looser)) = bounds.range(bound..).next() {
            circuit.require([!literal, *looser]);
        }
        bounds.insert(bound, literal);
        self.define(Edge { from: high.unknown, to: low.unknown, weight: bound, literal });
        self.define(Edge {
            from: low.unknown,
            to: high.unknown,
            weight: (-1 as Value).saturating_sub(bound),
            literal: !literal,
        });
        literal
    }

    pub fn equal(&mut self, circuit: &mut Circuit, one: Linear, other: Linear) -> Lit {
        let halves = [self.at_most(circuit, one, other), self.at_most(circuit, other, one)];
        circuit.and(halves)
    }

    fn define(&mut self, edge: Edge) {
        let index = edge.literal.idx() as usize;
        if self.meanings.len() <= index {
            self.meanings.resize(index + 1, None);
        }
        self.meanings[index] = Some(edge);
    }

    /// Forgets the last solution's literals, though not its values.
    pub fn restart(&mut self) {
        self.levels.clear();
        self.unread_from(0);
    }

    fn unread_from(&mut self, position: usize) {
        while let Some((_, from)) = self.in_force.pop_if(|(at, _)| *at >= position) {
            self.outgoing[from].pop();
        }
        self.read = self.read.min(position);
    }

    /// Lowers values until `new` is met too. If it closes a negative cycle, returns that cycle's literals instead.
    fn meet(&mut self, new: Edge) -> Result<(), Vec<Lit>> {
        let mut lowered = Vec::new();
        let mut pending = VecDeque::from([new]);
        while let Some(edge) = pending.pop_front() {
            let limit = self.values[edge.from].saturating_add(edge.weight);
            if self.values[edge.to] <= limit {
                continue;
            }
            if edge.to == new.from {
                let earlier = |edge: &Edge| if edge.literal == new.literal { None } else { self.causes[edge.from] };
                let cycle = std::iter::successors(Some(edge), earlier).map(|edge| edge.literal).collect();
                for (unknown, value) in lowered.into_iter().rev() {
                    self.values[unknown] = value;
                }
                return Err(cycle);
            }
            lowered.push((edge.to, self.values[edge.to]));
            self.values[edge.to] = limit;
            self.causes[edge.to] = Some(edge);
            let is_broken = |next: &&Edge| self.values[next.to] > limit.saturating_add(next.weight);
            pending.extend(self.outgoing[edge.to].iter().filter(is_broken));
        }
        Ok(())
    }
}

impl Theory for Differences {
    fn partial_check(&mut self, solver: &mut TheoryArg) {
        while let Some(literal) = solver.model().get(self.read) {
            if let Some(edge) = self.meanings.get(literal.idx() as usize).copied().flatten() {
                if let Err(cycle) = self.meet(edge) {
                    let clause: Vec<Lit> = cycle.into_iter().map(|literal| !literal).collect();
                    return solver.raise_conflict(&clause, false);
                }
                self.outgoing[edge.from].push(edge);
                self.in_force.push((self.read, edge.from));
            }
            self.read += 1;
        }
    }

    fn final_check(&mut self, solver: &mut TheoryArg) {
        self.partial_check(solver);
    }

    fn create_level(&mut self) {
        self.levels.push(self.read);
    }

    fn pop_levels(&mut self, count: usize) {
        let kept = self.levels.len().saturating_sub(count);
        if let Some(&position) = self.levels.get(kept) {
            self.unread_from(position);
        }
        self.levels.truncate(kept);
    }

    fn n_levels(&self) -> usize {
        self.levels.len()
    }

    /// It propagates nothing.
    fn explain_propagation(&mut self, _: Lit) -> &[Lit] {
        &[]
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use proptest::prelude::*;

    use super::*;
    use crate::Deadline;

    proptest! {
        /// Each clause is two bounds `a <= b + k` on three unknowns.
        #[test]
        fn it_agrees_with_trying_all_values(
            clauses in prop::collection::vec([(0..3usize, 0..3usize, -2..2i128), (0..3, 0..3, -2..2)], 1..14)
        ) {
            let is_solution = |values: &[Value]| {
                clauses.iter().all(|clause| clause.iter().any(|(a, b, k)| values[*a] <= values[*b] + k))
            };
            let deadline = Deadline::after(Duration::MAX);
            let mut circuit = Circuit::new(&deadline, None);
            let mut differences = Differences::new();
            let unknowns = [(); 3].map(|()| differences.unknown());
            for clause in &clauses {
                let bounds = clause.map(|(a, b, k)| differences.at_most(&mut circuit, unknowns[a], unknowns[b].plus(k)));
                circuit.require(bounds);
            }
            let is_satisfiable = induct_logic::tuples(vec![(0..6).collect(); 3]).any(|values| is_solution(&values));
            prop_assert_eq!(circuit.solve_modulo(&mut differences, &[], &deadline), Some(is_satisfiable));
            prop_assert!(!is_satisfiable || is_solution(&unknowns.map(|unknown| differences.value(unknown))));
        }
    }
}
