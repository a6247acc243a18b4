//! Tokens to Ivy declarations.

use std::rc::Rc;
use std::sync::Arc;

use induct_logic::{Diagnostic, Source, Span};

use super::expressions::Parser;
use super::scenarios;
use super::syntax::*;
use super::{proofs, statements};
use crate::ivy::operators::is_operator;
use crate::ivy::version::Version;
use crate::syntax::expr::Binder;
use crate::syntax::lexer::{Kind as TokenKind, tokenize};
use crate::syntax::name::Name;
use crate::syntax::operators::Grammar;
use crate::{Checked, Method};

pub(crate) fn parse(source: &Arc<Source>, version: Version) -> Result<Declarations, Vec<Diagnostic>> {
    let mut parser = Parser::new(tokenize(source, &version.lexicon())?, version);
    let declarations = parser.declarations(false, declaration);
    if parser.errors.is_empty() { Ok(declarations) } else { Err(parser.errors) }
}

fn block(parser: &mut Parser) -> Checked<Declarations> {
    parser.expect("{")?;
    parser.eat("...");
    let declarations = parser.declarations(true, declaration);
    parser.expect("}").map(|()| declarations)
}

fn opens_continuation(parser: &Parser) -> bool {
    parser.ahead(1).text == "..."
}

fn declaration(parser: &mut Parser, parsed: &mut Declarations) -> Checked<()> {
    let start = parser.span();
    let kinds = kinds(parser)?;
    parsed.extend(kinds.into_iter().map(|kind| Rc::new(Declaration { span: parser.since(&start), kind })));
    Ok(())
}

