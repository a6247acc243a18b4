//! Access to tree-sitter's concrete syntax tree.

use std::sync::Arc;

use induct_logic::{Diagnostic, Source, Span};
use tree_sitter::{Node, Parser, Tree};

use super::tree::Name;
use crate::Checked;

/// A node with the text that it is of.
#[derive(Clone, Copy)]
pub(super) struct Cst<'t> {
    pub node: Node<'t>,
    pub source: &'t Arc<Source>,
}

pub(super) fn parse(source: &Arc<Source>) -> Checked<Tree> {
    // Bulleted lists go by columns, which the parser counts from a line feed.
    let mut bytes = source.text().as_bytes().to_vec();
    for position in 0..bytes.len() {
        if bytes[position] == b'\r' && bytes.get(position + 1) != Some(&b'\n') {
            bytes[position] = b'\n';
        }
    }
    let mut parser = Parser::new();
    let failure = |why: String| Diagnostic::unplaced(format!("cannot parse {}: {why}", source.name()));
    parser.set_language(&tree_sitter_tlaplus::LANGUAGE.into()).map_err(|error| failure(error.to_string()))?;
    parser.parse(&bytes, None).ok_or_else(|| failure("the parser gave up".to_owned()))
}

impl<'t> Cst<'t> {
    pub fn kind(self) -> &'static str {
        self.node.kind()
    }

    pub fn span(self) -> Span {
        // A bulleted list ends only where the next thing begins.
        let mut last = self;
        while let Some(child) = last.all_children().into_iter().rfind(|child| !child.is_comment()) {
            last = child;
        }
        let start = self.node.start_byte();
        Span::new(self.source, start..last.node.end_byte().max(start))
    }

    pub fn text(self) -> &'t str {
        self.source.text().get(self.node.byte_range()).unwrap_or_default()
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

    /// The first syntax error. One in a comment, such as in a PlusCal algorithm, is none.
    pub fn first_error(self) -> Option<Diagnostic> {
        let mut pending = vec![self];
        let mut outermost = None;
        while let Some(here) = pending.pop() {
            if here.node.is_missing() {
                let span = Span::new(self.source, here.node.byte_range());
                let wanted = if here.kind() == "double_line" { "====" } else { here.kind() };
                return Some(Diagnostic::error(&span, format!("syntax error: expected `{wanted}`")));
            }
            let is_comment = here.is_comment() && !here.node.is_error();
            if !here.node.has_error() || is_comment {
                continue;
            }
            let children = here.all_children();
            if here.node.is_error() {
                outermost = outermost.or(Some(here));
                if !children.iter().any(|child| child.node.has_error() && !child.is_comment()) {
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
