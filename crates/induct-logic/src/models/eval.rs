//! Evaluation in a finite structure, with no solver. Every counterexample is confirmed here.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::{Definition, Op, Sort, Structure, Symbol, Term, Value, Var};

/// Why a term has no known value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Undecided {
    /// It depends on infinitely many integers, on a huge one, or on a division by zero.
    #[error("the value depends on integers that cannot be gone through")]
    Integers,
    /// It would take too long.
    #[error("the formula is too costly to evaluate")]
    TooCostly,
    /// It is ill sorted or has a free variable.
    #[error("the formula is ill sorted or has a free variable")]
    Malformed,
}

type Outcome<T> = Result<T, Undecided>;

/// The number of nodes that one evaluator visits before it gives up: about a second's worth.
const FUEL: u64 = 40_000_000;
/// Definitions may chain far deeper than any one term is nested.
const MAX_CALL_DEPTH: usize = 5_000;

/// Evaluates terms in a structure, extended by definitions.
pub struct Evaluator<'a> {
    structure: &'a Structure,
    definitions: FxHashMap<&'a Symbol, &'a Definition>,
    known: FxHashMap<(Symbol, Vec<Value>), Value>,
    bindings: Vec<(Var, Value)>,
    fuel: u64,
    depth: usize,
}

impl<'a> Evaluator<'a> {
    /// A defined symbol is computed from its definition, whatever the structure says of it.
    pub fn new(structure: &'a Structure, definitions: impl IntoIterator<Item = &'a Definition>) -> Self {
        let definitions = definitions.into_iter().map(|definition| (&definition.symbol, definition)).collect();
        Self { structure, definitions, known: FxHashMap::default(), bindings: Vec::new(), fuel: FUEL, depth: 0 }
    }

    /// Whether a closed formula holds.
    pub fn holds(&mut self, formula: &Term) -> Outcome<bool> {
        Ok(self.value(formula)? != 0)
    }

    /// The value of a term under values for its free variables.
    pub fn value_at(&mut self, term: &Term, vars: &[Var], values: &[Value]) -> Outcome<Value> {
        let outer = self.bindings.len();
        self.bindings.extend(vars.iter().cloned().zip(values.iter().copied()));
        let value = self.value(term);
        self.bindings.truncate(outer);
        value
    }

    /// The value of a symbol at `args`.
    pub fn apply(&mut self, symbol: &Symbol, args: Vec<Value>) -> Outcome<Value> {
        let Some(&definition) = self.definitions.get(symbol) else {
            return self.structure.get(symbol, &args).ok_or(Undecided::Integers);
        };
        let key = (symbol.clone(), args);
        if let Some(&value) = self.known.get(&key) {
            return Ok(value);
        }
        let value = self.value_at(&definition.body, &definition.params, &key.1)?;
        self.known.insert(key, value);
        Ok(value)
    }

    /// The first values of `vars` at which `body` has the truth value `truth`.
    pub fn find(&mut self, vars: &[Var], body: &Term, truth: bool) -> Outcome<Option<Vec<Value>>> {
        // Each disjunct is tried as soon as its variables are bound, which cuts off most of the search.
        let mut escapes = Vec::new();
        body.signed_disjuncts(!truth, &mut escapes);
        let mut by_level = vec![Vec::new(); vars.len() + 1];
        for (part, sign) in escapes {
            let level = vars.iter().rposition(|var| part.free_vars().contains(var)).map_or(0, |index| index + 1);
            by_level[level].push((part, sign));
        }
        let outer = self.bindings.len();
        let found = self.search(vars, &by_level, None);
        let values = self.bindings.drain(outer..).map(|(_, value)| value).collect();
        Ok(found?.then_some(values))
    }

    /// As [`Self::find`], under values for the other variables that are free in `body`.
    pub fn find_at(
        &mut self,
        vars: &[Var],
        body: &Term,
        truth: bool,
        others: &[Var],
        values: &[Value],
    ) -> Outcome<Option<Vec<Value>>> {
        let outer = self.bindings.len();
        self.bindings.extend(others.iter().cloned().zip(values.iter().copied()));
        let found = self.find(vars, body, truth);
        self.bindings.truncate(outer);
        found
    }

