//! Relations that some formulas make total orders.
//!
//! To instantiate transitivity one triple at a time can take thousands of instances. So the search treats such a sort as
//! numbers, and Z3 is given a rank for each term that is compared.

use induct_logic::{Evaluator, OrderedMap, OrderedSet, Sort, Structure, Symbol, SymbolKind, Term, Var};
use itertools::Itertools;

use crate::Deadline;
use crate::smt::{Instantiation, Outcome, Solver};

/// Transitivity has so many variables, and the other laws fewer.
const VARIABLES: usize = 3;
const MAX_SIZE_OF_LAW: usize = 60;

/// A binary relation on an uninterpreted sort that is a total order wherever the formulas hold.
pub(crate) struct TotalOrder {
    pub relation: Symbol,
    pub is_strict: bool,
    /// The positions of the formulas that every such order satisfies.
    pub laws: Vec<usize>,
}

/// At most one for each sort.
pub(crate) fn total_orders(formulas: &[Term], deadline: &Deadline) -> Vec<TotalOrder> {
    let mut about: OrderedMap<Symbol, Vec<usize>> = OrderedMap::default();
    for (position, formula) in formulas.iter().enumerate() {
        if let Some(relation) = only_relation(formula) {
            about.entry(relation).or_default().push(position);
        }
    }
    let mut orders: Vec<TotalOrder> = Vec::new();
    for ((relation, positions), is_strict) in about.iter().cartesian_product([true, false]) {
        let mut order = TotalOrder { relation: relation.clone(), is_strict, laws: Vec::new() };
        let chain = order.chain();
        order.laws = positions.clone();
        order.laws.retain(|position| Evaluator::new(&chain, []).holds(&formulas[*position]) == Ok(true));
        if orders.iter().all(|known| known.sort() != order.sort()) && order.follows_from_laws(formulas, deadline) {
            orders.push(order);
        }
    }
    orders
}

/// The binary relation of a short universal formula that speaks of nothing else.
fn only_relation(formula: &Term) -> Option<Symbol> {
    let (vars, body) = formula.strip_forall();
    if formula.size() > MAX_SIZE_OF_LAW || vars.len() > VARIABLES || body.has_binder() {
        return None;
    }
    let relation = formula.symbols().into_iter().exactly_one().ok()?;
    let [sort, other] = relation.domain() else { return None };
    let is_on_one_sort = sort == other && sort.is_uninterpreted() && vars.iter().all(|var| var.sort() == sort);
    (is_on_one_sort && relation.sort().is_bool()).then_some(relation)
}

impl TotalOrder {
    pub fn sort(&self) -> &Sort {
        &self.relation.domain()[0]
    }

    /// Whether the relation holds of the elements at these places in the order.
    pub fn relates(&self, low: usize, high: usize) -> bool {
        low + usize::from(self.is_strict) <= high
    }

    /// Gives the relation the order of the structure's own elements.
    pub fn interpret(&self, structure: &mut Structure) {
        let elements = 0..structure.size(self.sort());
        for (low, high) in elements.clone().cartesian_product(elements) {
            structure.set(&self.relation, vec![low as _, high as _], self.relates(low, high).into());
        }
    }

    /// A universal formula that holds here holds in every total order.
    fn chain(&self) -> Structure {
        let mut chain = Structure::default();
        chain.sizes.insert(self.sort().clone(), VARIABLES);
        self.interpret(&mut chain);
        chain
    }

    fn follows_from_laws(&self, formulas: &[Term], deadline: &Deadline) -> bool {
        if self.laws.iter().all(|position| formulas[*position].strip_forall().0.len() < VARIABLES) {
            return false;
        }
        let [x, y, z] = ["X", "Y", "Z"].map(|name| Term::var(&Var::new(name, self.sort())));
        let holds = |low: &Term, high: &Term| Term::app(&self.relation, [low.clone(), high.clone()]);
        let definition = Term::and([
            holds(&x, &x).signed(!self.is_strict),
            Term::or([x.equals(&y), holds(&x, &y).equals(&holds(&y, &x).negated())]),
            Term::and([holds(&x, &y), holds(&y, &z)]).implies(&holds(&x, &z)),
        ]);
        let mut solver = Solver::new(Instantiation::Both, 0);
        for position in &self.laws {
            solver.assert(&formulas[*position]);
        }
        solver.assert(&definition.closed().negated());
        solver.check(deadline) == Outcome::Unsat
    }

