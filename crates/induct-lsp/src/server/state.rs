//! All that the main thread owns.

use std::collections::HashMap;
use std::path::PathBuf;

use crossbeam_channel::Sender;
use induct::Cancel;
use lsp_server::{Request, RequestId};
use lsp_types::notification::PublishDiagnostics;
use lsp_types::{Position, PublishDiagnosticsParams};
use tempfile::TempDir;

use crate::Settings;
use crate::client::Client;
use crate::show::diagnostics::Diagnostics;
use crate::show::workspace::Workspace;
use crate::work::analysis::Finding;
use crate::work::commands::Effect;

/// What the other threads tell the main one.
pub(super) enum Event {
    Found { analysis: u64, finding: Finding },
    Finished { request: RequestId, effect: Box<Effect> },
}

/// A command that is being worked on.
pub(super) struct Running {
    pub file: PathBuf,
    pub title: &'static str,
    pub cancel: Cancel,
}

pub(super) struct Server {
    pub client: Client,
    pub settings: Settings,
    pub events: Sender<Event>,
    pub workspace: Workspace,
    pub analyses_started: u64,
    /// The file and the place of the last edit.
    pub edited: Option<(PathBuf, Position)>,
    pub running: HashMap<RequestId, Running>,
    /// The requests about documents whose names are not known yet.
    pub waiting: Vec<Request>,
    /// Where the pictures are written. It goes when the server ends.
    pub pictures: Option<TempDir>,
    pub is_shut_down: bool,
    published: Diagnostics,
}

impl Server {
    pub fn new(client: Client, settings: Settings, events: Sender<Event>) -> Self {
        Self {
            client,
            settings,
            events,
            workspace: Workspace::default(),
            analyses_started: 0,
            edited: None,
            running: HashMap::new(),
            waiting: Vec::new(),
            pictures: None,
            is_shut_down: false,
            published: Diagnostics::new(),
        }
    }

    /// Sends the diagnostics of each file for which they have changed.
    pub fn publish(&mut self) {
        let mut present = self.workspace.diagnostics();
        for file in self.published.keys() {
            present.entry(file.clone()).or_default();
        }
        if present == self.published {
            return;
        }
        for (file, diagnostics) in &present {
            if self.published.get(file) != Some(diagnostics)
                && let Some(uri) = self.workspace.uri(file)
            {
                let version = self.workspace.documents.get(file).map(|document| document.version);
                let params = PublishDiagnosticsParams::new(uri, diagnostics.clone(), version);
                self.client.notify::<PublishDiagnostics>(params);
            }
        }
        present.retain(|_, diagnostics| !diagnostics.is_empty());
        self.published = present;
        self.client.refresh_hints();
    }

    pub fn cancel_everything(&self) {
        self.workspace.documents.values().for_each(|document| document.cancel.cancel());
        self.running.values().for_each(|running| running.cancel.cancel());
    }
}
