//! The session, from code.

use std::path::Path;

use induct::Options;
use induct::session::{Session, Side, Status};
use itertools::Itertools;

use crate::{LEMMA, LOCK, pyv};

const TAKEN: &str = "[taken] holds(N) -> !free";

fn session(text: &str) -> Session {
    pyv(text).session(&Options::new()).unwrap()
}

fn open(path: &Path) -> Session {
    induct::load(path).unwrap().session(&Options::new()).unwrap()
}

fn statuses(session: &mut Session) -> Vec<(String, Status)> {
    session.check();
    session.conjectures().into_iter().map(|it| (it.name, it.status)).collect()
}

#[test]
fn every_change_can_be_undone_and_redone() {
    let mut session = session(LOCK);
    type Change = fn(&mut Session);
    let changes: [(Change, Status); 4] = [
        (|it| drop(it.add(TAKEN).unwrap()), Status::Proved),
        (|it| it.drop_conjecture("taken").unwrap(), Status::Refuted),
        (|it| it.restore("2").unwrap(), Status::Proved),
        (|it| it.edit("taken", "holds(N) -> free").unwrap(), Status::Refuted),
    ];
    let mut texts = vec![session.text().to_owned()];
    for (change, status) in changes {
        change(&mut session);
        assert_eq!((session.status(), session.check()), (Status::Unchecked, status));
        texts.push(session.text().to_owned());
    }
    for text in texts.iter().rev().skip(1) {
        session.undo().unwrap();
        assert_eq!(session.text(), text);
    }
    assert!(session.undo().is_err());
    session.redo().unwrap();
    assert_eq!((session.check(), session.text()), (Status::Proved, &*[LOCK, LEMMA].concat()));
}

#[test]
fn a_conjecture_is_a_formula_and_nothing_more() {
    let mut session = session(LOCK);
    for text in ["hold(N)", "free &", "true axiom false", "true\naxiom false", "[mutex] true", "[a] b] true", ""] {
        assert!(session.add(text).is_err(), "{text}");
    }
    assert_eq!((session.check(), session.text()), (Status::Refuted, LOCK));
}

#[test]
fn formulas_are_evaluated_on_either_side_of_the_step() {
    let mut session = session(LOCK);
    let mut both = |formula: &str| [Side::Before, Side::After].map(|side| session.evaluate(side, formula).unwrap());
    assert_eq!(both("free"), ["true", "false"]);
    assert_eq!(both("holds(n)"), ["false", "true"]);
    assert_eq!(both("holds(N)")[1], "true everywhere");
}

#[test]
fn picked_facts_are_generalised() {
    let mut session = session(LOCK);
    session.check();
    let holder = session.facts().into_iter().find(|fact| fact.starts_with("holds")).unwrap();
    let best = session.generalise(&[&holder, "free"]).unwrap().remove(0);
    assert!(best.excludes_cti && best.is_inductive, "{best:?}");
    assert!(session.generalise(&["free"]).unwrap().is_empty(), "`!free` is false at first");
    assert!(session.generalise(&["!free"]).is_err());
    session.add(&best.text).unwrap();
    assert_eq!(session.check(), Status::Proved);
}

#[test]
fn first_candidates_finish_a_proof_about_quorums() {
    let mut session = session(crate::inference::VOTE);
    let mut added = Vec::new();
    while session.check() != Status::Proved {
        let best = session.generalise(&[]).unwrap().remove(0);
        assert!(best.excludes_cti && added.len() < 4, "{added:?} {best:?}");
        session.add(&best.text).unwrap();
        added.push(best.text);
    }
    assert!(added.iter().any(|lemma| lemma.contains("exists")), "{added:?}");
}

#[test]
fn a_real_bug_is_told_from_a_weak_invariant() {
    assert!(session(LOCK).explain().unwrap().is_none());
    let bug = session(&LOCK.replace("free & !new", "!new")).explain().unwrap().unwrap();
    assert_eq!((&*bug.property, bug.counterexample.steps.len()), ("mutex", 2));
    let mut session = session(&format!("{LOCK}{LEMMA}invariant [idle] free"));
    assert!(session.execute("why").unwrap().ends_with("`drop idle`"));
}

#[test]
fn houdini_keeps_the_largest_inductive_subset() {
    let mut session = session(&format!("{LOCK}{LEMMA}invariant [idle] free\ninvariant [nobody] !holds(N)\n"));
    assert_eq!(session.houdini().unwrap(), ["idle", "nobody"]);
    assert_eq!(session.check(), Status::Proved);
    let mut weak = self::session(LOCK);
    assert_eq!((weak.houdini().unwrap().len(), weak.check()), (0, Status::Refuted));
}

