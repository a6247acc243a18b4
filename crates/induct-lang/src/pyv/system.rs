//! mypyvy declarations to a transition system.

use std::rc::Rc;
use std::sync::Arc;

use induct_logic::{
    Action, Diagnostic, Fact, OrderedMap, Property, Sort, SortKind, Span, Symbol, SymbolKind, Term, Theorem, TraceCall,
    TraceQuery, TraceStep,
};
use itertools::Itertools;

use super::declarations::check_name;
use super::formulas::{Entry, Globals, Meaning, Named, primed};
use super::grammar::Pyv;
use super::liveness;
use super::syntax::{Call, Claim, Declaration, DeclarationKind, Definition, Liveness, Role, Step, Trace};
use crate::syntax::expr::Expr;
use crate::syntax::name::Name;
use crate::typing::elaborate::enumerated_value;
use crate::typing::labels::UniqueNames;
use crate::{Checked, Spec, unknown_name};

struct Builder<'d> {
    globals: Globals<'d>,
    /// The derived relations, each with what is said of it.
    derived: OrderedMap<Symbol, Fact>,
    names: UniqueNames,
    warnings: Vec<Diagnostic>,
}

pub(super) fn build(declarations: &[Declaration], marks_old: bool, start: Span) -> Result<Spec, Vec<Diagnostic>> {
    let mut builder = Builder {
        globals: Globals::new(start, marks_old),
        derived: OrderedMap::default(),
        names: UniqueNames::default(),
        warnings: Vec::new(),
    };
    let mut errors = Vec::new();
    // Order does not matter to mypyvy, so each pass takes what the next relies on.
    errors.extend(declarations.iter().filter_map(|declaration| builder.declare_sort(declaration).err()));
    errors.extend(declarations.iter().filter_map(|declaration| builder.declare_name(declaration).err()));
    if !errors.is_empty() {
        return Err(errors);
    }
    builder.declare_safety(declarations);
    errors.extend(declarations.iter().filter_map(|declaration| builder.define(declaration).err()));
    builder.settle_derived();
    errors.extend(declarations.iter().filter_map(|declaration| builder.add(declaration).err()));
    if !errors.is_empty() {
        return Err(errors);
    }
    for Declaration { span, kind } in declarations {
        match kind {
            DeclarationKind::Trace(trace) => errors.extend(builder.add_trace(span, trace).err()),
            DeclarationKind::Fair(fair) => {
                errors.extend(liveness::add_fairness(&mut builder.globals, span, fair).err())
            }
            _ => {}
        }
    }
    if !errors.is_empty() {
        return Err(errors);
    }
    for declaration in declarations {
        // A later claim may lean on this one, so the first mistake ends the pass.
        if let DeclarationKind::Liveness(claim) = &declaration.kind {
            builder.add_liveness(claim).map_err(|error| vec![error])?;
        }
    }
    builder.order_definitions();
    let Globals { system, resolutions, .. } = builder.globals;
    Ok(Spec { warnings: builder.warnings, resolutions: resolutions.take().into(), ..Spec::of(Arc::new(Pyv), system) })
}

fn declared_twice(name: &Name) -> Diagnostic {
    Diagnostic::error(&name.span, format!("`{}` is declared twice", name.text))
}

fn states_of(role: Role) -> u32 {
    match role {
        Role::Axiom => 0,
        Role::Theorem { states } => states,
        Role::Init | Role::Invariant | Role::Safety => 1,
    }
}

fn texts(names: &[Name]) -> Vec<String> {
    names.iter().map(|name| name.text.clone()).collect()
}

impl<'d> Builder<'d> {
    fn declare_sort(&mut self, declaration: &Declaration) -> Checked<()> {
        let DeclarationKind::Sort { name, finite, values } = &declaration.kind else { return Ok(()) };
        let sorts = &mut self.globals.system.sorts;
        let repeated = values.iter().duplicates_by(|value| &value.text).next();
        if let Some(value) = repeated.or(values.iter().find(|value| enumerated_value(sorts, &value.text).is_some())) {
            return Err(declared_twice(value));
        }
        if ["bool", "int"].contains(&name.text.as_str()) || sorts.iter().any(|sort| sort.name() == name.text) {
            return Err(declared_twice(name));
        }
        let kind = if values.is_empty() {
            SortKind::Uninterpreted { finite: *finite }
        } else {
            SortKind::Enumerated(texts(values))
        };
        sorts.push(Sort::new(&name.text, kind));
        self.globals.sort_places.insert(name.text.clone(), name.span.clone());
        self.globals.places.extend(values.iter().map(|value| (value.text.clone(), value.span.clone())));
        Ok(())
    }

