//! Models built in Rust, with no text.
//!
//! Building never fails on the way. A mistake, such as an argument of the wrong sort, is carried along and comes out of
//! [`Builder::build`] with the line that made it.
//!
//! ```
//! use induct::build::{Builder, forall};
//!
//! let mut lock = Builder::new("lock");
//! let node = lock.sort("node");
//! let holds = lock.relation("holds", [&node]);
//! let is_free = forall([&node], |[n]| !holds.of([n]));
//! lock.init(&is_free);
//! lock.action("take", [("n", &node)], |step, [n]| {
//!     step.require(&is_free);
//!     step.set(&holds, [n], true);
//! });
//! lock.safety("mutex", lock.parse("holds(A) & holds(B) -> A = B"));
//! lock.build()?.check().assert_proved();
//! # Ok::<(), induct::Error>(())
//! ```

mod automaton;
mod expr;
mod liveness;
mod step;
mod theories;

use induct_lang::{Mypyvy, Spec};
use induct_logic::{
    Definition, Diagnostic, Executor, Fact, Property, SortKind, Span, SymbolKind, System, Term, Theorem,
};
use itertools::Itertools;

pub use self::automaton::Automaton;
pub use self::expr::{Expr, Sort, Symbol, all, any, at_least, closure, exists, forall};
pub use self::liveness::{Fair, Fairly, Liveness};
pub use self::step::Step;
pub use self::theories::{Fifo, PartialFunction, Ring};
use crate::model::Subject;
use crate::{Error, Model};

/// A model under construction.
#[derive(Clone, Debug)]
pub struct Builder {
    name: String,
    system: System,
    conditions: Vec<Term>,
    names: Vec<String>,
    errors: Vec<Diagnostic>,
}

