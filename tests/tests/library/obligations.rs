//! What each obligation may assume, and its texts.

use induct::Language::{Ivy, Mypyvy};
use induct::{Options, Verdict};
use induct_tests::{changed, check, proves, refuted};
use itertools::Itertools;

use crate::{LEMMA, LOCK, pyv};

#[test]
fn obligations_have_stable_names_and_texts() {
    let all = pyv(&[LOCK, LEMMA].concat()).obligations();
    let names = ["initiation/mutex", "initiation/taken", "consecution/mutex/take", "consecution/taken/take"];
    assert_eq!(all.iter().map(|it| it.name()).collect_vec(), names);
    insta::assert_snapshot!(format!("{}\n{}", all[2], all[2].smtlib()));
}

#[test]
fn a_repeated_name_gets_a_number() {
    let model = induct::parse(
        Ivy,
        "#lang ivy1.7\nrelation r\naction a = { assert r }\naction b = { call a; r := *; call a }\nexport b",
    );
    let report = model.unwrap().check();
    let [first, second] = &report.obligations[..] else { panic!("{report}") };
    assert_eq!(second.name, format!("{}/2", first.name));
    assert_eq!(report.refuted().count(), 2);
}

#[test]
fn a_layer_assumes_the_earlier_ones_and_no_later_one() {
    let layered = LOCK.replace("safety", &format!("layer below\n{LEMMA}layer above\nsafety"));
    check(Mypyvy, &layered).assert_proved();
    let reversed = LOCK.replace("safety", "layer below\nsafety") + "layer above\n" + LEMMA;
    assert_eq!(refuted(&check(Mypyvy, &reversed)), ["consecution/mutex/take"]);
}

#[test]
fn a_false_lower_layer_is_reported_even_if_the_upper_one_follows_from_it() {
    let text = "mutable relation r\ntransition flip() modifies r new(r) <-> !r\nlayer a\ninvariant [low] r\nlayer b\ninvariant [high] r";
    assert_eq!(refuted(&check(Mypyvy, text)), ["consecution/low/flip", "initiation/low"]);
}

#[test]
fn a_false_property_does_not_hide_a_later_one() {
    let text = "#lang ivy1.7\nrelation p\nproperty [one] p\nproperty [two] p";
    assert_eq!(refuted(&check(Ivy, text)), ["theorem/one", "theorem/two"]);
}

#[test]
fn a_step_ends_at_the_assertion_that_fails() {
    let text = "#lang ivy1.7\nrelation r\naction early = { r := false }\naction late = { r := true }
        action go = {\ncall early;\nassert [set] r;\ncall late }\nexport go";
    let report = check(Ivy, text);
    let cti = report.refuted().exactly_one().ok().unwrap().counterexample.as_ref().unwrap();
    assert_eq!(cti.states.len(), 1);
    assert_eq!(cti.steps[0].path.iter().map(|entry| entry.line).collect_vec(), [6]);
}

#[test]
fn a_derived_symbol_changes_with_what_it_is_made_of() {
    let text = "mutable relation r\nmutable relation s\nderived relation d: d <-> r\ninit r\n\
        transition clear() modifies s !new(s)\ninvariant d";
    proves(Mypyvy, text, &[("modifies s !new(s)", "modifies r !new(r)")]);
}

/// The last step of a bounded check is no choice, so here and below it only raises the alarm.
#[test]
fn in_a_choice_of_steps_a_derived_symbol_has_its_new_value() {
    let text = "mutable relation r\nmutable relation s\nderived relation d: d <-> r\ninit !r & !s\n\
        transition flip() modifies r (new(r) <-> !r) & !new(d)\ntransition alarm() modifies s r & new(s)\nsafety !s";
    let verdicts =
        [text.to_owned(), changed(text, "!new(d)", "new(d)")].map(|it| pyv(&it).bmc(2, &Options::new()).verdict);
    assert_eq!(verdicts, [Verdict::Proved, Verdict::Refuted]);
}

#[test]
fn in_a_choice_of_steps_each_action_has_its_own_locals() {
    let text = "#lang ivy1.7\ntype node\nrelation r(N:node), s, t, bad
        axiom ~r(N)\nafter init { s := false; t := true; bad := false }
        action raise = { if exists N. r(N) { s := true } }\naction lower = { if forall N. ~r(N) {} else { t := false } }
        action alarm = { require s | ~t; bad := true }
        export raise\nexport lower\nexport alarm\ninvariant ~bad";
    let verdict = |text: &str| induct::parse(Ivy, text).unwrap().bmc(2, &Options::new()).verdict;
    assert_eq!([verdict(text), verdict(&changed(text, "N. ~r", "N. r"))], [Verdict::Proved, Verdict::Refuted]);
}

#[test]
fn a_two_state_theorem_has_two_free_states() {
    let text = "mutable relation r\ntwostate theorem r & new(r) -> new(r)";
    proves(Mypyvy, text, &[("r & new(r) ->", "r ->")]);
}

#[test]
fn induction_needs_an_order_and_a_finite_sort() {
    let text = "sort t @finite\ninclude total_order(le, t)\nimmutable relation step(t, t)\nimmutable constant goal: t\n\
        axiom X != goal -> exists Y. step(X, Y) & le(Y, X) & Y != X\n\
        theorem X = goal | closure(A, B. step(A, B))(X, goal)";
    let no_order = "immutable relation le(t, t)";
    proves(Mypyvy, text, &[("include total_order(le, t)", no_order), (" & Y != X", "")]);
    let endless =
        pyv(&text.replace(" @finite", "")).check_with(&Options::new().timeout(std::time::Duration::from_secs(2)));
    assert_eq!(endless.verdict, Verdict::Unknown);
}
