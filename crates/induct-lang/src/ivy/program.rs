//! An Ivy file with its names and sorts resolved, before any isolate is chosen.
//!
//! Every sort here is opaque or enumerated, and operators are ordinary symbols, since what is interpreted differs
//! between isolates. A symbol at time 1 is one under `old`.

use std::path::PathBuf;

use induct_logic::{Definition, Diagnostic, Fact, OrderedMap, OrderedSet, Sort, SortKind, Span, Symbol, Term, Value};
use rustc_hash::FxHashSet;

use super::operators::overloaded;
use super::parse::syntax::{Check, Position, Reducer, Role, Section};
use super::version::Version;
use crate::{Method, Remark, Resolution};

pub(crate) struct Program {
    pub version: Version,
    pub start: Span,
    pub sorts: OrderedMap<String, Sort>,
    pub symbols: OrderedMap<String, Symbol>,
    pub destructors: OrderedSet<Symbol>,
    /// Pairs of a sort and one of its variants.
    pub variants: Vec<(Sort, Sort)>,
    pub interpretations: Vec<Interpreted>,
    pub described: Vec<Described>,
    pub definitions: Vec<Defined>,
    pub claims: Vec<Claimed>,
    /// Each axiom, theorem and property as it is stated, premises and all.
    pub schemata: Vec<Schema>,
    /// Those that are axioms and hold only where they are cited.
    pub axiom_schemata: Vec<Schema>,
    /// The user's own axioms with premises, each as one formula if there is such a formula.
    pub schematic_axioms: Vec<(Span, Option<Term>)>,
    pub actions: OrderedMap<String, Procedure>,
    pub mixins: Vec<Mixin>,
    pub exports: Vec<(String, Span)>,
    pub imports: Vec<String>,
    pub delegates: OrderedMap<String, Option<String>>,
    pub isolates: Vec<Isolate>,
    /// For an isolate, or the object around one called `iso`, a method other than induction.
    pub methods: OrderedMap<String, (Method, Span)>,
    pub places: std::sync::Arc<OrderedMap<String, Span>>,
    pub sections: FxHashSet<(String, Section)>,
    pub private: Vec<String>,
    pub objects: FxHashSet<String>,
    /// The names that were made up for declarations that have no label and are in no object.
    pub unnamed_at_top: FxHashSet<String>,
    /// The objects that hold native code.
    pub native_objects: Vec<String>,
    pub trusted: Vec<Remark>,
    pub left_out: Vec<Remark>,
    pub warnings: Vec<Diagnostic>,
    pub includes: Vec<PathBuf>,
    pub resolutions: Vec<Resolution>,
}

pub(crate) struct Interpreted {
    pub owner: String,
    pub sort: Sort,
    pub meaning: Sort,
}

