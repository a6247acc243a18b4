//! The library's promises are true of its own symbols as it keeps them. A program that assigned or defined one of those
//! could make a promise false, and it would still be assumed.

use induct_logic::{Diagnostic, OrderedSet, Sort, Symbol, Term};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::calls::{CallGraph, Piece, is_callback};
use super::rule::Composition;
use crate::ivy::library::SortQuestion;
use crate::ivy::parse::syntax::{Position, Role};
use crate::ivy::program::{Mixin, Program, Step, global_symbols, visit};
use crate::ivy::resolve::scope::{ancestors, join, split_last};

/// An error for each place at which the program's own text gives such a symbol another value.
pub(crate) fn broken_promises(composition: &Composition) -> Vec<Diagnostic> {
    let graph = composition.graph;
    let program = graph.program;
    let promised = promised_symbols(composition);
    let mut errors = Vec::new();
    for symbol in &program.support(promised.clone()) {
        let assignments = graph.assigners(symbol).iter().map(|code| (&program.actions[*code].span, "assigned"));
        // The program may define what it gives to a module, but that too must stay the same.
        let is_kept = program.is_declared_by_library(symbol.name());
        let definitions = program.definitions.iter().filter(|defined| is_kept && defined.symbol == *symbol);
        for (span, verb) in assignments.chain(definitions.map(|defined| (&defined.span, "defined"))) {
            if !span.is_built_in() {
                let message = format!("the library is trusted to keep `{}`, so it cannot be {verb}", symbol.name());
                errors.push(Diagnostic::error(span, message).help("change it through the module's actions"));
            }
        }
    }
    errors.extend(disturbed_calls(graph));
    errors.extend(disturbed_callers(graph));
    errors.extend(calls_before_set_up(graph));
    errors.extend(captured_names(program));
    errors.extend(unsafe_definitions(program, promised));
    errors.extend(mixed_in_actions(program));
    errors
}

/// What the library promises of a call can be met for the arguments and the state that passed its preconditions. So the
/// program's own code, where it runs earlier in that call, must leave those alone, and the results too.
fn disturbed_calls(graph: &CallGraph) -> Vec<Diagnostic> {
    let program = graph.program;
    let mut errors = Vec::new();
    for action in program.actions.keys() {
        let pieces = graph.pieces(action);
        for (position, piece) in pieces.iter().enumerate() {
            let own = &program.actions[piece.code];
            let promises =
                pieces[position + 1..].iter().flat_map(|later| assumed_in(graph, action, later)).collect_vec();
            if own.span.is_built_in() || promises.is_empty() {
                continue;
            }
            let promised = program.support(promises.into_iter().flat_map(global_symbols).collect());
            if let Some(symbol) = disturbed_by(graph, piece.code, &promised) {
                let message =
                    format!("the library specifies `{action}`, so a monitor cannot assign `{}`", symbol.user_name());
                errors.push(Diagnostic::error(&own.span, message));
            }
        }
    }
    errors
}

/// The library's code is trusted to keep its invariants, given that its own actions do what it says. So where it calls one,
/// the program's monitors must leave alone the arguments, the results, and the state that those callers are at work on.
fn disturbed_callers(graph: &CallGraph) -> Vec<Diagnostic> {
    let program = graph.program;
    let is_built_in = |code: &str| program.actions[code].span.is_built_in();
    let mut errors = Vec::new();
    for action in program.actions.keys().filter(|action| is_built_in(graph.implementation(action))) {
        for piece in graph.pieces(action).iter().filter(|piece| !is_built_in(piece.code)) {
            let callers = library_callers(graph, action);
            if callers.is_empty() {
                continue;
            }
            let in_use = program.support(callers.iter().flat_map(|code| program.actions[*code].symbols()).collect());
            if let Some(symbol) = disturbed_by(graph, piece.code, &in_use) {
                let message =
                    format!("the library calls `{action}`, so a monitor cannot assign `{}`", symbol.user_name());
                errors.push(Diagnostic::error(&program.actions[piece.code].span, message));
            }
        }
    }
    errors
}

