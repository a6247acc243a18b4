//! The existential formulas that are false of a state, any one of which a conjecture may end in.
//!
//! A formula is a binder with up to three literals. The truth of each literal at all values of the bound variables is
//! one word, so a formula is evaluated by a few operations on words, and tens of thousands can be followed at once.

use fixedbitset::FixedBitSet;
use induct_logic::{SortGraph, tuples};
use itertools::Itertools;
use smallvec::SmallVec;

use super::cube::{Assignment, BOUND, Binder, Cube, Literal, Witness};
use super::limits::Limits;
use super::states::{Block, Lanes};
use super::vocabulary::{Role, Vocabulary};

const MAX_WITNESSES: usize = 60_000;
const MAX_LITERALS: usize = 400;
/// A literal's truth at all values of the bound variables fits in one word.
const MAX_SIZE: usize = 8;

/// Which sorts a "for all" may lead to a "there exists" of, without closing a new cycle.
pub(crate) struct Strata(Vec<Vec<bool>>);

impl Strata {
    pub fn of(vocabulary: &Vocabulary, graph: &SortGraph<()>) -> Self {
        let count = vocabulary.sorts.len();
        let mut leads = vec![vec![false; count]; count];
        for (from, to) in graph.pairs().filter_map(|(from, to)| vocabulary.position(from).zip(vocabulary.position(to)))
        {
            leads[from][to] = true;
        }
        for (via, from, to) in itertools::iproduct!(0..count, 0..count, 0..count) {
            leads[from][to] |= leads[from][via] && leads[via][to];
        }
        Self(
            (0..count)
                .map(|from| (0..count).map(|to| leads[from][to] || (from != to && !leads[to][from])).collect())
                .collect(),
        )
    }

    pub fn allows(&self, vocabulary: &Vocabulary, graph: &SortGraph<()>) -> bool {
        graph
            .pairs()
            .filter_map(|(from, to)| vocabulary.position(from).zip(vocabulary.position(to)))
            .all(|(from, to)| self.0[from][to])
    }

    pub fn any(vocabulary: &Vocabulary) -> Self {
        Self(vec![vec![true; vocabulary.sorts.len()]; vocabulary.sorts.len()])
    }
}

/// The literals that can stand under one binder.
struct Family {
    binder: Binder,
    literals: Vec<Literal>,
}

struct Member {
    family: usize,
    literals: SmallVec<u16, 3>,
    cost: usize,
}

/// Shortest first.
#[derive(Default)]
pub(crate) struct Witnesses {
    families: Vec<Family>,
    members: Vec<Member>,
}

/// The truth of a family's literals in one state: a byte for each value of the first variable, and in it a bit for each
/// value of the second.
struct Masks {
    literals: Vec<u64>,
    binder: Binder,
    rows: usize,
    full_row: u8,
}

impl Masks {
    fn holds(&self, members: &[u16]) -> bool {
        let masks = members.iter().map(|literal| self.literals[usize::from(*literal)]);
        match self.binder {
            Binder::One(_) => masks.fold(!0, |all, mask| all & mask) != 0,
            Binder::Two(..) => masks.fold(0, |any, mask| any | mask) != 0,
            Binder::Group(..) => {
                masks.fold(0, |any, mask| any | mask).to_le_bytes()[..self.rows].contains(&self.full_row)
            }
        }
    }
}

