//! An argument as statements to add to a program, and invariants to prove of the result.
//!
//! The result has an infinite run for each run of the program that meets the premises and breaks the claim. Its
//! assertions say that it has none. A run may idle for ever, so only a premise can force a step.

use super::argument::{Argument, Rule, breach_of, conclusion_of};
use super::cycles::{Monitor, OwnStep};
use super::footprint::Footprint;
use super::generated::Generated;
use super::operators::{Operator, Phase, Region, lasting};
use super::ranking::Ranking;
use super::tableau::Tableau;
use crate::{
    Diagnostic, Executor, Fact, FairStep, Fairness, LeadsTo, OpenClaim, OrderedSet, Span, Strength, Symbol, System,
    Term, Versions,
};

enum Method {
    Cycles(Monitor),
    Ranking(Ranking),
    /// There is no proof, so it is asserted that there is no idle step. Every run could take one.
    Missing,
    /// Nothing is proved: the runs are to be searched.
    Search,
}

/// What to do at each point of a program, so that its obligations prove a temporal claim.
pub struct Reduction {
    tableau: Tableau,
    footprint: Footprint,
    method: Method,
    /// The premises hold and the claim does not.
    violation: Term,
    /// What the premises say of every moment.
    lasting: Term,
    claim: Span,
    /// If the claim has no proof, what a search for one needs.
    pub open: Option<OpenClaim>,
}

fn lifted(tableau: &mut Tableau, span: &Span, formula: &Term) -> Result<Term, Diagnostic> {
    let lifted = tableau.lift(formula).closed();
    match lifted.error() {
        Some(error) => Err(Diagnostic::error(span, &error.message)),
        None => Ok(lifted),
    }
}

impl Reduction {
    /// Adds the symbols and the invariants to `system`, which has its definitions and no action yet.
    pub fn new(argument: Argument, system: &mut System) -> Result<Self, Diagnostic> {
        let Argument { claim, premises, definitions, mut invariants, rule, span, finite_sorts, constants } = argument;
        let mut tableau = Tableau::new(system, finite_sorts);
        let premises = Term::and(premises);
        let violation = Term::and([premises.clone(), claim.formula.negated()]);
        let lifted_violation = lifted(&mut tableau, &claim.span, &violation)?;
        let lasting = lifted(&mut tableau, &claim.span, &lasting(&premises))?;
        for definition in &definitions {
            tableau.abbreviate(definition);
        }

        let mut generated = Generated::default();
        let mut ranking = None;
        let mut open = None;
        match rule {
            Rule::NoFairCycle => {}
            Rule::NoFairCycleByTasks { scheme, mut tasks, mut triggers } => {
                if let Some(first) = tasks.first_mut().filter(|first| first.start.is_none()) {
                    first.start = breach_of(&claim.formula);
                }
                triggers.extend(tasks.iter().filter_map(|task| task.start.clone()));
                generated.describe_tasks(scheme, &tasks, &span)?;
                generated.await_events(&violation, &triggers, &span);
                generated.remember(&violation, &span);
                let written = invariants.iter().map(|invariant| &invariant.formula);
                let defined = definitions.iter().map(|definition| &definition.body);
                generated.relate_first_to_next(written.chain(defined).chain([&violation]), &span);
            }
            Rule::Ranking(tasks) => {
                let start = breach_of(&claim.formula).unwrap_or_else(|| conclusion_of(&claim.formula).negated());
                let (rule, its_invariants) = Ranking::new(&tasks, &start, &span, &mut tableau)?;
                ranking = Some(rule);
                invariants.extend(its_invariants);
                generated.remember(&violation, &span);
            }
            Rule::Missing => {
                open = Some(OpenClaim::of(&claim.formula, &violation, constants.clone(), &mut tableau));
                generated.remember(&violation, &span);
            }
        }
        for invariant in invariants.into_iter().chain(generated.invariants) {
            let formula = lifted(&mut tableau, &invariant.span, &invariant.formula)?;
            system.add_invariant(Fact { formula, ..invariant }, false);
        }

        // Only now is it known what to wait for and to save, and then which sorts need a footprint.
        let method = match ranking {
            Some(ranking) => Method::Ranking(ranking),
            None if open.is_some() => Method::Missing,
            None => Method::Cycles(Monitor::new(&mut tableau)),
        };
        let footprint = Footprint::new(tableau.region_sorts.clone(), constants);
        system.symbols.extend(Phase::ALL.map(Phase::symbol));
        system.symbols.extend(footprint.symbols(Region::Footprint).chain(footprint.symbols(Region::Frozen)));
        system.symbols.extend(tableau.symbols().cloned());
        if let Some(open) = &mut open {
            open.operators = tableau.symbols().cloned().collect();
        }
        Ok(Self { tableau, footprint, method, violation: lifted_violation, lasting, claim: claim.span, open })
    }

