//! Ivy's names and expressions.

use induct_logic::Span;

use crate::Checked;
use crate::ivy::version::Version;
use crate::syntax::expr::{Binder, Expr, ExprKind};
use crate::syntax::lexer::{Kind, Lexicon};
use crate::syntax::name::Name;
use crate::syntax::operators::Grouping::{Left, Right};
use crate::syntax::operators::{Grammar, Infix, Row};

pub(crate) type Parser = crate::syntax::parser::Parser<Version>;

const TEMPORAL_OPERATORS: [&str; 4] = ["whenfirst", "whenlast", "whennext", "whenprev"];
/// A negation takes in the comparisons, but not the connectives.
const NOT: u8 = 5;
const OPERATORS: &[Row] = &[
    (&TEMPORAL_OPERATORS, 1, Left),
    (&["|"], 3, Left),
    (&["&"], 4, Left),
    (&["=", "<", "<=", ">", ">=", "*>", "isa"], 6, Left),
    (&["~="], 7, Left),
    (&["if"], 8, Left),
    (&[":"], 9, Left),
    (&["::"], 10, Left),
];
const OPERATORS_FROM_1_7: &[Row] = &[(&["->", "<->"], 1, Left), (&["+", "-"], 11, Left), (&["*", "/"], 13, Left)];
const OPERATORS_UNTIL_1_6: &[Row] =
    &[(&["->", "<->"], 1, Right), (&["+"], 11, Left), (&["-"], 12, Left), (&["*"], 13, Left), (&["/"], 14, Left)];

pub(crate) fn is_variable(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_uppercase())
}

/// A variable that is listed twice is bound once. With two different sorts it stays twice, which is an error.
fn without_repeats(binders: Vec<Binder>) -> Vec<Binder> {
    let mut kept: Vec<Binder> = Vec::new();
    for binder in binders {
        let is_same = |earlier: &&mut Binder| {
            let sorts = earlier.sort.as_ref().zip(binder.sort.as_ref());
            earlier.name.text == binder.name.text && sorts.is_none_or(|(first, second)| first.text == second.text)
        };
        match kept.iter_mut().find(is_same) {
            Some(earlier) => earlier.sort = earlier.sort.take().or(binder.sort),
            None => kept.push(binder),
        }
    }
    kept
}

/// `expr.member(more)`.
fn with_member(expr: Expr, member: Name, more: Vec<Expr>) -> ExprKind {
    match expr.kind {
        ExprKind::Apply(name, mut args) if !is_variable(&name.text) => {
            args.extend(more);
            ExprKind::Apply(Name::new(format!("{}.{}", name.text, member.text), &name.span.to(&member.span)), args)
        }
        // In `(old a).b`, the symbol may well be `a.b`.
        ExprKind::Old(inner) if matches!(&inner.kind, ExprKind::Apply(name, _) if !is_variable(&name.text)) => {
            let span = inner.span.to(&member.span);
            ExprKind::Old(Expr { span, kind: with_member(*inner, member, more) }.into())
        }
        kind => ExprKind::Method(Expr { kind, ..expr }.into(), member, more),
    }
}

impl Grammar for Version {
    const HAS_FIELDS: bool = true;

    fn lexicon(self) -> Lexicon {
        Lexicon { reserved: self.reserved_words().collect(), not: "~", not_equal: "~=" }
    }

    fn infix(parser: &Parser) -> Option<Infix> {
        if parser.at("if") && !parser.else_comes_before_brace() {
            return None;
        }
        let of_version = if parser.grammar.at_least(7) { OPERATORS_FROM_1_7 } else { OPERATORS_UNTIL_1_6 };
        parser.infix_among(of_version).or_else(|| parser.infix_among(OPERATORS))
    }

    fn after_infix(parser: &mut Parser, left: Expr, sign: &'static str, floor: u8) -> Checked<ExprKind> {
        match sign {
            ":" => Ok(ExprKind::Ascribed(left.into(), parser.path()?)),
            "isa" => Ok(ExprKind::Isa(left.into(), parser.path()?)),
            "::" => {
                let name = Name::new("concat", &parser.previous().span);
                let mut parts = vec![left, parser.expr_above(floor)?];
                while parser.eat("::") {
                    parts.push(parser.expr_above(floor)?);
                }
                Ok(ExprKind::Apply(name, parts))
            }
            "if" => {
                let condition = parser.expr()?;
                parser.expect("else")?;
                Ok(ExprKind::Ite([condition, left, parser.expr_above(floor)?].into()))
            }
            _ if TEMPORAL_OPERATORS.contains(&sign) => {
                Ok(ExprKind::Temporal(sign, vec![left, parser.expr_above(floor)?]))
            }
            _ => parser.right_operand(left, sign, floor),
        }
    }

