//! Serves one session to the user's own browser, and to no other page or host.

use std::io::{self, Read};
use std::net::Ipv4Addr;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use induct_core::Cancel;
use induct_logic::STACK_BYTES;
use itertools::Itertools;
use tiny_http::{Header, Method, Request, Response};

use crate::Session;

const MAX_COMMAND_BYTES: u64 = 64 << 10;

/// A server that listens on the loopback interface.
pub struct Server {
    http: tiny_http::Server,
    port: u16,
    token: String,
    /// Stops the running command.
    running: Mutex<Cancel>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn header<'r>(request: &'r Request, name: &'static str) -> Option<&'r str> {
    request.headers().iter().find(|header| header.field.equiv(name)).map(|header| header.value.as_str())
}

fn respond(request: Request, status: u16, kind: &str, body: String) {
    let headers = [
        ("Content-Type", kind),
        ("Cache-Control", "no-store"),
        ("X-Content-Type-Options", "nosniff"),
        ("X-Frame-Options", "DENY"),
    ];
    let headers = headers.into_iter().filter_map(|(name, value)| Header::from_bytes(name, value).ok());
    // A tab that has been closed loses only the answer.
    drop(request.respond(headers.fold(Response::from_string(body).with_status_code(status), Response::with_header)));
}

impl Server {
    /// Listens on `port`, or on any free one if that is 0.
    pub fn bind(port: u16) -> io::Result<Self> {
        let listener = std::net::TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        let (port, mut secret) = (listener.local_addr()?.port(), [0u8; 24]);
        getrandom::fill(&mut secret).map_err(|error| io::Error::other(error.to_string()))?;
        let http = tiny_http::Server::from_listener(listener, None).map_err(io::Error::other)?;
        Ok(Self { http, port, token: format!("{:02x}", secret.iter().format("")), running: Mutex::default() })
    }

    /// The address to open. Whoever knows it can use the session.
    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/?token={}", self.port, self.token)
    }

    /// The Host check defeats DNS rebinding, and the Origin check other pages in the same browser.
    fn admits(&self, request: &Request) -> bool {
        let is_own = |host: &str| ["127.0.0.1", "localhost"].iter().any(|name| host == format!("{name}:{}", self.port));
        let token = request.url().split_once("?token=").map(|(_, token)| token).unwrap_or_default();
        let difference =
            token.bytes().zip(self.token.bytes()).fold(0, |difference, (one, other)| difference | (one ^ other));
        header(request, "Host").is_some_and(is_own)
            && header(request, "Origin").is_none_or(|origin| origin.strip_prefix("http://").is_some_and(is_own))
            && token.len() == self.token.len()
            && difference == 0
    }

    /// Answers requests until `end` is thrown.
    pub fn serve(&self, session: &mut Session, end: &Cancel) -> io::Result<()> {
        let session = &Mutex::new(session);
        std::thread::scope(|scope| {
            while !end.is_cancelled() {
                let Some(request) = self.http.recv_timeout(Duration::from_millis(100))? else { continue };
                match (self.admits(&request), request.method(), request.url().split('?').next()) {
                    (false, ..) => respond(
                        request,
                        403,
                        "text/plain",
                        "Open the address that `induct session` printed.\n".to_owned(),
                    ),
                    (_, Method::Get, Some("/")) => {
                        respond(request, 200, "text/html; charset=utf-8", super::page(&serde_json::Value::Null))
                    }
                    (_, Method::Post, Some("/stop")) => {
                        lock(&self.running).cancel();
                        respond(request, 200, "application/json", "null".to_owned());
                    }
                    (_, Method::Post, Some("/command")) => {
                        std::thread::Builder::new()
                            .stack_size(STACK_BYTES)
                            .spawn_scoped(scope, move || self.command(session, request))?;
                    }
                    _ => respond(request, 404, "text/plain", "There is no such page.\n".to_owned()),
                }
            }
            lock(&self.running).cancel();
            Ok(())
        })
    }

    fn command(&self, session: &Mutex<&mut Session>, mut request: Request) {
        let mut line = String::new();
        if !request
            .as_reader()
            .take(MAX_COMMAND_BYTES + 1)
            .read_to_string(&mut line)
            .is_ok_and(|length| length as u64 <= MAX_COMMAND_BYTES)
        {
            return respond(request, 400, "text/plain", "A command is UTF-8 text of at most 64 KiB.\n".to_owned());
        }
        let (mut session, cancel) = (lock(session), Cancel::new());
        session.set_cancel(&cancel);
        *lock(&self.running) = cancel;
        let reply = session.respond(&line, false);
        respond(request, 200, "application/json", session.view(reply).to_string());
    }
}
