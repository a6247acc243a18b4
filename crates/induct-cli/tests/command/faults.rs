//! Things that go wrong around the command.

use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use crate::support::{Desk, INDUCT, LEMMA, LOCK, Run, UNDECIDABLE, interrupt};

const ADD_AND_SAVE: &str = "$INDUCT session lock.pyv --no-cache --script 'add [taken] holds(N) -> !free; save'";

#[test]
fn an_interrupt_prints_what_is_known() {
    let desk = Desk::with("open.pyv", UNDECIDABLE);
    let mut command = desk.program(INDUCT, &["check", "open.pyv", "--timeout", "600"]);
    let mut child = command.env("RUST_LOG", "debug").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(log.any(|line| line.unwrap().contains("round 1")));
    interrupt(&child);
    Run::from(child.wait_with_output().unwrap()).expect(3, "interrupted").expect(3, "1 unknown, 1 proved");
}

#[test]
fn a_closed_pipe_keeps_the_verdict() {
    let (desk, (reader, writer)) = (Desk::with("lock.pyv", LOCK), std::io::pipe().unwrap());
    drop(reader);
    let run = Run::from(desk.program(INDUCT, &["check", "lock.pyv"]).stdout(writer).output().unwrap());
    assert_eq!((run.status, &*run.err), (Some(1), ""));
}

#[test]
#[cfg(target_os = "linux")]
fn output_to_a_full_disk_is_an_error() {
    let desk = Desk::with("lock.pyv", [LOCK, LEMMA].concat());
    desk.shell("$INDUCT check lock.pyv > /dev/full").expect(2, "cannot write the output");
}

#[test]
#[cfg(target_os = "linux")]
fn a_solver_that_runs_out_of_memory_costs_only_its_own_obligation() {
    // Each instance of the axiom makes terms for several more.
    let greedy = "sort t
        immutable function f(t, t): t
        immutable relation lt(t, t)
        zerostate theorem [easy] f(X, Y) = X -> X = f(X, Y)
        zerostate theorem [greedy]
          (forall X, Y, Z. lt(X, Y) & lt(Y, Z) -> lt(X, Z)) & (forall X, Y. lt(X, f(X, Y)) & lt(f(X, Y), f(f(X, Y), f(Y, X))))
          -> exists X. lt(X, X)";
    let run = Desk::with("a.pyv", greedy).shell("ulimit -v 900000; $INDUCT check a.pyv --timeout 5");
    run.expect(3, "1 unknown, 1 proved");
}

#[test]
fn a_cache_that_cannot_be_written_changes_nothing() {
    let desk = Desk::with("lock.pyv", [LOCK, LEMMA].concat());
    desk.write("cache", "a file in the way");
    desk.run(&["check", "lock.pyv"]).expect(0, "proved");
}

#[test]
fn a_failed_or_killed_save_leaves_the_file_whole() {
    // The limit on a file's size strikes in the middle of the write: as an error if its signal is ignored, else as a kill.
    let text = "# padding\n".repeat(500) + LOCK;
    let desk = Desk::with("lock.pyv", &text);
    desk.shell(&format!("trap '' XFSZ; ulimit -f 2; {ADD_AND_SAVE}")).expect(2, "cannot write lock.pyv");
    assert_eq!(desk.read("lock.pyv"), text);
    assert_eq!(desk.shell(&format!("ulimit -c 0; ulimit -f 2; exec {ADD_AND_SAVE}")).status, None);
    assert_eq!(desk.read("lock.pyv"), text);
    desk.shell(ADD_AND_SAVE).expect(0, "saved");
    assert_eq!(desk.read("lock.pyv"), text + LEMMA);
}

#[test]
fn a_read_only_file_is_left_alone_and_the_work_is_kept() {
    let desk = Desk::with("lock.pyv", LOCK);
    std::fs::set_permissions(desk.path("lock.pyv"), PermissionsExt::from_mode(0o444)).unwrap();
    desk.shell(&format!("{ADD_AND_SAVE} --state kept.json")).expect(2, "read-only");
    assert_eq!(desk.read("lock.pyv"), LOCK);
    desk.run(&["session", "lock.pyv", "--state", "kept.json", "--script", "list"]).expect(0, "[taken]");
}
