//! Tests of the library, as one program so that it is linked once.

mod audit;
mod builder;
mod cache;
mod counterexamples;
mod inference;
mod obligations;
mod running;
mod session;
mod specs;

/// Safe, but not inductive without [`LEMMA`].
const LOCK: &str = "sort node
mutable relation free
mutable relation holds(node)
init free & !holds(N)
transition take(n: node)
  modifies free, holds
  free & !new(free) & (new(holds(N)) <-> holds(N) | N = n)
safety [mutex] holds(A) & holds(B) -> A = B
";
const LEMMA: &str = "invariant [taken] holds(N) -> !free\n";

#[track_caller]
fn pyv(text: &str) -> induct::Model {
    induct::parse(induct::Language::Mypyvy, text).unwrap()
}
