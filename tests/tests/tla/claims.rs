//! Which theorems are claims, and what may be assumed on the way to each.

use induct::{Language, Loader, Verdict};
use induct_tests::changed;

use crate::{check, load, module, proves, proves_only};

const COUNTERS: &str = r"VARIABLES x, y
Init == x = 0 /\ y = 0
Next == x' = x + y /\ y' = y + 1
Spec == Init /\ [][Next]_<<x, y>>
";

fn counters(rest: &str) -> String {
    module(&format!("{COUNTERS}{rest}"))
}

#[test]
fn a_counterexample_to_induction_alone_does_not_refute() {
    let report = check(&counters("THEOREM Spec => [](x >= 0)"));
    assert_eq!(report.verdict, Verdict::Unknown);
    assert!(!report.obligations[0].counterexample.as_ref().unwrap().initial);
    proves(&counters("Helps == y >= 0\nTHEOREM Spec => [](x >= 0)"), &[("x >= 0", "x <= 5")]);
}

#[test]
fn a_set_of_numbers_has_few_members_in_a_counterexample_to_induction() {
    let text = module(
        r"VARIABLES offered, taken
        Next == \E n \in offered : taken' = taken \cup {n} /\ UNCHANGED offered
        THEOREM offered = {1} /\ taken = {} /\ [][Next]_<<offered, taken>> => [](\A n \in taken : n > 0)",
    );
    let report = serde_json::to_value(check(&text)).unwrap();
    let before = &report["obligations"][0]["counterexample"]["itf"]["states"][0];
    assert!((1..=2).contains(&before["offered"]["#set"].as_array().unwrap().len()), "{before}");
}

#[test]
fn an_earlier_theorem_is_used_only_once_it_is_proved() {
    let text = counters("THEOREM A == Spec => [](y >= 0)\nTHEOREM B == Spec => [](x >= 0)\nBY A");
    let verdict = |text: &str| Loader::new().theorem("B").parse(Language::Tla, text).unwrap().check().verdict;
    assert_eq!(verdict(&text), Verdict::Proved);
    assert_eq!(verdict(&changed(&changed(&text, "y >= 0", "y = 0"), "x >= 0", "x = 0")), Verdict::Refuted);
}

#[test]
fn a_theorem_about_another_specification_is_not_used() {
    let text = counters(
        r"Still == Init /\ [][UNCHANGED <<x, y>>]_<<x, y>>
        THEOREM A == Still => [](y = 0)
        THEOREM B == Still => [](y < 2) BY A",
    );
    proves(&text, &[("B == Still", "B == Spec")]);
}

#[test]
fn a_lemma_of_a_proof_is_listed_and_never_assumed() {
    let text = counters("LEMMA Absurd == 1 = 2\nTHEOREM Spec => [](y >= 0) BY Absurd");
    assert!(check(&text).ignored[0].text.contains("Absurd"));
    assert!(check(&text).to_string().contains("; 1 theorem ignored)"));
    proves(&text, &[("y >= 0", "y = 0")]);
}

#[test]
fn initiation_and_consecution_may_be_two_theorems() {
    let text = counters("I == y \\in Nat /\\ x \\in Nat\nTHEOREM Init => I\nTHEOREM I /\\ Next => I'");
    proves(&text, &[("x = 0", "x = -1"), (r"y \in Nat", r"y \in -1..1")]);
}

#[test]
fn without_a_box_a_theorem_is_about_the_first_state() {
    proves(&counters("THEOREM Spec => y = 0"), &[("=> y = 0", "=> [](y = 0)")]);
}

#[test]
fn a_theorem_is_picked_by_name_or_line() {
    let text = counters("THEOREM Good == Spec => [](y >= 0)\nTHEOREM Spec => [](y < 1)");
    let verdict = |which| Loader::new().theorem(which).parse(Language::Tla, &text).map(|model| model.check().verdict);
    assert_eq!(verdict("Good").unwrap(), Verdict::Proved);
    assert_eq!(verdict("8").unwrap(), Verdict::Refuted);
    assert!(verdict("Goof").unwrap_err().to_string().contains("`Good`"));
}

