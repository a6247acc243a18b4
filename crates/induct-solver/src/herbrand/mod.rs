//! Finds the instances of the quantifiers that refute some formulas, or else a finite model of them.
//!
//! A SAT solver proposes a structure over the ground terms so far, and takes each named part of a formula
//! for an atom like any other. Whatever that structure violates is added, and the solver is asked again: a law of
//! equality, an instance of a part that it took for true, or the witnesses of one that it took for false. In the
//! decidable fragment there are only so many terms, so this ends. Numbers are compared and offset by constants in a
//! theory of differences, and a quantifier over them ranges over those that the terms have. A totally ordered sort is
//! treated in the same way.
//!
//! The search only proposes: Z3 checks the instances, and the evaluator the model.

mod blame;
mod candidate;
mod compile;
mod differences;
mod formulas;
mod roles;
mod terms;
mod universe;

use std::rc::Rc;

use induct_logic::{Op, OrderedMap, Structure, Term};
use itertools::Itertools;

use self::blame::{Blame, Need, Opened, Values};
use self::candidate::Candidate;
use self::compile::{CompiledPart, CompiledParts, Node};
use self::differences::is_ordered;
use self::formulas::Formulas;
use self::roles::Roles;
use self::terms::{Application, Ids, Terms};
use crate::Deadline;
use crate::finite::{Halt, Lit};
use crate::quantifiers::orders::TotalOrder;
use crate::quantifiers::parts::{Opening, Parts};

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
    let mut parts = Parts::new(&[]);
    let named = formulas.iter().map(|formula| parts.named(formula)).collect_vec();
    Herbrand::new(&named, &parts, &[], seed, deadline)?.search(deadline)
}

pub(crate) struct Herbrand {
    formulas: Formulas,
    /// Each formula, with the literal that switches it on.
    roots: Vec<(Node, Lit)>,
    opened: Opened,
    /// For each formula, how many openings it has asked for.
    pub instance_counts: Vec<usize>,
    batch: usize,
}

impl Herbrand {
    /// The formulas have no quantifier. The laws of the `orders` need no instances, and a model leaves their relations out.
    pub fn new(
        named: &[Term],
        parts: &Parts,
        orders: &[TotalOrder],
        seed: u32,
        deadline: &Deadline,
    ) -> Result<Self, Halt> {
        let mut wanted = named.to_vec();
        for law in orders.iter().flat_map(|order| &order.laws) {
            wanted[*law] = Term::bool(true);
        }
        let reached = parts.reached_from(&wanted);
        let parts = parts.by_name.iter().filter(|(name, _)| reached.contains(*name));
        let mut formulas = Formulas { terms: Terms::new(Roles::new(&wanted, parts.clone()), deadline) };
        formulas.terms.orders = orders.iter().map(|order| (order.relation.clone(), order.is_strict)).collect();
        let mut compiled = CompiledParts::default();
        for (name, part) in parts {
            if deadline.is_due() {
                return Err(Halt::Stopped);
            }
            let part = CompiledPart::new(part, &compiled, &mut formulas.terms)?;
            compiled.insert(name.clone(), Rc::new(part));
        }
        let mut roots = Vec::new();
        for formula in &wanted {
            let node = Node::compile(formula, &compiled, &mut formulas.terms)?;
            let switch = formulas.terms.circuit.fresh();
            formulas.require(switch, &node, &[])?;
            roots.push((node, switch));
        }
        formulas.terms.inhabit();
        let batch = BATCHES[seed as usize % BATCHES.len()];
        Ok(Self { formulas, instance_counts: vec![0; roots.len()], roots, opened: Opened::default(), batch })
    }

    pub fn search(&mut self, deadline: &Deadline) -> Result<Searched, Halt> {
        let Self { formulas, roots, opened, instance_counts, batch } = self;
        let switches = roots.iter().map(|(_, switch)| *switch).collect_vec();
        let mut growth = FIRST_BATCH_OF_TERMS;
        let mut widenings = if formulas.terms.sorts.keys().any(is_ordered) { MAX_WIDENINGS } else { 0 };
        while formulas.terms.solve(&switches, deadline).ok_or(Halt::Stopped)? {
            let Some(mut candidate) = Candidate::read(&mut formulas.terms, deadline)? else { continue };
            let mut needs_of =
                |candidate: &Candidate| Blame::needs(roots, &mut formulas.terms, opened, candidate, *batch);
            // Where new terms never cease, some part is always at odds with its atom, and would hide the instances that
            // rest on it. So the atoms are first taken at their word.
            let mut needs = needs_of(&candidate);
            if needs.iter().all(|need| need.depth > 0) {
                candidate.doubt_atoms();
                needs.extend(needs_of(&candidate));
            }
            if needs.is_empty() && widenings > 0 {
                widenings -= 1;
                candidate.try_neighbours();
                needs = needs_of(&candidate);
            }
            if deadline.is_due() {
                return Err(Halt::Stopped);
            } else if needs.is_empty() {
                return Ok(Searched::Model(candidate.structure(&formulas.terms)));
            }
            for need in most_pressing(needs, &mut growth) {
                if opened.entry(need.atom).or_default().insert(need.values.clone()) {
                    formulas.open(&need)?;
                    instance_counts[need.root] += 1;
                }
            }
        }
        Ok(Searched::Refuted(switches.iter().positions(|it| formulas.terms.circuit.is_in_core(*it)).collect()))
    }

    /// The openings that have been made.
    pub fn openings(&self) -> Vec<Opening> {
        let terms = &self.formulas.terms;
        let written = terms.written();
        let write = |ids: &Ids| ids.iter().map(|id| written[*id as usize].clone()).collect_vec();
        let mut openings = Vec::new();
        for (atom, made) in &self.opened {
            let Application { head, args } = &terms.atoms.keys()[*atom];
            let Op::App(part) = &terms.heads[*head].0 else { continue };
            let opening =
                |values: &Values| Opening { part: part.clone(), args: write(args), values: values.as_ref().map(write) };
            openings.extend(made.iter().map(opening));
        }
        openings
    }
}

/// What makes new terms waits until nothing else is left. Then the shallowest goes first, up to `growth` for each part.
fn most_pressing<'n>(needs: Vec<Need<'n>>, growth: &mut usize) -> Vec<Need<'n>> {
    let mut needs = needs.into_iter().min_set_by_key(|need| need.depth);
    if needs.iter().all(|need| need.depth > 0) {
        let mut counts: OrderedMap<usize, usize> = OrderedMap::default();
        needs.retain(|need| {
            let count = counts.entry(need.part.number).or_default();
            *count += 1;
            *count <= *growth
        });
        *growth += 1;
    }
    needs
}