    /// Binds `vars` so that no escape holds. `doubt` is set below an escape whose truth is not known.
    fn search(&mut self, vars: &[Var], escapes: &[Vec<(&Term, bool)>], mut doubt: Option<Undecided>) -> Outcome<bool> {
        for &(part, sign) in &escapes[0] {
            match self.holds(part) {
                Ok(truth) if truth == sign => return Ok(false),
                Ok(_) => {}
                Err(Undecided::Integers) => doubt = Some(Undecided::Integers),
                Err(fatal) => return Err(fatal),
            }
        }
        let Some((var, rest)) = vars.split_first() else { return doubt.map_or(Ok(true), Err) };
        let mut outcome = self.structure.values(var.sort()).map(|_| false).ok_or(Undecided::Integers);
        for value in self.structure.sample(var.sort()) {
            self.fuel = self.fuel.checked_sub(1).ok_or(Undecided::TooCostly)?;
            let outer = self.bindings.len();
            self.bindings.push((var.clone(), value));
            match self.search(rest, &escapes[1..], doubt) {
                Ok(true) => return Ok(true),
                Ok(false) => {}
                Err(Undecided::Integers) => outcome = Err(Undecided::Integers),
                Err(fatal) => return Err(fatal),
            }
            self.bindings.truncate(outer);
        }
        outcome
    }

    /// The value of a closed term.
    pub fn value(&mut self, term: &Term) -> Outcome<Value> {
        self.fuel = self.fuel.checked_sub(1).filter(|_| self.depth < MAX_CALL_DEPTH).ok_or(Undecided::TooCostly)?;
        self.depth += 1;
        let value = self.compute(term);
        self.depth -= 1;
        value
    }

    fn compute(&mut self, term: &Term) -> Outcome<Value> {
        let args = term.args();
        let truth = match term.op() {
            Op::Literal(value) => return Ok(*value),
            Op::Var(var) => {
                let binding = self.bindings.iter().rev().find(|(bound, _)| bound == var);
                return binding.map(|(_, value)| *value).ok_or(Undecided::Malformed);
            }
            Op::App(symbol) => {
                let args = args.iter().map(|arg| self.value(arg)).try_collect()?;
                return self.apply(symbol, args);
            }
            Op::Ite => {
                let branch = if self.holds(&args[0])? { 1 } else { 2 };
                return self.value(&args[branch]);
            }
            Op::Arith(op) => {
                let exact = op.apply(self.value(&args[0])?, self.value(&args[1])?);
                return exact.map(|value| term.sort().fit(value)).ok_or(Undecided::Integers);
            }
            Op::Convert => return Ok(term.sort().fit(self.value(&args[0])?)),
            Op::Invalid(_) => return Err(Undecided::Malformed),
            Op::Not => !self.holds(&args[0])?,
            Op::And => !self.any(args.iter().map(|arg| (arg, false)))?,
            Op::Or => self.any(args.iter().map(|arg| (arg, true)))?,
            Op::Implies => self.any([(&args[0], false), (&args[1], true)])?,
            Op::Eq => self.value(&args[0])? == self.value(&args[1])?,
            Op::Less => self.value(&args[0])? < self.value(&args[1])?,
            Op::LessEq => self.value(&args[0])? <= self.value(&args[1])?,
            Op::Forall(vars) => self.find(vars, &args[0], false)?.is_none(),
            Op::Exists(vars) => self.find(vars, &args[0], true)?.is_some(),
            Op::Closure(vars) => {
                let (from, to) = (self.value(&args[1])?, self.value(&args[2])?);
                self.reachable(vars, &args[0], from)?.contains(&to)
            }
            Op::AtLeast(count, var) => self.count(var, &args[0])? >= *count as usize,
            Op::Fewer(var) => self.count(var, &args[0])? < self.count(var, &args[1])?,
        };
        Ok(truth.into())
    }

