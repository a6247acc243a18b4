//! Invariants that are written for the author: the routine ones, and those of the five schemes for tasks.
//!
//! Nothing here is trusted, since each invariant is proved. The schemes and their names are those of Ivy's `l2s_auto`
//! to `l2s_auto5`. They say that the work left is among the frozen elements, never grows, and has shrunk once a fair event
//! has come. Then the saved state cannot come again.

use itertools::Itertools;

use super::argument::{Task, at};
use super::operators::{Operator, Phase, Region, eventually, globally, settled_by};
use crate::{Diagnostic, Fact, Op, OrderedSet, Span, Term, Var};

#[derive(Default)]
pub(super) struct Generated {
    pub invariants: Vec<Fact>,
}

fn initially(term: &Term) -> Term {
    Operator::Initially.of(term)
}

fn saved(term: &Term) -> Term {
    Operator::Saved.of(term)
}

fn awaited(event: &Term) -> Term {
    Operator::Waiting.of(event)
}

/// The first wait for `event` is over.
fn has_come(event: &Term) -> Term {
    Term::or([Phase::Waiting.holds().negated(), awaited(event).negated()])
}

fn will_start(task: &Task) -> Term {
    task.start.as_ref().map_or(Term::bool(true), |start| initially(&eventually(start)))
}

fn has_started(task: &Task) -> Term {
    task.start.as_ref().map_or(Term::bool(true), |start| Term::and([will_start(task), has_come(start)]))
}

/// What is known at every later moment of a formula that held at the start.
fn consequences(formula: &Term) -> Vec<Term> {
    let mut known = Vec::new();
    for (always, truth) in settled_by(formula) {
        if truth {
            known.push(always);
            continue;
        }
        let event = always.args()[0].negated();
        known.push(always.implies(&has_come(&event)));
        if Operator::Globally.operand_in(&event).is_some() {
            known.push(has_come(&event).implies(&event));
        }
        known.push(initially(&always).negated());
    }
    known
}

/// `formula` with each atom read in the initial state. Collects the atoms `globally p`.
fn at_start(formula: &Term, lasting: &mut OrderedSet<Term>) -> Term {
    let is_equivalence = *formula.op() == Op::Eq && formula.args()[0].sort().is_bool();
    if is_equivalence
        || matches!(formula.op(), Op::Not | Op::And | Op::Or | Op::Implies | Op::Forall(_) | Op::Exists(_))
    {
        return formula.map_args(|part| at_start(part, lasting));
    }
    if Operator::Globally.operand_in(formula).is_some() {
        lasting.insert(formula.clone());
    }
    initially(formula)
}

impl Generated {
    fn add(&mut self, name: impl Into<String>, span: &Span, formula: Term) {
        let name = name.into();
        self.invariants.push(Fact { label: Some(name.clone()), name, span: span.clone(), formula });
    }

    fn add_numbered(&mut self, name: &str, span: &Span, formulas: impl IntoIterator<Item = Term>) {
        for (number, formula) in formulas.into_iter().unique().enumerate() {
            self.add(format!("{name}_{number}"), span, formula);
        }
    }

    /// The run began by breaking the claim, and what held for ever then still does.
    pub fn remember(&mut self, violation: &Term, span: &Span) {
        let mut lasting = OrderedSet::default();
        let remembered = at_start(violation, &mut lasting);
        self.add_numbered("l2s_init_glob", span, lasting.iter().map(|always| initially(always).implies(always)));
        self.add("neg_prop_init", span, remembered);
    }

    /// The events that the violation promises, and the `triggers`, have come once the monitor no longer waits.
    pub fn await_events(&mut self, violation: &Term, triggers: &[Term], span: &Span) {
        let mut known = consequences(violation);
        for trigger in triggers {
            let will_come = eventually(trigger);
            let was_promised = initially(&will_come);
            known.push(will_come.implies(&was_promised));
            known.push(Term::and([was_promised.clone(), will_come.negated()]).implies(&has_come(trigger)));
            let has_started = Term::and([was_promised, has_come(trigger)]);
            known.extend(consequences(trigger).iter().map(|consequence| has_started.implies(consequence)));
        }
        self.add_numbered("l2s_globally", span, known);
    }

