//! Flat declarations to a [`Program`]: sorts, symbols, actions and isolates. Definitions and claims have files of their own.

use induct_logic::{Diagnostic, Sort, SortKind, Span, Symbol, Term, Value};
use itertools::Itertools;

use super::declarer::{Declarer, UpdateRule, declared_twice};
use super::expand::{Flat, Item};
use super::partners::foreign_partners;
use super::scope::{ScopeId, Sharing, split_last};
use super::sorts::impossible_sorts;
use super::typing::Typer;
use crate::ivy::operators::exists_at_every_sort;
use crate::ivy::parse::syntax::{Head, Kind, Position, Routine, Shape, StatementKind, SymbolRole};
use crate::ivy::program::{Body, Isolate, Mixin, Procedure, Program};
use crate::ivy::proof::citations::{Choice, Ground};
use crate::ivy::proof::fresh::check_choices;
use crate::syntax::expr::Binder;
use crate::syntax::name::Name;
use crate::{Checked, LoadOptions, Remark, unknown_name};

const MAX_AUTO_INSTANCES: usize = 100;

pub(crate) fn declare(flat: &mut Flat, options: &LoadOptions) -> Result<Program, Vec<Diagnostic>> {
    for _ in 0..MAX_AUTO_INSTANCES {
        let mut declarer = Declarer::new(flat, options);
        declarer.read(&flat.items);
        flat.scopes = declarer.scopes;
        if declarer.errors.is_empty() {
            let program = Program { resolutions: declarer.resolutions.take(), ..declarer.program };
            let errors = foreign_partners(flat, &program);
            return if errors.is_empty() { Ok(program) } else { Err(errors) };
        }
        // A sort such as `vector[t]` comes into being when it is first named, and then all is read again.
        declarer.missing_sorts.sort_by_key(|(position, _)| *position);
        if !declarer.missing_sorts.iter().any(|(position, sort)| flat.auto_instantiate(sort, *position)) {
            return Err(declarer.errors);
        }
    }
    Err(vec![Diagnostic::error(
        &flat.start,
        format!("more than the limit of {MAX_AUTO_INSTANCES} automatic instances"),
    )])
}

fn body_kind(routine: &Routine) -> Body {
    let StatementKind::Block(statements) = &routine.body.kind else { return Body::Written };
    if statements.is_empty() {
        if routine.has_body { Body::Empty } else { Body::Missing }
    } else if statements.iter().all(|statement| matches!(statement.kind, StatementKind::Native)) {
        Body::Native
    } else {
        Body::Written
    }
}

impl Declarer {
    fn read(&mut self, items: &[Item]) {
        self.pass(items, Self::add_sort);
        self.pass(items, Self::add_signature);
        self.pass(items, Self::complete_interpretation);
        self.pass(items, Self::add_monitor_signature);
        // What follows would mostly repeat these mistakes.
        if self.errors.is_empty() {
            self.errors.extend(impossible_sorts(&self.program, items, &self.sort_places));
            self.add_struct_schemata();
            self.pass(items, Self::add_constructor);
            self.pass(items, Self::add_definition);
        }
        if self.errors.is_empty() {
            self.add_claims(items);
            self.pass(items, Self::add_body);
            self.add_choices();
        }
    }

    fn add_choices(&mut self) {
        let choices = std::mem::take(&mut self.choices);
        let given = self.citable.values().filter(|citable| matches!(citable.ground, Ground::Given));
        let is_definition = |span: &Span| self.program.definitions.iter().any(|defined| defined.span == *span);
        let axioms = given.map(|citable| citable.sequent.schema()).filter(|schema| !is_definition(&schema.span));
        let axioms = axioms.collect_vec();
        self.errors.extend(check_choices(&self.program, &axioms, &choices));
        self.program.axiom_schemata = axioms
            .into_iter()
            .filter(|axiom| {
                !axiom.premises.is_empty() || self.program.claims.iter().all(|claim| claim.span != axiom.span)
            })
            .collect();
        for Choice { symbol, span, .. } in &choices {
            self.trust(span, &format!("that this schema can choose `{}`", symbol.user_name()));
        }
    }

