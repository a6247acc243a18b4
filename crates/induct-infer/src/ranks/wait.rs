//! A claim of either language as one problem: a run must not wait for ever.
//!
//! The system gets ghost relations that record what its last step did, so that every question is about one state or two.

use std::sync::Arc;

use induct_logic::{
    Action, Definition, Force, LineKind, OpenClaim, OrderedMap, OrderedSet, ProofLine, RankProof, Sort, Strength,
    Symbol, SymbolKind, System, Term, Var,
};
use itertools::Itertools;

/// The rule by which the checker will judge the proof.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    /// That of `liveness`. A step in which a rank falls need not meet any later line.
    Lines,
    /// That of Ivy's `ranking`. A helpful event has a rank of its own, and must shrink it even where an earlier is helpful.
    Tasks,
}

/// Something that fairness forces.
pub(super) struct Event {
    pub source: Force,
    pub strength: Strength,
    pub vars: Vec<Var>,
    pub is_due: Term,
    /// About the end of a step.
    pub has_come: Term,
}

pub(super) struct Wait {
    /// One of its actions does nothing.
    pub system: Arc<System>,
    pub rule: Rule,
    /// What is known of every state.
    pub given: Vec<Term>,
    /// The claim's constants.
    pub params: Vec<Symbol>,
    /// A wait begins with a step from a state with `may_begin` to one with `has_begun`.
    pub may_begin: Term,
    pub has_begun: Term,
    /// It goes on while this holds.
    pub lasts: Term,
    pub events: Vec<Event>,
    /// The symbols that a proof may speak of.
    pub symbols: Vec<Symbol>,
    /// For each sort that may be infinite, the ghost relation of the few elements that the last step named.
    named: OrderedMap<Sort, Symbol>,
    /// The variable that each of `params` stands for, if the claim has variables.
    param_vars: Vec<Var>,
}

fn given_by(system: &System, uses: &[String]) -> Vec<Term> {
    let ambient = system.properties().filter(|property| property.ambient);
    let used = uses.iter().flat_map(|name| system.named(name));
    ambient.chain(used).map(|property| property.fact.formula.clone()).collect()
}

/// Adds a relation whose new value, in the initialisation and in each action, is what `value` says at its arguments.
fn add_ghost(
    system: &mut System,
    name: String,
    params: &[Var],
    value: impl Fn(Option<usize>, &Action) -> Term,
) -> Symbol {
    let ghost = Symbol::new(name, SymbolKind::Mutable, params.iter().map(Var::sort).cloned().collect(), Sort::BOOL);
    let numbered = system.actions.iter_mut().enumerate().map(|(position, action)| (Some(position), action));
    for (position, action) in numbered.chain([(None, &mut system.init)]) {
        let body = value(position, action);
        action.definitions.push(Definition { symbol: ghost.at(1), params: params.to_vec(), body });
        action.modifies.insert(ghost.clone());
    }
    system.symbols.push(ghost.clone());
    ghost
}

/// Adds the ghosts of [`Wait::named`]. A step names its arguments, and the values of `constants` before and after it.
fn add_named(system: &mut System, infinite: &[Sort], constants: &[Symbol]) -> OrderedMap<Sort, Symbol> {
    let stored = constants.iter().filter(|constant| system.definition(constant).is_none()).collect_vec();
    let mut named = OrderedMap::default();
    for sort in infinite {
        let element = Var::new("X", sort);
        let is_named = |position: Option<usize>, action: &Action| {
            let mut values = Vec::new();
            for &constant in &stored {
                let is_changed = action.modifies.contains(constant);
                if is_changed {
                    values.push(constant.at(1));
                }
                // Nothing that came before the initial state counts.
                if !is_changed || position.is_some() {
                    values.push(constant.clone());
                }
            }
            values.extend(action.params.iter().cloned());
            let of_sort = values.iter().filter(|value| value.sort() == sort);
            Term::or(of_sort.map(|value| Term::var(&element).equals(&value.of(&[]))))
        };
        let ghost = add_ghost(system, format!("named#{sort}"), std::slice::from_ref(&element), is_named);
        named.insert(sort.clone(), ghost);
    }
    named
}

