//! TLA+ through each command.

use crate::support::{Desk, spec};

const LOCK: &str = r#"Text before a module is ignored.
---- MODULE Lock ----
CONSTANT Client
VARIABLES holders, free
Init == holders = {} /\ free = TRUE
Take(c) == free /\ free' = FALSE /\ holders' = holders \cup {c}
Give(c) == c \in holders /\ free' = TRUE /\ holders' = holders \ {c}
Spec == Init /\ [][\E c \in Client : Take(c) \/ Give(c)]_<<holders, free>>
THEOREM Mutex == Spec => [](\A a, b \in holders : a = b)
====
So is text after it, café.
"#;

#[test]
fn an_execution_is_shown_in_the_modules_terms_as_text_json_and_html() {
    let desk = Desk::with("VotesTwice.tla", spec("tla/broken/VotesTwice.tla"));
    let run = desk.run(&["check", "VotesTwice.tla", "--html", "page.html"]).expect(1, "step 1: Vote(v = Node");
    assert!(run.out.contains(r"/\ votes = {[for |-> Node") && !run.out.contains('#'), "{}", run.out);
    assert!(desk.read("page.html").contains("leaders"));

    let report = desk.run(&["check", "VotesTwice.tla", "--json"]).json();
    let itf = &report["obligations"][0]["counterexample"]["itf"];
    assert_eq!(itf["vars"], serde_json::json!(["term", "votes", "leaders"]));
    assert_eq!(itf["states"][0]["votes"], serde_json::json!({"#set": []}));
    assert_eq!(itf["states"][4]["leaders"]["#set"][0][1], serde_json::json!({"#bigint": "0"}));
}

#[test]
fn inference_writes_inside_the_module_and_keeps_the_file_as_it_was_saved() {
    let with_returns = LOCK.replace('\n', "\r\n");
    let utf16 = |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let desk = Desk::with("Lock.tla", utf16(&with_returns));
    desk.write("out/other", "");
    desk.run(&["check", "Lock.tla", "--timeout", "3"]).expect(3, "`Take` preserves");
    desk.run(&["infer", "Lock.tla", "--output", "out/Lock.tla"]).expect(0, "Inferred == lemma ::");
    desk.run(&["check", "out/Lock.tla"]).expect(0, "proved for every size");
    let written = std::fs::read(desk.path("out/Lock.tla")).unwrap();
    let (head, tail) = with_returns.split_at(with_returns.find("====").unwrap());
    assert!(written.starts_with(&utf16(head)) && written.ends_with(&utf16(tail)[2..]));
}

#[test]
fn a_session_takes_and_saves_formulas_of_tla() {
    let desk = Desk::with("Lock.tla", LOCK);
    desk.write("script", "check\npre holders # {}\nadd [Free] free => holders = {}\nsave\n");
    let run = desk.run(&["session", "Lock.tla", "--script", "script"]).expect(0, "proved for every size");
    assert!(run.out.contains(r"/\ holders = {Client"), "{}", run.out);
    assert!(desk.read("Lock.tla").contains("Free == lemma :: free => holders = {}\n===="));
    desk.run(&["check", "Lock.tla"]).expect(0, "proved");

    desk.write("Lock.tla", desk.read("Lock.tla").replace("free /\\ free'", "free'"));
    desk.run(&["check", "Lock.tla"]).expect(1, "does not hold");
}

#[test]
fn a_session_generalises_its_way_to_a_proof() {
    let desk = Desk::with("Lock.tla", LOCK);
    desk.write("script", "generalise\naccept\nsave\n");
    desk.run(&["session", "Lock.tla", "--script", "script"]).expect(0, "proved for every size");
    desk.run(&["check", "Lock.tla"]).expect(0, "proved");
}

#[test]
fn obligations_are_exported() {
    let desk = Desk::with("Lock.tla", LOCK);
    desk.run(&["export", "Lock.tla", "--smt2", "out"]).expect(0, "");
    let names: Vec<_> = std::fs::read_dir(desk.path("out")).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    assert!(names.iter().any(|name| name.to_string_lossy().contains("Take")), "{names:?}");
}
