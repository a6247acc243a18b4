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
