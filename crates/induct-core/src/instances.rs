//! Hands Z3 a ground problem: some instances of the quantifiers. Whichever are chosen, they are consequences.

use induct_logic::{Op, Skolemizer, Structure, Term, Var};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::Stop;
use crate::finite::Halt;
use crate::herbrand::{Herbrand, Searched};
use crate::smt::{Instantiation, Outcome, Solver};

/// For a universal formula and values of its free variables, values for the variables that it binds.
#[derive(Default)]
pub(crate) struct Instances(FxHashMap<(Term, Vec<Term>), Vec<Vec<Term>>>);

impl Instances {
    pub fn add(&mut self, quantified: &Term, free: Vec<Term>, tuples: impl Iterator<Item = Vec<Term>>) {
        self.0.entry((quantified.clone(), free)).or_default().extend(tuples);
    }

    /// It goes under conjunctions, disjunctions and universal quantifiers only, where a weaker part makes a weaker whole.
    fn of(&self, formula: &Term, bindings: &[(Var, Term)]) -> Term {
        match (formula.op(), formula.args()) {
            (Op::And | Op::Or, _) if formula.has_binder() => formula.map_args(|part| self.of(part, bindings)),
            (Op::Forall(vars), [body]) => {
                let free = formula.free_vars().iter().map(|var| Term::var(var).substitute(bindings)).collect();
                Term::and(self.0.get(&(formula.clone(), free)).into_iter().flatten().map(|tuple| {
                    // The first binding of a variable counts, so the inner ones go first.
                    let inner = vars.iter().cloned().zip(tuple.iter().cloned());
                    self.of(body, &inner.chain(bindings.iter().cloned()).collect_vec())
                }))
            }
            _ => formula.substitute(bindings),
        }
    }
}

/// Whether first-order formulas can all hold, with what seems to be a model if so. The search ends with the `turn`, and
/// Z3 may check its result until `stop`.
pub(crate) fn decide(formulas: &[Term], seed: u32, turn: &Stop, stop: &Stop) -> (Outcome, Option<Structure>) {
    let (mut skolemizer, mut search) = (Skolemizer::new("instance"), Herbrand::new(seed, turn));
    let formulas = formulas.iter().map(|formula| skolemizer.skolemize(formula)).collect_vec();
    match formulas.iter().try_for_each(|formula| search.add(formula)).and_then(|()| search.search(turn)) {
        Ok(Searched::Refuted(core)) => {
            let (instances, mut solver) = (search.instances(), Solver::new(Instantiation::Both, seed));
            core.iter().for_each(|position| solver.assert(&instances.of(&formulas[*position], &[])));
            (solver.check(stop), None)
        }
        Ok(Searched::Model(structure)) => (Outcome::Sat, Some(structure)),
        Err(Halt::Stopped) => (Outcome::Stopped, None),
        Err(Halt::TooLarge | Halt::Unbounded) => (Outcome::GaveUp(String::new()), None),
    }
}
