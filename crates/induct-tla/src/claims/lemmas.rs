//! The predicates that may help to prove a claim. All are only candidates: each is proved before it is used.

use induct_logic::{OrderedSet, Span};
use itertools::Itertools;

use super::recognise::{Claim, When};
use crate::expr::{Binding, Expr, Level, Op, Slot};
use crate::resolve::library::is_standard;
use crate::resolve::modules::Resolved;

/// A conjunct of a predicate on one state.
#[derive(Clone, Debug)]
pub(crate) struct Lemma {
    pub name: String,
    pub span: Span,
    pub formula: Expr,
    /// The definition that it is of, if that is labelled as a lemma.
    pub declared: Option<(String, Span)>,
}

/// The lemmas of all the claims about one specification. A group is a list of positions in it.
#[derive(Debug, Default)]
pub(crate) struct Lemmas(pub Vec<Lemma>);

/// Which lemmas to try for one claim, the likelier ones first.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// What the claim itself says of every state.
    pub goals: Vec<usize>,
    /// What its proof text, an option or a label names.
    pub hints: Vec<usize>,
    /// For each earlier theorem that its proof cites, in order, that theorem's invariant and hints.
    pub cited: Vec<Vec<usize>>,
    /// The same for the other earlier theorems.
    pub earlier: Vec<Vec<usize>>,
    /// The conjuncts of every definition that is about one state.
    pub others: Vec<usize>,
}

/// Conjuncts, also from under `\A` and `=>`, each with the innermost definition that it is in and its own place.
fn pieces(formula: &Expr, name: &str) -> Vec<(String, Span, Expr)> {
    let args = formula.args();
    match formula.op() {
        Op::Named(call) => pieces(&args[0], &call.name),
        Op::And => args.iter().flat_map(|part| pieces(part, name)).collect(),
        Op::Bind(Binding::Forall, _) | Op::Implies if pieces(&args[1], name).len() > 1 => {
            let under =
                |(name, span, part)| (name, span, formula.beside(formula.op().clone(), [args[0].clone(), part]));
            pieces(&args[1], name).into_iter().map(under).collect()
        }
        _ => vec![(name.to_owned(), formula.span().clone(), formula.clone())],
    }
}

fn may_be_formula(expr: &Expr) -> bool {
    use Op::*;
    match expr.unfolded().op() {
        Bind(binding, _) => matches!(binding, Binding::Forall | Binding::Exists),
        op => matches!(
            op,
            Not | And | Or | Implies | Equivalent | If | Case | Equal | In | Included | Less | LessEq | IsFinite
        ),
    }
}

impl Lemmas {
    fn add(&mut self, formula: &Expr, name: &str) -> Vec<usize> {
        let mut positions = Vec::new();
        for (name, span, formula) in pieces(formula, name) {
            let is_same = |known: &Lemma| known.span == span && known.formula.is_same(&formula);
            positions.push(self.0.iter().position(is_same).unwrap_or_else(|| {
                self.0.push(Lemma { name, span, formula, declared: None });
                self.0.len() - 1
            }));
        }
        positions
    }

    fn add_candidates<'e>(&mut self, formulas: impl IntoIterator<Item = &'e Expr>, claim: &Claim) -> Vec<usize> {
        let is_known =
            |slot: &Slot| !matches!(slot, Slot::Now(variable) if !claim.behaviours.variables.contains(variable));
        let mut positions = OrderedSet::default();
        for formula in formulas {
            if formula.level() == Level::State
                && formula.unsupported().is_none()
                && formula.reads().iter().all(is_known)
                && may_be_formula(formula)
            {
                positions.extend(self.add(formula, "a lemma"));
            }
        }
        positions.into_iter().collect()
    }

    /// `theorems` has the claim of each theorem that is one, and `named` what the user has named as invariants.
    pub fn plan(&mut self, claim: &Claim, theorems: &[Option<&Claim>], resolved: &Resolved, named: &[Expr]) -> Plan {
        let mut plan = Plan::default();
        for goal in claim.goals.iter().filter(|goal| goal.when == When::InEveryState) {
            plan.goals.extend(self.add(&goal.formula, &claim.name));
        }
        let hints_of =
            |position: usize| resolved.theorems[position].hints.iter().filter_map(|it| resolved.scope.value(it));
        plan.hints = self.add_candidates(claim.theorem.into_iter().flat_map(hints_of).chain(named), claim);
        for lemma in &resolved.lemmas {
            let Some(call) = lemma.call() else { continue };
            for position in self.add_candidates([lemma], claim) {
                self.0[position].declared = Some((call.name.clone(), call.definition.clone()));
                plan.hints.push(position);
            }
        }
        let cited = cited(claim, resolved);
        for (position, earlier) in theorems.iter().enumerate().take(claim.theorem.unwrap_or(usize::MAX)) {
            let Some(earlier) = earlier else { continue };
            let invariants = earlier.goals.iter().filter(|goal| goal.when == When::InEveryState);
            let mut formulas = invariants.map(|goal| &goal.formula).chain(hints_of(position)).collect_vec();
            if earlier.behaviours.stuttering_matters {
                formulas.extend(&earlier.behaviours.init);
            }
            let group = self.add_candidates(formulas, claim);
            if !group.is_empty() {
                if cited.contains(&position) { &mut plan.cited } else { &mut plan.earlier }.push(group);
            }
        }
        let is_init =
            |value: &Expr| value.conjuncts().iter().all(|it| claim.behaviours.init.iter().any(|init| init.is_same(it)));
        let own = resolved.scope.entries().filter(|entry| !is_standard(&entry.place)).collect_vec();
        let values = own.into_iter().rev().filter_map(|entry| resolved.scope.value(&entry.name));
        plan.others = self.add_candidates(values.filter(|value| value.call().is_some() && !is_init(value)), claim);
        // What `Init` says of types may hold for ever.
        let types = claim.behaviours.init.iter().filter(|it| matches!(it.unfolded().op(), Op::In | Op::Included));
        plan.others.extend(self.add_candidates(types, claim));
        plan
    }

    /// Numbers the lemmas that share a name.
    pub fn make_names_unique(&mut self) {
        let counts = self.0.iter().map(|lemma| lemma.name.clone()).counts();
        let mut seen = rustc_hash::FxHashMap::default();
        for lemma in self.0.iter_mut().filter(|lemma| counts[&lemma.name] > 1) {
            let number = seen.entry(lemma.name.clone()).or_insert(0);
            *number += 1;
            lemma.name = format!("{}!{number}", lemma.name);
        }
    }
}

/// The positions of the theorems that a claim's proof names, and that theirs name in turn.
fn cited(claim: &Claim, resolved: &Resolved) -> OrderedSet<usize> {
    let mut cited: OrderedSet<usize> = claim.theorem.into_iter().collect();
    let mut next = 0;
    while let Some(&position) = cited.get_index(next) {
        let mentions = &resolved.theorems[position].mentions;
        let earlier = resolved.theorems[..position].iter();
        cited.extend(earlier.positions(|theorem| theorem.name.as_ref().is_some_and(|name| mentions.contains(name))));
        next += 1;
    }
    cited
}
