//! The older dialect, in which `old` marks the pre-state and a bare symbol in a transition is the post-state.

use induct::Options;

use crate::{load, proves, refuses, tells_apart, warns};

const BATON: &str = "
    sort runner
    immutable constant first: runner
    mutable relation carries(runner)
    init carries(R) <-> R = first
    invariant [hand] carries(A) & carries(B) -> A = B
    transition hand(from: runner, to: runner)
      modifies carries
      old(carries(from)) & (carries(R) <-> old(carries(R)) & R != from | R = to)
    invariant [R] exists R. carries(R)
";

#[test]
fn it_is_recognised_and_its_labels_may_be_any_names() {
    proves(BATON, &[("old(carries(from))", "true"), ("| R = to", "")]);
    assert!(!warns(&load(BATON).check(), "older dialect"));
}

#[test]
fn old_moves_a_whole_term_and_arguments_are_passed_by_value() {
    let declarations = "
        sort item
        mutable constant c: item
        mutable relation r(item)
        definition is_marked(x: item) = r(x)
        twostate definition gains(x: item) = r(x) & !old(r(x))
    ";
    let pairs = [
        ("old(r(c)) <-> let x = old(c) in old(r(x))", "old(r(c)) <-> r(old(c))"),
        ("is_marked(X) <-> r(X)", "is_marked(X) <-> old(r(X))"),
        ("old(is_marked(X)) <-> old(r(X))", "old(is_marked(X)) <-> r(X)"),
        ("gains(c) -> let x = c in !old(r(x))", "gains(c) -> !old(r(c))"),
    ];
    tells_apart(declarations, &Options::new(), &pairs);
}

#[test]
fn a_bare_symbol_that_is_not_modified_is_unchanged() {
    let text = "
        mutable relation armed
        mutable relation fired
        derived relation quiet: quiet <-> !fired
        init quiet
        transition fire() modifies fired  armed & old(quiet) & !quiet
        invariant fired -> armed
    ";
    proves(text, &[("armed & ", ""), ("modifies fired  armed", "modifies fired, armed  old(armed)")]);
}

#[test]
fn a_file_with_neither_mark_is_older_and_is_told_so() {
    let text = "
        mutable relation on
        init on
        transition set() modifies on  on & true
        invariant on
    ";
    proves(text, &[("on & true", "!on")]);
    assert!(warns(&load(text).check(), "older dialect"));
}

#[test]
fn traces_read_one_state_at_a_time() {
    let traces = "sat trace { hand  assert !carries(first) }  unsat trace { hand  assert !safety | !carries(R) }";
    load(&format!("{BATON}{traces}")).traces(&Options::new()).assert_proved();
}

#[test]
fn today_old_is_an_ordinary_name() {
    let text = "
        mutable constant old: int
        init old = 0
        transition age() modifies old (new(old) = old + 1)
        invariant old >= 0
    ";
    proves(text, &[("old + 1", "old - 1")]);
}

#[test]
fn mistakes() {
    refuses("mutable relation p\ntransition t() modifies p\n new(p) & old(p)", 3, "older dialect");
    refuses("mutable relation p\ninvariant old(p)", 2, "no earlier state");
    refuses("mutable relation p\ntwostate theorem old(old(p))", 2, "no earlier state");
    refuses("mutable relation p\ntwostate definition d() = old(p)\ntwostate theorem old(d)", 3, "more states");
    // That dialect would read this `N` as a variable.
    refuses(&format!("{BATON}immutable constant N: runner\ninvariant carries(N)"), 12, "stands for a variable");
}