/// The uninterpreted sorts that the system's symbols and actions have.
pub(super) fn sorts_of(system: &System) -> OrderedSet<Sort> {
    let symbols = system.symbols.iter().chain(system.actions.iter().flat_map(|action| &action.params));
    let sorts = symbols.flat_map(|symbol| symbol.domain().iter().chain([symbol.sort()]));
    system.sorts.iter().chain(sorts).filter(|sort| sort.is_uninterpreted()).cloned().collect()
}

/// What the program reads: in its invariants, in its conditions, and to compute anything but the symbol's own next value.
fn read_by_program(system: &System, operators: &[Symbol]) -> OrderedSet<Symbol> {
    let invariants = system.invariants.iter().map(|invariant| &invariant.property.fact.formula);
    let mut read = system.support(invariants.filter(|formula| !formula.mentions(|it| operators.contains(it))));
    for action in &system.actions {
        let guards = action.guards.iter().filter(|guard| Some(&guard.span) != system.reduces.as_ref());
        let mut roots = guards.map(|guard| (None, guard.formula.symbols())).collect_vec();
        let changed = action.modifies.iter().filter(|symbol| !operators.contains(symbol));
        roots.extend(changed.map(|symbol| (Some(symbol), OrderedSet::from_iter([symbol.at(1)]))));
        for (own, mut used) in roots {
            for definition in action.definitions.iter().rev() {
                if used.contains(&definition.symbol) {
                    used.extend(definition.body.symbols());
                }
            }
            read.extend(used.into_iter().filter(|symbol| Some(symbol) != own));
        }
    }
    read
}

/// Writes `helpful t(P) when P = p` as `helpful t(p)`.
fn with_params_as_arguments(mut line: ProofLine, params: &[Var]) -> ProofLine {
    let LineKind::Helpful { args, condition, .. } = &mut line.kind else { return line };
    for (var, param) in line.vars.clone().into_iter().cartesian_product(params) {
        let mut parts = condition.conjuncts();
        if var.sort() != param.sort() {
            continue;
        }
        if let Some(position) = parts.iter().position(|part| *part == Term::var(&var).equals(&Term::var(param))) {
            parts.remove(position);
            line.vars.retain(|other| *other != var);
            let replacement = [(var, Term::var(param))];
            *args = args.iter().map(|arg| arg.substitute(&replacement)).collect();
            *condition = Term::and(parts).substitute(&replacement);
        }
    }
    line
}

impl Wait {
    pub fn of_leads_to(system: &System, position: usize) -> Self {
        let claim = &system.liveness[position];
        let constant =
            |var: &Var| Symbol::new(format!("{}#claim", var.name()), SymbolKind::Rigid, Vec::new(), var.sort().clone());
        let params = claim.params.iter().map(constant).collect_vec();
        let values = params.iter().map(|param| param.of(&[])).collect_vec();
        let mut watched = System { hidden: OrderedSet::default(), ..system.clone() };
        watched.actions.push(Action::skip("(no action)", claim.span.clone()));
        watched.symbols.extend(params.iter().cloned());

        let mut events = Vec::new();
        for source in (0..system.fairness.len()).map(Force::Fairness).chain((0..position).map(Force::Claim)) {
            let Some(fairness) = system.forcing(source) else { continue };
            let is_taken = |action: Option<usize>, placed: &Action| match &fairness.step {
                Some(step) if Some(step.action) == action => step.matches(placed),
                _ => Term::bool(false),
            };
            let ghost = add_ghost(&mut watched, format!("taken#{}", events.len()), &fairness.vars, is_taken);
            let is_due = system.due(&fairness);
            let has_come = ghost.of(&fairness.vars);
            events.push(Event { source, strength: fairness.strength, vars: fairness.vars, is_due, has_come });
        }
        let infinite = sorts_of(&watched).into_iter().filter(|sort| !sort.is_finite()).collect_vec();
        let constants = watched.symbols.iter().filter(|symbol| symbol.domain().is_empty()).cloned().collect_vec();
        let named = add_named(&mut watched, &infinite, &constants);
        Self {
            system: Arc::new(watched),
            rule: Rule::Lines,
            given: given_by(system, &claim.uses),
            may_begin: Term::bool(true),
            has_begun: claim.trigger.instantiate(&claim.params, &values),
            lasts: claim.goal.instantiate(&claim.params, &values).negated(),
            events,
            symbols: system.visible_symbols().chain(&params).cloned().collect(),
            params,
            named,
            param_vars: claim.params.clone(),
        }
    }

