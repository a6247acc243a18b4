//! The assume-guarantee rule: whatever one isolate assumes, some isolate proves at that very point.

use induct_tests::{changed, refuted};

use crate::{check, proves, refuses};

const METER: &str = "
    isolate meter = {
        var level : bool
        after init { level := false }
        invariant [low] ~level
        action set(to:bool) = { level := to }
        implementation {
            action pulse = { call set(true); call set(false); call display.show }
        }
    }
    isolate display = { action show = { assert ~meter.level } } with meter
    export meter.pulse";

#[test]
fn an_invariant_is_owed_wherever_another_isolate_is_entered_that_assumes_it() {
    proves(METER, &[("invariant [low] ~level", "")]);
    let halfway = changed(METER, "call set(false); call display.show", "call display.show; call set(false)");
    assert_eq!(refuted(&check(&halfway)), ["meter/assertion/meter.low at a call to display.show/meter.pulse"]);
    let relayed = changed(&halfway, "call display.show", "call wire.relay");
    let relayed = format!("{relayed} isolate wire = {{ action relay = {{ call display.show }} }}");
    assert_eq!(refuted(&check(&relayed)), ["meter/assertion/meter.low at a callback/meter.pulse"]);
}

#[test]
fn even_a_trusted_isolate_owes_that() {
    proves(
        &changed(METER, "isolate meter", "trusted isolate meter"),
        &[("call set(false); call display.show", "call display.show; call set(false)")],
    );
}

/// The gauge is re-entered, and its invariant is then used when that inner call returns.
const GAUGE: &str = "
    trusted isolate gauge = {
        var calm : bool
        after init { calm := true }
        INVARIANT
        action shake(to:bool) = { calm := to; calm := true; call wire.relay }
        action touch = { calm := calm }
    }
    isolate wire = { action relay = { call gauge.touch } }";
const HALFWAY: (&str, &str) = ("calm := true; call wire.relay", "call wire.relay; calm := true");

#[test]
fn a_trusted_isolate_owes_its_explicit_invariants_too() {
    let user = "
        isolate user = { action go(to:bool) = { call gauge.shake(to); assert gauge.calm } }
            with gauge, gauge.still, wire
        export user.go";
    let text = changed(GAUGE, "INVARIANT", "explicit invariant [still] calm") + user;
    proves(&text, &[HALFWAY]);
    proves(&changed(&text, "calm := to; calm := true; ", ""), &[("call wire.relay", "calm := to; call wire.relay")]);
}

#[test]
fn a_trusted_isolate_owes_an_invariant_that_is_only_cited() {
    let log = "
        isolate log = {
            var seen : bool
            after init { seen := true }
            after gauge.touch { seen := gauge.calm }
            invariant seen proof { assume gauge.still }
        } with gauge
        export gauge.shake";
    for invariant in ["private { invariant [still] calm }", "explicit invariant [still] calm"] {
        proves(&(changed(GAUGE, "INVARIANT", invariant) + log), &[HALFWAY]);
    }
}

#[test]
fn what_a_trusted_isolate_would_assume_of_another_is_owed() {
    let text = "
        trusted isolate mirror = {
            var shown : bool
            after init { shown := true }
            invariant shown
            action copy = { shown := source.lit }
        } with source
        isolate source = {
            var lit : bool
            after init { lit := true }
            invariant lit
            action set(to:bool) = { lit := to }
            implementation {
                action blink(to:bool) = { call set(to); call set(true); call mirror.copy; assert mirror.shown }
            }
        } with mirror
        export source.blink";
    proves(text, &[("call set(true); call mirror.copy", "call mirror.copy; call set(true)")]);
}

#[test]
fn what_a_trusted_postcondition_may_rest_on_is_owed() {
    let of_another = "
        isolate source = {
            var lit : bool
            after init { lit := true }
            invariant lit
            action set(to:bool) = { lit := to }
            implementation {
                action blink(to:bool) = { call set(to); call set(true); var seen := eye.look; assert seen }
            }
        } with eye
        trusted isolate eye = { action look returns (seen:bool) = { seen := source.lit; ensure seen } } with source
        export source.blink";
    proves(of_another, &[("call set(true); var seen := eye.look", "var seen := eye.look; call set(true)")]);
    let of_its_own = changed(GAUGE, "INVARIANT", "private { invariant calm }") + " export gauge.shake";
    let of_its_own = changed(&of_its_own, "calm := calm", "ensure calm");
    proves(&(of_its_own + " isolate idle = { invariant true }"), &[HALFWAY]);
}

