//! Formulas with numbers for names, and for each quantifier a plan for finding where it fails.

use induct_logic::{Op, Term, Var};
use itertools::Itertools;

use super::terms::Terms;
use crate::finite::Halt;

pub(super) enum Kind {
    /// A variable, by its position among those in scope.
    Var(usize),
    Truth(bool),
    App(usize),
    Not,
    And,
    Or,
    Eq,
    Ite,
    /// Its one argument is a disjunction.
    Forall(Quantifier),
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
    /// Whether it applies a function to one of those.
    pub makes_terms: bool,
    pub plan: Vec<Step>,
}

/// A step in the search for values that make every disjunct false.
pub(super) enum Step {
    /// Tries each value of a variable.
    Each { position: usize, sort: usize },
    /// Tries each true tuple of a relation, which a disjunct denies. The arguments that are flagged get their values so.
    Rows { disjunct: usize, head: usize, binds: Vec<bool> },
    /// Goes on only if this disjunct is false.
    Test(usize),
}

struct Compiler<'a> {
    terms: &'a mut Terms,
    quantifiers: &'a mut Vec<Term>,
    scope: Vec<Var>,
}

impl Node {
    /// Appends the formula's quantifiers to `quantifiers`, whose positions are their numbers.
    pub fn compile(formula: &Term, terms: &mut Terms, quantifiers: &mut Vec<Term>) -> Result<Self, Halt> {
        Compiler { terms, quantifiers, scope: Vec::new() }.node(formula)
    }

    fn formula(kind: Kind, args: Vec<Node>) -> Self {
        let has_quantifier = matches!(kind, Kind::Forall(_)) || args.iter().any(|arg| arg.has_quantifier);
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
            Op::Forall(vars) => return self.quantifier(term, vars),
            Op::Or | Op::Implies => return self.disjunction(&disjuncts(term)),
            Op::Literal(value) if term.sort().is_bool() => Kind::Truth(*value != 0),
            Op::Literal(_) | Op::App(_) => Kind::App(self.terms.heads.insert_full((term.op().clone(), sort)).0),
            Op::Var(var) => Kind::Var(self.position(var)?),
            Op::And => Kind::And,
            _ if term.has_binder() => return Err(Halt::Unbounded),
            Op::Not => Kind::Not,
            Op::Eq => Kind::Eq,
            Op::Ite => Kind::Ite,
            _ => return Err(Halt::Unbounded),
        };
        let args = term.args().iter().map(|arg| self.node(arg)).try_collect()?;
        Ok(Node { is_formula: term.sort().is_bool(), ..Node::formula(kind, args) })
    }

    fn disjunction(&mut self, parts: &[(&Term, bool)]) -> Result<Node, Halt> {
        let signed = |(part, sign): &(&Term, bool)| {
            self.node(part).map(|it| if *sign { it } else { Node::formula(Kind::Not, vec![it]) })
        };
        Ok(Node::formula(Kind::Or, parts.iter().map(signed).try_collect()?))
    }

    fn quantifier(&mut self, term: &Term, vars: &[Var]) -> Result<Node, Halt> {
        let (outer, parts) = (self.scope.len(), disjuncts(&term.args()[0]));
        let free = term.free_vars().iter().map(|var| self.position(var)).try_collect()?;
        let sorts: Vec<usize> = vars.iter().map(|var| self.terms.sort(var.sort())).try_collect()?;
        self.scope.extend_from_slice(vars);
        let body = self.disjunction(&parts)?;
        self.scope.truncate(outer);
        let makes_terms = term.any(&|it| {
            it.head().is_some() && it.sort().is_uninterpreted() && it.free_vars().iter().any(|var| vars.contains(var))
        });
        let (number, plan) = (self.quantifiers.len(), plan(vars, &sorts, outer, &parts, &body));
        self.quantifiers.push(term.clone());
        Ok(Node::formula(Kind::Forall(Quantifier { number, free, sorts, makes_terms, plan }), vec![body]))
    }
}

fn disjuncts(formula: &Term) -> Vec<(&Term, bool)> {
    let mut parts = Vec::new();
    formula.signed_disjuncts(true, &mut parts);
    parts
}

/// Relations of the state are sparse, so their tuples are gone through first. Each test comes as early as it can.
fn plan(vars: &[Var], sorts: &[usize], outer: usize, parts: &[(&Term, bool)], body: &Node) -> Vec<Step> {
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
        let (part, denied) = (parts[next].0, body.args[next].args.first().map(|atom| &atom.kind));
        let mut take = |var: &Var| unbound.iter().position(|it| *it == var).map(|at| unbound.remove(at)).is_some();
        if let (Some(Kind::App(head)), true) = (denied, has_rows) {
            let binds = part.args().iter().map(|arg| arg.as_var().is_some_and(&mut take)).collect();
            plan.push(Step::Rows { disjunct: next, head: *head, binds });
            untested.retain(|other| *other != next);
        } else if let Some(index) = vars.iter().position(|var| part.free_vars().contains(var) && take(var)) {
            plan.push(Step::Each { position: outer + index, sort: sorts[index] });
        }
    }
}
