//! The cache saves time and never changes a verdict.

use std::path::Path;

use induct::{Options, Verdict};
use induct_tests::changed;
use itertools::Itertools;

use crate::{LEMMA, LOCK, pyv};

fn verdict(text: &str, directory: &Path) -> Verdict {
    pyv(text).check_with(&Options::new().cache(directory)).verdict
}

/// Each entry, with the inode that a rewrite would change.
pub fn entries(directory: &Path) -> Vec<(std::path::PathBuf, u64)> {
    let files = directory.read_dir().unwrap().map(Result::unwrap);
    files.map(|file| (file.path(), std::os::unix::fs::DirEntryExt::ino(&file))).sorted().collect()
}

#[test]
fn a_new_conjecture_costs_only_its_own_obligations() {
    let (cache, text) = (tempfile::tempdir().unwrap(), [LOCK, LEMMA].concat());
    assert_eq!(verdict(&text, cache.path()), Verdict::Proved);
    let before = entries(cache.path());
    assert_eq!(verdict(&(text + "invariant free | exists N. holds(N)"), cache.path()), Verdict::Proved);
    let after = entries(cache.path());
    assert!(!before.is_empty() && after.len() > before.len() && before.iter().all(|entry| after.contains(entry)));
}

#[test]
fn a_stale_entry_is_a_miss() {
    let (cache, text) = (tempfile::tempdir().unwrap(), [LOCK, LEMMA].concat());
    assert_eq!(verdict(&text, cache.path()), Verdict::Proved);
    for broken in
        [LOCK.to_owned(), changed(&text, "free & !new", "!new"), changed(&text, "init free & !", "init free & ")]
    {
        assert_eq!(verdict(&broken, cache.path()), Verdict::Refuted, "{broken}");
    }
}

#[test]
fn a_proof_counts_only_for_its_own_scope_and_sorts() {
    let cache = tempfile::tempdir().unwrap();
    pyv(LOCK).check_with(&Options::new().cache(cache.path()).scope("node", 1)).assert_proved();
    pyv(LOCK).check_with(&Options::new().cache(cache.path()).scope("node", 2)).assert_refuted("mutex");
    assert_eq!(verdict(LOCK, cache.path()), Verdict::Refuted);
    for (text, old, new) in [
        ("immutable constant c: nat\ntheorem c + c >= c", "nat", "int"),
        ("sort s = {x, y}\nimmutable constant c: s\ntheorem c = x | c = y", "y}", "y, z}"),
    ] {
        assert_eq!(verdict(text, cache.path()), Verdict::Proved);
        assert_eq!(verdict(&changed(text, old, new), cache.path()), Verdict::Refuted);
    }
}

#[test]
fn a_damaged_entry_is_a_miss() {
    let cache = tempfile::tempdir().unwrap();
    // Each would make an entry say that its goal needs no hypothesis.
    let damages: [fn(Vec<u8>) -> Vec<u8>; 4] = [
        |_| Vec::new(),
        |bytes| bytes[..32].to_vec(),
        |bytes| [&bytes[..32], &[0; 32]].concat(),
        |bytes| vec![0; bytes.len()],
    ];
    for damage in damages {
        assert_eq!(verdict(&[LOCK, LEMMA].concat(), cache.path()), Verdict::Proved);
        for (path, _) in entries(cache.path()) {
            std::fs::write(&path, damage(std::fs::read(&path).unwrap())).unwrap();
        }
        assert_eq!(verdict(LOCK, cache.path()), Verdict::Refuted);
    }
}

#[test]
fn an_entry_that_is_no_file_is_not_waited_for() {
    let (cache, text) = (tempfile::tempdir().unwrap(), [LOCK, LEMMA].concat());
    assert_eq!(verdict(&text, cache.path()), Verdict::Proved);
    for (path, _) in entries(cache.path()) {
        std::fs::remove_file(&path).unwrap();
        assert!(std::process::Command::new("mkfifo").arg(path).status().unwrap().success());
    }
    assert_eq!(verdict(LOCK, cache.path()), Verdict::Refuted);
    assert_eq!(verdict(&text, cache.path()), Verdict::Proved);
}

#[test]
fn many_checks_share_one_cache_at_once() {
    let cache = tempfile::tempdir().unwrap();
    std::thread::scope(|scope| {
        for (lemma, expected) in [(LEMMA, Verdict::Proved), ("", Verdict::Refuted)].repeat(4) {
            let directory = cache.path();
            scope.spawn(move || assert_eq!(verdict(&[LOCK, lemma].concat(), directory), expected));
        }
    });
}