#[test]
fn nothing_is_owed_to_an_entry_that_has_no_use_for_it() {
    let halfway = changed(METER, "call set(false); call display.show", "call display.show; call set(false)");
    proves(
        &changed(&halfway, "assert ~meter.level", "var on := true; assert on"),
        &[("on := true", "on := ~meter.level")],
    );
}

#[test]
fn what_is_borrowed_includes_the_invariants_that_lead_to_the_state_in_use() {
    proves(
        "
        isolate meter = {
            var raw : bool
            var level : bool
            after init { raw := false; level := false }
            invariant ~raw
            invariant level -> raw
            implementation { action pulse = { call display.show } }
        }
        isolate display = { action show = { assert ~meter.level } } with meter
        export meter.pulse",
        &[("invariant ~raw", "")],
    );
}

#[test]
fn an_invariant_does_not_hold_before_its_initialiser() {
    proves(
        "
        isolate meter = { var level : bool  invariant ~level }
        isolate display = { action show = { assert ~meter.level } } with meter
        object meter = { ... after init { level := false } }
        isolate boot = { after init { call display.show } }
        object meter = { ... after init { level := level & true } }",
        &[("after init { level := false } }", "} object boot2 = { after init { call display.show } }")],
    );
}

#[test]
fn a_trusted_invariant_holds_once_its_initialisers_have_run() {
    proves(
        "
        isolate early = { after init {} }
        trusted isolate meter = { var level : bool  after init { level := * }  invariant ~level }
        isolate display = { action show = { assert ~meter.level } } with meter
        isolate late = { after init { call display.show } }",
        &[("after init {}", "after init { call display.show }")],
    );
}

#[test]
fn a_call_within_an_isolate_guarantees_nothing() {
    proves(
        "
        isolate pump = {
            var open : bool
            var spilt : bool
            after init { open := false; spilt := false }
            action check = { spilt := open }
            action cycle = { open := true; call check; spilt := false; open := false }
            invariant ~spilt
            private { invariant ~open }
        }
        isolate plant = { action run = { call pump.cycle; assert ~pump.spilt } } with pump
        export pump.check
        export plant.run",
        &[("assert ~pump.spilt", "assert false")],
    );
}

#[test]
fn a_call_into_an_isolate_guarantees_its_invariants() {
    proves(
        "
        isolate pump = {
            var open : bool
            var spilt : bool
            after init { open := false; spilt := false }
            action check = { spilt := open }
            invariant ~spilt
            private { invariant ~open }
        }
        isolate plant = { action run = { call pump.check; assert ~pump.spilt } } with pump
        export plant.run",
        &[("invariant ~spilt", ""), ("invariant ~open", "")],
    );
}

#[test]
fn at_a_shared_return_an_isolate_may_use_the_invariants_declared_before_its_own() {
    let text = "
        isolate pump = {
            var open : bool
            var spilt : bool
            after init { open := false; spilt := false }
            action check = { spilt := open }
            invariant ~spilt
            private { invariant ~open }
        }
        isolate log = {
            var alarm : bool
            after init { alarm := false }
            after pump.check { alarm := pump.spilt }
            invariant ~alarm
        } with pump
        export pump.check";
    proves(text, &[("invariant ~spilt", "")]);
    let later =
        changed(&changed(text, "invariant ~spilt", ""), "export", "object pump = { ... invariant ~spilt } export");
    assert_eq!(refuted(&check(&later)).len(), 1);
}

#[test]
fn a_borrowed_invariant_holds_at_each_of_several_callbacks() {
    proves(
        "
        isolate gate = {
            var open : bool
            after init { open := false }
            invariant ~open
            action set(to:bool) = { open := to }
            implementation { action cycle = { call set(true); call set(false); call timer.fire } }
        }
        isolate timer = { action fire = { call app.first; call app.second } }
        isolate app = { action first = {}  action second = { assert ~gate.open } } with gate
        export gate.cycle",
        &[("call set(false); call timer.fire", "call timer.fire; call set(false)")],
    );
}

#[test]
fn a_ranking_in_a_callback_relies_on_the_invariants() {
    proves(
        "
        type num
        interpret num -> int
        isolate timer = { action wait = { call app.drain } }
        isolate app = {
            var stride : num
            after init { stride := 2 }
            invariant stride > 0
            action go = { stride := 1; call timer.wait; stride := 2 }
            action drain = { var left : num := 9; while left > 0 decreases left { left := left - stride } }
        } with num
        export app.go",
        &[("stride := 1", "stride := 0")],
    );
}

