//! Holds a lock service in Rust to the model in `specs/lock_server.pyv`, both ways round.

mod service;
mod simulated;
mod threaded;

use induct::testing::Conformance;
use induct::{Error, Model, Options, Runs};

use crate::service::Bug;
use crate::simulated::Cluster;

const CLIENTS: usize = 3;

fn model() -> Result<Model, Error> {
    induct::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../../specs/lock_server.pyv"))
}

/// The model drives the code. That finds steps which the code takes wrongly, or refuses.
fn driven(bug: Option<Bug>, seed: u32) -> Result<Conformance, Error> {
    let options = Options::new().scope("client", CLIENTS).seed(seed);
    model()?.drive(Runs::new(), &options, |_initial| Cluster::new(CLIENTS, bug))
}

/// The model judges what the code does by itself. That also finds steps which it should not take at all.
fn recorded(bug: Option<Bug>) -> Result<Conformance, Error> {
    let recording = threaded::run(CLIENTS, bug);
    model()?.allows(&recording, &Options::new().scope("client", CLIENTS))
}

fn main() -> Result<(), Error> {
    println!("{}", driven(None, 7)?);
    println!("{}", driven(Some(Bug::ForgetsBorrower), 7)?);
    println!("{}", recorded(None)?);
    println!("{}", recorded(Some(Bug::ResendsGrant))?);
    Ok(())
}

#[test]
fn the_model_is_safe_and_the_threads_keep_to_it() -> Result<(), Error> {
    model()?.check().assert_proved();
    recorded(None)?.assert_conforms();
    Ok(())
}

#[test]
fn a_grant_that_is_sent_again_is_the_first_step_that_the_model_does_not_allow() -> Result<(), Error> {
    let departure = recorded(Some(Bug::ResendsGrant))?.departure.expect("the bug shows in every schedule");
    assert_eq!(departure.steps.last().and_then(|step| step.action.as_deref()), Some("grant"));
    assert!(departure.reasons[0].ends_with("needs free"), "{departure}");
    Ok(())
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config::with_cases(8))]

    #[test]
    fn the_code_takes_every_step_of_the_model(seed: u32) {
        let conformance = driven(None, seed)?;
        conformance.assert_conforms();
        assert!(conformance.simulation.unwrap().never_fired().is_empty());
    }

    #[test]
    fn a_forgotten_request_is_caught_and_shrunk_to_six_steps(seed: u32) {
        let conformance = driven(Some(Bug::ForgetsBorrower), seed)?;
        let text = conformance.to_string();
        assert!(text.contains(&format!("seed {seed}")) && text.contains("false in the code, and true in the model"));
        assert_eq!(conformance.departure.unwrap().steps.len(), 6, "{text}");
    }
}