#[test]
fn inference_starts_from_the_sessions_conjectures() {
    let mut session = session(LOCK);
    assert!(session.infer().unwrap().is_none());
    assert_eq!(session.check(), Status::Proved);
    session.add("[idle] free").unwrap();
    assert!(session.infer().unwrap().is_some());
}

#[test]
fn saving_never_overwrites_an_editors_change() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("lock.pyv");
    std::fs::write(&path, format!("{LOCK}invariant   [idle]  free  # a guess\n# the end")).unwrap();
    let mut session = open(&path);
    session.add(TAKEN).unwrap();
    session.drop_conjecture("idle").unwrap();

    let edited = format!("# edited\n{}", std::fs::read_to_string(&path).unwrap());
    std::fs::write(&path, &edited).unwrap();
    assert!(session.save().unwrap_err().to_string().contains("has changed"));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), edited);

    assert!(session.reload().unwrap().is_empty());
    session.save().unwrap();
    let expected = format!("# edited\n{LOCK}# dropped: invariant   [idle]  free  # a guess\n# the end\n{LEMMA}");
    assert_eq!(std::fs::read_to_string(&path).unwrap(), expected);
}

#[test]
fn a_conjecture_that_no_longer_fits_is_set_aside() {
    let directory = tempfile::tempdir().unwrap();
    let [path, store] = ["lock.pyv", "kept.json"].map(|name| directory.path().join(name));
    std::fs::write(&path, LOCK).unwrap();
    let mut first = open(&path);
    first.keep_in(&store).unwrap();
    first.add(TAKEN).unwrap();
    assert!(open(&path).keep_in(&store).unwrap_err().to_string().contains("another session"));
    drop(first);

    std::fs::write(&path, LOCK.replace("free", "open")).unwrap();
    let mut second = open(&path);
    assert_eq!(second.keep_in(&store).unwrap(), ["taken"]);
    assert!(second.conjectures().iter().any(|it| it.text == LEMMA.trim() && it.status == Status::Dropped));
}

#[test]
fn a_session_of_format_1_opens_whole() {
    let (directory, fixture) = (tempfile::tempdir().unwrap(), include_str!("../../fixtures/session_format_1.json"));
    let [path, store] = ["lock.pyv", "kept.json"].map(|name| directory.path().join(name));
    std::fs::write(&path, serde_json::from_str::<serde_json::Value>(fixture).unwrap()["on_disk"].as_str().unwrap())
        .unwrap();

    for (unreadable, cause) in
        [(fixture.replace("\"format\": 1", "\"format\": 99"), "newer"), (fixture[..99].to_owned(), "damaged")]
    {
        std::fs::write(&store, &unreadable).unwrap();
        assert!(open(&path).keep_in(&store).unwrap_err().to_string().contains(cause));
        assert_eq!(std::fs::read_to_string(&store).unwrap(), unreadable);
    }
    std::fs::write(&store, fixture).unwrap();
    let mut session = open(&path);
    assert!(session.keep_in(&store).unwrap().is_empty());
    let expected = [("mutex", Status::Proved), ("taken", Status::Proved), ("idle", Status::Dropped)];
    assert_eq!(statuses(&mut session), expected.map(|(name, status)| (name.to_owned(), status)));
    session.redo().unwrap();
    assert_eq!(session.check(), Status::Refuted);
    assert_eq!(std::iter::repeat_with(|| session.undo()).take_while(Result::is_ok).collect_vec().len(), 4);
    assert_eq!(session.text(), LOCK);
}

#[test]
fn a_session_of_format_2_keeps_the_isolate_of_each_conjecture() {
    let directory = tempfile::tempdir().unwrap();
    let fixture = include_str!("../../fixtures/session_format_2.json");
    let [path, store] = ["pair.ivy", "kept.json"].map(|name| directory.path().join(name));
    let record: serde_json::Value = serde_json::from_str(fixture).unwrap();
    std::fs::write(&path, record["on_disk"].as_str().unwrap()).unwrap();
    std::fs::write(&store, fixture).unwrap();
    let mut session = open(&path);
    assert!(session.keep_in(&store).unwrap().is_empty());
    assert_eq!(session.check(), Status::Proved);
    assert!(session.text().contains("object right = { ... private { invariant [inv2] ~right.armed } }"));
    session.undo().unwrap();
    assert_eq!(session.check(), Status::Refuted);
}
