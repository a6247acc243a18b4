//! Replaces each temporal operator by a symbol of the state, and keeps those symbols up to date. This file is trusted.
//!
//! A run is the sequence of all its states, also of those in the middle of a step. Give each symbol the value that its
//! operator has on that run. Every assumption below is then true, and every assignment can give that value. So no run is
//! lost. No operator can tell whether a state is repeated, so a symbol stays as it is unless its operands may have changed.
//!
//! The converse does not hold: a false `globally p` need never be borne out. It takes a wait to make use of that.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::argument::as_terms;
use super::names::Names;
use super::operators::{Operator, Phase, Region, as_binding, eventually};
use crate::{Definition, Executor, Op, OrderedSet, Sort, Symbol, SymbolKind, System, Term, Var, Versions};

/// The symbol that stands for one operator on given operands.
pub(super) struct Tracked {
    pub operator: Operator,
    pub symbol: Symbol,
    /// The free variables of the operands.
    pub params: Vec<Var>,
    /// The first operand. For a wait, that the event does not hold but is still to come.
    pub operand: Term,
    /// The second operand, or `true`.
    condition: Term,
    /// The state on which the operands depend.
    reads: OrderedSet<Symbol>,
}

pub(super) struct Tableau {
    /// Each comes after those in its operands.
    tracked: Vec<Tracked>,
    known: FxHashMap<(Operator, Vec<Term>), Symbol>,
    abbreviations: FxHashMap<Symbol, Definition>,
    names: Names,
    /// Only its definitions are used.
    system: System,
    pub finite_sorts: Vec<Sort>,
    /// The sorts of which a region has been asked.
    pub region_sorts: OrderedSet<Sort>,
    /// The symbols that depend on the monitor's own choices, and not just on the run.
    of_monitor: OrderedSet<Symbol>,
}

impl Tableau {
    pub fn new(system: &System, finite_sorts: Vec<Sort>) -> Self {
        Self {
            tracked: Vec::new(),
            known: FxHashMap::default(),
            abbreviations: FxHashMap::default(),
            names: Names::default(),
            system: System { definitions: system.definitions.clone(), ..System::new(system.init.span.clone()) },
            finite_sorts,
            region_sorts: OrderedSet::default(),
            of_monitor: Phase::ALL.into_iter().map(Phase::symbol).collect(),
        }
    }

    pub fn is_finite(&self, sort: &Sort) -> bool {
        sort.is_bool() || self.finite_sorts.contains(sort)
    }

    pub fn symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.tracked.iter().map(|tracked| &tracked.symbol)
    }

    pub fn all(&self, operator: Operator) -> impl Iterator<Item = &Tracked> {
        self.tracked.iter().filter(move |tracked| tracked.operator == operator)
    }

    /// Unfolds `definition` from now on.
    pub fn abbreviate(&mut self, definition: &Definition) {
        let body = self.lift(&definition.body);
        self.abbreviations.insert(definition.symbol.clone(), Definition { body, ..definition.clone() });
    }

    /// The same term, about one state and without operators.
    pub fn lift(&mut self, term: &Term) -> Term {
        if let Some((body, vars, args)) = as_binding(term) {
            let args = args.iter().map(|arg| self.lift(arg)).collect_vec();
            return self.lift(&body).instantiate(&vars, &args);
        }
        if let Some(phase) = Phase::at_head_of(term) {
            return phase.symbol().of(&[]);
        }
        let Some(head) = term.head() else { return term.map_args(|arg| self.lift(arg)) };
        let args = term.args().iter().map(|arg| self.lift(arg)).collect_vec();
        if let Some(invalid) = args.iter().find(|arg| arg.error().is_some()) {
            return invalid.clone();
        }
        if let Some(operator) = Operator::at_head_of(term) {
            return self.apply(operator, &args);
        }
        if let (Some(region), [element]) = (Region::at_head_of(term), &args[..]) {
            return self.member(region, element);
        }
        match self.abbreviations.get(head) {
            Some(definition) => definition.apply(&args),
            None => Term::app(head, args),
        }
    }

    fn member(&mut self, region: Region, element: &Term) -> Term {
        if self.is_finite(element.sort()) {
            return Term::bool(true);
        }
        let symbol = region.symbol(element.sort());
        self.region_sorts.insert(element.sort().clone());
        self.of_monitor.insert(symbol.clone());
        Term::app(&symbol, [element.clone()])
    }

    fn apply(&mut self, operator: Operator, operands: &[Term]) -> Term {
        // The monitor makes its choices by looking at the run, so what it looks at must not depend on them.
        if operands.iter().any(|operand| operand.mentions(|symbol| self.of_monitor.contains(symbol))) {
            return Term::invalid("the monitor's own state cannot stand under a temporal operator or a `$` binder");
        }
        let operand = &operands[0];
        let is_rigid = !operand.mentions(Symbol::is_mutable);
        match operator {
            Operator::Waiting if is_rigid => return Term::bool(false),
            Operator::Globally | Operator::Initially | Operator::Saved if is_rigid => return operand.clone(),
            Operator::Initially | Operator::Saved if *operand.op() == Op::Not => {
                return self.apply(operator, operand.args()).negated();
            }
            _ => {}
        }
        let free = operands.iter().flat_map(Term::free_vars).unique().cloned().collect_vec();
        let params = Var::for_sorts(&free.iter().map(|var| var.sort().clone()).collect_vec());
        let operands = operands.iter().map(|operand| operand.instantiate(&free, &as_terms(&params))).collect_vec();
        let key = (operator, operands.iter().map(Term::canonical).collect_vec());
        if let Some(symbol) = self.known.get(&key) {
            return symbol.of(&free);
        }
        let symbol = self.track(operator, params, &operands);
        self.known.insert(key, symbol.clone());
        symbol.of(&free)
    }

    fn track(&mut self, operator: Operator, params: Vec<Var>, operands: &[Term]) -> Symbol {
        let mut operand = operands[0].clone();
        if operator == Operator::Waiting {
            operand = Term::and([operand.negated(), self.lift(&eventually(&operand))]);
        }
        let kind = if operator == Operator::Initially { SymbolKind::Rigid } else { SymbolKind::Mutable };
        let symbol = self.names.symbol(operator, &params, operands, kind);
        if matches!(operator, Operator::Saved | Operator::Waiting) {
            self.of_monitor.insert(symbol.clone());
        }
        let condition = operands.get(1).cloned().unwrap_or_else(|| Term::bool(true));
        let reads = self.system.support([&operand, &condition]);
        self.tracked.push(Tracked { operator, symbol: symbol.clone(), params, operand, condition, reads });
        symbol
    }

    /// Assumes how each prophecy is bound to the present state.
    pub fn assume_laws(&self, executor: &mut Executor) {
        for tracked in &self.tracked {
            tracked.assume_law(executor);
        }
    }

    /// Takes the present state as the initial one.
    pub fn start(&self, executor: &mut Executor) {
        self.assume_laws(executor);
        for tracked in self.all(Operator::Initially) {
            let value = executor.read(&tracked.operand);
            executor.assume(&tracked.applied().equals(&value));
        }
    }

    /// Begins every wait anew, for all arguments.
    pub fn begin_all_waits(&self, executor: &mut Executor) {
        for wait in self.all(Operator::Waiting) {
            let value = executor.read(&wait.operand);
            wait.assign(executor, &value);
        }
    }

    /// Lets one moment pass, from the state at `before` to the present one.
    pub fn advance(&self, executor: &mut Executor, before: &Versions) {
        self.for_each_affected(executor, before, |tracked, executor| tracked.advance(executor, before));
    }

    /// Lets any finite number of moments pass, of which only the first and the last are known.
    pub fn leap(&self, executor: &mut Executor, before: &Versions) {
        self.for_each_affected(executor, before, |tracked, executor| tracked.leap(executor, before));
    }

    fn for_each_affected(&self, executor: &mut Executor, before: &Versions, update: impl Fn(&Tracked, &mut Executor)) {
        let mut changed = executor.versions().changed_since(before);
        for tracked in &self.tracked {
            let follows_the_run = !matches!(tracked.operator, Operator::Initially | Operator::Saved);
            if follows_the_run && changed.iter().any(|symbol| tracked.reads.contains(symbol)) {
                update(tracked, executor);
                tracked.assume_law(executor);
                changed.push(tracked.symbol.clone());
            }
        }
    }
}

