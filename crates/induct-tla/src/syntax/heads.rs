//! What a text declares, as far as that can be read despite its errors.

use std::sync::Arc;

use induct_logic::{Source, Span};
use itertools::Itertools;

use super::cst::{self, Cst};
use super::expressions::parameter;

/// What a name of a module is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A `CONSTANT`.
    Constant,
    /// A `VARIABLE`.
    Variable,
    /// An operator, a function or an instance.
    Definition,
    /// A definition that is known to have a prime.
    Action,
    /// An `ASSUME`.
    Assumption,
    /// A `THEOREM`.
    Theorem,
}

/// A name that a module declares.
#[derive(Clone, Debug)]
pub struct Head {
    /// As it is written where it is used.
    pub name: String,
    /// What it is.
    pub role: Role,
    /// Its parameters, or the set that its values are in.
    pub signature: String,
    /// The name in its declaration, unless a standard module has that.
    pub place: Option<Span>,
    /// The whole declaration.
    pub extent: Option<Span>,
}

pub(crate) fn parameter_list<'n>(names: impl IntoIterator<Item = &'n str>) -> String {
    let names = Vec::from_iter(names);
    if names.is_empty() { String::new() } else { format!("({})", names.join(", ")) }
}

/// The declarations of `source` itself, by its syntax alone.
pub fn heads(source: &Arc<Source>) -> Vec<Head> {
    let (mut heads, has_error) = heads_in(source, source.text(), 0);
    if !has_error {
        return heads;
    }
    // An open bracket takes all that follows it, so each block is read by itself too.
    let text = source.text();
    let line_starts = text.match_indices(['\n', '\r']).map(|(end, _)| end + 1);
    let starts =
        line_starts.filter(|start| text[*start..].starts_with(|it: char| it.is_alphabetic() || "=-".contains(it)));
    for (start, end) in starts.chain([text.len()]).tuple_windows() {
        let block = &text[start..end];
        let (mut found, has_error) = heads_in(source, block, start);
        if has_error && let Some((left, _)) = block.split_once("==").or_else(|| block.split_once('≜')) {
            found = heads_in(source, &format!("{left}==0"), start).0;
            let whole = Span::new(source, start..start + block.trim_end().len());
            found.iter_mut().for_each(|head| head.extent = Some(whole.clone()));
        }
        heads.extend(found);
    }
    heads.into_iter().unique_by(|head| head.name.clone()).collect()
}

/// The declarations in a `text` that stands at `offset` in `source`, and whether it has an error.
fn heads_in(source: &Arc<Source>, text: &str, offset: usize) -> (Vec<Head>, bool) {
    let part = &Source::new(source.name(), text);
    let Ok(tree) = cst::parse(part) else { return (Vec::new(), false) };
    let root = tree.root();
    let placed =
        |span: Span| span.source().map(|(_, bytes)| Span::new(source, offset + bytes.start..offset + bytes.end));
    let head = |name: Span, role, signature, whole: Cst| {
        let text = name.text().unwrap_or_default().to_owned();
        Head { name: text, role, signature, place: placed(name), extent: placed(whole.span()) }
    };
    let mut heads = Vec::new();
    let mut pending = vec![root];
    while let Some(here) = pending.pop() {
        let named = |role, signature| here.field("name").map(|name| head(name.span(), role, signature, here));
        let listed =
            |role| here.parts().into_iter().map(move |it| head(parameter(it).name.span, role, String::new(), it));
        match here.kind() {
            "constant_declaration" => heads.extend(listed(Role::Constant)),
            "variable_declaration" => heads.extend(listed(Role::Variable)),
            "assumption" => heads.extend(named(Role::Assumption, String::new())),
            "theorem" => heads.extend(named(Role::Theorem, String::new())),
            "function_definition" | "module_definition" => heads.extend(named(Role::Definition, String::new())),
            "operator_definition" => {
                let before_body = here.split_last().map(|(_, head)| head).unwrap_or_default();
                let parameters = before_body.iter().filter(|it| Some(it.node) != here.field("name").map(|it| it.node));
                heads.extend(named(Role::Definition, parameter_list(parameters.map(|it| it.text()))));
            }
            // What was read well is among the parts of an error.
            "source_file" | "module" | "local_definition" | "ERROR" => pending.extend(here.parts().into_iter().rev()),
            _ => {}
        }
    }
    heads.retain(|head| !head.name.is_empty());
    (heads, root.first_error().is_some())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_unfinished_definition_hides_a_name() {
        for body in ["1", "{", "x +", "/\\ (x", "\"é", "LET", "[x EXCEPT", ""] {
            let text =
                format!("---- MODULE M ----\nVARIABLE x\nOpen(a) == {body}\n\\* é\nLater == 2\nTHEOREM T == x\n====\n");
            let heads = heads(&Source::new("M.tla", text));
            let names = heads.iter().filter_map(|head| head.place.as_ref()?.text()).sorted().collect_vec();
            assert_eq!(names, ["Later", "Open", "T", "x"], "with {body}");
        }
    }
}
