//! Calls, in a symbolic run: code that the isolate sees is inlined, and the `rule` stands in for the rest.

use induct_logic::{Diagnostic, OrderedMap, OrderedSet, Span, Symbol, Term, Versions};
use itertools::Itertools;

use super::run::{Frame, Purpose, Run};
use crate::Checked;
use crate::ivy::compose::calls::Piece;
use crate::ivy::compose::interference::Unseen;
use crate::ivy::compose::rule::{Caller, Entry, Site};
use crate::ivy::parse::syntax::{Position, Role};
use crate::ivy::program::{Body, Claimed};
use crate::typing::labels::name_of;

const MAX_CALL_DEPTH: usize = 64;

impl<'p> Run<'_, '_, 'p> {
    fn claim(&self, position: usize) -> &'p Claimed {
        &self.setting.view.program.claims[position]
    }

    fn support_of(&self, invariant: usize) -> OrderedSet<Symbol> {
        self.setting.view.program.support(self.claim(invariant).formula.symbols())
    }

    /// Runs the initial conditions and the initialisers.
    pub fn initialise(&mut self) -> Checked<()> {
        let view = self.setting.view;
        let graph = self.setting.composition.graph;
        for condition in view.claims(Role::Init).map(|position| self.claim(position)).collect_vec() {
            let formula = self.value(&condition.formula);
            self.executor.at(&condition.span);
            self.executor.assume(&formula);
        }
        let trusted_from = view.isolate.trusted.then(|| self.initialisers_of_own_invariants());
        for (position, &initialiser) in graph.initialisers.iter().enumerate() {
            if trusted_from == Some(position) {
                self.assume_invariants(view.own_invariants());
                self.settled = Some(self.executor.versions().clone());
            }
            if view.sees_code(initialiser) {
                self.invoke(&view.program.actions[initialiser].span, initialiser, Vec::new(), Caller::Environment)?;
            } else if !graph.calls(initialiser).is_empty()
                || graph.assigned(initialiser).iter().any(|symbol| self.setting.footprint.contains(symbol))
            {
                // Any other makes no call, so nothing is owed during it, and it changes nothing that a run reads.
                self.pass_unseen(initialiser);
            }
        }
        self.assume_trusted_invariants();
        Ok(())
    }

    /// How many initialisers run before a trusted isolate is set up: up to the last that assigns its invariants' symbols.
    fn initialisers_of_own_invariants(&self) -> usize {
        let graph = self.setting.composition.graph;
        let support = self.setting.view.invariant_support();
        let assigns = |code: &&str| graph.assigned(code).iter().any(|symbol| support.contains(symbol));
        let last = graph.initialisers.iter().rposition(|first| graph.reached_from_code([*first]).iter().any(assigns));
        last.map_or(0, |position| position + 1)
    }

    /// Runs an entry, with any arguments, from a state in which its hypotheses hold.
    pub fn enter(&mut self, action: &'p str, entry: &Entry) -> Checked<()> {
        let setting = self.setting;
        let procedure = &setting.view.program.actions[action];
        self.settled = Some(Versions::default());
        self.assume_invariants(entry.borrowed.iter().copied());
        let param = |param: &Symbol| self.executor.param(param.user_name(), setting.theory.sort(param.sort()));
        let params = procedure.params.iter().map(param).collect_vec();
        if let Purpose::InTime(reduction) = self.purpose {
            reduction.begin_step(&mut self.executor, &params);
        }
        self.invoke(&procedure.span, action, params, entry.caller)?;
        self.assume_invariants(setting.composition.guaranteed_after_entry(setting.view, setting.contract, action));
        self.assume_trusted_invariants();
        if let Purpose::InTime(reduction) = self.purpose {
            reduction.end_step(&mut self.executor);
        }
        Ok(())
    }

    /// Assumes the invariants of other isolates, at a point where the environment is in control.
    pub fn assume_loans(&mut self) {
        self.assume_invariants(self.setting.contract.loans.iter().map(|loan| loan.invariant));
    }

    /// The whole program takes the invariants of trusted isolates as given between its steps.
    fn assume_trusted_invariants(&mut self) {
        let view = self.setting.view;
        if view.is_whole_program() {
            self.assume_invariants(view.claims(Role::Invariant).filter(|invariant| !view.proves(*invariant)));
        }
    }

    fn assume_invariants(&mut self, invariants: impl IntoIterator<Item = usize>) {
        for invariant in invariants {
            let Claimed { formula, span, .. } = self.claim(invariant);
            let formula = self.value(formula);
            self.executor.at(span);
            self.executor.assume(&formula);
        }
    }

    /// Proves those of our invariants that may have been broken since they were known to hold.
    fn pay(&mut self, debts: &OrderedSet<usize>, occasion: &str) {
        if !self.proves_safety() {
            return;
        }
        self.findings.debts_paid += debts.len();
        for &invariant in debts {
            if self.settled.as_ref().is_some_and(|moment| !self.has_changed(&self.support_of(invariant), moment)) {
                continue;
            }
            let Claimed { label, formula, span, .. } = self.claim(invariant);
            let formula = self.value(formula);
            let name = format!("{} at {occasion}", name_of(label.as_deref(), span));
            self.executor.assert(name, label.clone(), span.clone(), &formula);
        }
    }

    pub fn call(&mut self, span: &Span, action: &'p str, args: &[Term], results: &[Term]) -> Checked<()> {
        let setting = self.setting;
        let Some(site) = self.frame.site else {
            return Err(Diagnostic::error(span, "an action cannot be called here"));
        };
        let procedure = &setting.view.program.actions[action];
        self.findings.calls.push((span.clone(), action));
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

        if let Some(debts) = setting.contract.debts.get(&(site.piece.code, action)) {
            self.pay(debts, &format!("a call to {action}"));
        }
        let caller = setting.composition.caller_of(setting.view, site, action);
        let returns = self.invoke(span, action, params.clone(), caller)?;
        self.assume_invariants(setting.composition.guaranteed_after_call(setting.contract, site.piece.code, action));

        for ((target, local), declared) in results.iter().zip(&returns).zip(&procedure.returns) {
            let value = self.executor.read(&local.of(&[]));
            self.assign(target, Some((value, declared.sort().clone())));
        }
        for local in params.iter().chain(&returns) {
            self.executor.release(local);
        }
        Ok(())
    }

    /// Runs a call whose arguments are in `params`, and returns the locals that hold its results.
    fn invoke(&mut self, span: &Span, action: &'p str, params: Vec<Symbol>, caller: Caller) -> Checked<Vec<Symbol>> {
        if self.stack.contains(&action) || self.stack.len() >= MAX_CALL_DEPTH {
            let message = format!("`{action}` is recursive, or called more than {MAX_CALL_DEPTH} deep");
            return Err(Diagnostic::error(span, message));
        }
        let view = self.setting.view;
        let procedure = &view.program.actions[action];
        let mut returns = Vec::new();
        for result in &procedure.returns {
            let in_and_out = procedure.params.iter().position(|param| param == result);
            returns.push(in_and_out.map_or_else(|| self.new_local(result), |position| params[position].clone()));
        }
        self.stack.push(action);
        let outer = std::mem::take(&mut self.frame);
        let old = self.executor.versions().clone();
        for &piece in self.setting.composition.graph.pieces(action) {
            let code = &view.program.actions[piece.code];
            let formals = code.params.iter().chain(&code.returns).cloned();
            let locals: OrderedMap<Symbol, Symbol> = formals.zip(params.iter().chain(&returns).cloned()).collect();
            if view.sees_code(piece.code) {
                self.frame = Frame { site: Some(Site { action, piece, caller }), locals, old: old.clone() };
                self.steps(&code.body)?;
            } else {
                // Unseen code shares its parameters with the monitors.
                for target in view.program.targets_in(&code.body).iter().unique() {
                    if let Some(local) = locals.get(target) {
                        self.executor.forget(local);
                    }
                }
                self.pass_unseen(piece.code);
            }
            if self.returns_anything(piece) {
                for (position, result) in returns.iter().enumerate() {
                    if !self.is_set_by_specification(piece, position) {
                        self.executor.forget(result);
                    }
                }
            }
        }
        self.frame = outer;
        self.stack.pop();
        Ok(returns)
    }

    /// A body that is unseen or unwritten may return anything. To take it as doing nothing would contradict its
    /// postconditions, which are assumed.
    fn returns_anything(&self, piece: Piece) -> bool {
        let code = &self.setting.view.program.actions[piece.code];
        let is_unwritten = match code.kind {
            Body::Written => false,
            Body::Empty => code.span.is_built_in() || !self.is_checked(piece),
            Body::Missing | Body::Native => true,
        };
        piece.position == Position::Implement && (is_unwritten || !self.setting.view.sees_code(piece.code))
    }

    fn is_checked(&self, piece: Piece) -> bool {
        let composition = self.setting.composition;
        composition.verifiers(piece.code).iter().any(|verifier| !composition.views[*verifier].isolate.trusted)
    }

    /// An action that nothing implements, not even the environment, may be written wholly as a before-monitor. A result
    /// that such a monitor assigns is the action's. Its postconditions are proved of that value, so they cannot deny it.
    fn is_set_by_specification(&self, body: Piece<'p>, result: usize) -> bool {
        let view = self.setting.view;
        let program = view.program;
        let code = &program.actions[body.code];
        let is_only_specified = code.kind == Body::Missing
            && !code.span.is_built_in()
            && !program.imports.iter().any(|import| import == body.name)
            && view.sees_code(body.code)
            && self.is_checked(body);
        if !is_only_specified || code.returns.get(result).is_none_or(|result| code.params.contains(result)) {
            return false;
        }
        let pieces = self.setting.composition.graph.pieces(body.name).iter();
        pieces.filter(|piece| piece.position == Position::Before).any(|piece| {
            let monitor = &program.actions[piece.code];
            monitor.returns.get(result).is_some_and(|result| program.targets_in(&monitor.body).contains(result))
        })
    }

    /// Stands in for `code`, which the isolate does not see, and for all that it calls.
    fn pass_unseen(&mut self, code: &'p str) {
        let setting = self.setting;
        let summarise =
            || Unseen::of(setting.composition.graph, setting.view, setting.contract, &setting.footprint, code);
        let unseen = self.findings.unseen.entry(code).or_insert_with(summarise).clone();
        let assigned = unseen.assigned_by_callbacks.union(&unseen.assigned_unseen);
        let assigned = assigned.filter(|symbol| setting.footprint.contains(*symbol)).cloned().collect_vec();
        if !unseen.debts.is_empty() || !unseen.assigned_by_callbacks.is_empty() {
            let span = setting.view.program.actions[code].span.clone();
            let label = "code outside the isolate calls back into it".to_owned();
            self.executor.pass(span, label, Vec::new(), self.stack.len());
        }
        // Each of our entries keeps our invariants, so they hold at every callback if they hold before the first, and
        // they hold afterwards. That fails for one that an unseen initialiser changes between the callbacks.
        let is_kept = |invariant: &usize| self.support_of(*invariant).is_disjoint(&unseen.assigned_unseen);
        let (kept, disturbed): (OrderedSet<usize>, OrderedSet<usize>) = unseen.debts.iter().copied().partition(is_kept);
        self.pay(&kept, "a callback");
        self.in_many_moments(|run| {
            for symbol in &assigned {
                run.executor.mark_abstracted();
                run.forget(symbol);
            }
        });
        if !assigned.is_empty() {
            self.assume_invariants(kept);
        }
        self.pay(&disturbed, "a callback");
    }
}
