//! Tokens to mypyvy declarations.

use induct_logic::{Diagnostic, Span, Strength};

use super::grammar::{Parser, Pyv};
use super::syntax::{
    Call, Claim, Declaration, DeclarationKind, Definition, Fair, Line, Liveness, Order, Role, Step, Trace,
};
use super::theories::Theories;
use crate::Checked;
use crate::syntax::expr::Expr;
use crate::syntax::lexer::{Kind, Token};
use crate::syntax::name::Name;
use crate::typing::elaborate::is_numeral;

pub(super) fn parse(tokens: Vec<Token>) -> Result<Vec<Declaration>, Vec<Diagnostic>> {
    parse_with(tokens, &mut Theories::default(), 0)
}

fn parse_with(
    tokens: Vec<Token>,
    theories: &mut Theories,
    nesting: usize,
) -> Result<Vec<Declaration>, Vec<Diagnostic>> {
    let mut parser = Parser::new(tokens, Pyv);
    parser.nesting = nesting;
    let declarations = parser.declarations(false, |parser, parsed| {
        let start = parser.span();
        if parser.eat_word("theory") {
            theories.define(parser)?;
        } else if parser.eat_word("include") {
            let name = parser.word()?;
            let args = parser.parenthesised(Parser::word)?;
            let tokens = theories.expand(&name, &args, &parser.since(&start))?;
            parsed.extend(parse_with(tokens, theories, parser.nesting).map_err(|mut errors| errors.remove(0))?);
        } else {
            let kind = declaration(parser)?;
            parsed.push(Declaration { span: parser.since(&start), kind });
        }
        Ok(())
    });
    if parser.errors.is_empty() { Ok(declarations) } else { Err(parser.errors) }
}

fn declaration(parser: &mut Parser) -> Checked<DeclarationKind> {
    let start = parser.span();
    let states = ["zerostate", "onestate", "twostate"].iter().position(|word| parser.eat(word));
    let roles =
        [("axiom", Role::Axiom), ("init", Role::Init), ("invariant", Role::Invariant), ("safety", Role::Safety)];
    if parser.eat("theorem") {
        if parser.at("unsat") && states.is_none() {
            return trace(parser, true);
        }
        claim(parser, Role::Theorem { states: states.unwrap_or(1) as u32 })
    } else if parser.eat("definition") {
        definition(parser, states.unwrap_or(1) as u32, false)
    } else if states.is_some() {
        Err(parser.expected("`definition` or `theorem`"))
    } else if parser.eat("transition") {
        definition(parser, 2, true)
    } else if let Some((_, role)) = roles.iter().find(|(word, _)| parser.eat(word)) {
        claim(parser, *role)
    } else if parser.eat_word("sketch") {
        parser.expect("invariant").and_then(|()| claim(parser, Role::Invariant))
    } else if parser.eat("sort") {
        sort(parser)
    } else if parser.at("mutable") || parser.at("immutable") || parser.at("derived") {
        symbol(parser)
    } else if parser.at("sat") || parser.at("unsat") {
        trace(parser, false)
    } else if parser.eat_word("layer") {
        new_name(parser).map(DeclarationKind::Layer)
    } else if parser.eat_word("fair") {
        fair(parser, Strength::Weak)
    } else if parser.eat_word("weakly") {
        expect_word(parser, "fair").and_then(|()| fair(parser, Strength::Weak))
    } else if parser.eat_word("strongly") {
        expect_word(parser, "fair").and_then(|()| fair(parser, Strength::Strong))
    } else if parser.eat_word("liveness") {
        liveness(parser, &start)
    } else if parser.eat_word("fbii") {
        parser.braced_tokens().map(|_| DeclarationKind::Fbii)
    } else if parser.eat_word("automaton") {
        parser.braced_tokens()?;
        Err(Diagnostic::unsupported(&start, "phase automata"))
    } else {
        Err(parser.expected("a declaration"))
    }
}

