//! The editor at the other end: sending to it.

use super::Reply;
use super::capabilities::Capabilities;
use super::frames::Malformed;
use lsp_server::{Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{LogMessage, Notification as NotificationKind};
use lsp_types::request::Request as RequestKind;
use lsp_types::{LogMessageParams, MessageType};
use serde_json::{Value, json};
use std::io::{self, Write};

#[derive(Default)]
pub struct Client {
    pub capabilities: Capabilities,
    /// Writing to it has failed.
    pub is_gone: bool,
    requests_sent: i32,
}

impl Client {
    pub fn reply(&mut self, id: RequestId, reply: Reply<Value>) {
        self.send(Response { id, response_result: reply }.into());
    }

    /// A `Response` cannot have the null id that this may need.
    pub fn reject(&mut self, Malformed { id, error }: Malformed) {
        let body = json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string();
        let mut out = io::stdout().lock();
        let written = write!(out, "Content-Length: {}\r\n\r\n{body}", body.len());
        self.is_gone |= written.and_then(|()| out.flush()).is_err();
    }

    pub fn notify<N: NotificationKind>(&mut self, parameters: N::Params) {
        self.send(Notification::new(N::METHOD.to_owned(), parameters).into());
    }

    /// No answer changes what the server does, so none is waited for.
    pub fn ask<R: RequestKind>(&mut self, parameters: R::Params) {
        self.requests_sent = self.requests_sent.wrapping_add(1);
        self.send(Request::new(self.requests_sent.into(), R::METHOD.to_owned(), parameters).into());
    }

    pub fn log_error(&mut self, message: String) {
        self.notify::<LogMessage>(LogMessageParams { typ: MessageType::ERROR, message });
    }

    fn send(&mut self, message: Message) {
        self.is_gone |= message.write(&mut io::stdout().lock()).is_err();
    }
}
