//! Formulas at ground terms, as clauses. A quantifier is a variable that implies its instances so far.

use induct_logic::{OrderedMap, OrderedSet, Term, Value};
use itertools::Itertools;
use smallvec::SmallVec;

use super::compile::{Kind, Node, Quantifier};
use super::terms::{Application, Id, Ids, TRUTHS, Terms, is_ordered};
use crate::Deadline;
use crate::finite::{Halt, Lit};
use crate::quantifiers::instances::Choice;

const MAX_CASES: usize = 4_096;

/// The ground terms that a term with conditionals may be, each with its condition.
type Cases<T> = SmallVec<(T, Lit), 1>;

pub(super) struct Formulas {
    pub terms: Terms,
    /// By number.
    pub quantifiers: Vec<Term>,
    /// For a quantifier and values of its free variables, its literal and the values that it has been instantiated at.
    instantiated: OrderedMap<(usize, Ids), (Lit, OrderedSet<Ids>)>,
}

impl Quantifier {
    pub fn key(&self, bindings: &[Id]) -> (usize, Ids) {
        (self.number, self.free.iter().map(|position| bindings[*position]).collect())
    }

    fn own<'b>(&self, bindings: &'b [Id]) -> &'b [Id] {
        &bindings[bindings.len() - self.sorts.len()..]
    }
}

impl Formulas {
    pub fn new(deadline: &Deadline) -> Self {
        Self { terms: Terms::new(deadline), quantifiers: Vec::new(), instantiated: OrderedMap::default() }
    }

    fn entry(&mut self, quantifier: &Quantifier, bindings: &[Id]) -> &mut (Lit, OrderedSet<Ids>) {
        self.instantiated
            .entry(quantifier.key(bindings))
            .or_insert_with(|| (self.terms.circuit.fresh(), OrderedSet::default()))
    }

    pub fn has_instance(&self, quantifier: &Quantifier, bindings: &[Id]) -> bool {
        self.instantiated
            .get(&quantifier.key(bindings))
            .is_some_and(|(_, made)| made.contains(quantifier.own(bindings)))
    }

    pub fn instantiate(&mut self, quantifier: &Quantifier, body: &Node, bindings: &[Id]) -> Result<(), Halt> {
        let (holds, made) = self.entry(quantifier, bindings);
        let holds = *holds;
        if made.insert(quantifier.own(bindings).into()) { self.require(holds, body, bindings) } else { Ok(()) }
    }

    /// The bindings under an existential quantifier.
    pub fn witnessed(&mut self, quantifier: &Quantifier, bindings: &[Id]) -> Result<Vec<Id>, Halt> {
        let witnesses = self.tuples(&quantifier.witnesses, bindings)?;
        Ok([bindings, &witnesses[0].0].concat())
    }

    /// Pairs of a quantifier's number and a count of its instances.
    pub fn instance_counts(&self) -> impl Iterator<Item = (usize, usize)> {
        self.instantiated.iter().map(|((number, _), (_, made))| (*number, made.len()))
    }

    pub fn choice(&self) -> Choice {
        let written = self.terms.written();
        let write = |terms: &Ids| terms.iter().map(|term| written[*term as usize].clone()).collect_vec();
        let mut choice = Choice::default();
        for ((number, free), (_, made)) in &self.instantiated {
            choice.entry((self.quantifiers[*number].clone(), write(free))).or_default().extend(made.iter().map(write));
        }
        choice
    }

    pub fn require(&mut self, condition: Lit, node: &Node, bindings: &[Id]) -> Result<(), Halt> {
        if self.terms.is_too_large() {
            return Err(Halt::TooLarge);
        }
        let parts = match node.kind {
            Kind::And => return node.args.iter().try_for_each(|part| self.require(condition, part, bindings)),
            Kind::Or => &node.args[..],
            _ => std::slice::from_ref(node),
        };
        let clause = self.literals(parts, bindings)?;
        self.terms.circuit.require(clause.into_iter().chain([!condition]));
        Ok(())
    }

    fn literals(&mut self, nodes: &[Node], bindings: &[Id]) -> Result<SmallVec<Lit, 8>, Halt> {
        nodes.iter().map(|node| self.literal(node, bindings)).try_collect()
    }

    pub fn literal(&mut self, node: &Node, bindings: &[Id]) -> Result<Lit, Halt> {
        let mut any_case = |holds: &dyn Fn(&mut Terms, Ids) -> Lit| {
            let (cases, terms) = (self.tuples(&node.args, bindings)?, &mut self.terms);
            let way = |(args, condition)| {
                let there = holds(terms, args);
                terms.circuit.and([condition, there])
            };
            let ways: SmallVec<Lit, 2> = cases.into_iter().map(way).collect();
            Ok(terms.circuit.or(ways))
        };
        match &node.kind {
            Kind::App(head) => any_case(&|terms, args| terms.atom(Application { head: *head, args })),
            Kind::Eq if !node.args[0].is_formula => any_case(&|terms, sides| terms.equation(sides[0], sides[1])),
            Kind::AtMost(gap) => any_case(&|terms, sides| at_most(terms, sides[0], (*gap).into(), sides[1])),
            Kind::Truth(truth) => Ok(self.terms.circuit.constant(*truth)),
            Kind::Var(position) => Ok(self.terms.circuit.constant(bindings[*position] == TRUTHS[1])),
            Kind::Forall(quantifier) => Ok(self.entry(quantifier, bindings).0),
            Kind::Exists(quantifier) => {
                let bindings = self.witnessed(quantifier, bindings)?;
                self.literal(&node.args[0], &bindings)
            }
            kind => {
                let (parts, circuit) = (self.literals(&node.args, bindings)?, &mut self.terms.circuit);
                Ok(match kind {
                    Kind::Not => !parts[0],
                    Kind::And => circuit.and(parts),
                    Kind::Or => circuit.or(parts),
                    Kind::Eq => circuit.ite(parts[0], parts[1], !parts[1]),
                    _ => circuit.ite(parts[0], parts[1], parts[2]),
                })
            }
        }
    }

