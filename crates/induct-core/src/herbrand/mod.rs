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

use self::candidate::Candidate;
use self::compile::{Kind, Node, Quantifier};
use self::formulas::Formulas;
use self::terms::Id;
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

/// The search, which goes on from where it stopped.
pub struct Herbrand {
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
    /// A search with no formulas.
    pub fn new(seed: u32, stop: &Stop) -> Self {
        Self { formulas: Formulas::new(stop), roots: Vec::new(), batch: BATCHES[seed as usize % BATCHES.len()] }
    }

    /// Adds a closed, Skolemised, first-order formula without numbers.
    pub fn add(&mut self, formula: &Term) -> Result<(), Halt> {
        let node = Node::compile(formula, &mut self.formulas.terms, &mut self.formulas.quantifiers)?;
        let switch = self.formulas.terms.circuit.fresh();
        self.formulas.require(switch, &node, &[])?;
        self.roots.push((node, switch));
        Ok(())
    }

    /// Decides whether the formulas can all hold.
    pub fn search(&mut self, stop: &Stop) -> Result<Searched, Halt> {
        let switches = self.roots.iter().map(|(_, switch)| *switch).collect_vec();
        while self.formulas.terms.circuit.solve(&switches, stop).ok_or(Halt::Stopped)? {
            let Some(candidate) = Candidate::read(&mut self.formulas.terms, stop)? else { continue };
            let mut blame = Blame {
                formulas: &mut self.formulas,
                candidate: &candidate,
                makes_terms: false,
                batch: self.batch,
                found: Vec::new(),
            };
            // Instances that make new terms wait until nothing else is left, and the shallowest go first.
            for makes_terms in [false, true] {
                if blame.found.is_empty() {
                    blame.makes_terms = makes_terms;
                    self.roots.iter().try_for_each(|(root, _)| blame.within(root, &[]))?;
                }
            }
            let violations = blame.found;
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
    pub(crate) fn instances(&self) -> Instances {
        self.formulas.instances()
    }
}

/// Looks for the instances that are missing where the SAT solver takes a formula for true and the candidate does not.
struct Blame<'a, 'n> {
    formulas: &'a mut Formulas,
    candidate: &'a Candidate<'a>,
    makes_terms: bool,
    batch: usize,
    found: Vec<Violation<'n>>,
}

impl<'n> Blame<'_, 'n> {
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
            Kind::Forall(quantifier) if self.makes_terms || !quantifier.makes_terms => {
                let body = &node.args[0];
                for tuple in self.candidate.violations(quantifier, body, &mut elements, self.batch) {
                    let bindings = [bindings, &tuple].concat();
                    match self.formulas.has_instance(quantifier, &bindings) {
                        true => self.within(body, &bindings)?,
                        false => self.found.push(Violation { quantifier, body, bindings }),
                    }
                }
            }
            Kind::Forall(_) => {}
            _ => node.args.iter().try_for_each(|part| self.within(part, bindings))?,
        }
        Ok(())
    }
}
