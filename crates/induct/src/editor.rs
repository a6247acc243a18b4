//! What the language server asks of a model: its declarations, and what its names stand for. This is not stable.

use std::collections::HashMap;
use std::path::Path;

pub use induct_lang::Resolution;
use induct_lang::Spec;
pub use induct_logic::Span;
use induct_logic::{Sort, SortKind, Source, Symbol, System};
use induct_threshold::{Automaton, Names};
use induct_tla::Head;
use itertools::Itertools;

pub use crate::load::identity;
use crate::model::Subject;
use crate::{Language, Message, Model};

/// What a name is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// A sort.
    Sort,
    /// A value of an enumerated sort, or a location of an automaton.
    Value,
    /// A symbol that is part of the state.
    State,
    /// A symbol that is the same in every state.
    Rigid,
    /// A symbol that others define.
    Definition,
    /// An action or a rule.
    Action,
    /// An axiom.
    Assumption,
    /// An invariant, a theorem, a trace query or a specification.
    Claim,
}

/// Something that a model names.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// Its full name.
    pub name: String,
    /// What it is.
    pub role: Role,
    /// Its sorts, as in `(node, round): bool`.
    pub signature: String,
    /// Where it is declared, if that is known.
    pub span: Option<Span>,
    /// The whole declaration, if `span` is only its name.
    pub extent: Option<Span>,
}

/// Where a message points, more exactly than by its line and column.
pub fn span_of(message: &Message) -> Option<&Span> {
    message.source.as_ref()?.span.as_ref()
}

/// Each use of a name in the model's own text and in its includes.
pub fn resolutions(model: &Model) -> &[Resolution] {
    model.spec().map_or(&[], |spec| &spec.resolutions)
}

/// All that the model declares outside its formulas and actions.
pub fn declarations(model: &Model) -> Vec<Declaration> {
    let all = match &model.subject {
        Subject::Relational(spec) => of_spec(spec),
        Subject::Threshold(automaton) => of_automaton(automaton),
        Subject::Tla(module) => module.outline().into_iter().map(of_head).collect(),
    };
    // Each isolate repeats what it shares with the others.
    all.into_iter().unique_by(|it| (it.name.clone(), it.role, it.span.as_ref().map(Span::line))).collect()
}

/// What can be told of the declarations in a text that does not load, from its syntax alone.
pub fn declarations_in_text(path: &Path, text: &str) -> Vec<Declaration> {
    if Language::of_path(path).ok() != Some(Language::Tla) {
        return Vec::new();
    }
    induct_tla::heads(&Source::new(path.display().to_string(), text)).into_iter().map(of_head).collect()
}

/// Whether the proof of one claim may assume the others, so that it counts only once they are all proved.
pub fn claims_assume_each_other(model: &Model) -> bool {
    matches!(model.subject, Subject::Relational(_))
}

fn of_head(Head { name, role, signature, place, extent }: Head) -> Declaration {
    let role = match role {
        induct_tla::Role::Constant => Role::Rigid,
        induct_tla::Role::Variable => Role::State,
        induct_tla::Role::Definition => Role::Definition,
        induct_tla::Role::Action => Role::Action,
        induct_tla::Role::Assumption => Role::Assumption,
        induct_tla::Role::Theorem => Role::Claim,
    };
    Declaration { name, role, signature, span: place, extent }
}

impl Declaration {
    fn new(name: &str, role: Role, signature: impl Into<String>, span: Option<&Span>) -> Self {
        Self { name: name.to_owned(), role, signature: signature.into(), span: span.cloned(), extent: None }
    }
}

/// The places of the names that a system does not place itself, as their uses tell them.
struct Places<'s>(HashMap<(&'s str, &'s str), &'s Span>);

impl<'s> Places<'s> {
    fn of(spec: &'s Spec) -> Self {
        let mut places = HashMap::new();
        for Resolution { declaration, sort, .. } in spec.resolutions.iter() {
            if let Some((text, sort)) = declaration.text().zip(sort.as_ref()) {
                places.entry((last_word(text), sort.name())).or_insert(declaration);
            }
        }
        Self(places)
    }

