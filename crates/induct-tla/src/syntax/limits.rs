//! What must not reach the parser.
//!
//! Its scanner, which is C, writes the open lists and proofs into a buffer of 1,024 bytes without looking at the size,
//! and the process then aborts. So we bound from the text alone how many can be open.

use std::collections::BTreeSet;

use super::plain::Plain;

/// The scanner's columns have 15 bits, and it takes a time that is quadratic in the length of a line.
const MAX_COLUMNS: usize = 10_000;
const MAX_BYTES: usize = 950;
const BYTES_OF_LIST: usize = 3;
const BYTES_OF_PROOF: usize = 4;

const BULLETS: [&str; 6] = ["/\\", "\\/", "∧", "∨", "\\land", "\\lor"];

/// The level of the proof step that `rest` begins with, as it is written.
fn level_of_step(rest: &str) -> Option<&str> {
    let inside = rest.strip_prefix('<')?;
    let length = inside.find(|it: char| !it.is_ascii_digit() && !"+*".contains(it))?;
    (length > 0 && inside[length..].starts_with('>') && !inside[length..].starts_with(">>")).then(|| &inside[..length])
}

/// Where in the user's text it is too much, and why.
pub(super) fn excess(plain: &Plain) -> Option<(usize, String)> {
    // The columns of the lists that may be open. Any sign may be a bullet, and it ends the lists to its right.
    let mut lists = BTreeSet::new();
    let mut numbered_proofs = BTreeSet::new();
    let mut other_proofs = 0;
    let mut column = 0;
    for (position, character) in plain.text.char_indices() {
        let (before, rest) = plain.text.split_at(position);
        column = if character == '\n' { 0 } else { column + 1 };
        if BULLETS.iter().any(|bullet| rest.starts_with(bullet)) {
            lists.split_off(&column);
            lists.insert(column);
        }
        match level_of_step(rest) {
            Some("*") if !before.trim_end().ends_with("PROOF") => {}
            Some("*" | "+") => other_proofs += 1,
            level => numbered_proofs.extend(level),
        }
        let why = if column > MAX_COLUMNS {
            format!("this line has more than {MAX_COLUMNS} columns")
        } else if BYTES_OF_LIST * lists.len() + BYTES_OF_PROOF * (numbered_proofs.len() + other_proofs) > MAX_BYTES {
            "lists or proofs are nested too deeply, or too many `/\\` and `\\/` are on one line".to_owned()
        } else {
            continue;
        };
        return Some((plain.original(position), why));
    }
    None
}
