//! Every claim ends as an obligation, as trusted or as left out, and names do not clash.

use induct::{Severity, Verdict};
use induct_tests::changed;

use crate::{check, proves, refuses};

#[test]
fn names_that_clash_are_refused() {
    let first =
        ["instance twin : total_order(t)", "object twin = {}", "var twin : t", "action twin", "axiom [twin] true"];
    let second = ["invariant [twin] false", "property [twin] false", "object twin = {}", "isolate twin = {}"];
    for (first, second) in itertools::iproduct!(first, second) {
        refuses(&format!("\ntype t\n{first}\n{second}"), 4, "`twin` is declared twice");
    }
    proves("\ntype twin\nobject twin = {}\nobject twin = { ... property true }", &[("true", "false")]);
}

#[test]
fn the_library_does_not_change_what_an_old_file_exports_or_proves() {
    for instance in ["map(k, k, zero)", "partial_function(k, k)", "unbounded_sequence"] {
        let text = "#lang ivy1.6
            include order
            include collections
            type k
            individual zero : k
            instance store : INSTANCE
            relation busy
            init ~busy
            action rest = { busy := false }
            conjecture ~busy";
        let text = changed(text, "INSTANCE", instance);
        for ending in ["", "\nexport rest", "\nafter init {}"] {
            proves(&format!("{text}{ending}"), &[("busy := false", "busy := true")]);
        }
        proves(&changed(&text, "conjecture", "conjecture [store]"), &[("busy := false", "busy := true")]);
    }
}

#[test]
fn a_trusted_isolate_vouches_only_for_its_own_claims() {
    let text = "#lang ivy1.6
        object net = {}
        object app = { conjecture false }
        trusted isolate iso = net with app";
    refuses(text, 3, "no isolate proves this");
    refuses(&changed(text, "object app = { conjecture false }", "object app = {} conjecture false"), 3, "no isolate");
}

#[test]
fn a_claim_added_to_a_trusted_instance_is_listed_and_warned_of() {
    for claim in [
        "invariant false",
        "export action fail = { assert false }",
        "relation owns(X:node, Y:node) instantiate functional(owns)",
        "export action last returns (y:this) = { y := prev(0) }",
    ] {
        let report = check(&format!(
            "\ninclude order include collections\ninstance node : iterable\nobject node = {{ ... {claim} }}"
        ));
        assert!(report.trusted.iter().any(|note| note.line == 4), "{report}");
        let warnings = report.diagnostics.iter().filter(|message| message.severity == Severity::Warning);
        assert!(warnings.into_iter().any(|it| it.line == 4 && it.message.contains("not proved")), "{report}");
    }
}

#[test]
fn a_precondition_that_is_left_to_a_callback_is_listed() {
    let text = "
include order
include timeout
instance queue : unbounded_queue(bool)
instance timer : timeout_sec
before timer.timeout { var x := queue.pop }";
    assert!(check(text).trusted.iter().any(|note| note.line == 6));
    assert!(check(&changed(text, "var x := queue.pop", "queue.push(true)")).trusted.iter().all(|note| note.line != 6));
}

#[test]
fn what_a_scenario_or_a_native_object_lets_be_assumed_is_listed() {
    let scenario = "\nexport action once = {}\nscenario { -> unused; unused -> used : before once {} }";
    assert!(check(scenario).trusted.iter().any(|note| note.text.contains("scenario")));
    let native = "#lang ivy1.6\nobject a = { <<< header >>> }\naction go = { assert true }\nexport go";
    assert!(check(native).trusted.iter().any(|note| note.text.contains("what no isolate proves of its object")));
}

#[test]
fn a_monitor_in_no_isolate_cannot_leave_its_calls_to_the_environment() {
    let text = "#lang ivy1.6
object cell = {
    individual ok : bool
    after init { ok := true }
    action set(x:bool) = { ok := x }
    object spec = { before set { assert x } }
    conjecture ok
}
isolate iso = cell
object user = { action go = {} before go { call cell.set(true) } }
export user.go";
    refuses(text, 6, "no isolate proves this");
}

#[test]
fn an_assertion_that_nothing_reaches_is_listed() {
    let text = "
        action unused(ok:bool) = {
            require ok;
            assert false
        }
        property true";
    let report = check(text);
    assert_eq!(report.trusted.iter().map(|note| note.line).collect::<Vec<_>>(), [4]);
    let report = check(&format!("{text} export unused"));
    assert_eq!((report.verdict, report.trusted.len()), (Verdict::Refuted, 0));
}

#[test]
fn an_assertion_that_nothing_reaches_is_listed_unless_it_is_a_precondition() {
    let text = "
        var ready : bool
        action used = { ready := true; assert ready }
        export used
        action unused = { ready := false }
        MONITOR unused { assert ready }";
    for (monitor, is_listed) in [("after", true), ("before", false)] {
        let report = check(&changed(text, "MONITOR", monitor));
        assert_eq!(report.verdict, Verdict::Proved);
        assert_eq!(report.to_string().contains("no export or initialiser reaches"), is_listed, "{report}");
    }
    proves(&changed(text, "MONITOR", "after"), &[("export used", "export used\nexport unused")]);
}
