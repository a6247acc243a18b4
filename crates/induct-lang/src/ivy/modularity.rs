//! The checks that make it sound to verify isolates one by one: each claim is proved somewhere, and what an isolate
//! does not see cannot change what it does see.

use induct_logic::{Diagnostic, OrderedSet, Span, Symbol};

use super::isolate::View;
use super::program::{Procedure, Program};
use super::scope::ancestors;
use super::syntax::{Check, Position, Role};

/// The claims and assertions that no isolate proves.
pub(super) fn coverage(program: &Program, views: &[View]) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for claim in program.claims.iter().filter(|claim| matches!(claim.role, Role::Property | Role::Invariant)) {
        if !views.iter().any(|view| view.proves(claim)) {
            errors.push(Diagnostic::error(&claim.span, "no isolate proves this"));
        }
    }
    let is_native =
        |name: &str| ancestors(name).any(|object| program.native_objects.iter().any(|native| native == object));
    let seen_by_verifier_of = |code: &str, owner: &str| views.iter().any(|view| view.has(code) && view.verifies(owner));
    let mut unproved = |procedure: &Procedure, only: Option<Check>, call: &Span| {
        let assertion =
            procedure.assertions().into_iter().find(|assertion| only.is_none_or(|check| assertion.check == check));
        errors.extend(assertion.map(|it| {
            Diagnostic::error(&it.span, "no isolate proves this").note(call, "when it is reached from here")
        }));
    };
    let callers = program.actions.iter().filter(|(name, _)| !is_native(name));
    let calls = callers.flat_map(|(name, procedure)| {
        procedure.calls().into_iter().map(move |(span, callee)| (Some(name.as_str()), span, callee))
    });
    for (caller, span, callee) in
        calls.chain(program.exports.iter().map(|(action, span)| (None, span, action.as_str())))
    {
        let is_delegated = program.delegates.get(callee).is_some_and(Option::is_none);
        let prover = if is_delegated { caller } else { Some(callee) };
        if prover.is_some_and(|prover| !seen_by_verifier_of(callee, prover)) {
            unproved(&program.actions[callee], None, span);
        }
        for code in program.mixins_of(callee).map(|mixin| mixin.mixer.as_str()).chain([callee]) {
            if caller.is_some_and(|caller| !seen_by_verifier_of(code, caller)) {
                unproved(&program.actions[code], Some(Check::Require), span);
            }
        }
        for mixin in program.mixins_of(callee) {
            let prover = match mixin.position {
                Position::Before => caller,
                Position::After | Position::Implement => Some(callee).filter(|callee| !is_native(callee)),
            };
            let is_own = caller
                .is_some_and(|caller| views.iter().any(|view| view.verifies(&mixin.mixer) && view.verifies(caller)));
            if prover.is_some_and(|prover| !seen_by_verifier_of(&mixin.mixer, prover)) && !is_own {
                unproved(&program.actions[&mixin.mixer], None, span);
            }
        }
    }
    errors
}

/// The first symbol of `visible` that code outside the isolate changes during a call to `action`.
fn hidden_effect(view: &View, action: &str, visible: &OrderedSet<Symbol>) -> Option<(String, Symbol)> {
    let program = view.program;
    let mut pending: OrderedSet<&str> = OrderedSet::from_iter([action]);
    let mut next = 0;
    while let Some(&action) = pending.get_index(next) {
        next += 1;
        for code in
            program.mixins_of(action).map(|mixin| mixin.mixer.as_str()).chain([action]).filter(|code| !view.has(code))
        {
            let Some(procedure) = program.actions.get(code) else { continue };
            if let Some(symbol) =
                program.assigned_in(&procedure.body).into_iter().find(|symbol| visible.contains(symbol))
            {
                return Some((action.to_owned(), symbol));
            }
            pending.extend(procedure.calls().into_iter().map(|(_, callee)| callee).filter(|callee| !view.has(callee)));
        }
    }
    None
}

/// Refuses an isolate whose symbols are changed by code that it does not see.
pub(super) fn interference(
    view: &View,
    calls: &[(Span, &str)],
    visible: &OrderedSet<Symbol>,
    unseen_initialisers: &[(&str, OrderedSet<Symbol>)],
) -> Vec<Diagnostic> {
    let program = view.program;
    let exports = program.exports.iter().map(|(action, span)| (span, action.as_str(), visible));
    let initialisers = unseen_initialisers.iter().map(|(name, touched)| (&view.isolate.span, *name, touched));
    let entries = calls.iter().map(|(span, action)| (span, *action, visible)).chain(exports).chain(initialisers);
    let error = |(span, action, visible): (&Span, &str, _)| {
        let (culprit, symbol) = hidden_effect(view, action, visible)?;
        let (isolate, symbol) = (&view.isolate.name, symbol.user_name());
        let error = Diagnostic::error(
            span,
            format!("`{culprit}` changes `{symbol}` in code that the isolate `{isolate}` does not see"),
        );
        Some(error.help("add that code to the isolate's `with`"))
    };
    entries.filter_map(error).collect()
}
