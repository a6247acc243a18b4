//! The meaning of the expressions that all dialects share. Each front end supplies the rest.

use induct_logic::{Arith, Diagnostic, Op, Sort, SortKind, Span, Term, Value};
use itertools::Itertools;

use super::inference::{Draft, Inference, Slot};
use crate::Checked;
use crate::syntax::expr::{Binder, Expr, ExprKind};
use crate::syntax::name::Name;

pub(crate) type Operator = Box<dyn FnOnce(&Term, &Term) -> Term>;

pub(crate) trait Elaborate: Sized {
    fn inference(&mut self) -> &mut Inference;

    fn sort_named(&mut self, name: &Name) -> Checked<Sort>;

    /// Names, states, and whatever else is peculiar to the language.
    fn peculiar(&mut self, expr: &Expr) -> Checked<Draft>;

    /// An arithmetic or ordering operator, applied to two terms of one sort.
    fn operator(&mut self, sign: &'static str, operands: Slot) -> Operator {
        self.inference().prefer_int(operands);
        Box::new(move |left, right| arithmetic(sign, left, right))
    }

    /// Refuses a variable that may not be bound here.
    fn check_binder(&self, _name: &Name) -> Checked<()> {
        Ok(())
    }

    fn formula(&mut self, expr: &Expr) -> Checked<Draft> {
        let draft = self.expr(expr)?;
        self.inference().require(&draft, &Sort::BOOL)?;
        Ok(draft)
    }

    fn exprs(&mut self, exprs: &[Expr]) -> Checked<Vec<Draft>> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn slots(&mut self, binders: &[Binder]) -> Checked<Vec<(Name, Slot)>> {
        if let Some(twice) = binders.iter().duplicates_by(|binder| &binder.name.text).next() {
            return Err(Diagnostic::error(&twice.name.span, format!("`{}` is bound twice", twice.name.text)));
        }
        let slot = |Binder { name, sort }: &Binder| {
            self.check_binder(name)?;
            let sort = sort.as_ref().map(|sort| self.sort_named(sort)).transpose()?;
            let inference = self.inference();
            Ok((name.clone(), if let Some(sort) = sort { inference.known(&sort) } else { inference.open() }))
        };
        binders.iter().map(slot).collect()
    }

    fn within<T>(&mut self, slots: &[(Name, Slot)], work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.inference().bound.len();
        self.inference().bound.extend_from_slice(slots);
        let result = work(self);
        self.inference().bound.truncate(outer);
        result
    }

    /// Expressions that must have one sort.
    fn alike(&mut self, exprs: &[Expr]) -> Checked<(Vec<Draft>, Slot)> {
        let drafts = self.exprs(exprs)?;
        let sort = self.inference().open();
        drafts.iter().try_for_each(|draft| self.inference().unify(draft, sort))?;
        Ok((drafts, sort))
    }

    fn expr(&mut self, expr: &Expr) -> Checked<Draft> {
        let span = &expr.span;
        let bool = self.inference().known(&Sort::BOOL);
        let connective = |this: &mut Self, op: Op, parts: &[Expr]| {
            let parts = parts.iter().map(|part| this.formula(part)).try_collect()?;
            Ok(Draft::new(span, bool, parts, move |parts, sort| Term::build(&op, parts, sort)))
        };
        match &expr.kind {
            ExprKind::Bool(truth) => Ok(self.inference().ready(span, Term::bool(*truth))),
            ExprKind::Not(body) => connective(self, Op::Not, std::slice::from_ref(body)),
            ExprKind::Junction(all, parts) => connective(self, if *all { Op::And } else { Op::Or }, parts),
            ExprKind::Infix("->", sides) => connective(self, Op::Implies, &sides[..]),
            ExprKind::Infix("<->", sides) => connective(self, Op::Eq, &sides[..]),
            ExprKind::Infix(sign, sides) if sides.iter().any(|side| matches!(side.kind, ExprKind::Count(..))) => {
                self.counting(span, sign, sides)
            }
            ExprKind::Infix("*>", _) => self.peculiar(expr),
            ExprKind::Infix(sign @ ("=" | "!="), sides) => {
                let equal = *sign == "=";
                let sides = self.alike(&sides[..])?.0;
                Ok(Draft::new(span, bool, sides, move |sides, _| sides[0].equals(&sides[1]).signed(equal)))
            }
            ExprKind::Infix(sign, sides) => {
                let (sides, sort) = self.alike(&sides[..])?;
                let apply = self.operator(sign, sort);
                let sort = if sign.starts_with(['<', '>']) { bool } else { sort };
                Ok(Draft::new(span, sort, sides, |sides, _| apply(&sides[0], &sides[1])))
            }
            ExprKind::Distinct(terms) => {
                Ok(Draft::new(span, bool, self.alike(terms)?.0, |terms, _| Term::distinct(&terms)))
            }
            ExprKind::Quantified(universal, binders, body) => {
                let universal = *universal;
                let slots = self.slots(binders)?;
                let body = self.within(&slots, |this| this.formula(body))?;
                Ok(Draft::binding(span, bool, slots, vec![body], move |vars, mut body, _| {
                    Term::quantified(universal, vars, body.remove(0))
                }))
            }
            ExprKind::Ite(parts) => {
                let condition = self.formula(&parts[0])?;
                let (mut args, sort) = self.alike(&parts[1..])?;
                args.insert(0, condition);
                Ok(Draft::new(span, sort, args, |args, sort| Term::build(&Op::Ite, args, sort)))
            }
            ExprKind::Let(binder, parts) => {
                let slots = self.slots(std::slice::from_ref(binder))?;
                let value = self.expr(&parts[0])?;
                self.inference().unify(&value, slots[0].1)?;
                let body = self.within(&slots, |this| this.expr(&parts[1]))?;
                Ok(Draft::binding(span, body.sort, slots, vec![value, body], |vars, parts, _| {
                    parts[1].instantiate(vars, &parts[..1])
                }))
            }
            ExprKind::Ascribed(inner, sort) => {
                let inner = self.expr(inner)?;
                let sort = self.sort_named(sort)?;
                self.inference().require(&inner, &sort).map(|()| inner)
            }
            ExprKind::Closure(binders, parts) => {
                let slots = self.slots(&binders[..])?;
                let step = self.within(&slots, |this| this.formula(&parts[0]))?;
                let (mut args, sort) = self.alike(&parts[1..])?;
                slots
                    .iter()
                    .try_for_each(|(name, slot)| self.inference().unify(&Draft::variable(name, *slot), sort))?;
                args.insert(0, step);
                Ok(Draft::binding(span, bool, slots, args, |vars, args, sort| {
                    Term::build(&Op::Closure([vars[0].clone(), vars[1].clone()]), args, sort)
                }))
            }
            ExprKind::Count(..) => Err(misplaced_count(span)),
            _ => self.peculiar(expr),
        }
    }