/// An interpretation that the logic has no sort for.
pub(crate) struct Described {
    pub owner: String,
    pub sort: Sort,
    pub description: Description,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Description {
    /// The integers between two bounds, of which at least one is a parameter.
    Range(Bound, Bound),
    /// `strlit`.
    Strings,
    /// A type of the target language, of which nothing is known.
    Native,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Bound {
    Numeral(Value),
    /// The full name of a constant of the sort.
    Parameter(String),
}

/// For all meanings of the sorts and symbols, the premises entail the conclusion.
#[derive(Clone, Debug)]
pub struct Schema {
    /// Its declaration.
    pub span: Span,
    /// Its own sorts.
    pub sorts: Vec<Sort>,
    /// Its own symbols.
    pub symbols: Vec<Symbol>,
    /// What it needs.
    pub premises: Vec<Schema>,
    /// What it gives. No sort in it is interpreted.
    pub conclusion: Term,
}

impl Schema {
    /// The program's symbols in it.
    pub(crate) fn mentioned(&self) -> OrderedSet<Symbol> {
        let own = self.conclusion.symbols().into_iter().filter(Symbol::is_mutable);
        own.chain(self.premises.iter().flat_map(Self::mentioned)).collect()
    }
}

pub(crate) struct Defined {
    pub owner: String,
    pub span: Span,
    pub symbol: Symbol,
    pub meaning: Meaning,
    pub explicit: bool,
}

pub(crate) enum Meaning {
    Equation(Definition),
    /// A formula, true of the symbol, that does not define it outright: a choice or a recursion.
    Axiom(Term),
    /// A witness of a property, which must be chosen anew whenever that property's symbols change.
    Witness(Term),
}

impl Meaning {
    pub fn term(&self) -> &Term {
        match self {
            Meaning::Equation(definition) => &definition.body,
            Meaning::Axiom(term) | Meaning::Witness(term) => term,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Claimed {
    pub role: Role,
    /// The full name by which isolates select it.
    pub owner: String,
    pub label: Option<String>,
    pub span: Span,
    pub formula: Term,
    pub explicit: bool,
    /// What its proof leaves to the solver.
    pub goals: Option<Vec<Fact>>,
    /// The positions of the invariants that those goals take as given. All are before its own.
    pub cited_invariants: Vec<usize>,
    /// For a temporal property, unless it is admitted.
    pub temporal_proof: Option<Box<TemporalProof>>,
}

/// What the script of a temporal property comes to.
#[derive(Clone)]
pub(crate) struct TemporalProof {
    /// The tactic that reduces the goal.
    pub span: Span,
    pub reducer: Reducer,
    pub goal: Term,
    /// The instances of temporal claims that it cites.
    pub premises: Vec<Term>,
    /// The instances of axioms and properties that it cites, which hold in every state.
    pub lemmas: Vec<Fact>,
    /// The script's own constants.
    pub constants: Vec<Symbol>,
    /// The terms that it has put in place of variables. That is sound only if they never change.
    pub rigid_terms: Vec<(Span, Term)>,
    pub definitions: Vec<(Span, Definition)>,
    pub invariants: Vec<Fact>,
}

impl TemporalProof {
    /// All that must keep its value from one step of the isolate to the next.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let defined = self.definitions.iter().map(|(_, definition)| &definition.body);
        let invariants = self.invariants.iter().map(|invariant| &invariant.formula);
        [&self.goal].into_iter().chain(&self.premises).chain(defined).chain(invariants)
    }
}

#[derive(Clone)]
pub(crate) struct Procedure {
    pub span: Span,
    pub params: Vec<Symbol>,
    pub receiver: usize,
    pub returns: Vec<Symbol>,
    pub body: Vec<Step>,
    pub kind: Body,
    /// Whether it is written as `before`, `after` or `implement`, and so has no name that the user knows.
    pub is_monitor: bool,
    /// For a procedure of the library, the user's instance that made it.
    pub origin: Option<Span>,
}

/// How much a procedure's text says about its results.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Body {
    Written,
    /// It is `{}`, which in trusted code stands for a body that is not shown.
    Empty,
    Missing,
    /// It is only native code.
    Native,
}

pub(crate) struct Mixin {
    pub span: Span,
    pub position: Position,
    pub mixer: String,
    pub mixee: String,
}

#[derive(Clone)]
pub(crate) struct Isolate {
    pub name: String,
    pub span: Span,
    /// For an isolate of the library, the instance in the user's own file from which it came.
    pub origin: Option<Span>,
    pub trusted: bool,
    pub verified: Vec<String>,
    pub present: Vec<String>,
}

#[derive(Clone)]
pub(crate) struct Assertion {
    pub check: Check,
    pub label: Option<String>,
    pub span: Span,
    pub formula: Term,
    pub goals: Option<Vec<Fact>>,
}

#[derive(Clone)]
pub(crate) enum Step {
    Assume(Span, Term),
    Assert(Assertion),
    /// With no value, any.
    Assign(Term, Option<Term>),
    Call {
        span: Span,
        action: String,
        args: Vec<Term>,
        results: Vec<Term>,
    },
    If(Test, Vec<Step>, Vec<Step>),
    While {
        test: Test,
        invariants: Vec<Assertion>,
        decreases: Option<(Span, Term)>,
        body: Vec<Step>,
    },
    /// Steps with fresh locals.
    Scope(Vec<Symbol>, Vec<Step>),
    /// Steps within which `old` means their start.
    Remember(Vec<Step>),
    /// An initialiser that runs once for each value of these locals, in no particular order.
    ForEach {
        span: Span,
        instances: Vec<Symbol>,
        body: Vec<Step>,
    },
}

/// What decides a branch.
#[derive(Clone)]
pub(crate) struct Test {
    pub span: Span,
    /// Chosen afresh each time, and known in the first branch.
    pub locals: Vec<Symbol>,
    /// What holds in the first branch.
    pub then: Term,
    /// What holds in the second, if that is not just the opposite.
    pub otherwise: Option<Term>,
}

/// Calls `see` on each step, at any depth.
pub(crate) fn visit<'s>(steps: &'s [Step], see: &mut impl FnMut(&'s Step)) {
    for step in steps {
        see(step);
        match step {
            Step::If(_, then, otherwise) => {
                visit(then, see);
                visit(otherwise, see);
            }
            Step::While { body, .. } | Step::Scope(_, body) | Step::Remember(body) | Step::ForEach { body, .. } => {
                visit(body, see)
            }
            _ => {}
        }
    }
}

impl Program {
    /// A program that declares nothing.
    pub fn new(version: Version, start: Span) -> Self {
        Self {
            version,
            start,
            sorts: OrderedMap::default(),
            symbols: OrderedMap::default(),
            destructors: OrderedSet::default(),
            variants: Vec::new(),
            interpretations: Vec::new(),
            described: Vec::new(),
            definitions: Vec::new(),
            claims: Vec::new(),
            schemata: Vec::new(),
            axiom_schemata: Vec::new(),
            schematic_axioms: Vec::new(),
            actions: OrderedMap::default(),
            mixins: Vec::new(),
            exports: Vec::new(),
            imports: Vec::new(),
            delegates: OrderedMap::default(),
            isolates: Vec::new(),
            methods: OrderedMap::default(),
            places: std::sync::Arc::default(),
            sections: FxHashSet::default(),
            private: Vec::new(),
            objects: FxHashSet::default(),
            unnamed_at_top: FxHashSet::default(),
            native_objects: Vec::new(),
            trusted: Vec::new(),
            left_out: Vec::new(),
            warnings: Vec::new(),
            includes: Vec::new(),
            resolutions: Vec::new(),
        }
    }

    /// The actions that the file declares by name.
    pub fn named_actions(&self) -> impl Iterator<Item = (&String, &Procedure)> {
        self.actions.iter().filter(|(_, procedure)| !procedure.is_monitor)
    }

    pub fn is_declared_by_library(&self, name: &str) -> bool {
        self.places.get(name).is_some_and(Span::is_built_in)
    }

    pub fn is_variant(&self, whole: &Sort, part: &Sort) -> bool {
        self.variants.iter().any(|(declared, variant)| declared == whole && variant == part)
    }

    pub fn description_of(&self, sort: &Sort) -> Option<&Description> {
        self.described.iter().find(|described| described.sort == *sort).map(|described| &described.description)
    }

    /// Whether the schemata of the integers hold of `sort`: from 0 or below, steps of 1 lead to each other element.
    pub fn has_induction(&self, sort: &Sort) -> bool {
        let interpretation = self.interpretations.iter().find(|known| known.sort == *sort);
        match (interpretation.map(|known| known.meaning.kind()), self.description_of(sort)) {
            // A numeral below a range means its least element, so in a range above 1 there is no step of 1.
            (Some(SortKind::Number { min, .. }), _) => min.is_none_or(|min| min <= 1),
            (_, Some(Description::Range(Bound::Numeral(low), _))) => *low <= 1,
            _ => false,
        }
    }

    pub fn has_section(&self, name: &str, section: Section) -> bool {
        self.sections.contains(&(name.to_owned(), section))
    }

    pub fn mixins_of<'p>(&'p self, mixee: &'p str) -> impl Iterator<Item = &'p Mixin> {
        self.mixins.iter().filter(move |mixin| mixin.mixee == mixee)
    }

    /// The symbol that an assignment to `target` changes: to set a field is to change what holds the struct.
    pub fn assigned<'t>(&self, target: &'t Term) -> Option<&'t Symbol> {
        let head = target.head()?;
        if self.destructors.contains(head) { self.assigned(target.args().first()?) } else { Some(head) }
    }

    /// Whether an interpretation may give `symbol` its value, as it does to a bound of a range.
    pub fn is_interpreted_constant(&self, symbol: &Symbol) -> bool {
        let sort = symbol.sort();
        let is_interpreted = self.interpretations.iter().any(|it| it.sort == *sort && !it.meaning.is_number());
        symbol.domain().is_empty() && (is_interpreted || self.description_of(sort).is_some())
    }

    pub fn method_of(&self, isolate: &str) -> Option<&(Method, Span)> {
        let object = if isolate == "iso" { Some("this") } else { isolate.strip_suffix(".iso") };
        self.methods.get(isolate).or_else(|| self.methods.get(object?))
    }

    /// The symbols that some action assigns.
    pub fn assigned_anywhere(&self) -> OrderedSet<Symbol> {
        self.actions.values().flat_map(|procedure| self.assigned_in(&procedure.body)).collect()
    }

    /// Whether the file is from before 1.7 and declares no isolate, so that none of its own text is hidden.
    pub fn is_monolithic(&self) -> bool {
        self.version.at_most(6) && self.isolates.iter().all(|isolate| isolate.span.is_built_in())
    }

    /// Before 1.7, all isolates see a declaration that has no label and is in no object.
    pub fn is_shared(&self, owner: &str) -> bool {
        self.version.at_most(6) && self.unnamed_at_top.contains(owner)
    }

    /// The symbols that `steps` assign, locals too, but not what their callees assign.
    pub fn targets_in(&self, steps: &[Step]) -> Vec<Symbol> {
        let mut targets = Vec::new();
        visit(steps, &mut |step| match step {
            Step::Assign(target, _) => targets.push(target),
            Step::Call { results, .. } => targets.extend(results),
            _ => {}
        });
        targets.into_iter().filter_map(|target| self.assigned(target)).cloned().collect()
    }

    /// The global symbols among [`Self::targets_in`].
    pub fn assigned_in(&self, steps: &[Step]) -> Vec<Symbol> {
        self.targets_in(steps).into_iter().filter(Symbol::is_mutable).collect()
    }

    /// From 1.6, `<=` is no symbol of its own. This is the `<` that it abbreviates.
    pub fn abbreviated(&self, symbol: &Symbol) -> Option<Symbol> {
        (self.version.at_least(6) && symbol.is_overloaded() && symbol.user_name() == "<=")
            .then(|| overloaded("<", symbol.domain().to_vec(), &Sort::BOOL))
    }

    /// `symbols`, and all that their definitions mention.
    pub fn support(&self, mut symbols: OrderedSet<Symbol>) -> OrderedSet<Symbol> {
        let mut next = 0;
        while let Some(symbol) = symbols.get_index(next).cloned() {
            let meanings = self.definitions.iter().filter(|defined| defined.symbol == symbol);
            symbols.extend(meanings.flat_map(|defined| defined.meaning.term().symbols()));
            symbols.extend(self.abbreviated(&symbol));
            next += 1;
        }
        symbols
    }
}

impl Procedure {
    pub fn calls(&self) -> Vec<(&Span, &str)> {
        let mut calls = Vec::new();
        visit(&self.body, &mut |step| {
            if let Step::Call { span, action, .. } = step {
                calls.push((span, action.as_str()));
            }
        });
        calls
    }

