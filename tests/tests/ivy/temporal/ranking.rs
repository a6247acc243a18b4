//! `ranking`. Each condition of the rule is broken in turn.

use induct_tests::changed;

use super::{FAIR, SERVES, broken, queue};
use crate::{proves, refuses};

const RANK: &str = "tactic ranking with {
    definition work_created(J) = J < tail
    definition work_needed(J) = head <= J & J <= _J
    definition work_invar = _J < tail
    definition work_progress = polled
    definition work_helpful = true
}";

#[test]
fn the_jobs_ahead_of_one_are_a_rank() {
    proves(&queue(RANK), &[FAIR, SERVES]);
}

#[test]
fn a_witness_names_the_element_that_is_removed() {
    let text =
        changed(&queue(RANK), "definition work_helpful", "definition work_witness = last  definition work_helpful");
    let text = changed(&text, "{ head := head.next }", "{ last := head; head := head.next }");
    proves(&changed(&text, "var head", "var last : job  var head"), &[("work_witness = last", "work_witness = head")]);
}

/// Each worker has to be run once. `MORE` stands for further declarations.
const WORKERS: &str = "
    finite type worker
    relation idle(W:worker)
    relation running(W:worker)
    var favourite : worker
    var stopped : bool
    after init { idle(W) := true; running(W) := false; stopped := false }
    export action run(w:worker) = { running(w) := true; running(w) := false; idle(w) := false }
    invariant ~running(W)  MORE
    temporal property (forall W. globally eventually running(W)) -> eventually forall W. ~idle(W)
    proof {
        tactic ranking with
        definition work_created(W) = idle(W)
        definition work_needed(W) = idle(W)
        definition work_invar = true
        definition work_progress(W) = running(W)
        definition work_helpful(W) = idle(W)
    }";

fn workers(more: &str) -> String {
    changed(WORKERS, "MORE", more)
}

#[test]
fn the_event_must_be_fair_and_make_progress() {
    let text = workers("");
    proves(&text, &[("(forall W. globally eventually running(W)) ->", "")]);
    assert_eq!(broken(&changed(&text, "; idle(w) := false", "")), ["l2s_progress"]);
    let unfair = changed(&text, "forall W. globally", "exists W. globally");
    assert_eq!(broken(&unfair), ["l2s_progress_eventually"]);
}

#[test]
fn the_needed_set_must_be_finite() {
    let text = changed(&workers(""), "finite type", "type");
    assert_eq!(broken(&text), ["l2s_created"]);
    let uncreated = changed(&text, "work_created(W) = idle(W)", "work_created(W:worker) = false");
    assert_eq!(broken(&uncreated), ["l2s_needed_implies_created"]);
}

#[test]
fn the_needed_set_must_not_grow() {
    assert_eq!(broken(&workers("export action rest(w:worker) = { idle(w) := true }")), ["l2s_needed_preserved"]);
}

#[test]
fn some_event_must_be_helpful_and_stay_so() {
    let text = workers("export action fancy(w:worker) = { require idle(w); favourite := w }");
    let fickle = changed(&text, "work_helpful(W) = idle(W)", "work_helpful(W) = idle(W) & W = favourite");
    assert_eq!(broken(&fickle), ["l2s_sched_exists", "l2s_sched_stable"]);
    let useless = changed(&text, "work_helpful(W) = idle(W)", "work_helpful(W:worker) = false");
    assert_eq!(broken(&useless), ["l2s_sched_exists"]);
}

#[test]
fn the_invariant_must_come_to_hold_and_then_last() {
    let text = workers("export action stop = { stopped := true }");
    assert_eq!(broken(&changed(&text, "work_invar = true", "work_invar = ~stopped")), ["l2s_invar"]);
    let never = changed(&text, "work_invar = true", "work_invar = false  definition work_start = false");
    assert_eq!(broken(&never), ["l2s_eventually_start"]);
}

#[test]
fn a_lower_rank_may_grow_only_while_a_higher_is_helpful() {
    let text = "
        finite type worker
        relation idle(W:worker)
        var open : bool
        var closing : bool
        relation running(W:worker)
        after init { running(W) := false; closing := false }
        export action run(w:worker) = { running(w) := true; running(w) := false; idle(w) := false }
        export action rest(w:worker) = { require open; idle(w) := true }
        export action close = { closing := true; closing := false; open := false }
        invariant ~running(W) & ~closing
        temporal property (globally eventually closing) & (forall W. globally eventually running(W))
            -> eventually forall W. ~idle(W)
        proof {
            tactic ranking with
            definition work_created[0] = true
            definition work_needed[0] = open
            definition work_progress[0] = closing
            definition work_helpful[0] = open
            definition work_created[1](W:worker) = true
            definition work_needed[1](W) = idle(W)
            definition work_progress[1](W) = running(W)
            definition work_helpful[1](W, V) = idle(W) & V = W
        }";
    proves(text, &[("require open;", ""), ("(globally eventually closing) &", ""), ("V = W", "V ~= W")]);
    assert_eq!(broken(&text.replace("[0]", "[2]")), ["l2s_needed_preserved[1]"]);
}

#[test]
fn a_ranking_has_tasks_and_no_phases() {
    refuses(&queue("tactic ranking"), 12, "at least one task");
    let text = queue(RANK);
    refuses(&changed(&text, "work_helpful = true", "work_helpful = l2s_saved"), 17, "l2s_saved");
    refuses(&changed(&text, "work_helpful = true", "work_helpful = ($was. polled)"), 17, "`$was`");
    refuses(&changed(&text, "work_helpful = true", "work_helpful(B:bool) = B"), 13, "further parameters");
    refuses(&changed(&text, "work_invar =", "work_invar(B:bool) ="), 15, "takes no parameters");
    refuses(&changed(&text, "work_invar = _J < tail", "work_witness = polled"), 13, "first open argument");
}
