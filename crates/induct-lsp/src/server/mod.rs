//! The main loop.

mod commands;
mod documents;
mod requests;
mod state;

use crossbeam_channel::{select, unbounded};
use lsp_server::{Connection, Message};
use lsp_types::{
    CompletionOptions, ExecuteCommandOptions, OneOf, ServerCapabilities, TextDocumentSyncKind, TextDocumentSyncOptions,
};
use serde_json::json;

use self::state::{Event, Server};
use crate::Settings;
use crate::client::Client;
use crate::files::text::JOINERS;
use crate::work::commands::Command;

/// Serves one editor on standard input and output, until it says `exit`. It is an error if it leaves without `shutdown`.
pub fn serve(settings: Settings) -> Result<(), String> {
    let (connection, threads) = Connection::stdio();
    converse(&connection, settings)?;
    // The last answers are written once nothing more can be sent.
    drop(connection);
    threads.join().map_err(|error| error.to_string())
}

fn converse(connection: &Connection, settings: Settings) -> Result<(), String> {
    let (id, params) = connection.initialize_start().map_err(|error| error.to_string())?;
    let about = json!({ "name": "induct", "version": env!("CARGO_PKG_VERSION") });
    let answer = json!({ "capabilities": capabilities(), "serverInfo": about });
    connection.initialize_finish(id, answer).map_err(|error| error.to_string())?;

    let (sender, events) = unbounded();
    let client = Client::new(connection.sender.clone(), params["capabilities"].clone());
    let mut server = Server::new(client, settings, sender);
    loop {
        select! {
            recv(connection.receiver) -> message => match message {
                Ok(Message::Request(request)) => server.answer(request),
                Ok(Message::Notification(exit)) if exit.method == "exit" => break,
                Ok(Message::Notification(notification)) => server.notice(notification),
                Ok(Message::Response(_)) => {}
                Err(_) => break,
            },
            recv(events) -> event => match event {
                Ok(Event::Found { analysis, finding }) => server.learn(analysis, finding),
                Ok(Event::Finished { request, effect }) => server.finish_command(request, effect),
                Err(_) => break,
            },
        }
        server.answer_waiting();
    }
    server.cancel_everything();
    if server.is_shut_down { Ok(()) } else { Err("the editor left without `shutdown`".to_owned()) }
}

fn capabilities() -> ServerCapabilities {
    // Models are small, and a whole text cannot get out of step with the editor's.
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        ..TextDocumentSyncOptions::default()
    };
    let commands = Command::ALL.map(|command| command.name().to_owned()).into();
    let completion =
        CompletionOptions { trigger_characters: Some(JOINERS.map(String::from).into()), ..Default::default() };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        completion_provider: Some(completion),
        code_action_provider: Some(true.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        execute_command_provider: Some(ExecuteCommandOptions { commands, ..Default::default() }),
        ..ServerCapabilities::default()
    }
}
