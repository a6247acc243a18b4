//! Generated TLA+ modules, against an evaluator that shares no code with `induct`. What `check` proves must hold in
//! several small instances, every execution that is shown must be real, and `bmc` must find the shortest violation in the
//! instance of the `.cfg`.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `INDUCT_CASES` | how many cases |
//! | `INDUCT_FIRST_CASE` | the first seed |
//! | `INDUCT_SHOW` | if set, print every module with what `check` says |

mod damaged;
mod evaluate;
mod explore;
mod grammar;
mod regressions;
mod render;
mod subject;
mod syntax;
mod tlc;
mod trial;
mod value;

use std::time::Duration;

use crate::trial::{Trial, seeds};

/// A claim that stays unknown uses all its time, so there is little at first. More is given only on a busy machine.
const PATIENCES: [Duration; 2] = [Duration::from_millis(250), Duration::from_secs(3)];

#[test]
fn verdicts_agree_with_the_evaluator() {
    let seeds = seeds(100);
    let cases = seeds.end - seeds.start;
    let is_decisive = |patience| {
        let mut trial = Trial::new(patience);
        for seed in seeds.clone() {
            trial.run(&grammar::claims::case(seed));
        }
        trial.print_counts();
        trial.assert_agreement();
        // A verifier that answered `unknown` would pass too easily.
        let decided = [
            trial.total("check, of the others", "proved"),
            trial.total("check, of false claims", "refuted"),
            trial.total("bmc", "proved"),
            trial.total("bmc", "refuted"),
        ];
        cases < 100 || decided.into_iter().all(|count| count > cases / 2)
    };
    assert!(PATIENCES.into_iter().any(is_decisive), "too few claims are proved, or too few refuted");
}
