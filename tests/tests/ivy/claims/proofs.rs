//! Theorems, schemata and tactics.

use crate::{proves, refuses};

#[test]
fn applying_a_theorem_leaves_its_premises() {
    proves(
        "
        theorem [chain] { type s  individual a:s, b:s, c:s  property a = b  property b = c  property a = c }
        type t
        individual x:t, y:t, z:t
        axiom x = y
        axiom y = z
        property x = z proof apply chain with b = y",
        &[("axiom y = z", ""), ("property b = c", ""), ("with b = y", "")],
    );
}

#[test]
fn a_schema_is_used_only_where_it_is_cited() {
    proves(
        "
        type t
        relation good(X:t)
        individual seed : t
        schema spread = { individual x:t  property good(seed)  property good(x) }
        individual leaf : t
        axiom good(seed)
        property good(leaf) proof apply spread",
        &[("proof apply spread", ""), ("axiom good(seed)", "")],
    );
}

#[test]
fn instantiate_and_assume_add_one_instance() {
    proves(
        "
        type t
        relation good(X:t)
        individual a:t, b:t
        explicit axiom [all] good(X)
        property good(a) proof instantiate all with X = a
        property good(b) proof assume all with X = b",
        &[("X = a", "X = b"), ("X = b", "X = a")],
    );
}

#[test]
fn a_witness_must_be_right() {
    proves(
        "
        type t
        individual a:t, b:t
        relation good(X:t)
        axiom good(a)
        property exists Y. good(Y) proof instantiate with Y = a",
        &[("Y = a", "Y = b")],
    );
}

#[test]
fn unfold_reveals_an_explicit_definition() {
    proves(
        "
        type t
        relation same(X:t, Y:t)
        explicit definition same(X, Y) = (X = Y)
        property same(X, X) proof unfold with same",
        &[("proof unfold with same", ""), ("same(X, X)", "same(X, Y)")],
    );
}

#[test]
fn subgoals_are_reached_by_name_and_none_is_lost() {
    proves(
        "
        relation p, q
        explicit axiom [has_p] p
        explicit axiom [has_q] q
        theorem [both] { relation a, b  property [left] a  property [right] b  property a & b }
        property [goal] p & q
        proof [goal] { apply both; proof [right] { assume has_q }; proof [left] { assume has_p } }",
        &[("{ assume has_q }", "{}"), ("{ assume has_p }", "{ assume has_q }")],
    );
}

#[test]
fn a_lemma_inside_a_proof_is_proved_too() {
    proves(
        "
        relation p, q
        explicit axiom [has_p] p
        axiom p -> q
        property q proof { property [step] p proof assume has_p }",
        &[("proof assume has_p", ""), ("[step] p", "[step] false")],
    );
}

#[test]
fn cases_and_skolemisation() {
    proves(
        "
        type t
        relation p(X:t), q(X:t)
        explicit axiom [yes] p(X) -> q(X)
        explicit axiom [no] ~p(X) -> q(X)
        property forall Z. q(Z)
        proof { tactic skolemize; if p(_Z) { assume yes with X = _Z } else { assume no with X = _Z } }",
        &[("assume no with", "assume yes with")],
    );
}

#[test]
fn induction_needs_its_base_and_its_step() {
    proves(
        "
        type t
        interpret t -> int
        relation safe(N:t)
        explicit axiom [start] N <= 0 -> safe(N)
        explicit axiom [onward] safe(N) -> safe(N + 1)
        property safe(X)
        proof {
            apply ind[t];
            proof [base] { assume start with N = x };
            proof [step] { assume onward with N = x }
        }",
        &[("N <= 0", "N < 0"), ("N + 1", "N + 2")],
    );
    refuses("\ntype t\nrelation p(N:t)\nproperty p(X) proof apply ind[t]", 4, "unknown");
}

#[test]
fn an_assertion_may_have_a_proof() {
    proves(
        "
        type t
        relation good(X:t)
        explicit axiom [all] good(X)
        action go(a:t, b:t) = { assert good(a) proof assume all with X = a }
        export go",
        &[("X = a", "X = b")],
    );
}

#[test]
fn a_named_witness_has_the_property_and_no_more() {
    proves(
        "
        type t
        relation above(X:t, Y:t)
        individual top : t
        axiom above(top, X)
        property exists Y. above(Y, X) named over(X)
        property above(over(X), X)",
        &[("axiom above(top, X)", ""), ("above(over(X), X)", "over(X) = top")],
    );
}

#[test]
fn a_witness_is_not_confused_with_a_definition_of_the_same_label() {
    proves(
        "#lang ivy1.6
        type t
        individual one : t
        relation never
        definition [twin] never = false
        property [twin] exists Y. Y = one named any
        property ~never",
        &[("property ~never", "property never")],
    );
}

#[test]
fn steps_that_would_prove_too_much_are_refused() {
    refuses("\nproperty [a] false proof apply a", 2, "rests on itself");
    refuses("\nproperty [a] false proof apply b\nproperty [b] false proof apply a", 2, "rests on itself");
    refuses("\ntype t\nindividual a:t\nproperty X = a proof let X = a", 4, "needs a new variable");
    refuses("\ntheorem [a] { property false  property exists X:bool. X & ~X } named w", 2, "cannot be named");
    let same_sort_twice = "
        axiom [every] { relation p  { type s  individual x:s  property p }  property p }
        property false proof { apply every; apply every }";
    refuses(same_sort_twice, 3, "unsupported");
}

#[test]
fn a_premise_about_every_sort_has_no_one_witness() {
    let text = "
type one = {a}
type two = {b,c}
theorem [single] { type u  property exists B:two. (B = b) <-> forall X:u, Y:u. X = Y }
property b ~= c proof {
    assume single;
    tactic skolemize;
    instantiate [small] single with u = one;
    instantiate [large] single with u = two
}";
    proves(text, &[("b ~= c", "false")]);
}
