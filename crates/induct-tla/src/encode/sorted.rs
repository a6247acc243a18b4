//! A simpler system, for inference only. Numbers that are only identifiers become an ordered sort, and each sort is
//! taken to be exactly the domain of the functions on it.
//!
//! That need not be sound: what is inferred is written in TLA+, and then checked like anything else.

use induct_logic::{
    Action, Definition, Fact, Op, OrderedMap, OrderedSet, Sort, Symbol, SymbolKind, System, Term, Value, Var,
};
use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use super::model::numbers::{at_most, number};
use super::model::shape::{Domain, Form, Shape};
use super::problem::{Problem, mentioned};

pub(crate) const ORDER: &str = "<";

/// What a sort is taken to be.
#[derive(Clone, Debug)]
pub(crate) enum Carrier {
    Range(Term, Term),
    /// A constant set.
    Set(Symbol),
    /// All the numbers, of which only the order matters.
    Numbers,
}

/// Where a number can stand.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Position {
    /// One of its arguments, or after those its result.
    Of(Symbol, usize),
    Var(Var),
    /// Whatever there is arithmetic on.
    Arithmetic,
}

pub(crate) struct Sorted {
    pub system: System,
    pub carriers: OrderedMap<Sort, Carrier>,
}

struct Sorter {
    positions: OrderedSet<Position>,
    classes: UnionFind<usize>,
    sorts: OrderedMap<usize, Sort>,
    carriers: OrderedMap<Sort, Carrier>,
    numerals: OrderedSet<(Sort, Value)>,
}

fn order(sort: &Sort) -> Symbol {
    Symbol::new(format!("{ORDER}#{sort}"), SymbolKind::Rigid, vec![sort.clone(); 2], Sort::BOOL)
}

fn numeral(sort: &Sort, value: Value) -> Symbol {
    Symbol::new(format!("{value}#{sort}"), SymbolKind::Rigid, Vec::new(), sort.clone())
}

fn domains<'s>(shape: &'s Shape, found: &mut Vec<&'s Domain>) {
    for form in &shape.0 {
        if let Form::Function { domain, range, .. } = form {
            found.push(domain);
            domains(range, found);
        }
    }
}

impl Sorter {
    fn class(&mut self, position: Position) -> usize {
        let (index, is_new) = self.positions.insert_full(position);
        if is_new {
            self.classes.new_set();
        }
        self.classes.find_mut(index)
    }

    /// The class of a number, unless it is made of numerals. Joins the classes of what it has to compare.
    fn walk(&mut self, term: &Term) -> Option<usize> {
        let parts = term.args().iter().map(|arg| self.walk(arg)).collect_vec();
        let own = match term.op() {
            Op::Var(var) => Some(self.class(Position::Var(var.clone()))),
            Op::App(symbol) => {
                for (index, part) in parts.iter().enumerate() {
                    let wanted = self.class(Position::Of(symbol.at(0), index));
                    self.classes.union(wanted, part.unwrap_or(wanted));
                }
                Some(self.class(Position::Of(symbol.at(0), parts.len())))
            }
            op => {
                let arithmetic = matches!(op, Op::Arith(_)).then(|| self.class(Position::Arithmetic));
                parts.into_iter().flatten().chain(arithmetic).reduce(|one, other| {
                    self.classes.union(one, other);
                    one
                })
            }
        };
        own.filter(|_| term.sort().is_number())
    }

    fn sort_at(&mut self, position: Position, otherwise: &Sort) -> Sort {
        let class = self.class(position);
        self.sorts.get(&class).filter(|_| otherwise.is_number()).unwrap_or(otherwise).clone()
    }

    fn var(&mut self, var: &Var) -> Var {
        Var::new(var.name(), &self.sort_at(Position::Var(var.clone()), var.sort()))
    }

    fn symbol(&mut self, symbol: &Symbol) -> Symbol {
        let sorts = symbol.domain().iter().chain([symbol.sort()]).enumerate();
        let mut sorts = sorts.map(|(index, sort)| self.sort_at(Position::Of(symbol.at(0), index), sort)).collect_vec();
        let sort = sorts.pop().unwrap_or(Sort::BOOL);
        symbol.retyped(symbol.kind(), sorts, sort).at(symbol.time())
    }

    fn sort_of(&mut self, terms: &[Term]) -> Sort {
        let class = terms.iter().find_map(|term| self.walk(term)).map(|class| self.classes.find_mut(class));
        class.and_then(|class| self.sorts.get(&class)).unwrap_or(terms[0].sort()).clone()
    }

