//! Each condition of the rule, with a proof that needs it and a mistake that it must catch.

use std::time::Duration;

use induct::{Language, Options, Report, Verdict};
use induct_tests::{changed, refuses, refuted};

use crate::{LOCK, check, lasso, model};

/// Checks a text against which there is no lasso to find, so that the search need not be given long.
fn check_without_lasso(text: &str) -> Report {
    let report = model(text).check_with(&Options::new().timeout(Duration::from_secs(30)));
    assert!(report.refuted().all(|it| it.counterexample.as_ref().unwrap().loop_start.is_none()), "{report}");
    report
}

/// The proof in `text` fails in just these obligations, and the report says `words` of it.
#[track_caller]
fn fails(text: &str, names: &[&str], words: &str) {
    let report = check_without_lasso(text);
    let expected: Vec<String> = names.iter().map(|name| format!("liveness/{name}")).collect();
    assert_eq!(refuted(&report), expected, "{report}");
    assert!(report.to_string().contains(words), "{report}");
}

#[test]
fn strong_fairness_serves_a_client_that_weak_fairness_starves() {
    check(LOCK).assert_proved();
    let report = check(&changed(LOCK, "strongly fair", "weakly fair"));
    let run = lasso(&report, "served");
    assert_eq!((run.sizes["client"], run.steps.len(), run.loop_start), (2, 2, Some(0)));
    assert_ne!(run.witness["c"], run.steps[0].arguments["c"]);
    assert_eq!(report.to_string().matches("and then, for ever:").count(), 1, "{report}");
}

#[test]
fn fairness_for_any_argument_is_not_fairness_for_each() {
    let report = check(&changed(LOCK, "strongly fair take(c)", "strongly fair take(*)"));
    assert!(report.diagnostics[0].message.contains("`take` is not fair"), "{report}");
    assert_eq!(lasso(&report, "served").sizes["client"], 2);
}

#[test]
fn a_run_may_do_nothing_unless_fairness_forbids_it() {
    let report = check(&changed(LOCK, "fair give(c)", ""));
    assert_eq!(lasso(&report, "served").steps.last().unwrap().action, None);
}

#[test]
fn a_weak_proof_of_a_true_claim_says_which_condition_broke() {
    let rank = "rank exists C. holds(C)";
    fails(&changed(LOCK, "helpful give", ""), &["served/enabled"], "nothing helpful is enabled");
    let no_rank = changed(LOCK, rank, "");
    fails(&no_rank, &["served/progress2/give", "served/stable2/give"], "the helpful step `give` made no progress");
    let rank_first = changed(&changed(LOCK, rank, ""), "helpful take(c)", &format!("{rank} helpful take(c)"));
    fails(&rank_first, &["served/rank1/take"], "this rank grew in `take`");
}

const COUNTDOWN: &str = "
mutable constant left: int
mutable relation on
init left >= 0
transition start() modifies on new(on)
transition tick() modifies left on & left > 0 & new(left) = left - 1
invariant left >= 0
fair start
fair tick
liveness ends = !on ~> left = 0 {
  while true
  rank !on
  rank left
  helpful start when !on
  helpful tick
}
";

#[test]
fn a_number_must_be_natural_and_the_wait_must_be_described() {
    check(COUNTDOWN).assert_proved();
    let sinking = changed(&changed(COUNTDOWN, "left > 0 &", ""), "invariant left >= 0", "");
    fails(&changed(&sinking, "init left >= 0", ""), &["ends/natural2"], "this rank is negative");
    fails(&changed(COUNTDOWN, "while true", ""), &["ends/stays/start"], "`start` makes the trigger false");
    fails(&changed(COUNTDOWN, "while true", "while on"), &["ends/start1"], "the trigger holds here, but");
}

#[test]
fn a_helpful_step_must_last_until_it_is_taken() {
    let text = "
        mutable relation left
        mutable relation done
        init !done
        transition flip() modifies left new(left) <-> !left
        transition by_left() modifies done left & new(done)
        transition by_right() modifies done !left & new(done)
        strongly fair by_left
        strongly fair by_right
        liveness ends = true ~> done";
    check(text).assert_proved();
    assert_eq!(lasso(&check(&text.replace("strongly ", "")), "ends").steps.len(), 2);
}

/// Each of these claims is false of an infinite instance only, so nothing but the rule stands in its way.
const JOBS: &str = "
sort job
mutable relation open(job)
mutable relation closed
init !open(J)
transition add(j: job) modifies open !closed & (new(open(J)) <-> open(J) | J = j)
transition close() modifies closed new(closed)
transition finish(j: job) modifies open open(j) & (new(open(J)) <-> open(J) & J != j)
fair finish(j)
liveness drains = closed ~> forall J. !open(J) { rank open(J) }
";

