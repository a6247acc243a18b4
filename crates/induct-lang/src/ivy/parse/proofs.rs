//! Tokens to Ivy claims, schemata and tactics.

use induct_logic::Diagnostic;

use super::declarations::head;
use super::expressions::Parser;
use super::syntax::{
    Citation, Claim, Head, Hints, Judgement, Kind, Premise, Reducer, Role, Tactic, TacticKind, TimeTactic,
};
use crate::Checked;
use crate::syntax::expr::{Expr, ExprKind};
use crate::syntax::lexer::Kind as TokenKind;
use crate::syntax::name::Name;

pub(crate) fn label(parser: &mut Parser) -> Checked<Option<Name>> {
    parser.after("[", |parser| {
        let name = parser.segment()?;
        parser.expect("]").map(|()| name)
    })
}

/// What follows `axiom`, `property`, `invariant`, `schema` and their like.
pub(crate) fn claim(parser: &mut Parser, keyword: &str, role: Role, explicit: bool) -> Checked<Kind> {
    let mut label = label(parser)?;
    if keyword == "schema" || (keyword == "theorem" && label.is_none()) {
        let head = head(parser)?;
        parser.expect("=")?;
        if keyword == "schema" && !parser.at("{") {
            return Ok(Kind::Template(head, parser.expr()?));
        }
        label = Some(head.name);
    }
    let judgement = Judgement { label, explicit, ..judgement_body(parser)? };
    if role.is_temporal() && (judgement.premises.is_some() || parser.at("named")) {
        return Err(Diagnostic::error(&judgement.conclusion.span, "a temporal claim has no premises and no `named`"));
    }
    let named = parser.after("named", head)?;
    if role == Role::Invariant && parser.eat("with") {
        // Invariants that this one may assume, all of which we assume anyway unless they are explicit.
        parser.commas(Parser::path)?;
    }
    let is_assumed = matches!(role, Role::Axiom | Role::TemporalAxiom | Role::Init);
    let proof = if is_assumed { None } else { optional_proof(parser)? };
    Ok(Kind::Claim(Claim { role, judgement, named, proof }))
}

fn judgement(parser: &mut Parser, explicit: bool) -> Checked<Judgement> {
    Ok(Judgement { label: label(parser)?, explicit, ..judgement_body(parser)? })
}

fn judgement_body(parser: &mut Parser) -> Checked<Judgement> {
    let start = parser.span();
    if !parser.eat("{") {
        return Ok(Judgement { label: None, explicit: false, premises: None, conclusion: parser.expr()? });
    }
    let mut premises = Vec::new();
    while !parser.eat("}") {
        parser.nested(|parser| premise(parser, &mut premises))?;
    }
    let conclusion = match premises.pop() {
        Some(Premise::Fact(Judgement { premises: None, conclusion, .. })) => conclusion,
        Some(Premise::Unsupported(span)) => {
            premises.push(Premise::Unsupported(span.clone()));
            Expr { span, kind: ExprKind::Bool(true) }
        }
        _ => return Err(Diagnostic::error(&start, "syntax error: a schema must end in a property")),
    };
    Ok(Judgement { label: None, explicit: false, premises: Some(premises), conclusion })
}

fn premise(parser: &mut Parser, premises: &mut Vec<Premise>) -> Checked<()> {
    let start = parser.span();
    let is_fresh = parser.eat("fresh");
    let explicit = parser.eat("explicit");
    if !is_fresh && parser.eat("type") {
        premises.push(Premise::Sort(parser.segment()?));
    } else if parser.at("function") || parser.at("individual") || parser.at("relation") {
        let bool = (parser.advance().text == "relation").then(|| Name::new("bool", &start));
        for head in parser.commas(head)? {
            let head = Head { sort: bool.clone().or(head.sort), ..head };
            premises.push(if is_fresh { Premise::Fresh(head) } else { Premise::Symbol(head) });
        }
    } else if is_fresh {
        return Err(parser.expected("`function`, `individual` or `relation`"));
    } else if parser.eat("property") || parser.eat("theorem") || parser.at("{") {
        premises.push(Premise::Fact(judgement(parser, explicit)?));
    } else if parser.eat("definition") {
        binding(parser)?;
        premises.push(Premise::Unsupported(start));
    } else {
        return Err(parser.expected("a premise or `}`"));
    }
    Ok(())
}

/// A proof that follows its claim. One with a label is a declaration of its own.
pub(crate) fn optional_proof(parser: &mut Parser) -> Checked<Option<Tactic>> {
    if parser.ahead(1).text == "[" { Ok(None) } else { parser.after("proof", tactic) }
}

pub(crate) fn tactic(parser: &mut Parser) -> Checked<Tactic> {
    let start = parser.span();
    let kind = parser.nested(tactic_kind)?;
    Ok(Tactic { span: parser.since(&start), kind })
}

