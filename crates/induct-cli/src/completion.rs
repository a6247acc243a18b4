//! Completes commands at the start of a line, and the model's names after it.

use rustyline::completion::Completer;

pub struct Words(pub Vec<String>);

impl Completer for Words {
    type Candidate = String;

    fn complete(&self, line: &str, position: usize, _: &rustyline::Context) -> rustyline::Result<(usize, Vec<String>)> {
        let before = line[..position].trim_end_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '.');
        let words: Vec<&str> = match before.trim().is_empty() {
            true => induct_driver::COMMANDS.iter().map(|(name, ..)| *name).chain(["help", "quit"]).collect(),
            false => self.0.iter().map(String::as_str).collect(),
        };
        let typed = &line[before.len()..position];
        Ok((before.len(), words.into_iter().filter(|word| word.starts_with(typed)).map(str::to_owned).collect()))
    }
}

impl rustyline::hint::Hinter for Words {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Words {}
impl rustyline::validate::Validator for Words {}
impl rustyline::Helper for Words {}
