//! A query as the solver gets it: with updates and definitions substituted in.

use std::sync::OnceLock;

use induct_logic::{
    Definition, Inliner, OrderedMap, OrderedSet, Skolemizer, SortError, SortGraph, Symbol, SymbolKind, System, Term,
};
use induct_solver::{Slicer, is_beyond_first_order, with_few_values_listed};
use itertools::Itertools;

/// A larger definition keeps its name, so that a chain of them cannot grow exponentially.
const MAX_INLINED_FUNCTION: usize = 400;
/// A constant's equation has no quantifier, so keeping it costs little.
const MAX_INLINED_CONSTANT: usize = 12;
/// The user's own definitions form no long chains, and an equation for one would leave the decidable fragment.
const MAX_INLINED_ABBREVIATION: usize = 8_000;

/// The part that is shared by the queries of one context.
pub(crate) struct Prepared {
    inliner: Inliner,
    inlining: Inlining,
    kept: OrderedMap<Symbol, Kept>,
    /// The hypotheses, and then the equations that they need.
    pub hypotheses: Vec<Term>,
    stated: OrderedSet<Symbol>,
    canonical: OrderedSet<Term>,
    /// These three are about the hypotheses, and are kept so that no query need go through them all.
    mistake: Option<SortError>,
    is_beyond_first_order: bool,
    has_numbers: bool,
    slicer: OnceLock<Slicer>,
}

/// A definition that keeps its name.
struct Kept {
    definition: Definition,
    equation: Term,
}

/// A query with no definitions. Its goal follows if and only if the query's does.
pub(crate) struct Problem<'q> {
    prepared: &'q Prepared,
    pub own: Vec<Term>,
    pub goal: Term,
}

/// Which definitions are substituted in. The others become equations.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Inlining {
    Nothing,
    /// Updates, and of the user's definitions those with closure or counting.
    Extensions,
    All,
}

/// What is done with a conjunct of the goal that is literally one of the hypotheses, as after substitution all that an
/// action leaves alone is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Known {
    Dropped,
    Kept,
}

impl Inlining {
    fn simplified(self, formula: &Term) -> Term {
        if self == Inlining::All { with_few_values_listed(formula) } else { formula.clone() }
    }

    fn applies_to(self, definition: &Definition, system: &System) -> bool {
        let Definition { symbol, params, body } = definition;
        let is_abbreviation = system.definition(&symbol.at(0)).is_some() && body.size() <= MAX_INLINED_ABBREVIATION;
        // An action has a copy of a definition for each point at which it reads that anew.
        let is_copy_of_abbreviation = || {
            let is_original = |original: &Definition| original.symbol.user_name() == symbol.user_name();
            body.has_binder() && body.size() <= MAX_INLINED_ABBREVIATION && system.definitions.iter().any(is_original)
        };
        match self {
            Inlining::Nothing => false,
            Inlining::Extensions if is_abbreviation => is_beyond_first_order(body),
            Inlining::All if is_abbreviation || is_copy_of_abbreviation() => true,
            _ if !params.is_empty() => body.size() <= MAX_INLINED_FUNCTION,
            _ if !body.has_binder() => body.size() <= MAX_INLINED_CONSTANT,
            // The quantified condition of a branch would be copied into all that the branch assigns.
            _ => symbol.kind() != SymbolKind::Local && body.size() <= MAX_INLINED_FUNCTION,
        }
    }
}

fn has_numbers(formula: &Term) -> bool {
    formula.any(&|term| term.sort().is_number() && term.sort().few_values().is_none())
}

