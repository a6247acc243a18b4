//! `infer` finds what a theorem lacks, and writes it as TLA+.

use induct::{Language, Options, Verdict};
use induct_tests::changed;

use crate::{check, invariance, module};

const LOCK: &str = r#"CONSTANT Client
Init == state = [c \in Client |-> "idle"] /\ free = TRUE
Move(c, from, to) == state[c] = from /\ state' = [state EXCEPT ![c] = to]
Next == \E c \in Client : \/ Move(c, "idle", "granted") /\ free /\ free' = FALSE
                          \/ Move(c, "granted", "holds") /\ UNCHANGED free
                          \/ Move(c, "holds", "idle") /\ free' = TRUE
"#;

/// `text` is proved with what is inferred and not without, and its variant is refuted.
#[track_caller]
fn infers(text: &str, (old, new): (&str, &str)) {
    let infer = |text: &str| induct::parse(Language::Tla, text).unwrap().infer(&Options::new());
    let briefly = Options::new().timeout(std::time::Duration::from_secs(1));
    assert_eq!(induct::parse(Language::Tla, text).unwrap().check_with(&briefly).verdict, Verdict::Unknown);
    let report = infer(text);
    report.assert_proved();
    check(&changed(text, "\n====", &format!("\n{}\n====", report.inferred.unwrap().join("\n")))).assert_proved();
    assert_eq!(infer(&changed(text, old, new)).verdict, Verdict::Refuted);
}

#[test]
fn an_invariant_is_strengthened() {
    let claim = r#"Inv == \A a, b \in Client : state[a] = "holds" /\ state[b] = "holds" => a = b"#;
    infers(&invariance("state, free", &format!("{LOCK}{claim}")), (r"/\ free /\", r"/\"));
}

#[test]
fn a_claim_about_steps_gets_the_invariant_that_it_needs() {
    let claim = r#"Held == \E c \in Client : state[c] = "holds"
        THEOREM Init /\ [][Next]_<<state, free>> => [][free /\ ~free' => ~Held]_<<state, free>>"#;
    infers(&module(&format!("VARIABLES state, free\n{LOCK}{claim}")), ("free' = FALSE", "free' \\in BOOLEAN"));
}

#[test]
fn numbers_that_are_only_compared_and_quorums_are_in_reach() {
    let whole = std::fs::read_to_string(induct_tests::spec_path("tla/Election.tla")).unwrap();
    let is_lemma = |line: &&str| ["NoFutureVote", "OneVote", "Elected"].iter().any(|name| line.starts_with(name));
    let bare = whole.lines().filter(|line| !is_lemma(line)).collect::<Vec<_>>().join("\n");
    infers(&bare, ("t > term[v]", "t >= term[v]"));
}

#[test]
fn a_program_with_many_control_points_gets_a_lemma_for_each_two() {
    let body = r#"CONSTANT N
        ASSUME N \in Nat
        Init == /\ pc = [p \in 1..N |-> "idle"]
                /\ raised = [p \in 1..N |-> FALSE]
                /\ unseen = [p \in 1..N |-> {}]
        Go(p, from, to) == pc[p] = from /\ pc' = [pc EXCEPT ![p] = to]
        Raise(p, from, to, up) == Go(p, from, to) /\ raised' = [raised EXCEPT ![p] = up] /\ UNCHANGED unseen
        List(p) == Go(p, "raised", "looking") /\ unseen' = [unseen EXCEPT ![p] = (1..N) \ {p}] /\ UNCHANGED raised
        Look(p) == /\ pc[p] = "looking"
                   /\ \E q \in unseen[p] : ~raised[q] /\ unseen' = [unseen EXCEPT ![p] = @ \ {q}]
                   /\ UNCHANGED <<pc, raised>>
        Enter(p) == unseen[p] = {} /\ Go(p, "looking", "inside") /\ UNCHANGED <<raised, unseen>>
        Next == \E p \in 1..N : \/ Raise(p, "idle", "raised", TRUE) \/ List(p) \/ Look(p) \/ Enter(p)
                                \/ Raise(p, "looking", "idle", FALSE) \/ Raise(p, "inside", "idle", FALSE)
        Inv == \A p, q \in 1..N : pc[p] = "inside" /\ pc[q] = "inside" => p = q"#;
    infers(&invariance("pc, raised, unseen", body), (r"~raised[q] /\ ", ""));
}
