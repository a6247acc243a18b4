//! The meaning of mypyvy's formulas: names, states and definitions.

use std::rc::Rc;

use induct_logic::{Diagnostic, OrderedMap, OrderedSet, Sort, Span, Symbol, SymbolKind, System, Term, Var};
use itertools::Itertools;

use super::declarations::check_name;
use super::grammar::is_variable;
use crate::interface::resolution::Resolutions;
use crate::syntax::expr::{Binder, Expr, ExprKind};
use crate::syntax::name::Name;
use crate::typing::elaborate::{Elaborate, builtin_sort, enumerated_value, is_numeral, numeral};
use crate::typing::inference::{Draft, Inference};
use crate::{Checked, unknown_name};

const MAX_DEFINITION_DEPTH: usize = 64;

/// A formula with a name, which other formulas may use before it is declared.
#[derive(Clone)]
pub(super) struct Named<'d> {
    pub params: &'d [Binder],
    pub states: u32,
    /// The conjuncts, each closed separately.
    pub parts: Vec<&'d Expr>,
    /// Whether it becomes a derived symbol, which keeps obligations readable, or is copied to where it is used.
    pub is_symbol: bool,
}

/// The meaning of a formula with parameters.
pub(super) struct Meaning {
    pub params: Vec<Var>,
    /// An argument is passed by name, so under `new` a parameter is read in the next state. It is then [`primed`].
    pub body: Term,
    /// The state symbols that it reads in the current state, and in the next.
    pub reads: [OrderedSet<Symbol>; 2],
}

/// Terms, and the variables that may be free in them.
pub(super) struct OpenTerms {
    /// One for each binder that was given.
    pub bound: Vec<(Name, Var)>,
    /// The names in capitals that nothing binds.
    pub free: Vec<(Name, Var)>,
    pub terms: Vec<Term>,
}

pub(super) fn primed(param: &Var) -> Var {
    Var::new(format!("{}'", param.name()), param.sort())
}

#[derive(Clone)]
pub(super) enum Entry<'d> {
    Symbol(Symbol),
    Pending(Named<'d>),
    InProgress,
    Done(u32, Rc<Meaning>),
    Failed(Diagnostic),
}

/// The global names of a file.
pub(super) struct Globals<'d> {
    pub system: System,
    pub entries: OrderedMap<String, Entry<'d>>,
    pub marks_old: bool,
    pub depth: usize,
    /// Where the entries and the values of enumerated sorts are declared.
    pub places: OrderedMap<String, Span>,
    pub sort_places: OrderedMap<String, Span>,
    pub resolutions: Resolutions,
}

