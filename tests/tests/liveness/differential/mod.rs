//! Generated systems with fairness, judged by a search of their state graphs that shares no code with the verifier.
//!
//! `INDUCT_CASES` sets how many, and `INDUCT_FIRST_CASE` the first seed.

mod generate;
mod graph;
mod system;

use std::collections::BTreeMap;
use std::time::Duration;

use induct::{Options, Verdict};

use self::graph::Instance;
use self::system::System;

/// The largest number of nodes that is enumerated.
const LARGEST: usize = 3;
/// The search for a lasso gets a twentieth of it. To run out of time is no disagreement.
const PATIENCE: Duration = Duration::from_secs(3);

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

fn is_false(system: &System) -> bool {
    (1..=LARGEST).any(|size| Instance { system, size }.has_fair_cycle())
}

/// What came of one system, or how the verifier and the search disagree.
fn judge(system: &System, options: &Options) -> Result<&'static str, String> {
    let report = crate::model(&system.to_string()).check_with(options);
    let is_false_with = |change: fn(&mut System)| {
        let mut changed = system.clone();
        change(&mut changed);
        is_false(&changed)
    };
    let examples = report.refuted().filter_map(|outcome| outcome.counterexample.as_ref());
    if let Some(run) = examples.into_iter().find(|run| run.loop_start.is_some()) {
        let instance = Instance { system, size: run.sizes["node"] };
        instance.accept(run).map_err(|why| format!("{why}:\n{report}"))?;
        if instance.size <= LARGEST && !instance.has_fair_cycle() {
            return Err(format!("the search of the graph misses this lasso:\n{report}"));
        }
        return Ok("lasso");
    }
    match (report.verdict, is_false(system)) {
        (Verdict::Proved, true) => Err("a false claim is proved".to_owned()),
        (Verdict::Proved, false) if is_false_with(System::weaken) => Ok("proved by strong fairness"),
        (Verdict::Proved, false) if is_false_with(|it| it.fairness.clear()) => Ok("proved by fairness"),
        (Verdict::Proved, false) => Ok("proved, and true without fairness"),
        (Verdict::Error, _) => Err(report.to_string()),
        (_, true) => Ok("false, and no lasso was found"),
        (_, false) => Ok("true, and the proof is too weak"),
    }
}

#[test]
fn no_proved_claim_has_a_fair_cycle_and_every_lasso_is_one() {
    let first = setting("INDUCT_FIRST_CASE", 0);
    let cases = setting("INDUCT_CASES", 100);
    let options = Options::new().jobs(1).audit(false).timeout(PATIENCE);
    let mut tally = BTreeMap::<&str, usize>::new();
    for seed in first..first + cases {
        let system = generate::system(seed);
        match judge(&system, &options) {
            Ok(result) => *tally.entry(result).or_default() += 1,
            Err(why) => panic!("seed {seed}: {why}\n{system}"),
        }
    }
    println!("{cases} systems: {tally:#?}");
    for result in ["lasso", "proved by fairness", "proved by strong fairness"] {
        assert!(cases < 100 || tally.contains_key(result), "no case is `{result}`");
    }
}

#[test]
fn no_claim_with_an_inferred_proof_has_a_fair_cycle() {
    let first = setting("INDUCT_FIRST_CASE", 0);
    let cases = setting("INDUCT_CASES", 25);
    let options = Options::new().jobs(1).audit(false).timeout(PATIENCE);
    let mut tally = BTreeMap::<&str, usize>::new();
    for seed in first..first + cases {
        let system = System { proof: Vec::new(), ..generate::system(seed) };
        let report = crate::model(&system.to_string()).infer(&options);
        let result = match (report.verdict, is_false(&system)) {
            (Verdict::Proved, true) | (Verdict::Error, _) => panic!("seed {seed}: {report}\n{system}"),
            (Verdict::Proved, false) if report.proofs.is_empty() => "needs no proof",
            (Verdict::Proved, false) => "proved",
            (Verdict::Refuted, _) => "lasso",
            (_, true) => "false, and no lasso was found",
            (_, false) => "true, and no proof was found",
        };
        *tally.entry(result).or_default() += 1;
    }
    println!("{cases} systems: {tally:#?}");
}
