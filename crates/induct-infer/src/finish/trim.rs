//! Drops the lemmas that a proof does not need.
//!
//! Small counterexamples tell which are needed far sooner than the checker can. So lemmas are dropped, longest first,
//! while the rest stay inductive on small structures, and the checker is asked only about what is left. If it does not
//! agree, the structures grow.

use induct_core::{Deadline, unneeded};
use induct_logic::Term;
use induct_solver::finite::Halt;
use itertools::Itertools;

use super::judge::{Judge, Opinion, Rigour};
use super::polish::{readable, strengthened_lemmas};
use crate::problem::{CheckerVerdict, Problem, strengthened};

const RIGOURS: [Rigour; 4] = [Rigour::Small(2), Rigour::Small(4), Rigour::AnySize(4), Rigour::Small(7)];

/// Few and plain lemmas with which the checker proves the system, given that it does with `lemmas`.
pub(crate) fn finished(problem: &Problem, lemmas: Vec<Term>, deadline: &Deadline) -> Vec<Term> {
    let mut lemmas = trimmed(problem, lemmas, deadline);
    let stronger = strengthened_lemmas(problem, &lemmas, &deadline.within(deadline.remaining() / 3));
    if stronger != lemmas
        && let CheckerVerdict::Proved = problem.check_lemmas(&stronger, &deadline.within(deadline.remaining() / 2))
    {
        lemmas = trimmed(problem, stronger, deadline);
    }
    lemmas.iter().map(readable).collect()
}

/// Some of `lemmas` with which the checker proves the system, given that it does with all of them.
fn trimmed(problem: &Problem, mut lemmas: Vec<Term>, deadline: &Deadline) -> Vec<Term> {
    lemmas.sort_by_key(Term::size);
    // The small structures know nothing of assertions.
    if !problem.has_assertions() {
        let mut refused = Vec::new();
        for rigour in RIGOURS {
            let Ok(fewer) = needed_by_judge(problem, &lemmas, rigour, deadline) else { break };
            if fewer.len() == lemmas.len() {
                return fewer;
            }
            if refused.contains(&fewer) {
                continue;
            }
            if let CheckerVerdict::Proved = problem.check_lemmas(&fewer, &deadline.within(deadline.remaining() / 3)) {
                return fewer;
            }
            refused.push(fewer);
        }
    }
    needed_by_checker(problem, &lemmas, deadline)
}

fn needed_by_checker(problem: &Problem, lemmas: &[Term], deadline: &Deadline) -> Vec<Term> {
    let own = problem.system.invariants.len();
    let positions = (own..own + lemmas.len()).collect_vec();
    let spare = unneeded(&strengthened(&problem.system, lemmas), &positions, &problem.options.quiet(), deadline);
    let needed = positions.iter().filter(|position| !spare.contains(position));
    needed.map(|position| lemmas[position - own].clone()).collect()
}

fn needed_by_judge(problem: &Problem, lemmas: &[Term], rigour: Rigour, deadline: &Deadline) -> Result<Vec<Term>, Halt> {
    let mut judge = Judge::new(problem, rigour, deadline)?;
    let all = [&problem.goals[..], lemmas].concat();
    let mut remaining = (0..all.len()).collect_vec();
    // For each formula that has been checked, those on which its induction rests.
    let mut needs: Vec<Option<Vec<usize>>> = vec![None; all.len()];
    let mut untried = (problem.goals.len()..all.len()).collect_vec();
    'candidates: while let Some(candidate) = untried.pop() {
        let others = remaining.iter().copied().filter(|number| *number != candidate).collect_vec();
        for &number in &others {
            if needs[number].as_ref().is_some_and(|needed| !needed.contains(&candidate)) {
                continue;
            }
            match judge.opinion(&all, number, &others)? {
                Opinion::Inductive { needs: needed } => needs[number] = Some(needed),
                Opinion::Broken { .. } | Opinion::Undecided => continue 'candidates,
            }
        }
        // What had to stay for this one's sake gets another try, at the end.
        let mut freed = needs[candidate].clone().unwrap_or_default();
        freed.retain(|number| *number > candidate && others.contains(number) && !untried.contains(number));
        untried.splice(..0, freed);
        remaining = others;
    }
    Ok(remaining[problem.goals.len()..].iter().map(|number| all[*number].clone()).collect())
}
