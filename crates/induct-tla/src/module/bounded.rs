//! Bounded checking of the one instance that a `.cfg` describes.

use std::sync::Arc;

use induct_logic::{Diagnostic, Printed, Span};
use itertools::Itertools;

use super::group::machine;
use crate::Checked;
use crate::claims::recognise::{Behaviours, Claim, Goal, configured, definition};
use crate::concrete::eval::Evaluator;
use crate::concrete::explore::{Explorer, Machine, Run, Violation};
use crate::concrete::search::{MAX_STATES, finite_goals, lasso_against};
use crate::expr::{Expr, Level, Op};
use crate::resolve::expand::Expander;
use crate::resolve::library::Library;
use crate::resolve::modules::Resolved;
use crate::show::run::printed;
use crate::syntax::config::Config;
use crate::syntax::tree::Module;

/// Of `Nat`, so many numbers are tried where TLC would stop with an error.
const SAMPLE_SIZE: i64 = 3;

/// A module and its `.cfg`.
#[derive(Debug)]
pub struct Configured {
    pub(crate) library: Library,
    pub(crate) module: Arc<Module>,
    pub(crate) config: Config,
}

/// What is found of one invariant or property.
#[derive(Clone, Debug)]
pub enum Finding {
    /// No execution within the bound breaks it.
    Holds,
    /// This one does. Unless it is a lasso, none is shorter.
    Broken(Box<Printed>),
    /// Why neither is known.
    Open(String),
}

/// An invariant or a property of a `.cfg`, with what is found of it.
#[derive(Clone, Debug)]
pub struct Explored {
    /// Its name.
    pub name: String,
    /// Its definition.
    pub span: Span,
    /// The result.
    pub finding: Finding,
}

/// The module with the constants of its `.cfg`. It has at least one claim.
pub(super) struct Instantiated {
    pub resolved: Resolved,
    pub claims: Vec<Claim>,
    pub machine: Machine,
}

pub(super) fn explore(explorer: &mut Explorer, depth: usize, is_due: &dyn Fn() -> bool) -> Option<Violation> {
    if let Some(violation) = explorer.begin() {
        return Some(violation);
    }
    while explorer.frontier().is_some_and(|next| next < depth) && explorer.fault.is_none() {
        if is_due() || explorer.states.len() > MAX_STATES {
            break;
        }
        if let Some(violation) = explorer.advance() {
            return Some(violation);
        }
    }
    None
}

impl Configured {
    /// The name of the `.cfg`.
    pub fn file(&self) -> &str {
        &self.config.file
    }

    fn evaluator(&self, resolved: &Resolved) -> Checked<Evaluator> {
        let mut evaluator = Evaluator::new(&Arc::new(resolved.declarations.clone()), SAMPLE_SIZE);
        evaluator.guesses = false;
        for (index, constant) in resolved.declarations.constants.iter().enumerate() {
            evaluator.constants[index] =
                resolved.scope.value(&constant.name).and_then(|value| evaluator.value(value).ok());
        }
        for assumption in &resolved.assumptions {
            if !evaluator.holds(assumption).map_err(|fault| *fault)? {
                return Err(Diagnostic::error(
                    assumption.span(),
                    format!("this is false of the constants of {}", self.file()),
                ));
            }
        }
        Ok(evaluator)
    }

    /// None if no claim is `wanted`.
    pub(super) fn instantiated(&self, wanted: &dyn Fn(&str) -> bool) -> Checked<Option<Instantiated>> {
        let resolved = Expander::new(self.library.clone(), 0).configured(&self.module, &self.config)?;
        let mut claims = configured(&resolved, &self.config)?;
        claims.retain(|claim| wanted(&claim.name));
        let Some(first) = claims.first() else { return Ok(None) };
        let variables = claims.iter().flat_map(|claim| claim.behaviours.variables.clone()).sorted().dedup().collect();
        let machine = machine(&resolved, &Behaviours { variables, ..first.behaviours.clone() }, &first.span)?;
        Ok(Some(Instantiated { resolved, claims, machine }))
    }

    pub(super) fn explorer<'m>(
        &self,
        resolved: &Resolved,
        first: &Claim,
        machine: &'m Machine,
        goals: &'m [Goal],
    ) -> Checked<Explorer<'m>> {
        let mut evaluator = self.evaluator(resolved)?;
        let all = Expr::new(Op::And, first.behaviours.assumptions.clone(), &first.span);
        if !evaluator.holds(&all).map_err(|fault| *fault)? {
            return Err(Diagnostic::error(&first.span, "the specification is false of these constants"));
        }
        let mut explorer = Explorer::new(machine, goals, evaluator);
        let constraints = self.config.constraints.iter().map(|name| definition(resolved, name, Level::Action).cloned());
        explorer.constraints = constraints.try_collect()?;
        Ok(explorer)
    }

    /// Goes through the executions of up to `depth` steps, for the claims whose names are `wanted`. As in TLC, the first
    /// violation ends the search and is then the only result, and what cannot be evaluated is an error.
    pub fn explore(
        &self,
        depth: usize,
        wanted: &dyn Fn(&str) -> bool,
        is_due: &dyn Fn() -> bool,
        warnings: &mut Vec<Diagnostic>,
    ) -> Checked<Vec<Explored>> {
        let Some(Instantiated { resolved, claims, machine }) = self.instantiated(wanted)? else {
            return Ok(Vec::new());
        };
        let first = &claims[0];
        let (owners, goals): (Vec<&Claim>, Vec<_>) =
            claims.iter().flat_map(|claim| finite_goals(claim).iter().map(move |goal| (claim, goal.clone()))).unzip();
        let mut explorer = self.explorer(&resolved, first, &machine, &goals)?;

        let result = |claim: &Claim, finding| Explored { name: claim.name.clone(), span: claim.span.clone(), finding };
        let broken = |claim: &Claim, run: &Run| {
            result(claim, Finding::Broken(Box::new(printed(run, &resolved.declarations, true, true))))
        };
        if let Some(Violation { goal, run }) = explore(&mut explorer, depth, is_due) {
            return Ok(vec![broken(owners[goal], &run)]);
        }
        if let Some(fault) = explorer.fault.take() {
            return Err(*fault);
        }
        if explorer.states.is_empty() {
            return Err(Diagnostic::error(&first.span, "the specification has no initial state for these constants"));
        }
        if let Some(steps) =
            explorer.deadlock.filter(|_| !self.config.allows_deadlock && !explorer.evaluator.has_sampled)
        {
            let message =
                format!("there is a deadlock: at depth {steps} there is a state in which no step is possible");
            let help = format!("if that is meant, add `CHECK_DEADLOCK FALSE` to {}", self.file());
            warnings.push(Diagnostic::warning(&first.span, message).help(help));
        }
        let mut results = Vec::new();
        for claim in &claims {
            if let Some(run) = lasso_against(claim, &mut explorer, is_due) {
                return Ok(vec![broken(claim, &run)]);
            }
            let finding = match explorer.frontier().filter(|next| *next < depth) {
                Some(next) => Finding::Open(format!(
                    "no execution of up to {next} steps breaks it; there are too many longer ones"
                )),
                None if explorer.evaluator.has_sampled => Finding::Open(
                    "only a sample of an infinite set was tried; replace it by a finite one in the .cfg".to_owned(),
                ),
                None if claim.is_temporal() || finite_goals(claim).is_empty() => {
                    Finding::Open(format!("no lasso among these {} states breaks it", explorer.states.len()))
                }
                None => Finding::Holds,
            };
            results.push(result(claim, finding));
        }
        Ok(results)
    }
}
