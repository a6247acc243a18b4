//! One small instance of a system, as a machine that can be run. The SAT solver takes each step, with the present state as
//! its assumptions, so the cost of a step does not depend on how many came before it.

use fastrand::Rng;
use induct_logic::{Action, Structure, Symbol, System, Term, Value, tuples};
use induct_solver::finite::{Bounds, Grounder, Halt, Lit};
use induct_solver::{Deadline, Scope};
use itertools::Itertools;

use super::claims::{Claims, Violation};
use crate::counterexample::refute::Refuter;
use crate::{Context, Options, Query, Unrolling};

const MAX_CELLS: usize = 4_000;

/// A symbol and arguments for it.
pub(super) type Cell = (Symbol, Vec<Value>);
/// Some values in one state, each with its symbol and arguments.
pub type Observation = Vec<((Symbol, Vec<Value>), Value)>;
/// For each cell, its possible values with their conditions.
type Rows = Vec<Vec<(Value, Lit)>>;
/// The value of each cell.
pub(crate) type State = Box<[i8]>;

/// What taking an action leads to.
pub(crate) enum Successor {
    State(State),
    /// A state in which a fact is false.
    Broken(State),
    /// An assertion fails on the way.
    Fails,
}

/// An action, by its position, with a value for each parameter. Any value will do for one that has none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// The action.
    pub action: usize,
    /// The values.
    pub args: Vec<Option<Value>>,
}

/// A run that breaks a claim. If an assertion fails, there is no state after the last action.
#[derive(Default)]
pub(crate) struct Run {
    pub states: Vec<State>,
    pub actions: Vec<usize>,
}

impl Run {
    pub fn ending_in(mut self, action: usize, successor: Successor) -> Self {
        self.actions.push(action);
        if let Successor::State(state) | Successor::Broken(state) = successor {
            self.states.push(state);
        }
        self
    }
}

/// The initialisers or an action, as a propositional problem.
struct Transition {
    grounder: Grounder,
    before: Rows,
    after: Rows,
    params: Vec<Symbol>,
    completes: Lit,
    fails: Lit,
    keeps_facts: Lit,
}

pub(crate) struct Machine {
    bounds: Bounds,
    cells: Vec<Cell>,
    init: Transition,
    actions: Vec<Transition>,
}

/// The sizes, with no tables.
pub(super) fn universe(system: &System, sizes: &Scope) -> Structure {
    let sized = system.sorts.iter().filter_map(|sort| Some((sort.clone(), *sizes.get(sort.name())?)));
    Structure { sizes: sized.collect(), ..Structure::default() }
}

pub(super) fn cells_of(system: &System, sizes: &Scope) -> Result<Vec<Cell>, Halt> {
    let structure = universe(system, sizes);
    let mut cells = Vec::new();
    for symbol in system.symbols.iter().filter(|symbol| system.definition(symbol).is_none()) {
        let mut domains: Vec<Vec<Value>> = Vec::new();
        for sort in symbol.domain() {
            domains.push(structure.values(sort).ok_or(Halt::Unbounded)?.take(MAX_CELLS + 1).collect());
        }
        cells.extend(tuples(domains).take(MAX_CELLS + 1).map(|args| (symbol.clone(), args)));
        if cells.len() > MAX_CELLS {
            return Err(Halt::TooLarge);
        }
    }
    Ok(cells)
}

fn rows_at(grounder: &mut Grounder, cells: &[Cell], time: u32) -> Result<Rows, Halt> {
    cells.iter().map(|(symbol, args)| Ok(grounder.row(&symbol.at(time), args)?.to_vec())).collect()
}

/// The literals that say that the cells have the values of `state`, if they can.
fn holding(rows: &Rows, state: &State) -> Option<Vec<Lit>> {
    let literal = |(row, value): (&Vec<(Value, Lit)>, &i8)| Some(row.iter().find(|it| it.0 == Value::from(*value))?.1);
    rows.iter().zip(state).map(literal).collect()
}

