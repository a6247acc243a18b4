//! Errors, warnings and verdicts, each at its place.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use induct::editor::{identity, span_of};
use induct::{Message, Note, Severity};
use lsp_types::{Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location, Range};

use super::claims::Standing;
use super::workspace::{Stage, Workspace};
use crate::files::text::range_of;

/// By the identities of the files.
pub(crate) type Diagnostics = BTreeMap<PathBuf, Vec<Diagnostic>>;

fn diagnostic(range: Range, severity: DiagnosticSeverity, message: String) -> Diagnostic {
    Diagnostic { range, severity: Some(severity), source: Some("induct".to_owned()), message, ..Diagnostic::default() }
}

impl Workspace {
    pub fn diagnostics(&self) -> Diagnostics {
        let mut all = Diagnostics::new();
        let mut add = |(file, diagnostic): (PathBuf, Diagnostic)| {
            let of_file = all.entry(file).or_default();
            // A file that two documents include would have everything twice.
            if !of_file.contains(&diagnostic) {
                of_file.push(diagnostic);
            }
        };
        for (file, document) in &self.documents {
            // A fragment may need what its includer declares, and then only the includer can tell its errors.
            let is_fragment = self.includers(file).any(|includer| includer.errors.is_empty());
            if !is_fragment {
                document.errors.iter().flat_map(|error| self.of_message(file, error)).for_each(&mut add);
            }
            let Some(report) = &document.report else { continue };
            report.diagnostics.iter().flat_map(|message| self.of_message(file, message)).for_each(&mut add);
            for note in &report.trusted {
                add(self.of_note(file, note, DiagnosticSeverity::INFORMATION, "trusted"));
            }
            for note in &report.ignored {
                add(self.of_note(file, note, DiagnosticSeverity::HINT, "ignored"));
            }
            if document.stage == Stage::Done {
                for note in &report.left_out {
                    add(self.of_note(file, note, DiagnosticSeverity::WARNING, "left out"));
                }
            }
        }
        for claim in self.claims() {
            let severity = match claim.standing() {
                Standing::Refuted => DiagnosticSeverity::ERROR,
                Standing::Unknown => DiagnosticSeverity::WARNING,
                Standing::Proved | Standing::Conditional | Standing::Checking => DiagnosticSeverity::HINT,
            };
            let range = self.line_range(&claim.file, *claim.lines.start());
            add((claim.file.clone(), diagnostic(range, severity, claim.message())));
        }
        all
    }

    /// The place of a line that is counted from 1, if it is in a real file.
    fn place_of_line(&self, file: &str, line: usize) -> Option<(PathBuf, Range)> {
        let file = identity(Path::new(file));
        let range = self.line_range(&file, line.checked_sub(1)? as u32);
        file.is_absolute().then_some((file, range))
    }

    fn of_note(&self, own: &Path, note: &Note, severity: DiagnosticSeverity, title: &str) -> (PathBuf, Diagnostic) {
        let place = self.place_of_line(&note.file, note.line);
        let (file, range) = place.unwrap_or_else(|| (own.to_owned(), self.line_range(own, 0)));
        (file, diagnostic(range, severity, format!("{title}: {}", note.text)))
    }

    /// `own` is the document whose analysis gave the message.
    fn of_message(&self, own: &Path, message: &Message) -> Vec<(PathBuf, Diagnostic)> {
        let is_error = message.severity == Severity::Error;
        let severity = if is_error { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING };
        let mut text = message.message.clone();
        let mut related = Vec::new();
        for note in &message.notes {
            let place = self.place_of_line(&note.file, note.line);
            match place.and_then(|(file, range)| Some(Location::new(self.uri(&file)?, range))) {
                Some(location) => related.push(DiagnosticRelatedInformation { location, message: note.text.clone() }),
                None => text += &format!("\n{}", note.text),
            }
        }
        let at = |range: Range, text: String| Diagnostic {
            related_information: (!related.is_empty()).then(|| related.clone()),
            ..diagnostic(range, severity, text)
        };

        let mut placed = Vec::new();
        if let Some((file, line)) = self.place_of_line(&message.file, message.line) {
            placed.push((file, at(span_of(message).and_then(range_of).unwrap_or(line), text.clone())));
        }
        // The document itself must show why it has no verdicts.
        let is_shown = placed.iter().any(|(file, _)| file == own || !is_error);
        if !is_shown {
            let origin = if message.line == 0 { String::new() } else { format!("{}:{}: ", message.file, message.line) };
            placed.push((own.to_owned(), at(self.line_range(own, 0), origin + &text)));
        }
        placed
    }
}
