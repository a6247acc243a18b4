//! Automata built in Rust.

use induct::build::Automaton;

use crate::parameters;

fn echo(resilience: &str) -> Automaton {
    Automaton::new("echo")
        .parameters(["N", "T", "F"])
        .shared(["sent"])
        .locations(["idle", "ready", "done"])
        .assume(resilience)
        .init("idle + ready == N - F && done == 0 && sent == 0")
        .rule("ready", "done", "true", [("sent", 1)])
        .specification("unforgeable", "ready == 0 -> [] (done == 0)")
}

#[test]
fn builds_the_counter_form() {
    let check =
        |resilience| echo(resilience).rule("idle", "done", "sent + F > T", [("sent", 1)]).build().unwrap().check();
    check("N > 3 * T && F <= T").assert_proved();
    assert_eq!(parameters(check("N > 3 * T && F <= T + 1").assert_refuted("unforgeable")), [2, 0, 1]);
}

#[test]
fn builds_the_process_level_form() {
    let check = |fairness| {
        echo("N > 3 * T && F <= T")
            .receives("r", "sent + F")
            .rule("idle", "idle", "r' <= T", [])
            .rule("idle", "done", "r' > T", [("sent", 1)])
            .rule("done", "done", "true", [])
            .fairness(fairness)
            .invariant("counted", "sent == done")
            .specification("relay", "[] (sent > T -> <> !some(idle))")
            .build()
            .unwrap()
            .check()
    };
    check("[]<> all(r >= sent)").assert_proved();
    assert!(check("true").assert_refuted("relay").loop_start.is_some());
}

#[test]
fn a_variable_may_be_declared_after_a_rule() {
    let late = echo("N > F").shared(["late"]).init("late == 0").specification("still", "[] (late == 0)");
    late.clone().build().unwrap().check().assert_proved();
    late.rule("done", "done", "true", [("late", 1)]).build().unwrap().check().assert_refuted("still");
}

#[test]
fn every_mistake_is_reported_at_its_line_of_rust() {
    let first = line!() as usize + 2;
    let built = echo("true")
        .init("snt == 0")
        .rule("idle", "no where", "true", [])
        .rule("idle", "done", "true do { sent' == sent + 1 } //", [])
        .rule("idle", "done", "true", [("sent", 1), ("sent", 1)])
        .shared(["N"])
        .assume("N > 0; N > 1")
        .build();
    let messages = built.unwrap_err().messages;
    let causes = ["`snt`", "is not a name", "syntax error", "increased twice", "declared twice", "nothing more"];
    assert_eq!(messages.len(), causes.len());
    for (index, (message, cause)) in messages.iter().zip(causes).enumerate() {
        assert!(message.line == first + index && message.message.contains(cause), "{message:?}");
    }
}
