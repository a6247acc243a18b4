//! The names of a module, for an editor.

use induct_logic::with_large_stack;
use itertools::Itertools;

use super::load::Module;
use crate::expr::Level;
use crate::resolve::library::is_standard;
use crate::resolve::scope::{Entry, Meaning, Visibility};
use crate::syntax::heads::{Head, Role, heads, parameter_list};

impl Module {
    /// Every name that its last line could use, and its theorems that have none.
    pub fn outline(&self) -> Vec<Head> {
        let written =
            self.sources.iter().filter(|source| !source.name().ends_with(".cfg")).flat_map(heads).collect_vec();
        let mut all = Vec::new();
        for entry in self.scope.entries().filter(|entry| entry.visibility != Visibility::Announced) {
            all.extend(head_of(entry, &written));
            if let Meaning::Module(inner) = &entry.meaning {
                let own = inner.entries().filter_map(|entry| head_of(entry, &written)).filter(|it| it.place.is_some());
                all.extend(own.map(|head| Head { name: format!("{}!{}", entry.name, head.name), ..head }));
            }
        }
        all.reverse();

        let types = with_large_stack(|| self.types()).unwrap_or_default();
        for head in all.iter_mut().filter(|head| head.role == Role::Variable) {
            let mut rests = types.iter().filter_map(|conjunct| conjunct.strip_prefix(&head.name));
            head.signature = rests.find(|rest| rest.starts_with(' ')).unwrap_or_default().to_owned();
        }
        for theorem in self.theorems.iter().filter(|theorem| self.scope.get(theorem.name()).is_none()) {
            let place = Some(theorem.span().clone());
            let name = theorem.name().to_owned();
            all.push(Head { name, role: Role::Theorem, signature: String::new(), place, extent: None });
        }
        all
    }

    /// As in `held \subseteq Node`, for the variables of the first specification that is encoded.
    fn types(&self) -> Vec<String> {
        let sketch = self.theorems.iter().find_map(|theorem| self.sketch(theorem).ok());
        sketch.map(|sketch| sketch.conjuncts(&[], &[])).unwrap_or_default()
    }
}

fn head_of(entry: &Entry, written: &[Head]) -> Option<Head> {
    if is_standard(&entry.place) {
        // No one looks up a sign by its name.
        let is_word = entry.name.starts_with(char::is_uppercase);
        let signature = match &entry.meaning {
            Meaning::Operator(definition, _) => parameter_list(definition.parameters.iter().map(|it| it.name.shown())),
            _ => String::new(),
        };
        return is_word.then(|| Head {
            name: entry.name.clone(),
            role: Role::Definition,
            signature,
            place: None,
            extent: None,
        });
    }
    let is_there = |head: &&Head| {
        let place = head.place.as_ref().and_then(|place| place.source());
        place.zip(entry.place.source()).is_some_and(|(one, other)| one.0.name() == other.0.name() && one.1 == other.1)
    };
    let mut head = written.iter().find(is_there)?.clone();
    if let Meaning::Value(value) = &entry.meaning
        && head.role == Role::Definition
        && value.level() == Level::Action
    {
        head.role = Role::Action;
    }
    Some(head)
}