    /// Facts that rank the ground terms which `formulas` compare. Those are finitely many, so in any total order their
    /// values can be numbered from the least upwards. The facts therefore rule out no model.
    pub fn ranks(&self, formulas: &[Term]) -> Vec<Term> {
        let name = |what: &str| format!("#{what} in {}", self.sort());
        let rank = Symbol::new(name("rank"), SymbolKind::Rigid, vec![self.sort().clone()], Sort::int());
        let element = Symbol::new(name("element"), SymbolKind::Rigid, vec![Sort::int()], self.sort().clone());
        let rank_of = |term: &Term| Term::app(&rank, [term.clone()]);
        let mut atoms: OrderedSet<&Term> = OrderedSet::default();
        for formula in formulas {
            formula.visit(&mut |term| {
                if term.head() == Some(&self.relation) && term.free_vars().is_empty() {
                    atoms.insert(term);
                }
            });
        }
        let mut facts = Vec::new();
        for atom in &atoms {
            let [low, high] = [0, 1].map(|side| rank_of(&atom.args()[side]));
            facts.push(atom.equals(&if self.is_strict { low.less(&high) } else { low.less_eq(&high) }));
        }
        for term in atoms.iter().flat_map(|atom| atom.args()).unique() {
            facts.push(Term::app(&element, [rank_of(term)]).equals(term));
        }
        facts
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::{Decision, Orders, decide_by_instances};

    fn less(low: &Term, high: &Term) -> Term {
        let relation = Symbol::new("less", SymbolKind::Rigid, vec![Sort::uninterpreted("s"); 2], Sort::BOOL);
        Term::app(&relation, [low.clone(), high.clone()])
    }

    fn laws(is_strict: bool) -> Vec<Term> {
        let [x, y, z] = ["X", "Y", "Z"].map(|name| Term::var(&Var::new(name, &Sort::uninterpreted("s"))));
        let laws = [
            less(&x, &x).signed(!is_strict),
            Term::and([less(&x, &y), less(&y, &x)]).implies(&x.equals(&y)),
            Term::and([less(&x, &y), less(&y, &z)]).implies(&less(&x, &z)),
            Term::or([less(&x, &y), x.equals(&y), less(&y, &x)]),
        ];
        laws.iter().map(Term::closed).collect()
    }

    fn soon() -> Deadline {
        Deadline::after(Duration::from_secs(10))
    }

    #[test]
    fn an_order_is_total_only_with_all_its_laws() {
        for is_strict in [true, false] {
            let orders = total_orders(&laws(is_strict), &soon());
            assert_eq!(orders.iter().map(|order| order.is_strict).collect_vec(), [is_strict]);
            // A strict order's antisymmetry follows from the other laws.
            for missing in (0..4).filter(|law| !is_strict || *law != 1) {
                let mut fewer = laws(is_strict);
                fewer.remove(missing);
                assert!(total_orders(&fewer, &soon()).is_empty());
            }
        }
    }

    #[test]
    fn ranks_prove_what_holds_of_every_total_order_and_no_more() {
        let constant = |name| Symbol::new(name, SymbolKind::Rigid, Vec::new(), Sort::uninterpreted("s")).of(&[]);
        let [a, b, c] = ["a", "b", "c"].map(constant);
        let has_model = |is_strict: bool, facts: &[Term]| {
            let formulas = [facts, &laws(is_strict)].concat();
            match decide_by_instances(&formulas, &[], Orders::AsNumbers, 0, &soon(), &soon()) {
                Decision::Unsat => false,
                Decision::Model(model) => {
                    assert_eq!(Evaluator::new(&model, []).holds(&Term::and(formulas)), Ok(true));
                    true
                }
                Decision::Unfinished { .. } | Decision::GaveUp => panic!("it should be decided"),
            }
        };
        let cycle = [less(&a, &b), less(&b, &c), less(&c, &a)];
        assert!(!has_model(true, &cycle));
        assert!(has_model(true, &cycle[..2]));
        assert!(has_model(false, &cycle));
        let unrelated = [less(&a, &b).negated(), less(&b, &a).negated(), a.equals(&b).negated()];
        assert!(!has_model(true, &unrelated));
        assert!(has_model(true, &unrelated[..2]));
        assert!(!has_model(false, &unrelated[..2]));
    }
}
