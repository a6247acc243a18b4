//! The structure that a propositional solution stands for, and where a quantifier fails in it.

use std::cell::{Cell, RefCell};
use std::collections::hash_map::Entry;
use std::ops::ControlFlow;

use induct_logic::{Op, Sort, Structure, Value};
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::compile::{Bound, CompiledPart, Element, Kind, Node, Step};
use super::terms::{Application, Id, Ids, Terms};
use super::universe::{Name, Universe};
use crate::Deadline;
use crate::finite::{Halt, Lit};

const MAX_TERMS: usize = 2_000;
const MAX_REMEMBERED: usize = 1 << 20;
/// How many values are tried between two looks at the clock.
const VISITS_PER_POLL: u32 = 4_096;

pub(super) type Names = SmallVec<Name, 6>;

/// What the solution says nothing of is false, or the first element, or zero.
#[derive(Default)]
struct Table {
    /// By [`key`]: the value, and the position of the first term or atom that has it.
    values: FxHashMap<u64, (Element, usize)>,
    /// The arguments at which it has a value, or for a relation is true.
    rows: Vec<SmallVec<Element, 6>>,
    default: Element,
}

/// Where the value of a named part comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum View {
    /// From its body, in the candidate, unless that trusts atoms and has one for it.
    Actual,
    /// From its atom, in the solution.
    Assumed,
}

pub(super) struct Candidate<'s> {
    universe: Universe,
    tables: Vec<Table>,
    /// Whether a variable of an ordered sort also takes the numbers next to those that terms have.
    tries_neighbours: bool,
    /// Whether a named part has the value of its atom wherever there is one.
    pub trusts_atoms: bool,
    /// By a part's number and the [`key`] of its arguments, whether it fails. A definition's
    /// quantifier is asked about again for every value of the variables around it.
    failing: RefCell<FxHashMap<(usize, u64), bool>>,
    deadline: &'s Deadline,
    visits: Cell<u32>,
}

/// Different for different tuples of up to five small elements, and otherwise very likely so.
fn key(args: impl Iterator<Item = Element>) -> u64 {
    args.fold(0, |key, arg| key.wrapping_mul(4_099).wrapping_add(arg as u64))
}

impl<'s> Candidate<'s> {
    /// There is none if the solution breaks laws of equality. Those are then required from now on.
    pub fn read(terms: &mut Terms, deadline: &'s Deadline) -> Result<Option<Self>, Halt> {
        let size = terms.circuit.size;
        if terms.terms.len() > MAX_TERMS || terms.is_too_large() {
            return Err(Halt::TooLarge);
        }
        let universe = Universe::read(terms)?;
        let default = |sort: usize| match universe.domains[sort].elements.first() {
            Some(first) if terms.sort_at(sort).is_uninterpreted() => *first,
            _ => terms.sort_at(sort).fit(0) as Element,
        };
        let tables =
            terms.heads.iter().map(|(_, sort)| Table { default: default(*sort), ..Table::default() }).collect();
        let mut candidate = Self {
            universe,
            tables,
            tries_neighbours: false,
            trusts_atoms: true,
            failing: RefCell::default(),
            deadline,
            visits: Cell::new(0),
        };
        let is_denied = |([one, other], equal): &(&[Id; 2], &Lit)| {
            candidate.element(*one) == candidate.element(*other) && !terms.circuit.value(**equal)
        };
        let denied = terms.equations.iter().filter(is_denied).map(|(sides, _)| *sides).collect_vec();
        let functions = terms.terms.keys().zip(candidate.universe.elements.clone());
        let relations = terms.atoms.iter().map(|(atom, holds)| (atom, terms.circuit.value(*holds).into()));
        let unequal_terms = candidate.fill(functions, false);
        let unequal_atoms = candidate.fill(relations, true);

        for [one, other] in &denied {
            candidate.universe.derive(terms, *one, *other);
        }
        for [one, other] in &unequal_terms {
            let premises = candidate.differ(terms, [one, other].map(|it| terms.terms.keys()[*it].args.clone()));
            let equal = terms.equation(*one as Id, *other as Id);
            terms.circuit.require(premises.into_iter().chain([equal]));
        }
        for pair in &unequal_atoms {
            let premises = candidate.differ(terms, pair.map(|it| terms.atoms.keys()[it].args.clone()));
            let [one, other] = pair.map(|it| terms.atoms[it]);
            terms.circuit.require(premises.iter().copied().chain([!one, other]));
            terms.circuit.require(premises.into_iter().chain([one, !other]));
        }
        Ok((terms.circuit.size == size).then_some(candidate))
    }

