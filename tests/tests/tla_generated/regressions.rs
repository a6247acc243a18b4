//! Modules that were once proved though false, or read otherwise than SANY reads them.

use induct::{Language, Report, Verdict};
use induct_tests::changed;

const FLIP: &str = "VARIABLE x\nSpec == x = 0 /\\ [][x' = 1 - x]_x\n";

fn checked(body: &str) -> Report {
    match induct::parse(Language::Tla, &format!("---- MODULE M ----\nEXTENDS Integers, Sequences\n{body}\n====\n")) {
        Ok(model) => model.check(),
        Err(error) => Report::of_error("M", error),
    }
}

#[track_caller]
fn is_refused(body: &str, cause: &str) {
    let report = checked(body);
    assert_eq!(report.verdict, Verdict::Error, "{body}\n{report}");
    assert!(report.to_string().contains(cause), "{body}\n{report}");
}

#[test]
fn a_new_variable_is_no_constant() {
    let theorem = |new: &str| format!("{FLIP}THEOREM ASSUME {new} y PROVE Spec => [][y' = y]_x");
    for new in ["NEW", "CONSTANT", "NEW CONSTANT"] {
        checked(&theorem(new)).assert_proved();
    }
    for new in ["VARIABLE", "NEW VARIABLE", "STATE", "NEW ACTION", "TEMPORAL"] {
        is_refused(&theorem(new), "a `NEW` name that is no constant");
    }
}

#[test]
fn nothing_is_kept_of_an_assumption_that_cannot_be_encoded() {
    let text = format!(
        "CONSTANT N\nASSUME N \\in Nat\nC == CHOOSE n \\in Nat : n = 2^N\nASSUME C > 0\n{FLIP}\
         THEOREM Spec => [](C = 2 /\\ x \\in 0..1)"
    );
    is_refused(&text, "a power whose exponent is no small numeral");
    checked(&changed(&text, "2^N", "2^1")).assert_proved();
}

#[test]
fn a_temporal_theorem_that_we_cannot_read_is_not_ignored() {
    let text = format!("{FLIP}False == Spec => [](x = 5)\nStart == x = 0 /\\ TRUE\nTHEOREM Spec => [](x \\in 0..1)\n");
    for statement in ["Spec -+-> [](x = 5)", "\\AA y : [](y = 5)", "\\EE y : FALSE", "False!:", "False!1 => False!2"] {
        is_refused(&format!("{text}THEOREM {statement}"), "a temporal theorem that is not of the form");
    }
    let report = checked(&format!("{text}LEMMA Start!2"));
    report.assert_proved();
    assert_eq!(report.ignored.len(), 1);
}

#[test]
fn the_old_value_in_an_except_cannot_be_primed() {
    let text = "VARIABLES f, g\nAfter(a) == a'\n\
        Spec == f = <<0>> /\\ g = <<0>> /\\ [][f' = <<1 - f[1]>> /\\ g' = [f EXCEPT ![1] = @]]_<<f, g>>\n\
        THEOREM Spec => [][g' = f]_<<f, g>>";
    checked(text).assert_proved();
    checked(&changed(&changed(text, "[f EXCEPT ![1] = @]", "[f EXCEPT ![1] = @]'"), "g' = f]", "g' = f']"))
        .assert_proved();
    for primed in ["@'", "After(@ + 0)", "LET a == @ IN a'"] {
        is_refused(&changed(text, "@", primed), "`@` under a prime");
    }
}

#[test]
fn a_tab_reaches_to_the_next_eighth_column() {
    // With the last bullet under the first this is `(FALSE /\ ..) \/ TRUE`, and under the second `FALSE /\ (.. \/ TRUE)`.
    let text =
        format!("{FLIP}P ==\n \\/ FALSE /\\\n        \\/ FALSE\n \\/ TRUE\nTHEOREM\tSpec => [](P /\\ x \\in 0..1)");
    checked(&text).assert_proved();
    let report = checked(&changed(&text, "\n \\/ TRUE", "\n\t\\/ TRUE"));
    assert_eq!(report.verdict, Verdict::Refuted, "{report}");
    assert_eq!(report.obligations[0].line, 9);
    is_refused("A ==\t\"\t\" \\o\tmissing", "`missing` is not defined");
}

#[test]
fn a_constant_of_a_module_with_variables_cannot_change() {
    let text = format!(
        "{FLIP}I(a) == INSTANCE N WITH y <- x, c <- a\nTHEOREM Spec => I(1)!S\n====\n\
         ---- MODULE N ----\nEXTENDS Integers\nCONSTANT c\nVARIABLE y\nS == [][y' <= c' \\/ y' = 1 - y]_y"
    );
    checked(&text).assert_proved();
    is_refused(&changed(&text, "I(1)", "I(x)"), "what stands for the constant `c` speaks of a variable");
    checked(&format!("{FLIP}I == INSTANCE N WITH c <- x\nTHEOREM Spec => []I!P\n====\n---- MODULE N ----\nCONSTANT c\nP == c \\in {{0, 1}}"))
        .assert_proved();
}

