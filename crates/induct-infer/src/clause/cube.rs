//! A pattern of facts about some elements. The conjecture that goes with it says that no state has the pattern.

use induct_logic::{Term, Var};
use itertools::Itertools;
use smallvec::SmallVec;

use super::vocabulary::{Role, State, Vocabulary};

/// The slots of the two variables that a [`Witness`] may bind.
pub(crate) const BOUND: [u8; 2] = [62, 63];

/// The element in each slot.
pub(crate) type Assignment = [u8; 64];

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Literal {
    pub predicate: usize,
    /// Slots.
    pub args: SmallVec<u8, 6>,
    pub sign: bool,
}

/// What a [`Witness`] binds, by sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Binder {
    /// Some element satisfies all the literals.
    One(usize),
    /// Some two satisfy one of them.
    Two(usize, usize),
    /// There is one of the first sort with which all of the second satisfy one of the literals, as with a quorum.
    Group(usize, usize),
}

/// An existential formula.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Witness {
    pub binder: Binder,
    pub literals: Vec<Literal>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cube {
    /// The sort of each slot.
    pub sorts: Vec<usize>,
    pub literals: Vec<Literal>,
    /// Part of the pattern is that this is false.
    pub lacking: Option<Witness>,
}

impl Binder {
    pub fn sorts(self) -> SmallVec<usize, 2> {
        match self {
            Binder::One(sort) => [sort].into_iter().collect(),
            Binder::Two(first, second) | Binder::Group(first, second) => [first, second].into(),
        }
    }
}

impl Literal {
    /// What it adds to the length of a conjecture. Naming a function's value or telling two elements apart is cheap.
    pub fn cost(&self, vocabulary: &Vocabulary) -> usize {
        let predicate = &vocabulary.predicates[self.predicate];
        match predicate.role {
            Role::Equality => 1,
            Role::Graph if self.sign => 1,
            Role::Defined | Role::Reason | Role::Part => 3,
            _ => 2,
        }
    }

    /// Whether a conjecture stays in the decidable fragment with it.
    pub fn is_stratified(&self, vocabulary: &Vocabulary) -> bool {
        vocabulary.predicates[self.predicate].stratified[usize::from(self.sign)]
    }

    /// Whether it is stratified, and says what the model has a symbol for.
    pub fn is_plain(&self, vocabulary: &Vocabulary) -> bool {
        !vocabulary.predicates[self.predicate].role.is_phrase() && self.is_stratified(vocabulary)
    }

    pub fn term(&self, vocabulary: &Vocabulary, slot: impl Fn(u8) -> Term) -> Term {
        let predicate = &vocabulary.predicates[self.predicate];
        let args = self.args.iter().map(|arg| slot(*arg)).collect_vec();
        predicate.body.instantiate(&predicate.params, &args).signed(self.sign)
    }
}

impl Cube {
    /// Everything that is true of a state, with a slot for each element. Also returns which element that is.
    pub fn diagram(vocabulary: &Vocabulary, state: &State) -> (Self, Assignment) {
        let elements =
            state.sizes.iter().enumerate().flat_map(|(sort, size)| (0..*size).map(move |index| (sort, index)));
        let (sorts, indices): (Vec<usize>, Vec<usize>) = elements.unzip();
        let mut literals = Vec::new();
        for ((predicate, args), sign) in vocabulary.atoms(&state.sizes).zip(state.truths.iter().copied()) {
            let declared = &vocabulary.predicates[predicate];
            if declared.signs[usize::from(sign)] && (declared.role != Role::Equality || args[0] < args[1]) {
                let slot =
                    |(sort, arg): (&usize, i128)| (state.sizes[..*sort].iter().sum::<usize>() + arg as usize) as u8;
                literals.push(Literal { predicate, args: declared.sorts.iter().zip(args).map(slot).collect(), sign });
            }
        }
        let identity = std::array::from_fn(|slot| indices.get(slot).map_or(0, |index| *index as u8));
        (Self { sorts, literals, lacking: None }, identity)
    }

    /// That of its literals together.
    pub fn cost(&self, vocabulary: &Vocabulary) -> usize {
        self.literals.iter().map(|literal| literal.cost(vocabulary)).sum()
    }

    pub fn with(&self, literals: Vec<Literal>) -> Self {
        Self { sorts: self.sorts.clone(), literals, lacking: None }
    }

