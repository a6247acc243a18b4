//! States that every conjecture must allow, stored so that hundreds are tested at a stroke.
//!
//! States of one size share a block, which has for each atom one bit for each state. A pattern is sought by filling its
//! slots one by one, and keeping the states in which all literals so far hold.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use rustc_hash::FxHashSet;

use super::cube::{Assignment, BOUND, Binder, Cube, Literal, Witness};
use super::vocabulary::{Shape, State, Vocabulary};

const WORDS: usize = 4;
/// With this a set stays within a few hundred megabytes.
const MAX_STORED_BITS: usize = 1_600_000_000;

/// One bit for each state of a block.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Lanes([u64; WORDS]);

impl Lanes {
    pub const COUNT: usize = 64 * WORDS;
    pub const ALL: Self = Self([!0; WORDS]);

    pub fn one(lane: usize) -> Self {
        Self(std::array::from_fn(|index| u64::from(index == lane / 64) << (lane % 64)))
    }

    pub fn has(self, lane: usize) -> bool {
        self.0[lane / 64] >> (lane % 64) & 1 == 1
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        self.0.into_iter().enumerate().flat_map(|(index, mut word)| {
            std::iter::from_fn(move || {
                let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
                word &= word - 1;
                Some(64 * index + bit)
            })
        })
    }

    pub fn random(random: &mut fastrand::Rng) -> Self {
        Self(std::array::from_fn(|_| random.u64(..)))
    }

    pub fn count(self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    pub fn any(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) != 0
    }

    /// Just the first state among them.
    pub fn first(self) -> Self {
        let word = self.0.iter().position(|word| *word != 0);
        Self(std::array::from_fn(
            |index| if word == Some(index) { self.0[index] & self.0[index].wrapping_neg() } else { 0 },
        ))
    }
}

impl BitAnd for Lanes {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] & other.0[index]))
    }
}

impl BitOr for Lanes {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] | other.0[index]))
    }
}

impl BitXor for Lanes {
    type Output = Self;
    fn bitxor(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] ^ other.0[index]))
    }
}

impl Not for Lanes {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0.map(|word| !word))
    }
}

/// States of one size.
#[derive(Clone)]
pub(crate) struct Block {
    pub shape: Shape,
    pub present: Lanes,
    count: usize,
    atoms: Vec<Lanes>,
}

/// Some states of a block that have a pattern, and where.
pub(crate) struct Match<'b> {
    pub block: &'b Block,
    pub lanes: Lanes,
    pub assignment: Assignment,
}

/// The order in which a cube's slots are filled, each with the literals that can then be tested.
pub(crate) struct Plan<'c> {
    slots: Vec<(u8, usize)>,
    tests: Vec<Vec<&'c Literal>>,
    lacking: Option<&'c Witness>,
}

impl Block {
    fn empty(vocabulary: &Vocabulary, sizes: &[usize]) -> Self {
        let shape = vocabulary.shape(sizes);
        Self { atoms: vec![Lanes::default(); shape.atoms], shape, present: Lanes::default(), count: 0 }
    }

    pub fn of(vocabulary: &Vocabulary, state: &State) -> Self {
        let mut block = Self::empty(vocabulary, &state.sizes);
        block.push(state);
        block
    }

    /// Given the truth of each atom in each of the `present` states.
    pub fn from_lanes(shape: Shape, present: Lanes, atoms: Vec<Lanes>) -> Self {
        Self { shape, present, count: Lanes::COUNT, atoms }
    }

    /// The first state among `lanes`.
    pub fn state(&self, lanes: Lanes) -> State {
        let lane = lanes.first();
        State { sizes: self.shape.sizes.clone(), truths: self.atoms.iter().map(|atom| (*atom & lane).any()).collect() }
    }

    fn push(&mut self, state: &State) {
        let word = self.count / 64;
        let bit = self.count % 64;
        for (atom, truth) in self.atoms.iter_mut().zip(&state.truths) {
            atom.0[word] |= u64::from(*truth) << bit;
        }
        self.present.0[word] |= 1 << bit;
        self.count += 1;
    }

