//! Text to tokens, for both languages.

use std::sync::Arc;

use induct_logic::{Diagnostic, Source, Span, TokenKind};
use logos::Logos;
use rustc_hash::FxHashSet;

const MAX_ERRORS: usize = 10;

/// How one language spells its words.
pub(crate) struct Lexicon {
    pub reserved: FxHashSet<&'static str>,
    pub not: &'static str,
    pub not_equal: &'static str,
}

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{FEFF}\u{200B}\x1A]+")]
#[logos(skip(r"#[^\r\n]*", allow_greedy = true))]
pub(crate) enum Kind {
    /// A name or a numeral.
    #[regex(r"[A-Za-z0-9_]+")]
    Word,
    #[regex(r#""[^"\r\n]*""#)]
    Quoted,
    #[regex(r"@[-A-Za-z0-9_]+")]
    Annotation,
    /// Ivy's `<<< ... >>>`.
    #[token("<<<", |lexer| lexer.remainder().find(">>>").map(|length| lexer.bump(length + 3)).is_some())]
    Native,
    /// Punctuation, or a reserved word.
    #[regex(r"<->|->|:=|::|~=|~>|!=|<=|>=|\*>|\.\.\.|\.\.|[-+*/=<>~!&|;:,.(){}\[\]'$^□◇]")]
    Fixed,
    End,
}

impl TokenKind for Kind {
    const END: Self = Kind::End;

    fn is_fixed(self) -> bool {
        self == Kind::Fixed
    }

    fn describe(self, text: &str) -> String {
        match self {
            Kind::Native => "native code".to_owned(),
            Kind::Fixed if text.starts_with(char::is_alphabetic) => format!("the reserved word `{text}`"),
            _ => format!("`{text}`"),
        }
    }
}

pub(crate) type Token = induct_logic::Token<Kind>;

/// The tokens of `source`, closed by one of kind `End`.
pub(crate) fn tokenize(source: &Arc<Source>, lexicon: &Lexicon) -> Result<Vec<Token>, Vec<Diagnostic>> {
    let mut tokens = Vec::new();
    let mut errors = Vec::new();
    let mut end = 0;
    for (kind, bytes) in Kind::lexer(source.text()).spanned() {
        end = bytes.end;
        let text = source.text().get(bytes.clone()).unwrap_or_default();
        let span = Span::new(source, bytes);
        match kind {
            Ok(Kind::Word) if lexicon.reserved.contains(text) => {
                tokens.push(Token { kind: Kind::Fixed, text: text.into(), span })
            }
            Ok(kind) => tokens.push(Token { kind, text: text.into(), span }),
            Err(()) if errors.len() < MAX_ERRORS => errors.push(stray(text, &span, lexicon)),
            Err(()) => break,
        }
    }
    tokens.push(Token::end(source, end));
    if errors.is_empty() { Ok(tokens) } else { Err(errors) }
}

fn stray(text: &str, span: &Span, lexicon: &Lexicon) -> Diagnostic {
    let spelling = match text.chars().next().unwrap_or_default() {
        '<' => return Diagnostic::error(span, "this native code has no closing `>>>`"),
        '"' => return Diagnostic::error(span, "this string has no closing quote"),
        '∀' => "forall",
        '∃' => "exists",
        '∧' | '⋀' => "&",
        '∨' | '⋁' => "|",
        '¬' | '∼' => lexicon.not,
        '≠' => lexicon.not_equal,
        '→' | '⇒' | '⟹' | '⟶' | '⊃' => "->",
        '↔' | '⇔' | '⟺' | '⟷' | '≡' => "<->",
        '≤' | '⩽' => "<=",
        '≥' | '⩾' => ">=",
        '≔' | '←' => ":=",
        '⊤' => "true",
        '⊥' => "false",
        '−' | '–' | '—' => "-",
        '×' | '∗' => "*",
        '′' | '’' => "'",
        other => return Diagnostic::error(span, format!("unexpected character `{}`", other.escape_debug())),
    };
    Diagnostic::error(span, format!("`{text}` is not part of the language; write `{spelling}`"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lex(text: &str) -> Result<Vec<Token>, Vec<Diagnostic>> {
        let lexicon = Lexicon { reserved: ["if"].into_iter().collect(), not: "NOT", not_equal: "<>" };
        tokenize(&Source::new("test", text), &lexicon)
    }

    fn texts(text: &str) -> Vec<String> {
        lex(text).unwrap().into_iter().filter(|token| token.kind != Kind::End).map(|token| token.text).collect()
    }

    fn messages(text: &str) -> Vec<String> {
        lex(text).unwrap_err().into_iter().map(|error| error.message).collect()
    }

    #[test]
    fn the_longest_sign_is_taken() {
        assert_eq!(
            texts("a<->b->c<=d:=0..1*>e"),
            ["a", "<->", "b", "->", "c", "<=", "d", ":=", "0", "..", "1", "*>", "e"]
        );
    }

    #[test]
    fn only_a_whole_word_is_reserved() {
        let kinds: Vec<Kind> = lex("if iffy \"if\" @if").unwrap().iter().map(|token| token.kind).collect();
        assert_eq!(kinds, [Kind::Fixed, Kind::Word, Kind::Quoted, Kind::Annotation, Kind::End]);
    }

    #[test]
    fn a_comment_ends_at_any_line_end_and_does_not_begin_in_quotes() {
        assert_eq!(texts("a # x\rb # y\r\nc \"#\" <<< # >>> d"), ["a", "b", "c", "\"#\"", "<<< # >>>", "d"]);
    }

    #[test]
    fn a_token_spans_its_own_text() {
        for token in lex("\u{FEFF}p(X) # é\n & <<<\né>>>").unwrap() {
            assert_eq!(token.span.text(), Some(token.text.as_str()));
        }
    }

    #[test]
    fn a_stray_character_gets_the_spelling_of_the_language() {
        assert_eq!(messages("¬p"), ["`¬` is not part of the language; write `NOT`"]);
        assert_eq!(messages("<<< a"), ["this native code has no closing `>>>`"]);
        assert_eq!(messages(&"? ".repeat(100)).len(), MAX_ERRORS);
    }
}
