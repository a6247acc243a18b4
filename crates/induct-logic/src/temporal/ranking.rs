//! The rule of relational rankings, after McMillan, "Toward liveness proofs at scale" (CAV 2024). This file is trusted.
//!
//! Each wait is begun anew with each step, so at its end "not waiting" means that the event came during the step, or never
//! will. A task is *active* if its invariant holds and one of its events is helpful. Suppose an infinite run.
//!
//! 1. Until the first task's invariant holds, its start is still to come (`l2s_eventually_start`). The step in which it
//!    comes makes the invariant true, and every task's invariant stays true once it is (`l2s_invar`).
//! 2. From then on some task is always active (`l2s_sched_exists`). Take the first that is so infinitely often, and a time
//!    after which no earlier one is.
//! 3. Its needed set is finite (`l2s_needed_implies_created`, `l2s_created`) and no longer grows (`l2s_needed_preserved`).
//! 4. A helpful event stays helpful while it is waited for (`l2s_sched_stable`). No wait lasts for ever, and the step that
//!    ends it takes an element out of the set (`l2s_progress`). So a finite set shrinks infinitely often, which is absurd.

use super::argument::{Task, at};
use super::operators::{Operator, Region, eventually, lasting};
use super::tableau::Tableau;
use crate::{Diagnostic, Executor, Fact, Span, Term, Var};

/// A task, without operators and over distinct variables.
struct Rank {
    suffix: String,
    span: Span,
    /// The arguments of `helpful`: those of the event, and then perhaps the first of an element.
    chosen: Vec<Var>,
    /// The other arguments of an element.
    rest: Vec<Var>,
    witness: Option<Term>,
    invariant: Term,
    created: Term,
    needed: Term,
    helpful: Term,
    awaits_start: Term,
    awaits_event: Term,
    event_will_come: Term,
}

pub(super) struct Ranking {
    ranks: Vec<Rank>,
    span: Span,
}

fn labelled(name: String, span: &Span, formula: Term) -> Fact {
    Fact { label: Some(name.clone()), name, span: span.clone(), formula }
}

impl Ranking {
    /// The rule, and the invariants that are part of it. A task with no start of its own has `default_start`.
    pub fn new(
        tasks: &[Task],
        default_start: &Term,
        span: &Span,
        tableau: &mut Tableau,
    ) -> Result<(Self, Vec<Fact>), Diagnostic> {
        if tasks.is_empty() {
            return Err(Diagnostic::error(span, "a ranking needs at least one task"));
        }
        let mut ranks: Vec<Rank> = Vec::new();
        let mut invariants = Vec::new();
        for task in tasks {
            let start = task.start.as_ref().unwrap_or(default_start);
            let rank = Rank::of(task, start, tableau)?;
            let is_finite = task.created.body.implies(&Region::Footprint.has_all(&task.created.params));
            invariants.push(labelled(format!("l2s_created{}", task.suffix), &task.span, is_finite));
            if ranks.is_empty() {
                let will_start = rank.invariant.negated().implies(&eventually(start));
                invariants.push(labelled("l2s_eventually_start".to_owned(), &task.span, will_start));
            }
            ranks.push(rank);
        }
        Ok((Self { ranks, span: span.clone() }, invariants))
    }

    /// Asserts the rule's conditions of the step that ends here. A term that is not read is about its start.
    pub fn end_step(&self, executor: &mut Executor) {
        let mut active = Vec::new();
        for rank in &self.ranks {
            rank.assert_conditions(&Term::or(active.clone()), executor);
            active.push(Term::and([rank.invariant.clone(), Term::exists(&rank.chosen, rank.helpful.clone())]));
        }
        let name = "l2s_sched_exists".to_owned();
        let some_is_active = self.ranks[0].invariant.implies(&Term::or(active));
        executor.assert(name.clone(), Some(name), self.span.clone(), &some_is_active);
    }
}