/// The declarations that one piece of text amounts to.
fn kinds(parser: &mut Parser) -> Checked<Vec<Kind>> {
    if parser.peek().kind == TokenKind::Native {
        parser.advance();
        return Ok(vec![Kind::Native]);
    }
    let mut modifiers = Vec::new();
    while ["explicit", "temporal", "unprovable", "trusted", "finite", "ghost"].iter().any(|word| parser.at(word)) {
        modifiers.push(parser.advance().text);
    }
    let has = |modifier: &str| modifiers.iter().any(|word| word == modifier);
    let not_a_declaration = parser.expected("a declaration");
    if parser.peek().kind != TokenKind::Fixed {
        return Err(not_a_declaration);
    }
    let keyword = parser.advance();
    let allowed: &[&str] = match keyword.text.as_str() {
        "axiom" | "property" => &["explicit", "temporal", "unprovable"],
        "invariant" => &["explicit", "unprovable"],
        "definition" => &["explicit"],
        "isolate" => &["trusted"],
        "type" => &["finite", "ghost"],
        _ => &[],
    };
    if let Some(modifier) = modifiers.iter().find(|modifier| !allowed.contains(&modifier.as_str())) {
        return Err(Diagnostic::error(&keyword.span, format!("syntax error: `{modifier}` cannot come before this")));
    }
    let one = |kind| Ok(vec![kind]);
    match keyword.text.as_str() {
        "type" => sort(parser, has("finite"), false),
        "variant" => sort(parser, false, true),
        "relation" | "function" | "individual" | "var" | "derived" | "destructor" | "field" | "constructor"
        | "parameter" => parser.commas(|parser| symbol(parser, &keyword.text)),
        "definition" => parser.commas(|parser| definition(parser, has("explicit"))),
        "axiom" | "property" | "invariant" | "conjecture" | "init" | "schema" | "theorem" => {
            let role = match keyword.text.as_str() {
                _ if has("unprovable") => Role::Unprovable,
                "axiom" if has("temporal") => Role::TemporalAxiom,
                _ if has("temporal") => Role::TemporalProperty,
                "axiom" | "schema" => Role::Axiom,
                "property" | "theorem" => Role::Property,
                "init" if parser.grammar.at_least(7) => {
                    return Err(Diagnostic::error(&keyword.span, "from Ivy 1.7, write `after init { ... }`"));
                }
                "init" => Role::Init,
                _ => Role::Invariant,
            };
            one(proofs::claim(parser, &keyword.text, role, has("explicit"))?)
        }
        "proof" => {
            let label = proofs::label(parser)?.ok_or_else(|| parser.expected("`[`"))?;
            one(Kind::Proof(label, proofs::tactic(parser)?))
        }
        "action" | "method" => action(parser, keyword.text == "method").map(|(_, action)| vec![action]),
        "export" | "import" => {
            let (name, mut kinds) = if parser.at("action") || parser.at("method") {
                let is_method = parser.advance().text == "method";
                action(parser, is_method).map(|(name, action)| (name, vec![action]))?
            } else {
                (reference(parser)?, Vec::new())
            };
            kinds.push(if keyword.text == "export" { Kind::Export(name) } else { Kind::Import(name) });
            Ok(kinds)
        }
        "before" => monitor(parser, Position::Before),
        "after" => monitor(parser, Position::After),
        "implement" if parser.at("type") => Err(Diagnostic::unsupported(&keyword.span, "`implement type`")),
        "implement" => monitor(parser, Position::Implement),
        "around" => around(parser),
        "mixin" | "execute" => {
            let mixer = reference(parser)?;
            let position = if parser.eat("before") {
                Position::Before
            } else {
                parser.expect("after").map(|()| Position::After)?
            };
            one(Kind::Mixin { position, mixer, mixee: reference(parser)? })
        }
        "macro" => one(Kind::Macro(head(parser)?, parser.introduced_by("=", statements::block)?)),
        "module" | "template" => module(parser, &keyword.span),
        "object" | "class" | "subclass" => object(parser, &keyword.text),
        "isolate" | "extract" | "process" => isolate(parser, has("trusted"), keyword.text != "isolate"),
        "instantiate" | "instance" => parser.commas(|parser| instance(parser).map(Kind::Instance)),
        "autoinstance" => parser.commas(|parser| instance(parser).map(Kind::AutoInstance)),
        "specification" => one(Kind::Section(Section::Specification, block(parser)?)),
        "implementation" => one(Kind::Section(Section::Implementation, block(parser)?)),
        "global" => one(Kind::Section(Section::Global, block(parser)?)),
        "common" => one(Kind::Section(Section::Common, block(parser)?)),
        "private" if parser.at("{") => one(Kind::Section(Section::Private, block(parser)?)),
        "private" => one(Kind::Private(reference(parser)?)),
        "include" => one(Kind::Include(parser.word()?)),
        "delegate" => {
            let names = parser.commas(reference)?;
            let to = parser.after("->", reference)?;
            Ok(names.into_iter().map(|name| Kind::Delegate(name, to.clone())).collect())
        }
        "alias" => one(Kind::Alias(parser.segment()?, parser.introduced_by("=", reference)?)),
        "interpret" => one(Kind::Interpret(parser.path()?, parser.introduced_by("->", interpretation)?)),
        "attribute" => attribute(parser),
        "update" => one(update(parser)?),
        "progress" => parser.commas(|parser| definition(parser, false)).map(|_| vec![Kind::Inert]),
        "rely" => parser.expr().map(|_| vec![Kind::Inert]),
        "concept" => skip_concepts(parser).map(|()| vec![Kind::Inert]),
        "scenario" => scenarios::scenario(parser),
        "using" | "mixord" | "wire" | "state" | "assert" => {
            Err(Diagnostic::unsupported(&keyword.span, format!("`{}` declarations", keyword.text)))
        }
        _ => Err(not_a_declaration),
    }
}

/// A name that may have arguments, which are dropped: we check every instance of a parameterised object at once.
fn reference(parser: &mut Parser) -> Checked<Name> {
    let mut name = parser.segment()?;
    loop {
        parser.parenthesised(Parser::binder)?;
        if !parser.eat_path_separator() {
            return Ok(Name { span: parser.since(&name.span), ..name });
        }
        parser.deepen()?;
        name.text = format!("{}.{}", name.text, parser.segment()?.text);
    }
}

/// `name(params) : sort`, or `(X < Y) : sort`.
pub(crate) fn head(parser: &mut Parser) -> Checked<Head> {
    let mut head = bare_head(parser)?;
    head.sort = parser.after(":", Parser::path)?;
    Ok(head)
}

