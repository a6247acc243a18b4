//! What the server sends to the editor.

use crossbeam_channel::Sender;
use lsp_server::{ErrorCode, Message, RequestId, Response};
use lsp_types::notification::{Notification, Progress, ShowMessage};
use lsp_types::request::{ApplyWorkspaceEdit, InlayHintRefreshRequest, Request, ShowDocument, WorkDoneProgressCreate};
use lsp_types::{
    ApplyWorkspaceEditParams, DocumentChanges, MessageType, OneOf, OptionalVersionedTextDocumentIdentifier,
    ProgressParams, ProgressParamsValue, ProgressToken, ShowDocumentParams, ShowMessageParams, TextDocumentEdit,
    TextEdit, Uri, WorkDoneProgress, WorkDoneProgressBegin, WorkDoneProgressCreateParams, WorkDoneProgressEnd,
    WorkspaceEdit,
};
use serde_json::Value;

pub(crate) struct Client {
    sender: Sender<Message>,
    /// Kept as JSON, so that one which is malformed or newer than we know spoils no other.
    capabilities: Value,
    requests_sent: i32,
}

impl Client {
    pub fn new(sender: Sender<Message>, capabilities: Value) -> Self {
        Self { sender, capabilities, requests_sent: 0 }
    }

    fn can(&self, capability: &str) -> bool {
        self.capabilities.pointer(capability) == Some(&Value::Bool(true))
    }

    fn send(&self, message: impl Into<Message>) {
        // If the editor is gone, the main loop sees the end of its input.
        drop(self.sender.send(message.into()));
    }

    pub fn notify<N: Notification>(&self, params: N::Params) {
        self.send(lsp_server::Notification::new(N::METHOD.to_owned(), params));
    }

    /// Nothing that we do depends on the answer.
    fn request<R: Request>(&mut self, params: R::Params) {
        self.requests_sent += 1;
        self.send(lsp_server::Request::new(self.requests_sent.into(), R::METHOD.to_owned(), params));
    }

    pub fn respond(&self, id: RequestId, result: impl serde::Serialize) {
        self.send(Response::new_ok(id, result));
    }

    pub fn refuse(&self, id: RequestId, code: ErrorCode, message: impl Into<String>) {
        self.send(Response::new_err(id, code as i32, message.into()));
    }

    pub fn tell(&self, typ: MessageType, message: impl Into<String>) {
        self.notify::<ShowMessage>(ShowMessageParams { typ, message: message.into() });
    }

    pub fn refresh_hints(&mut self) {
        if self.can("/workspace/inlayHint/refreshSupport") {
            self.request::<InlayHintRefreshRequest>(());
        }
    }

    /// An editor that knows versions refuses the edit if the text has changed meanwhile.
    pub fn edit(&mut self, uri: Uri, version: i32, label: &str, edit: TextEdit) {
        let edit = if self.can("/workspace/workspaceEdit/documentChanges") {
            let text_document = OptionalVersionedTextDocumentIdentifier::new(uri, version);
            let edits = vec![TextDocumentEdit { text_document, edits: vec![OneOf::Left(edit)] }];
            WorkspaceEdit { document_changes: Some(DocumentChanges::Edits(edits)), ..WorkspaceEdit::default() }
        } else {
            WorkspaceEdit::new([(uri, vec![edit])].into())
        };
        self.request::<ApplyWorkspaceEdit>(ApplyWorkspaceEditParams { label: Some(label.to_owned()), edit });
    }

    pub fn open_in_browser(&mut self, uri: Uri) {
        if self.can("/window/showDocument/support") {
            let params = ShowDocumentParams { uri, external: Some(true), take_focus: None, selection: None };
            self.request::<ShowDocument>(params);
        } else {
            self.tell(MessageType::INFO, format!("The picture is at {}", uri.as_str()));
        }
    }

    /// Shows that the request `id` is being worked on. The user can cancel it there.
    pub fn begin_progress(&mut self, id: &RequestId, title: &str) {
        if self.can("/window/workDoneProgress") {
            self.request::<WorkDoneProgressCreate>(WorkDoneProgressCreateParams { token: token_of(id) });
            let begin =
                WorkDoneProgressBegin { title: title.to_owned(), cancellable: Some(true), ..Default::default() };
            self.progress(id, WorkDoneProgress::Begin(begin));
        }
    }

    pub fn end_progress(&self, id: &RequestId) {
        if self.can("/window/workDoneProgress") {
            self.progress(id, WorkDoneProgress::End(WorkDoneProgressEnd::default()));
        }
    }

    fn progress(&self, id: &RequestId, stage: WorkDoneProgress) {
        self.notify::<Progress>(ProgressParams { token: token_of(id), value: ProgressParamsValue::WorkDone(stage) });
    }
}

pub(crate) fn token_of(id: &RequestId) -> ProgressToken {
    ProgressToken::String(format!("induct/{id}"))
}
