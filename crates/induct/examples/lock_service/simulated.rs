//! The service on a simulated network, on which the model decides what happens next.

use std::error::Error;

use induct::testing::{Call, Implementation, Snapshot};

use crate::service::{Bug, Client, Message, Server};

pub struct Cluster {
    server: Server,
    clients: Vec<Client>,
    in_flight: Vec<Message>,
}

impl Cluster {
    pub fn new(clients: usize, bug: Option<Bug>) -> Self {
        let server = Server { bug, ..Server::default() };
        Self { server, clients: (0..clients).map(Client::new).collect(), in_flight: Vec::new() }
    }

    fn deliver(&mut self, message: Message) -> Result<Message, String> {
        let position = self.in_flight.iter().position(|sent| *sent == message);
        Ok(self.in_flight.remove(position.ok_or(format!("{message:?} was never sent"))?))
    }

    fn clients_with(&self, has: impl Fn(usize) -> bool) -> impl Iterator<Item = [usize; 1]> {
        (0..self.clients.len()).filter(move |client| has(*client)).map(|client| [client])
    }
}

impl Implementation for Cluster {
    fn apply(&mut self, call: &Call) -> Result<(), Box<dyn Error>> {
        let client = usize::try_from(call.arguments["c"])?;
        match call.action.as_str() {
            "ask" => self.server.receive(self.clients[client].ask()),
            "grant" => self.in_flight.extend(self.server.serve(client)),
            "acquire" => {
                let grant = self.deliver(Message::Grant(client))?;
                self.clients[client].receive(grant);
            }
            "release" => self.in_flight.extend(self.clients[client].release()),
            "reclaim" => {
                let release = self.deliver(Message::Release(client))?;
                self.server.receive(release);
            }
            other => return Err(format!("`{other}` is not implemented").into()),
        }
        Ok(())
    }

    fn snapshot(&self) -> Snapshot {
        Snapshot::new()
            .value("free", &[], self.server.borrower.is_none())
            .relation("asking", self.clients_with(|client| self.server.waiting.contains(&client)))
            .relation("granted", self.clients_with(|client| self.in_flight.contains(&Message::Grant(client))))
            .relation("holds", self.clients_with(|client| self.clients[client].holds))
            .relation("returning", self.clients_with(|client| self.in_flight.contains(&Message::Release(client))))
    }
}