    fn tuples(&mut self, nodes: &[Node], bindings: &[Id]) -> Result<Cases<Ids>, Halt> {
        let mut tuples: Cases<Ids> = SmallVec::from([(Ids::new(), self.terms.circuit.truth)]);
        for node in nodes {
            let cases = self.cases(node, bindings)?;
            if tuples.len() * cases.len() > MAX_CASES {
                return Err(Halt::TooLarge);
            }
            let longer = |((tuple, so_far), (term, condition)): (&(Ids, Lit), &(Id, Lit))| {
                (tuple.iter().chain([term]).copied().collect(), self.terms.circuit.and([*so_far, *condition]))
            };
            tuples = tuples.iter().cartesian_product(&cases).map(longer).collect();
        }
        Ok(tuples)
    }

    fn cases(&mut self, node: &Node, bindings: &[Id]) -> Result<Cases<Id>, Halt> {
        let mut cases = Cases::new();
        match &node.kind {
            Kind::Var(position) => cases.push((bindings[*position], self.terms.circuit.truth)),
            Kind::Numeral(_, term) => cases.push((*term, self.terms.circuit.truth)),
            _ if node.is_formula => {
                let holds = self.literal(node, bindings)?;
                cases.extend(TRUTHS.into_iter().zip([!holds, holds]));
            }
            Kind::Arith { op, head, sort } if !is_ordered(sort) => {
                let number = self.terms.heads[*head].1;
                for (args, condition) in self.tuples(&node.args, bindings)? {
                    let [left, right] = [args[0], args[1]].map(|arg| values(&mut self.terms, arg));
                    for ((left, is_left), (right, is_right)) in left.iter().cartesian_product(&right) {
                        let value = sort.fit(op.apply(*left, *right).ok_or(Halt::Unbounded)?);
                        let term = self.terms.numeral(value, number);
                        cases.push((term, self.terms.circuit.and([condition, *is_left, *is_right])));
                    }
                }
                cases = merged(&mut self.terms, cases);
            }
            &Kind::App(head) | &Kind::Arith { head, .. } => {
                let tuples = self.tuples(&node.args, bindings)?.into_iter();
                cases.extend(tuples.map(|(args, condition)| (self.terms.term(Application { head, args }), condition)));
            }
            _ => {
                let (condition, never) = (self.literal(&node.args[0], bindings)?, !self.terms.circuit.truth);
                for (branch, taken) in
                    node.args[1..].iter().zip([condition, !condition]).filter(|(_, taken)| *taken != never)
                {
                    let within = self.cases(branch, bindings)?.into_iter();
                    cases.extend(within.map(|(term, chosen)| (term, self.terms.circuit.and([taken, chosen]))));
                }
            }
        }
        Ok(cases)
    }
}

/// The values that a term of a sort of few numbers may have, each with its condition.
fn values(terms: &mut Terms, term: Id) -> Cases<Value> {
    if let Some(value) = terms.as_literal(term) {
        return SmallVec::from([(value, terms.circuit.truth)]);
    }
    let numerals = terms.sorts[terms.sort_of(term)].clone();
    numerals
        .into_iter()
        .filter_map(|numeral| Some((terms.as_literal(numeral)?, terms.equation(term, numeral))))
        .collect()
}

/// One case for each term.
fn merged(terms: &mut Terms, mut cases: Cases<Id>) -> Cases<Id> {
    cases.sort_by_key(|(term, _)| *term);
    let merge = |same: &[(Id, Lit)]| (same[0].0, terms.circuit.or(same.iter().map(|(_, condition)| *condition)));
    cases.chunk_by(|one, other| one.0 == other.0).map(merge).collect()
}

/// The literal that says `low + gap <= high`.
fn at_most(terms: &mut Terms, low: Id, gap: Value, high: Id) -> Lit {
    if terms.is_ordered(low) {
        return terms.at_most(low, gap, high);
    }
    let highs = values(terms, high);
    let mut ways = Vec::new();
    for (value, is_value) in values(terms, low) {
        let is_above =
            terms.circuit.or(highs.iter().filter(|(high, _)| value + gap <= *high).map(|(_, is_high)| *is_high));
        ways.push(terms.circuit.and([is_value, is_above]));
    }
    terms.circuit.or(ways)
}
