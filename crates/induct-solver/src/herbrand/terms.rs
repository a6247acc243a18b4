//! Ground terms and atoms, by number, with a propositional variable for each atom and each equation.
//!
//! A sort of few values has a term for each, and every other term equals one of those. Any other sort of numbers is
//! *ordered*: its terms are unknowns of the theory of [`Differences`], and its equations are pairs of bounds.

use induct_logic::{Arith, Op, OrderedMap, OrderedSet, Sort, SortKind, Symbol, SymbolKind, Term, Value};
use itertools::Itertools;
use smallvec::SmallVec;

use super::differences::{Differences, Linear, is_ordered};
use super::roles::Roles;
use crate::Deadline;
use crate::finite::{Circuit, Halt, Lit};

pub(super) type Id = u32;
pub(super) type Ids = SmallVec<Id, 6>;

/// The terms `false` and `true`, which stand for formulas where those are arguments.
pub(super) const TRUTHS: [Id; 2] = [0, 1];
const MAX_ENUMERATED: usize = 256;
/// Each literal of a clause costs some tens of bytes.
const MAX_SIZE: usize = 4_000_000;

/// A symbol, by number, at ground terms.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Application {
    pub head: usize,
    pub args: Ids,
}

pub(super) struct Terms {
    pub circuit: Circuit,
    /// Each sort, with its values if it is enumerated.
    pub sorts: OrderedMap<Sort, Vec<Id>>,
    /// Symbols and literals, each with the number of its sort.
    pub heads: OrderedSet<(Op, usize)>,
    /// Each with its depth.
    pub terms: OrderedMap<Application, usize>,
    pub atoms: OrderedMap<Application, Lit>,
    /// The lower term comes first.
    pub equations: OrderedMap<[Id; 2], Lit>,
    /// The relations that order an uninterpreted sort, each with whether it is strict.
    pub orders: OrderedMap<Symbol, bool>,
    pub roles: Roles,
    /// For each term, its role unless it has none or all.
    pub role_of_term: Vec<Option<usize>>,
    differences: Differences,
    /// For each term of an ordered sort, what it is to `differences`.
    linear: Vec<Option<Linear>>,
}

impl Terms {
    pub fn new(roles: Roles, deadline: &Deadline) -> Self {
        let mut terms = Self {
            circuit: Circuit::new(deadline, None),
            sorts: OrderedMap::default(),
            heads: OrderedSet::default(),
            terms: OrderedMap::default(),
            atoms: OrderedMap::default(),
            equations: OrderedMap::default(),
            orders: OrderedMap::default(),
            roles,
            role_of_term: Vec::new(),
            differences: Differences::new(),
            linear: Vec::new(),
        };
        terms.add_sort(&Sort::BOOL);
        terms
    }

    pub fn sort(&mut self, sort: &Sort) -> Result<usize, Halt> {
        match self.sorts.get_index_of(sort) {
            Some(known) => Ok(known),
            None if is_ordered(sort) => Ok(self.sorts.insert_full(sort.clone(), Vec::new()).0),
            None if sort.few_values().is_some_and(|values| values.count() > MAX_ENUMERATED) => Err(Halt::Unbounded),
            None => Ok(self.add_sort(sort)),
        }
    }

    fn add_sort(&mut self, sort: &Sort) -> usize {
        let number = self.sorts.insert_full(sort.clone(), Vec::new()).0;
        let values = sort
            .few_values()
            .into_iter()
            .flatten()
            .map(|value| self.constant(Op::Literal(value), number))
            .collect_vec();
        for [one, other] in values.iter().array_combinations() {
            self.equations.insert([*one, *other], !self.circuit.truth);
        }
        self.sorts[number] = values;
        number
    }

    fn constant(&mut self, op: Op, sort: usize) -> Id {
        let head = self.heads.insert_full((op, sort)).0;
        self.term(Application { head, args: Ids::new() })
    }

    /// The term for a number of the sort with this number.
    pub fn numeral(&mut self, value: Value, sort: usize) -> Id {
        self.constant(Op::Literal(value), sort)
    }

    /// The term `term + amount`, of an ordered sort.
    pub fn shifted(&mut self, term: Id, amount: Value) -> Id {
        if amount == 0 {
            return term;
        }
        let sort = self.sort_of(term);
        let op = if amount < 0 { Arith::Sub } else { Arith::Add };
        let head = self.heads.insert_full((Op::Arith(op), sort)).0;
        let args = Ids::from(&[term, self.numeral(amount.abs(), sort)]);
        self.term(Application { head, args })
    }

    pub fn sort_of(&self, term: Id) -> usize {
        self.heads[self.terms.keys()[term as usize].head].1
    }

    pub fn as_literal(&self, term: Id) -> Option<Value> {
        if let Op::Literal(value) = self.heads[self.terms.keys()[term as usize].head].0 { Some(value) } else { None }
    }

    pub fn has_order(&self, sort: &Sort) -> bool {
        self.orders.keys().any(|relation| relation.domain()[0] == *sort)
    }

    pub fn is_ordered(&self, term: Id) -> bool {
        self.linear[term as usize].is_some()
    }

    /// The value of a term of an ordered sort in the last solution.
    pub fn number(&self, term: Id) -> Option<Value> {
        Some(self.differences.value(self.linear[term as usize]?))
    }

    pub fn solve(&mut self, assumptions: &[Lit], deadline: &Deadline) -> Option<bool> {
        if self.differences.is_empty() {
            return self.circuit.solve(assumptions, deadline);
        }
        self.differences.restart();
        self.circuit.solve_modulo(&mut self.differences, assumptions, deadline)
    }

