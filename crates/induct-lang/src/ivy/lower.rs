//! A program to one transition system for each isolate.

use std::sync::Arc;

use induct_logic::{
    Definition, Diagnostic, Fact, OrderedMap, OrderedSet, Proof, Property, Span, Symbol, SymbolKind, System, Term,
    Theorem,
};
use itertools::Itertools;

use super::facts::{global_symbols, recursive};
use super::isolate::View;
use super::modularity;
use super::program::{Claimed, Meaning, Program};
use super::run::{Follower, Guarantee, Run, Setting};
use super::syntax::Role;
use super::theory::Theory;
use crate::{Checked, LoadOptions, Remark, Spec, UniqueNames, unknown_name};

/// The axioms that stand in for the definitions of recursions and choices.
type Rules = Vec<(Symbol, Fact)>;

pub(super) fn lower(program: &Program, options: &LoadOptions) -> Result<Spec, Vec<Diagnostic>> {
    let (views, changing) = (View::all(program), changing_symbols(program));
    let mut errors = mutable_axioms(program);
    errors.extend(overridden_operators(program, &changing));
    let (trusted, left_out) = (program.trusted.clone(), program.left_out.clone());
    let mut spec = Spec {
        trusted,
        left_out,
        warnings: program.warnings.clone(),
        includes: program.includes.clone(),
        ..Spec::empty(program.dialect)
    };
    match &options.isolate {
        Some(name) if !views.iter().any(|view| view.isolate.name == *name) => {
            let mut error =
                unknown_name("isolate", name, &program.start, views.iter().map(|view| view.isolate.name.as_str()));
            error.span = None;
            errors.push(error);
        }
        Some(name) => {
            spec.trusted.push(Remark { span: program.start.clone(), what: format!("every isolate but `{name}`") })
        }
        None if program.isolates.is_empty() && views.len() == 1 && program.dialect.is_ivy_until(6) => {}
        None => errors.extend(modularity::coverage(program, &views)),
    }
    let is_wanted =
        |view: &&View| !view.isolate.trusted && options.isolate.as_ref().is_none_or(|name| *name == view.isolate.name);
    for view in views.iter().filter(is_wanted) {
        match system(view, &views, &changing, &mut errors) {
            Ok(system) => spec.systems.push(Arc::new(system)),
            Err(error) => errors.push(error),
        }
    }
    if errors.is_empty() { Ok(spec) } else { Err(errors) }
}

/// The symbols that an action assigns, and those defined from them.
fn changing_symbols(program: &Program) -> OrderedSet<Symbol> {
    let mut changing: OrderedSet<Symbol> =
        program.actions.values().flat_map(|procedure| program.assigned_in(&procedure.body)).collect();
    loop {
        let known = changing.len();
        for defined in &program.definitions {
            let changes = |used: &Symbol| changing.contains(program.abbreviated(used).as_ref().unwrap_or(used));
            if defined.meaning.term().mentions(changes) {
                changing.insert(defined.symbol.clone());
            }
        }
        if changing.len() == known {
            return changing;
        }
    }
}

/// From 1.7 Ivy refuses an axiom about what an action assigns, since it would silently forbid steps.
fn mutable_axioms(program: &Program) -> Vec<Diagnostic> {
    let assigned: OrderedSet<Symbol> =
        program.actions.values().flat_map(|procedure| program.assigned_in(&procedure.body)).collect();
    let axioms = program.claims.iter().filter(|claim| claim.role == Role::Axiom && program.dialect.is_ivy_from(7));
    let error = |axiom: &Claimed| {
        let symbol = program.support(axiom.formula.symbols()).into_iter().find(|symbol| assigned.contains(symbol))?;
        let message = format!("this axiom constrains mutable state: an action assigns `{}`", symbol.user_name());
        Some(Diagnostic::error(&axiom.span, message).help("make it an invariant, so that it is proved"))
    };
    axioms.filter_map(error).collect()
}

/// A symbol that has a built-in meaning in any isolate can have no other, or two isolates could contradict each other.
fn overridden_operators(program: &Program, changing: &OrderedSet<Symbol>) -> Vec<Diagnostic> {
    let theory = Theory::in_full(program, changing);
    let defined = program.definitions.iter().map(|defined| (defined.symbol.clone(), &defined.span, "defined"));
    let assigned = program.actions.values().flat_map(|procedure| {
        program.assigned_in(&procedure.body).into_iter().map(|symbol| (symbol, &procedure.span, "assigned"))
    });
    let error = |(symbol, span, verb): (Symbol, &Span, &str)| {
        let reason = match program.abbreviated(&symbol) {
            Some(_) => "abbreviates a use of `<`",
            None if theory.is_built_in(&symbol) => "is interpreted",
            None => return None,
        };
        Some(Diagnostic::error(span, format!("`{}` {reason}, so it cannot be {verb}", symbol.user_name())))
    };
    defined.chain(assigned).filter_map(error).collect()
}

