//! Making a failing run short.

use induct_solver::Deadline;

/// Beyond this length, only stretches whose own length is a power of two are cut out.
const SHORT: usize = 24;

/// Cuts stretches out of the `steps` of a failure for as long as `retry` says that what is left still fails. It gives the
/// new failure, which may have fewer steps than it was given.
pub(super) fn shrink<Step: Clone, Failure>(
    mut failure: Failure,
    steps: impl Fn(&Failure) -> Vec<Step>,
    mut retry: impl FnMut(&[Step]) -> Option<Failure>,
    deadline: &Deadline,
) -> Failure {
    loop {
        let mut present = steps(&failure);
        let before = present.len();
        for length in (1..=before).rev().filter(|length| before <= SHORT || length.is_power_of_two()) {
            let mut start = 0;
            while start + length <= present.len() && !deadline.is_due() {
                match retry(&[&present[..start], &present[start + length..]].concat()) {
                    Some(shorter) => {
                        failure = shorter;
                        present = steps(&failure);
                    }
                    None if before <= SHORT => start += 1,
                    None => start += length,
                }
            }
        }
        if present.len() == before {
            return failure;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn shrunk(steps: Vec<i32>, fails: impl Fn(&[i32]) -> bool) -> Vec<i32> {
        shrink(steps, Vec::clone, |rest| fails(rest).then(|| rest.to_vec()), &Deadline::after(Duration::MAX))
    }

    #[test]
    fn only_the_steps_that_matter_are_left() {
        let fails = |steps: &[i32]| [7, 50, 93].iter().all(|needed| steps.contains(needed));
        assert_eq!(shrunk((0..100).collect(), fails), [7, 50, 93]);
    }

    #[test]
    fn a_round_trip_goes_although_none_of_its_steps_can_go_alone() {
        let fails = |steps: &[i32]| steps.contains(&9) && steps.iter().sum::<i32>() == 9;
        assert_eq!(shrunk(vec![9, 1, 2, -3], fails), [9]);
    }
}
