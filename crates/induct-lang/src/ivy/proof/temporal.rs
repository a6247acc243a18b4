//! The script of a temporal property: tactics that prepare the goal, and then the one that reduces it to invariants.
//!
//! The goal and its temporal premises are about the start of a run, while an axiom or a property is about every state. So
//! the two kinds of fact are kept apart, and the ordinary tactics that would mix them are refused.

use induct_logic::temporal::{Operator, Phase, globally};
use induct_logic::{Definition, Diagnostic, Fact, Op, Sort, Span, Term, Var};
use itertools::Itertools;

use super::citations::Ground;
use super::sequent::Sequent;
use crate::Checked;
use crate::ivy::parse::syntax::{Citation, Head, Hints, Reducer, Tactic, TacticKind, TimeTactic};
use crate::ivy::program::TemporalProof;
use crate::ivy::resolve::temporal::Tense;
use crate::ivy::resolve::typing::Typer;
use crate::syntax::expr::Expr;
use crate::syntax::name::Name;
use crate::typing::elaborate::Elaborate;

/// How a script ends.
pub(crate) enum Ending {
    Reduced(Box<TemporalProof>),
    Admitted,
}

/// A script that is being run.
struct Progress {
    /// Its premises are all temporal.
    goal: Sequent,
    lemmas: Vec<Fact>,
    rigid_terms: Vec<(Span, Term)>,
    ending: Option<Ending>,
}