fn system<'p>(
    view: &View<'p>,
    views: &[View<'p>],
    changing: &'p OrderedSet<Symbol>,
    errors: &mut Vec<Diagnostic>,
) -> Checked<System> {
    let (program, theory) = (view.program, Theory::new(view, changing));
    let mut system = System::new(view.isolate.span.clone());
    system.name = (views.len() > 1).then(|| view.isolate.name.clone());
    system.places = program.places.clone();
    system.sorts = program.sorts.values().map(|sort| theory.sort(sort)).collect();
    system.symbols = program
        .symbols
        .values()
        .filter(|symbol| !theory.is_built_in(symbol))
        .map(|symbol| theory.symbol(symbol))
        .collect();
    let (followers, recursions) = add_definitions(&mut system, view, &theory, changing)?;
    let (guarantees, (callbacks, reads, calls)) = (guarantees(view, views), Default::default());
    let mut setting = Setting { view, theory: &theory, followers, guarantees, callbacks, reads, calls, steps: 0 };

    let initialisers =
        program.mixins_of("init").map(|mixin| mixin.mixer.as_str()).filter(|name| view.has(name)).collect_vec();
    let conditions = program
        .claims
        .iter()
        .filter(|claim| claim.role == Role::Init && view.has_declaration(&claim.owner))
        .collect_vec();
    let spans =
        conditions.iter().map(|claim| &claim.span).chain(initialisers.iter().map(|name| &program.actions[*name].span));
    let span = spans.into_iter().find(|span| span.file() == program.start.file()).unwrap_or(&program.start);
    let mut run = Run::initial(&mut setting, &system, span);
    conditions.iter().for_each(|condition| run.assume(&condition.formula));
    // The first state is arbitrary, so an unseen initialiser can only disturb what those before it have touched.
    let mut unseen_initialisers = Vec::new();
    let mut seen_left = initialisers.len();
    for name in program.mixins_of("init").map(|mixin| mixin.mixer.as_str()) {
        if view.has(name) {
            run.enter(name)?;
            seen_left -= 1;
            continue;
        }
        unseen_initialisers.push((name, program.support(run.touched())));
        // After our last initialiser, a call to us is a step like any other.
        if seen_left > 0 {
            run.allow_callbacks(name);
        }
    }
    system.init = run.finish();

    for action in view.entry_points() {
        let mut run = Run::new(&mut setting, &system, action, &program.actions[action].span);
        run.enter(action)?;
        system.actions.push(run.finish());
    }
    let claims = program.claims.iter().filter(|claim| view.has_declaration(&claim.owner));
    setting.reads.extend(
        claims
            .filter(|claim| claim.role != Role::Invariant || view.proves(claim))
            .flat_map(|claim| global_symbols(&claim.formula)),
    );
    errors.extend(modularity::interference(
        view,
        &setting.calls,
        &program.support(setting.reads),
        &unseen_initialisers,
    ));
    add_claims(&mut system, view, &theory);
    keep_what_is_used(&mut system, &theory, recursions);
    Ok(system)
}

/// Adds the definitions that the isolate sees. Returns the changing symbols that it sees no equation for, and the
/// axioms that stand in for equations.
fn add_definitions(
    system: &mut System,
    view: &View,
    theory: &Theory,
    changing: &OrderedSet<Symbol>,
) -> Checked<(Vec<Follower>, Rules)> {
    let (mut followers, mut axioms) = (Vec::new(), Vec::new());
    for defined in &view.program.definitions {
        let is_named = view.names(defined.symbol.name()) || view.names(&defined.owner);
        let is_seen = is_named || (view.has_declaration(&defined.owner) && !defined.explicit);
        let (symbol, term) = (theory.symbol(&defined.symbol), defined.meaning.term());
        let rule = match &defined.meaning {
            Meaning::Equation(Definition { params, .. }) if is_seen => {
                let params = params.iter().map(|param| theory.var(param)).collect();
                system.definitions.push(Definition { symbol, params, body: theory.state_term(term) });
                continue;
            }
            Meaning::Axiom(_) if is_seen => Some(term.clone()),
            _ => None,
        };
        let fact = |rule| Fact {
            name: symbol.user_name().to_owned(),
            span: defined.span.clone(),
            formula: theory.state_term(rule),
        };
        axioms.extend(rule.as_ref().map(|rule| (symbol.clone(), fact(rule))));
        if changing.contains(&defined.symbol) {
            followers.push(Follower {
                symbol: defined.symbol.clone(),
                sources: view.program.support(term.symbols()),
                rule,
            });
        }
    }
    system.definitions = Definition::in_order(std::mem::take(&mut system.definitions))
        .map_err(|(_, symbol)| recursive(&symbol, &view.isolate.span))?;
    Ok((followers, axioms))
}

