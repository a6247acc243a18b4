//! Counterexamples that explain themselves, random executions, and real code against a model.

mod explanations;
mod simulation;
