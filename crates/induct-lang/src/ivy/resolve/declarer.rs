//! A program while it is being read, and what every stage of the reading asks of it.

use std::rc::Rc;

use induct_logic::{Diagnostic, OrderedMap, Sort, SortKind, Span, Symbol, SymbolKind, Term};
use rustc_hash::FxHashMap;

use super::expand::{Flat, Item};
use super::scope::{Param, ScopeId, Scopes, Sharing, TOP, ancestors, split_last};
use crate::interface::resolution::Resolutions;
use crate::ivy::parse::syntax::Declaration;
use crate::ivy::program::Program;
use crate::ivy::proof::citations::{Choice, Citable, Ground};
use crate::syntax::expr::Binder;
use crate::syntax::name::Name;
use crate::{Checked, LoadOptions, Remark, unknown_name};

#[derive(Clone)]
pub(crate) struct UpdateRule {
    pub declaration: Rc<Declaration>,
    pub scope: ScopeId,
    pub sources: Vec<String>,
}

pub(crate) struct Declarer {
    pub program: Program,
    pub scopes: Scopes,
    /// The values of enumerated sorts.
    pub values: OrderedMap<String, Term>,
    /// Macros and formula schemata.
    pub templates: OrderedMap<String, (Rc<Declaration>, ScopeId)>,
    pub updates: Vec<UpdateRule>,
    /// What a proof may cite: axioms, definitions, properties and invariants.
    pub citable: OrderedMap<String, Citable>,
    /// What the script that is being run has cited.
    pub citations: Vec<(Ground, Span)>,
    pub choices: Vec<Choice>,
    /// The declarations that are wrong, by their full names. To use one is no further mistake.
    failures: FxHashMap<String, Diagnostic>,
    pub errors: Vec<Diagnostic>,
    pub statements: usize,
    pub macro_depth: usize,
    pub skips_unsupported: bool,
    pub allows_missing_proofs: bool,
    pub resolutions: Resolutions,
    pub sort_places: FxHashMap<Sort, Span>,
    /// Where the locals and the values of enumerated sorts are declared.
    pub value_places: FxHashMap<String, Span>,
    /// The item being read.
    position: usize,
    /// The sorts that were missing, each with the item that asked for it.
    pub missing_sorts: Vec<(usize, Name)>,
    fresh: usize,
}

pub(crate) fn declared_twice(name: &str, span: &Span) -> Diagnostic {
    Diagnostic::error(span, format!("`{name}` is declared twice"))
}

impl Declarer {
    /// Takes the scopes out of `flat`.
    pub fn new(flat: &mut Flat, options: &LoadOptions) -> Self {
        let mut program = Program::new(flat.version, flat.start.clone());
        program.sorts.extend(flat.version.default_sort().map(|sort| (sort.name().to_owned(), sort)));
        program.sections = flat.sections.clone();
        program.includes = flat.includes.clone();
        program.objects = flat.scopes.all.iter().map(|scope| scope.path.clone()).collect();
        let unnamed = flat.items.iter().filter(|item| item.is_anonymous && split_last(&item.name).is_none());
        program.unnamed_at_top = unnamed.map(|item| item.name.clone()).collect();
        Self {
            program,
            scopes: std::mem::replace(&mut flat.scopes, Scopes::new()),
            values: OrderedMap::default(),
            templates: OrderedMap::default(),
            updates: Vec::new(),
            citable: OrderedMap::default(),
            citations: Vec::new(),
            choices: Vec::new(),
            failures: FxHashMap::default(),
            errors: Vec::new(),
            statements: 0,
            macro_depth: 0,
            skips_unsupported: options.skip_unsupported,
            allows_missing_proofs: options.allow_missing_proofs,
            resolutions: Resolutions::default(),
            sort_places: FxHashMap::default(),
            value_places: FxHashMap::default(),
            position: 0,
            missing_sorts: Vec::new(),
            fresh: 0,
        }
    }

    /// Where a symbol, a local or a value of an enumerated sort is declared, by its full name.
    pub fn place_of(&self, name: &str) -> Option<&Span> {
        self.program.places.get(name).or_else(|| self.value_places.get(name))
    }

