//! Flattens includes, modules and objects into a list of declarations, each with its scope.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use induct_logic::{Diagnostic, OrderedMap, Source, Span};
use rustc_hash::FxHashSet;

use super::clashes::{self, Named, Names};
use super::scope::{
    Argument, Scope, ScopeId, Scopes, Sharing, TOP, ancestors, join, last_segment, split_first, split_stem, subscripts,
};
use crate::ivy::library;
use crate::ivy::operators::exists_at_every_sort;
use crate::ivy::parse::declarations as parser;
use crate::ivy::parse::expressions::is_variable;
use crate::ivy::parse::syntax::{
    Claim, Declaration, Declarations, Head, Instance, Interpretation, Kind, Position, Section, SymbolRole,
};
use crate::ivy::version::Version;
use crate::syntax::expr::Binder;
use crate::syntax::name::Name;
use crate::typing::elaborate::is_numeral;
use crate::{Checked, Files, LoadOptions, unknown_name};

const MAX_DEPTH: usize = 64;
const MAX_DECLARATIONS: usize = 100_000;

/// A declaration where it has landed.
#[derive(Clone)]
pub(crate) struct Item {
    pub declaration: Rc<Declaration>,
    pub scope: ScopeId,
    /// The full name of what it declares. Whatever has no name gets one, since isolates select by name.
    pub name: String,
    /// Whether that name is made up.
    pub is_anonymous: bool,
    /// The instance in the user's own file from which a declaration of the library came.
    pub origin: Option<Span>,
}

#[derive(Clone)]
struct Module {
    declaration: Rc<Declaration>,
    /// The arguments of the modules around the declaration.
    captured: Vec<(String, Argument)>,
}

pub(crate) struct Flat {
    pub version: Version,
    pub start: Span,
    pub scopes: Scopes,
    pub items: Vec<Item>,
    pub sections: FxHashSet<(String, Section)>,
    pub includes: Vec<PathBuf>,
    /// Each instance of one of the library's modules: the module's name where it is written, and the instance's scope.
    pub library_instances: Vec<(Name, ScopeId)>,
    modules: OrderedMap<String, Module>,
    /// The library's own, which its text means even where the program has a module of the same name.
    library_modules: OrderedMap<String, Module>,
    /// For each named instance, the last part of its module's name.
    module_of: OrderedMap<String, String>,
    names: Names,
    auto_instances: Vec<Instance>,
    search_path: Vec<PathBuf>,
    files: Arc<dyn Files>,
    included: FxHashSet<String>,
    /// The includes and instances being expanded, outermost first.
    open: Vec<Name>,
    expanded: usize,
    /// Whether an include has failed, which explains any module that is unknown afterwards.
    lacks_include: bool,
    errors: Vec<Diagnostic>,
}

pub(crate) fn expand(source: &Arc<Source>, options: &LoadOptions) -> Result<Flat, Vec<Diagnostic>> {
    let version = Version::of(source).map_err(|error| vec![error])?;
    let beside = Path::new(source.name()).parent().map(Path::to_path_buf);
    let mut flat = Flat {
        version,
        start: Span::new(source, 0..0),
        scopes: Scopes::new(),
        items: Vec::new(),
        sections: FxHashSet::default(),
        includes: Vec::new(),
        library_instances: Vec::new(),
        modules: OrderedMap::default(),
        library_modules: OrderedMap::default(),
        module_of: OrderedMap::default(),
        names: Names::default(),
        auto_instances: Vec::new(),
        search_path: beside.into_iter().chain(options.include_path.iter().cloned()).collect(),
        files: options.files.clone(),
        included: FxHashSet::default(),
        open: Vec::new(),
        expanded: 0,
        lacks_include: false,
        errors: Vec::new(),
    };
    flat.expand_all(&parser::parse(source, version)?, TOP, &[]);
    if flat.errors.is_empty() { Ok(flat) } else { Err(flat.errors) }
}

