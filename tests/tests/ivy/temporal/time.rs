//! When time passes.

use induct::Verdict;
use induct_tests::changed;

use super::broken;
use crate::{check, proves};

/// `BODY` stands for the code of the only action.
const LAMP: &str = "
    type count
    interpret count -> nat
    var lit : bool
    var n : count
    relation glows = lit
    after init { lit := false }
    action flash = { lit := true; lit := false }
    action truth returns (b:bool) = { b := true }
    export action act = { BODY }
    invariant ~lit
    temporal property globally ~glows
    proof { tactic invariance }";

#[test]
fn each_assignment_is_a_moment() {
    let flashes = [
        "lit := true; lit := false",
        "lit := *; lit := false",
        "flash",
        "if * { flash }",
        "lit := truth; lit := false",
        "call lit := truth; lit := false",
        "while n > 0 invariant ~lit decreases n { flash; n := n - 1 }",
    ];
    let dark = "lit := false; if lit { flash }; while n > 0 decreases n { n := n - 1 }";
    proves(&changed(LAMP, "BODY", dark), &flashes.map(|flash| (dark, flash)));
}

#[test]
fn time_begins_after_the_initialisers() {
    let text = changed(&changed(LAMP, "BODY", ""), "init { lit := false }", "init { flash }");
    proves(&text, &[("init { flash }", "init { }")]);
}

#[test]
fn a_flag_that_is_raised_only_inside_an_action_can_be_fair() {
    let text = changed(&changed(LAMP, "BODY", "flash"), "globally ~glows", "~globally eventually lit");
    let text =
        changed(&text, "invariance", "l2s with invariant (globally eventually lit) & ($l2s_w. lit) & l2s_waiting");
    proves(&changed(&text, "= { flash }", "= { }"), &[("act = { }", "act = { flash }")]);
}

#[test]
fn a_run_may_idle_for_ever() {
    let text = "
        var lit : bool
        after init { lit := false }
        export action light = { lit := true }
        temporal property eventually lit
        proof { tactic l2s with invariant globally ~lit }";
    assert_eq!(broken(text), ["l2s_no_fair_cycle"]);
}

#[test]
fn a_promise_may_come_true_when_its_operand_does() {
    // In each, a run on which the lamp goes on for good breaks the claim.
    let claims = ["(eventually ~lit) -> globally eventually ~lit", "lit | ~eventually globally (lit | globally lit)"];
    for claim in claims {
        let text = format!(
            "var lit : bool
            export action flick = {{ lit := * }}
            temporal property {claim}
            proof {{ tactic l2s with invariant ~globally lit }}"
        );
        assert_eq!(check(&format!("\n{text}")).verdict, Verdict::Refuted, "{claim}");
    }
}

#[test]
fn what_holds_for_ever_still_does_after_a_loop() {
    let text = "
        type count
        interpret count -> nat
        var n : count
        var lit : bool
        var seen : bool
        after init { seen := true }
        export action act = { while n > 0 decreases n { lit := *; n := n - 1 }; seen := lit }
        temporal property (globally lit) -> globally seen
        proof { tactic l2s with invariant (globally lit) & l2s_waiting & ($l2s_w. ~seen) }";
    proves(text, &[("(globally lit) ->", "lit ->"), ("seen := lit", "seen := ~lit")]);
}

#[test]
fn a_loop_that_is_not_proved_to_end_is_listed_as_trusted() {
    let trusted = |body: &str| {
        let report = check(&changed(LAMP, "BODY", body));
        report.assert_proved();
        report.trusted.len()
    };
    assert_eq!(trusted("while n > 0 decreases n { n := n - 1 }"), 0);
    assert_eq!(trusted("while n > 0 { n := n + 1 }"), 1);
}

#[test]
fn a_value_can_be_taken_from_the_last_or_the_next_event() {
    let text = "#lang ivy1.8
        type key
        var held : key
        var copy : key
        var copying : bool
        after init { copy := held; copying := true }
        export action change = { copying := false; held := * }
        export action snap = { copying := false; copy := held; copying := true }
        temporal property globally copying -> copy = (held whenprev copying) & copy = (held whennext copying)
        proof { tactic invariance with invariant copy = (held whenprev copying) }";
    let always_next = ("copying -> copy = (held whenprev copying) &", "");
    proves(text, &[("copy := held; copying := true }\n        temporal", "copying := true }\n temporal"), always_next]);
}