    /// Whether some formula has its paired truth value. One that does outweighs any that is undecided.
    fn any<'t>(&mut self, parts: impl IntoIterator<Item = (&'t Term, bool)>) -> Outcome<bool> {
        let mut outcome = Ok(false);
        for (part, sign) in parts {
            match self.holds(part) {
                Ok(truth) if truth == sign => return Ok(true),
                Ok(_) => {}
                Err(Undecided::Integers) => outcome = Err(Undecided::Integers),
                Err(fatal) => return Err(fatal),
            }
        }
        outcome
    }

    fn all_values(&self, sort: &Sort) -> Outcome<std::ops::RangeInclusive<Value>> {
        self.structure.values(sort).ok_or(Undecided::Integers)
    }

    fn count(&mut self, var: &Var, body: &Term) -> Outcome<usize> {
        let mut count = 0;
        for value in self.all_values(var.sort())? {
            count += usize::from(self.value_at(body, std::slice::from_ref(var), &[value])? != 0);
        }
        Ok(count)
    }

    fn reachable(&mut self, vars: &[Var; 2], step: &Term, from: Value) -> Outcome<BTreeSet<Value>> {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![from]);
        while let Some(here) = pending.pop() {
            for next in self.all_values(vars[0].sort())? {
                if !reached.contains(&next) && self.value_at(step, vars, &[here, next])? != 0 {
                    reached.insert(next);
                    pending.push(next);
                }
            }
        }
        Ok(reached)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::SymbolKind;
    use crate::samples::{Samples, sort, symbols, vars};

    proptest! {
        #[test]
        fn a_quantifier_is_the_junction_of_its_instances(bytes: [u8; 96], size in 1usize..4) {
            let mut samples = Samples(&bytes);
            let structure = samples.structure(size, &symbols());
            let body = samples.formula(3);
            let mut evaluator = Evaluator::new(&structure, []);
            let all = crate::tuples(vec![(0..size as Value).collect(); 3]);
            let truths = all.map(|values| evaluator.value_at(&body, &vars(), &values) == Ok(1)).collect_vec();
            prop_assert_eq!(evaluator.holds(&Term::forall(&vars(), body.clone())), Ok(!truths.contains(&false)));
            prop_assert_eq!(evaluator.holds(&Term::exists(&vars(), body)), Ok(truths.contains(&true)));
        }
    }

    #[test]
    fn a_closure_takes_one_step_or_more() {
        let [.., edge] = symbols();
        let mut chain = Structure::default();
        chain.sizes.insert(sort(), 3);
        chain.set(&edge, vec![0, 1], 1);
        chain.set(&edge, vec![1, 2], 1);
        let [x, y, _] = vars();
        let ends = [x.clone(), y.clone()];
        let path = Term::closure(ends.clone(), edge.of(&ends), Term::var(&x), Term::var(&y));
        let reaches = |from, to| Evaluator::new(&chain, []).value_at(&path, &ends, &[from, to]);
        assert_eq!([reaches(0, 2), reaches(2, 0), reaches(1, 1)], [Ok(1), Ok(0), Ok(0)]);
    }

    #[test]
    fn no_sample_of_the_integers_confirms_a_universal_claim() {
        let number = [Var::new("N", &Sort::int())];
        let marked = Symbol::new("marked", SymbolKind::Rigid, vec![Sort::int()], Sort::BOOL).of(&number);
        let square = Term::var(&number[0]).arith(crate::Arith::Mul, &Term::var(&number[0]));
        let is_small = square.less(&Term::literal(&Sort::int(), 1_000_000));
        let holds = |body| Evaluator::new(&Structure::default(), []).holds(&Term::forall(&number, body));
        assert_eq!(holds(is_small), Err(Undecided::Integers));
        assert_eq!(holds(marked), Ok(false));
    }
}