    fn primary(parser: &mut Parser) -> Checked<Expr> {
        let start = parser.span();
        let kind = if parser.eat("~") {
            ExprKind::Not(parser.expr_above(NOT)?.into())
        } else if parser.eat("old") {
            ExprKind::Old(parser.operand()?.into())
        } else if parser.eat("globally") || parser.eat("□") {
            ExprKind::Temporal("globally", vec![parser.expr()?])
        } else if parser.eat("eventually") || parser.eat("◇") {
            ExprKind::Temporal("eventually", vec![parser.expr()?])
        } else if parser.eat("$") {
            let name = parser.word()?;
            if !parser.eat("$") {
                parser.expect(".")?;
            }
            ExprKind::NamedBinder(name, Vec::new(), parser.expr()?.into(), Vec::new())
        } else {
            let atom = parser.atom()?;
            return parser.members_of(atom, &start);
        };
        Ok(parser.finished(&start, kind))
    }

    fn quantified_variables(parser: &mut Parser) -> Checked<Vec<Binder>> {
        let binders = if parser.at("(") { parser.parenthesised(Parser::binder)? } else { parser.binders_and_dot()? };
        Ok(without_repeats(binders))
    }

    fn sort(parser: &mut Parser) -> Checked<Name> {
        parser.path()
    }

    fn sort_before_dot(parser: &mut Parser) -> Checked<Name> {
        parser.segment()
    }
}

impl Parser {
    /// Tells the operator `a if c else b` from a statement `if c { ... }` that follows an expression.
    fn else_comes_before_brace(&self) -> bool {
        let mut rest = (1..).map(|distance| self.ahead(distance));
        let stop = rest.find(|token| token.kind == Kind::End || ["else", "{", "}", ";"].contains(&token.text.as_str()));
        stop.is_some_and(|token| token.text == "else")
    }

    fn atom(&mut self) -> Checked<Expr> {
        let start = self.span();
        if self.at("(") && self.ahead(1).text == "$" && self.ahead(3).kind == Kind::Word {
            return self.applied_binder();
        }
        if self.at("(") {
            return self.grouped();
        }
        if self.peek().kind == Kind::Word && is_variable(&self.peek().text) {
            let name = self.segment()?;
            let variable = self.finished(&start, ExprKind::Apply(name, Vec::new()));
            return Ok(match self.after(":", Self::path)? {
                Some(sort) => self.finished(&start, ExprKind::Ascribed(variable.into(), sort)),
                None => variable,
            });
        }
        if !matches!(self.peek().kind, Kind::Word | Kind::Quoted) && !self.at("this") {
            return Err(self.expected("a formula or a term"));
        }
        let name = self.segment()?;
        let args = self.parenthesised(Self::expr)?;
        Ok(self.finished(&start, ExprKind::Apply(name, args)))
    }

    /// `($name X, Y. body)(a, b)`.
    fn applied_binder(&mut self) -> Checked<Expr> {
        let start = self.span();
        self.expect("(")?;
        let name = self.introduced_by("$", Self::word)?;
        let binders = self.binders_and_dot()?;
        let body = self.expr()?;
        self.expect(")")?;
        let args = self.parenthesised(Self::expr)?;
        Ok(self.finished(&start, ExprKind::NamedBinder(name, binders, body.into(), args)))
    }

    /// Any `.member(args)` after `expr`.
    fn members_of(&mut self, mut expr: Expr, start: &Span) -> Checked<Expr> {
        while self.eat_path_separator() {
            self.deepen()?;
            let member = self.segment()?;
            let more = self.parenthesised(Self::expr)?;
            expr = self.finished(start, with_member(expr, member, more));
        }
        while self.at("<") && self.ahead(1).text == "<" {
            self.deepen()?;
            let kind = self.bit_field(expr)?;
            expr = self.finished(start, kind);
        }
        Ok(expr)
    }

    /// `<<high:low>>` after a bit vector.
    fn bit_field(&mut self, of: Expr) -> Checked<ExprKind> {
        let start = self.span();
        self.expect("<")?;
        let high = self.introduced_by("<", Self::word)?;
        let low = self.introduced_by(":", Self::word)?;
        self.expect(">")?;
        self.expect(">")?;
        Ok(ExprKind::Apply(Name::new(format!("bfe[{}][{}]", low.text, high.text), &self.since(&start)), vec![of]))
    }

    pub fn eat_path_separator(&mut self) -> bool {
        let separator = self.grammar.path_separator();
        self.eat(separator)
    }

    /// One part of a name, with its subscripts: `dom[f]`.
    pub fn segment(&mut self) -> Checked<Name> {
        let start = self.span();
        let is_special = self.at("this") || self.at("method") || self.peek().kind == Kind::Quoted;
        let mut text = if is_special { self.advance().text } else { self.word()?.text };
        while self.eat("[") {
            text = format!("{text}[{}]", self.nested(Self::path)?.text);
            self.expect("]")?;
        }
        Ok(Name { text, span: self.since(&start) })
    }

    /// A dotted name.
    pub fn path(&mut self) -> Checked<Name> {
        self.nested(|parser| {
            let mut name = parser.segment()?;
            while parser.grammar.at_least(3) && parser.eat(".") {
                parser.deepen()?;
                name.text = format!("{}.{}", name.text, parser.segment()?.text);
            }
            Ok(Name { span: parser.since(&name.span), ..name })
        })
    }
}