fn tactic_kind(parser: &mut Parser) -> Checked<TacticKind> {
    if parser.eat("{") {
        let mut steps = Vec::new();
        while !parser.eat("}") {
            steps.push(tactic(parser)?);
            parser.eat(";");
        }
        return Ok(TacticKind::Sequence(steps));
    }
    if parser.grammar.at_most(6) && parser.peek().kind == TokenKind::Word {
        return citation(parser).map(TacticKind::Apply);
    }
    let not_a_tactic = parser.expected("a tactic");
    let keyword = parser.advance();
    Ok(match keyword.text.as_str() {
        "apply" => TacticKind::Apply(citation(parser)?),
        "instantiate" | "instance" if parser.eat("with") => TacticKind::Witness(parser.commas(binding)?),
        "instantiate" | "instance" | "assume" => {
            let label = label(parser)?;
            let keeps_original = label.is_some() || keyword.text == "assume";
            TacticKind::Instantiate { label, citation: citation(parser)?, keeps_original }
        }
        "let" => TacticKind::Let(parser.commas(binding)?),
        "unfold" => {
            let premise = if parser.at("with") { None } else { Some(parser.path()?) };
            parser.expect("with")?;
            TacticKind::Unfold(premise, parser.commas(citation)?)
        }
        "forget" => TacticKind::Forget(parser.commas(Parser::path)?),
        "property" | "theorem" => {
            let lemma = judgement(parser, false)?.into();
            let named = parser.after("named", head)?;
            TacticKind::Cut { lemma, named, proof: optional_proof(parser)?.map(Box::new) }
        }
        "if" => {
            let condition = parser.expr()?;
            let then = tactic(parser)?;
            TacticKind::Cases(condition, [then, parser.introduced_by("else", tactic)?].into())
        }
        "proof" => TacticKind::Focus(label(parser)?.ok_or_else(|| parser.expected("`[`"))?, tactic(parser)?.into()),
        "defergoal" => TacticKind::Defer,
        "showgoals" => TacticKind::Sequence(Vec::new()),
        "tactic" => match parser.word()?.text.as_str() {
            "skolemize" | "skolemizenp" => TacticKind::Skolemize,
            "tempcase" => TacticKind::Time(TimeTactic::Cases, equations(parser)?),
            "tempind" => TacticKind::Time(TimeTactic::Induction, equations(parser)?),
            "l2s" => TacticKind::Reduce(Reducer::Monitor, hints(parser)?),
            "l2s_auto" => TacticKind::Reduce(Reducer::Tasks(1), hints(parser)?),
            "l2s_auto2" => TacticKind::Reduce(Reducer::Tasks(2), hints(parser)?),
            "l2s_auto3" => TacticKind::Reduce(Reducer::Tasks(3), hints(parser)?),
            "l2s_auto4" => TacticKind::Reduce(Reducer::Tasks(4), hints(parser)?),
            "l2s_auto5" => TacticKind::Reduce(Reducer::Tasks(5), hints(parser)?),
            "ranking" => TacticKind::Reduce(Reducer::Ranking, hints(parser)?),
            "invariance" => TacticKind::Reduce(Reducer::Invariance, hints(parser)?),
            // `l2s_full` takes every sort to be finite, and `ranking_infer` is a search.
            other @ ("l2s_full" | "ranking_infer") => hints(parser).map(|_| TacticKind::Other(other.to_owned()))?,
            other if parser.at("with") => {
                return Err(Diagnostic::unsupported(&keyword.span, format!("the tactic `{other}`")));
            }
            "sorry" => TacticKind::Sorry,
            // These put a goal into a form that suits Ivy's solver.
            "auto_inst" | "flatten_structs" | "macro_expand" => TacticKind::Sequence(Vec::new()),
            other => TacticKind::Other(other.to_owned()),
        },
        "function" => TacticKind::Define(parser.commas(binding)?),
        // It only hides a fact from later tactics.
        "spoil" => parser.path().map(|_| TacticKind::Sequence(Vec::new()))?,
        _ => return Err(not_a_tactic),
    })
}

fn equations(parser: &mut Parser) -> Checked<Vec<(Head, Expr)>> {
    Ok(parser.after("with", |parser| parser.commas(binding))?.unwrap_or_default())
}

/// Any `with`, and the definitions and invariants after it. The braces around those are optional.
fn hints(parser: &mut Parser) -> Checked<Hints> {
    let mut hints = Hints::default();
    if !parser.eat("with") {
        return Ok(hints);
    }
    let is_braced = parser.eat("{");
    loop {
        let start = parser.span();
        if parser.eat("definition") {
            let (head, body) = binding(parser)?;
            hints.definitions.push((parser.since(&start), head, body));
        } else if parser.eat("invariant") {
            let label = label(parser)?;
            let formula = parser.expr()?;
            hints.invariants.push((parser.since(&start), label, formula));
        } else {
            break;
        }
    }
    if is_braced {
        parser.expect("}")?;
    }
    Ok(hints)
}

fn citation(parser: &mut Parser) -> Checked<Citation> {
    let name = parser.path()?;
    let mut renaming = Vec::new();
    while parser.eat("<") {
        renaming.push(parser.commas(|parser| Ok((parser.word()?, parser.introduced_by("/", Parser::word)?)))?);
        parser.expect(">")?;
    }
    Ok(Citation { name, renaming, matches: equations(parser)? })
}

fn binding(parser: &mut Parser) -> Checked<(Head, Expr)> {
    Ok((head(parser)?, parser.introduced_by("=", Parser::expr)?))
}
