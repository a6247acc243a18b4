//! mypyvy's language, and what we add to it.

mod closure;
mod counting;
mod errors;
mod formulas;
mod layers;
mod older;
mod systems;
mod theories;
mod traces;

use induct::{Language, Model, Options, Report, Verdict};

#[track_caller]
fn load(text: &str) -> Model {
    induct::parse(Language::Mypyvy, text).unwrap()
}

#[track_caller]
fn proves(text: &str, breakages: &[(&str, &str)]) {
    induct_tests::proves(Language::Mypyvy, text, breakages);
}

#[track_caller]
fn refuses(text: &str, line: usize, cause: &str) {
    induct_tests::refuses(Language::Mypyvy, text, line, cause);
}

/// After `declarations`, the first claim of each pair is proved and the second refuted.
#[track_caller]
fn tells_apart(declarations: &str, options: &Options, pairs: &[(&str, &str)]) {
    let claims: Vec<&str> = pairs.iter().flat_map(|(good, bad)| [*good, *bad]).collect();
    let theorems: String = claims.iter().map(|claim| format!("\ntwostate theorem {claim}")).collect();
    let report = load(&format!("{declarations}{theorems}")).check_with(options);
    let verdicts = report.obligations.iter().filter(|it| it.kind == induct::Kind::Theorem).map(|it| it.verdict);
    let expected = [Verdict::Proved, Verdict::Refuted].into_iter().cycle();
    assert_eq!(claims.iter().zip(verdicts).collect::<Vec<_>>(), claims.iter().zip(expected).collect::<Vec<_>>());
}

fn warns(report: &Report, text: &str) -> bool {
    report.diagnostics.iter().any(|it| it.severity == induct::Severity::Warning && it.message.contains(text))
}