#[test]
fn a_set_over_an_infinite_sort_must_be_shown_finite() {
    check(JOBS).assert_proved();
    let full_at_first = changed(JOBS, "init !open(J)", "");
    fails(&full_at_first, &["drains/finite1/init"], "may be an infinite set at first");
    check(&changed(&full_at_first, "sort job", "sort job @finite")).assert_proved();
    fails(&changed(JOBS, "| J = j", "| J != j"), &["drains/finite1/add"], "`add` may add infinitely many");
    fails(&changed(&full_at_first, "rank open(J)", "rank open(J) within false"), &["drains/within1"], "outside");
}

#[test]
fn infinitely_many_strongly_fair_steps_may_take_turns() {
    let text = "
        sort door @finite
        mutable constant open: door
        mutable relation out
        init !out
        transition move(d: door) modifies open new(open) = d
        transition leave(d: door) modifies out d = open & new(out)
        strongly fair leave(d)
        liveness escapes = true ~> out";
    check(text).assert_proved();
    fails(&changed(text, " @finite", ""), &["escapes/single1"], "there may be infinitely many");
    // The step must be the same one from state to state.
    lasso(&check(&(changed(text, "strongly ", "") + " { helpful leave(open) }")), "escapes");
}

#[test]
fn a_position_falls_in_a_finite_order() {
    let text = "
        sort floor @finite
        include total_order(le, floor)
        mutable constant at: floor
        transition descend(f: floor) modifies at !le(at, f) & new(at) = f
        fair descend(*)
        liveness lands = true ~> forall F. le(at, F) { rank at in le }";
    check(text).assert_proved();
    assert_eq!(check_without_lasso(&changed(text, " @finite", "")).verdict, Verdict::Refuted);
    lasso(&check(&changed(text, "!le(at, f)", "at != f")), "lands");
}

#[test]
fn a_least_element_is_assumed_only_of_a_transitive_relation() {
    let text = "
        sort node @finite
        immutable relation waits_for(node, node)
        axiom !waits_for(N, N)
        axiom waits_for(A, B) & waits_for(B, C) -> waits_for(A, C)
        zerostate definition blocks(a: node, b: node) = waits_for(b, a)
        mutable relation done
        init !done
        transition go(n: node) modifies done (forall M. !waits_for(n, M)) & new(done)
        fair go(n)
        liveness ends = true ~> done { least N. true in blocks }";
    check(text).assert_proved();
    lasso(&check(&changed(text, "axiom waits_for(A, B) & waits_for(B, C) -> waits_for(A, C)", "")), "ends");
    refuses(Language::Mypyvy, &changed(text, " @finite", ""), 11, "only in a finite sort");
}

#[test]
fn an_earlier_claim_can_help() {
    let text = format!("{LOCK}liveness used = true ~> exists C. holds(C) {{ helpful served }}");
    check(&text).assert_proved();
    lasso(&check(&changed(&text, "exists C. holds(C) {", "forall C. holds(C) {")), "used");
    refuses(Language::Mypyvy, &changed(LOCK, "helpful give", "helpful served"), 16, "served");
}

#[test]
fn a_step_is_enabled_only_if_its_new_state_is_possible() {
    let text = "
        sort node
        immutable relation good(node)
        mutable constant at: node
        mutable relation moved
        axiom exists N. good(N)
        init !moved
        transition move() modifies at, moved good(new(at)) & new(moved)
        fair move
        liveness moves = true ~> moved";
    check(text).assert_proved();
    lasso(&check(&changed(text, "axiom exists N. good(N)", "")), "moves");
}

#[test]
fn fairness_that_allows_no_run_is_warned_of() {
    let text = "
        mutable relation done
        init !done
        transition finish() modifies done !done & new(done)
        fair finish when true
        liveness ends = true ~> done";
    let report = check(text);
    report.assert_proved();
    assert!(
        report.diagnostics[0].message.contains("allow no run at all") && report.diagnostics[0].line == 5,
        "{report}"
    );
    assert!(check(&changed(text, "when true", "when !done")).diagnostics.is_empty());
    assert!(check(&changed(text, "!done & ", "")).diagnostics.is_empty());
}

#[test]
fn what_has_no_clear_meaning_is_refused() {
    let refused = |old, new, line, cause| refuses(Language::Mypyvy, &changed(LOCK, old, new), line, cause);
    refused("~> holds(c)", "~> holds(C)", 13, "make it a parameter of the claim");
    refused("fair give(c)", "fair give(c) when holds(D)", 12, "variable `D` is not bound");
    refused("fair give(c)", "fair give(c, d)", 12, "takes 1 arguments, not 2");
    refused("fair give(c)", "fair take(c)", 12, "already fair");
    refused("fair give(c)", "fair lose(c)", 12, "lose");
    refused("!new(holds(C))", "!new(holds(c))", 12, "cannot tell when `give` is enabled");
    refused("rank exists C. holds(C)", "rank c", 15, "neither a formula nor a number");
    refused("rank exists C. holds(C)", "rank if holds(C) then 1 else 0", 15, "finite sort only");
    refused("rank exists C. holds(C)", "rank new(holds(c))", 15, "next state");
    refused("liveness served", "liveness give", 13, "declared twice");
}
