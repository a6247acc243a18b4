//! Formulas with numbers for names, and for each part a plan for finding where it fails.

use std::rc::Rc;

use induct_logic::{Arith, Op, OrderedMap, Sort, Symbol, Term, Value, Var};
use itertools::Itertools;

use super::differences::is_ordered;
use super::terms::{Id, Terms};
use crate::finite::Halt;
use crate::quantifiers::parts::Part;

/// To evaluate a part goes down through all those that it names, and must not exhaust the stack.
const MAX_HEIGHT: usize = 10_000;

/// A class of equal terms, numbered within its sort. A truth value is 0 or 1, and a number is itself.
pub(super) type Element = i32;

pub(super) enum Kind {
    /// A variable, by its position among those in scope.
    Var(usize),
    Truth(bool),
    Numeral(Element, Id),
    /// A symbol, or arithmetic that is taken as an unknown function.
    App(usize),
    /// A symbol that names a part.
    Part(usize, Rc<CompiledPart>),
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
}

pub(super) struct Node {
    pub kind: Kind,
    pub args: Vec<Node>,
    pub is_formula: bool,
    pub has_part: bool,
    /// How deep its evaluation goes.
    height: usize,
}

/// A [`Part`]. Its parameters come first among the variables in scope.
pub(super) struct CompiledPart {
    pub number: usize,
    /// How the body uses each parameter.
    params: Vec<Usage>,
    pub bound: Vec<Bound>,
    /// A disjunction.
    pub body: Node,
    /// The heads of its witnesses.
    pub witnesses: Vec<usize>,
    /// Whether an instance leads to new terms.
    pub makes_terms: bool,
    pub plan: Vec<Step>,
}

pub(super) type CompiledParts = OrderedMap<Symbol, Rc<CompiledPart>>;

/// A variable that a part binds.
#[derive(Clone)]
pub(super) struct Bound {
    pub sort: usize,
    pub role: Option<usize>,
    /// The constants that are added to it. Its values are then tried so far below each term too.
    pub offsets: Vec<Element>,
}

/// What a formula does with a variable, also within the parts that it names.
#[derive(Default)]
struct Usage {
    is_under_function: bool,
    offsets: Vec<Element>,
}

/// A step in the search for values that make every disjunct false.
pub(super) enum Step {
    /// Tries each value of a variable.
    Each { position: usize, bound: Bound },
    /// Tries each true tuple of a relation that a disjunct denies. The flagged arguments get their values so.
    Rows { part: usize, head: usize, binds: Vec<bool> },
    /// Goes on only if this disjunct is false.
    Test(usize),
}

struct Compiler<'a> {
    terms: &'a mut Terms,
    parts: &'a CompiledParts,
    scope: Vec<Var>,
}

impl CompiledPart {
    pub fn new(part: &Part, earlier: &CompiledParts, terms: &mut Terms) -> Result<Self, Halt> {
        let (mut bound, mut witnesses, mut makes_terms) = (Vec::new(), Vec::new(), false);
        for (var, witness) in part.bound.iter().zip(&part.witnesses) {
            let (sort, usage) = (terms.sort(var.sort())?, Usage::of(var, &part.body, earlier));
            makes_terms |= usage.is_under_function;
            let role = witness.head().and_then(|symbol| terms.roles.of(symbol));
            bound.push(Bound { sort, role, offsets: usage.offsets });
            witnesses.push(terms.heads.insert_full((witness.op().clone(), sort)).0);
        }
        let params = part.params.iter().map(|param| Usage::of(param, &part.body, earlier)).collect();
        let scope = [&part.params[..], &part.bound[..]].concat();
        let body = Compiler { terms, parts: earlier, scope }.disjunction(&part.body)?;
        let plan = plan(part, &bound, &body);
        if body.height + plan.len() > MAX_HEIGHT {
            return Err(Halt::TooLarge);
        }
        Ok(Self { number: earlier.len(), params, bound, body, witnesses, makes_terms, plan })
    }

    /// The arguments, and room for the bound variables.
    pub fn bindings(&self, args: &[Element]) -> Vec<Element> {
        args.iter().copied().chain(self.bound.iter().map(|_| 0)).collect()
    }
}

