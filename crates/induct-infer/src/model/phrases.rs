//! Formulas of the model itself that a conjecture may use as if they were relations.
//!
//! An author's lemmas mostly repeat what the actions test. Above all, what an action records implies the reason for which
//! it was taken. The arguments of the action become
//! variables, and those that it does not record are bound by `exists`.

use induct_logic::{Action, Definition, Inliner, Op, Symbol, SymbolKind, System, Term, Var};
use itertools::Itertools;

use super::slice::reads;

const MAX_ARITY: usize = 4;
/// A phrase is grounded at each value of its variables, bound and free.
const MAX_VARIABLES: usize = 6;
const MAX_SIZE: usize = 80;
/// Of each kind.
const MAX_PHRASES: usize = 16;
/// To unfold a longer action could take exponential space.
const MAX_DEFINITIONS: usize = 200;

/// Each is over the symbols of one state, and its free variables are of uninterpreted sorts.
pub(crate) struct Phrases {
    /// What allows a step, where that has a quantifier.
    pub reasons: Vec<Term>,
    /// The quantified parts of guards, axioms and claims.
    pub parts: Vec<Term>,
    /// Atoms with a function inside, such as `le(ballot(N), B)`.
    pub nested: Vec<Term>,
    /// That a relation holds of a tuple, and which value of an enumerated sort goes with that tuple.
    pub tagged: Vec<Term>,
}

/// The terms of an action, over the state and the action's own constants.
struct Reading<'a> {
    action: &'a Action,
    guards: Vec<Term>,
    updates: Vec<Term>,
}

impl<'a> Reading<'a> {
    fn of(system: &System, action: &'a Action) -> Self {
        // An assignment makes a new version of a symbol, and what is tested of that is true of the next state.
        let stored = |version: &Symbol| {
            let is_same = |symbol: &&Symbol| {
                symbol.user_name() == version.user_name()
                    && (symbol.domain(), symbol.sort()) == (version.domain(), version.sort())
            };
            let is_version = version.kind() == SymbolKind::Local && !action.params.contains(version);
            system.state_symbols().find(is_same).filter(|_| is_version).map(|symbol| symbol.at(1))
        };
        let is_temporary = |it: &&Definition| it.symbol.kind() == SymbolKind::Local && stored(&it.symbol).is_none();
        let inliner = Inliner::of(action.definitions.iter().filter(is_temporary).take(MAX_DEFINITIONS));
        let read = |term: &Term| inliner.apply(term).map_symbols(&mut |it| stored(it).unwrap_or_else(|| it.clone()));
        Self {
            action,
            guards: action.conditions().flat_map(|guard| read(guard).conjuncts()).collect(),
            updates: action.definitions.iter().map(|definition| read(&definition.body)).collect(),
        }
    }

    /// The guards that may still hold when the step is over, in groups that share what `symbol` does not record.
    fn reasons_for(&self, symbol: &Symbol) -> Vec<Term> {
        let is_spoilt = |used: &Symbol| used.time() == 0 && self.action.modifies.contains(used);
        let recorded = reads(self.action, [symbol.at(1)]);
        let mut groups: Vec<(Vec<Symbol>, Vec<Term>)> = Vec::new();
        for guard in self.guards.iter().filter(|guard| !guard.mentions(is_spoilt)) {
            let mut hidden = constants(guard).into_iter().filter(|it| !recorded.contains(it)).collect_vec();
            let mut members = Vec::new();
            let shares = |(others, _): &mut (Vec<Symbol>, Vec<Term>)| others.iter().any(|it| hidden.contains(it));
            for (others, guards) in groups.extract_if(.., shares).collect_vec() {
                hidden.extend(others);
                members.extend(guards);
            }
            members.push(guard.clone());
            groups.push((hidden.into_iter().unique().collect(), members));
        }
        let closed = |(hidden, guards): (Vec<Symbol>, Vec<Term>)| {
            let vars = hidden.iter().map(variable_for).collect_vec();
            Term::exists(&vars, opened(&Term::and(guards)))
        };
        groups.into_iter().map(closed).collect()
    }
}

fn constants(term: &Term) -> Vec<Symbol> {
    term.symbols().into_iter().filter(|it| it.kind() == SymbolKind::Local && it.domain().is_empty()).collect()
}

fn variable_for(constant: &Symbol) -> Var {
    Var::new(format!("Argument {}", constant.name()), constant.sort())
}

/// With a variable for each of the action's constants.
fn opened(term: &Term) -> Term {
    term.replace_constants(&constants(term).iter().map(|it| (it.clone(), Term::var(&variable_for(it)))).collect_vec())
}

/// With the variables that stand for constants, where they are bound, under names that can be printed.
fn named_by_sort(term: &Term) -> Term {
    let Op::Exists(vars) = term.op() else { return term.clone() };
    let mut taken = Vec::new();
    term.args()[0].visit(&mut |part| taken.extend(part.op().binds(0).iter().chain(part.as_var()).cloned()));
    let mut named = Vec::new();
    for var in Var::for_sorts(&vars.iter().map(|var| var.sort().clone()).collect_vec()) {
        named.push(var.avoiding(|candidate| taken.iter().chain(&named).any(|it| it.name() == candidate.name())));
    }
    Term::exists(&named, term.args()[0].instantiate(vars, &named.iter().map(Term::var).collect_vec()))
}