impl Rank {
    fn of(task: &Task, start: &Term, tableau: &mut Tableau) -> Result<Self, Diagnostic> {
        let Some(helpful) = &task.helpful else {
            return Err(Diagnostic::error(&task.span, "this task does not say which events are helpful"));
        };
        task.require_alike(&task.created, &task.needed)?;
        task.require_prefix(&task.progress, helpful)?;
        let event_sorts = task.progress.symbol.domain();
        let shared_sorts = &helpful.symbol.domain()[event_sorts.len()..];
        if !task.needed.symbol.domain().starts_with(shared_sorts) {
            let [helpful, needed] = [helpful, &task.needed].map(|definition| definition.symbol.user_name());
            let message = format!("the further parameters of `{helpful}` must be the first of `{needed}`");
            return Err(Diagnostic::error(&task.span, message));
        }
        let vars = Var::for_sorts(&[event_sorts, task.needed.symbol.domain()].concat());
        let (event, element) = vars.split_at(event_sorts.len());
        let (chosen, rest) = vars.split_at(helpful.params.len());
        if let Some(witness) = &task.witness {
            task.require_alike(witness, &task.progress)?;
            if rest.first().map(Var::sort) != Some(witness.symbol.sort()) {
                let [witness, needed] = [witness, &task.needed].map(|definition| definition.symbol.user_name());
                let message = format!("`{witness}` must give the first open argument of `{needed}`");
                return Err(Diagnostic::error(&task.span, message));
            }
        }
        let progress = at(&task.progress, event);
        let rank = Self {
            suffix: task.suffix.clone(),
            span: task.span.clone(),
            chosen: chosen.to_vec(),
            rest: rest.to_vec(),
            witness: task.witness.as_ref().map(|witness| tableau.lift(&at(witness, event))),
            invariant: tableau.lift(&Term::and([task.invariant.clone(), lasting(start)])),
            created: tableau.lift(&at(&task.created, element)),
            needed: tableau.lift(&at(&task.needed, element)),
            helpful: tableau.lift(&at(helpful, chosen)),
            awaits_start: tableau.lift(&Operator::Waiting.of(start)),
            awaits_event: tableau.lift(&Operator::Waiting.of(&progress)),
            event_will_come: tableau.lift(&eventually(&progress)),
        };
        let parts =
            [&rank.invariant, &rank.created, &rank.needed, &rank.helpful, &rank.awaits_start, &rank.awaits_event];
        if let Some(error) = parts.into_iter().chain(&rank.witness).find_map(Term::error) {
            return Err(Diagnostic::error(&task.span, &error.message));
        }
        Ok(rank)
    }

    fn assert_conditions(&self, is_preempted: &Term, executor: &mut Executor) {
        let Self { invariant, created, needed, helpful, .. } = self;
        let invariant_after = executor.read(invariant);
        let needed_after = executor.read(needed);
        let helpful_after = executor.read(helpful);
        let has_started = executor.read(&self.awaits_start).negated();
        let awaits_event = executor.read(&self.awaits_event);
        let event_will_come = executor.read(&self.event_will_come);

        let mut is_removed = Term::and([needed.clone(), needed_after.negated()]);
        if let Some(witness) = &self.witness {
            is_removed = is_removed.instantiate(&self.rest[..1], &[executor.read(witness)]);
        }
        let shrinks = Term::exists(&self.rest, is_removed);
        let is_helpful = Term::and([invariant.clone(), helpful.clone()]);
        let is_on_its_own = Term::and([invariant.clone(), is_preempted.negated()]);
        let conditions = [
            ("l2s_needed_implies_created", Term::and([invariant.clone(), needed.clone()]), created.clone()),
            ("l2s_invar", Term::or([invariant.clone(), has_started]), invariant_after),
            ("l2s_needed_preserved", Term::and([is_on_its_own.clone(), needed_after]), needed.clone()),
            // The argument does not need this one. Without it, a lack of fairness would show as a lack of progress.
            ("l2s_progress_eventually", is_helpful.clone(), event_will_come),
            ("l2s_sched_stable", Term::and([is_on_its_own, helpful.clone(), awaits_event.clone()]), helpful_after),
            ("l2s_progress", Term::and([is_helpful, awaits_event.negated()]), shrinks),
        ];
        for (name, premise, conclusion) in conditions {
            let name = format!("{name}{}", self.suffix);
            executor.assert(name.clone(), Some(name), self.span.clone(), &premise.implies(&conclusion));
        }
    }
}
