//! Formulas at ground terms, as clauses. The atom of a part implies its instances so far, and follows
//! from its body at its witnesses.

use induct_logic::Value;
use itertools::Itertools;
use smallvec::SmallVec;

use super::blame::Need;
use super::compile::{Kind, Node};
use super::differences::is_ordered;
use super::terms::{Application, Id, Ids, TRUTHS, Terms};
use crate::finite::{Halt, Lit};

const MAX_CASES: usize = 4_096;

/// The ground terms that a term with conditionals may be, each with its condition.
type Cases<T> = SmallVec<(T, Lit), 1>;

pub(super) struct Formulas {
    pub terms: Terms,
}

impl Formulas {
    pub fn open(&mut self, Need { part, atom, values, depth, .. }: &Need) -> Result<(), Halt> {
        let (args, holds) = (self.terms.atoms.keys()[*atom].args.clone(), self.terms.atoms[*atom]);
        if let Some(values) = values {
            return self.require(holds, &part.body, &[&args[..], &values[..]].concat());
        }
        let mut bindings = args.to_vec();
        for head in &part.witnesses {
            // A witness must be one term, and a formula is now one truth value and now the other.
            if self.terms.sort_at(self.terms.heads[*head].1).is_bool() {
                return Err(Halt::Unbounded);
            }
            bindings.push(self.terms.term_of_depth(Application { head: *head, args: args.clone() }, *depth));
        }
        for disjunct in self.literals(&part.body.args, &bindings)? {
            self.terms.circuit.require([holds, !disjunct]);
        }
        Ok(())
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

    fn literal(&mut self, node: &Node, bindings: &[Id]) -> Result<Lit, Halt> {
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
            Kind::App(head) | Kind::Part(head, _) => {
                any_case(&|terms, args| terms.atom(Application { head: *head, args }))
            }
            Kind::Eq if !node.args[0].is_formula => any_case(&|terms, sides| terms.equation(sides[0], sides[1])),
            Kind::AtMost(gap) => any_case(&|terms, sides| at_most(terms, sides[0], (*gap).into(), sides[1])),
            Kind::Truth(truth) => Ok(self.terms.circuit.constant(*truth)),
            Kind::Var(position) => Ok(self.terms.circuit.constant(bindings[*position] == TRUTHS[1])),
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
