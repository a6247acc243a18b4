//! Looks for the ways in which a proof can be true and empty.

use std::sync::Arc;
use std::time::Duration;

use induct_logic::{Diagnostic, Span, Symbol, System, Term};

use crate::extensions::Abstraction;
use crate::finite::{self, Found};
use crate::obligation::{conjectures, lemmas};
use crate::smt::{Instantiation, Outcome, Solver};
use crate::{Query, Scope, Stop, Unrolling, refute};

/// The audit only warns, so it gives each question a moment and keeps quiet if that is not enough.
const MOMENT: Duration = Duration::from_millis(150);

/// Warnings about axioms that cannot hold or that constrain the state, and about steps that cannot happen.
pub fn audit(system: &Arc<System>, scope: &Scope, stop: &Stop) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for axiom in &system.axioms {
        let support = system.support([&axiom.formula]);
        let is_changed = |symbol: &&Symbol| system.actions.iter().any(|action| action.modifies.contains(*symbol));
        // A derived symbol whose rule is not an equation is named after that rule, and is meant to follow the state.
        let is_rule = support.iter().any(|symbol| symbol.user_name() == axiom.name);
        if let Some(symbol) = support.iter().find(is_changed).filter(|_| !is_rule) {
            let warning = Diagnostic::warning(
                &axiom.span,
                format!("this axiom constrains mutable state: `{}`", symbol.user_name()),
            );
            warnings.push(
                warning.help("steps that would break it are silently ruled out; an invariant would be proved instead"),
            );
        }
    }
    let is_impossible =
        |unrolling: Unrolling| is_impossible(&Query::new(&unrolling.finish(), Term::bool(false)), scope, stop);
    let assuming_invariants = || {
        let mut unrolling = Unrolling::from_any_state(system);
        lemmas(system)
            .chain(conjectures(system, ..))
            .for_each(|property| unrolling.assume("", &property.fact.span, &property.fact.formula));
        unrolling
    };
    let within = if scope.is_empty() { "" } else { " within this scope" };
    let empty =
        |span: &Span, what: &str| Diagnostic::warning(span, format!("{what}{within}, so every proof here is vacuous"));
    if is_impossible(Unrolling::from_init(system)) {
        warnings.push(match system.axioms.first().filter(|_| is_impossible(Unrolling::from_any_state(system))) {
            Some(axiom) => empty(&axiom.span, "the axioms are unsatisfiable"),
            None => empty(&system.init.span, "the initial condition is unsatisfiable"),
        });
        return warnings;
    }
    for action in &system.actions {
        let mut unrolling = assuming_invariants();
        unrolling.step(action);
        if is_impossible(unrolling) {
            warnings.push(Diagnostic::warning(
                &action.span,
                format!("`{}` can never fire under the invariant{within}", action.name),
            ));
        }
    }
    warnings
}

fn is_impossible(query: &Query, scope: &Scope, stop: &Stop) -> bool {
    if stop.is_due()
        || matches!(
            finite::search(query, scope, 0..=crate::refute::LIKELY_EXTRA_ELEMENTS, false, &stop.within(MOMENT)),
            Found::Structure(..)
        )
    {
        return false;
    }
    let mut solver = Solver::new(Instantiation::Both, 0);
    let scoped =
        query.context.system.sorts.iter().filter_map(|sort| Some(refute::at_most(*scope.get(sort.name())?, sort)));
    Abstraction::of(query.context.formulas().into_iter().chain(scoped), scope)
        .iter()
        .for_each(|formula| solver.assert(formula));
    solver.check(&stop.within(MOMENT)) == Outcome::Unsat
}
