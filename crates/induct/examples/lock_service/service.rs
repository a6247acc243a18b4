//! A lock service. It knows nothing of its model, or of how its messages travel.

use std::collections::BTreeSet;

/// The mistakes that can be planted in the server.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bug {
    /// When the lock comes back, the server forgets all about its borrower, who may be waiting for it again.
    ForgetsBorrower,
    /// The server takes a second request from the borrower for a sign that the grant was lost, and sends another.
    ResendsGrant,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Message {
    Request(usize),
    Grant(usize),
    Release(usize),
}

#[derive(Default)]
pub struct Server {
    pub borrower: Option<usize>,
    pub waiting: BTreeSet<usize>,
    pub bug: Option<Bug>,
}

impl Server {
    pub fn receive(&mut self, message: Message) {
        match message {
            Message::Request(client) => {
                self.waiting.insert(client);
            }
            Message::Release(client) => {
                self.borrower = None;
                if self.bug == Some(Bug::ForgetsBorrower) {
                    self.waiting.remove(&client);
                }
            }
            Message::Grant(_) => {}
        }
    }

    /// Lends the lock to a client, if that is waiting and the lock is free.
    pub fn serve(&mut self, client: usize) -> Option<Message> {
        let resends = self.bug == Some(Bug::ResendsGrant) && self.borrower == Some(client);
        if (self.borrower.is_some() && !resends) || !self.waiting.remove(&client) {
            return None;
        }
        self.borrower = Some(client);
        Some(Message::Grant(client))
    }
}

pub struct Client {
    pub number: usize,
    pub holds: bool,
}

impl Client {
    pub fn new(number: usize) -> Self {
        Self { number, holds: false }
    }

    pub fn ask(&self) -> Message {
        Message::Request(self.number)
    }

    pub fn receive(&mut self, message: Message) {
        self.holds |= message == Message::Grant(self.number);
    }

    pub fn release(&mut self) -> Option<Message> {
        std::mem::take(&mut self.holds).then_some(Message::Release(self.number))
    }
}