/// The name of an item, if it has one, and whether the instances of the objects around it share what it declares.
fn own_name(kind: &Kind) -> (Option<&Name>, Sharing) {
    match kind {
        Kind::Symbol(head, SymbolRole::Plain) if !exists_at_every_sort(&head.name.text) => {
            (Some(&head.name), Sharing::PerInstance)
        }
        Kind::Symbol(head, SymbolRole::Destructor | SymbolRole::Constructor)
            if !exists_at_every_sort(&head.name.text) =>
        {
            (Some(&head.name), Sharing::Shared)
        }
        Kind::Definition(definition) if definition.declares && !exists_at_every_sort(&definition.head.name.text) => {
            (Some(&definition.head.name), Sharing::PerInstance)
        }
        Kind::Definition(definition) => (definition.label.as_ref(), Sharing::Shared),
        Kind::Claim(claim) => (claim.judgement.label.as_ref(), Sharing::Shared),
        Kind::Template(head, _) | Kind::Macro(head, _) => (Some(&head.name), Sharing::Shared),
        Kind::Type { name, .. } | Kind::Alias(name, _) => (Some(name), Sharing::Shared),
        Kind::Action(name, _) | Kind::Isolate { name, .. } => (Some(name), Sharing::PerInstance),
        Kind::Monitor(..) => (None, Sharing::PerInstance),
        _ => (None, Sharing::Shared),
    }
}

impl Flat {
    fn expand_all(&mut self, declarations: &Declarations, scope: ScopeId, sections: &[Section]) {
        for declaration in declarations {
            self.expanded += 1;
            if self.expanded > MAX_DECLARATIONS {
                let message = format!("modules expand to more than the limit of {MAX_DECLARATIONS} declarations");
                if self.errors.is_empty() {
                    self.errors.push(Diagnostic::error(&declaration.span, message));
                }
                return;
            }
            if let Err(error) = self.expand_one(declaration, scope, sections) {
                self.errors.push(error);
            }
        }
    }

    fn declare(&mut self, scope: ScopeId, name: &str, sharing: Sharing, sections: &[Section]) -> String {
        let full = self.scopes.declare(scope, name, sharing);
        self.sections.extend(sections.iter().map(|section| (full.clone(), *section)));
        full
    }

    fn claim_name(&mut self, scope: ScopeId, name: &Name, named: Named) -> Checked<()> {
        if name.text == "this" {
            return Ok(());
        }
        self.note_author(scope, name);
        self.names.claim(self.scopes.name_if_declared(scope, &name.text), named, &name.span)
    }

    /// Records whether the program or the library is about to declare `name`.
    fn note_author(&mut self, scope: ScopeId, name: &Name) {
        let full = self.scopes.name_if_declared(scope, &name.text);
        if name.span.is_built_in() {
            self.scopes.of_program.remove(&full);
        } else {
            let new = ancestors(&full).filter(|name| !self.scopes.declared.contains(*name));
            self.scopes.of_program.extend(new.map(str::to_owned));
        }
    }

    fn expand_one(&mut self, declaration: &Rc<Declaration>, scope: ScopeId, sections: &[Section]) -> Checked<()> {
        match &declaration.kind {
            Kind::Inert => {}
            Kind::Include(name) => self.include(name, scope, sections).inspect_err(|_| self.lacks_include = true)?,
            Kind::AutoInstance(instance) => self.add_auto_instance(instance, &declaration.span)?,
            Kind::Object { name, params, continues, body } => {
                if !continues {
                    self.claim_name(scope, name, Named::Object)?;
                } else if !name.span.is_built_in() {
                    self.note_author(scope, name);
                }
                let bindings =
                    params.iter().enumerate().map(|(index, param)| (param.name.text.clone(), Argument::Param(index)));
                let inner = self.enter(scope, declaration, Some((name, params)), bindings.collect(), sections);
                self.expand_all(body, inner, &[]);
            }
            Kind::Section(section, body) => {
                let inner = self.enter(scope, declaration, None, Vec::new(), &[]);
                self.scopes.all[inner].is_common = *section == Section::Common;
                self.expand_all(body, inner, &[sections, &[*section]].concat());
            }
            Kind::Module { name, .. } => self.add_module(declaration, name, scope)?,
            Kind::Instance(instance) if !self.is_formula_schema(&instance.module, scope) => {
                self.instantiate(instance, scope, sections)?;
            }
            _ => self.add_item(declaration, scope, sections)?,
        }
        Ok(())
    }

