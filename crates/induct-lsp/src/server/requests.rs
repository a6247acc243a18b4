//! Answering requests.

use std::path::Path;

use lsp_server::{ErrorCode, Request};
use lsp_types::request::{
    self, CodeActionRequest, Completion, DocumentSymbolRequest, ExecuteCommand, GotoDefinition, HoverRequest,
    InlayHintRequest, Request as _, Shutdown,
};

use super::state::Server;
use crate::show::workspace::{Workspace, file_of};

impl Server {
    pub fn answer(&mut self, request: Request) {
        if self.is_shut_down {
            return self.client.refuse(request.id, ErrorCode::InvalidRequest, "the server is shut down");
        }
        let uri = request.params["textDocument"]["uri"].as_str().and_then(|uri| uri.parse().ok());
        let file = uri.as_ref().and_then(file_of).unwrap_or_default();
        // An editor asks for the outline as soon as it has opened a file, and does not ask again.
        if self.workspace.documents.get(&file).is_some_and(|document| document.names.is_none()) {
            return self.waiting.push(request);
        }
        match request.method.as_str() {
            HoverRequest::METHOD => self.reply::<HoverRequest>(request, &file, |workspace, file, params| {
                workspace.hover(file, params.text_document_position_params.position)
            }),
            GotoDefinition::METHOD => self.reply::<GotoDefinition>(request, &file, |workspace, file, params| {
                Some(workspace.definitions(file, params.text_document_position_params.position).into())
            }),
            DocumentSymbolRequest::METHOD => {
                self.reply::<DocumentSymbolRequest>(request, &file, |workspace, file, _| {
                    Some(workspace.outline(file).into())
                })
            }
            Completion::METHOD => self.reply::<Completion>(request, &file, |workspace, file, params| {
                Some(workspace.completions(file, params.text_document_position.position).into())
            }),
            CodeActionRequest::METHOD => self.reply::<CodeActionRequest>(request, &file, |workspace, file, params| {
                Some(workspace.code_actions(file, params.range))
            }),
            InlayHintRequest::METHOD => self.reply::<InlayHintRequest>(request, &file, |workspace, file, params| {
                Some(workspace.inlay_hints(file, params.range))
            }),
            ExecuteCommand::METHOD => self.start_command(request),
            Shutdown::METHOD => {
                self.is_shut_down = true;
                self.cancel_everything();
                self.client.respond(request.id, ());
            }
            other => self.client.refuse(request.id, ErrorCode::MethodNotFound, format!("`{other}` is not supported")),
        }
    }

    fn reply<R: request::Request>(
        &self,
        request: Request,
        file: &Path,
        answer: impl FnOnce(&Workspace, &Path, R::Params) -> R::Result,
    ) {
        match serde_json::from_value(request.params) {
            Ok(params) => self.client.respond(request.id, answer(&self.workspace, file, params)),
            Err(error) => self.client.refuse(request.id, ErrorCode::InvalidParams, error.to_string()),
        }
    }

    pub fn answer_waiting(&mut self) {
        for request in std::mem::take(&mut self.waiting) {
            self.answer(request);
        }
    }
}
