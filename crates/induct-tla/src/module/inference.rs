//! What inference needs of a claim: a simpler system, and its lemmas as TLA+.

use induct_logic::{Diagnostic, Symbol, System, Term};

use super::claim::Theorem;
use crate::encode::sorted::{Sorted, has_failed, sorted};
use crate::resolve::modules::LEMMA_LABEL;
use crate::resolve::scope::Scope;
use crate::show::formula::Writer;
use crate::show::types::Types;

/// A claim as a system in which to search for lemmas. What is true of it need not be true of the module.
pub struct Sketch {
    theorem: Theorem,
    scope: Scope,
    sorted: Sorted,
}

impl Sketch {
    pub(crate) fn new(theorem: &Theorem, scope: &Scope) -> Result<Self, Diagnostic> {
        let sorted = sorted(theorem.problem()?, theorem.system(true, &[], &theorem.plan().goals)?);
        if let Some(error) = sorted.system.validate().into_iter().next() {
            return Err(error);
        }
        Ok(Self { theorem: theorem.clone(), scope: scope.clone(), sorted })
    }

    /// The system, whose invariants are the claim's.
    pub fn system(&self) -> &System {
        &self.sorted.system
    }

    /// For each symbol that holds numbers, the conjecture that they are natural.
    pub fn signs(&self) -> Vec<(Symbol, Term)> {
        self.sorted.signs()
    }

    /// As TLA+: the types that the system takes for granted, given the symbols that are `naturals`; and the `lemmas`.
    pub fn conjuncts(&self, naturals: &[Symbol], lemmas: &[Term]) -> Vec<String> {
        let Ok(problem) = self.theorem.problem() else { return Vec::new() };
        let is_taken = |name: &str| self.scope.get(name).is_some();
        let mut writer = Writer::new(problem, &self.sorted.carriers, &is_taken);
        let mut conjuncts = Types { writer: &mut writer, symbols: &self.sorted.system.symbols, naturals }.conjuncts();
        let lemmas = lemmas.iter().map(|lemma| lemma.replace_constants(&[(has_failed(), Term::bool(false))]));
        conjuncts.extend(lemmas.filter(|lemma| lemma.as_bool().is_none()).filter_map(|lemma| writer.formula(&lemma)));
        conjuncts
    }
}

/// A definition of these conjuncts, one to a line after the first, which `check` uses as lemmas.
pub(crate) fn definition(scope: &Scope, conjuncts: &[String]) -> String {
    let names = ["Inferred".to_owned()].into_iter().chain((2..).map(|number| format!("Inferred{number}")));
    let name = names.into_iter().find(|name| scope.get(name).is_none()).unwrap_or_default();
    conjuncts.iter().fold(format!("{name} == {LEMMA_LABEL} ::"), |text, conjunct| format!("{text}\n  /\\ {conjunct}"))
}