impl Globals<'_> {
    pub fn new(start: Span, marks_old: bool) -> Self {
        Self {
            system: System::new(start),
            entries: OrderedMap::default(),
            marks_old,
            depth: 0,
            places: OrderedMap::default(),
            sort_places: OrderedMap::default(),
            resolutions: Resolutions::default(),
        }
    }

    /// Records a use of a global name outside any formula.
    pub fn record(&self, name: &Name, sort: Option<&Sort>) {
        if let Some(place) = self.places.get(&name.text) {
            self.resolutions.record(&name.span, place, sort);
        }
    }

    pub fn sort(&self, name: &Name) -> Checked<Sort> {
        let sorts = &self.system.sorts;
        let found = sorts.iter().find(|sort| sort.name() == name.text).cloned().or_else(|| builtin_sort(&name.text));
        let sort = found.ok_or_else(|| unknown_name("sort", &name.text, &name.span, sorts.iter().map(Sort::name)))?;
        if let Some(place) = self.sort_places.get(&name.text) {
            self.resolutions.record(&name.span, place, Some(&sort));
        }
        Ok(sort)
    }

    /// The meaning of a formula over `states` states, in which `constants` are in scope besides the global names.
    pub fn meaning(&mut self, params: &[Binder], expr: &Expr, states: u32, constants: &[Symbol]) -> Checked<Meaning> {
        let time = u32::from(self.marks_old && states == 2);
        let inference = Inference::recording_in(&self.resolutions);
        let reads = Default::default();
        let mut formula = Formula { globals: self, inference, states, time, params: params.len(), constants, reads };
        let slots = formula.slots(params)?;
        let draft = formula.within(&slots, |formula| formula.formula(expr))?;
        let Formula { inference, reads, .. } = formula;
        let finish = |slots: &[(Name, _)]| -> Checked<Vec<Var>> {
            slots.iter().map(|(name, slot)| inference.finish_var(name, *slot)).collect()
        };
        let params = finish(&slots)?;
        let free = finish(&inference.free)?;
        Ok(Meaning { params, body: Term::forall(&free, inference.finish(draft)?), reads })
    }

    /// A term over one state, such as an argument in a trace.
    pub fn term(&mut self, expr: &Expr, sort: &Sort, constants: &[Symbol]) -> Checked<Term> {
        let inference = Inference::recording_in(&self.resolutions);
        let reads = Default::default();
        let mut formula = Formula { globals: self, inference, states: 1, time: 0, params: 0, constants, reads };
        let draft = formula.expr(expr)?;
        if let Some((name, _)) = formula.inference.free.first() {
            return Err(Diagnostic::error(&name.span, format!("variable `{}` is not bound", name.text)));
        }
        formula.inference.require(&draft, sort)?;
        formula.inference.finish(draft)
    }

    /// Terms over one state that share their variables. `known` and `binders` are in scope, and a term must have the
    /// sort that is paired with it, if any.
    pub fn open_terms(
        &mut self,
        known: &[(Name, Sort)],
        binders: &[Binder],
        exprs: &[(&Expr, Option<&Sort>)],
    ) -> Checked<OpenTerms> {
        let inference = Inference::recording_in(&self.resolutions);
        let reads = Default::default();
        let mut formula = Formula { globals: self, inference, states: 1, time: 0, params: 0, constants: &[], reads };
        let mut scope = Vec::new();
        for (name, sort) in known {
            formula.check_binder(name)?;
            scope.push((name.clone(), formula.inference.known(sort)));
        }
        let slots = formula.slots(binders)?;
        scope.extend_from_slice(&slots);
        let mut drafts = Vec::new();
        for (expr, sort) in exprs {
            let draft = formula.within(&scope, |formula| formula.expr(expr))?;
            if let Some(sort) = sort {
                formula.inference.require(&draft, sort)?;
            }
            drafts.push(draft);
        }
        let inference = formula.inference;
        let finish = |slots: &[(Name, _)]| -> Checked<Vec<(Name, Var)>> {
            slots.iter().map(|(name, slot)| Ok((name.clone(), inference.finish_var(name, *slot)?))).collect()
        };
        Ok(OpenTerms {
            bound: finish(&slots)?,
            free: finish(&inference.free)?,
            terms: drafts.into_iter().map(|draft| inference.finish(draft)).try_collect()?,
        })
    }

    /// The number of states and the meaning of a named formula.
    pub fn resolve(&mut self, name: &Name) -> Checked<(u32, Rc<Meaning>)> {
        let named = match self.entries.get(&name.text).cloned() {
            Some(Entry::Pending(named)) if self.depth < MAX_DEFINITION_DEPTH => named,
            Some(Entry::Pending(_)) => {
                let message =
                    format!("definitions used before they are declared nest more than {MAX_DEFINITION_DEPTH} deep");
                return Err(Diagnostic::error(&name.span, message));
            }
            Some(Entry::Done(states, meaning)) => return Ok((states, meaning)),
            Some(Entry::Failed(error)) => return Err(error),
            Some(Entry::InProgress) => {
                return Err(Diagnostic::error(
                    &name.span,
                    format!("`{}` is recursive: it is defined by itself", name.text),
                ));
            }
            Some(Entry::Symbol(_)) | None => {
                return Err(unknown_name("symbol", &name.text, &name.span, self.entries.keys().map(String::as_str)));
            }
        };
        self.entries.insert(name.text.clone(), Entry::InProgress);
        self.depth += 1;
        let meaning = self.define(&name.text, &named).map(Rc::new);
        self.depth -= 1;
        let entry = meaning.clone().map_or_else(Entry::Failed, |meaning| Entry::Done(named.states, meaning));
        self.entries.insert(name.text.clone(), entry);
        Ok((named.states, meaning?))
    }

    fn define(&mut self, name: &str, named: &Named) -> Checked<Meaning> {
        let mut whole = Meaning { params: Vec::new(), body: Term::bool(true), reads: Default::default() };
        for part in &named.parts {
            let Meaning { params, body, reads } = self.meaning(named.params, part, named.states, &[])?;
            for (all, more) in whole.reads.iter_mut().zip(reads) {
                all.extend(more);
            }
            whole = Meaning { params, body: Term::and([whole.body, body]), ..whole };
        }
        if named.is_symbol {
            let kind = if whole.body.mentions(Symbol::is_mutable) { SymbolKind::Mutable } else { SymbolKind::Rigid };
            let symbol =
                Symbol::new(name, kind, whole.params.iter().map(|var| var.sort().clone()).collect(), Sort::BOOL);
            let body = std::mem::replace(&mut whole.body, symbol.of(&whole.params));
            self.system.symbols.push(symbol.clone());
            self.system.hidden.insert(symbol.clone());
            self.system.definitions.push(induct_logic::Definition { symbol, params: whole.params.clone(), body });
        }
        Ok(whole)
    }
}

