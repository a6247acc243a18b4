//! Each way to a verdict, alone, and the inputs on which one of them could run away.

use std::collections::BTreeSet;
use std::time::Duration;

use induct::Language::Mypyvy;
use induct::{Options, Verdict};
use induct_core::Strategy::{BoundedInstances, GroundInstances, Scoped, Z3};
use induct_core::{Answer, Strategy};
use induct_tests::{changed, proves};
use itertools::Itertools;

use crate::pyv;

/// The verdict of one strategy on a text's only obligation.
#[track_caller]
pub fn alone(strategy: Strategy, text: &str, scope: &[(&str, usize)]) -> Verdict {
    alone_within(Duration::from_secs(60), strategy, text, scope)
}

#[track_caller]
pub fn alone_within(timeout: Duration, strategy: Strategy, text: &str, scope: &[(&str, usize)]) -> Verdict {
    let source = induct_logic::Source::new("test", text);
    let spec = induct_lang::load(&source, &induct_lang::Mypyvy, &Default::default()).unwrap();
    verdict_of(timeout, strategy, &spec, scope)
}

#[track_caller]
fn verdict_of(timeout: Duration, strategy: Strategy, spec: &induct_lang::Spec, scope: &[(&str, usize)]) -> Verdict {
    let query = induct_core::obligations(&spec.systems[0]).into_iter().map(|it| it.query).exactly_one().ok().unwrap();
    let scope = scope.iter().map(|(sort, size)| (sort.to_string(), *size)).collect();
    let options = induct_core::Options { strategy: Some(strategy), jobs: 1, scope, timeout, ..Default::default() };
    match &induct_core::solve(&[query], &options, &options.deadline())[0] {
        Answer::Valid(_) => Verdict::Proved,
        Answer::Invalid(example) if example.confirmed => Verdict::Refuted,
        _ => Verdict::Unknown,
    }
}

const SIGNATURE: &str = "sort s\nsort t\nsort colour = {red, green}
immutable constant a: s\nimmutable constant b: s\nimmutable constant c: s\nimmutable constant d: s
immutable relation p(s)\nimmutable relation r(s, s)\nimmutable relation has(s, t)\nimmutable relation of_truth(bool)
immutable function f(s): t\nimmutable function paint(s): colour\n";

#[test]
fn our_own_instances_prove_and_refute() {
    for (theorem, old, new) in [
        ("a = b & b = c & c = d & p(a) -> p(d)", "b = c & ", ""),
        ("a = b & has(a, f(a)) -> has(a, f(b))", "a = b & ", ""),
        ("paint(a) = paint(b) | paint(b) = paint(c) | paint(a) = paint(c)", " | paint(a) = paint(c)", ""),
        ("paint(a) = red & a = b -> paint(b) != green", "!= green", "!= red"),
        ("p(a) & p(b) & of_truth(p(a)) -> of_truth(p(b))", "p(b) & ", ""),
        ("p(a) & p(b) -> p(if r(a, b) then a else b)", "p(a) & ", ""),
        (
            "(forall X, Y, Z. r(X, Y) & r(Y, Z) -> r(X, Z)) & r(a, b) & r(b, c) & r(c, d) -> r(a, d)",
            "r(b, c)",
            "r(c, b)",
        ),
        // A witness depends on what is bound around it, and two formulas do not share one.
        (
            "(exists T. forall X. has(X, T)) -> exists T. has(a, T) & has(b, T)",
            "exists T. forall X.",
            "forall X. exists T.",
        ),
        ("(exists X. p(X) & r(X, X)) -> exists Y. p(Y) & r(Y, Y)", "X. p(X) & r", "X. p(X)) & (exists X. r"),
        // The inner variable hides the outer one.
        ("(forall X. p(X) | forall X. r(X, X)) & !p(a) -> r(b, b)", "| forall X. r", "| r"),
        ("(p(a) <-> forall X. r(X, X)) & p(a) -> r(b, b)", "& p(a)", "& !p(a)"),
    ] {
        let text = format!("{SIGNATURE}theorem {theorem}");
        assert_eq!(alone(GroundInstances, &text, &[]), Verdict::Proved, "{theorem}");
        assert_eq!(alone(GroundInstances, &changed(&text, old, new), &[]), Verdict::Refuted, "{theorem}");
    }
}