    /// A count compared with a numeral or with another count.
    fn counting(&mut self, span: &Span, sign: &'static str, sides: &[Expr; 2]) -> Checked<Draft> {
        let mut slots = Vec::new();
        let mut bodies = Vec::new();
        let mut numeral: Option<(usize, u32)> = None;
        for (position, side) in sides.iter().enumerate() {
            match &side.kind {
                ExprKind::Count(binder, body) => {
                    let slot = self.slots(std::slice::from_ref(binder))?;
                    bodies.push(self.within(&slot, |this| this.formula(body))?);
                    slots.extend(slot);
                }
                ExprKind::Apply(name, args) if args.is_empty() => {
                    numeral = Some((position, name.text.parse::<u16>().map_err(|_| misplaced_count(span))?.into()));
                }
                _ => return Err(misplaced_count(span)),
            }
        }
        if !sign.starts_with(['<', '>', '=', '!']) {
            return Err(misplaced_count(span));
        }
        if numeral.is_some_and(|(_, number)| number > Term::MAX_COUNT) {
            return Err(Diagnostic::error(span, format!("cannot count beyond {}", Term::MAX_COUNT)));
        }
        if let [(_, first), (name, second)] = &slots[..] {
            self.inference().unify(&Draft::variable(name, *second), *first)?;
        }
        Ok(Draft::binding(span, self.inference().known(&Sort::BOOL), slots, bodies, move |vars, bodies, _| {
            let (less, greater) = match numeral {
                Some((position, number)) => {
                    let at_least = |count: u32| Term::at_least(count, &vars[0], bodies[0].clone());
                    let below = at_least(number).negated();
                    let above = at_least(number + 1);
                    if position == 1 { (below, above) } else { (above, below) }
                }
                None => {
                    let is_taken = |var: &_| {
                        vars.iter().zip(&bodies).any(|(own, body)| own != var && body.free_vars().contains(var))
                    };
                    let var = vars[0].avoiding(is_taken);
                    let body = |side: usize| bodies[side].substitute(&[(vars[side].clone(), Term::var(&var))]);
                    (Term::fewer(&var, body(0), body(1)), Term::fewer(&var, body(1), body(0)))
                }
            };
            match sign {
                "<" | ">=" => less.signed(sign == "<"),
                ">" | "<=" => greater.signed(sign == ">"),
                _ => Term::and([less.negated(), greater.negated()]).signed(sign == "="),
            }
        }))
    }
}

fn misplaced_count(span: &Span) -> Diagnostic {
    Diagnostic::error(span, "a count can only be compared with a small numeral or with another count")
}

/// The usual meaning of an operator on numbers.
pub(crate) fn arithmetic(sign: &str, left: &Term, right: &Term) -> Term {
    match sign {
        "<" => left.less(right),
        "<=" => left.less_eq(right),
        ">" => right.less(left),
        ">=" => right.less_eq(left),
        "+" => left.arith(Arith::Add, right),
        "-" => left.arith(Arith::Sub, right),
        "*" => left.arith(Arith::Mul, right),
        "/" => left.arith(Arith::Div, right),
        _ => Term::invalid(format!("`{sign}` is not an operator on numbers")),
    }
}

/// The value of an enumerated sort that has this name.
pub(crate) fn enumerated_value(sorts: &[Sort], name: &str) -> Option<Term> {
    sorts.iter().find_map(|sort| {
        let SortKind::Enumerated(names) = sort.kind() else { return None };
        Some(Term::literal(sort, names.iter().position(|value| value == name)? as _))
    })
}

pub(crate) fn builtin_sort(name: &str) -> Option<Sort> {
    [Sort::BOOL, Sort::int(), Sort::nat()].into_iter().find(|sort| sort.name() == name)
}

pub(crate) fn is_numeral(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_digit() || first == '"')
}

/// The literal that a decimal, hexadecimal or binary numeral stands for.
pub(crate) fn numeral(text: &str, sort: &Sort) -> Term {
    let (digits, radix) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0b", digits)) => (digits, 2),
        _ => (text, 10),
    };
    match Value::from_str_radix(digits, radix) {
        _ if !sort.is_number() => Term::invalid(format!("expected sort `{sort}`, but this is a number")),
        Ok(value) => Term::literal(sort, value),
        Err(_) => Term::invalid(format!("`{text}` is not a number below 2^127")),
    }
}
