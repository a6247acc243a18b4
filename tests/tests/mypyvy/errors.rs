//! What is refused, where, and why.

use induct::Language;

use crate::refuses;

const SIGNATURE: &str = "sort node  mutable relation r(node)  mutable constant c: node  immutable constant k: node\n";

#[track_caller]
fn refuses_each(cases: &[(&str, &str)]) {
    cases.iter().for_each(|(text, cause)| refuses(&format!("{SIGNATURE}{text}"), 2, cause));
}

#[test]
fn syntax() {
    refuses_each(&[
        ("invariant r(c", "expected `,` or `)`"),
        ("invariant r(c) <-> r(k) <-> r(c)", "needs parentheses"),
        ("invariant c = k = c", "needs parentheses"),
        ("invariant ∀X. r(X)", "write `forall`"),
        ("relation s(node)", "expected a declaration"),
        ("derived function f(node): node", "expected `relation`"),
        ("twostate invariant r(c)", "`definition` or `theorem`"),
        ("definition d() r(c)", "expected `=`"),
        ("mutable relation in(node)", "reserved word"),
        ("automaton { global safety r(c) }", "unsupported"),
    ]);
}

#[test]
fn names() {
    refuses_each(&[
        ("invariant s(c)", "unknown symbol `s`"),
        ("invariant r(x)", "unknown symbol `x`"),
        ("mutable relation s(nodes)", "unknown sort `nodes`"),
        ("sort node", "declared twice"),
        ("sort int", "declared twice"),
        ("sort mode = {on, on}", "declared twice"),
        ("sort mode = {on}  mutable relation on", "declared twice"),
        ("definition r(x: node) = true", "declared twice"),
        ("invariant [c] r(c)", "declared twice"),
        ("invariant forall X, X. r(X)", "bound twice"),
        ("invariant forall c. r(c)", "would hide"),
        ("invariant forall x: node. x(c)", "is a variable"),
        ("definition d() = e  definition e() = d", "recursive"),
        ("invariant [own] own", "recursive"),
    ]);
}

#[test]
fn no_declaration_changes_what_a_variable_or_a_numeral_means() {
    refuses_each(&[
        ("immutable constant N: node  invariant r(N)", "stands for a variable"),
        ("definition ALL() = true  invariant ALL", "stands for a variable"),
        ("immutable constant 1: int", "begin with a digit"),
        ("sort bit = {0, 1}", "begin with a digit"),
        ("invariant exists 1: int. 1 = 2", "begin with a digit"),
    ]);
}

#[test]
fn sorts() {
    refuses_each(&[
        ("invariant c", "expected a formula"),
        ("invariant r(true)", "expected sort `node`"),
        ("invariant r(c, c)", "takes 1 argument, not 2"),
        ("invariant r", "takes 1 argument, not 0"),
        ("invariant c = 1", "this is a number"),
        ("invariant c < k", "expected a number"),
        ("invariant X = Y", "cannot infer the sort"),
        ("invariant 999999999999999999999999999999999999999999 > 0", "not a number below"),
    ]);
}

#[test]
fn states() {
    refuses_each(&[
        ("axiom r(k)", "only immutable symbols"),
        ("zerostate definition d() = r(k)", "only immutable symbols"),
        ("definition d() = r(k)  axiom d", "more states"),
        ("twostate definition d() = r'(k)  invariant d", "more states"),
        ("twostate definition d() = r'(k)  twostate theorem new(d)", "more states"),
        ("invariant new(r(c))", "next state"),
        ("init r'(c)", "next state"),
        ("twostate theorem new(r'(c))", "already in the next state"),
        ("twostate theorem forall x. r(x')", "is a variable"),
    ]);
}

#[test]
fn modifies_clauses() {
    refuses_each(&[
        ("transition t() modifies k  new(k) = c", "not mutable"),
        ("transition t() modifies s  new(c) = k", "unknown symbol `s`"),
        ("transition t() modifies c, r  new(c) = k", "nothing is said of the new value of `r`"),
        ("transition t() modifies r  new(r(c))", "`modifies` does not list it"),
        ("definition d() modifies r  r(c)", "only two states"),
        ("twostate definition d() modifies s  new(r(c))", "unknown symbol `s`"),
    ]);
}

#[test]
fn limits() {
    let nested = format!("invariant {}r(c){}", "(".repeat(5_000), ")".repeat(5_000));
    let chain: String = (0..200).map(|index| format!("definition d{index}() = d{} ", index + 1)).collect();
    refuses_each(&[(&nested, "limit of 256"), (&format!("{chain} definition d200() = true"), "more than 64 deep")]);
}

#[test]
fn several_mistakes_are_reported_at_once() {
    for mistakes in ["init r(\ninvariant )\nsafety &", "init r(a)\ninvariant c\nsafety r(c, c)"] {
        let error = induct::parse(Language::Mypyvy, &format!("{SIGNATURE}{mistakes}")).unwrap_err();
        assert_eq!(error.messages.len(), 3, "{error}");
    }
}
