//! Inference for a module. Lemmas are searched for in a simpler system, written as TLA+, and then proved as any others.

use std::sync::Arc;
use std::time::Duration;

use induct_core::{Cache, Deadline};
use induct_infer::{Inferred, houdini, strengthened};
use induct_logic::Source;
use induct_tla::{Module, Theorem};
use itertools::Itertools;

use super::check::search;
use super::prove::{Aim, Prover};
use crate::{Error, Loader, Model, Options, Report};

const TIME_TO_LOOK: Duration = Duration::from_secs(1);
/// One part in so many of the time is kept for proving what is found.
const PARTS: u32 = 5;

pub(crate) fn infer(model: &Model, options: &Options, report: &mut Report, deadline: &Deadline) -> Result<(), Error> {
    let mut options = options.clone();
    options.core.cache = Some(Arc::new(Cache::in_memory()));
    let mut model = model.clone();
    let mut definitions = Vec::new();
    for position in 0..model.module().map_or(0, |module| module.theorems.len()) {
        let Some(definition) = definition_for(&model, position, &options, deadline)? else { continue };
        model = extended(&model, &definition)?;
        definitions.push(definition);
    }
    *report = Report { inferred: Some(definitions), ..model.check_with(&options.timeout(deadline.remaining())) };
    Ok(())
}

fn extended(model: &Model, definition: &str) -> Result<Model, Error> {
    let origin = model.origin.as_ref().ok_or_else(|| Error::plain("a module has a text"))?;
    let mut text = origin.source.text().to_owned();
    model.spec()?.dialect.append(&mut text, definition);
    Loader(origin.loading.clone()).read(&Source::new(&model.name, text), origin.encoding, origin.language)
}

fn theorem_of(model: &Model, position: usize) -> Option<(&Module, &Theorem)> {
    model.module().and_then(|module| Some((module, module.theorems.get(position)?)))
}

/// The lemmas that the module labels as such.
fn labelled(theorem: &Theorem) -> Vec<usize> {
    let is_labelled = |lemma: &usize| theorem.lemma(*lemma).is_some_and(|fact| fact.label.is_some());
    theorem.plan().hints.iter().copied().filter(is_labelled).collect()
}

/// A definition of proved lemmas for one claim, unless it needs none or none is found. Proof text is not looked at.
fn definition_for(
    model: &Model,
    position: usize,
    options: &Options,
    deadline: &Deadline,
) -> Result<Option<String>, Error> {
    let Some((module, theorem)) = theorem_of(model, position).filter(|(_, theorem)| !theorem.is_temporal()) else {
        return Ok(None);
    };
    let look = deadline.within(deadline.remaining() / PARTS);
    let attempt =
        Prover::new(&options.core).attempt(theorem, &labelled(theorem), Aim::Claim, &look).map_err(Error::one)?;
    if attempt.is_ok() || search(theorem, &[], usize::MAX, &look.within(TIME_TO_LOOK)).is_some() {
        return Ok(None);
    }
    let sketch = module.sketch(theorem).map_err(Error::one)?;
    let (symbols, signs): (Vec<_>, Vec<_>) = sketch.signs().into_iter().unzip();
    let mut of_signs = sketch.system().clone();
    of_signs.invariants.clear();
    let kept = houdini(&strengthened(&of_signs, &signs), &options.core.quiet(), &look).positions;
    let system = strengthened(sketch.system(), &kept.iter().map(|position| signs[*position].clone()).collect_vec());
    let searching = deadline.within(deadline.remaining() - deadline.remaining() / PARTS);
    let found = induct_infer::infer(&system, &options.core, &searching);
    if matches!(found, Inferred::Bug(_)) {
        return Ok(None);
    }
    let conjuncts =
        sketch.conjuncts(&kept.iter().map(|position| symbols[*position].clone()).collect_vec(), found.lemmas());
    log::debug!("for {}:\n{}", theorem.name(), conjuncts.join("\n"));
    if conjuncts.is_empty() {
        return Ok(None);
    }
    let stronger = extended(model, &module.definition(&conjuncts))?;
    let proved = proved_conjuncts(&stronger, position, conjuncts, options, deadline)?;
    Ok((!proved.is_empty()).then(|| module.definition(&proved)))
}

/// Those of the `conjuncts`, with which the model's text ends, that are invariants of the module itself.
fn proved_conjuncts(
    model: &Model,
    position: usize,
    conjuncts: Vec<String>,
    options: &Options,
    deadline: &Deadline,
) -> Result<Vec<String>, Error> {
    let Some((_, theorem)) = theorem_of(model, position) else { return Ok(Vec::new()) };
    let mut prover = Prover::new(&options.core);
    let lemmas = labelled(theorem);
    if prover.attempt(theorem, &lemmas, Aim::Claim, deadline).map_err(Error::one)?.is_err() {
        prover.attempt(theorem, &lemmas, Aim::Lemmas, deadline).map_err(Error::one)?.ok();
    }
    let heads = lemmas.iter().filter_map(|lemma| theorem.lemma(*lemma)).map(|fact| fact.span.line());
    let first_line = heads.max().unwrap_or(0) + 1;
    let is_proved = |line: usize| {
        let own = lemmas.iter().filter(|lemma| theorem.place_of(**lemma).line() == line).collect_vec();
        !own.is_empty() && own.iter().all(|lemma| prover.proved(theorem).contains(lemma))
    };
    Ok(conjuncts
        .into_iter()
        .zip(first_line..)
        .filter(|(_, line)| is_proved(*line))
        .map(|(conjunct, _)| conjunct)
        .collect())
}