/// The library's code that is under way while `action` runs. A callback has nothing left to do after its one call.
fn library_callers<'p>(graph: &CallGraph<'p>, action: &str) -> OrderedSet<&'p str> {
    let program = graph.program;
    let is_library = |code: &&str| program.actions[*code].span.is_built_in() && !is_callback(program, code);
    let mut callers: OrderedSet<&str> = graph.callers(action).iter().copied().filter(is_library).collect();
    let mut next = 0;
    while let Some(&code) = callers.get_index(next) {
        for running in graph.actions_running(code) {
            callers.extend(graph.callers(running).iter().copied().filter(is_library));
        }
        next += 1;
    }
    callers
}

/// A parameter or a result that `code` assigns, or else one of `kept` that it or its callees do.
fn disturbed_by<'p>(graph: &CallGraph<'p>, code: &'p str, kept: &OrderedSet<Symbol>) -> Option<Symbol> {
    let own = &graph.program.actions[code];
    let is_formal = |target: &Symbol| own.params.contains(target) || own.returns.contains(target);
    let mut assigned = graph.reached_from_code([code]).into_iter().flat_map(|code| graph.assigned(code));
    let formal = graph.program.targets_in(&own.body).into_iter().find(is_formal);
    formal.or_else(|| assigned.find(|symbol| kept.contains(*symbol)).cloned())
}

/// The program may define what it gives to a module, but not from what the module promises things of. Nor may it define a
/// `<=` that the library takes to mean `<` or `=`, as it could until 1.5.
fn unsafe_definitions(program: &Program, mut promised: OrderedSet<Symbol>) -> Vec<Diagnostic> {
    let schemata = program.axiom_schemata.iter().filter(|schema| schema.span.is_built_in());
    promised.extend(schemata.flat_map(|schema| schema.mentioned()));
    let is_kept = |it: &Symbol| promised.contains(it) && program.is_declared_by_library(it.name());
    let mut errors = Vec::new();
    for defined in program.definitions.iter().filter(|it| !it.span.is_built_in() && promised.contains(&it.symbol)) {
        let name = defined.symbol.user_name();
        if name == "<=" {
            let error = Diagnostic::error(&defined.span, "the library speaks of this `<=`, so it cannot be defined");
            errors.push(error.help("define `<` instead, in Ivy 1.6 or later"));
            continue;
        }
        // An order on containers may look inside them, since what is promised of those rests on other sorts only.
        let looks_inside = |kept: &Symbol| {
            let sort = defined.symbol.domain().first();
            let is_inside = |part: &Sort| Some(part) != sort;
            defined.symbol.is_overloaded()
                && kept.domain().first() == sort
                && kept.domain().iter().skip(1).chain([kept.sort()]).all(is_inside)
                && !defined.meaning.term().any(&|term| term.op().binds(0).iter().any(|var| Some(var.sort()) == sort))
        };
        let used = program.support(defined.meaning.term().symbols());
        if let Some(kept) = used.iter().find(|symbol| is_kept(symbol) && !looks_inside(symbol)) {
            let message = format!("the library speaks of `{name}`, so it cannot be defined from `{}`", kept.name());
            errors.push(Diagnostic::error(&defined.span, message));
        }
    }
    errors
}

/// What the library says of an action holds of a call to it. Mixed into another, it would run without its monitors, and
/// its results would be that action's, which may not be free.
fn mixed_in_actions(program: &Program) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for Mixin { mixer, mixee, span, .. } in &program.mixins {
        if program.actions[mixer].span.is_built_in() && !span.is_built_in() {
            let message = format!("the library specifies `{mixer}`, so it cannot be mixed into `{mixee}`");
            errors.push(Diagnostic::error(span, message).help("call it instead"));
        }
    }
    errors
}

