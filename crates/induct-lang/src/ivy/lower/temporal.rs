//! An isolate's code, run with time passing in it: to prove a temporal property, or to search for a run that breaks it.

use induct_logic::temporal::Reduction;
use induct_logic::{Fact, OpenClaim, Span, System};

use super::argument::argument;
use super::run::{Findings, Purpose, Run, Setting};
use crate::Checked;
use crate::ivy::compose::ledger::Ledger;
use crate::ivy::parse::syntax::Role;
use crate::ivy::program::TemporalProof;
use crate::ivy::resolve::scope::split_last;
use crate::typing::labels::name_of;

/// Makes the obligations of `system`, which has no action yet, prove the property at `position`.
pub(super) fn add_proof(system: &mut System, setting: &Setting, position: usize, proof: &TemporalProof) -> Checked<()> {
    let theory = setting.theory;
    let claim = &setting.view.program.claims[position];
    let name = name_of(claim.label.as_deref(), &claim.span);
    system.name = Some(match (&system.name, &claim.label) {
        (Some(isolate), None) => format!("{isolate} {name}"),
        _ => name.clone(),
    });
    system.reduces = Some(claim.span.clone());
    for lemma in &proof.lemmas {
        system.axioms.push(Fact { formula: theory.state_term(&lemma.formula), ..lemma.clone() });
    }
    let goal = Fact::unlabelled(name, claim.span.clone(), theory.state_term(&proof.goal));
    let mut reduction = Reduction::new(argument(setting, position, goal, proof)?, system)?;
    if let Some(open) = reduction.open.take() {
        let scope = split_last(&claim.owner).map_or("", |(object, _)| object).to_owned();
        system.open_claim = Some(Box::new(OpenClaim { scope, ..open }));
    }
    add_actions(system, setting, &reduction, &proof.span)
}

/// Makes the fair runs of `system`, which is the whole program and has no action yet, those that break the property at
/// `position`. They meet every temporal claim that the file assumes, whether the proof cites it or not.
pub(super) fn add_search(system: &mut System, setting: &Setting, position: usize) -> Checked<()> {
    let Setting { view, theory, .. } = *setting;
    let mut premises = Vec::new();
    for (other, claim) in view.program.claims.iter().enumerate() {
        let is_assumed = claim.role == Role::TemporalAxiom || (claim.role.is_temporal() && !view.proves(other));
        if is_assumed {
            premises.push(theory.state_term(&claim.formula.closed()));
        }
    }
    let claim = &view.program.claims[position];
    let name = name_of(claim.label.as_deref(), &claim.span);
    let goal = Fact::unlabelled(&name, claim.span.clone(), theory.state_term(&claim.formula.closed()));
    let reduction = Reduction::for_search(&goal, premises, system)?;
    add_actions(system, setting, &reduction, &claim.span)?;
    reduction.demand_fairness(&name, system);
    Ok(())
}

/// The reduction's own steps come last, and are placed at `span`.
fn add_actions(system: &mut System, setting: &Setting, reduction: &Reduction, span: &Span) -> Checked<()> {
    let findings = &mut Findings::default();
    let posed = &mut Ledger::default();
    let mut run = Run::new(setting, findings, posed, system, "init", setting.init_span());
    run.purpose = Purpose::BeforeTime;
    run.initialise()?;
    run.assume_loans();
    reduction.start(&mut run.executor);
    system.init = run.finish();
    for (&action, entry) in &setting.contract.entries {
        let mut run = Run::new(setting, findings, posed, system, action, &setting.view.program.actions[action].span);
        run.purpose = Purpose::InTime(reduction);
        run.enter(action, entry)?;
        system.actions.push(run.finish());
    }
    for &step in reduction.own_steps() {
        let mut run = Run::new(setting, findings, posed, system, step.name(), span);
        run.assume_loans();
        reduction.take(step, &mut run.executor);
        system.actions.push(run.finish());
    }
    Ok(())
}
