//! A grounded formula as a list of gates, evaluated on many states at once.

use induct_solver::finite::{Circuit, Lit};

use crate::clause::states::Lanes;

/// A literal of the circuit. Its negation differs in the lowest bit.
pub(crate) type Wire = u32;

pub(crate) fn wire(literal: Lit) -> Wire {
    2 * literal.var().idx() + u32::from(!literal.sign())
}

/// Conjunctions, each after those that feed it.
pub(crate) struct Gates {
    /// Each output, with the end of its inputs.
    gates: Vec<(Wire, u32)>,
    inputs: Vec<Wire>,
    truth: Wire,
    /// For each wire, the lanes in which it is known to be true.
    values: Vec<Lanes>,
}

impl Gates {
    pub fn of(circuit: &mut Circuit) -> Self {
        let wires = wire(circuit.fresh()) as usize;
        let mut sorted: Vec<(Wire, &[Lit])> = circuit.gates().map(|(gate, inputs)| (wire(gate), inputs)).collect();
        sorted.sort_unstable_by_key(|(gate, _)| *gate);
        let mut gates = Vec::new();
        let mut inputs = Vec::new();
        for (gate, literals) in sorted {
            inputs.extend(literals.iter().copied().map(wire));
            gates.push((gate, inputs.len() as u32));
        }
        Self { gates, inputs, truth: wire(circuit.truth), values: vec![Lanes::default(); wires] }
    }

    /// A measure of time and of memory.
    pub fn size(&self) -> usize {
        self.inputs.len() + self.values.len()
    }

    pub fn get(&self, wire: Wire) -> Lanes {
        self.values[wire as usize]
    }

    pub fn set(&mut self, wire: Wire, lanes: Lanes) {
        self.values[wire as usize] = lanes;
        self.values[wire as usize ^ 1] = !lanes;
    }

    /// Makes the wire known to be true in further lanes.
    pub fn assume(&mut self, wire: Wire, lanes: Lanes) {
        self.values[wire as usize] = self.values[wire as usize] | lanes;
    }

    /// Makes every wire unknown.
    pub fn forget(&mut self) {
        self.values.fill(Lanes::default());
        self.set(self.truth, Lanes::ALL);
    }

    /// Computes every gate, given that all inputs are set.
    pub fn evaluate(&mut self) {
        self.set(self.truth, Lanes::ALL);
        let mut start = 0;
        for &(gate, end) in &self.gates {
            let mut all = Lanes::ALL;
            for input in &self.inputs[start..end as usize] {
                all = all & self.values[*input as usize];
            }
            self.values[gate as usize] = all;
            self.values[gate as usize ^ 1] = !all;
            start = end as usize;
        }
    }

    /// One round of unit propagation, from the inputs to the outputs and back.
    pub fn propagate(&mut self) {
        let values = &mut self.values;
        let mut start = 0;
        for &(gate, end) in &self.gates {
            let mut all = Lanes::ALL;
            let mut any_false = Lanes::default();
            for input in &self.inputs[start..end as usize] {
                all = all & values[*input as usize];
                any_false = any_false | values[*input as usize ^ 1];
            }
            values[gate as usize] = values[gate as usize] | all;
            values[gate as usize ^ 1] = values[gate as usize ^ 1] | any_false;
            start = end as usize;
        }
        for (position, &(gate, end)) in self.gates.iter().enumerate().rev() {
            let start = position.checked_sub(1).map_or(0, |previous| self.gates[previous].1);
            let inputs = &self.inputs[start as usize..end as usize];
            let mut one_open = Lanes::default();
            let mut two_open = Lanes::default();
            for input in inputs {
                two_open = two_open | (one_open & !values[*input as usize]);
                one_open = one_open | !values[*input as usize];
            }
            let is_true = values[gate as usize];
            let blames_one = values[gate as usize ^ 1] & !two_open;
            for input in inputs.iter().map(|input| *input as usize) {
                values[input ^ 1] = values[input ^ 1] | (blames_one & !values[input]);
                values[input] = values[input] | is_true;
            }
        }
    }
}
