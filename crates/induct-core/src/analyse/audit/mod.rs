//! Looks for the ways in which a proof can be true and empty.
//!
//! Everything is proved of a point that no execution reaches. So the audit lists, in order, what is assumed on the way to
//! an initial state, to the end of each step and to each assertion, and asks whether all of it can hold. If not, it
//! points at the first assumption with which the list becomes impossible.

mod assertions;
mod fairness;
mod route;

use std::sync::Arc;

use induct_logic::{Diagnostic, Span, Symbol, System};

use self::fairness::{FairRuns, fair_runs};
pub use self::route::Effort;
use self::route::{Origin, Premise, Reach, Reachability, Route};
use crate::{Deadline, Options};

/// A larger condition would not be read.
const MAX_QUOTED_SIZE: usize = 40;
/// A quick audit looks for a fair run for one part in so many of the time.
const PARTS_FOR_FAIRNESS: u32 = 10;

/// What the audit found.
#[derive(Clone, Debug, Default)]
pub struct Audit {
    /// What the author should know.
    pub warnings: Vec<Diagnostic>,
    /// One warning for each question that it could not answer.
    pub undecided: Vec<Diagnostic>,
}

/// Audits the systems in `audited`. They are among `all`, any of which may reach an assertion that they share.
pub fn audit(
    audited: &[Arc<System>],
    all: &[Arc<System>],
    effort: Effort,
    options: &Options,
    deadline: &Deadline,
) -> Audit {
    let reachability = Reachability { effort, options, deadline: deadline.clone() };
    let mut auditor = Auditor { reachability, found: Audit::default(), steps: Vec::new() };
    for system in audited {
        auditor.axioms_about_state(system);
        auditor.steps_of(system);
    }
    auditor.assertions(audited, all);
    auditor.found
}

struct Auditor<'o> {
    reachability: Reachability<'o>,
    found: Audit,
    /// Whether each step that has been looked at can be taken to its end.
    steps: Vec<(Step, Reach)>,
}

/// An action of a system by its position, or with none the step into an initial state.
#[derive(Clone)]
struct Step {
    system: Arc<System>,
    action: Option<usize>,
}

impl PartialEq for Step {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.system, &other.system) && self.action == other.action
    }
}

impl Step {
    fn all(system: &Arc<System>) -> impl Iterator<Item = Step> {
        let actions = std::iter::once(None).chain((0..system.actions.len()).map(Some));
        actions.map(|action| Step { system: system.clone(), action })
    }

    fn action(&self) -> &induct_logic::Action {
        self.action.map_or(&self.system.init, |index| &self.system.actions[index])
    }
}