#[test]
fn each_proving_strategy_keeps_to_the_scope() {
    let text = format!("{SIGNATURE}theorem a = b | b = c | a = c");
    let verdicts = |size| {
        [Scoped, GroundInstances, Z3]
            .into_iter()
            .map(|it| alone(it, &text, &[("s", size)]).to_string())
            .collect::<BTreeSet<_>>()
    };
    assert_eq!([verdicts(2), verdicts(3)], ["proved", "refuted"].map(|it| BTreeSet::from([it.to_owned()])));
}

const ENDLESS: &str = "sort s\nimmutable constant c: s\nimmutable relation p(s)\nimmutable relation r(s, s)
axiom p(c)\naxiom p(X) & p(Y) -> exists Z. p(Z) & r(X, Z) & r(Y, Z)\ntheorem exists Z. r(c, Z)";

#[test]
fn a_few_instances_prove_what_is_outside_the_fragment() {
    let broken = changed(ENDLESS, "theorem exists Z. r(c, Z)", "theorem r(c, c)");
    for (strategy, on_broken) in [(BoundedInstances, Verdict::Unknown), (GroundInstances, Verdict::Refuted)] {
        assert_eq!(alone(strategy, ENDLESS, &[]), Verdict::Proved);
        assert_eq!(alone(strategy, &changed(&broken, "axiom p(c)", "axiom p(c) | !p(c)"), &[]), on_broken);
    }
}

#[test]
fn a_few_instances_are_taken_under_a_disjunction() {
    let guarded = changed(ENDLESS, "axiom p(X) &", "axiom r(c, c) | forall X, Y. p(X) &");
    let broken = changed(&guarded, "axiom r(c, c) |", "axiom p(c) |");
    assert_eq!(pyv(&broken).check().verdict, Verdict::Refuted);
    let verdicts = [guarded, broken].map(|text| alone(BoundedInstances, &text, &[]));
    assert_eq!(verdicts, [Verdict::Proved, Verdict::Unknown]);
}

#[test]
fn an_axiom_that_feeds_itself_does_not_hold_up_the_shared_solver() {
    proves(Mypyvy, &format!("{ENDLESS}\ntheorem p(c) | r(c, c)"), &[("exists Z. r(c, Z)", "r(c, c)")]);
}

#[test]
fn a_quantifier_may_be_under_many_equivalences() {
    let nested = (0..40).fold("(forall X. p(X))".to_owned(), |inner, _| format!("(r(a, b) <-> {inner})"));
    let text = format!("{SIGNATURE}axiom {nested}\ntheorem p(c)");
    proves(Mypyvy, &text, &[("theorem p(c)", "theorem r(c, c)")]);
    assert_ne!(alone(GroundInstances, &text, &[]), Verdict::Refuted);
}

/// Each conjecture needs one axiom among many.
fn pipeline() -> String {
    let each = (0..40).map(|it| {
        format!(
            "immutable relation fit{it}(s)\naxiom ready(N) -> fit{it}(N)\ninvariant [at{it}] done(N) -> fit{it}(N)\n"
        )
    });
    let act = "transition act(n: s) modifies done ready(n) & (new(done(N)) <-> done(N) | N = n)";
    format!("sort s\nimmutable relation ready(s)\nmutable relation done(s)\ninit !done(N)\n{}{act}", each.format(""))
}

#[test]
fn a_slice_is_only_tried_first() {
    // `rare` keeps the axiom that the first conjecture now needs out of its slice.
    let indirect = "immutable relation rare\naxiom rare\naxiom rare & ready(N) -> fit0(N)\n";
    for text in [pipeline(), changed(&pipeline(), "axiom ready(N) -> fit0(N)\n", indirect)] {
        proves(Mypyvy, &text, &[("axiom ready(N) -> fit7(N)", "")]);
    }
}

#[test]
fn a_proof_from_a_slice_outlasts_other_changes() {
    let cache = tempfile::tempdir().unwrap();
    let options = Options::new().cache(cache.path()).timeout(Duration::from_secs(300));
    pyv(&pipeline()).check_with(&options).assert_proved();
    let (before, report) = (
        crate::cache::entries(cache.path()),
        pyv(&changed(&pipeline(), "axiom ready(N) -> fit7(N)", "")).check_with(&options),
    );
    assert_eq!(induct_tests::refuted(&report), ["consecution/at7/act"]);
    // A slow machine may have missed its moment on a few.
    assert!(
        crate::cache::entries(cache.path()).iter().filter(|entry| before.contains(entry)).count()
            > before.len() * 3 / 4
    );
}