impl Typer<'_> {
    /// Runs the script of `claim`, and returns what it has cited too.
    pub fn prove_temporal(&mut self, claim: &Term, tactic: &Tactic) -> Checked<(Ending, Vec<(Ground, Span)>)> {
        // The claim of a parameterised object is proved of one arbitrary instance, to which the script's names refer.
        let instance = self.object_vars();
        let mut goal = Sequent::fact(claim.clone(), &tactic.span);
        for (position, var) in instance.iter().enumerate() {
            let constant = self.declarer.proof_symbol(&format!("_{}", var.name()), Vec::new(), var.sort().clone());
            goal.conclusion = goal.conclusion.substitute(&[(var.clone(), constant.of(&[]))]);
            self.object_args[position].1 = constant.of(&[]);
            goal.symbols.push(constant);
        }
        goal.conclusion = goal.conclusion.closed();
        let mut progress = Progress { goal, lemmas: Vec::new(), rigid_terms: Vec::new(), ending: None };
        self.cites_temporal_claims = true;
        let outcome = self.run_temporal(&mut progress, tactic);
        let citations = std::mem::take(&mut self.declarer.citations);
        outcome?;
        let unfinished = || {
            let error =
                Diagnostic::error(&tactic.span, "this proof does not reduce the temporal property to invariants");
            error.help("end it with `tactic ranking`, `tactic l2s` or one of the `l2s_auto` tactics")
        };
        Ok((progress.ending.ok_or_else(unfinished)?, citations))
    }

    fn run_temporal(&mut self, progress: &mut Progress, tactic: &Tactic) -> Checked<()> {
        let span = &tactic.span;
        match &tactic.kind {
            TacticKind::Sequence(steps) => steps.iter().try_for_each(|step| self.run_temporal(progress, step)),
            TacticKind::Other(name) => Err(Diagnostic::unsupported(span, format!("the tactic `{name}`"))),
            TacticKind::Sorry => {
                progress.ending = Some(Ending::Admitted);
                Ok(())
            }
            _ if progress.ending.is_some() => Err(Diagnostic::error(span, "no temporal goal is left for this tactic")),
            _ => {
                let locals = self.locals.len();
                self.enter(&progress.goal);
                let outcome = self.temporal_step(progress, tactic);
                self.locals.truncate(locals);
                self.tense = Tense::Present;
                // A term that takes a variable's place may land under an operator.
                progress.rigid_terms.append(&mut self.given_terms);
                outcome
            }
        }
    }

    fn temporal_step(&mut self, progress: &mut Progress, tactic: &Tactic) -> Checked<()> {
        match &tactic.kind {
            // These are sound of formulas about the start, as they leave what is under an operator alone.
            TacticKind::Skolemize | TacticKind::Witness(_) | TacticKind::Forget(_) => {
                progress.goal = self.step(progress.goal.clone(), tactic)?.0.remove(0);
            }
            TacticKind::Instantiate { citation, .. } => {
                let is_premise = progress.goal.premise_position(&citation.name.text).is_some();
                let cited = self.declarer.citable.get(&self.full_name(&citation.name.text));
                if is_premise || cited.is_some_and(|cited| matches!(cited.ground, Ground::Temporal(_))) {
                    progress.goal = self.step(progress.goal.clone(), tactic)?.0.remove(0);
                } else {
                    self.cite_lemma(progress, citation)?;
                }
            }
            TacticKind::Time(kind, equations) => {
                progress.goal.conclusion = self.split_by_time(&progress.goal.conclusion, *kind, equations)?;
            }
            TacticKind::Reduce(reducer, hints) => {
                let proof = self.reduce(progress, *reducer, hints, &tactic.span)?;
                progress.ending = Some(Ending::Reduced(Box::new(proof)));
            }
            _ => return Err(Diagnostic::unsupported(&tactic.span, "this tactic in a temporal proof")),
        }
        Ok(())
    }

    /// Adds an instance of a fact about every state. It holds in every state, whatever terms it is given.
    fn cite_lemma(&mut self, progress: &mut Progress, citation: &Citation) -> Checked<()> {
        let span = &citation.name.span;
        // The goal's premises hold only at the start, so they must not discharge a premise of the schema.
        let mut timeless = Sequent { premises: Vec::new(), ..progress.goal.clone() };
        self.cites_temporal_claims = false;
        let schema = self.cited(&timeless, citation)?.0;
        let instance = self.instantiated(&mut timeless, &schema, citation)?;
        self.cites_temporal_claims = true;
        self.given_terms.clear();
        if self.declarer.citations.iter().any(|(ground, _)| matches!(ground, Ground::Invariant(..))) {
            return Err(Diagnostic::unsupported(span, "citing an invariant in a temporal proof"));
        }
        let Some(formula) = instance.as_formula() else {
            return Err(Diagnostic::error(span, "a temporal proof must give this schema all its sorts and functions"));
        };
        progress.goal.symbols = timeless.symbols;
        progress.lemmas.push(Fact::unlabelled(&citation.name.text, span.clone(), formula));
        Ok(())
    }

    /// `tempcase` or `tempind`. Each equation names, by a new variable, the value of a term at the moment of a failure.
    fn split_by_time(&mut self, goal: &Term, kind: TimeTactic, equations: &[(Head, Expr)]) -> Checked<Term> {
        let mut in_scope = Vec::new();
        let mut inner = goal;
        while let Op::Forall(_) | Op::Implies = inner.op() {
            in_scope.extend(inner.op().binds(0).iter().cloned());
            inner = &inner.args()[inner.args().len() - 1];
        }
        let mut names: Vec<Var> = Vec::new();
        let mut cases = Vec::new();
        for (head, value) in equations {
            let name = &head.name;
            if !head.params.is_empty() || in_scope.iter().chain(&names).any(|var| var.name() == name.text) {
                return Err(Diagnostic::error(&name.span, "this must be a variable that the goal does not have yet"));
            }
            let params = in_scope.iter().map(|var| (Name::new(var.name(), &name.span), Some(var.sort().clone())));
            let sort = head.sort.as_ref().map(|sort| self.sort_named(sort)).transpose()?;
            let value = self.term_with_params(value, &params.collect_vec(), sort.as_ref())?;
            let var = Var::new(&name.text, value.1.sort());
            cases.push(Term::var(&var).equals(&value.1));
            names.push(var);
        }
        Ok(split(goal, kind, &names, &Term::and(cases), &[]))
    }

    /// A term in which only `params` are free.
    fn term_with_params(
        &mut self,
        expr: &Expr,
        params: &[(Name, Option<Sort>)],
        sort: Option<&Sort>,
    ) -> Checked<(Vec<Var>, Term)> {
        let (params, term) = self.open_term(expr, params, sort)?;
        match term.free_vars().iter().find(|var| !params.contains(var)) {
            Some(var) => Err(Diagnostic::error(&expr.span, format!("variable `{}` is not bound", var.name()))),
            None => Ok((params, term)),
        }
    }

    fn reduce(&mut self, progress: &Progress, reducer: Reducer, hints: &Hints, span: &Span) -> Checked<TemporalProof> {
        self.tense = if reducer == Reducer::Ranking { Tense::Ranked } else { Tense::Monitored };
        let mut definitions: Vec<(Span, Definition)> = Vec::new();
        for (span, head, body) in &hints.definitions {
            if definitions.iter().any(|(_, earlier)| earlier.symbol.user_name() == head.name.text) {
                return Err(Diagnostic::error(&head.name.span, format!("`{}` is defined twice", head.name.text)));
            }
            definitions.push((span.clone(), self.abbreviation(head, body)?));
        }
        let mut invariants = Vec::new();
        for (span, label, formula) in &hints.invariants {
            let label = label.as_ref().map(|label| label.text.clone());
            let formula = self.whole_formula(formula)?;
            invariants.push(Fact { name: String::new(), label, span: span.clone(), formula });
        }
        let goal = &progress.goal;
        if reducer == Reducer::Invariance {
            invariants.extend(invariants_of_invariance(&goal.conclusion, span)?);
        }
        Ok(TemporalProof {
            span: span.clone(),
            reducer,
            goal: goal.conclusion.clone(),
            premises: goal.premises.iter().filter_map(Sequent::as_formula).collect(),
            lemmas: progress.lemmas.clone(),
            constants: goal.symbols.iter().filter(|symbol| symbol.domain().is_empty()).cloned().collect(),
            rigid_terms: progress.rigid_terms.clone(),
            definitions,
            invariants,
        })
    }

    fn abbreviation(&mut self, head: &Head, body: &Expr) -> Checked<Definition> {
        let mut params = Vec::new();
        for param in &head.params {
            params.push((param.name.clone(), param.sort.as_ref().map(|sort| self.sort_named(sort)).transpose()?));
        }
        if !params.iter().map(|(name, _)| &name.text).all_unique() {
            return Err(Diagnostic::error(&head.name.span, "a parameter is bound twice"));
        }
        let sort = head.sort.as_ref().map(|sort| self.sort_named(sort)).transpose()?;
        let (params, body) = self.term_with_params(body, &params, sort.as_ref())?;
        let domain = params.iter().map(|param| param.sort().clone()).collect();
        let symbol = self.declarer.proof_symbol(&head.name.text, domain, body.sort().clone());
        self.locals.push((head.name.text.clone(), symbol.clone(), Vec::new()));
        Ok(Definition { symbol, params, body })
    }
}

