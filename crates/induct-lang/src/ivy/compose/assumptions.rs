//! What is assumed of every state must not be something that the program itself can make false.

use induct_logic::{Diagnostic, Op, OrderedSet, Sort, Span, Symbol, Term};

use super::rule::Composition;
use crate::ivy::parse::syntax::{Check, Role};
use crate::ivy::program::{Meaning, Program, Step, visit};

/// Returns the errors. What the user has chosen to trust is only warned of.
pub(crate) fn unsafe_assumptions(composition: &Composition, warnings: &mut Vec<Diagnostic>) -> Vec<Diagnostic> {
    let program = composition.graph.program;
    let mut errors = mutable_axioms(program);
    errors.extend(axioms_about_witnesses(program));
    errors.extend(bounds_on_sockets(composition));
    for view in composition.views.iter().filter(|view| view.isolate.trusted) {
        for position in view.claims(Role::Property).filter(|position| view.proves(*position)) {
            let property = &program.claims[position];
            let Some((symbol, place)) = assigned_by_user(composition, property.formula.symbols()) else { continue };
            let message = format!("this assigns `{}`, of which a trusted property speaks", symbol.user_name());
            if property.span.is_built_in() {
                errors.push(Diagnostic::error(place, message).note(&property.span, "the property"));
            } else {
                let warning = Diagnostic::warning(place, message).note(&property.span, "the property");
                warnings.push(warning.help("a property is assumed in every state; make it an invariant"));
            }
        }
    }
    errors
}

/// One of `symbols`, or of those that define them, and the user's code that assigns it.
fn assigned_by_user<'p>(composition: &Composition<'p>, symbols: OrderedSet<Symbol>) -> Option<(Symbol, &'p Span)> {
    let graph = composition.graph;
    graph.program.support(symbols).into_iter().find_map(|symbol| {
        let mut places = graph.assigners(&symbol).iter().map(|code| &graph.program.actions[*code].span);
        Some((symbol.clone(), places.find(|place| !place.is_built_in())?))
    })
}

/// The place and the symbols of each axiom schema, and of each plain claim that has one of these `roles`.
fn axioms<'p>(program: &'p Program, roles: &'p [Role]) -> impl Iterator<Item = (&'p Span, OrderedSet<Symbol>)> {
    let plain = program.claims.iter().filter(|claim| roles.contains(&claim.role));
    let plain = plain.map(|axiom| (&axiom.span, axiom.formula.symbols()));
    plain.chain(program.axiom_schemata.iter().map(|schema| (&schema.span, schema.mentioned())))
}

/// What is assumed at some moment: by `init`, by `assume`, and as a precondition of an initialiser or an export.
fn conditions<'p>(composition: &Composition<'p>) -> Vec<(&'p Span, &'p Term)> {
    let graph = composition.graph;
    let initial = graph.program.claims.iter().filter(|claim| claim.role == Role::Init);
    let mut conditions: Vec<_> = initial.map(|claim| (&claim.span, &claim.formula)).collect();
    let is_old = graph.program.version.at_most(6);
    for (code, procedure) in &graph.program.actions {
        let is_entered = graph.initialisers.contains(&code.as_str())
            || graph.actions_running(code).iter().any(|action| graph.exports.contains_key(action));
        visit(&procedure.body, &mut |step| match step {
            Step::Assume(span, formula) => conditions.push((span, formula)),
            Step::Assert(it) if is_entered && (it.check == Check::Require || is_old) => {
                conditions.push((&it.span, &it.formula))
            }
            _ => {}
        });
    }
    conditions
}

/// From 1.7 Ivy refuses an axiom about what an action assigns, since it would silently forbid steps. A schema forbids
/// none in any version, and so would just be false.
fn mutable_axioms(program: &Program) -> Vec<Diagnostic> {
    let assigned = program.assigned_anywhere();
    let error = |(span, symbols)| {
        let symbol = program.support(symbols).into_iter().find(|symbol| assigned.contains(symbol))?;
        let message = format!("this axiom constrains mutable state: an action assigns `{}`", symbol.user_name());
        Some(Diagnostic::error(span, message).help("make it an invariant, so that it is proved"))
    };
    axioms(program, if program.version.at_least(7) { &[Role::Axiom] } else { &[] }).filter_map(error).collect()
}