    fn add_module(&mut self, declaration: &Rc<Declaration>, name: &Name, scope: ScopeId) -> Checked<()> {
        let mut captured = Vec::new();
        for (formal, argument) in self.scopes.outwards(scope).flat_map(|(_, scope)| &scope.bindings) {
            if let Argument::Name(_) = argument {
                captured.push((formal.clone(), Argument::Name(self.scopes.full_name(scope, formal))));
            }
        }
        // In a module that another declares, the outer one's name means its instance.
        let object = &self.scopes.all[scope].path;
        if let Some(outer) = self.module_of.get(object) {
            captured.push((outer.clone(), Argument::Name(object.clone())));
        }
        self.claim_name(scope, name, Named::Module)?;
        let full = self.declare(scope, &name.text, Sharing::Shared, &[]);
        let module = Module { declaration: declaration.clone(), captured };
        if declaration.span.is_built_in() {
            self.library_modules.insert(full.clone(), module.clone());
        }
        self.modules.insert(full, module);
        Ok(())
    }

    fn add_item(&mut self, declaration: &Rc<Declaration>, scope: ScopeId, sections: &[Section]) -> Checked<()> {
        self.declare_parts(&declaration.kind, scope, sections);
        for (name, named) in clashes::names_declared(&declaration.kind, self.version) {
            self.claim_name(scope, name, named)?;
        }
        let (written, sharing) = own_name(&declaration.kind);
        let short = written.map_or_else(|| self.made_up_name(&declaration.kind), |name| name.text.clone());
        let name = self.declare(scope, &short, sharing, sections);
        if let Kind::Alias(_, target) = &declaration.kind {
            let target = self.scopes.full_name(scope, &target.text);
            self.scopes.aliases.insert(name.clone(), target);
        }
        let mut origin = None;
        if declaration.span.is_built_in() {
            origin = self.open.iter().rev().map(|open| &open.span).find(|span| !span.is_built_in()).cloned();
        }
        self.items.push(Item {
            declaration: declaration.clone(),
            scope,
            name,
            is_anonymous: written.is_none(),
            origin,
        });
        Ok(())
    }

    /// A name that no input can spell.
    fn made_up_name(&self, kind: &Kind) -> String {
        let Kind::Monitor(position, mixee, _) = kind else { return format!("#{}", self.expanded) };
        let word = match position {
            Position::Before => "before",
            Position::After => "after",
            Position::Implement => "implement",
        };
        format!("#{word} {}#{}", mixee.text.replace(['.', '[', ']'], "_"), self.expanded)
    }

    /// Declares the names that a declaration brings in beside its own.
    fn declare_parts(&mut self, kind: &Kind, scope: ScopeId, sections: &[Section]) {
        match kind {
            Kind::Type { shape, .. } => {
                for member in shape.members() {
                    self.declare(scope, &member.text, Sharing::Shared, sections);
                }
            }
            Kind::Claim(Claim { named: Some(witness), .. }) => {
                self.declare(scope, &witness.name.text, Sharing::PerInstance, sections);
            }
            Kind::Interpret(_, Interpretation::Range(low, high)) => {
                // A bound that is no numeral is a parameter, which the range declares.
                for bound in [low, high] {
                    if !is_numeral(&self.scopes.full_name(scope, &bound.text)) {
                        self.declare(scope, &bound.text, Sharing::Shared, &[]);
                    }
                }
            }
            _ => {}
        }
    }

