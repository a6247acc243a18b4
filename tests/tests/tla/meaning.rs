//! Each feature is proved, beside a variant that an encoding by types might wrongly prove too.

use induct::Verdict;
use induct_tests::spec;

use crate::{invariance, proves, proves_only};

#[test]
fn the_election_has_one_leader_a_term_unless_a_node_votes_twice() {
    spec("tla/Election.tla").check().assert_proved();
    let report = spec("tla/broken/VotesTwice.tla").check();
    assert_eq!(report.verdict, Verdict::Refuted);
    assert_eq!(report.assert_refuted("Safety").steps.len(), 4);
}

#[test]
fn a_constant_set_may_be_empty() {
    let body = r"CONSTANT S
        ASSUME S # {}
        Init == x = S
        Next == UNCHANGED x
        Inv == \E e \in S : e \in x";
    proves(&invariance("x", body), &[("ASSUME S # {}", "")]);
}

#[test]
fn a_range_of_identifiers_may_be_empty() {
    let body = r"CONSTANT N
        ASSUME N \in Nat /\ N > 0
        Init == up = [p \in 1..N |-> TRUE]
        Next == \E p, q \in 1..N : p # q /\ up[q] /\ up' = [up EXCEPT ![p] = FALSE]
        Inv == up \in [1..N -> BOOLEAN] /\ \E p \in 1..N : up[p]";
    proves(&invariance("up", body), &[("N > 0", "N >= 0"), ("p # q", "TRUE")]);
}

#[test]
fn constant_sets_may_overlap_and_constants_be_equal() {
    let body = r"CONSTANTS A, B, nil
        ASSUME A \cap B = {}
        ASSUME nil \notin A
        Init == seen = {}
        Next == \E a \in A : seen' = seen \cup {a}
        Inv == seen \cap B = {} /\ nil \notin seen";
    proves(&invariance("seen", body), &[(r"A \cap B = {}", "TRUE"), (r"nil \notin A", "TRUE")]);
}

#[test]
fn a_value_outside_one_set_may_be_in_another() {
    let body = r"CONSTANTS A, B
        None == CHOOSE v : v \notin A
        Init == x = None
        Next == UNCHANGED x
        Inv == x \notin A";
    proves_only(&invariance("x", body), (r"x \notin A", r"x \notin B"));
}

#[test]
fn the_type_invariant_is_a_claim() {
    let body = r"Init == x = 2
        Next == x > 0 /\ x' = x - 1
        TypeOK == x \in Nat
        Inv == x >= 0";
    proves(&invariance("x", body), &[("x > 0", "TRUE")]);
}

#[test]
fn division_rounds_down_and_a_remainder_is_never_negative() {
    let body = r"Init == x = -7
        Next == UNCHANGED x
        Inv == x = -7 /\ x \div 2 = -4 /\ x % 3 = 2";
    proves(&invariance("x", body), &[("= -4", "= -3"), ("3 = 2", "3 = -1")]);
    proves_only(&invariance("x", body), ("x % 3 = 2", "x % 0 >= 0"));
}

#[test]
fn a_token_goes_round_a_ring_of_any_size() {
    let body = r"CONSTANT N
        ASSUME N \in Nat \ {0}
        Init == at = 0
        Next == at' = (at + 1) % N
        Inv == at \in 0..(N - 1)";
    proves(&invariance("at", body), &[("% N", "% (N + 1)")]);
}

#[test]
fn nothing_follows_of_a_function_outside_its_domain() {
    let body = r"Init == f = [i \in 1..2 |-> TRUE]
        Next == UNCHANGED f
        Inv == f \in [1..2 -> BOOLEAN] /\ f[2] \in BOOLEAN";
    proves_only(&invariance("f", body), ("f[2]", "f[3]"));
}

