//! The names of one model, kept in step with the edits for as long as the text does not load.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use induct::Model;
use induct::editor::{self, Resolution, Role, Span};
use lsp_types::{Position, Range};

use crate::files::text::{Change, contains, range_of};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    /// Its [identity](editor::identity).
    pub file: Arc<Path>,
    pub range: Range,
}

#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub name: String,
    pub role: Role,
    pub signature: String,
    pub place: Option<Place>,
    /// The whole of it, where `place` may be only its name.
    pub extent: Option<Place>,
}

/// One use of a name.
#[derive(Clone, Debug)]
pub(crate) struct Usage {
    pub place: Place,
    pub declaration: Place,
    pub sort: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    pub declarations: Vec<Declaration>,
    pub usages: Vec<Usage>,
}

impl Place {
    pub fn contains(&self, file: &Path, position: Position) -> bool {
        *self.file == *file && contains(self.range, position)
    }

    /// Returns whether it is still there.
    fn follow(&mut self, file: &Path, change: &Change) -> bool {
        if *self.file != *file {
            return true;
        }
        let Some(range) = change.moved(self.range) else { return false };
        self.range = range;
        true
    }
}

impl Names {
    pub fn of(model: &Model) -> Self {
        Self::new(editor::declarations(model), editor::resolutions(model))
    }

    /// What the syntax alone tells of a text that does not load.
    pub fn in_text(path: &Path, text: &str) -> Self {
        Self::new(editor::declarations_in_text(path, text), &[])
    }

    fn new(declarations: Vec<editor::Declaration>, resolutions: &[Resolution]) -> Self {
        let mut files: HashMap<String, Arc<Path>> = HashMap::new();
        let mut place = |span: &Span| {
            let identity = || editor::identity(&PathBuf::from(span.file())).into();
            let file = files.entry(span.file().to_owned()).or_insert_with(identity).clone();
            Some(Place { file, range: range_of(span)? })
        };
        let mut names = Names::default();
        for editor::Declaration { name, role, signature, span, extent } in declarations {
            let extent = extent.as_ref().or(span.as_ref()).and_then(&mut place);
            let place = span.as_ref().and_then(&mut place);
            names.declarations.push(Declaration { name, role, signature, place, extent });
        }
        for resolution in resolutions {
            if let Some((place, declaration)) = place(&resolution.usage).zip(place(&resolution.declaration)) {
                let sort = resolution.sort.as_ref().map(ToString::to_string);
                names.usages.push(Usage { place, declaration, sort });
            }
        }
        names
    }

    pub fn follow(&mut self, file: &Path, change: &Change) {
        self.declarations.retain_mut(|it| it.place.as_mut().is_none_or(|place| place.follow(file, change)));
        for declaration in &mut self.declarations {
            declaration.extent.take_if(|extent| !extent.follow(file, change));
        }
        self.usages.retain_mut(|it| it.place.follow(file, change) && it.declaration.follow(file, change));
    }

    /// Adds what `older` knows of the parts of the text that these names miss.
    pub fn fill_from(&mut self, older: Names) {
        let start = |place: &Place| (place.file.clone(), place.range.start.line, place.range.start.character);
        let used: HashSet<_> = self.usages.iter().map(|it| start(&it.place)).collect();
        self.usages.extend(older.usages.into_iter().filter(|it| !used.contains(&start(&it.place))));

        let named: HashSet<String> = self.declarations.iter().map(|it| it.name.clone()).collect();
        let placed: HashSet<_> = self.declarations.iter().filter_map(|it| it.place.as_ref().map(start)).collect();
        for declaration in older.declarations {
            let is_replaced = declaration.place.as_ref().is_some_and(|place| placed.contains(&start(place)));
            if !is_replaced && !named.contains(&declaration.name) {
                self.declarations.push(declaration);
            }
        }
    }

    /// The name of the claim whose declaration has this position in it.
    pub fn claim_at(&self, file: &Path, position: Position) -> Option<String> {
        let is_there = |it: &&Declaration| it.extent.as_ref().is_some_and(|extent| extent.contains(file, position));
        self.declarations.iter().filter(|it| it.role == Role::Claim).find(is_there).map(|it| it.name.clone())
    }

    /// The shortest uses at a position. In a module there is one for each instance.
    pub fn usages_at(&self, file: &Path, position: Position) -> Vec<&Usage> {
        let mut usages: Vec<&Usage> = self.usages.iter().filter(|it| it.place.contains(file, position)).collect();
        let innermost = usages.iter().map(|it| it.place.range).max_by_key(|it| (it.start, std::cmp::Reverse(it.end)));
        usages.retain(|it| Some(it.place.range) == innermost);
        usages
    }

    /// What a name may stand for, to judge by its spelling alone.
    pub fn called(&self, name: &str) -> Vec<&Declaration> {
        let exact: Vec<_> = self.declarations.iter().filter(|it| it.name == name).collect();
        if !exact.is_empty() {
            return exact;
        }
        let suffix = format!(".{name}");
        self.declarations.iter().filter(|it| it.name.ends_with(&suffix)).collect()
    }

    /// Whether some name goes on from `qualifier`, such as `ring.` or `Inner!`.
    pub fn has_qualifier(&self, qualifier: &str) -> bool {
        let within = format!(".{qualifier}");
        self.declarations.iter().any(|it| it.name.starts_with(qualifier) || it.name.contains(&within))
    }
}
