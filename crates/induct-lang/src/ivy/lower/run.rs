//! Runs statements symbolically, as one isolate sees them. Calls are in `invoke`, and assignments in `assign`.

use induct_logic::temporal::Reduction;
use induct_logic::{
    Action, Diagnostic, Executor, OrderedMap, OrderedSet, Sort, Span, Symbol, System, Term, Var, Versions,
};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::theory::{Theory, zero};
use crate::Checked;
use crate::ivy::compose::interference::Unseen;
use crate::ivy::compose::isolate::View;
use crate::ivy::compose::ledger::Ledger;
use crate::ivy::compose::rule::{Composition, Contract, Site};
use crate::ivy::operators::operation;
use crate::ivy::parse::syntax::{Check, Role};
use crate::ivy::program::{Assertion, Step, Test, global_symbols};
use crate::typing::labels::name_of;

const MAX_STEPS: usize = 200_000;

/// A symbol that follows others by a rule that is not a definition here. It is chosen anew when they change.
pub(crate) struct Follower {
    pub symbol: Symbol,
    pub sources: OrderedSet<Symbol>,
    pub rule: Option<(Span, Term)>,
}

/// A formula about state that holds wherever the state is looked at, and the symbols on which it depends.
pub(crate) struct Law {
    pub formula: Term,
    pub support: OrderedSet<Symbol>,
}

/// What all runs within an isolate share.
pub(crate) struct Setting<'s, 'p> {
    pub composition: &'s Composition<'p>,
    pub view: &'s View<'p>,
    pub contract: &'s Contract<'p>,
    pub theory: &'s Theory<'p>,
    pub followers: Vec<Follower>,
    /// All the program's axioms about state, which only files before 1.7 have.
    pub state_axioms: Vec<Law>,
    /// The properties about state that the isolate may use.
    pub state_properties: Vec<Law>,
    /// Every symbol that a run may read. Changes to any other can be ignored.
    pub footprint: OrderedSet<Symbol>,
}

impl<'p> Setting<'_, 'p> {
    /// The first initial condition or initialiser in the main file.
    pub fn init_span(&self) -> &'p Span {
        let view = self.view;
        let program = view.program;
        let conditions = view.claims(Role::Init).map(|position| &program.claims[position].span);
        let initialisers = self.composition.graph.initialisers.iter().filter(|code| view.sees_code(code));
        let mut spans = conditions.chain(initialisers.map(|code| &program.actions[*code].span));
        spans.find(|span| span.file() == program.start.file()).unwrap_or(&program.start)
    }
}

/// What the runs within an isolate have come across.
#[derive(Default)]
pub(crate) struct Findings<'p> {
    pub unseen: FxHashMap<&'p str, Unseen>,
    pub reads: OrderedSet<Symbol>,
    pub calls: Vec<(Span, &'p str)>,
    pub steps: usize,
    pub debts_paid: usize,
}

/// One piece of code as it runs.
#[derive(Clone, Default)]
pub(crate) struct Frame<'p> {
    pub site: Option<Site<'p>>,
    pub locals: OrderedMap<Symbol, Symbol>,
    pub old: Versions,
}

pub(crate) struct Run<'r, 's, 'p> {
    pub setting: &'r Setting<'s, 'p>,
    pub findings: &'r mut Findings<'p>,
    pub posed: &'r mut Ledger,
    pub executor: Executor,
    pub frame: Frame<'p>,
    pub stack: Vec<&'p str>,
    /// A moment at which the isolate's invariants are known to hold. While the initialisers run there is none.
    pub settled: Option<Versions>,
    pub purpose: Purpose<'r>,
}

/// What a run is to prove.
#[derive(Clone, Copy)]
pub(crate) enum Purpose<'r> {
    /// The isolate's assertions and invariants.
    Safety,
    /// A temporal property, for which those are assumed. These are the initialisers, so time has not begun.
    BeforeTime,
    /// The same, in a step.
    InTime(&'r Reduction),
}

impl<'r, 's, 'p> Run<'r, 's, 'p> {
    pub fn new(
        setting: &'r Setting<'s, 'p>,
        findings: &'r mut Findings<'p>,
        posed: &'r mut Ledger,
        system: &System,
        name: &str,
        span: &Span,
    ) -> Self {
        let executor = Executor::new(name, span.clone(), &system.symbols, &system.definitions);
        let purpose = Purpose::Safety;
        Self { setting, findings, posed, executor, frame: Frame::default(), stack: Vec::new(), settled: None, purpose }
    }

    /// Does one statement's change to the state, which takes one moment.
    pub fn in_one_moment(&mut self, change: impl FnOnce(&mut Self)) {
        let Purpose::InTime(reduction) = self.purpose else { return change(self) };
        let before = self.executor.versions().clone();
        change(self);
        reduction.advance(&mut self.executor, &before);
    }

