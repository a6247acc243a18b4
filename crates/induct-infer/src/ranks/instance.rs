//! The system at one small size, as two propositional problems. They give random runs, and answer questions about a step.

use std::sync::Arc;

use fastrand::Rng;
use induct_core::{Context, Deadline};
use induct_logic::{OrderedMap, Sort, Structure, Symbol, Term, Value, tuples};
use induct_solver::finite::{Bounds, Grounder, Halt, Lit};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::samples::{Origin, Sample};
use super::wait::Wait;

/// The values that a free integer may take.
const NUMBERS: [Value; 5] = [0, 1, 2, 3, 4];
const MAX_WALK: usize = 30;
/// A walk ends after so many steps in a row that bring nothing new.
const MAX_IDLE: usize = 4;
/// So that a walk shuns no action altogether.
const LEAST_WEIGHT: f64 = 0.05;
/// Walking ends after so many steps for each sample that is wanted.
const STEPS_PER_SAMPLE: usize = 12;
/// A walk goes on from the deepest of so many places, so that rare long runs are followed up.
const PLACES_COMPARED: usize = 4;

/// A symbol at one tuple, with its possible values and their conditions.
struct Cell {
    symbol: Symbol,
    args: Vec<Value>,
    values: Vec<(Value, Lit)>,
}

/// The value of each cell.
type Values = Vec<Value>;

/// An initial state or a step, at one size.
pub(super) struct Grounded {
    pub grounder: Grounder,
    sizes: OrderedMap<Sort, usize>,
    /// The cells of each of its states.
    states: Vec<Vec<Cell>>,
}

impl Grounded {
    /// With a `seed`, its solutions are picked at random.
    pub fn new(
        context: &Context,
        sizes: &OrderedMap<Sort, usize>,
        seed: Option<u32>,
        deadline: &Deadline,
    ) -> Result<Self, Halt> {
        let named = sizes.iter().map(|(sort, size)| (sort.to_string(), *size)).collect();
        let bounds = Bounds { sizes: named, others: Some(1), extra: None, exact: true, numbers: NUMBERS.to_vec() };
        let mut grounder = Grounder::new(&context.definitions, bounds, deadline, seed);
        for hypothesis in &context.hypotheses {
            grounder.assert(&hypothesis.formula)?;
        }
        let sized = Structure { sizes: sizes.clone(), ..Structure::default() };
        let system = &context.system;
        let mut states = Vec::new();
        for time in context.states.clone() {
            let mut cells = Vec::new();
            for symbol in system.symbols.iter().filter(|symbol| system.definition(symbol).is_none()) {
                let domains = symbol.domain().iter().map(|sort| sized.values(sort).map(Iterator::collect));
                for args in tuples(domains.collect::<Option<_>>().ok_or(Halt::Unbounded)?) {
                    let values = grounder.row(&symbol.at(time), &args)?.to_vec();
                    cells.push(Cell { symbol: symbol.clone(), args, values });
                }
            }
            states.push(cells);
        }
        Ok(Self { grounder, sizes: sizes.clone(), states })
    }

    pub fn solve(&mut self, assumptions: &[Lit], deadline: &Deadline) -> Result<bool, Halt> {
        self.grounder.circuit.solve(assumptions, deadline).ok_or(Halt::Stopped)
    }

    fn values(&self, state: usize) -> Values {
        let chosen = |cell: &Cell| cell.values.iter().find(|(_, lit)| self.grounder.circuit.value(*lit)).copied();
        self.states[state].iter().map(|cell| chosen(cell).map_or(0, |(value, _)| value)).collect()
    }

    fn structure(&self, values: &Values) -> Arc<Structure> {
        let mut structure = Structure { sizes: self.sizes.clone(), ..Structure::default() };
        for (cell, value) in self.states[0].iter().zip(values) {
            if *value != cell.symbol.sort().fit(0) {
                structure.set(&cell.symbol, cell.args.clone(), *value);
            }
        }
        Arc::new(structure)
    }

    /// The states of the last solution.
    pub fn structures(&self) -> Vec<Arc<Structure>> {
        (0..self.states.len()).map(|state| self.structure(&self.values(state))).collect()
    }
}

/// A state of a walk.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Place {
    values: Values,
    waits: bool,
}

/// A step of a walk, or its start.
struct Trail {
    from: Option<Place>,
    to: Place,
    depth: usize,
}

/// Takes random runs of one instance.
pub(super) struct Walker {
    initial: Grounded,
    step: Grounded,
    actions: Vec<Lit>,
    begins: Lit,
    lasts: Lit,
    /// For each cell, whether a proof may speak of it.
    is_visible: Vec<bool>,
    /// The places met so far, apart for those that do not wait and those that do. Each has the number of steps that
    /// changed a visible cell on the way there.
    met: [Vec<(Place, usize)>; 2],
    seen: FxHashSet<(Option<Place>, Place)>,
    random: Rng,
}

impl Walker {
    /// `contexts` are an initial state, and a step of any action.
    pub fn new(
        wait: &Wait,
        contexts: [&Context; 2],
        sizes: &OrderedMap<Sort, usize>,
        seed: u32,
        deadline: &Deadline,
    ) -> Result<Self, Halt> {
        let initial = Grounded::new(contexts[0], sizes, Some(seed), deadline)?;
        let mut step = Grounded::new(contexts[1], sizes, Some(seed), deadline)?;
        let actions = contexts[1].choices(0).map(|taken| step.grounder.formula(taken)).try_collect()?;
        let begins = step.grounder.formula(&Term::and([wait.may_begin.clone(), wait.has_begun.shifted(1)]))?;
        let lasts = step.grounder.formula(&wait.lasts.shifted(1))?;
        let random = Rng::with_seed(seed.into());
        let is_visible = step.states[0].iter().map(|cell| wait.symbols.contains(&cell.symbol)).collect();
        Ok(Self {
            initial,
            step,
            actions,
            begins,
            lasts,
            is_visible,
            met: Default::default(),
            seen: FxHashSet::default(),
            random,
        })
    }