    fn add_sort(&mut self, item: &Item) -> Checked<()> {
        let Kind::Type { name, finite, shape, .. } = &item.declaration.kind else { return Ok(()) };
        let kind = match shape {
            Shape::Enumerated(values) => self.enumeration(item, values),
            _ => SortKind::Uninterpreted { finite: *finite },
        };
        let sort = Sort::new(&item.name, kind);
        if item.name == "bool"
            || item.name == "this"
            || self.program.sorts.insert(item.name.clone(), sort.clone()).is_some()
        {
            return Err(declared_twice(&item.name, &name.span));
        }
        self.sort_places.insert(sort.clone(), name.span.clone());
        if let SortKind::Enumerated(values) = sort.kind() {
            for (index, value) in values.iter().enumerate() {
                if self.values.insert(value.clone(), Term::literal(&sort, index as Value)).is_some() {
                    return Err(declared_twice(value, &name.span));
                }
            }
        }
        Ok(())
    }

    fn add_destructor(&mut self, item: &Item, name: &str, head: &Head, holder: Option<Sort>) -> Checked<()> {
        let (domain, sort) = Typer::new(self, item.scope)?.signature(head)?;
        let domain = holder.into_iter().chain(domain).collect_vec();
        if domain.is_empty() {
            return Err(Diagnostic::error(&head.name.span, "a destructor needs a parameter"));
        }
        let destructor = self.add_symbol(name, &head.name.span, domain, sort)?;
        self.program.destructors.insert(destructor);
        Ok(())
    }

    fn add_signature(&mut self, item: &Item) -> Checked<()> {
        let scope = item.scope;
        let span = &item.declaration.span;
        let full = |name: &Name| self.scopes.full_name(scope, &name.text);
        match &item.declaration.kind {
            Kind::Type { shape, variant_of, .. } => {
                let Some(sort) = self.program.sorts.get(&item.name).cloned() else { return Ok(()) };
                if let Some(whole) = variant_of {
                    let whole = self.sort(scope, whole)?;
                    self.program.variants.push((whole, sort.clone()));
                }
                for field in if let Shape::Struct(fields) = shape { &fields[..] } else { &[] } {
                    let name = self.scopes.declare(scope, &field.name.text, Sharing::Shared);
                    self.add_destructor(item, &name, field, Some(sort.clone()))?;
                }
            }
            Kind::Symbol(head, SymbolRole::Destructor) => self.add_destructor(item, &item.name, head, None)?,
            Kind::Symbol(head, SymbolRole::Plain) => {
                let mut typer = Typer::new(self, scope)?;
                let (own, sort) = typer.signature(head)?;
                let domain = typer.object_vars().iter().map(|var| var.sort().clone()).chain(own).collect();
                // Operators and numerals exist at every sort already.
                if !exists_at_every_sort(&head.name.text) {
                    self.add_symbol(&item.name, &head.name.span, domain, sort)?;
                }
            }
            Kind::Action(name, routine) => {
                if self.program.actions.contains_key(&item.name) || self.program.symbols.contains_key(&item.name) {
                    return Err(declared_twice(&item.name, &name.span));
                }
                let procedure = self.procedure(item, routine, None)?;
                self.program.actions.insert(item.name.clone(), procedure);
            }
            Kind::Template(..) | Kind::Macro(..) => {
                self.templates.insert(item.name.clone(), (item.declaration.clone(), scope));
            }
            Kind::Update(update) => {
                let sources = update.sources.iter().map(full).collect();
                self.updates.push(UpdateRule { declaration: item.declaration.clone(), scope, sources });
            }
            Kind::Interpret(sort, interpretation) => self.add_interpretation(item, sort, interpretation)?,
            Kind::Method(object, method) => {
                let this = Name::new("this", span);
                let object = full(object.as_ref().unwrap_or(&this));
                self.program.methods.insert(object, (*method, span.clone()));
            }
            Kind::Import(name) => self.program.imports.push(full(name)),
            Kind::Private(name) => self.program.private.push(full(name)),
            Kind::Delegate(action, to) => {
                self.program.delegates.insert(full(action), to.as_ref().map(full));
            }
            Kind::Native => {
                // The library's native code is no reason to trust the user's object in which it is instantiated.
                let object = split_last(&item.name).filter(|_| !span.is_built_in());
                self.program.native_objects.extend(object.map(|(object, _)| object.to_owned()));
                if object.is_some() && self.program.version.at_most(6) {
                    self.trust(span, "native code, which is not read, and what no isolate proves of its object");
                } else {
                    self.trust(span, "native code, which is not read");
                }
            }
            Kind::Scenario => self.trust(span, "that no call is made for which this scenario has no transition"),
            Kind::Isolate { trusted, verified, present, .. } => self.add_isolate(item, *trusted, verified, present)?,
            _ => {}
        }
        Ok(())
    }

