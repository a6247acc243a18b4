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

use crate::trial::{Trial, seeds};

#[test]
#[ignore = "drawing constants for a set of quorums takes too long"]
fn verdicts_agree_with_the_evaluator() {
    let mut trial = Trial::default();
    let cases = seeds(200).count() as u64;
    for seed in seeds(200) {
        trial.run(&grammar::claims::case(seed));
    }
    trial.finish();

    // A verifier that answered `unknown` would pass too easily.
    if cases >= 100 {
        assert!(trial.total("check, of the others", "proved") > cases / 3, "too few claims are proved");
        assert!(trial.total("check, of false claims", "refuted") > cases / 2, "too few claims are refuted");
        assert!(trial.total("bmc", "proved").min(trial.total("bmc", "refuted")) > cases / 2, "`bmc` decides too few");
    }
}
