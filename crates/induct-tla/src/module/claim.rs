//! One claim, with all that is needed to prove or refute it.

use std::sync::Arc;

use induct_logic::{Diagnostic, Fact, Printed, Sort, Span, Structure, Symbol, SymbolKind, System, Term};
use itertools::Itertools;

use super::group::Group;
use crate::Checked;
use crate::claims::branches::Item;
use crate::claims::lemmas::Plan;
use crate::claims::recognise::{Claim, When};
use crate::concrete::instances::Instance;
use crate::concrete::search::{finite_goals, search};
use crate::encode::model::layout::Role;
use crate::encode::problem::Problem;
use crate::expr::Slot;
use crate::show::run::printed;

/// So many instances are sampled, each with so many states.
const SAMPLED_INSTANCES: usize = 8;
const SAMPLED_STATES: usize = 150;

/// A theorem about behaviours, or an invariant or a property of a `.cfg`. It is cheap to clone.
#[derive(Clone, Debug)]
pub struct Theorem {
    pub(crate) group: Arc<Group>,
    pub(crate) position: usize,
}

/// What the first states of some small instances show.
#[derive(Clone, Debug, Default)]
pub struct Sample {
    /// The lemmas that are false in one of them.
    pub false_lemmas: Vec<usize>,
    /// Whether there is any state.
    pub has_state: bool,
    /// The actions that have been taken.
    pub fired: Vec<String>,
}

impl Theorem {
    pub(crate) fn claim(&self) -> &Claim {
        &self.group.claims[self.position].0
    }

    /// Its name, or one made from its line.
    pub fn name(&self) -> &str {
        &self.claim().name
    }

    /// Its statement.
    pub fn span(&self) -> &Span {
        &self.claim().span
    }

    /// The lemmas to try.
    pub fn plan(&self) -> &Plan {
        &self.group.claims[self.position].1
    }

    /// The same for the claims about one specification. A lemma that is proved for one of them is proved for all.
    pub fn specification(&self) -> usize {
        Arc::as_ptr(&self.group) as usize
    }

    /// Whether it says something of whole behaviours, such as liveness. That can be refuted, and not proved.
    pub fn is_temporal(&self) -> bool {
        self.claim().is_temporal()
    }

    /// Whether it says something of initial states or of steps, beyond its invariants.
    pub fn has_assertions(&self) -> bool {
        self.claim().goals.iter().any(|goal| matches!(goal.when, When::Initially | When::InEveryStep))
    }

    pub(crate) fn problem(&self) -> Checked<&Problem> {
        let problem = self.group.problem.as_ref().map_err(Diagnostic::clone)?;
        problem.of_steps[self.position].as_ref().map_err(Diagnostic::clone)?;
        for goal in &self.plan().goals {
            problem.facts[*goal].as_ref().map_err(Diagnostic::clone)?;
        }
        Ok(problem)
    }

    /// Why no proof can be tried, if so.
    pub fn obstacle(&self) -> Option<Diagnostic> {
        self.problem().err()
    }

    /// What a lemma says, unless it cannot be encoded.
    pub fn lemma(&self, lemma: usize) -> Option<&Fact> {
        self.problem().ok()?.facts.get(lemma)?.as_ref().ok()
    }

    /// Where a lemma is written.
    pub fn place_of(&self, lemma: usize) -> &Span {
        self.group.lemmas.0.get(lemma).map_or(self.span(), |lemma| &lemma.span)
    }

    /// A system whose obligations prove the `tried` lemmas from the `proved` ones, and if `with_assertions` what the claim
    /// says of initial states and steps. Lemmas that cannot be encoded are left out.
    ///
    /// Nothing is proved unless all its obligations are: the others justify the encoding. See NOTE(tla-encoding).
    pub fn system(&self, with_assertions: bool, proved: &[usize], tried: &[usize]) -> Checked<System> {
        let claims = if with_assertions { vec![self.position] } else { Vec::new() };
        let system = self.problem()?.system(&claims, proved, tried);
        system.validate().into_iter().next().map_or(Ok(system), Err)
    }

