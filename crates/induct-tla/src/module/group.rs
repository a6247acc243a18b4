//! The claims about one specification, which share its encoding and their lemmas.

use std::sync::Arc;

use induct_logic::{Printed, Span, Structure};
use itertools::Itertools;

use crate::Checked;
use crate::claims::branches::{branches, only_branch};
use crate::claims::lemmas::{Lemmas, Plan};
use crate::claims::recognise::{Behaviours, Claim, Goal};
use crate::concrete::explore::{Explorer, Machine, Run, State};
use crate::concrete::instances::{Instance, Usage, small_instances};
use crate::concrete::search::explorer;
use crate::encode::problem::Problem;
use crate::encode::rounds::Subject;
use crate::expr::{Declarations, Expr, Op, Slot};
use crate::resolve::modules::Resolved;
use crate::show::decode::decode;
use crate::show::run::printed;

#[derive(Debug)]
pub(crate) struct Group {
    pub declarations: Arc<Declarations>,
    pub claims: Vec<(Claim, Plan)>,
    pub lemmas: Lemmas,
    pub machine: Machine,
    pub problem: Checked<Problem>,
}

pub(crate) fn machine(resolved: &Resolved, behaviours: &Behaviours, span: &Span) -> Checked<Machine> {
    let all = |formulas: &[Expr]| match formulas {
        [only] => only.clone(),
        _ => Expr::new(Op::And, formulas.to_vec(), formulas.first().map_or(span, Expr::span)),
    };
    let constants =
        resolved.declarations.constants.iter().positions(|constant| constant.arity == 0).map(Slot::Constant);
    let variables = || behaviours.variables.iter().copied();
    let mut next = Vec::new();
    if !behaviours.next.is_empty() {
        next = branches(&all(&behaviours.next), variables().map(Slot::Next).collect())?;
    }
    Ok(Machine {
        assumptions: only_branch(
            &all(&[&resolved.assumptions[..], &behaviours.assumptions].concat()),
            constants.collect(),
        )?,
        init: branches(&all(&behaviours.init), variables().map(Slot::Now).collect())?,
        next,
    })
}

impl Group {
    /// The claims must have the same behaviours. `theorems` and `named` are as for [`Lemmas::plan`].
    pub fn new(claims: Vec<Claim>, theorems: &[Option<&Claim>], resolved: &Resolved, named: &[Expr]) -> Checked<Self> {
        let declarations = Arc::new(resolved.declarations.clone());
        let span = &claims[0].span.clone();
        let machine = machine(resolved, &claims[0].behaviours, span)?;
        let mut lemmas = Lemmas::default();
        let plans = claims.iter().map(|claim| lemmas.plan(claim, theorems, resolved, named)).collect_vec();
        lemmas.make_names_unique();
        let subject = Subject {
            declarations: &declarations,
            machine: &machine,
            claims: claims.iter().collect(),
            lemmas: &lemmas.0,
            assumptions: &resolved.assumptions,
            span,
        };
        let problem = subject.encode();
        Ok(Self { declarations, claims: claims.into_iter().zip(plans).collect(), lemmas, machine, problem })
    }

    pub fn instances(&self) -> Vec<Instance> {
        let usages = match &self.problem {
            Ok(problem) => problem.usages(),
            Err(_) => self
                .declarations
                .constants
                .iter()
                .map(|it| Usage::Set(Box::new(Usage::Element(it.name.clone()))))
                .collect(),
        };
        let formulas = self.claims.iter().flat_map(|(claim, _)| claim.formulas().chain(&claim.premises));
        let constants = formulas
            .flat_map(Expr::reads)
            .filter_map(|slot| if let Slot::Constant(it) = slot { Some(*it) } else { None });
        small_instances(&self.declarations, &self.machine.assumptions, &usages, &constants.unique().collect_vec())
    }

    pub fn explorer<'g>(&'g self, goals: &'g [Goal], instance: &Instance) -> Explorer<'g> {
        explorer(&self.machine, goals, &self.declarations, instance)
    }

    /// The constants and the states of a solver's counterexample.
    pub fn decoded(&self, structures: &[Structure]) -> Option<(Instance, Vec<State>)> {
        let problem = self.problem.as_ref().ok()?;
        let Declarations { constants, variables } = &*self.declarations;
        let instance = decode(problem, &problem.constants, constants.len(), structures.first()?)?;
        let states =
            structures.iter().map(|state| decode(problem, &problem.variables, variables.len(), state).map(State::from));
        Some((instance, states.collect::<Option<_>>()?))
    }

    /// A solver's counterexample in the user's terms. The arguments of its steps are found by taking them again.
    pub fn printed(&self, structures: &[Structure], actions: &[Option<String>], is_initial: bool) -> Option<Printed> {
        let (instance, mut states) = self.decoded(structures)?;
        // What comes before `Init` is no state of the user's.
        if actions.first().is_some_and(|action| action.as_deref() == Some("Init")) {
            states.clear();
        }
        let mut run: Run = self.explorer(&[], &instance).run_through(states, None);
        let is_confirmed = run.steps.len() == actions.len() && run.steps.iter().all(Option::is_some);
        run.steps.resize(actions.len(), None);
        for (step, action) in run.steps.iter_mut().zip(actions).filter(|(step, _)| step.is_none()) {
            *step = action.as_ref().and_then(|name| name.split('#').next()).map(|name| (name.to_owned(), Vec::new()));
        }
        Some(printed(&run, &self.declarations, is_initial, is_confirmed))
    }
}
