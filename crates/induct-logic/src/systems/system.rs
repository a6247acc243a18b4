//! Transition systems, and what is claimed of them.

use crate::{
    Action, Definition, Diagnostic, Fairness, LeadsTo, OpenClaim, OrderedSet, Sort, Span, Symbol, SymbolKind, Term,
};

/// A closed formula with a name and a place.
#[derive(Clone, Debug)]
pub struct Fact {
    /// What reports call it: its label, or a name made from its line.
    pub name: String,
    /// The label that its author gave it.
    pub label: Option<String>,
    /// The whole declaration.
    pub span: Span,
    /// What it says.
    pub formula: Term,
}

impl Fact {
    /// A fact whose name is not the author's.
    pub fn unlabelled(name: impl Into<String>, span: Span, formula: Term) -> Self {
        Self { name: name.into(), label: None, span, formula }
    }
}

/// What has to be shown for a property.
#[derive(Clone, Debug)]
pub enum Proof {
    /// The formula itself.
    Direct,
    /// These goals, from which the front end has derived it. None are left if it is proved elsewhere.
    Goals(Vec<Fact>),
}

/// What invariants and theorems have in common.
#[derive(Clone, Debug)]
pub struct Property {
    /// The claim.
    pub fact: Fact,
    /// How it is shown.
    pub proof: Proof,
    /// Whether other proofs may assume it without being told to.
    pub ambient: bool,
    /// The names of earlier theorems and layers that its proof assumes in every state.
    pub uses: Vec<String>,
}

impl Property {
    /// A claim to be proved as it stands, and assumed by others.
    pub fn new(fact: Fact) -> Self {
        Self { fact, proof: Proof::Direct, ambient: true, uses: Vec::new() }
    }

    /// The formulas to prove.
    pub fn goals(&self) -> &[Fact] {
        match &self.proof {
            Proof::Direct => std::slice::from_ref(&self.fact),
            Proof::Goals(goals) => goals,
        }
    }
}

/// A claim about every reachable state, proved by induction together with the rest of its layer.
#[derive(Clone, Debug)]
pub struct Invariant {
    /// The claim. If ambient, it is a hypothesis of the induction.
    pub property: Property,
    /// An index into [`System::layers`]. Earlier layers are assumed in both states.
    pub layer: usize,
    /// Whether it is what the user wants of the system, and not merely a help to the induction.
    pub safety: bool,
}

/// A claim about any states that satisfy the axioms and whatever it uses.
#[derive(Clone, Debug)]
pub struct Theorem {
    /// The claim. If ambient, later theorems and all actions assume it.
    pub property: Property,
    /// The number of states that it speaks of: 0, 1 or 2.
    pub states: u32,
}

/// An action in a trace query, with some arguments given.
#[derive(Clone, Debug)]
pub struct TraceCall {
    /// An index into [`System::actions`].
    pub action: usize,
    /// For each parameter, a term over the state before the step, or any value.
    pub args: Vec<Option<Term>>,
}

/// One line of a trace query.
#[derive(Clone, Debug)]
pub enum TraceStep {
    /// A formula holds in the present state.
    Assert(Term),
    /// One of these actions fires.
    Fire(Vec<TraceCall>),
    /// Any action fires, or none.
    Any,
}

/// Asks whether an execution of some shape exists.
#[derive(Clone, Debug)]
pub struct TraceQuery {
    /// Its label, or a name made from its line.
    pub name: String,
    /// The whole declaration.
    pub span: Span,
    /// Whether there should be one.
    pub sat: bool,
    /// Whether it is a theorem about several states, to be checked with the others.
    pub is_theorem: bool,
    /// Whether it starts in an initial state, or in any.
    pub from_init: bool,
    /// The shape.
    pub steps: Vec<TraceStep>,
    /// The names of theorems and layers that it assumes in every state.
    pub uses: Vec<String>,
}