fn bare_head(parser: &mut Parser) -> Checked<Head> {
    if !parser.eat("(") {
        return Ok(Head { name: parser.path()?, params: parser.parenthesised(Parser::binder)?, sort: None });
    }
    let left = parser.binder()?;
    if !is_operator(&parser.peek().text) {
        return Err(parser.expected("an operator"));
    }
    let sign = parser.advance();
    let params = vec![left, parser.binder()?];
    parser.expect(")").map(|()| Head { name: Name::new(sign.text, &sign.span), params, sort: None })
}

fn sort(parser: &mut Parser, finite: bool, is_variant: bool) -> Checked<Vec<Kind>> {
    let name = parser.segment()?;
    let variant_of = if is_variant { Some(parser.introduced_by("of", Parser::path)?) } else { None };
    let mut range = None;
    let shape = if !parser.eat("=") {
        Shape::Opaque
    } else if parser.eat("struct") {
        parser.expect("{")?;
        let fields = if parser.at("}") { Vec::new() } else { parser.commas(head)? };
        parser.expect("}").map(|()| Shape::Struct(fields))?
    } else {
        match enumeration(parser)? {
            Interpretation::Enumerated(values) => Shape::Enumerated(values),
            bounds => {
                range = Some(Kind::Interpret(name.clone(), bounds));
                Shape::Opaque
            }
        }
    };
    Ok([Kind::Type { name, finite, shape, variant_of }].into_iter().chain(range).collect())
}

fn enumeration(parser: &mut Parser) -> Checked<Interpretation> {
    parser.expect("{")?;
    let mut values = parser.commas(Parser::segment)?;
    let upper = if values.len() == 1 { parser.after("..", Parser::path)? } else { None };
    parser.expect("}")?;
    Ok(match upper {
        Some(upper) => Interpretation::Range(values.remove(0), upper),
        None => Interpretation::Enumerated(values),
    })
}

fn interpretation(parser: &mut Parser) -> Checked<Interpretation> {
    if parser.peek().kind == TokenKind::Native {
        parser.advance();
        return Ok(Interpretation::Native);
    }
    if parser.at("{") { enumeration(parser) } else { parser.path().map(Interpretation::Theory) }
}

fn symbol(parser: &mut Parser, keyword: &str) -> Checked<Kind> {
    let mut head = head(parser)?;
    if keyword == "relation" {
        head.sort = Some(Name::new("bool", &head.name.span));
    }
    if keyword == "field" {
        head.params.insert(0, this_parameter("SELF", &head.name.span));
    }
    if keyword == "parameter" && parser.eat("=") {
        // A default for generated code. The proof holds for every value.
        parser.operand()?;
    } else if keyword == "derived" || (["relation", "function"].contains(&keyword) && parser.at("=")) {
        let body = definiens(parser)?;
        let definition = Definition { label: None, head, body, declares: true, explicit: false, proof: None };
        return Ok(Kind::Definition(definition.into()));
    }
    let role = match keyword {
        "destructor" | "field" => SymbolRole::Destructor,
        "constructor" => SymbolRole::Constructor,
        _ => SymbolRole::Plain,
    };
    if role == SymbolRole::Constructor && head.sort.is_none() {
        head.sort = Some(Name::new("this", &head.name.span));
    }
    Ok(Kind::Symbol(head, role))
}

fn this_parameter(name: &str, span: &Span) -> Binder {
    Binder { name: Name::new(name, span), sort: Some(Name::new("this", span)) }
}

fn definiens(parser: &mut Parser) -> Checked<Definiens> {
    parser.expect("=")?;
    if parser.peek().kind == TokenKind::Native {
        parser.advance();
        return Ok(Definiens::Native);
    }
    if !parser.eat("some") {
        return parser.expr().map(Definiens::Term);
    }
    let span = parser.span();
    let binders = parser.binders_and_dot()?;
    let [binder] =
        <[Binder; 1]>::try_from(binders).map_err(|_| Diagnostic::error(&span, "`some` binds one variable"))?;
    let condition = parser.expr()?.into();
    let value = parser.after("in", Parser::expr)?.map(Box::new);
    Ok(Definiens::Choice { binder, condition, value, otherwise: parser.after("else", Parser::expr)?.map(Box::new) })
}