struct Formula<'f, 'd> {
    globals: &'f mut Globals<'d>,
    inference: Inference,
    states: u32,
    /// The state in which a bare symbol is read.
    time: u32,
    /// How many of the bound variables are parameters.
    params: usize,
    constants: &'f [Symbol],
    reads: [OrderedSet<Symbol>; 2],
}

impl Formula<'_, '_> {
    fn at_time(&mut self, time: u32, expr: &Expr) -> Checked<Draft> {
        let outer = std::mem::replace(&mut self.time, time);
        let draft = self.expr(expr);
        self.time = outer;
        draft
    }

    fn next_time(&self, span: &Span) -> Checked<u32> {
        match (self.states, self.time) {
            (2, 0) => Ok(1),
            (2, _) => Err(Diagnostic::error(span, "this is already in the next state")),
            _ => Err(Diagnostic::error(span, "only a transition or a twostate formula can speak of the next state")),
        }
    }

    fn variable(&mut self, name: &Name) -> Option<Draft> {
        let index = self.inference.bound.iter().rposition(|(bound, _)| bound.text == name.text)?;
        let is_primed = index < self.params && self.time == 1 && !self.globals.marks_old;
        let text = if is_primed { format!("{}'", name.text) } else { name.text.clone() };
        let (binder, slot) = &self.inference.bound[index];
        Some(Draft::variable(&Name::new(text, &name.span), *slot).resolving(&name.span, Some(&binder.span)))
    }

    fn apply(&mut self, span: &Span, name: &Name, args: &[Expr], time: u32) -> Checked<Draft> {
        if let Some(variable) = self.variable(name) {
            let misused =
                Diagnostic::error(span, format!("`{}` is a variable, with no arguments and no prime", name.text));
            return if args.is_empty() && time == self.time { Ok(variable) } else { Err(misused) };
        }
        let constant = self.constants.iter().find(|constant| constant.user_name() == name.text);
        let entry = constant.cloned().map(Entry::Symbol).or_else(|| self.globals.entries.get(&name.text).cloned());
        // mypyvy takes such a name for a variable even so. To read the global instead would weaken a claim in silence.
        if constant.is_none() && entry.is_some() && args.is_empty() && is_variable(&name.text) {
            let message = format!("`{}` is declared, but a name in capitals stands for a variable", name.text);
            return Err(Diagnostic::error(&name.span, message).help("rename one of the two"));
        }
        let place = if constant.is_none() { self.globals.places.get(&name.text).cloned() } else { None };
        let draft = match entry {
            Some(Entry::Symbol(symbol)) => {
                if symbol.is_mutable() {
                    if self.states == 0 {
                        let message =
                            format!("`{}` is mutable, but only immutable symbols can be used here", name.text);
                        return Err(Diagnostic::error(&name.span, message));
                    }
                    self.reads[time as usize].insert(symbol.clone());
                }
                let args = self.exprs(args)?;
                self.inference.apply(name, span, symbol.at(time), args)
            }
            None if args.is_empty() && is_numeral(&name.text) => {
                let text = name.text.clone();
                Ok(Draft::new(span, self.inference.numeric(), Vec::new(), move |_, sort| numeral(&text, sort)))
            }
            None if args.is_empty() => match enumerated_value(&self.globals.system.sorts, &name.text) {
                Some(value) => Ok(self.inference.ready(span, value)),
                None if is_variable(&name.text) => return Ok(self.inference.free_variable(name)),
                None => {
                    let bound = self.inference.bound.iter().map(|(bound, _)| bound.text.as_str());
                    let known = self.globals.entries.keys().map(String::as_str).chain(bound);
                    Err(unknown_name("symbol", &name.text, &name.span, known))
                }
            },
            _ => self.call(span, name, args, time),
        };
        Ok(draft?.resolving(&name.span, place.as_ref()))
    }