/// A goal that entails `goal`, with its conclusion `globally p` split into one case for each value of `names`.
/// `around` are the universal variables that have been moved inwards so far.
///
/// If `globally p` fails, then at some first moment and for some values of those variables. Give `names` the values that
/// make `case` true then. So that case fails, and it is false at the next moment at which `p` fails for any values.
fn split(goal: &Term, kind: TimeTactic, names: &[Var], case: &Term, around: &[Var]) -> Term {
    match (goal.op(), goal.args()) {
        (Op::Forall(vars), [body]) => {
            let unshadowed = around.iter().filter(|var| !vars.contains(var));
            split(body, kind, names, case, &unshadowed.chain(vars).cloned().collect_vec())
        }
        (Op::Implies, [premise, conclusion]) => {
            let (outer, inner): (Vec<Var>, Vec<Var>) =
                around.iter().cloned().partition(|var| premise.free_vars().contains(var));
            Term::forall(&outer, premise.implies(&split(conclusion, kind, names, case, &inner)))
        }
        _ => {
            let Some(body) = Operator::Globally.operand_in(goal) else { return Term::forall(around, goal.clone()) };
            let in_case = case.implies(body);
            let mut weakened = globally(&in_case);
            if kind == TimeTactic::Induction {
                let fails = Term::forall(around, body.clone()).negated();
                weakened = Term::or([weakened, Operator::WhenNext.when(&in_case, &fails)]);
            }
            Term::forall(&[around, names].concat(), weakened)
        }
    }
}

/// `invariance` shows `globally p` by saying that the monitor waits for ever for `p` to fail.
fn invariants_of_invariance(goal: &Term, span: &Span) -> Checked<[Fact; 2]> {
    let Some(body) = Operator::Globally.operand_in(goal) else {
        let error = Diagnostic::error(span, "`invariance` needs a goal of the form `globally p`");
        return Err(error.help("`tactic skolemize` removes the quantifiers around it"));
    };
    let fact =
        |name: &str, formula| Fact { name: String::new(), label: Some(name.to_owned()), span: span.clone(), formula };
    let is_waiting = Term::and([Phase::Waiting.holds(), Operator::Waiting.of(&body.negated())]);
    Ok([fact("l2s_holds", body.clone()), fact("l2s_has_always_held", is_waiting)])
}