fn definition(parser: &mut Parser, explicit: bool) -> Checked<Kind> {
    let label = proofs::label(parser)?;
    let braced = parser.eat("{");
    let head = head(parser)?;
    let body = definiens(parser)?;
    if braced {
        parser.expect("}")?;
    }
    let proof = proofs::optional_proof(parser)?;
    Ok(Kind::Definition(Definition { label, head, body, declares: false, explicit: explicit || braced, proof }.into()))
}

/// The parameters and results of an action, with a body still to come.
pub(super) fn signature(parser: &mut Parser) -> Checked<Routine> {
    let start = parser.span();
    let marked = parser.parenthesised(|parser| Ok((parser.eat("^"), parser.binder()?)))?;
    let receiver = marked.iter().position(|(is_receiver, _)| *is_receiver).unwrap_or(0);
    let returns = parser.after("returns", |parser| parser.parenthesised(Parser::binder))?.unwrap_or_default();
    let body = Statement { span: start, kind: StatementKind::Block(Vec::new()) };
    Ok(Routine {
        params: marked.into_iter().map(|(_, param)| param).collect(),
        receiver,
        returns,
        body,
        has_body: false,
    })
}

fn action(parser: &mut Parser, is_method: bool) -> Checked<(Name, Kind)> {
    let name = parser.segment()?;
    let mut routine = signature(parser)?;
    if is_method {
        routine.params.insert(0, this_parameter("self", &name.span));
    }
    if parser.eat("=") {
        let span = parser.span();
        routine.has_body = true;
        routine.body =
            if parser.eat("*") { Statement { span, kind: StatementKind::Crash } } else { statements::block(parser)? };
    }
    Ok((name.clone(), Kind::Action(name, routine)))
}

fn monitor(parser: &mut Parser, position: Position) -> Checked<Vec<Kind>> {
    let span = parser.span();
    let mixee =
        if position == Position::After && parser.eat("init") { Name::new("init", &span) } else { parser.path()? };
    let routine = signature(parser)?;
    Ok(vec![Kind::Monitor(position, mixee, Routine { body: statements::block(parser)?, has_body: true, ..routine })])
}

fn around(parser: &mut Parser) -> Checked<Vec<Kind>> {
    let mixee = parser.path()?;
    let Routine { params, receiver, returns, .. } = signature(parser)?;
    parser.expect("{")?;
    let halves =
        [(Position::Before, statements::until(parser, "...")?), (Position::After, statements::until(parser, "}")?)];
    let monitor = |(position, body)| {
        Kind::Monitor(
            position,
            mixee.clone(),
            Routine { params: params.clone(), receiver, returns: returns.clone(), body, has_body: true },
        )
    };
    Ok(halves.into_iter().map(monitor).collect())
}

fn with_list(parser: &mut Parser) -> Checked<Vec<Name>> {
    Ok(parser.after("with", |parser| parser.commas(reference))?.unwrap_or_default())
}

fn module(parser: &mut Parser, span: &Span) -> Checked<Vec<Kind>> {
    let is_isolate = !parser.eat("object") && parser.eat("isolate");
    let name = parser.segment()?;
    let params = parser.parenthesised(Parser::binder)?;
    let present = with_list(parser)?;
    let mut body = parser.introduced_by("=", block)?;
    if is_isolate {
        let kind = Kind::Isolate {
            name: Name::new("iso", span),
            trusted: false,
            verified: vec![Name::new("this", span)],
            present,
        };
        body.push(Rc::new(Declaration { span: span.clone(), kind }));
    }
    Ok(vec![Kind::Module { name, params, body }])
}

fn object(parser: &mut Parser, keyword: &str) -> Checked<Vec<Kind>> {
    let name = parser.segment()?;
    let variant_of = if keyword == "subclass" { Some(parser.introduced_by("of", Parser::path)?) } else { None };
    let params = parser.parenthesised(Parser::binder)?;
    parser.expect("=")?;
    let continues = opens_continuation(parser);
    let mut body = block(parser)?;
    if keyword != "object" {
        let kind = Kind::Type { name: Name::new("this", &name.span), finite: false, shape: Shape::Opaque, variant_of };
        body.insert(0, Rc::new(Declaration { span: name.span.clone(), kind }));
    }
    Ok(vec![Kind::Object { name, params, continues, body }])
}

