//! Truncated and spliced modules get an answer or an error, and never a panic.

use std::time::Duration;

use fastrand::Rng;
use induct::{Language, Loader, Options};
use itertools::Itertools;

use crate::grammar::claims::case;
use crate::render::{config_text, module_text};
use crate::trial::seeds;

/// What the grammar does not have.
const ODD_MODULE: &str = r#"---- MODULE Odd ----
EXTENDS Naturals, Bags, SequencesExt, TLAPS
CONSTANTS N, Op(_, _), _ ++ _ (* a (* nested *) comment *)
VARIABLES x, y
ASSUME Fact == N ∈ Nat ∧ ∀ a, b : Op(a, b) \* Unicode
RECURSIVE Sum(_)
Sum(n) == IF n = 0 THEN \h1F ELSE n + Sum(n - 1)
f[<<a, b>> \in Nat \X Nat] == f[b, a] ++ 1.5
LOCAL I(k) == INSTANCE Inner WITH v <- x, K <- k
Step ==	/\ one :: x' \in {"é\n", y} /\ ENABLED <<y' # y>>_x
	/\ UNCHANGED y
Spec == x = 0 /\ y = SetToBag({N}) /\ [][Step]_<<x, y>> /\ WF_x(Step) /\ \A i \in 1..N : SF_y(Step)
THEOREM T == ASSUME NEW n \in Nat, NEW F(_) PROVE Spec => I(n)!Safe
<1>1. Step!one => Fact!: BY PTL DEF Spec
<1> QED OBVIOUS
THEOREM Spec => (x = 0 ~> x = y)
====
---- MODULE Inner ----
CONSTANT K
VARIABLE v
Safe == [](v # K) /\ [][v' = v]_v
====
"#;

fn pieces(text: &str) -> Vec<String> {
    let kind = |it: &char| (it.is_alphanumeric(), it.is_whitespace(), "()[]{},".contains(*it).then_some(*it));
    text.chars().chunk_by(kind).into_iter().map(|(_, piece)| piece.collect()).collect()
}

/// Most damage is a syntax error. To put one word for another is not, and so reaches further.
fn damaged(text: &str, donor: &str, rng: &mut Rng) -> String {
    let (mut own, others) = (pieces(text), pieces(donor));
    let start = rng.usize(..own.len());
    let end = (start + rng.usize(..8)).min(own.len());
    match rng.u8(..8) {
        0 => own.truncate(start),
        1 => drop(own.splice(start.., ["\n====".to_owned()])),
        2 => drop(own.drain(start..end)),
        3 => drop(own.splice(start..end, others.iter().skip(rng.usize(..others.len())).take(rng.usize(..12)).cloned())),
        _ => {
            let words =
                own.iter().positions(|piece| piece.len() < 4 && piece.starts_with(char::is_alphanumeric)).collect_vec();
            let word = rng.choice([
                "x",
                "y",
                "S",
                "N",
                "0",
                "{}",
                "<<>>",
                "\"a\"",
                "TRUE",
                "x'",
                "Nat",
                "9223372036854775807",
            ]);
            own[words.get(rng.usize(..=words.len())).copied().unwrap_or(start)] = word.unwrap().to_owned();
        }
    }
    own.concat()
}

#[test]
fn damage_causes_no_panic() {
    let options = Options::new().jobs(1).audit(false).timeout(Duration::from_millis(30));
    let directory = tempfile::tempdir().unwrap();
    let config = directory.path().join("Damaged.cfg");
    assert!(induct::parse(Language::Tla, ODD_MODULE).is_ok());
    let (mut loaded, mut refused) = (0, 0);
    for seed in seeds(20) {
        let mut rng = Rng::with_seed(seed);
        let module = case(seed).module;
        let (text, settings) = (module_text(&module), config_text(&module));
        for round in 0..12 {
            let (text, settings) = match round {
                0..6 => (damaged(&text, ODD_MODULE, &mut rng), settings.clone()),
                6..10 => (damaged(ODD_MODULE, &text, &mut rng), String::new()),
                _ => (text.clone(), damaged(&settings, &text, &mut rng)),
            };
            std::fs::write(&config, &settings).unwrap();
            // A panic in one of the library's threads comes out as an internal error.
            let shown = match Loader::new().config(&config).parse(Language::Tla, &text) {
                Ok(model) => {
                    loaded += 1;
                    format!("{}{}", model.check_with(&options), model.bmc(1, &options))
                }
                Err(error) => {
                    refused += 1;
                    error.to_string()
                }
            };
            assert!(!shown.is_empty() && !shown.contains("internal error"), "seed {seed}\n{text}{settings}{shown}");
        }
    }
    assert!(loaded * 20 > refused && refused > 0, "{loaded} are loaded and {refused} refused");
}
