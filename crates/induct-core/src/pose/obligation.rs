//! What must be proved of a system.

use std::fmt;
use std::sync::Arc;

use induct_logic::{
    Action, Assertion, Fact, OrderedSet, Proof, Property, Span, Symbol, System, Term, TraceQuery, TraceStep,
};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::query::Prefixes;
use crate::liveness::rule::{Condition, Setting, conditions};
use crate::{Context, Hypothesis, Query, Unrolling};

/// What an obligation is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// An invariant holds in every initial state.
    Initiation,
    /// An action preserves an invariant.
    Consecution,
    /// An assertion holds whenever an action reaches it.
    Assertion,
    /// A theorem holds.
    Theorem,
    /// An execution of some shape exists, or does not.
    Trace,
    /// A temporal specification of a threshold automaton holds.
    Specification,
    /// A condition in the proof of a liveness claim holds.
    Liveness,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// One thing to prove.
#[derive(Clone)]
pub struct Obligation {
    /// `[isolate/]kind/property[/action]`, and a number if that is not unique.
    pub name: String,
    /// What it is about.
    pub kind: Kind,
    /// The name of the invariant, assertion, theorem or trace query.
    pub property: String,
    /// The action, for a consecution or an assertion.
    pub action: Option<String>,
    /// The declaration of the property.
    pub span: Span,
    /// What the solver is asked.
    pub query: Query,
    /// Whether it is met by a model of the query, as a `sat trace` is, and not by the query's validity.
    pub wants_model: bool,
    /// Its part in the proof of a liveness claim, if it has one.
    pub liveness: Option<LivenessCondition>,
}

/// The part that an obligation has in the proof of a liveness claim.
#[derive(Clone, Debug)]
pub struct LivenessCondition {
    /// The claim's position in the system.
    pub claim: usize,
    /// What a counterexample to the obligation shows, in plain words.
    pub failure: String,
}

impl Obligation {
    fn new(kind: Kind, property: &str, span: &Span, action: Option<&str>, query: Query) -> Self {
        let name = query
            .context
            .system
            .name
            .as_deref()
            .into_iter()
            .chain([&*kind.to_string(), property])
            .chain(action)
            .join("/");
        Self {
            name,
            kind,
            property: property.to_owned(),
            action: action.map(str::to_owned),
            span: span.clone(),
            query,
            wants_model: false,
            liveness: None,
        }
    }
}

/// The text shows the definitions that matter, the hypotheses and the goal. A prime marks the next state.
impl fmt::Display for Obligation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "obligation {}", self.name)?;
        let mut used: OrderedSet<Symbol> =
            self.query.constraints().flat_map(|constraint| constraint.symbols()).collect();
        let mut definitions = Vec::new();
        for definition in self.query.context.definitions.iter().rev() {
            if used.contains(&definition.symbol) {
                used.extend(definition.body.symbols());
                definitions.push(definition);
            }
        }
        definitions.iter().rev().try_for_each(|definition| writeln!(f, "  let {definition}"))?;
        self.query
            .hypotheses()
            .try_for_each(|Hypothesis { label, formula, .. }| writeln!(f, "  assume [{label}] {formula}"))?;
        if self.wants_model { writeln!(f, "  find a model") } else { writeln!(f, "  prove {}", self.query.goal) }
    }
}

/// Everything that `induct check` proves of a system.
pub fn obligations(system: &Arc<System>) -> Vec<Obligation> {
    let mut all = theorems(system);
    all.extend(system.traces.iter().filter(|trace| trace.is_theorem).map(|trace| trace_obligation(system, trace)));
    for action in [None].into_iter().chain(system.actions.iter().map(Some)) {
        for layer in system.invariants.iter().map(|invariant| invariant.layer).sorted().dedup() {
            all.extend(induction(system, action, layer));
        }
        all.extend(assertions(system, action));
    }
    all.extend(liveness(system));
    numbered(all)
}

/// The system's `sat` and `unsat` trace queries.
pub fn trace_obligations(system: &Arc<System>) -> Vec<Obligation> {
    numbered(
        system.traces.iter().filter(|trace| !trace.is_theorem).map(|trace| trace_obligation(system, trace)).collect(),
    )
}

fn numbered(mut all: Vec<Obligation>) -> Vec<Obligation> {
    let mut uses = FxHashMap::<String, usize>::default();
    for obligation in &mut all {
        let count = uses.entry(obligation.name.clone()).or_default();
        *count += 1;
        if *count > 1 {
            obligation.name += &format!("/{count}");
        }
    }
    all
}

