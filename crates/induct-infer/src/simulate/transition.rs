//! One action of an instance, tried in many runs at once.
//!
//! Each run guesses the arguments, and when a guard fails it guesses again those that the guard mentions. What the
//! action leaves open beyond its arguments, such as a next state that is only constrained, is settled by unit
//! propagation where it can be, and otherwise at random. A step is taken only where all guards then hold.

use fastrand::Rng;
use induct_core::{Context, Deadline, Unrolling};
use induct_logic::{Action, Symbol, SymbolKind, Value};
use induct_solver::finite::{Grounder, Halt};
use itertools::Itertools;

use super::gates::{Gates, Wire, wire};
use crate::clause::states::Lanes;
use crate::finite::instance::exact_bounds;
use crate::model::slice::reads;
use crate::problem::Problem;

const PROPAGATIONS: usize = 2;
/// The values that an integer takes in a run.
const NUMBERS: [Value; 8] = [0, 1, 2, 3, 4, 5, 6, 7];

/// A state has a slot for each value of each symbol at each tuple, with the runs in which it has that value.
pub(crate) struct Layout {
    pub sizes: Vec<usize>,
    pub cells: Vec<(Symbol, Vec<Value>)>,
}

pub(crate) struct Slot {
    pub cell: usize,
    pub value: Value,
    /// In the state at time 0.
    pub wire: Wire,
}

impl Layout {
    pub fn grounder(&self, problem: &Problem, context: &Context, deadline: &Deadline) -> Grounder {
        Grounder::new(&context.definitions, exact_bounds(&problem.vocabulary, &self.sizes, &NUMBERS), deadline, None)
    }

    pub fn slots(&self, grounder: &mut Grounder) -> Result<Vec<Slot>, Halt> {
        let mut slots = Vec::new();
        for (cell, (symbol, args)) in self.cells.iter().enumerate() {
            let row = grounder.row(symbol, args)?;
            slots.extend(row.iter().map(|(value, literal)| Slot { cell, value: *value, wire: wire(*literal) }));
        }
        Ok(slots)
    }
}

struct Argument {
    /// One for each value.
    wires: Vec<Wire>,
    guesses: Vec<Lanes>,
    /// The runs that will guess again.
    stale: Lanes,
}

struct Guard {
    holds: Wire,
    /// The arguments that it mentions, in order.
    arguments: Vec<usize>,
}

pub(crate) struct Transition {
    gates: Gates,
    slots: Vec<Slot>,
    /// The slots that may change, with their wires in the next state.
    stores: Vec<(usize, Wire)>,
    arguments: Vec<Argument>,
    /// The other cells that nothing defines.
    open: Vec<Vec<Wire>>,
    guards: Vec<Guard>,
}

/// Gives each of the `undecided` lanes one of the values that are `allowed` there, if there is any.
fn pick(chosen: &mut [Lanes], allowed: impl Fn(usize) -> Lanes, mut undecided: Lanes, random: &mut Rng) {
    const DRAWS: usize = 2;
    let count = chosen.len();
    for _ in 0..DRAWS {
        let bits: smallvec::SmallVec<Lanes, 4> =
            (0..count.next_power_of_two().ilog2()).map(|_| Lanes::random(random)).collect();
        for (value, lanes) in chosen.iter_mut().enumerate() {
            let digits = bits.iter().enumerate().map(|(bit, it)| if value >> bit & 1 == 1 { *it } else { !*it });
            let drawn = digits.fold(undecided & allowed(value), |all, digit| all & digit);
            *lanes = *lanes | drawn;
            undecided = undecided & !drawn;
        }
        if !undecided.any() {
            return;
        }
    }
    let first = random.usize(..count);
    for value in (first..count).chain(0..first) {
        chosen[value] = chosen[value] | (undecided & allowed(value));
        undecided = undecided & !allowed(value);
    }
    chosen[first] = chosen[first] | undecided;
}