    /// Until a condition first holds, the value at its first time is that at its next.
    pub fn relate_first_to_next<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>, span: &Span) {
        let mut known = Vec::new();
        for term in terms {
            term.visit(&mut |first| {
                let Some(next) = Operator::Initially.operand_in(first) else { return };
                if let (Some(Operator::WhenNext), [_, condition]) = (Operator::at_head_of(next), next.args()) {
                    let is_to_come = Term::and([initially(&eventually(condition)), has_come(condition).negated()]);
                    known.push(is_to_come.implies(&first.equals(next)));
                }
            });
        }
        self.add_numbered("l2s_when", span, known);
    }

    pub fn describe_tasks(&mut self, scheme: u8, tasks: &[Task], span: &Span) -> Result<(), Diagnostic> {
        // Each of these has an entry for each task since the last that has a start of its own.
        let mut unfinished = Vec::new();
        let mut unfinished_when_saved = Vec::new();
        let mut scheduled = Vec::new();
        for (position, task) in tasks.iter().enumerate() {
            let work = Work::of(scheme, task)?;
            let next_with_start = tasks.get(position + 1).filter(|next| next.start.is_some());
            let is_not_relieved = next_with_start.map_or(Term::bool(true), |next| will_start(next).negated());
            self.bound_work(&work);
            if scheme == 5 {
                scheduled.push(self.schedule_work(&work, &is_not_relieved)?);
            } else {
                task.require_prefix(&task.progress, &task.needed)?;
                let is_its_turn =
                    Term::and([is_not_relieved.clone(), Term::or(unfinished_when_saved.clone()).negated()]);
                if scheme != 3 {
                    self.advance_work(&work, &is_its_turn, tasks.len());
                }
            }
            let is_fair = globally(&eventually(&task.progress.body));
            self.add_for(task, "l2s_progress_invar", initially(&is_fair).implies(&is_fair));
            unfinished.push(work.is_unfinished());
            unfinished_when_saved.push(Term::exists(work.element, work.was_finished.negated()));
            if next_with_start.is_some() {
                self.add_for(task, "l2s_not_all_done", is_not_relieved.implies(&Term::or(unfinished.drain(..))));
                unfinished_when_saved.clear();
            }
        }
        self.add("l2s_not_all_done", span, Term::or(unfinished));
        if let (5, Some(last)) = (scheme, tasks.last()) {
            let is_under_way = Term::and([Phase::Saved.holds(), will_start(last)]);
            self.add("l2s_sched_exists", span, is_under_way.implies(&Term::or(scheduled)));
        }
        Ok(())
    }

    fn add_for(&mut self, task: &Task, name: &str, formula: Term) {
        self.add(format!("{name}{}", task.suffix), &task.span, formula);
    }

    /// The work is finite, and does not grow.
    fn bound_work(&mut self, work: &Work) {
        let Work { scheme, task, element, .. } = *work;
        let created = at(&task.created, element);
        let in_footprint = Region::Footprint.has_all(element);
        let is_frozen = Region::Frozen.has_all(element);
        self.add_for(task, "l2s_created", created.implies(&in_footprint));
        let bound = if scheme == 5 { &in_footprint } else { &created };
        self.add_for(task, "l2s_needed_when_start", has_started(task).implies(&work.needed.implies(bound)));
        let is_left = if scheme >= 4 { work.is_finished.negated() } else { work.needed.clone() };
        let after_freeze = Term::and([will_start(task), Phase::Waiting.holds().negated(), is_left]);
        self.add_for(task, "l2s_needed_are_frozen", after_freeze.implies(&is_frozen));
        if scheme >= 4 {
            let was_left = Term::and([will_start(task), Phase::Saved.holds(), work.was_finished.negated()]);
            self.add_for(task, "l2s_needed_were_frozen", was_left.implies(&is_frozen));
        }
        if scheme <= 2 {
            self.add_for(task, "l2s_done_implies_created", work.done.implies(&created));
        }
        let (was, now) = work.measure();
        let applies = if scheme == 5 { will_start(task) } else { Term::bool(true) };
        self.add_for(task, "l2s_work_preserved", Term::and([applies, Phase::Saved.holds(), was]).implies(&now));
    }

    /// Each fair event gets some of its own work done.
    fn advance_work(&mut self, work: &Work, is_its_turn: &Term, tasks: usize) {
        let task = work.task;
        let (event, rest) = work.element.split_at(task.progress.params.len());
        let mut premises = vec![Phase::Saved.holds(), awaited(&at(&task.progress, event)).negated()];
        if !event.is_empty() || tasks > 1 {
            premises.extend([will_start(task), is_its_turn.clone(), Term::exists(rest, work.was_finished.negated())]);
        }
        self.add_for(task, "l2s_progress_made", Term::and(premises).implies(&work.has_advanced(rest)));
    }

    /// The helpful events stay so, and together get some work done. Returns that there was one at the save.
    fn schedule_work(&mut self, work: &Work, is_not_relieved: &Term) -> Result<Term, Diagnostic> {
        let task = work.task;
        let Some(helpful) = &task.helpful else {
            return Err(Diagnostic::error(&task.span, "this task does not say which events are helpful"));
        };
        task.require_alike(helpful, &task.progress)?;
        let event = &task.progress.params;
        let is_helpful = at(helpful, event);
        let was_helpful = saved(&is_helpful);
        let is_awaited = awaited(&task.progress.body);
        let is_under_way = Term::and([Phase::Saved.holds(), will_start(task)]);
        let was_scheduled = Term::exists(event, was_helpful.clone());
        let all_have_come = Term::and([
            is_under_way.clone(),
            is_not_relieved.clone(),
            was_scheduled.clone(),
            Term::exists(work.element, work.was_finished.negated()),
            Term::forall(event, was_helpful.implies(&is_awaited.negated())),
        ]);
        self.add_for(task, "l2s_progress_made", all_have_come.implies(&work.has_advanced(work.element)));
        self.add_for(task, "l2s_sched_stable", Term::and([is_under_way, was_helpful, is_awaited]).implies(&is_helpful));
        Ok(was_scheduled)
    }
}

