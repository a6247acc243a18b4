//! Finding invariants.

use std::time::Duration;

use induct::{Language, Verdict};
use induct_tests::{spec, spec_path};

use crate::specs::{BROKEN, patient};

/// Infers an invariant, and checks the text with it afresh.
#[track_caller]
fn inferred(language: Language, text: &str) -> Vec<String> {
    let model = induct::parse(language, text).unwrap();
    assert_eq!(model.check().verdict, Verdict::Refuted);
    let report = model.infer(&patient());
    report.assert_proved();
    let found = report.inferred.unwrap();
    induct::parse(language, &String::from_utf8(model.source_with(&found).unwrap()).unwrap())
        .unwrap()
        .check()
        .assert_proved();
    found
}

fn before(name: &str, cut: &str) -> String {
    std::fs::read_to_string(spec_path(name)).unwrap().split(cut).next().unwrap().to_owned()
}

#[test]
fn universal_invariants_are_found_from_safety_alone() {
    assert!(inferred(Language::Mypyvy, &before("lock_server.pyv", "# The lock is in one place")).len() <= 9);
    assert!(inferred(Language::Ivy, &before("leader_election.ivy", "invariant [leader_is_highest]")).len() <= 5);
}

#[test]
fn cases_are_merged_and_equations_are_written_as_such() {
    let found = inferred(Language::Mypyvy, &before("cloud_sync.pyv", "invariant [")).join("\n");
    assert!(found.contains("at(P1) != idle & at(P2) != idle -> P1 = P2"), "{found}");
    assert!(found.lines().count() <= 4 && !found.contains('<'), "{found}");
}

#[test]
fn each_lemma_has_a_name_and_a_claim_that_fails_without_it() {
    let text = before("lock_server.pyv", "# The lock is in one place");
    let found = inferred(Language::Mypyvy, &text);
    for lemma in &found {
        assert!(lemma.starts_with("invariant ["), "{lemma}");
        let (claim, action) = lemma.split_once("  # for ").unwrap().1.split_once(" under ").unwrap();
        let others: Vec<&str> = found.iter().map(String::as_str).filter(|other| other != lemma).collect();
        let report = crate::pyv(&format!("{text}\n{}", others.join("\n"))).check();
        assert!(report.refuted().any(|it| it.name == format!("consecution/{claim}/{action}")), "{lemma}\n{report}");
    }
}

#[test]
fn a_name_is_not_taken_twice() {
    let text = "mutable relation a\nmutable relation b\nmutable relation c\ninit !a & !b & !c
        transition first() modifies b a & new(b)\ntransition second() modifies c b & new(c)
        safety [about_a] !c\n";
    let found = inferred(Language::Mypyvy, text).join("\n");
    assert!(found.contains("[about_a_2] !a") && found.contains("[about_b] !b"), "{found}");
}

pub(crate) const VOTE: &str = "sort node\nsort quorum\nsort value\ninclude quorums(member, node, quorum)
mutable relation vote(node, value)
mutable relation decided(value)
init !vote(N, V) & !decided(V)
transition cast(n: node, v: value) modifies vote
  (forall W. !vote(n, W)) & (new(vote(N, V)) <-> vote(N, V) | N = n & V = v)
transition decide(q: quorum, v: value) modifies decided
  (forall N. member(N, q) -> vote(N, v)) & (new(decided(V)) <-> decided(V) | V = v)
safety [agreement] decided(V) & decided(W) -> V = W
";

#[test]
fn an_invariant_may_need_an_existential() {
    assert!(inferred(Language::Mypyvy, VOTE).iter().any(|lemma| lemma.contains("exists")));
    let report = crate::pyv(&VOTE.replace("(forall W. !vote(n, W)) & ", "")).infer(&patient());
    assert_eq!(report.assert_refuted("agreement").steps.len(), 4);
}

#[test]
fn one_witness_for_all_keeps_an_invariant_decidable() {
    // A quorum for every leader would close a cycle of sorts, since every two quorums have a node.
    let text = "sort node\nsort quorum\ninclude quorums(member, node, quorum)
        mutable relation vote(node, node)\nmutable relation leader(node)\ninit !vote(N, M) & !leader(N)
        transition cast(n: node, m: node) modifies vote (forall W. !vote(n, W)) & (new(vote(N, M)) <-> vote(N, M) | N = n & M = m)
        transition lead(q: quorum, m: node) modifies leader (forall N. member(N, q) -> vote(N, m)) & (new(leader(N)) <-> leader(N) | N = m)
        safety [one] leader(N) & leader(M) -> N = M\n";
    assert!(inferred(Language::Mypyvy, text).iter().any(|lemma| lemma.contains("] exists Q")));
    assert!(crate::pyv(text).infer(&patient()).diagnostics.is_empty());
    assert!(
        crate::pyv(&text.replace("(forall W. !vote(n, W)) & ", "")).infer(&patient()).assert_refuted("one").initial
    );
}