impl Usage {
    fn of(var: &Var, formula: &Term, parts: &CompiledParts) -> Self {
        let mut usage = Usage::default();
        formula.visit(&mut |term| {
            if !term.free_vars().contains(var) {
                return;
            }
            let is_open_sort = term.sort().is_uninterpreted() || is_ordered(term.sort());
            usage.is_under_function |= is_open_sort && matches!(term.op(), Op::App(_) | Op::Arith(_));
            if let Some((base, amount)) = as_offset(term)
                && base.as_var() == Some(var)
                && is_ordered(var.sort())
            {
                usage.offsets.extend(Element::try_from(amount));
            }
            let params = term.head().and_then(|symbol| parts.get(symbol)).map_or(&[][..], |part| &part.params);
            for (param, _) in params.iter().zip(term.args()).filter(|(_, arg)| arg.as_var() == Some(var)) {
                usage.is_under_function |= param.is_under_function;
                usage.offsets.extend(&param.offsets);
            }
        });
        Usage { offsets: usage.offsets.into_iter().unique().collect(), ..usage }
    }
}

impl Node {
    /// The formula must be ground.
    pub fn compile(formula: &Term, parts: &CompiledParts, terms: &mut Terms) -> Result<Self, Halt> {
        Compiler { terms, parts, scope: Vec::new() }.node(formula)
    }

    pub fn unsigned(&self) -> &Self {
        if matches!(self.kind, Kind::Not) { &self.args[0] } else { self }
    }

    fn formula(kind: Kind, args: Vec<Node>) -> Self {
        let has_part = matches!(kind, Kind::Part(..)) || args.iter().any(|arg| arg.has_part);
        let within = if let Kind::Part(_, part) = &kind { part.body.height + part.plan.len() } else { 0 };
        let height = 1 + args.iter().map(|arg| arg.height).fold(within, usize::max);
        Self { kind, args, is_formula: true, has_part, height }
    }
}

impl Compiler<'_> {
    fn position(&self, var: &Var) -> Result<usize, Halt> {
        self.scope.iter().rposition(|it| it == var).ok_or(Halt::Unbounded)
    }

    fn node(&mut self, term: &Term) -> Result<Node, Halt> {
        let sort = self.terms.sort(term.sort())?;
        let kind = match term.op() {
            Op::Or | Op::Implies => return self.disjunction(term),
            Op::Literal(value) if term.sort().is_bool() => Kind::Truth(*value != 0),
            Op::Literal(value) if term.sort().is_number() => {
                Kind::Numeral(Element::try_from(*value).map_err(|_| Halt::Unbounded)?, self.terms.numeral(*value, sort))
            }
            Op::App(symbol) if let Some(is_strict) = self.terms.orders.get(symbol) => Kind::AtMost((*is_strict).into()),
            Op::App(symbol) if let Some(part) = self.parts.get(symbol) => {
                Kind::Part(self.terms.heads.insert_full((term.op().clone(), sort)).0, part.clone())
            }
            Op::Literal(_) | Op::App(_) => Kind::App(self.terms.heads.insert_full((term.op().clone(), sort)).0),
            Op::Var(var) => Kind::Var(self.position(var)?),
            Op::And => Kind::And,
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

    fn disjunction(&mut self, formula: &Term) -> Result<Node, Halt> {
        let signed = |(disjunct, sign): (&Term, bool)| {
            self.node(disjunct).map(|it| if sign { it } else { Node::formula(Kind::Not, vec![it]) })
        };
        Ok(Node::formula(Kind::Or, disjuncts(formula).into_iter().map(signed).try_collect()?))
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

fn disjuncts(formula: &Term) -> Vec<(&Term, bool)> {
    let mut parts = Vec::new();
    formula.signed_disjuncts(true, &mut parts);
    parts
}

/// Relations of the state are sparse, so their tuples are gone through first. Each test comes as early as it can.
fn plan(of: &Part, bound: &[Bound], body: &Node) -> Vec<Step> {
    let (vars, parts) = (&of.bound, disjuncts(&of.body));
    let (mut unbound, mut untested, mut plan) = (vars.iter().collect_vec(), (0..parts.len()).collect_vec(), Vec::new());
    loop {
        let lacking = |part: &Term| part.free_vars().iter().filter(|var| unbound.contains(var)).count();
        let ready = untested.extract_if(.., |part| lacking(parts[*part].0) == 0);
        plan.extend(ready.sorted_by_key(|part| (body.args[*part].has_part, parts[*part].0.size())).map(Step::Test));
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
            plan.push(Step::Each { position: of.params.len() + index, bound: bound[index].clone() });
        }
    }
}
