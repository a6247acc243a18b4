//! Modules: their declarations and definitions, `EXTENDS` and `INSTANCE`.

use std::sync::Arc;

use induct_logic::{Diagnostic, OrderedMap, Span};
use itertools::Itertools;

use super::expand::{Expander, bind, declare, unsupported};
use super::library::{is_standard, primitives};
use super::scope::{Entry, Meaning, Scope, Visibility};
use crate::Checked;
use crate::expr::{Call, Declarations, Declared, Expr, Level, Op, Slot};
use crate::syntax::tree::{Body, Definition, Instance, Kind, Module, Name, Parameter, Unit};

const MAX_MODULE_DEPTH: usize = 64;
const MAX_NAMES: usize = 10_000;
const RECURSION_ADVICE: &str = "say with a quantifier what the result satisfies";
/// A definition whose body has this label is one of the user's conjectures.
pub(crate) const LEMMA_LABEL: &str = "lemma";

/// The module that is checked, with those that it extends.
#[derive(Debug, Default)]
pub(crate) struct Resolved {
    pub scope: Scope,
    pub declarations: Declarations,
    pub assumptions: Vec<Expr>,
    pub theorems: Vec<Statement>,
    /// The definitions that are labelled as lemmas.
    pub lemmas: Vec<Expr>,
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub name: Option<String>,
    pub span: Span,
    pub formula: Expr,
    pub hints: Vec<String>,
    pub mentions: Vec<String>,
    pub is_of_main_module: bool,
}

/// What the constants and variables of the modules being unfolded stand for.
enum Parameters<'p> {
    Own(&'p mut Resolved),
    /// Nothing that an instance assumes or claims is kept.
    Substituted(&'p Instance, &'p Scope),
}

struct Unfolding<'p> {
    parameters: Parameters<'p>,
    /// A module that is extended twice is the same one.
    done: OrderedMap<String, Scope>,
    declared: Vec<String>,
    has_variables: bool,
    /// A constant for which something stands that is not one.
    varying_constant: Option<Name>,
}

impl<'p> Unfolding<'p> {
    fn new(parameters: Parameters<'p>) -> Self {
        Self {
            parameters,
            done: OrderedMap::default(),
            declared: Vec::new(),
            has_variables: false,
            varying_constant: None,
        }
    }
}

impl Expander {
    pub fn resolve(&mut self, module: &Module) -> Checked<Resolved> {
        let mut resolved = Resolved::default();
        let parameters = Parameters::Own(&mut resolved);
        let mut unfolding = Unfolding::new(parameters);
        resolved.scope = self.module(module, &module.name, &mut unfolding)?;
        Ok(resolved)
    }

    /// The definitions of an instance.
    pub(super) fn instance(&mut self, instance: &Instance, outer: &Scope) -> Checked<Scope> {
        let module = self.library.find(&instance.module)?;
        let parameters = Parameters::Substituted(instance, outer);
        let mut unfolding = Unfolding::new(parameters);
        let scope = self.module(&module, &instance.module, &mut unfolding)?;
        let mut names = instance.substitutions.iter().map(|(name, _)| name);
        if let Some(name) = names.clone().find(|name| !unfolding.declared.contains(&name.text)) {
            let message = format!("`{}` has no constant or variable `{}`", module.name.text, name.shown());
            return Err(Diagnostic::error(&name.span, message));
        }
        if let Some(name) = names.by_ref().duplicates_by(|name| &name.text).next() {
            return Err(Diagnostic::error(&name.span, format!("`{}` is substituted twice", name.shown())));
        }
        if let (Some(name), true) = (&unfolding.varying_constant, unfolding.has_variables) {
            let message = format!("what stands for the constant `{}` speaks of a variable", name.shown());
            return Err(Diagnostic::error(&instance.module.span, message));
        }
        let exported = scope.entries().filter(|entry| entry.visibility == Visibility::Everybody).collect_vec();
        Ok(exported.into_iter().rev().fold(Scope::default(), |scope, entry| scope.with(entry.clone())))
    }

    fn module(&mut self, module: &Module, mention: &Name, unfolding: &mut Unfolding) -> Checked<Scope> {
        if let Some(done) = unfolding.done.get(&module.name.text) {
            return Ok(done.clone());
        }
        if self.open_modules.contains(&module.name.text) || self.open_modules.len() > MAX_MODULE_DEPTH {
            let message =
                format!("`{}` depends on itself, or on more than {MAX_MODULE_DEPTH} modules in a row", mention.text);
            return Err(Diagnostic::error(&mention.span, message));
        }
        self.open_modules.push(module.name.text.clone());
        let mut scope = if is_standard(&module.name.span) { primitives(&module.name.span) } else { Scope::default() };
        for name in &module.extends {
            let extended = self.library.find(name)?;
            scope = import(&scope, &self.module(&extended, name, unfolding)?, name, None)?;
        }
        if module.units.len() > MAX_NAMES {
            return Err(Diagnostic::error(&module.name.span, format!("it has more than {MAX_NAMES} definitions")));
        }
        for unit in &module.units {
            scope = self.unit(unit, Visibility::Everybody, &scope, unfolding)?;
        }
        self.open_modules.pop();
        unfolding.done.insert(module.name.text.clone(), scope.clone());
        Ok(scope)
    }

