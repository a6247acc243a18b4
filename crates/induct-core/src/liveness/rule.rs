//! The rule that turns a liveness claim and its proof into conditions on single states and steps.
//!
//! It is in the spirit of McMillan's relational rankings ("Toward Liveness Proofs at Scale", CAV 2024). Suppose that a
//! fair run passes the trigger and never reaches the goal. By `start` and `stays` it waits from then on. Call a helpful
//! step *ready* where its condition holds and it is due. Going down the proof, each line *settles*: from some time on a
//! rank is constant, and a helpful step is never ready. So the conditions of a line may assume that those before it
//! have settled.
//!
//! - A rank does not grow, and is a finite set or finitely many naturals. So it changes only finitely often.
//! - A helpful step that is taken changes an earlier rank or reaches the goal, which no longer happens. So it is not
//!   taken. It stays helpful, so if it were ready again and again, fairness would force it.
//!
//! In the end no helpful step is ready, which contradicts `enabled`. A step that does nothing meets every condition.

use induct_logic::{Fairness, Force, LeadsTo, LineKind, ProofLine, Span, Strength, System, Term, Var};
use itertools::Itertools;

use super::finite;

/// The states that a condition is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Setting {
    /// An initial state, at time 1.
    Initial,
    /// A state in which the invariants hold.
    State,
    /// A step of the action at this position, between two such states.
    Step(usize),
}

/// One premise of the rule.
pub(crate) struct Condition {
    /// Its part of the obligation's name, as in `rank2`.
    pub label: String,
    /// The line that it comes from.
    pub span: Span,
    pub setting: Setting,
    /// A closed formula.
    pub goal: Term,
    /// What a counterexample shows, in plain words.
    pub failure: String,
}

/// The conditions from which `claim` follows. There is always at least one.
pub(crate) fn conditions(system: &System, claim: &LeadsTo) -> Vec<Condition> {
    let invariant = if claim.waiting.is_empty() {
        claim.trigger.clone()
    } else {
        Term::and(claim.waiting.iter().map(|waiting| waiting.formula.clone()))
    };
    let waits = Term::and([invariant, claim.goal.negated()]);
    let mut rule = Rule { system, claim, waits, unchanged: Vec::new(), idle: Vec::new(), conditions: Vec::new() };
    rule.waiting();
    let mut ranks = 0;
    let mut helpers = 0;
    let mut orders = 0;
    for line in &lines(system, claim) {
        match &line.kind {
            LineKind::Set { member, within } => {
                ranks += 1;
                rule.set(ranks, line, member, within.as_ref());
            }
            LineKind::Number(value) => {
                ranks += 1;
                rule.number(ranks, line, value);
            }
            LineKind::Helpful { source, args, condition } => {
                helpers += 1;
                // To leave a helpful step out only makes the proof harder.
                if let Some(fairness) = system.forcing(*source) {
                    rule.helpful(&Helper { number: helpers, line, fairness, args, condition });
                }
            }
            LineKind::Least { member, before } => {
                orders += 1;
                rule.least(orders, line, member, before);
            }
        }
    }
    let failure = "nothing helpful is enabled here, and the goal has not been reached";
    rule.of_state("enabled".to_owned(), &claim.span, &[], Term::bool(false), failure);
    rule.conditions
}

/// The lines of the proof. If none names a helpful step, every fair step is one.
fn lines(system: &System, claim: &LeadsTo) -> Vec<ProofLine> {
    let mut lines = claim.proof.clone();
    if lines.iter().any(|line| matches!(line.kind, LineKind::Helpful { .. })) {
        return lines;
    }
    for (position, fairness) in system.fairness.iter().enumerate() {
        let vars = fresh_copies(&fairness.vars, &claim.params);
        let args = vars.iter().map(Term::var).collect();
        let kind = LineKind::Helpful { source: Force::Fairness(position), args, condition: Term::bool(true) };
        lines.push(ProofLine { span: fairness.span.clone(), vars, kind });
    }
    lines
}

/// Distinct variables like `vars`, none of which is `taken`.
fn fresh_copies(vars: &[Var], taken: &[Var]) -> Vec<Var> {
    let mut copies: Vec<Var> = Vec::new();
    for var in vars {
        let is_taken = |candidate: &Var| taken.iter().chain(&copies).any(|used| used.name() == candidate.name());
        copies.push(var.avoiding(is_taken));
    }
    copies
}

struct Helper<'l> {
    number: usize,
    line: &'l ProofLine,
    fairness: Fairness,
    args: &'l [Term],
    condition: &'l Term,
}

impl Helper<'_> {
    /// A formula over the variables of the fairness assumption, at this line's arguments.
    fn at_args(&self, formula: &Term) -> Term {
        formula.instantiate(&self.fairness.vars, self.args)
    }
}

