//! Assignments, calls, branches and loops.

use induct_tests::changed;

use crate::{check, proves, refuses};

#[test]
fn arguments_are_passed_by_value_and_results_in_order() {
    proves(
        "
        type t
        action swap(a:t, b:t) returns (c:t, d:t) = { c := b; d := a; a := b }
        action go(x:t, y:t) = {
            var kept := x;
            var p : t;
            var q : t;
            (p, q) := swap(x, y);
            assert p = y & q = x & x = kept
        }
        export go",
        &[("(p, q) :=", "(q, p) :="), ("d := a;", "")],
    );
}

#[test]
fn old_is_the_start_of_the_action_that_holds_it() {
    proves(
        "
        var on : bool
        action flip = { on := ~on; ensure on ~= old on }
        action twice = { call flip; call flip; ensure on = old on }
        export twice",
        &[("call flip; call flip", "call flip")],
    );
}

#[test]
fn a_free_choice_takes_both_branches() {
    proves(
        "
        type t = {a, b, c}
        var x : t
        action go = { if * { x := a } else { x := b }; assert x ~= c }
        export go",
        &[("x := a", "x := c"), ("x := b", "x := *")],
    );
}

#[test]
fn some_finds_the_least_or_the_greatest() {
    proves(
        "
        type t
        interpret t -> nat
        relation waiting(X:t)
        action serve = {
            if some x:t. waiting(x) minimizing x { assert waiting(Y) -> x <= Y } else { assert ~waiting(Y) };
            if some z:t. waiting(z) maximizing z { assert waiting(Y) -> Y <= z }
        }
        export serve",
        &[("minimizing x", ""), ("maximizing z", "minimizing z"), ("assert ~waiting(Y)", "assert false")],
    );
}

#[test]
fn a_loop_is_known_by_its_invariants_and_its_rank() {
    proves(
        "
        type t
        interpret t -> int
        var moved : t
        action bump = { moved := moved + 1 }
        action drain(n:t) = {
            require n >= 0;
            var left := n;
            moved := 0;
            while left > 0 invariant left >= 0 invariant moved + left = n decreases left {
                left := left - 1;
                call bump
            };
            assert moved = n
        }
        export drain",
        &[
            ("require n >= 0;", ""),
            ("invariant left >= 0", ""),
            ("moved + 1", "moved + 2"),
            ("decreases left", "decreases moved"),
            ("decreases left", "decreases left - 2"),
        ],
    );
}

#[test]
fn a_loop_forgets_what_its_callees_change_and_no_more() {
    proves(
        "
        var x : bool
        var y : bool
        action spoil_one = { if * { y := false } }
        action go = { x := true; while * { while * { call spoil_one } }; assert x }
        export go",
        &[("y := false", "x := false")],
    );
}

#[test]
fn while_some_ends_when_there_is_none() {
    proves(
        "
        type t
        relation dirty(X:t)
        action clean = { while some x:t. dirty(x) { dirty(x) := false }; assert ~dirty(X) }
        export clean",
        &[("assert ~dirty(X)", "assert dirty(X)")],
    );
}

#[test]
fn a_crash_loses_all_but_the_specification() {
    proves(
        "
        object disk = {
            var cache : bool
            specification { var written : bool }
            action crash = *
        }
        action go = { disk.cache := true; disk.written := true; call disk.crash; assert disk.written }
        export go",
        &[("assert disk.written", "assert disk.cache")],
    );
}

#[test]
fn ambiguous_assignments_are_refused() {
    refuses("\ntype t\nrelation r(X:t)\nvar b : bool\naction go = { b := r(X) }", 5, "not on its left");
    refuses("\naction ask returns (b:bool)\naction go = { while ask {} }", 3, "cannot call an action");
}

#[test]
fn a_counterexample_shows_its_path_through_nested_calls() {
    let text = "
        type id
        relation open(X:id)
        action unlock(door:id) = {
            if ~open(door) {
                assert false
            }
        }
        action visit(room:id) = {
            call unlock(room)
        }
        action tour(start:id) = {
            require open(start);
            call visit(start)
        }
        export tour";
    check(text).assert_proved();
    let report = check(&changed(text, "require open(start);", ""));
    let step = &report.assert_refuted("line 6").steps[0];
    let path: Vec<_> = step.path.iter().map(|entry| (entry.line, entry.depth)).collect();
    assert_eq!(path, [(14, 0), (10, 1), (5, 2)]);
    assert!(step.arguments.get("start").is_some());
    assert!(step.path[0].text.contains("visit") && step.path[0].text.contains("room"), "{report}");
    assert!(step.path[1].text.contains("unlock") && step.path[1].text.contains("door"), "{report}");
}

#[test]
fn that_a_least_value_exists_is_listed_as_trusted() {
    let text = "
type t
relation marked(X:t)
export action go = { if some x:t. marked(x) minimizing x { assert marked(x) } }";
    proves(text, &[("assert marked", "assert ~marked")]);
    assert!(crate::check(text).trusted[0].text.contains("has a least value"));
    assert!(crate::check(&text.replace(" minimizing x", "")).trusted.is_empty());
}
