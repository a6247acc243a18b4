//! Gives a specification its claims. A random formula is seldom of interest, so many are tried in the states of some
//! instances. Kept are one that is never false there, and those that are false most rarely, which tempt a false proof.

use itertools::Itertools;

use super::expressions::{Grammar, Known};
use super::specifications::{instance, specification};
use super::types::Type;
use crate::evaluate::{Evaluator, Step};
use crate::explore::Exploration;
use crate::render::{expr_text, module_text};
use crate::syntax::{Claim, Constants, Expr, Module, call, infix, int, name, prefix, prime};
use crate::value::Value;

const INSTANCES: u64 = 8;
const DEPTH: usize = 4;
const POINTS: usize = 25;
const CANDIDATES: usize = 6;
/// The few larger modules would take most of the time.
const MAX_TOKENS: usize = 260;
const MAX_TOKENS_OF_CLAIM: usize = 70;

pub struct Case {
    pub module: Module,
    /// For each claim, how some instance breaks it, if one does.
    pub violations: Vec<Option<String>>,
}

/// Some states of an instance, in the world whose number is its position.
type Samples = Vec<(Constants, Exploration)>;

fn claim(formula: Expr, is_about_steps: bool) -> Claim {
    Claim { name: String::new(), formula, is_about_steps }
}

/// How often a claim is false, and where first; unless it is too large to evaluate.
fn failures(module: &Module, samples: &Samples, claim: &Claim) -> Option<(usize, Option<String>)> {
    if expr_text(&claim.formula).split_whitespace().count() > MAX_TOKENS_OF_CLAIM {
        return None;
    }
    let mut count = 0;
    let mut first = None;
    for ((constants, exploration), world) in samples.iter().zip(0..) {
        let evaluator = Evaluator::new(module, constants, world);
        for point in exploration.points.iter().filter(|point| evaluator.judge(claim, point) == Some(false)) {
            count += 1;
            first.get_or_insert_with(|| {
                let constants = constants.iter().map(|(name, value)| format!("{name} = {value}")).join(", ");
                let state = point.state.iter().flatten().join(", ");
                format!("in world {world} with {constants}, {} steps lead to {state}", point.depth)
            });
        }
        if evaluator.gave_up.get() {
            return None;
        }
    }
    Some((count, first))
}

/// That an expression never has a value which it does have somewhere.
fn denial(grammar: &mut Grammar, module: &Module, samples: &Samples) -> Option<Claim> {
    let world = grammar.rng.usize(..samples.len());
    let (constants, exploration) = &samples[world];
    let state = &grammar.rng.choice(&exploration.points)?.state;
    let of_type = grammar.relevant_type();
    let expr = grammar.expr(&of_type, 3);
    let evaluator = Evaluator::new(module, constants, world as u64);
    let value = evaluator.value(&expr, &evaluator.scope, Step { now: state, next: state });
    let (_, Value::Int(size)) = constants.iter().find(|(name, _)| name == "N")? else { return None };
    let differs = infix(expr.clone(), "#", Expr::Literal(value.clone()));
    let is_usable = value.is_literal() && !evaluator.met_unspecified.get();
    is_usable.then(|| claim(infix(infix(name("N"), "=", int(*size)), "=>", differs), false))
}

fn about_steps(grammar: &mut Grammar, variables: &[(&str, Type)]) -> Expr {
    let of_type = grammar.relevant_type();
    let expr = grammar.expr(&of_type, 2);
    match grammar.rng.u8(..4) {
        0 => prefix("UNCHANGED", expr),
        1 => infix(call("After", [expr]), "=", grammar.expr(&of_type, 1)),
        _ => {
            let outer = grammar.known.len();
            let primed = |(variable, of_type): &(&str, Type)| Known {
                expr: prime(name(variable)),
                of_type: of_type.clone(),
                set: None,
            };
            grammar.known.extend(variables.iter().map(primed));
            let formula = grammar.compound_formula(2);
            grammar.known.truncate(outer);
            formula
        }
    }
}

/// A formula and its negation.
fn candidates(grammar: &mut Grammar, variables: &[(&str, Type)]) -> [Claim; 2] {
    let is_about_steps = grammar.one_in(4);
    let formula = loop {
        let depth = grammar.rng.usize(1..3);
        let formula = if is_about_steps { about_steps(grammar, variables) } else { grammar.compound_formula(depth) };
        // TLC refuses a claim about constants.
        if variables.iter().any(|(variable, _)| expr_text(&formula).contains(variable)) {
            break formula;
        }
    };
    [claim(prefix("~", formula.clone()), is_about_steps), claim(formula, is_about_steps)]
}

fn attempt(grammar: &mut Grammar, seed: u64) -> Option<Case> {
    let (mut module, variables) = specification(grammar, seed);
    if module_text(&module).split_whitespace().count() > MAX_TOKENS {
        return None;
    }
    let mut samples = Samples::new();
    for world in 0..INSTANCES {
        let constants = if world == 0 { module.configured.clone() } else { instance(&module, false, &mut grammar.rng) };
        let evaluator = Evaluator::new(&module, &constants, world);
        let mut exploration = evaluator.explore(DEPTH, POINTS);
        exploration.points.truncate(POINTS);
        // With no initial state in the instance of the `.cfg`, `bmc` rightly fails.
        if evaluator.gave_up.get() || (world == 0 && exploration.points.is_empty()) {
            return None;
        }
        drop(evaluator);
        samples.push((constants, exploration));
    }
    if !samples.iter().flat_map(|(_, it)| &it.points).any(|point| point.is_new && point.depth > 0) {
        return None;
    }
    let judged = |claim: Claim| failures(&module, &samples, &claim).map(|(count, first)| (count, first, claim));
    let types = variables
        .iter()
        .filter_map(|(it, of_type)| Some(infix(name(it), "\\in", of_type.set(false, &mut grammar.rng)?)));
    let types = types.collect_vec();
    let mut chosen =
        Vec::from_iter((!types.is_empty()).then(|| claim(Expr::List("/\\", types), false)).and_then(judged));
    let all = (0..CANDIDATES).flat_map(|_| candidates(grammar, &variables)).filter_map(judged);
    let (true_ones, false_ones): (Vec<_>, Vec<_>) = all.partition(|(count, ..)| *count == 0);
    chosen.extend(true_ones.into_iter().take(1));
    let denials = (0..2).filter_map(|_| denial(grammar, &module, &samples)).filter_map(judged);
    chosen.extend(false_ones.into_iter().chain(denials).sorted_by_key(|(count, ..)| *count).take(2));
    let mut violations = Vec::new();
    for (index, (_, first, claim)) in chosen.into_iter().enumerate() {
        module.claims.push(Claim { name: format!("P{index}"), ..claim });
        violations.push(first);
    }
    (!violations.is_empty()).then_some(Case { module, violations })
}

pub fn case(seed: u64) -> Case {
    let mut seeds = fastrand::Rng::with_seed(seed);
    std::iter::repeat_with(|| attempt(&mut Grammar::new(seeds.u64(..)), seed)).flatten().next().unwrap()
}
