//! Gives each quantified part of some formulas a name, and copies of one part the same name.
//!
//! Invariants repeat long definitions. A solver would open every copy and match their witnesses one by one, where it is
//! often enough to know that they are the same. Every model of the formulas is a model of the named ones, once each name
//! is given its part's meaning, and each witness a value at which its part fails if it fails anywhere.

use induct_logic::{Definition, Op, OrderedMap, OrderedSet, Skolemizer, Sort, Symbol, SymbolKind, Term, Var};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// A relation that holds of `params` just if `body` holds for all values of `bound`.
pub(crate) struct Part {
    pub params: Vec<Var>,
    pub bound: Vec<Var>,
    /// It has no quantifier, and names only earlier parts.
    pub body: Term,
    /// For each bound variable, a fresh function of the parameters.
    pub witnesses: Vec<Term>,
}

/// What the search has asked of a part at some ground arguments.
pub(crate) struct Opening {
    pub part: Symbol,
    pub args: Vec<Term>,
    /// The values for an instance. Without them, it is opened at its witnesses.
    pub values: Option<Vec<Term>>,
}

pub(crate) struct Parts {
    pub by_name: OrderedMap<Symbol, Part>,
    /// By the body of a part, whose variables are numbered so that copies are equal.
    names: FxHashMap<Term, Symbol>,
    already_named: FxHashMap<Term, Term>,
    skolemizer: Skolemizer,
}

impl Parts {
    /// Each of these relations is a part that binds nothing. A definition may use those before it.
    pub fn new(relations: &[&Definition]) -> Self {
        let mut parts = Self {
            by_name: OrderedMap::default(),
            names: FxHashMap::default(),
            already_named: FxHashMap::default(),
            skolemizer: Skolemizer::new("part"),
        };
        for Definition { symbol, params, body } in relations {
            let body = parts.named(body);
            parts.add(symbol, params.clone(), Vec::new(), body);
        }
        parts
    }

    fn add(&mut self, name: &Symbol, params: Vec<Var>, bound: Vec<Var>, body: Term) {
        let witnesses = bound.iter().map(|var| self.skolemizer.witness(var, &params)).collect();
        self.by_name.insert(name.clone(), Part { params, bound, body, witnesses });
    }

    /// A term without quantifiers that has the same value. It is invalid if `term` is beyond first-order logic.
    pub fn named(&mut self, term: &Term) -> Term {
        if !term.has_binder() {
            return term.clone();
        }
        if let Some(known) = self.already_named.get(term) {
            return known.clone();
        }
        let named = match (term.op(), term.args()) {
            (Op::Forall(vars), [body]) => self.universal(vars, body, true),
            (Op::Exists(vars), [body]) => self.universal(vars, body, false).negated(),
            (Op::AtLeast(..), _) => self.named(&term.quantifier_normal_form()),
            (Op::Closure(_) | Op::Fewer(_), _) => Term::invalid("the formula is beyond first-order logic"),
            _ => term.map_args(|arg| self.named(arg)),
        };
        self.already_named.insert(term.clone(), named.clone());
        named
    }

    /// Says that `body` has the truth value `sign` for all values of `vars`, with parts of the least scope.
    fn universal(&mut self, vars: &[Var], body: &Term, sign: bool) -> Term {
        let mut counterexample = Vec::new();
        body.signed_disjuncts(!sign, &mut counterexample);
        if counterexample.len() > 1 {
            let conjuncts = counterexample.into_iter().map(|(way, sign)| self.universal(vars, way, !sign));
            return Term::and(conjuncts.collect_vec());
        }
        let mut disjuncts = Vec::new();
        body.signed_disjuncts(sign, &mut disjuncts);
        let named = disjuncts.into_iter().map(|(disjunct, sign)| self.named(disjunct).signed(sign));
        let mentions_vars = |disjunct: &Term| disjunct.free_vars().iter().any(|var| vars.contains(var));
        let (inside, outside): (Vec<_>, Vec<_>) = named.partition(mentions_vars);
        let inside = self.name_of(vars, &Term::or(inside));
        Term::or(outside.into_iter().chain([inside]))
    }

