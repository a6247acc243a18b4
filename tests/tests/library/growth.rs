//! Long actions, deep bugs and sorts of few values.

use induct::{Language, Options, Verdict};
use induct_tests::{changed, proves};

#[test]
fn an_assertion_far_into_an_action_may_need_what_is_near_or_what_is_far() {
    let steps = "last := next(last); seen(last) := true; assert seen(last);\n".repeat(120);
    let text = format!(
        "#lang ivy1.7
        type node
        relation seen(N:node)
        relation first(N:node)
        function next(N:node) : node
        individual last : node
        export action go(n:node) = {{
            require first(n);
            {steps}
            assume first(last) | ~seen(last);
            assert first(last);
            assert first(n)
        }}"
    );
    proves(Language::Ivy, &text, &[("require first(n)", "require true"), ("| ~seen(last)", "| seen(last)")]);
}

#[test]
fn a_claim_is_followed_back_through_every_branch_of_a_long_action() {
    let branch = "if * { last := next(last); marked(last) := true } else { marked(next(n)) := true };\n".repeat(400);
    let text = format!(
        "#lang ivy1.7
        type node
        relation marked(N:node)
        function next(N:node) : node
        individual last : node
        export action go(n:node) = {{ marked(n) := true; {branch} assert marked(n) }}"
    );
    proves(Language::Ivy, &text, &[("{ marked(n) := true;", "{")]);
}

#[test]
fn a_table_of_small_sets_is_read_at_every_value() {
    let text = "#lang ivy1.7
        type id  interpret id -> bv[1]
        type set  interpret set -> bv[2]
        relation member(X:id, S:set) = X = 0 & (S = 1 | S = 3) | X = 1 & (S = 2 | S = 3)
        relation voted(X:id)
        axiom exists S:set. S ~= 0 & forall X. member(X, S) -> voted(X)
        property exists X. voted(X)";
    proves(Language::Ivy, text, &[("S ~= 0", "S ~= 1"), ("property exists", "property forall")]);
}

#[test]
fn quantifiers_over_small_bit_vectors_are_decided() {
    let text = "#lang ivy1.7
        type t
        interpret t -> bv[2]
        function f(X:t) : t
        axiom f(X) = f(Y) -> X = Y
        property forall Y. exists X. f(X) = Y";
    proves(Language::Ivy, text, &[("axiom f(X) = f(Y) -> X = Y", "")]);
}

/// Counts in binary, so that each step has one successor and the last bit is set only after 64 of them.
fn counter(claim: &str) -> String {
    let declarations: String = (0..7).map(|k| format!("var b{k} : bool  after init {{ b{k} := false }}\n")).collect();
    let step: String = (0..7).map(|k| format!("if carry {{ b{k} := ~b{k}; carry := ~b{k} }};\n")).collect();
    format!(
        "#lang ivy1.7
        type node
        relation ticked(N:node)
        after init {{ ticked(N) := false }}
        {declarations}
        export action tick(n:node) = {{ ticked(n) := true; var carry := true; {step} assert true }}
        {claim}"
    )
}

#[test]
fn a_deep_bug_is_found_and_none_before_its_depth() {
    let options = Options::new().scope("node", 2);
    let of_invariant = counter("invariant [low] ~b6");
    let of_assertion = changed(&counter(""), "assert true", "assert [low] ~b6");
    for text in [of_invariant, of_assertion] {
        let model = induct::parse(Language::Ivy, &text).unwrap();
        assert_eq!(model.bmc(70, &options).assert_refuted("low").steps.len(), 64);
        assert_eq!(model.bmc(5, &options).verdict, Verdict::Proved);
    }
}