impl Family {
    fn new(binder: Binder, vocabulary: &Vocabulary, diagram: &Cube, strata: &Strata) -> Self {
        let bound = binder.sorts();
        let slots = |sort: usize| {
            let free =
                diagram.sorts.iter().positions(|it| *it == sort && strata.0[sort][bound[0]]).map(|slot| slot as u8);
            free.chain(bound.iter().positions(|it| *it == sort).map(|position| BOUND[position])).collect_vec()
        };
        let is_quantifier_free = |role| !matches!(role, Role::Defined | Role::Reason | Role::Part);
        let mut literals = Vec::new();
        for (index, predicate) in vocabulary.predicates.iter().enumerate().filter(|(_, it)| is_quantifier_free(it.role))
        {
            for args in tuples(predicate.sorts.iter().map(|sort| slots(*sort)).collect()).take(10 * MAX_LITERALS) {
                let [first, second] = BOUND.map(|slot| args.contains(&slot));
                let signs: &[bool] = match (binder, predicate.role) {
                    (Binder::One(_), Role::Equality) if first && args[0] < args[1] => &[false],
                    (_, Role::Equality) => &[],
                    (Binder::One(_), _) if first => &[true, false],
                    (Binder::Two(..), _) if (first || second) && predicate.is_mutable => &[true],
                    (Binder::Group(..), _) if first && second && args.len() == 2 && !predicate.is_mutable => &[false],
                    (Binder::Group(..), _) if second && !first => &[true, false],
                    _ => &[],
                };
                literals.extend(signs.iter().map(|sign| Literal {
                    predicate: index,
                    args: args[..].into(),
                    sign: *sign,
                }));
            }
        }
        literals.truncate(MAX_LITERALS);
        Self { binder, literals }
    }

    /// Protocols mostly remember that something has happened to some member of a fixed set. So one fixed relation is
    /// free, and a formula that speaks only of what has not happened costs more.
    fn cost(&self, vocabulary: &Vocabulary, members: &[u16]) -> usize {
        let literals = members.iter().map(|literal| &self.literals[usize::from(*literal)]);
        let is_mutable = |literal: &&Literal| vocabulary.predicates[literal.predicate].is_mutable;
        let is_guard = |it: &Literal| !is_mutable(&it) && it.sign != matches!(self.binder, Binder::Group(..));
        let free = usize::from(members.len() > 1 && literals.clone().any(is_guard));
        // To deny `le(ballot(N), B)` is to say that something has happened.
        let is_event = |it: &Literal| it.sign || vocabulary.predicates[it.predicate].role == Role::Nested;
        1 + 2 * (members.len() - free) + if literals.filter(is_mutable).any(is_event) { 0 } else { 3 }
    }

    fn has_membership(&self, vocabulary: &Vocabulary, members: &[u16]) -> bool {
        let mut predicates =
            members.iter().map(|literal| &vocabulary.predicates[self.literals[usize::from(*literal)].predicate]);
        let is_short = members.len() < 3 || matches!(self.binder, Binder::One(_));
        is_short && predicates.any(|it| !it.is_mutable && it.role == Role::Relation && !it.sorts.iter().all_equal())
    }

    fn masks(&self, block: &Block, lane: Lanes, mut assignment: Assignment) -> Masks {
        let sorts = self.binder.sorts();
        let [rows, columns] = [0, 1].map(|at| sorts.get(at).map_or(1, |sort| block.shape.sizes[*sort].min(MAX_SIZE)));
        let mut literals = vec![0; self.literals.len()];
        for (row, column) in (0..rows).cartesian_product(0..columns) {
            (assignment[usize::from(BOUND[0])], assignment[usize::from(BOUND[1])]) = (row as u8, column as u8);
            for (mask, literal) in literals.iter_mut().zip(&self.literals) {
                *mask |= u64::from((block.literal(literal, &assignment) & lane).any()) << (8 * row + column);
            }
        }
        Masks { literals, binder: self.binder, rows, full_row: ((1u16 << columns) - 1) as u8 }
    }

