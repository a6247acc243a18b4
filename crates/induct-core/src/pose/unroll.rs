//! Lays the steps of a system end to end, as definitions and hypotheses about numbered states.

use std::sync::{Arc, OnceLock};

use induct_logic::{Action, Definition, OrderedMap, Sort, Span, Symbol, SymbolKind, System, Term, TraceCall};
use itertools::Itertools;

use super::query::Choice;
use crate::{Context, Hypothesis};

/// An execution under construction.
pub struct Unrolling(Context);

impl Unrolling {
    /// Starts in any state that satisfies the axioms.
    pub fn from_any_state(system: &Arc<System>) -> Self {
        let mut unrolling = Self::unconstrained(system);
        unrolling.assume_axioms(true);
        unrolling
    }

    /// Starts in an initial state.
    pub fn from_init(system: &Arc<System>) -> Self {
        let mut unrolling = Self::unconstrained(system);
        let init = unrolling.begin_init();
        init.conditions().for_each(|guard| unrolling.assume_placed("init", &init.span, guard.clone()));
        unrolling.assume_axioms(true);
        unrolling
    }

    /// Assumes the axioms without the rules of derived symbols, for a claim about no state. A rule may be one that no
    /// state can meet, and must not then decide such a claim.
    pub(crate) fn without_state(system: &Arc<System>) -> Self {
        let mut unrolling = Self::unconstrained(system);
        for axiom in system.axioms.iter().filter(|axiom| !system.rules.contains(&axiom.name)) {
            unrolling.assume(format!("axiom {}", axiom.name), &axiom.span, &axiom.formula);
        }
        unrolling
    }

    pub(crate) fn unconstrained(system: &Arc<System>) -> Self {
        let (definitions, hypotheses, steps) = (system.definitions.clone(), Vec::new(), Vec::new());
        Self(Context {
            system: system.clone(),
            definitions,
            hypotheses,
            states: 0..=0,
            initial: None,
            steps,
            prepared: OnceLock::new(),
        })
    }

    /// The time of the last state.
    pub fn now(&self) -> u32 {
        *self.0.states.end()
    }

    /// Assumes a formula whose time 0 is the last state.
    pub fn assume(&mut self, label: impl Into<String>, span: &Span, formula: &Term) {
        self.assume_placed(label, span, formula.shifted(self.now()));
    }

    pub(crate) fn assume_placed(&mut self, label: impl Into<String>, span: &Span, formula: Term) {
        if formula.as_bool() != Some(true) {
            self.0.hypotheses.push(Hypothesis { label: label.into(), span: span.clone(), formula });
        }
    }

    /// Assumes the axioms about the last state, and those about no state if `rigid_too`.
    pub(crate) fn assume_axioms(&mut self, rigid_too: bool) {
        for axiom in &self.0.system.clone().axioms {
            if rigid_too || axiom.formula.mentions(Symbol::is_mutable) {
                self.assume(format!("axiom {}", axiom.name), &axiom.span, &axiom.formula);
            }
        }
    }

    /// Adds a state that is related to the last only by the axioms.
    pub(crate) fn add_any_state(&mut self) {
        self.advance();
        self.0.steps.push(Vec::new());
        self.assume_axioms(false);
    }

    fn advance(&mut self) {
        let next = self.now() + 1;
        let derived = self.0.system.definitions.iter().filter(|definition| definition.symbol.is_mutable());
        self.0.definitions.extend(derived.map(|definition| definition.map_symbols(&mut |symbol| symbol.at(next))));
        self.0.states = *self.0.states.start()..=next;
    }

    /// Adds the definitions of the step into an initial state, and none of its guards.
    pub(crate) fn begin_init(&mut self) -> Action {
        let init = self.begin_step(&self.0.system.clone().init);
        self.0.steps.clear();
        (self.0.states, self.0.initial) = (1..=1, Some(init.clone()));
        init
    }

