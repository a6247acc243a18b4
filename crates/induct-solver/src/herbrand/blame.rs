//! Goes from each formula down to the parts on which its truth rests, and finds where the candidate shows that one has
//! yet to be opened.

use induct_logic::{OrderedMap, OrderedSet};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::candidate::{Candidate, View};
use super::compile::{CompiledPart, Element, Kind, Node};
use super::terms::{Application, Id, Ids, Terms};
use crate::finite::Lit;

/// The values for an instance of a part, or none for its witnesses.
pub(super) type Values = Option<Ids>;
/// By the position of a part's atom, where it has been opened.
pub(super) type Opened = OrderedMap<usize, OrderedSet<Values>>;

/// An opening that the candidate lacks.
pub(super) struct Need<'n> {
    pub part: &'n CompiledPart,
    pub atom: usize,
    pub values: Values,
    /// How many instances lie between the given terms and those that it makes. It is 0 if it makes none.
    pub depth: usize,
    /// The formula that asks for it.
    pub root: usize,
}

pub(super) struct Blame<'a, 'n> {
    terms: &'a mut Terms,
    opened: &'a Opened,
    candidate: &'a Candidate<'a>,
    batch: usize,
    root: usize,
    visited: FxHashSet<usize>,
    needs: Vec<Need<'n>>,
}

impl<'a, 'n> Blame<'a, 'n> {
    /// Up to a `batch` for each atom.
    pub fn needs(
        roots: &'n [(Node, Lit)],
        terms: &'a mut Terms,
        opened: &'a Opened,
        candidate: &'a Candidate,
        batch: usize,
    ) -> Vec<Need<'n>> {
        let mut blame =
            Self { terms, opened, candidate, batch, root: 0, visited: FxHashSet::default(), needs: Vec::new() };
        for (root, (node, _)) in roots.iter().enumerate() {
            blame.root = root;
            blame.within(node, &[], 0);
        }
        blame.needs
    }

    /// Looks at the parts on which the node's value in the solution rests. New terms would have this `depth`.
    fn within(&mut self, node: &'n Node, bindings: &[Element], depth: usize) {
        if !node.has_part {
            return;
        }
        let candidate = self.candidate;
        let assumed = candidate.value(View::Assumed, node, bindings);
        if !candidate.trusts_atoms && assumed == candidate.value(View::Actual, node, bindings) {
            return;
        }
        match &node.kind {
            // One operand is enough to give these their value.
            Kind::Or | Kind::And if matches!(node.kind, Kind::Or) == (assumed != 0) => {
                let deciding = node.args.iter().filter(|arg| candidate.value(View::Assumed, arg, bindings) == assumed);
                if let Some(plainest) = deciding.min_by_key(|arg| arg.has_part) {
                    self.within(plainest, bindings, depth);
                }
            }
            Kind::Ite => {
                let taken = if candidate.value(View::Assumed, &node.args[0], bindings) != 0 { 1 } else { 2 };
                self.within(&node.args[0], bindings, depth);
                self.within(&node.args[taken], bindings, depth);
            }
            _ => node.args.iter().for_each(|arg| self.within(arg, bindings, depth)),
        }
        if let Kind::Part(head, part) = &node.kind {
            let args = node.args.iter().map(|arg| candidate.value(View::Assumed, arg, bindings)).collect_vec();
            match candidate.first_atom(*head, &args).filter(|atom| self.visited.insert(*atom)) {
                Some(atom) if assumed != 0 => self.at_instances(part, atom, &args, depth),
                Some(atom) => self.at_witnesses(part, atom, &args, depth),
                None => {}
            }
        }
    }

    fn at_instances(&mut self, part: &'n CompiledPart, atom: usize, args: &[Element], depth: usize) {
        let made = self.opened.get(&atom);
        for names in self.candidate.violations(part, args, self.batch) {
            let terms = &mut *self.terms;
            let values = Some(names.iter().map(|name| terms.shifted(name.term, name.shift.into())).collect());
            if made.is_none_or(|made| !made.contains(&values)) {
                let depth = if part.makes_terms { self.deeper(depth, &values) } else { 0 };
                self.needs.push(Need { part, atom, values, depth, root: self.root });
            }
        }
        for values in made.into_iter().flatten().filter(|values| part.body.has_part && values.is_some()) {
            self.within_body(part, args, values.iter().flatten().copied(), self.deeper(depth, values));
        }
    }

    fn deeper(&self, depth: usize, values: &Values) -> usize {
        values.iter().flatten().map(|value| self.terms.depth(*value) + 1).fold(depth, usize::max)
    }

    fn at_witnesses(&mut self, part: &'n CompiledPart, atom: usize, args: &[Element], depth: usize) {
        if self.opened.get(&atom).is_some_and(|made| made.contains(&None)) {
            let terms = &mut *self.terms;
            let ids = terms.atoms.keys()[atom].args.clone();
            let witness = |head: &usize| terms.term(Application { head: *head, args: ids.clone() });
            let witnesses = part.witnesses.iter().map(witness).collect_vec();
            self.within_body(part, args, witnesses, depth);
        } else if depth == 0 || part.witnesses.is_empty() {
            self.needs.push(Need { part, atom, values: None, depth: 0, root: self.root });
        } else if !self.candidate.fails(part, args) {
            self.needs.push(Need { part, atom, values: None, depth, root: self.root });
        }
    }

    fn within_body(
        &mut self,
        part: &'n CompiledPart,
        args: &[Element],
        values: impl IntoIterator<Item = Id>,
        depth: usize,
    ) {
        let values = values.into_iter().map(|value| self.candidate.element(value));
        self.within(&part.body, &args.iter().copied().chain(values).collect_vec(), depth);
    }
}
