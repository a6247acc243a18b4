//! What a CTI is like.

use induct::{Counterexample, Report};
use induct_tests::spec;

use crate::{LOCK, pyv};

#[test]
fn a_cti_has_the_fewest_elements_and_then_the_fewest_tuples() {
    let report = pyv(&LOCK.replace("init ", "mutable relation noise(node, node)\ninit noise(A, B) & ")).check();
    let cti = report.assert_refuted("mutex");
    assert!(cti.minimal && cti.confirmed && !cti.initial);
    assert_eq!((cti.sizes["node"], cti.states.len()), (2, 2));
    let tuples = |state: usize, symbol: &str| cti.states[state].symbols[symbol].rows.len();
    assert_eq!([tuples(0, "noise"), tuples(0, "holds"), tuples(1, "holds")], [0, 1, 2]);
    let taker = &*cti.steps[0].arguments["n"];
    assert!(!cti.states[0].holds("holds", &[taker]) && cti.states[1].holds("holds", &[taker]));
    assert_ne!(cti.witness["A"], cti.witness["B"]);
}

#[test]
fn a_cti_reads_as_tables_and_changes() {
    let text = pyv(LOCK).check().to_string();
    for part in ["elements: 2 node", "before:", "action: take(n = node", "- free", "+ holds(node", "fails at: A = node"]
    {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn orders_and_rings_are_sequences() {
    let text = "sort t\ninclude ring(btw, t)\ninclude total_order(le, t)\ntheorem [none] !btw(A, B, C)";
    let shown = format!("{:#}", pyv(text).check().assert_refuted("none"));
    assert_eq!((shown.matches(" -> ").count(), shown.matches(" < ").count()), (3, 2), "{shown}");
}

#[test]
fn one_failure_hides_no_other() {
    let report = pyv(&format!("{LOCK}invariant [never] !holds(N) | free\ninvariant [busy] !free")).check();
    assert_eq!(induct_tests::refuted(&report), ["initiation/busy"]);
    let report = pyv(&format!("{LOCK}invariant [stays] free\ntheorem [wrong] holds(N)")).check();
    assert_eq!(induct_tests::refuted(&report), ["consecution/mutex/take", "consecution/stays/take", "theorem/wrong"]);
}

#[test]
fn only_quantifiers_over_integers_leave_a_counterexample_unconfirmed() {
    let confirmed = |claim: &str| {
        let text = format!("immutable constant c: int\nimmutable relation r(int)\ntheorem [claim] {claim}");
        pyv(&text).check().assert_refuted("claim").confirmed
    };
    assert!(confirmed("c < 1000"));
    assert!(!confirmed("exists X. r(X)"));
}

#[test]
fn a_report_comes_back_from_json_and_can_still_be_evaluated() {
    let model = spec("broken/lock_server_grants_twice.pyv");
    let report = model.bmc(6, &induct::Options::new());
    let again: Report = serde_json::from_str(&serde_json::to_string(&report).unwrap()).unwrap();
    assert_eq!(again.to_string(), report.to_string());
    let run: &Counterexample = again.assert_refuted("mutex");
    let is_safe = |position| model.observe_in(run, position).unwrap().holds("holds(A) & holds(B) -> A = B").unwrap();
    assert!(is_safe(5) && !is_safe(6));
}
