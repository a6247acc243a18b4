//! The atoms that ranks, conditions and lemmas are made of.

use induct_logic::{Arith, OrderedSet, Sort, SortKind, Span, Symbol, Term, Var, tuples};
use itertools::Itertools;

use super::wait::Wait;

/// What an atom costs, and what is added for each function in it, for its negation, and for being of less interest.
pub(super) const ATOM_COST: usize = 10;
const FUNCTION_COST: usize = 4;
pub(super) const NEGATION_COST: usize = 1;
const DULLNESS_COST: usize = 3;
/// A symbol with many arguments would otherwise flood the language.
const MAX_APPLICATIONS: usize = 300;
const MAX_FUNCTION_TERMS: usize = 12;

pub(super) struct Language {
    symbols: Vec<Symbol>,
    params: Vec<Symbol>,
    is_thorough: bool,
    /// The sorts that variables range over: those of the state and of the claim.
    pub sorts: Vec<Sort>,
}

impl Language {
    /// Unless it `is_thorough`, it has no numerals, none of a library's relations but its orders, and no function of a
    /// changing constant. On small instances those mostly tell accidents, such as how far a counter is from zero.
    pub fn of(wait: &Wait, is_thorough: bool) -> Self {
        let is_accidental = |symbol: &Symbol| match symbol.is_overloaded() {
            true => symbol.domain().is_empty(),
            false => !symbol.is_mutable() && wait.system.places.get(symbol.name()).is_some_and(Span::is_built_in),
        };
        let can_be_tabled = |sort: &Sort| sort.is_uninterpreted() || sort.few_values().is_some();
        let usable = wait.symbols.iter().filter(|symbol| symbol.domain().iter().all(can_be_tabled));
        let usable = usable.filter(|symbol| is_thorough || !is_accidental(symbol)).collect_vec();
        let sorts_of = |symbol: &Symbol| {
            symbol.domain().iter().chain([symbol.sort()]).filter(|sort| sort.is_uninterpreted()).cloned().collect_vec()
        };
        let state = usable.iter().copied().filter(|symbol| symbol.is_mutable()).chain(&wait.params);
        let mut sorts: OrderedSet<Sort> = state.flat_map(sorts_of).collect();
        let event_sorts = wait.events.iter().flat_map(|event| &event.vars).map(Var::sort);
        sorts.extend(event_sorts.filter(|sort| sort.is_uninterpreted()).cloned());
        // A sort that is related to those, as quorums are to nodes, matters too.
        for symbol in &usable {
            if sorts_of(symbol).iter().any(|sort| sorts.contains(sort)) {
                sorts.extend(sorts_of(symbol));
            }
        }
        let matters = |symbol: &&Symbol| sorts_of(symbol).iter().all(|sort| sorts.contains(sort));
        let symbols = usable.into_iter().filter(matters).cloned().collect();
        Self { symbols, params: wait.params.clone(), is_thorough, sorts: sorts.into_iter().collect() }
    }

    /// Distinct variables of these sorts. A longer list begins with the same variables.
    pub fn vars(&self, sorts: &[Sort]) -> Vec<Var> {
        let mut vars: Vec<Var> = Vec::new();
        for sort in sorts {
            let initial = self.letter(sort);
            let names =
                (1..).map(|number| if number == 1 { initial.to_string() } else { format!("{initial}{number}") });
            let is_free = |name: &String| {
                vars.iter().all(|var| var.name() != name) && self.params.iter().all(|it| it.user_name() != name)
            };
            let name = names.into_iter().find(is_free).unwrap_or_default();
            vars.push(Var::new(name, sort));
        }
        vars
    }

    /// The first letter of its name that no earlier sort has taken.
    fn letter(&self, sort: &Sort) -> char {
        let mut taken = Vec::new();
        for earlier in self.sorts.iter().take_while(|earlier| *earlier != sort).chain([sort]) {
            let word = earlier.name().rsplit('.').next().unwrap_or_default().to_ascii_uppercase();
            let free = word.chars().filter(char::is_ascii_alphabetic).find(|letter| !taken.contains(letter));
            taken.push(free.unwrap_or('X'));
        }
        taken.pop().unwrap_or('X')
    }

    pub fn mentions_param(&self, term: &Term) -> bool {
        term.mentions(|symbol| self.params.contains(symbol))
    }

    /// The rigid relations between two elements of `sort`.
    pub fn orders(&self, sort: &Sort) -> impl Iterator<Item = &Symbol> {
        let pair = [sort.clone(), sort.clone()];
        self.symbols.iter().filter(move |it| !it.is_mutable() && it.sort().is_bool() && it.domain() == pair)
    }

