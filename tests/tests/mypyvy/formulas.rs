//! Operators, their precedence, binders and definitions.

use induct::Options;

const SIGNATURE: &str = "
    sort item
    immutable relation p
    immutable relation q()
    immutable constant s: bool
    immutable constant a: item
    immutable constant b: item
    immutable function f(item): item
    immutable constant i: int
    mutable constant c: item
    mutable relation r(item)
    mutable relation e(item, item)
";

#[track_caller]
fn tells_apart(more: &str, pairs: &[(&str, &str)]) {
    crate::tells_apart(&format!("{SIGNATURE}{more}"), &Options::new(), pairs);
}

#[test]
fn connectives_bind_as_in_mypyvy() {
    let pairs = [
        ("(p | q & s) = (p | (q & s))", "(p | q & s) = ((p | q) & s)"),
        ("(p | q -> s) = ((p | q) -> s)", "(p | q -> s) = (p | (q -> s))"),
        ("(p -> q -> s) = (p -> (q -> s))", "(p -> q -> s) = ((p -> q) -> s)"),
        ("(p <-> q -> s) = (p <-> (q -> s))", "(p <-> q -> s) = ((p <-> q) -> s)"),
        ("(p = q & s) = ((p = q) & s)", "(p = q & s) = (p = (q & s))"),
        ("(!p & q) = ((~p) & q)", "(!p & q) = !(p & q)"),
        ("(& p & q | s) = (p & q | s)", "(& p & q | s) = (p & (q | s))"),
        ("(| p | q & s) = (p | q & s)", "(| p | q & s) = ((p | q) & s)"),
        ("true & !false", "false"),
    ];
    tells_apart("", &pairs);
}

#[test]
fn equality_and_functions() {
    let pairs = [
        ("a = b -> f(a) = f(b)", "f(a) = f(b) -> a = b"),
        ("a != b <-> a ~= b", "a != b"),
        ("distinct(a, b, c) -> a != c", "a != b & b != c -> distinct(a, b, c)"),
        ("p -> (if p then a else b) = a", "(if p then a else b) = a"),
        ("p & q -> if p then q else q & s", "p & q -> (if p then q else q) & s"),
    ];
    tells_apart("", &pairs);
}

#[test]
fn integers() {
    let pairs = [
        ("1 + 2 * 3 = 7", "1 + 2 * 3 = 9"),
        ("i - 2 - 1 = i - 3", "i - 2 - 1 = i - 1"),
        ("i < i + 1 & i <= i & i + 1 > i & i >= i", "i < i"),
        ("0 - 1 < 0", "i >= 0"),
        ("forall X: int. X > i -> X >= i + 1", "forall X: int. X > i -> X > i + 1"),
    ];
    tells_apart("", &pairs);
}

#[test]
fn quantifiers_reach_as_far_as_they_can() {
    let pairs = [
        ("(exists X. forall Y. e(X, Y)) -> forall Y. exists X. e(X, Y)", "exists X. forall Y. e(X, Y)"),
        ("(forall x. r(x)) -> r(a)", "forall x. r(x) -> r(a)"),
        ("r(X) -> exists Y: item. r(Y)", "r(X) -> r(a)"),
        ("forall X. r(X) -> exists X. r(X)", "forall X. r(X) -> forall X. r(X)"),
        ("exists B: bool. B", "forall B: bool. B"),
    ];
    tells_apart("", &pairs);
}

#[test]
fn let_captures_nothing_and_keeps_its_state() {
    let pairs = [
        ("let x = f(a) in x = f(a)", "let x: item = f(a) in x = a"),
        ("let y = X in exists X. X = f(y)", "let y = X in forall X: item. X = y"),
        ("(let x = c in new(r(x))) <-> r'(c)", "(let x = c in new(r(x))) <-> new(r(c))"),
    ];
    tells_apart("", &pairs);
}

#[test]
fn new_moves_a_whole_term_and_a_prime_one_symbol() {
    let pairs = [
        ("new(r(c)) <-> r'(c')", "new(r(c)) <-> r'(c)"),
        ("new(f(a)) = f(a)", "new(f(c)) = f(c)"),
        ("new(forall X. r(X)) -> r'(a)", "new(forall X. r(X)) -> r(a)"),
    ];
    tells_apart("", &pairs);
}

#[test]
fn definitions() {
    let definitions = "
        definition early(x) = has_edge(x) & r(x)
        onestate definition has_edge(y: item) = exists X. e(y, X)
        zerostate definition is_fixed(x: item) = f(x) = x
        definition full() = r(X)
        twostate definition marks(x: item) modifies r new(r(x))
        twostate definition marks_too(x: item) = marks(x)
        twostate definition primes(x: item) = r'(x)
    ";
    let pairs = [
        ("early(a) -> r(a)", "r(a) -> early(a)"),
        ("e(X, Y) -> has_edge(X)", "has_edge(X) -> e(X, X)"),
        ("is_fixed(a) <-> new(is_fixed(a))", "is_fixed(c) <-> new(is_fixed(c))"),
        ("full -> r(a)", "full -> new(r(a))"),
        ("full' <-> new(full)", "full' <-> full"),
        // An argument is passed by name, so `new` reaches it.
        ("marks_too(c) <-> new(r(c))", "marks_too(c) <-> r'(c)"),
        ("primes(c) <-> r'(c)", "primes(c) <-> r(c)"),
        // Only a step has a frame.
        ("marks(a) -> r'(a)", "marks(a) -> c' = c"),
    ];
    tells_apart(definitions, &pairs);
}

#[test]
fn labels_and_safety_stand_for_their_formulas() {
    let claims = "
        init [started] r(X)
        invariant [helper] r(a)
        safety r(b)
        invariant [safety] r(f(a))
    ";
    let pairs = [
        ("started -> helper", "helper -> started"),
        ("safety <-> r(b) & r(f(a))", "safety -> helper"),
        ("new(safety) -> r'(b)", "safety' -> r(b)"),
    ];
    tells_apart(claims, &pairs);
}

#[test]
fn enumerations_and_naturals() {
    let more = "
        sort light = {red, green}
        immutable constant shown: light
        immutable constant n: nat
        immutable relation is_lucky(nat, bool)
    ";
    let pairs = [
        ("red != green & (shown = red | shown = green)", "shown = red"),
        ("n >= 0", "n > 0"),
        ("n - (n + 1) = 0", "n - 1 < n"),
        ("is_lucky(1 + 1, p | !p) <-> is_lucky(2, true)", "is_lucky(1, true) <-> is_lucky(2, true)"),
    ];
    tells_apart(more, &pairs);
}
