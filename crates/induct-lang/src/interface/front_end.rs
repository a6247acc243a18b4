//! Reading and writing whole files, with the checks that hold for every language.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::path::PathBuf;
use std::sync::Arc;

use induct_logic::{Diagnostic, Proof, Source, Span, System, with_large_stack};
use itertools::Itertools;

use super::spec::Spec;
use crate::Checked;
use crate::files::{Disk, Files, is_blank};
use crate::messages::in_source_order;

/// An input language. Call it through [`load`] and [`write()`], which check what it returns.
pub trait FrontEnd: Debug + Send + Sync + RefUnwindSafe {
    /// What a text says, or as many of its errors as can be found at once.
    fn read(&self, source: &Arc<Source>, options: &LoadOptions) -> Result<Spec, Vec<Diagnostic>>;

    /// A text with the same verdicts as `system`, or an error for what the language cannot say.
    fn text_of(&self, system: &System) -> Checked<String>;
}

/// How a file is read.
#[derive(Clone, Debug)]
pub struct LoadOptions {
    /// Where to look for includes, after the directory of the file itself.
    pub include_path: Vec<PathBuf>,
    /// What reads them.
    pub files: Arc<dyn Files>,
    /// The one Ivy isolate to check.
    pub isolate: Option<String>,
    /// Whether to leave out claims that we cannot check, instead of refusing the file.
    pub skip_unsupported: bool,
    /// Whether to read an Ivy temporal property that has no proof, as one whose proof fails.
    pub allow_missing_proofs: bool,
    /// The one TLA+ theorem to check, by its name or its line.
    pub theorem: Option<String>,
    /// TLC's `.cfg` for a TLA+ module, in place of the one beside it.
    pub config: Option<PathBuf>,
    /// Definitions of a TLA+ module to try as the inductive invariant.
    pub invariants: Vec<String>,
}

impl Default for LoadOptions {
    fn default() -> Self {
        Self {
            include_path: Vec::new(),
            files: Arc::new(Disk),
            isolate: None,
            skip_unsupported: false,
            allow_missing_proofs: false,
            theorem: None,
            config: None,
            invariants: Vec::new(),
        }
    }
}

/// Reads `source`. Any error refuses the whole file, and as many as possible are reported at once.
pub fn load(source: &Arc<Source>, front_end: &dyn FrontEnd, options: &LoadOptions) -> Result<Spec, Vec<Diagnostic>> {
    if source.text().chars().all(is_blank) {
        return Err(vec![Diagnostic::unplaced(format!("{} is empty", source.name()))]);
    }
    let read = with_large_stack(|| front_end.read(source, options)).map_err(|error| vec![error])?;
    let spec = read.map_err(in_source_order)?;
    let errors: Vec<_> = spec.systems.iter().flat_map(|system| system.validate()).collect();
    if errors.is_empty() { Ok(spec) } else { Err(in_source_order(errors)) }
}

/// A text that loads again with the same verdicts as `spec`, or what the language cannot say.
pub fn write(spec: &Spec, front_end: &dyn FrontEnd) -> Checked<String> {
    let system = whole_system(spec)?;
    if let Some(property) = system.properties().find(|property| !matches!(property.proof, Proof::Direct)) {
        return Err(cannot_write(
            &property.fact.span,
            "a claim that has a proof script, or that another isolate proves",
        ));
    }
    let text = front_end.text_of(system)?;
    match load(&Source::new("the written text", &*text), front_end, &LoadOptions::default()) {
        Ok(written) => check_liveness_is_kept(system, &written).map(|()| text),
        Err(errors) => Err(cannot_write(&system.init.span, &errors.iter().take(1).join(""))),
    }
}

/// A text without a liveness claim might be proved where the system is not.
fn check_liveness_is_kept(system: &System, written: &Spec) -> Checked<()> {
    let kept: usize = written.systems.iter().map(|system| system.liveness.len()).sum();
    match system.liveness.get(kept) {
        Some(claim) => Err(cannot_write(&claim.span, "a liveness claim")),
        None => Ok(()),
    }
}

pub(crate) fn cannot_write(span: &Span, what: &str) -> Diagnostic {
    Diagnostic::error(span, format!("this cannot be written in that language: {what}"))
}

/// The system that has all the claims of `spec`. A text without one of them might be proved where the spec is not.
fn whole_system(spec: &Spec) -> Checked<&Arc<System>> {
    if let Some(remark) = spec.left_out.first() {
        return Err(cannot_write(&remark.span, "a claim that was left out"));
    }
    if let Some(claim) = spec.systems.iter().find_map(|system| system.reduces.as_ref()) {
        return Err(cannot_write(claim, "a temporal property"));
    }
    let has_claims = |system: &&Arc<System>| {
        system.properties().any(|property| !property.goals().is_empty())
            || system.actions.iter().chain([&system.init]).any(|action| !action.assertions.is_empty())
            || !system.traces.is_empty()
            || !system.liveness.is_empty()
    };
    match spec.systems.iter().filter(has_claims).collect_vec()[..] {
        [] => spec.systems.last().ok_or_else(|| Diagnostic::unplaced("there is no transition system here")),
        [only] => Ok(only),
        [_, second, ..] => {
            Err(cannot_write(&second.init.span, "claims in several isolates").help("load one isolate, and write that"))
        }
    }
}
