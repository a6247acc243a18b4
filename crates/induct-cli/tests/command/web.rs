//! Whom the session's server answers. `tests/browser/` drives the page itself.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;

use crate::support::{Desk, INDUCT, LOCK, interrupt};

#[test]
fn the_server_wants_its_token_host_and_origin() {
    let desk = Desk::with("lock.pyv", LOCK);
    let mut child = desk.program(INDUCT, &["session", "lock.pyv", "--web"]).stdout(Stdio::piped()).spawn().unwrap();
    let url = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let (host, query) = url.strip_prefix("http://").unwrap().split_once('/').unwrap();
    let ask = |query: &str, headers: &str, command: &str| {
        let (mut stream, mut reply) = (std::net::TcpStream::connect(host).unwrap(), String::new());
        let length = command.len();
        write!(stream, "POST /command{query} HTTP/1.1\r\n{headers}\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n{command}").unwrap();
        stream.read_to_string(&mut reply).map(|_| reply).unwrap()
    };
    let (own, add) = (format!("Host: {host}"), "add holds(N) -> !free");
    let refusals = [
        ask("", &own, add),
        ask("?token=", &own, add),
        ask(&format!("?token={}", "0".repeat(48)), &own, add),
        ask(query, "Host: elsewhere.test", add),
        ask(query, &format!("{own}\r\nOrigin: http://elsewhere.test"), add),
    ];
    let replies = [ask(query, &own, "check"), ask(query, &format!("{own}\r\nOrigin: http://{host}"), add)];
    interrupt(&child);
    assert_eq!(child.wait().unwrap().code(), Some(0));
    assert!(host.starts_with("127.0.0.1:"));
    assert!(refusals.iter().all(|reply| reply.starts_with("HTTP/1.1 403")), "{refusals:?}");
    assert!(
        replies[0].contains(r#""status":"refuted","scoped""#) && replies[1].contains(r#""status":"proved","scoped""#)
    );
}
