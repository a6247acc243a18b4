//! The sorts of scalars, and the rigid symbols that describe atoms.

use induct_logic::{OrderedMap, OrderedSet, Sort, SortKind, Symbol, SymbolKind, Term};
use itertools::Itertools;

use crate::concrete::value::quoted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scalar {
    Bool,
    Number,
    Text,
    Atom,
}

impl Scalar {
    pub fn of(sort: &Sort) -> Self {
        match sort.kind() {
            SortKind::Bool => Scalar::Bool,
            SortKind::Number { .. } => Scalar::Number,
            SortKind::Enumerated(_) => Scalar::Text,
            SortKind::Uninterpreted { .. } => Scalar::Atom,
        }
    }
}

/// The strings of a sort of strings.
pub(crate) fn texts(sort: &Sort) -> &[String] {
    if let SortKind::Enumerated(texts) = sort.kind() { texts } else { &[] }
}

pub(crate) fn text_sort(texts: impl IntoIterator<Item = String>) -> Sort {
    let texts = texts.into_iter().sorted().dedup().collect_vec();
    Sort::new(format!("{{{}}}", texts.iter().map(|text| quoted(text)).join(", ")), SortKind::Enumerated(texts))
}

/// The string, if `sort` has it.
pub(crate) fn text_in(sort: &Sort, text: &str) -> Option<Term> {
    texts(sort).iter().position(|own| own == text).map(|position| Term::literal(sort, position as i128))
}

/// The string that a term is, if it is a literal.
pub(crate) fn as_text(term: &Term) -> Option<&str> {
    texts(term.sort()).get(usize::try_from(term.as_literal()?).ok()?).map(String::as_str)
}

/// The only value of a sort, which needs no variable and no symbol.
pub(crate) fn only_value(sort: &Sort) -> Option<Term> {
    (texts(sort).len() == 1).then(|| Term::literal(sort, 0))
}

/// Where a string is in `sort`, and what it is there.
pub(crate) fn converted_text(term: &Term, sort: &Sort) -> (Term, Term) {
    if term.sort() == sort {
        return (Term::bool(true), term.clone());
    }
    let common = texts(term.sort())
        .iter()
        .filter_map(|text| Some((term.equals(&text_in(term.sort(), text)?), text_in(sort, text)?)));
    let mut common = common.collect_vec();
    let is_within = common.len() == texts(term.sort()).len();
    let fits = if is_within { Term::bool(true) } else { Term::or(common.iter().map(|(is_it, _)| is_it.clone())) };
    let last = common.pop().map_or_else(|| Term::literal(sort, 0), |(_, text)| text);
    (fits, common.iter().rfold(last, |rest, (is_it, text)| is_it.ite(text, &rest)))
}

/// What an atom is asked. Each question has one symbol for each sort.
pub(crate) const MEMBER: &str = "member";
pub(crate) const IS_NUMBER: &str = "is a number";
pub(crate) const IS_FINITE: &str = "is finite";
pub(crate) const NUMBER: &str = "number";

/// What earlier rounds have found out about atoms.
#[derive(Clone, Debug, Default)]
pub(crate) struct Signature {
    /// For each sort that has been merged into another, that other.
    merged: OrderedMap<String, String>,
    /// The constants that no assumption describes, and that are used as sets. The sort of their members has their name.
    pub sets: OrderedSet<String>,
    /// Whether a quantifier ranges over subsets.
    pub quantifies_over_sets: bool,
    /// Whether this round has found out more, and so must be done again.
    pub is_stale: bool,
    pub symbols: OrderedSet<Symbol>,
}

impl Signature {
    fn root<'s>(&'s self, name: &'s str) -> &'s str {
        self.merged.get(name).map_or(name, |other| self.root(other))
    }

    pub fn atoms(&self, name: &str) -> Sort {
        Sort::uninterpreted(self.root(name))
    }

    /// The sort of some part of the atoms of `sort`.
    pub fn parts_of(&self, sort: &Sort, part: &str) -> Sort {
        self.atoms(&format!("{sort}.{part}"))
    }

    /// Says whether two sorts of atoms are one already. If not, they will be in the next round.
    pub fn unify(&mut self, one: &Sort, other: &Sort) -> bool {
        if one == other {
            return true;
        }
        self.is_stale = true;
        let mut names = [one, other].map(|sort| self.root(sort.name()).to_owned());
        names.sort_by_key(|name| (!self.sets.contains(name), name.contains('.'), name.len()));
        let [kept, gone] = names;
        if kept != gone {
            self.merged.insert(gone, kept);
        }
        false
    }

    /// A sort for the values of both, which are of one kind.
    pub fn join(&mut self, one: &Sort, other: &Sort) -> Sort {
        match Scalar::of(one) {
            Scalar::Text if one != other => return text_sort([texts(one), texts(other)].concat()),
            Scalar::Atom => drop(self.unify(one, other)),
            _ => {}
        }
        one.clone()
    }

    /// A rigid symbol, applied. There is one for each name and list of sorts.
    pub fn rigid(&mut self, name: &str, args: Vec<Term>, sort: Sort) -> Term {
        let symbol = Self::question(name, args.iter().map(|arg| arg.sort().clone()).collect(), sort);
        self.symbols.insert(symbol.clone());
        Term::app(&symbol, args)
    }

    pub fn question(name: &str, domain: Vec<Sort>, sort: Sort) -> Symbol {
        Symbol::new(format!("{name}#{}", domain.iter().join("#")), SymbolKind::Rigid, domain, sort)
    }
}
