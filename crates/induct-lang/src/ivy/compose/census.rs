//! Accounts for every claim in the text: it is an obligation, or trusted, or left out, or else the file is refused.
//!
//! The claims are counted in the syntax tree, and looked for in the finished systems. So one that any stage in between
//! loses is missed here, whatever the cause.

use induct_logic::{Diagnostic, Span, System};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::coverage::Coverage;
use super::isolate::View;
use super::ledger::{Ledger, Place, place};
use super::rule::Composition;
use crate::ivy::parse::syntax::{Check, Definiens, Definition, Kind, Position, Role, Statement, StatementKind};
use crate::ivy::program::Program;
use crate::ivy::resolve::expand::Item;
use crate::ivy::version::Version;
use crate::{Remark, Spec};

/// A claim as it stands in the text.
pub(crate) struct Written {
    /// Its own full name, or that of the code in which it stands.
    holder: String,
    span: Span,
    /// For a claim of the library, the instance in the user's own file from which it came.
    origin: Option<Span>,
    /// None for an invariant or a property.
    check: Option<Check>,
}

impl Written {
    fn is_in(&self, ledger: &Ledger) -> bool {
        ledger.has(&self.holder, &self.span)
    }
}

pub(crate) fn count(items: &[Item], version: Version) -> Vec<Written> {
    let mut claims = Vec::new();
    for item in items {
        let mut add = |span: &Span, check| {
            claims.push(Written { holder: item.name.clone(), span: span.clone(), origin: item.origin.clone(), check });
        };
        match &item.declaration.kind {
            Kind::Claim(claim) if !matches!(claim.role, Role::Axiom | Role::TemporalAxiom | Role::Init) => {
                add(&item.declaration.span, None)
            }
            Kind::Definition(definition) if version.at_least(6) && is_claim_about_order(definition) => {
                add(&item.declaration.span, None)
            }
            Kind::Action(_, routine) | Kind::Monitor(_, _, routine) => {
                visit_assertions(&routine.body, &mut |span, check| add(span, Some(check)));
            }
            _ => {}
        }
    }
    claims
}

fn is_claim_about_order(definition: &Definition) -> bool {
    ["<=", ">="].contains(&definition.head.name.text.as_str()) && matches!(definition.body, Definiens::Term(_))
}

fn visit_assertions(statement: &Statement, see: &mut impl FnMut(&Span, Check)) {
    match &statement.kind {
        StatementKind::Assert { check, .. } => see(&statement.span, *check),
        StatementKind::Block(statements) => {
            for statement in statements {
                visit_assertions(statement, see);
            }
        }
        StatementKind::If(_, then, otherwise) => {
            for branch in [then].into_iter().chain(otherwise) {
                visit_assertions(branch, see);
            }
        }
        StatementKind::While { invariants, decreases, body, .. } => {
            if let Some(rank) = decreases {
                see(&rank.span, Check::Loop);
            }
            for statement in invariants.iter().chain([&**body]) {
                visit_assertions(statement, see);
            }
        }
        _ => {}
    }
}

/// A macro's assertions stand in the code that expands it, which the syntax tree does not show.
fn from_macros(program: &Program, counted: &[Written]) -> Vec<Written> {
    let counted: FxHashSet<Place> = counted.iter().map(|claim| place(&claim.span)).collect();
    let mut claims = Vec::new();
    for (holder, procedure) in &program.actions {
        for (check, span) in procedure.checks().into_iter().filter(|(_, span)| !counted.contains(&place(span))) {
            claims.push(Written { holder: holder.clone(), span: span.clone(), origin: None, check: Some(check) });
        }
    }
    claims
}

/// Where the claims that `system` proves stand.
fn places_proved(system: &System) -> impl Iterator<Item = Place> {
    let properties = system.properties().filter(|property| !property.goals().is_empty());
    let assertions = system.actions.iter().chain([&system.init]).flat_map(|action| &action.assertions);
    let spans = properties.map(|property| &property.fact.span).chain(assertions.map(|assertion| &assertion.span));
    spans.chain(&system.reduces).map(place)
}

