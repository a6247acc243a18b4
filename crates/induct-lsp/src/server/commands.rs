//! Carrying out the code actions.

use std::io::Write;
use std::path::{Path, PathBuf};

use induct::{Cancel, Outcome, Report};
use lsp_server::{ErrorCode, Request, RequestId};
use lsp_types::{MessageType, Uri};
use serde::Deserialize;

use super::state::{Event, Running, Server};
use crate::files::text::Text;
use crate::files::uri::uri_of;
use crate::show::workspace::file_of;
use crate::work::commands::{self, Command, Effect};

/// Every command takes a document and the name of one of its obligations.
#[derive(Deserialize)]
struct Invocation {
    command: String,
    arguments: (Uri, String),
}

impl Server {
    pub fn start_command(&mut self, Request { id, params, .. }: Request) {
        let invocation = serde_json::from_value(params).ok().and_then(|Invocation { command, arguments }| {
            let command = Command::ALL.into_iter().find(|known| known.name() == command)?;
            Some((command, file_of(&arguments.0)?, arguments.1))
        });
        let Some((command, file, name)) = invocation else {
            return self.client.refuse(id, ErrorCode::InvalidParams, "no such command, or not with these arguments");
        };
        let outcomes = self.workspace.documents.get(&file).map_or(&[][..], |document| &document.outcomes);
        let Some(outcome) = outcomes.iter().find(|outcome| outcome.name == name).cloned() else {
            return self.client.refuse(id, ErrorCode::ContentModified, "the text has changed");
        };
        if command != Command::Picture {
            return self.start_search(id, command, file, outcome);
        }
        match self.write_picture(&file, &outcome) {
            Ok(uri) => {
                self.client.open_in_browser(uri);
                self.client.respond(id, ());
            }
            Err(why) => self.client.refuse(id, ErrorCode::RequestFailed, format!("cannot write the picture: {why}")),
        }
    }

    fn start_search(&mut self, id: RequestId, command: Command, file: PathBuf, outcome: Outcome) {
        let Some(model) = self.workspace.documents.get(&file).and_then(|document| document.model.clone()) else {
            return self.client.refuse(id, ErrorCode::ContentModified, "the text has changed");
        };
        let (title, timeout) = if command == Command::Infer {
            ("Inferring invariants", self.settings.timeout_of_inference)
        } else {
            ("Generalising the CTI", self.settings.timeout)
        };
        let cancel = Cancel::new();
        let options = self.settings.options.clone().timeout(timeout).cancel(&cancel);
        let events = self.events.clone();
        let request = id.clone();
        let started = crate::work::spawn(move || {
            let effect = if command == Command::Infer {
                commands::infer(&model, &options)
            } else {
                commands::exclude(&model, &outcome, &options)
            };
            let effect = Box::new(effect.unwrap_or_else(|error| Effect::warning(error.to_string())));
            drop(events.send(Event::Finished { request, effect }));
        });
        if let Err(error) = started {
            return self.client.refuse(id, ErrorCode::RequestFailed, format!("cannot start a thread: {error}"));
        }
        self.client.begin_progress(&id, title);
        self.running.insert(id, Running { file, title, cancel });
    }

    /// Any change to the text has cancelled the command, so one that is not cancelled is about the present text.
    pub fn finish_command(&mut self, id: RequestId, effect: Box<Effect>) {
        let Some(running) = self.running.remove(&id) else { return };
        self.client.end_progress(&id);
        let document = self.workspace.documents.get_mut(&running.file);
        let Some(document) = document.filter(|_| !running.cancel.is_cancelled()) else {
            return self.client.refuse(id, ErrorCode::RequestCanceled, "cancelled");
        };
        if let Some(text) = effect.text {
            let edit = document.text.change_to(&Text::new(&text)).into_edit();
            self.client.edit(document.uri.clone(), document.version, running.title, edit);
        }
        if let Some(bug) = effect.bug {
            document.add_outcome(bug);
            self.publish();
        }
        if let Some(warning) = effect.warning {
            self.client.tell(MessageType::WARNING, warning);
        }
        self.client.respond(id, ());
    }

    /// A page with every counterexample to the claim that `chosen` is about.
    fn write_picture(&mut self, file: &Path, chosen: &Outcome) -> Result<Uri, Box<dyn std::error::Error>> {
        let document = self.workspace.documents.get(file).ok_or("the file is closed")?;
        let mut report = document.report.clone().unwrap_or_else(|| Report::of_unloaded(&chosen.file));
        report.left_out.clear();
        report.obligations.clone_from(&document.outcomes);
        report.obligations.retain(|outcome| outcome.file == chosen.file && outcome.line == chosen.line);
        report.verdict = chosen.verdict;
        let page = (self.settings.page)(&report)?;

        let directory = match &mut self.pictures {
            Some(directory) => directory,
            none => none.insert(tempfile::Builder::new().prefix("induct-").tempdir()?),
        };
        let (mut written, path) =
            tempfile::Builder::new().prefix("cti-").suffix(".html").tempfile_in(directory)?.keep()?;
        written.write_all(page.as_bytes())?;
        Ok(uri_of(&path).ok_or("its path is not UTF-8")?)
    }
}
