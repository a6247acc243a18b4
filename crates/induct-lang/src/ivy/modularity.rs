//! The checks that make it sound to verify isolates one by one: each claim is proved somewhere, and what an isolate
//! does not see cannot change what it does see.

use induct_logic::{Diagnostic, OrderedSet, Span, Symbol};
use itertools::Itertools;

use super::isolate::View;
use super::program::{Mixin, Program};
use super::scope::ancestors;
use super::syntax::{Check, Position, Role};

/// One way in which an action is called.
#[derive(Clone, Copy)]
struct Call<'p> {
    span: &'p Span,
    callee: &'p str,
    /// The code that answers for the callee's preconditions, unless the environment does.
    caller: Option<&'p str>,
    /// The before-monitor that makes the call on the caller's behalf.
    through: Option<&'p Mixin>,
}

fn all_calls(program: &Program) -> Vec<Call<'_>> {
    let entry = |span, callee| Call { span, callee, caller: None, through: None };
    let exports = program.exports.iter().map(|(action, span)| entry(span, action.as_str()));
    let initialisers = program.mixins_of("init").map(|it| entry(&program.actions[&it.mixer].span, it.mixer.as_str()));
    let written = program.actions.iter().flat_map(|(name, procedure)| {
        procedure.calls().into_iter().map(move |(span, callee)| Call { caller: Some(name), ..entry(span, callee) })
    });
    let direct = exports.chain(initialisers).chain(written).collect_vec();
    let mut calls = Vec::new();
    for call in &direct {
        let is_caller = |mixin: &&Mixin| mixin.position == Position::Before && Some(&*mixin.mixer) == call.caller;
        let watches = program.mixins.iter().filter(is_caller).collect_vec();
        for &mixin in &watches {
            let outer = direct.iter().filter(|outer| outer.callee == mixin.mixee);
            calls.extend(outer.map(|outer| Call { caller: outer.caller, through: Some(mixin), ..*call }));
        }
        if watches.is_empty() || direct.iter().any(|outer| Some(outer.callee) == call.caller) {
            calls.push(*call);
        }
    }
    calls
}

impl Call<'_> {
    /// Whether `view` proves the assertions of one kind that this call reaches in `code`, or the environment owes them.
    fn is_covered_by(&self, view: &View, (position, code): (Position, &str), check: Check) -> bool {
        let proves = |is_external| {
            view.part(self.callee, position, code, is_external).is_some_and(|it| !it.assumed.covers(check))
        };
        let is_precondition = match position {
            Position::Implement if view.is_delegated(self.callee) => true,
            Position::Before => check != Check::Ensure,
            _ => check == Check::Require,
        };
        let is_internal = self.through.is_none_or(|Mixin { position, mixer, mixee }| {
            view.part(mixee, *position, mixer, false).is_some_and(|it| !view.is_external(it.calls, self.callee))
        });
        match self.caller {
            None if is_precondition => true,
            caller => proves(false) && (proves(true) || (is_internal && caller.is_some_and(|it| view.verifies(it)))),
        }
    }
}

/// The claims and assertions that no isolate proves.
pub(super) fn coverage(program: &Program, views: &[View]) -> Vec<Diagnostic> {
    let unproved = |span| Diagnostic::error(span, "no isolate proves this");
    let claims = program.claims.iter().filter(|claim| matches!(claim.role, Role::Property | Role::Invariant));
    let mut errors =
        claims.filter(|claim| !views.iter().any(|view| view.proves(claim))).map(|it| unproved(&it.span)).collect_vec();
    // Until 1.6, an object that holds native code is trusted as a whole.
    let is_trusted = |name: &str| {
        program.dialect.is_ivy_until(6) && ancestors(name).any(|it| program.native_objects.iter().any(|own| own == it))
    };
    for call in all_calls(program).into_iter().filter(|call| !call.caller.is_some_and(is_trusted)) {
        for (position, code) in program.code_of(call.callee) {
            if position == Position::After && is_trusted(call.callee) {
                continue;
            }
            let kinds = program.actions[code].assertions().into_iter().unique_by(|it| it.check as u8);
            let missed =
                kinds.filter(|it| !views.iter().any(|view| call.is_covered_by(view, (position, code), it.check)));
            errors.extend(missed.map(|it| unproved(&it.span).note(call.span, "when it is reached from here")));
        }
    }
    errors
}

