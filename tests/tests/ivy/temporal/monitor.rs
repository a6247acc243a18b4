//! `l2s`, and the tactics that write its invariants.

use induct_tests::changed;

use super::{FAIR, SERVES, broken, queue};
use crate::{proves, refuses};

const CHORES: &str = "
    finite type chore
    relation todo(C:chore)
    var worked : bool
    after init { todo(C) := true; worked := false }
    export action work(c:chore) = { require todo(c); worked := true; worked := false; todo(c) := false }
    invariant ~worked
    temporal property (globally eventually worked) -> eventually forall C. ~todo(C)
    proof {
        tactic l2s with
        invariant globally eventually worked
        invariant l2s_saved & todo(C) -> ($l2s_s D. todo(D))(C)
        invariant ($happened. worked) -> exists C. ($was. todo(C)) & ~todo(C)
    }";

#[test]
fn a_finite_set_cannot_shrink_for_ever() {
    proves(CHORES, &[("(globally eventually worked) ->", ""), ("require todo(c);", ""), ("todo(c) := false", "")]);
}

#[test]
fn only_a_sort_that_is_certain_to_be_finite_is_taken_to_be() {
    for sort in ["type chore = {wash, dry}", "type chore = {0..3}", "type chore  interpret chore -> bv[2]"] {
        proves(&changed(CHORES, "finite type chore", sort), &[(sort, "type chore")]);
    }
    for sort in ["type chore", "type chore  interpret chore -> nat", "type chore = struct { next : bool }"] {
        assert_eq!(broken(&changed(CHORES, "finite type chore", sort)), ["l2s_no_fair_cycle"]);
    }
}

#[test]
fn an_interpretation_that_is_hidden_still_makes_a_sort_infinite() {
    let sort = "finite type chore  isolate sorts = { implementation { interpret chore -> {0..3} } }";
    proves(&changed(CHORES, "finite type chore", sort), &[("{0..3}", "nat")]);
}

#[test]
fn a_counter_that_grows_for_ever_has_a_fair_cycle() {
    let text = "
        type count
        interpret count -> {0..7}
        var n : count
        var ticked : bool
        after init { ticked := false }
        export action tick = { require n + 1 ~= n; n := n + 1; ticked := true; ticked := false }
        invariant ~ticked
        temporal property eventually globally ~ticked
        proof {
            tactic l2s with
            invariant globally eventually ticked
            invariant l2s_saved -> ($l2s_s. n) <= n
            invariant ($happened. ticked) -> ($l2s_s. n) < n
        }";
    proves(text, &[("{0..7}", "nat"), ("{0..7}", "int")]);
    refuses(&changed(text, "l2s with", "l2s_full with"), 11, "unsupported: the tactic `l2s_full`");
}

#[test]
fn the_footprint_bounds_the_work_on_an_infinite_sort() {
    let proof = "tactic l2s with {
        definition starves = _J < tail & globally ~(_J < head)
        definition failure = ~(_J < tail -> eventually _J < head)
        invariant globally eventually polled
        invariant J <= tail -> l2s_d(J)
        invariant starves | l2s_waiting & ($l2s_w. failure)
        invariant ~l2s_waiting & J <= _J -> l2s_a(J)
        invariant l2s_saved -> ($l2s_s. head) <= head
        invariant ($happened. polled) -> ($l2s_s. head) < head
    }";
    let unbounded = ("invariant ~l2s_waiting & J <= _J -> l2s_a(J)", "");
    proves(&queue(proof), &[FAIR, SERVES, unbounded, ("J <= tail -> l2s_d(J)", "l2s_d(J:job)")]);
}

const TASK: &str = "
    definition work_created(J) = J <= tail
    definition work_needed(J) = J <= _J
    definition work_done(J) = J < head
    definition work_progress = polled
    invariant head <= tail";

#[test]
fn each_scheme_writes_the_invariants_for_a_task() {
    let started = "invariant ~l2s_waiting | ~($l2s_w. ~(_J < tail -> eventually _J < head)) -> _J < tail";
    let schemes = [
        ("l2s_auto2", ""),
        ("l2s_auto3", "invariant ($happened. polled) -> exists J. J <= _J & ~($was. J < head) & J < head"),
        ("l2s_auto4", ""),
        ("l2s_auto5", "definition work_helpful = true"),
    ];
    for (tactic, more) in schemes {
        let text = queue(&format!("tactic {tactic} with {{ {TASK} {started} {more} }}"));
        proves(&text, &[FAIR, SERVES, ("work_created(J) = J <= tail", "work_created(J:job) = true")]);
    }
}