/// The most variables that are bound around any one place.
fn depth(term: &Term) -> usize {
    term.op().binds(0).len() + term.args().iter().map(depth).max().unwrap_or(0)
}

/// No instance can evaluate such a formula, so one of them in the vocabulary would leave the search with no samples.
pub(crate) fn ranges_over_numbers(formula: &Term) -> bool {
    let is_endless = |var: &Var| !var.sort().is_uninterpreted() && var.sort().few_values().is_none();
    formula.any(&|term| term.op().binds(0).iter().any(is_endless))
}

/// The formula as one about a single state, with variables named by position, if a conjecture can use it.
fn phrase(system: &System, formula: &Term) -> Option<Term> {
    if formula.size() > MAX_SIZE || formula.error().is_some() {
        return None;
    }
    let formula = named_by_sort(&opened(formula));
    let symbols = formula.symbols();
    let is_update = symbols.iter().any(|symbol| symbol.time() == 1 && symbols.contains(&symbol.at(0)));
    let formula = formula.map_symbols(&mut |symbol| symbol.at(0));
    let is_named = |symbol: &Symbol| system.symbols.contains(symbol) && !system.hidden.contains(symbol);
    let vars = formula.free_vars();
    let is_usable = !is_update
        && formula.symbols().iter().all(is_named)
        && vars.len() <= MAX_ARITY
        && vars.len() + depth(&formula) <= MAX_VARIABLES
        && vars.iter().all(|var| var.sort().is_uninterpreted())
        && !ranges_over_numbers(&formula)
        && !formula.any(&|term| matches!(term.op(), Op::Closure(_) | Op::Fewer(_) | Op::AtLeast(..)));
    let numbered =
        vars.iter().enumerate().map(|(index, var)| Term::var(&Var::new(format!("Parameter {index}"), var.sort())));
    is_usable.then(|| formula.instantiate(vars, &numbered.collect_vec()))
}

fn is_nested(term: &Term) -> bool {
    let is_function = |arg: &Term| arg.head().is_some_and(|symbol| symbol.kind() != SymbolKind::Local);
    term.head().is_some()
        && term.sort().is_bool()
        && term.args().iter().any(|it| is_function(it) && !it.args().is_empty())
}

fn tagged(system: &System) -> Vec<Term> {
    let mut phrases = Vec::new();
    let relations = system.state_symbols().filter(|symbol| symbol.sort().is_bool() && symbol.domain().len() > 1);
    for relation in relations {
        let vars = relation.placeholders();
        for tag in system.state_symbols().filter(|tag| tag.domain() == relation.domain() && !tag.sort().is_bool()) {
            for value in tag.sort().few_values().into_iter().flatten().take(MAX_PHRASES) {
                phrases.push(Term::and([relation.of(&vars), tag.of(&vars).equals(&Term::literal(tag.sort(), value))]));
            }
        }
    }
    phrases
}

impl Phrases {
    pub fn of(system: &System) -> Self {
        let readings = system.actions.iter().map(|action| Reading::of(system, action)).collect_vec();
        let in_actions = readings.iter().flat_map(|reading| reading.guards.iter().chain(&reading.updates));
        let in_actions = in_actions.filter(|term| term.size() < MAX_SIZE * MAX_SIZE).collect_vec();
        let claims = system.invariants.iter().map(|invariant| &invariant.property.fact);
        // Only the parts of a claim or an axiom can be false.
        let facts = claims.chain(&system.axioms).map(|fact| fact.formula.strip_forall().1).flat_map(Term::args);
        let bodies = system.definitions.iter().map(|definition| &definition.body);

        let mut reasons = Vec::new();
        for reading in &readings {
            reasons.extend(reading.action.modifies.iter().flat_map(|symbol| reading.reasons_for(symbol)));
        }
        for term in &in_actions {
            term.visit(&mut |part| reasons.extend(matches!(part.op(), Op::Exists(_)).then(|| part.clone())));
        }
        reasons.retain(|reason| reason.has_binder() && reason.mentions(Symbol::is_mutable));

        let mut parts = Vec::new();
        let mut nested = Vec::new();
        for term in facts.chain(in_actions).chain(bodies) {
            term.visit(&mut |part| match part.op() {
                Op::Forall(_) | Op::Exists(_) => parts.push(part.clone()),
                _ if is_nested(part) => nested.push(part.clone()),
                _ => {}
            });
        }
        let usable = |formulas: Vec<Term>| {
            let phrases = formulas.iter().filter_map(|formula| phrase(system, formula));
            phrases.unique_by(Term::canonical).take(MAX_PHRASES).collect()
        };
        Self { reasons: usable(reasons), parts: usable(parts), nested: usable(nested), tagged: usable(tagged(system)) }
    }
}