    /// The combinations of `length` literals that are false. A conjunction with a false part says nothing new, unless
    /// that part costs no less: some member has done this and not that.
    fn false_members<'s>(
        &'s self,
        vocabulary: &Vocabulary,
        masks: &'s Masks,
        length: usize,
    ) -> Box<dyn Iterator<Item = Vec<u16>> + 's> {
        let all = 0..self.literals.len() as u16;
        match self.binder {
            Binder::Two(..) if length > 2 => Box::new(std::iter::empty()),
            Binder::Two(..) => {
                let is_new = move |member: &Vec<u16>| {
                    length > 1 || BOUND.iter().all(|slot| self.literals[usize::from(member[0])].args.contains(slot))
                };
                Box::new(all.filter(|literal| !masks.holds(&[*literal])).combinations(length).filter(is_new))
            }
            Binder::Group(..) if length == 1 => Box::new(std::iter::empty()),
            Binder::Group(..) => {
                let (guards, others): (Vec<u16>, Vec<u16>) =
                    all.partition(|literal| self.literals[usize::from(*literal)].args.contains(&BOUND[0]));
                let members = guards.into_iter().cartesian_product(others.into_iter().combinations(length - 1));
                Box::new(
                    members.map(|(guard, rest)| [vec![guard], rest].concat()).filter(|member| !masks.holds(member)),
                )
            }
            _ => {
                let of_kind = |is_mutable: bool, sign: bool| {
                    let is_of_kind = |it: &Literal| {
                        let predicate = &vocabulary.predicates[it.predicate];
                        predicate.is_mutable == is_mutable && (it.sign == sign || predicate.role == Role::Nested)
                    };
                    self.literals.iter().positions(is_of_kind).map(|position| position as u16).collect_vec()
                };
                let mixed = tuples(vec![of_kind(false, true), of_kind(true, true), of_kind(true, false)]);
                let mixed = mixed
                    .take(if length == 3 { MAX_WITNESSES } else { 0 })
                    .filter(move |member| masks.holds(&member[..2]));
                let useful = all.filter(move |literal| length == 1 || masks.holds(&[*literal]));
                let is_least = move |member: &[u16]| {
                    member.len() < 3 || member.iter().array_combinations().all(|[a, b]| masks.holds(&[*a, *b]))
                };
                let least = useful.combinations(length).filter(move |member| !masks.holds(member) && is_least(member));
                Box::new(least.chain(mixed.filter(move |member| !is_least(member))))
            }
        }
    }
}

impl Witnesses {
    /// Those within the limits that are false of the one state in `block`, whose diagram is given.
    pub fn false_in(
        vocabulary: &Vocabulary,
        block: &Block,
        (diagram, identity): (&Cube, &Assignment),
        strata: &Strata,
        Limits { existential: budget, members_only, .. }: Limits,
    ) -> Self {
        let sorts = 0..vocabulary.sorts.len();
        let guards = vocabulary.predicates.iter().filter(|it| it.role == Role::Relation && !it.is_mutable);
        let pairs =
            guards.filter_map(|guard| guard.sorts.iter().copied().collect_tuple()).filter(|(one, other)| one != other);
        let groups = pairs.flat_map(|(one, other)| [Binder::Group(one, other), Binder::Group(other, one)]).unique();
        let twos = sorts.clone().combinations_with_replacement(2).map(|pair| Binder::Two(pair[0], pair[1]));
        let binders = sorts.map(Binder::One).chain(groups).chain(twos).filter(|_| budget > 0);
        let families = binders.map(|binder| Family::new(binder, vocabulary, diagram, strata)).collect_vec();
        let masks = families.iter().map(|family| family.masks(block, block.present, *identity)).collect_vec();
        let mut members = Vec::new();
        for (length, family) in (1..=3).cartesian_product(0..families.len()) {
            let member = |literals: Vec<u16>| Member {
                family,
                cost: families[family].cost(vocabulary, &literals),
                literals: literals.into(),
            };
            let found =
                families[family].false_members(vocabulary, &masks[family], length).take(MAX_WITNESSES).map(member);
            let is_of_members = |member: &Member| {
                member.cost < 2 * length && families[family].has_membership(vocabulary, &member.literals)
            };
            members.extend(found.filter(|member| member.cost < budget && (!members_only || is_of_members(member))));
        }
        members.sort_by_key(|member| member.cost);
        members.truncate(MAX_WITNESSES);
        Self { families, members }
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn cost(&self, index: usize) -> usize {
        self.members[index].cost
    }

    pub fn get(&self, index: usize) -> Witness {
        let (member, family) = (&self.members[index], &self.families[self.members[index].family]);
        let literals = member.literals.iter().map(|literal| family.literals[usize::from(*literal)].clone());
        Witness { binder: family.binder, literals: literals.collect() }
    }

    /// Which are true of one state, at the given elements.
    pub fn true_in(&self, block: &Block, lane: Lanes, assignment: &Assignment) -> FixedBitSet {
        let masks = self.families.iter().map(|family| family.masks(block, lane, *assignment)).collect_vec();
        let mut truths = FixedBitSet::with_capacity(self.len());
        truths.extend(self.members.iter().positions(|member| masks[member.family].holds(&member.literals)));
        truths
    }
}
