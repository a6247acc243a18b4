//! A name for each lemma of a proof, and a reason for its being there.

use std::sync::Arc;
use std::time::Duration;

use induct_core::{Deadline, Options};
use induct_logic::{Op, System, Term};
use induct_solver::finite::Halt;
use itertools::Itertools;

use super::judge::{Judge, Opinion, Rigour};
use crate::problem::Problem;

const RIGOURS: [Rigour; 2] = [Rigour::Small(3), Rigour::AnySize(3)];
const TIME_FOR_NEEDS: Duration = Duration::from_secs(5);

/// What is to be said of a lemma.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Description {
    /// Lower-case letters, digits and `_`, after the symbols that it relates.
    pub name: String,
    /// The name of an invariant or a lemma, and an action that would break it if this lemma were left out. There may be
    /// others, and there is none if no such step is found soon.
    pub needed_by: Option<(String, String)>,
}

/// A different name for each lemma, which passes `is_free`.
pub fn names(lemmas: &[Term], is_free: impl Fn(&str) -> bool) -> Vec<String> {
    let mut names = Vec::new();
    for lemma in lemmas {
        let stem = name_of(lemma);
        let numbered = (2..100).map(|number| format!("{stem}_{number}"));
        let plain = (1..100_000).map(|number| format!("lemma_{number}"));
        let mut choices = [stem.clone()].into_iter().chain(numbered).chain(plain);
        names.push(choices.find(|name| is_free(name) && !names.contains(name)).unwrap_or(stem.clone()));
    }
    names
}

/// Describes each of the `lemmas` that prove `system`, under its one of their [`names`].
pub fn describe(
    system: &Arc<System>,
    lemmas: &[Term],
    is_free: impl Fn(&str) -> bool,
    options: &Options,
    deadline: &Deadline,
) -> Vec<Description> {
    let mut descriptions =
        names(lemmas, is_free).into_iter().map(|name| Description { name, needed_by: None }).collect_vec();
    if !lemmas.is_empty() {
        let problem = Problem::new(system, system, options);
        let brief = deadline.within(TIME_FOR_NEEDS.min(deadline.remaining() / 4));
        for rigour in RIGOURS {
            // What has been found by then is kept.
            let _halted = find_needs(&problem, lemmas, &mut descriptions, rigour, &brief);
        }
    }
    descriptions
}

fn find_needs(
    problem: &Problem,
    lemmas: &[Term],
    descriptions: &mut [Description],
    rigour: Rigour,
    deadline: &Deadline,
) -> Result<(), Halt> {
    let facts = problem.system.invariants.iter().map(|invariant| &invariant.property.fact);
    let goals = facts.flat_map(|fact| fact.formula.conjuncts().into_iter().map(|_| fact.name.clone()));
    let names = goals.chain(descriptions.iter().map(|description| description.name.clone())).collect_vec();
    let all = [&problem.goals[..], lemmas].concat();
    let first = problem.goals.len();
    let mut judge = Judge::new(problem, rigour, deadline)?;
    // Going out from the goals gives each lemma a reason that leads back to one.
    let mut order = (0..first).collect_vec();
    let mut next = 0;
    while next < all.len() && descriptions.iter().any(|description| description.needed_by.is_none()) {
        if next == order.len() {
            order.extend((first..all.len()).find(|position| !order.contains(position)));
        }
        let subject = order[next];
        next += 1;
        let everything = (0..all.len()).collect_vec();
        let Opinion::Inductive { needs } = judge.opinion(&all, subject, &everything)? else { continue };
        for lemma in needs.into_iter().filter(|lemma| *lemma >= first && *lemma != subject) {
            let needed_by = &mut descriptions[lemma - first].needed_by;
            let others = (0..all.len()).filter(|other| *other != lemma).collect_vec();
            if needed_by.is_none()
                && let Opinion::Broken { action: Some(action) } = judge.opinion(&all, subject, &others)?
            {
                *needed_by = Some((names[subject].clone(), problem.model.actions[action].name.clone()));
            }
            if needed_by.is_some() && !order.contains(&lemma) {
                order.push(lemma);
            }
        }
    }
    Ok(())
}

/// The word for what a formula is mostly about: a value of an enumerated sort, or else its first symbol of the state.
fn topic(formula: &Term) -> Option<String> {
    let mut value = None;
    formula.visit(&mut |term| {
        if let Some(literal) = term.as_literal().filter(|_| !term.sort().is_number() && !term.sort().is_bool()) {
            value.get_or_insert_with(|| term.sort().show(literal));
        }
    });
    let symbols = formula.symbols();
    let symbol = symbols.iter().find(|symbol| symbol.is_mutable()).or(symbols.first());
    let word = value.or(symbol.map(|symbol| symbol.user_name().to_owned()))?;
    let last = word.rsplit('.').next().unwrap_or_default().to_ascii_lowercase();
    let plain = last.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|part| !part.is_empty()).join("_");
    plain.starts_with(|first: char| first.is_ascii_lowercase()).then_some(plain)
}

fn name_of(lemma: &Term) -> String {
    let body = lemma.strip_forall().1;
    let (premise, conclusion) = match (body.op(), body.args()) {
        (Op::Implies, [premise, conclusion]) => (Some(premise), conclusion),
        _ => (None, body),
    };
    let is_denial = |formula: &Term| *formula.op() == Op::Not;
    let cause = premise.and_then(|premise| {
        let first = premise.conjuncts().into_iter().find(|part| topic(part).is_some())?;
        Some(format!("{}{}", if is_denial(&first) { "not_" } else { "" }, topic(&first)?))
    });
    match (cause, topic(conclusion)) {
        (Some(cause), None) => format!("{cause}_unique"),
        (Some(cause), Some(effect)) if is_denial(conclusion) => format!("{cause}_excludes_{effect}"),
        (Some(cause), Some(effect)) => format!("{cause}_implies_{effect}"),
        (None, Some(topic)) => format!("about_{topic}"),
        (None, None) => "lemma".to_owned(),
    }
}
