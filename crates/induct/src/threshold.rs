//! Checking threshold automata.

use std::cell::Cell;
use std::collections::HashMap;
use std::sync::Arc;

use induct_core::{Answer, Stop};
use induct_threshold::Automaton;
use itertools::Itertools;

use crate::{Diagram, Error, Kind, Message, Options, Outcome, Report, Transition, Verdict};

pub(crate) fn check(
    automaton: &Arc<Automaton>,
    options: &Options,
    report: &mut Report,
    stop: &Stop,
) -> Result<(), Error> {
    if automaton.specifications.is_empty() {
        report.warn("there is nothing to prove: the automaton has no specifications");
    }
    let mut all: Vec<(usize, Outcome)> = Vec::new();
    let mut uses: HashMap<&str, usize> = HashMap::new();
    for (index, claim) in automaton.specifications.iter().enumerate() {
        let count = *uses.entry(&claim.name).and_modify(|count| *count += 1).or_insert(1);
        let number = if count > 1 { format!("/{count}") } else { String::new() };
        all.push((
            index,
            Outcome::new(
                format!("specification/{}{number}", claim.name),
                Kind::Specification,
                &claim.name,
                &claim.span,
            ),
        ));
    }
    // Only the fingerprint of a shard needs the content, and it needs it once.
    let content = Cell::new(options.shard.map(|_| automaton.content()));
    let (selected, part) = options.select(
        all,
        |(_, outcome)| &outcome.name,
        |(_, outcome)| format!("{}{}", outcome.name, content.take().unwrap_or_default()),
    )?;
    let answers = induct_threshold::check(
        automaton,
        &selected.iter().map(|(index, _)| *index).collect_vec(),
        &options.core,
        stop,
    );
    let mut proved = Vec::new();
    for ((index, mut outcome), answer) in selected.into_iter().zip(answers) {
        match answer {
            Answer::Valid => {
                outcome.verdict = Verdict::Proved;
                proved.push(index);
            }
            Answer::Unknown(reason) => outcome.reason = Some(reason),
            Answer::Invalid(run) => {
                outcome.reason = (!run.minimal).then(|| "smaller parameters have not been ruled out".to_owned());
                (outcome.verdict, outcome.counterexample) = (Verdict::Refuted, Some(*run));
            }
        }
        report.obligations.push(outcome);
    }
    let (audited, limit) = (automaton.clone(), stop.clone());
    let audit = options
        .audits
        .then(|| stop.supervise(&options.core.pool, move || induct_threshold::audit(&audited, &proved, &limit)))
        .flatten();
    report.diagnostics.extend(automaton.warnings.iter().cloned().chain(audit.unwrap_or_default()).map(Message::of));
    let transition = |rule: &induct_threshold::Rule| Transition {
        name: automaton.describe(rule),
        from: automaton.locations[rule.from].clone(),
        to: automaton.locations[rule.to].clone(),
        guard: rule.guard_text.clone(),
    };
    let rules = automaton.rules.iter().map(transition).collect();
    (report.part, report.automaton) = (part, Some(Diagram { locations: automaton.locations.clone(), rules }));
    Ok(())
}
