//! A model of as much as loads of a text that has errors, so that its names can be found.
//!
//! The lines that seem to be at fault are overwritten with blanks, which moves nothing else. Such a model is never
//! checked.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::{Duration, Instant};

use induct::{Cancel, Error, Loader, Model};
use itertools::Itertools;

use crate::files::text::Text;

const MAX_ROUNDS: usize = 12;
const MAX_TIME: Duration = Duration::from_secs(3);

type Lines = BTreeSet<usize>;

pub(super) fn repaired(loader: &Loader, path: &Path, text: &Text, error: &Error, cancel: &Cancel) -> Option<Model> {
    let start = Instant::now();
    let mut text = text.clone();
    let mut faulty = faulty_lines(error, path);
    for _ in 0..MAX_ROUNDS {
        let mut failures = Vec::new();
        for lines in suspects(&text, &faulty) {
            if cancel.is_cancelled() || start.elapsed() > MAX_TIME {
                return None;
            }
            let attempt = blanked(&text, &lines);
            if attempt.content == text.content {
                continue;
            }
            match loader.clone().unsaved(path, attempt.content.clone()).load(path) {
                Ok(model) => return Some(model),
                Err(error) => failures.push((attempt, faulty_lines(&error, path))),
            }
        }
        // Go on from the attempt that leaves the fewest errors, and among those gets furthest.
        let progress = |(_, lines): &(Text, Lines)| (lines.len(), std::cmp::Reverse(lines.first().copied()));
        (text, faulty) = failures.into_iter().filter(|(_, lines)| !lines.is_empty()).min_by_key(progress)?;
    }
    None
}

fn faulty_lines(error: &Error, path: &Path) -> Lines {
    let own = error.messages.iter().filter(|message| Path::new(&message.file) == path);
    own.filter_map(|message| message.line.checked_sub(1)).collect()
}

/// The sets of lines to try without, smallest first. What is unfinished shows only at the token that follows it, so
/// the code before an error is suspect too.
fn suspects(text: &Text, faulty: &Lines) -> Vec<Lines> {
    let code_before = |line: usize| (0..line).rfind(|earlier| is_code(text.line(*earlier)));
    let earlier: Lines = faulty.iter().filter_map(|line| code_before(*line)).collect();
    let blocks = |lines: &Lines| lines.iter().flat_map(|line| block_around(text, *line)).collect();
    [faulty.clone(), earlier.clone(), blocks(faulty), blocks(&earlier)].into_iter().unique().collect()
}

/// Comments begin with a sign in every language, and so do few declarations.
fn is_code(line: &str) -> bool {
    !line.trim().is_empty() && !["#", "/*", "//", "\\*", "(*"].iter().any(|sign| line.trim_start().starts_with(sign))
}

/// From a line that begins with a word at the margin up to the next one.
fn block_around(text: &Text, line: usize) -> std::ops::Range<usize> {
    let begins_block = |line: &usize| text.line(*line).starts_with(|first: char| first.is_alphabetic() || first == '=');
    let start = (0..=line).rfind(begins_block).unwrap_or(line);
    start..(line + 1..text.line_count()).find(begins_block).unwrap_or(text.line_count())
}

fn blanked(text: &Text, lines: &Lines) -> Text {
    let mut content = text.content.to_string();
    for line in lines {
        let bytes = text.line_bytes(*line);
        content.replace_range(bytes.clone(), &" ".repeat(bytes.len()));
    }
    Text::new(&content)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::names::Names;

    fn names_despite_errors(file: &str, text: &str) -> Vec<String> {
        let loader = Loader::new().unsaved(file, text);
        let error = loader.load(file).unwrap_err();
        let model = repaired(&loader, Path::new(file), &Text::new(text), &error, &Cancel::new()).unwrap();
        Names::of(&model).declarations.into_iter().map(|it| it.name).collect()
    }

    #[test]
    fn an_unfinished_formula_costs_only_its_own_declaration() {
        let text = "sort t\nmutable relation r(t)\ninvariant [half] r(X) &\n# é\ninvariant [whole] r(X)\n";
        assert_eq!(names_despite_errors("/a.pyv", text), ["t", "r", "whole"]);
    }

    #[test]
    fn an_open_brace_and_an_unknown_name_are_both_got_round() {
        let text = "#lang ivy1.7\ntype t\nrelation r(X:t)\ninvariant [typo] s(X)\naction a = {\n  r(X) := \n";
        let names = names_despite_errors("/a.ivy", text);
        assert!(names.contains(&"r".to_owned()) && !names.contains(&"typo".to_owned()), "{names:?}");
    }
}
