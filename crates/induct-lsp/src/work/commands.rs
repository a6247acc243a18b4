//! What the code actions do.

use induct::session::Cti;
use induct::{Kind, Model, Options, Outcome, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Command {
    Exclude,
    Infer,
    Picture,
}

impl Command {
    pub const ALL: [Command; 3] = [Command::Exclude, Command::Infer, Command::Picture];

    pub fn name(self) -> &'static str {
        match self {
            Command::Exclude => "induct.exclude",
            Command::Infer => "induct.infer",
            Command::Picture => "induct.picture",
        }
    }
}

/// What comes of a search for conjectures.
#[derive(Default)]
pub(crate) struct Effect {
    /// The document's text with them.
    pub text: Option<String>,
    /// An execution that breaks a claim, so that no conjecture can help.
    pub bug: Option<Outcome>,
    /// Why the search fell short.
    pub warning: Option<String>,
}

impl Effect {
    pub fn warning(text: impl Into<String>) -> Self {
        Self { warning: Some(text.into()), ..Self::default() }
    }
}

/// Adds the best conjecture that excludes the CTI of `outcome`.
pub(crate) fn exclude(model: &Model, outcome: &Outcome, options: &Options) -> Result<Effect, induct::Error> {
    let mut session = model.session(options)?;
    session.check();
    let position = session.ctis().iter().position(|cti| {
        let is_in_isolate = cti.isolate.as_ref().is_none_or(|isolate| outcome.name.starts_with(&format!("{isolate}/")));
        cti.property == outcome.property && cti.action == outcome.action && is_in_isolate
    });
    // What fails in a TLA+ theorem is one of its lemmas, under a name of its own.
    let is_theorem = outcome.kind == Kind::Theorem;
    let by_action =
        |cti: &Cti| is_theorem && cti.counterexample.steps.last().map(|step| &step.action) == Some(&outcome.action);
    let Some(position) = position.or_else(|| session.ctis().iter().position(by_action)) else {
        return Ok(Effect::warning("The CTI was not found again in time."));
    };
    session.select(position)?;
    let candidates = session.generalise(&[])?;
    let Some(best) = candidates.iter().find(|candidate| candidate.excludes_cti) else {
        return Ok(Effect::warning(
            "No universal conjecture was found that excludes this CTI. It may be reachable; inference would tell.",
        ));
    };
    session.add(&best.text)?;
    Ok(Effect { text: Some(session.text().to_owned()), ..Effect::default() })
}

/// Adds the invariants that the proof lacks, or as many of them as are proved in time.
pub(crate) fn infer(model: &Model, options: &Options) -> Result<Effect, induct::Error> {
    let report = model.infer(options);
    if let Some(bug) = report.refuted().next() {
        let warning = format!("No invariant can help: {}. Hover over the claim to see how.", bug.summary());
        return Ok(Effect { bug: Some(bug.clone()), ..Effect::warning(warning) });
    }
    let mut effect = match report.verdict {
        Verdict::Proved => Effect::default(),
        Verdict::Error => return Ok(Effect::warning(report.to_string())),
        _ => Effect::warning("Inference did not finish the proof. Any lemmas that it proved are added."),
    };
    if report.inferred.as_ref().is_some_and(|found| !found.is_empty()) || !report.proofs.is_empty() {
        // An unsaved text is always in UTF-8.
        effect.text = String::from_utf8(model.source_with_inferred(&report)?).ok();
    }
    Ok(effect)
}
