//! Counterexamples that explain themselves, random executions, and real code against a model.

mod conformance;
mod explanations;
mod modules;
mod simulation;