    fn get(&self, name: &'s str, sort: &'s Sort) -> Option<&'s Span> {
        // Ivy's `type this` takes the name of the object around it.
        let own = self.0.get(&(last_word(name), sort.name()));
        own.or_else(|| self.0.get(&("this", name))).copied()
    }
}

fn last_word(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

fn of_spec(spec: &Spec) -> Vec<Declaration> {
    let places = Places::of(spec);
    let mut all = Vec::new();
    for system in spec.systems.iter().filter(|system| !system.is_built_in) {
        all.extend(vocabulary(system, &places));
        all.extend(behaviour(system));
    }
    // An action that is only called is in no system.
    for Resolution { usage, declaration, .. } in spec.resolutions.iter().filter(|it| it.sort.is_none()) {
        let name = usage.text().unwrap_or_default();
        let is_it = |known: &Declaration| last_word(&known.name) == last_word(name);
        if !all.iter().any(is_it) {
            all.push(Declaration::new(name, Role::Action, "", Some(declaration)));
        }
    }
    all
}

fn vocabulary<'s>(system: &'s System, places: &Places<'s>) -> Vec<Declaration> {
    let mut all = Vec::new();
    for sort in &system.sorts {
        let values = if let SortKind::Enumerated(values) = sort.kind() { &values[..] } else { &[] };
        let signature = if values.is_empty() { String::new() } else { format!(" = {{{}}}", values.join(", ")) };
        all.push(Declaration::new(sort.name(), Role::Sort, signature, places.get(sort.name(), sort)));
        for value in values {
            all.push(Declaration::new(value, Role::Value, format!(": {sort}"), places.get(value, sort)));
        }
    }
    // A name with a suffix is one that the front end made.
    for symbol in system.symbols.iter().filter(|symbol| symbol.name() == symbol.user_name()) {
        let role = if system.definition(symbol).is_some() {
            Role::Definition
        } else if symbol.is_mutable() {
            Role::State
        } else {
            Role::Rigid
        };
        let span = system.places.get(symbol.name()).or_else(|| places.get(symbol.name(), symbol.sort()));
        all.push(Declaration::new(symbol.name(), role, signature(symbol), span));
    }
    all
}

fn signature(symbol: &Symbol) -> String {
    if symbol.domain().is_empty() {
        format!(": {}", symbol.sort())
    } else {
        format!("({}): {}", symbol.domain().iter().join(", "), symbol.sort())
    }
}

fn behaviour(system: &System) -> Vec<Declaration> {
    let mut all = Vec::new();
    for action in &system.actions {
        let params = action.params.iter().map(|param| format!("{}: {}", param.user_name(), param.sort())).join(", ");
        all.push(Declaration::new(&action.name, Role::Action, format!("({params})"), Some(&action.span)));
    }
    for axiom in &system.axioms {
        all.push(Declaration::new(&axiom.name, Role::Assumption, "", Some(&axiom.span)));
    }
    for property in system.properties() {
        all.push(Declaration::new(&property.fact.name, Role::Claim, "", Some(&property.fact.span)));
    }
    for claim in &system.liveness {
        all.push(Declaration::new(&claim.name, Role::Claim, "", Some(&claim.span)));
    }
    for trace in &system.traces {
        all.push(Declaration::new(&trace.name, Role::Claim, "", Some(&trace.span)));
    }
    all
}

fn of_automaton(automaton: &Automaton) -> Vec<Declaration> {
    let mut all = Vec::new();
    for (name, kind, span) in &automaton.places {
        let (role, signature) = match kind {
            Names::Parameters => (Role::Rigid, ": parameter"),
            Names::Shared => (Role::State, ": shared counter"),
            Names::Locations => (Role::Value, ": location"),
        };
        all.push(Declaration::new(name, role, signature, Some(span)));
    }
    for rule in &automaton.rules {
        all.push(Declaration::new(&automaton.describe(rule), Role::Action, "", Some(&rule.span)));
    }
    for claim in &automaton.specifications {
        all.push(Declaration::new(&claim.name, Role::Claim, "", Some(&claim.span)));
    }
    all
}
