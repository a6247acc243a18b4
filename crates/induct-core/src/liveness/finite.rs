//! Why a set over an infinite sort is finite: it begins with few members, and each step adds few.

use induct_logic::{Action, Symbol, SymbolKind, System, Term, Var};
use itertools::Itertools;

/// Says that each of `vars` whose sort may be infinite has one of the values that a step of `action` can name. Those are
/// the claim's `params`, and the values of the symbols that take arguments of finite sorts only, before the step, within
/// it and after it. So in each step finitely many tuples satisfy the formula.
pub(super) fn is_named(system: &System, action: &Action, params: &[Var], vars: &[Var]) -> Term {
    let locals = action.terms().flat_map(Term::symbols).filter(|symbol| symbol.kind() == SymbolKind::Local);
    let globals = system.symbols.iter().flat_map(|symbol| [symbol.at(0), symbol.at(1)]);
    let symbols = action.params.iter().cloned().chain(locals).chain(globals).unique();
    let symbols = symbols.filter(|symbol| symbol.domain().iter().all(|sort| sort.is_finite())).collect_vec();

    let mut all = Vec::new();
    for var in vars.iter().filter(|var| !var.sort().is_finite()) {
        let as_param = params.iter().filter(|param| param.sort() == var.sort());
        let as_param = as_param.map(|param| Term::var(var).equals(&Term::var(param)));
        let as_value = symbols.iter().filter(|symbol| symbol.sort() == var.sort());
        all.push(Term::or(as_param.chain(as_value.map(|symbol| is_value_of(var, symbol)))));
    }
    Term::and(all)
}

fn is_value_of(var: &Var, symbol: &Symbol) -> Term {
    // Their sorts are finite and that of `var` is not, so none of them is `var`.
    let args = symbol.placeholders();
    Term::exists(&args, Term::var(var).equals(&symbol.of(&args)))
}
