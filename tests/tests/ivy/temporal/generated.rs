//! Random formulas on programs that have just one fair run. The monitor must find a fair cycle, and the search a lasso,
//! exactly if that run breaks the formula, as plain evaluation on its stem and loop decides.

use std::time::Duration;

use fastrand::Rng;
use induct_core::{Bounded, Deadline, Options, bounded_check, bounded_lasso};
use induct_lang::{Ivy, LoadOptions};
use induct_logic::Source;
use itertools::Itertools;

const BITS: [&str; 2] = ["a", "b"];
/// Four steps reach the loop, and one turn takes at most four. That leaves room for the monitor's own steps.
const DEPTH: usize = 12;

type State = [bool; 2];

#[derive(Clone)]
enum Formula {
    Bit(usize),
    Not(Box<Formula>),
    Or(Box<Formula>, Box<Formula>),
    Globally(Box<Formula>),
}

impl Formula {
    fn random(rng: &mut Rng, depth: usize, is_temporal: bool) -> Self {
        let choice = if depth == 0 { 0 } else { rng.u8(1..if is_temporal { 5 } else { 3 }) };
        let mut part = || Box::new(Self::random(rng, depth - 1, is_temporal));
        match choice {
            0 => Self::Bit(rng.usize(..BITS.len())),
            1 => Self::Not(part()),
            2 => Self::Or(part(), Box::new(Self::Not(part()))),
            3 => Self::Globally(part()),
            _ => Self::Not(Box::new(Self::Globally(Box::new(Self::Not(part()))))),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Bit(bit) => BITS[*bit].to_owned(),
            Self::Not(body) => format!("(~{})", body.text()),
            Self::Or(left, right) => format!("({} | {})", left.text(), right.text()),
            Self::Globally(body) => format!("(globally {})", body.text()),
        }
    }

    /// Its truth at a position of `states`, which go on from `loop_start` after the last.
    fn holds(&self, states: &[State], loop_start: usize, at: usize) -> bool {
        match self {
            Self::Bit(bit) => states[at][*bit],
            Self::Not(body) => !body.holds(states, loop_start, at),
            Self::Or(left, right) => left.holds(states, loop_start, at) || right.holds(states, loop_start, at),
            Self::Globally(body) => (at.min(loop_start)..states.len()).all(|at| body.holds(states, loop_start, at)),
        }
    }

    /// The terms that make the monitor exact: each promise is saved, and each failure of one is waited for.
    fn watched(&self) -> Vec<String> {
        match self {
            Self::Bit(_) => Vec::new(),
            Self::Not(body) => body.watched(),
            Self::Or(left, right) => [left.watched(), right.watched()].concat(),
            Self::Globally(body) => {
                [body.watched(), vec![format!("($l2s_s. {})", self.text()), format!("($l2s_w. ~{})", body.text())]]
                    .concat()
            }
        }
    }
}

/// Every state of the run, also those inside a step, and where its loop starts.
fn run(mut state: State, body: &[(usize, Formula)]) -> (Vec<State>, usize) {
    let mut states = Vec::new();
    let mut between_steps = Vec::new();
    while !between_steps.contains(&state) {
        between_steps.push(state);
        for (bit, value) in body {
            states.push(state);
            state[*bit] = value.holds(&[state], 0, 0);
        }
    }
    let steps_before_loop = between_steps.iter().position(|earlier| *earlier == state).unwrap();
    (states, steps_before_loop * body.len())
}

/// Whether the monitor's assertion can fail, and whether there is a lasso.
fn cycle_and_lasso(text: &str) -> (bool, bool) {
    let spec = induct_lang::load(&Source::new("generated.ivy", text), &Ivy, &LoadOptions::default()).unwrap();
    let system = spec.systems.iter().find(|system| system.reduces.is_some()).unwrap();
    let options = Options::default();
    let deadline = Deadline::after(Duration::from_secs(600));
    let has_cycle = match bounded_check(system, &[], true, DEPTH, &options, &deadline) {
        Bounded::Safe => false,
        Bounded::Broken { .. } => true,
        Bounded::Unknown { reason, .. } => panic!("{reason}:\n{text}"),
    };
    (has_cycle, bounded_lasso(&spec.violations().unwrap()[0], 0, DEPTH, &options, &deadline).is_some())
}

#[test]
fn a_cycle_and_a_lasso_are_found_exactly_if_the_run_breaks_the_formula() {
    let cases = std::env::var("INDUCT_CASES").map_or(40, |cases| cases.parse().unwrap());
    let mut truths = Vec::new();
    for seed in 0..cases {
        let rng = &mut Rng::with_seed(seed);
        let first = [rng.bool(), rng.bool()];
        let body =
            (0..rng.usize(1..4)).map(|_| (rng.usize(..BITS.len()), Formula::random(rng, 1, false))).collect_vec();
        let claim = Formula::random(rng, 4, true);
        let statements = body.iter().map(|(bit, value)| format!("{} := {}", BITS[*bit], value.text())).join("; ");
        let text = format!(
            "#lang ivy1.7
            var a : bool
            var b : bool
            var ticked : bool
            after init {{ a := {}; b := {}; ticked := false }}
            export action step = {{ ticked := true; ticked := false; {statements} }}
            temporal property (globally eventually ticked) -> {}
            proof {{ tactic l2s with invariant ($l2s_s. a) | ($l2s_s. b) | ($l2s_w. ticked) {} }}",
            first[0],
            first[1],
            claim.text(),
            claim.watched().iter().map(|term| format!("invariant {term}")).join(" "),
        );
        let (states, loop_start) = run(first, &body);
        let truth = claim.holds(&states, loop_start, 0);
        assert_eq!(cycle_and_lasso(&text), (!truth, !truth), "seed {seed}:\n{text}");
        truths.push(truth);
    }
    assert!(truths.contains(&true) && truths.contains(&false));
}
