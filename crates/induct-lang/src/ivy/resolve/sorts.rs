//! Whether each sort has room for the values that assignments make.
//!
//! To set a field, or to take a variant as its whole, is to assume that a value with such parts exists. If none could,
//! the assignment would end the execution, and whatever follows it would be proved.

use induct_logic::{Diagnostic, OrderedSet, Sort, Span, Symbol};
use rustc_hash::FxHashMap;

use super::expand::Item;
use super::scope::split_last;
use crate::ivy::program::Program;

pub(crate) fn impossible_sorts(program: &Program, items: &[Item], places: &FxHashMap<Sort, Span>) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for (whole, part) in program.variants.iter().filter(|(whole, _)| has_fixed_values(program, places, whole)) {
        let message = format!("the values of `{whole}` are fixed, so it cannot have variants");
        errors.push(Diagnostic::error(places.get(part).unwrap_or(&program.start), message));
    }
    for (whole, part) in program.variants.iter().filter(|(whole, part)| whole.is_finite() && !is_finite(program, part))
    {
        let message = format!("`{whole}` is finite, so its variants must be");
        errors.push(Diagnostic::error(places.get(part).unwrap_or(&program.start), message));
    }
    for field in &program.destructors {
        let [holder, indices @ ..] = field.domain() else { continue };
        let place = program.places.get(field.name()).unwrap_or(&program.start);
        let is_foreign = !program.is_declared_by_library(field.name()) && is_kept_by_library(program, places, holder);
        if !holder.is_uninterpreted() || is_foreign {
            let message = format!("the values of `{holder}` are fixed, so it cannot have fields");
            errors.push(Diagnostic::error(place, message));
        } else if holder.is_finite() && !indices.iter().chain([field.sort()]).all(|sort| is_finite(program, sort)) {
            let message = format!("`{holder}` is finite, so the sorts of its fields must be");
            errors.push(Diagnostic::error(place, message));
        } else if let Some(index) = indices.iter().find(|index| parts_of(program, index).contains(holder)) {
            // There are more functions on a set than it has elements.
            let message = format!("a field of `{holder}` cannot be indexed by `{index}`, which may hold a `{holder}`");
            let instance = items.iter().find(|item| item.name == field.name()).and_then(|item| item.origin.as_ref());
            errors.push(match instance {
                Some(instance) => Diagnostic::error(instance, message),
                None => Diagnostic::error(place, message).help("declare a relation or a function in its place"),
            });
        }
    }
    errors
}

fn has_fixed_values(program: &Program, places: &FxHashMap<Sort, Span>, sort: &Sort) -> bool {
    let is_interpreted = program.interpretations.iter().any(|it| it.sort == *sort);
    !sort.is_uninterpreted()
        || is_interpreted
        || program.description_of(sort).is_some()
        || is_kept_by_library(program, places, sort)
}

/// Whether the library declares `sort` and speaks of its values. Fields or variants would say how many there are.
fn is_kept_by_library(program: &Program, places: &FxHashMap<Sort, Span>, sort: &Sort) -> bool {
    places.get(sort).is_some_and(Span::is_built_in)
        && library_symbols(program).any(|symbol| symbol.domain().contains(sort))
}

/// Whether `symbol` tells something about a value of `sort`. In a parameterised instance, that is not its first argument.
fn observes(symbol: &Symbol, sort: &Sort) -> bool {
    let object = sort.name().strip_suffix(".t").unwrap_or(sort.name());
    let is_member = split_last(symbol.name()).is_some_and(|(owner, _)| owner == object);
    symbol.domain().first() == Some(sort) || (is_member && symbol.domain().contains(sort))
}

fn is_finite(program: &Program, sort: &Sort) -> bool {
    let meaning = program.interpretations.iter().find(|it| it.sort == *sort).map_or(sort, |it| &it.meaning);
    meaning.is_finite()
}

/// Those that are no fields.
fn library_symbols(program: &Program) -> impl Iterator<Item = &Symbol> {
    let is_built_in = |symbol: &&Symbol| program.is_declared_by_library(symbol.name());
    program.symbols.values().filter(is_built_in).filter(|symbol| !program.destructors.contains(*symbol))
}

/// `sort`, and the sorts of whatever a value of it may hold: fields, variants, and the contents of the library's containers.
fn parts_of(program: &Program, sort: &Sort) -> OrderedSet<Sort> {
    let observers: Vec<&Symbol> = library_symbols(program).chain(&program.destructors).collect();
    let mut parts = OrderedSet::from_iter([sort.clone()]);
    let mut next = 0;
    while let Some(whole) = parts.get_index(next).cloned() {
        for observer in observers.iter().filter(|observer| observes(observer, &whole)) {
            parts.extend(observer.domain().iter().chain([observer.sort()]).cloned());
        }
        parts.extend(program.variants.iter().filter(|(it, _)| *it == whole).map(|(_, part)| part.clone()));
        next += 1;
    }
    parts
}