#[test]
fn our_own_instances_do_numbers_that_are_ordered_and_offset() {
    let text = "
        sort node
        immutable function round(node): int
        immutable relation voted(node, int)
        axiom voted(N, R) -> R < round(N)
        zerostate theorem voted(N, R) | R = round(N) -> R < round(N) + 1";
    assert_eq!(alone(Strategy::GroundInstances, text, &[]), Verdict::Proved);
    let broken = changed(text, "round(N) + 1", "round(N)");
    assert_ne!(alone(Strategy::GroundInstances, &broken, &[]), Verdict::Proved);
    assert_eq!(pyv(&broken).check().verdict, Verdict::Refuted);
}

#[test]
fn a_part_that_is_left_unopened_stands_only_for_its_own_copies() {
    let text = "
        sort node
        immutable relation edge(node, node)
        immutable relation near(node, node)
        axiom near(X, Y) -> exists Z. edge(X, Z) & edge(Z, Y)
        theorem near(A, B) & A != B -> exists C. edge(A, C) & edge(C, B)";
    assert_eq!(alone(GroundInstances, text, &[]), Verdict::Proved);
    let broken = changed(text, "theorem near(A, B)", "theorem near(B, A)");
    assert_eq!(alone(GroundInstances, &broken, &[]), Verdict::Refuted);
}

#[test]
fn witnesses_without_end_do_not_hide_an_instance() {
    let text = "
        sort block
        immutable relation parent(block, block)
        immutable relation kept(block)
        immutable relation safe(block)
        axiom exists P. parent(B, P)
        axiom parent(B, P) & parent(P, G) & (forall X. kept(X) -> exists Y. parent(X, Y) & kept(Y)) -> safe(B)
        theorem (forall X. kept(X) -> exists Y. parent(X, Y) & kept(Y)) -> safe(B)";
    assert_eq!(alone(GroundInstances, text, &[]), Verdict::Proved);
    let broken = changed(text, "theorem (forall X. kept(X)", "theorem (forall X. safe(X)");
    assert_eq!(pyv(&broken).check().verdict, Verdict::Refuted);
}

/// The verdict of one strategy on the assertion that ends an Ivy action.
fn on_assertion(strategy: Strategy, text: &str) -> Verdict {
    let source = induct_logic::Source::new("test", text);
    let spec = induct_lang::load(&source, &induct_lang::Ivy, &Default::default()).unwrap();
    verdict_of(Duration::from_secs(60), strategy, &spec, &[])
}

#[test]
fn a_long_chain_of_assignments_is_followed_to_its_start() {
    let steps = "r(X) := (r(X) & ~p(X)) | (r(X) & p(X)) | (r(X) & X = a);\n".repeat(200);
    let text = format!(
        "#lang ivy1.7\ntype s\nrelation r(X:s)\nrelation p(X:s)
        action go(a:s) = {{ assume r(a); {steps} assert r(a) }}\nexport go"
    );
    let broken = changed(&text, "assume r(a)", "assume p(a)");
    for strategy in [Strategy::EMatching, GroundInstances] {
        assert_eq!(on_assertion(strategy, &text), Verdict::Proved);
        assert_ne!(on_assertion(strategy, &broken), Verdict::Proved);
    }
    assert_eq!(on_assertion(GroundInstances, &broken), Verdict::Refuted);
}

#[test]
fn the_fields_of_a_struct_count_where_it_is_read() {
    let text = "#lang ivy1.7\ntype s\ntype pair = struct { left: s, right: s }
        action go(a:s, b:s) = {
            var read: pair; var unread: pair;
            read.left := a; read.right := b; unread.left := b;
            assert read.left = a
        }
        export go";
    assert_eq!(on_assertion(GroundInstances, text), Verdict::Proved);
    assert_eq!(on_assertion(GroundInstances, &changed(text, "read.left = a", "read.right = a")), Verdict::Refuted);
}