    fn declare_name(&mut self, declaration: &'d Declaration) -> Checked<()> {
        let (name, entry) = match &declaration.kind {
            DeclarationKind::Symbol { name, mutable, domain, sort, .. } => {
                let domain = domain.iter().map(|sort| self.globals.sort(sort)).try_collect()?;
                let sort = sort.as_ref().map_or(Ok(Sort::BOOL), |sort| self.globals.sort(sort))?;
                let symbol = Symbol::new(
                    &name.text,
                    if *mutable { SymbolKind::Mutable } else { SymbolKind::Rigid },
                    domain,
                    sort,
                );
                self.globals.system.symbols.push(symbol.clone());
                std::sync::Arc::make_mut(&mut self.globals.system.places).insert(name.text.clone(), name.span.clone());
                (name, Entry::Symbol(symbol))
            }
            // In the older dialect a label does not stand for its formula, and may be any name.
            DeclarationKind::Claim(Claim { label: Some(label), role, formula, .. })
                if !self.globals.marks_old && label.text != "safety" =>
            {
                let named = Named { params: &[], states: states_of(*role), parts: vec![formula], is_symbol: false };
                (label, Entry::Pending(named))
            }
            DeclarationKind::Definition(Definition { name, states, params, body, .. }) => {
                (name, Entry::Pending(Named { params, states: *states, parts: vec![body], is_symbol: *states < 2 }))
            }
            _ => return Ok(()),
        };
        let is_value = enumerated_value(&self.globals.system.sorts, &name.text).is_some();
        if is_value || self.globals.entries.contains_key(&name.text) {
            return Err(declared_twice(name));
        }
        self.globals.entries.insert(name.text.clone(), entry);
        self.globals.places.insert(name.text.clone(), name.span.clone());
        Ok(())
    }

    /// The word `safety` stands for all the safety properties, and for an invariant with that label.
    fn declare_safety(&mut self, declarations: &'d [Declaration]) {
        let parts = declarations.iter().filter_map(|declaration| match &declaration.kind {
            DeclarationKind::Claim(Claim { role: Role::Safety, formula, .. }) => Some(formula),
            DeclarationKind::Claim(Claim { role: Role::Invariant, label: Some(label), formula, .. }) => {
                (label.text == "safety").then_some(formula)
            }
            _ => None,
        });
        let named = Named { params: &[], states: 1, parts: parts.collect(), is_symbol: false };
        self.globals.entries.insert("safety".to_owned(), Entry::Pending(named));
    }