/// Refuses a name that would change the meaning of a numeral.
pub(super) fn check_name(name: &Name) -> Checked<()> {
    if is_numeral(&name.text) { Err(Diagnostic::error(&name.span, "a name cannot begin with a digit")) } else { Ok(()) }
}

fn new_name(parser: &mut Parser) -> Checked<Name> {
    let name = parser.word()?;
    check_name(&name).map(|()| name)
}

fn annotations(parser: &mut Parser) -> Checked<Vec<String>> {
    let mut names = Vec::new();
    while parser.peek().kind == Kind::Annotation {
        names.push(parser.advance().text);
        parser.parenthesised(Parser::word)?;
    }
    Ok(names)
}

fn sort(parser: &mut Parser) -> Checked<DeclarationKind> {
    let name = new_name(parser)?;
    let values = parser.after("=", |parser| {
        let values = parser.expect("{").and_then(|()| parser.commas(new_name))?;
        parser.expect("}").map(|()| values)
    })?;
    let finite = annotations(parser)?.iter().any(|annotation| annotation == "@finite");
    Ok(DeclarationKind::Sort { name, finite, values: values.unwrap_or_default() })
}

fn symbol(parser: &mut Parser) -> Checked<DeclarationKind> {
    let keyword = parser.advance().text;
    let is_relation = parser.eat("relation");
    if !is_relation && (keyword == "derived" || !(parser.eat("function") || parser.eat("constant"))) {
        return Err(parser.expected(if keyword == "derived" {
            "`relation`"
        } else {
            "`relation`, `function` or `constant`"
        }));
    }
    let name = new_name(parser)?;
    let domain = parser.parenthesised(Parser::word)?;
    let sort = if is_relation { None } else { Some(parser.introduced_by(":", Parser::word)?) };
    annotations(parser)?;
    let derived = if keyword == "derived" { Some(parser.introduced_by(":", Parser::expr)?) } else { None };
    Ok(DeclarationKind::Symbol { name, mutable: keyword != "immutable", domain, sort, derived })
}

fn label(parser: &mut Parser) -> Checked<Option<Name>> {
    parser.after("[", |parser| {
        let span = parser.span();
        let name = if parser.eat("safety") { Name::new("safety", &span) } else { new_name(parser)? };
        parser.expect("]").map(|()| name)
    })
}

fn uses(parser: &mut Parser) -> Checked<Vec<Name>> {
    if parser.eat_word("using") { parser.commas(Parser::word) } else { Ok(Vec::new()) }
}

fn claim(parser: &mut Parser, role: Role) -> Checked<DeclarationKind> {
    let label = label(parser)?;
    let formula = parser.expr()?;
    let uses = if matches!(role, Role::Axiom | Role::Init) { Vec::new() } else { uses(parser)? };
    Ok(DeclarationKind::Claim(Claim { role, label, formula, uses }))
}

fn definition(parser: &mut Parser, states: u32, is_transition: bool) -> Checked<DeclarationKind> {
    let name = new_name(parser)?;
    let params = parser.parenthesised(Parser::binder)?;
    let modifies = parser.after("modifies", |parser| parser.commas(Parser::word))?.unwrap_or_default();
    match modifies.first() {
        Some(first) if states < 2 => return Err(Diagnostic::error(&first.span, "only two states can differ")),
        None if !parser.eat("=") && !is_transition => return Err(parser.expected("`=`")),
        _ => {}
    }
    Ok(DeclarationKind::Definition(Definition { name, states, is_transition, params, modifies, body: parser.expr()? }))
}