const CLOCK: &str = r"---- MODULE Clock ----
EXTENDS Naturals
CONSTANT Limit
ASSUME Limit = 0
VARIABLE time
Spec == time = 0 /\ [][time' = time + 1]_time
====";

#[test]
fn refinement_follows_the_substitution_and_assumes_nothing_of_the_instance() {
    let text = module(
        r"CONSTANT N
        ASSUME N \in Nat
        VARIABLES a, b
        Spec == a = 0 /\ b = 0 /\ [][(a' = a + 1 /\ b' = b) \/ (b' = b + 1 /\ a' = a)]_<<a, b>>
        C == INSTANCE Clock WITH time <- a + b, Limit <- N
        THEOREM Spec => C!Spec",
    );
    let verdict =
        |text: &str| load(&Loader::new(), &[("Test.tla", text), ("Clock.tla", CLOCK)]).unwrap().check().verdict;
    assert_eq!(verdict(&text), Verdict::Proved);
    assert_eq!(verdict(&changed(&text, "<- a + b", "<- a + 2 * b")), Verdict::Refuted);
    assert_eq!(verdict(&changed(&text, "C!Spec", "[](a + N = a)")), Verdict::Refuted);
}

#[test]
fn fairness_is_dropped_on_the_left_and_never_on_the_right() {
    let text = module(
        r"VARIABLE on
        Flip == on' = ~on
        Safe == on = FALSE /\ [][Flip]_on
        THEOREM Safe /\ WF_on(Flip) => Safe",
    );
    proves_only(&text, (r"Safe /\ WF_on(Flip) => Safe", r"Safe => Safe /\ WF_on(Flip)"));
}

#[test]
fn a_lasso_respects_weak_and_strong_fairness() {
    let text = module(
        r"VARIABLES open, through
        vars == <<open, through>>
        Swing == open' = ~open /\ UNCHANGED through
        Pass == open /\ through' = TRUE /\ UNCHANGED open
        Spec == open = FALSE /\ through = FALSE /\ [][Swing \/ Pass]_vars /\ WF_vars(Swing) /\ WF_vars(Pass)
        THEOREM Gets == Spec => (~through ~> through)",
    );
    assert!(check(&text).assert_refuted("Gets").loop_start.is_some());
    assert_eq!(check(&changed(&text, "WF_vars(Pass)", "SF_vars(Pass)")).verdict, Verdict::Unknown);
}

#[test]
fn contradictory_assumptions_get_a_warning() {
    let text = counters("CONSTANT N\nASSUME N \\in Nat /\\ N < 1\nTHEOREM Spec => [](y >= 0)");
    let options = induct::Options::new().deny_warnings(true);
    let verdict = |text: &str| induct::parse(Language::Tla, text).unwrap().check_with(&options).verdict;
    assert_eq!(verdict(&text), Verdict::Proved);
    assert_eq!(verdict(&changed(&text, "N < 1", "N < 0")), Verdict::Error);
}

#[test]
fn initiation_and_consecution_are_claims_whatever_their_names_and_forms() {
    let start = "VARIABLE x\nStart == x = 5\nGo == x' = x + 1\nSpec == Start /\\ [][Go]_x\n";
    let text = |theorem: &str| module(&format!("{start}THEOREM {theorem}"));
    proves(&text("Start => x > 4"), &[("> 4", "> 7")]);
    proves(&text(r"ASSUME NEW n \in 1..2, Start PROVE x > n"), &[("> n", "< n")]);
    proves(&text(r"\A n \in 1..2 : x = 3 /\ Go => x' > n"), &[("> n", "< n")]);
    proves(&text(r"x = 3 /\ Go => x > 2"), &[("> 2", "> 3")]);
    let both = text(r"(Start => x > 7) /\ (x = 3 /\ Go => x' = 4)");
    induct_tests::refuses(Language::Tla, &both, 7, "a theorem of its own");
}

#[test]
fn a_name_is_that_of_one_module_and_one_definition() {
    let error = |files: &[(&str, &str)]| load(&Loader::new(), files).unwrap_err().to_string();
    let value = ("Value.tla", "---- MODULE Value ----\nCONSTANT c\nV == c\nF(a) == <<a, c>>\n====");
    let twice = counters("LOCAL INSTANCE Value WITH c <- 1\nINSTANCE Value WITH c <- 1\nTHEOREM Spec => [](V = 1)");
    load(&Loader::new(), &[("Test.tla", &twice), value]).unwrap().check().assert_proved();
    let differently = changed(&twice, "c <- 1\nINSTANCE", "c <- 2\nINSTANCE");
    assert!(error(&[("Test.tla", &differently), value]).contains("defines `V` again"));

    let outer = ("Outer.tla", "---- MODULE Outer ----\n---- MODULE Value ----\nV == 2\n====\n====");
    let text = counters("O == INSTANCE Outer\nI == INSTANCE Value\nTHEOREM Spec => [](I!V = 2)");
    assert!(error(&[("Test.tla", &text), value, outer]).contains("another module `Value`"));
}
