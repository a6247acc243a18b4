//! From a model of a query to the states and steps that a person reads.

use std::collections::BTreeSet;
use std::time::Duration;

use indexmap::IndexMap;
use induct_logic::{Action, Evaluator, Op, Sort, Structure, Symbol, SymbolKind, System, Term};
use itertools::Itertools;

use super::causes::explanation;
use super::data::Structures;
use super::order::in_order;
use super::relevance::mark_relevant;
use crate::{Counterexample, PathEntry, Query, State, Step};

/// The most rows that are listed for one symbol.
const MAX_ROWS: usize = 20_000;

/// A longer action is quoted by its first line alone.
const MAX_QUOTED_BYTES: usize = 4_000;

/// Splits a model of a query into states and steps. To find the facts that matter may take `time_to_explain`.
pub(crate) fn read(query: &Query, model: Structure, confirmed: bool, time_to_explain: Duration) -> Counterexample {
    let context = &query.context;
    let system = &context.system;
    let ordered = in_order(completed(model.clone(), query), system.visible_symbols());
    let model = if confirmed && query.is_refuted_by(&ordered) == Ok(true) { ordered } else { model };
    let mut evaluator = Evaluator::new(&model, &context.definitions);
    let universe = universe(system, &model);

    // An assertion fails within its step, so the state after that step never comes about.
    let last = *context.states.end() - u32::from(query.cut_short.is_some());
    let times = (*context.states.start()).min(last)..=last;
    let structures = times.map(|time| state_at(time, system, &universe, &model, &mut evaluator)).collect_vec();
    let failed_init = context.initial.as_ref().filter(|_| last == 0);
    let mut steps = failed_init.iter().map(|init| step(&mut evaluator, init, init, query.cut_short)).collect_vec();
    steps.extend(steps_taken(query, &mut evaluator));
    let mut witness = IndexMap::new();
    blame(&mut evaluator, &query.goal, &mut witness);

    let state = |structure| State::of(structure, system.visible_symbols().filter(|symbol| symbol.is_mutable()));
    let mut counterexample = Counterexample {
        sizes: universe.sizes.iter().map(|(sort, size)| (sort.to_string(), *size)).collect(),
        fixed: State::of(&structures[0], system.visible_symbols().filter(|symbol| !symbol.is_mutable())),
        states: structures.iter().map(state).collect(),
        steps,
        initial: context.initial.is_some() && failed_init.is_none(),
        loop_start: None,
        witness: witness.into_iter().collect(),
        causes: Vec::new(),
        confirmed,
        minimal: false,
        itf: None,
        structures: Structures(structures),
    };
    if confirmed && !time_to_explain.is_zero() {
        let explanation = explanation(&model, &context.definitions, system, &query.goal);
        counterexample.causes = explanation.causes;
        mark_relevant(&mut counterexample, query, &model, &explanation.judgements, time_to_explain);
    }
    counterexample
}

/// Writes out the default wherever a table has no row, so that renumbering moves it too.
fn completed(mut structure: Structure, query: &Query) -> Structure {
    let terms = query.constraints().chain(query.context.definitions.iter().map(|definition| definition.body.clone()));
    for symbol in terms.flat_map(|term| term.symbols()).unique().filter(|symbol| symbol.sort().is_uninterpreted()) {
        for args in structure.arguments(&symbol).take(MAX_ROWS).collect_vec() {
            if let Some(value) = structure.get(&symbol, &args) {
                structure.set(&symbol, args, value);
            }
        }
    }
    structure
}

/// The sizes of the sorts that are shown, with no tables. An isolate shows only the sorts that it uses.
fn universe(system: &System, model: &Structure) -> Structure {
    let signatures = system.symbols.iter().flat_map(|symbol| symbol.domain().iter().chain([symbol.sort()]));
    let used: BTreeSet<&str> = signatures.map(Sort::name).collect();
    let is_shown = |sort: &&Sort| sort.is_uninterpreted() && (system.name.is_none() || used.contains(sort.name()));
    let sorts = system.sorts.iter().filter(is_shown).chain(model.sizes.keys());
    Structure { sizes: sorts.map(|sort| (sort.clone(), model.size(sort))).collect(), ..Structure::default() }
}

