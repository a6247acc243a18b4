//! Random executions of TLA+ modules.

use induct::testing::{Recording, Snapshot};
use induct::{Loader, Model, Options, Report, Runs, Verdict};

const LENDING: &str = include_str!("../../../fixtures/Lending.tla");
const CONFIG: &str = "SPECIFICATION Spec\nCONSTANT Client = {ann, bob}\nINVARIANT Mutex\n";

fn module(text: &str, config: Option<&str>) -> Model {
    let loader = Loader::new().unsaved("/nowhere/Lending.tla", text);
    let loader = config.into_iter().fold(loader, |loader, config| loader.unsaved("/nowhere/Lending.cfg", config));
    loader.load("/nowhere/Lending.tla").unwrap()
}

fn simulate(text: &str, config: Option<&str>) -> Report {
    module(text, config).simulate(Runs::new(), &Options::new())
}

fn with_lines(lines: &str) -> String {
    LENDING.replace("THEOREM Safe == Spec => []Mutex", lines)
}

#[test]
fn a_theorem_is_run_on_small_constants_and_a_broken_one_gets_a_short_execution() {
    let safe = simulate(LENDING, None);
    assert!(safe.verdict == Verdict::Unknown && safe.diagnostics.is_empty(), "{safe}");
    let broken = simulate(&LENDING.replace("free' = FALSE", "free' = TRUE"), None);
    let run = broken.assert_refuted("Safe");
    assert!(run.initial && run.confirmed && run.steps.len() == 4, "{run}");
}

#[test]
fn a_configuration_gives_the_constants_and_the_constraints() {
    let broken = with_lines("Few == granted = {}").replace("free' = FALSE", "free' = TRUE");
    assert!(simulate(&broken, Some(CONFIG)).assert_refuted("Mutex").to_string().contains("{ann, bob}"));
    assert_eq!(simulate(&broken, Some(&CONFIG.replace(", bob", ""))).verdict, Verdict::Unknown);
    let constrained = simulate(&broken, Some(&format!("{CONFIG}CONSTRAINT Few")));
    assert_eq!(constrained.simulation.unwrap().never_fired(), ["Acquire", "Release"]);
}

#[test]
fn the_seed_decides_the_runs() {
    let model = module(LENDING, None);
    let run = |seed| model.simulate(Runs::new().count(10).steps(7), &Options::new().seed(seed)).simulation.unwrap();
    assert_eq!(run(3), run(3));
    assert!((0..9).any(|seed| run(seed).fired != run(3).fired));
}

#[test]
fn what_is_claimed_of_steps_is_looked_at_and_liveness_is_not() {
    let claims = "THEOREM Grows == Spec => [][holders \\subseteq holders']_vars
THEOREM Waits == Spec => [][holders' \\subseteq holders \\cup granted]_vars
THEOREM Busy == Spec => <>~free";
    let report = simulate(&with_lines(claims), None);
    assert_eq!((report.refuted().count(), report.assert_refuted("Grows").steps.len()), (1, 3), "{report}");
    assert_eq!(report.obligations[2].reason.as_deref(), Some("a finite run cannot break it"));
}

#[test]
fn a_failure_beyond_the_reach_of_a_breadth_first_search_is_still_made_short() {
    let text = "---- MODULE Lending ----
EXTENDS Naturals
VARIABLES count, noise
Up == count' = count + 1 /\\ noise' \\in 1..400
Wander == noise' \\in 1..400 /\\ UNCHANGED count
Spec == count = 0 /\\ noise = 1 /\\ [][Up \\/ Wander]_<<count, noise>>
THEOREM Low == Spec => [](count < 12)
====";
    let report = module(text, None).simulate(Runs::new().count(3), &Options::new());
    assert_eq!(report.assert_refuted("Low").steps.len(), 12);
}

#[test]
fn what_cannot_be_done_with_a_module_is_an_error() {
    let fails = |report: Report, why: &str| {
        assert!(report.verdict == Verdict::Error && report.to_string().contains(why), "{report}")
    };
    fails(simulate(&with_lines(""), None), "nothing to run");
    fails(simulate(&LENDING.replace("free = TRUE", "free = TRUE /\\ ~free"), None), "no initial state");
    fails(
        simulate(&with_lines("").replace("  /\\ UNCHANGED holders", ""), Some(CONFIG)),
        "does not give `holders` a value",
    );
    let judged = module(LENDING, None).allows(&Recording::new(Snapshot::new()), &Options::new());
    assert!(judged.unwrap_err().to_string().contains("not to a TLA+ module"));
}
