//! Sequents: the goals of a proof, and the schemata that it cites.
//!
//! Every term in a sequent is closed. Free variables are frozen into constants of the sequent, and all its symbols
//! have names of their own, so no step of a proof can capture anything.

use induct_logic::{Sort, Span, Symbol, Term, Var};
use itertools::Itertools;

use crate::ivy::parse::expressions::is_variable;
use crate::ivy::program::Schema;

/// For all meanings of the sorts and symbols, the premises entail the conclusion.
#[derive(Clone)]
pub(crate) struct Sequent {
    pub label: Option<String>,
    pub span: Span,
    /// As a premise, whether the solver is kept from it.
    pub explicit: bool,
    /// A part of it that we cannot read, because of which it cannot be cited.
    pub unsupported: Option<Span>,
    pub sorts: Vec<Sort>,
    pub symbols: Vec<Symbol>,
    /// Those of its symbols for which only some meaning is claimed, and not all.
    pub fresh: Vec<Symbol>,
    pub premises: Vec<Sequent>,
    pub conclusion: Term,
}

pub(crate) fn is_frozen_variable(symbol: &Symbol) -> bool {
    is_variable(symbol.name()) && symbol.domain().is_empty()
}

/// The name that the text gives to a schema's own sort.
pub(crate) fn own_name(sort: &Sort) -> &str {
    sort.name().split('\'').next().unwrap_or_default()
}

impl Sequent {
    pub fn fact(conclusion: Term, span: &Span) -> Self {
        Self {
            label: None,
            span: span.clone(),
            explicit: false,
            unsupported: None,
            sorts: Vec::new(),
            symbols: Vec::new(),
            fresh: Vec::new(),
            premises: Vec::new(),
            conclusion,
        }
    }

    pub fn map_terms(&self, change: &mut impl FnMut(&Term) -> Term) -> Self {
        let premises = self.premises.iter().map(|premise| premise.map_terms(change)).collect();
        Self { premises, conclusion: change(&self.conclusion), ..self.clone() }
    }

    pub fn schema(&self) -> Schema {
        Schema {
            span: self.span.clone(),
            sorts: self.sorts.clone(),
            symbols: self.symbols.clone(),
            premises: self.premises.iter().map(Self::schema).collect(),
            conclusion: self.conclusion.clone(),
        }
    }

    pub fn free_vars(&self) -> Vec<Var> {
        self.premises
            .iter()
            .flat_map(Self::free_vars)
            .chain(self.conclusion.free_vars().iter().cloned())
            .unique()
            .collect()
    }

    /// Whether it says just its conclusion. Otherwise it stands for many, and each may have witnesses of its own.
    pub fn is_plain(&self) -> bool {
        self.sorts.is_empty() && self.symbols.is_empty() && self.premises.is_empty()
    }

    /// The premises imply the conclusion. Premises that no formula can express are left out, which is sound in a goal.
    pub fn implication(&self) -> Term {
        let premises = self.premises.iter().filter(|premise| !premise.explicit).filter_map(Self::as_formula);
        Term::and(premises).implies(&self.conclusion)
    }

    /// An equivalent formula, if there is one.
    pub fn as_formula(&self) -> Option<Term> {
        if !self.sorts.is_empty() || self.symbols.iter().any(|symbol| !symbol.domain().is_empty()) {
            return None;
        }
        let premises: Vec<Term> = self.premises.iter().map(Self::as_formula).collect::<Option<_>>()?;
        Some(thaw(&Term::and(premises).implies(&self.conclusion), &self.symbols).closed())
    }

    /// The conclusion of a plain claim, with its variables free again.
    pub fn thawed(&self) -> Term {
        thaw(&self.conclusion, &self.symbols)
    }

    /// Whether one of its premises says just what `premise` does.
    pub fn has_premise(&self, premise: &Sequent) -> bool {
        let canonical = |sequent: &Sequent| sequent.as_formula().map(|formula| formula.canonical());
        canonical(premise)
            .is_some_and(|wanted| self.premises.iter().any(|given| canonical(given).as_ref() == Some(&wanted)))
    }

    pub fn premise_position(&self, label: &str) -> Option<usize> {
        self.premises.iter().rposition(|premise| premise.label.as_deref() == Some(label))
    }

    /// The goal of proving `inner` where this goal's premises hold.
    pub fn subgoal(&self, inner: Sequent) -> Sequent {
        Sequent {
            span: self.span.clone(),
            sorts: [&self.sorts[..], &inner.sorts].concat(),
            symbols: [&self.symbols[..], &inner.symbols].concat(),
            premises: [&self.premises[..], &inner.premises].concat(),
            ..inner
        }
    }
}

fn thaw(term: &Term, constants: &[Symbol]) -> Term {
    let mut vars: Vec<Var> = Vec::new();
    for constant in constants {
        vars.push(
            Var::new(constant.user_name(), constant.sort())
                .avoiding(|var| vars.iter().any(|known| known.name() == var.name())),
        );
    }
    term.replace_constants(&constants.iter().cloned().zip(vars.iter().map(Term::var)).collect_vec())
}
