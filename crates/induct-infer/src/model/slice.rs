//! The part of a system that bears on its claims.
//!
//! State that nothing reads is left out. A sort may then be in no state at all, and serve only to pass a table to an
//! action, as a map of votes does in Multi-Paxos. Each step then picks the table itself, since a small instance has too
//! few tables for a run to get far. The slice has every run of the system, so its invariants are the system's.

use induct_logic::{Action, Definition, Inliner, Op, OrderedSet, Sort, Symbol, SymbolKind, System, Term};
use itertools::Itertools;

/// The slice, unless it is the whole.
pub(crate) fn sliced(system: &System) -> Option<System> {
    let mut slice = System { theorems: Vec::new(), traces: Vec::new(), fairness: Vec::new(), ..system.clone() };
    let live = live_symbols(system);
    let dead: OrderedSet<Symbol> = system.state_symbols().filter(|symbol| !live.contains(*symbol)).cloned().collect();
    remove(&mut slice, &dead);
    for sort in system.sorts.iter().filter(|sort| sort.is_uninterpreted()) {
        if only_passes_tables(&slice, sort) {
            let tables = slice.symbols.iter().filter(|symbol| symbol.domain().contains(sort)).cloned().collect();
            remove(&mut slice, &tables);
            slice.sorts.retain(|other| other != sort);
        }
    }
    (slice.symbols.len() < system.symbols.len()).then_some(slice)
}

fn steps(system: &System) -> impl Iterator<Item = &Action> {
    system.actions.iter().chain([&system.init])
}

fn facts(system: &System) -> impl Iterator<Item = &Term> {
    let invariants = system.invariants.iter().map(|invariant| &invariant.property.fact);
    invariants.chain(&system.axioms).map(|fact| &fact.formula)
}

/// What the claims, the axioms and the guards read, and what the updates of that read.
fn live_symbols(system: &System) -> OrderedSet<Symbol> {
    let mut live = system.support(facts(system));
    // A function that records an argument is there to name a witness, which keeps the invariant universal.
    for action in &system.actions {
        let recording = action.modifies.iter().filter(|symbol| {
            let is_recorded = |param| reads(action, [symbol.at(1)]).contains(param);
            symbol.sort().is_uninterpreted() && action.params.iter().any(is_recorded)
        });
        live.extend(recording.cloned());
    }
    loop {
        let before = live.len();
        for action in steps(system) {
            let tested = action.conditions().chain(action.assertions.iter().map(|assertion| &assertion.claim));
            let updated = action.modifies.iter().filter(|symbol| live.contains(*symbol)).map(|symbol| symbol.at(1));
            let read = reads(action, tested.flat_map(Term::symbols).chain(updated));
            let old = read.iter().filter(|symbol| symbol.time() == 0 || !action.modifies.contains(&symbol.at(0)));
            live.extend(system.support(&old.map(|symbol| symbol.of(&symbol.placeholders())).collect_vec()));
        }
        if live.len() == before {
            return live;
        }
    }
}

/// `roots`, and the symbols from which the action computes them.
pub(crate) fn reads(action: &Action, roots: impl IntoIterator<Item = Symbol>) -> OrderedSet<Symbol> {
    let mut read: OrderedSet<Symbol> = roots.into_iter().collect();
    for definition in action.definitions.iter().rev() {
        if read.contains(&definition.symbol) {
            read.extend(definition.body.symbols());
        }
    }
    read
}

/// Whether the elements of `sort` are only arguments of actions, at which rigid symbols with no axiom are read.
fn only_passes_tables(system: &System, sort: &Sort) -> bool {
    let is_table = |symbol: &Symbol| symbol.domain().contains(sort);
    let is_in_state = |symbol: &Symbol| symbol.sort() == sort || (is_table(symbol) && symbol.is_mutable());
    let inspects = |term: &Term| match term.op() {
        Op::Eq => term.args()[0].sort() == sort,
        op => op.binds(0).iter().any(|var| var.sort() == sort),
    };
    let bodies = system.definitions.iter().map(|definition| &definition.body);
    let mut terms = steps(system).flat_map(Action::terms).chain(bodies).chain(facts(system));
    let mut stored = system.symbols.iter().filter(|symbol| system.definition(symbol).is_none());
    system.symbols.iter().any(is_table)
        && !stored.any(is_in_state)
        && !system.support(facts(system)).iter().any(is_table)
        && !terms.any(|term| term.any(&inspects))
}

/// Takes symbols out of the state, with those that are derived from them. Where a step mentions one, it is local.
fn remove(system: &mut System, symbols: &OrderedSet<Symbol>) {
    let is_lost = |definition: &&Definition| {
        symbols.contains(&definition.symbol) || !system.support([&definition.body]).is_disjoint(symbols)
    };
    let lost = system.definitions.iter().filter(is_lost).cloned().collect_vec();
    let later = lost.iter().filter(|definition| definition.symbol.is_mutable());
    let later = later.map(|definition| definition.map_symbols(&mut |symbol| symbol.at(1))).collect_vec();
    let inliner = Inliner::of(lost.iter().chain(&later));
    let mut localised = |symbol: &Symbol| match symbols.contains(&symbol.at(0)) {
        true => symbol.at(0).renamed(format!("{}#at{}", symbol.name(), symbol.time()), SymbolKind::Local),
        false => symbol.clone(),
    };
    for action in system.actions.iter_mut().chain([&mut system.init]) {
        let bodies = action.definitions.iter_mut().map(|definition| &mut definition.body);
        let guards = action.guards.iter_mut().map(|guard| &mut guard.formula);
        for term in bodies.chain(guards) {
            *term = inliner.apply(term);
        }
        *action = action.map_symbols(&mut localised);
        action.modifies.retain(|symbol| !symbols.contains(symbol));
        // What is left unread would only burden the solvers.
        let needed = action.conditions().flat_map(Term::symbols);
        let needed = reads(action, needed.chain(action.modifies.iter().map(|symbol| symbol.at(1))));
        action.definitions.retain(|definition| needed.contains(&definition.symbol));
        action.assertions.clear();
    }
    system.definitions.retain(|definition| !lost.contains(definition));
    system.symbols.retain(|symbol| !symbols.contains(symbol) && lost.iter().all(|it| it.symbol != *symbol));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::parsed;

    const TEXT: &str = "sort node\nsort table
        immutable relation allows(table, node)
        mutable relation on(node)\nmutable relation logged(node, table)\nmutable constant latest: node
        init !on(N)
        transition go(n: node, t: table) modifies on, logged, latest
          allows(t, n) & (new(on(N)) <-> on(N) | N = n) & new(latest) = n
          & (new(logged(N, T)) <-> logged(N, T) | N = n & T = t)
        safety on(N) & on(M) -> N = M\n";

    fn kept(text: &str) -> Option<String> {
        let slice = sliced(&parsed(text))?;
        assert!(slice.validate().is_empty());
        Some(slice.sorts.iter().map(Sort::name).chain(slice.symbols.iter().map(Symbol::name)).join(" "))
    }

    #[test]
    fn a_log_goes_with_its_tables_and_a_witness_stays() {
        assert_eq!(kept(TEXT).unwrap(), "node on latest");
    }

    #[test]
    fn a_table_with_an_axiom_stays() {
        let text = format!("{TEXT}axiom allows(T, N) & allows(U, M) -> N = M");
        assert_eq!(kept(&text).unwrap(), "node table allows on latest");
    }

    #[test]
    fn what_a_guard_reads_stays() {
        assert_eq!(kept(&TEXT.replace("allows(t, n) &", "allows(t, n) & !logged(n, t) &")), None);
    }
}