    pub fn pass(&mut self, items: &[Item], read: impl Fn(&mut Self, &Item) -> Checked<()>) {
        for (position, item) in items.iter().enumerate() {
            self.attempt(position, item, &read);
        }
    }

    pub fn attempt(&mut self, position: usize, item: &Item, read: impl FnOnce(&mut Self, &Item) -> Checked<()>) {
        self.position = position;
        let known = self.errors.len();
        if let Err(error) = read(self, item) {
            self.failures.entry(item.name.clone()).or_insert_with(|| error.clone());
            self.errors.push(error);
        }
        if let Some(origin) = &item.origin {
            for error in &mut self.errors[known..] {
                error.notes.push((Some(origin.clone()), "in this instance".into()));
            }
        }
    }

    /// Records something that the user's own file takes on trust.
    pub fn trust(&mut self, span: &Span, what: &str) {
        let is_new = !self.program.trusted.iter().any(|remark| remark.span == *span);
        if is_new && !span.is_built_in() {
            self.program.trusted.push(Remark { span: span.clone(), what: what.to_owned() });
        }
    }

    /// Warns once about a place in the user's own file, however many instances it has.
    pub fn warn(&mut self, warning: Diagnostic) {
        let is_new = self.program.warnings.iter().all(|known| known.span != warning.span);
        if is_new && !warning.span.as_ref().is_some_and(Span::is_built_in) {
            self.program.warnings.push(warning);
        }
    }

    /// Records that the file admits something without a proof, so that it is not proved as a whole.
    pub fn admit(&mut self, span: &Span, what: &str) {
        if self.program.left_out.iter().all(|remark| remark.span != *span) {
            self.program.left_out.push(Remark { span: span.clone(), what: what.to_owned() });
        }
    }

    /// The mistake because of which `name`, or the object around it, was never declared.
    pub fn failure_of(&self, name: &str) -> Option<Diagnostic> {
        ancestors(name).find_map(|prefix| self.failures.get(prefix)).cloned()
    }

    /// A name that nothing else has.
    pub fn unique(&mut self, name: &str) -> String {
        self.fresh += 1;
        format!("{}#{}", name.split('#').next().unwrap_or_default(), self.fresh)
    }

    pub fn sort(&mut self, scope: ScopeId, name: &Name) -> Checked<Sort> {
        let full = self.scopes.full_name(scope, &name.text);
        if full == "bool" {
            return Ok(Sort::BOOL);
        }
        let Some(sort) = self.program.sorts.get(&full) else {
            self.missing_sorts.push((self.position, Name::new(&full, &name.span)));
            return Err(unknown_name("sort", &full, &name.span, self.program.sorts.keys().map(String::as_str)));
        };
        if let Some(place) = self.sort_places.get(sort) {
            self.resolutions.record(&name.span, place, Some(sort));
        }
        Ok(sort.clone())
    }

    pub fn object_param(&mut self, param: Param) -> Checked<(String, Sort)> {
        let scope = &self.scopes.all[param.scope];
        let Binder { name, sort } = scope.params[param.index].clone();
        let outside = scope.parent.unwrap_or(TOP);
        let sort = sort.ok_or_else(|| Diagnostic::error(&name.span, format!("`{}` needs a sort", name.text)))?;
        Ok((name.text, self.sort(outside, &sort)?))
    }

    pub fn enumeration(&mut self, item: &Item, values: &[Name]) -> SortKind {
        let mut names = Vec::new();
        for value in values {
            let full = self.scopes.declare(item.scope, &value.text, Sharing::Shared);
            self.value_places.insert(full.clone(), value.span.clone());
            names.push(full);
        }
        SortKind::Enumerated(names)
    }

    pub fn add_symbol(&mut self, name: &str, span: &Span, domain: Vec<Sort>, sort: Sort) -> Checked<Symbol> {
        if self.program.symbols.contains_key(name)
            || self.values.contains_key(name)
            || self.program.actions.contains_key(name)
        {
            return Err(declared_twice(name, span));
        }
        let symbol = Symbol::new(name, SymbolKind::Mutable, domain, sort);
        self.program.symbols.insert(name.to_owned(), symbol.clone());
        std::sync::Arc::make_mut(&mut self.program.places).insert(name.to_owned(), span.clone());
        Ok(symbol)
    }
}
