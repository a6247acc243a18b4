//! Temporal properties under the isolate rule.

use induct::{Language, Loader, Verdict};
use induct_tests::changed;

use crate::{check, file, proves, refuses};

const RELAY: &str = "
    isolate bell = {
        action press
        specification {
            var pressed : bool
            var rang : bool
            after init { pressed := false; rang := false }
            before press { pressed := true; pressed := false; rang := true }
            invariant ~pressed
            temporal property [answers] (eventually pressed) -> eventually rang
            proof { tactic l2s with invariant ($l2s_w. pressed) & l2s_waiting & globally ~rang }
        }
    }
    isolate visitor = {
        temporal property (eventually bell.pressed) -> eventually bell.rang
        proof { tactic l2s with invariant false }
    } with bell
    export bell.press";

#[test]
fn one_isolate_proves_what_another_assumes() {
    proves(RELAY, &[("; rang := true", ""), ("temporal property [answers]", "explicit temporal property [answers]")]);
    let broken = changed(RELAY, "; rang := true", "");
    let report = check(&broken);
    assert!(report.refuted().all(|outcome| outcome.name.contains("bell.answers")), "{report}");
    Loader::new().isolate("visitor").parse(Language::Ivy, &file(&broken)).unwrap().check().assert_proved();
}

#[test]
fn a_trusted_isolate_needs_no_proof() {
    let proof = "proof { tactic l2s with invariant ($l2s_w. pressed) & l2s_waiting & globally ~rang }";
    let text = changed(RELAY, proof, "");
    refuses(&text, 10, "temporal properties that have no proof");
    let text = changed(&text, "isolate bell", "trusted isolate bell");
    proves(&text, &[("-> eventually rang", "-> eventually ~rang")]);
    assert_eq!(check(&text).trusted.len(), 1);
}

#[test]
fn a_property_that_no_isolate_proves_is_refused() {
    let text = "
        object a = { var p : bool }
        object b = { temporal property eventually a.p  proof { tactic l2s } }
        isolate this = a";
    refuses(text, 3, "no isolate proves this");
}

#[test]
fn an_isolate_must_see_each_change_to_what_its_proof_mentions() {
    let text = "
        var p : bool
        var q : bool
        after init { p := true; q := true }
        isolate other = { export action ruin = { q := false } }
        isolate watcher = {
            after init { p := true; q := true }
            temporal property globally p
            proof { tactic invariance with invariant true }
        }";
    proves(text, &[("globally p", "globally ~p")]);
    refuses(&changed(text, "globally p", "globally q"), 5, "does not see");
    refuses(&changed(text, "invariant true", "invariant q"), 5, "does not see");
}

#[test]
fn a_premise_about_state_that_changes_unseen_is_not_used() {
    // To the watcher `beat` never changes, so the axiom would leave it no run at all.
    let text = "
        var beat : bool
        isolate heart = { export action pump = { beat := ~beat } }
        isolate watcher = {
            temporal axiom [alive] beat & eventually ~beat
            temporal property false
            proof { tactic l2s with invariant CLAIM }
        }";
    assert_eq!(check(&changed(text, "CLAIM", "false")).verdict, Verdict::Refuted);
    refuses(&changed(text, "CLAIM", "beat & l2s_waiting & ($l2s_w. ~beat)"), 3, "does not see");
    refuses(&changed(text, "tactic l2s with invariant CLAIM", "assume alive; tactic l2s"), 3, "does not see");
}

#[test]
fn time_passes_in_a_callback() {
    let text = "
        isolate lamp = {
            var lit : bool
            after init { lit := false }
            action flash = { lit := true; lit := false }
            action dim = { lit := false }
            export action go = { helper.run }
            invariant ~lit
            temporal property globally ~lit
            proof { tactic invariance }
        } with helper
        isolate helper = {
            action run
            implementation { implement run { } }
        } with lamp";
    proves(text, &[("implement run { }", "implement run { lamp.flash }")]);
    let report = check(&changed(text, "implement run { }", "implement run { lamp.flash }"));
    assert!(report.refuted().any(|outcome| outcome.name.ends_with("l2s_has_always_held/lamp.go")), "{report}");
}

#[test]
fn the_invariants_of_others_hold_at_every_step_of_a_ranking() {
    let text = "
        var done : bool
        var ready : bool
        var tried : bool
        var other : bool
        after init { ready := true; tried := false }
        export action try = { tried := true; tried := false; done := done | ready }
        export action unrelated = { other := * }
        invariant [base] ready & ~tried
        isolate live = {
            temporal property (globally eventually tried) -> eventually done
            proof {
                tactic ranking with
                definition work_created = ready
                definition work_needed = true
                definition work_progress = tried
                definition work_helpful = true
            }
        } with this";
    proves(text, &[("invariant [base]", "explicit invariant [base]"), ("done | ready", "done")]);
}

#[test]
fn a_parameterised_object_proves_its_property_of_any_instance() {
    let text = "
        type id
        object door(self:id) = {
            var shut : bool
            after init { shut := true }
            export action slam = { shut := true }
            temporal property globally shut
            proof { tactic invariance with invariant shut }
        }";
    proves(text, &[("slam = { shut := true }", "slam = { shut := false }")]);
}
