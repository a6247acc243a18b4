//! Files as people save them.

use crate::support::{Desk, LEMMA, LOCK, spec};

type Saving = fn(&str) -> Vec<u8>;

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

const SAVINGS: [(&str, Saving); 9] = [
    ("a byte-order mark", |text| format!("\u{FEFF}{text}").into()),
    ("UTF-16 LE", |text| utf16(&format!("\u{FEFF}{}", text.replace('\n', "\r\n")), u16::to_le_bytes)),
    ("UTF-16 BE", |text| utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes)),
    ("UTF-16 with no mark", |text| utf16(text, u16::to_le_bytes)),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("Latin-1", |text| text.chars().map(|c| c as u8).collect()),
    ("tabs", |text| text.replace(' ', "\t").into()),
    ("non-breaking spaces", |text| text.replace(' ', "\u{A0}").into()),
];

#[test]
fn every_way_of_saving_gives_the_same_answers() {
    let files = [
        ("lock_server.pyv", 0),
        ("broken/lock_server_grants_twice.pyv", 1),
        ("leader_election.ivy", 0),
        ("broken/leader_election_shared_ids.ivy", 1),
        ("broadcast/byz_a.ta", 0),
        ("broadcast/byz_b.ta", 1),
    ];
    for (file, status) in files {
        let extension = file.rsplit('.').next().unwrap();
        let text = format!("{}{} by Zoë\n", spec(file), if extension == "ta" { "//" } else { "#" });
        let answers = |name: &str, bytes: Vec<u8>, shift: u64| {
            let report = Desk::with(name, bytes).run(&["check", "--json", name]).expect(status, "").json();
            let all = report["obligations"].as_array().unwrap().iter();
            all.map(|it| (it["verdict"].clone(), it["line"].as_u64().unwrap() - shift)).collect::<Vec<_>>()
        };
        let name = format!("plain.{extension}");
        let expected = answers(&name, text.clone().into(), 0);
        for (way, saving) in SAVINGS {
            assert_eq!(answers(&name, saving(&text), 0), expected, "{file} with {way}");
        }
        assert_eq!(answers(&name, spec(file).trim_end().into(), 0), expected);
        assert_eq!(answers(&name, format!("\n  \n{text}").into(), 2), expected);
        assert_eq!(answers(&format!("mes modèles/é 1.{}", extension.to_uppercase()), text.into(), 0), expected);
    }
}

#[test]
fn saving_a_session_keeps_the_encoding_and_the_line_ends() {
    let text = format!("# by Zoë\n{LOCK}");
    for (way, saving) in &SAVINGS[..7] {
        let desk = Desk::with("lock.pyv", saving(&text));
        desk.run(&["session", "lock.pyv", "--script", "add [taken] holds(N) -> !free; save"]).expect(0, "saved");
        assert_eq!(std::fs::read(desk.path("lock.pyv")).unwrap(), saving(&(text.clone() + LEMMA)), "{way}");
    }
}

#[test]
fn symbols_from_a_paper_get_their_spelling() {
    let desk = Desk::with("a.pyv", "sort node\ninit ∀ N. ¬ N = N ∧ true");
    desk.run(&["check", "a.pyv"]).expect(2, "write `forall`").expect(2, "write `!`").expect(2, "write `&`");
    desk.write("a.ivy", "#lang ivy1.7\ntype t\naxiom X:t ≠ Y");
    desk.run(&["check", "a.ivy"]).expect(2, "write `~=`");
}

#[test]
fn the_older_dialect_needs_no_flag() {
    let older = LOCK
        .replace("free & !new(free) & (new(holds(N)) <-> holds(N)", "old(free) & !free & (holds(N) <-> old(holds(N))");
    Desk::with("a.pyv", older.clone() + LEMMA).run(&["check", "a.pyv"]).expect(0, "proved");
    Desk::with("a.pyv", older).run(&["check", "a.pyv"]).expect(1, "refuted");
}
