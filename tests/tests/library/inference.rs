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
    // Each phase is a predicate of its own, so a conjecture about any two busy PCs takes three lemmas.
    assert!(inferred(Language::Mypyvy, &before("cloud_sync.pyv", "invariant [")).len() <= 10);
}

const VOTE: &str = "sort node\nsort quorum\nsort value\ninclude quorums(member, node, quorum)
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
fn an_invariant_may_leave_the_decidable_fragment() {
    // Every leader has a quorum, and every two quorums have a node.
    let text = "sort node\nsort quorum\ninclude quorums(member, node, quorum)
        mutable relation vote(node, node)\nmutable relation leader(node)\ninit !vote(N, M) & !leader(N)
        transition cast(n: node, m: node) modifies vote (forall W. !vote(n, W)) & (new(vote(N, M)) <-> vote(N, M) | N = n & M = m)
        transition lead(q: quorum, m: node) modifies leader (forall N. member(N, q) -> vote(N, m)) & (new(leader(N)) <-> leader(N) | N = m)
        safety [one] leader(N) & leader(M) -> N = M\n";
    assert!(inferred(Language::Mypyvy, text).iter().any(|lemma| lemma.contains("exists")));
    assert!(
        crate::pyv(&text.replace("(forall W. !vote(n, W)) & ", "")).infer(&patient()).assert_refuted("one").initial
    );
}

#[test]
fn no_broken_protocol_is_solved() {
    for (name, _) in BROKEN {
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