/// A protocol and the claims about it.
#[derive(Clone, Debug)]
pub struct System {
    /// The name of the isolate, if the file has several.
    pub name: Option<String>,
    /// The object in which a new conjecture of this isolate is declared, unless it is the file itself.
    pub home: Option<String>,
    /// Whether it is an isolate of the built-in library.
    pub is_built_in: bool,
    /// If it is a program with a monitor added, the temporal claim that its obligations prove. Its runs are then only
    /// those that would break the claim, so it is no model of the protocol.
    pub reduces: Option<Span>,
    /// If that claim has no proof, what a search for one needs.
    pub open_claim: Option<Box<OpenClaim>>,
    /// The declared sorts.
    pub sorts: Vec<Sort>,
    /// The rigid and mutable symbols, derived ones too.
    pub symbols: Vec<Symbol>,
    /// Where symbols are declared, by name. The systems of one file share this.
    pub places: std::sync::Arc<crate::OrderedMap<String, Span>>,
    /// The derived symbols, each defined without those after it.
    pub definitions: Vec<Definition>,
    /// Symbols that are abbreviations or bookkeeping, which counterexamples leave out.
    pub hidden: OrderedSet<Symbol>,
    /// What holds in every state.
    pub axioms: Vec<Fact>,
    /// The names of the axioms that are the rules of derived symbols. Where there is no state they say nothing.
    pub rules: OrderedSet<String>,
    /// The step from an arbitrary state to an initial one.
    pub init: Action,
    /// The steps.
    pub actions: Vec<Action>,
    /// The names of the layers of the proof. The first may have none.
    pub layers: Vec<String>,
    /// The conjectures.
    pub invariants: Vec<Invariant>,
    /// The theorems.
    pub theorems: Vec<Theorem>,
    /// The trace queries.
    pub traces: Vec<TraceQuery>,
    /// What the liveness claims assume of a run. Nothing else depends on it.
    pub fairness: Vec<Fairness>,
    /// The liveness claims.
    pub liveness: Vec<LeadsTo>,
}

impl System {
    /// A system with nothing in it, in which every state is initial.
    pub fn new(span: Span) -> Self {
        Self {
            name: None,
            home: None,
            is_built_in: false,
            reduces: None,
            open_claim: None,
            sorts: Vec::new(),
            symbols: Vec::new(),
            places: std::sync::Arc::default(),
            definitions: Vec::new(),
            hidden: OrderedSet::default(),
            axioms: Vec::new(),
            rules: OrderedSet::default(),
            init: Action::skip("init", span),
            actions: Vec::new(),
            layers: vec![String::new()],
            invariants: Vec::new(),
            theorems: Vec::new(),
            traces: Vec::new(),
            fairness: Vec::new(),
            liveness: Vec::new(),
        }
    }

    /// The definition of a derived symbol.
    pub fn definition(&self, symbol: &Symbol) -> Option<&Definition> {
        self.definitions.iter().find(|definition| definition.symbol == *symbol)
    }

