//! Schemata with a `fresh` symbol, such as: if `exists X. p(X)`, then `p(n)` for a fresh `n`.
//!
//! Such a schema says that some meaning of `n` will do. To cite it with `n = f(X)` chooses that meaning for the
//! program's `f`, as a Skolem function. This rules out no model of the rest if `f` takes every variable of the instance,
//! if nothing else says what `f` is, and if the instance speaks neither of `f` nor of anything that changes.

use induct_logic::{Diagnostic, OrderedSet, Span, Symbol, Term};
use itertools::Itertools;

use super::citations::Choice;
use super::matching::Instance;
use super::sequent::Sequent;
use crate::Checked;
use crate::ivy::parse::syntax::Role;
use crate::ivy::program::{Program, Schema};
use crate::syntax::name::Name;

pub(crate) fn choices_of(instance: &Instance, goal: &Sequent, name: &Name) -> Checked<Vec<Choice>> {
    let choice = |fresh: &Symbol| {
        choice(instance, fresh, goal, &name.span).ok_or_else(|| {
            let message = format!("`{}` is fresh, so it must be given as a function of the file", fresh.user_name());
            Diagnostic::error(&name.span, message).help("apply that function to just the variables of the instance")
        })
    };
    instance.schema.fresh.iter().map(choice).collect()
}

fn choice(instance: &Instance, fresh: &Symbol, goal: &Sequent, span: &Span) -> Option<Choice> {
    let schema = instance.schema;
    if !goal.sorts.is_empty() || schema.symbols.iter().any(|symbol| !instance.symbols.contains_key(symbol)) {
        return None;
    }
    let (params, value) = instance.symbols.get(fresh)?;
    let symbol = value.head().filter(|head| head.is_mutable() && !head.is_overloaded() && head.time() == 0)?;
    let is_variable = |arg: &Term| arg.as_var().is_some() || arg.head().is_some_and(|it| goal.symbols.contains(it));
    let args = value.args();
    let are_variables = args.iter().all(|arg| arg.args().is_empty() && is_variable(arg)) && args.iter().all_unique();
    if !are_variables || params.iter().any(|param| !value.free_vars().contains(param)) {
        return None;
    }
    let others = instance.symbols.iter().filter(|(symbol, _)| !schema.fresh.contains(symbol));
    let (global, own): (OrderedSet<Symbol>, OrderedSet<Symbol>) =
        others.flat_map(|(_, (_, body))| body.symbols()).partition(Symbol::is_mutable);
    let takes_all = own.iter().all(|variable| value.mentions(|used| used == variable));
    let depends_on = global.iter().map(|used| used.at(0)).chain(schema.schema().mentioned()).collect();
    takes_all.then(|| Choice { symbol: symbol.clone(), span: span.clone(), depends_on })
}

/// Refuses the choices that might contradict the rest of the program, or an earlier choice.
pub(crate) fn check_choices(program: &Program, axioms: &[Schema], choices: &[Choice]) -> Vec<Diagnostic> {
    if choices.is_empty() {
        return Vec::new();
    }
    let assigned = program.assigned_anywhere();
    let assumptions =
        program.claims.iter().filter(|claim| matches!(claim.role, Role::Axiom | Role::TemporalAxiom | Role::Init));
    let mut fixed = program.support(
        assumptions.flat_map(|claim| claim.symbols()).chain(axioms.iter().flat_map(Schema::mentioned)).collect(),
    );
    fixed.extend(program.definitions.iter().map(|defined| defined.symbol.clone()));
    fixed.extend(program.destructors.iter().chain(&assigned).cloned());
    let mut errors = Vec::new();
    for Choice { symbol, span, depends_on } in choices {
        let support = program.support(depends_on.clone());
        let name = symbol.user_name();
        if let Some(changing) = support.iter().find(|used| assigned.contains(*used)) {
            let message =
                format!("`{name}` cannot be chosen once and for all, since `{}` changes", changing.user_name());
            errors.push(Diagnostic::error(span, message).help("declare it with `named`"));
        }
        fixed.extend(support);
        let is_declared_by_library = program.is_declared_by_library(symbol.name());
        if !fixed.insert(symbol.clone()) || is_declared_by_library || program.is_interpreted_constant(symbol) {
            errors.push(Diagnostic::error(span, format!("`{name}` is not fresh: something else is said of it")));
        }
    }
    errors
}
