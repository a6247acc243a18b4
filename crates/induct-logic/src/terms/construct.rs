//! The constructors of terms. They check sorts (see NOTE(invalid-terms)) and fold constants.

use itertools::Itertools;

use crate::{Arith, Op, Sort, Symbol, Term, Value, Var};

/// Returns from the constructor with the first invalid or ill-sorted term.
macro_rules! require {
    ($($term:expr => $sort:expr),+) => {
        $(if let Some(mistake) = $term.mistake($sort) {
            return mistake;
        })+
    };
}

impl Symbol {
    /// The symbol applied to variables.
    #[track_caller]
    pub fn of(&self, vars: &[Var]) -> Term {
        Term::app(self, vars.iter().map(Term::var))
    }
}

impl Term {
    /// The greatest number with which a count can be compared.
    pub const MAX_COUNT: u32 = 64;

    #[track_caller]
    fn mistake(&self, wanted: &Sort) -> Option<Term> {
        if self.error().is_some() {
            Some(self.clone())
        } else if self.sort() != wanted {
            Some(Term::invalid(format!("expected sort `{wanted}`, but `{self}` has sort `{}`", self.sort())))
        } else {
            None
        }
    }

    /// This term if it has the sort, and an invalid one otherwise.
    #[track_caller]
    pub fn of_sort(self, sort: &Sort) -> Term {
        self.mistake(sort).unwrap_or(self)
    }

    /// `true` or `false`.
    pub fn bool(truth: bool) -> Term {
        Term::node(Op::Literal(truth.into()), Vec::new(), Sort::BOOL)
    }

    /// A truth value, an enumerated value by index, or a number, which is fitted to the sort.
    #[track_caller]
    pub fn literal(sort: &Sort, value: Value) -> Term {
        if sort.is_number() || sort.bounds().is_some_and(|(min, max)| (min..=max).contains(&value)) {
            Term::node(Op::Literal(sort.fit(value)), Vec::new(), sort.clone())
        } else {
            Term::invalid(format!("sort `{sort}` has no value {value}"))
        }
    }

    /// A variable.
    pub fn var(var: &Var) -> Term {
        Term::node(Op::Var(var.clone()), Vec::new(), var.sort().clone())
    }

    /// A symbol applied to arguments.
    #[track_caller]
    pub fn app(symbol: &Symbol, args: impl IntoIterator<Item = Term>) -> Term {
        let args = args.into_iter().collect_vec();
        let wanted = symbol.domain().len();
        if args.len() != wanted {
            return Term::invalid(format!("`{}` takes {wanted} arguments, not {}", symbol.user_name(), args.len()));
        }
        for (arg, sort) in args.iter().zip(symbol.domain()) {
            require!(arg => sort);
        }
        Term::node(Op::App(symbol.clone()), args, symbol.sort().clone())
    }

    /// Negation.
    #[track_caller]
    pub fn negated(&self) -> Term {
        require!(self => &Sort::BOOL);
        match self.op() {
            Op::Literal(truth) => Term::bool(*truth == 0),
            Op::Not => self.args()[0].clone(),
            _ => Term::node(Op::Not, vec![self.clone()], Sort::BOOL),
        }
    }

    /// The formula itself if `sign`, and its negation otherwise.
    pub fn signed(&self, sign: bool) -> Term {
        if sign { self.clone() } else { self.negated() }
    }

    /// Conjunction.
    #[track_caller]
    pub fn and(parts: impl IntoIterator<Item = Term>) -> Term {
        Term::junction(true, parts)
    }

    /// Disjunction.
    #[track_caller]
    pub fn or(parts: impl IntoIterator<Item = Term>) -> Term {
        Term::junction(false, parts)
    }

    /// Conjunction if `all`, and disjunction otherwise.
    #[track_caller]
    pub fn junction(all: bool, parts: impl IntoIterator<Item = Term>) -> Term {
        let op = if all { Op::And } else { Op::Or };
        let (mut flat, mut decided) = (Vec::new(), false);
        for part in parts {
            require!(part => &Sort::BOOL);
            match part.as_bool() {
                Some(truth) => decided |= truth != all,
                None if *part.op() == op => flat.extend_from_slice(part.args()),
                None => flat.push(part),
            }
        }
        match flat.len() {
            _ if decided => Term::bool(!all),
            0 => Term::bool(all),
            1 => flat.swap_remove(0),
            _ => Term::node(op, flat, Sort::BOOL),
        }
    }

