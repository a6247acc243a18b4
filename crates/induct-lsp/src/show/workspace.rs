//! The open documents.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use induct::editor::identity;
use induct::{Cancel, Message, Model, Outcome, Report};
use lsp_types::{Position, Range, Uri};

use crate::files::text::Text;
use crate::files::uri::{path_of, uri_of};
use crate::names::Names;
use crate::work::analysis::Finding;

/// How far the analysis of the present text has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Loading,
    /// It has errors, and the names of the rest are being looked for.
    Salvaging,
    Checking,
    Done,
}

pub(crate) struct Document {
    pub uri: Uri,
    /// As the editor spells it. Includes are looked for beside this, even if it is a link.
    pub path: PathBuf,
    pub version: i32,
    pub text: Text,
    /// Tells the present analysis from those that were cancelled.
    pub analysis: u64,
    pub cancel: Cancel,
    pub stage: Stage,
    /// None until the first analysis has found them.
    pub names: Option<Names>,
    /// The identities of the files that it included when it last loaded.
    pub includes: Vec<PathBuf>,
    /// Why it did not load, the last time that this was tried.
    pub errors: Vec<Message>,
    pub model: Option<Model>,
    /// The latest report on the present text. Its obligations are in `outcomes`.
    pub report: Option<Report>,
    pub outcomes: Vec<Outcome>,
}

#[derive(Default)]
pub(crate) struct Workspace {
    /// By the identities of their paths.
    pub documents: BTreeMap<PathBuf, Document>,
}

/// The key of a document in the workspace.
pub(crate) fn file_of(uri: &Uri) -> Option<PathBuf> {
    path_of(uri).map(|path| identity(&path))
}

impl Document {
    pub fn new(uri: Uri, path: PathBuf, version: i32, text: Text) -> Self {
        Self {
            uri,
            path,
            version,
            text,
            analysis: 0,
            cancel: Cancel::new(),
            stage: Stage::Loading,
            names: None,
            includes: Vec::new(),
            errors: Vec::new(),
            model: None,
            report: None,
            outcomes: Vec::new(),
        }
    }

    /// Every verdict goes at once, so that none is ever shown beside a text that it is not about.
    pub fn restart(&mut self, analysis: u64) {
        std::mem::take(&mut self.cancel).cancel();
        self.analysis = analysis;
        self.stage = Stage::Loading;
        self.model = None;
        self.report = None;
        self.outcomes.clear();
    }

    pub fn learn(&mut self, finding: Finding) {
        match finding {
            Finding::Errors(errors) => {
                self.errors = errors;
                self.stage = Stage::Salvaging;
            }
            Finding::Salvaged(mut names) => {
                names.fill_from(self.names.take().unwrap_or_default());
                self.names = Some(names);
                self.stage = Stage::Done;
            }
            Finding::Loaded(model, names) => {
                self.includes = model.includes().iter().map(|path| identity(path)).collect();
                self.errors.clear();
                self.model = Some(*model);
                self.names = Some(names);
                self.stage = Stage::Checking;
            }
            Finding::Early(outcomes) => outcomes.into_iter().rev().for_each(|outcome| self.add_outcome(outcome)),
            Finding::Interim(report) => self.take_report(*report),
            Finding::Checked(report) => {
                self.take_report(*report);
                self.stage = Stage::Done;
            }
        }
    }

    pub fn add_outcome(&mut self, outcome: Outcome) {
        self.outcomes.retain(|known| known.name != outcome.name);
        self.outcomes.insert(0, outcome);
    }

    fn take_report(&mut self, mut report: Report) {
        self.outcomes = std::mem::take(&mut report.obligations);
        self.report = Some(report);
    }

    /// Whether a change to `file` may change what this says. A text that does not load may be waiting for any file,
    /// and any text for a configuration beside it.
    pub fn depends_on(&self, file: &Path) -> bool {
        let is_beside = identity(&self.path.with_extension("cfg")) == file;
        self.model.is_none() || is_beside || self.includes.iter().any(|included| included == file)
    }
}

impl Workspace {
    pub fn uri(&self, file: &Path) -> Option<Uri> {
        self.documents.get(file).map(|document| document.uri.clone()).or_else(|| uri_of(file))
    }

    /// A line of any file, counted from 0.
    pub fn line_range(&self, file: &Path, line: u32) -> Range {
        match self.documents.get(file) {
            Some(document) => document.text.line_range(line),
            None => Range::new(Position::new(line, 0), Position::new(line + 1, 0)),
        }
    }

    /// The open documents that include `file`.
    pub fn includers<'w>(&'w self, file: &'w Path) -> impl Iterator<Item = &'w Document> {
        self.documents.values().filter(move |document| document.includes.iter().any(|included| included == file))
    }

    /// The names that apply in `file`: its own, and then those of the models that it is a part of.
    pub fn names<'w>(&'w self, file: &'w Path) -> impl Iterator<Item = &'w Names> {
        let documents = self.documents.get(file).into_iter().chain(self.includers(file));
        documents.filter_map(|document| document.names.as_ref())
    }
}