    fn term(&mut self, term: &Term, sort: &Sort) -> Term {
        let args = term.args();
        match term.op() {
            Op::Literal(value) if sort.is_uninterpreted() => {
                self.numerals.insert((sort.clone(), *value));
                numeral(sort, *value).of(&[])
            }
            Op::Var(var) => Term::var(&self.var(var)),
            Op::App(symbol) if self.carriers.values().any(|it| matches!(it, Carrier::Set(set) if set == symbol)) => {
                Term::bool(true)
            }
            Op::App(symbol) => {
                let symbol = self.symbol(symbol);
                Term::app(
                    &symbol,
                    args.iter().zip(symbol.domain()).map(|(arg, sort)| self.term(arg, sort)).collect_vec(),
                )
            }
            Op::Ite => self.formula(&args[0]).ite(&self.term(&args[1], sort), &self.term(&args[2], sort)),
            Op::Eq | Op::Less | Op::LessEq => self.comparison(term),
            Op::Forall(vars) | Op::Exists(vars) => {
                let vars = vars.iter().map(|var| self.var(var)).collect_vec();
                Term::quantified(matches!(term.op(), Op::Forall(_)), &vars, self.formula(&args[0]))
            }
            Op::AtLeast(count, var) => Term::at_least(*count, &self.var(var), self.formula(&args[0])),
            op => Term::build(op, args.iter().map(|arg| self.term(arg, arg.sort())).collect(), term.sort()),
        }
    }

    fn formula(&mut self, formula: &Term) -> Term {
        self.term(formula, &Sort::BOOL)
    }

    fn comparison(&mut self, atom: &Term) -> Term {
        let sides = atom.args();
        let sort = self.sort_of(sides);
        if let Some(Carrier::Range(first, last)) = self.carriers.get(&sort)
            && (*atom == at_most(first, &sides[1]) || *atom == at_most(&sides[0], last))
        {
            return Term::bool(true);
        }
        let left = self.term(&sides[0], &sort);
        let right = self.term(&sides[1], &sort);
        match atom.op() {
            Op::Less if sort.is_uninterpreted() => Term::app(&order(&sort), [left, right]),
            Op::LessEq if sort.is_uninterpreted() => Term::app(&order(&sort), [right, left]).negated(),
            op => Term::build(op, vec![left, right], &Sort::BOOL),
        }
    }

    fn action(&mut self, action: &mut Action) {
        for assertion in &mut action.assertions {
            assertion.claim = self.formula(&assertion.claim);
        }
        action.assertions.retain(|assertion| assertion.claim.as_bool() != Some(true));
        action.params = action.params.iter().map(|param| self.symbol(param)).collect();
        action.modifies = action.modifies.iter().map(|symbol| self.symbol(symbol)).collect();
        for guard in &mut action.guards {
            guard.formula = self.formula(&guard.formula);
        }
        for Definition { symbol, params, body } in &mut action.definitions {
            *symbol = self.symbol(symbol);
            *params = params.iter().map(|param| self.var(param)).collect();
            *body = self.term(body, symbol.sort());
        }
    }

    fn find_identifiers(&mut self, system: &System) {
        for action in system.actions.iter().chain([&system.init]) {
            for formula in action
                .terms()
                .filter(|term| term.sort().is_bool())
                .cloned()
                .chain(action.definitions.iter().map(Definition::equation))
            {
                self.walk(&formula);
            }
        }
        for fact in system.axioms.iter().chain(system.properties().map(|property| &property.fact)) {
            self.walk(&fact.formula);
        }
        let arithmetic = self.class(Position::Arithmetic);
        for symbol in &system.symbols {
            for index in symbol.domain().iter().positions(Sort::is_number) {
                let class = self.class(Position::Of(symbol.clone(), index));
                let name = format!("process{}", "_".repeat(self.sorts.len()));
                if class != arithmetic {
                    self.sorts.entry(class).or_insert_with(|| Sort::uninterpreted(name));
                }
            }
        }
    }

    fn find_carriers(&mut self, problem: &Problem, system: &System) {
        for stored in &problem.variables {
            let mut found = Vec::new();
            domains(&stored.shape, &mut found);
            let leaves = stored.place.leaves(&stored.shape);
            let Some(leaf) = leaves.iter().max_by_key(|leaf| leaf.symbol.domain().len()) else { continue };
            for (domain, sort) in found.into_iter().zip(self.symbol(&leaf.symbol).domain()) {
                if let (Domain::Range(first, last), true) = (domain, sort.is_uninterpreted()) {
                    self.carriers.entry(sort.clone()).or_insert_with(|| Carrier::Range(first.clone(), last.clone()));
                }
            }
        }
        for sort in self.sorts.values() {
            self.carriers.entry(sort.clone()).or_insert(Carrier::Numbers);
        }
        // A sort of atoms is a constant set if it has no other, and no constant of its own.
        for sort in system.sorts.iter().filter(|sort| sort.is_uninterpreted()) {
            let rigid = system.symbols.iter().filter(|symbol| !symbol.is_mutable());
            let is_set = |symbol: &Symbol| symbol.domain() == std::slice::from_ref(sort) && symbol.sort().is_bool();
            let is_outside = |symbol: &Symbol| symbol.sort() == sort && symbol.domain().is_empty();
            if let Ok(only) = rigid.filter(|symbol| is_set(symbol) || is_outside(symbol)).exactly_one()
                && is_set(only)
            {
                self.carriers.insert(sort.clone(), Carrier::Set(only.clone()));
            }
        }
    }

