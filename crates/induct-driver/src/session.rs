//! The conjectures of a session: changing them, undoing that, and writing them back.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use induct_core::{Cache, Cancel, Options};
use induct_lang::{FrontEnd, LoadOptions, Spec};
use induct_logic::{Diagnostic, Source, System};
use itertools::Itertools;

use crate::draft::{self, Change, Entry};
use crate::findings::Findings;
use crate::store::{Record, Store};
use crate::{Outcome, SessionError};

const DEFAULT_DEPTH: usize = 6;
const MAX_HISTORY: usize = 500;

/// What a session starts from.
#[derive(Clone, Debug)]
pub struct Opening {
    /// The model's text.
    pub source: Arc<Source>,
    /// None for a text that has no file.
    pub path: Option<PathBuf>,
    /// The text's language.
    pub front_end: &'static dyn FrontEnd,
    /// How it is loaded.
    pub loading: LoadOptions,
    /// How it is checked.
    pub options: Options,
}

/// The file's text with the changes in force.
pub(crate) struct Draft {
    text: String,
    pub entries: Vec<Entry>,
    pub spec: Spec,
    /// The first system that has something to prove.
    pub first_system: Arc<System>,
}

/// A proof in the making: see a counterexample to induction (CTI), generalise it, strengthen, and again.
///
/// Conjectures are named by their labels, or by their positions from 1. The file changes only on [`save`](Self::save).
pub struct Session {
    pub(crate) opening: Opening,
    record: Record,
    store: Option<Store>,
    /// The conjectures of the record's base.
    declared: Vec<Entry>,
    pub(crate) draft: Draft,
    /// What is known of the draft, once it has been checked.
    pub(crate) findings: Option<Findings>,
    pub(crate) depth: usize,
}

impl std::fmt::Debug for Session {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Session").field("file", &self.opening.source.name()).finish_non_exhaustive()
    }
}

impl Opening {
    fn read(&self, text: &str) -> Outcome<Draft> {
        let spec = induct_lang::load(&Source::new(self.source.name(), text), self.front_end, &self.loading)
            .map_err(SessionError)?;
        let first_system = spec.own_systems().first().map(|system| Arc::clone(system));
        let first_system = first_system.ok_or_else(|| SessionError::plain("there is no transition system here"))?;
        Ok(Draft { text: text.to_owned(), entries: draft::entries(&spec, self.source.name()), spec, first_system })
    }

    /// Starts the session.
    pub fn open(mut self) -> Outcome<Session> {
        self.options.cache.get_or_insert_with(|| Arc::new(Cache::in_memory()));
        let draft = self.read(self.source.text())?;
        let record = Record::new(&draft.text, Vec::new());
        let declared = draft.entries.clone();
        Ok(Session { opening: self, record, store: None, declared, draft, findings: None, depth: DEFAULT_DEPTH })
    }
}

impl Session {
    /// From now on keeps the session in the file `store`, after every change. If one is kept there already, resumes it.
    ///
    /// Returns the names of the conjectures that had to be dropped because the model has changed since.
    pub fn keep_in(&mut self, store: impl AsRef<Path>) -> Result<Vec<String>, SessionError> {
        let (store, kept) = Store::open(store.as_ref())?;
        let unfit = match kept {
            Some(kept) => self.resume(kept)?,
            None => Vec::new(),
        };
        store.write(&self.record)?;
        self.store = Some(store);
        Ok(unfit)
    }

    fn resume(&mut self, kept: Record) -> Outcome<Vec<String>> {
        let text = self.record.on_disk.clone();
        if kept.on_disk == text
            && let Ok(base) = self.opening.read(&kept.base)
            && let Ok(draft) = self.drafted(&kept.base, &base.entries, kept.changes())
        {
            self.draft = draft;
            self.declared = base.entries;
            self.record = kept;
            self.findings = None;
            return Ok(Vec::new());
        }
        self.rebase(&kept, &text)
    }

    /// Lets `cancel` end the queries that follow. Their answers are then unknown, and the session goes on.
    pub fn set_cancel(&mut self, cancel: &Cancel) {
        self.opening.options.cancel = cancel.clone();
    }

    /// Sets how many steps from an initial state are looked at, to judge conjectures and to find real bugs.
    pub fn set_depth(&mut self, depth: usize) {
        self.depth = depth;
    }

