//! Enumerates conjectures, shortest first, that exclude one state and allow all the known ones.
//!
//! Such a conjecture denies a few facts of the state's diagram. Each match of a partial choice in a known state rules out
//! every choice that the match satisfies too, so the search is one for a small hitting set whose sets are found on the
//! way. No formula is visited that an earlier match, or a symmetric or stronger formula, already settles.

use fixedbitset::FixedBitSet;
use induct_core::Deadline;
use itertools::Itertools;

use super::cube::{Cube, Literal};
use super::limits::Limits;
use super::states::{Block, Match, StateSet};
use super::vocabulary::{Role, State, Vocabulary};
use super::witnesses::{Strata, Witnesses};

/// Universal conjectures that are longer than the shortest by more are very many, and seldom better.
const SLACK: usize = 2;
const MAX_MATCHES: usize = 4_096;
/// Of the matches that are still to be ruled out, so many are compared for the one with the fewest ways to do it.
const COMPARED_MATCHES: usize = 48;
/// Reading the clock costs more than a visit.
const VISITS_PER_LOOK_AT_CLOCK: usize = 256;

type Finder<'a> = Box<dyn Fn(&Cube) -> Option<Match<'a>> + 'a>;

/// What would rule out one match.
struct Refuters {
    literals: FixedBitSet,
    witnesses: FixedBitSet,
}

pub(crate) struct Separator<'a> {
    vocabulary: &'a Vocabulary,
    known: &'a StateSet,
    /// Is asked about what the known states allow.
    second_opinion: Finder<'a>,
    deadline: &'a Deadline,
    diagram: Cube,
    costs: Vec<usize>,
    witnesses: Witnesses,
    matches: Vec<Refuters>,
    /// For each literal, the matches that it rules out.
    rules_out: Vec<FixedBitSet>,
    chosen: Vec<usize>,
    found: Vec<Cube>,
    wanted: usize,
    /// Is shown each result, and says whether that is enough.
    suffices: Box<dyn FnMut(&Cube) -> bool + 'a>,
    visits: usize,
    is_spent: bool,
}

impl<'a> Separator<'a> {
    /// Considers only the facts that pass `keeps`.
    pub fn new(
        vocabulary: &'a Vocabulary,
        known: &'a StateSet,
        state: &State,
        keeps: impl Fn(&Literal) -> bool,
        existentials: Option<(&Strata, Limits)>,
        deadline: &'a Deadline,
    ) -> Self {
        let (mut diagram, identity) = Cube::diagram(vocabulary, state);
        diagram.literals.retain(keeps);
        // What is true of the state is likelier to matter than what is false of it. But to deny `a = b` or `a < b`
        // says less than to assert a comparison, and so gives the stronger conjecture.
        diagram.literals.sort_by_key(|literal| {
            let predicate = &vocabulary.predicates[literal.predicate];
            (literal.sign == predicate.compares_numbers(), !predicate.is_mutable)
        });
        let witnesses = existentials.map_or_else(Witnesses::default, |(strata, limits)| {
            Witnesses::false_in(vocabulary, &Block::of(vocabulary, state), (&diagram, &identity), strata, limits)
        });
        Self {
            vocabulary,
            known,
            second_opinion: Box::new(|_| None),
            deadline,
            costs: diagram.literals.iter().map(|literal| literal.cost(vocabulary)).collect(),
            rules_out: vec![FixedBitSet::new(); diagram.literals.len()],
            diagram,
            witnesses,
            matches: Vec::new(),
            chosen: Vec::new(),
            found: Vec::new(),
            wanted: 0,
            suffices: Box::new(|_| false),
            visits: 0,
            is_spent: false,
        }
    }

    /// Allows also the states in which `find` finds a pattern.
    pub fn allowing(self, find: impl Fn(&Cube) -> Option<Match<'a>> + 'a) -> Self {
        Self { second_opinion: Box::new(find), ..self }
    }

    /// Ends the search at the first result that passes `test`.
    pub fn until(self, test: impl FnMut(&Cube) -> bool + 'a) -> Self {
        Self { suffices: Box::new(test), ..self }
    }

