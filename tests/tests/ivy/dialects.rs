//! What differs between Ivy's versions.

use crate::{proves, refuses};

#[test]
fn fields_macros_and_schemata_of_1_1() {
    proves(
        "#lang ivy1.1
        relation link(X, Y)
        relation seen[link](X)
        individual a, b
        schema functional(r) = r(X, Y) & r(X, Z) -> Y = Z
        derived linked(X) = exists Y. link(X, Y)
        macro point(x, y) = { x.link := y; seen[link](x) := true }
        init ~link(X, Y)
        action join = { a := *; b := *; instantiate point(a, b) }
        action cut = { a := *; a.link := null; assert ~linked(a) }
        conjecture link(X, Y) & link(X, Z) -> Y = Z
        conjecture linked(X) -> seen[link](X)",
        &[
            ("x.link := y", "link(x, y) := true"),
            ("a.link := null", "a.link := b"),
            ("seen[link](x) := true", "seen[link](y) := true"),
            ("init ~link(X, Y)", ""),
        ],
    );
}

#[test]
fn a_formula_schema_is_an_axiom_once_instantiated() {
    proves(
        "#lang ivy1.2
        relation near(X, Y)
        schema symmetric(r) = r(X, Y) -> r(Y, X)
        instantiate symmetric(near)
        conjecture near(X, Y) <-> near(Y, X)",
        &[("instantiate symmetric(near)", "")],
    );
}

#[test]
fn an_update_rule_says_what_follows_an_assignment() {
    proves(
        "#lang ivy1.1
        relation link(X, Y)
        relation used(X)
        individual a, b
        update used from link
            params x, y in x.link := y -> ensures used(X) <-> (old used(X) | X = x)
        init ~link(X, Y)
        action join = { a := *; b := *; a.link := b }
        conjecture link(X, Y) -> used(X)",
        &[("X = x", "X = y"), ("old used(X) |", "")],
    );
}

#[test]
fn a_macro_may_be_passed_to_a_macro() {
    proves(
        "#lang ivy1.3
        relation on
        macro raise = { on := true }
        macro perform(m) = { instantiate m }
        action go = { instantiate perform(raise); assert on }",
        &[("on := true", "on := false")],
    );
}

#[test]
fn mixins_and_isolates_of_1_6() {
    proves(
        "#lang ivy1.6
        object pipe = { action send(ok:bool) }
        object rules = {
            action check(ok:bool) = { assert ok }
            execute check before pipe.send
        }
        object sink = { implement pipe.send { assert ok & true } }
        object source = { action go = { call pipe.send(true) } }
        export source.go
        isolate at_sink = sink with pipe, rules
        isolate at_source = source with pipe, rules",
        &[("send(true)", "send(false)"), ("{ assert ok }", "{}")],
    );
}

#[test]
fn what_is_exported_by_default_assumes_nothing() {
    proves(
        "#lang ivy1.6
        action go(ok:bool) = {}
        before go { assert ok }
        conjecture true
        export go",
        &[("export go", "")],
    );
}

#[test]
fn implication_groups_to_the_left_from_1_7() {
    proves("#lang ivy1.6\nrelation p\nrelation q\nproperty p -> q -> p", &[("1.6", "1.7")]);
}

#[test]
fn until_1_5_at_most_is_a_symbol_of_its_own() {
    proves("#lang ivy1.6\ntype t\nproperty X:t <= X", &[("1.6", "1.5")]);
}

#[test]
fn classes_and_for_loops_of_1_8() {
    proves(
        "#lang ivy1.8
        include collections
        class cell = { field full : bool }
        instance row : array(index, cell)
        export action scan(cells:row) = {
            require 0 <= I & I < cells.end -> cells.value(I).full;
            for i, c in cells invariant 0 <= i { assert c.full }
        }",
        &[("assert c.full", "assert ~c.full")],
    );
}

#[test]
fn other_versions_are_refused() {
    refuses("#lang ivy1.9\ntype t", 1, "unsupported");
    refuses("\nrelation p\ninit p", 3, "after init");
}