/// The code that calls to `actions` may run, each piece with the action that it belongs to.
fn reached<'p>(program: &'p Program, mut actions: OrderedSet<&'p str>) -> Vec<(&'p str, &'p str)> {
    let (mut next, mut found) = (0, Vec::new());
    while let Some(&action) = actions.get_index(next) {
        next += 1;
        for (_, code) in program.code_of(action) {
            actions.extend(program.actions[code].calls().into_iter().map(|(_, callee)| callee));
            found.push((action, code));
        }
    }
    found
}

/// What code that an isolate does not see may do by calling code that it does see.
#[derive(Clone)]
pub(super) struct Callbacks {
    pub assigned: OrderedSet<Symbol>,
    /// Whether the isolate proves assertions there, for which it has assumed its invariants.
    pub need_invariants: bool,
}

pub(super) fn callbacks<'p>(view: &View<'p>, unseen: &str) -> Callbacks {
    let program = view.program;
    let callees = program.actions[unseen].calls().into_iter().map(|(_, callee)| callee).collect();
    let seen = reached(program, callees).into_iter().filter(|(_, code)| view.has(code)).collect_vec();
    Callbacks {
        assigned: seen.iter().flat_map(|(_, code)| program.assigned_in(&program.actions[*code].body)).collect(),
        need_invariants: seen.iter().any(|(action, code)| view.verifies(action) || view.verifies(code))
            && seen.iter().any(|(_, code)| !program.actions[*code].assertions().is_empty()),
    }
}

/// The first symbol of `visible` that code outside the isolate changes during a call to `action`.
fn hidden_effect<'p>(view: &View<'p>, action: &'p str, visible: &OrderedSet<Symbol>) -> Option<(&'p str, Symbol)> {
    let program = view.program;
    let unseen = reached(program, OrderedSet::from_iter([action])).into_iter().filter(|(_, code)| !view.has(code));
    let mut effects = unseen.flat_map(|(action, code)| {
        program.assigned_in(&program.actions[code].body).into_iter().map(move |symbol| (action, symbol))
    });
    effects.find(|(_, symbol)| visible.contains(symbol))
}

/// Refuses an isolate whose symbols are changed by code that it does not see.
pub(super) fn interference<'p>(
    view: &View<'p>,
    calls: &[(Span, &'p str)],
    visible: &OrderedSet<Symbol>,
    unseen_initialisers: &[(&'p str, OrderedSet<Symbol>)],
) -> Vec<Diagnostic> {
    let program = view.program;
    // A call inside another comes later, and is the better place to blame.
    let calls = calls.iter().rev().unique_by(|(_, action)| *action).map(|(span, action)| (span, *action, visible));
    let exports = program.exports.iter().map(|(action, span)| (span, action.as_str(), visible));
    let entries = view.entry_points().into_iter().map(|action| (&program.actions[action].span, action, visible));
    let initialisers = unseen_initialisers.iter().map(|(name, touched)| (&view.isolate.span, *name, touched));
    let effects = calls.chain(exports).chain(entries).chain(initialisers);
    let effects = effects.filter_map(|(span, action, visible)| Some((span, hidden_effect(view, action, visible)?)));
    let error = |(span, (culprit, symbol)): (&Span, (&str, Symbol))| {
        let culprit = if culprit.contains('#') { "after init" } else { culprit };
        let (isolate, symbol) = (&view.isolate.name, symbol.user_name());
        let message = format!("`{culprit}` changes `{symbol}` in code that the isolate `{isolate}` does not see");
        Diagnostic::error(span, message).help("add that code to the isolate's `with`")
    };
    effects.unique_by(|(_, effect)| effect.clone()).map(error).collect()
}
