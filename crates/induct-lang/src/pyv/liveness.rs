//! The meaning of `fair` and `liveness`.

use induct_logic::{
    Diagnostic, FairStep, Fairness, Force, LeadsTo, LineKind, ProofLine, Sort, Span, Term, Var, Waiting,
};
use itertools::Itertools;

use super::formulas::{Globals, OpenTerms};
use super::syntax::{Call, Fair, Line, Liveness, Order};
use crate::syntax::expr::{Binder, Expr, ExprKind};
use crate::syntax::name::Name;
use crate::{Checked, unknown_name};

const FORMULA: Option<&Sort> = Some(&Sort::BOOL);

pub(super) fn add_fairness(globals: &mut Globals, span: &Span, fair: &Fair) -> Checked<()> {
    let action = transition(globals, &fair.transition)?;
    let params = globals.system.actions[action].params.clone();
    let own_names = || params.iter().map(|param| Some(Name::new(param.name(), &fair.transition.span))).collect();
    let names: Vec<Option<Name>> = fair.args.clone().unwrap_or_else(own_names);
    check_arity(&fair.transition, params.len(), names.len())?;
    if let Some(twice) = names.iter().flatten().duplicates_by(|name| &name.text).next() {
        return Err(Diagnostic::error(&twice.span, format!("`{}` is bound twice", twice.text)));
    }
    let mut scope = Vec::new();
    let mut args = Vec::new();
    for (name, param) in names.iter().zip(&params) {
        args.push(name.as_ref().map(|name| Var::new(&name.text, param.sort())));
        scope.extend(name.clone().map(|name| (name, param.sort().clone())));
    }
    let condition = fair.when.iter().map(|when| (when, FORMULA)).collect_vec();
    let mut read = globals.open_terms(&scope, &[], &condition)?;
    check_closed(&read, "name it as an argument, or quantify over it")?;

    let named = args.iter().map(Option::is_some).collect_vec();
    if let Some(earlier) = assumption_on(globals, action, Some(&named)) {
        let error = Diagnostic::error(span, format!("`{}` is already fair for these arguments", fair.transition.text));
        return Err(error.note(&globals.system.fairness[earlier].span, "here"));
    }
    let vars = args.iter().flatten().cloned().collect();
    let step = Some(FairStep { action, args });
    let fairness = Fairness { span: span.clone(), strength: fair.strength, vars, step, when: read.terms.pop() };
    globals.system.fairness.push(fairness);
    Ok(())
}

/// Adds the claim, and returns the warnings about it.
pub(super) fn add_claim(globals: &mut Globals, liveness: &Liveness) -> Checked<Vec<Diagnostic>> {
    let head = globals.open_terms(&[], &liveness.params, &[(&liveness.trigger, FORMULA), (&liveness.goal, FORMULA)])?;
    // It could be meant for the whole claim or for one side, and the two differ.
    check_closed(&head, "make it a parameter of the claim, or quantify over it on one side of `~>`")?;
    let claim = LeadsTo {
        name: liveness.name.text.clone(),
        span: liveness.head.clone(),
        params: variables(&head.bound),
        trigger: head.terms[0].clone(),
        goal: head.terms[1].clone(),
        waiting: Vec::new(),
        proof: Vec::new(),
        uses: liveness.uses.iter().map(|name| name.text.clone()).collect(),
    };
    let scope = head.bound.into_iter().map(|(name, var)| (name, var.sort().clone())).collect();
    let mut reader = ProofReader { globals, scope, claim, warnings: Vec::new() };
    for (span, line) in &liveness.proof {
        reader.line(span, line)?;
    }
    let ProofReader { claim, warnings, .. } = reader;
    globals.system.liveness.push(claim);
    Ok(warnings)
}

fn transition(globals: &Globals, name: &Name) -> Checked<usize> {
    let actions = &globals.system.actions;
    let names = actions.iter().map(|action| action.name.as_str());
    let position = actions.iter().position(|action| action.name == name.text);
    globals.record(name, None);
    position.ok_or_else(|| unknown_name("transition", &name.text, &name.span, names))
}

/// The first fairness assumption on `action` that names just the arguments that `named` says, if it says.
fn assumption_on(globals: &Globals, action: usize, named: Option<&[bool]>) -> Option<usize> {
    let fits = |step: &FairStep| {
        step.action == action
            && named.is_none_or(|named| step.args.iter().map(Option::is_some).eq(named.iter().copied()))
    };
    globals.system.fairness.iter().position(|fairness| fairness.step.as_ref().is_some_and(fits))
}

fn check_arity(name: &Name, expected: usize, given: usize) -> Checked<()> {
    if expected == given {
        return Ok(());
    }
    Err(Diagnostic::error(&name.span, format!("`{}` takes {expected} arguments, not {given}", name.text)))
}

fn check_closed(read: &OpenTerms, advice: &str) -> Checked<()> {
    match read.free.first() {
        Some((name, _)) => {
            Err(Diagnostic::error(&name.span, format!("variable `{}` is not bound", name.text)).help(advice))
        }
        None => Ok(()),
    }
}

fn variables(named: &[(Name, Var)]) -> Vec<Var> {
    named.iter().map(|(_, var)| var.clone()).collect()
}

/// A variable that no text can mention.
fn anonymous(span: &Span) -> Binder {
    Binder { name: Name::new("X#order", span), sort: None }
}

fn use_of(binder: &Binder) -> Expr {
    Expr { span: binder.name.span.clone(), kind: ExprKind::Apply(binder.name.clone(), Vec::new()) }
}