    /// The pattern with its slots split for as long as it still `holds`, so that `r(X, X)` may become `r(X, Y)`. A small
    /// state has one element in many roles.
    pub fn with_most_variables(mut self, holds: impl Fn(&Cube) -> bool) -> Self {
        const MAX_PLACES: usize = 6;
        let mut pending = self.slots();
        while let Some(slot) = pending.pop().filter(|_| self.sorts.len() < usize::from(BOUND[0])) {
            let places = self.literals.iter().enumerate().flat_map(|(literal, it)| {
                it.args.iter().positions(|arg| *arg == slot).map(move |position| (literal, position))
            });
            let fresh = self.sorts.len() as u8;
            let split = |moved: Vec<(usize, usize)>| {
                let mut cube = self.clone();
                cube.sorts.push(self.sorts[usize::from(slot)]);
                for (literal, position) in moved {
                    cube.literals[literal].args[position] = fresh;
                }
                cube
            };
            let found = places.skip(1).take(MAX_PLACES).powerset().skip(1).map(split).find(&holds);
            if let Some(cube) = found {
                self = cube;
                pending.extend([slot, fresh]);
            }
        }
        self
    }

    /// Whether it is a part of `other`, slot for slot. Its conjecture is then the stronger.
    pub fn subsumes(&self, other: &Cube) -> bool {
        let is_within = self.literals.iter().all(|literal| other.literals.contains(literal));
        is_within && (self.lacking.is_none() || self.lacking == other.lacking)
    }

    /// The slots that it mentions and does not bind, in order of appearance.
    pub fn slots(&self) -> Vec<u8> {
        let literals = self.literals.iter().chain(self.lacking.iter().flat_map(|witness| &witness.literals));
        literals.flat_map(|literal| &literal.args).copied().filter(|slot| !BOUND.contains(slot)).unique().collect()
    }

    /// The conjecture that no state has this pattern, as a person would write it.
    pub fn conjecture(&self, vocabulary: &Vocabulary) -> Term {
        // A variable that only names a function's value gives way to the application.
        let temporary = |slot: u8, sort: usize| Var::new(format!("Slot{slot}"), &vocabulary.sorts[sort]);
        let bound = self.lacking.iter().flat_map(|witness| witness.binder.sorts()).zip(BOUND);
        let bound = bound.map(|(sort, slot)| temporary(slot, sort)).collect_vec();
        let slot = |slot: u8| match BOUND.iter().position(|it| *it == slot) {
            Some(position) => Term::var(&bound[position]),
            None => Term::var(&temporary(slot, self.sorts[usize::from(slot)])),
        };
        let mut facts = self.literals.iter().map(|literal| literal.term(vocabulary, slot)).collect_vec();
        let mut inner =
            self.lacking.iter().flat_map(|it| &it.literals).map(|it| it.term(vocabulary, slot)).collect_vec();
        while let Some((position, naming)) = facts.iter().enumerate().find_map(|(at, fact)| Some((at, naming(fact)?))) {
            facts.remove(position);
            for fact in facts.iter_mut().chain(&mut inner) {
                *fact = fact.substitute(std::slice::from_ref(&naming));
            }
        }

        let free = facts.iter().sorted_by_key(|fact| is_negation(fact)).chain(&inner).flat_map(Term::free_vars);
        let vars = free.filter(|var| !bound.contains(var)).unique().chain(&bound).cloned().collect_vec();
        let named = Var::for_sorts(&vars.iter().map(|var| var.sort().clone()).collect_vec());
        let renaming = vars.into_iter().zip(named.iter().map(Term::var)).collect_vec();
        for fact in facts.iter_mut().chain(&mut inner) {
            *fact = fact.substitute(&renaming);
        }
        let bound = &named[named.len() - bound.len()..];
        let witness = self.lacking.as_ref().map(|witness| match witness.binder {
            Binder::Group(..) => {
                let refuting = inner.iter().map(Term::negated).collect();
                Term::exists(&bound[..1], Term::forall(&bound[1..], clause(refuting, None)))
            }
            Binder::One(_) => Term::exists(bound, Term::and(inner)),
            Binder::Two(..) => Term::exists(bound, Term::or(inner)),
        });
        clause(facts, witness).closed()
    }
}

fn is_negation(fact: &Term) -> bool {
    *fact.op() == induct_logic::Op::Not
}

/// Reads `term = X` as a name for the term.
fn naming(fact: &Term) -> Option<(Var, Term)> {
    let [term, name] = fact.args() else { return None };
    let var = name.as_var().filter(|var| *fact.op() == induct_logic::Op::Eq && !term.free_vars().contains(var))?;
    Some((var.clone(), term.clone()))
}

/// The facts do not all hold, unless `otherwise` does.
fn clause(facts: Vec<Term>, otherwise: Option<Term>) -> Term {
    let (denied, mut premises): (Vec<Term>, Vec<Term>) = facts.into_iter().partition(is_negation);
    let mut conclusions = denied.iter().map(Term::negated).chain(otherwise).collect_vec();
    if conclusions.is_empty() {
        conclusions.extend(premises.pop().map(|last| last.negated()));
    }
    Term::and(premises).implies(&Term::or(conclusions))
}
