//! What SANY refuses, what cannot be proved of, and what is too large: each is an error at its line.

use induct::{Language, Loader, Verdict};

use crate::{check, invariance, load, module};

#[track_caller]
fn refuses(body: &str, line: usize, cause: &str) {
    induct_tests::refuses(Language::Tla, &module(body), line, cause);
}

#[test]
fn operators_whose_precedences_overlap_need_parentheses() {
    let pairs = [(r"/\", r"\/"), ("=", "="), ("=>", "=>"), (r"\cup", r"\cap"), ("+", "%"), ("<", "<")];
    for (first, second) in pairs {
        refuses(&format!("F(a, b, c) == a {first} b {second} c"), 3, "no precedence");
        induct::parse(Language::Tla, &module(&format!("F(a, b, c) == (a {first} b) {second} c"))).unwrap();
    }
}

#[test]
fn names_are_defined_once_and_before_their_use() {
    refuses("A == B\nB == 1", 3, "`B` is not defined");
    refuses("A == 1\nA == 2", 4, "`A` is already defined");
    refuses("CONSTANT n\nA == \\E n \\in {} : TRUE", 4, "`n` is already defined");
    refuses("F(a) == a\nB == F(1, 2)", 4, "`F`");
    refuses("A == [k |-> 1, k |-> 2]", 3, "given twice");
    refuses("A == @", 3, "outside an `EXCEPT`");
    refuses("I == INSTANCE Nowhere", 3, "no module `Nowhere`");
}

#[test]
fn levels_are_checked() {
    refuses("VARIABLE x\nA == (x')'", 4, "prime");
    refuses("VARIABLE x\nASSUME x = 1", 4, "cannot speak of a variable");
}

#[test]
fn a_syntax_error_has_its_line() {
    refuses("A == 1\nB == {1, \nC == 2", 4, "syntax error");
    induct_tests::refuses(Language::Tla, "A == 1", 1, "MODULE");
}

#[test]
fn a_module_is_in_the_file_of_its_name_and_does_not_extend_itself() {
    let error = load(&Loader::new(), &[("Other.tla", &module(""))]).unwrap_err();
    assert!(error.to_string().contains("`Test.tla`"), "{error}");
    let extending = |name: &str, other: &str| format!("---- MODULE {name} ----\nEXTENDS {other}\n====");
    let error = load(&Loader::new(), &[("A.tla", &extending("A", "B")), ("B.tla", &extending("B", "A"))]).unwrap_err();
    assert_eq!(error.messages[0].line, 2, "{error}");
}

#[test]
fn what_has_no_encoding_is_an_error_only_where_a_claim_needs_it() {
    let cases = [
        ("RECURSIVE F(_) F(n) == IF n = 0 THEN 0 ELSE F(n - 1)", "F(x) = 0", "recursive"),
        ("Even(n) == n % 2 = 0", "Len(SelectSeq(<<x>>, Even)) = 1", "SelectSeq"),
        ("Step == x' = 1", "ENABLED Step", "ENABLED"),
    ];
    for (definition, claim, cause) in cases {
        let text = |claim| invariance("x", &format!("{definition}\nInit == x = 0\nNext == x' = x\nInv == {claim}"));
        check(&text("x = 0")).assert_proved();
        let said = match induct::parse(Language::Tla, &text(claim)) {
            Ok(model) => model.check().to_string(),
            Err(error) => error.to_string(),
        };
        assert!(said.contains("error") && said.contains(cause) && said.contains("help"), "{said}");
        let skipping = Loader::new().skip_unsupported(true).parse(Language::Tla, &text(claim)).unwrap().check();
        assert_eq!((skipping.verdict, skipping.left_out.len()), (Verdict::Unknown, 1));
    }
}

#[test]
fn deep_nesting_and_exponential_unfolding_meet_a_limit() {
    refuses(&format!("A == {}1{}", "{".repeat(4_000), "}".repeat(4_000)), 3, "nested");
    let doublings: String = (1..40).map(|level| format!("F{level}(a) == F{0}(F{0}(a)) ", level - 1)).collect();
    refuses(&format!("F0(a) == a + 1 {doublings} THEOREM F39(0) > 0"), 3, "unfold");
}