    /// Does a change that stands for any number of statements.
    pub fn in_many_moments(&mut self, change: impl FnOnce(&mut Self)) {
        let Purpose::InTime(reduction) = self.purpose else { return change(self) };
        let before = self.executor.versions().clone();
        change(self);
        reduction.leap(&mut self.executor, &before);
    }

    pub fn proves_safety(&self) -> bool {
        matches!(self.purpose, Purpose::Safety)
    }

    pub fn finish(self) -> Action {
        self.executor.finish()
    }

    pub fn assume(&mut self, span: &Span, formula: &Term) {
        let formula = self.read(formula);
        self.executor.at(span);
        self.executor.assume(&formula);
    }

    /// The system's symbol that a symbol of the program is assigned through.
    pub fn base(&self, symbol: &Symbol) -> Symbol {
        self.frame.locals.get(&symbol.at(0)).cloned().unwrap_or_else(|| self.setting.theory.symbol(symbol))
    }

    /// The present value of a term in the isolate's code.
    pub fn read(&mut self, term: &Term) -> Term {
        self.findings.reads.extend(global_symbols(term));
        self.value(term)
    }

    /// The present value of any term of the program.
    pub fn value(&mut self, term: &Term) -> Term {
        self.setting.theory.term(term, &mut |symbol| {
            let base = self.base(symbol);
            self.executor.version(&base, (symbol.time() == 1).then_some(&self.frame.old))
        })
    }

    pub fn new_local(&mut self, like: &Symbol) -> Symbol {
        let sorts = self.setting.theory.symbol(like);
        self.executor.local(like.user_name(), sorts.domain().to_vec(), sorts.sort().clone())
    }

    /// Whether one of the program's `symbols` may have changed since `moment`.
    pub fn has_changed(&self, symbols: &OrderedSet<Symbol>, moment: &Versions) -> bool {
        let changed = self.executor.versions().changed_since(moment);
        changed.iter().filter(|it| it.is_mutable()).any(|it| symbols.iter().any(|symbol| symbol.name() == it.name()))
    }

    pub fn steps(&mut self, steps: &'p [Step]) -> Checked<()> {
        steps.iter().try_for_each(|step| self.step(step))
    }

    fn step(&mut self, step: &'p Step) -> Checked<()> {
        self.findings.steps += 1;
        if self.findings.steps > MAX_STEPS {
            let span = &self.setting.view.program.actions[self.stack[0]].span;
            let message = format!("with calls inlined, there are more than the limit of {MAX_STEPS} statements");
            return Err(Diagnostic::error(span, message));
        }
        match step {
            Step::Assume(span, formula) => self.assume(span, formula),
            Step::Assert(assertion) => self.assert(assertion),
            Step::Assign(target, value) => {
                let value = value.as_ref().map(|value| (self.read(value), value.sort().clone()));
                self.assign(target, value);
            }
            Step::Call { span, action, args, results } => self.call(span, action, args, results)?,
            Step::If(test, then, otherwise) => self.branch(test, |run| run.steps(then), otherwise)?,
            Step::While { test, invariants, decreases, body } => {
                self.repeat(test, invariants, decreases.as_ref(), body)?
            }
            Step::Scope(locals, body) => self.with_locals(locals, |run| run.steps(body))?,
            Step::ForEach { span, instances, body } => self.for_each_instance(span, instances, body)?,
            Step::Remember(body) => {
                let outer = std::mem::replace(&mut self.frame.old, self.executor.versions().clone());
                self.steps(body)?;
                self.frame.old = outer;
            }
        }
        Ok(())
    }

    fn with_locals(&mut self, locals: &[Symbol], work: impl FnOnce(&mut Self) -> Checked<()>) -> Checked<()> {
        for local in locals {
            let fresh = self.new_local(local);
            self.frame.locals.insert(local.clone(), fresh);
        }
        work(self)?;
        for local in locals {
            if let Some(fresh) = self.frame.locals.swap_remove(local) {
                self.executor.release(&fresh);
            }
        }
        Ok(())
    }

    fn owes(&self, check: Check) -> bool {
        let is_owed = |site| self.setting.composition.owes(self.setting.view, site, check);
        self.proves_safety() && self.frame.site.is_some_and(is_owed)
    }

    /// Those of `laws` that the first state's hypotheses no longer speak for, as they read now.
    fn now(&mut self, laws: &[Law]) -> Term {
        let outdated = laws.iter().filter(|law| self.has_changed(&law.support, &Versions::default())).collect_vec();
        Term::and(outdated.into_iter().map(|law| self.value(&law.formula)).collect_vec())
    }