fn isolate(parser: &mut Parser, trusted: bool, is_extract: bool) -> Checked<Vec<Kind>> {
    let name = parser.segment()?;
    let params = parser.parenthesised(Parser::binder)?;
    parser.expect("=")?;
    let (object, verified) = if parser.at("{") {
        let continues = opens_continuation(parser);
        (Some(Kind::Object { name: name.clone(), params, continues, body: block(parser)? }), vec![name.clone()])
    } else {
        (None, parser.commas(reference)?)
    };
    let present = with_list(parser)?;
    // An extract names code to compile, and has nothing verified in it.
    Ok(object.into_iter().chain((!is_extract).then_some(Kind::Isolate { name, trusted, verified, present })).collect())
}

fn instance(parser: &mut Parser) -> Checked<Instance> {
    let argument = |parser: &mut Parser| {
        if is_operator(&parser.peek().text) || parser.at("true") || parser.at("false") {
            let token = parser.advance();
            return Ok(Binder { name: Name::new(token.text, &token.span), sort: None });
        }
        Ok(Binder { name: parser.path()?, sort: parser.after(":", Parser::path)? })
    };
    let application =
        |parser: &mut Parser| Ok(Head { name: parser.path()?, params: parser.parenthesised(argument)?, sort: None });
    let first = application(parser)?;
    let (prefix, module) = match parser.after(":", application)? {
        Some(module) => (Some(first), module),
        None => (None, first),
    };
    Ok(Instance { prefix, module: module.name, args: module.params.into_iter().map(|arg| arg.name).collect() })
}

fn attribute(parser: &mut Parser) -> Checked<Vec<Kind>> {
    let name = reference(parser)?;
    parser.expect("=")?;
    let value = if parser.at("true") || parser.at("false") { parser.advance().text } else { reference(parser)?.text };
    let object = match name.text.rsplit_once('.') {
        Some((object, "method")) => Some(Name::new(object, &name.span)),
        None if name.text == "method" => None,
        _ => return Ok(vec![Kind::Inert]),
    };
    // A second subscript bounds the turns of loops. We replace every loop by its invariant.
    let depth = value.strip_prefix("bmc[").and_then(|rest| rest.split(']').next()?.parse().ok());
    match depth {
        Some(depth) => Ok(vec![Kind::Method(object, Method::Bounded(depth))]),
        None if MODEL_CHECKERS.contains(&value.as_str()) => Ok(vec![Kind::Method(object, Method::ModelChecking)]),
        None if value == "ic" => Ok(vec![Kind::Inert]),
        None => Err(Diagnostic::unsupported(&name.span, format!("the proof method `{value}`"))),
    }
}

/// A concept guides the abstraction in Ivy's graphical interface, and has no bearing on a proof.
fn skip_concepts(parser: &mut Parser) -> Checked<()> {
    while !parser.at_end() && !parser.at("}") {
        let next = parser.peek();
        if next.kind == TokenKind::Native
            || (next.kind == TokenKind::Fixed && next.text.starts_with(char::is_alphabetic))
        {
            break;
        }
        if parser.at("{") {
            parser.braced_tokens()?;
        } else {
            parser.advance();
        }
    }
    Ok(())
}

fn update(parser: &mut Parser) -> Checked<Kind> {
    let names = |parser: &mut Parser| parser.commas(|parser| bare_head(parser).map(|head| head.name));
    let defined = names(parser)?;
    let sources = parser.introduced_by("from", names)?;
    let mut rules = Vec::new();
    while parser.eat("params") {
        parser.commas(head)?;
        let pattern = parser.introduced_by("in", statements::statement)?;
        parser.expect("->")?;
        if parser.at("requires") || !matches!(pattern.kind, StatementKind::SetField(..)) {
            return Err(Diagnostic::unsupported(
                &pattern.span,
                "an update rule with `requires`, or for anything but `x.f := v`",
            ));
        }
        rules.push((pattern, parser.introduced_by("ensures", Parser::expr)?));
    }
    Ok(Kind::Update(Update { defined, sources, rules }))
}
