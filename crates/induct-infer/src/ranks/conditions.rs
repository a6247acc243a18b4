//! What the checker will ask of a proof, as formulas about an initial state or a step.

use induct_logic::{LineKind, ProofLine, SortKind, Strength, Term, Var};
use itertools::Itertools;

use super::wait::{Rule, Wait};

/// A closed formula that is conjectured of the reachable states.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Lemma {
    pub formula: Term,
    /// Whether it is only about those in which the run waits.
    pub is_of_wait: bool,
}

/// What a condition is about. That decides which lemmas it may assume.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Setting {
    Initial,
    /// Any step. The invariants hold before it.
    Step,
    /// A step that begins a wait. They hold after it too.
    Beginning,
    /// A step from a waiting state, in which all lemmas hold.
    FromWait,
    /// A step between two such states.
    WithinWait,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Condition {
    pub setting: Setting,
    pub goal: Term,
}

impl Setting {
    pub fn starts_in_wait(self) -> bool {
        matches!(self, Self::FromWait | Self::WithinWait)
    }

    /// What a condition may assume by `lemma`.
    pub fn hypothesis(self, lemma: &Lemma) -> Option<Term> {
        let both = || Term::and([lemma.formula.clone(), lemma.formula.shifted(1)]);
        match (self, lemma.is_of_wait) {
            (Self::Initial, _) | (Self::Step | Self::Beginning, true) => None,
            (Self::Step, false) | (Self::FromWait, true) => Some(lemma.formula.clone()),
            (Self::Beginning | Self::FromWait, false) | (Self::WithinWait, _) => Some(both()),
        }
    }
}

impl Condition {
    fn new(wait: &Wait, setting: Setting, vars: &[Var], formula: Term) -> Self {
        let premise = match setting {
            Setting::Initial | Setting::Step => Vec::new(),
            Setting::Beginning => vec![wait.may_begin.clone(), wait.has_begun.shifted(1), wait.lasts.shifted(1)],
            Setting::FromWait | Setting::WithinWait => vec![wait.lasts.clone(), wait.lasts.shifted(1)],
        };
        Self { setting, goal: Term::and(premise).implies(&Term::forall(vars, formula)) }
    }

    /// That `lemma` comes to hold, and goes on to.
    pub fn of_lemma(wait: &Wait, lemma: &Lemma) -> [Self; 2] {
        let settings =
            if lemma.is_of_wait { [Setting::Beginning, Setting::FromWait] } else { [Setting::Initial, Setting::Step] };
        settings.map(|setting| Self::new(wait, setting, &[], lemma.formula.shifted(1)))
    }

    /// That `lines` end every wait.
    pub fn of_proof(wait: &Wait, lines: &[ProofLine]) -> Vec<Self> {
        let mut all =
            Conditions { wait, idle: Vec::new(), unchanged: Vec::new(), shrinks: Term::bool(false), all: Vec::new() };
        for line in lines {
            all.add(line);
        }
        all.of_state(&[], Term::bool(false));
        all.all
    }
}

struct Conditions<'w> {
    wait: &'w Wait,
    /// No helpful step so far is ready.
    idle: Vec<Term>,
    /// No rank so far changes. Only [`Rule::Lines`] may assume it.
    unchanged: Vec<Term>,
    /// For [`Rule::Tasks`], that the rank of the present task loses a member.
    shrinks: Term,
    all: Vec<Condition>,
}

impl Conditions<'_> {
    fn require(&mut self, setting: Setting, vars: &[Var], formula: Term) {
        self.all.push(Condition::new(self.wait, setting, vars, formula));
    }

    /// Every state can take the step that does nothing.
    fn of_state(&mut self, vars: &[Var], formula: Term) {
        self.require(Setting::FromWait, vars, Term::and(self.idle.iter().cloned()).implies(&formula));
    }

    fn of_step(&mut self, vars: &[Var], formula: Term) {
        let premise = Term::and(self.idle.iter().chain(&self.unchanged).cloned());
        self.require(Setting::WithinWait, vars, premise.implies(&formula));
    }

    fn add(&mut self, line: &ProofLine) {
        let vars = &line.vars;
        match &line.kind {
            LineKind::Set { member, within } => self.set(vars, member, within.as_ref()),
            LineKind::Number(value) => {
                if !matches!(value.sort().kind(), SortKind::Number { min: Some(_), .. }) {
                    self.of_state(&[], Term::literal(value.sort(), 0).less_eq(value));
                }
                self.of_step(&[], value.shifted(1).less_eq(value));
                self.unchanged.push(value.shifted(1).equals(value));
            }
            LineKind::Helpful { source, args, condition } => {
                let Some(event) = self.wait.event(*source) else { return };
                let ready = Term::and([condition.clone(), event.is_due.instantiate(&event.vars, args)]);
                let has_come = event.has_come.instantiate(&event.vars, args).shifted(1);
                let lasts = if event.strength == Strength::Weak { &ready } else { condition };
                let helps = Term::and([lasts.clone(), has_come.clone()]);
                let shrinks = std::mem::replace(&mut self.shrinks, Term::bool(false));
                match self.wait.rule {
                    Rule::Lines => self.of_step(vars, helps.negated()),
                    Rule::Tasks => self.require(Setting::WithinWait, vars, helps.implies(&shrinks)),
                }
                self.of_step(vars, Term::and([lasts.clone(), has_come.negated()]).implies(&lasts.shifted(1)));
                if event.strength == Strength::Strong {
                    self.is_single(vars, condition);
                }
                self.idle.push(Term::forall(vars, ready.negated()));
            }
            LineKind::Least { .. } => {}
        }
    }

    fn set(&mut self, vars: &[Var], member: &Term, within: Option<&Term>) {
        if vars.iter().any(|var| !self.wait.is_finite(var.sort())) {
            let larger = within.unwrap_or(member);
            let are_named = self.wait.are_named(vars).shifted(1);
            self.require(Setting::Initial, vars, larger.shifted(1).implies(&are_named));
            self.require(Setting::Step, vars, Term::and([larger.shifted(1), larger.negated()]).implies(&are_named));
            if within.is_some() {
                self.require(Setting::FromWait, vars, member.implies(larger));
            }
        }
        self.of_step(vars, member.shifted(1).implies(member));
        match self.wait.rule {
            Rule::Lines => self.unchanged.push(Term::forall(vars, member.shifted(1).equals(member))),
            Rule::Tasks => self.shrinks = Term::exists(vars, Term::and([member.clone(), member.shifted(1).negated()])),
        }
    }

    /// Strongly fair steps that are helpful at once agree on each argument of an infinite sort.
    fn is_single(&mut self, vars: &[Var], condition: &Term) {
        let others = vars.iter().map(|var| Var::new(format!("{}#other", var.name()), var.sort())).collect_vec();
        let other = condition.instantiate(vars, &others.iter().map(Term::var).collect_vec());
        let open = vars.iter().zip(&others).filter(|(var, _)| !self.wait.is_finite(var.sort()));
        let agree = Term::and(open.map(|(var, other)| Term::var(var).equals(&Term::var(other))));
        let formula = Term::and([condition.clone(), other]).implies(&agree);
        self.require(Setting::FromWait, &[vars, &others].concat(), formula);
    }
}
