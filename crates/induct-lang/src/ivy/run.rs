//! Runs an isolate's entry point symbolically, with every call inlined.

use induct_logic::{
    Action, Diagnostic, Executor, OrderedMap, OrderedSet, Sort, Span, Symbol, System, Term, Var, Versions,
};
use itertools::Itertools;

use super::facts::global_symbols;
use super::isolate::{Assumed, Calls, View};
use super::modularity::{self, Callbacks};
use super::program::{Assertion, Claimed, Step, Test, holds_variant};
use super::syntax::{Check, Position};
use super::theory::{Theory, zero};
use super::typing::operation;
use crate::Checked;

const MAX_STEPS: usize = 200_000;
const MAX_CALL_DEPTH: usize = 64;

/// A symbol that follows others by a rule that is not a definition here. It is chosen anew when they change.
pub(super) struct Follower {
    pub symbol: Symbol,
    pub sources: OrderedSet<Symbol>,
    pub rule: Option<Term>,
}

/// Invariants that another isolate proves of one of its entry points.
#[derive(Clone)]
pub(super) struct Guarantee<'p> {
    /// What that proof assumes at the start, as far as our code can break it.
    pub premises: Vec<&'p Claimed>,
    pub invariant: &'p Claimed,
    /// Whether it may be assumed at the very end of an entry point of ours, where ours are proved.
    pub precedes_ours: bool,
}

/// What all runs within an isolate share, and what they learn.
pub(super) struct Setting<'s, 'p> {
    pub view: &'s View<'p>,
    pub theory: &'s Theory<'p>,
    pub followers: Vec<Follower>,
    pub guarantees: OrderedMap<&'p str, Vec<Guarantee<'p>>>,
    pub callbacks: OrderedMap<&'p str, Callbacks>,
    pub reads: OrderedSet<Symbol>,
    pub calls: Vec<(Span, &'p str)>,
    pub steps: usize,
}

/// The locals of one piece of code, and how it treats assertions and calls.
#[derive(Clone)]
struct Frame {
    locals: OrderedMap<Symbol, Symbol>,
    old: Versions,
    assumed: Assumed,
    calls: Calls,
}

pub(super) struct Run<'r, 's, 'p> {
    setting: &'r mut Setting<'s, 'p>,
    executor: Executor,
    frame: Frame,
    stack: Vec<&'p str>,
    /// Set for the initialisers, before which no invariant holds.
    is_initial: bool,
}

impl<'r, 's, 'p> Run<'r, 's, 'p> {
    pub fn new(setting: &'r mut Setting<'s, 'p>, system: &System, name: &str, span: &Span) -> Self {
        let frame = Frame {
            locals: OrderedMap::default(),
            old: Versions::default(),
            assumed: Assumed::default(),
            calls: Calls::Internal,
        };
        Self {
            setting,
            executor: Executor::new(name, span.clone(), &system.symbols, &system.definitions),
            frame,
            stack: Vec::new(),
            is_initial: false,
        }
    }

    pub fn initial(setting: &'r mut Setting<'s, 'p>, system: &System, span: &Span) -> Self {
        Self { is_initial: true, ..Self::new(setting, system, "init", span) }
    }

    /// Calls `action` from the environment, with any arguments.
    pub fn enter(&mut self, action: &'p str) -> Checked<()> {
        let (theory, procedure) = (self.setting.theory, &self.setting.view.program.actions[action]);
        let params = procedure
            .params
            .iter()
            .map(|param| self.executor.param(param.user_name(), theory.sort(param.sort())))
            .collect_vec();
        self.invoke(&procedure.span, action, params, true).map(drop)
    }

    pub fn assume(&mut self, formula: &Term) {
        let formula = self.read(formula);
        self.executor.assume(&formula);
    }

    /// The program's symbols that have been read or changed so far.
    pub fn touched(&self) -> OrderedSet<Symbol> {
        let (changed, Setting { view, theory, reads, .. }) =
            (self.executor.versions().changed_since(&Versions::default()), &*self.setting);
        let changed = view.program.symbols.values().filter(|symbol| changed.contains(&theory.symbol(symbol)));
        reads.iter().chain(changed).cloned().collect()
    }

    pub fn finish(self) -> Action {
        self.executor.finish()
    }

    /// The system's symbol that a symbol of the program is assigned through.
    fn base(&self, symbol: &Symbol) -> Symbol {
        self.frame.locals.get(&symbol.at(0)).cloned().unwrap_or_else(|| self.setting.theory.symbol(symbol))
    }

