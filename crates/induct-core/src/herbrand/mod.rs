//! Finds the instances of the quantifiers that refute some formulas, or else a finite model of them.
//!
//! A SAT solver proposes a structure over the ground terms so far. Whatever that structure violates, be it a law of
//! equality or an instance of a quantifier, is added, and the solver is asked again. In the decidable fragment there
//! are only so many terms, so this ends. It only proposes: Z3 checks the instances, and the evaluator the model.

mod candidate;
mod compile;
mod formulas;
mod terms;

use induct_logic::{Structure, Term};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use self::candidate::Candidate;
use self::compile::{Kind, Node, Quantifier};
use self::formulas::Formulas;
use self::terms::{Id, Ids};
use crate::Stop;
use crate::finite::{Halt, Lit};
use crate::instances::Instances;

/// So many instances of one quantifier are added at a time. No one number suits all problems, so the seed picks.
const BATCHES: [usize; 3] = [200, 24, 600];

/// What a search ends in.
pub enum Searched {
    /// The formulas at these positions cannot all hold.
    Refuted(Vec<usize>),
    /// They all seem to hold here.
    Model(Structure),
}

/// Decides whether closed first-order formulas without numbers can all hold. Nothing checks its answer.
pub fn search(formulas: &[Term], seed: u32, stop: &Stop) -> Result<Searched, Halt> {
    Herbrand::new(formulas, seed, stop)?.search(stop)
}

pub(crate) struct Herbrand {
    formulas: Formulas,
    /// Each formula, with the literal that switches it on.
    roots: Vec<(Node, Lit)>,
    batch: usize,
}

/// An instance that the candidate violates.
struct Violation<'n> {
    quantifier: &'n Quantifier,
    body: &'n Node,
    bindings: Vec<Id>,
}

impl Herbrand {
    pub fn new(given: &[Term], seed: u32, stop: &Stop) -> Result<Self, Halt> {
        let (mut formulas, mut roots) = (Formulas::new(stop), Vec::new());
        for formula in given {
            let node = Node::compile(&formula.quantifier_normal_form(), &mut formulas)?;
            let switch = formulas.terms.circuit.fresh();
            formulas.require(switch, &node, &[])?;
            roots.push((node, switch));
        }
        Ok(Self { formulas, roots, batch: BATCHES[seed as usize % BATCHES.len()] })
    }

    pub fn search(&mut self, stop: &Stop) -> Result<Searched, Halt> {
        let switches = self.roots.iter().map(|(_, switch)| *switch).collect_vec();
        // One witness may serve for many violations, so at first few are made at a time.
        let mut growth = 4;
        while self.formulas.terms.circuit.solve(&switches, stop).ok_or(Halt::Stopped)? {
            let Some(candidate) = Candidate::read(&mut self.formulas.terms, stop)? else { continue };
            // Instances that make new terms wait until nothing else is left, and the shallowest go first.
            let mut violations = Blame::all(&self.roots, &mut self.formulas, &candidate, false, self.batch)?;
            if violations.is_empty() {
                violations = Blame::all(&self.roots, &mut self.formulas, &candidate, true, growth.min(self.batch))?;
                growth += 1;
            }
            if stop.is_due() {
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

    /// The instances that have been made.
    pub fn into_instances(self) -> Instances {
        self.formulas.into_instances()
    }
}

/// Looks for the instances that are missing where the SAT solver takes a formula for true and the candidate does not.
struct Blame<'a, 'n> {
    formulas: &'a mut Formulas,
    candidate: &'a Candidate<'a>,
    makes_terms: bool,
    batch: usize,
    visited: FxHashSet<(usize, Ids)>,
    found: Vec<Violation<'n>>,
}

impl<'a, 'n> Blame<'a, 'n> {
    /// Up to a `batch` for each quantifier, leaving out those that make terms unless `makes_terms`.
    fn all(
        roots: &'n [(Node, Lit)],
        formulas: &'a mut Formulas,
        candidate: &'a Candidate,
        makes_terms: bool,
        batch: usize,
    ) -> Result<Vec<Violation<'n>>, Halt> {
        let mut blame =
            Self { formulas, candidate, makes_terms, batch, visited: FxHashSet::default(), found: Vec::new() };
        roots.iter().try_for_each(|(root, _)| blame.within(root, &[]))?;
        Ok(blame.found)
    }

    fn within(&mut self, node: &'n Node, bindings: &[Id]) -> Result<(), Halt> {
        if !node.has_quantifier {
            return Ok(());
        }
        let mut elements = bindings.iter().map(|term| self.candidate.element(*term)).collect_vec();
        match &node.kind {
            Kind::Or if node.args.iter().any(|part| self.candidate.holds(part, &mut elements)) => {}
            Kind::Or => {
                for part in node.args.iter().filter(|part| part.has_quantifier) {
                    let literal = self.formulas.literal(part, bindings)?;
                    if self.formulas.terms.circuit.value(literal) {
                        return self.within(part, bindings);
                    }
                }
            }
            Kind::Forall(quantifier)
                if (self.makes_terms || !quantifier.makes_terms) && self.visited.insert(quantifier.key(bindings)) =>
            {
                let body = &node.args[0];
                for tuple in self.candidate.deciding(quantifier, body, &mut elements, self.batch) {
                    let bindings = [bindings, &tuple].concat();
                    match self.formulas.has_instance(quantifier, &bindings) {
                        true => self.within(body, &bindings)?,
                        false => self.found.push(Violation { quantifier, body, bindings }),
                    }
                }
            }
            Kind::Exists(quantifier) if !self.candidate.holds(node, &mut elements) => {
                let bindings = self.formulas.witnessed(quantifier, bindings)?;
                self.within(&node.args[0], &bindings)?;
            }
            Kind::Forall(_) | Kind::Exists(_) => {}
            _ => node.args.iter().try_for_each(|part| self.within(part, bindings))?,
        }
        Ok(())
    }
}
