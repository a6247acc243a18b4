//! Encodes a specification again and again, until the sorts of its atoms and the shapes of its variables settle.

use std::sync::Arc;

use induct_logic::{Action, Assertion, Diagnostic, Fact, OrderedSet, Sort, Span, SymbolKind, System, Term};
use itertools::Itertools;

use super::actions::{Outcome, Stored, assertion, one_of};
use super::model::layout::Place;
use super::model::numbers::{at_most, number};
use super::model::shape::{Domain, Form, Key, Shape};
use super::model::signature::{Signature, text_sort};
use super::model::symbolic::{Data, Encoder, Env, SetKind, Value};
use super::problem::{Problem, StepClaims};
use crate::Checked;
use crate::claims::branches::{Branch, Item};
use crate::claims::lemmas::Lemma;
use crate::claims::recognise::{Claim, When};
use crate::concrete::explore::Machine;
use crate::expr::{Declarations, Expr, Op, Slot};

const MAX_ROUNDS: usize = 100;
const MAX_SHAPE: usize = 300;
/// A counterexample that is shown has numbers and lengths up to this, if there is such a one.
const SMALL: i64 = 3;

/// All that is encoded together: the claims about one specification.
pub(crate) struct Subject<'s> {
    pub declarations: &'s Arc<Declarations>,
    pub machine: &'s Machine,
    pub claims: Vec<&'s Claim>,
    pub lemmas: &'s [Lemma],
    pub assumptions: &'s [Expr],
    pub span: &'s Span,
}

struct Round<'r> {
    subject: &'r Subject<'r>,
    encoder: Encoder,
    system: System,
    constants: Vec<Stored>,
    variables: Vec<Stored>,
}

impl Subject<'_> {
    fn strings(&self) -> Sort {
        let mut strings = vec![String::new()];
        let formulas = self.claims.iter().flat_map(|claim| claim.formulas()).chain(self.assumptions);
        for formula in formulas.chain(self.lemmas.iter().map(|lemma| &lemma.formula)) {
            formula.visit(&mut |expr| match expr.op() {
                Op::Text(text) => strings.push(text.to_string()),
                Op::Record(names) | Op::Records(names) => strings.extend(names.iter().map(ToString::to_string)),
                _ => {}
            });
        }
        text_sort(strings)
    }

    pub fn encode(&self) -> Checked<Problem> {
        let strings = self.strings();
        let mut signature = Signature::default();
        for _ in 0..MAX_ROUNDS {
            signature.is_stale = false;
            signature.symbols.clear();
            let encoder = Encoder::new(self.declarations, signature, &strings, self.span);
            let system = System::new(self.span.clone());
            let mut round = Round { subject: self, encoder, system, constants: Vec::new(), variables: Vec::new() };
            round.describe_constants();
            round.settle_shapes()?;
            let problem = round.problem()?;
            if !problem.signature.is_stale {
                return Ok(problem);
            }
            signature = problem.signature;
        }
        Err(Diagnostic::unsupported(self.span, "values whose sorts do not settle")
            .help("give the constants types, with `ASSUME`"))
    }
}