    fn unit(
        &mut self,
        unit: &Unit,
        visibility: Visibility,
        scope: &Scope,
        unfolding: &mut Unfolding,
    ) -> Checked<Scope> {
        let mut scope = scope.clone();
        match unit {
            Unit::Constants(constants) => {
                for constant in constants {
                    let meaning = self.parameter(constant, Level::Constant, unfolding)?;
                    scope = declare(&scope, &constant.name, meaning, Visibility::Extenders)?;
                }
            }
            Unit::Variables(names) => {
                for name in names {
                    let meaning =
                        self.parameter(&Parameter { name: name.clone(), arity: 0 }, Level::State, unfolding)?;
                    scope = declare(&scope, name, meaning, Visibility::Extenders)?;
                }
            }
            Unit::Recursive(operators) => scope = announce(operators, &scope)?,
            Unit::Definition(definition) => {
                let meaning = self.definition(definition, &scope)?;
                let is_substituted = matches!(unfolding.parameters, Parameters::Substituted(..))
                    && scope.entries().any(|entry| entry.visibility == Visibility::Extenders);
                let meaning = self.replaced(&definition.name, meaning, is_substituted)?;
                if let (Parameters::Own(resolved), Meaning::Value(value), Body::Expression(body)) =
                    (&mut unfolding.parameters, &meaning, &definition.body)
                    && matches!(&*body.kind, Kind::Label(label, _) if label.text == LEMMA_LABEL)
                {
                    resolved.lemmas.push(value.clone());
                }
                scope = declare(&scope, &definition.name, meaning, visibility)?;
            }
            Unit::Instance(instance) => {
                scope = import(&scope, &self.instance(instance, &scope)?, &instance.module, Some(visibility))?;
            }
            Unit::Local(inner) => scope = self.unit(inner, Visibility::Nobody, &scope, unfolding)?,
            Unit::Assumption(name, body) => {
                let formula = self.expression(body, &scope)?;
                if let Parameters::Own(resolved) = &mut unfolding.parameters {
                    if formula.level() > Level::Constant {
                        return Err(Diagnostic::error(&body.span, "an assumption cannot speak of a variable"));
                    }
                    resolved.assumptions.push(formula.clone());
                }
                if let Some(name) = name {
                    scope = declare(&scope, name, Meaning::Value(formula), visibility)?;
                }
            }
            Unit::Theorem(theorem) => {
                let formula = self.expression(&theorem.statement, &scope)?;
                if let Some(name) = &theorem.name {
                    scope = declare(&scope, name, Meaning::Value(formula.clone()), visibility)?;
                }
                if let Parameters::Own(resolved) = &mut unfolding.parameters {
                    resolved.theorems.push(Statement {
                        name: theorem.name.as_ref().map(|name| name.text.clone()),
                        span: theorem.span.clone(),
                        formula,
                        hints: theorem.hints.clone(),
                        mentions: theorem.mentions.clone(),
                        is_of_main_module: self.open_modules.len() == 1,
                    });
                }
            }
            Unit::Module(inner) => self.library.add(inner.clone())?,
        }
        Ok(scope)
    }

    fn replaced(&mut self, name: &Name, own: Meaning, is_substituted: bool) -> Checked<Meaning> {
        let module = self.open_modules.last().map_or("", String::as_str);
        let Some(replacement) = self.replacements.iter_mut().rfind(|it| it.is_for(name, module, is_substituted)) else {
            return Ok(own);
        };
        if replacement.meaning.parameters() != own.parameters() {
            return Err(Diagnostic::error(&name.span, "the .cfg replaces this by something of another arity"));
        }
        replacement.is_used = true;
        Ok(replacement.meaning.clone())
    }