    /// Returns the pairs that have the same arguments and different values.
    fn fill<'t>(
        &mut self,
        entries: impl Iterator<Item = (&'t Application, Element)>,
        are_relations: bool,
    ) -> Vec<[usize; 2]> {
        let mut clashes = Vec::new();
        for (position, (Application { head, args }, value)) in entries.enumerate() {
            let (args, table) = (args.iter().map(|arg| self.universe.elements[*arg as usize]), &mut self.tables[*head]);
            match table.values.entry(key(args.clone())) {
                Entry::Occupied(first) => clashes.extend((first.get().0 != value).then_some([first.get().1, position])),
                Entry::Vacant(slot) => {
                    slot.insert((value, position));
                    table.rows.extend((value != 0 || !are_relations).then(|| args.collect()));
                }
            }
        }
        clashes
    }

    /// The literals that say that some arguments differ, which in the solution none do.
    fn differ(&self, terms: &mut Terms, [one, other]: [Ids; 2]) -> Vec<Lit> {
        one.into_iter().zip(other).map(|(one, other)| !self.universe.derive(terms, one, other)).collect()
    }

    pub fn try_neighbours(&mut self) {
        self.tries_neighbours = true;
        self.failing.get_mut().clear();
    }

    pub fn doubt_atoms(&mut self) {
        self.trusts_atoms = false;
        self.failing.get_mut().clear();
    }

    pub fn element(&self, term: Id) -> Element {
        self.universe.elements[term as usize]
    }

    /// The position of the first atom with this head that has these arguments in the solution.
    pub fn first_atom(&self, head: usize, args: &[Element]) -> Option<usize> {
        self.tables[head].values.get(&key(args.iter().copied())).map(|(_, position)| *position)
    }

    pub fn value(&self, view: View, node: &Node, bindings: &[Element]) -> Element {
        let args = &node.args;
        let value = |node: &Node| match node.kind {
            Kind::Var(position) => bindings[position],
            _ => self.value(view, node, bindings),
        };
        match &node.kind {
            Kind::Var(position) => bindings[*position],
            Kind::Truth(truth) => (*truth).into(),
            Kind::Part(head, part) if view == View::Actual => {
                let args: SmallVec<Element, 16> = args.iter().map(value).collect();
                match self.tables[*head].values.get(&key(args.iter().copied())) {
                    Some((assumed, _)) if self.trusts_atoms => *assumed,
                    _ => (!self.fails(part, &args)).into(),
                }
            }
            Kind::App(head) | Kind::Part(head, _) => {
                let table = &self.tables[*head];
                table.values.get(&key(args.iter().map(value))).map_or(table.default, |(value, _)| *value)
            }
            Kind::Numeral(value, _) => *value,
            Kind::Arith { op, sort, .. } => {
                let exact = op.apply(value(&args[0]).into(), value(&args[1]).into());
                sort.fit(exact.unwrap_or(0)) as Element
            }
            Kind::AtMost(gap) => (value(&args[0]).saturating_add(*gap) <= value(&args[1])).into(),
            Kind::Not => (value(&args[0]) == 0).into(),
            Kind::And => args.iter().all(|arg| value(arg) != 0).into(),
            Kind::Or => args.iter().any(|arg| value(arg) != 0).into(),
            Kind::Eq => (value(&args[0]) == value(&args[1])).into(),
            Kind::Ite => {
                let taken = if value(&args[0]) != 0 { 1 } else { 2 };
                value(&args[taken])
            }
        }
    }