impl Prepared {
    pub fn new<'t>(
        system: &System,
        definitions: &[Definition],
        hypotheses: impl Iterator<Item = &'t Term>,
        inlining: Inlining,
    ) -> Self {
        let mut inliner = Inliner::default();
        let mut kept = OrderedMap::default();
        for definition in definitions {
            let definition = Definition { body: inliner.apply(&definition.body), ..definition.clone() };
            if inlining.applies_to(&definition, system) {
                inliner.add(definition);
            } else {
                let definition = Definition { body: inlining.simplified(&definition.body), ..definition };
                kept.insert(definition.symbol.clone(), Kept { equation: definition.equation(), definition });
            }
        }
        let mut prepared = Self {
            inliner,
            inlining,
            kept,
            hypotheses: Vec::new(),
            stated: OrderedSet::default(),
            canonical: OrderedSet::default(),
            mistake: None,
            is_beyond_first_order: false,
            has_numbers: false,
            slicer: OnceLock::new(),
        };
        let mut hypotheses =
            hypotheses.flat_map(|hypothesis| prepared.substituted(hypothesis).conjuncts()).collect_vec();
        hypotheses.retain(|hypothesis| prepared.canonical.insert(hypothesis.canonical()));
        prepared.stated = prepared.add_equations(&mut hypotheses, &[]);
        prepared.mistake = hypotheses.iter().find_map(Term::error).cloned();
        prepared.is_beyond_first_order = hypotheses.iter().any(is_beyond_first_order);
        prepared.has_numbers = hypotheses.iter().any(has_numbers);
        prepared.hypotheses = hypotheses;
        prepared
    }

    /// Adds to `formulas` the equations that they and `also` need and that are not stated yet.
    fn add_equations(&self, formulas: &mut Vec<Term>, also: &[&Term]) -> OrderedSet<Symbol> {
        let mut added = OrderedSet::default();
        if self.kept.is_empty() {
            return added;
        }
        let mut used: OrderedSet<Symbol> =
            formulas.iter().chain(also.iter().copied()).flat_map(Term::symbols).collect();
        for (symbol, Kept { equation, .. }) in self.kept.iter().rev() {
            if used.contains(symbol) && !self.stated.contains(symbol) {
                used.extend(equation.symbols());
                formulas.push(equation.clone());
                added.insert(symbol.clone());
            }
        }
        added
    }

    pub fn substituted(&self, formula: &Term) -> Term {
        self.inlining.simplified(&self.inliner.apply(formula))
    }

    /// The hypotheses, and the equation of every definition that keeps its name.
    pub fn with_all_equations(&self) -> Vec<Term> {
        let rest = self.kept.iter().filter(|(symbol, _)| !self.stated.contains(*symbol));
        self.hypotheses.iter().chain(rest.map(|(_, kept)| &kept.equation)).cloned().collect()
    }

    pub fn problem<'t>(&self, extra: impl Iterator<Item = &'t Term>, goal: &Term, known: Known) -> Problem<'_> {
        let mut own = extra.flat_map(|hypothesis| self.substituted(hypothesis).conjuncts()).collect_vec();
        let goal = self.goal(goal, known);
        self.add_equations(&mut own, &[&goal]);
        Problem { prepared: self, own, goal }
    }

    /// As [`Self::problem`], with at most so many equations, the nearest to the goal first. It can only prove.
    pub fn near_problem<'t>(&self, extra: impl Iterator<Item = &'t Term>, goal: &Term, most: usize) -> Problem<'_> {
        let mut own = extra.flat_map(|hypothesis| self.substituted(hypothesis).conjuncts()).collect_vec();
        let goal = self.goal(goal, Known::Dropped);
        let mut used: OrderedSet<Symbol> =
            [&goal].into_iter().chain(own.iter().rev()).flat_map(Term::symbols).collect();
        let limit = own.len() + most;
        let mut next = 0;
        while let Some(symbol) = used.get_index(next).filter(|_| own.len() < limit) {
            if let Some(Kept { equation, .. }) = self.kept.get(symbol).filter(|_| !self.stated.contains(symbol)) {
                used.extend(equation.symbols());
                own.push(equation.clone());
            }
            next += 1;
        }
        Problem { prepared: self, own, goal }
    }

    fn goal(&self, goal: &Term, known: Known) -> Term {
        let mut parts = self.substituted(goal).conjuncts();
        if known == Known::Dropped {
            // Terms that grew too large all look alike, so that says nothing of them.
            parts.retain(|part| part.error().is_some() || !self.canonical.contains(&part.canonical()));
        }
        Term::and(parts)
    }
}

