//! Finds the claims about behaviours among a module's theorems and in a `.cfg`.

use induct_lang::Remark;
use induct_logic::{Diagnostic, Span};
use itertools::Itertools;

use crate::Checked;
use crate::expr::{Binding, Expr, Level, Op, Slot};
use crate::resolve::modules::{Resolved, Statement};
use crate::syntax::config::Config;
use crate::syntax::tree::Name;

/// A specification without its fairness.
#[derive(Clone, Debug)]
pub(crate) struct Behaviours {
    /// What it says of the constants, beyond the module's assumptions.
    pub assumptions: Vec<Expr>,
    pub init: Vec<Expr>,
    /// Each step satisfies all of these. With none, no step is of interest.
    pub next: Vec<Expr>,
    /// Those that it or the claim speaks of.
    pub variables: Vec<usize>,
    /// Whether a step that changes nothing can break the claim.
    pub stuttering_matters: bool,
}

impl Behaviours {
    pub fn is_same(&self, other: &Self) -> bool {
        let are_same = |one: &[Expr], other: &[Expr]| {
            one.len() == other.len() && one.iter().zip(other).all(|(one, other)| one.is_same(other))
        };
        self.variables == other.variables
            && self.stuttering_matters == other.stuttering_matters
            && are_same(&self.assumptions, &other.assumptions)
            && are_same(&self.init, &other.init)
            && are_same(&self.next, &other.next)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum When {
    Initially,
    InEveryState,
    InEveryStep,
    /// The formula is temporal, and none of the above.
    OfTheWhole,
}

#[derive(Clone, Debug)]
pub(crate) struct Goal {
    pub when: When,
    pub formula: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub name: String,
    pub span: Span,
    pub behaviours: Behaviours,
    /// The other temporal premises, such as fairness. No proof uses them.
    pub premises: Vec<Expr>,
    pub goals: Vec<Goal>,
    /// Its position among the theorems, unless it comes from a `.cfg`.
    pub theorem: Option<usize>,
}

impl Claim {
    pub fn formulas(&self) -> impl Iterator<Item = &Expr> {
        let Behaviours { assumptions, init, next, .. } = &self.behaviours;
        assumptions.iter().chain(init).chain(next).chain(self.goals.iter().map(|goal| &goal.formula))
    }

    pub fn is_temporal(&self) -> bool {
        self.goals.iter().any(|goal| goal.when == When::OfTheWhole)
    }
}

/// What a theorem is to us.
pub(crate) enum Reading {
    Claim(Box<Claim>),
    /// It says nothing of behaviours.
    Ignored(Remark),
    Unsupported(Diagnostic),
}

/// `a => (b => c)` as the conjuncts of `a` and `b`, and `c`. A quantifier that no premise depends on moves inside.
fn premises_and_conclusion(formula: &Expr) -> (Vec<Expr>, Expr) {
    let args = formula.unfolded().args();
    match formula.unfolded().op() {
        Op::Implies => {
            let (inner, conclusion) = match args[1].level() {
                // The rest belongs to what is claimed of a specification.
                _ if args[0].conjuncts().iter().any(|it| step_of(it).is_some()) => (Vec::new(), args[1].clone()),
                Level::Temporal | Level::Action => premises_and_conclusion(&args[1]),
                _ => (Vec::new(), args[1].clone()),
            };
            ([args[0].conjuncts(), inner].concat(), conclusion)
        }
        Op::Bind(Binding::Forall, binder) if args[0].level() == Level::Constant => {
            let (premises, conclusion) = premises_and_conclusion(&args[1]);
            if premises.iter().any(|premise| premise.uses(binder)) {
                return (Vec::new(), formula.clone());
            }
            (premises, formula.beside(formula.unfolded().op().clone(), [args[0].clone(), conclusion]))
        }
        _ => (Vec::new(), formula.clone()),
    }
}

/// `[A]_v`, if the formula is `[][A]_v`.
fn step_of(formula: &Expr) -> Option<&Expr> {
    let formula = formula.unfolded();
    formula.args().first().filter(|inner| *formula.op() == Op::Always && inner.level() == Level::Action)
}

fn goals_of(formula: &Expr) -> Vec<Goal> {
    let goal = |when, formula: &Expr| vec![Goal { when, formula: formula.clone() }];
    let inner = formula.unfolded();
    let args = inner.args();
    let under = |op: &Op, first: &Expr, body: &Expr| {
        let wrapped = |it: Goal| Goal { formula: inner.beside(op.clone(), [first.clone(), it.formula]), ..it };
        goals_of(body).into_iter().map(wrapped).collect()
    };
    match inner.op() {
        _ if formula.level() <= Level::State => goal(When::Initially, formula),
        Op::And => args.iter().flat_map(goals_of).collect(),
        Op::Always if args[0].level() <= Level::State => goal(When::InEveryState, &args[0]),
        Op::Always if args[0].level() == Level::Action => goal(When::InEveryStep, &args[0]),
        Op::Bind(Binding::Forall, _) | Op::Implies if args[0].level() == Level::Constant => {
            under(inner.op(), &args[0], &args[1])
        }
        _ => goal(When::OfTheWhole, formula),
    }
}

fn claim(name: String, span: &Span, premises: Vec<Expr>, goals: Vec<Goal>) -> Claim {
    let mut behaviours = Behaviours {
        assumptions: Vec::new(),
        init: Vec::new(),
        next: Vec::new(),
        variables: Vec::new(),
        stuttering_matters: false,
    };
    let mut always = Vec::new();
    let mut others = Vec::new();
    for premise in &premises {
        let inner = premise.unfolded();
        match (premise.level(), step_of(premise)) {
            (Level::Constant, _) => behaviours.assumptions.push(premise.clone()),
            (Level::State, _) => behaviours.init.push(premise.clone()),
            (Level::Action, _) => behaviours.next.push(premise.clone()),
            (_, Some(step)) => behaviours.next.push(step.clone()),
            _ if *inner.op() == Op::Always && inner.args()[0].level() <= Level::State => always.push(&inner.args()[0]),
            _ => others.push(premise.clone()),
        }
    }
    for predicate in always {
        behaviours.init.push(predicate.clone());
        behaviours.next.push(predicate.primed());
    }
    let slots = premises.iter().chain(goals.iter().map(|goal| &goal.formula)).flat_map(Expr::reads);
    let variables = slots.filter_map(|slot| match slot {
        Slot::Now(variable) | Slot::Next(variable) => Some(*variable),
        Slot::Constant(_) => None,
    });
    behaviours.variables = variables.sorted().dedup().collect();
    Claim { name, span: span.clone(), behaviours, premises: others, goals, theorem: None }
}

/// The `Init` and `Next` of each definition that is a specification.
fn parts_of_specifications(resolved: &Resolved) -> Vec<Expr> {
    let mut parts = Vec::new();
    for entry in resolved.scope.entries() {
        let conjuncts = resolved.scope.value(&entry.name).map(|it| it.unfolded().args()).unwrap_or_default();
        let steps = conjuncts.iter().flat_map(Expr::conjuncts).filter_map(|it| step_of(&it).cloned()).collect_vec();
        if !steps.is_empty() {
            parts.extend(steps.iter().filter_map(|step| step.unfolded().args().first().cloned()));
            parts.extend(conjuncts.iter().filter(|it| it.level() == Level::State).cloned());
        }
    }
    parts
}

/// Whether a conjunct of `formula` is a definition with this word in its name, or is one of `known`.
fn has_part(formula: &Expr, word: &str, known: &[Expr]) -> bool {
    let is_named = formula.call().is_some_and(|call| call.name.to_lowercase().contains(word));
    let has_parts = matches!(formula.op(), Op::And | Op::StepOrStutter);
    is_named
        || known.iter().any(|part| part.is_same(formula))
        || (has_parts && formula.args().iter().any(|part| has_part(part, word, known)))
}

/// Every premise as it is written, with its name.
fn written_premises(formula: &Expr) -> Vec<&Expr> {
    match (formula.unfolded().op(), formula.unfolded().args()) {
        (Op::Implies, [premise, rest]) => [vec![premise], written_premises(rest)].concat(),
        (Op::Bind(Binding::Forall, _), [_, body]) => written_premises(body),
        _ => Vec::new(),
    }
}

pub(crate) fn theorems(resolved: &Resolved) -> Vec<Reading> {
    let parts = parts_of_specifications(resolved);
    let read = |(position, statement): (usize, &Statement)| match theorem(statement, &statement.formula, &parts) {
        Reading::Claim(claim) => Reading::Claim(Box::new(Claim { theorem: Some(position), ..*claim })),
        other => other,
    };
    resolved.theorems.iter().enumerate().map(read).collect()
}

/// `formula` is the statement's, or a conjunct of it.
fn theorem(statement: &Statement, formula: &Expr, parts: &[Expr]) -> Reading {
    let span = &statement.span;
    let name = statement.name.clone().unwrap_or_else(|| format!("line {}", span.line()));
    let (mut premises, conclusion) = premises_and_conclusion(formula);
    let is_premise = |word, level| {
        let known = parts.iter().filter(|part| part.level() == level).cloned().collect_vec();
        written_premises(formula).iter().any(|premise| has_part(premise, word, &known))
    };
    let is_claim = |part: &Expr| !matches!(theorem(statement, part, parts), Reading::Ignored(_));
    let has = |level| premises.iter().any(|premise| premise.level() == level);
    let goal = |when| vec![Goal { when, formula: conclusion.clone() }];
    match formula.level() {
        Level::Temporal if premises.iter().any(|premise| step_of(premise).is_some()) && !has(Level::Action) => {
            Reading::Claim(Box::new(claim(name, span, premises, goals_of(&conclusion))))
        }
        Level::Temporal => {
            let error = Diagnostic::unsupported(span, "a temporal theorem that is not of the form `Spec => ...`");
            Reading::Unsupported(error.help("pick another with `--theorem`, or leave it out with `--skip-unsupported`"))
        }
        Level::State if has(Level::State) && is_premise("init", Level::State) => {
            Reading::Claim(Box::new(claim(name, span, premises, goal(When::Initially))))
        }
        // `I /\ Next => J'` is about every state that satisfies `I`. So each is initial, and each step starts from one.
        Level::Action if has(Level::Action) && is_premise("next", Level::Action) => {
            let of_state = premises.iter().filter(|premise| premise.level() == Level::State).cloned().collect_vec();
            premises.sort_by_key(Expr::level);
            let mut claim = claim(name, span, premises, goal(When::InEveryStep));
            claim.behaviours.next.splice(0..0, of_state);
            claim.behaviours.stuttering_matters = true;
            Reading::Claim(Box::new(claim))
        }
        _ if *formula.unfolded().op() == Op::And && formula.unfolded().args().iter().any(is_claim) => {
            let error = Diagnostic::unsupported(span, "a conjunction of theorems about behaviours");
            Reading::Unsupported(error.help("state each as a theorem of its own"))
        }
        _ => Reading::Ignored(Remark { span: span.clone(), what: format!("{name} says nothing of behaviours") }),
    }
}

pub(crate) fn definition<'r>(resolved: &'r Resolved, name: &Name, highest: Level) -> Checked<&'r Expr> {
    let Some(value) = resolved.scope.value(&name.text) else {
        let error = Diagnostic::error(&name.span, format!("there is no definition `{}` without parameters", name.text));
        return Err(error.suggesting(&name.text, resolved.scope.entries().map(|entry| entry.name.as_str())));
    };
    if value.level() > highest {
        let wanted = if highest == Level::State { "a predicate on one state" } else { "an action" };
        return Err(Diagnostic::error(&name.span, format!("`{}` is not {wanted}", name.text)));
    }
    Ok(value)
}