    fn define(&mut self, declaration: &Declaration) -> Checked<()> {
        match &declaration.kind {
            DeclarationKind::Definition(definition) => {
                definition.modifies.iter().try_for_each(|name| self.state_symbol(name).map(drop))?;
                self.globals.resolve(&definition.name).map(drop)
            }
            DeclarationKind::Symbol { name, derived: Some(formula), .. } => {
                let symbol = self.state_symbol(name)?;
                let formula = self.closed(formula, 1)?;
                self.derived.insert(symbol, Fact::unlabelled(&name.text, declaration.span.clone(), formula));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// A derived relation may be given by any formula. If that is a definition, and no circle comes of it, we take it
    /// as one. Otherwise it is an axiom of every state, and every step may change the relation.
    fn settle_derived(&mut self) {
        let system = &mut self.globals.system;
        for (symbol, fact) in &self.derived {
            let definition = induct_logic::Definition::recognise(&fact.formula, |defined| defined == symbol);
            match definition.filter(|definition| !system.support([&definition.body]).contains(symbol)) {
                Some(definition) => system.definitions.push(definition),
                None => {
                    system.rules.insert(fact.name.clone());
                    system.axioms.push(fact.clone());
                }
            }
        }
        system.init.modifies = system.state_symbols().cloned().collect();
    }

    fn order_definitions(&mut self) {
        let definitions = std::mem::take(&mut self.globals.system.definitions);
        self.globals.system.definitions =
            induct_logic::Definition::in_order(definitions).unwrap_or_else(|(all, _)| all);
    }

    fn closed(&mut self, formula: &Expr, states: u32) -> Checked<Term> {
        Ok(self.globals.meaning(&[], formula, states, &[])?.body)
    }

    fn state_symbol(&self, name: &Name) -> Checked<Symbol> {
        match self.globals.entries.get(&name.text) {
            Some(Entry::Symbol(symbol)) if symbol.is_mutable() => {
                self.globals.record(name, Some(symbol.sort()));
                Ok(symbol.clone())
            }
            Some(_) => Err(Diagnostic::error(&name.span, format!("`{}` is not mutable", name.text))),
            None => Err(unknown_name(
                "symbol",
                &name.text,
                &name.span,
                self.globals.system.symbols.iter().map(Symbol::name),
            )),
        }
    }

    fn add(&mut self, Declaration { span, kind }: &Declaration) -> Checked<()> {
        match kind {
            DeclarationKind::Claim(claim) => self.add_claim(span, claim)?,
            DeclarationKind::Definition(definition) if definition.is_transition => {
                self.add_transition(span, definition)?
            }
            DeclarationKind::Layer(name) => {
                if self.globals.system.layers.contains(&name.text) || self.globals.entries.contains_key(&name.text) {
                    return Err(declared_twice(name));
                }
                self.globals.system.layers.push(name.text.clone());
            }
            DeclarationKind::Fbii => {
                let message = "this `fbii` block is not read; the invariants are checked by plain induction";
                self.warnings.push(Diagnostic::warning(span, message));
            }
            _ => {}
        }
        Ok(())
    }

    fn constrain(&self, action: &mut Action, span: &Span, formula: &Term) {
        action.constrain(span, formula, |symbol| {
            self.derived.contains_key(symbol) || self.globals.system.hidden.contains(symbol)
        });
    }

    fn add_claim(&mut self, span: &Span, Claim { role, label, formula, uses }: &Claim) -> Checked<()> {
        let formula = self.closed(formula, states_of(*role))?;
        let fact = self.names.fact(label.as_ref().map(|label| label.text.as_str()), span, formula);
        let system = &mut self.globals.system;
        match *role {
            Role::Axiom => system.axioms.push(fact),
            Role::Init => {
                let mut init = std::mem::replace(&mut system.init, Action::skip("init", span.clone()));
                if init.guards.is_empty() && init.definitions.is_empty() {
                    init.span = span.clone();
                }
                self.constrain(&mut init, span, &fact.formula.shifted(1));
                self.globals.system.init = init;
            }
            Role::Invariant | Role::Safety => {
                system.add_invariant(fact, *role == Role::Safety).property.uses = texts(uses)
            }
            Role::Theorem { states } => {
                let property = Property { ambient: false, uses: texts(uses), ..Property::new(fact) };
                system.theorems.push(Theorem { property, states });
            }
        }
        Ok(())
    }

    fn add_transition(&mut self, span: &Span, definition: &Definition) -> Checked<()> {
        let meaning: Rc<Meaning> = self.globals.resolve(&definition.name)?.1;
        let mut action = Action::skip(&definition.name.text, span.clone());
        for name in &definition.modifies {
            let symbol = self.state_symbol(name)?;
            if self.derived.contains_key(&symbol) {
                continue;
            }
            if !self.globals.marks_old && !meaning.reads[1].contains(&symbol) {
                let error =
                    Diagnostic::error(&name.span, format!("nothing is said of the new value of `{}`", name.text));
                return Err(error.help("constrain it under `new`, or take it out of `modifies`"));
            }
            action.modifies.insert(symbol);
        }
        let is_framed = |symbol: &&Symbol| !action.modifies.contains(*symbol) && !self.derived.contains_key(*symbol);
        if let Some(symbol) = meaning.reads[1].iter().find(is_framed).filter(|_| !self.globals.marks_old) {
            let message = format!("the new value of `{}` is used, but `modifies` does not list it", symbol.name());
            return Err(Diagnostic::error(&definition.name.span, message));
        }
        action
            .modifies
            .extend(self.derived.keys().filter(|symbol| self.globals.system.definition(symbol).is_none()).cloned());
        let mut arguments = Vec::new();
        for var in &meaning.params {
            let param = Symbol::new(var.name(), SymbolKind::Local, Vec::new(), var.sort().clone());
            arguments.extend([(var.clone(), param.of(&[])), (primed(var), param.of(&[]))]);
            action.params.push(param);
        }
        self.constrain(&mut action, span, &meaning.body.substitute(&arguments));
        action.waypoints = super::path::waypoints(&mut self.globals, &definition.body, &action.params);
        self.globals.system.actions.push(action);
        Ok(())
    }

    fn add_liveness(&mut self, claim: &Liveness) -> Checked<()> {
        let name = &claim.name;
        let is_taken = self.globals.entries.contains_key(&name.text) || self.globals.system.layers.contains(&name.text);
        if is_taken || self.names.claim(Some(&name.text), &claim.head) != name.text {
            return Err(declared_twice(name));
        }
        self.warnings.extend(liveness::add_claim(&mut self.globals, claim)?);
        Ok(())
    }

    fn add_trace(&mut self, span: &Span, trace: &Trace) -> Checked<()> {
        if let Some(twice) = trace.params.iter().duplicates_by(|param| &param.name.text).next() {
            return Err(declared_twice(&twice.name));
        }
        let mut constants = Vec::new();
        for param in &trace.params {
            check_name(&param.name)?;
            let sort = param.sort.as_ref().ok_or_else(|| Diagnostic::error(&param.name.span, "this needs a sort"))?;
            let name = format!("{}#trace", param.name.text);
            constants.push(Symbol::new(name, SymbolKind::Rigid, Vec::new(), self.globals.sort(sort)?));
        }
        let mut from_init = matches!(trace.steps.first(), Some(Step::Any | Step::Fire(_)));
        let mut steps = Vec::new();
        let is_move = |step: &Step| matches!(step, Step::Any | Step::Fire(_));
        for (index, step) in trace.steps.iter().enumerate() {
            match step {
                Step::AssertInit(span) if trace.steps[..index].iter().any(is_move) => {
                    return Err(Diagnostic::error(span, "only the first state can be asserted to be initial"));
                }
                Step::AssertInit(_) => from_init = true,
                Step::Assert(formula) => {
                    let has_next = !self.globals.marks_old && trace.steps[index..].iter().any(is_move);
                    let meaning = self.globals.meaning(&[], formula, if has_next { 2 } else { 1 }, &constants)?;
                    steps.push(TraceStep::Assert(meaning.body));
                }
                Step::Any if !trace.sat => steps.push(self.check_stutter(span).map(|()| TraceStep::Any)?),
                Step::Any => steps.push(TraceStep::Any),
                Step::Fire(calls) => {
                    steps.push(TraceStep::Fire(calls.iter().map(|call| self.call(call, &constants)).try_collect()?));
                }
            }
        }
        let name = self.names.claim(trace.label.as_ref().map(|label| label.text.as_str()), span);
        let span = span.clone();
        let sat = trace.sat;
        let is_theorem = trace.is_theorem;
        let uses = texts(&trace.uses);
        self.globals.system.traces.push(TraceQuery { name, span, sat, is_theorem, from_init, steps, uses });
        Ok(())
    }

    /// When no transition fires, mypyvy lets a derived relation change as far as its formula allows, and we do not.
    fn check_stutter(&self, span: &Span) -> Checked<()> {
        let Some(loose) = self.derived.keys().find(|symbol| self.globals.system.definition(symbol).is_none()) else {
            return Ok(());
        };
        let message =
            format!("`any transition` in an unsat trace, when the formula for `{}` is not a definition", loose.name());
        Err(Diagnostic::unsupported(span, message).help("write the formula as `r(X) <-> ...`, or name the transitions"))
    }

    fn call(&mut self, Call { name, args }: &Call, constants: &[Symbol]) -> Checked<TraceCall> {
        let actions = &self.globals.system.actions;
        let action = actions.iter().position(|action| action.name == name.text).ok_or_else(|| {
            unknown_name("transition", &name.text, &name.span, actions.iter().map(|action| action.name.as_str()))
        })?;
        self.globals.record(name, None);
        let params = actions[action].params.clone();
        let Some(args) = args else { return Ok(TraceCall { action, args: vec![None; params.len()] }) };
        if args.len() != params.len() {
            let message = format!("`{}` takes {} arguments, not {}", name.text, params.len(), args.len());
            return Err(Diagnostic::error(&name.span, message));
        }
        let argument = |(arg, param): (&Option<Expr>, &Symbol)| {
            arg.as_ref().map(|arg| self.globals.term(arg, param.sort(), constants)).transpose()
        };
        Ok(TraceCall { action, args: args.iter().zip(&params).map(argument).try_collect()? })
    }
}
