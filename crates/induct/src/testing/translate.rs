//! Between what a test says by name, and the symbols and actions of a system.

use induct_core::{Difference, Objection, Observation, Scope, Trace};
use induct_logic::{Sort, Structure, Symbol, System, Value};
use itertools::Itertools;

use super::record::Table;
use super::{Call, Departure, Recording, Snapshot};
use crate::Step;

/// As many as one state of an instance can have.
const MAX_TUPLES: usize = 4_000;

pub(super) struct Translator<'t> {
    system: &'t System,
    universe: Structure,
}

fn unknown<'k>(kind: &str, name: &str, known: impl Iterator<Item = &'k str>) -> String {
    format!("there is no {kind} `{name}`; there are: {}", known.format(", "))
}

impl<'t> Translator<'t> {
    pub fn new(system: &'t System, sizes: &Scope) -> Self {
        let mut universe = Structure::default();
        for sort in &system.sorts {
            universe.sizes.extend(sizes.get(sort.name()).map(|size| (sort.clone(), *size)));
        }
        Self { system, universe }
    }

    fn checked(&self, value: Option<i64>, sort: &Sort, owner: &str) -> Result<Value, String> {
        let value = Value::from(value.ok_or_else(|| format!("a value of `{owner}` is too large"))?);
        match self.universe.values(sort) {
            Some(values) if values.contains(&value) => Ok(value),
            None if sort.fit(value) == value => Ok(value),
            _ if sort.is_uninterpreted() => Err(format!(
                "`{owner}` is given {value}, but `{sort}` has {} elements, from 0; `Options::scope` sets that",
                self.universe.size(sort)
            )),
            _ => Err(format!("`{owner}` is given {value}, which is no value of `{sort}`")),
        }
    }

    pub fn observation(&self, snapshot: &Snapshot) -> Result<Observation, String> {
        let mut observation = Vec::new();
        for (name, table) in &snapshot.tables {
            let symbol = self.system.symbols.iter().find(|symbol| symbol.shown_name() == *name);
            let symbol =
                symbol.ok_or_else(|| unknown("symbol", name, self.system.visible_symbols().map(Symbol::name)))?;
            observation.extend(self.rows(symbol, table)?);
        }
        Ok(observation)
    }

    fn rows(&self, symbol: &Symbol, table: &Table) -> Result<Observation, String> {
        let name = symbol.name();
        let mut rows = std::collections::BTreeMap::new();
        if table.is_whole {
            let is_finite = symbol.domain().iter().all(|sort| self.universe.values(sort).is_some());
            rows.extend(self.universe.arguments(symbol).take(MAX_TUPLES + 1).map(|args| (args, 0)));
            if !symbol.sort().is_bool() || !is_finite || rows.len() > MAX_TUPLES {
                return Err(format!("`{name}` is not a relation with few enough tuples to be given as a whole"));
            }
        }
        for (args, value) in &table.rows {
            if args.len() != symbol.domain().len() {
                return Err(format!("`{name}` takes {} arguments, not {}", symbol.domain().len(), args.len()));
            }
            let typed = args.iter().zip(symbol.domain());
            let args = typed.map(|(arg, sort)| self.checked((*arg).try_into().ok(), sort, name)).try_collect()?;
            rows.insert(args, self.checked(*value, symbol.sort(), name)?);
        }
        Ok(rows.into_iter().map(|(args, value)| ((symbol.clone(), args), value)).collect())
    }

    fn call(&self, call: &Call) -> Result<induct_core::Call, String> {
        let names = || self.system.actions.iter().map(|action| action.name.as_str());
        let action = names().position(|name| name == call.action);
        let action = action.ok_or_else(|| unknown("action", &call.action, names()))?;
        let params = &self.system.actions[action].params;
        let mut args = vec![None; params.len()];
        let given = call.arguments.iter().map(|(name, value)| (name, Some(*value)));
        for (name, value) in given.chain(call.overflow.as_deref().map(|name| (name, None))) {
            let position = params.iter().position(|param| param.user_name() == name);
            let position = position.ok_or_else(|| unknown("parameter", name, params.iter().map(Symbol::user_name)))?;
            args[position] = Some(self.checked(value, params[position].sort(), name)?);
        }
        Ok(induct_core::Call { action, args })
    }

    pub fn trace(&self, recording: &Recording) -> Result<Trace, String> {
        let initial = self.observation(&recording.initial).map_err(|why| format!("in the initial state, {why}"))?;
        let mut trace = Trace { states: vec![initial], calls: Vec::new() };
        for ((call, after), number) in recording.steps.iter().zip(1..) {
            let placed = |why: String| format!("in step {number}, {why}");
            trace.calls.push(call.as_ref().map(|call| self.call(call)).transpose().map_err(placed)?);
            trace.states.push(self.observation(after).map_err(placed)?);
        }
        Ok(trace)
    }

    pub fn snapshot(&self, observation: &Observation) -> Snapshot {
        let mut snapshot = Snapshot::new();
        for ((symbol, args), value) in observation {
            if let Ok(args) = args.iter().map(|arg| usize::try_from(*arg)).collect::<Result<Vec<_>, _>>() {
                snapshot = snapshot.value(&symbol.shown_name(), &args, *value);
            }
        }
        snapshot
    }

    fn arguments(&self, call: &induct_core::Call) -> impl Iterator<Item = (&Symbol, Value)> {
        let params = &self.system.actions[call.action].params;
        params.iter().zip(call.args.clone()).filter_map(|(param, value)| Some((param, value?)))
    }

    pub fn named(&self, call: &induct_core::Call) -> Call {
        let named = Call::new(&self.system.actions[call.action].name);
        self.arguments(call).fold(named, |named, (param, value)| named.with(param.user_name(), value))
    }

    fn step(&self, call: &Option<induct_core::Call>) -> Step {
        let mut step = Step::default();
        if let Some(call) = call {
            let shown = |(param, value): (&Symbol, Value)| (param.user_name().to_owned(), param.sort().show(value));
            step.action = Some(self.system.actions[call.action].name.clone());
            step.arguments = self.arguments(call).map(shown).collect();
        }
        step
    }

    pub fn departure(&self, departure: induct_core::Departure) -> Departure {
        let mut reasons = match departure.objection {
            Objection::Disabled(span, condition) => vec![format!("the step is not possible: {span} needs {condition}")],
            Objection::Failed(message) => vec![format!("the code fails: {message}")],
            Objection::Differences(differences) if differences.is_empty() => {
                vec!["the model has no such state that satisfies its axioms".to_owned()]
            }
            Objection::Differences(differences) => differences.iter().map(describe).collect(),
        };
        if departure.has_narrowed_numbers {
            reasons
                .push("(an integer that was not recorded was tried only at small and at recorded values)".to_owned());
        }
        Departure { steps: departure.calls.iter().map(|call| self.step(call)).collect(), reasons }
    }
}

fn describe(Difference { symbol, args, seen, allowed }: &Difference) -> String {
    let mut place = symbol.shown_name();
    if !args.is_empty() {
        place += &format!("({})", symbol.domain().iter().zip(args).map(|(sort, arg)| sort.show(*arg)).join(", "));
    }
    format!("{place} is {} in the code, and {} in the model", symbol.sort().show(*seen), symbol.sort().show(*allowed))
}
