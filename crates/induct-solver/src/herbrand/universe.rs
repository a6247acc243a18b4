//! The elements that a propositional solution makes of the ground terms.

use std::collections::VecDeque;

use induct_logic::{Sort, SortKind, Value};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::compile::{Bound, Element};
use super::differences::is_ordered;
use super::terms::{Id, Ids, Terms};
use crate::finite::{Halt, Lit};

/// The elements of one sort, in order, each with its shallowest term.
#[derive(Default)]
pub(super) struct Domain {
    pub elements: Vec<Element>,
    names: Vec<Id>,
    /// For an ordered sort, its least and its greatest value. Between those there are more than the terms name.
    pub bounds: Option<(Value, Value)>,
}

/// A ground term plus a constant, which is 0 unless the sort is ordered.
#[derive(Clone, Copy)]
pub(super) struct Name {
    pub term: Id,
    pub shift: Element,
}

impl Domain {
    /// Of several names for one element, the first is kept.
    fn new(mut named: Vec<(Element, Id)>, sort: &Sort) -> Self {
        named.sort_by_key(|(element, _)| *element);
        named.dedup_by_key(|(element, _)| *element);
        let bounds = match sort.kind() {
            SortKind::Number { min, max, .. } if is_ordered(sort) => {
                Some((min.unwrap_or(Value::MIN), max.unwrap_or(Value::MAX)))
            }
            _ => None,
        };
        let (elements, names) = named.into_iter().unzip();
        Self { elements, names, bounds }
    }

    /// The term for `element`, or else for the first number that it is one of `offsets` below.
    pub fn name(&self, element: Element, offsets: impl IntoIterator<Item = Element>) -> Option<Name> {
        [0].into_iter().chain(offsets).find_map(|offset| {
            let position = self.elements.binary_search(&element.checked_add(offset)?).ok()?;
            Some(Name { term: self.names[position], shift: -offset })
        })
    }

    /// The numbers of the sort that no term has, and that are one of `offsets` below a number that a term has.
    pub fn shifted(&self, offsets: impl Iterator<Item = Element>) -> Vec<Element> {
        let Some((min, max)) = self.bounds else { return Vec::new() };
        let shifted = offsets.flat_map(|offset| self.elements.iter().filter_map(move |it| it.checked_sub(offset)));
        let is_new = |it: &Element| (min..=max).contains(&Value::from(*it)) && self.elements.binary_search(it).is_err();
        shifted.filter(is_new).unique().collect()
    }
}

pub(super) struct Universe {
    /// For each term.
    pub elements: Vec<Element>,
    /// For each sort.
    pub domains: Vec<Domain>,
    /// For each role that some term has.
    roles: FxHashMap<usize, Domain>,
    /// For each term, one that the solution says it equals, on the way to its element's name.
    parents: Vec<Id>,
}

impl Universe {
    pub fn read(terms: &Terms) -> Result<Self, Halt> {
        let count = terms.terms.len();
        let mut neighbours = vec![Ids::new(); count];
        for ([one, other], _) in terms.equations.iter().filter(|(_, equal)| terms.circuit.value(**equal)) {
            neighbours[*one as usize].push(*other);
            neighbours[*other as usize].push(*one);
        }
        let mut elements = vec![None; count];
        let mut parents = vec![0; count];
        let mut named = vec![Vec::new(); terms.sorts.len()];
        let mut pending = VecDeque::new();
        for name in (0..count as Id).sorted_by_key(|term| terms.depth(*term)) {
            if elements[name as usize].is_some() {
                continue;
            }
            let named = &mut named[terms.sort_of(name)];
            // The literals of a sort come before its other terms, so each of its classes is named by one.
            let value = terms.number(name).or(terms.as_literal(name)).unwrap_or(named.len() as Value);
            let element = Element::try_from(value).map_err(|_| Halt::Unbounded)?;
            named.push((element, name));
            pending.push_back((name, name));
            while let Some((term, parent)) = pending.pop_front() {
                if elements[term as usize].is_none() {
                    elements[term as usize] = Some(element);
                    parents[term as usize] = parent;
                    pending.extend(neighbours[term as usize].iter().map(|next| (*next, term)));
                }
            }
        }
        let (mut domains, mut roles) = (Vec::new(), FxHashMap::default());
        let role_of = |name: &Id| terms.role_of_term[*name as usize];
        for (named, sort) in named.into_iter().zip(terms.sorts.keys()) {
            for role in named.iter().filter_map(|(_, name)| role_of(name)).unique() {
                let in_role = named.iter().copied().filter(|(_, name)| role_of(name).is_none_or(|it| it == role));
                roles.insert(role, Domain::new(in_role.collect(), sort));
            }
            domains.push(Domain::new(named, sort));
        }
        Ok(Self { elements: elements.into_iter().flatten().collect(), domains, roles, parents })
    }

    /// The values that a variable takes.
    pub fn domain_of(&self, bound: &Bound) -> &Domain {
        bound.role.and_then(|role| self.roles.get(&role)).unwrap_or(&self.domains[bound.sort])
    }

    /// The equation of two terms of one class. If the solution lacks it, transitivity is made to give it.
    pub fn derive(&self, terms: &mut Terms, one: Id, other: Id) -> Lit {
        let equal = terms.equation(one, other);
        if terms.circuit.value(equal) || terms.is_ordered(one) {
            return equal;
        }
        let upwards =
            |term| std::iter::successors(Some(term), |it| Some(self.parents[*it as usize]).filter(|up| up != it));
        let shared = upwards(one).find(|term| upwards(other).contains(term));
        let below = |term| upwards(term).take_while(|it| Some(*it) != shared).collect_vec();
        let path = below(one).into_iter().chain(shared).chain(below(other).into_iter().rev());
        for (via, next) in path.skip(1).tuple_windows() {
            let [first, second, third] = [(one, via), (via, next), (one, next)].map(|(a, b)| terms.equation(a, b));
            terms.circuit.require([!first, !second, third]);
            terms.circuit.require([!first, second, !third]);
            terms.circuit.require([first, !second, !third]);
        }
        equal
    }
}