    /// The atom which says that `body`, which has no quantifier, holds for all values of `vars`.
    fn name_of(&mut self, vars: &[Var], body: &Term) -> Term {
        let mut pattern = Pattern { vars, bound: OrderedSet::default(), args: OrderedSet::default() };
        let general = pattern.generalised(body);
        // Terms that could not be built all look alike.
        if general.error().is_some() {
            return general;
        }
        if pattern.bound.is_empty() {
            return body.clone();
        }
        let params = pattern.args.iter().enumerate().map(|(index, arg)| parameter(index, arg)).collect_vec();
        let domain = params.iter().map(|param| param.sort().clone()).collect();
        let name = Symbol::new(format!("#part {}", self.names.len()), SymbolKind::Rigid, domain, Sort::BOOL);
        let name = match self.names.get(&general) {
            Some(known) => known.clone(),
            None => {
                let bound = pattern.bound.iter().enumerate().map(|(index, var)| bound_variable(index, var)).collect();
                self.add(&name, params, bound, general.clone());
                self.names.insert(general, name.clone());
                name
            }
        };
        Term::app(&name, pattern.args)
    }

    /// The parts that `formulas` name, and those that these name in turn.
    pub fn reached_from(&self, formulas: &[Term]) -> OrderedSet<Symbol> {
        let mut reached: OrderedSet<Symbol> = formulas.iter().flat_map(Term::symbols).collect();
        for (name, part) in self.by_name.iter().rev() {
            if reached.contains(name) {
                reached.extend(part.body.symbols());
            }
        }
        reached
    }

    /// A ground formula that follows from what the part means, whatever the terms of `opening` are.
    pub fn opened(&self, Opening { part: name, args, values }: &Opening) -> Term {
        let Some(part) = self.by_name.get(name) else { return Term::bool(true) };
        let holds = Term::app(name, args.iter().cloned());
        let body_at = |values: &[Term]| {
            part.body.instantiate(&[&part.params[..], &part.bound[..]].concat(), &[&args[..], values].concat())
        };
        match values {
            Some(values) => holds.implies(&body_at(values)),
            None => {
                let witnesses = part.witnesses.iter().map(|witness| witness.instantiate(&part.params, args));
                body_at(&witnesses.collect_vec()).implies(&holds)
            }
        }
    }
}

fn parameter(index: usize, arg: &Term) -> Var {
    Var::new(format!("#parameter {index}"), arg.sort())
}

fn bound_variable(index: usize, var: &Var) -> Var {
    Var::new(format!("#bound {index}"), var.sort())
}

/// What is taken out of a body, in the order of its text.
struct Pattern<'v> {
    vars: &'v [Var],
    bound: OrderedSet<Var>,
    args: OrderedSet<Term>,
}