    /// The lists of sorts that a rank may range over: none, one, or the two of a relation of the state.
    pub fn rank_sorts(&self) -> Vec<Vec<Sort>> {
        let is_pair = |domain: &&[Sort]| domain.len() == 2 && domain.iter().all(Sort::is_uninterpreted);
        let pairs = self.symbols.iter().filter(|symbol| symbol.is_mutable()).map(Symbol::domain).filter(is_pair);
        let singles = self.sorts.iter().map(|sort| vec![sort.clone()]);
        [Vec::new()].into_iter().chain(singles).chain(pairs.map(<[Sort]>::to_vec)).unique().collect()
    }

    /// The variables, the constants, and the values of small sorts.
    fn plain_terms(&self, vars: &[Var], sort: &Sort) -> Vec<Term> {
        let mut terms = vars.iter().filter(|var| var.sort() == sort).map(Term::var).collect_vec();
        if !sort.is_bool() {
            let constants = self.symbols.iter().filter(|symbol| symbol.domain().is_empty() && symbol.sort() == sort);
            terms.extend(constants.map(|constant| constant.of(&[])));
        }
        if !sort.is_uninterpreted() {
            let values = sort.few_values().unwrap_or(sort.fit(0)..=sort.fit(0));
            terms.extend(values.take(MAX_FUNCTION_TERMS).map(|value| Term::literal(sort, value)));
        }
        terms
    }

    fn applications(symbol: &Symbol, terms: impl Fn(&Sort) -> Vec<Term>) -> impl Iterator<Item = Term> {
        tuples(symbol.domain().iter().map(terms).collect()).take(MAX_APPLICATIONS).map(|args| Term::app(symbol, args))
    }

    /// The plain terms, and the functions of those.
    fn terms(&self, vars: &[Var], sort: &Sort) -> Vec<Term> {
        let mut terms = self.plain_terms(vars, sort);
        for function in self.symbols.iter().filter(|it| it.sort() == sort && !sort.is_bool() && !it.domain().is_empty())
        {
            let is_wanted =
                |term: &Term| self.is_thorough || !term.args().iter().any(|it| it.mentions(Symbol::is_mutable));
            let values = Self::applications(function, |sort| self.plain_terms(vars, sort)).filter(is_wanted);
            terms.extend(values.take(MAX_FUNCTION_TERMS));
        }
        terms
    }

    /// The atoms in which only `vars` are free, cheapest first.
    pub fn atoms(&self, vars: &[Var]) -> Vec<Term> {
        let mut atoms = Vec::new();
        for relation in self.symbols.iter().filter(|symbol| symbol.sort().is_bool()) {
            if relation.domain().len() <= 2 {
                atoms.extend(Self::applications(relation, |sort| self.terms(vars, sort)));
            } else {
                atoms.extend(Self::applications(relation, |sort| self.plain_terms(vars, sort)));
            }
        }
        let sorts = self.symbols.iter().map(Symbol::sort).chain(vars.iter().map(Var::sort));
        for sort in sorts.unique() {
            for [left, right] in self.terms(vars, sort).iter().array_combinations() {
                atoms.push(if left.as_literal().is_some() { right.equals(left) } else { left.equals(right) });
                if sort.is_number() {
                    atoms.extend([left.less(right), right.less(left)]);
                }
            }
        }
        atoms.retain(|atom| atom.as_bool().is_none() && atom.error().is_none());
        atoms.sort_by_cached_key(cost);
        atoms
    }

    /// Numbers of the state, and their distances from other numbers.
    pub fn numbers(&self) -> Vec<Term> {
        let mut numbers = Vec::new();
        for sort in self.symbols.iter().map(Symbol::sort).filter(|sort| sort.is_number()).unique() {
            if matches!(sort.kind(), SortKind::Number { wraps: true, .. }) {
                continue;
            }
            let terms = self.terms(&[], sort).into_iter().filter(|term| term.as_literal().is_none()).collect_vec();
            numbers.extend(terms.iter().cloned());
            for [one, other] in terms.iter().array_combinations() {
                numbers.extend([one.arith(Arith::Sub, other), other.arith(Arith::Sub, one)]);
            }
        }
        numbers.retain(|number| number.mentions(Symbol::is_mutable));
        numbers
    }
}

pub(super) fn cost(atom: &Term) -> usize {
    let functions = atom.args().iter().filter(|arg| !arg.args().is_empty()).count();
    let has_rigid_constant = atom.args().iter().any(|arg| arg.head().is_some_and(Symbol::is_overloaded));
    let dullness = usize::from(!atom.mentions(Symbol::is_mutable)) + usize::from(has_rigid_constant);
    ATOM_COST + functions * FUNCTION_COST + dullness * DULLNESS_COST
}