    /// Implication.
    #[track_caller]
    pub fn implies(&self, conclusion: &Term) -> Term {
        require!(self => &Sort::BOOL, conclusion => &Sort::BOOL);
        if self.as_bool().is_some() || conclusion.as_bool().is_some() {
            return Term::or([self.negated(), conclusion.clone()]);
        }
        Term::node(Op::Implies, vec![self.clone(), conclusion.clone()], Sort::BOOL)
    }

    /// Equality, or equivalence of formulas.
    #[track_caller]
    pub fn equals(&self, other: &Term) -> Term {
        require!(self => self.sort(), other => self.sort());
        match (self.as_literal(), other.as_literal()) {
            _ if self == other => Term::bool(true),
            (Some(_), Some(_)) => Term::bool(false),
            (Some(truth), None) if self.sort().is_bool() => other.signed(truth != 0),
            (None, Some(truth)) if self.sort().is_bool() => self.signed(truth != 0),
            _ => Term::node(Op::Eq, vec![self.clone(), other.clone()], Sort::BOOL),
        }
    }

    /// No two of the terms are equal.
    #[track_caller]
    pub fn distinct(terms: &[Term]) -> Term {
        const MAX_DISTINCT: usize = 1_000;
        if terms.len() > MAX_DISTINCT {
            return Term::invalid(format!("more terms are said to be distinct than the limit of {MAX_DISTINCT}"));
        }
        let mut differences = Vec::new();
        for [left, right] in terms.iter().array_combinations() {
            differences.push(left.equals(right).negated());
        }
        Term::and(differences)
    }

    /// If this formula holds `then`, else `otherwise`.
    #[track_caller]
    pub fn ite(&self, then: &Term, otherwise: &Term) -> Term {
        require!(self => &Sort::BOOL, then => then.sort(), otherwise => then.sort());
        match (self.as_bool(), then.as_bool(), otherwise.as_bool()) {
            (Some(truth), ..) => if truth { then } else { otherwise }.clone(),
            _ if then == otherwise => then.clone(),
            (_, Some(truth), _) => Term::junction(!truth, [otherwise.clone(), self.signed(truth)]),
            (.., Some(truth)) => Term::junction(!truth, [self.signed(!truth), then.clone()]),
            _ => Term::node(Op::Ite, vec![self.clone(), then.clone(), otherwise.clone()], then.sort().clone()),
        }
    }

    #[track_caller]
    fn numeric(&self, op: Op, other: &Term, sort: &Sort, fold: impl Fn(Value, Value) -> Option<Value>) -> Term {
        require!(self => self.sort(), other => self.sort());
        if !self.sort().is_number() {
            return Term::invalid(format!("expected a number, but `{self}` has sort `{}`", self.sort()));
        }
        match self.as_literal().zip(other.as_literal()).and_then(|(left, right)| fold(left, right)) {
            Some(value) => Term::literal(sort, value),
            None => Term::node(op, vec![self.clone(), other.clone()], sort.clone()),
        }
    }

    /// `<` on numbers.
    #[track_caller]
    pub fn less(&self, other: &Term) -> Term {
        self.numeric(Op::Less, other, &Sort::BOOL, |left, right| Some((left < right).into()))
    }

    /// `<=` on numbers.
    #[track_caller]
    pub fn less_eq(&self, other: &Term) -> Term {
        self.numeric(Op::LessEq, other, &Sort::BOOL, |left, right| Some((left <= right).into()))
    }

    /// Arithmetic within one sort.
    #[track_caller]
    pub fn arith(&self, op: Arith, other: &Term) -> Term {
        self.numeric(Op::Arith(op), other, self.sort(), |left, right| op.apply(left, right))
    }

    /// This number, fitted to another sort.
    #[track_caller]
    pub fn convert(&self, sort: &Sort) -> Term {
        require!(self => self.sort());
        match self.as_literal() {
            _ if self.sort() == sort => self.clone(),
            _ if !self.sort().is_number() || !sort.is_number() => {
                Term::invalid(format!("cannot convert `{}` to `{sort}`", self.sort()))
            }
            Some(value) => Term::literal(sort, value),
            None => Term::node(Op::Convert, vec![self.clone()], sort.clone()),
        }
    }

    /// Universal quantification.
    #[track_caller]
    pub fn forall(vars: &[Var], body: Term) -> Term {
        Term::quantified(true, vars, body)
    }

    /// Existential quantification.
    #[track_caller]
    pub fn exists(vars: &[Var], body: Term) -> Term {
        Term::quantified(false, vars, body)
    }

