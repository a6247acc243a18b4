//! The initialisers of parameterised objects.

use induct_tests::changed;

use crate::{proves, refuses};

#[test]
fn every_instance_may_set_shared_state_to_the_same_value() {
    let text = "
type id
var alarm : bool
relation link(X:id, Y:id)
object host(self:id) = {
    var up : bool
    after init { alarm := false; link(X, Y) := false; up := true }
}
invariant ~alarm & ~link(X, Y) & host(X).up";
    proves(text, &[("alarm := false", "alarm := *"), ("link(X, Y) := false", "link(self, Y) := true")]);
    let branching = text.replace("up := true", "if * { up := true } else { up := ~false }");
    proves(&branching, &[("alarm := false", "alarm := *"), ("~false", "false")]);
}

#[test]
fn shared_state_is_refused_where_the_order_of_the_instances_matters() {
    let host = |body: &str| {
        format!(
            "
type id
var flag : bool
relation chosen(X:id)  relation nobody = forall X. ~chosen(X)  action choose(x:id) = {{ x := *; chosen(x) := true }}
action toggle returns (was:bool) = {{ was := flag; flag := ~flag }}
object host(self:id) = {{
    var first : bool
    after init {{ {body} }}
}}"
        )
    };
    for body in [
        "flag := ~flag",
        "first := flag; flag := false",
        "chosen(X) := false; chosen(self) := true",
        "if chosen(self) { flag := true }",
        "first := toggle",
        "if flag { first := true }; flag := false",
        "if * { flag := false }",
        "chosen(X) := false; if * { chosen(self) := true }",
        "if forall X. ~chosen(X) { chosen(self) := true }",
        "if nobody { chosen(self) := true }",
        "call choose(self)",
        "assert ~chosen(X); chosen(self) := true",
        "first := nobody; chosen(self) := true",
        "first := exists X. chosen(X); chosen(self) := true",
    ] {
        refuses(&host(body), 8, "their order may matter");
    }
}

#[test]
fn instances_may_overlap_only_where_they_write_the_same() {
    let text = "
type id
relation link(X:id, Y:id)
object host(self:id) = { after init { link(self, X) := false; link(X, self) := false } }
invariant ~link(X, Y)";
    proves(text, &[("~link", "link")]);
    refuses(&text.replacen("false", "true", 1), 4, "their order may matter");
}

#[test]
fn each_instance_makes_its_own_calls() {
    let text = "
type id
type key
individual home : key
module set(t) = {
    relation has(X:t)
    after init { has(X) := false }
    action add(x:t) = { require ~has(x); has(x) := true }
}
action pick returns (k:key) = { k := *; assume k ~= home }
object host(self:id) = {
    instance keys : set(key)
    var spare : key
    after init { call keys.add(home); spare := pick; call keys.add(spare) }
}
invariant host(X).keys.has(K) <-> K = home | K = host(X).spare
invariant host(X).spare ~= home";
    let all_pick_the_same = ("host(X).spare ~= home", "host(X).spare = host(Y).spare");
    proves(text, &[("call keys.add(home); ", ""), ("add(spare)", "add(home)"), all_pick_the_same]);
}

#[test]
fn each_instance_runs_its_own_loop() {
    let text = "
type id
type n
interpret n -> nat
function limit(X:id) : n
object host(self:id) = {
    var count : n
    after init { count := 0; while count < limit(self) invariant count <= limit(self) { count := count + 1 } }
}
invariant host(X).count = limit(X)";
    proves(text, &[("count + 1", "count + 2"), ("= limit(X)", "= limit(Y)")]);
}

#[test]
fn an_invariant_is_not_shown_for_the_first_instance_alone() {
    let text = "
type id
isolate a = {
    relation up(X:id)
    after init { up(X) := false }  action mark(x:id) = { up(x) := true }
    invariant up(X) & up(Y) -> X = Y
    implementation { after init(x:id) { call mark(x); call b.look(x) } }
} with b
isolate b = { action look(x:id)  implementation { implement look { assert a.up(x) } } } with a";
    refuses(text, 7, "relies on the caller's invariants");
}

#[test]
fn each_instance_takes_its_own_branch() {
    let text = "
type id
individual root : id
object host(self:id) = {
    var leads : bool
    var busy : bool
    after init {
        if self = root { leads := true; assert self = root } else { leads := false };
        if * { busy := leads } else { busy := false }
    }
}
invariant host(X).leads <-> X = root
invariant host(X).busy -> X = root";
    proves(
        text,
        &[
            ("leads := false", "leads := *"),
            ("assert self = root", "assert self ~= root"),
            ("busy := false", "busy := true"),
        ],
    );
    let free = "
type id
object host(self:id) = { var up : bool  after init { if * { up := true } else { up := false } } }
invariant host(X).up = host(X).up";
    proves(free, &[("= host(X).up", "= host(Y).up")]);
}

#[test]
fn each_instance_finds_its_own_witness() {
    let text = "
type id
relation knows(X:id, Y:id)
object host(self:id) = {
    var peer : id
    var alone : bool
    after init { if some other:id. knows(self, other) { peer := other; alone := false } else { alone := true } }
}
invariant host(X).alone <-> forall Y. ~knows(X, Y)
invariant host(X).alone | knows(X, host(X).peer)";
    proves(
        text,
        &[("peer := other", "peer := self"), ("knows(X, host(X).peer)", "host(Y).alone | host(X).peer = host(Y).peer")],
    );
}

#[test]
fn common_code_names_the_instance_itself() {
    let text = "#lang ivy1.8
type id
process host(self:id) = {
    var up : bool
    common {
        after init(who:id) { up(who) := false }
        export action stop(self:id) = { up(self) := false }
    }
    invariant ~up
}";
    proves(text, &[("up(who) := false", "up(who) := true"), ("up(self) := false", "up(self) := true")]);
}

#[test]
fn a_place_that_only_some_instances_share_depends_on_their_order() {
    let text = "
type side = {left, right}
relation linked(X:side, Y:side)
object pair(a:side, b:side) = {
    after init { linked(a, X) := false; linked(X, b) := false }
}
invariant ~linked(X, Y)";
    proves(text, &[("~linked", "linked")]);
    refuses(&changed(text, "linked(a, X) := false", "linked(a, X) := true"), 5, "their order may matter");
}

#[test]
fn an_unseen_initialiser_is_passed_over_only_if_it_can_change_nothing_in_sight() {
    let text = "#lang ivy1.7
        isolate lamp = {
            var lit : bool
            after init { lit := true }
            invariant lit
        }
        isolate other = {
            var spare : bool
            action put_out = { lamp.lit := false }
            after init { spare := false }
        }";
    proves(text, &[("spare := false", "lamp.lit := false"), ("spare := false", "call put_out")]);
}
