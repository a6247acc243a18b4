//! Temporal operators, and the vocabulary of the monitor, as terms.
//!
//! Each is the application of a symbol that no input can spell. So substitution, and translation to other sorts, work as
//! on any term, and the `tableau` later replaces them all. What is substituted under an operator must be rigid.

use itertools::Itertools;

use crate::{Op, Sort, Symbol, SymbolKind, Term, Var};

const BINDING: &str = "$at";

fn marked(name: &str, operands: &[Term], sort: &Sort) -> Term {
    let domain = operands.iter().map(|operand| operand.sort().clone()).collect();
    Term::app(&Symbol::new(name, SymbolKind::Rigid, domain, sort.clone()), operands.iter().cloned())
}

/// An operator whose value depends on other moments than the present.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// The formula holds now and for ever.
    Globally,
    /// The term's value in the initial state.
    Initially,
    /// The first operand's value at the next moment, from now on, at which the second holds.
    WhenNext,
    /// The first operand's value at the last moment, up to now, at which the second held.
    WhenPrevious,
    /// The term's value when the monitor saved the state.
    Saved,
    /// The formula has not held since the monitor began to wait for it, but it will.
    Waiting,
}

impl Operator {
    const ALL: [Self; 6] =
        [Self::Globally, Self::Initially, Self::WhenNext, Self::WhenPrevious, Self::Saved, Self::Waiting];

    fn name(self) -> &'static str {
        match self {
            Self::Globally => "$globally",
            Self::Initially => "$l2s_init",
            Self::WhenNext => "$whennext",
            Self::WhenPrevious => "$whenprev",
            Self::Saved => "$l2s_s",
            Self::Waiting => "$l2s_w",
        }
    }

    /// The operator, applied to one operand.
    pub fn of(self, operand: &Term) -> Term {
        marked(self.name(), std::slice::from_ref(operand), operand.sort())
    }

    /// The operator, applied to a value and a condition.
    pub fn when(self, value: &Term, condition: &Term) -> Term {
        marked(self.name(), &[value.clone(), condition.clone()], value.sort())
    }

    /// The outermost operator of a term.
    pub fn at_head_of(term: &Term) -> Option<Self> {
        let name = term.head()?.name();
        Self::ALL.into_iter().find(|operator| operator.name() == name)
    }

    /// What this operator is applied to, if it is the outermost of `term`.
    pub fn operand_in(self, term: &Term) -> Option<&Term> {
        if Self::at_head_of(term) == Some(self) { term.args().first() } else { None }
    }
}

/// `formula` holds now and for ever.
pub fn globally(formula: &Term) -> Term {
    if formula.as_bool().is_some() { formula.clone() } else { Operator::Globally.of(formula) }
}

/// `formula` holds now or later.
pub fn eventually(formula: &Term) -> Term {
    globally(&formula.negated()).negated()
}

/// How far the monitor has come in its search for a cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// It has not yet fixed the elements that it compares.
    Waiting,
    /// It has fixed them.
    Frozen,
    /// It has also saved a state, and looks for that to come again.
    Saved,
}

impl Phase {
    pub(super) const ALL: [Self; 3] = [Self::Waiting, Self::Frozen, Self::Saved];

    fn name(self) -> &'static str {
        match self {
            Self::Waiting => "$l2s_waiting",
            Self::Frozen => "$l2s_frozen",
            Self::Saved => "$l2s_saved",
        }
    }

    /// The monitor is in this phase.
    pub fn holds(self) -> Term {
        marked(self.name(), &[], &Sort::BOOL)
    }

    pub(super) fn at_head_of(term: &Term) -> Option<Self> {
        let name = term.head()?.name();
        Self::ALL.into_iter().find(|phase| phase.name() == name)
    }

    pub(super) fn symbol(self) -> Symbol {
        Symbol::new(self.name(), SymbolKind::Mutable, Vec::new(), Sort::BOOL)
    }
}

/// A set of elements that is finite at every moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    /// Those that a constant or an argument of a step has named so far.
    Footprint,
    /// The footprint as it was when the monitor froze it.
    Frozen,
}