struct Rule<'s> {
    system: &'s System,
    claim: &'s LeadsTo,
    /// The run is waiting for the goal.
    waits: Term,
    /// What is so of every step, once the ranks so far have settled.
    unchanged: Vec<Term>,
    /// What is so of every state, once the helpful steps so far have settled.
    idle: Vec<Term>,
    conditions: Vec<Condition>,
}

impl Rule<'_> {
    /// Requires `formula` for all values of `vars` and of the claim's parameters.
    fn require(&mut self, label: String, span: &Span, setting: Setting, vars: &[Var], formula: Term, failure: String) {
        let goal = Term::forall(&[&self.claim.params[..], vars].concat(), formula);
        self.conditions.push(Condition { label, span: span.clone(), setting, goal, failure });
    }

    /// Requires `formula` of a waiting state in which the lines so far have settled.
    fn of_state(&mut self, label: String, span: &Span, vars: &[Var], formula: Term, failure: &str) {
        let premise = Term::and([&self.waits].into_iter().chain(&self.idle).cloned());
        self.require(label, span, Setting::State, vars, premise.implies(&formula), failure.to_owned());
    }

    /// Requires `formula` of a step between waiting states, in which the lines so far have settled.
    fn of_step(&mut self, label: String, line: &ProofLine, action: usize, formula: &Term, failure: String) {
        let both_wait = [self.waits.clone(), self.waits.shifted(1)];
        let premise = Term::and(both_wait.iter().chain(&self.idle).chain(&self.unchanged).cloned());
        self.require(label, &line.span, Setting::Step(action), &line.vars, premise.implies(formula), failure);
    }

    fn waiting(&mut self) {
        let LeadsTo { trigger, goal, span, waiting, .. } = self.claim;
        let mut parts = Vec::new();
        for (line, number) in waiting.iter().zip(1..) {
            let starts = Term::and([trigger.clone(), goal.negated()]).implies(&line.formula);
            let failure = "the trigger holds here, but this `while` does not".to_owned();
            self.require(format!("start{number}"), &line.span, Setting::State, &[], starts, failure);
            parts.push((format!("stays{number}"), &line.span, &line.formula, "this `while`"));
        }
        if waiting.is_empty() {
            parts.push(("stays".to_owned(), span, trigger, "the trigger"));
        }
        for (label, span, formula, subject) in parts {
            let stays = Term::and([self.waits.clone(), goal.shifted(1).negated()]).implies(&formula.shifted(1));
            for (position, action) in self.system.actions.iter().enumerate() {
                let failure = format!(
                    "`{}` makes {subject} false before the goal is reached; a `while` must hold for the whole wait",
                    action.name
                );
                self.require(label.clone(), span, Setting::Step(position), &[], stays.clone(), failure);
            }
        }
    }

    fn does_not_grow(&mut self, number: usize, line: &ProofLine, formula: &Term) {
        for (position, action) in self.system.actions.iter().enumerate() {
            let excuse = if number == 1 { "" } else { ", and no earlier rank fell" };
            let failure = format!("this rank grew in `{}`{excuse}", action.name);
            self.of_step(format!("rank{number}"), line, position, formula, failure);
        }
    }

    fn settle_rank(&mut self, line: &ProofLine, value: &Term) {
        self.unchanged.push(Term::forall(&line.vars, value.shifted(1).equals(value)));
    }

    fn set(&mut self, number: usize, line: &ProofLine, member: &Term, within: Option<&Term>) {
        if line.vars.iter().any(|var| !var.sort().is_finite()) {
            if let Some(larger) = within {
                let failure = "this rank has a member outside its `within`";
                self.of_state(format!("within{number}"), &line.span, &line.vars, member.implies(larger), failure);
            }
            self.is_finite(number, line, within.unwrap_or(member));
        }
        self.does_not_grow(number, line, &member.shifted(1).implies(member));
        self.settle_rank(line, member);
    }

    /// The set must be finite in every reachable state, whether or not the run is waiting.
    fn is_finite(&mut self, number: usize, line: &ProofLine, member: &Term) {
        const ADVICE: &str = "declare its sorts finite, or name a finite set that it is `within`";
        let (system, params) = (self.system, &self.claim.params);
        let label = format!("finite{number}");
        let at_first = member.shifted(1).implies(&finite::is_named(system, &system.init, params, &line.vars));
        let failure = format!("this rank may be an infinite set at first; {ADVICE}");
        self.require(label.clone(), &line.span, Setting::Initial, &line.vars, at_first, failure);
        for (position, action) in system.actions.iter().enumerate() {
            let is_new = Term::and([member.shifted(1), member.negated()]);
            let adds_few = is_new.implies(&finite::is_named(system, action, params, &line.vars));
            let failure = format!("`{}` may add infinitely many members to this rank; {ADVICE}", action.name);
            self.require(label.clone(), &line.span, Setting::Step(position), &line.vars, adds_few, failure);
        }
    }

    fn number(&mut self, number: usize, line: &ProofLine, value: &Term) {
        let has_least_value = matches!(value.sort().kind(), induct_logic::SortKind::Number { min: Some(_), .. });
        if !has_least_value {
            let is_natural = Term::literal(value.sort(), 0).less_eq(value);
            let failure = "this rank is negative here, so it could fall for ever";
            self.of_state(format!("natural{number}"), &line.span, &line.vars, is_natural, failure);
        }
        self.does_not_grow(number, line, &value.shifted(1).less_eq(value));
        self.settle_rank(line, value);
    }

    /// A chain that goes strictly down in a transitive relation never meets an element twice. So in a finite sort it ends,
    /// at a member that has none strictly before it.
    fn least(&mut self, number: usize, line: &ProofLine, member: &Term, before: &Term) {
        let [element, _] = &line.vars[..] else { return };
        let vars = ["X", "Y", "Z"].map(|name| Var::new(format!("{name}#least"), element.sort()));
        let [x, y, z] = vars.each_ref().map(Term::var);
        let precedes = |first: &Term, second: &Term| before.instantiate(&line.vars, &[first.clone(), second.clone()]);
        let is_transitive = Term::and([precedes(&x, &y), precedes(&y, &z)]).implies(&precedes(&x, &z));
        self.of_state(format!("order{number}"), &line.span, &vars, is_transitive, "this order is not transitive");

        let is_member = |term: &Term| member.substitute(&[(element.clone(), term.clone())]);
        let is_no_lower = Term::and([is_member(&y), precedes(&y, &x)]).implies(&precedes(&x, &y));
        let is_least = Term::and([is_member(&x), Term::forall(&vars[1..2], is_no_lower)]);
        self.idle.push(Term::exists(&vars[..1], is_member(&x)).implies(&Term::exists(&vars[..1], is_least)));
    }

    fn helpful(&mut self, helper: &Helper) {
        let Helper { number, line, fairness, args, condition } = helper;
        let ready = Term::and([(*condition).clone(), helper.at_args(&self.system.due(fairness))]);
        // What must last until the step is taken. Strong fairness forces a step that is due only now and then.
        let (lasts, lost) = match fairness.strength {
            Strength::Weak => (&ready, "is disabled or stops being helpful"),
            Strength::Strong => (*condition, "stops being helpful"),
        };
        let same_args = args.iter().map(|arg| arg.shifted(1).equals(arg));
        let has_lasted = Term::and(same_args.chain([lasts.shifted(1)]));
        for (position, action) in self.system.actions.iter().enumerate() {
            let mut taken = Term::bool(false);
            if let Some(step) = fairness.step.as_ref().filter(|step| step.action == position) {
                taken = helper.at_args(&step.matches(action));
                // The premises say that no rank has changed, so no such step may meet them.
                let progresses = Term::and([lasts.clone(), taken.clone()]).negated();
                let failure = format!(
                    "the helpful step `{}` made no progress: no earlier rank fell, and the goal was not reached",
                    action.name
                );
                self.of_step(format!("progress{number}"), line, position, &progresses, failure);
            }
            let is_stable = Term::and([lasts.clone(), taken.negated()]).implies(&has_lasted);
            let failure =
                format!("in `{}` this helpful step {lost} before it is taken, and no earlier rank fell", action.name);
            self.of_step(format!("stable{number}"), line, position, &is_stable, failure);
        }
        if fairness.strength == Strength::Strong {
            self.has_few_instances(helper);
        }
        self.idle.push(Term::forall(&line.vars, ready.negated()));
    }

    /// If infinitely many steps took turns at being due, strong fairness would force none. So all that are helpful at
    /// once must agree on each argument of an infinite sort.
    fn has_few_instances(&mut self, Helper { number, line, args, condition, .. }: &Helper) {
        let both = [&self.claim.params[..], &line.vars].concat();
        let others = fresh_copies(&line.vars, &both);
        let other = |term: &Term| term.instantiate(&line.vars, &others.iter().map(Term::var).collect_vec());
        let varying = args.iter().filter(|arg| !arg.sort().is_finite() && other(arg) != **arg).collect_vec();
        if varying.is_empty() {
            return;
        }
        let agree = Term::and(varying.into_iter().map(|arg| arg.equals(&other(arg))));
        let formula = Term::and([(*condition).clone(), other(condition)]).implies(&agree);
        let failure = "several of these strongly fair steps are helpful at once, so there may be infinitely many; \
                       declare the sorts of the arguments finite, or pick one step with `when`";
        self.of_state(format!("single{number}"), &line.span, &[&line.vars[..], &others].concat(), formula, failure);
    }
}