    /// The `wanted` shortest within the limits, or as many as there are.
    pub fn shortest(mut self, limits: Limits, wanted: usize) -> Vec<Cube> {
        self.wanted = wanted;
        let mut allowed = FixedBitSet::with_capacity(self.costs.len());
        allowed.insert_range(..);
        let has_universal = self.known.find(&self.diagram).is_none();
        for budget in 1..=limits.universal.max(limits.existential) {
            let shortest = self.found.iter().find(|cube| cube.lacking.is_none()).map(|cube| cube.cost(self.vocabulary));
            if budget <= limits.universal && has_universal && shortest.is_none_or(|cost| budget <= cost + SLACK) {
                self.extend(budget, allowed.clone(), None);
            }
            if budget <= limits.existential {
                self.extend(budget, allowed.clone(), Some(&(0..self.witnesses.len() as u32).collect_vec()));
            }
        }
        self.found
    }

    fn is_over(&mut self) -> bool {
        self.visits += 1;
        self.is_spent |= self.matches.len() >= MAX_MATCHES
            || (self.visits.is_multiple_of(VISITS_PER_LOOK_AT_CLOCK) && self.deadline.is_due());
        self.is_spent || self.found.len() >= self.wanted
    }

    /// Adds `allowed` literals to those chosen, and if there are `endings` one of those too.
    fn extend(&mut self, budget: usize, mut allowed: FixedBitSet, endings: Option<&[u32]>) {
        let affordable =
            |all: &[u32]| all[..all.partition_point(|it| self.witnesses.cost(*it as usize) <= budget)].to_vec();
        let mut endings = endings.map(affordable);
        while !self.is_over() {
            let ending = match endings.as_deref() {
                Some([]) => return,
                endings => endings.map(|endings| endings[0] as usize),
            };
            let Some(open) = self.open_match(&allowed, ending).or_else(|| self.new_match(ending)) else {
                // Another ending may do as well.
                match &mut endings {
                    Some(endings) => drop(endings.drain(..1)),
                    None => return,
                }
                continue;
            };
            let spare = budget - ending.map_or(0, |ending| self.witnesses.cost(ending));
            for literal in self.matches[open].literals.intersection(&allowed).collect_vec() {
                allowed.remove(literal);
                if self.costs[literal] <= spare {
                    self.chosen.push(literal);
                    self.extend(budget - self.costs[literal], allowed.clone(), endings.as_deref());
                    self.chosen.pop();
                }
            }
            // No literal is left to rule this match out, so the ending must.
            let Some(endings) = &mut endings else { return };
            endings.retain(|other| Some(*other as usize) != ending && self.matches[open].witnesses[*other as usize]);
        }
    }

    /// A known match that the present choice does not rule out.
    fn open_match(&self, allowed: &FixedBitSet, ending: Option<usize>) -> Option<usize> {
        const BITS: usize = usize::BITS as usize;
        let open = (0..self.matches.len().div_ceil(BITS)).flat_map(|word| {
            let ruled_out = self.chosen.iter().filter_map(|literal| self.rules_out[*literal].as_slice().get(word));
            let mut open = !ruled_out.fold(0, |all, word| all | word);
            std::iter::from_fn(move || {
                let bit = (open != 0).then(|| open.trailing_zeros() as usize)?;
                open &= open - 1;
                Some(word * BITS + bit)
            })
        });
        let open = open.take_while(|index| *index < self.matches.len());
        let open = open.filter(|index| ending.is_none_or(|ending| !self.matches[*index].witnesses[ending]));
        open.take(COMPARED_MATCHES).min_by_key(|index| self.matches[*index].literals.intersection_count(allowed))
    }

    /// Asks the known states. If none matches, the present choice is a result.
    fn new_match(&mut self, ending: Option<usize>) -> Option<usize> {
        let literals = self.chosen.iter().sorted().map(|literal| self.diagram.literals[*literal].clone()).collect();
        let cube = Cube { lacking: ending.map(|ending| self.witnesses.get(ending)), ..self.diagram.with(literals) };
        let found = match self.known.find(&cube) {
            Some(found) => found,
            None if self.found.iter().any(|earlier| earlier.subsumes(&cube)) => return None,
            None => match (self.second_opinion)(&cube) {
                Some(found) => found,
                None => {
                    if !self.counts_elements(&cube) {
                        self.is_spent |= (self.suffices)(&cube);
                        self.found.push(cube);
                    }
                    return None;
                }
            },
        };
        let Match { block, lanes, assignment } = self.widened(found, cube.slots());
        let index = self.matches.len();
        let mut literals = FixedBitSet::with_capacity(self.costs.len());
        literals.extend(self.diagram.literals.iter().positions(|it| !(block.literal(it, &assignment) & lanes).any()));
        for literal in literals.ones() {
            self.rules_out[literal].grow_and_insert(index);
        }
        self.matches.push(Refuters { literals, witnesses: self.witnesses.true_in(block, lanes, &assignment) });
        Some(index)
    }

