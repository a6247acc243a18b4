//! Chord, built wholly in Rust. It is the model of `specs/chord.pyv`, which explains and credits it.

use induct::build::{Builder, Expr, closure, exists, forall};
use induct::{Error, Model};

/// A guard that is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bug {
    /// A node may fail even if it is the last active successor of another.
    FailUnguarded,
    /// A node may join on the far side of the origin.
    JoinAnywhere,
}

/// The protocol with its invariant.
pub fn chord(bug: Option<Bug>) -> Result<Model, Error> {
    let mut chord = Builder::new("chord");
    let node = &chord.finite_sort("node");
    let arc = chord.ring("btw", node).arc;
    let [q, other] = &["q", "other"].map(|name| chord.constant(name, node));
    let active = chord.relation("a", [node]);
    let [s1, s2, p] = ["s1", "s2", "p"].map(|name| chord.partial_function(name, node, node));
    let a = |x: &Expr| active.of([x]);
    let (first, second) = (|x: &Expr, y: &Expr| s1.maps.of([x, y]), |x: &Expr, y: &Expr| s2.maps.of([x, y]));

    let is_pair = |x: &Expr, y: &Expr| x.is(q) & y.is(other) | x.is(other) & y.is(q);
    chord.init(q.is_not(other) & forall([node], |[x]| a(x).is(x.is(q) | x.is(other))));
    chord.init(forall([node; 2], |[x, y]| first(x, y).is(is_pair(x, y)) & p.maps.of([x, y]).is(is_pair(x, y))));
    chord.init(forall([node; 2], |[x, y]| !second(x, y)));

    let three = [("x", node), ("y", node), ("z", node)];
    chord.action("join", [("x", node), ("y", node)], |step, [x, y]| {
        step.require(!a(x) & a(y));
        if bug != Some(Bug::JoinAnywhere) {
            step.require(!arc.of([x, q, y]));
        }
        step.set(&active, [x], true);
        s1.set(step, x, y);
        s2.clear(step, x);
        p.clear(step, x);
    });
    chord.action("stabilize", three, |step, [x, y, z]| {
        step.require(a(x) & first(x, y) & a(y) & p.maps.of([y, z]) & a(z) & arc.of([x, z, y]));
        s1.set(step, x, z);
        s2.set(step, x, y);
    });
    chord.action("inherit", three, |step, [x, y, z]| {
        step.require(a(x) & first(x, y) & a(y) & first(y, z));
        s2.set(step, x, z);
    });
    chord.action("remove", three, |step, [x, y, z]| {
        step.require(a(x) & first(x, y) & !a(y) & second(x, z));
        s1.set(step, x, z);
        s2.clear(step, x);
    });
    chord.action("notify", three, |step, [x, y, z]| {
        step.require(a(x) & first(x, y) & a(y) & (p.maps.of([y, z]) | !p.dom.of([y])) & arc.of([z, x, y]));
        p.set(step, y, x);
    });
    chord.action("fail", [("x", node)], |step, [x]| {
        step.require(a(x) & x.is_not(q));
        step.set(&active, [x], false);
        for pointer in [&s1, &s2, &p] {
            pointer.clear(step, x);
        }
        if bug != Some(Bug::FailUnguarded) {
            step.require(step.parse("s1(X, Y) & !a(Y) -> s2_dom(X)"));
            step.require(step.parse("s1(X, Y) & !a(Y) & s2(X, Z) -> a(Z)"));
        }
    });

    let first_has_failed = |x: &Expr| exists([node], |[z]| first(x, z) & !a(z));
    let best = |x: &Expr, y: &Expr| a(y) & (first(x, y) | second(x, y) & first_has_failed(x));
    chord.safety("connected", forall([node], |[n]| a(n).implies(closure(best, n, q))));

    chord.definition("down", [node; 2], |[x, y]| x.is_not(q) & !arc.of([x, q, y]) | x.is(y));
    for (name, conjecture) in [
        ("origin_is_active", "a(q)"),
        ("active_has_s1", "a(X) -> s1_dom(X)"),
        ("inactive_s1_has_p", "!a(X) & s1(X, Y) -> p(Y, X)"),
        ("inactive_s1_has_no_p", "!a(X) & s1(X, Y) -> !p(Y, X)"),
        ("inactive_has_no_s2", "!a(X) -> !s2(X, Y)"),
        ("one_successor_is_active", "s1(X, Y) & s2(X, Z) -> a(Y) | a(Z)"),
        ("failed_s1_has_backup", "a(X) & s1(X, Y) & !a(Y) -> s2_dom(X)"),
        ("failed_s1_has_no_p", "a(X) & s1(X, Y) & !a(Y) -> !p(Y, X)"),
        ("s1_keeps_origin", "s1(X, Y) -> !btw_arc(X, q, Y)"),
        ("s2_is_not_self", "X != q & Y != q & down(X, Y) & s1(X, Y) -> !s2(X, X)"),
        ("s2_keeps_origin", "X != q & Y != q & Z != q & down(Z, X) & down(Z, Y) & down(X, Y) & s1(X, Y) -> !s2(X, Z)"),
    ] {
        chord.invariant(name, chord.parse(conjecture));
    }
    chord.build()
}

fn main() -> Result<(), Error> {
    for bug in [None, Some(Bug::FailUnguarded), Some(Bug::JoinAnywhere)] {
        println!("With the bug {bug:?}:\n{}", chord(bug)?.check());
    }
    Ok(())
}
