//! The language server. It knows no language: all that it shows comes from a [`Model`](induct::Model) and its
//! [`Report`](induct::Report).
//!
//! One thread owns the open documents and answers every request from what it has. Loading, checking and inference run on
//! other threads, and an edit cancels those that it makes stale.

mod client;
mod files;
mod names;
mod server;
mod settings;
mod show;
mod work;

pub use server::serve;
pub use settings::Settings;
