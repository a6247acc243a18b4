//! Transitive closure: sound for every size, and exact under a scope.

use std::time::Duration;

use induct::{Options, Verdict};
use induct_tests::changed;

use crate::{load, proves, refuses, tells_apart};

const GRAPH: &str = "
    sort node
    immutable constant a: node
    immutable constant b: node
    mutable relation e(node, node)
    definition path(x: node, y: node) = closure(X, Y. e(X, Y))(x, y)
";

/// Every node but the root has an edge to a lower one.
const DESCENT: &str = "
    sort node @finite
    include total_order(le, node)
    immutable constant root: node
    immutable relation e(node, node)
    axiom [descends] N != root -> exists M. e(N, M) & le(M, N) & M != N
    theorem [rooted] N != root -> closure(X, Y. e(X, Y))(N, root)
";

fn briefly() -> Options {
    Options::new().timeout(Duration::from_secs(2))
}

#[test]
fn it_is_one_or_more_steps() {
    let pairs = [
        ("e(a, b) -> path(a, b)", "path(a, b) -> e(a, b)"),
        ("path(A, B) & path(B, C) -> path(A, C)", "path(A, B) -> path(B, A)"),
        ("path(a, a) -> exists X. e(a, X)", "path(a, a)"),
        ("(forall X, Y. e(X, Y) -> e'(X, Y)) & path(a, b) -> path'(a, b)", "path(a, b) -> path'(a, b)"),
        (
            "e(a, b) & b != N -> closure(X, Y. e(X, Y) & Y != N)(a, b)",
            "e(a, b) -> closure(X, Y. e(X, Y) & Y != N)(a, b)",
        ),
    ];
    tells_apart(GRAPH, &Options::new(), &pairs);
}

#[test]
fn it_is_that_of_the_current_state() {
    let system = "
        init e(a, b)
        transition link(x: node, y: node) modifies e  new(e(X, Y)) <-> e(X, Y) | X = x & Y = y
        invariant path(a, b)
    ";
    proves(&format!("{GRAPH}{system}"), &[("e(X, Y) | X = x", "X = x")]);
}

#[test]
fn a_finite_order_gives_induction() {
    proves(DESCENT, &[(" & M != N", "")]);
}

#[test]
fn a_finite_ring_gives_induction() {
    let text = "
        sort node @finite
        include ring(btw, node)
        immutable constant root: node
        immutable relation e(node, node)
        axiom N != root -> exists M. e(N, M) & (M = root | btw(N, M, root))
        theorem N != root -> closure(X, Y. e(X, Y))(N, root)
    ";
    proves(text, &[("btw(N, M, root)", "M != N")]);
}

#[test]
fn a_sort_that_may_be_infinite_gives_none() {
    let report = load(&changed(DESCENT, " @finite", "")).check_with(&briefly());
    assert_eq!(report.verdict, Verdict::Unknown, "{report}");
}

#[test]
fn a_relation_that_is_no_order_gives_none() {
    let report = load(&changed(DESCENT, "include total_order(le, node)", "immutable relation le(node, node)")).check();
    assert!(report.assert_refuted("rooted").confirmed);
}

#[test]
fn a_spurious_model_is_unknown_and_a_scope_settles_it() {
    // This is true, but no lemma says so: the solver has models in which `path` holds of too much.
    let claim = "theorem (forall X, Y. e(X, Y) -> e(Y, X)) & path(a, b) -> path(b, a)";
    let model = load(&format!("{GRAPH}{claim}"));
    let report = model.check_with(&briefly());
    assert!(report.verdict == Verdict::Unknown && report.obligations[0].counterexample.is_none(), "{report}");
    model.check_with(&Options::new().scope("node", 4)).assert_proved();
}

#[test]
fn a_scope_is_exact() {
    let claim = "theorem [near] a != b & path(a, b) -> e(a, b) | exists M. e(a, M) & e(M, b)";
    // The integer rules out the propositional search, and leaves the proof to the solver's encoding.
    for more in ["", "immutable constant n: int  axiom n > 0"] {
        let model = load(&format!("{GRAPH}{claim}\n{more}"));
        let report = model.check_with(&Options::new().scope("node", 3));
        assert!(report.verdict == Verdict::Proved && report.scope.is_some(), "{report}");
        assert_eq!(model.check_with(&Options::new().scope("node", 4)).assert_refuted("near").sizes["node"], 4);
    }
}

#[test]
fn induction_captures_no_parameter() {
    let reaches = |from: &str, to: &str| format!("closure(X, Y. e(N, X, Y))({from}, {to})");
    let [first, second, forth, back] = [("N", "B"), ("N", "C"), ("B", "C"), ("C", "B")].map(|(x, y)| reaches(x, y));
    let forks = format!("exists B, C. B != C & {first} & {second} & !{forth} & !{back}");
    // The endless sort hides every counterexample.
    let text = format!(
        "sort node @finite
        include total_order(le, node)
        immutable constant least: node
        immutable relation e(node, node, node)
        axiom le(least, X)
        axiom e(N, N, B) & e(N, N, C) -> B = C
        axiom N = least -> {forks}
        theorem {forks}
        sort tick
        immutable relation lt(tick, tick)
        immutable function up(tick): tick
        axiom !lt(X, X) & (lt(X, Y) & lt(Y, Z) -> lt(X, Z)) & lt(X, up(X))"
    );
    // The inductions get their turn only after a few rounds.
    assert_eq!(load(&text).check_with(&Options::new().timeout(Duration::from_secs(6))).verdict, Verdict::Unknown);
}

#[test]
fn a_formula_that_is_too_deep_is_not_proved() {
    let far = |from: &str| format!("{}{from}{}", "f(".repeat(100), ")".repeat(100));
    let chain: String = (1..10).map(|n| format!("definition d{n}(x: node) = d{}({})\n", n - 1, far("x"))).collect();
    let text = format!(
        "{GRAPH}
        immutable function f(node): node
        axiom closure(X, Y. f(X) = Y)(a, f(a))
        definition d0(x: node) = path(x, x)
        {chain}
        init d9({0})
        invariant d9({0})
        transition wipe() modifies e  !new(e(X, Y))",
        far("a")
    );
    let report = load(&text).check_with(&briefly());
    assert_ne!(report.verdict, Verdict::Proved);
    assert!(report.to_string().contains("nested more than 1000 deep"), "{report}");
}

#[test]
fn mistakes() {
    for (claim, cause) in [
        ("closure(X, Y. e(X, Y))(a)", "two ends"),
        ("closure(X, X. e(X, X))(a, b)", "bound twice"),
        ("closure(X, Y. e(X, Y))(true, false)", "expected a formula"),
        ("closure(X: int, Y: int. X < Y)(0, 1)", "not a number"),
    ] {
        refuses(&format!("{GRAPH}theorem {claim}"), 7, cause);
    }
}