    /// Narrows one of its systems, for finding a counterexample that can be shown: the constants and the sequences are
    /// small, and a set that has numbers has at most so many `members`, before and after the step together.
    pub fn narrow(&self, system: &mut System, members: Option<usize>) {
        let Ok(problem) = self.problem() else { return };
        let mut bounds = vec![problem.small.clone()];
        let leaves = problem.variables.iter().flat_map(|stored| stored.place.leaves(&stored.shape));
        let sets = leaves.filter(|leaf| matches!(leaf.role, Role::Member(_))).map(|leaf| leaf.symbol);
        for (set, count) in sets.filter(|set| set.domain().iter().any(Sort::is_number)).cartesian_product(members) {
            let vars = set.placeholders();
            let is_member = |member: usize| {
                Term::and(vars.iter().enumerate().map(|(part, var)| {
                    let name = format!("{}#member{member}#{part}", set.name());
                    let constant = Symbol::new(name, SymbolKind::Rigid, Vec::new(), var.sort().clone());
                    system.symbols.push(constant.clone());
                    Term::var(var).equals(&constant.of(&[]))
                }))
            };
            bounds.push(set.of(&vars).implies(&Term::or((0..count).map(is_member))).closed());
        }
        system.axioms.push(Fact::unlabelled("small", self.span().clone(), Term::and(bounds)));
    }

    /// A counterexample to an obligation of one of its systems, in the user's terms.
    pub fn printed(&self, structures: &[Structure], actions: &[Option<String>], is_initial: bool) -> Option<Printed> {
        self.group.printed(structures, actions, is_initial)
    }

    /// The constants of a counterexample, if they satisfy the assumptions as TLA+ values.
    fn instance_of(&self, structures: &[Structure]) -> Option<Instance> {
        let (instance, _) = self.group.decoded(structures)?;
        let mut evaluator = self.group.explorer(&[], &instance).evaluator;
        for item in &self.group.machine.assumptions.items {
            let holds = match item {
                Item::Guard(formula) => evaluator.holds(formula).ok()?,
                Item::Assign(slot, value) => Some(evaluator.value(value).ok()?) == *evaluator.slot(*slot),
                Item::Choose(slot, set) => {
                    let value = evaluator.slot(*slot).clone()?;
                    evaluator.contains(set, &value).ok()?
                }
                _ => true,
            };
            if !holds {
                return None;
            }
        }
        Some(instance)
    }

    /// Looks for an execution of up to `depth` steps that breaks it: for small constants, and those of a counterexample.
    pub fn refute(&self, lead: &[Structure], depth: usize, is_due: &dyn Fn() -> bool) -> Option<Printed> {
        let mut instances = self.group.instances();
        if let Some(instance) = self.instance_of(lead).filter(|instance| !instances.contains(instance)) {
            let size = |instance: &Instance| instance.iter().flatten().map(|value| value.weight()).sum::<usize>();
            instances.insert(instances.partition_point(|other| size(other) <= size(&instance)), instance);
        }
        let goals = finite_goals(self.claim());
        let explorers = instances.iter().map(|instance| self.group.explorer(goals, instance)).collect();
        let run = search(self.claim(), explorers, depth, is_due)?;
        Some(printed(&run, &self.group.declarations, true, true))
    }

    /// Runs a few small instances for a short while, and evaluates `lemmas` in their states.
    pub fn sample(&self, lemmas: &[usize], is_due: &dyn Fn() -> bool) -> Sample {
        let mut sample = Sample::default();
        let instances = self.group.instances();
        for instance in instances.iter().step_by(instances.len().div_ceil(SAMPLED_INSTANCES).max(1)) {
            let mut explorer = self.group.explorer(&[], instance);
            explorer.begin();
            while explorer.frontier().is_some() && explorer.successors.len() < SAMPLED_STATES && !is_due() {
                explorer.advance();
            }
            sample.has_state |= !explorer.states.is_empty();
            let fired = self.group.machine.next.iter().zip(&explorer.has_fired).filter(|(_, has_fired)| **has_fired);
            sample.fired.extend(fired.map(|(branch, _)| branch.name().to_owned()));
            for state in explorer.states.clone().iter().take_while(|_| !is_due()) {
                explorer.place(state, None);
                let open = lemmas.iter().filter(|lemma| !sample.false_lemmas.contains(lemma));
                let is_false = |lemma: &&usize| {
                    matches!(explorer.evaluator.holds(&self.group.lemmas.0[**lemma].formula), Ok(false))
                };
                sample.false_lemmas.extend(open.filter(is_false).collect_vec());
            }
        }
        sample
    }

    /// A warning for each variable that some step leaves free. That is legal, and almost never meant.
    pub(crate) fn undetermined(&self) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for branch in &self.group.machine.next {
            for item in &branch.items {
                let Item::Any(slot @ Slot::Next(_)) = item else { continue };
                let is_read = |item: &Item| matches!(item, Item::Guard(guard) if guard.reads().contains(slot));
                if !branch.items.iter().any(is_read) {
                    let message =
                        format!("`{}` may become anything in this step", self.group.declarations.of(*slot).name);
                    warnings
                        .push(Diagnostic::warning(&branch.span, message).help("assign it, or list it in `UNCHANGED`"));
                }
            }
        }
        warnings
    }
}