    /// The file's text with the session's changes.
    pub fn text(&self) -> &str {
        &self.draft.text
    }

    /// Whether the file has all of the session's changes.
    pub fn is_saved(&self) -> bool {
        self.draft.text == self.record.on_disk
    }

    fn drafted(&self, base: &str, declared: &[Entry], changes: &[Change]) -> Outcome<Draft> {
        let dialect = &*self.draft.spec.dialect;
        for formula in changes.iter().filter_map(|change| change.formula.as_ref()) {
            dialect.check_syntax(formula).map_err(SessionError::one)?;
        }
        let (text, entries) = draft::apply(base, declared, changes, dialect);
        Ok(Draft { entries, ..self.opening.read(&text)? })
    }

    /// Makes `record` the session's. It is on disk before it is in force.
    fn adopt(&mut self, record: Record) -> Outcome<()> {
        let draft = self.drafted(&record.base, &self.declared, record.changes())?;
        self.store.iter().try_for_each(|store| store.write(&record))?;
        self.record = record;
        self.draft = draft;
        self.findings = None;
        Ok(())
    }

    /// Applies changes as one thing that can be undone.
    pub(crate) fn commit(&mut self, new: Vec<Change>) -> Outcome<()> {
        let mut record = self.record.clone();
        let mut changes = self.record.changes().to_vec();
        for change in new {
            match changes.iter_mut().find(|known| known.key == change.key) {
                Some(known) => {
                    known.formula = change.formula.or(known.formula.take());
                    known.dropped = change.dropped;
                }
                None => changes.push(change),
            }
        }
        record.history.truncate(record.position + 1);
        record.history.drain(..record.history.len().saturating_sub(MAX_HISTORY));
        record.position = record.history.len();
        record.history.push(changes);
        self.adopt(record)
    }