    /// Adds the definitions of one step of `action`, and none of its guards. Returns the action as it is placed.
    pub(crate) fn begin_step(&mut self, action: &Action) -> Action {
        let now = self.now();
        let placed =
            if now == 0 { action.clone() } else { action.map_symbols(&mut |symbol| symbol.at(symbol.time() + now)) };
        let unchanged = self.0.system.state_symbols().filter(|symbol| !action.modifies.contains(*symbol));
        self.0.definitions.extend(unchanged.map(|symbol| Definition::alias(&symbol.at(now + 1), &symbol.at(now))));
        self.0.definitions.extend(placed.definitions.iter().cloned());
        self.0.steps.push(vec![Choice { taken: Term::bool(true), action: placed.clone() }]);
        self.advance();
        placed
    }

    /// Takes one step of `action`.
    pub fn step(&mut self, action: &Action) {
        let placed = self.begin_step(action);
        placed
            .guards
            .into_iter()
            .for_each(|guard| self.assume_placed(format!("action {}", action.name), &action.span, guard.formula));
        self.assume_axioms(false);
    }

    /// Takes one step of any action, or if `may_stutter` of none.
    pub fn step_any(&mut self, may_stutter: bool) {
        let call = |(action, declared): (usize, &Action)| TraceCall { action, args: vec![None; declared.params.len()] };
        self.step_among(&self.0.system.actions.iter().enumerate().map(call).collect_vec(), may_stutter);
    }

    /// Takes one step of one of `calls`, or if `may_stutter` of none.
    pub fn step_among(&mut self, calls: &[TraceCall], may_stutter: bool) {
        let (system, now) = (self.0.system.clone(), self.now());
        let local = |name: String, like: &Symbol| like.renamed(name, SymbolKind::Local).at(now);
        let mut next: OrderedMap<&Symbol, Definition> = system
            .state_symbols()
            .map(|symbol| (symbol, Definition::alias(&symbol.at(now + 1), &symbol.at(now))))
            .collect();
        let mut choices: Vec<Choice> = Vec::new();
        for (index, call) in calls.iter().enumerate() {
            let declared = &system.actions[call.action];
            let own_next = |symbol: &Symbol| local(format!("{}#next{index}", symbol.name()), symbol);
            let action = declared.map_symbols(&mut |symbol| match (
                symbol.kind(),
                declared.params.iter().position(|param| param == symbol),
            ) {
                // Only one action is taken, so all can draw their arguments from the same few constants.
                (_, Some(position)) => {
                    let earlier =
                        declared.params[..position].iter().filter(|param| param.sort() == symbol.sort()).count();
                    local(format!("arg#{}#{earlier}", symbol.sort()), symbol)
                }
                (SymbolKind::Local, _) => local(format!("{}#of{index}", symbol.name()), symbol),
                _ if symbol.time() == 1 && declared.modifies.contains(&symbol.at(0)) => own_next(symbol),
                _ if symbol.time() == 1 && system.definition(&symbol.at(0)).is_none() => symbol.at(now),
                _ => symbol.at(symbol.time() + now),
            });
            let chosen =
                Symbol::new(format!("takes#{index}"), SymbolKind::Local, Vec::new(), Sort::BOOL).at(now).of(&[]);
            for (symbol, definition) in next.iter_mut().filter(|(symbol, _)| declared.modifies.contains(**symbol)) {
                definition.body = chosen.ite(&own_next(symbol).of(&definition.params), &definition.body);
            }
            let given = action
                .params
                .iter()
                .zip(&call.args)
                .filter_map(|(param, arg)| Some(param.of(&[]).equals(&arg.as_ref()?.shifted(now))));
            for guard in action.conditions().cloned().chain(given).collect_vec() {
                self.assume_placed(format!("action {}", action.name), &action.span, chosen.implies(&guard));
            }
            self.assume_placed(
                "one action",
                &action.span,
                chosen.implies(&Term::or(choices.iter().map(|other| other.taken.clone())).negated()),
            );
            self.0.definitions.extend(action.definitions.iter().cloned());
            choices.push(Choice { taken: chosen, action });
        }
        if !may_stutter {
            self.assume_placed(
                "some action",
                &system.init.span,
                Term::or(choices.iter().map(|choice| choice.taken.clone())),
            );
        }
        self.0.definitions.extend(next.into_values());
        self.0.steps.push(choices);
        self.advance();
        self.assume_axioms(false);
    }

    /// The execution so far.
    pub(crate) fn context(&self) -> &Context {
        &self.0
    }

    /// The context for queries about this execution.
    pub fn finish(self) -> Arc<Context> {
        Arc::new(self.0)
    }
}
