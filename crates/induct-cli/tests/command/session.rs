//! The session in a terminal.

use rexpect::process::{Signal, WaitStatus};
use rexpect::session::{PtySession, spawn_command};

use crate::support::{Desk, INDUCT, LOCK, UNDECIDABLE};

fn start(desk: &Desk, args: &[&str]) -> PtySession {
    let mut command = desk.program(INDUCT, args);
    command.env("TERM", "xterm");
    spawn_command(command, Some(60_000)).unwrap()
}

/// Waits for the prompt, types, and waits for `answer`.
#[track_caller]
fn say(terminal: &mut PtySession, keys: &str, answer: &str) {
    terminal.exp_string("induct> ").unwrap();
    terminal.send(&format!("{keys}\r")).unwrap();
    terminal.flush().unwrap();
    terminal.exp_string(answer).unwrap();
}

fn exit_status(mut terminal: PtySession) -> i32 {
    say(&mut terminal, "quit", "");
    terminal.exp_eof().unwrap();
    let WaitStatus::Exited(_, status) = terminal.process().wait().unwrap() else { panic!("it was killed") };
    status
}

#[test]
fn the_terminal_leads_from_a_cti_to_a_saved_proof() {
    let desk = Desk::with("lock.pyv", LOCK);
    let mut terminal = start(&desk, &["session", "lock.pyv"]);
    terminal.exp_string("`take` does not preserve `mutex`").unwrap();
    terminal.exp_string("hint: `generalise`").unwrap();
    say(&mut terminal, "help", "keep the largest inductive subset");
    say(&mut terminal, "pre hol\t(N)", "true at N = node");
    say(&mut terminal, "\x1b[A", "true at N = node");
    say(&mut terminal, "gen\t", "inductive relative to the rest");
    say(&mut terminal, "accept", "proved for every size");
    say(&mut terminal, "save", "saved lock.pyv");
    assert_eq!(exit_status(terminal), 0);
    desk.run(&["check", "lock.pyv"]).expect(0, "proved");
}

#[test]
fn a_killed_session_resumes() {
    let desk = Desk::with("lock.pyv", LOCK);
    let mut terminal = start(&desk, &["session", "lock.pyv"]);
    say(&mut terminal, "add holds(N) -> !free", "proved for every size");
    terminal.process_mut().kill(Signal::SIGKILL).unwrap();

    let mut terminal = start(&desk, &["session", "lock.pyv"]);
    terminal.exp_string("proved for every size").unwrap();
    say(&mut terminal, "undo", "does not preserve");
    assert_eq!((exit_status(terminal), desk.read("lock.pyv")), (1, LOCK.to_owned()));
}

#[test]
fn an_interrupt_stops_the_query_and_not_the_session() {
    let desk = Desk::with("open.pyv", UNDECIDABLE);
    let mut command = desk.program(INDUCT, &["session", "open.pyv", "--timeout", "600"]);
    command.env("TERM", "xterm").env("RUST_LOG", "induct_core=debug");
    let mut terminal = spawn_command(command, Some(60_000)).unwrap();
    terminal.exp_string("round 0").unwrap();
    terminal.send_control('c').unwrap();
    terminal.exp_string("interrupted").unwrap();
    say(&mut terminal, "depth 4", "the depth is 4");
    assert_eq!(exit_status(terminal), 3);
}

#[test]
fn a_script_stops_at_its_first_mistake() {
    let desk = Desk::with("lock.pyv", LOCK);
    desk.write("steps", "check\n# a comment\nadd hold(N)\nsave\n");
    desk.run(&["session", "lock.pyv", "--script", "steps"]).expect(2, "steps:3");
    desk.run(&["session", "lock.pyv", "--script", "list"]).expect(1, "mutex");
}

#[test]
fn lines_that_arrive_together_are_all_run() {
    let desk = Desk::with("lock.pyv", LOCK);
    let mut terminal = start(&desk, &["session", "lock.pyv"]);
    say(&mut terminal, "depth 4\rdepth 5", "the depth is 4");
    terminal.exp_string("the depth is 5").unwrap();
    let pasted = "\x1b[200~depth 6\ndepth 7\x1b[201~";
    say(&mut terminal, pasted, "the depth is 6");
    terminal.exp_string("the depth is 7").unwrap();
    assert_eq!(exit_status(terminal), 1);
}

#[test]
fn the_history_of_lines_overwrites_no_session() {
    let desk = Desk::with("lock.pyv", LOCK);
    let mut terminal = start(&desk, &["session", "lock.pyv", "--state", "work.history"]);
    say(&mut terminal, "add holds(N) -> !free", "proved for every size");
    assert_eq!(exit_status(terminal), 0);
    // This session's history would go where the first session is.
    assert_eq!(exit_status(start(&desk, &["session", "lock.pyv", "--state", "work.json"])), 1);

    let mut terminal = start(&desk, &["session", "lock.pyv", "--state", "work.history"]);
    terminal.exp_string("proved for every size").unwrap();
    say(&mut terminal, "undo", "does not preserve");
    say(&mut terminal, "\x1b[A\x1b[A\x1b[A", "proved for every size");
    assert_eq!(exit_status(terminal), 0);
}
