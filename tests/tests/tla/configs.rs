//! A `.cfg` names the claims for every command, and an instance for `bmc` alone.

use induct::{Loader, Model, Options, Verdict};
use induct_tests::changed;

use crate::{load, module};

const ROOM: &str = r"CONSTANTS Guest, Seats
ASSUME Seats \in Nat
VARIABLES inside, visits
Init == inside = {} /\ visits = 0
Enter(g) == inside = {} /\ inside' = {g} /\ visits' = visits + 1
Leave == inside' = {} /\ UNCHANGED visits
Arrive == \E g \in Guest : Enter(g)
Next == Arrive \/ Leave
Spec == Init /\ [][Next]_<<inside, visits>>
Alone == \A g, h \in inside : g = h
Seated == inside # {} => Seats > 0
Rare == visits < 3
Few == visits < 2
Visited == <>(visits > 0)";

fn room(config: &str) -> Model {
    let config = format!("CONSTANTS Guest = {{ann, bob}} Seats = 1\n{config}");
    load(&Loader::new(), &[("Test.tla", &module(ROOM)), ("Test.cfg", &config)]).unwrap()
}

fn bmc(config: &str, depth: usize) -> Verdict {
    room(config).bmc(depth, &Options::new()).verdict
}

#[test]
fn its_invariants_are_claims_for_every_size() {
    room("SPECIFICATION Spec INVARIANT Alone").check().assert_proved();
    room("INIT Init NEXT Next INVARIANTS Alone").check().assert_proved();
    room("SPECIFICATION Spec INVARIANTS Alone Seated").check().assert_refuted("Seated");
    assert_eq!(bmc("SPECIFICATION Spec INVARIANTS Alone Seated", 6), Verdict::Proved);
}

#[test]
fn bmc_finds_the_shortest_execution() {
    let config = "SPECIFICATION Spec INVARIANT Rare";
    assert_eq!(bmc(config, 4), Verdict::Proved);
    assert_eq!(room(config).bmc(9, &Options::new()).assert_refuted("Rare").steps.len(), 5);
}

#[test]
fn a_constraint_bounds_bmc_and_not_check() {
    let config = "SPECIFICATION Spec INVARIANT Rare CONSTRAINT Few";
    assert_eq!(bmc(config, 9), Verdict::Proved);
    room(config).check().assert_refuted("Rare");
}

#[test]
fn an_override_reaches_bmc_and_not_check() {
    let config = "CONSTANT Next <- Leave\nSPECIFICATION Spec INVARIANT Rare";
    assert_eq!(bmc(config, 9), Verdict::Proved);
    room(config).check().assert_refuted("Rare");
}

#[test]
fn bmc_warns_of_a_deadlock_unless_that_is_turned_off() {
    let warnings = |config: &str| room(config).bmc(3, &Options::new()).diagnostics;
    assert!(warnings("SPECIFICATION Spec INVARIANT Alone").is_empty());
    assert!(warnings("INIT Init NEXT Arrive INVARIANT Alone")[0].message.contains("deadlock: at depth 1"));
    assert!(warnings("INIT Init NEXT Arrive INVARIANT Alone CHECK_DEADLOCK FALSE").is_empty());
}

#[test]
fn a_property_is_refuted_by_a_lasso() {
    let report = room("SPECIFICATION Spec PROPERTY Visited").check();
    assert!(report.assert_refuted("Visited").loop_start.is_some());
}

#[test]
fn a_mistake_in_it_has_its_file_and_line() {
    let good = "SPECIFICATION Spec\nINVARIANT Alone";
    for (old, new) in [("Alone", "Lonely"), ("Alone", "Next"), ("INVARIANT Alone", "CONSTANT Guest = {ann")] {
        let files = [("Test.tla", &*module(ROOM)), ("Test.cfg", &changed(good, old, new))];
        let error = load(&Loader::new(), &files).unwrap_err();
        assert!(error.to_string().contains("Test.cfg:2"), "{error}");
    }
}

#[test]
fn a_setting_replaces_what_its_name_means_in_the_main_module() {
    let text = module(
        r"INSTANCE Limits
        VARIABLE x
        Spec == x = 0 /\ [][x < Limit + Extra /\ x' = x + 1]_x
        Small == x <= 2
        Slack == 0
        Nine == 9",
    );
    let limits = "---- MODULE Limits ----\nLimit == 1\nLOCAL Slack == 0\nExtra == Slack\n====";
    let verdict = |setting: &str| {
        let config = format!("SPECIFICATION Spec INVARIANT Small CONSTANT {setting}");
        let files = [("Test.tla", &*text), ("Limits.tla", limits), ("Test.cfg", &config)];
        load(&Loader::new(), &files).unwrap().bmc(4, &Options::new()).verdict
    };
    assert_eq!(verdict("Limit <- Nine"), Verdict::Refuted);
    assert_eq!(verdict("Slack <- Nine"), Verdict::Proved);
    assert_eq!(verdict("Slack <- [Limits] Nine"), Verdict::Refuted);
    assert_eq!(verdict("Limmit <- Nine"), Verdict::Error);
}

#[test]
fn a_chosen_outsider_is_outside_whatever_it_is_called() {
    let text = format!("{ROOM}\nann == CHOOSE g : g \\notin Guest\nOutside == ann \\notin Guest");
    let config = "CONSTANTS Guest = {ann} Seats = 1 SPECIFICATION Spec INVARIANT Outside";
    let verdict = |text: &str| {
        let model = load(&Loader::new(), &[("Test.tla", &module(text)), ("Test.cfg", config)]).unwrap();
        model.bmc(1, &Options::new()).verdict
    };
    assert_eq!(verdict(&text), Verdict::Proved);
    assert_eq!(verdict(&changed(&text, r"ann \notin", r"ann \in")), Verdict::Refuted);
}
