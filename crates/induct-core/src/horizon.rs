//! Breaks cycles of sorts by instantiating the quantifiers on them, after Feldman, Padon, Immerman, Sagiv and Shoham,
//! "Bounded Quantifier Instantiation for Checking Inductive Invariants" (TACAS 2017).

use induct_logic::{Op, Term, Var, tuples};
use itertools::Itertools;

const MAX_INSTANCES: usize = 400;

/// Consequences of Skolemised `formulas`, in which a function that could build terms without end is applied to constants
/// only. The solver decides those, so it does not wander. There are none if nothing would change.
pub(crate) fn within_horizon(formulas: &[Term]) -> Option<Vec<Term>> {
    let symbols = formulas.iter().flat_map(Term::symbols).unique();
    let constants = symbols.filter(|symbol| symbol.domain().is_empty()).map(|symbol| symbol.of(&[])).collect_vec();
    let bounded = formulas.iter().map(|formula| instantiated(formula, &constants)).collect_vec();
    (bounded != formulas).then_some(bounded)
}

fn feeds_its_own_sort(var: &Var, body: &Term) -> bool {
    var.sort().is_uninterpreted()
        && body.any(&|term| term.head().is_some() && term.sort() == var.sort() && term.free_vars().contains(var))
}

/// It goes under conjunctions, disjunctions and universal quantifiers only, where a weaker part makes a weaker whole.
fn instantiated(formula: &Term, constants: &[Term]) -> Term {
    match (formula.op(), formula.args()) {
        (Op::And | Op::Or, _) if formula.has_binder() => formula.map_args(|part| instantiated(part, constants)),
        (Op::Forall(vars), [body]) => {
            let (fed, others): (Vec<Var>, Vec<Var>) = vars.iter().cloned().partition(|it| feeds_its_own_sort(it, body));
            let choices =
                fed.iter().map(|var| constants.iter().filter(|it| it.sort() == var.sort()).cloned().collect());
            let instances = tuples(choices.collect()).take(MAX_INSTANCES).map(|values| body.instantiate(&fed, &values));
            Term::and(instances.map(|instance| Term::forall(&others, instantiated(&instance, constants))))
        }
        _ => formula.clone(),
    }
}
