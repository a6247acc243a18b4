//! What code that an isolate does not see may do to the state that it does see.

use induct_logic::{Diagnostic, OrderedSet, Span, Symbol};
use itertools::Itertools;

use super::calls::CallGraph;
use super::isolate::View;
use super::rule::Contract;

/// What may happen while a piece of unseen code runs, with all that it calls.
#[derive(Clone, Default)]
pub(crate) struct Unseen {
    /// The isolate's invariants on which some entry that may be called relies.
    pub debts: OrderedSet<usize>,
    /// What the isolate's own entries may assign, when they are called back.
    pub assigned_by_callbacks: OrderedSet<Symbol>,
    /// What its code and its claims speak of, and is assigned out of its sight.
    pub assigned_unseen: OrderedSet<Symbol>,
}

impl Unseen {
    pub fn of<'p>(
        graph: &CallGraph<'p>,
        view: &View<'p>,
        contract: &Contract<'p>,
        footprint: &OrderedSet<Symbol>,
        code: &'p str,
    ) -> Self {
        let mut unseen = Self::default();
        for code in graph.reached_from_code([code]) {
            let assigned = graph.assigned(code).iter();
            if view.sees_code(code) {
                unseen.assigned_by_callbacks.extend(assigned.cloned());
            } else {
                // The debts are the isolate's own invariants, so the footprint has every symbol that could disturb one.
                unseen.assigned_unseen.extend(assigned.filter(|symbol| footprint.contains(*symbol)).cloned());
            }
            for &(_, callee) in graph.calls(code) {
                unseen.debts.extend(contract.debts.get(&(code, callee)).into_iter().flatten());
            }
        }
        unseen
    }
}

/// Refuses an isolate if, in some step, code that it does not see changes one of the `visible` symbols. The rule needs
/// that only of its invariants, but for the rest a refusal says more than a counterexample would, and Ivy refuses too.
///
/// `calls` are those that the isolate's entries make.
pub(crate) fn interference<'p>(
    graph: &CallGraph<'p>,
    view: &View<'p>,
    contract: &Contract<'p>,
    calls: &[(Span, &'p str)],
    visible: &OrderedSet<Symbol>,
) -> Vec<Diagnostic> {
    let assigners = visible.iter().flat_map(|symbol| graph.assigners(symbol).iter().map(move |code| (*code, symbol)));
    let mut suspects = assigners.filter(|(code, _)| !view.sees_code(code)).unique_by(|(code, _)| *code).collect_vec();
    suspects.retain(|(code, _)| !graph.initialisers.contains(code));
    // A call inside another comes later, and is the better place to blame.
    let calls = calls.iter().rev().map(|(span, action)| (span, *action));
    let exports = graph.exports.iter().map(|(action, (_, span))| (*span, *action));
    let entries = contract.entries.keys().map(|action| (&view.program.actions[*action].span, *action));
    let mut errors = Vec::new();
    for (span, action) in calls.chain(exports).chain(entries).unique_by(|(_, action)| *action) {
        if suspects.is_empty() {
            break;
        }
        let reached = graph.reached_from_action(action);
        let culprits = suspects.extract_if(.., |(code, _)| reached.contains(code)).collect_vec();
        if let Some((code, symbol)) = culprits.first() {
            let mut running = graph.actions_running(code).iter();
            let culprit = running.find(|name| !view.program.actions[**name].is_monitor).unwrap_or(&action);
            let isolate = &view.isolate.name;
            let symbol = symbol.user_name();
            let message = format!("`{culprit}` changes `{symbol}` in code that the isolate `{isolate}` does not see");
            let cause = format!("`{culprit}` changes `{symbol}` unseen");
            errors
                .push(Diagnostic::error(span, message).caused_by(cause).help("add that code to the isolate's `with`"));
        }
    }
    errors
}