fn read_at(executor: &mut Executor, moment: &Versions, term: &Term) -> Term {
    term.map_symbols(&mut |symbol| executor.version(symbol, Some(moment)))
}

impl Tracked {
    pub fn applied(&self) -> Term {
        self.symbol.of(&self.params)
    }

    /// Gives the symbol a value that has been read.
    pub fn assign(&self, executor: &mut Executor, value: &Term) {
        executor.assign(&self.symbol, &as_terms(&self.params), value);
    }

    fn any_value(&self, executor: &mut Executor) -> Term {
        executor.local("prophecy", self.symbol.domain().to_vec(), self.symbol.sort().clone()).of(&self.params)
    }

    fn assume_law(&self, executor: &mut Executor) {
        let law = match self.operator {
            Operator::Globally => self.applied().implies(&self.operand),
            Operator::WhenNext | Operator::WhenPrevious => {
                self.condition.implies(&self.applied().equals(&self.operand))
            }
            Operator::Initially | Operator::Saved | Operator::Waiting => return,
        };
        let law = executor.read(&law);
        executor.assume(&law);
    }

    fn advance(&self, executor: &mut Executor, before: &Versions) {
        let old = read_at(executor, before, &self.applied());
        let new = match self.operator {
            // `globally p` can turn true only as a moment passes at which `p` is false. All of `p` is read at that
            // moment, its own operators too.
            Operator::Globally => {
                let was_broken = read_at(executor, before, &self.operand).negated();
                Term::or([old, Term::and([was_broken, self.any_value(executor)])])
            }
            Operator::WhenNext => read_at(executor, before, &self.condition).ite(&self.any_value(executor), &old),
            Operator::WhenPrevious => executor.read(&self.condition).ite(&executor.read(&self.operand), &old),
            Operator::Waiting => Term::and([old, executor.read(&self.operand)]),
            Operator::Initially | Operator::Saved => return,
        };
        self.assign(executor, &new);
    }

    /// Whatever happened in between, `globally p` stays true, and a wait that is over stays so.
    fn leap(&self, executor: &mut Executor, before: &Versions) {
        let old = read_at(executor, before, &self.applied());
        let any = self.any_value(executor);
        let new = match self.operator {
            Operator::Globally => Term::or([old, any]),
            Operator::WhenNext | Operator::WhenPrevious => any,
            Operator::Waiting => Term::and([old, any, executor.read(&self.operand)]),
            Operator::Initially | Operator::Saved => return,
        };
        self.assign(executor, &new);
    }
}
