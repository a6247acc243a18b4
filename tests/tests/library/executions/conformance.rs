//! Real code against a model. The example `lock_service` has more.

use std::error::Error;

use induct::testing::{Call, Implementation, Recording, Snapshot};
use induct::{Cancel, Model, Options, Runs};
use induct_tests::spec;

use crate::{LOCK, pyv};

/// A coin is tossed in secret, and shown later.
const COIN: &str = "mutable relation heads
    mutable relation shown
    mutable relation has_shown
    init !has_shown & !shown
    transition toss() modifies heads, has_shown  (new(heads) | !new(heads)) & !new(has_shown)
    transition show() modifies shown, has_shown  (new(shown) <-> heads) & new(has_shown)";

/// The length of the shortest beginning that the model does not allow, and why.
fn objection(model: &Model, recording: &Recording) -> Option<(usize, String)> {
    let departure = model.allows(recording, &Options::new()).unwrap().departure?;
    Some((departure.steps.len(), departure.reasons.join("\n")))
}

fn holders(nodes: &[usize]) -> Snapshot {
    Snapshot::new().relation("holds", nodes.iter().map(|node| [*node]))
}

#[test]
fn a_wrong_start_a_wrong_state_and_an_impossible_step_are_told_apart() {
    let model = pyv(LOCK);
    let wrong_start = objection(&model, &Recording::new(holders(&[2]))).unwrap();
    assert_eq!(wrong_start, (0, "holds(node2) is true in the code, and false in the model".to_owned()));

    let mut recording = Recording::new(holders(&[]));
    recording.push(Call::new("take").with("n", 1), holders(&[1]));
    assert_eq!(objection(&model, &recording), None);
    recording.push(Call::new("take"), Snapshot::new());
    recording.push(Call::new("take"), Snapshot::new());
    let (steps, reason) = objection(&model, &recording).unwrap();
    assert!(steps == 2 && reason.ends_with("needs free"), "{reason}");

    let mut recording = Recording::new(Snapshot::new());
    recording.push(Call::new("take").with("n", 1), holders(&[]));
    let wrong_state = objection(&model, &recording).unwrap();
    assert_eq!(wrong_state, (1, "holds(node1) is false in the code, and true in the model".to_owned()));
}

#[test]
fn a_choice_that_nobody_saw_is_settled_by_a_later_step_and_then_binds() {
    for side in [false, true] {
        let mut recording = Recording::new(Snapshot::new());
        recording.push(Call::new("toss"), Snapshot::new());
        recording.push(Call::new("show"), Snapshot::new().value("shown", &[], side));
        assert_eq!(objection(&pyv(COIN), &recording), None);
        recording.push(Call::new("show"), Snapshot::new().value("shown", &[], !side));
        assert_eq!(objection(&pyv(COIN), &recording).unwrap().0, 3);
    }
}

#[test]
fn an_unnamed_step_is_any_one_action_or_none() {
    let mut recording = Recording::new(holders(&[]));
    for nodes in [&[][..], &[2], &[2]] {
        recording.push_any(holders(nodes));
    }
    assert_eq!(objection(&pyv(LOCK), &recording), None);
    recording.push_any(holders(&[0, 2]));
    assert_eq!(objection(&pyv(LOCK), &recording).unwrap().0, 4);
}

#[test]
fn a_long_recording_may_have_any_integers() {
    let model = pyv("mutable constant sum: int\ninit sum = 0\ntransition add(x: int) modifies sum  new(sum) = sum + x");
    let mut recording = Recording::new(Snapshot::new());
    for step in 1..=3_000_i64 {
        let sum = if step % 100 == 0 { Snapshot::new().value("sum", &[], -1_000 * step) } else { Snapshot::new() };
        recording.push(Call::new("add").with("x", -1_000), sum);
    }
    assert_eq!(objection(&model, &recording), None);
    recording.push(Call::new("add").with("x", 5), Snapshot::new().value("sum", &[], 5));
    assert_eq!(objection(&model, &recording), Some((3_001, "sum is 5 in the code, and -2999995 in the model".into())));
}

