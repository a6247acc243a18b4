//! TLA+: what a module means, which claims it makes, what is refused, and models with a `.cfg`.

mod claims;
mod configs;
mod inference;
mod meaning;
mod refusals;

use induct::{Language, Loader, Model, Report, Verdict};
use induct_tests::changed;

/// A module whose `body` begins on line 3.
fn module(body: &str) -> String {
    format!("---- MODULE Test ----\nEXTENDS Integers, Sequences, FiniteSets\n{body}\n====\n")
}

/// The same, with the theorem that `Inv` is an invariant of `Init` and `Next`.
fn invariance(variables: &str, body: &str) -> String {
    module(&format!("VARIABLES {variables}\n{body}\nTHEOREM Safe == Init /\\ [][Next]_<<{variables}>> => []Inv"))
}

#[track_caller]
fn check(text: &str) -> Report {
    induct_tests::check(Language::Tla, text)
}

#[track_caller]
fn proves(text: &str, breakages: &[(&str, &str)]) {
    induct_tests::proves(Language::Tla, text, breakages);
}

/// `text` is proved. Its variant does not follow in TLA+, though no execution need be able to show that.
#[track_caller]
fn proves_only(text: &str, (old, new): (&str, &str)) {
    check(text).assert_proved();
    let options = induct::Options::new().timeout(std::time::Duration::from_secs(2));
    let report = induct::parse(Language::Tla, &changed(text, old, new)).unwrap().check_with(&options);
    assert!(matches!(report.verdict, Verdict::Refuted | Verdict::Unknown), "with `{new}` for `{old}`:\n{report}");
}

/// Loads the first of these files, with the others beside it.
#[track_caller]
fn load(loader: &Loader, files: &[(&str, &str)]) -> Result<Model, induct::Error> {
    let directory = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(directory.path().join(name), text).unwrap();
    }
    loader.load(directory.path().join(files[0].0))
}