#[test]
fn what_sany_refuses_is_refused() {
    for name in
        ["TRUE", "BOOLEAN", "STRING", "a \\cup b", "a = b", "a # b", "a /\\ b", "a ~> b", "a'", "~ a", "SUBSET a"]
    {
        is_refused(&format!("{name} == 1"), "is built in");
    }
    for (expression, cause) in [
        ("\\E a \\in {x'} : [](x = a)", "an action cannot stand beside a temporal formula"),
        ("\\E a \\in []x : TRUE", "a temporal formula cannot stand here"),
        ("CHOOSE a \\in {} : []x", "a temporal formula cannot stand here"),
        ("{a \\in {} : []x}", "a temporal formula cannot stand here"),
        ("Len([]x)", "a temporal formula cannot stand here"),
        ("Ignores(LAMBDA x : x)", "`x` is already defined"),
        ("Ignores(LAMBDA a : nothing)", "`nothing` is not defined"),
        ("\"a\\q\"", "`\\q` is no escape"),
        ("2 * -3 \\div 2", "no precedence"),
        ("2 ^ -1", "no precedence"),
    ] {
        is_refused(&format!("{FLIP}Ignores(F(_)) == 1\nA == {expression}"), cause);
    }
}

#[test]
fn the_premises_of_a_lemma_may_be_of_any_level() {
    let lemma = "LEMMA ASSUME NEW a, x' = a PROVE []x";
    let text = format!("{FLIP}{lemma}\nTHEOREM T == Spec => [](x \\in 0..1)");
    let text = format!("---- MODULE M ----\nEXTENDS Integers\n{text}\n====");
    induct::Loader::new().theorem("T").parse(Language::Tla, &text).unwrap().check().assert_proved();
}

#[test]
fn deep_nesting_does_not_abort_the_parser() {
    let nested = |depth: usize| {
        let steps = (1..depth).map(|level| format!("<{level}>1. TRUE\n")).collect::<String>();
        let ends = (1..depth).rev().map(|level| format!("<{level}> QED\n")).collect::<String>();
        [
            format!("A == {}TRUE", "/\\ ".repeat(depth)),
            format!("A == {}TRUE", "∨ (* /\\ *) ".repeat(depth)),
            format!("A =={} TRUE", (1..depth).map(|it| format!("\n\\* /\\\n{:it$}\\/", "")).collect::<String>()),
            format!("THEOREM TRUE\n{steps}{ends}"),
            format!("THEOREM TRUE\n{}{}", "<+> TRUE\n".repeat(depth), "<*> QED\n".repeat(depth)),
        ]
    };
    for text in nested(40) {
        assert_ne!(checked(&text).verdict, Verdict::Error, "{text}");
    }
    for text in nested(400) {
        is_refused(&text, "nested too deeply");
    }
    is_refused(&format!("A ==\n{}/\\ TRUE", " ".repeat(40_000)), "more than 10000 columns");
}

#[test]
fn a_prefix_sign_before_a_bracket_is_no_call() {
    let claim = |formula: &str| checked(&format!("{FLIP}THEOREM Spec => [](x \\in 0..1 /\\ ({formula}))"));
    for formula in [
        "~ (x + 1) = 0",
        "~ (x) + 1 = 0 /\\ ~ ~ (x) < 2",
        "~ (<<FALSE>>)[1]",
        "~ ([a |-> x]).a \\in {2} => ~(FALSE)",
        "{1} \\in SUBSET (<<{1}>>)[1] \\cup {}",
        "1 \\in DOMAIN (<<<<>>, <<0>>>>)[2]",
        "{} \\in SUBSET ({1}) \\X {2}",
        "-(3) \\div 2 = -1",
    ] {
        claim(formula).assert_proved();
    }
    assert_eq!(claim("1 \\in DOMAIN (<<<<>>, <<0>>>>)[1]").verdict, Verdict::Refuted);
    assert_eq!(claim("~ (TRUE) \\in BOOLEAN").verdict, Verdict::Refuted);
    is_refused("A == ENABLED (TRUE) = TRUE", "no precedence");
}

#[test]
fn a_comment_ends_where_sany_ends_it_even_with_pluscal_in_it() {
    let theorem = "THEOREM Spec => [](x = 0)";
    for text in [
        format!("(* --algorithm a begin skip; \\* (* \n end algorithm *)\nASSUME FALSE\n\\* *)\n{theorem}"),
        format!("(* --algorithm a begin print \"*)\n{theorem}\n(* \"; end algorithm *)"),
        format!("(* --algorithm a {{ variables y = ( *)\n{theorem}\n(* ) ; {{ skip }} }} *)"),
        format!("{}{}\n{theorem}", "(* --algorithm a begin ".repeat(200), "*)".repeat(200)),
        format!("A == \"(* \\\" ==== é\" \\* (* ∧\n(* ==== \" 😀 *) {theorem}\n====\nNo (* module \" here"),
    ] {
        let report = checked(&format!("{FLIP}{text}"));
        assert_eq!(report.verdict, Verdict::Refuted, "{text}\n{report}");
    }
    is_refused("A == 1 (* (* *)", "syntax error");
    let text =
        format!("A title (* \"\n---- MODULE M ----\nEXTENDS Integers\n{FLIP}THEOREM Spec => [](x \\in 0..1)\n====");
    induct::parse(Language::Tla, &text).unwrap().check().assert_proved();
}

#[test]
fn a_huge_choice_does_not_fill_the_memory() {
    let sets = "x \\in SUBSET (1..12) /\\ y \\in SUBSET (1..12) /\\ z \\in SUBSET (1..12)";
    let start = "x = {} /\\ y = {} /\\ z = {}";
    let same = "UNCHANGED <<x, y, z>>";
    for (init, next) in [(sets, same.to_owned()), (start, sets.replace(" \\in", "' \\in"))] {
        let text =
            format!("VARIABLES x, y, z\nSpec == {init} /\\ [][{next}]_<<x, y, z>>\nTHEOREM Spec => [](z # {{1}})");
        assert_eq!(checked(&text).verdict, Verdict::Refuted);
    }
}
