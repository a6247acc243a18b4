//! Access to tree-sitter's concrete syntax tree.

use std::ops::Range;
use std::sync::Arc;

use induct_logic::{Diagnostic, Source, Span};
use tree_sitter::{Node, Parser, Tree};

use super::limits::excess;
use super::plain::Plain;
use super::tree::Name;
use crate::Checked;

/// The tree of a text.
pub(super) struct Parsed {
    tree: Tree,
    source: Arc<Source>,
    plain: Plain,
}

/// A node with the text that it is of.
#[derive(Clone, Copy)]
pub(super) struct Cst<'t> {
    pub node: Node<'t>,
    parsed: &'t Parsed,
}

pub(super) fn parse(source: &Arc<Source>) -> Checked<Parsed> {
    let plain = Plain::new(source.text());
    if let Some((position, why)) = excess(&plain) {
        return Err(Diagnostic::error(&Span::new(source, position..position), why));
    }
    let mut parser = Parser::new();
    let failure = |why: String| Diagnostic::unplaced(format!("cannot parse {}: {why}", source.name()));
    parser.set_language(&tree_sitter_tlaplus::LANGUAGE.into()).map_err(|error| failure(error.to_string()))?;
    let tree = parser.parse(&plain.text, None).ok_or_else(|| failure("the parser gave up".to_owned()))?;
    Ok(Parsed { tree, source: source.clone(), plain })
}

impl Parsed {
    pub fn root(&self) -> Cst<'_> {
        Cst { node: self.tree.root_node(), parsed: self }
    }
}

impl<'t> Cst<'t> {
    pub fn kind(self) -> &'t str {
        self.node.kind()
    }

    /// Where it is in the user's text.
    pub fn bytes(self) -> Range<usize> {
        self.parsed.plain.original(self.node.start_byte())..self.parsed.plain.original(self.node.end_byte())
    }

    /// From its start to the end of `last`.
    pub fn up_to(self, last: Cst) -> Span {
        let start = self.bytes().start;
        Span::new(&self.parsed.source, start..start).to(&last.span())
    }

    pub fn span(self) -> Span {
        // A bulleted list ends only where the next thing begins.
        let mut last = self;
        while let Some(child) = last.all_children().into_iter().rfind(|child| !child.is_comment()) {
            last = child;
        }
        let start = self.bytes().start;
        Span::new(&self.parsed.source, start..last.bytes().end.max(start))
    }

    pub fn text(self) -> &'t str {
        self.parsed.source.text().get(self.bytes()).unwrap_or_default()
    }

    pub fn is_comment(self) -> bool {
        matches!(self.kind(), "comment" | "block_comment" | "extramodular_text")
    }

    fn all_children(self) -> Vec<Cst<'t>> {
        self.node.children(&mut self.node.walk()).map(|node| Cst { node, ..self }).collect()
    }

    /// The children that carry meaning: no comment, keyword or punctuation.
    pub fn parts(self) -> Vec<Cst<'t>> {
        const PUNCTUATION: [&str; 15] = [
            "def_eq",
            "set_in",
            "gets",
            "all_map_to",
            "maps_to",
            "langle_bracket",
            "rangle_bracket",
            "case_box",
            "rangle_bracket_sub",
            "case_arrow",
            "label_as",
            "bullet_conj",
            "bullet_disj",
            "header_line",
            "single_line",
        ];
        let mut parts = self.all_children();
        parts.retain(|part| part.node.is_named() && !part.is_comment() && !PUNCTUATION.contains(&part.kind()));
        parts
    }

    /// Exactly so many parts.
    pub fn exactly<const N: usize>(self) -> Checked<[Cst<'t>; N]> {
        self.parts().try_into().map_err(|_| self.unexpected())
    }

    /// The last part, and those before it.
    pub fn split_last(self) -> Checked<(Cst<'t>, Vec<Cst<'t>>)> {
        let mut parts = self.parts();
        Ok((parts.pop().ok_or_else(|| self.unexpected())?, parts))
    }

    /// The first part, and those after it.
    pub fn split_first(self) -> Checked<(Cst<'t>, Vec<Cst<'t>>)> {
        let mut parts = self.parts().into_iter();
        Ok((parts.next().ok_or_else(|| self.unexpected())?, parts.collect()))
    }

    pub fn field(self, name: &str) -> Option<Cst<'t>> {
        self.node.child_by_field_name(name).map(|node| Cst { node, ..self })
    }

    pub fn unexpected(self) -> Diagnostic {
        Diagnostic::error(&self.span(), "syntax error: this is not expected here")
    }

    /// An identifier, or the sign of an operator.
    pub fn name(self) -> Name {
        let text = match self.kind() {
            "identifier" | "identifier_ref" => self.text().to_owned(),
            "nat_number_set" => "Nat".to_owned(),
            "int_number_set" => "Int".to_owned(),
            "real_number_set" => "Real".to_owned(),
            "prefix_op_symbol" | "infix_op_symbol" | "postfix_op_symbol" => {
                format!("op:{}", self.parts().first().map_or("", |sign| sign.kind()))
            }
            sign => format!("op:{sign}"),
        };
        Name { text, span: self.span() }
    }

    /// The first syntax error.
    pub fn first_error(self) -> Option<Diagnostic> {
        let mut pending = vec![self];
        let mut outermost = None;
        while let Some(here) = pending.pop() {
            if here.node.is_missing() {
                let span = Span::new(&self.parsed.source, here.bytes());
                let wanted = if here.kind() == "double_line" { "====" } else { here.kind() };
                return Some(Diagnostic::error(&span, format!("syntax error: expected `{wanted}`")));
            }
            if !here.node.has_error() {
                continue;
            }
            let children = here.all_children();
            if here.node.is_error() {
                outermost = outermost.or(Some(here));
                if !children.iter().any(|child| child.node.has_error()) {
                    return Some(here.error_at_first_stray());
                }
            }
            pending.extend(children.into_iter().rev());
        }
        outermost.map(Cst::error_at_first_stray)
    }

    /// An error node may hold all that was read well before the fault.
    fn error_at_first_stray(self) -> Diagnostic {
        const WHOLE: [&str; 5] = ["_definition", "_declaration", "extends", "assumption", "theorem"];
        let children = self.all_children();
        let last_whole = children.iter().rposition(|child| WHOLE.iter().any(|kind| child.kind().ends_with(kind)));
        let Some(last_whole) = last_whole else { return Diagnostic::error(&self.span(), "syntax error") };
        match children[last_whole + 1..].iter().find(|child| !child.is_comment()) {
            Some(stray) => Diagnostic::error(&stray.span(), "syntax error in what begins here"),
            None => Diagnostic::error(&children[last_whole].span(), "syntax error: expected `====` after this"),
        }
    }
}
