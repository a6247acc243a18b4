//! Scenarios: Petri nets whose transitions are monitors. They are read as the variables and monitors that they stand for.
//!
//! Before an action, one of its transitions must be enabled, and fires. After it, each fires in turn if it is enabled.

use induct_logic::{Diagnostic, Span};
use itertools::Itertools;

use super::declarations::signature;
use super::expressions::Parser;
use super::statements;
use super::syntax::{Condition, Head, Kind, Position, Routine, Statement, StatementKind, SymbolRole};
use crate::Checked;
use crate::syntax::expr::{Binder, Expr, ExprKind};
use crate::syntax::name::Name;

struct Transition {
    from: Vec<Name>,
    to: Vec<Name>,
    position: Position,
    action: Name,
    routine: Routine,
}

/// What follows the word `scenario`.
pub(super) fn scenario(parser: &mut Parser) -> Checked<Vec<Kind>> {
    let span = parser.span();
    parser.expect("{")?;
    let marked = parser.introduced_by("->", places)?;
    parser.expect(";")?;
    let mut transitions = Vec::new();
    while !parser.eat("}") {
        transitions.push(transition(parser)?);
    }
    let mentioned = marked.iter().chain(transitions.iter().flat_map(|it| it.from.iter().chain(&it.to)));
    let mut kinds = Vec::new();
    kinds.extend(transitions.iter().any(|it| it.position == Position::Before).then_some(Kind::Scenario));
    let mut initial = Vec::new();
    for place in mentioned.unique_by(|place| &place.text) {
        let head = Head { name: place.clone(), params: Vec::new(), sort: Some(Name::new("bool", &place.span)) };
        kinds.push(Kind::Symbol(head, SymbolRole::Plain));
        initial.push(mark(place, marked.iter().any(|it| it.text == place.text)));
    }
    let body = Statement { span: span.clone(), kind: StatementKind::Block(initial) };
    let routine = Routine { params: Vec::new(), receiver: 0, returns: Vec::new(), body, has_body: true };
    kinds.push(Kind::Monitor(Position::After, Name::new("init", &span), routine));
    while let Some(first) = transitions.first() {
        let key = (first.position, first.action.text.clone());
        let group = transitions.extract_if(.., |it| it.position == key.0 && it.action.text == key.1).collect();
        kinds.push(monitor(group, &span)?);
    }
    Ok(kinds)
}

fn places(parser: &mut Parser) -> Checked<Vec<Name>> {
    parser.commas(Parser::word)
}

fn transition(parser: &mut Parser) -> Checked<Transition> {
    let from = places(parser)?;
    let to = parser.after("->", places)?.unwrap_or_default();
    parser.expect(":")?;
    let position =
        if parser.eat("before") { Position::Before } else { parser.expect("after").map(|()| Position::After)? };
    let action = parser.path()?;
    let signature = signature(parser)?;
    let routine = Routine { body: statements::block(parser)?, has_body: true, ..signature };
    Ok(Transition { from, to, position, action, routine })
}

fn token_in(place: &Name) -> Expr {
    Expr { span: place.span.clone(), kind: ExprKind::Apply(place.clone(), Vec::new()) }
}

fn mark(place: &Name, has_token: bool) -> Statement {
    let value = Expr { span: place.span.clone(), kind: ExprKind::Bool(has_token) };
    Statement { span: place.span.clone(), kind: StatementKind::Assign(token_in(place), Some(value)) }
}

fn formals(routine: &Routine) -> [Vec<(&str, Option<&str>)>; 2] {
    fn texts(formal: &Binder) -> (&str, Option<&str>) {
        (&formal.name.text, formal.sort.as_ref().map(|sort| sort.text.as_str()))
    }
    [&routine.params, &routine.returns].map(|formals| formals.iter().map(texts).collect())
}

/// The one monitor that stands for all the transitions at one position of one action. There is at least one.
fn monitor(mut group: Vec<Transition>, span: &Span) -> Checked<Kind> {
    let statement = |kind| Statement { span: span.clone(), kind };
    if let Some(other) = group.iter().find(|other| formals(&other.routine) != formals(&group[0].routine)) {
        return Err(Diagnostic::unsupported(&other.action.span, "transitions of one action whose parameters differ"));
    }
    let mut firings = Vec::new();
    for Transition { from, to, position, action, routine } in &group {
        let enabled =
            Expr { span: action.span.clone(), kind: ExprKind::Junction(true, from.iter().map(token_in).collect()) };
        let moves = from.iter().map(|place| mark(place, false)).chain(to.iter().map(|place| mark(place, true)));
        let fire = statement(StatementKind::Block(moves.chain([routine.body.clone()]).collect()));
        firings.push(statement(if *position == Position::Before {
            StatementKind::Block(vec![
                Statement { span: action.span.clone(), kind: StatementKind::Assume(enabled) },
                fire,
            ])
        } else {
            StatementKind::If(Condition::Formula(enabled), fire.into(), None)
        }));
    }
    let Transition { position, action, routine, .. } = group.swap_remove(0);
    let body =
        if position == Position::Before { one_of(firings, span) } else { statement(StatementKind::Block(firings)) };
    Ok(Kind::Monitor(position, action, Routine { body, ..routine }))
}

/// A balanced choice, so that a long list does not nest deeply.
fn one_of(mut statements: Vec<Statement>, span: &Span) -> Statement {
    if statements.len() < 2 {
        return Statement { span: span.clone(), kind: StatementKind::Block(statements) };
    }
    let second = one_of(statements.split_off(statements.len() / 2), span);
    let first = one_of(statements, span);
    Statement { span: span.clone(), kind: StatementKind::If(Condition::Any, first.into(), Some(second.into())) }
}