impl Problem<'_> {
    /// The hypotheses that all queries of the context have.
    pub fn shared(&self) -> &[Term] {
        &self.prepared.hypotheses
    }

    /// Those of them that bear on the goal, if they are a small part.
    pub fn slice(&self) -> Option<Vec<Term>> {
        let slice = self.prepared.slicer.get_or_init(|| Slicer::new(self.shared())).slice(&self.goal)?;
        Some(slice.into_iter().map(|position| self.shared()[position].clone()).collect())
    }

    pub fn hypotheses(&self) -> impl Iterator<Item = &Term> + Clone {
        self.shared().iter().chain(&self.own)
    }

    /// What a counterexample must satisfy. The denial of the goal is last.
    pub fn constraints(&self) -> Vec<Term> {
        self.hypotheses().cloned().chain([self.goal.negated()]).collect()
    }

    /// Consequences of the constraints: each equation gives way to its instances at the ground terms that lead to it.
    pub fn unfolded(&self) -> Vec<Term> {
        const INSTANCES_PER_EQUATION: usize = 8;
        let kept = &self.prepared.kept;
        let is_equation: OrderedSet<&Term> = kept.values().map(|it| &it.equation).collect();
        let mut skolemizer = Skolemizer::new("witness");
        let others = self.constraints().into_iter().filter(|formula| !is_equation.contains(formula));
        let mut formulas = others.map(|formula| skolemizer.skolemize(&formula)).collect_vec();
        let mut applications: OrderedSet<Term> = OrderedSet::default();
        let note_those_in = |formula: &Term, applications: &mut OrderedSet<Term>| {
            formula.visit(&mut |term| {
                if term.free_vars().is_empty() && term.head().is_some_and(|symbol| kept.contains_key(symbol)) {
                    applications.insert(term.clone());
                }
            });
        };
        for formula in formulas.iter().rev() {
            note_those_in(formula, &mut applications);
        }
        for next in 0..INSTANCES_PER_EQUATION * kept.len() {
            let Some(application) = applications.get_index(next).cloned() else { break };
            let Some(Kept { definition, .. }) = application.head().and_then(|symbol| kept.get(symbol)) else {
                continue;
            };
            let value = definition.apply(application.args());
            note_those_in(&value, &mut applications);
            formulas.push(application.equals(&value));
        }
        formulas
    }

    /// Takes the equations of relations out of `formulas`, and gives their definitions instead, in order.
    pub fn without_equations_of_relations(&self, formulas: Vec<Term>) -> (Vec<Term>, Vec<&Definition>) {
        let mut formulas: OrderedSet<Term> = formulas.into_iter().collect();
        let relations = self.prepared.kept.values().filter(|it| it.definition.symbol.sort().is_bool());
        let relations = relations.filter(|it| formulas.shift_remove(&it.equation)).map(|it| &it.definition).collect();
        (formulas.into_iter().collect(), relations)
    }

    /// Why a formula could not be built, as when it grew too large.
    pub fn mistake(&self) -> Option<&SortError> {
        self.prepared.mistake.as_ref().or_else(|| self.own.iter().chain([&self.goal]).find_map(Term::error))
    }

    pub fn formulas(&self) -> impl Iterator<Item = &Term> + Clone {
        self.hypotheses().chain([&self.goal])
    }

    /// Whether it has quantifiers, and only sorts of few values.
    pub fn is_finite(&self) -> bool {
        let is_infinite = |term: &Term| term.sort().few_values().is_none();
        self.formulas().any(Term::has_binder) && !self.formulas().any(|formula| formula.any(&is_infinite))
    }

    /// Whether it has numbers that are too many to go through.
    pub fn has_numbers(&self) -> bool {
        self.prepared.has_numbers || self.own.iter().chain([&self.goal]).any(has_numbers)
    }

    /// Whether so many assignments keep their names that to follow their equations is most of the work.
    pub fn has_long_chain(&self) -> bool {
        const LONG: usize = 50;
        let is_assignment = |symbol: &&Symbol| symbol.kind() == SymbolKind::Local && !symbol.domain().is_empty();
        self.prepared.kept.keys().filter(is_assignment).count() > LONG
    }

    /// Whether it is in the decidable fragment.
    pub fn is_stratified(&self) -> bool {
        let mut graph = SortGraph::default();
        for formula in self.constraints() {
            graph.add(&formula, &());
        }
        graph.cycle().is_none()
    }

    /// Whether it has an operator that first-order logic cannot express.
    pub fn is_beyond_first_order(&self) -> bool {
        self.prepared.is_beyond_first_order || self.own.iter().chain([&self.goal]).any(is_beyond_first_order)
    }
}
