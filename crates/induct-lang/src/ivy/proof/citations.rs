//! What a proof may cite, and the order that citations force on claims.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use induct_logic::{Fact, OrderedSet, Span, Symbol, Term};

use super::sequent::Sequent;

#[derive(Clone)]
pub(crate) struct Citable {
    pub sequent: Sequent,
    pub ground: Ground,
}

/// Why something that is cited is true. The claims that have to be proved are numbered.
#[derive(Clone)]
pub(crate) enum Ground {
    /// It is an axiom or a definition.
    Given,
    Property(usize),
    /// Its formula is true only at certain points of an execution.
    Invariant(usize, Term),
    /// It is true of runs. An axiom has no number.
    Temporal(Option<usize>),
}

/// A symbol of the program whose meaning a proof has chosen, by citing a schema with a `fresh` symbol.
pub(crate) struct Choice {
    pub symbol: Symbol,
    pub span: Span,
    /// The program's symbols in the rest of the instance.
    pub depends_on: OrderedSet<Symbol>,
}

/// What comes of running a script.
pub(crate) struct Script {
    /// What is left for the solver. There is always one goal, so that the claim shows in the report.
    pub goals: Vec<Fact>,
    pub citations: Vec<(Ground, Span)>,
}

/// Orders the claims so that each follows those that it `cites`. One that cites a later claim waits for it, and the
/// others keep their order. If there is no such order, returns claims that cite each other in a circle.
pub(crate) fn in_order_of_citations(cites: &[Vec<usize>]) -> Result<Vec<usize>, Vec<usize>> {
    let mut awaited: Vec<usize> = cites.iter().map(Vec::len).collect();
    let mut cited_by = vec![Vec::new(); cites.len()];
    for (citing, cited) in cites.iter().enumerate() {
        for &claim in cited {
            cited_by[claim].push(citing);
        }
    }
    let mut ready: BinaryHeap<_> = (0..cites.len()).filter(|claim| awaited[*claim] == 0).map(Reverse).collect();
    let mut order = Vec::new();
    while let Some(Reverse(claim)) = ready.pop() {
        order.push(claim);
        for &citing in &cited_by[claim] {
            awaited[citing] -= 1;
            if awaited[citing] == 0 {
                ready.push(Reverse(citing));
            }
        }
    }
    // Each claim that still waits cites another that does, so following those leads into a circle.
    let mut path = Vec::new();
    let mut next = awaited.iter().position(|count| *count > 0);
    while let Some(claim) = next {
        if let Some(start) = path.iter().position(|earlier| *earlier == claim) {
            return Err(path.split_off(start));
        }
        path.push(claim);
        next = cites[claim].iter().copied().find(|cited| awaited[*cited] > 0);
    }
    Ok(order)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_claim_waits_for_what_it_cites_and_no_longer() {
        assert_eq!(in_order_of_citations(&[vec![2, 2], vec![], vec![1], vec![]]), Ok(vec![1, 2, 0, 3]));
    }

    #[test]
    fn a_circle_is_given_without_the_claims_that_lead_to_it() {
        assert_eq!(in_order_of_citations(&[vec![3, 1], vec![2], vec![1], vec![]]), Err(vec![1, 2]));
        assert_eq!(in_order_of_citations(&[vec![], vec![1]]), Err(vec![1]));
    }
}