/// An invariant of another isolate holds when one of that isolate's entry points returns. For an entry point of ours
/// too, that may be assumed only if the invariant is declared before ours, or the two could justify each other.
fn guarantees<'p>(view: &View<'p>, views: &[View<'p>]) -> OrderedMap<&'p str, Vec<Guarantee<'p>>> {
    let (program, ours) = (view.program, view.entry_points());
    let position = |wanted: &dyn Fn(&Claimed) -> bool| program.claims.iter().position(wanted).unwrap_or(usize::MAX);
    let first_of_ours = position(&|claim| claim.role == Role::Invariant && view.proves(claim));
    let mut guarantees = OrderedMap::<&str, Vec<Guarantee>>::default();
    for invariant in view.assumed_invariants() {
        let precedes_ours = position(&|claim| std::ptr::eq(claim, invariant)) < first_of_ours;
        for prover in views.iter().filter(|other| other.proves(invariant)) {
            let is_called_by_us = |action: &str| {
                program.actions.iter().any(|(name, code)| {
                    view.has(name) && !prover.has(name) && code.calls().iter().any(|(_, callee)| *callee == action)
                })
            };
            let is_usable = |action: &&str| {
                precedes_ours || !ours.contains(action) || (is_called_by_us(action) && !view.verifies(action))
            };
            // Code that the prover sees may break its invariants for a while, and call an entry point meanwhile.
            let shared = program.actions.iter().filter(|(name, _)| view.verifies(name) && prover.has(name));
            let exposed: OrderedSet<Symbol> = shared.flat_map(|(_, code)| program.assigned_in(&code.body)).collect();
            let is_premise = |claim: &&Claimed| {
                view.has(&claim.owner) || !program.support(claim.formula.symbols()).is_disjoint(&exposed)
            };
            let premises = prover.own_invariants().chain(prover.assumed_invariants()).filter(is_premise).collect_vec();
            for action in prover.entry_points().into_iter().filter(is_usable) {
                let guarantee = Guarantee { premises: premises.clone(), invariant, precedes_ours };
                guarantees.entry(action).or_default().push(guarantee);
            }
        }
    }
    guarantees
}

fn add_claims(system: &mut System, view: &View, theory: &Theory) {
    let mut names = UniqueNames::default();
    let assumed = view.assumed_invariants().collect_vec();
    for claim in view.program.claims.iter().filter(|claim| view.has_declaration(&claim.owner)) {
        let name = names.claim(claim.label.as_deref(), &claim.span);
        let fact = |formula: &Term| Fact {
            name: name.clone(),
            span: claim.span.clone(),
            formula: theory.state_term(&formula.closed()),
        };
        let proof = match &claim.goals {
            _ if !view.proves(claim) => Proof::Goals(Vec::new()),
            Some(goals) => Proof::Goals(goals.iter().map(|goal| fact(&goal.formula)).collect()),
            None => Proof::Direct,
        };
        let ambient = !claim.explicit || view.names(&claim.owner);
        let property = Property { proof, ambient, ..Property::new(fact(&claim.formula)) };
        match claim.role {
            Role::Axiom if ambient => system.axioms.push(property.fact),
            Role::Property if ambient || view.proves(claim) => system.theorems.push(Theorem { property, states: 1 }),
            Role::Invariant if view.proves(claim) || assumed.iter().any(|it| std::ptr::eq(*it, claim)) => {
                let is_safety = claim.label.as_deref().is_some_and(|label| label.contains("safety"));
                system.add_invariant(property.fact.clone(), is_safety).property = property.clone();
            }
            _ => {}
        }
    }
}

/// Drops the symbols and definitions that nothing mentions, and adds the axioms about those that are left.
fn keep_what_is_used(system: &mut System, theory: &Theory, mut recursions: Rules) {
    let used = |system: &System| {
        let actions = || system.actions.iter().chain([&system.init]);
        let claims = system.properties().flat_map(|property| property.goals().iter().chain([&property.fact]));
        let mut used = system.support(
            system
                .axioms
                .iter()
                .chain(claims)
                .map(|fact| &fact.formula)
                .chain(actions().flat_map(|action| action.terms())),
        );
        used.extend(actions().flat_map(|action| &action.modifies).cloned());
        used
    };
    loop {
        let (used, known) = (used(system), system.axioms.len());
        system.axioms.extend(recursions.extract_if(.., |(symbol, _)| used.contains(symbol)).map(|(_, axiom)| axiom));
        for (name, formula) in theory.structural_axioms(&used) {
            if !system.axioms.iter().any(|axiom| axiom.name == name) {
                system.axioms.push(Fact { name, span: system.init.span.clone(), formula });
            }
        }
        if system.axioms.len() == known {
            let declared = std::mem::take(&mut system.symbols)
                .into_iter()
                .filter(|symbol| used.contains(symbol) || system.name.is_none());
            system.symbols = declared
                .chain(used.iter().filter(|symbol| symbol.kind() != SymbolKind::Local).cloned())
                .unique()
                .collect();
            let kept: OrderedSet<&Symbol> = system.symbols.iter().collect();
            let needed =
                system.support(system.definitions.iter().filter(|it| kept.contains(&it.symbol)).map(|it| &it.body));
            system.symbols = system.symbols.iter().chain(&needed).unique().cloned().collect();
            system.definitions.retain(|definition| system.symbols.contains(&definition.symbol));
            return;
        }
    }
}
