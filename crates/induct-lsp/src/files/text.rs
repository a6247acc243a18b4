//! Positions as the protocol counts them: lines from 0, and within a line UTF-16 code units.

use std::ops::Range as Bytes;
use std::sync::Arc;

use induct::editor::Span;
use lsp_types::{Position, Range, TextEdit};

/// A text with an index of its lines, which may end in LF, CRLF or CR.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub content: Arc<str>,
    line_starts: Vec<usize>,
}

/// What replaces one stretch of a text.
pub(crate) struct Change {
    pub old: Range,
    /// Where the stretch ends afterwards.
    pub new_end: Position,
    pub inserted: String,
}

fn units(text: &str) -> u32 {
    text.encode_utf16().count() as u32
}

/// What joins the parts of a name. Each is an operator too.
pub(crate) const JOINERS: [char; 2] = ['.', '!'];

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// A span that was built in Rust has no range.
pub(crate) fn range_of(span: &Span) -> Option<Range> {
    let (source, bytes) = span.source()?;
    let position = |line: usize, offset: usize| {
        let before = source.text().get(source.line_bytes(line).start..offset)?;
        Some(Position::new(line as u32 - 1, units(before)))
    };
    Some(Range::new(position(span.line(), bytes.start)?, position(span.end_line(), bytes.end)?))
}

/// The end counts too, since a cursor just after a name is on it.
pub(crate) fn contains(range: Range, position: Position) -> bool {
    range.start <= position && position <= range.end
}

impl Text {
    pub fn new(content: &str) -> Self {
        let mut line_starts = vec![0];
        for (offset, end) in content.match_indices(['\n', '\r']) {
            if end == "\n" || !content[offset + 1..].starts_with('\n') {
                line_starts.push(offset + 1);
            }
        }
        Self { content: content.into(), line_starts }
    }

    pub fn line_count(&self) -> usize {
        self.line_starts.len()
    }

    /// Without the line's end.
    pub fn line_bytes(&self, line: usize) -> Bytes<usize> {
        let start_of = |line: usize| self.line_starts.get(line).copied().unwrap_or(self.content.len());
        let whole = &self.content[start_of(line)..start_of(line.saturating_add(1))];
        start_of(line)..start_of(line) + whole.trim_end_matches(['\n', '\r']).len()
    }

    pub fn line(&self, line: usize) -> &str {
        &self.content[self.line_bytes(line)]
    }

    /// A line without the blanks around it.
    pub fn line_range(&self, line: u32) -> Range {
        let text = self.line(line as usize).trim_end();
        let margin = &text[..text.len() - text.trim_start().len()];
        Range::new(Position::new(line, units(margin)), Position::new(line, units(text)))
    }

    /// A position beyond its line stands for the end of that line.
    pub fn offset(&self, position: Position) -> usize {
        let line = self.line_bytes(position.line as usize);
        let mut passed = 0;
        for (offset, character) in self.content[line.clone()].char_indices() {
            if passed >= position.character {
                return line.start + offset;
            }
            passed += character.len_utf16() as u32;
        }
        line.end
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.line_starts.partition_point(|start| *start <= offset) - 1;
        Position::new(line as u32, units(&self.content[self.line_starts[line]..offset]))
    }

    pub fn slice(&self, range: Range) -> &str {
        self.content.get(self.offset(range.start)..self.offset(range.end)).unwrap_or_default()
    }

    /// The name at a position, with the parts that may be joined to it in front. It may be empty.
    pub fn name_at(&self, position: Position) -> Range {
        let offset = self.offset(position);
        let start = self.content[..offset].trim_end_matches(|it| is_in_word(it) || JOINERS.contains(&it)).len();
        let rest = self.content[offset..].trim_start_matches(is_in_word);
        Range::new(self.position(start), self.position(self.content.len() - rest.len()))
    }

    pub fn with_replaced(&self, range: Range, inserted: &str) -> Text {
        let start = self.offset(range.start);
        let end = self.offset(range.end).max(start);
        Text::new(&[&self.content[..start], inserted, &self.content[end..]].concat())
    }

    /// The shortest single change that leads to `new`.
    pub fn change_to(&self, new: &Text) -> Change {
        let same = |(old, new): (char, char)| (old == new).then(|| old.len_utf8());
        let mut start: usize = self.content.chars().zip(new.content.chars()).map_while(same).sum();
        // No position lies within a CRLF.
        if self.content[..start].ends_with('\r') {
            start -= 1;
        }
        let tails = self.content[start..].chars().rev().zip(new.content[start..].chars().rev());
        let mut kept: usize = tails.map_while(same).sum();
        let splits_line_end = |text: &str| text[..text.len() - kept].ends_with('\r');
        if self.content[self.content.len() - kept..].starts_with('\n')
            && (splits_line_end(&self.content) || splits_line_end(&new.content))
        {
            kept -= 1;
        }
        Change {
            old: Range::new(self.position(start), self.position(self.content.len() - kept)),
            new_end: new.position(new.content.len() - kept),
            inserted: new.content[start..new.content.len() - kept].to_owned(),
        }
    }
}

impl Change {
    pub fn into_edit(self) -> TextEdit {
        TextEdit::new(self.old, self.inserted)
    }

    /// Where a range is afterwards, unless one of its ends is gone.
    pub fn moved(&self, range: Range) -> Option<Range> {
        if range.end <= self.old.start {
            return Some(range);
        }
        let start = if range.start < self.old.start { range.start } else { self.moved_after(range.start)? };
        Some(Range::new(start, self.moved_after(range.end)?))
    }

    fn moved_after(&self, position: Position) -> Option<Position> {
        if position < self.old.end {
            None
        } else if position.line == self.old.end.line {
            Some(Position::new(self.new_end.line, self.new_end.character + position.character - self.old.end.character))
        } else {
            Some(Position::new(position.line - self.old.end.line + self.new_end.line, position.character))
        }
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    fn range(line: u32, start: u32, end: u32) -> Range {
        Range::new(Position::new(line, start), Position::new(line, end))
    }

    #[test]
    fn columns_count_utf16_units() {
        let text = Text::new("a\r\né𝔸 ring.next(x)\rlast");
        assert_eq!(text.name_at(Position::new(1, 10)), range(1, 4, 13));
        assert_eq!(text.slice(text.name_at(Position::new(1, 5))), "ring");
        assert_eq!(text.slice(range(2, 0, 99)), "last");
        assert_eq!(text.offset(Position::new(u32::MAX, u32::MAX)), text.content.len());
    }

    #[test]
    fn the_change_between_any_two_texts_leads_from_one_to_the_other() {
        let pieces = std::iter::repeat_n(["", "a", "𝔸", "\r", "\n"], 3).multi_cartesian_product();
        let texts = pieces.map(|pieces| Text::new(&pieces.concat())).collect_vec();
        for (old, new) in texts.iter().cartesian_product(&texts) {
            let change = old.change_to(new);
            assert_eq!(old.with_replaced(change.old, &change.inserted).content, new.content, "from {old:?}");
        }
    }

    #[test]
    fn a_range_follows_its_text() {
        let change = Text::new("one two three\nfour").change_to(&Text::new("one\n2 three\nfour"));
        assert_eq!(change.moved(range(0, 0, 3)), Some(range(0, 0, 3)));
        assert_eq!(change.moved(range(0, 4, 7)), None);
        assert_eq!(change.moved(range(0, 8, 13)), Some(range(1, 2, 7)));
        assert_eq!(change.moved(range(1, 0, 4)), Some(range(2, 0, 4)));
    }
}