impl Transition {
    fn new(
        claims: &Claims,
        context: &Context,
        action: &Action,
        mut grounder: Grounder,
        cells: &[Cell],
    ) -> Result<Self, Halt> {
        for hypothesis in &context.hypotheses {
            grounder.assert(&hypothesis.formula)?;
        }
        // For each number of guards, whether the action gets past them.
        let mut passes = vec![grounder.circuit.truth];
        for guard in action.conditions() {
            let holds = grounder.formula(guard)?;
            passes.push(grounder.circuit.and([passes[passes.len() - 1], holds]));
        }
        let mut failures = Vec::new();
        for assertion in action.assertions.iter().filter(|_| claims.assertions) {
            let holds = grounder.formula(&assertion.claim)?;
            failures.extend(passes.get(assertion.guards_before).map(|passed| grounder.circuit.and([*passed, !holds])));
        }
        let axioms = grounder.formula(&Term::and(claims.system.axioms.iter().map(|axiom| axiom.formula.shifted(1))))?;
        Ok(Self {
            before: rows_at(&mut grounder, cells, 0)?,
            after: rows_at(&mut grounder, cells, 1)?,
            params: action.params.clone(),
            completes: grounder.circuit.and([passes[passes.len() - 1], axioms]),
            fails: grounder.circuit.or(failures),
            keeps_facts: grounder.formula(&Term::and(claims.goals(0)))?,
            grounder,
        })
    }

    fn is_possible(&mut self, given: &[Lit], also: &[Lit], deadline: &Deadline) -> bool {
        self.grounder.circuit.solve(&[given, also].concat(), deadline) == Some(true)
    }

    /// The literal that says that a symbol has `value` at `args`, if it can.
    fn having(&mut self, symbol: &Symbol, args: &[Value], value: Value) -> Option<Lit> {
        Some(self.grounder.row(symbol, args).ok()?.iter().find(|it| it.0 == value)?.1)
    }

    /// What it leads to, among the states that agree with `seen`.
    fn successor(&mut self, mut given: Vec<Lit>, seen: &Observation, deadline: &Deadline) -> Option<Successor> {
        if self.can_fail(&given, deadline) {
            return Some(Successor::Fails);
        }
        for ((symbol, args), value) in seen {
            given.push(self.having(&symbol.at(1), args, *value)?);
        }
        self.successors(&given, 1, deadline).pop()
    }

    fn can_fail(&mut self, given: &[Lit], deadline: &Deadline) -> bool {
        self.fails != !self.grounder.circuit.truth && self.is_possible(given, &[self.fails], deadline)
    }

    /// Up to `most` different states that it may lead to.
    fn successors(&mut self, given: &[Lit], most: usize, deadline: &Deadline) -> Vec<Successor> {
        let mut successors = Vec::new();
        let mut conditions = vec![self.completes];
        for found in 1..=most {
            if !self.is_possible(given, &conditions, deadline) {
                break;
            }
            let circuit = &mut self.grounder.circuit;
            let chosen = self.after.iter().filter_map(|row| row.iter().find(|it| circuit.value(it.1))).collect_vec();
            let state: Option<State> = chosen.iter().map(|it| i8::try_from(it.0).ok()).collect();
            let successor = if circuit.value(self.keeps_facts) { Successor::State } else { Successor::Broken };
            successors.extend(state.filter(|state| state.len() == self.after.len()).map(successor));
            if found < most {
                if conditions.len() == 1 {
                    conditions.push(circuit.fresh());
                }
                circuit.require(chosen.iter().map(|it| !it.1).chain([!conditions[1]]));
            }
        }
        // That lets the solver drop the clauses which exclude these states.
        if let Some(is_new) = conditions.get(1) {
            self.grounder.circuit.require([!*is_new]);
        }
        successors
    }
}

impl Machine {
    /// `sizes` has every uninterpreted sort. An integer in a state, or one that an action chooses, is among `numbers`.
    pub fn new(
        claims: &Claims,
        sizes: Scope,
        numbers: Vec<Value>,
        seed: u32,
        deadline: &Deadline,
    ) -> Result<Self, Halt> {
        let system = &claims.system;
        let cells = cells_of(system, &sizes)?;
        let bounds = Bounds { sizes, others: Some(1), extra: None, exact: true, numbers };
        let transition = |unrolling: Unrolling, action: &Action| {
            let context = unrolling.finish();
            let grounder = Grounder::new(&context.definitions, bounds.clone(), deadline, Some(seed));
            Transition::new(claims, &context, action, grounder, &cells)
        };
        let mut unrolling = Unrolling::unconstrained(system);
        let placed = unrolling.begin_init();
        let init = transition(unrolling, &placed)?;
        let mut actions = Vec::new();
        for action in &system.actions {
            let mut unrolling = Unrolling::unconstrained(system);
            let placed = unrolling.begin_step(action);
            actions.push(transition(unrolling, &placed)?);
        }
        Ok(Self { bounds, cells, init, actions })
    }