    /// As in Ivy, an assertion speaks only of states that satisfy the axioms. Properties hold in all of those.
    fn prove(&mut self, label: Option<&str>, span: &Span, goal: &Term) {
        let setting = self.setting;
        let laws = Term::and([self.now(&setting.state_axioms), self.now(&setting.state_properties)]);
        self.executor.assert(name_of(label, span), label.map(str::to_owned), span.clone(), &laws.implies(goal));
        if let Some(site) = self.frame.site {
            self.posed.record(site.piece.code, span);
        }
    }

    /// Assumes what [`Self::prove`] has shown of an assertion, here or in another isolate.
    fn rely_on(&mut self, assertion: &Assertion) {
        let setting = self.setting;
        let axioms = self.now(&setting.state_axioms);
        let formula = self.read(&assertion.formula);
        self.executor.at(&assertion.span);
        self.executor.assume(&axioms.implies(&formula));
    }

    fn assert(&mut self, assertion: &Assertion) {
        let Assertion { check, label, span, formula, goals } = assertion;
        if !self.owes(*check) {
            return self.rely_on(assertion);
        }
        let Some(goals) = goals else {
            let goal = self.read(formula);
            return self.prove(label.as_deref(), span, &goal);
        };
        for goal in goals {
            let goal = self.read(&goal.formula);
            self.prove(label.as_deref(), span, &goal);
        }
        self.rely_on(assertion);
    }

    fn branch(
        &mut self,
        test: &Test,
        then: impl FnOnce(&mut Self) -> Checked<()>,
        otherwise: &'p [Step],
    ) -> Checked<()> {
        let condition = match test.otherwise {
            Some(_) => self.executor.local("choice", Vec::new(), Sort::BOOL).of(&[]),
            None => self.read(&test.then),
        };
        let before = self.executor.when(condition);
        let depth = self.stack.len() - 1;
        self.with_locals(&test.locals, |run| {
            let shown =
                test.locals.iter().map(|local| (local.user_name().to_owned(), run.read(&local.of(&[])))).collect();
            run.executor.pass(test.span.clone(), "the branch is taken".to_owned(), shown, depth);
            if test.otherwise.is_some() {
                run.assume(&test.span, &test.then);
            }
            then(run)
        })?;
        let after = self.executor.otherwise(before);
        self.executor.pass(test.span.clone(), "the branch is not taken".to_owned(), Vec::new(), depth);
        if let Some(formula) = &test.otherwise {
            self.assume(&test.span, formula);
        }
        self.steps(otherwise)?;
        self.executor.join(after);
        Ok(())
    }

    /// A loop stands for any state in which its invariants hold; one more turn from there must restore them.
    fn repeat(
        &mut self,
        test: &Test,
        invariants: &[Assertion],
        decreases: Option<&(Span, Term)>,
        body: &'p [Step],
    ) -> Checked<()> {
        // A trial run of the body shows what it changes.
        let saved = self.executor.clone();
        self.branch(test, |run| run.steps(body), &[])?;
        let changed = self.executor.versions().changed_since(saved.versions());
        self.executor = saved;

        self.executor.mark_abstracted();
        for invariant in invariants {
            self.assert(invariant);
        }
        self.in_many_moments(|run| {
            for symbol in &changed {
                run.executor.forget(symbol);
            }
        });
        if invariants.is_empty() && !changed.is_empty() {
            let names = changed.iter().map(|symbol| format!("`{}`", symbol.user_name())).sorted().dedup().join(", ");
            let label = format!("the loop has no invariant, so it may leave any value in {names}");
            self.executor.pass(test.span.clone(), label, Vec::new(), self.stack.len() - 1);
        }
        self.assume_rules_of(&changed);
        for invariant in invariants {
            self.rely_on(invariant);
        }
        let decreases = decreases.filter(|_| self.owes(Check::Loop));
        let turn = |run: &mut Self| {
            match decreases {
                Some((span, rank)) => run.steps_that_decrease(body, span, rank)?,
                None => run.steps(body)?,
            }
            for invariant in invariants {
                run.assert(invariant);
            }
            // The state after this turn is among those that the loop already stands for.
            run.assume(&test.span, &Term::bool(false));
            Ok(())
        };
        self.branch(test, turn, &[])
    }

    fn steps_that_decrease(&mut self, body: &'p [Step], span: &Span, rank: &Term) -> Checked<()> {
        let version = self.setting.view.program.version;
        let is_bounded = self.read(&operation(version, "<", rank, &zero(rank.sort())).negated());
        self.prove(None, span, &is_bounded);
        let start = self.read(rank);
        self.steps(body)?;
        let earlier = Var::new("#rank", rank.sort());
        let falls = self.read(&operation(version, "<", rank, &Term::var(&earlier)));
        let falls = falls.instantiate(&[self.setting.theory.var(&earlier)], &[start]);
        self.prove(None, span, &falls);
        Ok(())
    }
}