    fn add_isolate(&mut self, item: &Item, trusted: bool, verified: &[Name], present: &[Name]) -> Checked<()> {
        let span = &item.declaration.span;
        let verified = verified.iter().map(|name| self.object_named(item.scope, name)).try_collect()?;
        let present = present.iter().map(|name| self.object_named(item.scope, name));
        // Nothing that a trusted isolate promises is proved from its `with` list, so that may name what is not there.
        let present = if trusted { present.flatten().collect() } else { present.try_collect()? };
        let (name, origin) = (item.name.clone(), item.origin.clone());
        self.program.isolates.push(Isolate { name, span: span.clone(), origin, trusted, verified, present });
        if trusted {
            let span = item.origin.as_ref().unwrap_or(span).clone();
            self.program.trusted.push(Remark { span, what: format!("the trusted isolate `{}`", item.name) });
        }
        Ok(())
    }

    fn object_named(&self, scope: ScopeId, name: &Name) -> Checked<String> {
        let full = self.scopes.full_name(scope, &name.text);
        if full == "this" || self.scopes.declared.contains(&full) {
            return Ok(full);
        }
        Err(unknown_name("object", &full, &name.span, self.scopes.declared.iter().map(String::as_str)))
    }

    /// The signature of an action. A monitor takes the parameters that it leaves out from the action that it watches.
    fn procedure(&mut self, item: &Item, routine: &Routine, watched: Option<&Procedure>) -> Checked<Procedure> {
        let mut typer = Typer::new(self, item.scope)?;
        let mut params = Vec::new();
        for (param, _) in typer.object_args.clone() {
            let (name, sort) = typer.declarer.object_param(param)?;
            params.push(typer.new_local(&name.to_lowercase(), Vec::new(), sort));
        }
        let leading = params.len();
        for Binder { name, sort } in &routine.params {
            let sort = typer.declared_sort(sort.as_ref(), name)?;
            if params[leading..].iter().any(|param| param.user_name() == name.text) {
                return Err(declared_twice(&name.text, &name.span));
            }
            params.push(typer.declare_local(name, Vec::new(), sort));
        }
        if let Some(watched) = watched {
            params.extend(watched.params.iter().skip(params.len()).cloned());
        }
        let mut returns = Vec::new();
        for Binder { name, sort } in &routine.returns {
            let sort = typer.declared_sort(sort.as_ref(), name)?;
            let in_and_out =
                params[leading..].iter().find(|param| param.user_name() == name.text && *param.sort() == sort).cloned();
            returns.push(in_and_out.unwrap_or_else(|| typer.declare_local(name, Vec::new(), sort)));
        }
        if let Some(watched) = watched {
            returns.extend(watched.returns.iter().skip(returns.len()).cloned());
        }
        Ok(Procedure {
            span: item.declaration.span.clone(),
            params,
            receiver: if routine.receiver > 0 { leading + routine.receiver } else { 0 },
            returns,
            body: Vec::new(),
            kind: body_kind(routine),
            is_monitor: matches!(item.declaration.kind, Kind::Monitor(..)),
            origin: item.origin.clone(),
        })
    }