    fn laws_of_order(&self, sort: &Sort) -> Vec<Term> {
        let [x, y, z] = ["X", "Y", "Z"].map(|name| Term::var(&Var::new(name, sort)));
        let less = |low: &Term, high: &Term| Term::app(&order(sort), [low.clone(), high.clone()]);
        let mut laws = vec![
            less(&x, &x).negated(),
            Term::and([less(&x, &y), less(&y, &z)]).implies(&less(&x, &z)),
            Term::or([less(&x, &y), x.equals(&y), less(&y, &x)]),
        ];
        let values = self.numerals.iter().filter(|(own, _)| own == sort).map(|(_, value)| *value).sorted();
        laws.extend(
            values.tuple_windows().map(|(low, high)| less(&numeral(sort, low).of(&[]), &numeral(sort, high).of(&[]))),
        );
        laws.iter().map(Term::closed).collect()
    }
}

/// True once a step has broken an assertion.
pub(crate) fn has_failed() -> Symbol {
    Symbol::new("has failed#", SymbolKind::Mutable, Vec::new(), Sort::BOOL)
}

/// Replaces the assertions of steps by one invariant, which the searches on small instances can aim at.
fn flag_failures(system: &mut System) {
    if system.actions.iter().all(|action| action.assertions.is_empty()) {
        return;
    }
    let flag = has_failed();
    let set = |action: &mut Action, body: Term| {
        action.modifies.insert(flag.clone());
        action.definitions.push(Definition { symbol: flag.at(1), params: Vec::new(), body });
    };
    set(&mut system.init, Term::bool(false));
    for action in system.actions.iter_mut().filter(|action| !action.assertions.is_empty()) {
        let failures = action.assertions.drain(..).map(|assertion| assertion.claim.negated()).collect_vec();
        set(action, Term::or(failures.into_iter().chain([flag.of(&[])])));
    }
    system.add_invariant(Fact::unlabelled("no step fails", system.init.span.clone(), flag.of(&[]).negated()), true);
    system.symbols.push(flag);
}

pub(crate) fn sorted(problem: &Problem, mut system: System) -> Sorted {
    let mut sorter = Sorter {
        positions: OrderedSet::default(),
        classes: UnionFind::new_empty(),
        sorts: OrderedMap::default(),
        carriers: OrderedMap::default(),
        numerals: OrderedSet::default(),
    };
    sorter.find_identifiers(&system);
    sorter.find_carriers(problem, &system);
    for action in system.actions.iter_mut().chain([&mut system.init]) {
        sorter.action(action);
    }
    for fact in system.axioms.iter_mut().chain(system.invariants.iter_mut().map(|it| &mut it.property.fact)) {
        fact.formula = sorter.formula(&fact.formula);
    }
    system.invariants.retain(|invariant| invariant.property.fact.formula.as_bool() != Some(true));
    system.symbols = system.symbols.iter().map(|symbol| sorter.symbol(symbol)).collect();
    let mentioned = mentioned(&system);
    system.symbols.retain(|symbol| symbol.is_mutable() || mentioned.contains(symbol));
    for sort in sorter.sorts.values() {
        let numerals =
            sorter.numerals.iter().filter(|(own, _)| own == sort).map(|(_, value)| numeral(sort, *value)).collect_vec();
        if mentioned.contains(&order(sort)) || numerals.len() > 1 {
            let laws = sorter.laws_of_order(sort).into_iter();
            system.axioms.extend(laws.map(|law| Fact::unlabelled("order", system.init.span.clone(), law)));
            system.symbols.push(order(sort));
        }
        // A numeral that only `Init` uses is a mere default.
        let is_used =
            |it: &Symbol| system.actions.iter().flat_map(Action::terms).any(|term| term.mentions(|own| own == it));
        system.hidden.extend(numerals.iter().filter(|numeral| !is_used(numeral)).cloned().collect_vec());
        system.symbols.extend(numerals);
        system.sorts.push(sort.clone());
    }
    flag_failures(&mut system);
    Sorted { system, carriers: sorter.carriers }
}

impl Sorted {
    /// For each symbol that holds numbers, that they are natural. Some of these may be false.
    pub fn signs(&self) -> Vec<(Symbol, Term)> {
        let numbers = self.system.state_symbols().filter(|symbol| symbol.sort().is_number());
        numbers
            .map(|symbol| (symbol.clone(), at_most(&number(0), &symbol.of(&symbol.placeholders())).closed()))
            .collect()
    }
}
