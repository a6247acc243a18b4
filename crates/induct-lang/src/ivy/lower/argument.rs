//! The proof of a temporal property, as an argument in the terms of one isolate.

use induct_logic::temporal::{Argument, Rule, Task};
use induct_logic::{Definition, Diagnostic, Fact, OrderedMap, OrderedSet, Sort, Span, Symbol, Term};
use itertools::Itertools;

use super::run::Setting;
use super::theory::Theory;
use crate::Checked;
use crate::ivy::compose::time::{ambient_premises, sees_all_changes};
use crate::ivy::parse::syntax::Reducer;
use crate::ivy::program::{Description, Program, TemporalProof};
use crate::typing::labels::UniqueNames;

/// The definitions that describe a task. What follows one of these names tells the tasks apart.
const PARTS: [&str; 9] = [
    "work_created",
    "work_needed",
    "work_done",
    "work_end",
    "work_progress",
    "work_helpful",
    "work_witness",
    "work_invar",
    "work_start",
];

/// `claim` is the property at `position` among the program's claims, with what its script has left as the goal.
pub(super) fn argument(setting: &Setting, position: usize, claim: Fact, proof: &TemporalProof) -> Checked<Argument> {
    let Setting { composition, view, theory, .. } = *setting;
    for (span, term) in &proof.rigid_terms {
        if let Some(changing) = theory.state_term(term).symbols().into_iter().find(Symbol::is_mutable) {
            let message =
                format!("`{}` changes, so it cannot stand for a variable of a temporal formula", changing.name());
            return Err(Diagnostic::error(span, message).help("`tactic tempcase` gives a name to its value"));
        }
    }
    let ambient =
        ambient_premises(composition.graph, view, position).into_iter().map(|premise| premise.formula.closed());
    let premises = proof.premises.iter().cloned().chain(ambient).map(|premise| theory.state_term(&premise)).collect();
    let mut definitions = Vec::new();
    for (span, Definition { symbol, params, body }) in &proof.definitions {
        let params = params.iter().map(|param| theory.var(param)).collect();
        definitions.push((span, Definition { symbol: theory.symbol(symbol), params, body: theory.state_term(body) }));
    }
    let mut names = UniqueNames::default();
    let mut invariants = Vec::new();
    for Fact { label, span, formula, .. } in &proof.invariants {
        invariants.push(names.fact(label.as_deref(), span, theory.state_term(formula)));
    }
    Ok(Argument {
        claim,
        premises,
        rule: rule(proof, &definitions)?,
        definitions: definitions.into_iter().map(|(_, definition)| definition).collect(),
        invariants,
        span: proof.span.clone(),
        finite_sorts: finite_sorts(view.program, theory),
        constants: constants(setting, proof),
    })
}

/// An interpretation overrides `finite type`, also in an isolate that does not see it.
fn finite_sorts(program: &Program, theory: &Theory) -> Vec<Sort> {
    let is_finite = |sort: &&Sort| {
        let interpretation = program.interpretations.iter().find(|known| known.sort == **sort);
        match (interpretation, program.description_of(sort)) {
            (Some(interpretation), _) => interpretation.meaning.is_finite(),
            (None, Some(description)) => matches!(description, Description::Range(..)),
            (None, None) => sort.is_finite(),
        }
    };
    program.sorts.values().filter(is_finite).map(|sort| theory.sort(sort)).collect()
}

/// The constants that the isolate reads. One that changes out of its sight would add to the footprint between its steps.
fn constants(setting: &Setting, proof: &TemporalProof) -> Vec<Term> {
    let mut constants = Vec::new();
    for symbol in setting.footprint.iter().chain(&proof.constants).unique() {
        let is_declared = symbol.is_mutable() || proof.constants.contains(symbol);
        let is_seen =
            || sees_all_changes(setting.composition.graph, setting.view, OrderedSet::from_iter([symbol.clone()]));
        if symbol.domain().is_empty() && is_declared && is_seen() {
            constants.push(setting.theory.state_term(&symbol.of(&[])));
        }
    }
    constants
}

/// The definitions with one suffix.
struct Parts<'d> {
    suffix: &'d str,
    span: Span,
    by_name: OrderedMap<&'static str, (&'d Span, &'d Definition)>,
}

fn rule(proof: &TemporalProof, definitions: &[(&Span, Definition)]) -> Checked<Rule> {
    if matches!(proof.reducer, Reducer::Monitor | Reducer::Invariance) {
        return Ok(Rule::NoFairCycle);
    }
    if proof.reducer == Reducer::Missing {
        return Ok(Rule::Missing);
    }
    let mut groups: OrderedMap<&str, Parts> = OrderedMap::default();
    for (span, definition) in definitions {
        for part in PARTS {
            let Some(suffix) = definition.symbol.user_name().strip_prefix(part) else { continue };
            let new = || Parts { suffix, span: (*span).clone(), by_name: OrderedMap::default() };
            let parts = groups.entry(suffix).or_insert_with(new);
            parts.span = parts.span.to(span);
            parts.by_name.insert(part, (span, definition));
        }
    }
    groups.sort_keys();
    let mut tasks = Vec::new();
    let mut triggers = Vec::new();
    for parts in groups.values() {
        match parts.formula("work_start")? {
            Some(trigger) if parts.by_name.len() == 1 => triggers.push(trigger),
            _ => tasks.push(parts.task(proof.reducer)?),
        }
    }
    Ok(match proof.reducer {
        Reducer::Tasks(scheme) => Rule::NoFairCycleByTasks { scheme, tasks, triggers },
        _ => Rule::Ranking(tasks),
    })
}

impl Parts<'_> {
    fn task(&self, reducer: Reducer) -> Checked<Task> {
        let is_scheduled = matches!(reducer, Reducer::Ranking | Reducer::Tasks(5));
        self.required(if is_scheduled { "work_helpful" } else { "work_done" })?;
        Ok(Task {
            suffix: self.suffix.to_owned(),
            span: self.span.clone(),
            created: self.required("work_created")?,
            needed: self.required("work_needed")?,
            done: self.set("work_done")?,
            end: self.set("work_end")?,
            progress: self.required("work_progress")?,
            helpful: self.set("work_helpful")?,
            witness: self.by_name.get("work_witness").map(|(_, witness)| (*witness).clone()),
            invariant: self.formula("work_invar")?.unwrap_or_else(|| Term::bool(true)),
            start: self.formula("work_start")?,
        })
    }

    fn set(&self, part: &str) -> Checked<Option<Definition>> {
        let Some((span, definition)) = self.by_name.get(part) else { return Ok(None) };
        if !definition.symbol.sort().is_bool() {
            return Err(Diagnostic::error(span, format!("`{part}{}` must be a formula", self.suffix)));
        }
        Ok(Some((*definition).clone()))
    }

    fn required(&self, part: &str) -> Checked<Definition> {
        let missing =
            || Diagnostic::error(&self.span, format!("this task needs a definition of `{part}{}`", self.suffix));
        self.set(part)?.ok_or_else(missing)
    }

    fn formula(&self, part: &str) -> Checked<Option<Term>> {
        let Some(definition) = self.set(part)? else { return Ok(None) };
        if !definition.params.is_empty() {
            return Err(Diagnostic::error(
                self.by_name[part].0,
                format!("`{part}{}` takes no parameters", self.suffix),
            ));
        }
        Ok(Some(definition.body))
    }
}