    /// One that proves nothing. Once [`Self::demand_fairness`] is done, the fair runs of the result are just those of the
    /// program that meet the premises and break the claim.
    pub fn for_search(claim: &Fact, premises: Vec<Term>, system: &mut System) -> Result<Self, Diagnostic> {
        let mut tableau = Tableau::new(system, Vec::new());
        let violation = Term::and(premises.into_iter().chain([claim.formula.negated()]));
        let violation = lifted(&mut tableau, &claim.span, &violation)?;
        let failures: Vec<Term> = tableau.all(Operator::Globally).map(|always| always.operand.negated()).collect();
        for failure in failures {
            tableau.lift(&Operator::Waiting.of(&failure));
        }
        system.symbols.extend(tableau.symbols().cloned());
        let footprint = Footprint::new(OrderedSet::default(), Vec::new());
        let lasting = Term::bool(true);
        Ok(Self {
            tableau,
            footprint,
            method: Method::Search,
            violation,
            lasting,
            claim: claim.span.clone(),
            open: None,
        })
    }

    /// Completes a system for search, whose last action is the idle step. It gets one claim, which every fair run breaks.
    ///
    /// A false `globally p` is borne out if the wait for `p` to fail ends in infinitely many steps. The rest of its meaning
    /// is kept at each moment. Only an action begins the waits anew, so a fair run must go on taking one.
    pub fn demand_fairness(&self, name: &str, system: &mut System) {
        let span = &self.claim;
        let weak = |vars, step, when| Fairness { span: span.clone(), strength: Strength::Weak, vars, step, when };
        for wait in self.tableau.all(Operator::Waiting) {
            system.fairness.push(weak(wait.params.clone(), None, Some(wait.applied())));
        }
        let idle = FairStep { action: system.actions.len().saturating_sub(1), args: Vec::new() };
        system.fairness.push(weak(Vec::new(), Some(idle), Some(Term::bool(true))));
        system.hidden.extend(self.tableau.symbols().cloned());
        system.liveness.push(LeadsTo {
            name: name.to_owned(),
            span: span.clone(),
            params: Vec::new(),
            trigger: Term::bool(true),
            goal: Term::bool(false),
            waiting: Vec::new(),
            proof: Vec::new(),
            uses: Vec::new(),
        });
    }

    /// To be done when the initial state has been set up. Time begins there.
    pub fn start(&self, executor: &mut Executor) {
        executor.at(&self.claim);
        self.tableau.start(executor);
        let violation = executor.read(&self.violation);
        executor.assume(&violation);
        self.footprint.start(executor);
        match &self.method {
            Method::Cycles(monitor) => monitor.start(&self.tableau, executor),
            Method::Ranking(_) | Method::Missing | Method::Search => self.tableau.begin_all_waits(executor),
        }
    }

    /// To be done before the first statement of a step with these parameters.
    pub fn begin_step(&self, executor: &mut Executor, params: &[Symbol]) {
        executor.at(&self.claim);
        self.tableau.assume_laws(executor);
        executor.assume(&self.lasting);
        self.footprint.begin_step(executor, params);
        match &self.method {
            Method::Cycles(monitor) => monitor.begin_step(&self.tableau, executor),
            Method::Ranking(_) | Method::Missing | Method::Search => self.tableau.begin_all_waits(executor),
        }
    }

    /// To be done after each statement of a step that changes the state. `before` is the moment just before it.
    pub fn advance(&self, executor: &mut Executor, before: &Versions) {
        executor.at(&self.claim);
        self.tableau.advance(executor, before);
    }

    /// To be done instead after a change that stands for any number of statements. It must touch whatever they may.
    pub fn leap(&self, executor: &mut Executor, before: &Versions) {
        executor.at(&self.claim);
        self.tableau.leap(executor, before);
    }

    /// To be done after the last statement of a step.
    pub fn end_step(&self, executor: &mut Executor) {
        self.footprint.end_step(executor);
        if let Method::Ranking(ranking) = &self.method {
            ranking.end_step(executor);
        }
    }

    /// The steps that the system must have besides the program's.
    pub fn own_steps(&self) -> &'static [OwnStep] {
        match self.method {
            Method::Cycles(_) => &[OwnStep::Freeze, OwnStep::Save, OwnStep::Idle],
            Method::Ranking(_) | Method::Missing | Method::Search => &[OwnStep::Idle],
        }
    }

    /// Does the whole of one of those steps.
    pub fn take(&self, step: OwnStep, executor: &mut Executor) {
        self.begin_step(executor, &[]);
        match &self.method {
            Method::Cycles(monitor) => monitor.take(step, &self.tableau, &self.footprint, &self.claim, executor),
            Method::Missing => {
                let name = "l2s_has_a_proof".to_owned();
                executor.assert(name.clone(), Some(name), self.claim.clone(), &Term::bool(false));
            }
            Method::Ranking(_) | Method::Search => {}
        }
        self.end_step(executor);
    }
}
