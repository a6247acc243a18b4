//! Decides formulas by handing Z3 a ground problem: the instances that our own search has picked.

use induct_logic::{Definition, Structure, Term};
use itertools::Itertools;

use super::orders::total_orders;
use super::parts::Parts;
use crate::Deadline;
use crate::finite::Halt;
use crate::herbrand::{Herbrand, Searched};
use crate::smt::{Instantiation, Outcome, Solver};

/// Whether some formulas can all hold.
pub enum Decision {
    /// They cannot, as Z3 has confirmed.
    Unsat,
    /// They seem to hold here. Nothing has checked that.
    Model(Structure),
    /// Time or memory ran out.
    Unfinished {
        /// Whether it was time.
        may_go_on: bool,
        /// For each formula, how many instances of it were made.
        instances: Vec<usize>,
    },
    /// The search cannot do these formulas, or Z3 did not confirm what it found.
    GaveUp,
}

/// How the search treats a relation that the formulas make a total order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Orders {
    /// It instantiates the order's laws like any others, which is quicker where the terms are few.
    ByInstances,
    /// It takes the terms for numbers.
    AsNumbers,
}

/// The definitions of the `relations` are assumed too, and each may use those before it. The search ends with the `turn`,
/// and Z3 may check its result until `deadline`.
pub fn decide_by_instances(
    formulas: &[Term],
    relations: &[&Definition],
    orders: Orders,
    seed: u32,
    turn: &Deadline,
    deadline: &Deadline,
) -> Decision {
    let orders = if orders == Orders::AsNumbers { total_orders(formulas, turn) } else { Vec::new() };
    let mut parts = Parts::new(relations);
    let named = formulas.iter().map(|formula| parts.named(formula)).collect_vec();
    let mut search = match Herbrand::new(&named, &parts, &orders, seed, turn) {
        Ok(search) => search,
        Err(Halt::Stopped) => return Decision::Unfinished { may_go_on: true, instances: Vec::new() },
        Err(Halt::TooLarge | Halt::Unbounded) => return Decision::GaveUp,
    };
    let unfinished =
        |search: &Herbrand, may_go_on| Decision::Unfinished { may_go_on, instances: search.instance_counts.clone() };
    let core = match search.search(turn) {
        Ok(Searched::Model(mut structure)) => {
            for order in &orders {
                order.interpret(&mut structure);
            }
            return Decision::Model(structure);
        }
        Ok(Searched::Refuted(core)) => core,
        Err(Halt::Stopped) => return unfinished(&search, true),
        Err(Halt::TooLarge) => return unfinished(&search, false),
        Err(Halt::Unbounded) => return Decision::GaveUp,
    };
    // The instances are written out again from the formulas themselves, so a fault in the search cannot give a proof.
    let mut ground = core.into_iter().map(|position| named[position].clone()).collect_vec();
    let reached = parts.reached_from(&ground);
    let openings = search.openings().into_iter().filter(|opening| reached.contains(&opening.part));
    ground.extend(openings.map(|opening| parts.opened(&opening)));
    let ranks = orders.iter().flat_map(|order| order.ranks(&ground)).collect_vec();
    let mut solver = Solver::new(Instantiation::Both, seed);
    for formula in ground.iter().chain(&ranks) {
        solver.assert(formula);
    }
    match solver.check(deadline) {
        Outcome::Unsat => Decision::Unsat,
        Outcome::Stopped => unfinished(&search, true),
        Outcome::Sat | Outcome::GaveUp(_) => Decision::GaveUp,
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use induct_logic::samples::{Samples, symbols};
    use induct_logic::{Evaluator, Sort, Symbol, SymbolKind};
    use proptest::prelude::*;

    use super::*;

    fn decided(formulas: &[Term]) -> Decision {
        let deadline = Deadline::after(Duration::from_millis(200));
        decide_by_instances(formulas, &[], Orders::AsNumbers, 0, &deadline, &deadline)
    }

    #[test]
    fn a_chain_of_definitions_that_is_too_long_to_follow_is_given_up() {
        let decided_at = |length: usize| {
            let [a, .., marked, _] = symbols();
            let link = |number| Symbol::new(format!("link{number}"), SymbolKind::Local, Vec::new(), Sort::BOOL);
            let defined = |number| Definition {
                symbol: link(number + 1),
                params: Vec::new(),
                body: Term::and([link(number).of(&[]), Term::app(&marked, [a.of(&[])])]),
            };
            let definitions = (0..length).map(defined).collect_vec();
            let formulas = [link(length).of(&[]), link(0).of(&[]).negated()];
            let end = Deadline::after(Duration::from_secs(300));
            decide_by_instances(&formulas, &definitions.iter().collect_vec(), Orders::ByInstances, 0, &end, &end)
        };
        let work = move || [decided_at(50), decided_at(40_000)];
        let decisions = crate::Pool::default().supervise(&Deadline::after(Duration::MAX), work);
        assert!(matches!(decisions, Some([Decision::Unsat, Decision::GaveUp])));
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(100))]

        #[test]
        fn formulas_that_have_a_model_are_not_refuted_and_a_model_that_is_found_is_one(bytes: [u8; 160]) {
            let mut samples = Samples(&bytes);
            let structure = samples.structure(2, &symbols());
            let mut true_formula = || {
                let formula = samples.formula(3).closed();
                formula.signed(Evaluator::new(&structure, []).holds(&formula) == Ok(true))
            };
            let formulas = [true_formula(), true_formula(), true_formula()];
            match decided(&formulas) {
                Decision::Unsat => prop_assert!(false, "refuted"),
                Decision::Model(model) => prop_assert_eq!(Evaluator::new(&model, []).holds(&Term::and(formulas)), Ok(true)),
                Decision::Unfinished { .. } | Decision::GaveUp => {}
            }
        }

        #[test]
        fn a_formula_and_its_denial_have_no_model(bytes: [u8; 64]) {
            let formula = Samples(&bytes).formula(3).closed();
            let decision = decided(&[formula.negated(), formula]);
            let has_no_model = matches!(decision, Decision::Unsat | Decision::Unfinished { .. });
            prop_assert!(has_no_model);
        }
    }
}