    /// The mutable symbols that are not derived.
    pub fn state_symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.symbols.iter().filter(|symbol| symbol.is_mutable() && self.definition(symbol).is_none())
    }

    /// The symbols that counterexamples show.
    pub fn visible_symbols(&self) -> impl Iterator<Item = &Symbol> {
        self.symbols.iter().filter(|symbol| !self.hidden.contains(*symbol))
    }

    /// Adds a conjecture to the last layer.
    pub fn add_invariant(&mut self, fact: Fact, safety: bool) -> &mut Invariant {
        let (layer, index) = (self.layers.len().saturating_sub(1), self.invariants.len());
        self.invariants.push(Invariant { property: Property::new(fact), layer, safety });
        &mut self.invariants[index]
    }

    /// The symbols that `terms` mention, directly or through derived symbols, all at time 0.
    pub fn support<'t>(&self, terms: impl IntoIterator<Item = &'t Term>) -> OrderedSet<Symbol> {
        let mut symbols: OrderedSet<Symbol> =
            terms.into_iter().flat_map(Term::symbols).map(|symbol| symbol.at(0)).collect();
        let mut next = 0;
        while let Some(symbol) = symbols.get_index(next) {
            symbols.extend(self.definition(symbol).map(|definition| definition.body.symbols()).unwrap_or_default());
            next += 1;
        }
        symbols
    }

    /// The positions of the invariants that the user is after: those marked as safety, or else the first, unless the
    /// point of the file is an assertion, a theorem or a liveness claim.
    pub fn goal_invariants(&self) -> Vec<usize> {
        let marked: Vec<usize> = (0..self.invariants.len()).filter(|index| self.invariants[*index].safety).collect();
        let has_other_point = self.actions.iter().any(|action| !action.assertions.is_empty())
            || self.theorems.iter().any(|it| !it.property.uses.is_empty())
            || !self.liveness.is_empty();
        if marked.is_empty() && !has_other_point { (0..self.invariants.len().min(1)).collect() } else { marked }
    }

    /// Whether a step or the initialisation has an assertion to prove.
    pub fn has_assertions(&self) -> bool {
        self.actions.iter().chain([&self.init]).any(|action| !action.assertions.is_empty())
    }

    /// The invariants and the theorems.
    pub fn properties(&self) -> impl Iterator<Item = &Property> {
        let invariants = self.invariants.iter().map(|invariant| &invariant.property);
        invariants.chain(self.theorems.iter().map(|theorem| &theorem.property))
    }

    /// The properties that a name in [`Property::uses`] stands for.
    pub fn named<'s>(&'s self, name: &'s str) -> impl Iterator<Item = &'s Property> {
        let in_layer =
            move |invariant: &&Invariant| self.layers.get(invariant.layer).is_some_and(|layer| layer == name);
        let layer = self.invariants.iter().filter(in_layer).map(|invariant| &invariant.property);
        layer.chain(self.properties().filter(move |property| property.fact.name == name))
    }

    /// Checks what soundness rests on: that formulas are well sorted and closed, that definitions are not circular,
    /// and that no proof rests on itself.
    pub fn validate(&self) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        let mut check = |span: &Span, term: &Term, params: &[crate::Var]| {
            if let Some(error) = term.error() {
                errors.push(Diagnostic::error(span, &error.message));
            } else if let Some(var) = term.free_vars().iter().find(|var| !params.contains(var)) {
                errors.push(Diagnostic::error(span, format!("variable `{}` is not bound", var.name())));
            }
        };
        let claims = self.properties().flat_map(|property| property.goals().iter().chain([&property.fact]));
        self.axioms.iter().chain(claims).for_each(|fact| check(&fact.span, &fact.formula, &[]));
        self.definitions.iter().for_each(|definition| check(&self.init.span, &definition.body, &definition.params));
        for action in self.actions.iter().chain([&self.init]) {
            action.definitions.iter().for_each(|definition| check(&action.span, &definition.body, &definition.params));
            action.guards.iter().for_each(|guard| check(&guard.span, &guard.formula, &[]));
            action.assertions.iter().for_each(|assertion| check(&assertion.span, &assertion.claim, &[]));
        }
        errors.extend(self.check_definitions());
        errors.extend(self.check_uses());
        // This unfolds the definitions, so they must be sound first.
        if errors.is_empty() {
            errors = self.check_liveness();
        }
        errors
    }

    fn check_definitions(&self) -> Option<Diagnostic> {
        let mut pending: OrderedSet<&Symbol> = self.definitions.iter().map(|definition| &definition.symbol).collect();
        self.definitions.iter().find_map(|Definition { symbol, body, .. }| {
            let problem = if body.mentions(|used| pending.contains(used)) || !pending.swap_remove(symbol) {
                "is circular or repeated"
            } else if symbol.kind() == SymbolKind::Rigid && body.mentions(Symbol::is_mutable) {
                "is rigid but reads the state"
            } else {
                return None;
            };
            Some(Diagnostic::error(&self.init.span, format!("the definition of `{}` {problem}", symbol.name())))
        })
    }

    /// A theorem may use earlier theorems and any invariant; an invariant may use theorems that rest on lower layers
    /// only. So following `uses` goes down in (layer, position), and no proof rests on itself.
    fn check_uses(&self) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        // For each theorem, the number of layers beneath it.
        let mut heights: Vec<usize> = Vec::new();
        let height_of = |name: &str, heights: &[usize]| -> Result<usize, String> {
            let mut height = None;
            for invariant in &self.invariants {
                if invariant.property.fact.name == name || self.layers.get(invariant.layer).is_some_and(|it| it == name)
                {
                    height = height.max(Some(invariant.layer + 1));
                }
            }
            for (index, theorem) in self.theorems.iter().enumerate().filter(|(_, it)| it.property.fact.name == name) {
                if theorem.states > 1 {
                    return Err(format!("`{name}` speaks of two states, so it cannot be used"));
                }
                let known = heights.get(index).ok_or_else(|| format!("`{name}` is not proved before this point"))?;
                height = height.max(Some(*known));
            }
            height.ok_or_else(|| format!("there is no theorem, invariant or layer `{name}`"))
        };
        let mut resolve = |span: &Span, uses: &[String], heights: &[usize], limit: usize| {
            let mut highest = 0;
            for name in uses {
                match height_of(name, heights) {
                    Ok(height) if height <= limit => highest = highest.max(height),
                    Ok(_) => {
                        errors.push(Diagnostic::error(span, format!("`{name}` rests on this layer or a later one")))
                    }
                    Err(problem) => errors.push(Diagnostic::error(span, problem)),
                }
            }
            highest
        };
        for Theorem { property, .. } in &self.theorems {
            let limit = if property.ambient { 0 } else { usize::MAX };
            heights.push(resolve(&property.fact.span, &property.uses, &heights, limit));
        }
        for Invariant { property, layer, .. } in &self.invariants {
            resolve(&property.fact.span, &property.uses, &heights, *layer);
        }
        for trace in &self.traces {
            resolve(&trace.span, &trace.uses, &heights, usize::MAX);
        }
        for claim in &self.liveness {
            resolve(&claim.span, &claim.uses, &heights, usize::MAX);
        }
        errors
    }
}