    /// The kind and the place of each claim in the body.
    pub fn checks(&self) -> Vec<(Check, &Span)> {
        let mut checks = Vec::new();
        visit(&self.body, &mut |step| match step {
            Step::Assert(assertion) => checks.push((assertion.check, &assertion.span)),
            Step::While { invariants, decreases, .. } => {
                checks.extend(invariants.iter().map(|invariant| (invariant.check, &invariant.span)));
                checks.extend(decreases.iter().map(|(span, _)| (Check::Loop, span)));
            }
            _ => {}
        });
        checks
    }

    /// The program's symbols that the body reads or assigns.
    pub fn symbols(&self) -> OrderedSet<Symbol> {
        let mut terms = Vec::new();
        visit(&self.body, &mut |step| terms.extend(step.terms()));
        terms.into_iter().flat_map(global_symbols).collect()
    }
}

impl Step {
    /// Its own terms, targets too, without those of the steps inside it.
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Step::Assume(_, formula) => vec![formula],
            Step::Assert(assertion) => assertion.terms().collect(),
            Step::Assign(target, value) => [target].into_iter().chain(value).collect(),
            Step::Call { args, results, .. } => args.iter().chain(results).collect(),
            Step::If(test, ..) => vec![&test.then],
            Step::While { test, invariants, decreases, .. } => {
                let claims = invariants.iter().flat_map(Assertion::terms);
                [&test.then].into_iter().chain(claims).chain(decreases.iter().map(|(_, rank)| rank)).collect()
            }
            Step::Scope(..) | Step::Remember(_) | Step::ForEach { .. } => Vec::new(),
        }
    }
}

impl Assertion {
    fn terms(&self) -> impl Iterator<Item = &Term> {
        self.goals.iter().flatten().map(|goal| &goal.formula).chain([&self.formula])
    }
}

impl Claimed {
    pub fn new(role: Role, owner: &str, span: &Span, formula: Term) -> Self {
        Self {
            role,
            owner: owner.to_owned(),
            label: None,
            span: span.clone(),
            formula,
            explicit: false,
            goals: None,
            cited_invariants: Vec::new(),
            temporal_proof: None,
        }
    }

    /// The program's symbols in the claim and in what its proof leaves to the solver.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        let goals = self.goals.iter().flatten().map(|goal| &goal.formula);
        let temporal = self.temporal_proof.iter().flat_map(|proof| proof.terms());
        goals.chain(temporal).chain([&self.formula]).flat_map(global_symbols)
    }
}

/// The symbols of a formula that belong to the program, and not to a proof or an action.
pub(crate) fn global_symbols(term: &Term) -> impl Iterator<Item = Symbol> + use<> {
    term.symbols().into_iter().filter(Symbol::is_mutable).map(|symbol| symbol.at(0))
}
