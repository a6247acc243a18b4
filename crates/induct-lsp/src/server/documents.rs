//! Following the editor's texts, and analysing them again when they change.

use std::path::Path;
use std::sync::Arc;

use itertools::Itertools;
use lsp_server::{ErrorCode, RequestId};
use lsp_types::notification::{
    Cancel, DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument, DidOpenTextDocument, Notification,
    PublishDiagnostics, WorkDoneProgressCancel,
};
use lsp_types::{
    DidChangeTextDocumentParams, MessageType, NumberOrString, PublishDiagnosticsParams, TextDocumentItem, Uri,
};

use super::state::{Event, Server};
use crate::client::token_of;
use crate::files::text::Text;
use crate::files::uri::path_of;
use crate::show::workspace::{Document, file_of};
use crate::work::analysis::{Analysis, Finding};

/// The parameters, if the notification is an `N`. One that is malformed has no one to be refused to.
fn params_of<N: Notification>(notification: &lsp_server::Notification) -> Option<N::Params> {
    if notification.method == N::METHOD { serde_json::from_value(notification.params.clone()).ok() } else { None }
}

impl Server {
    pub fn notice(&mut self, notification: lsp_server::Notification) {
        if let Some(params) = params_of::<DidOpenTextDocument>(&notification) {
            self.open(params.text_document);
        } else if let Some(params) = params_of::<DidChangeTextDocument>(&notification) {
            self.change(params);
        } else if let Some(params) = params_of::<DidCloseTextDocument>(&notification) {
            self.close(params.text_document.uri);
        } else if let Some(params) = params_of::<DidChangeWatchedFiles>(&notification) {
            for file in params.changes.iter().filter_map(|change| file_of(&change.uri)) {
                // What is open counts, and not what is on the disk.
                if !self.workspace.documents.contains_key(&file) {
                    self.analyse_dependants(&file);
                }
            }
        } else if let Some(params) = params_of::<Cancel>(&notification) {
            self.cancel(&match params.id {
                NumberOrString::Number(id) => id.into(),
                NumberOrString::String(id) => id.into(),
            });
        } else if let Some(params) = params_of::<WorkDoneProgressCancel>(&notification) {
            let cancelled = self.running.iter().filter(|(id, _)| token_of(id) == params.token);
            cancelled.for_each(|(_, running)| running.cancel.cancel());
        }
        self.publish();
    }

    fn cancel(&mut self, id: &RequestId) {
        if let Some(running) = self.running.get(id) {
            running.cancel.cancel();
        }
        for request in self.waiting.extract_if(.., |request| request.id == *id) {
            self.client.refuse(request.id, ErrorCode::RequestCanceled, "cancelled");
        }
    }

    fn open(&mut self, item: TextDocumentItem) {
        let Some((path, file)) = path_of(&item.uri).zip(file_of(&item.uri)) else { return };
        let document = Document::new(item.uri, path, item.version, Text::new(&item.text));
        if let Some(earlier) = self.workspace.documents.insert(file.clone(), document) {
            earlier.cancel.cancel();
        }
        self.analyse_dependants(&file);
    }

    fn change(&mut self, params: DidChangeTextDocumentParams) {
        let Some(file) = file_of(&params.text_document.uri) else { return };
        let Some(document) = self.workspace.documents.get_mut(&file) else { return };
        let mut text = document.text.clone();
        for change in params.content_changes {
            text = match change.range {
                Some(range) => text.with_replaced(range, &change.text),
                None => Text::new(&change.text),
            };
        }
        let change = document.text.change_to(&text);
        document.text = text;
        document.version = params.text_document.version;
        for names in self.workspace.documents.values_mut().filter_map(|document| document.names.as_mut()) {
            names.follow(&file, &change);
        }
        self.edited = Some((file.clone(), change.new_end));
        self.analyse_dependants(&file);
    }

    fn close(&mut self, uri: Uri) {
        let Some(file) = file_of(&uri) else { return };
        let Some(document) = self.workspace.documents.remove(&file) else { return };
        document.cancel.cancel();
        self.cancel_commands_on(&file);
        // Once it is closed, we no longer know how the editor spells its URI.
        self.client.notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(uri, Vec::new(), None));
        self.analyse_dependants(&file);
    }

    fn cancel_commands_on(&self, file: &Path) {
        self.running.values().filter(|running| running.file == file).for_each(|running| running.cancel.cancel());
    }

    /// Analyses `file` again if it is open, and every document that it bears on.
    fn analyse_dependants(&mut self, file: &Path) {
        let documents = self.workspace.documents.iter();
        let stale = documents.filter(|(own, document)| *own == file || document.depends_on(file));
        for stale in stale.map(|(own, _)| own.clone()).collect_vec() {
            self.analyse(&stale);
        }
    }

    fn analyse(&mut self, file: &Path) {
        self.cancel_commands_on(file);
        let mut loader = self.settings.loader.clone();
        for document in self.workspace.documents.values() {
            loader = loader.unsaved(&document.path, document.text.content.clone());
        }
        let Some(document) = self.workspace.documents.get_mut(file) else { return };
        self.analyses_started += 1;
        let number = self.analyses_started;
        document.restart(number);
        let events = self.events.clone();
        let analysis = Analysis {
            path: document.path.clone(),
            text: document.text.clone(),
            edited: self.edited.clone(),
            loader,
            options: self.settings.options.clone(),
            timeout: self.settings.timeout,
            cancel: document.cancel.clone(),
            tell: Arc::new(move |finding| drop(events.send(Event::Found { analysis: number, finding }))),
        };
        if let Err(error) = crate::work::spawn(|| analysis.run()) {
            document.learn(Finding::Salvaged(Default::default()));
            self.client.tell(MessageType::ERROR, format!("induct cannot start a thread: {error}"));
        }
    }

    /// What a cancelled analysis finds belongs to no document.
    pub fn learn(&mut self, analysis: u64, finding: Finding) {
        if let Some(document) = self.workspace.documents.values_mut().find(|document| document.analysis == analysis) {
            document.learn(finding);
            self.publish();
        }
    }
}
