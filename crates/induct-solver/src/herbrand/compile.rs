//! Formulas with numbers for names, and for each quantifier a plan for finding where it fails.

use induct_logic::{Arith, Op, Sort, Term, Value, Var};
use itertools::Itertools;

use super::terms::{Id, Terms, is_ordered};
use crate::finite::Halt;
use crate::quantifiers::witnesses::Witnesses;

/// A class of equal terms, numbered within its sort. A truth value is 0 or 1, and a number is itself.
pub(super) type Element = i32;

pub(super) enum Kind {
    /// A variable, by its position among those in scope.
    Var(usize),
    Truth(bool),
    Numeral(Element, Id),
    /// A symbol, or arithmetic that is taken as an unknown function.
    App(usize),
    /// Arithmetic on few values, or an offset by a numeral.
    Arith {
        op: Arith,
        head: usize,
        sort: Sort,
    },
    /// The first argument plus this gap is at most the second.
    AtMost(Element),
    Not,
    And,
    Or,
    Eq,
    Ite,
    /// Its one argument is a disjunction.
    Forall(Quantifier),
    /// Its one argument is a conjunction.
    Exists(Quantifier),
}

pub(super) struct Node {
    pub kind: Kind,
    pub args: Vec<Node>,
    pub is_formula: bool,
    pub has_quantifier: bool,
}

pub(super) struct Quantifier {
    pub number: usize,
    /// The positions of its free variables.
    pub free: Vec<usize>,
    /// The sorts of those that it binds.
    pub sorts: Vec<usize>,
    /// For each of those, the constants that are added to it. Its values are then tried so far below each term too.
    pub offsets: Vec<Vec<Element>>,
    /// For an existential one, a term for each of those.
    pub witnesses: Vec<Node>,
    /// Whether it applies a function to one of them, or has an existential quantifier that depends on one.
    pub makes_terms: bool,
    pub plan: Vec<Step>,
}

/// A step in the search for values that make every disjunct false, or every conjunct true.
pub(super) enum Step {
    /// Tries each value of a variable.
    Each { position: usize, sort: usize, offsets: Vec<Element> },
    /// Tries each true tuple of a relation that a part needs to be true. The flagged arguments get their values so.
    Rows { part: usize, head: usize, binds: Vec<bool> },
    /// Goes on only if this part is as it must be.
    Test(usize),
}

struct Compiler<'a> {
    terms: &'a mut Terms,
    quantifiers: &'a mut Vec<Term>,
    witnesses: &'a mut Witnesses,
    scope: Vec<Var>,
}

impl Node {
    /// The formula must be in quantifier normal form. Its quantifiers are added to `quantifiers`.
    pub fn compile(
        formula: &Term,
        terms: &mut Terms,
        quantifiers: &mut Vec<Term>,
        witnesses: &mut Witnesses,
    ) -> Result<Self, Halt> {
        Compiler { terms, quantifiers, witnesses, scope: Vec::new() }.node(formula)
    }

    pub fn unsigned(&self) -> &Self {
        if matches!(self.kind, Kind::Not) { &self.args[0] } else { self }
    }

    fn formula(kind: Kind, args: Vec<Node>) -> Self {
        let has_quantifier =
            matches!(kind, Kind::Forall(_) | Kind::Exists(_)) || args.iter().any(|arg| arg.has_quantifier);
        Self { kind, args, is_formula: true, has_quantifier }
    }
}