    fn enter(
        &mut self,
        parent: ScopeId,
        declaration: &Declaration,
        object: Option<(&Name, &Vec<Binder>)>,
        bindings: Vec<(String, Argument)>,
        sections: &[Section],
    ) -> ScopeId {
        let path = match object {
            Some((name, _)) => self.declare(parent, &name.text, Sharing::PerInstance, sections),
            None => self.scopes.all[parent].path.clone(),
        };
        let (name, params) = object.map(|(name, params)| (name.text.clone(), params.clone())).unzip();
        let params = params.unwrap_or_default();
        let is_built_in = declaration.span.is_built_in();
        self.scopes.all.push(Scope {
            parent: Some(parent),
            name,
            path,
            params,
            bindings,
            is_common: false,
            is_built_in,
        });
        self.scopes.all.len() - 1
    }

    fn within(
        &mut self,
        name: &Name,
        declarations: &Declarations,
        scope: ScopeId,
        sections: &[Section],
    ) -> Checked<()> {
        if self.open.len() >= MAX_DEPTH {
            let message = format!("`{}` is recursive, or nested deeper than the limit of {MAX_DEPTH}", name.text);
            return Err(Diagnostic::error(&name.span, message));
        }
        self.open.push(name.clone());
        self.expand_all(declarations, scope, sections);
        self.open.pop();
        Ok(())
    }

    fn include(&mut self, name: &Name, scope: ScopeId, sections: &[Section]) -> Checked<()> {
        let file = format!("{}.ivy", name.text);
        let path = self.search_path.iter().map(|directory| directory.join(&file)).find(|path| self.files.has(path));
        let is_open = |path: &Path| {
            let includers = self.open.iter().chain([name]).map(|open| open.span.file());
            includers.map(Path::new).any(|includer| includer == path)
        };
        if path.as_deref().is_some_and(is_open) {
            return Err(Diagnostic::error(&name.span, format!("{file} includes itself, in a cycle")));
        }
        if !self.included.insert(name.text.clone()) {
            return Ok(());
        }
        let (source, version) = match (path, library::file(&name.text, self.version)) {
            (Some(path), _) => {
                let source = self.files.read(&path).map_err(|error| Diagnostic::error(&name.span, error.message))?;
                self.includes.push(path);
                if Version::named_by(&source)?.is_some_and(|version| version != self.version) {
                    return Err(Diagnostic::error(&name.span, format!("{file} is written in another version of Ivy")));
                }
                (source, self.version)
            }
            (None, Some(text)) => {
                (Source::new(format!("<{file}>"), text), Version(if name.text == "collections" { 7 } else { 8 }))
            }
            (None, None) => {
                let error = Diagnostic::error(&name.span, format!("cannot find {file}"));
                return Err(error.help("put it beside this file, or name its directory with `-I`"));
            }
        };
        match parser::parse(&source, version) {
            Ok(declarations) => self.within(name, &declarations, scope, sections)?,
            Err(errors) => {
                self.lacks_include = true;
                self.errors.extend(errors);
            }
        }
        Ok(())
    }

    fn find_module(&self, name: &Name, scope: ScopeId) -> Option<Module> {
        let find = |modules: &OrderedMap<String, Module>| {
            let lexical = self.scopes.outwards(scope).map(|(_, scope)| join(&scope.path, &name.text));
            let mut candidates = [self.scopes.full_name(scope, &name.text)].into_iter().chain(lexical);
            candidates.find_map(|full| modules.get(&full).cloned())
        };
        find(&self.library_modules).filter(|_| name.span.is_built_in()).or_else(|| find(&self.modules))
    }

    fn built_in_theory(name: &str) -> Option<Module> {
        let declarations = parser::parse(&Source::new("<theories.ivy>", library::THEORIES), Version(7)).ok()?;
        let is_wanted = |kind: &Kind| matches!(kind, Kind::Module { name: declared, .. } if declared.text == name);
        let declaration = declarations.into_iter().find(|declaration| is_wanted(&declaration.kind))?;
        Some(Module { declaration, captured: Vec::new() })
    }

    /// Whether `name` is that of a formula with parameters, whose instance is an axiom.
    fn is_formula_schema(&self, name: &Name, scope: ScopeId) -> bool {
        let full = self.scopes.full_name(scope, &name.text);
        let is_it = |item: &Item| item.name == full && matches!(item.declaration.kind, Kind::Template(..));
        self.find_module(name, scope).is_none() && self.items.iter().any(is_it)
    }

