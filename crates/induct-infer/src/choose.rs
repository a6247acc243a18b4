//! Which of the conjectures that exclude a state is worth making.

use induct_core::Stop;
use itertools::Itertools;

use crate::bank::{Bank, Block};
use crate::conjectures::Conjectures;
use crate::cube::Cube;
use crate::judge::Cti;
use crate::separate::{Limits, Separator};
use crate::vocabulary::{State, Vocabulary};
use crate::witnesses::Strata;

/// So many conjectures are tried against one state.
const COMPARED: usize = 300;
/// Conjectures that are this short are cheap to find, and longer ones tend to lean on them.
const BASIC: Limits = Limits::universal(6);
/// A larger state takes too long to learn from.
const MAX_EXTRA: usize = 10;

pub(crate) enum Choice {
    /// Conjectures have been added that seem inductive. Unless one excludes the state, they may support one that does.
    Made,
    /// The shortest that excludes the state, which is not inductive as things stand.
    Guess(Cube),
    None,
}

pub(crate) struct Chooser<'a, 'p> {
    pub vocabulary: &'a Vocabulary,
    pub allowed: &'a Bank,
    pub strata: &'a Strata,
    pub conjectures: &'a mut Conjectures<'p>,
    pub stop: &'a Stop,
    /// The steps that have broken candidates so far, by which others are dismissed without a solver.
    pub failures: Vec<(State, [Block; 2])>,
}

impl Chooser<'_, '_> {
    pub fn choose(mut self, state: &State, limits: Limits) -> Choice {
        let Some(candidates) = self.candidates(state, limits) else { return Choice::Made };
        if candidates.is_empty() {
            return Choice::None;
        }
        let mut has_support = false;
        for obstacle in self.failures.iter().map(|(before, _)| before.clone()).collect_vec() {
            let block = Block::of(self.vocabulary, &obstacle);
            has_support |= !self.conjectures.excludes(&block) && self.candidates(&obstacle, BASIC).is_none();
        }
        if has_support { Choice::Made } else { Choice::Guess(candidates[0].clone()) }
    }

    /// The conjectures that exclude a state, shortest first, unless one of them has been adopted.
    fn candidates(&mut self, state: &State, limits: Limits) -> Option<Vec<Cube>> {
        let separator =
            Separator::new(self.vocabulary, self.allowed, state, |_| true, Some((self.strata, limits)), self.stop);
        let mut has_adopted = false;
        let adopts = |cube: &Cube| {
            has_adopted = !self.is_dismissed(cube) && self.adopt(cube);
            has_adopted
        };
        let found = separator.until(adopts).shortest(limits, COMPARED);
        (!has_adopted).then_some(found)
    }

    fn is_dismissed(&self, cube: &Cube) -> bool {
        self.failures.iter().any(|(_, [before, after])| after.has(cube) && !before.has(cube))
    }

    /// Adds the conjecture if it seems inductive given the others.
    fn adopt(&mut self, cube: &Cube) -> bool {
        match self.conjectures.try_out(&cube.conjecture(self.vocabulary)) {
            Ok(()) => return self.conjectures.add(cube.clone()),
            Err(Some(Cti { before: Some(before), after: Some(after) })) if before.extra_elements() <= MAX_EXTRA => {
                let blocks = [&before, &after].map(|it| Block::of(self.vocabulary, it));
                self.failures.push((before, blocks));
            }
            Err(_) => {}
        }
        false
    }
}