/// A name in the library's text means the nearest declaration. One of the program's must not come nearer than the library's.
fn captured_names(program: &Program) -> Vec<Diagnostic> {
    let is_built_in = |name: &str| program.is_declared_by_library(name);
    let library_actions = program.actions.iter().filter(|(_, it)| it.span.is_built_in()).map(|(name, _)| name);
    let library_claims = program.claims.iter().filter(|it| it.span.is_built_in()).map(|it| &it.owner);
    let with_library_text: FxHashSet<&str> =
        library_actions.chain(library_claims).flat_map(|it| ancestors(it)).collect();
    let mut errors = Vec::new();
    for (name, place) in
        program.places.iter().filter(|(name, _)| program.symbols.contains_key(*name) && !is_built_in(name))
    {
        let (object, last) = split_last(name).unwrap_or(("", name));
        let hides =
            with_library_text.contains(object) && ancestors(object).any(|outer| is_built_in(&join(outer, last)));
        if hides || SortQuestion::named(last).is_some() {
            errors.push(Diagnostic::error(place, format!("this would hide the library's `{last}` from its own text")));
        }
    }
    errors
}

/// What the library assumes of its state is true only once its own initialiser has run.
fn calls_before_set_up(graph: &CallGraph) -> Vec<Diagnostic> {
    let program = graph.program;
    let mut errors = Vec::new();
    for (position, &initialiser) in graph.initialisers.iter().enumerate() {
        if graph.calls(initialiser).is_empty() {
            continue;
        }
        let mut assumed = OrderedSet::default();
        let reached = graph.reached_from_code([initialiser]);
        for (_, action) in reached.iter().flat_map(|code| graph.calls(code)) {
            for piece in graph.pieces(action) {
                assumed.extend(assumed_in(graph, action, piece).into_iter().flat_map(global_symbols));
            }
        }
        let assumed = program.support(assumed);
        // The library's own initialiser may call an action that it is given, and that may call back.
        let has_own_code = reached.iter().any(|code| !program.actions[*code].span.is_built_in());
        let first_unfinished = if has_own_code { position } else { position + 1 };
        let later =
            graph.initialisers[first_unfinished..].iter().filter(|code| program.actions[**code].span.is_built_in());
        if let Some(symbol) = later.flat_map(|code| graph.assigned(code)).find(|symbol| assumed.contains(*symbol)) {
            let message = format!("this calls the library before it has initialised `{}`", symbol.name());
            let error = Diagnostic::error(&program.actions[initialiser].span, message);
            errors.push(error.help("move the initialiser below that instance"));
        }
    }
    errors
}

/// The symbols in what the library says and nobody proves.
fn promised_symbols(composition: &Composition) -> OrderedSet<Symbol> {
    let graph = composition.graph;
    let program = graph.program;
    let mut symbols = OrderedSet::default();
    for view in composition.views.iter().filter(|view| view.isolate.trusted) {
        for position in view.claims(Role::Property).chain(view.claims(Role::Invariant)) {
            let claim = &program.claims[position];
            if claim.span.is_built_in() && view.proves(position) {
                symbols.extend(claim.symbols());
            }
        }
    }
    let axioms = program.claims.iter().filter(|claim| claim.role == Role::Axiom && claim.span.is_built_in());
    symbols.extend(axioms.flat_map(|axiom| axiom.symbols()));
    for action in program.actions.keys() {
        if graph.exports.contains_key(action.as_str()) || !graph.callers(action).is_empty() {
            for piece in graph.pieces(action) {
                symbols.extend(assumed_in(graph, action, piece).into_iter().flat_map(global_symbols));
            }
        }
    }
    symbols
}

/// What the library says in one piece of `action`, and nobody proves.
fn assumed_in<'p>(graph: &CallGraph<'p>, action: &str, piece: &Piece) -> Vec<&'p Term> {
    let program = graph.program;
    let procedure = &program.actions[piece.code];
    // The assumptions of a theory's actions are guards, which may be false.
    if !procedure.span.is_built_in() || procedure.span.file() == "<theories.ivy>" {
        return Vec::new();
    }
    let has_promises = match piece.position {
        // A program that implements one of the library's actions proves its postconditions.
        Position::After => program.actions[graph.implementation(action)].span.is_built_in(),
        Position::Before => graph.callers(action).iter().any(|caller| is_callback(program, caller)),
        Position::Implement => false,
    };
    let mut assumed = Vec::new();
    visit(&procedure.body, &mut |step| match step {
        Step::Assume(_, formula) => assumed.push(formula),
        Step::Assert(assertion) if has_promises => assumed.push(&assertion.formula),
        _ => {}
    });
    assumed
}