impl Pattern<'_> {
    /// Constants become parameters too, so that a definition is one part whatever it is applied to.
    fn generalised(&mut self, term: &Term) -> Term {
        match term.as_var() {
            Some(var) if self.vars.contains(var) => {
                Term::var(&bound_variable(self.bound.insert_full(var.clone()).0, var))
            }
            _ if self.is_argument(term) => Term::var(&parameter(self.args.insert_full(term.clone()).0, term)),
            _ => term.map_args(|arg| self.generalised(arg)),
        }
    }

    fn is_argument(&self, term: &Term) -> bool {
        match term.op() {
            Op::Var(var) => !self.vars.contains(var),
            Op::App(_) => !term.sort().is_bool() && term.args().iter().all(|arg| self.is_argument(arg)),
            _ => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use induct_logic::samples::{Samples, symbols, vars};
    use induct_logic::{Evaluator, Value, tuples};
    use proptest::prelude::*;

    use super::*;

    fn meanings(parts: &Parts) -> Vec<Definition> {
        let meaning = |(name, part): (&Symbol, &Part)| Definition {
            symbol: name.clone(),
            params: part.params.clone(),
            body: Term::forall(&part.bound, part.body.clone()),
        };
        parts.by_name.iter().map(meaning).collect()
    }

    proptest! {
        #[test]
        fn named_formulas_keep_their_values(bytes: [u8; 192], size in 1usize..4) {
            let mut samples = Samples(&bytes);
            let structure = samples.structure(size, &symbols());
            let formulas = [samples.formula(4).closed(), samples.formula(4).closed()];
            let mut parts = Parts::new(&[]);
            let named = formulas.each_ref().map(|formula| parts.named(formula));
            let meanings = meanings(&parts);
            let mut evaluator = Evaluator::new(&structure, &meanings);
            for (formula, named) in formulas.iter().zip(&named) {
                prop_assert!(!named.has_binder());
                prop_assert_eq!(evaluator.holds(named), Ok(evaluator.holds(formula).unwrap()));
            }
        }

        #[test]
        fn any_instance_of_a_part_holds_and_so_does_its_opening_at_some_witnesses(bytes: [u8; 128]) {
            let mut samples = Samples(&bytes);
            let mut structure = samples.structure(2, &symbols());
            let mut parts = Parts::new(&[]);
            parts.named(&samples.formula(4).closed());
            let meanings = meanings(&parts);
            let [a, b, ..] = symbols();
            for (name, part) in &parts.by_name {
                let mut terms = |count| (0..count).map(|_| [&a, &b][samples.choose(2)].of(&[])).collect_vec();
                let (args, values) = (terms(part.params.len()), terms(part.bound.len()));
                let opened = |values| parts.opened(&Opening { part: name.clone(), args: args.clone(), values });
                prop_assert_eq!(Evaluator::new(&structure, &meanings).holds(&opened(Some(values))), Ok(true));
                let has_witnesses = tuples(vec![vec![0 as Value, 1]; part.bound.len()]).any(|values| {
                    for (witness, value) in part.witnesses.iter().filter_map(Term::head).zip(values) {
                        for row in structure.arguments(witness) {
                            structure.set(witness, row, value);
                        }
                    }
                    Evaluator::new(&structure, &meanings).holds(&opened(None)) == Ok(true)
                });
                prop_assert!(has_witnesses);
            }
        }
    }

    #[test]
    fn copies_get_one_name_and_keep_their_arguments_apart() {
        let [a, b, .., edge] = symbols();
        let [a, b] = [a.of(&[]), b.of(&[])];
        let [x, y, _] = vars();
        let path = |from: &Term, via: &Var, to: &Term| {
            let ends = [[from.clone(), Term::var(via)], [Term::var(via), to.clone()]];
            Term::exists(std::slice::from_ref(via), Term::and(ends.map(|ends| Term::app(&edge, ends))))
        };
        let mut parts = Parts::new(&[]);
        let [there, again, back] = [path(&a, &x, &b), path(&a, &y, &b), path(&b, &y, &a)].map(|it| parts.named(&it));
        assert_eq!(parts.by_name.len(), 1);
        assert_eq!(there, again);
        assert_ne!(there, back);
    }

    #[test]
    fn a_witness_depends_on_the_arguments_and_two_parts_do_not_share_one() {
        let [a, b, _, marked, edge] = symbols();
        let [x, y, _] = vars();
        let mut parts = Parts::new(&[]);
        parts.named(&Term::exists(std::slice::from_ref(&y), edge.of(&[x.clone(), y.clone()])).closed());
        parts.named(&marked.of(&[x]).closed());
        assert!(parts.by_name.values().flat_map(|part| &part.witnesses).map(Term::head).all_unique());
        let witness = |constant: Symbol| {
            let opening = Opening { part: parts.by_name.keys()[0].clone(), args: vec![constant.of(&[])], values: None };
            let mut found = None;
            parts.opened(&opening).visit(&mut |term| {
                if term.head() == Some(&edge) {
                    found = Some(term.args()[1].clone());
                }
            });
            found.unwrap()
        };
        assert_ne!(witness(a), witness(b));
    }
}
