//! The text that the parser is given, in which it cannot see other columns or other comments than SANY does.
//!
//! Bulleted lists go by columns, which the parser counts from a line feed and with one for a tab. It also reads PlusCal in
//! comments, and there `\*` or a string would hide the comment's end. So comments, strings and the text around the modules
//! are blanked. Every byte keeps its place, but for the spaces that follow a tab.

/// SANY's.
const TAB_WIDTH: usize = 8;

pub(super) struct Plain {
    pub text: String,
    /// Where it has a space that the user's text does not have, in order.
    padding: Vec<usize>,
    column: usize,
}

/// What ends the stretch that is being read.
#[derive(Clone, Copy, PartialEq)]
enum Within {
    NoModule,
    Code,
    String,
    LineComment,
    /// So many.
    Comments(usize),
}

/// The length of the dashes and the word `MODULE` that `rest` begins with.
fn header(rest: &str) -> Option<usize> {
    let after = rest.strip_prefix("----")?.trim_start_matches('-').trim_start().strip_prefix("MODULE")?;
    Some(rest.len() - after.len())
}

fn run_of(character: char, rest: &str) -> usize {
    rest.len() - rest.trim_start_matches(character).len()
}

impl Plain {
    /// A text with no module in it is a formula.
    pub fn new(text: &str) -> Self {
        let mut plain = Self { text: String::with_capacity(text.len()), padding: Vec::new(), column: 0 };
        let has_module = text.split("MODULE").any(|before| before.trim_end().ends_with("----"));
        let mut within = if has_module { Within::NoModule } else { Within::Code };
        let mut modules = 0;
        let mut rest = text;
        while let Some(first) = rest.chars().next() {
            let before = within;
            let mut length = first.len_utf8();
            match (within, rest.get(..2).unwrap_or_default()) {
                (Within::NoModule | Within::Code, "--") => {
                    length = header(rest).unwrap_or_else(|| run_of('-', rest));
                    if header(rest).is_some() {
                        (within, modules) = (Within::Code, modules + 1);
                    }
                }
                (Within::Code, "==") => {
                    length = run_of('=', rest);
                    if length >= 4 && modules > 0 {
                        modules -= 1;
                        within = if modules == 0 { Within::NoModule } else { Within::Code };
                    }
                }
                (Within::Code, "/\\") | (Within::String, "\\\"" | "\\\\") => length = 2,
                (Within::Code, "\\*") => (within, length) = (Within::LineComment, 2),
                (Within::Code, "(*") => (within, length) = (Within::Comments(1), 2),
                (Within::Comments(depth), "(*") => (within, length) = (Within::Comments(depth + 1), 2),
                (Within::Comments(1), "*)") => (within, length) = (Within::Code, 2),
                (Within::Comments(depth), "*)") => (within, length) = (Within::Comments(depth - 1), 2),
                (Within::Code, _) if first == '"' => within = Within::String,
                (Within::String, _) if "\"\r\n".contains(first) => within = Within::Code,
                (Within::LineComment, _) if "\r\n".contains(first) => within = Within::Code,
                _ => {}
            }
            let is_shown = before == Within::Code || within == Within::Code;
            for (offset, character) in rest[..length].char_indices() {
                plain.push(character, is_shown, rest[offset..].starts_with("\r\n"));
            }
            rest = &rest[length..];
        }
        plain
    }

    fn push(&mut self, character: char, is_shown: bool, is_before_line_feed: bool) {
        let is_line_end = character == '\n' || (character == '\r' && !is_before_line_feed);
        match character {
            _ if is_line_end => self.text.push('\n'),
            _ if is_shown => self.text.push(character),
            // As many bytes, and as many columns: SANY counts in UTF-16.
            _ => self.text += [" ", "·", "…", "… "][character.len_utf8() - 1],
        }
        self.column = if is_line_end { 0 } else { self.column + character.len_utf16() };
        while character == '\t' && !self.column.is_multiple_of(TAB_WIDTH) {
            self.padding.push(self.text.len());
            self.text.push(' ');
            self.column += 1;
        }
    }

    /// The position in the user's text.
    pub fn original(&self, position: usize) -> usize {
        position - self.padding.partition_point(|space| *space < position)
    }
}