fn state_at(
    time: u32,
    system: &System,
    universe: &Structure,
    model: &Structure,
    evaluator: &mut Evaluator,
) -> Structure {
    let mut state = universe.clone();
    for symbol in system.visible_symbols() {
        let is_infinite = symbol.domain().iter().any(|sort| model.values(sort).is_none());
        state.tables.entry(symbol.clone()).or_default().partial = is_infinite;
        for args in model.arguments(symbol).take(MAX_ROWS) {
            if let Ok(value) = evaluator.apply(&symbol.at(time), args.clone()) {
                state.set(symbol, args, value);
            }
        }
    }
    state
}

fn steps_taken(query: &Query, evaluator: &mut Evaluator) -> Vec<Step> {
    let context = &query.context;
    let mut steps = Vec::new();
    for (position, choices) in context.steps.iter().enumerate() {
        let taken = choices.iter().find(|choice| evaluator.holds(&choice.taken) == Ok(true));
        let declared = taken.and_then(|it| context.system.actions.iter().find(|action| action.name == it.action.name));
        let cut_short = if position + 1 == context.steps.len() { query.cut_short } else { None };
        steps.push(match taken.zip(declared) {
            Some((taken, declared)) => step(evaluator, &taken.action, declared, cut_short),
            None => Step::default(),
        });
    }
    steps
}

fn shown(evaluator: &mut Evaluator, term: &Term) -> String {
    evaluator.value(term).map_or_else(|_| "?".to_owned(), |value| term.sort().show(value))
}

/// `placed` is the action `declared` with its symbols moved to the states around this step.
fn step(evaluator: &mut Evaluator, placed: &Action, declared: &Action, cut_short: Option<usize>) -> Step {
    let mut arguments = IndexMap::new();
    for (name, param) in declared.params.iter().zip(&placed.params) {
        arguments.insert(name.user_name().to_owned(), shown(evaluator, &param.of(&[])));
    }
    // With calls or branches the path tells more, and some locals belong to code that does not run.
    if placed.waypoints.is_empty() {
        for local in placed.terms().flat_map(Term::symbols).filter(|symbol| is_chosen_freely(symbol, placed)) {
            arguments.entry(local.user_name().to_owned()).or_insert_with(|| shown(evaluator, &local.of(&[])));
        }
    }
    let path = path(evaluator, placed, cut_short);
    let arguments = arguments.into_iter().collect();
    Step { action: Some(declared.name.clone()), arguments, path, source: source(declared), needs: Vec::new() }
}

fn source(action: &Action) -> Option<PathEntry> {
    let whole = action.span.text()?;
    let text = if whole.len() > MAX_QUOTED_BYTES { whole.lines().next()? } else { whole };
    Some(PathEntry { file: action.span.file().to_owned(), line: action.span.line(), depth: 0, text: text.to_owned() })
}

/// A local that nothing defines is chosen as an argument is.
fn is_chosen_freely(symbol: &Symbol, action: &Action) -> bool {
    symbol.kind() == SymbolKind::Local
        && symbol.domain().is_empty()
        && !symbol.sort().is_bool()
        && !action.params.contains(symbol)
        && !action.definitions.iter().any(|definition| definition.symbol == *symbol)
}

fn path(evaluator: &mut Evaluator, action: &Action, cut_short: Option<usize>) -> Vec<PathEntry> {
    let mut path = Vec::new();
    for point in action.waypoints.iter().take(cut_short.unwrap_or(usize::MAX)) {
        if evaluator.holds(&point.reached) != Ok(true) {
            continue;
        }
        let values =
            point.values.iter().map(|(name, value)| format!("{name} = {}", shown(evaluator, value))).join(", ");
        let text = if values.is_empty() { point.label.clone() } else { format!("{} ({values})", point.label) };
        path.push(PathEntry { file: point.span.file().to_owned(), line: point.span.line(), depth: point.depth, text });
    }
    path
}

/// Finds values of the universal variables of a false `claim` at which it fails.
fn blame(evaluator: &mut Evaluator, claim: &Term, witness: &mut IndexMap<String, String>) {
    match (claim.op(), claim.args()) {
        (Op::And, parts) => {
            if let Some(part) = parts.iter().find(|part| evaluator.holds(part) == Ok(false)) {
                blame(evaluator, part, witness);
            }
        }
        (Op::Implies, [_, conclusion]) => blame(evaluator, conclusion, witness),
        (Op::Forall(vars), [body]) => {
            let values = evaluator.find(vars, body, false).ok().flatten().unwrap_or_default();
            witness.extend(
                vars.iter().zip(values).map(|(var, value)| (var.user_name().to_owned(), var.sort().show(value))),
            );
        }
        _ => {}
    }
}