    /// Whether some element is in the cube only to be different. Such a conjecture tells of the sizes that were sampled.
    fn counts_elements(&self, cube: &Cube) -> bool {
        let mut plain = cube.clone();
        plain.literals.retain(|literal| self.vocabulary.predicates[literal.predicate].role != Role::Equality);
        plain.slots().len() < cube.slots().len()
    }

    /// Narrows a match to one state and fills the other slots, so that as much as possible of the diagram matches.
    fn widened<'b>(&self, Match { block, mut lanes, mut assignment }: Match<'b>, filled: Vec<u8>) -> Match<'b> {
        let others = (0..self.diagram.sorts.len() as u8).filter(|slot| !filled.contains(slot)).collect_vec();
        let mut stages = vec![Vec::new(); others.len() + 1];
        for literal in &self.diagram.literals {
            stages[others.iter().rposition(|slot| literal.args.contains(slot)).map_or(0, |last| last + 1)]
                .push(literal);
        }
        for (stage, literals) in stages.iter().enumerate() {
            let slot = stage.checked_sub(1).map(|previous| usize::from(others[previous]));
            let attempts = (0..slot.map_or(1, |slot| block.shape.sizes[self.diagram.sorts[slot]])).map(|element| {
                let mut assignment = assignment;
                let mut lanes = lanes;
                let mut misses = 0;
                if let Some(slot) = slot {
                    assignment[slot] = element as u8;
                }
                for narrower in literals.iter().map(|literal| block.literal(literal, &assignment)) {
                    if (lanes & narrower).any() { lanes = lanes & narrower } else { misses += 1 }
                }
                (misses, lanes, assignment)
            });
            (_, lanes, assignment) = attempts.min_by_key(|(misses, ..)| *misses).unwrap_or((0, lanes, assignment));
        }
        Match { block, lanes: lanes.first(), assignment }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use induct_logic::{Sort, Symbol, SymbolKind, Term, Var};
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::clause::vocabulary::Predicate;

    const P: usize = 0;
    const Q: usize = 1;
    const EDGE: usize = 2;

    /// The relations `p` and `q` on nodes, `edge` between them, and equality.
    fn vocabulary() -> Vocabulary {
        let node = Sort::uninterpreted("node");
        let vars = ["X", "Y"].map(|name| Var::new(name, &node));
        let terms = vars.each_ref().map(Term::var);
        let predicate = |body: Term, arity: usize, role: Role| Predicate {
            params: vars[..arity].to_vec(),
            sorts: vec![0; arity],
            body,
            role,
            is_mutable: role == Role::Relation,
            signs: [true; 2],
            stratified: [true; 2],
        };
        let relation = |name: &str, arity: usize| {
            let symbol = Symbol::new(name, SymbolKind::Rigid, vec![node.clone(); arity], Sort::BOOL);
            predicate(Term::app(&symbol, terms[..arity].to_vec()), arity, Role::Relation)
        };
        let equality = predicate(terms[0].equals(&terms[1]), 2, Role::Equality);
        let predicates = vec![relation("p", 1), relation("q", 1), relation("edge", 2), equality];
        Vocabulary { sorts: vec![node], predicates }
    }

    /// The state in which just these atoms are true, besides the equalities.
    fn state(size: usize, truths: &[(usize, &[i128])]) -> State {
        let sizes = vec![size];
        let is_true = |(predicate, args): (usize, Vec<i128>)| match predicate {
            P | Q | EDGE => truths.contains(&(predicate, &args)),
            _ => args[0] == args[1],
        };
        State { truths: vocabulary().atoms(&sizes).map(is_true).collect(), sizes }
    }

    fn separators(allowed: &[State], excluded: &State, limits: Limits) -> Vec<Cube> {
        let vocabulary = vocabulary();
        let mut known = StateSet::default();
        for state in allowed {
            known.add(&vocabulary, state);
        }
        let strata = Strata::any(&vocabulary);
        let deadline = Deadline::after(Duration::MAX);
        Separator::new(&vocabulary, &known, excluded, |_| true, Some((&strata, limits)), &deadline).shortest(limits, 20)
    }

    /// Whether a state has a pattern, by trying every assignment. It shares no code with [`Block`].
    fn has(state: &State, cube: &Cube) -> bool {
        use crate::clause::cube::{BOUND, Binder};
        let size = state.sizes[0];
        let shape = vocabulary().shape(&state.sizes);
        let holds = |literal: &Literal, free: &[usize], bound: [usize; 2]| {
            let element = |slot: &u8| match BOUND.iter().position(|other| other == slot) {
                Some(position) => bound[position],
                None => free[usize::from(*slot)],
            };
            state.truths[shape.atom(literal.predicate, literal.args.iter().map(element))] == literal.sign
        };
        let has_witness = |free: &[usize]| {
            let Some(witness) = &cube.lacking else { return false };
            (0..size).cartesian_product(0..size).any(|(first, second)| {
                let mut truths = witness.literals.iter().map(|literal| holds(literal, free, [first, second]));
                match witness.binder {
                    Binder::One(_) => truths.all(|truth| truth),
                    Binder::Two(..) => truths.any(|truth| truth),
                    Binder::Group(..) => panic!("a group needs two sorts"),
                }
            })
        };
        let mut assignments = cube.sorts.iter().map(|_| 0..size).multi_cartesian_product();
        assignments.any(|free| cube.literals.iter().all(|literal| holds(literal, &free, [0; 2])) && !has_witness(&free))
    }

    fn cost(cube: &Cube) -> usize {
        cube.literals.iter().map(|literal| literal.cost(&vocabulary())).sum()
    }

    #[test]
    fn mutual_exclusion_needs_the_two_to_be_distinct() {
        let allowed = [state(2, &[]), state(2, &[(P, &[0])])];
        let both = state(2, &[(P, &[0]), (P, &[1])]);
        let found = separators(&allowed, &both, Limits::universal(5));
        assert_eq!(found[0].conjecture(&vocabulary()).to_string(), "forall N1:node, N2:node. p(N1) & p(N2) -> N1 = N2");
        assert_eq!(separators(&allowed, &both, Limits::universal(4)), []);
    }

    #[test]
    fn a_part_of_an_allowed_state_is_excluded_only_by_an_existential() {
        let allowed = [state(2, &[(P, &[0]), (EDGE, &[0, 1])])];
        let part = state(1, &[(P, &[0])]);
        assert_eq!(separators(&allowed, &part, Limits::universal(12)), []);
        let found = separators(&allowed, &part, Limits::any(0, 6));
        assert!(!found.is_empty() && found.iter().all(|cube| cube.lacking.is_some()));
    }

    fn any_state() -> impl Strategy<Value = State> {
        (1..=3usize).prop_flat_map(|size| {
            vec(any::<bool>(), 2 * size + size * size).prop_map(move |mut truths| {
                truths.extend((0..size).cartesian_product(0..size).map(|(left, right)| left == right));
                State { sizes: vec![size], truths }
            })
        })
    }

    proptest! {
        #[test]
        fn every_result_separates(allowed in vec(any_state(), 0..6), excluded in any_state()) {
            for cube in separators(&allowed, &excluded, Limits::any(6, 6)) {
                prop_assert!(has(&excluded, &cube));
                prop_assert!(allowed.iter().all(|state| !has(state, &cube)));
            }
        }

        #[test]
        fn the_first_result_is_a_shortest(allowed in vec(any_state(), 1..6), excluded in any_state()) {
            let (diagram, _) = Cube::diagram(&vocabulary(), &excluded);
            // No more than two relations fit in the limit.
            let limit = 4;
            let plain = diagram.literals.iter().filter(|literal| literal.predicate <= EDGE).cloned().collect_vec();
            let choices = (1..=2).flat_map(|count| plain.iter().cloned().combinations(count));
            let cubes = choices.map(|literals| diagram.with(literals));
            let least = cubes.filter(|cube| allowed.iter().all(|state| !has(state, cube))).map(|cube| cost(&cube)).min();
            let found = separators(&allowed, &excluded, Limits::universal(limit)).iter().map(cost).collect_vec();
            prop_assert!(found.is_sorted() && found.iter().all(|cost| *cost <= limit));
            if let Some(least) = least {
                prop_assert!(found.first().is_some_and(|first| *first <= least));
            }
        }
    }
}
