//! What must not reach the parser.
//!
//! Its scanner, which is C, writes the open lists, proofs and PlusCal algorithms into a buffer of 1,024 bytes without
//! looking at the size, and the process then aborts. So we bound from the text alone how many can be open.

use std::collections::BTreeSet;

/// The scanner's columns have 15 bits, and it takes a time that is quadratic in the length of a line.
const MAX_COLUMNS: usize = 10_000;
const MAX_BYTES: usize = 950;
const BYTES_OF_LIST: usize = 3;
const BYTES_OF_PROOF: usize = 4;
const BYTES_OF_ALGORITHM: usize = 13;

const BULLETS: [&str; 6] = ["/\\", "\\/", "∧", "∨", "\\land", "\\lor"];

/// No less than what is open at some place in the text.
#[derive(Default)]
struct Open<'t> {
    /// The columns of the lists. Any sign may be a bullet, and it ends the lists to its right.
    lists: BTreeSet<usize>,
    /// The same for each comment, which may hold an algorithm. Since it may not, a sign there ends nothing.
    comments: Vec<BTreeSet<usize>>,
    numbered_proofs: BTreeSet<&'t str>,
    other_proofs: usize,
}

impl Open<'_> {
    fn bytes(&self) -> usize {
        let lists = self.lists.len() + self.comments.iter().map(BTreeSet::len).sum::<usize>();
        BYTES_OF_LIST * lists
            + BYTES_OF_PROOF * (self.numbered_proofs.len() + self.other_proofs)
            + BYTES_OF_ALGORITHM * self.comments.len()
    }
}

/// The level of the proof step that `rest` begins with, as it is written.
fn level_of_step(rest: &str) -> Option<&str> {
    let inside = rest.strip_prefix('<')?;
    let length = inside.find(|it: char| !it.is_ascii_digit() && !"+*".contains(it))?;
    (length > 0 && inside[length..].starts_with('>') && !inside[length..].starts_with(">>")).then(|| &inside[..length])
}

/// Where the text is too much, and why. Its lines end in line feeds, and each character takes one column.
pub(super) fn excess(text: &str) -> Option<(usize, String)> {
    let mut open = Open::default();
    let mut column = 0;
    let mut is_in_string = false;
    let mut is_in_line_comment = false;
    // The first character that is not part of an earlier token.
    let mut resume = 0;
    for (position, character) in text.char_indices() {
        let rest = &text[position..];
        column += 1;
        if character == '\n' {
            (column, is_in_string, is_in_line_comment) = (0, false, false);
        } else if position < resume || is_in_line_comment {
        } else if is_in_string {
            is_in_string = character != '"';
            resume = position + if character == '\\' { 2 } else { 1 };
        } else if rest.starts_with("(*") {
            open.comments.push(BTreeSet::new());
            resume = position + 2;
        } else if rest.starts_with("*)") {
            open.comments.pop();
        } else if BULLETS.iter().any(|bullet| rest.starts_with(bullet)) {
            if open.comments.is_empty() {
                open.lists.split_off(&column);
            }
            open.comments.last_mut().unwrap_or(&mut open.lists).insert(column);
        } else if let Some(level) = level_of_step(rest) {
            match level {
                "*" if !text[..position].trim_end().ends_with("PROOF") => {}
                "*" | "+" => open.other_proofs += 1,
                number => drop(open.numbered_proofs.insert(number)),
            }
        } else if open.comments.is_empty() {
            is_in_string = character == '"';
            is_in_line_comment = rest.starts_with("\\*");
        }
        if column > MAX_COLUMNS {
            return Some((position, format!("this line has more than {MAX_COLUMNS} columns")));
        }
        if open.bytes() > MAX_BYTES {
            return Some((
                position,
                "lists, proofs or comments are nested too deeply, or too many are on one line".into(),
            ));
        }
    }
    None
}
