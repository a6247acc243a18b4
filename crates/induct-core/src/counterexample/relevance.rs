//! Which facts a counterexample depends on.
//!
//! The evaluator gives a formula a truth value only if it has that value whatever the missing rows of a partial table
//! are. So rows are taken out of a state for as long as the step is still known to be allowed, and to lead to the
//! failure. Any state of the same size with the rows that are left then fails in the same way, by the same choices.
//!
//! The work goes backwards: first the rows of the last state that make the claim false, and then for each step the rows
//! that allow it and bring about those after it.

use std::time::Duration;

use induct_logic::{Definition, Evaluator, OrderedSet, Structure, Symbol, SymbolKind, System, Term, Value};
use induct_solver::Deadline;
use itertools::Itertools;

use super::causes::Judgement;
use crate::{Counterexample, Query, structures};

const MAX_CELLS: usize = 5_000;

/// A symbol in one state, and arguments for it.
type Cell = (Symbol, Vec<Value>);
type Cells = OrderedSet<Cell>;

/// What the rows of one state must settle.
#[derive(Default)]
struct Demand<'d> {
    judgements: &'d [Judgement],
    formulas: Vec<Term>,
    values: Vec<(Cell, Value)>,
}

/// One state of a model, cut off from the steps that led to it.
struct Cut<'c> {
    /// The model, with partial tables for this state.
    structure: Structure,
    definitions: Vec<&'c Definition>,
    values: Vec<(Cell, Value)>,
    deadline: &'c Deadline,
}

/// Marks nothing if the evaluator cannot follow the counterexample.
pub(super) fn mark_relevant(
    counterexample: &mut Counterexample,
    query: &Query,
    model: &Structure,
    judgements: &[Judgement],
    time: Duration,
) {
    let system = &query.context.system;
    let Some(Relevance { cells, needs }) = relevance(counterexample, query, model, judgements, &Deadline::after(time))
    else {
        return;
    };
    let shown =
        |(symbol, args): &Cell| symbol.domain().iter().zip(args).map(|(sort, arg)| sort.show(*arg)).collect_vec();
    for (step, needs) in counterexample.steps.iter_mut().zip(needs) {
        step.needs = needs.iter().map(|cell| [vec![cell.0.shown_name()], shown(cell)].concat()).collect();
    }
    // A query whose goal is `false` asks for an execution, and in that every fact is of interest.
    if query.goal.as_bool().is_some() {
        return;
    }
    for symbol in system.visible_symbols().filter(|symbol| has_finite_domain(symbol, model)) {
        let states = if symbol.is_mutable() {
            &mut counterexample.states[..]
        } else {
            std::slice::from_mut(&mut counterexample.fixed)
        };
        for (state, time) in states.iter_mut().zip(*query.context.states.start()..) {
            if let Some(meaning) = state.symbols.get_mut(&symbol.shown_name()) {
                let own = cells.iter().filter(|cell| cell.0 == symbol.at(time));
                meaning.relevant = Some(own.sorted_by_key(|cell| &cell.1).map(shown).collect());
            }
        }
    }
}

struct Relevance {
    cells: Cells,
    /// For each step, the true tuples of the state that allow it.
    needs: Vec<Vec<Cell>>,
}

fn relevance(
    counterexample: &Counterexample,
    query: &Query,
    model: &Structure,
    judgements: &[Judgement],
    deadline: &Deadline,
) -> Option<Relevance> {
    let context = &query.context;
    let states = structures(counterexample);
    // A failing initialiser starts from no state that is shown, and a theorem about two states has no step.
    let is_followed = context.initial.is_none() || counterexample.initial;
    if !is_followed || context.steps.iter().any(Vec::is_empty) {
        return None;
    }
    let mut evaluator = Evaluator::new(model, &context.definitions);
    let mut relevance = Relevance { cells: Cells::default(), needs: Vec::new() };
    let mut later: Vec<(Cell, Value)> = Vec::new();
    for (position, state) in states.iter().enumerate().rev() {
        let time = context.states.start() + position as u32;
        let is_last = position + 1 == states.len();
        let mut cut = Cut::new(query, model, state, time, deadline)?;
        let mut demand = Demand::default();
        if let Some(choices) = context.steps.get(position) {
            let taken = choices.iter().find(|choice| evaluator.holds(&choice.taken) == Ok(true));
            if is_last {
                // An assertion fails in this step. The guards before it are the query's own hypotheses.
                demand.formulas.extend(query.extra.iter().map(|hypothesis| hypothesis.formula.clone()));
            } else {
                demand.formulas.extend(taken.into_iter().flat_map(|choice| choice.action.conditions().cloned()));
            }
            let allowing = cut.sufficient(&demand, &Cells::default())?;
            if !is_last {
                // There is no step into a state that breaks an axiom.
                let axioms = context.system.axioms.iter().map(|axiom| axiom.formula.shifted(time + 1));
                demand.formulas.extend(axioms.filter(|axiom| axiom.mentions(Symbol::is_mutable)));
            }
            let is_tuple =
                |(cell, value): &(Cell, Value)| cell.0.is_mutable() && cell.0.sort().is_bool() && *value != 0;
            relevance.needs.insert(0, allowing.iter().filter(|it| is_tuple(it)).map(|it| it.0.clone()).collect());
            relevance.cells.extend(allowing.into_iter().map(|(cell, _)| cell));
        }
        // The goal about one step may read the state before it too, as that of a rank does.
        if is_last || states.len() == 2 {
            demand.formulas.push(query.goal.negated());
            demand.judgements = judgements;
        }
        demand.values = later;
        later = cut.sufficient(&demand, &relevance.cells)?;
        relevance.cells.extend(later.iter().map(|(cell, _)| cell.clone()));
    }
    Some(relevance)
}