impl Builder {
    /// An empty model. Reports call it by `name`.
    #[track_caller]
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            system: System::new(Span::caller()),
            conditions: Vec::new(),
            names: Vec::new(),
            errors: Vec::new(),
        }
    }

    /// Takes a name, which must be one that a file could have, so that the model can be written as one.
    #[track_caller]
    fn claim(&mut self, name: &str) {
        if !induct_lang::is_plain_name(name) || ["int", "nat", "bool"].contains(&name) {
            let message = format!(
                "`{name}` is not a name: use a small letter, then letters, digits and `_`, and no reserved word"
            );
            self.errors.push(Diagnostic::error(&Span::caller(), message));
        } else if self.names.iter().any(|taken| taken == name) {
            self.errors.push(Diagnostic::error(&Span::caller(), format!("`{name}` is declared twice")));
        }
        self.names.push(name.to_owned());
    }

    /// Records the mistake in `term`, if it has one.
    #[track_caller]
    fn checked(&mut self, term: Term) -> Term {
        let is_foreign = |symbol: &&induct_logic::Symbol| {
            symbol.kind() != SymbolKind::Local && !self.system.symbols.contains(symbol)
        };
        if let Some(error) = term.error() {
            self.errors.push(Diagnostic::error(&Span::at(error.location), &error.message));
        } else if let Some(symbol) = term.symbols().iter().find(is_foreign) {
            self.errors
                .push(Diagnostic::error(&Span::caller(), format!("`{}` belongs to another model", symbol.name())));
        }
        term
    }

    #[track_caller]
    fn add_sort(&mut self, name: &str, kind: SortKind) -> Sort {
        self.claim(name);
        let sort = induct_logic::Sort::new(name, kind);
        self.system.sorts.push(sort.clone());
        Sort(sort)
    }

    /// A sort that may be any non-empty set.
    #[track_caller]
    pub fn sort(&mut self, name: &str) -> Sort {
        self.add_sort(name, SortKind::Uninterpreted { finite: false })
    }

    /// A sort that may be any non-empty finite set, so that [`closure`] over it can be reasoned about by induction.
    #[track_caller]
    pub fn finite_sort(&mut self, name: &str) -> Sort {
        self.add_sort(name, SortKind::Uninterpreted { finite: true })
    }

    /// A sort with exactly the named values, and those values.
    #[track_caller]
    pub fn enumeration<const N: usize>(&mut self, name: &str, values: [&str; N]) -> (Sort, [Expr; N]) {
        const { assert!(N > 0, "a sort needs a value") };
        for value in values {
            self.claim(value);
        }
        let sort = self.add_sort(name, SortKind::Enumerated(values.map(str::to_owned).to_vec()));
        let values = std::array::from_fn(|index| Expr(Term::literal(&sort.0, index as _)));
        (sort, values)
    }

    #[track_caller]
    fn add_symbol(&mut self, name: &str, kind: SymbolKind, domain: &[&Sort], sort: &induct_logic::Sort) -> Symbol {
        self.claim(name);
        let symbol =
            induct_logic::Symbol::new(name, kind, domain.iter().map(|sort| sort.0.clone()).collect(), sort.clone());
        self.system.symbols.push(symbol.clone());
        std::sync::Arc::make_mut(&mut self.system.places).insert(name.to_owned(), Span::caller());
        Symbol(symbol)
    }

    /// A relation that is part of the state.
    #[track_caller]
    pub fn relation<const N: usize>(&mut self, name: &str, domain: [&Sort; N]) -> Symbol {
        self.function(name, domain, &Sort::bool())
    }

    /// A function, or with no arguments a variable, that is part of the state.
    #[track_caller]
    pub fn function<const N: usize>(&mut self, name: &str, domain: [&Sort; N], sort: &Sort) -> Symbol {
        self.add_symbol(name, SymbolKind::Mutable, &domain, &sort.0)
    }

    /// A function, or with [`Sort::bool`] a relation, that never changes.
    #[track_caller]
    pub fn rigid<const N: usize>(&mut self, name: &str, domain: [&Sort; N], sort: &Sort) -> Symbol {
        self.add_symbol(name, SymbolKind::Rigid, &domain, &sort.0)
    }

    /// A constant that never changes.
    #[track_caller]
    pub fn constant(&mut self, name: &str, sort: &Sort) -> Expr {
        self.rigid(name, [], sort).get()
    }

    /// A symbol that abbreviates `body`, in whichever state it is read.
    #[track_caller]
    pub fn definition<const N: usize>(
        &mut self,
        name: &str,
        domain: [&Sort; N],
        body: impl FnOnce([&Expr; N]) -> Expr,
    ) -> Symbol {
        let (params, body) = expr::bind(domain, body);
        let body = self.checked(body);
        let kind =
            if body.mentions(induct_logic::Symbol::is_mutable) { SymbolKind::Mutable } else { SymbolKind::Rigid };
        let symbol = self.add_symbol(name, kind, &domain, body.sort());
        self.system.hidden.insert(symbol.0.clone());
        self.system.definitions.push(Definition { symbol: symbol.0.clone(), params, body });
        symbol
    }

    /// A formula or term in mypyvy's syntax, over what has been declared so far. Capitals are universal variables.
    #[track_caller]
    pub fn parse(&self, text: &str) -> Expr {
        expr::parsed(&self.system, &[], text)
    }

    #[track_caller]
    fn state_formula(&mut self, formula: Expr) -> Term {
        let formula = self.checked(formula.0.closed());
        if formula.mentions(|symbol| symbol.kind() == SymbolKind::Local) {
            self.errors.push(Diagnostic::error(&Span::caller(), "an action's parameter is used outside the action"));
        }
        formula
    }

    #[track_caller]
    fn fact(&mut self, name: &str, formula: Expr) -> Fact {
        self.claim(name);
        Fact {
            name: name.to_owned(),
            label: Some(name.to_owned()),
            span: Span::caller(),
            formula: self.state_formula(formula),
        }
    }

    /// Something that is assumed of every state.
    #[track_caller]
    pub fn axiom(&mut self, name: &str, formula: impl Into<Expr>) {
        let fact = self.fact(name, formula.into());
        self.system.axioms.push(fact);
    }

    /// Something that holds of every initial state.
    #[track_caller]
    pub fn init(&mut self, formula: impl Into<Expr>) {
        let condition = self.state_formula(formula.into());
        self.conditions.push(condition);
    }

    /// An action that the environment may take with any arguments. `body` states its guards and updates, in order.
    #[track_caller]
    pub fn action<const N: usize>(
        &mut self,
        name: &str,
        params: [(&str, &Sort); N],
        body: impl FnOnce(&mut Step, [&Expr; N]),
    ) {
        self.claim(name);
        let mut executor = Executor::new(name, Span::caller(), &self.system.symbols, &self.system.definitions);
        let params = params.map(|(name, sort)| executor.param(name, sort.0.clone()));
        let args = params.each_ref().map(|param| Expr(param.of(&[])));
        let mut step = Step { builder: self, executor, params: params.to_vec() };
        body(&mut step, args.each_ref());
        let action = step.executor.finish();
        self.system.actions.push(action);
    }

    /// What the protocol is meant to ensure in every reachable state.
    #[track_caller]
    pub fn safety(&mut self, name: &str, formula: impl Into<Expr>) {
        let fact = self.fact(name, formula.into());
        self.system.add_invariant(fact, true);
    }

    /// A conjecture that helps the induction.
    #[track_caller]
    pub fn invariant(&mut self, name: &str, formula: impl Into<Expr>) {
        let fact = self.fact(name, formula.into());
        self.system.add_invariant(fact, false);
    }

    /// Begins a layer. The invariants that follow are proved assuming those before.
    #[track_caller]
    pub fn layer(&mut self, name: &str) {
        self.claim(name);
        self.system.layers.push(name.to_owned());
    }

    /// A claim about any state that satisfies the axioms, and the named theorems, invariants and layers.
    #[track_caller]
    pub fn theorem(&mut self, name: &str, formula: impl Into<Expr>, using: &[&str]) {
        let (fact, uses) = (self.fact(name, formula.into()), using.iter().map(|name| (*name).to_owned()).collect());
        self.system
            .theorems
            .push(Theorem { property: Property { ambient: false, uses, ..Property::new(fact) }, states: 1 });
    }

    /// The model, or every mistake that was made in building it.
    pub fn build(mut self) -> Result<Model, Error> {
        let mut init = self.system.init.clone();
        init.modifies = self.system.state_symbols().cloned().collect();
        init.constrain(&init.span.clone(), &Term::and(self.conditions).shifted(1), |symbol| {
            self.system.definition(symbol).is_some()
        });
        self.system.init = init;
        let errors = if self.errors.is_empty() { self.system.validate() } else { self.errors };
        if errors.is_empty() {
            Ok(Model::built(self.name, Subject::Relational(Box::new(Spec::of(Mypyvy::dialect(), self.system)))))
        } else {
            Err(Error::of(errors.into_iter().unique_by(ToString::to_string)))
        }
    }
}