    /// Gives each sort a term, if it has none.
    pub fn inhabit(&mut self) {
        let mut is_empty = vec![true; self.sorts.len()];
        self.terms.keys().for_each(|term| is_empty[self.heads[term.head].1] = false);
        for number in is_empty.into_iter().positions(|is_empty| is_empty) {
            let any = Symbol::new("#any", SymbolKind::Rigid, Vec::new(), self.sort_at(number).clone());
            self.constant(Op::App(any), number);
        }
    }

    pub fn sort_at(&self, number: usize) -> &Sort {
        self.sorts.get_index(number).map_or(&Sort::BOOL, |(sort, _)| sort)
    }

    pub fn is_too_large(&self) -> bool {
        self.circuit.size > MAX_SIZE
    }

    pub fn depth(&self, term: Id) -> usize {
        self.terms[term as usize]
    }

    pub fn term(&mut self, application: Application) -> Id {
        let depth = application.args.iter().map(|arg| self.depth(*arg) + 1).max().unwrap_or(0);
        self.term_of_depth(application, depth)
    }

    /// If the term is new, it counts as so deep.
    pub fn term_of_depth(&mut self, application: Application, depth: usize) -> Id {
        if let Some(known) = self.terms.get_index_of(&application) {
            return known as Id;
        }
        let sort = self.heads[application.head].1;
        let values = self.sorts[sort].clone();
        let is_linear = is_ordered(self.sort_at(sort)) || self.has_order(self.sort_at(sort));
        let linear = is_linear.then(|| self.linearise(&application));
        self.linear.push(linear);
        self.role_of_term.push(match &self.heads[application.head].0 {
            Op::App(symbol) => self.roles.of(symbol),
            _ => application.args.iter().find_map(|arg| self.role_of_term[*arg as usize]),
        });
        let term = self.terms.insert_full(application, depth).0 as Id;
        if !values.is_empty() {
            let cases = values.into_iter().map(|value| self.equation(term, value)).collect_vec();
            self.circuit.require(cases);
        }
        term
    }

    /// Whatever is neither a numeral nor a term plus a numeral is an unknown within the bounds of its sort.
    fn linearise(&mut self, application: &Application) -> Linear {
        let (op, sort) = self.heads[application.head].clone();
        let args = application.args.iter().map(|arg| self.linear[*arg as usize]).collect_vec();
        let exact = match (op, &args[..]) {
            (Op::Literal(value), _) => return Linear::constant(value),
            (Op::Arith(Arith::Add), [Some(left), Some(right)]) => right
                .as_constant()
                .map(|amount| left.plus(amount))
                .or(left.as_constant().map(|amount| right.plus(amount))),
            (Op::Arith(Arith::Sub), [Some(left), Some(right)]) => right.as_constant().map(|amount| left.plus(-amount)),
            _ => None,
        };
        let kind = self.sort_at(sort).kind().clone();
        let SortKind::Number { min, max, wraps } = kind else { return self.differences.unknown() };
        let is_natural_sum = max.is_none() && self.heads[application.head].0 == Op::Arith(Arith::Add) && min >= Some(0);
        if let Some(exact) = exact.filter(|_| min.or(max).is_none() || is_natural_sum) {
            return exact;
        }
        let Self { circuit, differences, .. } = self;
        let result = differences.unknown();
        let mut cases = Vec::new();
        for (limit, is_upper) in [(min, false), (max, true)] {
            let Some(limit) = limit.map(Linear::constant) else { continue };
            let mut within = |number| match is_upper {
                true => differences.at_most(circuit, number, limit),
                false => differences.at_most(circuit, limit, number),
            };
            let is_in_sort = within(result);
            if let Some(exact) = exact {
                let span = max.unwrap_or(0).saturating_add(1);
                let fitted = if wraps { exact.plus(if is_upper { -span } else { span }) } else { limit };
                cases.push((!within(exact), fitted));
            }
            circuit.require([is_in_sort]);
        }
        if let Some(exact) = exact {
            cases.push((!circuit.or(cases.iter().map(|(overflows, _)| *overflows)), exact));
        }
        for (condition, value) in cases {
            let equal = differences.equal(circuit, result, value);
            circuit.require([!condition, equal]);
        }
        result
    }

    /// The literal that says `low + gap <= high`, of terms of an ordered sort.
    pub fn at_most(&mut self, low: Id, gap: Value, high: Id) -> Lit {
        match self.linear[low as usize].zip(self.linear[high as usize]) {
            Some((low, high)) => self.differences.at_most(&mut self.circuit, low.plus(gap), high),
            None => self.circuit.fresh(),
        }
    }

    pub fn atom(&mut self, application: Application) -> Lit {
        *self.atoms.entry(application).or_insert_with(|| self.circuit.fresh())
    }

    pub fn equation(&mut self, one: Id, other: Id) -> Lit {
        if one == other {
            return self.circuit.truth;
        }
        if let Some((one, other)) = self.linear[one as usize].zip(self.linear[other as usize]) {
            return self.differences.equal(&mut self.circuit, one, other);
        }
        *self.equations.entry([one.min(other), one.max(other)]).or_insert_with(|| self.circuit.fresh())
    }

    /// Every term, written out.
    pub fn written(&self) -> Vec<Term> {
        let mut written: Vec<Term> = Vec::new();
        for Application { head, args } in self.terms.keys() {
            let (op, sort) = &self.heads[*head];
            written.push(Term::build(
                op,
                args.iter().map(|arg| written[*arg as usize].clone()).collect(),
                self.sort_at(*sort),
            ));
        }
        written
    }
}
