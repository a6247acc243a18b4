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
}

impl Instances {
    pub fn new() -> Self {
        Self { tuples: FxHashMap::default(), witnesses: FxHashMap::default(), skolemizer: Skolemizer::new("instance") }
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
        let (vars, tuples) = match formula.op() {
            Op::And | Op::Or if formula.has_binder() => return formula.map_args(|part| self.of(part, bindings)),
            Op::Exists(vars) => (vars, vec![self.witnesses(formula).iter().map(ground).collect()]),
            Op::Forall(vars) => {
                let free = formula.free_vars().iter().map(|var| ground(&Term::var(var))).collect();
                (vars, self.tuples.get(&(formula.clone(), free)).cloned().unwrap_or_default())
            }
            _ => return ground(formula),
        };
        // The first binding of a variable counts, so the inner ones go first.
        let within = |tuple: Vec<Term>| vars.iter().cloned().zip(tuple).chain(bindings.iter().cloned()).collect_vec();
        Term::and(tuples.into_iter().map(|tuple| self.of(&formula.args()[0], &within(tuple))))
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