fn has_finite_domain(symbol: &Symbol, model: &Structure) -> bool {
    symbol.domain().iter().all(|sort| model.values(sort).is_some())
}

/// The symbols whose rows may be taken out. Any other that is not derived keeps all its rows.
fn open_symbols<'s>(system: &'s System, model: &Structure) -> Vec<&'s Symbol> {
    let is_open = |symbol: &&Symbol| {
        symbol.kind() != SymbolKind::Local && system.definition(symbol).is_none() && has_finite_domain(symbol, model)
    };
    system.visible_symbols().filter(is_open).collect()
}

impl<'c> Cut<'c> {
    fn new(query: &'c Query, model: &Structure, state: &Structure, time: u32, deadline: &'c Deadline) -> Option<Self> {
        let mut structure = model.clone();
        let mut values = Vec::new();
        let mut open = OrderedSet::default();
        for symbol in open_symbols(&query.context.system, model) {
            structure.tables.entry(symbol.at(time)).or_default().partial = true;
            open.insert(symbol.at(time));
            for args in state.arguments(symbol) {
                let value = state.get(symbol, &args)?;
                values.push(((symbol.at(time), args), value));
                if values.len() > MAX_CELLS {
                    return None;
                }
            }
        }
        let definitions = query.context.definitions.iter().filter(|it| !open.contains(&it.symbol)).collect();
        Some(Self { structure, definitions, values, deadline })
    }

    /// Rows that settle `demand`, of which none can be spared unless it is `kept` or time has run out.
    fn sufficient(&mut self, demand: &Demand, kept: &Cells) -> Option<Vec<(Cell, Value)>> {
        let all = self.values.clone();
        self.restore(&all);
        if !self.settles(demand) {
            return None;
        }
        let (mut needed, candidates): (Vec<_>, Vec<_>) = all.into_iter().partition(|(cell, _)| kept.contains(cell));
        // What is true tells more than what is false, so where either would do the false rows go first.
        let candidates = candidates.into_iter().sorted_by_key(|(cell, value)| cell.0.sort().is_bool() && *value != 0);
        self.take_out(&candidates.collect_vec(), demand, &mut needed);
        Some(needed)
    }

    /// Takes out all of `rows` if it can, and otherwise tries each half.
    fn take_out(&mut self, rows: &[(Cell, Value)], demand: &Demand, needed: &mut Vec<(Cell, Value)>) {
        if rows.is_empty() || self.deadline.is_due() {
            return needed.extend_from_slice(rows);
        }
        for ((symbol, args), _) in rows {
            self.structure.tables.entry(symbol.clone()).or_default().rows.remove(args);
        }
        if self.settles(demand) {
            return;
        }
        self.restore(rows);
        if rows.len() == 1 {
            return needed.extend_from_slice(rows);
        }
        let (first, second) = rows.split_at(rows.len() / 2);
        self.take_out(first, demand, needed);
        self.take_out(second, demand, needed);
    }

    fn restore(&mut self, rows: &[(Cell, Value)]) {
        for ((symbol, args), value) in rows {
            self.structure.set(symbol, args.clone(), *value);
        }
    }

    fn settles(&self, demand: &Demand) -> bool {
        let mut evaluator = Evaluator::new(&self.structure, self.definitions.iter().copied());
        demand.values.iter().all(|((symbol, args), value)| evaluator.apply(symbol, args.clone()) == Ok(*value))
            && demand.judgements.iter().all(|judgement| judgement.is_settled_by(&mut evaluator))
            && demand.formulas.iter().all(|formula| evaluator.holds(formula) == Ok(true))
    }
}
