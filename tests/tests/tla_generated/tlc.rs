//! The generated modules against TLC, which must be on the `PATH` as `tlc`.
//!
//! TLC is slow to start, so one run takes many modules, each as an instance with the constants of its `.cfg`. It stops at
//! an unspecified value, so it is given only the claims that need none. In place of failing, a claim prints its depth.

use std::collections::BTreeMap;
use std::process::Command;
use std::time::Duration;

use itertools::Itertools;

use crate::grammar::claims::{Case, case};
use crate::grammar::specifications::VARIABLES;
use crate::render::{module_text, step_of};
use crate::subject::{DEPTH, Expected, expected};
use crate::trial::{Answer, Trial, seeds};

const MODULES_IN_A_RUN: usize = 100;
const PATIENCE: Duration = Duration::from_millis(300);

struct Entry {
    case: Case,
    /// The claims that TLC is asked about, by position, each with the evaluator's fewest steps and with `induct`'s answer.
    claims: Vec<(usize, Option<usize>, Answer)>,
}

/// A module that behaves as any one of the entries, and its `.cfg`.
fn joined(entries: &[Entry]) -> (String, String) {
    let mut text = "---- MODULE All ----\nEXTENDS Integers, TLC\nCONSTANTS n1, n2, n3, nil\n".to_owned();
    text += &format!("VARIABLES which, steps, {}\n", VARIABLES.join(", "));
    text += "Watch(holds, name, depth) == IF holds THEN TRUE ELSE PrintT(<<\"broken\", which, name, depth>>)\n";
    let mut config = "INIT Init NEXT Next INVARIANT States CONSTANTS n1 = n1 n2 = n2 n3 = n3 nil = Nil\n".to_owned();
    let (mut init, mut next, mut states) = (String::new(), String::new(), String::new());
    for (which, Entry { case: Case { module, .. }, claims }) in entries.iter().enumerate() {
        let substitution = |(name, value): &(String, _)| match name.as_str() {
            "Nil" => (!module.chooses_nil).then(|| "Nil <- nil".to_owned()),
            _ => Some(format!("{name} <- {value}")),
        };
        let substitutions = module.configured.iter().filter_map(substitution).join(", ");
        text += &format!("M{which} == INSTANCE {} WITH {substitutions}\n", module.name);
        if module.chooses_nil {
            config += &format!("Nil = [{}] Nil\n", module.name);
        }
        let unused = &VARIABLES[module.variables.len()..];
        let at_rest = |prime: &str| unused.iter().map(|it| format!(" /\\ {it}{prime} = 0")).join("");
        init += &format!("\n  \\/ which = {which} /\\ M{which}!Init{}", at_rest(""));
        next += &format!("\n  \\/ which = {which} /\\ M{which}!Next{}", at_rest("'"));
        for (index, ..) in claims {
            let claim = &module.claims[*index];
            if claim.is_about_steps {
                next += &format!(" /\\ Watch([M{which}!{}]_<<x, y, z>>, {index}, steps + 1)", step_of(claim));
            } else {
                states += &format!("\n  /\\ which = {which} => Watch(M{which}!{}, {index}, steps)", claim.name);
            }
        }
    }
    text += &format!("Start =={init}\nStep =={next}\nStates ==\n  /\\ TRUE{states}\nInit == steps = 0 /\\ Start\n");
    text += &format!("Next == steps < {DEPTH} /\\ steps' = steps + 1 /\\ which' = which /\\ Step\n====\n");
    (text, config)
}