#[test]
fn nothing_follows_of_a_missing_field_an_empty_sequence_or_a_case_without_an_arm() {
    let body = |claim: &str| format!("Init == x = 1\nNext == UNCHANGED x\nInv == x = 1 /\\ {claim}");
    proves_only(&invariance("x", &body(r"[a |-> x].a \in Int")), ("].a", "].b"));
    proves_only(&invariance("x", &body(r"Head(<<x>>) \in Int")), ("Head(<<x>>)", "Head(Tail(<<x>>))"));
    proves_only(&invariance("x", &body(r"(CASE x > 0 -> 5) = 5")), ("x > 0", "x < 0"));
    proves_only(&invariance("x", &body(r"x # 2")), ("# 2", r#"# "a""#));
}

#[test]
fn except_applies_its_clauses_in_order_and_only_inside_the_domain() {
    let body = r"Init == f = [[i \in 1..2 |-> 0] EXCEPT ![1] = 5, ![1] = @ + 1, ![3] = 9]
        Next == UNCHANGED f
        Inv == f = <<6, 0>>";
    proves(&invariance("f", body), &[("<<6, 0>>", "<<1, 0>>"), ("<<6, 0>>", "<<6, 0, 9>>")]);
}

#[test]
fn records_with_different_fields_differ() {
    let body = r#"CONSTANT Node
        Init == sent = {}
        Next == \/ \E n \in Node : sent' = sent \cup {[type |-> "ask", from |-> n]}
                \/ sent' = sent \cup {[type |-> "stop"]}
        Inv == [type |-> "ask"] \notin sent"#;
    proves(&invariance("sent", body), &[(r#"Inv == [type |-> "ask"]"#, r#"Inv == [type |-> "stop"]"#)]);
}

#[test]
fn a_queue_stays_sorted() {
    let body = r"Init == queue = <<>> /\ clock = 0
        Next == \/ queue' = Append(queue, clock) /\ clock' = clock + 1
                \/ queue # <<>> /\ queue' = Tail(queue) /\ UNCHANGED clock
        Known == queue \in Seq(Nat) /\ clock \in Nat /\ \A i \in 1..Len(queue) : queue[i] < clock
        Inv == \A i, j \in 1..Len(queue) : i < j => queue[i] < queue[j]";
    proves(&invariance("queue, clock", body), &[("clock' = clock + 1", "clock' = clock")]);
}

#[test]
fn an_emptied_sequence_equals_the_empty_one() {
    let body = r"Init == s = <<1>> /\ done = FALSE
        Next == \/ s # <<>> /\ s' = Tail(s) /\ UNCHANGED done
                \/ s = <<>> /\ done' = TRUE /\ UNCHANGED s
        Inv == s \in Seq(Nat) /\ (done => Len(s) = 0)";
    proves(&invariance("s, done", body), &[("(done => Len(s) = 0)", "done = FALSE")]);
}

#[test]
fn two_majorities_of_a_finite_set_meet() {
    let body = r"CONSTANT Node
        ASSUME IsFiniteSet(Node)
        Init == yes = {} /\ no = {}
        Next == \E n \in Node \ (yes \cup no) :
            \/ yes' = yes \cup {n} /\ UNCHANGED no
            \/ no' = no \cup {n} /\ UNCHANGED yes
        Apart == yes \subseteq Node /\ no \subseteq Node /\ yes \cap no = {}
        Inv == ~(2 * Cardinality(yes) > Cardinality(Node) /\ 2 * Cardinality(no) > Cardinality(Node))";
    proves(&invariance("yes, no", body), &[(r"Node \ (yes \cup no)", "Node")]);
    proves_only(&invariance("yes, no", body), ("IsFiniteSet(Node)", "TRUE"));
}

#[test]
fn a_guard_may_pick_any_subset() {
    let body = r"CONSTANTS Node, Good
        Init == chosen = {}
        Next == \E S \in SUBSET (Node \cap Good) : chosen' = chosen \cup S
        Inv == chosen \subseteq Good";
    proves(&invariance("chosen", body), &[(r"(Node \cap Good)", "Node")]);
}

#[test]
fn choose_is_fixed_but_not_known() {
    let body = r"Pick == CHOOSE n \in 1..2 : TRUE
        Init == x = Pick
        Next == x' = Pick
        Inv == x = Pick /\ x \in 1..2";
    proves_only(&invariance("x", body), (r"x \in 1..2", "x = 1"));
}

#[test]
fn a_variable_that_a_step_omits_may_change() {
    let body = r"Init == x = 0 /\ y = 0
        Next == x' = x + 1 /\ UNCHANGED y
        Inv == x \in Nat /\ y = 0";
    proves_only(&invariance("x, y", body), (r" /\ UNCHANGED y", ""));
    proves_only(&invariance("x, y", body), ("_<<x, y>>", "_x"));
}

#[test]
fn a_prime_reaches_through_definitions_and_operator_arguments() {
    let body = r"Twice(F(_), v) == F(F(v))
        Grows(e) == e' = LET Up(n) == n + 1 IN Twice(Up, e)
        Init == x = 0
        Next == Grows(x)
        Inv == x \in Nat /\ x % 2 = 0";
    proves(&invariance("x", body), &[("F(F(v))", "F(v)")]);
}

#[test]
fn unicode_means_what_ascii_does() {
    let body = "CONSTANT S
        Init ≜ f = [e ∈ S ↦ 0]
        Next ≜ ∃ e ∈ S : f[e] ≤ 2 ∧ f' = [f EXCEPT ![e] = @ + 1]
        Inv ≜ f ∈ [S → ℕ] ∧ ∀ e ∈ S : ¬(f[e] ≥ 4)";
    proves(&invariance("f", body), &[("≤ 2", "≤ 3")]);
}

#[test]
fn subset_reaches_over_a_range_or_a_product_and_not_over_a_union() {
    let body = r"Init == x = {1} /\ y = {<<1, 2>>}
        Next == x' = x \cup {3} /\ UNCHANGED y
        Inv == x \in SUBSET 1..3 /\ y \in SUBSET {1} \X {2} /\ {4} \in SUBSET x \cup {{4}}";
    proves(&invariance("x, y", body), &[("1..3", "1..2"), (r"\X {2}", r"\X {3}"), ("{{4}}", "{{5}}")]);
}
