//! Rewrites the lemmas of a proof as a person would.
//!
//! A search stops at the first lemma that excludes a state, which is often one case of a plainer truth. So each lemma
//! gives way to a stronger one that is still inductive, and the other cases are then trimmed. A stronger lemma supports
//! all that the weaker did.

use induct_core::Deadline;
use induct_logic::{Op, SortGraph, Term, Var};
use induct_solver::finite::Halt;
use itertools::Itertools;

use super::judge::{Judge, Opinion, Rigour};
use crate::problem::Problem;

const RIGOUR: Rigour = Rigour::AnySize(3);
/// Of an enumerated sort.
const MAX_VALUES: usize = 12;

/// The formulas that a clause says are not all true.
fn facts(lemma: &Term) -> Vec<Term> {
    let mut disjuncts = Vec::new();
    lemma.strip_forall().1.signed_disjuncts(true, &mut disjuncts);
    disjuncts.into_iter().map(|(disjunct, sign)| disjunct.signed(!sign)).collect()
}

fn denial(facts: &[Term]) -> Term {
    Term::or(facts.iter().map(Term::negated))
}

/// What a fact implies of the same terms.
fn weaker_facts(fact: &Term) -> Vec<Term> {
    match (fact.op(), fact.args()) {
        (Op::Less, [left, right]) => vec![left.equals(right).negated()],
        (Op::Eq, [term, value]) if value.as_literal().is_some() && !term.sort().is_number() => {
            let values = term.sort().few_values().into_iter().flatten().take(MAX_VALUES);
            let others = values.filter(|other| Some(*other) != value.as_literal()).collect_vec();
            let is_news = others.len() > 1;
            let denied = others.into_iter().map(|other| term.equals(&Term::literal(term.sort(), other)).negated());
            if is_news { denied.collect() } else { Vec::new() }
        }
        _ => Vec::new(),
    }
}

/// The lemma with one fact left out or weakened.
fn stronger_lemmas(lemma: &Term) -> Vec<Term> {
    let facts = facts(lemma);
    let mut lemmas = Vec::new();
    for (position, fact) in facts.iter().enumerate() {
        let left_out = (facts.len() > 1).then_some(None);
        for replacement in left_out.into_iter().chain(weaker_facts(fact).into_iter().map(Some)) {
            let mut changed = facts.clone();
            changed.splice(position..=position, replacement);
            lemmas.push(denial(&changed).closed());
        }
    }
    lemmas
}

/// The lemma with one witness for all values of some of its variables, as when one quorum has elected every leader.
fn with_one_witness(lemma: &Term) -> Vec<Term> {
    let vars = lemma.strip_forall().0;
    let mut facts = facts(lemma);
    let is_lack = |fact: &Term| *fact.op() == Op::Not && matches!(fact.args()[0].op(), Op::Exists(_));
    let Some(position) = facts.iter().position(is_lack) else { return Vec::new() };
    let witness = facts.remove(position).negated();
    let bound = witness.op().binds(0);
    let (inner, body) = witness.args()[0].strip_forall();
    if bound.iter().chain(inner).any(|var| vars.contains(var)) {
        return Vec::new();
    }
    facts.extend(self::facts(body));
    let sorts = vars.iter().map(Var::sort).unique().collect_vec();
    let choices = sorts.into_iter().powerset().skip(1).map(|shared| {
        let (under, over): (Vec<Var>, Vec<Var>) = vars.iter().cloned().partition(|var| shared.contains(&var.sort()));
        let matrix = Term::forall(&[&under[..], inner].concat(), implication(&facts));
        Term::forall(&over, Term::exists(bound, matrix))
    });
    choices.collect()
}

fn is_decidable(problem: &Problem, lemmas: &[Term]) -> bool {
    let mut graph: SortGraph<()> = problem.sort_graph();
    for lemma in lemmas {
        graph.add(&problem.step.substituted(lemma), &());
    }
    graph.cycle().is_none()
}

/// Lemmas that seem to prove no less, in the same order.
pub(crate) fn strengthened_lemmas(problem: &Problem, lemmas: &[Term], deadline: &Deadline) -> Vec<Term> {
    let mut all = [&problem.goals[..], lemmas].concat();
    // What has been done by then is kept.
    let _halted: Result<(), Halt> = strengthen(problem, &mut all, deadline);
    all.split_off(problem.goals.len())
}

fn strengthen(problem: &Problem, all: &mut [Term], deadline: &Deadline) -> Result<(), Halt> {
    let mut judge = Judge::new(problem, RIGOUR, deadline)?;
    let first = problem.goals.len();
    let everything = (0..all.len()).collect_vec();
    let mut replace = |all: &mut [Term], position: usize, candidates: Vec<Term>| {
        let mut trial = all.to_vec();
        for candidate in candidates {
            trial[position] = candidate;
            if let Opinion::Inductive { .. } = judge.opinion(&trial, position, &everything)? {
                all[position] = trial.swap_remove(position);
                return Ok(true);
            }
        }
        Ok(false)
    };
    for position in first..all.len() {
        while replace(all, position, stronger_lemmas(&all[position]))? {}
    }
    for position in first..all.len() {
        let universal = all[first..].iter().filter(|lemma| !lemma.strip_forall().1.has_binder());
        let base = universal.cloned().collect_vec();
        let fits = |lemma: &Term| is_decidable(problem, &[&base[..], std::slice::from_ref(lemma)].concat());
        if !fits(&all[position]) {
            replace(all, position, with_one_witness(&all[position]).into_iter().filter(fits).collect())?;
        }
    }
    Ok(())
}

/// An equivalent formula, with its comparisons the usual way round.
fn tidy(formula: &Term) -> Term {
    match (formula.op(), formula.args()) {
        (Op::Not, [inner]) if *inner.op() == Op::Less => inner.args()[1].less_eq(&inner.args()[0]),
        (Op::Eq, [left, right]) if right.as_var().is_some() => match left.as_var() {
            Some(var) if right.as_var().is_some_and(|other| other.name() < var.name()) => right.equals(left),
            None if left.args().is_empty() => right.equals(left),
            _ => formula.clone(),
        },
        _ => formula.map_args(tidy),
    }
}

/// That the facts are not all true, as an implication if there are several.
fn implication(facts: &[Term]) -> Term {
    let is_negation = |fact: &Term| *fact.op() == Op::Not;
    let (mut denied, mut premises): (Vec<Term>, Vec<Term>) = facts.iter().cloned().partition(is_negation);
    // That two elements are the same, or that something exists, is the point of a lemma.
    let is_point = |fact: &Term| {
        let denied = &fact.args()[0];
        denied.has_binder() || (*denied.op() == Op::Eq && denied.args().iter().all(|side| side.as_var().is_some()))
    };
    denied.sort_by_key(is_point);
    if denied.is_empty() {
        denied.extend(premises.pop());
    } else if premises.is_empty() {
        premises.extend(denied.drain(..denied.len() - 1));
    }
    Term::and(premises).implies(&denial(&denied))
}

/// An equivalent lemma that reads better.
pub(crate) fn readable(lemma: &Term) -> Term {
    tidy(&implication(&facts(lemma))).closed()
}
