//! Which action a random walk tries next.

use fastrand::Rng;
use itertools::Itertools;

/// So that a walk shuns no action altogether.
const LEAST_WEIGHT: f64 = 0.02;

/// Each walk has its favourite actions, so that some walks get far without the noise of the others.
pub struct Favourites(Vec<f64>);

impl Favourites {
    /// Weights for so many actions.
    pub fn new(actions: usize, random: &mut Rng) -> Self {
        Self((0..actions).map(|_| LEAST_WEIGHT + random.f64().powi(2)).collect())
    }

    /// The positions of all actions. The chance that one comes before another goes with their weights.
    pub fn order(&self, random: &mut Rng) -> Vec<usize> {
        let delays = self.0.iter().map(|weight| -random.f64().ln() / weight).collect_vec();
        (0..delays.len()).sorted_by(|one, other| delays[*one].total_cmp(&delays[*other])).collect()
    }
}