fn trace(parser: &mut Parser, is_theorem: bool) -> Checked<DeclarationKind> {
    let sat = parser.advance().text == "sat";
    parser.expect("trace")?;
    let label = label(parser)?;
    let params = parser.parenthesised(Parser::binder)?;
    parser.expect("{")?;
    let mut steps = Vec::new();
    while !parser.eat("}") {
        let start = parser.span();
        steps.push(if parser.eat("assert") {
            if parser.eat("init") { Step::AssertInit(parser.since(&start)) } else { Step::Assert(parser.expr()?) }
        } else if parser.eat("any") {
            parser.expect("transition").map(|()| Step::Any)?
        } else {
            let mut calls = vec![call(parser)?];
            while parser.eat("|") {
                calls.push(call(parser)?);
            }
            Step::Fire(calls)
        });
    }
    let uses = uses(parser)?;
    // A query is answered without the proofs, so it would rest on claims that nothing has checked.
    if let Some(used) = uses.first().filter(|_| !is_theorem) {
        let error = Diagnostic::error(&used.span, "a trace query cannot use a claim");
        return Err(error.help("assert what it should assume, or make it a `theorem unsat trace`"));
    }
    Ok(DeclarationKind::Trace(Trace { label, sat, is_theorem, params, steps, uses }))
}

fn call(parser: &mut Parser) -> Checked<Call> {
    let name = parser.word().map_err(|_| parser.expected("`assert`, a transition or `}`"))?;
    call_of(parser, name)
}

fn call_of(parser: &mut Parser, name: Name) -> Checked<Call> {
    let argument = |parser: &mut Parser| if parser.eat("*") { Ok(None) } else { parser.expr().map(Some) };
    let args = if parser.at("(") { Some(parser.parenthesised(argument)?) } else { None };
    Ok(Call { name, args })
}

fn expect_word(parser: &mut Parser, word: &str) -> Checked<()> {
    if parser.eat_word(word) { Ok(()) } else { Err(parser.expected(&format!("`{word}`"))) }
}

fn expr_after_word(parser: &mut Parser, word: &str) -> Checked<Option<Expr>> {
    if parser.eat_word(word) { parser.expr().map(Some) } else { Ok(None) }
}

fn fair(parser: &mut Parser, strength: Strength) -> Checked<DeclarationKind> {
    let transition = parser.word()?;
    let argument = |parser: &mut Parser| if parser.eat("*") { Ok(None) } else { new_name(parser).map(Some) };
    let args = if parser.at("(") { Some(parser.parenthesised(argument)?) } else { None };
    let when = expr_after_word(parser, "when")?;
    Ok(DeclarationKind::Fair(Fair { strength, transition, args, when }))
}

fn liveness(parser: &mut Parser, start: &Span) -> Checked<DeclarationKind> {
    let name = new_name(parser)?;
    let params = parser.parenthesised(Parser::binder)?;
    let trigger = parser.introduced_by("=", Parser::expr)?;
    let goal = parser.introduced_by("~>", Parser::expr)?;
    let head = parser.since(start);
    let mut proof = Vec::new();
    if parser.eat("{") {
        while !parser.eat("}") {
            let start = parser.span();
            let line = proof_line(parser)?;
            proof.push((parser.since(&start), line));
        }
    }
    let uses = uses(parser)?;
    Ok(DeclarationKind::Liveness(Liveness { name, head, params, trigger, goal, proof, uses }))
}

fn proof_line(parser: &mut Parser) -> Checked<Line> {
    if parser.eat_word("while") {
        parser.expr().map(Line::While)
    } else if parser.eat_word("rank") {
        let value = parser.expr()?;
        match parser.after("in", order)? {
            Some(order) => Ok(Line::Position { value, order }),
            None => Ok(Line::Rank { value, within: expr_after_word(parser, "within")? }),
        }
    } else if parser.eat_word("helpful") {
        let name = parser.word()?;
        let call = call_of(parser, name)?;
        Ok(Line::Helpful { call, when: expr_after_word(parser, "when")? })
    } else if parser.eat_word("least") {
        let var = parser.binder()?;
        let member = parser.introduced_by(".", Parser::expr)?;
        Ok(Line::Least { var, member, order: parser.introduced_by("in", order)? })
    } else {
        Err(parser.expected("`while`, `rank`, `helpful`, `least` or `}`"))
    }
}

fn order(parser: &mut Parser) -> Checked<Order> {
    Ok(Order { name: parser.word()?, args: parser.parenthesised(Parser::expr)? })
}