/// Each node votes once in a term, since its own term only grows.
const TERMS: &str =
    "sort node\nsort quorum\nsort term\ninclude quorums(member, node, quorum)\ninclude total_order(le, term)
mutable function now(node): term\nmutable relation vote(node, term, node)\nmutable relation leader(node, term)
init !vote(N, T, M) & !leader(N, T)
transition cast(n: node, t: term, m: node) modifies now, vote
  !le(t, now(n)) & new(now(N)) = (if N = n then t else now(N))
  & (new(vote(N, T, M)) <-> vote(N, T, M) | N = n & T = t & M = m)
transition lead(q: quorum, t: term, m: node) modifies leader
  (forall N. member(N, q) -> vote(N, t, m)) & (new(leader(N, T)) <-> leader(N, T) | N = m & T = t)
safety [one] leader(N, T) & leader(M, T) -> N = M
";

#[test]
fn a_warning_names_a_lemma_and_no_line_beyond_the_file() {
    let report = crate::pyv(TERMS).infer(&patient());
    report.assert_proved();
    let notes = || report.diagnostics.iter().flat_map(|message| &message.notes);
    assert!(notes().any(|note| note.text.contains("in the inferred `leader_implies_vote`")), "{report}");
    let own = notes().filter(|note| note.file == report.file).map(|note| note.line);
    assert!(own.chain(report.diagnostics.iter().map(|it| it.line)).all(|line| line <= TERMS.lines().count()));
    assert!(
        crate::pyv(&TERMS.replace("!le(t, now(n))", "le(now(n), t)")).infer(&patient()).assert_refuted("one").initial
    );
}

#[test]
fn a_lemma_may_borrow_a_part_of_an_axiom() {
    // Only the lemma about the greatest node is inductive: it is never beaten.
    let text = "sort node\ninclude total_order(le, node)\naxiom exists N. forall M. le(M, N)
        mutable relation started(node)\nmutable relation running(node, node)\ninit !started(N) & !running(N, M)
        transition start(n: node, m: node) modifies started, running
          (new(started(N)) <-> started(N) | N = n) & (new(running(N, M)) <-> running(N, M) | N = n & M = m)
        transition lose(n: node, m: node) modifies running
          !le(m, n) & (new(running(N, M)) <-> running(N, M) & !(N = n & M = m))
        safety [alive] (exists N. !started(N)) | (exists N, M. running(N, M))\n";
    assert!(inferred(Language::Mypyvy, text).iter().any(|lemma| lemma.contains("le(")));
    assert!(crate::pyv(&text.replace("!le(m, n) & ", "")).infer(&patient()).assert_refuted("alive").initial);
}

#[test]
fn state_that_no_action_reads_does_not_hide_a_bug_or_a_proof() {
    let text = format!(
        "{VOTE}sort map\nimmutable function choice(map, node): value\nmutable relation sent(map)
        transition relay(m: map, n: node) modifies vote, sent (forall W. !vote(n, W))
          & (new(vote(N, V)) <-> vote(N, V) | N = n & V = choice(m, n)) & (new(sent(M)) <-> sent(M) | M = m)\n"
    );
    assert!(inferred(Language::Mypyvy, &text).iter().all(|lemma| !lemma.contains("sent")));
    let broken = text.replace("sent (forall W. !vote(n, W))", "sent true");
    assert_eq!(crate::pyv(&broken).infer(&patient()).assert_refuted("agreement").steps.len(), 4);
}

#[test]
fn no_broken_protocol_is_solved() {
    // The deeper bugs take half a minute, and the same bounded search finds them in `specs`.
    for (name, _) in BROKEN.into_iter().filter(|(_, steps)| *steps <= 6) {
        let report = spec(&format!("broken/{name}")).infer(&patient());
        let run = report.refuted().find_map(|it| it.counterexample.as_ref()).unwrap_or_else(|| panic!("{report}"));
        assert!(run.initial && run.confirmed && report.verdict == Verdict::Refuted, "{name}");
    }
}

#[test]
fn at_the_deadline_only_proved_lemmas_are_given() {
    // It holds because the counter is even, which no conjecture that is tried can say.
    let counter = "mutable constant n: int\ninit n = 0\ntransition add() modifies n new(n) = n + 2\n";
    let report = crate::pyv(&format!("{counter}safety n != 1001")).infer(&patient().timeout(Duration::from_secs(2)));
    assert_eq!(report.verdict, Verdict::Unknown, "{report}");
    crate::pyv(&format!("{counter}{}", report.inferred.unwrap().join("\n"))).check().assert_proved();
}
