//! The flags and commands that show executions.

use crate::support::{Desk, LOCK, spec};

#[test]
fn the_facts_that_do_not_matter_are_a_flag_or_a_command_away() {
    let desk = Desk::with("m.pyv", format!("{LOCK}mutable relation noise\ninit noise\ninvariant noise\n"));
    assert!(!desk.run(&["check", "m.pyv"]).expect(1, "`--all-facts` shows it").out.contains("noise"));
    desk.run(&["check", "m.pyv", "--all-facts"]).expect(1, "noise");
    assert!(!desk.run(&["session", "m.pyv", "--script", "check"]).expect(1, "`full` shows it").out.contains("noise"));
    desk.run(&["session", "m.pyv", "--script", "full"]).expect(1, "noise");
    let json = desk.run(&["check", "m.pyv", "--json", "--only", "consecution/mutex"]).json();
    let noise = &json["obligations"][0]["counterexample"]["states"][0]["noise"];
    assert_eq!((noise["rows"].to_string(), noise["relevant"].to_string()), ("[[]]".to_owned(), "[]".to_owned()));
}

#[test]
fn a_simulation_refutes_or_leaves_unknown() {
    let desk = Desk::with("good.pyv", spec("lock_server.pyv"));
    desk.write("bad.pyv", spec("broken/lock_server_grants_twice.pyv"));
    desk.run(&["simulate", "good.pyv", "--seed", "5"])
        .expect(3, "100 runs of 5000 steps in all, with seed 5, client=3");
    desk.run(&["simulate", "good.pyv", "--steps", "2"]).expect(3, "`acquire` never fired");
    desk.run(&["simulate", "bad.pyv", "--only", "mutex"]).expect(1, "`mutex` is false after 6 steps");
    desk.run(&["simulate", "bad.pyv", "--only", "mutex", "--scope", "client=1"]).expect(3, "no run broke a claim");
    assert_eq!(desk.run(&["simulate", "good.pyv", "--runs", "7", "--json"]).json()["simulation"]["runs"], 7);
}

#[test]
fn no_page_overwrites_its_input() {
    let desk = Desk::with("m.pyv", LOCK);
    for command in [&["bmc", "--depth", "1"][..], &["trace"], &["infer"], &["simulate"]] {
        desk.run(&[command, &["m.pyv", "--html", "./m.pyv"]].concat()).expect(2, "would overwrite");
    }
    assert_eq!(desk.read("m.pyv"), LOCK);
}

#[test]
fn infer_lists_no_option_that_it_refuses() {
    let help = Desk::with("m.pyv", LOCK).run(&["infer", "--help"]).expect(0, "--html").out;
    assert!(!help.contains("--only") && !help.contains("--scope"), "{help}");
}

#[test]
fn the_language_server_ends_when_its_input_does_or_is_no_protocol() {
    let desk = Desk::with("m.pyv", LOCK);
    desk.shell("$INDUCT lsp < /dev/null").expect(2, "error:");
    desk.shell("$INDUCT lsp --stdio < m.pyv").expect(2, "error:");
}
