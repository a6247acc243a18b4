//! Interpretations that the logic has no sort for. The sort stays uninterpreted, and axioms describe it.
//!
//! Every axiom here is true of the real sort, so what they prove is true. They are added only for the symbols that a
//! system uses, which keeps a range that is merely compared within the decidable fragment.

use induct_logic::{OrderedSet, Sort, Symbol, SymbolKind, Term, Var};
use itertools::Itertools;

use crate::ivy::operators::is_operator;
use crate::ivy::program::{Bound, Described, Description};
use crate::typing::elaborate::{arithmetic, is_numeral, numeral};

/// The system's symbol for an operator or a numeral of a described sort. No program may assign it.
fn fixed(text: &str, domain: Vec<Sort>, sort: &Sort) -> Symbol {
    Symbol::overloaded(text, SymbolKind::Rigid, domain, sort.clone())
}

/// The integer that an element of a range is.
fn ordinal(sort: &Sort) -> Symbol {
    fixed("ordinal", vec![sort.clone()], &Sort::int())
}

/// The integer that a term of the system is, if its sort is one of numbers or a range among `known`.
pub(super) fn as_integer(term: &Term, known: &[&Described]) -> Option<Term> {
    if term.sort().is_number() {
        return Some(term.convert(&Sort::int()));
    }
    let is_range = |it: &&Described| it.sort == *term.sort() && matches!(it.description, Description::Range(..));
    known.iter().any(is_range).then(|| Term::app(&ordinal(term.sort()), [term.clone()]))
}

/// What the `known` descriptions say of `used`, the system's symbols. Each axiom has a name of its own.
pub(super) fn axioms(known: &[&Described], used: &OrderedSet<Symbol>) -> Vec<(String, Term)> {
    let mut axioms = Vec::new();
    for Described { sort, description, .. } in known {
        match description {
            Description::Range(low, high) => axioms.extend(Range { known, sort, low, high }.axioms(used)),
            Description::Strings => axioms.extend(string_axioms(sort, used)),
            Description::Native => {}
        }
    }
    axioms
}

/// The numeral or quoted text that `symbol` is, if it is one of `sort`.
fn literal_text<'s>(symbol: &'s Symbol, sort: &Sort) -> Option<&'s str> {
    let text = symbol.name().strip_suffix(sort.name())?.strip_suffix('#')?;
    (symbol.is_overloaded() && is_numeral(text) && symbol.sort() == sort).then_some(text)
}

fn is_operator_on(symbol: &Symbol, sort: &Sort) -> bool {
    let name = symbol.user_name();
    is_operator(name) && name != "*>" && symbol.domain().first() == Some(sort)
}

pub(super) fn is_cast(symbol: &Symbol) -> bool {
    symbol.is_overloaded() && symbol.user_name() == "cast"
}

impl Described {
    /// Whether the axioms speak of `symbol`, so that the program must not give it another meaning.
    pub fn fixes(&self, symbol: &Symbol) -> bool {
        let is_literal = literal_text(symbol, &self.sort).is_some();
        match &self.description {
            Description::Range(low, high) => {
                let as_bound = Bound::Parameter(symbol.name().to_owned());
                is_literal || is_operator_on(symbol, &self.sort) || [low, high].contains(&&as_bound)
            }
            Description::Strings => is_literal,
            Description::Native => false,
        }
    }
}

/// Two literals are the same string just if they are spelt alike. One with an escape may be spelt in several ways.
fn string_axioms(sort: &Sort, used: &OrderedSet<Symbol>) -> Vec<(String, Term)> {
    let mut literals = Vec::new();
    for symbol in used {
        if let Some(text) = literal_text(symbol, sort).filter(|text| !text.contains('\\')) {
            literals.push((text, symbol.of(&[])));
        }
    }
    let mut axioms = Vec::new();
    for [(text, left), (other, right)] in literals.iter().sorted_by_key(|(text, _)| *text).array_combinations() {
        let are_same = text.trim_matches('"') == other.trim_matches('"');
        axioms.push((format!("{text} and {other} of {sort}"), left.equals(right).signed(are_same)));
    }
    axioms
}

