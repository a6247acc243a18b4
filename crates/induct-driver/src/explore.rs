//! Questions about a CTI, and the conjectures that they lead to.

use std::time::Duration;

use induct_core::{Bounded, Counterexample, bounded_check, structures};
use induct_infer::{Generaliser, Strengthening};
use induct_logic::{Definition, Evaluator, Fact, Structure, Symbol, SymbolKind, Term, tuples};
use itertools::Itertools;
use serde::Serialize;

use crate::draft::Change;
use crate::{Candidate, Outcome, Session, SessionError};

const MAX_ANSWERS: usize = 100;
const MAX_ASSIGNMENTS: usize = 1_000_000;
const TIME_TO_EXPLAIN: Duration = Duration::from_secs(5);

/// One of the two states of a CTI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Side {
    /// Before the step.
    Before,
    /// After it.
    After,
}

/// A real execution, from an initial state, that breaks something.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Execution {
    /// The conjecture or assertion that is false at its end.
    pub property: String,
    /// The states and the steps.
    pub counterexample: Counterexample,
}

/// The value of a closed term; or for each assignment to its variables, where a formula is true or what a term is.
fn describe_values(term: &Term, state: &Structure, definitions: &[Definition]) -> Result<String, String> {
    let mut evaluator = Evaluator::new(state, definitions);
    let vars = term.free_vars();
    let is_formula = term.sort().is_bool();
    // Of an infinite sort only a sample is tried, which cannot show that a formula is true everywhere.
    let mut holds_always = is_formula && vars.iter().all(|var| state.values(var.sort()).is_some());
    let mut answers = Vec::new();
    for (tried, values) in tuples(vars.iter().map(|var| state.sample(var.sort())).collect()).enumerate() {
        if tried > MAX_ASSIGNMENTS {
            return Err("it has too many free variables".to_owned());
        }
        let value = evaluator.value_at(term, vars, &values).map_err(|why| why.to_string())?;
        if vars.is_empty() {
            return Ok(term.sort().show(value));
        }
        if is_formula && value == 0 {
            holds_always = false;
            continue;
        }
        let mut place =
            vars.iter().zip(&values).map(|(var, value)| format!("{} = {}", var.name(), var.sort().show(*value)));
        answers.push(format!("{} at {}", term.sort().show(value), place.join(", ")));
    }
    if answers.is_empty() {
        return Ok("false everywhere".to_owned());
    }
    if holds_always {
        return Ok("true everywhere".to_owned());
    }
    if answers.len() > MAX_ANSWERS {
        let more = answers.drain(MAX_ANSWERS..).count();
        answers.push(format!("and {more} more"));
    }
    Ok(answers.join("\n"))
}

impl Session {
    /// Reads a formula in which the state's elements, and the action's arguments, can be named.
    fn read_about(&mut self, side: Side, text: &str) -> Outcome<(Term, Structure)> {
        let counterexample = self.selected()?.counterexample;
        let states = structures(&counterexample);
        let steps = &counterexample.steps;
        let position = if side == Side::After && !steps.is_empty() { 1 } else { 0 };
        let Some(mut state) = states.get(position).cloned() else {
            return Err(SessionError::plain("this step fails an assertion, so no state comes after it"));
        };
        let is_free = |name: &&str| self.system().symbols.iter().all(|symbol| symbol.name() != *name);
        let mut constants = Vec::new();
        for (sort, size) in state.sizes.clone() {
            for element in 0..size as i128 {
                let shown = sort.show(element);
                let arguments = steps.iter().flat_map(|step| step.arguments.iter());
                let holding = arguments.filter(|(_, value)| **value == shown).map(|(name, _)| name);
                for name in holding.filter(is_free).chain([&*shown]) {
                    let constant = Symbol::new(name, SymbolKind::Local, Vec::new(), sort.clone());
                    state.set(&constant, Vec::new(), element);
                    constants.push(constant);
                }
            }
        }
        let term = self.draft.spec.dialect.parse_formula(self.system(), &constants, text).map_err(SessionError::one)?;
        Ok((term, state))
    }

    /// The value of a formula or term in the selected CTI. If it has free variables, where it is true or what it is.
    pub fn evaluate(&mut self, side: Side, formula: &str) -> Result<String, SessionError> {
        let (term, state) = self.read_about(side, formula)?;
        let evaluate = || describe_values(&term, &state, &self.system().definitions);
        induct_logic::with_large_stack(evaluate)
            .map_err(SessionError::one)?
            .map_err(|why| SessionError::plain(format!("cannot evaluate it: {why}")))
    }

    pub(crate) fn show(&self, formula: &Term) -> String {
        self.draft.spec.dialect.formula_text(self.system(), formula)
    }

    pub(crate) fn fact_terms(&self) -> Vec<Term> {
        let state = self.cti().and_then(|cti| structures(&cti.counterexample).first());
        state.map(|state| induct_infer::facts(self.system(), state)).unwrap_or_default()
    }

    /// What is so before the selected CTI's step, as in `holds(node0)` and `!free`.
    pub fn facts(&self) -> Vec<String> {
        self.fact_terms().iter().map(|fact| self.show(fact)).collect()
    }