fn labelled(system: &System, property: &Property) -> String {
    let is_theorem = system.theorems.iter().any(|theorem| std::ptr::eq(&theorem.property, property));
    format!("{} {}", if is_theorem { "theorem" } else { "invariant" }, property.fact.name)
}

fn assume_all<'s>(unrolling: &mut Unrolling, system: &System, properties: impl IntoIterator<Item = &'s Property>) {
    properties
        .into_iter()
        .for_each(|property| unrolling.assume(labelled(system, property), &property.fact.span, &property.fact.formula));
}

/// The properties that `names` stand for.
fn used<'s>(system: &'s System, names: &'s [String]) -> impl Iterator<Item = &'s Property> {
    names.iter().flat_map(|name| system.named(name))
}

/// Those properties as hypotheses about each state of `context`.
fn used_in_each_state(context: &Context, names: &[String]) -> Prefixes {
    let system = &*context.system;
    let hypothesis = |(used, time): (&Property, u32)| Hypothesis {
        label: labelled(system, used),
        span: used.fact.span.clone(),
        formula: used.fact.formula.shifted(time),
    };
    Prefixes::whole(used(system, names).cartesian_product(context.states.clone()).map(hypothesis).collect())
}

/// The theorems that every action may assume.
pub(crate) fn lemmas(system: &System) -> impl Iterator<Item = &Property> {
    system.theorems.iter().map(|theorem| &theorem.property).filter(|property| property.ambient)
}

/// The invariants in `layers` that the induction may assume.
pub(crate) fn conjectures(
    system: &System,
    layers: impl std::ops::RangeBounds<usize>,
) -> impl Iterator<Item = &Property> {
    let within = system.invariants.iter().filter(move |invariant| layers.contains(&invariant.layer));
    within.map(|invariant| &invariant.property).filter(|property| property.ambient)
}

fn theorems(system: &Arc<System>) -> Vec<Obligation> {
    let mut all = Vec::new();
    for (index, theorem) in system.theorems.iter().enumerate() {
        // A lemma that the solver proves as it stands adds nothing, and if it is false it would hide later failures.
        let earlier = system.theorems[..index].iter().map(|earlier| &earlier.property);
        let earlier = earlier.filter(|property| property.ambient && !matches!(property.proof, Proof::Direct));
        let assumed = earlier.chain(used(system, &theorem.property.uses)).collect_vec();
        if theorem.property.goals().is_empty() {
            continue;
        }
        let mut unrolling =
            if theorem.states == 0 { Unrolling::without_state(system) } else { Unrolling::from_any_state(system) };
        assume_all(&mut unrolling, system, assumed.iter().copied());
        if theorem.states > 1 {
            unrolling.add_any_state();
            assume_all(&mut unrolling, system, assumed);
        }
        let (context, Fact { name, span, .. }) = (unrolling.finish(), &theorem.property.fact);
        let obligation =
            |goal: &Fact| Obligation::new(Kind::Theorem, name, span, None, Query::new(&context, goal.formula.clone()));
        all.extend(theorem.property.goals().iter().map(obligation));
    }
    all
}

/// Initiation if there is no `action`, and otherwise consecution.
fn induction(system: &Arc<System>, action: Option<&Action>, layer: usize) -> Vec<Obligation> {
    let established = || lemmas(system).chain(conjectures(system, ..layer));
    let mut unrolling = if action.is_some() { Unrolling::from_any_state(system) } else { Unrolling::from_init(system) };
    if let Some(action) = action {
        assume_all(&mut unrolling, system, established().chain(conjectures(system, layer..=layer)));
        unrolling.step(action);
    }
    assume_all(
        &mut unrolling,
        system,
        established().filter(|it| action.is_none() || it.fact.formula.mentions(Symbol::is_mutable)),
    );
    let (context, mut all) = (unrolling.finish(), Vec::new());
    let kind = if action.is_some() { Kind::Consecution } else { Kind::Initiation };
    for property in
        system.invariants.iter().filter(|invariant| invariant.layer == layer).map(|invariant| &invariant.property)
    {
        let extra = used_in_each_state(&context, &property.uses);
        for goal in property.goals() {
            let query = Query { extra: extra.clone(), ..Query::new(&context, goal.formula.shifted(1)) };
            all.push(Obligation::new(
                kind,
                &property.fact.name,
                &property.fact.span,
                action.map(|action| &*action.name),
                query,
            ));
        }
    }
    all
}

