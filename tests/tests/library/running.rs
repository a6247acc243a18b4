//! Options, progress and cancellation.

use std::sync::{Arc, Mutex};

use induct::{Cancel, Options, Verdict};

use crate::{LEMMA, LOCK, pyv};

#[test]
#[should_panic(expected = "`take` does not preserve the invariant `mutex`")]
fn a_failed_assertion_prints_the_cti() {
    pyv(LOCK).check().assert_proved();
}

#[test]
fn seeds_and_threads_change_no_verdict() {
    for (seed, jobs) in [(1, 1), (2, 3), (u32::MAX, 64)] {
        let options = Options::new().seed(seed).jobs(jobs);
        pyv(&[LOCK, LEMMA].concat()).check_with(&options).assert_proved();
        pyv(LOCK).check_with(&options).assert_refuted("mutex");
    }
}

#[test]
fn progress_is_reported() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = seen.clone();
    let options = Options::new().progress(move |progress| log.lock().unwrap().push((progress.done, progress.total)));
    pyv(&[LOCK, LEMMA].concat()).check_with(&options).assert_proved();
    assert_eq!(seen.lock().unwrap()[0], (0, Some(4)));
}

#[test]
fn a_cancelled_run_is_unknown() {
    let (cancel, model) = (Cancel::new(), pyv(&[LOCK, LEMMA].concat()));
    cancel.cancel();
    let options = Options::new().cancel(&cancel);
    for report in [model.check_with(&options), model.bmc(3, &options), model.infer(&options)] {
        assert_eq!(report.verdict, Verdict::Unknown, "{report}");
        assert!(report.to_string().contains("interrupted"), "{report}");
    }
}

#[test]
fn the_z3_in_use_is_the_one_that_was_asked_for() {
    let expected = std::env::var("INDUCT_EXPECTED_Z3").unwrap_or_else(|_| ".".to_owned());
    assert!(induct::z3_version().contains(&expected), "{}", induct::z3_version());
}
