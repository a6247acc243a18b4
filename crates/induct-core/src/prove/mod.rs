//! Answering queries: the strategies, and the scheduler that takes turns among them.

pub(crate) mod answer;
mod blame;
mod board;
mod by_cases;
pub(crate) mod discharge;
mod first_look;
mod lassos;
mod plan;
pub(crate) mod schedule;
mod strategies;
mod turn;