/// The witness of a property is chosen to fit that property. An axiom could ask for another value.
fn axioms_about_witnesses(program: &Program) -> Vec<Diagnostic> {
    let is_proved = |owner: &str| program.claims.iter().any(|claim| claim.owner == owner && claim.role != Role::Axiom);
    let witnesses = program.definitions.iter().filter(|it| matches!(it.meaning, Meaning::Witness(_)));
    let witnesses: OrderedSet<&Symbol> = witnesses.filter(|it| is_proved(&it.owner)).map(|it| &it.symbol).collect();
    if witnesses.is_empty() {
        return Vec::new();
    }
    let error = |(span, symbols)| {
        let witness = program.support(symbols).into_iter().find(|symbol| witnesses.contains(symbol))?;
        let message = format!("`{}` is chosen by a property, so an axiom cannot speak of it", witness.user_name());
        Some(Diagnostic::error(span, message).help("add this to the property that names it"))
    };
    axioms(program, &[Role::Axiom, Role::TemporalAxiom, Role::Init]).filter_map(error).collect()
}

/// Unless its sort of sockets is interpreted, the library promises that they never run out. Only a claim about all
/// sockets could deny that.
fn bounds_on_sockets(composition: &Composition) -> Vec<Diagnostic> {
    let program = composition.graph.program;
    let kept = program.symbols.iter().filter(|(name, _)| program.is_declared_by_library(name));
    let freedom = kept.filter(|(name, _)| name.ends_with(".spec._is_free"));
    let mut endless: Vec<&Sort> = freedom.filter_map(|(_, symbol)| symbol.domain().last()).collect();
    endless.retain(|sort| !program.interpretations.iter().any(|known| known.sort == **sort));
    if endless.is_empty() {
        return Vec::new();
    }
    let is_socket = |term: &Term| term.as_var().is_some_and(|var| endless.contains(&var.sort()));
    let equates_socket = |term: &Term| *term.op() == Op::Eq && term.args().iter().any(is_socket);
    let has_part = |formula: &Term, test: &dyn Fn(&Term) -> bool| {
        let support = program.support(formula.symbols());
        let meanings = program.definitions.iter().filter(|defined| support.contains(&defined.symbol));
        formula.any(&test) || meanings.into_iter().any(|defined| defined.meaning.term().any(&test))
    };
    let mut assumed: Vec<(&Span, &Term)> = Vec::new();
    let axioms = program.claims.iter().filter(|it| matches!(it.role, Role::Axiom | Role::TemporalAxiom));
    assumed.extend(axioms.map(|it| (&it.span, &it.formula)));
    assumed.extend(program.axiom_schemata.iter().map(|schema| (&schema.span, &schema.conclusion)));
    for view in composition.views.iter().filter(|view| view.isolate.trusted) {
        let properties = view.claims(Role::Property).filter(|position| view.proves(*position));
        assumed.extend(properties.map(|position| &program.claims[position]).map(|it| (&it.span, &it.formula)));
    }
    assumed.retain(|(_, formula)| has_part(formula, &is_socket));
    // It is usual to say what holds of all sockets at some moment. Without an equation, that cannot bound their number.
    assumed.extend(conditions(composition).into_iter().filter(|(_, formula)| has_part(formula, &equates_socket)));
    let mut errors = Vec::new();
    for (span, _) in assumed {
        if !span.is_built_in() {
            let error =
                Diagnostic::error(span, "the library trusts its sockets never to run out, and this could deny it");
            errors.push(error.help("to have finitely many, `interpret` their sort as a range"));
        }
    }
    errors
}
