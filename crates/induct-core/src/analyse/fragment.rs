//! Warns of obligations that leave the decidable fragment.

use std::sync::Arc;

use induct_logic::{Cause, Diagnostic, Edge, SortGraph, Span, System, Var};
use itertools::Itertools;

use crate::pose::prepare::Problem;
use crate::{Deadline, Kind, Obligation};

/// One warning for each different cycle of sorts, at the first obligation that has it.
pub fn fragment_warnings(obligations: &[Obligation], deadline: &Deadline) -> Vec<Diagnostic> {
    let mut warnings: Vec<(Vec<String>, Diagnostic)> = Vec::new();
    // Closure and counting are outside it by their nature, so whoever uses them needs no telling.
    if obligations.iter().any(|obligation| problem_of(obligation).is_beyond_first_order()) {
        return Vec::new();
    }
    for group in obligations.chunk_by(|one, other| Arc::ptr_eq(&one.query.context, &other.query.context)) {
        let context = &group[0].query.context;
        let mut shared = SortGraph::default();
        context
            .hypotheses
            .iter()
            .for_each(|hypothesis| shared.add(&context.substituted(&hypothesis.formula), &hypothesis.span));
        let mut own = shared.clone();
        let mut added = Vec::new();
        // The alternations in a condition of liveness are mostly the rule's own, and no user could remove them.
        let is_users = |obligation: &&Obligation| !obligation.span.is_built_in() && obligation.kind != Kind::Liveness;
        for obligation in group.iter().filter(is_users).take_while(|_| !deadline.is_due()) {
            let goal = problem_of(obligation).goal;
            if goal.as_bool() == Some(true) {
                continue;
            }
            // The assertions of an action come in order, and each has all the hypotheses of those before it.
            if obligation.kind != Kind::Assertion {
                own = shared.clone();
                added.clear();
            }
            added.resize(obligation.query.extra.0.len(), 0);
            for ((list, length), added) in obligation.query.extra.0.iter().zip(&mut added) {
                for hypothesis in list.iter().take(*length).skip(*added) {
                    own.add(&context.substituted(&hypothesis.formula), &hypothesis.span);
                }
                *added = *length;
            }
            let mut graph = own.clone();
            graph.add(&goal.negated(), &obligation.span);
            let Some(cycle) = graph.cycle() else { continue };
            let sorts = cycle.iter().map(|edge| edge.from.to_string()).sorted().collect_vec();
            if warnings.iter().all(|(known, _)| *known != sorts) {
                warnings.push((sorts, warning(obligation, &cycle, &context.system)));
            }
        }
    }
    warnings.into_iter().map(|(_, warning)| warning).collect()
}

fn problem_of(obligation: &Obligation) -> Problem<'_> {
    obligation.query.near_problem().unwrap_or_else(|| obligation.query.problem())
}

fn warning(obligation: &Obligation, cycle: &[&Edge<Span>], system: &System) -> Diagnostic {
    let sorts = cycle.iter().chain(&cycle[..1]).map(|edge| &edge.from).join(" -> ");
    let message =
        format!("{} is outside the decidable fragment, because of the cycle {sorts}; trying anyway", obligation.name);
    let mut warning = Diagnostic::warning(&obligation.span, message);
    for Edge { from, to, cause, place } in cycle {
        let name = Var::user_name;
        let how = match cause {
            Cause::Function(symbol, var) => {
                format!("`{}` is applied to the universal `{}`", symbol.user_name(), name(var))
            }
            Cause::Alternation(universal, existential) => {
                format!("for all `{}` there exists `{}`", name(universal), name(existential))
            }
            Cause::Arithmetic(var) => format!("arithmetic on the universal `{}`", name(var)),
        };
        warning = warning.note(place, format!("{from} -> {to}: {how}"));
        if let Cause::Function(symbol, _) = cause
            && let Some(declared) = system.places.get(symbol.user_name())
        {
            warning = warning.note(declared, format!("`{}` is declared here", symbol.user_name()));
        }
    }
    warning
}