impl Transition {
    pub fn new(problem: &Problem, layout: &Layout, action: &Action, deadline: &Deadline) -> Result<Self, Halt> {
        let mut unrolling = Unrolling::from_any_state(&problem.model);
        unrolling.step(action);
        let context = unrolling.finish();
        let mut grounder = layout.grounder(problem, &context, deadline);
        let slots = layout.slots(&mut grounder)?;

        let mut conditions = Vec::new();
        for hypothesis in &context.hypotheses[problem.any_state.hypotheses.len()..] {
            for conjunct in hypothesis.formula.conjuncts() {
                conditions.push((wire(grounder.formula(&conjunct)?), reads(action, conjunct.symbols())));
            }
        }
        let mut stores = Vec::new();
        for (slot, Slot { cell, value, wire: before }) in slots.iter().enumerate() {
            let (symbol, args) = &layout.cells[*cell];
            if !action.modifies.contains(symbol) {
                continue;
            }
            let row = grounder.row(&symbol.at(1), args)?;
            let after = row.iter().find(|(other, _)| other == value).map_or(!grounder.circuit.truth, |it| it.1);
            if wire(after) != *before {
                stores.push((slot, wire(after)));
            }
            if symbol.sort().few_values().is_none() && symbol.sort().is_number() && *value == NUMBERS[0] {
                let too_large = row.iter().filter(|(other, _)| !NUMBERS.contains(other));
                conditions.extend(too_large.map(|(_, literal)| (wire(!*literal), reads(action, [symbol.at(1)]))));
            }
        }

        let mut names = Vec::new();
        let mut arguments = Vec::new();
        let mut open = Vec::new();
        let position = |symbol: &Symbol| action.params.iter().position(|param| param == symbol).unwrap_or(usize::MAX);
        for (symbol, row) in grounder.free_rows().sorted_by_key(|(symbol, _)| position(symbol)) {
            let wires = row.iter().map(|(_, literal)| wire(*literal)).collect_vec();
            if symbol.kind() == SymbolKind::Local && symbol.domain().is_empty() {
                names.push(symbol.clone());
                arguments.push(Argument { guesses: vec![Lanes::default(); wires.len()], wires, stale: Lanes::ALL });
            } else if symbol.kind() == SymbolKind::Local || symbol.time() == 1 {
                open.push(wires);
            }
        }
        let guards = conditions.into_iter().map(|(holds, mentioned)| Guard {
            holds,
            arguments: names.iter().positions(|name| mentioned.contains(name)).collect(),
        });
        Ok(Self { gates: Gates::of(&mut grounder.circuit), slots, stores, arguments, open, guards: guards.collect() })
    }

    pub fn can_change_state(&self) -> bool {
        !self.stores.is_empty()
    }

    pub fn size(&self) -> usize {
        self.gates.size()
    }

    /// Takes the step in each run whose guesses allow it. Returns the runs whose state has changed.
    pub fn attempt(&mut self, state: &mut [Lanes], patience: usize, random: &mut Rng) -> Lanes {
        if !self.open.is_empty() {
            self.gates.forget();
        }
        for argument in &mut self.arguments {
            for guess in &mut argument.guesses {
                *guess = *guess & !argument.stale;
            }
            pick(&mut argument.guesses, |_| Lanes::ALL, argument.stale, random);
        }
        self.load(state);
        if !self.open.is_empty() {
            self.settle_open_cells(random);
            // Where the guards cannot hold, propagation has contradicted what was given.
            self.load(state);
        }
        self.gates.evaluate();

        let taken = self.guards.iter().fold(Lanes::ALL, |all, guard| all & self.gates.get(guard.holds));
        let mut changed = Lanes::default();
        for (slot, wire) in &self.stores {
            let flips = (state[*slot] ^ self.gates.get(*wire)) & taken;
            state[*slot] = state[*slot] ^ flips;
            changed = changed | flips;
        }
        self.blame_arguments(taken, patience, random);
        changed
    }

    fn settle_open_cells(&mut self, random: &mut Rng) {
        for guard in &self.guards {
            self.gates.assume(guard.holds, Lanes::ALL);
        }
        for _ in 0..PROPAGATIONS {
            self.gates.propagate();
        }
        let mut chosen = Vec::new();
        for wires in &self.open {
            let forced = wires.iter().fold(Lanes::default(), |any, wire| any | self.gates.get(*wire));
            let allowed = |value: usize| self.gates.get(wires[value]) | (!forced & !self.gates.get(wires[value] ^ 1));
            chosen.clear();
            chosen.resize(wires.len(), Lanes::default());
            pick(&mut chosen, allowed, Lanes::ALL, random);
            for (wire, lanes) in wires.iter().zip(&chosen) {
                self.gates.set(*wire, *lanes);
            }
        }
    }

    fn load(&mut self, state: &[Lanes]) {
        for (slot, lanes) in self.slots.iter().zip(state) {
            self.gates.set(slot.wire, *lanes);
        }
        for argument in &self.arguments {
            for (wire, guess) in argument.wires.iter().zip(&argument.guesses) {
                self.gates.set(*wire, *guess);
            }
        }
    }

    /// Later arguments tend to follow from earlier ones. So a guard that fails blames its last argument, and the first
    /// to fail blames each of the others with a chance that is halved `patience` times.
    fn blame_arguments(&mut self, taken: Lanes, patience: usize, random: &mut Rng) {
        for argument in &mut self.arguments {
            argument.stale = taken;
        }
        let mut unblamed = Lanes::ALL;
        for guard in &self.guards {
            let fails = !self.gates.get(guard.holds);
            let Some((last, others)) = guard.arguments.split_last() else { continue };
            self.arguments[*last].stale = self.arguments[*last].stale | fails;
            for other in others {
                let blamed = (0..patience).fold(fails & unblamed, |lanes, _| lanes & Lanes::random(random));
                self.arguments[*other].stale = self.arguments[*other].stale | blamed;
            }
            unblamed = unblamed & !fails;
        }
    }
}
