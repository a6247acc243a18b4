//! The protocols under `specs/liveness/`.

use induct::{Kind, Language};
use induct_tests::{spec, spec_path};
use itertools::Itertools;

use crate::{check, lasso, patient};

const PROVED: [(&str, &str); 3] =
    [("lamport_mutex", "granted"), ("cloud_sync", "gives_up_the_lock"), ("leader_election", "elects")];

fn text_of(name: &str) -> String {
    std::fs::read_to_string(spec_path(name)).unwrap()
}

#[test]
fn the_protocols_are_live_at_every_size() {
    for (name, claim) in PROVED {
        let report = spec(&format!("liveness/{name}.pyv")).check_with(&patient());
        report.assert_proved();
        assert!(report.obligations.iter().any(|it| it.kind == Kind::Liveness && it.property == claim));
        assert!(report.diagnostics.iter().all(|it| !it.message.contains("fair")), "{report}");
    }
}

#[test]
fn without_fairness_each_has_a_lasso() {
    for (name, claim) in PROVED {
        let text = text_of(&format!("liveness/{name}.pyv"));
        let is_fairness = |line: &&str| line.starts_with("fair ") || line.starts_with("strongly fair ");
        let report = check(&text.lines().filter(|line| !is_fairness(line)).join("\n"));
        // `elects` follows from the claims before it, and the first of those is one to fail.
        lasso(&report, if claim == "elects" { "is_sent" } else { claim });
    }
}

#[test]
fn each_broken_variant_has_a_lasso() {
    let broken = [
        ("lamport_mutex_ignored_release", "granted"),
        ("cloud_sync_weakly_fair", "gets_the_lock"),
        ("leader_election_unfair_inbox", "elects"),
    ];
    for (name, claim) in broken {
        let report = spec(&format!("liveness/broken/{name}.pyv")).check_with(&patient());
        assert!(lasso(&report, claim).sizes.values().any(|size| *size > 1), "{report}");
    }
}

#[test]
fn zaves_ring_can_keep_a_dead_predecessor_for_ever() {
    let report = spec("liveness/broken/chord_zave_never_ideal.pyv").bmc(8, &patient().scope("node", 5));
    let run = lasso(&report, "becomes_ideal");
    let failed = run.fixed.value("failed", &[]).unwrap();
    let points_to_failed = |row: &Vec<String>| row[0] != failed && row[1] == failed;
    assert!(run.states.iter().all(|state| state.symbols["prdc"].rows.iter().any(points_to_failed)), "{report}");
}

#[test]
fn they_are_the_models_whose_safety_is_proved() {
    for name in ["lamport_mutex.pyv", "cloud_sync.pyv"] {
        let safe = text_of(name);
        let model = &safe[safe.find("\nsort ").unwrap()..];
        assert!(text_of(&format!("liveness/{name}")).replace(" @finite", "").contains(model), "{name}");
    }
}

#[test]
fn a_proof_with_every_kind_of_line_can_be_written_out() {
    for name in ["leader_election", "lamport_mutex"] {
        let model = spec(&format!("liveness/{name}.pyv"));
        let written = crate::model(&model.to_text(Language::Mypyvy).unwrap());
        assert_eq!(written.obligations().len(), model.obligations().len());
        written.check_with(&patient().audit(false)).assert_proved();
    }
}