impl Order {
    fn between(&self, first: Expr, second: Expr) -> Expr {
        let args = self.args.iter().cloned().chain([first, second]).collect();
        Expr { span: self.name.span.clone(), kind: ExprKind::Apply(self.name.clone(), args) }
    }
}

struct ProofReader<'g, 'd> {
    globals: &'g mut Globals<'d>,
    /// The claim's parameters.
    scope: Vec<(Name, Sort)>,
    claim: LeadsTo,
    warnings: Vec<Diagnostic>,
}

impl ProofReader<'_, '_> {
    fn push(&mut self, span: &Span, read: &OpenTerms, kind: LineKind) {
        let vars = [variables(&read.bound), variables(&read.free)].concat();
        self.claim.proof.push(ProofLine { span: span.clone(), vars, kind });
    }

    fn line(&mut self, span: &Span, line: &Line) -> Checked<()> {
        match line {
            Line::While(formula) => {
                let read = self.globals.open_terms(&self.scope, &[], &[(formula, FORMULA)])?;
                let formula = Term::forall(&variables(&read.free), read.terms[0].clone());
                self.claim.waiting.push(Waiting { span: span.clone(), formula });
            }
            Line::Rank { value, within } => self.rank(span, value, within.as_ref())?,
            // A position falls just when the set of the elements up to it shrinks.
            Line::Position { value, order } => {
                let below = anonymous(span);
                let member = order.between(use_of(&below), value.clone());
                let read = self.globals.open_terms(&self.scope, &[below], &[(&member, FORMULA)])?;
                self.push(span, &read, LineKind::Set { member: read.terms[0].clone(), within: None });
            }
            Line::Helpful { call, when } => self.helpful(span, call, when.as_ref())?,
            Line::Least { var, member, order } => {
                let binders = [var.clone(), anonymous(span)];
                let before = order.between(use_of(&binders[0]), use_of(&binders[1]));
                let read = self.globals.open_terms(&self.scope, &binders, &[(member, FORMULA), (&before, FORMULA)])?;
                check_closed(&read, "quantify over it")?;
                self.push(
                    span,
                    &read,
                    LineKind::Least { member: read.terms[0].clone(), before: read.terms[1].clone() },
                );
            }
        }
        Ok(())
    }

    fn rank(&mut self, span: &Span, value: &Expr, within: Option<&Expr>) -> Checked<()> {
        let exprs = match within {
            Some(within) => vec![(value, FORMULA), (within, FORMULA)],
            None => vec![(value, None)],
        };
        let read = self.globals.open_terms(&self.scope, &[], &exprs)?;
        let term = read.terms[0].clone();
        let kind = if term.sort().is_bool() {
            LineKind::Set { member: term, within: read.terms.get(1).cloned() }
        } else if term.sort().is_number() {
            LineKind::Number(term)
        } else {
            let error =
                Diagnostic::error(&value.span, format!("a `{}` is neither a formula nor a number", term.sort()));
            return Err(error.help("for a position in an order, write `rank TERM in ORDER`"));
        };
        self.push(span, &read, kind);
        Ok(())
    }

    /// What forces the step that `call` names, if anything does.
    fn force(&self, Call { name, args }: &Call) -> Checked<Option<Force>> {
        let system = &self.globals.system;
        if let Some(position) = system.liveness.iter().position(|claim| claim.name == name.text) {
            if let Some(args) = args {
                check_arity(name, system.liveness[position].params.len(), args.len())?;
                if args.iter().any(Option::is_none) {
                    return Err(Diagnostic::error(&name.span, "a claim takes no `*`").help("write a variable"));
                }
            }
            return Ok(Some(Force::Claim(position)));
        }
        let action = transition(self.globals, name)?;
        if let Some(args) = args {
            check_arity(name, system.actions[action].params.len(), args.len())?;
        }
        let named: Option<Vec<bool>> = args.as_ref().map(|args| args.iter().map(Option::is_some).collect());
        Ok(assumption_on(self.globals, action, named.as_deref()).map(Force::Fairness))
    }

    fn helpful(&mut self, span: &Span, call: &Call, when: Option<&Expr>) -> Checked<()> {
        let source = self.force(call)?;
        // The check goes on, since it may well find the run in which the step is never taken.
        let Some((source, fairness)) = source.and_then(|it| Some((it, self.globals.system.forcing(it)?))) else {
            let warning =
                Diagnostic::warning(span, format!("this cannot help, since `{}` is not fair", call.name.text));
            self.warnings.push(warning.help("it needs a `fair` declaration with `*` in the same places"));
            return Ok(());
        };
        let given = call.args.iter().flatten().flatten();
        let mut exprs = given.zip(&fairness.vars).map(|(arg, var)| (arg, Some(var.sort()))).collect_vec();
        exprs.extend(when.map(|when| (when, FORMULA)));
        let OpenTerms { free, terms: mut args, .. } = self.globals.open_terms(&self.scope, &[], &exprs)?;
        let condition = if when.is_some() { args.pop() } else { None };
        let mut vars = variables(&free);
        if call.args.is_none() {
            for var in &fairness.vars {
                // A counterexample shows it by name, so the name must be its own.
                let capital = Var::new(var.name().to_ascii_uppercase(), var.sort());
                let any =
                    capital.avoiding(|it| self.claim.params.iter().chain(&vars).any(|used| used.name() == it.name()));
                args.push(Term::var(&any));
                vars.push(any);
            }
        }
        let kind = LineKind::Helpful { source, args, condition: condition.unwrap_or(Term::bool(true)) };
        self.claim.proof.push(ProofLine { span: span.clone(), vars, kind });
        Ok(())
    }
}