    pub fn literal(&self, literal: &Literal, assignment: &Assignment) -> Lanes {
        let args = literal.args.iter().map(|slot| usize::from(assignment[usize::from(*slot)]));
        let truth = self.atoms[self.shape.atom(literal.predicate, args)];
        if literal.sign { truth } else { !truth }
    }

    fn witness(&self, witness: &Witness, assignment: &mut Assignment) -> Lanes {
        let sorts = witness.binder.sorts();
        let is_group = matches!(witness.binder, Binder::Group(..));
        let mut found = Lanes::default();
        for outer in 0..self.shape.sizes[sorts[0]] {
            let mut so_far = if is_group { !Lanes::default() } else { Lanes::default() };
            for inner in 0..sorts.get(1).map_or(1, |sort| self.shape.sizes[*sort]) {
                (assignment[usize::from(BOUND[0])], assignment[usize::from(BOUND[1])]) = (outer as u8, inner as u8);
                let truths = witness.literals.iter().map(|literal| self.literal(literal, assignment));
                so_far = match witness.binder {
                    Binder::One(_) => truths.fold(!Lanes::default(), Lanes::bitand),
                    Binder::Two(..) => truths.fold(so_far, Lanes::bitor),
                    Binder::Group(..) => so_far & truths.fold(Lanes::default(), Lanes::bitor),
                };
            }
            found = found | so_far;
        }
        found
    }

    fn search(&self, plan: &Plan, depth: usize, mut lanes: Lanes, assignment: &mut Assignment) -> Option<Lanes> {
        for literal in &plan.tests[depth] {
            lanes = lanes & self.literal(literal, assignment);
            if !lanes.any() {
                return None;
            }
        }
        let Some(&(slot, sort)) = plan.slots.get(depth) else {
            let lacking = plan.lacking.map_or(lanes, |witness| lanes & !self.witness(witness, assignment));
            return lacking.any().then_some(lacking);
        };
        (0..self.shape.sizes[sort]).find_map(|element| {
            assignment[usize::from(slot)] = element as u8;
            self.search(plan, depth + 1, lanes, assignment)
        })
    }

    pub fn find(&self, plan: &Plan) -> Option<Match<'_>> {
        let mut assignment = [0; 64];
        self.search(plan, 0, self.present, &mut assignment).map(|lanes| Match { block: self, lanes, assignment })
    }

    pub fn has(&self, cube: &Cube) -> bool {
        self.find(&Plan::of(cube)).is_some()
    }
}

impl<'c> Plan<'c> {
    pub fn of(cube: &'c Cube) -> Self {
        let slots: Vec<_> = cube.slots().into_iter().map(|slot| (slot, cube.sorts[usize::from(slot)])).collect();
        let mut tests = vec![Vec::new(); slots.len() + 1];
        for literal in &cube.literals {
            tests[slots.iter().rposition(|(slot, _)| literal.args.contains(slot)).map_or(0, |last| last + 1)]
                .push(literal);
        }
        Self { slots, tests, lacking: cube.lacking.as_ref() }
    }
}

#[derive(Clone, Default)]
pub(crate) struct StateSet {
    /// Large states first: they have the most patterns.
    blocks: Vec<Block>,
    digests: FxHashSet<u64>,
    stored: usize,
}

impl StateSet {
    pub fn len(&self) -> usize {
        self.digests.len()
    }

    pub fn add(&mut self, vocabulary: &Vocabulary, state: &State) {
        let digest = std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, state);
        if self.stored > MAX_STORED_BITS || !self.digests.insert(digest) {
            return;
        }
        let has_room = |block: &Block| block.shape.sizes == state.sizes && block.count < 64 * WORDS;
        let position = self.blocks.iter().position(has_room).unwrap_or_else(|| {
            let block = Block::empty(vocabulary, &state.sizes);
            let position = self.blocks.partition_point(|other| other.shape.atoms >= block.shape.atoms);
            self.stored += block.shape.atoms * 64 * WORDS;
            self.blocks.insert(position, block);
            position
        });
        self.blocks[position].push(state);
    }

    pub fn find(&self, cube: &Cube) -> Option<Match<'_>> {
        let plan = Plan::of(cube);
        self.blocks.iter().find_map(|block| block.find(&plan))
    }
}