    fn instantiate(&mut self, instance: &Instance, scope: ScopeId, sections: &[Section]) -> Checked<()> {
        let Instance { prefix, module: name, args } = instance;
        let unknown = || unknown_name("module", &name.text, &name.span, self.modules.keys().map(String::as_str));
        let module = self.find_module(name, scope).or_else(|| Self::built_in_theory(&name.text));
        if module.is_none() && self.lacks_include {
            return Ok(());
        }
        let module = module.ok_or_else(unknown)?;
        let Kind::Module { name: declared, params: formals, body, .. } = &module.declaration.kind else {
            return Err(unknown());
        };
        if formals.len() != args.len() {
            let message = format!("module `{}` takes {} arguments, not {}", name.text, formals.len(), args.len());
            return Err(Diagnostic::error(&name.span, message));
        }
        let params = prefix.iter().flat_map(|prefix| &prefix.params);
        let mut bindings = Vec::new();
        for (formal, arg) in formals.iter().zip(args) {
            let argument = match params.clone().position(|param| param.name.text == arg.text) {
                Some(index) => Argument::Param(index),
                None if is_variable(&arg.text) => {
                    return Err(Diagnostic::error(
                        &arg.span,
                        format!("`{}` is not a parameter of the instance", arg.text),
                    ));
                }
                None => Argument::Name(arg.text.clone()),
            };
            bindings.push((formal.name.text.clone(), argument));
        }
        bindings.extend(module.captured);
        if let Some(prefix) = prefix {
            self.claim_name(scope, &prefix.name, Named::Object)?;
        }
        let object = prefix.as_ref().map(|prefix| (&prefix.name, &prefix.params));
        let inner = self.enter(scope, &module.declaration, object, bindings, sections);
        if module.declaration.span.is_built_in() {
            self.library_instances.push((Name::new(&declared.text, &name.span), inner));
        }
        if prefix.is_some() {
            let short = last_segment(&name.text);
            self.module_of.insert(self.scopes.all[inner].path.clone(), short.to_owned());
        }
        self.within(name, body, inner, &[])
    }

    fn add_auto_instance(&mut self, instance: &Instance, span: &Span) -> Checked<()> {
        if instance.prefix.is_none() {
            return Err(Diagnostic::error(span, "an autoinstance needs a name, such as `vector[t]`"));
        }
        self.auto_instances.push(instance.clone());
        Ok(())
    }

    /// Makes the instance that a sort such as `vector[key]` asks for, before the item at `position`.
    pub fn auto_instantiate(&mut self, sort: &Name, position: usize) -> bool {
        let wanted = Name::new(split_first(&sort.text).0, &sort.span);
        if self.scopes.declared.contains(&wanted.text) {
            return false;
        }
        let Some(instance) = self.auto_instances.iter().find_map(|auto| specialised(auto, &wanted)) else {
            return false;
        };
        let later = self.items.split_off(position);
        let is_made = self.instantiate(&instance, TOP, &[]).is_ok();
        self.items.extend(later);
        is_made
    }
}

/// The instance of `auto` that has the `wanted` name, if that has its form.
fn specialised(auto: &Instance, wanted: &Name) -> Option<Instance> {
    let prefix = auto.prefix.as_ref()?;
    let formals = subscripts(&prefix.name.text);
    let actuals = subscripts(&wanted.text);
    if split_stem(last_segment(&prefix.name.text)).0 != split_stem(&wanted.text).0 || formals.len() != actuals.len() {
        return None;
    }
    let actual = |arg: &Name| {
        let position = formals.iter().position(|formal| *formal == arg.text);
        Name::new(position.map_or(&arg.text, |position| &actuals[position]), &wanted.span)
    };
    Some(Instance {
        prefix: Some(Head { name: wanted.clone(), ..prefix.clone() }),
        module: Name::new(&auto.module.text, &wanted.span),
        args: auto.args.iter().map(actual).collect(),
    })
}