    /// Proposes conjectures that exclude the selected CTI, best first. If some [`facts`](Self::facts) are `picked`, they
    /// are made from those alone.
    pub fn generalise(&mut self, picked: &[&str]) -> Result<Vec<Candidate>, SessionError> {
        let cti = self.selected()?;
        let facts = self.fact_terms();
        let mut chosen = Vec::new();
        if cti.counterexample.initial {
            return Err(SessionError::plain(format!(
                "this state is initial, so nothing can exclude it; edit or drop `{}`",
                cti.property
            )));
        }
        for text in picked {
            chosen.extend(self.read_about(Side::Before, text)?.0.conjuncts());
        }
        if let Some(stray) = chosen.iter().find(|fact| !facts.contains(fact)) {
            return Err(SessionError::plain(format!("`{}` is not among the `facts` of this CTI", self.show(stray))));
        }
        let options = self.opening.options.clone();
        let state = structures(&cti.counterexample).first().cloned().unwrap_or_default();
        let generaliser = Generaliser { system: self.system().clone(), depth: self.depth, options: options.quiet() };
        let deadline = options.deadline();
        let found =
            options.pool.supervise(&options.deadline(), move || generaliser.candidates(&state, &chosen, &deadline));
        let shown = |it: induct_infer::Candidate| Candidate {
            text: self.show(&it.formula),
            holds_to_depth: it.holds_to_depth,
            is_inductive: it.is_inductive,
            excludes_cti: it.excludes_cti,
        };
        let candidates = found.into_iter().flatten().map(shown).collect_vec();
        self.findings.iter_mut().for_each(|findings| findings.candidates.clone_from(&candidates));
        Ok(candidates)
    }

    /// Tells a real bug from a weak invariant: looks for an execution that breaks what the selected CTI breaks, and then
    /// for one that breaks another conjecture that has a CTI. Finding none within the depth proves nothing.
    pub fn explain(&mut self) -> Result<Option<Execution>, SessionError> {
        let selected = self.selected()?;
        let first = selected.property;
        if selected.counterexample.loop_start.is_some() {
            return Ok(Some(Execution { property: first, counterexample: selected.counterexample }));
        }
        let system = &self.draft.spec.executable_system().map_err(SessionError::one)?;
        let options = &self.opening.options;
        let failing = [&first].into_iter().chain(self.ctis().iter().map(|cti| &cti.property)).unique().collect_vec();
        let deadline = options.deadline();
        let found = failing.iter().find_map(|name| {
            let facts = system.properties().map(|property| &property.fact);
            let facts = facts.filter(|fact| self.name_of(fact) == **name).cloned().collect_vec();
            let time = if **name == first { TIME_TO_EXPLAIN } else { TIME_TO_EXPLAIN / failing.len() as u32 };
            self.execution(bounded_check(
                system,
                &facts,
                facts.is_empty(),
                self.depth + 1,
                options,
                &deadline.within(time),
            ))
        });
        Ok(found)
    }

    fn name_of(&self, fact: &Fact) -> String {
        self.entry_of(fact).map_or(&fact.name, |entry| &entry.name).clone()
    }

    fn execution(&self, bounded: Bounded) -> Option<Execution> {
        let Bounded::Broken { fact, execution, .. } = bounded else { return None };
        Some(Execution { property: self.name_of(&fact), counterexample: self.in_own_terms(self.system(), *execution) })
    }

    /// Keeps the largest inductive subset of the conjectures, and returns the names of those that it drops. What the
    /// proof is for, such as a safety property, is never dropped.
    pub fn houdini(&mut self) -> Result<Vec<String>, SessionError> {
        let options = &self.opening.options;
        let deadline = options.deadline();
        let mut failing = Vec::new();
        for system in self.draft.spec.own_systems() {
            let subset = induct_infer::houdini(system, options, &deadline);
            if !subset.is_largest {
                return Err(SessionError::plain("some queries were not decided, so nothing is dropped"));
            }
            let others = system.invariants.iter().enumerate().filter(|(index, _)| !subset.positions.contains(index));
            failing.extend(others.filter_map(|(_, invariant)| self.entry_of(&invariant.property.fact)));
        }
        let (names, changes): (Vec<_>, Vec<_>) = failing
            .into_iter()
            .filter(|entry| !entry.is_goal && entry.bytes.is_some())
            .unique_by(|entry| &entry.key)
            .map(|entry| {
                (entry.name.clone(), Change { key: entry.key.clone(), formula: None, dropped: true, home: None })
            })
            .unzip();
        if changes.is_empty() { Ok(names) } else { self.commit(changes).map(|()| names) }
    }

    /// Searches for the missing conjectures, starting from the present ones, and adds those that it proves. If one of
    /// the present ones is false, returns an execution that shows it. Otherwise [`check`](Self::check) tells whether
    /// the proof is now complete.
    pub fn infer(&mut self) -> Result<Option<Execution>, SessionError> {
        let options = &self.opening.options;
        let spec = &self.draft.spec;
        let systems = spec.own_systems();
        let whole = spec.program_behind_isolates().map_err(SessionError::one)?;
        let results = match induct_infer::infer_each(&systems, whole.as_ref(), options, &options.deadline()) {
            Strengthening::Bug(bounded) => return Ok(self.execution(bounded)),
            Strengthening::Lemmas(results) => results,
        };
        let mut changes: Vec<Change> = Vec::new();
        for (system, result) in systems.iter().zip(&results) {
            let is_free = |name: &str| {
                spec.dialect.is_label(name) && self.is_fresh(name) && changes.iter().all(|change| change.key != name)
            };
            for (lemma, key) in result.lemmas().iter().zip(induct_infer::names(result.lemmas(), is_free)) {
                let formula = Some(spec.dialect.formula_text(system, lemma));
                changes.push(Change { key, formula, dropped: false, home: system.home.clone() });
            }
        }
        if changes.is_empty() { Ok(None) } else { self.commit(changes).map(|()| None) }
    }
}