    /// Up to `wanted` steps within a wait, and as many other samples.
    pub fn sample(&mut self, wanted: usize, deadline: &Deadline) -> Vec<Sample> {
        let mut found: [Vec<Trail>; 2] = Default::default();
        let mut steps = 0;
        while steps < wanted * STEPS_PER_SAMPLE && !deadline.is_due() {
            let (mut here, mut depth) = if self.met[0].is_empty() || self.random.u8(..3) == 0 {
                let Some(start) = self.start(deadline) else { break };
                self.note(Trail { from: None, to: start.clone(), depth: 0 }, &mut found);
                (start, 0)
            } else {
                let known = &self.met[usize::from(!self.met[1].is_empty() && self.random.bool())];
                let drawn = (0..PLACES_COMPARED).map(|_| &known[self.random.usize(..known.len())]);
                let Some(deepest) = drawn.max_by_key(|(_, depth)| *depth) else { break };
                deepest.clone()
            };
            // Each walk has its favourite actions, so that some walks get far without the noise of the others.
            let weights = self.actions.iter().map(|_| LEAST_WEIGHT + self.random.f64().powi(2)).collect_vec();
            let mut idle = 0;
            for _ in 0..MAX_WALK {
                steps += 1;
                let Some(next) = self.advance(&here, &weights, deadline) else { break };
                let mut cells = here.values.iter().zip(&next.values).zip(&self.is_visible);
                let changes = cells.any(|((old, new), is_visible)| *is_visible && old != new);
                depth += usize::from(changes);
                let is_new = self.note(Trail { from: Some(here), to: next.clone(), depth }, &mut found);
                idle = if is_new && changes { 0 } else { idle + 1 };
                if idle > MAX_IDLE {
                    break;
                }
                here = next;
            }
        }
        found.into_iter().flat_map(|trails| self.chosen(trails, wanted)).collect()
    }

    /// Returns whether the step is new. Outside a wait, only a new state makes it so.
    fn note(&mut self, trail: Trail, found: &mut [Vec<Trail>; 2]) -> bool {
        let Trail { from, to, depth } = &trail;
        let is_new_state = self.seen.insert((None, to.clone()));
        if is_new_state {
            self.met[usize::from(to.waits)].push((to.clone(), *depth));
        }
        let is_new = if to.waits { self.seen.insert((from.clone(), to.clone())) } else { is_new_state };
        if is_new {
            found[usize::from(to.waits && from.as_ref().is_some_and(|from| from.waits))].push(trail);
        }
        is_new
    }

    /// Some of `trails`, from every depth alike, since most are shallow.
    fn chosen(&mut self, mut trails: Vec<Trail>, wanted: usize) -> Vec<Sample> {
        self.random.shuffle(&mut trails);
        let mut counts = FxHashMap::<usize, usize>::default();
        trails.sort_by_cached_key(|trail| *counts.entry(trail.depth).and_modify(|count| *count += 1).or_default());
        let sample = |Trail { from, to, .. }: Trail| {
            let origin = match &from {
                None => Origin::Initial,
                Some(from) if from.waits => Origin::StepInWait,
                Some(_) => Origin::Step,
            };
            let after = self.step.structure(&to.values);
            let before = from.map_or(after.clone(), |from| self.step.structure(&from.values));
            Sample { origin, before, after, waits: to.waits }
        };
        trails.into_iter().take(wanted).map(sample).collect()
    }

    /// An initial state. Mostly its rigid relations are as full as can be, since a step may need a tuple of one, as when
    /// it takes a successor.
    fn start(&mut self, deadline: &Deadline) -> Option<Place> {
        let is_wanted = |cell: &&Cell| {
            let Cell { symbol, args, .. } = cell;
            !symbol.is_mutable() && symbol.sort().is_bool() && args.len() > 1
        };
        let mut tuples = self.initial.states[0].iter().filter(is_wanted).map(|cell| cell.values[0].1).collect_vec();
        self.random.shuffle(&mut tuples);
        if self.random.u8(..4) == 0 {
            tuples.clear();
        }
        let mut held = Vec::new();
        for tuple in tuples {
            held.push(tuple);
            if !self.initial.solve(&held, deadline).ok()? {
                held.pop();
            }
        }
        self.initial.solve(&held, deadline).ok()?.then(|| Place { values: self.initial.values(0), waits: false })
    }

    fn advance(&mut self, from: &Place, weights: &[f64], deadline: &Deadline) -> Option<Place> {
        let held = |(cell, value): (&Cell, &Value)| Some(cell.values.iter().find(|it| it.0 == *value)?.1);
        let mut assumptions: Vec<Lit> =
            self.step.states[0].iter().zip(&from.values).map(held).collect::<Option<_>>()?;
        let delays = weights.iter().map(|weight| -self.random.f64().ln() / weight).collect_vec();
        for action in (0..weights.len()).sorted_by(|one, other| delays[*one].total_cmp(&delays[*other])) {
            assumptions.push(self.actions[action]);
            if self.step.solve(&assumptions, deadline).ok()? {
                let circuit = &self.step.grounder.circuit;
                let waits = (from.waits || circuit.value(self.begins)) && circuit.value(self.lasts);
                return Some(Place { values: self.step.values(1), waits });
            }
            assumptions.pop();
        }
        None
    }
}