/// One claim for each invariant and each property.
pub(crate) fn configured(resolved: &Resolved, config: &Config) -> Checked<Vec<Claim>> {
    let premises = match (&config.specification, &config.init, &config.next) {
        (Some(name), None, None) => {
            let premises = definition(resolved, name, Level::Temporal)?.conjuncts();
            if !premises.iter().any(|premise| step_of(premise).is_some()) {
                return Err(Diagnostic::error(&name.span, format!("`{}` has no conjunct `[][Next]_vars`", name.text)));
            }
            premises
        }
        (None, Some(init), Some(next)) => {
            let next = definition(resolved, next, Level::Action)?;
            let mut premises = definition(resolved, init, Level::State)?.conjuncts();
            // As in TLC, the subscript is all the variables.
            let variables =
                (0..resolved.declarations.variables.len()).map(|it| next.beside(Op::Slot(Slot::Now(it)), []));
            let unchanged = next.beside(Op::Tuple, variables.collect_vec()).unchanged();
            premises.push(next.beside(Op::Always, [next.beside(Op::StepOrStutter, [next.clone(), unchanged])]));
            premises
        }
        _ if config.invariants.is_empty() && config.properties.is_empty() => return Ok(Vec::new()),
        _ => return Err(Diagnostic::unplaced(format!("{} needs a SPECIFICATION, or else INIT and NEXT", config.file))),
    };
    let mut claims = Vec::new();
    for (names, level) in [(&config.invariants, Level::State), (&config.properties, Level::Temporal)] {
        for name in names.iter().unique_by(|name| &name.text) {
            let formula = definition(resolved, name, level)?;
            let goals = match (level, formula.level()) {
                (Level::State, _) => vec![Goal { when: When::InEveryState, formula: formula.clone() }],
                (_, Level::Action) => {
                    return Err(Diagnostic::error(&name.span, "an action is no property; write `[][A]_v`"));
                }
                _ => goals_of(formula),
            };
            claims.push(claim(name.text.clone(), formula.span(), premises.clone(), goals));
        }
    }
    Ok(claims)
}
