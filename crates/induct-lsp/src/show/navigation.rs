//! Go to definition, hover, the outline and completion.
//!
//! Each asks first what the front end made of a name. In a line that does not load it goes by the name's spelling.

use std::path::Path;

use induct::editor::Role;
use itertools::Itertools;
use lsp_types::{
    CompletionItem, CompletionItemKind, DocumentSymbol, Hover, HoverContents, Location, MarkupContent, MarkupKind,
    Position, Range, SymbolKind, TextEdit,
};

use super::workspace::Workspace;
use crate::files::text::{JOINERS, Text};
use crate::names::{Declaration, Names, Place};

/// One thing that a name stands for.
struct Meaning {
    description: String,
    place: Option<Place>,
}

fn kinds(role: Role) -> (&'static str, SymbolKind, CompletionItemKind) {
    match role {
        Role::Sort => ("sort", SymbolKind::CLASS, CompletionItemKind::CLASS),
        Role::Value => ("value", SymbolKind::ENUM_MEMBER, CompletionItemKind::ENUM_MEMBER),
        Role::State => ("mutable", SymbolKind::VARIABLE, CompletionItemKind::VARIABLE),
        Role::Rigid => ("immutable", SymbolKind::CONSTANT, CompletionItemKind::CONSTANT),
        Role::Definition => ("definition", SymbolKind::FUNCTION, CompletionItemKind::FUNCTION),
        Role::Action => ("action", SymbolKind::METHOD, CompletionItemKind::METHOD),
        Role::Assumption => ("axiom", SymbolKind::KEY, CompletionItemKind::REFERENCE),
        Role::Claim => ("claim", SymbolKind::PROPERTY, CompletionItemKind::PROPERTY),
    }
}

impl Meaning {
    fn of(declaration: &Declaration) -> Self {
        let Declaration { name, role, signature, place, .. } = declaration;
        Self { description: format!("{} {name}{signature}", kinds(*role).0), place: place.clone() }
    }
}

impl Workspace {
    /// The name at a position, without what only looks like a part of it, as in `1..N` and `!free`.
    fn name_at(&self, file: &Path, text: &Text, position: Position) -> Range {
        let mut name = text.name_at(position);
        while let Some(last) = text.slice(name).rfind(JOINERS) {
            let qualifier = &text.slice(name)[..=last];
            if self.names(file).any(|names| names.has_qualifier(qualifier)) {
                break;
            }
            name.start = text.position(text.offset(name.start) + qualifier.find(JOINERS).unwrap_or(last) + 1);
        }
        name
    }

    fn meanings(&self, file: &Path, position: Position) -> Vec<Meaning> {
        let Some(text) = self.documents.get(file).map(|document| &document.text) else { return Vec::new() };
        let resolved = |names: &Names| {
            let mut meanings = Vec::new();
            for usage in names.usages_at(file, position) {
                let name = text.slice(usage.place.range);
                let is_declared_there = |it: &&Declaration| it.place.as_ref() == Some(&usage.declaration);
                let mut declared = names.called(name).into_iter().chain(&names.declarations);
                meanings.push(match declared.find(is_declared_there) {
                    Some(declaration) => Meaning::of(declaration),
                    None => {
                        let sort = usage.sort.as_ref().map(|sort| format!(": {sort}")).unwrap_or_default();
                        Meaning { description: format!("{name}{sort}"), place: Some(usage.declaration.clone()) }
                    }
                });
            }
            meanings
        };
        let name = text.slice(self.name_at(file, text, position));
        let by_spelling = |names: &Names| names.called(name).into_iter().map(Meaning::of).collect_vec();
        let mut answers = self.names(file).map(resolved).chain(self.names(file).map(by_spelling));
        answers.find(|meanings| !meanings.is_empty()).unwrap_or_default()
    }

    pub fn definitions(&self, file: &Path, position: Position) -> Vec<Location> {
        let places = self.meanings(file, position).into_iter().filter_map(|meaning| meaning.place).dedup();
        places.filter_map(|place| Some(Location::new(self.uri(&place.file)?, place.range))).collect()
    }

    pub fn hover(&self, file: &Path, position: Position) -> Option<Hover> {
        let mut parts = Vec::new();
        let descriptions = self.meanings(file, position).into_iter().map(|it| it.description).unique().join("\n");
        if !descriptions.is_empty() {
            parts.push(format!("```text\n{descriptions}\n```"));
        }
        parts.extend(self.claims_within(file, Range::new(position, position)).iter().map(|claim| claim.explanation()));
        if parts.is_empty() {
            return None;
        }
        let content = MarkupContent { kind: MarkupKind::Markdown, value: parts.join("\n\n") };
        Some(Hover { contents: HoverContents::Markup(content), range: None })
    }

    pub fn outline(&self, file: &Path) -> Vec<DocumentSymbol> {
        let mut symbols = Vec::new();
        for declaration in self.names(file).flat_map(|names| &names.declarations).unique_by(|it| (&it.name, it.role)) {
            let Some(place) = declaration.place.as_ref().filter(|place| *place.file == *file) else { continue };
            #[expect(deprecated, reason = "the field must be given, and the type has no default")]
            symbols.push(DocumentSymbol {
                name: declaration.name.clone(),
                detail: Some(declaration.signature.clone()),
                kind: kinds(declaration.role).1,
                tags: None,
                deprecated: None,
                range: declaration.extent.as_ref().unwrap_or(place).range,
                selection_range: place.range,
                children: None,
            });
        }
        symbols.sort_by_key(|symbol| symbol.range.start);
        symbols
    }

    pub fn completions(&self, file: &Path, position: Position) -> Vec<CompletionItem> {
        let Some(text) = self.documents.get(file).map(|document| &document.text) else { return Vec::new() };
        let typed = Range::new(self.name_at(file, text, position).start, text.position(text.offset(position)));
        let item = |name: &str, kind: CompletionItemKind, detail: Option<String>| CompletionItem {
            label: name.to_owned(),
            kind: Some(kind),
            detail,
            text_edit: Some(TextEdit::new(typed, name.to_owned()).into()),
            ..CompletionItem::default()
        };
        let mut items = Vec::new();
        for names in self.names(file) {
            // A name with a blank in it is one that induct made, as in `line 12`.
            for declaration in names.declarations.iter().filter(|it| !it.name.contains(' ')) {
                items.push(item(
                    &declaration.name,
                    kinds(declaration.role).2,
                    Some(Meaning::of(declaration).description),
                ));
            }
            // The parameters and variables of the action or the claim that the cursor is in.
            let places = names.declarations.iter().filter_map(|it| it.extent.as_ref());
            let around = places.filter(|place| place.contains(file, position)).collect_vec();
            for usage in names.usages.iter().filter(|it| *it.place.file == *file) {
                if around.iter().any(|place| place.contains(&usage.declaration.file, usage.declaration.range.start)) {
                    items.push(item(text.slice(usage.place.range), CompletionItemKind::VALUE, usage.sort.clone()));
                }
            }
        }
        items.into_iter().unique_by(|item| item.label.clone()).collect()
    }
}