#[test]
fn an_unseen_initialiser_cannot_be_relied_on_between_its_callbacks() {
    proves(
        "
        isolate app = {
            var ready : bool
            var spare : bool
            after init { ready := true }
            invariant ready
            action serve = { assert ready }
        }
        isolate boot = { after init { call app.serve; app.spare := false; call app.serve } }
        object app = { ... after init { ready := true | spare } }",
        &[("app.spare := false", "app.ready := false")],
    );
}

#[test]
fn a_monitor_runs_its_implementation() {
    proves(
        "
        var dirty : bool
        after init { dirty := false }
        action wipe
        implement wipe { dirty := false }
        action write = { dirty := true }
        mixin wipe after write
        export write
        invariant ~dirty",
        &[("wipe after write", "wipe before write")],
    );
}

#[test]
fn the_environment_is_not_trusted_with_a_loop_invariant() {
    proves(
        "
        action go(x:bool) = { assert ~x }
        before go { while x invariant x | ~x { x := false } }
        export go",
        &[("invariant x | ~x", "invariant false")],
    );
    proves(
        "
        action go(x:bool) = { while x invariant x | ~x { x := false }; ensure ~x }
        delegate go
        export go",
        &[("invariant x | ~x", "invariant false"), ("ensure ~x", "ensure x")],
    );
}

#[test]
fn an_action_with_no_body_returns_anything() {
    for body in ["", "implement flip {}", "implement flip { <<< native >>> }"] {
        let text = "
            trusted isolate coin = { action flip(x:bool) returns (x:bool)  after flip { ensure x ~= old x }  BODY }
            isolate user = { action go = { assert coin.flip(false) } } with coin
            export user.go";
        proves(&changed(text, "BODY", body), &[("assert coin.flip(false)", "assert coin.flip(true)")]);
    }
}

#[test]
fn a_before_monitor_gives_the_result_of_an_action_that_nothing_implements() {
    let text = "
        isolate coin = { action flip returns (x:bool)  before flip { x := true } }
        isolate user = { action go = { assert coin.flip } } with coin
        export user.go";
    let breakages = [
        ("x := true", "if * { x := true }"),
        ("export user.go", "export user.go  import coin.flip"),
        ("returns (x:bool)", "returns (x:bool) = { <<< native >>> }"),
        ("isolate coin", "trusted isolate coin"),
    ];
    proves(text, &breakages);
}

#[test]
fn an_axiom_about_state_is_not_assumed_in_the_middle_of_a_step() {
    let text = "#lang ivy1.6
        relation calm
        axiom calm
        object one = { action go = { calm := false; call two.look; calm := true } }
        object two = { action look = { assert calm } }
        isolate first = one with two
        isolate second = two
        export one.go";
    refuses(text, 3, "may be false when `two.look` enters");
}

#[test]
fn laws_about_state_hold_after_it_changes() {
    proves(
        "#lang ivy1.6
        type t
        relation near(X:t, Y:t)
        axiom near(X, Y) -> near(Y, X)
        action shuffle(a:t, b:t) = { near(X, Y) := *; assert near(a, b) -> near(b, a) }
        export shuffle",
        &[("near(a, b) -> near(b, a)", "near(a, a)")],
    );
    proves(
        "
        type t
        var leader : t
        property exists N. N = leader named chosen
        export action elect(n:t) = { var before_ := leader; leader := n; assert chosen = n }",
        &[("chosen = n", "chosen = before_")],
    );
    proves(
        "
        type t
        relation marked(X:t)
        function pick = some X:t. marked(X)
        export action go(a:t) = {
            marked(a) := true;
            while * invariant marked(a) { marked(X) := marked(X) | X ~= a };
            assert marked(pick)
        }",
        &[("assert marked(pick)", "assert pick = a")],
    );
}

#[test]
fn native_code_does_not_answer_for_the_monitor_of_a_verified_object() {
    let text = "#lang ivy1.6
object device = {
    <<< // native >>>
    action poke = {}
}
object driver = {
    individual ready : bool
    after init { ready := false }
    after device.poke { assert ready }
    action go = { call device.poke }
}
isolate iso = driver with device
export driver.go";
    refuses(text, 9, "no isolate proves this");
}