/// Lists in `spec.trusted` the claims that the user may not know to be unproved, and returns an error for each claim
/// that is lost. `posed` is what the lowering says that it has made obligations of.
pub(crate) fn account(
    claims: &[Written],
    composition: &Composition,
    posed: &Ledger,
    coverage: &Coverage,
    spec: &mut Spec,
) -> Vec<Diagnostic> {
    let graph = composition.graph;
    let proved: FxHashSet<Place> = spec.systems.iter().flat_map(|system| places_proved(system)).collect();
    let listed: FxHashSet<Place> = spec.trusted.iter().chain(&spec.left_out).map(|it| place(&it.span)).collect();
    let vouched_by_user = vouched_for(composition, |view| !view.is_built_in());
    let vouched_by_library = vouched_for(composition, View::is_built_in);
    let mut trusted_by_library = coverage.trusted_by_library.iter().collect_vec();
    let live = graph.live_code();
    let mut errors = Vec::new();
    let mut unreached = Vec::new();
    let from_macros = from_macros(graph.program, claims);
    for claim in claims.iter().chain(&from_macros) {
        let is_obligation = claim.is_in(posed) && proved.contains(&place(&claim.span));
        if is_obligation || listed.contains(&place(&claim.span)) {
            continue;
        }
        match claim.check {
            Some(check) if !live.contains(claim.holder.as_str()) => {
                if !claim.span.is_built_in() && !is_precondition(composition, &claim.holder, check) {
                    unreached.push(claim);
                }
            }
            Some(_) if claim.is_in(&coverage.excused) => {}
            None if claim.is_in(&vouched_by_user) => {}
            None if claim.is_in(&vouched_by_library) => {
                // A module's claims are not trusted just because the user has put an instance of it inside another's.
                let came_with_it = |view: &View| view.is_built_in() && view.isolate.origin == claim.origin;
                if !claim.span.is_built_in() || !claim.is_in(&vouched_for(composition, came_with_it)) {
                    trusted_by_library.push(claim.origin.as_ref().unwrap_or(&claim.span));
                }
            }
            _ => errors.push(Diagnostic::error(&claim.span, "no isolate proves this")),
        }
    }
    for claim in unreached.into_iter().unique_by(|claim| place(&claim.span)) {
        let what = "an assertion that no export or initialiser reaches".to_owned();
        spec.trusted.push(Remark { span: claim.span.clone(), what });
    }
    for span in trusted_by_library.into_iter().unique_by(|span| place(span)) {
        let warning = Diagnostic::warning(span, "this is not proved: it is added to code that the library trusts");
        spec.warnings.push(warning.help("declare it in an isolate of your own"));
        let what = "a claim inside a trusted isolate of the library".to_owned();
        spec.trusted.push(Remark { span: span.clone(), what });
    }
    errors
}

/// The invariants and properties of the trusted isolates, each of which is listed as a whole.
fn vouched_for<'p>(composition: &Composition<'p>, is_wanted: impl Fn(&View<'p>) -> bool) -> Ledger {
    let mut vouched = Ledger::default();
    for view in composition.views.iter().filter(|view| view.isolate.trusted && is_wanted(view)) {
        for position in view.seen_claims.iter().filter(|position| view.proves(**position)) {
            let claim = &view.program.claims[*position];
            vouched.record(&claim.owner, &claim.span);
        }
    }
    vouched
}

/// A precondition claims nothing until there is a call.
fn is_precondition(composition: &Composition, code: &str, check: Check) -> bool {
    let graph = composition.graph;
    let mut pieces = graph.actions_running(code).iter().flat_map(|action| graph.pieces(action));
    let runs_before = pieces.any(|piece| piece.code == code && piece.position == Position::Before);
    check == Check::Require || (check == Check::Assert && runs_before)
}
