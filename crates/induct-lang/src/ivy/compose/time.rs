//! What an isolate may assume when it proves a temporal property, and why that proves it of the whole program.
//!
//! A run of the whole program is an infinite sequence of steps, each a call by the environment that returns, or nothing.
//! Cut out of it the isolate's outermost entries. Between them nothing changes that the property or its proof mentions, or
//! `interference` refuses the file. So, but for repeated states, the run is one of the isolate's own, in which callbacks
//! stand as leaps in time. The monitor's own steps can be put between the environment's calls.
//!
//! No assertion or invariant rests on a temporal claim. So all of them are true, and are assumed where `rule` allows it.
//! A temporal claim rests only on temporal axioms and on temporal properties that come before it in the one order of the
//! file's claims, so none rests on itself.

use induct_logic::{OrderedSet, Sort, Symbol};

use super::calls::CallGraph;
use super::isolate::View;
use crate::Remark;
use crate::ivy::parse::syntax::Role;
use crate::ivy::program::{Claimed, Program, Step, visit};

/// Whether `view` sees every change to `symbols` after the initialisers.
pub(crate) fn sees_all_changes(graph: &CallGraph, view: &View, symbols: OrderedSet<Symbol>) -> bool {
    let support = view.program.support(symbols);
    let mut assigners = support.iter().flat_map(|symbol| graph.assigners(symbol));
    assigners.all(|code| view.sees_code(code) || graph.initialisers.contains(code))
}

/// The temporal claims that the proof of the one at `position` has without citing them. One about state that changes out
/// of the isolate's sight need not hold of the isolate's own runs.
pub(crate) fn ambient_premises<'p>(graph: &CallGraph, view: &View<'p>, position: usize) -> Vec<&'p Claimed> {
    let earlier = view.claims(Role::TemporalProperty).filter(|other| *other < position);
    let mut premises = Vec::new();
    for other in view.claims(Role::TemporalAxiom).chain(earlier) {
        let claim = &view.program.claims[other];
        if view.is_ambient(claim) && sees_all_changes(graph, view, claim.formula.symbols()) {
            premises.push(claim);
        }
    }
    premises
}

/// The loops of the user's code that are not proved to end. A run that stays in one is no run of any temporal claim.
pub(crate) fn loops_taken_to_end(graph: &CallGraph) -> Vec<Remark> {
    let mut remarks: Vec<Remark> = Vec::new();
    for code in graph.live_code() {
        visit(&graph.program.actions[code].body, &mut |step| {
            let Step::While { test, decreases, .. } = step else { return };
            let ends = decreases.as_ref().is_some_and(|(_, rank)| is_number(graph.program, rank.sort()));
            if !ends && !test.span.is_built_in() && remarks.iter().all(|remark| remark.span != test.span) {
                let what = "that this loop ends, since temporal properties are about calls that return".to_owned();
                remarks.push(Remark { span: test.span.clone(), what });
            }
        });
    }
    remarks
}

fn is_number(program: &Program, sort: &Sort) -> bool {
    program.interpretations.iter().any(|known| known.sort == *sort && known.meaning.is_number())
}