    /// The memory that the clauses have taken, and that a state takes, in about the same unit.
    pub fn sizes(&self) -> (usize, usize) {
        (self.actions.iter().map(|action| action.grounder.circuit.size).sum(), self.cells.len())
    }

    pub fn action_count(&self) -> usize {
        self.actions.len()
    }

    /// Up to `most` of them, picked at random.
    pub fn initial_states(&mut self, most: usize, deadline: &Deadline) -> Vec<Successor> {
        self.init.successors(&[], most, deadline)
    }

    /// Up to `most` of them, picked at random.
    pub fn successors(&mut self, state: &State, action: usize, most: usize, deadline: &Deadline) -> Vec<Successor> {
        let transition = &mut self.actions[action];
        let Some(given) = holding(&transition.before, state) else { return Vec::new() };
        if transition.can_fail(&given, deadline) {
            return vec![Successor::Fails];
        }
        transition.successors(&given, most, deadline)
    }

    /// Whether every integer of `state` is among the machine's numbers, so that it can go on from there.
    pub fn can_hold(&self, state: &State) -> bool {
        holding(&self.init.before, state).is_some()
    }

    /// Every value of `state`.
    pub fn observe(&self, state: &State) -> Observation {
        self.cells.iter().cloned().zip(state.iter().map(|value| Value::from(*value))).collect()
    }

    /// An initial state that agrees with `seen`.
    pub fn start(&mut self, seen: &Observation, deadline: &Deadline) -> Option<Successor> {
        self.init.successor(Vec::new(), seen, deadline)
    }

    /// What `call` leads to, among the states that agree with `seen`.
    pub fn take(&mut self, state: &State, call: &Call, seen: &Observation, deadline: &Deadline) -> Option<Successor> {
        let transition = &mut self.actions[call.action];
        let mut given = holding(&transition.before, state)?;
        for (param, value) in transition.params.clone().iter().zip(&call.args) {
            if let Some(value) = value {
                given.push(transition.having(param, &[], *value)?);
            }
        }
        transition.successor(given, seen, deadline)
    }

    /// Arguments with which `action` can begin. Each is drawn evenly from the values that those before it leave.
    pub fn random_call(&mut self, state: &State, action: usize, random: &mut Rng, deadline: &Deadline) -> Option<Call> {
        let transition = &mut self.actions[action];
        let mut given = holding(&transition.before, state)?;
        given.push(transition.grounder.circuit.or([transition.completes, transition.fails]));
        if !transition.is_possible(&given, &[], deadline) {
            return None;
        }
        let mut args = Vec::new();
        for param in transition.params.clone() {
            let mut choices = transition.grounder.row(&param, &[]).ok()?;
            random.shuffle(&mut choices);
            let (value, chosen) = choices.into_iter().find(|it| transition.is_possible(&given, &[it.1], deadline))?;
            given.push(chosen);
            args.push(Some(value));
        }
        Some(Call { action, args })
    }

    /// `run` as a model of the query that the solver would have been asked, confirmed by the evaluator.
    pub fn replay(&self, claims: &Claims, run: &Run, options: &Options, deadline: &Deadline) -> Option<Violation> {
        let states = run.states.iter().collect_vec();
        let fails_an_assertion = states.len() == run.actions.len();
        let failures = claims.failures_along(&run.actions).into_iter();
        failures.filter(|failure| failure.assertion.is_some() == fails_an_assertion).find_map(|failure| {
            let structure = self.model_through(&failure.query, &states, deadline)?;
            let refuter = Refuter { query: &failure.query, scope: &options.scope, minimise: options.minimise };
            let execution = refuter.given_structure(structure, deadline)?;
            Some(Violation { steps: run.actions.len(), assertion: failure.assertion, execution })
        })
    }

    /// A model of `query` in which the execution passes through `states`, from the initial one on.
    fn model_through(&self, query: &Query, states: &[&State], deadline: &Deadline) -> Option<Structure> {
        let mut grounder = Grounder::new(&query.context.definitions, self.bounds.clone(), deadline, None);
        for (state, time) in states.iter().zip(1..) {
            for literal in holding(&rows_at(&mut grounder, &self.cells, time).ok()?, state)? {
                grounder.circuit.require([literal]);
            }
        }
        query.constraints().try_for_each(|constraint| grounder.assert(&constraint)).ok()?;
        grounder.circuit.solve(&[], deadline)?.then(|| grounder.structure())
    }
}