impl Compiler<'_> {
    fn position(&self, var: &Var) -> Result<usize, Halt> {
        self.scope.iter().rposition(|it| it == var).ok_or(Halt::Unbounded)
    }

    fn node(&mut self, term: &Term) -> Result<Node, Halt> {
        let sort = self.terms.sort(term.sort())?;
        let kind = match term.op() {
            Op::Forall(vars) | Op::Exists(vars) => return self.quantifier(term, vars),
            Op::Or | Op::Implies => return self.junction(true, &disjuncts(term, true)),
            Op::Literal(value) if term.sort().is_bool() => Kind::Truth(*value != 0),
            Op::Literal(value) if term.sort().is_number() => {
                Kind::Numeral(Element::try_from(*value).map_err(|_| Halt::Unbounded)?, self.terms.numeral(*value, sort))
            }
            Op::App(symbol) if let Some(is_strict) = self.terms.orders.get(symbol) => Kind::AtMost((*is_strict).into()),
            Op::Literal(_) | Op::App(_) => Kind::App(self.terms.heads.insert_full((term.op().clone(), sort)).0),
            Op::Var(var) => Kind::Var(self.position(var)?),
            Op::And => Kind::And,
            _ if term.has_binder() => return Err(Halt::Unbounded),
            Op::Not => Kind::Not,
            Op::Eq => Kind::Eq,
            Op::Ite => Kind::Ite,
            Op::Less => Kind::AtMost(1),
            Op::LessEq => Kind::AtMost(0),
            Op::Arith(op) => {
                let head = self.terms.heads.insert_full((term.op().clone(), sort)).0;
                if is_ordered(term.sort()) && as_offset(term).is_none() {
                    Kind::App(head)
                } else {
                    Kind::Arith { op: *op, head, sort: term.sort().clone() }
                }
            }
            _ => return Err(Halt::Unbounded),
        };
        let args = term.args().iter().map(|arg| self.node(arg)).try_collect()?;
        Ok(Node { is_formula: term.sort().is_bool(), ..Node::formula(kind, args) })
    }

    /// The disjunction of signed parts if `sign`, and its negation otherwise.
    fn junction(&mut self, sign: bool, parts: &[(&Term, bool)]) -> Result<Node, Halt> {
        let signed = |(part, own): &(&Term, bool)| {
            self.node(part).map(|it| if *own == sign { it } else { Node::formula(Kind::Not, vec![it]) })
        };
        Ok(Node::formula(if sign { Kind::Or } else { Kind::And }, parts.iter().map(signed).try_collect()?))
    }

    fn quantifier(&mut self, term: &Term, vars: &[Var]) -> Result<Node, Halt> {
        let is_universal = matches!(term.op(), Op::Forall(_));
        let (outer, parts) = (self.scope.len(), disjuncts(&term.args()[0], is_universal));
        let free = term.free_vars().iter().map(|var| self.position(var)).try_collect()?;
        let sorts: Vec<usize> = vars.iter().map(|var| self.terms.sort(var.sort())).try_collect()?;
        // A witness must be one term, and a formula is now one truth value and now the other.
        if !is_universal && vars.iter().any(|var| var.sort().is_bool()) {
            return Err(Halt::Unbounded);
        }
        let witnesses = if is_universal { Vec::new() } else { self.witnesses.of(term) };
        let witnesses = witnesses.iter().map(|witness| self.node(witness)).try_collect()?;
        self.scope.extend_from_slice(vars);
        let body = self.junction(is_universal, &parts)?;
        self.scope.truncate(outer);
        let makes_terms = term.any(&|it| {
            let is_open_sort = it.sort().is_uninterpreted() || is_ordered(it.sort());
            let is_new =
                matches!(it.op(), Op::Exists(_)) || (matches!(it.op(), Op::App(_) | Op::Arith(_)) && is_open_sort);
            is_new && it.free_vars().iter().any(|var| vars.contains(var))
        });
        let offsets = vars.iter().map(|var| offsets_of(var, term)).collect_vec();
        let number = self.quantifiers.len();
        let plan = plan(vars, &sorts, &offsets, outer, &parts, &body);
        self.quantifiers.push(term.clone());
        let quantifier = Quantifier { number, free, sorts, offsets, witnesses, makes_terms, plan };
        Ok(Node::formula(if is_universal { Kind::Forall(quantifier) } else { Kind::Exists(quantifier) }, vec![body]))
    }
}

/// A term as another plus a constant.
fn as_offset(term: &Term) -> Option<(&Term, Value)> {
    match (term.op(), term.args()) {
        (Op::Arith(Arith::Add), [left, right]) => {
            right.as_literal().map(|amount| (left, amount)).or(left.as_literal().map(|amount| (right, amount)))
        }
        (Op::Arith(Arith::Sub), [left, right]) => Some((left, right.as_literal()?.checked_neg()?)),
        _ => None,
    }
}

fn offsets_of(var: &Var, formula: &Term) -> Vec<Element> {
    let mut offsets = Vec::new();
    if is_ordered(var.sort()) {
        formula.visit(&mut |term| {
            if let Some((base, amount)) = as_offset(term)
                && base.as_var() == Some(var)
            {
                offsets.extend(Element::try_from(amount));
            }
        });
    }
    offsets.into_iter().unique().collect()
}

fn disjuncts(formula: &Term, sign: bool) -> Vec<(&Term, bool)> {
    let mut parts = Vec::new();
    formula.signed_disjuncts(sign, &mut parts);
    parts
}

/// Relations of the state are sparse, so their tuples are gone through first. Each test comes as early as it can.
fn plan(
    vars: &[Var],
    sorts: &[usize],
    offsets: &[Vec<Element>],
    outer: usize,
    parts: &[(&Term, bool)],
    body: &Node,
) -> Vec<Step> {
    let (mut unbound, mut untested, mut plan) = (vars.iter().collect_vec(), (0..parts.len()).collect_vec(), Vec::new());
    loop {
        let lacking = |part: &Term| part.free_vars().iter().filter(|var| unbound.contains(var)).count();
        let ready = untested.extract_if(.., |part| lacking(parts[*part].0) == 0);
        plan.extend(ready.sorted_by_key(|part| parts[*part].0.size()).map(Step::Test));
        let rank = |part: &usize| {
            let (atom, sign) = parts[*part];
            let is_plain = atom.args().iter().all(|arg| arg.as_var().is_some() || lacking(arg) == 0);
            let symbol = atom.head().filter(|_| !sign && is_plain);
            let has_rows = symbol.is_some_and(|it| it.is_mutable() || lacking(atom) == atom.args().len());
            (has_rows && symbol.is_some_and(|it| it.is_mutable()), -(lacking(atom) as isize), has_rows)
        };
        let Some((next, (.., has_rows))) =
            untested.iter().map(|part| (*part, rank(part))).max_by_key(|(_, rank)| *rank)
        else {
            return plan;
        };
        let (part, atom) = (parts[next].0, &body.args[next].unsigned().kind);
        let mut take = |var: &Var| unbound.iter().position(|it| *it == var).map(|at| unbound.remove(at)).is_some();
        if let (Kind::App(head), true) = (atom, has_rows) {
            let binds = part.args().iter().map(|arg| arg.as_var().is_some_and(&mut take)).collect();
            plan.push(Step::Rows { part: next, head: *head, binds });
            untested.retain(|other| *other != next);
        } else if let Some(index) = vars.iter().position(|var| part.free_vars().contains(var) && take(var)) {
            plan.push(Step::Each { position: outer + index, sort: sorts[index], offsets: offsets[index].clone() });
        }
    }
}
