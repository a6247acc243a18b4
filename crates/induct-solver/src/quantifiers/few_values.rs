//! Writes out the quantifiers over small sorts of numbers, where the values make the formula simpler.
//!
//! A table such as `member(X, S) = X = 0 & S = 1 | ...` folds away once its arguments are numerals, and a quantifier
//! that is gone needs no witness. The result is equivalent, since every value of the sort is taken.

use induct_logic::{Op, Term, Var};

const MAX_VALUES: usize = 32;
/// The formula may grow by this factor and so many nodes more for each variable.
const GROWTH: usize = 2;
const ALLOWANCE: usize = 32;
const MAX_SIZE: usize = 20_000;

/// An equivalent formula.
pub fn with_few_values_listed(formula: &Term) -> Term {
    let has_one = |term: &Term| term.op().binds(0).iter().any(has_few_values);
    if formula.has_binder() && formula.any(&has_one) { listed(formula) } else { formula.clone() }
}

fn has_few_values(var: &Var) -> bool {
    var.sort().is_number() && var.sort().few_values().is_some_and(|values| values.count() <= MAX_VALUES)
}

fn listed(formula: &Term) -> Term {
    if !formula.has_binder() {
        return formula.clone();
    }
    let (Op::Forall(vars) | Op::Exists(vars), [body]) = (formula.op(), formula.args()) else {
        return formula.map_args(listed);
    };
    let is_universal = matches!(formula.op(), Op::Forall(_));
    let mut body = listed(body);
    let mut kept = Vec::new();
    for var in vars {
        match over_values(var, &body, is_universal) {
            Some(shorter) => body = shorter,
            None => kept.push(var.clone()),
        }
    }
    Term::quantified(is_universal, &kept, body)
}

fn over_values(var: &Var, body: &Term, is_universal: bool) -> Option<Term> {
    if !has_few_values(var) || body.size() > MAX_SIZE {
        return None;
    }
    let at = |value| body.substitute(&[(var.clone(), Term::literal(var.sort(), value))]);
    let all = Term::junction(is_universal, var.sort().few_values()?.map(at));
    (all.error().is_none() && all.size() <= GROWTH * body.size() + ALLOWANCE).then_some(all)
}

#[cfg(test)]
mod tests {
    use induct_logic::{Sort, SortKind, Symbol, SymbolKind};

    use super::*;

    #[test]
    fn every_value_is_taken_and_tables_fold() {
        let sort = Sort::new("digit", SortKind::Number { min: Some(1), max: Some(4), wraps: false });
        let vars = [Var::new("X", &sort)];
        let is = |value| Term::var(&vars[0]).equals(&Term::literal(&sort, value));
        let marked = Symbol::new("marked", SymbolKind::Rigid, vec![sort.clone()], Sort::BOOL);
        let ends = [1, 4].map(|value| Term::app(&marked, [Term::literal(&sort, value)]));
        let is_end = Term::or([is(1), is(4)]);
        let all = Term::forall(&vars, is_end.implies(&marked.of(&vars)));
        assert_eq!(with_few_values_listed(&all), Term::and(ends.clone()));
        let some = Term::exists(&vars, Term::and([is_end, marked.of(&vars)]));
        assert_eq!(with_few_values_listed(&some), Term::or(ends));
    }
}