#[test]
fn a_recording_that_does_not_fit_the_model_is_an_error() {
    let take = || Call::new("take");
    for (call, after, cause) in [
        (Call::new("give"), Snapshot::new(), "no action `give`"),
        (take().with("m", 0), Snapshot::new(), "no parameter `m`"),
        (take().with("n", 3), Snapshot::new(), "has 3 elements"),
        (take().with("n", u64::MAX), Snapshot::new(), "too large"),
        (take(), Snapshot::new().value("fre", &[], true), "no symbol `fre`"),
        (take(), Snapshot::new().value("free", &[], 2), "no value of `bool`"),
        (take(), Snapshot::new().relation("holds", [[0, 0]]), "takes 1 arguments"),
    ] {
        let mut recording = Recording::new(Snapshot::new());
        recording.push(call, after);
        let error = pyv(LOCK).allows(&recording, &Options::new()).unwrap_err().to_string();
        assert!(error.contains("in step 1") && error.contains(cause), "{error}");
    }
}

#[derive(Default)]
struct Coin {
    tosses: usize,
    shown: bool,
    /// It panics at this toss.
    breaks_at: Option<usize>,
}

impl Implementation for Coin {
    fn apply(&mut self, call: &Call) -> Result<(), Box<dyn Error>> {
        if call.action == "toss" {
            self.tosses += 1;
            assert_ne!(Some(self.tosses), self.breaks_at, "worn out");
        } else {
            self.shown = self.tosses.is_multiple_of(2);
        }
        Ok(())
    }

    fn snapshot(&self) -> Snapshot {
        Snapshot::new().value("shown", &[], self.shown)
    }
}

#[test]
fn driving_forgives_its_own_wrong_guesses_and_shrinks_a_panic() {
    let runs = Runs::new().count(10);
    pyv(COIN).drive(runs, &Options::new(), |_| Coin::default()).unwrap().assert_conforms();
    let worn = pyv(COIN).drive(runs, &Options::new().seed(41), |_| Coin { breaks_at: Some(3), ..Coin::default() });
    let text = worn.unwrap().to_string();
    assert!(["at step 3", "worn out", "seed 41"].iter().all(|part| text.contains(part)), "{text}");
}

#[test]
fn a_drive_that_is_cut_short_does_not_pass() {
    let cancel = Cancel::new();
    let start = |_: &Snapshot| {
        cancel.cancel();
        Coin::default()
    };
    assert!(pyv(COIN).drive(Runs::new().count(1), &Options::new().cancel(&cancel), start).is_err());
}

/// Chang and Roberts' election, on the identifiers and the order that the model picks.
struct Ring {
    initial: Snapshot,
    pending: Vec<[usize; 2]>,
    leaders: Vec<[usize; 1]>,
    forwards_all: bool,
}

impl Implementation for Ring {
    fn apply(&mut self, call: &Call) -> Result<(), Box<dyn Error>> {
        let argument = |name: &str| call.arguments[name] as usize;
        let id_of = |node: usize| self.initial.get("id_of", &[node]).unwrap() as usize;
        if call.action == "send" {
            self.pending.push([id_of(argument("src")), argument("dst")]);
            return Ok(());
        }
        let (node, id) = (argument("n"), argument("i"));
        self.pending.swap_remove(self.pending.iter().position(|it| *it == [id, node]).ok_or("no such message")?);
        if id == id_of(node) {
            self.leaders.push([node]);
        } else if self.forwards_all || self.initial.get("ids.le", &[id_of(node), id]) == Some(1) {
            self.pending.push([id, argument("dst")]);
        }
        Ok(())
    }

    fn snapshot(&self) -> Snapshot {
        self.initial.clone().relation("pending", self.pending.clone()).relation("leader", self.leaders.clone())
    }
}

#[test]
fn the_code_may_take_up_the_models_initial_state_and_make_its_choices() {
    let drive = |forwards_all| {
        let start =
            |initial: &Snapshot| Ring { initial: initial.clone(), pending: vec![], leaders: vec![], forwards_all };
        spec("leader_election.ivy").drive(Runs::new().count(20), &Options::new(), start).unwrap()
    };
    drive(false).assert_conforms();
    assert_eq!(drive(true).departure.unwrap().steps.len(), 2);
}
