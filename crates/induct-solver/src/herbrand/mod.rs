//! Finds the instances of the quantifiers that refute some formulas, or else a finite model of them.
//!
//! A SAT solver proposes a structure over the ground terms so far. Whatever that structure violates, be it a law of
//! equality or an instance of a quantifier, is added, and the solver is asked again. In the decidable fragment there
//! are only so many terms, so this ends. Numbers are compared and offset by constants in a theory of differences, and
//! a quantifier over them ranges over those that the terms have. A totally ordered sort is treated in the same way.
//!
//! The search only proposes: Z3 checks the instances, and the evaluator the model.

mod blame;
mod candidate;
mod compile;
mod differences;
mod formulas;
mod terms;
mod universe;

use induct_logic::{Structure, Term};
use itertools::Itertools;

use self::blame::{Blame, Violation};
use self::candidate::Candidate;
use self::compile::Node;
use self::formulas::Formulas;
use crate::Deadline;
use crate::finite::{Halt, Lit};
use crate::quantifiers::instances::Choice;
use crate::quantifiers::orders::TotalOrder;
use crate::quantifiers::witnesses::Witnesses;

/// So many instances of one quantifier are added at a time. No one number suits all problems, so the seed picks.
const BATCHES: [usize; 3] = [200, 24, 600];

/// One witness may serve for many violations, so at first only so many are made at a time.
const FIRST_BATCH_OF_TERMS: usize = 4;
/// How often the numbers next to those of the terms are brought in. Without a limit, a model would grow for ever.
const MAX_WIDENINGS: usize = 4;

/// What a search ends in.
pub enum Searched {
    /// The formulas at these positions cannot all hold.
    Refuted(Vec<usize>),
    /// They all seem to hold here.
    Model(Structure),
}

/// Decides whether closed first-order formulas can all hold. Nothing checks its answer.
pub fn search(formulas: &[Term], seed: u32, deadline: &Deadline) -> Result<Searched, Halt> {
    Herbrand::new(formulas, &[], &mut Witnesses::new(), seed, deadline)?.search(deadline)
}

pub(crate) struct Herbrand {
    formulas: Formulas,
    /// Each formula, with the literal that switches it on.
    roots: Vec<(Node, Lit)>,
    /// For each formula, how many quantifiers it and those before it have.
    quantifiers_until: Vec<usize>,
    batch: usize,
}

impl Herbrand {
    /// The laws of the `orders` need no instances, and a model leaves their relations out.
    pub fn new(
        given: &[Term],
        orders: &[TotalOrder],
        witnesses: &mut Witnesses,
        seed: u32,
        deadline: &Deadline,
    ) -> Result<Self, Halt> {
        let mut formulas = Formulas::new(deadline);
        formulas.terms.orders = orders.iter().map(|order| (order.relation.clone(), order.is_strict)).collect();
        let mut roots = Vec::new();
        let mut quantifiers_until = Vec::new();
        for (position, formula) in given.iter().enumerate() {
            let is_law = orders.iter().any(|order| order.laws.contains(&position));
            let normal = if is_law { Term::bool(true) } else { formula.quantifier_normal_form() };
            let node = Node::compile(&normal, &mut formulas.terms, &mut formulas.quantifiers, witnesses)?;
            let switch = formulas.terms.circuit.fresh();
            formulas.require(switch, &node, &[])?;
            roots.push((node, switch));
            quantifiers_until.push(formulas.quantifiers.len());
        }
        formulas.terms.inhabit();
        Ok(Self { formulas, roots, quantifiers_until, batch: BATCHES[seed as usize % BATCHES.len()] })
    }

    pub fn search(&mut self, deadline: &Deadline) -> Result<Searched, Halt> {
        let switches = self.roots.iter().map(|(_, switch)| *switch).collect_vec();
        let mut growth = FIRST_BATCH_OF_TERMS;
        let mut widenings = if self.formulas.terms.sorts.keys().any(terms::is_ordered) { MAX_WIDENINGS } else { 0 };
        while self.formulas.terms.solve(&switches, deadline).ok_or(Halt::Stopped)? {
            let Some(mut candidate) = Candidate::read(&mut self.formulas.terms, deadline)? else { continue };
            // Instances that make new terms wait until nothing else is left, and the shallowest go first.
            let mut violations = Blame::all(&self.roots, &mut self.formulas, &candidate, false, self.batch)?;
            if violations.is_empty() {
                violations = Blame::all(&self.roots, &mut self.formulas, &candidate, true, growth.min(self.batch))?;
                growth += 1;
            }
            if violations.is_empty() && widenings > 0 {
                widenings -= 1;
                candidate.try_neighbours();
                violations = Blame::all(&self.roots, &mut self.formulas, &candidate, true, growth.min(self.batch))?;
            }
            if deadline.is_due() {
                return Err(Halt::Stopped);
            } else if violations.is_empty() {
                return Ok(Searched::Model(candidate.structure(&self.formulas.terms)));
            }
            let depth = |violation: &Violation| {
                let depths = violation.bindings.iter().map(|term| self.formulas.terms.depth(*term));
                depths.max().filter(|_| violation.quantifier.makes_terms)
            };
            for Violation { quantifier, body, bindings } in violations.into_iter().min_set_by_key(depth) {
                self.formulas.instantiate(quantifier, body, &bindings)?;
            }
        }
        Ok(Searched::Refuted(switches.iter().positions(|it| self.formulas.terms.circuit.is_in_core(*it)).collect()))
    }

    /// For each formula, how many instances of its quantifiers have been made.
    pub fn instance_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.roots.len()];
        for (quantifier, count) in self.formulas.instance_counts() {
            counts[self.quantifiers_until.partition_point(|until| *until <= quantifier)] += count;
        }
        counts
    }

    /// The instances that have been made.
    pub fn choice(&self) -> Choice {
        self.formulas.choice()
    }
}
