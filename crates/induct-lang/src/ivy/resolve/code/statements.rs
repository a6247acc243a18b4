//! The meaning of Ivy's statements.

use induct_logic::{Diagnostic, Sort, Span, Symbol, Term, Var};
use itertools::Itertools;

use crate::ivy::operators::operation;
use crate::ivy::parse::syntax::{Condition, Kind, Section, Statement, StatementKind};
use crate::ivy::program::{Assertion, Step, Test};
use crate::ivy::resolve::scope::ancestors;
use crate::ivy::resolve::typing::{Hoisted, Typer};
use crate::syntax::expr::{Expr, ExprKind};
use crate::syntax::name::Name;
use crate::typing::elaborate::Elaborate;
use crate::{Checked, unknown_name};

const MAX_MACRO_DEPTH: usize = 32;
const MAX_STATEMENTS: usize = 200_000;

impl Typer<'_> {
    /// The steps of a statement. A mistake in one statement of a block is recorded, and the rest are still read.
    pub fn block(&mut self, statement: &Statement) -> Vec<Step> {
        let statements =
            if let StatementKind::Block(inner) = &statement.kind { inner } else { std::slice::from_ref(statement) };
        let outer = self.locals.len();
        let mut steps = Vec::new();
        for statement in statements {
            let enclosing = self.hoisted.replace(Hoisted::default());
            let in_scope = self.locals.len();
            self.reset();
            let own = self.statement(statement);
            let Hoisted { locals, steps: calls } = std::mem::replace(&mut self.hoisted, enclosing).unwrap_or_default();
            match own {
                Ok(own) if calls.is_empty() => steps.extend(own),
                Ok(own) => steps.push(Step::Scope(locals, calls.into_iter().chain(own).collect())),
                Err(error) => {
                    self.declarer.errors.push(error);
                    // Later uses of a local whose declaration failed would only repeat the mistake.
                    let lost_local = matches!(statement.kind, StatementKind::Var(..)) && self.locals.len() == in_scope;
                    if lost_local || self.declarer.statements > MAX_STATEMENTS {
                        break;
                    }
                }
            }
        }
        let declared = self.locals.drain(outer..).map(|(_, local, _)| local).collect_vec();
        if declared.is_empty() { steps } else { vec![Step::Scope(declared, steps)] }
    }

    fn statement(&mut self, statement: &Statement) -> Checked<Vec<Step>> {
        let span = &statement.span;
        self.declarer.statements += 1;
        if self.declarer.statements > MAX_STATEMENTS {
            return Err(Diagnostic::error(
                span,
                format!("actions expand to more than the limit of {MAX_STATEMENTS} statements"),
            ));
        }
        let step = match &statement.kind {
            StatementKind::Block(_) => return Ok(self.block(statement)),
            StatementKind::Assume(formula) => Step::Assume(span.clone(), self.whole_formula(formula)?),
            StatementKind::Assert { .. } => Step::Assert(self.assertion(statement)?),
            StatementKind::Assign(target, value) => return self.assignment(span, target, value.as_ref()),
            StatementKind::SetField(object, field, value) => self.set_field(span, object, field, value.as_ref())?,
            StatementKind::Call(results, callee) => {
                let drafts = self.exprs(results)?;
                let callee = self.reference_to(callee)?;
                let results = drafts.into_iter().map(|draft| self.target(draft)).try_collect()?;
                self.call(callee, results)?
            }
            StatementKind::Var(head, value) => return self.variable(span, head, value.as_ref()),
            StatementKind::If(condition, then, otherwise) => {
                let (test, then) = self.test(span, condition, then)?;
                Step::If(test, then, otherwise.as_ref().map(|otherwise| self.block(otherwise)).unwrap_or_default())
            }
            StatementKind::While { condition, invariants, decreases, body } => {
                let invariants = invariants.iter().map(|invariant| self.assertion(invariant)).try_collect()?;
                let decreases =
                    decreases.as_ref().map(|rank| Ok((rank.span.clone(), self.ground(rank)?))).transpose()?;
                let (test, body) = self.test(span, condition, body)?;
                if self.hoisted.as_ref().is_some_and(|hoisted| !hoisted.steps.is_empty()) {
                    return Err(Diagnostic::error(span, "the head of a loop cannot call an action"));
                }
                Step::While { test, invariants, decreases, body }
            }
            StatementKind::Instantiate(name, args) => return self.instantiate(name, args),
            StatementKind::Crash => return self.crash(span),
            StatementKind::Native => {
                self.declarer.trust(span, "native code, taken to change no state");
                return Ok(Vec::new());
            }
            StatementKind::Unprovable => {
                self.declarer.trust(span, "an assertion marked unprovable");
                return Ok(Vec::new());
            }
        };
        Ok(vec![step])
    }

    fn assertion(&mut self, statement: &Statement) -> Checked<Assertion> {
        let StatementKind::Assert { check, label, formula, proof } = &statement.kind else {
            return Err(Diagnostic::error(&statement.span, "expected an assertion"));
        };
        let span = statement.span.clone();
        let formula = self.whole_formula(formula)?;
        let goals = proof.as_ref().map(|proof| self.prove_assertion(&formula, &span, proof)).transpose()?;
        Ok(Assertion { check: *check, label: label.as_ref().map(|label| label.text.clone()), span, formula, goals })
    }

    fn ground(&mut self, expr: &Expr) -> Checked<Term> {
        self.reset();
        let draft = self.expr(expr)?;
        let term = self.inference.finish(draft)?;
        match term.free_vars().first() {
            Some(var) => Err(Diagnostic::error(&expr.span, format!("`{}` must be quantified here", var.name()))),
            None => Ok(term),
        }
    }

    /// The test of a branch or loop, and the steps that run if it holds.
    fn test(&mut self, span: &Span, condition: &Condition, then: &Statement) -> Checked<(Test, Vec<Step>)> {
        let outer = self.locals.len();
        let test = self.condition(span, condition);
        let then = if test.is_ok() { self.block(then) } else { Vec::new() };
        self.locals.truncate(outer);
        Ok((test?, then))
    }

    fn condition(&mut self, span: &Span, condition: &Condition) -> Checked<Test> {
        let (binders, formula, measure) = match condition {
            Condition::Any => {
                return Ok(Test {
                    span: span.clone(),
                    locals: Vec::new(),
                    then: Term::bool(true),
                    otherwise: Some(Term::bool(true)),
                });
            }
            Condition::Formula(formula) => {
                let then = self.ground(formula)?.of_sort(&Sort::BOOL);
                if let Some(error) = then.error() {
                    return Err(Diagnostic::error(&formula.span, &error.message));
                }
                return Ok(Test { span: formula.span.clone(), locals: Vec::new(), then, otherwise: None });
            }
            Condition::Some(binders, formula, measure) => (binders, formula, measure),
        };
        let mut locals = Vec::new();
        let mut others = Vec::new();
        for binder in binders {
            let sort = self.declared_sort(binder.sort.as_ref(), &binder.name)?;
            let local = self.declare_local(&binder.name, Vec::new(), sort.clone());
            others.push((local.clone(), Term::var(&Var::new(local.name().to_uppercase(), &sort))));
            self.locals.push((binder.name.text.clone(), local.clone(), Vec::new()));
            locals.push(local);
        }
        let calls = self.hoisted.as_ref().map(|hoisted| hoisted.steps.len());
        let mut then = self.ground(formula)?;
        let other = then.replace_constants(&others);
        if let Some((minimizing, measure)) = measure {
            let own = self.ground(measure)?;
            // Even a finite sort may have none, since `<` need be no order.
            let extreme = if *minimizing { "least" } else { "greatest" };
            self.declarer.trust(&measure.span, &format!("that this has a {extreme} value where `some` has any"));
            let version = self.declarer.program.version;
            let rival = own.replace_constants(&others);
            let (low, high) = if *minimizing { (&rival, &own) } else { (&own, &rival) };
            // Ivy orders a bare variable by `<=`, which before 1.6 is a symbol apart from `<`.
            let better = match rival.as_var() {
                Some(_) => Term::and([operation(version, "<=", low, high), low.equals(high).negated()]),
                None => operation(version, "<", low, high),
            };
            then = Term::and([then, Term::and([other.clone(), better]).negated().closed()]);
        }
        if self.hoisted.as_ref().map(|hoisted| hoisted.steps.len()) != calls {
            return Err(Diagnostic::error(&formula.span, "the condition of `some` cannot call an action"));
        }
        Ok(Test { span: formula.span.clone(), locals, then, otherwise: Some(other.negated()) })
    }

    /// Expands a macro, or assumes an instance of a formula schema.
    pub fn instantiate(&mut self, name: &Name, args: &[Name]) -> Checked<Vec<Step>> {
        let templates = &self.declarer.templates;
        let (declaration, scope) = templates
            .get(&self.full_name(&name.text))
            .cloned()
            .ok_or_else(|| unknown_name("macro", &name.text, &name.span, templates.keys().map(String::as_str)))?;
        let (Kind::Macro(head, _) | Kind::Template(head, _)) = &declaration.kind else { return Ok(Vec::new()) };
        if head.params.len() != args.len() {
            return Err(Diagnostic::error(
                &name.span,
                format!("`{}` takes {} arguments", name.text, head.params.len()),
            ));
        }
        if self.declarer.macro_depth >= MAX_MACRO_DEPTH {
            let message = format!("`{}` is recursive, or nested deeper than the limit of {MAX_MACRO_DEPTH}", name.text);
            return Err(Diagnostic::error(&name.span, message));
        }
        let renames =
            head.params.iter().zip(args).map(|(param, arg)| (param.name.text.clone(), self.renamed(&arg.text)));
        let renames = renames.collect_vec();
        let outer_renames = std::mem::replace(&mut self.renames, renames);
        let outer_scope = std::mem::replace(&mut self.scope, scope);
        self.declarer.macro_depth += 1;
        let steps = match &declaration.kind {
            Kind::Macro(_, body) => Ok(self.block(body)),
            Kind::Template(_, formula) => {
                self.whole_formula(formula).map(|formula| vec![Step::Assume(name.span.clone(), formula)])
            }
            _ => Ok(Vec::new()),
        };
        self.declarer.macro_depth -= 1;
        (self.renames, self.scope) = (outer_renames, outer_scope);
        steps
    }

    /// `object.field := value` makes `value` the one thing to which the relation maps `object`.
    fn set_field(&mut self, span: &Span, object: &Expr, field: &Name, value: Option<&Expr>) -> Checked<Step> {
        let object = self.ground(object)?;
        let value = value.map(|value| self.ground(value)).transpose()?;
        let full = self.full_name(&field.text);
        let relation = self
            .declarer
            .program
            .symbols
            .get(&full)
            .filter(|symbol| symbol.domain().len() == 2 && symbol.sort().is_bool());
        let relation =
            relation.ok_or_else(|| Diagnostic::error(&field.span, format!("`{full}` is not a binary relation")))?;
        let image = Term::var(&relation.placeholders()[1]);
        let holds = value.as_ref().map_or(Term::bool(false), |value| image.equals(value));
        let mut steps = vec![Step::Assign(Term::app(relation, [object.clone(), image]), Some(holds))];
        for update in self.declarer.updates.clone().into_iter().filter(|update| update.sources.contains(&full)) {
            let Kind::Update(written) = &update.declaration.kind else { continue };
            let mut typer = Typer::new(self.declarer, update.scope)?;
            typer.hoisted = Some(Hoisted::default());
            let placeholder =
                |expr: &Expr| if let ExprKind::Apply(name, _) = &expr.kind { name.text.clone() } else { String::new() };
            let rule = written.rules.iter().find_map(|(pattern, ensures)| match &pattern.kind {
                StatementKind::SetField(from, field, to)
                    if typer.full_name(&field.text) == full && to.is_some() == value.is_some() =>
                {
                    let to = to.as_ref().map(placeholder).zip(value.clone());
                    Some(([(placeholder(from), object.clone())].into_iter().chain(to).collect(), ensures))
                }
                _ => None,
            });
            let (terms, ensures) = rule.ok_or_else(|| {
                Diagnostic::error(span, "no rule of the `update` declaration matches this assignment")
            })?;
            typer.terms = terms;
            for name in &written.defined {
                let symbol = typer.declarer.program.symbols.get(&typer.full_name(&name.text));
                let symbol =
                    symbol.ok_or_else(|| Diagnostic::error(&name.span, format!("unknown symbol `{}`", name.text)))?;
                steps.push(Step::Assign(symbol.of(&symbol.placeholders()), None));
            }
            steps.push(Step::Assume(ensures.span.clone(), typer.whole_formula(ensures)?));
        }
        Ok(Step::Remember(steps))
    }

    /// `action a(x) = *` gives any value, at `x`, to all of the enclosing object's state outside its specification.
    fn crash(&mut self, span: &Span) -> Checked<Vec<Step>> {
        let program = &self.declarer.program;
        let object = &self.declarer.scopes.all[self.scope].path;
        let own = self.locals.iter().map(|(_, local, _)| local.of(&[]));
        let args = self.object_args.iter().map(|(_, arg)| arg.clone()).chain(own).collect_vec();
        let is_state = |symbol: &&Symbol| {
            let mut inside = ancestors(symbol.name()).take_while(|name| name != object);
            let is_specified = |name: &str| {
                name == "spec" || name.ends_with(".spec") || program.has_section(name, Section::Specification)
            };
            (object.is_empty() || ancestors(symbol.name()).skip(1).any(|name| name == object))
                && !inside.any(is_specified)
                && !program.destructors.contains(*symbol)
                && !program.definitions.iter().any(|defined| defined.symbol == **symbol)
        };
        let havoc = |symbol: &Symbol| {
            let rest = symbol.placeholders().into_iter().skip(args.len()).map(|var| Term::var(&var));
            let target = Term::app(symbol, args.iter().cloned().chain(rest));
            let error = target.error().map(|_| {
                Diagnostic::error(span, format!("`{}` does not take this action's parameters", symbol.name()))
            });
            error.map_or(Ok(Step::Assign(target, None)), Err)
        };
        program.symbols.values().filter(is_state).map(havoc).collect()
    }
}