    /// Names for so many new conjectures.
    pub(crate) fn fresh_names(&self) -> impl Iterator<Item = String> + '_ {
        (1..).map(|number| format!("inv{number}")).filter(|name| self.is_fresh(name))
    }

    pub(crate) fn is_fresh(&self, name: &str) -> bool {
        !self.draft.text.contains(name) && self.draft.entries.iter().all(|it| it.key != name)
    }

    /// Adds a conjecture, written in the file's language, perhaps after a label in brackets. Returns its name.
    ///
    /// In a file with several isolates, it goes to the isolate of the selected CTI.
    pub fn add(&mut self, formula: &str) -> Result<String, SessionError> {
        let labelled = formula.trim().strip_prefix('[').and_then(|rest| rest.split_once(']'));
        let (name, formula) = match labelled {
            Some((label, _))
                if !self.draft.spec.dialect.is_label(label) || self.draft.entries.iter().any(|it| it.key == label) =>
            {
                return Err(SessionError::plain(format!("`{label}` is taken, or is not a name")));
            }
            Some((label, formula)) => (label.to_owned(), formula),
            None => (self.fresh_names().next().unwrap_or_default(), formula),
        };
        if self.findings.is_none() && self.draft.spec.own_systems().len() > 1 {
            self.check();
        }
        let home = self.system().home.clone();
        self.commit(vec![Change {
            key: name.clone(),
            formula: Some(formula.trim().to_owned()),
            dropped: false,
            home,
        }])?;
        Ok(name)
    }

    fn change(&mut self, name: &str, formula: Option<&str>, dropped: bool) -> Outcome<()> {
        let entries = &self.draft.entries;
        let numbered = name.parse::<usize>().ok().and_then(|number| entries.get(number.checked_sub(1)?));
        let entry = entries.iter().find(|entry| entry.name == name).or(numbered).ok_or_else(|| {
            let unknown = Diagnostic::unplaced(format!("there is no conjecture `{name}`"));
            SessionError::one(unknown.suggesting(name, entries.iter().map(|entry| entry.name.as_str())))
        })?;
        if entry.bytes.is_none() {
            return Err(SessionError::plain(format!(
                "`{}` comes from an include, so it cannot be changed here",
                entry.name
            )));
        }
        let formula = formula.map(|it| it.trim().to_owned());
        self.commit(vec![Change { key: entry.key.clone(), formula, dropped, home: None }])
    }

    /// Replaces what a conjecture says.
    pub fn edit(&mut self, name: &str, formula: &str) -> Result<(), SessionError> {
        self.change(name, Some(formula), false)
    }

    /// Leaves a conjecture out. One that came from the file stays there as a comment.
    pub fn drop_conjecture(&mut self, name: &str) -> Result<(), SessionError> {
        self.change(name, None, true)
    }

    /// Takes a dropped conjecture back.
    pub fn restore(&mut self, name: &str) -> Result<(), SessionError> {
        self.change(name, None, false)
    }

    fn go_to(&mut self, position: Option<usize>, verb: &str) -> Outcome<()> {
        let position = position.filter(|position| *position < self.record.history.len());
        let position = position.ok_or_else(|| SessionError::plain(format!("there is nothing to {verb}")))?;
        self.adopt(Record { position, ..self.record.clone() })
    }

    /// Takes back the last change.
    pub fn undo(&mut self) -> Result<(), SessionError> {
        self.go_to(self.record.position.checked_sub(1), "undo")
    }

    /// Makes the last undone change again.
    pub fn redo(&mut self) -> Result<(), SessionError> {
        self.go_to(Some(self.record.position + 1), "redo")
    }

    fn read_file(&self) -> Outcome<(&Path, Arc<Source>, induct_lang::Encoding)> {
        let path = self.opening.path.as_deref().ok_or_else(|| SessionError::plain("this session has no file"))?;
        induct_lang::read(path).map(|(source, encoding)| (path, source, encoding)).map_err(SessionError::one)
    }

    /// Writes the conjectures into the file, at one stroke, and leaves every other byte as it was. It refuses if the file
    /// has changed since it was read.
    pub fn save(&mut self) -> Result<(), SessionError> {
        let (path, source, encoding) = self.read_file()?;
        if source.text() != self.record.on_disk {
            let refusal = Diagnostic::unplaced(format!("{} has changed since it was read", path.display()));
            return Err(SessionError::one(refusal.help("`reload` takes that change in and keeps yours; then `save`")));
        }
        let bytes = encoding
            .encode(&self.draft.text)
            .ok_or_else(|| SessionError::plain("the file's encoding cannot hold a conjecture"))?;
        induct_lang::replace_file(path, &bytes)
            .map_err(|error| SessionError::plain(format!("cannot write {}: {error}", path.display())))?;
        (self.record.on_disk, self.record.saved) = (self.draft.text.clone(), self.record.changes().to_vec());
        self.store.iter().try_for_each(|store| store.write(&self.record))
    }

    /// Reads the file again, and keeps the changes that are not saved. Returns the names of the conjectures that no
    /// longer fit the model; those are dropped, and can be edited.
    pub fn reload(&mut self) -> Result<Vec<String>, SessionError> {
        let text = self.read_file()?.1.text().to_owned();
        let record = self.record.clone();
        if text == record.on_disk { self.adopt(record).map(|()| Vec::new()) } else { self.rebase(&record, &text) }
    }

    fn rebase(&mut self, old: &Record, text: &str) -> Outcome<Vec<String>> {
        let declared = self.opening.read(text)?.entries;
        let (mut changes, mut unfit) = (Vec::<Change>::new(), Vec::new());
        let is_in_file = |change: &&Change| old.saved.contains(change) && !(change.dropped && change.formula.is_some());
        for change in old.changes().iter().filter(|change| !is_in_file(change)) {
            let is_declared = declared.iter().any(|entry| entry.key == change.key);
            let with = |change: &Change| changes.iter().chain([change]).cloned().collect_vec();
            if change.dropped || self.drafted(text, &declared, &with(change)).is_ok() {
                changes.push(change.clone());
            } else {
                // The file's own version stays in force, and the session's is set aside under another name.
                let key = if is_declared {
                    self.fresh_names().find(|name| !text.contains(name.as_str()) && !unfit.contains(name))
                } else {
                    None
                };
                changes.push(Change {
                    key: key.unwrap_or_else(|| change.key.clone()),
                    dropped: true,
                    ..change.clone()
                });
                unfit.extend(changes.last().map(|change| change.key.clone()));
            }
        }
        let earlier = std::mem::replace(&mut self.declared, declared);
        self.adopt(Record::new(text, changes)).inspect_err(|_| self.declared = earlier).map(|()| unfit)
    }
}
