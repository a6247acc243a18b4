//! Ivy's tactics. Each replaces the first goal by goals that together entail it.

use induct_logic::{Definition, Diagnostic, Fact, Sort, Span, Symbol, Term, Var};
use itertools::Itertools;

use super::citations::{Ground, Script};
use super::quantifiers::with_bound_names;
use super::sequent::{Sequent, is_frozen_variable, own_name};
use crate::ivy::parse::syntax::{Citation, Head, Judgement, Tactic, TacticKind};
use crate::ivy::program::Meaning;
use crate::ivy::resolve::typing::Typer;
use crate::syntax::expr::Expr;
use crate::syntax::name::Name;
use crate::typing::elaborate::Elaborate;
use crate::{Checked, unknown_name};

impl Typer<'_> {
    /// The goals of an assertion. Nothing says that an invariant holds in the middle of an action, so one that the script
    /// cites is a goal too.
    pub fn prove_assertion(&mut self, formula: &Term, span: &Span, proof: &Tactic) -> Checked<Vec<Fact>> {
        let goal = self.declarer.plain_sequent(formula, span);
        let Script { mut goals, citations } = self.prove(goal, proof)?;
        for (ground, _) in citations {
            if let Ground::Invariant(_, formula) = ground {
                goals.insert(0, Fact::unlabelled("", span.clone(), formula.closed()));
            }
        }
        Ok(goals)
    }

    pub fn prove(&mut self, goal: Sequent, proof: &Tactic) -> Checked<Script> {
        if let Some(span) = goal.unsupported.as_ref().or(goal.fresh.first().map(|_| &goal.span)) {
            return Err(Diagnostic::unsupported(span, "a theorem with this premise"));
        }
        let span = goal.span.clone();
        let hoisted = self.hoisted.take();
        let goals = self.run(vec![goal], proof);
        self.hoisted = hoisted;
        let citations = std::mem::take(&mut self.declarer.citations);
        let mut formulas = goals?.iter().map(Sequent::implication).collect_vec();
        if formulas.is_empty() {
            formulas.push(Term::bool(true));
        }
        let goals = formulas.into_iter().map(|formula| Fact::unlabelled("", span.clone(), formula)).collect();
        Ok(Script { goals, citations })
    }

    fn run(&mut self, mut goals: Vec<Sequent>, tactic: &Tactic) -> Checked<Vec<Sequent>> {
        match &tactic.kind {
            TacticKind::Other(name) => {
                return Err(Diagnostic::unsupported(&tactic.span, format!("the tactic `{name}`")));
            }
            _ if goals.is_empty() => {}
            TacticKind::Sequence(steps) => return steps.iter().try_fold(goals, |goals, step| self.run(goals, step)),
            TacticKind::Sorry => {
                goals.remove(0);
                self.declarer.admit(&tactic.span, "a goal that `sorry` admits");
            }
            TacticKind::Defer => goals.rotate_left(1),
            TacticKind::Focus(label, proof) => {
                let position = goals.iter().position(|goal| goal.label.as_ref() == Some(&label.text));
                let position = position
                    .ok_or_else(|| Diagnostic::error(&label.span, format!("no goal is labelled `{}`", label.text)))?;
                let left = self.run(vec![goals.remove(position)], proof)?;
                goals.extend(left);
            }
            _ => {
                let goal = goals.remove(0);
                let locals = self.locals.len();
                let sorts = self.local_sorts.len();
                self.enter(&goal);
                let replaced = self.step(goal, tactic);
                self.locals.truncate(locals);
                self.local_sorts.truncate(sorts);
                let (front, back) = replaced?;
                goals = front.into_iter().chain(goals).chain(back).collect();
            }
        }
        Ok(goals)
    }

    /// Brings a goal's own sorts and symbols into scope. After `skolemize`, a variable `X` is also called `_X`.
    pub(super) fn enter(&mut self, goal: &Sequent) {
        let variables = goal.symbols.iter().filter(|symbol| is_frozen_variable(symbol));
        self.locals.extend(variables.map(|symbol| (format!("_{}", symbol.user_name()), symbol.clone(), Vec::new())));
        self.locals
            .extend(goal.symbols.iter().map(|symbol| (symbol.user_name().to_owned(), symbol.clone(), Vec::new())));
        self.local_sorts.extend(goal.sorts.iter().map(|sort| (own_name(sort).to_owned(), sort.clone())));
    }

    /// The goals that take the place of `goal`, and those that go to the end of the list.
    pub(super) fn step(&mut self, mut goal: Sequent, tactic: &Tactic) -> Checked<(Vec<Sequent>, Vec<Sequent>)> {
        let span = &tactic.span;
        match &tactic.kind {
            TacticKind::Apply(citation) => return Ok((self.apply(&goal, citation)?, Vec::new())),
            TacticKind::Cut { lemma, named, proof } => return self.cut(goal, lemma, named.as_ref(), proof.as_deref()),
            TacticKind::Cases(condition, proofs) => {
                let condition = self.closed_term(&mut goal, condition, &[], Some(&Sort::BOOL))?.1;
                let mut left = Vec::new();
                for (proof, truth) in proofs.iter().zip([true, false]) {
                    let case =
                        Sequent { conclusion: condition.signed(truth).implies(&goal.conclusion), ..goal.clone() };
                    left.extend(self.run(vec![case], proof)?);
                }
                return Ok((left, Vec::new()));
            }
            TacticKind::Instantiate { label, citation, keeps_original } => {
                let (schema, position) = self.cited(&goal, citation)?;
                let premise = self.instantiated(&mut goal, &schema, citation)?;
                goal.premises.push(Sequent {
                    label: Some(label.as_ref().unwrap_or(&citation.name).text.clone()),
                    explicit: false,
                    ..premise
                });
                if let Some(position) = position
                    && !keeps_original
                {
                    goal.premises.remove(position);
                }
            }
            TacticKind::Witness(witnesses) => {
                for (head, value) in witnesses {
                    let conclusion = goal.conclusion.clone();
                    goal.conclusion = self.witness(&mut goal, &conclusion, false, &head.name, value)?;
                }
            }
            TacticKind::Let(equations) => {
                for (head, value) in equations {
                    if goal.symbols.iter().any(|symbol| symbol.user_name() == head.name.text) {
                        return Err(Diagnostic::error(
                            &head.name.span,
                            "`let` needs a new variable, or the goal would only be proved in one case",
                        ));
                    }
                    let value = self.closed_term(&mut goal, value, &[], None)?.1;
                    let constant = self.declarer.proof_symbol(&head.name.text, Vec::new(), value.sort().clone());
                    goal.conclusion = constant.of(&[]).equals(&value).implies(&goal.conclusion);
                    goal.symbols.push(constant);
                }
            }
            TacticKind::Define(definitions) => {
                for (head, body) in definitions {
                    self.define(&mut goal, head, body)?;
                }
            }
            TacticKind::Unfold(premise, citations) => self.unfold(&mut goal, premise.as_ref(), citations)?,
            TacticKind::Forget(labels) => {
                goal.premises.retain(|premise| !labels.iter().any(|label| premise.label.as_ref() == Some(&label.text)))
            }
            TacticKind::Skolemize => {
                let mut symbols = std::mem::take(&mut goal.symbols);
                for premise in goal.premises.iter_mut().filter(|premise| premise.is_plain()) {
                    premise.conclusion = self.skolemized(&premise.conclusion, true, &[], &mut symbols);
                }
                goal.conclusion = self.skolemized(&goal.conclusion, false, &[], &mut symbols);
                goal.symbols = symbols;
            }
            TacticKind::Time(..) | TacticKind::Reduce(..) => {
                return Err(Diagnostic::error(span, "this tactic is for a temporal property"));
            }
            _ => return Err(Diagnostic::unsupported(span, "this tactic")),
        }
        Ok((vec![goal], Vec::new()))
    }

    /// Adds a new symbol to the goal, and its equation as a premise. Whatever the other symbols mean, some meaning of the
    /// new one meets that equation, so the goal is as strong as before.
    fn define(&mut self, goal: &mut Sequent, head: &Head, body: &Expr) -> Checked<()> {
        let mut params = Vec::new();
        for param in &head.params {
            params.push((param.name.clone(), param.sort.as_ref().map(|sort| self.sort_named(sort)).transpose()?));
        }
        let sort = head.sort.as_ref().map(|sort| self.sort_named(sort)).transpose()?;
        let (params, body) = self.closed_term(goal, body, &params, sort.as_ref())?;
        if !params.iter().all_unique() {
            return Err(Diagnostic::error(&head.name.span, "a parameter is bound twice"));
        }
        let domain = params.iter().map(|param| param.sort().clone()).collect();
        let symbol = self.declarer.proof_symbol(&head.name.text, domain, body.sort().clone());
        let equation = Definition { symbol: symbol.clone(), params, body }.equation();
        goal.premises.push(Sequent { label: Some(head.name.text.clone()), ..Sequent::fact(equation, &head.name.span) });
        self.locals.push((head.name.text.clone(), symbol.clone(), Vec::new()));
        goal.symbols.push(symbol);
        Ok(())
    }

    /// Unfolds definitions in the premise with this `label`, or else in the conclusion.
    fn unfold(&mut self, goal: &mut Sequent, label: Option<&Name>, citations: &[Citation]) -> Checked<()> {
        let equations: Vec<Definition> = citations.iter().map(|it| self.unfolding(goal, &it.name)).try_collect()?;
        let target = match label {
            Some(label) => {
                let unknown = || Diagnostic::error(&label.span, format!("no premise is labelled `{}`", label.text));
                let position = goal.premise_position(&label.text).ok_or_else(unknown)?;
                &mut goal.premises[position].conclusion
            }
            None => &mut goal.conclusion,
        };
        for (equation, citation) in equations.iter().zip(citations) {
            // Each occurrence in turn takes the next renaming.
            let mut renamings = citation.renaming.iter();
            *target = target.map_apps(&mut |symbol, args| {
                if *symbol != equation.symbol {
                    return None;
                }
                let renaming = renamings.next().map_or(&[][..], Vec::as_slice);
                Some(with_bound_names(&equation.body, renaming).instantiate(&equation.params, args))
            });
        }
        Ok(())
    }

    /// A definition, or an earlier fact that has the form of one.
    fn unfolding(&mut self, goal: &Sequent, name: &Name) -> Checked<Definition> {
        let fact = self.lookup_as_stated(goal, name).ok().and_then(|fact| fact.as_formula());
        let full = self.full_name(&name.text);
        let definitions = &self.declarer.program.definitions;
        match definitions
            .iter()
            .find(|defined| defined.symbol.name() == full || defined.owner == full)
            .map(|defined| &defined.meaning)
        {
            Some(Meaning::Equation(definition)) => Ok(definition.clone()),
            Some(_) => Err(Diagnostic::unsupported(&name.span, "unfolding a recursion or a choice")),
            None => fact.and_then(|fact| Definition::recognise(&fact, |_| true)).ok_or_else(|| {
                unknown_name("definition", &full, &name.span, definitions.iter().map(|defined| defined.symbol.name()))
            }),
        }
    }

    /// A term over `params`. Any other free variable becomes a constant of the goal.
    pub(super) fn closed_term(
        &mut self,
        goal: &mut Sequent,
        expr: &Expr,
        params: &[(Name, Option<Sort>)],
        sort: Option<&Sort>,
    ) -> Checked<(Vec<Var>, Term)> {
        let (params, term) = self.open_term(expr, params, sort)?;
        let term = self.frozen_into(goal, &term, &params);
        self.given_terms.push((expr.span.clone(), term.clone()));
        Ok((params, term))
    }

    /// A term over `params`, and any other variables.
    pub(super) fn open_term(
        &mut self,
        expr: &Expr,
        params: &[(Name, Option<Sort>)],
        sort: Option<&Sort>,
    ) -> Checked<(Vec<Var>, Term)> {
        self.reset();
        let mut slot = |sort: &Option<Sort>| {
            if let Some(sort) = sort { self.inference.known(sort) } else { self.inference.open() }
        };
        let slots = params.iter().map(|(name, sort)| (name.clone(), slot(sort))).collect_vec();
        let draft = self.within(&slots, |typer| typer.expr(expr))?;
        sort.map_or(Ok(()), |sort| self.inference.require(&draft, sort))?;
        let params: Vec<Var> = slots.iter().map(|(name, slot)| self.inference.finish_var(name, *slot)).try_collect()?;
        Ok((params, self.inference.finish(draft)?))
    }

    fn frozen_into(&mut self, goal: &mut Sequent, term: &Term, params: &[Var]) -> Term {
        let mut constants = Vec::new();
        for var in term.free_vars().iter().filter(|var| !params.contains(var)) {
            let is_namesake = |symbol: &&Symbol| symbol.user_name() == var.user_name() && symbol.sort() == var.sort();
            let constant = match goal.symbols.iter().rfind(is_namesake) {
                Some(namesake) if namesake.domain().is_empty() => namesake.clone(),
                _ => {
                    let new = self.declarer.proof_symbol(var.name(), Vec::new(), var.sort().clone());
                    goal.symbols.push(new.clone());
                    new
                }
            };
            constants.push((var.clone(), constant.of(&[])));
        }
        term.substitute(&constants)
    }

    fn cut(
        &mut self,
        mut goal: Sequent,
        lemma: &Judgement,
        named: Option<&Head>,
        proof: Option<&Tactic>,
    ) -> Checked<(Vec<Sequent>, Vec<Sequent>)> {
        let written = &lemma.conclusion;
        let open = self.open_sequent(lemma, &goal.span.clone())?;
        if let Some(span) = open.unsupported.as_ref().or(open.fresh.first().map(|_| &open.span)) {
            return Err(Diagnostic::unsupported(span, "a theorem with this premise"));
        }
        let mut lemma = self.declarer.freeze(open.clone());
        let subgoals = vec![goal.subgoal(lemma.clone())];
        let subgoals = if let Some(proof) = proof { self.run(subgoals, proof)? } else { subgoals };
        if let Some(head) = named {
            if !open.is_plain() {
                return Err(Diagnostic::error(&head.name.span, "only an existential property can be named"));
            }
            let (params, var, body) = self.witnessed(written, &open.conclusion, head)?;
            let symbol = self.declarer.proof_symbol(
                &head.name.text,
                params.iter().map(|var| var.sort().clone()).collect(),
                var.sort().clone(),
            );
            lemma = Sequent {
                label: lemma.label,
                ..Sequent::fact(body.substitute(&[(var, symbol.of(&params))]).closed(), &lemma.span)
            };
            goal.symbols.push(symbol);
        }
        goal.premises.push(lemma);
        Ok((vec![goal], subgoals))
    }
}