/// By entry and claim, the fewest steps that break it; or all that TLC has printed, if it has failed.
fn run_tlc(entries: &[Entry]) -> Result<BTreeMap<(usize, usize), usize>, String> {
    let directory = tempfile::tempdir().unwrap();
    let write = |name: &str, text: String| std::fs::write(directory.path().join(name), text).unwrap();
    for Entry { case, .. } in entries {
        write(&format!("{}.tla", case.module.name), module_text(&case.module));
    }
    let (text, config) = joined(entries);
    write("All.tla", text);
    write("All.cfg", config);
    let mut command = Command::new("tlc");
    command.args(["-deadlock", "-nowarning", "-workers", "1", "All"]).current_dir(directory.path());
    let output = String::from_utf8(command.output().expect("`tlc` must be on the PATH").stdout).unwrap();
    let mut broken: BTreeMap<(usize, usize), usize> = BTreeMap::new();
    for line in output.lines().filter_map(|line| line.strip_prefix("<<\"broken\", ")?.strip_suffix(">>")) {
        let (which, claim, depth) = line.split(", ").map(|it| it.parse::<usize>().unwrap()).collect_tuple().unwrap();
        broken.entry((which, claim)).and_modify(|least| *least = depth.min(*least)).or_insert(depth);
    }
    let is_noise =
        |line: &&str| ["<<\"broken", "Parsing", "Semantic processing", "Linting"].iter().any(|it| line.starts_with(it));
    let rest = output.lines().filter(|line| !is_noise(line)).join("\n");
    if rest.contains("No error has been found") { Ok(broken) } else { Err(rest) }
}

fn compare(entries: &[Entry], trial: &mut Trial) {
    let broken = match (run_tlc(entries), entries) {
        (Ok(broken), _) => broken,
        // TLC cannot compare a number with another kind of value, and evaluates some operands that do not matter.
        (Err(output), [_]) if output.contains("Attempted to") => {
            return trial.count("TLC", "modules are beyond it");
        }
        (Err(output), [only]) => return trial.disagree(&only.case, &format!("TLC fails\n{output}")),
        (Err(output), _) => {
            // The module that TLC names is tried alone.
            let is_named = |it: &Entry| {
                output.contains(&format!("module {}\n", it.case.module.name))
                    || output.contains(&format!("in {}\n", it.case.module.name))
            };
            let middle = entries.len() / 2;
            let cuts = entries.iter().position(is_named).map_or((middle, middle), |named| (named, named + 1));
            let parts = [&entries[..cuts.0], &entries[cuts.0..cuts.1], &entries[cuts.1..]];
            return parts.into_iter().filter(|part| !part.is_empty()).for_each(|part| compare(part, trial));
        }
    };
    for (which, Entry { case, claims }) in entries.iter().enumerate() {
        trial.count("TLC", "modules");
        for (index, evaluated, Answer { is_proved, bounded }) in claims {
            let steps = broken.get(&(which, *index)).copied();
            trial.count("TLC", if steps.is_some() { "claims are broken" } else { "claims hold" });
            trial.count("of those", if *is_proved { "are proved by check" } else { "are not proved by check" });
            trial.count("of those", if bounded.is_some() { "are decided by bmc" } else { "are not decided by bmc" });
            if *evaluated != steps || bounded.is_some_and(|found| found != steps) || (*is_proved && steps.is_some()) {
                let answers =
                    format!("TLC {steps:?}, the evaluator {evaluated:?}, bmc {bounded:?}, proved: {is_proved}");
                trial.disagree(case, &format!("the fewest steps that break P{index}: {answers}"));
            }
        }
    }
}

/// `INDUCT_CASES` is how many modules TLC is to take.
#[test]
#[ignore = "it needs TLC; see `just tlc`"]
fn tlc_agrees() {
    let mut trial = Trial::new(PATIENCE);
    let seeds = seeds(2_000);
    let is_comparable = |it: &Expected| matches!(it, Expected::Steps(_, false));
    let cases = (seeds.start..).map(case).filter(|case| expected(&case.module).iter().any(is_comparable));
    for batch in &cases.take(seeds.count()).chunks(MODULES_IN_A_RUN) {
        let mut entries = Vec::new();
        for case in batch {
            let claims =
                expected(&case.module).into_iter().zip(trial.run(&case)).enumerate().filter_map(|(index, pair)| {
                    match pair {
                        (Expected::Steps(steps, false), answer) => Some((index, steps, answer)),
                        _ => None,
                    }
                });
            entries.push(Entry { claims: claims.collect(), case });
        }
        compare(&entries, &mut trial);
        trial.print_counts();
    }
    trial.assert_agreement();
    assert!(trial.total("TLC", "modules are beyond it") * 50 <= trial.total("TLC", "modules"));
}
