//! Proofs that rest on others, and never on themselves.

use induct_tests::{changed, refuted};

use crate::{load, proves, refuses};

const RACE: &str = "
    mutable constant hare: int
    mutable constant tortoise: int
    init hare = 1 & tortoise = 0
    transition run() modifies hare, tortoise  hare' = hare + 2 & tortoise' = tortoise + hare
    layer basics
    invariant [hare_ahead] hare > 0
    layer goal
    invariant [tortoise_ahead] tortoise >= 0
    theorem [both_ahead] hare + tortoise > 0 using basics, tortoise_ahead
    theorem [not_both_home] hare != 0 | tortoise != 0 using both_ahead
    twostate theorem [stay_ahead] hare + hare' > 1 using hare_ahead
";

#[test]
fn a_layer_assumes_those_before_it_and_a_theorem_what_it_uses() {
    let breakages = [
        ("hare > 0", "hare > 0 - 5"),
        ("using basics, ", "using "),
        ("using both_ahead", ""),
        ("using hare_ahead", "using goal"),
    ];
    proves(RACE, &breakages);
}

#[test]
fn a_layer_does_not_assume_those_after_it() {
    let text = changed(RACE, "layer basics", "invariant [too_early] tortoise >= 0  layer basics");
    assert_eq!(refuted(&load(&text).check()), ["consecution/too_early/run"]);
}

#[test]
fn a_false_premise_is_refuted_itself() {
    let text = format!("{RACE} theorem [absurd] hare < hare  layer last  invariant hare = 1 using absurd");
    assert_eq!(refuted(&load(&text).check()), ["theorem/absurd"]);
}

#[test]
fn circles_are_refused() {
    for (claims, cause) in [
        ("theorem [a] false using a", "not proved before"),
        ("theorem [a] false using b  theorem [b] false using a", "not proved before"),
        ("invariant [a] false using a", "this layer or a later one"),
        ("invariant false using goal", "this layer or a later one"),
        ("invariant false using not_both_home", "this layer or a later one"),
        ("invariant [a] false using b  layer last  invariant [b] false", "this layer or a later one"),
        ("invariant [a] false using c  theorem [b] false using a  theorem [c] false using b", "this layer"),
        ("theorem false using stay_ahead", "two states"),
        ("theorem false using nothing", "no theorem, invariant or layer"),
        ("layer basics", "declared twice"),
        ("layer hare_ahead", "declared twice"),
    ] {
        refuses(&format!("{RACE}{claims}"), 13, cause);
    }
}
