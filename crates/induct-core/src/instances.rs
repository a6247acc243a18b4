//! Hands Z3 a ground problem: some instances of the quantifiers. Whichever are chosen, they are consequences.

use induct_logic::{Op, Skolemizer, Structure, Term, Var};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::Stop;
use crate::finite::Halt;
use crate::herbrand::{Herbrand, Searched};
use crate::smt::{Instantiation, Outcome, Solver};

pub(crate) struct Instances {
    /// For a universal formula and values of its free variables, values for the variables that it binds.
    tuples: FxHashMap<(Term, Vec<Term>), Vec<Vec<Term>>>,
    /// For an existential formula, a fresh function of its free variables for each variable that it binds.
    witnesses: FxHashMap<Term, Vec<Term>>,
    skolemizer: Skolemizer,
    /// What each of the first has been weakened to, since many instances may lead to one.
    weakened: FxHashMap<(Term, Vec<Term>), Term>,
}

impl Instances {
    pub fn new() -> Self {
        let (tuples, witnesses, weakened) = Default::default();
        Self { tuples, witnesses, skolemizer: Skolemizer::new("instance"), weakened }
    }

    pub fn add(&mut self, universal: &Term, free: Vec<Term>, tuples: impl Iterator<Item = Vec<Term>>) {
        self.tuples.entry((universal.clone(), free)).or_default().extend(tuples);
    }

    pub fn witnesses(&mut self, existential: &Term) -> Vec<Term> {
        let fresh = |var| self.skolemizer.witness(var, existential.free_vars());
        self.witnesses
            .entry(existential.clone())
            .or_insert_with(|| existential.op().binds(0).iter().map(fresh).collect())
            .clone()
    }

    /// It goes under conjunctions, disjunctions and quantifiers only, where a weaker part makes a weaker whole.
    fn of(&mut self, formula: &Term, bindings: &[(Var, Term)]) -> Term {
        let ground = |term: &Term| term.substitute(bindings);
        // The first binding of a variable counts, so the inner ones go first.
        let within = |tuple: Vec<Term>| {
            formula.op().binds(0).iter().cloned().zip(tuple).chain(bindings.iter().cloned()).collect_vec()
        };
        match (formula.op(), formula.args()) {
            (Op::And | Op::Or, _) if formula.has_binder() => formula.map_args(|part| self.of(part, bindings)),
            (Op::Exists(_), [body]) => {
                let witnesses = self.witnesses(formula).iter().map(ground).collect();
                self.of(body, &within(witnesses))
            }
            (Op::Forall(_), [body]) => {
                let key = (formula.clone(), formula.free_vars().iter().map(|var| ground(&Term::var(var))).collect());
                if let Some(tuples) = self.tuples.remove(&key) {
                    let weakened = Term::and(tuples.into_iter().map(|tuple| self.of(body, &within(tuple))));
                    self.weakened.insert(key.clone(), weakened);
                }
                self.weakened.get(&key).cloned().unwrap_or_else(|| Term::bool(true))
            }
            _ => ground(formula),
        }
    }
}

/// Whether first-order formulas can all hold, with what seems to be a model if so. The search ends with the `turn`, and
/// Z3 may check its result until `stop`.
pub(crate) fn decide(formulas: &[Term], seed: u32, turn: &Stop, stop: &Stop) -> (Outcome, Option<Structure>) {
    match Herbrand::new(formulas, seed, turn).and_then(|mut search| Ok((search.search(turn)?, search))) {
        Ok((Searched::Refuted(core), search)) => {
            let mut solver = Solver::new(Instantiation::Both, seed);
            let mut instances = search.into_instances();
            core.iter()
                .for_each(|position| solver.assert(&instances.of(&formulas[*position].quantifier_normal_form(), &[])));
            (solver.check(stop), None)
        }
        Ok((Searched::Model(structure), _)) => (Outcome::Sat, Some(structure)),
        Err(Halt::Stopped) => (Outcome::Stopped, None),
        Err(Halt::TooLarge | Halt::Unbounded) => (Outcome::GaveUp(String::new()), None),
    }
}

#[cfg(test)]
mod tests {
    use induct_logic::{Sort, Symbol, SymbolKind};

    use super::*;

    #[test]
    fn a_universal_formula_gives_way_to_the_chosen_instances() {
        let sort = Sort::uninterpreted("s");
        let (vars, chosen) =
            ([Var::new("X", &sort)], Symbol::new("c", SymbolKind::Rigid, Vec::new(), sort.clone()).of(&[]));
        let relation = Symbol::new("p", SymbolKind::Rigid, vec![sort], Sort::BOOL);
        let (universal, mut instances) = (Term::forall(&vars, relation.of(&vars)), Instances::new());
        assert_eq!(instances.of(&universal, &[]), Term::bool(true));
        instances.add(&universal, Vec::new(), [vec![chosen.clone()]].into_iter());
        assert_eq!(instances.of(&universal, &[]), Term::app(&relation, [chosen]));
    }
}