    fn call(&mut self, span: &Span, name: &Name, args: &[Expr], time: u32) -> Checked<Draft> {
        let (states, meaning) = self.globals.resolve(name)?;
        let shift = if states == 2 && self.globals.marks_old { time ^ 1 } else { time };
        let reads_state = meaning.reads.iter().any(|reads| !reads.is_empty());
        if (states == 2 && (self.states < 2 || shift > 0)) || (self.states == 0 && reads_state) {
            return Err(Diagnostic::error(span, format!("`{}` speaks of more states than there are here", name.text)));
        }
        for (all, more) in self.reads.iter_mut().skip(shift as usize).zip(&meaning.reads) {
            all.extend(more.iter().cloned());
        }
        let mut drafts = self.exprs(args)?;
        let domain = meaning.params.iter().map(|param| param.sort().clone()).collect_vec();
        self.inference.arguments(name, &drafts, &domain)?;
        let mut params = meaning.params.clone();
        for (param, arg) in meaning.params.iter().zip(args) {
            if meaning.body.free_vars().contains(&primed(param)) {
                // mypyvy does not hold these reads against `modifies`.
                let reads = self.reads.clone();
                let later = self.at_time(1, arg)?;
                self.reads = reads;
                self.inference.require(&later, param.sort())?;
                drafts.push(later);
                params.push(primed(param));
            }
        }
        let body = meaning.body.shifted(shift);
        Ok(Draft::new(span, self.inference.known(&Sort::BOOL), drafts, move |args, _| body.instantiate(&params, &args)))
    }
}

impl Elaborate for Formula<'_, '_> {
    fn inference(&mut self) -> &mut Inference {
        &mut self.inference
    }

    fn sort_named(&mut self, name: &Name) -> Checked<Sort> {
        self.globals.sort(name)
    }

    fn check_binder(&self, name: &Name) -> Checked<()> {
        if matches!(self.globals.entries.get(&name.text), Some(Entry::Symbol(_))) && !self.globals.marks_old {
            return Err(Diagnostic::error(&name.span, format!("`{}` would hide the symbol of that name", name.text)));
        }
        check_name(name)
    }

    fn peculiar(&mut self, expr: &Expr) -> Checked<Draft> {
        match &expr.kind {
            ExprKind::Apply(name, args) if name.text == "old" && self.globals.marks_old && args.len() == 1 => {
                if self.time == 0 {
                    return Err(Diagnostic::error(&expr.span, "there is no earlier state for `old` to speak of here"));
                }
                self.at_time(0, &args[0])
            }
            ExprKind::Apply(name, args) => self.apply(&expr.span, name, args, self.time),
            ExprKind::Primed(name, args) => self.apply(&expr.span, name, args, self.next_time(&expr.span)?),
            ExprKind::New(inner) => self.at_time(self.next_time(&expr.span)?, inner),
            _ => Err(Diagnostic::error(&expr.span, "this is not a mypyvy expression")),
        }
    }
}
