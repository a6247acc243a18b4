//! What the tests share.

use std::path::{Path, PathBuf};

use induct::{Language, Model, Report, Verdict};
use itertools::Itertools;

/// The path of a file under `specs/`.
pub fn spec_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../specs").join(name)
}

/// Loads a file under `specs/`.
#[track_caller]
pub fn spec(name: &str) -> Model {
    induct::load(spec_path(name)).unwrap()
}

/// Checks a text that must load.
#[track_caller]
pub fn check(language: Language, text: &str) -> Report {
    induct::parse(language, text).unwrap().check()
}

/// `text` with its only `old` replaced.
#[track_caller]
pub fn changed(text: &str, old: &str, new: &str) -> String {
    assert_eq!(text.matches(old).count(), 1, "`{old}` must occur once");
    text.replace(old, new)
}

/// `text` is proved, and each of its variants, with one piece replaced by another, is refuted.
#[track_caller]
pub fn proves(language: Language, text: &str, breakages: &[(&str, &str)]) {
    let report = check(language, text);
    report.assert_proved();
    assert!(!report.obligations.is_empty() && !breakages.is_empty());
    for (old, new) in breakages {
        let report = check(language, &changed(text, old, new));
        assert_eq!(report.verdict, Verdict::Refuted, "with `{new}` for `{old}`:\n{report}");
    }
}

/// Loading fails, with a message that is at `line` and contains `cause`.
#[track_caller]
pub fn refuses(language: Language, text: &str, line: usize, cause: &str) {
    let error = induct::parse(language, text).expect_err("it should be refused");
    assert!(error.messages.iter().any(|it| it.line == line && it.render(false).contains(cause)), "{error}");
}

/// The names of the refuted obligations, sorted.
pub fn refuted(report: &Report) -> Vec<&str> {
    report.refuted().map(|outcome| outcome.name.as_str()).sorted().collect()
}