    fn parameter(&mut self, parameter: &Parameter, level: Level, unfolding: &mut Unfolding) -> Checked<Meaning> {
        let Parameter { name, arity } = parameter;
        unfolding.declared.push(name.text.clone());
        let (instance, outer) = match &mut unfolding.parameters {
            Parameters::Substituted(instance, outer) => (*instance, *outer),
            Parameters::Own(resolved) => {
                let Declarations { constants, variables } = &mut resolved.declarations;
                let declared = Declared { name: name.shown().to_owned(), span: name.span.clone(), arity: *arity };
                let value = |slot| Meaning::Value(Expr::new(Op::Slot(slot), Vec::new(), &name.span));
                if level == Level::State {
                    variables.push(declared);
                    return Ok(value(Slot::Now(variables.len() - 1)));
                }
                constants.push(declared);
                let index = constants.len() - 1;
                let own = if *arity == 0 {
                    value(Slot::Constant(index))
                } else {
                    Meaning::Primitive(Op::Operator(index), *arity)
                };
                return self.replaced(name, own, false);
            }
        };
        let meaning = match instance.substitutions.iter().find(|(own, _)| own.text == name.text) {
            Some((_, value)) => self.argument(value, *arity, outer)?,
            None => {
                let same = outer.get(&name.text).map(|entry| entry.meaning.clone());
                same.filter(|meaning| meaning.parameters().len() == *arity).ok_or_else(|| {
                    let message =
                        format!("nothing here can stand for `{}` of `{}`", name.shown(), instance.module.text);
                    Diagnostic::error(&instance.module.span, message)
                        .help(format!("add `WITH {} <- ...`", name.shown()))
                })?
            }
        };
        if matches!(&meaning, Meaning::Value(value) if value.level() > Level::State) {
            let message = format!("what stands for `{}` has a prime or is temporal", name.shown());
            return Err(Diagnostic::error(&instance.module.span, message));
        }
        unfolding.has_variables |= level == Level::State;
        if matches!(&meaning, Meaning::Value(value) if value.level() > level) {
            unfolding.varying_constant = Some(name.clone());
        }
        Ok(meaning)
    }

    pub(super) fn local_definitions(&mut self, units: &[Unit], scope: &Scope) -> Checked<Scope> {
        let mut scope = scope.clone();
        for unit in units {
            scope = match unit {
                Unit::Recursive(operators) => announce(operators, &scope)?,
                Unit::Definition(it) => declare(&scope, &it.name, self.definition(it, &scope)?, Visibility::Nobody)?,
                _ => scope,
            };
        }
        Ok(scope)
    }

    /// An operator with parameters is unfolded once with stand-ins, so that its mistakes show even if it is not used.
    fn definition(&mut self, definition: &Arc<Definition>, scope: &Scope) -> Checked<Meaning> {
        let Definition { name, parameters, body, span } = &**definition;
        let is_standard = is_standard(span);
        if is_standard && !parameters.is_empty() {
            return Ok(Meaning::Operator(definition.clone(), scope.clone()));
        }
        let mut inside = scope.clone();
        for Parameter { name, arity } in parameters {
            let stand_in = match arity {
                0 => Meaning::Value(Expr::new(Op::Bound(self.binder(&name.text)), Vec::new(), &name.span)),
                _ => Meaning::Primitive(Op::And, *arity),
            };
            inside = declare(&inside, name, stand_in, Visibility::Nobody)?;
        }
        let value = match body {
            Body::Instance(instance) => Meaning::Module(self.instance(instance, &inside)?),
            Body::Expression(body) if is_standard => Meaning::Value(self.expression(body, &inside)?),
            Body::Expression(node) | Body::Function(node) => {
                if matches!(body, Body::Function(_)) {
                    let itself =
                        Expr::new(unsupported(span, "a recursive function", RECURSION_ADVICE), Vec::new(), span);
                    inside = bind(&inside, name, Meaning::Value(itself));
                }
                let call = Call { name: name.shown().to_owned(), arguments: Vec::new(), definition: span.clone() };
                Meaning::Value(Expr::new(Op::Named(Arc::new(call)), vec![self.expression(node, &inside)?], span))
            }
        };
        Ok(if parameters.is_empty() { value } else { Meaning::Operator(definition.clone(), scope.clone()) })
    }
}

fn announce(operators: &[Parameter], scope: &Scope) -> Checked<Scope> {
    let mut scope = scope.clone();
    for Parameter { name, arity } in operators {
        let op = unsupported(&name.span, "a recursive operator", RECURSION_ADVICE);
        scope = declare(&scope, name, Meaning::Primitive(op, *arity), Visibility::Announced)?;
    }
    Ok(scope)
}

/// `scope` with the names that another module exports. One that is there already must be the same.
fn import(scope: &Scope, other: &Scope, module: &Name, visibility: Option<Visibility>) -> Checked<Scope> {
    let is_exported = |entry: &&Entry| matches!(entry.visibility, Visibility::Everybody | Visibility::Extenders);
    let mut scope = scope.clone();
    for entry in other.entries().filter(is_exported).collect_vec().into_iter().rev() {
        let visibility = visibility.unwrap_or(entry.visibility);
        if let Some(known) = scope.get(&entry.name) {
            if !known.is_same(entry) {
                let name = entry.place.text().unwrap_or(&entry.name);
                let error = Diagnostic::error(&module.span, format!("`{}` defines `{name}` again", module.text));
                return Err(if is_standard(&known.place) {
                    error
                } else {
                    error.note(&known.place, "it is defined here")
                });
            }
            if known.visibility != Visibility::Nobody {
                continue;
            }
        }
        scope = scope.with(Entry { visibility, ..entry.clone() });
    }
    Ok(scope)
}