impl Auditor<'_> {
    fn axioms_about_state(&mut self, system: &System) {
        let mut warning: Option<Diagnostic> = None;
        let mut places = Vec::new();
        // The rule of a derived symbol is meant to follow the state.
        for axiom in system.axioms.iter().filter(|axiom| !system.rules.contains(&axiom.name)) {
            let support = system.support([&axiom.formula]);
            if support.iter().any(|symbol| symbol.user_name() == axiom.name) || places.contains(&&axiom.span) {
                continue;
            }
            let is_changed = |symbol: &&Symbol| system.actions.iter().any(|action| action.modifies.contains(*symbol));
            let Some(symbol) = support.iter().find(is_changed).map(Symbol::user_name) else { continue };
            places.push(&axiom.span);
            warning = Some(match warning {
                None => Diagnostic::warning(&axiom.span, format!("this axiom constrains mutable state: `{symbol}`")),
                Some(first) => first.note(&axiom.span, format!("so does this one: `{symbol}`")),
            });
        }
        let advice = "steps that would break it are silently ruled out; an invariant would be proved instead";
        self.found.warnings.extend(warning.map(|warning| warning.help(advice)));
    }

    fn steps_of(&mut self, system: &Arc<System>) {
        if self.initial_state(system) == Reach::Impossible {
            // One warning covers all that follows from this.
            self.steps.extend(Step::all(system).map(|step| (step, Reach::Impossible)));
            return;
        }
        for step in Step::all(system).skip(1) {
            let action = step.action();
            let route = Route::through(system, action);
            let reach = self.reachability.reach(&route);
            match reach {
                Reach::Possible => {}
                Reach::Undecided => self.undecided(&action.span, &format!("`{}` can ever fire", action.name)),
                Reach::Impossible => {
                    let message = format!("`{}` can never fire under the invariant{}", action.name, self.within());
                    self.blame(self.reachability.culprit(&route), &action.span, "this can never fire", message);
                }
            }
            self.steps.push((step, reach));
        }
        self.fairness_of(system);
    }

    fn fairness_of(&mut self, system: &Arc<System>) {
        let Some(claim) = system.liveness.first() else { return };
        let Reachability { effort, options, deadline } = &self.reachability;
        let parts = if matches!(effort, Effort::Quick) { PARTS_FOR_FAIRNESS } else { 1 };
        match fair_runs(system, options, &deadline.within(deadline.remaining() / parts)) {
            FairRuns::Exist => {}
            FairRuns::Missing(warning) => self.found.warnings.push(warning),
            FairRuns::Undecided => self.undecided(&claim.span, "the fairness assumptions allow any run"),
        }
    }

    fn initial_state(&mut self, system: &Arc<System>) -> Reach {
        let route = Route::to_initial_state(system);
        let reach = self.reachability.reach(&route);
        match reach {
            Reach::Possible => {}
            Reach::Undecided => self.undecided(&system.init.span, "there is an initial state"),
            Reach::Impossible => {
                let vacuous = format!("{}, so every proof here is vacuous", self.within());
                let axioms = Route::to_any_state(system);
                if self.reachability.reach(&axioms) == Reach::Impossible {
                    let span = self.reachability.culprit(&axioms).map_or(&system.init.span, |axiom| &axiom.span);
                    let warning = Diagnostic::warning(span, format!("the axioms are unsatisfiable{vacuous}"));
                    self.found.warnings.push(warning.help("this is the first that cannot hold with those before it"));
                } else {
                    let message = format!("the initial condition is unsatisfiable{vacuous}");
                    self.blame(
                        self.reachability.culprit(&route),
                        &system.init.span,
                        "the initial condition begins here",
                        message,
                    );
                }
            }
        }
        self.steps.push((Step { system: system.clone(), action: None }, reach));
        reach
    }

    fn within(&self) -> &'static str {
        if self.reachability.options.scope.is_empty() { "" } else { " within this scope" }
    }

    fn undecided(&mut self, span: &Span, question: &str) {
        let warning = Diagnostic::warning(span, format!("the audit could not tell whether {question}"));
        self.found.undecided.push(warning.help("try a longer `--timeout`; `--no-audit` does not ask"));
    }

    /// Warns that `subject` is not reached. The warning is at the assumption to blame if that is in the user's own code.
    fn blame(&mut self, culprit: Option<&Premise>, subject: &Span, subject_note: &str, message: String) {
        let warning = match culprit {
            None => Diagnostic::warning(subject, message),
            Some(Premise { origin: Origin::Branch, .. }) => {
                Diagnostic::warning(subject, message).help("the conditions of the branches around it cannot all hold")
            }
            Some(Premise { span, formula, .. }) if span == subject => {
                let warning = Diagnostic::warning(subject, message);
                if formula.size() <= MAX_QUOTED_SIZE {
                    warning.help(format!("this condition cannot hold with those before it: {formula}"))
                } else {
                    warning
                }
            }
            Some(Premise { origin: Origin::Guard, span, .. }) if !span.is_built_in() => {
                let warning = Diagnostic::warning(span, message).note(subject, subject_note);
                warning.help("the marked assumption rules out every execution that is left")
            }
            Some(Premise { span, .. }) => Diagnostic::warning(subject, message)
                .note(span, "this assumption rules out every execution that is left"),
        };
        self.found.warnings.push(warning);
    }
}
