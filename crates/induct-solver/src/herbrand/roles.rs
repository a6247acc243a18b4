//! Tells apart the uses of one sort of numbers, such as processes, clocks and positions in a sequence.
//!
//! Two numbers have the same role if some formula compares them, or passes both in one place. A variable need only take
//! the values of the terms in its own role, just as if each role were a sort.

use induct_logic::{Op, OrderedMap, Symbol, Term, Var};
use petgraph::unionfind::UnionFind;

use super::differences::is_ordered;
use crate::quantifiers::parts::Part;

/// An argument of a symbol, or with no position its value.
type Place = (Symbol, Option<usize>);

pub(super) struct Roles {
    places: OrderedMap<Place, usize>,
    alike: UnionFind<usize>,
}

impl Roles {
    pub fn new<'p>(formulas: &[Term], parts: impl Iterator<Item = (&'p Symbol, &'p Part)>) -> Self {
        let mut roles = Self { places: OrderedMap::default(), alike: UnionFind::new_empty() };
        for formula in formulas {
            roles.follow(formula, &[]);
        }
        for (name, part) in parts {
            let params = (0..).map(|position| (name.clone(), Some(position)));
            let witnesses = part.witnesses.iter().filter_map(|witness| Some((witness.head()?.clone(), None)));
            let scope: Vec<_> = part.params.iter().zip(params).chain(part.bound.iter().zip(witnesses)).collect();
            roles.follow(&part.body, &scope);
        }
        roles
    }

    /// The role of a symbol's values, if they are ordered numbers.
    pub fn of(&self, symbol: &Symbol) -> Option<usize> {
        self.places.get(&(symbol.clone(), None)).map(|place| self.alike.find(*place))
    }

    fn number(&mut self, place: Place) -> usize {
        *self.places.entry(place).or_insert_with(|| self.alike.new_set())
    }

    /// Returns a place whose role the term has. A numeral has every role.
    fn follow(&mut self, term: &Term, scope: &[(&Var, Place)]) -> Option<usize> {
        let mut operands = None;
        for (position, arg) in term.args().iter().enumerate() {
            let Some(place) = self.follow(arg, scope) else { continue };
            let other = match term.head() {
                Some(symbol) => self.number((symbol.clone(), Some(position))),
                None => *operands.get_or_insert(place),
            };
            self.alike.union(place, other);
        }
        match term.op() {
            _ if !is_ordered(term.sort()) => None,
            Op::App(symbol) => Some(self.number((symbol.clone(), None))),
            Op::Var(var) => scope.iter().find(|(known, _)| *known == var).map(|(_, place)| self.number(place.clone())),
            _ => operands,
        }
    }
}