/// A task's sets, as formulas about one element.
struct Work<'t> {
    scheme: u8,
    task: &'t Task,
    element: &'t [Var],
    needed: Term,
    done: Term,
    /// The element is done, or not needed.
    is_finished: Term,
    was_finished: Term,
}

impl<'t> Work<'t> {
    fn of(scheme: u8, task: &'t Task) -> Result<Self, Diagnostic> {
        for set in [&task.created].into_iter().chain(&task.done) {
            task.require_alike(set, &task.needed)?;
        }
        if let Some(end) = &task.end {
            task.require_prefix(end, &task.needed)?;
        }
        let element = &task.needed.params[..];
        let needed = task.needed.body.clone();
        let done = task.done.as_ref().map_or(Term::bool(false), |done| at(done, element));
        let is_finished = needed.implies(&done);
        let was_finished = if scheme <= 2 { needed.implies(&saved(&done)) } else { saved(&is_finished) };
        Ok(Self { scheme, task, element, needed, done, is_finished, was_finished })
    }

    /// What only grows: as it was saved, and as it is.
    fn measure(&self) -> (Term, Term) {
        if self.scheme >= 4 {
            (self.was_finished.clone(), self.is_finished.clone())
        } else {
            (saved(&self.done), self.done.clone())
        }
    }

    fn has_advanced(&self, vars: &[Var]) -> Term {
        let (was, now) = self.measure();
        Term::exists(vars, Term::and([was.negated(), now]))
    }

    fn is_unfinished(&self) -> Term {
        let counts = self.task.end.as_ref().map_or(Term::bool(true), |end| at(end, self.element));
        let is_left = Term::and([self.task.invariant.clone(), counts, self.is_finished.negated()]);
        let some_is_left = Term::exists(self.element, is_left);
        if self.scheme == 1 { some_is_left } else { has_started(self.task).implies(&some_is_left) }
    }
}