/// The assertions of an action, or of the initialisers. Each may assume those before it, and nothing of the next state.
fn assertions(system: &Arc<System>, action: Option<&Action>) -> Vec<Obligation> {
    if action.unwrap_or(&system.init).assertions.is_empty() {
        return Vec::new();
    }
    let mut unrolling = Unrolling::from_any_state(system);
    assume_all(&mut unrolling, system, lemmas(system));
    let placed = match action {
        Some(action) => {
            assume_all(&mut unrolling, system, conjectures(system, ..));
            unrolling.begin_step(action)
        }
        None => unrolling.begin_init(),
    };
    let queries = assertion_queries(&unrolling.finish(), &placed);
    let obligation = |(assertion, query): (&Assertion, Query)| {
        Obligation::new(Kind::Assertion, &assertion.name, &assertion.span, Some(&placed.name), query)
    };
    placed.assertions.iter().zip(queries).map(obligation).collect()
}

/// One query for each assertion of an action that `context` has begun.
pub(crate) fn assertion_queries(context: &Arc<Context>, placed: &Action) -> Vec<Query> {
    let hypothesis = |label, formula: &Term| Hypothesis { label, span: placed.span.clone(), formula: formula.clone() };
    let guards: Arc<[Hypothesis]> =
        placed.conditions().map(|guard| hypothesis(format!("action {}", placed.name), guard)).collect();
    let claims: Arc<[Hypothesis]> =
        placed.assertions.iter().map(|it| hypothesis(format!("assertion {}", it.name), &it.claim)).collect();
    let query = |(index, assertion): (usize, &Assertion)| Query {
        extra: Prefixes(vec![(guards.clone(), assertion.guards_before.min(guards.len())), (claims.clone(), index)]),
        cut_short: Some(assertion.waypoints_before),
        ..Query::new(context, assertion.claim.clone())
    };
    placed.assertions.iter().enumerate().map(query).collect()
}

/// The conditions of the liveness claims. They assume the invariants, whose proofs owe nothing to those claims.
fn liveness(system: &Arc<System>) -> Vec<Obligation> {
    let mut contexts = FxHashMap::<Setting, Arc<Context>>::default();
    let mut all = Vec::new();
    for (position, claim) in system.liveness.iter().enumerate() {
        for Condition { label, span, setting, goal, failure } in conditions(system, claim) {
            let context = contexts.entry(setting).or_insert_with(|| under_invariants(system, setting));
            let query = Query { extra: used_in_each_state(context, &claim.uses), ..Query::new(context, goal) };
            let action = match setting {
                Setting::Initial => Some(&*system.init.name),
                Setting::State => None,
                Setting::Step(action) => Some(&*system.actions[action].name),
            };
            all.push(Obligation {
                property: claim.name.clone(),
                liveness: Some(LivenessCondition { claim: position, failure }),
                ..Obligation::new(Kind::Liveness, &format!("{}/{label}", claim.name), &span, action, query)
            });
        }
    }
    all
}

fn under_invariants(system: &Arc<System>, setting: Setting) -> Arc<Context> {
    let established = || lemmas(system).chain(conjectures(system, ..));
    let mut unrolling =
        if setting == Setting::Initial { Unrolling::from_init(system) } else { Unrolling::from_any_state(system) };
    assume_all(&mut unrolling, system, established());
    if let Setting::Step(action) = setting {
        unrolling.step(&system.actions[action]);
        assume_all(&mut unrolling, system, established().filter(|it| it.fact.formula.mentions(Symbol::is_mutable)));
    }
    unrolling.finish()
}

fn trace_obligation(system: &Arc<System>, trace: &TraceQuery) -> Obligation {
    let mut unrolling = if trace.from_init { Unrolling::from_init(system) } else { Unrolling::from_any_state(system) };
    assume_all(&mut unrolling, system, used(system, &trace.uses));
    for step in &trace.steps {
        match step {
            TraceStep::Assert(formula) => {
                unrolling.assume("assert", &trace.span, formula);
                continue;
            }
            TraceStep::Any => unrolling.step_any(true),
            TraceStep::Fire(calls) => match &calls[..] {
                [call] => {
                    let action = &system.actions[call.action];
                    let given = action
                        .params
                        .iter()
                        .zip(&call.args)
                        .filter_map(|(param, arg)| Some(param.of(&[]).equals(arg.as_ref()?)));
                    unrolling.assume("arguments", &trace.span, &Term::and(given));
                    unrolling.step(action);
                }
                _ => unrolling.step_among(calls, false),
            },
        }
        assume_all(&mut unrolling, system, used(system, &trace.uses));
    }
    let (kind, query) = (
        if trace.is_theorem { Kind::Theorem } else { Kind::Trace },
        Query::new(&unrolling.finish(), Term::bool(false)),
    );
    Obligation { wants_model: trace.sat, ..Obligation::new(kind, &trace.name, &trace.span, None, query) }
}
