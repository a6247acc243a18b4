//! Hides the quantified parts that a goal has in common with its hypotheses.
//!
//! An invariant often repeats a long definition that the step leaves alone. A solver would open both copies and match
//! their witnesses one by one, where it is enough to know that they are the same. So each becomes a new relation on its
//! free variables. Every model of the formulas is still a model, once that relation is given the part's meaning.

use induct_logic::{Op, OrderedSet, Sort, Symbol, SymbolKind, Term, Var};
use itertools::Itertools;

/// Formulas that can all hold if these can, unless there is nothing to hide. The first is the denial of the goal.
pub fn with_common_parts_hidden(formulas: &[Term]) -> Option<Vec<Term>> {
    let (goal, hypotheses) = formulas.split_first()?;
    let mut of_goal = OrderedSet::default();
    goal.visit(&mut |part| of_goal.extend(pattern(part)));
    let sizes: OrderedSet<usize> = of_goal.iter().map(Term::size).collect();
    let mut common = OrderedSet::default();
    for hypothesis in hypotheses {
        hypothesis.visit(&mut |part| {
            if sizes.contains(&part.size()) {
                common.extend(pattern(part).filter(|pattern| of_goal.contains(pattern)));
            }
        });
    }
    let hider = Hider { common, sizes };
    (!hider.common.is_empty()).then(|| formulas.iter().map(|formula| hider.hidden(formula)).collect())
}

/// A quantified formula with its variables named by position, so that copies of it are equal.
fn pattern(part: &Term) -> Option<Term> {
    if !matches!(part.op(), Op::Forall(_) | Op::Exists(_)) {
        return None;
    }
    let free = part.free_vars();
    let numbered = free.iter().enumerate().map(|(index, var)| Var::new(format!("#free {index}"), var.sort()));
    let pattern = part.instantiate(free, &numbered.map(|var| Term::var(&var)).collect_vec()).canonical();
    // Terms that could not be built all look alike.
    pattern.error().is_none().then_some(pattern)
}

struct Hider {
    common: OrderedSet<Term>,
    /// No part of another size is among them.
    sizes: OrderedSet<usize>,
}

impl Hider {
    fn hidden(&self, formula: &Term) -> Term {
        if !formula.has_binder() {
            return formula.clone();
        }
        let pattern = if self.sizes.contains(&formula.size()) { pattern(formula) } else { None };
        let Some(number) = pattern.and_then(|pattern| self.common.get_index_of(&pattern)) else {
            return formula.map_args(|part| self.hidden(part));
        };
        let domain = formula.free_vars().iter().map(|var| var.sort().clone()).collect();
        Symbol::new(format!("#part {number}"), SymbolKind::Rigid, domain, Sort::BOOL).of(formula.free_vars())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copies_get_one_name_and_keep_their_arguments_apart() {
        let sort = Sort::uninterpreted("s");
        let edge = Symbol::new("edge", SymbolKind::Rigid, vec![sort.clone(); 2], Sort::BOOL);
        let [a, b, x, y] = ["A", "B", "X", "Y"].map(|name| Var::new(name, &sort));
        let path = |from: &Var, via: &Var, to: &Var| {
            let edges = [[from.clone(), via.clone()], [via.clone(), to.clone()]].map(|ends| edge.of(&ends));
            Term::exists(std::slice::from_ref(via), Term::and(edges))
        };
        let hidden = with_common_parts_hidden(&[path(&a, &x, &b), path(&b, &y, &a), path(&a, &y, &a)]).unwrap();
        assert!(!hidden[0].has_binder() && hidden[2].has_binder());
        assert_ne!(hidden[0], hidden[1]);
        assert_eq!(hidden[0].instantiate(&[a.clone(), b.clone()], &[Term::var(&b), Term::var(&a)]), hidden[1]);
        assert!(with_common_parts_hidden(&[path(&a, &x, &b), path(&a, &y, &a)]).is_none());
    }
}
