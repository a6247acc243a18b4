//! The Ivy front end. Each proof is paired with broken variants that must be refuted.

mod claims;
mod data;
mod dialects;
mod front_end;
mod initialisers;
mod interpretations;
mod library;
mod loading;
mod modular;
mod objects;
mod rarities;
mod statements;
mod temporal;

use induct::{Language, Report};

/// A file in Ivy 1.7 unless it says otherwise. Line 1 is the one on which the string literal opens.
fn file(text: &str) -> String {
    if text.starts_with("#lang") { text.to_owned() } else { format!("#lang ivy1.7{text}") }
}

#[track_caller]
fn proves(text: &str, breakages: &[(&str, &str)]) {
    induct_tests::proves(Language::Ivy, &file(text), breakages);
}

#[track_caller]
fn refuses(text: &str, line: usize, cause: &str) {
    induct_tests::refuses(Language::Ivy, &file(text), line, cause);
}

#[track_caller]
fn check(text: &str) -> Report {
    induct_tests::check(Language::Ivy, &file(text))
}
