//! Kleene's three truth values, as pairs of formulas.

use induct_logic::{Arith, Op, Term, Var};
use itertools::Itertools;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Truth {
    /// It is true exactly where this is.
    Exact(Term),
    /// Where neither holds, it is unspecified.
    Partial { yes: Term, no: Term },
}

/// The only value of `var` at which `side` can equal `other`.
fn solution(var: &Var, side: &Term, other: &Term) -> Option<Term> {
    match (side.op(), side.args()) {
        _ if other.free_vars().contains(var) => None,
        (Op::Var(own), _) if own == var => Some(other.clone()),
        (Op::Arith(Arith::Mul), [factor, own]) if own.as_var() == Some(var) && factor.as_literal() > Some(0) => {
            Some(other.arith(Arith::Div, factor))
        }
        _ => None,
    }
}

/// A quantifier without the variables that an equation in its body fixes.
pub(crate) fn quantified(is_universal: bool, vars: &[Var], mut body: Term) -> Term {
    for var in vars {
        let mut parts = Vec::new();
        body.signed_disjuncts(is_universal, &mut parts);
        let equations = parts.iter().filter(|(part, sign)| !sign && *part.op() == Op::Eq);
        let mut sides = equations.flat_map(|(equation, _)| equation.args().iter().permutations(2));
        if let Some(value) = sides.find_map(|sides| solution(var, sides[0], sides[1])) {
            body = body.substitute(&[(var.clone(), value)]);
        }
    }
    Term::quantified(is_universal, vars, body)
}

impl Truth {
    pub fn constant(truth: bool) -> Self {
        Truth::Exact(Term::bool(truth))
    }

    pub fn unspecified() -> Self {
        Truth::Partial { yes: Term::bool(false), no: Term::bool(false) }
    }

    pub fn of(yes: Term, no: Term) -> Self {
        if no == yes.negated() { Truth::Exact(yes) } else { Truth::Partial { yes, no } }
    }

    /// Where it is certainly true.
    pub fn yes(&self) -> Term {
        let (Truth::Exact(yes) | Truth::Partial { yes, .. }) = self;
        yes.clone()
    }

    /// Where it is certainly false.
    pub fn no(&self) -> Term {
        match self {
            Truth::Exact(yes) => yes.negated(),
            Truth::Partial { no, .. } => no.clone(),
        }
    }

    /// What follows from its being true.
    pub fn maybe(&self) -> Term {
        match self {
            Truth::Partial { no, .. } if *no.op() == Op::Or => Term::and(no.args().iter().map(Term::negated)),
            _ => self.no().negated(),
        }
    }

    /// Where it is certain one way or the other.
    pub fn decided(&self) -> Term {
        match self {
            Truth::Exact(_) => Term::bool(true),
            Truth::Partial { yes, no } => Term::or([yes.clone(), no.clone()]),
        }
    }

    pub fn exactly(&self) -> Option<&Term> {
        if let Truth::Exact(formula) = self { Some(formula) } else { None }
    }

    pub fn not(&self) -> Self {
        match self {
            Truth::Exact(yes) => Truth::Exact(yes.negated()),
            Truth::Partial { yes, no } => Truth::Partial { yes: no.clone(), no: yes.clone() },
        }
    }

    /// Conjunction if `all`, and disjunction otherwise.
    pub fn junction(all: bool, parts: impl IntoIterator<Item = Truth>) -> Self {
        let parts = parts.into_iter().collect_vec();
        let yes = Term::junction(all, parts.iter().map(Truth::yes).unique());
        if parts.iter().all(|part| part.exactly().is_some()) {
            return Truth::Exact(yes);
        }
        Truth::of(yes, Term::junction(!all, parts.iter().map(Truth::no).unique()))
    }

    pub fn and(&self, other: &Truth) -> Self {
        Truth::junction(true, [self.clone(), other.clone()])
    }

    pub fn or(&self, other: &Truth) -> Self {
        Truth::junction(false, [self.clone(), other.clone()])
    }

    pub fn implies(&self, other: &Truth) -> Self {
        match (self, other) {
            (Truth::Exact(premise), Truth::Exact(conclusion)) => Truth::Exact(premise.implies(conclusion)),
            _ => Truth::of(self.maybe().implies(&other.yes()), Term::and([self.yes(), other.no()])),
        }
    }

    /// Unspecified except where `defined` holds.
    pub fn only_where(self, defined: &Term) -> Self {
        if defined.as_bool() == Some(true) {
            return self;
        }
        Truth::of(Term::and([defined.clone(), self.yes()]), Term::and([defined.clone(), self.no()]))
    }

    /// `then` where `condition` holds, and `otherwise` elsewhere.
    pub fn choice(condition: &Term, then: &Truth, otherwise: &Truth) -> Self {
        match (then, otherwise) {
            (Truth::Exact(then), Truth::Exact(otherwise)) => Truth::Exact(condition.ite(then, otherwise)),
            _ => Truth::of(condition.ite(&then.yes(), &otherwise.yes()), condition.ite(&then.no(), &otherwise.no())),
        }
    }

    /// The conditions exclude each other, and one of them holds.
    pub fn by_cases(mut cases: Vec<(Term, Truth)>) -> Self {
        let Some((_, last)) = cases.pop() else { return Truth::unspecified() };
        cases.iter().rfold(last, |rest, (condition, truth)| Truth::choice(condition, truth, &rest))
    }

    pub fn quantified(&self, is_universal: bool, vars: &[Var]) -> Self {
        let yes = quantified(is_universal, vars, self.yes());
        match self {
            Truth::Exact(_) => Truth::Exact(yes),
            Truth::Partial { no, .. } => Truth::of(yes, quantified(!is_universal, vars, no.clone())),
        }
    }
}