    fn read(&mut self, term: &Term) -> Term {
        self.setting.reads.extend(global_symbols(term));
        self.setting.theory.term(term, &mut |symbol| {
            let base = self.base(symbol);
            self.executor.version(&base, (symbol.time() == 1).then_some(&self.frame.old))
        })
    }

    fn new_local(&mut self, like: &Symbol) -> Symbol {
        let sorts = self.setting.theory.symbol(like);
        self.executor.local(like.user_name(), sorts.domain().to_vec(), sorts.sort().clone())
    }

    /// Runs a call whose arguments are in `params`, and returns the locals that hold its results.
    fn invoke(&mut self, span: &Span, action: &'p str, params: Vec<Symbol>, is_external: bool) -> Checked<Vec<Symbol>> {
        if self.stack.contains(&action) || self.stack.len() >= MAX_CALL_DEPTH {
            return Err(Diagnostic::error(
                span,
                format!("`{action}` is recursive, or called more than {MAX_CALL_DEPTH} deep"),
            ));
        }
        let view = self.setting.view;
        let procedure = &view.program.actions[action];
        let mut returns = Vec::new();
        for result in &procedure.returns {
            let in_and_out = procedure.params.iter().position(|param| param == result);
            returns.push(in_and_out.map_or_else(|| self.new_local(result), |position| params[position].clone()));
        }
        self.stack.push(action);
        let (caller, old) = (self.frame.clone(), self.executor.versions().clone());
        let mut guarantees = Vec::new();
        for Guarantee { premises, invariant, precedes_ours } in
            self.setting.guarantees.get(action).cloned().unwrap_or_default()
        {
            if precedes_ours || self.stack.len() > 1 {
                let premises = self.in_doubt(premises).into_iter().map(|(_, premise)| premise);
                guarantees.push((Term::and(premises), invariant));
            }
        }
        for (position, name) in view.program.code_of(action) {
            let code = &view.program.actions[name];
            let locals: OrderedMap<Symbol, Symbol> =
                code.params.iter().chain(&code.returns).cloned().zip(params.iter().chain(&returns).cloned()).collect();
            if let Some(part) = view.part(action, position, name, is_external) {
                self.frame = Frame { locals, old: old.clone(), assumed: part.assumed, calls: part.calls };
                self.steps(&code.body)?;
                continue;
            }
            // Unseen code shares its parameters with the monitors, and an unseen body may return anything.
            let targets = view.program.targets_in(&code.body);
            let results = returns.iter().filter(|_| position == Position::Implement);
            let changed = targets.iter().filter_map(|target| locals.get(target)).chain(results).unique();
            changed.for_each(|local| self.executor.forget(local));
            self.allow_callbacks(name);
        }
        for (premise, invariant) in guarantees {
            let invariant = self.read(&invariant.formula.closed());
            self.executor.assume(&premise.implies(&invariant));
        }
        self.frame = caller;
        self.stack.pop();
        Ok(returns)
    }

    /// Those of `invariants` that may have been broken since the entry point, each as it reads now.
    fn in_doubt(&mut self, mut invariants: Vec<&'p Claimed>) -> Vec<(&'p Claimed, Term)> {
        let (changed, theory) = (self.executor.versions().changed_since(&Versions::default()), self.setting.theory);
        let is_changed = |symbol: &Symbol| changed.contains(&theory.symbol(symbol));
        invariants.retain(|it| self.is_initial || theory.program.support(it.formula.symbols()).iter().any(is_changed));
        invariants.into_iter().map(|invariant| (invariant, self.read(&invariant.formula.closed()))).collect()
    }

    /// Stands in for the calls that `unseen` makes to code that the isolate sees. Each is an entry point, which is
    /// verified from a state in which the invariants hold.
    pub fn allow_callbacks(&mut self, unseen: &'p str) {
        let (view, theory) = (self.setting.view, self.setting.theory);
        let Callbacks { assigned, need_invariants } =
            self.setting.callbacks.entry(unseen).or_insert_with(|| modularity::callbacks(view, unseen)).clone();
        if assigned.is_empty() && !need_invariants {
            return;
        }
        let (span, depth) = (view.program.actions[unseen].span.clone(), self.stack.len());
        self.executor.pass(span, "code outside the isolate calls back into it".to_owned(), Vec::new(), depth);
        let premises = self.in_doubt(view.own_invariants().chain(view.assumed_invariants()).collect());
        for (Claimed { label, span, .. }, premise) in premises.iter().filter(|_| need_invariants) {
            let name = label.clone().unwrap_or_else(|| format!("line {}", span.line()));
            self.executor.assert(format!("{name} at a callback"), span.clone(), premise);
        }
        if assigned.is_empty() {
            return;
        }
        self.executor.mark_abstracted();
        for symbol in &assigned {
            self.executor.forget(&theory.symbol(symbol));
            self.refresh_followers(symbol);
        }
        let kept = view.own_invariants().map(|invariant| self.read(&invariant.formula.closed())).collect_vec();
        self.executor.assume(&Term::and(premises.into_iter().map(|(_, premise)| premise)).implies(&Term::and(kept)));
    }

