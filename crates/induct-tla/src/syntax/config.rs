//! TLC's `.cfg` files.

use std::sync::Arc;

use induct_logic::{Diagnostic, Source, Span};
use logos::{Lexer, Logos};

use super::tree::Name;
use crate::Checked;

const MAX_NESTING: usize = 64;
const KEYWORDS: [&str; 18] = [
    "SPECIFICATION",
    "INIT",
    "NEXT",
    "INVARIANT",
    "INVARIANTS",
    "PROPERTY",
    "PROPERTIES",
    "CONSTANT",
    "CONSTANTS",
    "CONSTRAINT",
    "CONSTRAINTS",
    "ACTION_CONSTRAINT",
    "ACTION_CONSTRAINTS",
    "SYMMETRY",
    "VIEW",
    "CHECK_DEADLOCK",
    "ALIAS",
    "POSTCONDITION",
];

#[derive(Clone, Debug, Default)]
pub(crate) struct Config {
    pub file: String,
    pub specification: Option<Name>,
    pub init: Option<Name>,
    pub next: Option<Name>,
    pub invariants: Vec<Name>,
    pub properties: Vec<Name>,
    pub settings: Vec<Assignment>,
    pub constraints: Vec<Name>,
    pub allows_deadlock: bool,
}

/// `name = value` or `name <- definition`, perhaps with `[module]` after the sign.
#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    pub name: Name,
    pub module: Option<Name>,
    pub setting: Setting,
}

/// What a constant or a definition is replaced by.
#[derive(Clone, Debug)]
pub(crate) enum Setting {
    Value(Literal),
    Definition(Name),
}

#[derive(Clone, Debug)]
pub(crate) enum Literal {
    Bool(bool),
    Number(i64),
    Text(String),
    Model(String),
    Set(Vec<Literal>),
}

#[derive(Logos, Clone, Copy, PartialEq)]
#[logos(skip r"[\s\x1A]+")]
#[logos(skip(r"\\\*[^\r\n]*", allow_greedy = true))]
enum Token {
    #[token("(*", skip_comment)]
    Comment,
    #[regex(r"[0-9_]*[A-Za-z][A-Za-z0-9_]*")]
    Word,
    #[regex(r"-?[0-9]+")]
    Number,
    #[regex(r#""[^"\r\n]*""#)]
    Text,
    #[regex(r"<-|[={},\[\]]")]
    Sign,
}

/// Comments nest. One that is not closed is an error.
fn skip_comment(lexer: &mut Lexer<Token>) -> bool {
    let mut depth = 1;
    while let Some(next) = lexer.remainder().chars().next().filter(|_| depth > 0) {
        let change = i32::from(lexer.remainder().starts_with("(*")) - i32::from(lexer.remainder().starts_with("*)"));
        depth += change;
        lexer.bump(if change == 0 { next.len_utf8() } else { 2 });
    }
    depth == 0
}

struct Parser {
    /// The last is the next.
    tokens: Vec<(Token, Name)>,
    end: Span,
}

pub(crate) fn parse(source: &Arc<Source>) -> Checked<Config> {
    let mut tokens = Vec::new();
    for (token, bytes) in Token::lexer(source.text()).spanned() {
        let span = Span::new(source, bytes);
        let token = token.map_err(|()| Diagnostic::error(&span, "syntax error"))?;
        if token != Token::Comment {
            tokens.push((token, Name { text: span.text().unwrap_or_default().to_owned(), span }));
        }
    }
    let end = tokens.last().map_or(Span::new(source, 0..0), |(_, last)| last.span.clone());
    tokens.reverse();
    Parser { tokens, end }.config(source.name())
}

impl Parser {
    fn expected(&self, what: &str) -> Diagnostic {
        Diagnostic::error(self.tokens.last().map_or(&self.end, |(_, next)| &next.span), format!("expected {what}"))
    }

    fn take(&mut self, sign: &str) -> bool {
        self.tokens.pop_if(|(_, next)| next.text == sign).is_some()
    }

    fn optional_name(&mut self) -> Option<Name> {
        let name = self.tokens.pop_if(|(token, next)| *token == Token::Word && !KEYWORDS.contains(&&*next.text));
        name.map(|(_, name)| name)
    }

    fn name(&mut self) -> Checked<Name> {
        self.optional_name().ok_or_else(|| self.expected("a name"))
    }

    fn names(&mut self) -> Vec<Name> {
        std::iter::from_fn(|| self.optional_name()).collect()
    }

    fn config(&mut self, file: &str) -> Checked<Config> {
        let mut config = Config { file: file.to_owned(), ..Config::default() };
        while let Some((_, keyword)) = self.tokens.pop() {
            let only = match keyword.text.as_str() {
                "SPECIFICATION" => Some(&mut config.specification),
                "INIT" => Some(&mut config.init),
                "NEXT" => Some(&mut config.next),
                _ => None,
            };
            if let Some(only) = only {
                if only.replace(self.name()?).is_some() {
                    return Err(Diagnostic::error(&keyword.span, format!("`{}` is given twice", keyword.text)));
                }
                continue;
            }
            match keyword.text.trim_end_matches('S') {
                "INVARIANT" => config.invariants.extend(self.names()),
                "PROPERTY" | "PROPERTIE" => config.properties.extend(self.names()),
                "CONSTRAINT" | "ACTION_CONSTRAINT" => config.constraints.extend(self.names()),
                "CONSTANT" => {
                    while let Some(name) = self.optional_name() {
                        config.settings.push(self.assignment(name)?);
                    }
                }
                "CHECK_DEADLOCK" => config.allows_deadlock = self.name()?.text == "FALSE",
                // These change how TLC stores and prints states, and not which executions there are.
                "SYMMETRY" | "VIEW" | "ALIA" => drop(self.name()?),
                "POSTCONDITION" => {
                    return Err(Diagnostic::unsupported(&keyword.span, "`POSTCONDITION`").help("remove it"));
                }
                _ => {
                    let error =
                        Diagnostic::error(&keyword.span, format!("`{}` is no keyword of a .cfg file", keyword.text));
                    return Err(error.suggesting(&keyword.text, KEYWORDS));
                }
            }
        }
        Ok(config)
    }

    fn assignment(&mut self, name: Name) -> Checked<Assignment> {
        let is_value = self.take("=");
        if !is_value && !self.take("<-") {
            return Err(self.expected("`=` or `<-`"));
        }
        let mut module = None;
        if self.take("[") {
            module = Some(self.name()?);
            self.take("]");
        }
        let setting = if is_value { Setting::Value(self.literal(0)?) } else { Setting::Definition(self.name()?) };
        Ok(Assignment { name, module, setting })
    }

    fn literal(&mut self, depth: usize) -> Checked<Literal> {
        if depth < MAX_NESTING && self.take("{") {
            let mut elements = Vec::new();
            while !self.take("}") {
                if !elements.is_empty() && !self.take(",") {
                    return Err(self.expected("`,` or `}`"));
                }
                elements.push(self.literal(depth + 1)?);
            }
            return Ok(Literal::Set(elements));
        }
        let error = self.expected("a value");
        match self.tokens.pop() {
            Some((Token::Word, name)) if name.text == "TRUE" || name.text == "FALSE" => {
                Ok(Literal::Bool(name.text == "TRUE"))
            }
            Some((Token::Word, name)) => Ok(Literal::Model(name.text)),
            Some((Token::Number, digits)) => digits.text.parse().map(Literal::Number).map_err(|_| error),
            Some((Token::Text, quoted)) => Ok(Literal::Text(quoted.text.trim_matches('"').to_owned())),
            _ => Err(error),
        }
    }
}
