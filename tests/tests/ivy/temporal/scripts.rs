//! Premises, and the tactics that prepare a temporal goal.

use induct::{Language, Loader, Options, Verdict};
use induct_tests::changed;

use crate::{check, file, proves, refuses};

const BELLS: &str = "
    type bell
    individual first : bell
    var chosen : bell
    relation rings(B:bell)
    export action ring(b:bell) = { rings(b) := true; rings(b) := false }
    export action choose(b:bell) = { chosen := b }
    explicit temporal axiom [fair] globally eventually rings(B)
    temporal property [heard] eventually rings(first)
    proof { instantiate fair with B = first; tactic l2s with invariant false }";

#[test]
fn an_explicit_axiom_is_a_premise_only_where_it_is_cited() {
    proves(BELLS, &[("instantiate fair with B = first;", ""), ("globally eventually rings(B)", "globally ~rings(B)")]);
}

#[test]
fn another_axiom_is_a_premise_everywhere_and_of_no_safety_proof() {
    let text = "
        var calm : bool
        var safe : bool
        after init { safe := true }
        export action weather = { calm := * }
        export action sail = { safe := calm }
        temporal axiom globally calm
        temporal property globally safe
        proof { tactic invariance }";
    proves(
        text,
        &[("temporal axiom", "explicit temporal axiom"), ("temporal axiom", "invariant safe  temporal axiom")],
    );
}

#[test]
fn a_term_that_changes_is_not_put_under_an_operator() {
    let text = BELLS.replace("rings(first)", "rings(chosen)").replace("B = first", "B = chosen");
    refuses(&text, 10, "`chosen` changes");
    let witness = "temporal property exists B. globally B = chosen  proof { instantiate with B = chosen; tactic l2s }";
    refuses(&format!("{BELLS}\n{witness}"), 11, "`chosen` changes");
}

#[test]
fn a_property_rests_only_on_earlier_ones() {
    let text = "
        var p : bool
        export action flip = { p := ~p }
        temporal property [one] eventually p  proof { tactic l2s with invariant false }
        temporal property [two] eventually p  proof { tactic l2s with invariant false }";
    let report = check(text);
    assert_eq!(induct_tests::refuted(&report), ["bounded/one", "one/initiation/line 4"]);
    let circular = text.replace("[one] eventually p  proof {", "[one] eventually p  proof { assume two;");
    assert_eq!(induct_tests::refuted(&check(&circular)), ["bounded/two", "two/initiation/line 5"]);
    let circular = circular.replace("[two] eventually p  proof {", "[two] eventually p  proof { assume one;");
    refuses(&circular, 4, "rests on itself");
}

#[test]
fn no_other_proof_may_cite_a_temporal_claim() {
    for claim in ["property rings(first)", "invariant rings(first)", "export action go = { assert rings(first)"] {
        let end = if claim.starts_with("export") { "}" } else { "" };
        refuses(&format!("{BELLS}\n{claim} proof {{ assume fair }} {end}"), 11, "only be a premise of another");
    }
    refuses(&format!("{BELLS}\ninvariant globally rings(first)"), 11, "unsupported: temporal operators");
    refuses(&format!("{BELLS}\nproperty true proof {{ tactic l2s }}"), 11, "for a temporal property");
}

#[test]
fn a_cited_axiom_holds_in_every_state() {
    let text = "
        type bell
        var chosen : bell
        relation loud(B:bell)
        explicit axiom [all_loud] loud(B)
        export action choose(b:bell) = { chosen := b }
        temporal property globally loud(chosen)
        proof { instantiate all_loud with B = chosen; tactic invariance }";
    proves(text, &[("instantiate all_loud with B = chosen;", "")]);
}

#[test]
fn a_premise_about_the_start_does_not_make_a_schema_hold_later() {
    let text = "
        var p : bool
        export action flip = { p := ~p }
        axiom [keep] { individual q : bool  property [given] q  property q }
        explicit temporal axiom [starts] p
        temporal property globally p
        proof { assume starts; instantiate keep with q = p; tactic invariance }";
    assert_eq!(check(text).verdict, Verdict::Refuted);
    refuses(&changed(text, "with q = p", "with given = starts"), 7, "only be a premise of another");
}

const CASES: &str = "#lang ivy1.8
    type key
    var current : key
    relation good(K:key)
    after init { good(K) := true }
    export action pick(k:key) = { current := k }
    export action mend(k:key) = { good(k) := true }
    temporal property globally good(current)
    proof { tactic tempcase with V = current; tactic skolemize; tactic invariance with invariant good(_V) }";

#[test]
fn tempcase_names_the_value_at_the_failure() {
    proves(CASES, &[("good(k) := true", "good(k) := false"), ("good(K) := true", "good(current) := true")]);
    refuses(&changed(CASES, "globally good(current)", "forall V. globally good(V)"), 9, "does not have yet");
}

#[test]
fn tempind_lets_a_case_assume_that_no_other_failed_before() {
    let text = "#lang ivy1.8
        type key
        relation good(K:key)
        after init { good(K) := true }
        export action copy(j:key, k:key) = { good(k) := good(j) }
        temporal property forall K. globally good(K)
        proof {
            tactic tempind; tactic skolemize;
            tactic l2s with
            invariant good(K) & ~(good(_K) whennext ~forall J. good(J)) & l2s_waiting & ($l2s_w. ~good(_K))
        }";
    proves(text, &[(":= good(j)", ":= ~good(j)"), ("tactic tempind;", "")]);
}

#[test]
fn a_property_that_is_not_reduced_is_not_proved() {
    let ending = |ending: &str| changed(BELLS, "tactic l2s with invariant false", ending);
    refuses(&ending("tactic skolemize"), 10, "does not reduce");
    refuses(&ending("tactic l2s; tactic l2s"), 10, "no temporal goal is left");
    refuses(&ending("tactic l2s; tactic mc"), 10, "unsupported: the tactic `mc`");
    refuses(&ending("apply fair"), 10, "unsupported: this tactic");
    assert_eq!(check(&ending("tactic sorry")).verdict, Verdict::Unknown);
    let skipped = Loader::new().skip_unsupported(true).parse(Language::Ivy, &file(&ending("tactic mc"))).unwrap();
    assert_eq!(skipped.check().verdict, Verdict::Unknown);
}

#[test]
fn the_other_commands_work_on_the_program_and_lose_no_claim() {
    let text = file(&format!("{BELLS}\nafter init {{ rings(B) := false }}  invariant [safety] ~rings(B)"));
    let model = induct::parse(Language::Ivy, &text).unwrap();
    model.check_with(&Options::new().deny_warnings(true)).assert_proved();
    model.bmc(2, &Options::new().only("bounded/safety")).assert_proved();
    model.infer(&Options::new()).assert_proved();
    assert!(model.to_text(Language::Mypyvy).unwrap_err().to_string().contains("a temporal property"));
    let unfair = induct::parse(Language::Ivy, &changed(&text, "instantiate fair with B = first;", "")).unwrap();
    assert_eq!(unfair.infer(&Options::new()).verdict, Verdict::Refuted);
}
