//! Steps that are taken to be possible, and the truth of formulas on all of them.

use std::sync::Arc;

use induct_logic::{Evaluator, OrderedMap, Sort, Structure, System, Term, Value, Var, tuples};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::rows::{BLOCK, Rows};

/// How a sample's last state has come about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Initial,
    /// No lemma rules it out.
    Supposed,
    Step,
    /// By a step from a state in which the run was waiting.
    StepInWait,
}

#[derive(Clone)]
pub(super) struct Sample {
    pub origin: Origin,
    /// Where there is no step, it is the same as `after`.
    pub before: Arc<Structure>,
    pub after: Arc<Structure>,
    /// Whether the run is waiting in the last state.
    pub waits: bool,
}

impl Sample {
    pub fn of_state(origin: Origin, state: Arc<Structure>, waits: bool) -> Self {
        Self { origin, before: state.clone(), after: state, waits }
    }

    /// Whether it is a step that a rank has to account for.
    pub fn is_within_wait(&self) -> bool {
        self.origin == Origin::StepInWait && self.waits
    }

    fn state(&self, end: End) -> &Structure {
        if end == End::Before { &self.before } else { &self.after }
    }
}

/// One of the two states of a step.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum End {
    Before,
    After,
}

/// The truth of a formula, over its own variables, on the first so many samples.
#[derive(Default)]
struct Table {
    samples: usize,
    words: Vec<u64>,
}

pub(super) struct Samples<'s> {
    system: &'s System,
    all: Vec<Sample>,
    /// It has as many elements of each sort as any sample.
    room: Structure,
    tables: FxHashMap<(Term, End), Table>,
}

impl<'s> Samples<'s> {
    pub fn new(system: &'s System) -> Self {
        Self { system, all: Vec::new(), room: Structure::default(), tables: FxHashMap::default() }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn add(&mut self, sample: Sample) {
        self.make_room(&sample.after.sizes);
        self.all.push(sample);
    }

    fn make_room(&mut self, sizes: &OrderedMap<Sort, usize>) {
        for (sort, size) in sizes {
            if *size > self.room.size(sort) {
                self.room.sizes.insert(sort.clone(), *size);
                self.tables.clear();
            }
        }
    }

    /// Just `state`, with its values laid out as they are here.
    pub fn beside(&mut self, state: &Arc<Structure>) -> Self {
        self.make_room(&state.sizes);
        let all = vec![Sample::of_state(Origin::Supposed, state.clone(), false)];
        Self { system: self.system, all, room: self.room.clone(), tables: FxHashMap::default() }
    }

    fn domains(&self, vars: &[Var]) -> Vec<Vec<Value>> {
        vars.iter().map(|var| self.room.values(var.sort()).into_iter().flatten().collect()).collect()
    }

    /// The number of words that a block has over `vars`.
    pub fn width(&self, vars: &[Var]) -> usize {
        self.domains(vars).iter().map(Vec::len).product()
    }

    /// The samples that pass `test`.
    pub fn that(&self, test: impl Fn(&Sample) -> bool) -> Rows {
        let word = |block: &[Sample]| block.iter().positions(&test).fold(0, |word, bit| word | 1 << bit);
        Rows(self.all.chunks(BLOCK).map(word).collect())
    }

    /// The values of `vars` that each sample has.
    pub fn existing(&self, vars: &[Var]) -> Rows {
        let points = tuples(self.domains(vars)).collect_vec();
        let mut words = vec![0; self.all.len().div_ceil(BLOCK) * points.len()];
        for (number, sample) in self.all.iter().enumerate() {
            let ends = ends_in(&sample.after, vars);
            for (place, point) in points.iter().enumerate() {
                if is_below(point, &ends) {
                    words[number / BLOCK * points.len() + place] |= 1 << (number % BLOCK);
                }
            }
        }
        Rows(words)
    }

    /// Where `formula` holds, over `vars`. It may have rows for values that do not exist.
    pub fn truth(&mut self, vars: &[Var], formula: &Term, end: End) -> Rows {
        let own = formula.free_vars();
        let sizes = self.domains(vars).iter().map(Vec::len).collect_vec();
        // For each value of `vars`, the place of the value of the formula's own variables.
        let mut places = vec![0];
        for (var, size) in vars.iter().zip(&sizes) {
            let stride = own.iter().position(|used| used == var).map_or(0, |position| self.width(&own[position + 1..]));
            places = places.iter().flat_map(|place| (0..*size).map(move |index| place + index * stride)).collect();
        }
        let own_width = self.width(own);
        let mut words = Vec::new();
        for block in self.table(formula, end).chunks(own_width) {
            words.extend(places.iter().map(|place| block[*place]));
        }
        Rows(words)
    }

    fn table(&mut self, formula: &Term, end: End) -> &[u64] {
        // Formulas that differ only in the names of their variables share a table.
        let own = formula.free_vars();
        let vars = own.iter().enumerate().map(|(index, var)| Var::new(format!("#{index}"), var.sort())).collect_vec();
        let formula = formula.instantiate(own, &vars.iter().map(Term::var).collect_vec());
        let points = tuples(self.domains(&vars)).collect_vec();
        let table = self.tables.entry((formula.clone(), end)).or_default();
        table.words.resize(self.all.len().div_ceil(BLOCK) * points.len(), 0);
        for (number, sample) in self.all.iter().enumerate().skip(table.samples) {
            let ends = ends_in(&sample.after, &vars);
            let mut evaluator = Evaluator::new(sample.state(end), &self.system.definitions);
            for (place, point) in points.iter().enumerate() {
                if is_below(point, &ends) && evaluator.value_at(&formula, &vars, point) == Ok(1) {
                    table.words[number / BLOCK * points.len() + place] |= 1 << (number % BLOCK);
                }
            }
        }
        table.samples = self.all.len();
        &table.words
    }

    /// The samples at whose two ends the values of a closed term pass `test`.
    pub fn comparing(&self, term: &Term, test: impl Fn(Value, Value) -> bool) -> Rows {
        let value = |state: &Structure| Evaluator::new(state, &self.system.definitions).value(term).ok();
        self.that(|sample| value(&sample.before).zip(value(&sample.after)).is_some_and(|(old, new)| test(old, new)))
    }
}

/// The last value of each of `vars` in `state`.
fn ends_in(state: &Structure, vars: &[Var]) -> Vec<Value> {
    vars.iter().map(|var| state.values(var.sort()).map_or(0, |values| *values.end())).collect()
}

fn is_below(point: &[Value], ends: &[Value]) -> bool {
    point.iter().zip(ends).all(|(value, end)| value <= end)
}