impl Region {
    fn name(self) -> &'static str {
        match self {
            Self::Footprint => "$l2s_d",
            Self::Frozen => "$l2s_a",
        }
    }

    /// The set has this element.
    pub fn has(self, element: &Term) -> Term {
        marked(self.name(), std::slice::from_ref(element), &Sort::BOOL)
    }

    pub(super) fn has_all(self, vars: &[Var]) -> Term {
        Term::and(vars.iter().map(|var| self.has(&Term::var(var))))
    }

    pub(super) fn at_head_of(term: &Term) -> Option<Self> {
        let name = term.head()?.name();
        [Self::Footprint, Self::Frozen].into_iter().find(|region| region.name() == name)
    }

    pub(super) fn symbol(self, sort: &Sort) -> Symbol {
        Symbol::new(format!("{}#{sort}", self.name()), SymbolKind::Mutable, vec![sort.clone()], Sort::BOOL)
    }
}

/// `body`, where `vars` have the values that `args` have now, also under its operators. No term around this one or inside
/// it may be made with the same `tag`.
pub fn at_present_values(body: &Term, vars: &[Var], args: &[Term], tag: &str) -> Term {
    if vars.is_empty() {
        return body.clone();
    }
    // Constants stand in for the variables, since a symbol cannot bind any.
    let stand_in = |var: &Var| marked(&format!("${}#{tag}", var.name()), &[], var.sort());
    let stand_ins = vars.iter().map(stand_in).collect_vec();
    let operands = [&[body.instantiate(vars, &stand_ins)], &stand_ins[..], args].concat();
    marked(BINDING, &operands, body.sort())
}

/// The body, the variables and the arguments of a term that [`at_present_values`] made.
pub(super) fn as_binding(term: &Term) -> Option<(Term, Vec<Var>, &[Term])> {
    if term.head()?.name() != BINDING {
        return None;
    }
    let (body, rest) = term.args().split_first()?;
    let (stand_ins, args) = rest.split_at(rest.len() / 2);
    let mut vars = Vec::new();
    let mut replacements = Vec::new();
    for stand_in in stand_ins.iter().filter_map(Term::head) {
        let var = Var::new(stand_in.name(), stand_in.sort());
        replacements.push((stand_in.clone(), Term::var(&var)));
        vars.push(var);
    }
    Some((body.replace_constants(&replacements), vars, args))
}

/// The formulas `globally p` whose truth follows from that of `formula` by its form alone, each with that truth. It holds
/// for all values of their free variables. Those that are true stay true for ever.
pub(super) fn settled_by(formula: &Term) -> Vec<(Term, bool)> {
    let mut settled = Vec::new();
    collect_settled(formula, true, &mut settled);
    settled
}

fn collect_settled(formula: &Term, truth: bool, settled: &mut Vec<(Term, bool)>) {
    if let Some(body) = Operator::Globally.operand_in(formula) {
        settled.push((formula.clone(), truth));
        if truth {
            collect_settled(body, true, settled);
        }
        return;
    }
    match (formula.op(), truth) {
        (Op::Not, _) => collect_settled(&formula.args()[0], !truth, settled),
        (Op::And | Op::Forall(_), true) | (Op::Or | Op::Exists(_), false) => {
            for part in formula.args() {
                collect_settled(part, truth, settled);
            }
        }
        (Op::Implies, false) => {
            collect_settled(&formula.args()[0], true, settled);
            collect_settled(&formula.args()[1], false, settled);
        }
        _ => {}
    }
}

/// What holds for ever once `formula` does.
pub(super) fn lasting(formula: &Term) -> Term {
    Term::and(settled_by(formula).into_iter().filter(|(_, truth)| *truth).map(|(always, _)| always.closed()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn atom(name: &str) -> Term {
        Symbol::new(name, SymbolKind::Mutable, Vec::new(), Sort::BOOL).of(&[])
    }

    #[test]
    fn only_what_every_model_must_keep_is_lasting() {
        let [p, q] = [atom("p"), atom("q")];
        let never_q = globally(&q.negated());
        assert_eq!(lasting(&p.implies(&eventually(&q)).negated()), never_q);
        assert_eq!(lasting(&globally(&eventually(&p))), globally(&eventually(&p)));
        assert_eq!(lasting(&Term::or([p.clone(), never_q.clone()])), Term::bool(true));
        assert_eq!(lasting(&eventually(&never_q)), Term::bool(true));
        assert_eq!(lasting(&p.implies(&never_q)), Term::bool(true));
    }
}