    fn steps(&mut self, steps: &'p [Step]) -> Checked<()> {
        steps.iter().try_for_each(|step| self.step(step))
    }

    fn step(&mut self, step: &'p Step) -> Checked<()> {
        self.setting.steps += 1;
        if self.setting.steps > MAX_STEPS {
            let span = &self.setting.view.program.actions[self.stack[0]].span;
            return Err(Diagnostic::error(
                span,
                format!("with calls inlined, there are more than the limit of {MAX_STEPS} statements"),
            ));
        }
        match step {
            Step::Assume(formula) => self.assume(formula),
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
        locals
            .iter()
            .filter_map(|local| self.frame.locals.swap_remove(local))
            .for_each(|local| self.executor.release(&local));
        Ok(())
    }

    fn assert(&mut self, assertion: &Assertion) {
        let Assertion { check, label, span, formula, goals } = assertion;
        if !self.frame.assumed.covers(*check) {
            let name = label.clone().unwrap_or_else(|| format!("line {}", span.line()));
            for goal in
                goals.as_ref().map_or_else(|| vec![formula], |goals| goals.iter().map(|goal| &goal.formula).collect())
            {
                let goal = self.read(goal);
                self.executor.assert(name.clone(), span.clone(), &goal);
            }
        }
        if self.frame.assumed.covers(*check) || goals.is_some() {
            self.assume(formula);
        }
    }

    /// `target := value`, where the value has been read and comes with its sort in the program.
    fn assign(&mut self, target: &Term, value: Option<(Term, Sort)>) {
        let (program, theory) = (self.setting.view.program, self.setting.theory);
        let vars = target.free_vars().iter().map(|var| theory.var(var)).collect_vec();
        let fresh = |run: &mut Self, sort: &Sort| {
            run.executor.local("any", vars.iter().map(|var| var.sort().clone()).collect(), theory.sort(sort)).of(&vars)
        };
        let value = value.map(|(value, sort)| {
            if sort == *target.sort() {
                return value;
            }
            let whole = fresh(self, target.sort());
            let [x, y] = [Var::new("#whole", target.sort()), Var::new("#part", &sort)];
            let holds = self.read(&holds_variant(Term::var(&x), Term::var(&y)));
            self.executor.assume(&holds.instantiate(&[theory.var(&x), theory.var(&y)], &[whole.clone(), value]));
            whole
        });
        let Some(head) = target.head() else { return };
        let args = target.args().iter().map(|arg| self.read(arg)).collect_vec();
        if !program.destructors.contains(head) {
            let base = self.base(head);
            match value {
                Some(value) => self.executor.assign(&base, &args, &value),
                None => self.executor.havoc(&base, &args),
            }
            return self.refresh_followers(head);
        }
        // To set a field is to store a new struct that agrees with the old one everywhere else.
        let (holder, value) = (&target.args()[0], value.unwrap_or_else(|| fresh(self, target.sort())));
        let holder_vars = holder.free_vars().iter().map(|var| theory.var(var)).collect_vec();
        let domain = holder_vars.iter().map(|var| var.sort().clone()).collect();
        let new = self.executor.local("struct", domain, theory.sort(holder.sort())).of(&holder_vars);
        for field in program.destructors.iter().filter(|field| field.domain()[0] == *holder.sort()) {
            let symbol = theory.symbol(field);
            let (mut rest, mut hits) = (Vec::new(), vec![Term::bool(field == head)]);
            for (position, sort) in symbol.domain().iter().enumerate().skip(1) {
                let given = args.get(position).filter(|_| field == head);
                let index = given
                    .filter(|arg| arg.as_var().is_some())
                    .cloned()
                    .unwrap_or_else(|| Term::var(&Var::new(format!("I#{position}"), sort)));
                hits.extend(given.map(|given| index.equals(given)));
                rest.push(index);
            }
            let of = |holder: &Term| Term::app(&symbol, [holder.clone()].into_iter().chain(rest.iter().cloned()));
            let content = if field == head { Term::and(hits).ite(&value, &of(&args[0])) } else { of(&args[0]) };
            self.executor.assume(&of(&new).equals(&content));
        }
        self.assign(holder, Some((new, holder.sort().clone())));
    }

    fn refresh_followers(&mut self, changed: &Symbol) {
        let affected = self.setting.followers.iter().filter(|follower| follower.sources.contains(changed));
        let affected = affected
            .map(|follower| (self.setting.theory.symbol(&follower.symbol), follower.rule.clone()))
            .collect_vec();
        affected.iter().for_each(|(symbol, _)| self.executor.forget(symbol));
        affected.iter().filter_map(|(_, rule)| rule.as_ref()).for_each(|rule| self.assume(rule));
    }

    fn call(&mut self, span: &Span, action: &'p str, args: &[Term], results: &[Term]) -> Checked<()> {
        let procedure = &self.setting.view.program.actions[action];
        self.setting.calls.push((span.clone(), action));
        let values = args.iter().map(|arg| self.read(arg)).collect_vec();
        let shown =
            procedure.params.iter().map(|param| param.user_name().to_owned()).zip(values.iter().cloned()).collect();
        self.executor.pass(span.clone(), format!("call {action}"), shown, self.stack.len() - 1);
        let mut params = Vec::new();
        for ((param, arg), value) in procedure.params.iter().zip(args).zip(values) {
            let local = self.new_local(param);
            let shadowed = self.frame.locals.insert(param.clone(), local.clone());
            self.assign(&param.of(&[]), Some((value, arg.sort().clone())));
            self.frame.locals.extend(shadowed.map(|shadowed| (param.clone(), shadowed)));
            params.push(local);
        }
        let is_external = self.setting.view.is_external(self.frame.calls, action);
        let returns = self.invoke(span, action, params.clone(), is_external)?;
        for ((target, local), declared) in results.iter().zip(&returns).zip(&procedure.returns) {
            let value = self.executor.read(&local.of(&[]));
            self.assign(target, Some((value, declared.sort().clone())));
        }
        params.iter().chain(&returns).for_each(|local| self.executor.release(local));
        Ok(())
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
        let (before, depth) = (self.executor.when(condition), self.stack.len() - 1);
        self.with_locals(&test.locals, |run| {
            let shown =
                test.locals.iter().map(|local| (local.user_name().to_owned(), run.read(&local.of(&[])))).collect();
            run.executor.pass(test.span.clone(), "the branch is taken".to_owned(), shown, depth);
            if test.otherwise.is_some() {
                run.assume(&test.then);
            }
            then(run)
        })?;
        let after = self.executor.otherwise(before);
        self.executor.pass(test.span.clone(), "the branch is not taken".to_owned(), Vec::new(), depth);
        test.otherwise.iter().for_each(|formula| self.assume(formula));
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
        let saved = self.executor.clone();
        self.branch(test, |run| run.steps(body), &[])?;
        let changed = self.executor.versions().changed_since(saved.versions());
        self.executor = saved;
        self.executor.mark_abstracted();
        invariants.iter().for_each(|invariant| self.assert(invariant));
        changed.iter().for_each(|symbol| self.executor.forget(symbol));
        invariants.iter().for_each(|invariant| self.assume(&invariant.formula));
        let decreases = decreases.filter(|_| !self.frame.assumed.covers(Check::Assert));
        let dialect = self.setting.view.program.dialect;
        let turn = |run: &mut Self| {
            let start = decreases.map(|(span, rank)| {
                let bounded = run.read(&operation(dialect, "<", rank, &zero(rank.sort())).negated());
                run.executor.assert(format!("line {}", span.line()), span.clone(), &bounded);
                run.read(rank)
            });
            run.steps(body)?;
            if let Some(((span, rank), start)) = decreases.zip(start) {
                let earlier = Var::new("#rank", rank.sort());
                let falls = run.read(&operation(dialect, "<", rank, &Term::var(&earlier)));
                let falls = falls.instantiate(&[run.setting.theory.var(&earlier)], &[start]);
                run.executor.assert(format!("line {}", span.line()), span.clone(), &falls);
            }
            invariants.iter().for_each(|invariant| run.assert(invariant));
            run.executor.assume(&Term::bool(false));
            Ok(())
        };
        self.branch(test, turn, &[])
    }
}