#[test]
fn tasks_are_done_in_the_order_of_their_suffixes() {
    let text = "
        var washed : bool
        var dried : bool
        var washing : bool
        var drying : bool
        after init { washed := false; dried := false; washing := false; drying := false }
        export action wash = { washing := true; washing := false; washed := true }
        export action dry = { drying := true; drying := false; dried := washed }
        invariant ~washing & ~drying
        temporal property (globally eventually washing) & (globally eventually drying) -> eventually dried
        proof {
            tactic l2s_auto with
            definition work_created[b] = true
            definition work_needed[b] = true
            definition work_done[b] = false
            definition work_progress[b] = drying
            definition work_created[a] = true
            definition work_needed[a] = true
            definition work_done[a] = washed
            definition work_progress[a] = washing
        }";
    proves(text, &[("(globally eventually washing) &", ""), ("& (globally eventually drying)", "")]);
    assert_eq!(broken(&text.replace("[a]", "[c]")), ["l2s_progress_made[b]"]);
}

#[test]
fn a_value_at_a_first_event_can_bound_the_work() {
    let text = "#lang ivy1.8
        include order
        instance job : unbounded_sequence
        var head : job
        var tail : job
        var closing : bool
        var closed : bool
        var polled : bool
        after init { head := 0; tail := 0; polled := false; closing := false; closed := false }
        export action push = { require ~closed; tail := tail.next }
        export action close = { closing := true; closing := false; closed := true }
        export action poll = { polled := true; polled := false; if head < tail { head := head.next } }
        invariant ~polled & ~closing & head <= tail
        temporal property (globally eventually polled) & (eventually closing) -> eventually closed & head = tail
        proof {
            tactic l2s_auto2 with
            definition work_created(J) = J <= tail
            definition work_needed(J) = J <= (tail whenfirst closing)
            definition work_done(J) = J < head
            definition work_start = closing
            definition work_progress = polled
            invariant ~l2s_waiting | ~($l2s_w. closing) -> closed & tail = (tail whenfirst closing)
        }";
    proves(text, &[("require ~closed;", ""), ("& (eventually closing)", "")]);
}

#[test]
fn the_monitor_does_not_look_at_itself() {
    for invariant in ["globally l2s_waiting", "($l2s_s. l2s_saved)", "($l2s_w. ($l2s_w. worked))"] {
        let text = changed(CHORES, "invariant globally eventually worked", &format!("invariant {invariant}"));
        refuses(&text, 11, "the monitor's own state");
    }
    refuses(&changed(CHORES, "eventually forall C. ~todo(C)", "l2s_saved"), 8, "l2s_saved");
    refuses(&changed(CHORES, "eventually forall C. ~todo(C)", "($l2s_w. worked)"), 8, "`$l2s_w`");
    refuses(&changed(CHORES, "todo(D))(C)", "todo(D))(C, C)"), 12, "one argument for each variable");
    refuses(&changed(CHORES, "$happened", "$passed"), 13, "no binder `$passed`");
}

#[test]
fn a_symbol_of_the_file_is_not_the_monitors() {
    let text = "
        var l2s_saved : bool
        temporal property false
        proof { tactic l2s with invariant l2s_saved | ~l2s_saved }
        after init { l2s_saved := false }
        invariant ~l2s_saved";
    assert_eq!(broken(text), ["l2s_no_fair_cycle"]);
}

#[test]
fn a_task_must_be_complete_and_consistent() {
    let text = queue(&format!("tactic l2s_auto2 with {{ {TASK} }}"));
    refuses(&changed(&text, "definition work_done(J) = J < head", ""), 13, "needs a definition of `work_done`");
    refuses(&changed(&text, "work_done(J) = J < head", "work_done = true"), 13, "parameters of the same sorts");
    refuses(&changed(&text, "work_progress =", "work_progress(B:bool) ="), 13, "must begin with");
    refuses(&changed(&text, "work_progress = polled", "work_progress = head"), 16, "must be a formula");
    refuses(&changed(&text, "work_progress = polled", "work_progress = K < head"), 16, "`K` is not bound");
    refuses(&changed(&text, "work_progress =", "work_done ="), 16, "defined twice");
}