impl Round<'_> {
    /// To leave out an assumption that cannot be encoded only makes a proof harder.
    fn describe_constants(&mut self) {
        let env = Env::default();
        for item in &self.subject.machine.assumptions.items {
            let encoder = &mut self.encoder;
            let (slot, set, span) = match item {
                Item::Guard(formula) => {
                    let may_hold = encoder.truth(formula, &env).maybe();
                    self.assume(formula.span(), may_hold);
                    continue;
                }
                Item::Assign(slot, value) => {
                    (*slot, SetKind::Listed(vec![encoder.value(value, &env)]).into(), value.span())
                }
                Item::Choose(slot, set) => (*slot, encoder.set(set, &env), set.span()),
                Item::Any(slot) => (*slot, SetKind::Unspecified.into(), self.subject.span),
                _ => continue,
            };
            let name = self.subject.declarations.of(slot).name.clone();
            let (mut shape, fit) = encoder.shape_of_members(&set);
            if fit.as_bool() != Some(true) || shape.0.is_empty() || encoder.error.is_some() {
                let sort = encoder.signature.atoms(&name);
                let is_set = encoder.signature.sets.contains(&name);
                let keys = vec![Key::Scalar(sort.clone())];
                shape = Shape(vec![if is_set {
                    Form::Set { keys, finite: Term::bool(false) }
                } else {
                    Form::Scalar(sort)
                }]);
            }
            let place = Place::new(name, SymbolKind::Rigid, Vec::new());
            let value = encoder.read(&shape, &place, &[]);
            let facts = Term::and([encoder.well_formed(&value), encoder.contains(&set, &value).maybe()]);
            encoder.slots.insert(slot, value);
            self.constants.push(Stored { slot, shape, place });
            self.assume(span, facts);
        }
    }

    fn assume(&mut self, span: &Span, formula: Term) {
        if self.encoder.error.take().is_none() && formula.as_bool() != Some(true) {
            self.encoder.learn(&formula);
            self.system.axioms.push(Fact::unlabelled(format!("line {}", span.line()), span.clone(), formula));
        }
    }

    /// Forgets the last branch, and gives the variables their stored values.
    fn reset(&mut self, known: usize) {
        self.encoder.refuel();
        self.encoder.known.truncate(known);
        self.encoder.slots.retain(|slot, _| matches!(slot, Slot::Constant(_)));
        for Stored { slot, shape, place } in &self.variables {
            let value = self.encoder.read(shape, place, &[]);
            self.encoder.slots.insert(*slot, value);
        }
    }

    fn settle_shapes(&mut self) -> Checked<()> {
        let Subject { machine, declarations, claims, .. } = self.subject;
        let variables = claims.iter().take(1).flat_map(|claim| &claim.behaviours.variables);
        let stored = |variable: &usize| {
            let place = Place::new(&*declarations.variables[*variable].name, SymbolKind::Mutable, Vec::new());
            Stored { slot: Slot::Now(*variable), shape: Shape::default(), place }
        };
        self.variables = variables.map(stored).collect();
        let known = self.encoder.known.len();
        for _ in 0..MAX_ROUNDS {
            let before = self.variables.iter().map(|variable| variable.shape.clone()).collect_vec();
            for branch in machine.init.iter().chain(&machine.next) {
                self.reset(known);
                for (variable, value, span) in self.encoder.run(branch, "").values {
                    let shape = self.encoder.shape_of(&value);
                    for stored in self.variables.iter_mut().filter(|stored| stored.slot == Slot::Now(variable)) {
                        stored.shape.join(&shape, &mut self.encoder.signature);
                        if stored.shape.size() > MAX_SHAPE {
                            let error = Diagnostic::unsupported(&span, "a value that is nested ever deeper");
                            return Err(error.help("keep its parts in a set or a sequence"));
                        }
                    }
                }
                self.encoder.error.take().map_or(Ok(()), Err)?;
            }
            if self.variables.iter().map(|variable| &variable.shape).eq(&before) {
                break;
            }
        }
        self.reset(known);
        Ok(())
    }

    /// The action of a branch, and for each claim what it asserts of it.
    fn action(&mut self, branch: &Branch, name: &str, when: When) -> Checked<(Action, Vec<Checked<Vec<Assertion>>>)> {
        let known = self.encoder.known.len();
        let mut outcome: Outcome = self.encoder.run(branch, name);
        self.encoder.store(&mut outcome, &self.variables);
        self.encoder.error.take().map_or(Ok(()), Err)?;
        let mut asserted = Vec::new();
        for claim in &self.subject.claims {
            let mut own = Vec::new();
            for goal in claim.goals.iter().filter(|goal| goal.when == when) {
                let holds = self.encoder.truth(&goal.formula, &Env::default()).yes();
                let what = if when == When::Initially { "holds at first" } else { "allows the step" };
                let name = goal.formula.call().map_or("the claim".to_owned(), |call| format!("`{}`", call.name));
                own.push(assertion(&outcome.action, format!("{name} {what}"), goal.formula.span(), holds));
            }
            asserted.push(self.encoder.error.take().map_or(Ok(own), Err));
        }
        self.reset(known);
        Ok((outcome.action, asserted))
    }

    fn problem(mut self) -> Checked<Problem> {
        let Subject { machine, claims, lemmas, span, .. } = self.subject;
        let mut of_steps: Vec<Checked<StepClaims>> = claims.iter().map(|_| Ok(Vec::new())).collect();
        let mut record =
            |action: Option<usize>, asserted: Vec<Checked<Vec<Assertion>>>, change: &dyn Fn(Assertion) -> Assertion| {
                for (all, own) in of_steps.iter_mut().zip(asserted) {
                    match (all.as_mut(), own) {
                        (Ok(all), Ok(own)) => all.extend(own.into_iter().map(|assertion| (action, change(assertion)))),
                        (Ok(_), Err(error)) => *all = Err(error),
                        (Err(_), _) => {}
                    }
                }
            };
        let ways: Vec<_> =
            machine.init.iter().map(|branch| self.action(branch, "Init", When::Initially)).try_collect()?;
        let (ways, asserted): (Vec<_>, Vec<_>) = ways.into_iter().unzip();
        let (init, conditions) = one_of(ways, span);
        for (asserted, is_taken) in asserted.into_iter().zip(&conditions) {
            let guards_before = init.guards.len();
            record(None, asserted, &|it| Assertion { claim: is_taken.implies(&it.claim), guards_before, ..it });
        }
        self.system.init = init;
        let stuttering_matters = claims.iter().any(|claim| claim.behaviours.stuttering_matters);
        let mut names = Vec::new();
        for branch in machine.next.iter().filter(|branch| stuttering_matters || !branch.stutters()) {
            let earlier = names.iter().filter(|name| **name == branch.name()).count();
            names.push(branch.name());
            let name =
                if earlier == 0 { branch.name().to_owned() } else { format!("{}#{}", branch.name(), earlier + 1) };
            let (action, asserted) = self.action(branch, &name, When::InEveryStep)?;
            record(Some(self.system.actions.len()), asserted, &|assertion| assertion);
            self.system.actions.push(action);
        }
        let facts = lemmas.iter().map(|lemma| self.fact(lemma)).collect();
        let (well_formed, small) = self.conditions_on_storage();
        self.count_domains();
        let Round { encoder, system, constants, variables, .. } = self;
        Ok(Problem {
            system,
            facts,
            well_formed,
            small,
            of_steps,
            constants,
            variables,
            ghosts: encoder.ghosts,
            finite_parts: encoder.finite_parts,
            signature: encoder.signature,
            strings: encoder.strings,
            declarations: encoder.declarations,
        })
    }

    fn fact(&mut self, lemma: &Lemma) -> Checked<Fact> {
        self.encoder.refuel();
        let formula = self.encoder.truth(&lemma.formula, &Env::default()).yes();
        if let Some(mistake) = formula.error().filter(|_| !self.encoder.signature.is_stale) {
            return Err(Diagnostic::error(&lemma.span, &mistake.message));
        }
        self.encoder.error.take().map_or(Ok(()), Err)?;
        let fact = Fact::unlabelled(&*lemma.name, lemma.span.clone(), formula);
        Ok(match &lemma.declared {
            Some((name, span)) => Fact { label: Some(name.clone()), span: span.clone(), ..fact },
            None => fact,
        })
    }

    /// That the variables are well formed, and that they and the constants are small.
    fn conditions_on_storage(&mut self) -> (Term, Term) {
        let mut well_formed = Vec::new();
        let mut small = Vec::new();
        let is_small = |term: &Term| Term::and([at_most(&number(-1), term), at_most(term, &number(SMALL))]);
        for Stored { slot, shape, place } in self.constants.iter().chain(&self.variables) {
            let value: Value = self.encoder.read(shape, place, &[]);
            small.push(
                self.encoder.each_window(&value, &|start, length| Term::and([is_small(start), is_small(length)])),
            );
            match (slot, value.plain()) {
                (Slot::Constant(_), Some(Data::Scalar(term))) if term.sort().is_number() => small.push(is_small(term)),
                (Slot::Constant(_), _) => {}
                _ => well_formed.push(self.encoder.well_formed(&value)),
            }
        }
        (Term::and(well_formed), Term::and(small))
    }

    /// If anything is counted, so is each range of identifiers: the laws of counting need it as the whole.
    fn count_domains(&mut self) {
        if self.encoder.ghosts.iter().all(|ghost| ghost.finite.is_none()) {
            return;
        }
        let forms = self.variables.iter().flat_map(|variable| &variable.shape.0);
        let ranges = forms.filter_map(|form| match form {
            Form::Function { domain: Domain::Range(first, last), .. } => Some((first.clone(), last.clone())),
            _ => None,
        });
        for (first, last) in ranges.collect::<OrderedSet<_>>() {
            self.encoder.cardinality(&SetKind::Numbers(Some(first), Some(last)).into());
        }
    }
}