    pub fn of_open_claim(system: &System, claim: &OpenClaim) -> Self {
        let mut watched = System { hidden: OrderedSet::default(), ..system.clone() };
        let infinite = sorts_of(system).into_iter().filter(|sort| !claim.finite_sorts.contains(sort)).collect_vec();
        let constants = claim.constants.iter().filter_map(Term::head);
        let constants = constants.filter(|constant| system.symbols.contains(constant)).cloned().collect_vec();
        let named = add_named(&mut watched, &infinite, &constants);
        let event = |(position, event): (usize, &induct_logic::Event)| Event {
            source: Force::Fairness(position),
            strength: Strength::Weak,
            vars: event.vars.clone(),
            is_due: Term::bool(true),
            has_come: event.has_come.clone(),
        };
        // An element that is stored and never read tells of an event, as the argument of a signal does.
        let read = read_by_program(system, &claim.operators);
        let is_signal = |symbol: &Symbol| {
            let is_element = symbol.domain().is_empty() && symbol.sort().is_uninterpreted();
            is_element && symbol.is_mutable() && !read.contains(symbol)
        };
        let is_own = |symbol: &&Symbol| !claim.operators.contains(symbol) && !symbol.name().starts_with('$');
        Self {
            system: Arc::new(watched),
            rule: Rule::Tasks,
            given: given_by(system, &[]),
            params: claim.params.clone(),
            may_begin: claim.will_start.clone(),
            has_begun: claim.has_started.clone(),
            lasts: claim.lasting.clone(),
            events: claim.events.iter().enumerate().map(event).collect(),
            symbols: system.visible_symbols().filter(is_own).filter(|symbol| !is_signal(symbol)).cloned().collect(),
            named,
            param_vars: Vec::new(),
        }
    }

    pub fn is_finite(&self, sort: &Sort) -> bool {
        !self.named.contains_key(sort)
    }

    /// The last step has named each of `vars` whose sort may be infinite.
    pub fn are_named(&self, vars: &[Var]) -> Term {
        Term::and(vars.iter().filter_map(|var| Some(Term::app(self.named.get(var.sort())?, [Term::var(var)]))))
    }

    pub fn event(&self, source: Force) -> Option<&Event> {
        self.events.iter().find(|event| event.source == source)
    }

    /// The same proof, with the claim's variables back in place of the constants that stood for them.
    pub fn for_the_user(&self, proof: RankProof) -> RankProof {
        let pairs = self.params.iter().cloned().zip(self.param_vars.iter().map(Term::var)).collect_vec();
        let restored = |term: &Term| term.replace_constants(&pairs);
        let line = |line: ProofLine| {
            let kind = match line.kind {
                LineKind::Set { member, within } => {
                    LineKind::Set { member: restored(&member), within: within.as_ref().map(restored) }
                }
                LineKind::Number(value) => LineKind::Number(restored(&value)),
                LineKind::Helpful { source, args, condition } => LineKind::Helpful {
                    source,
                    args: args.iter().map(restored).collect(),
                    condition: restored(&condition),
                },
                least @ LineKind::Least { .. } => least,
            };
            with_params_as_arguments(ProofLine { kind, ..line }, &self.param_vars)
        };
        let mut waiting = proof.waiting.iter().map(restored).collect_vec();
        // With no `while`, the trigger itself would have to last.
        if waiting.is_empty() {
            waiting.push(Term::bool(true));
        }
        RankProof {
            params: self.param_vars.clone(),
            waiting,
            lines: proof.lines.into_iter().map(line).collect(),
            invariants: proof.invariants.iter().map(|lemma| restored(lemma).closed()).collect(),
        }
    }
}
