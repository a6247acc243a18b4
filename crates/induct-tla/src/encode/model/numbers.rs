//! Sums in a normal form, so that an offset that is added and taken away again leaves no trace.

use induct_logic::{Arith, Op, OrderedMap, Sort, Term, Value};

/// Numerals have 63 bits, so sums of products of two such fit with room to spare.
const MAX_MAGNITUDE: Value = 1 << 62;

pub(crate) fn number(value: impl Into<Value>) -> Term {
    Term::literal(&Sort::int(), value.into())
}

#[derive(Default)]
struct Sum {
    terms: OrderedMap<Term, Value>,
    constant: Value,
}

impl Sum {
    fn of(parts: &[(&Term, Value)]) -> Self {
        let mut sum = Sum::default();
        for (term, factor) in parts {
            sum.add(term, *factor);
        }
        sum.terms.retain(|_, factor| *factor != 0);
        sum
    }

    fn add(&mut self, term: &Term, factor: Value) {
        let scaled = |by: &Term| by.as_literal()?.checked_mul(factor).filter(|it| it.abs() < MAX_MAGNITUDE);
        match (term.op(), term.args()) {
            (Op::Literal(_), _) if scaled(term).is_some() => self.constant += scaled(term).unwrap_or(0),
            (Op::Arith(op @ (Arith::Add | Arith::Sub)), [left, right]) => {
                self.add(left, factor);
                self.add(right, if *op == Arith::Add { factor } else { -factor });
            }
            (Op::Arith(Arith::Mul), [left, right]) if scaled(left).is_some() => {
                self.add(right, scaled(left).unwrap_or(0))
            }
            (Op::Arith(Arith::Mul), [left, right]) if scaled(right).is_some() => {
                self.add(left, scaled(right).unwrap_or(0))
            }
            _ => *self.terms.entry(term.clone()).or_default() += factor,
        }
    }

    /// The sum of the terms whose factors have this sign, each without its sign.
    fn side(&self, sign: Value) -> Option<Term> {
        let terms = self.terms.iter().filter(|(_, factor)| factor.signum() == sign);
        let scaled =
            terms.map(
                |(term, factor)| {
                    if *factor == sign { term.clone() } else { number(factor.abs()).arith(Arith::Mul, term) }
                },
            );
        scaled.reduce(|sum, term| sum.arith(Arith::Add, &term))
    }

    fn term(&self) -> Term {
        match (self.side(1), self.side(-1)) {
            (Some(plus), Some(minus)) => offset(plus.arith(Arith::Sub, &minus), self.constant),
            (Some(plus), None) => offset(plus, self.constant),
            (None, Some(minus)) => number(self.constant).arith(Arith::Sub, &minus),
            (None, None) => number(self.constant),
        }
    }

    /// Two terms whose difference it is.
    fn sides(&self) -> (Term, Term) {
        match (self.side(1), self.side(-1)) {
            (Some(plus), Some(minus)) if self.constant > 0 => (offset(plus, self.constant), minus),
            (Some(plus), Some(minus)) => (plus, offset(minus, -self.constant)),
            (Some(plus), None) => (plus, number(-self.constant)),
            (None, minus) => (number(self.constant), minus.unwrap_or_else(|| number(0))),
        }
    }
}

fn offset(term: Term, amount: Value) -> Term {
    match amount {
        0 => term,
        1.. => term.arith(Arith::Add, &number(amount)),
        _ => term.arith(Arith::Sub, &number(-amount)),
    }
}

pub(crate) fn plus(left: &Term, right: &Term) -> Term {
    Sum::of(&[(left, 1), (right, 1)]).term()
}

pub(crate) fn minus(left: &Term, right: &Term) -> Term {
    Sum::of(&[(left, 1), (right, -1)]).term()
}

pub(crate) fn at_most(left: &Term, right: &Term) -> Term {
    let difference = Sum::of(&[(left, 1), (right, -1)]);
    if let (Some(smaller), Some(larger), 1) = (difference.side(1), difference.side(-1), difference.constant) {
        return smaller.less(&larger);
    }
    let (left, right) = difference.sides();
    left.less_eq(&right)
}

pub(crate) fn less(left: &Term, right: &Term) -> Term {
    at_most(&plus(left, &number(1)), right)
}

pub(crate) fn equal(left: &Term, right: &Term) -> Term {
    let (left, right) = Sum::of(&[(left, 1), (right, -1)]).sides();
    left.equals(&right)
}

pub(crate) fn greater_of(left: &Term, right: &Term) -> Term {
    at_most(left, right).ite(right, left)
}

/// A term that is subtracted in `sum` and passes `test`.
pub(crate) fn subtracted(sum: &Term, test: impl Fn(&Term) -> bool) -> Option<Term> {
    Sum::of(&[(sum, 1)]).terms.into_iter().find(|(term, factor)| *factor == -1 && test(term)).map(|(term, _)| term)
}

#[cfg(test)]
mod tests {
    use induct_logic::Var;

    use super::*;

    #[test]
    fn an_offset_cancels() {
        let [start, p, q] = ["start", "p", "q"].map(|name| Term::var(&Var::new(name, &Sort::int())));
        assert_eq!(plus(&start, &minus(&p, &start)), p);
        assert_eq!(less(&minus(&p, &start), &minus(&q, &start)), p.less(&q));
        assert_eq!(at_most(&number(1), &minus(&p, &start)), start.less(&p));
        assert_eq!(less(&p, &p), Term::bool(false));
    }
}