struct Range<'r> {
    known: &'r [&'r Described],
    sort: &'r Sort,
    low: &'r Bound,
    high: &'r Bound,
}

impl Range<'_> {
    fn bound(&self, bound: &Bound) -> Term {
        match bound {
            Bound::Numeral(value) => fixed(&value.to_string(), Vec::new(), self.sort).of(&[]),
            Bound::Parameter(name) => Symbol::new(name, SymbolKind::Rigid, Vec::new(), self.sort.clone()).of(&[]),
        }
    }

    fn less_symbol(&self) -> Symbol {
        fixed("<", vec![self.sort.clone(); 2], &Sort::BOOL)
    }

    fn less(&self, left: &Term, right: &Term) -> Term {
        Term::app(&self.less_symbol(), [left.clone(), right.clone()])
    }

    fn number(&self, element: &Term) -> Term {
        Term::app(&ordinal(self.sort), [element.clone()])
    }

    fn numeric_bounds(&self) -> [Term; 2] {
        [self.low, self.high].map(|bound| match bound {
            Bound::Numeral(value) => Term::literal(&Sort::int(), *value),
            Bound::Parameter(_) => self.number(&self.bound(bound)),
        })
    }

    /// `element` is the one nearest to `number`: a result beyond the bounds stops at them.
    fn is_nearest(&self, element: &Term, number: &Term) -> Term {
        let [low, high] = self.numeric_bounds();
        self.number(element).equals(&number.less(&low).ite(&low, &high.less(number).ite(&high, number)))
    }

    fn axioms(&self, used: &OrderedSet<Symbol>) -> Vec<(String, Term)> {
        let mut axioms = Vec::new();
        for symbol in used {
            if let Some(axiom) = self.axiom_of(symbol) {
                axioms.push((format!("the meaning of {}", symbol.shown_name()), axiom.closed()));
            }
        }
        axioms
    }

    fn axiom_of(&self, symbol: &Symbol) -> Option<Term> {
        let [x, y, z] = ["X", "Y", "Z"].map(|name| Term::var(&Var::new(name, self.sort)));
        let [low, high] = [self.low, self.high].map(|bound| self.bound(bound));
        if *symbol == self.less_symbol() {
            return Some(Term::and([
                self.less(&x, &x).negated(),
                Term::and([self.less(&x, &y), self.less(&y, &z)]).implies(&self.less(&x, &z)),
                Term::or([self.less(&x, &y), x.equals(&y), self.less(&y, &x)]),
                self.less(&x, &low).negated(),
                self.less(&high, &x).negated(),
            ]));
        }
        if *symbol == ordinal(self.sort) {
            let [low_number, high_number] = self.numeric_bounds();
            return Some(Term::and([
                self.less(&x, &y).equals(&self.number(&x).less(&self.number(&y))),
                self.number(&low).equals(&low_number),
                self.number(&high).equals(&high_number),
                // These follow from the order, but Z3 finds that out only by luck.
                self.number(&x).equals(&self.number(&y)).implies(&x.equals(&y)),
                low_number.less_eq(&self.number(&x)),
                self.number(&x).less_eq(&high_number),
            ]));
        }
        if let Some(text) = literal_text(symbol, self.sort) {
            let number = numeral(text, &Sort::int());
            let element = symbol.of(&[]);
            // The order alone says what the least element is.
            return (number.error().is_none() && element != low).then(|| self.is_nearest(&element, &number));
        }
        if is_operator_on(symbol, self.sort) {
            let result = Term::app(symbol, [x.clone(), y.clone()]);
            let exact = arithmetic(symbol.user_name(), &self.number(&x), &self.number(&y));
            return Some(if result.sort().is_bool() {
                result.equals(&exact)
            } else {
                self.is_nearest(&result, &exact)
            });
        }
        if is_cast(symbol) && symbol.sort() == self.sort {
            let from = Term::var(&Var::new("X", &symbol.domain()[0]));
            let number = as_integer(&from, self.known)?;
            let [low, high] = self.numeric_bounds();
            let fits = Term::and([low.less_eq(&number), number.less_eq(&high)]);
            return Some(fits.implies(&self.number(&Term::app(symbol, [from])).equals(&number)));
        }
        None
    }
}
