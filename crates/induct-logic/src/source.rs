//! Where a declaration came from.

use std::fmt;
use std::ops::Range;
use std::panic::Location;
use std::sync::Arc;

/// A named text, with an index of its lines.
#[derive(Debug, PartialEq, Eq)]
pub struct Source {
    name: String,
    text: String,
    line_starts: Vec<usize>,
}

impl Source {
    /// Indexes `text`, whose lines may end in LF, CRLF or CR.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Self> {
        let text = text.into();
        let bytes = text.as_bytes();
        let ends_line = |at: &usize| bytes[*at] == b'\n' || (bytes[*at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
        let line_starts = std::iter::once(0).chain((0..bytes.len()).filter(ends_line).map(|at| at + 1)).collect();
        Arc::new(Self { name: name.into(), text, line_starts })
    }

    /// The path or label that messages show.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The bytes of a line, counted from 1, with its line end.
    pub fn line_bytes(&self, line: usize) -> Range<usize> {
        let start_of = |index: usize| self.line_starts.get(index).copied().unwrap_or(self.text.len());
        start_of(line.saturating_sub(1))..start_of(line)
    }

    fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }
}

/// A stretch of a source text, or the Rust call that built a declaration.
#[derive(Clone, PartialEq, Eq)]
pub struct Span(Origin);

#[derive(Clone, PartialEq, Eq)]
enum Origin {
    Text(Arc<Source>, Range<usize>),
    Caller(&'static Location<'static>),
}

impl Span {
    /// Whether it is in a library that is built in. Those are named as in `<order.ivy>`.
    pub fn is_built_in(&self) -> bool {
        self.file().starts_with('<') && self.file().ends_with(".ivy>")
    }

    /// The given bytes of `source`.
    pub fn new(source: &Arc<Source>, bytes: Range<usize>) -> Self {
        Self(Origin::Text(source.clone(), bytes))
    }

    /// The line of Rust that called into the library.
    #[track_caller]
    pub fn caller() -> Self {
        Self::at(Location::caller())
    }

    /// A line of Rust.
    pub fn at(location: &'static Location<'static>) -> Self {
        Self(Origin::Caller(location))
    }

    /// From the start of this span to the end of `other`, if that comes later in the same text.
    pub fn to(&self, other: &Span) -> Span {
        match (&self.0, &other.0) {
            (Origin::Text(source, first), Origin::Text(same, last)) if Arc::ptr_eq(source, same) => {
                Span::new(source, first.start..last.end.max(first.end))
            }
            _ => self.clone(),
        }
    }

    /// The name of the file.
    pub fn file(&self) -> &str {
        match &self.0 {
            Origin::Text(source, _) => source.name(),
            Origin::Caller(location) => location.file(),
        }
    }

    /// The first line, counted from 1.
    pub fn line(&self) -> usize {
        match &self.0 {
            Origin::Text(source, bytes) => source.line_of(bytes.start),
            Origin::Caller(location) => location.line() as usize,
        }
    }

    /// The last line, counted from 1.
    pub fn end_line(&self) -> usize {
        match &self.0 {
            Origin::Text(source, bytes) => source.line_of(bytes.end.saturating_sub(1).max(bytes.start)),
            Origin::Caller(_) => self.line(),
        }
    }

    /// The first column in characters, counted from 1.
    pub fn column(&self) -> usize {
        match &self.0 {
            Origin::Text(source, bytes) => {
                let before = source.text.get(source.line_bytes(self.line()).start..bytes.start);
                before.map_or(0, |text| text.chars().count()) + 1
            }
            Origin::Caller(location) => location.column() as usize,
        }
    }

    /// The source and the bytes within it, unless the declaration was built in Rust.
    pub fn source(&self) -> Option<(&Arc<Source>, Range<usize>)> {
        match &self.0 {
            Origin::Text(source, bytes) => Some((source, bytes.clone())),
            Origin::Caller(_) => None,
        }
    }

    /// The text that the span covers, unless the declaration was built in Rust.
    pub fn text(&self) -> Option<&str> {
        self.source().and_then(|(source, bytes)| source.text.get(bytes))
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file(), self.line())
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}:{}", self.column())
    }
}
