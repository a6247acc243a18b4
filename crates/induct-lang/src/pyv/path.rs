//! The cases of a transition, by which a counterexample tells which of its lines the step went through.

use induct_logic::{Span, Symbol, Term, Waypoint};

use super::formulas::Globals;
use crate::syntax::expr::{Expr, ExprKind};

/// A generated transition may have thousands, and each is elaborated again.
const MAX_WAYPOINTS: usize = 64;

/// One for each disjunct and each branch that is under no quantifier. They only explain, and bear on no verdict.
pub(super) fn waypoints(globals: &mut Globals, body: &Expr, params: &[Symbol]) -> Vec<Waypoint> {
    // The names in the body are resolved already.
    let resolutions = std::mem::take(&mut globals.resolutions);
    let mut cases = Cases { globals, params, found: Vec::new() };
    cases.within(body, &Term::bool(true), 0);
    let found = cases.found;
    globals.resolutions = resolutions;
    found
}

struct Cases<'c, 'd> {
    globals: &'c mut Globals<'d>,
    params: &'c [Symbol],
    found: Vec<Waypoint>,
}

impl Cases<'_, '_> {
    fn within(&mut self, formula: &Expr, reached: &Term, depth: usize) {
        match &formula.kind {
            ExprKind::Junction(true, parts) => parts.iter().for_each(|part| self.within(part, reached, depth)),
            ExprKind::Junction(false, parts) => {
                for (part, number) in parts.iter().zip(1..) {
                    let label = format!("case {number} of {} holds", parts.len());
                    self.enter(&part.span, label, part, part, reached, depth);
                }
            }
            ExprKind::Infix("->", parts) => {
                let [condition, then] = &**parts;
                self.enter(&condition.span, "the branch is taken".to_owned(), condition, then, reached, depth);
            }
            ExprKind::Ite(parts) => {
                let [condition, then, otherwise] = &**parts;
                let denial = Expr { span: condition.span.clone(), kind: ExprKind::Not(Box::new(condition.clone())) };
                self.enter(&condition.span, "the branch is taken".to_owned(), condition, then, reached, depth);
                self.enter(&condition.span, "the branch is not taken".to_owned(), &denial, otherwise, reached, depth);
            }
            _ => {}
        }
    }

    fn enter(&mut self, span: &Span, label: String, condition: &Expr, body: &Expr, outer: &Term, depth: usize) {
        if self.found.len() >= MAX_WAYPOINTS {
            return;
        }
        // Away from the rest of the body, the sort of a variable may be unknown.
        let Ok(meaning) = self.globals.meaning(&[], condition, 2, self.params) else { return };
        let reached = Term::and([outer.clone(), meaning.body]);
        self.found.push(Waypoint { span: span.clone(), label, values: Vec::new(), depth, reached: reached.clone() });
        self.within(body, &reached, depth + 1);
    }
}
