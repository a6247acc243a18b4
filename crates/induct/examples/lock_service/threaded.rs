//! The service on threads and channels. It runs as it likes, and each thread records only what it can see itself.

use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, Sender};

use induct::testing::{Call, Recording, Snapshot};

use crate::service::{Bug, Client, Message, Server};

const ROUNDS: usize = 20;

/// A step is recorded before its message is sent, so the recording has every cause before its effect.
struct Log(Mutex<Recording>);

impl Log {
    fn record(&self, action: &str, client: usize, after: Snapshot) {
        self.0.lock().expect("no thread panics").push(Call::new(action).with("c", client), after);
    }
}

pub fn run(clients: usize, bug: Option<Bug>) -> Recording {
    let log = &Log(Mutex::new(Recording::new(Snapshot::new())));
    let (to_server, inbox) = mpsc::channel();
    std::thread::scope(|threads| {
        let mut to_clients = Vec::new();
        for number in 0..clients {
            let (to_client, grants) = mpsc::channel();
            to_clients.push(to_client);
            let to_server = to_server.clone();
            threads.spawn(move || be_client(Client::new(number), &grants, &to_server, log));
        }
        drop(to_server);
        be_server(Server { bug, ..Server::default() }, &inbox, &to_clients, log);
    });
    log.0.lock().expect("no thread panics").clone()
}

fn be_client(mut client: Client, grants: &Receiver<Message>, server: &Sender<Message>, log: &Log) {
    let own_state = |client: &Client| Snapshot::new().value("holds", &[client.number], client.holds);
    let send = |message| server.send(message).expect("the server outlives its clients");
    send(client.ask());
    for (round, grant) in (1..=ROUNDS).zip(grants) {
        client.receive(grant);
        log.record("acquire", client.number, own_state(&client));
        // It queues up for the next round while it still has the lock.
        if round < ROUNDS {
            send(client.ask());
        }
        let release = client.release();
        log.record("release", client.number, own_state(&client));
        release.into_iter().for_each(send);
    }
}

fn be_server(mut server: Server, inbox: &Receiver<Message>, clients: &[Sender<Message>], log: &Log) {
    let own_state = |server: &Server| Snapshot::new().value("free", &[], server.borrower.is_none());
    for message in inbox {
        server.receive(message);
        match message {
            Message::Request(client) => log.record("ask", client, own_state(&server)),
            Message::Release(client) => log.record("reclaim", client, own_state(&server)),
            Message::Grant(_) => {}
        }
        for (client, channel) in clients.iter().enumerate() {
            if let Some(grant) = server.serve(client) {
                log.record("grant", client, own_state(&server));
                // A client that has had all its rounds is gone.
                channel.send(grant).ok();
            }
        }
    }
}
