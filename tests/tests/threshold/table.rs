//! Table I of "Counter Attack on Byzantine Generals", from `specs/broadcast/`.

use induct_core::{Answer, Options};
use induct_tests::{spec, spec_path};
use itertools::Itertools;

use crate::{answers, least_violation, methods};

/// The file, the specification, and the least (N, T, F, G) that violate it, in the order of the table.
const ROWS: [(&str, &str, Option<&[i64]>); 28] = [
    ("byz_a", "unforgeability", None),
    ("byz_a", "correctness", None),
    ("byz_a", "relay", None),
    ("symm_a", "unforgeability", None),
    ("symm_a", "correctness", None),
    ("symm_a", "relay", None),
    ("omit_a", "unforgeability", None),
    ("omit_a", "correctness", None),
    ("omit_a", "relay", None),
    ("clean_a", "unforgeability", None),
    ("clean_a", "correctness", None),
    ("clean_a", "relay", None),
    ("rbc", "unforgeability", None),
    ("rbc", "agreement", None),
    ("rbc", "relay", None),
    ("rbc", "correctness", Some(&[2])),
    ("byz_b", "unforgeability", Some(&[4, 1, 2])),
    ("byz_b", "correctness", Some(&[4, 1, 2])),
    ("byz_b", "relay", Some(&[4, 1, 2])),
    ("byz_c", "unforgeability", None),
    ("byz_c", "correctness", None),
    ("byz_c", "relay", Some(&[6, 2, 2])),
    ("symm_b", "unforgeability", Some(&[4, 1, 2, 2])),
    ("symm_b", "correctness", Some(&[5, 2, 3, 0])),
    ("symm_b", "relay", None),
    ("omit_d", "unforgeability", None),
    ("omit_d", "correctness", Some(&[2, 1, 1])),
    ("omit_d", "relay", Some(&[2, 1, 1])),
];

fn reproduces_the_table(options: &Options) {
    for (file, rows) in &ROWS.iter().chunk_by(|row| row.0) {
        let text = std::fs::read_to_string(spec_path(&format!("broadcast/{file}.ta"))).unwrap();
        let claims = induct_threshold::parse(&induct_logic::Source::new(file, &text)).unwrap().specifications;
        let (answers, rows) = (answers(&text, options), rows.collect_vec());
        assert_eq!(answers.len(), rows.len(), "{file}");
        for (_, name, least) in rows {
            let answer = &answers[claims.iter().position(|claim| claim.name == *name).unwrap()];
            assert_eq!(least_violation(answer).as_deref(), *least, "{file}: {name}");
            if let Answer::Invalid(run) = answer {
                assert_eq!(run.loop_start.is_some(), *name != "unforgeability", "{file}: {name}");
            }
        }
    }
}

#[test]
fn the_default_method_reproduces_the_table() {
    assert_eq!(ROWS.iter().filter(|row| row.2.is_none()).count(), 19);
    reproduces_the_table(&methods()[0]);
}

#[test]
fn interval_abstraction_alone_reproduces_the_table() {
    reproduces_the_table(&methods()[1]);
}

#[test]
fn no_proof_in_the_table_is_vacuous() {
    for file in ROWS.iter().map(|row| row.0).dedup() {
        let report = spec(&format!("broadcast/{file}.ta")).check_with(&induct::Options::new().audit(true));
        assert!(report.diagnostics.is_empty(), "{report}");
    }
}