    fn action_named(&self, scope: ScopeId, name: &Name) -> Checked<String> {
        let full = self.scopes.full_name(scope, &name.text);
        let Some(procedure) = self.program.actions.get(&full) else {
            return Err(unknown_name("action", &full, &name.span, self.program.actions.keys().map(String::as_str)));
        };
        self.resolutions.record(&name.span, &procedure.span, None);
        Ok(full)
    }

    fn add_monitor_signature(&mut self, item: &Item) -> Checked<()> {
        let (position, mixer, mixee) = match &item.declaration.kind {
            Kind::Export(name) => {
                let export = (self.action_named(item.scope, name)?, item.declaration.span.clone());
                self.program.exports.push(export);
                return Ok(());
            }
            Kind::Mixin { position, mixer, mixee } => {
                (*position, self.action_named(item.scope, mixer)?, self.action_named(item.scope, mixee)?)
            }
            Kind::Monitor(position, mixee, routine) => {
                let mixee =
                    if mixee.text == "init" { mixee.text.clone() } else { self.action_named(item.scope, mixee)? };
                let watched = self.program.actions.get(&mixee).cloned();
                let procedure = self.procedure(item, routine, watched.as_ref())?;
                self.program.actions.insert(item.name.clone(), procedure);
                (*position, item.name.clone(), mixee)
            }
            _ => return Ok(()),
        };
        let sorts = |name: &str| {
            let procedure = self.program.actions.get(name)?;
            Some([&procedure.params, &procedure.returns].map(|formals| formals.iter().map(Symbol::sort).collect_vec()))
        };
        if mixee != "init" && sorts(&mixer) != sorts(&mixee) {
            return Err(Diagnostic::error(
                &item.declaration.span,
                format!("the parameters differ from those of `{mixee}`"),
            ));
        }
        if let (Some(own), Some(watched)) = (self.program.actions.get(&mixer), self.program.actions.get(&mixee)) {
            let positions = |procedure: &Procedure, result| procedure.params.iter().position(|param| param == result);
            for (result, watched_result) in own.returns.iter().zip(&watched.returns) {
                if positions(own, result).is_some_and(|position| positions(watched, watched_result) != Some(position)) {
                    let name = result.user_name();
                    let message = format!("`{name}` names both a parameter and a result, which in `{mixee}` are two");
                    return Err(Diagnostic::error(&item.declaration.span, message).help("give them two names"));
                }
            }
        }
        if position == Position::Implement && self.program.mixins_of(&mixee).any(|mixin| mixin.position == position) {
            return Err(Diagnostic::error(&item.declaration.span, format!("`{mixee}` is implemented twice")));
        }
        self.program.mixins.push(Mixin { span: item.declaration.span.clone(), position, mixer, mixee });
        Ok(())
    }

    fn add_body(&mut self, item: &Item) -> Checked<()> {
        let (Kind::Action(_, routine) | Kind::Monitor(_, _, routine)) = &item.declaration.kind else { return Ok(()) };
        let is_initialiser = matches!(&item.declaration.kind, Kind::Monitor(_, mixee, _) if mixee.text == "init");
        let Some(procedure) = self.program.actions.get(&item.name).cloned() else { return Ok(()) };
        let body = if is_initialiser && !procedure.params.is_empty() {
            self.parameterised_initialiser(item, routine, &procedure)?
        } else {
            Typer::in_procedure(self, item.scope, &procedure)?.block(&routine.body)
        };
        let is_implemented = self.program.mixins_of(&item.name).any(|mixin| mixin.position == Position::Implement);
        if is_implemented && !body.is_empty() {
            return Err(Diagnostic::error(
                &procedure.span,
                format!("`{}` has both a body and an implementation", item.name),
            ));
        }
        let params = if is_initialiser { Vec::new() } else { procedure.params };
        self.program.actions.insert(item.name.clone(), Procedure { body, params, ..procedure });
        Ok(())
    }
}