    /// The offsets at which a variable's values are tried below those that terms have.
    fn offsets(&self, own: &[Element]) -> impl Iterator<Item = Element> {
        let neighbours: &[Element] = if self.tries_neighbours { &[-1, 1] } else { &[] };
        own.iter().chain(neighbours).copied()
    }

    /// Whether the part's body is false for some values. Any will do, so a witness is made only where one is lacking.
    pub fn fails(&self, part: &CompiledPart, args: &[Element]) -> bool {
        let question = (part.number, key(args.iter().copied()));
        if let Some(known) = self.failing.borrow().get(&question) {
            return *known;
        }
        let fails =
            self.follow(&part.plan, &part.body, &mut part.bindings(args), &mut |_| ControlFlow::Break(())).is_break();
        let mut failing = self.failing.borrow_mut();
        if failing.len() == MAX_REMEMBERED {
            failing.clear();
        }
        failing.insert(question, fails);
        fails
    }

    /// Up to so `many` tuples of terms that falsify the part's body, until time is up.
    pub fn violations(&self, part: &CompiledPart, args: &[Element], many: usize) -> Vec<Names> {
        let mut found = Vec::new();
        _ = self.follow(&part.plan, &part.body, &mut part.bindings(args), &mut |all| {
            let name = |(bound, value): (&Bound, &Element)| {
                self.universe.domain_of(bound).name(*value, self.offsets(&bound.offsets))
            };
            found.extend(part.bound.iter().zip(&all[args.len()..]).map(name).collect::<Option<Names>>());
            if found.len() < many { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        found
    }

    fn follow(
        &self,
        plan: &[Step],
        body: &Node,
        bindings: &mut [Element],
        see: &mut dyn FnMut(&[Element]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let Some((step, rest)) = plan.split_first() else { return see(bindings) };
        if self.visits.replace(self.visits.get().wrapping_add(1)).is_multiple_of(VISITS_PER_POLL)
            && self.deadline.is_due()
        {
            self.visits.set(0);
            return ControlFlow::Break(());
        }
        match step {
            Step::Test(part) if self.value(View::Actual, &body.args[*part], bindings) != 0 => ControlFlow::Continue(()),
            Step::Test(_) => self.follow(rest, body, bindings, see),
            Step::Each { position, bound } => {
                let domain = self.universe.domain_of(bound);
                let shifted = domain.shifted(self.offsets(&bound.offsets));
                domain.elements.iter().chain(&shifted).try_for_each(|element| {
                    bindings[*position] = *element;
                    self.follow(rest, body, bindings, see)
                })
            }
            Step::Rows { part, head, binds } => self.tables[*head].rows.iter().try_for_each(|row| {
                let mut args = body.args[*part].unsigned().args.iter().zip(binds).zip(row);
                let matches = args.all(|((arg, binds), element)| match arg.kind {
                    Kind::Var(position) if *binds => {
                        bindings[position] = *element;
                        true
                    }
                    _ => self.value(View::Actual, arg, bindings) == *element,
                });
                if matches { self.follow(rest, body, bindings, see) } else { ControlFlow::Continue(()) }
            }),
        }
    }

    pub fn structure(&self, terms: &Terms) -> Structure {
        let sizes = terms.sorts.keys().zip(&self.universe.domains).filter(|(sort, _)| sort.is_uninterpreted());
        let mut structure = Structure {
            sizes: sizes.map(|(sort, domain)| (sort.clone(), domain.elements.len())).collect(),
            ..Structure::default()
        };
        // The elements of a sort with an order are numbers with gaps between them.
        let numbered = |element: Element, sort: &Sort| match terms.sorts.get_index_of(sort) {
            Some(number) if sort.is_uninterpreted() => {
                self.universe.domains[number].elements.partition_point(|other| *other < element) as Value
            }
            _ => element.into(),
        };
        for ((op, _), table) in terms.heads.iter().zip(&self.tables) {
            let Op::App(symbol) = op else { continue };
            for row in &table.rows {
                let value = table.values[&key(row.iter().copied())].0;
                let args = row.iter().zip(symbol.domain()).map(|(arg, sort)| numbered(*arg, sort)).collect();
                structure.set(symbol, args, numbered(value, symbol.sort()));
            }
        }
        structure
    }
}