    /// Quantifies over those of `vars` that occur in `body`. The rest do not matter, since no sort is empty.
    #[track_caller]
    pub fn quantified(universal: bool, vars: &[Var], mut body: Term) -> Term {
        require!(body => &Sort::BOOL);
        let mut vars = vars.iter().filter(|var| body.free_vars().contains(var)).unique().cloned().collect_vec();
        if vars.is_empty() {
            return body;
        }
        if let (Op::Forall(inner), true) | (Op::Exists(inner), false) = (body.op(), universal) {
            vars.extend_from_slice(inner);
            body = body.args()[0].clone();
        }
        Term::node(if universal { Op::Forall(vars) } else { Op::Exists(vars) }, vec![body], Sort::BOOL)
    }

    /// The universal closure.
    #[track_caller]
    pub fn closed(&self) -> Term {
        Term::forall(self.free_vars(), self.clone())
    }

    /// One or more steps lead from `from` to `to`, where `step` relates the first of `vars` to the second.
    #[track_caller]
    pub fn closure(vars: [Var; 2], step: Term, from: Term, to: Term) -> Term {
        let sort = vars[0].sort();
        require!(step => &Sort::BOOL, Term::var(&vars[1]) => sort, from => sort, to => sort);
        if vars[0] == vars[1] || sort.is_number() {
            return Term::invalid("a closure needs two different variables of a sort that is not a number");
        }
        Term::node(Op::Closure(vars), vec![step, from, to], Sort::BOOL)
    }

    /// At least `count` values of `var` satisfy `body`.
    #[track_caller]
    pub fn at_least(count: u32, var: &Var, body: Term) -> Term {
        require!(body => &Sort::BOOL);
        match count {
            0 => Term::bool(true),
            1 => Term::exists(std::slice::from_ref(var), body),
            // To have more than the limit is to have at least one more.
            _ if count - 1 <= Term::MAX_COUNT => Term::node(Op::AtLeast(count, var.clone()), vec![body], Sort::BOOL),
            _ => Term::invalid(format!("cannot count beyond {}", Term::MAX_COUNT)),
        }
    }

    /// Fewer values of `var`, whose sort must be finite, satisfy `smaller` than `larger`.
    #[track_caller]
    pub fn fewer(var: &Var, smaller: Term, larger: Term) -> Term {
        require!(smaller => &Sort::BOOL, larger => &Sort::BOOL);
        if !var.sort().is_finite() {
            return Term::invalid(format!(
                "two counts can be compared only if sort `{}` is declared finite",
                var.sort()
            ));
        }
        Term::node(Op::Fewer(var.clone()), vec![smaller, larger], Sort::BOOL)
    }

    /// Applies `op` to `args`. `sort` is the result's, which only literals and conversions need.
    pub fn build(op: &Op, args: Vec<Term>, sort: &Sort) -> Term {
        match (op, args.as_slice()) {
            (Op::Literal(value), []) => Term::literal(sort, *value),
            (Op::Var(var), []) => Term::var(var),
            (Op::App(symbol), _) => Term::app(symbol, args),
            (Op::Not, [body]) => body.negated(),
            (Op::And, _) => Term::and(args),
            (Op::Or, _) => Term::or(args),
            (Op::Implies, [premise, conclusion]) => premise.implies(conclusion),
            (Op::Eq, [left, right]) => left.equals(right),
            (Op::Ite, [condition, then, otherwise]) => condition.ite(then, otherwise),
            (Op::Less, [left, right]) => left.less(right),
            (Op::LessEq, [left, right]) => left.less_eq(right),
            (Op::Arith(op), [left, right]) => left.arith(*op, right),
            (Op::Convert, [number]) => number.convert(sort),
            (Op::Forall(vars), [body]) => Term::forall(vars, body.clone()),
            (Op::Exists(vars), [body]) => Term::exists(vars, body.clone()),
            (Op::Closure(vars), [step, from, to]) => {
                Term::closure(vars.clone(), step.clone(), from.clone(), to.clone())
            }
            (Op::AtLeast(count, var), [body]) => Term::at_least(*count, var, body.clone()),
            (Op::Fewer(var), [smaller, larger]) => Term::fewer(var, smaller.clone(), larger.clone()),
            (Op::Invalid(_), _) => Term::node(op.clone(), Vec::new(), Sort::BOOL),
            _ => Term::invalid("an operator has the wrong number of arguments"),
        }
    }
}
