//! Which part of a long claim fails, and why.
//!
//! A false conjunction is blamed on its first false conjunct, and a false disjunction on every disjunct. Quantifiers are
//! followed to their witnesses, and definitions are unfolded.

use induct_logic::{Definition, Evaluator, Notation, Op, Printer, Structure, Symbol, System, Term, Value, Var};
use itertools::Itertools;

use crate::Cause;

const MAX_DEPTH: usize = 3;
const MAX_CAUSES: usize = 24;
const MAX_FORMULA_CHARACTERS: usize = 160;
/// A larger formula is not printed only to be cut short.
const MAX_PRINTED_SIZE: usize = 2_000;

/// Names as the user wrote them, and no primes, since a claim speaks of one state.
struct OneState;

impl Notation for OneState {
    fn var(&self, var: &Var) -> String {
        var.user_name().to_owned()
    }

    fn app(&self, symbol: &Symbol, args: &[String]) -> String {
        let name = symbol.user_name();
        match args {
            [] => name.to_owned(),
            [left, right] if name.starts_with(['<', '>', '+', '-', '*', '/']) => format!("({left} {name} {right})"),
            _ => format!("{name}({})", args.join(", ")),
        }
    }
}

/// That a formula has a truth value, under values for its variables.
pub(super) struct Judgement {
    formula: Term,
    vars: Vec<Var>,
    values: Vec<Value>,
    holds: bool,
}

impl Judgement {
    pub fn is_settled_by(&self, evaluator: &mut Evaluator) -> bool {
        evaluator.value_at(&self.formula, &self.vars, &self.values) == Ok(self.holds.into())
    }
}

/// Why a claim is false.
#[derive(Default)]
pub(crate) struct Explanation {
    /// There are none for a claim so plain that its witness says it all.
    pub causes: Vec<Cause>,
    /// What the witness and the causes say. The facts that are shown must bear it out.
    pub(super) judgements: Vec<Judgement>,
}

struct Explainer<'e> {
    evaluator: Evaluator<'e>,
    definitions: &'e [Definition],
    system: &'e System,
    vars: Vec<Var>,
    values: Vec<Value>,
    found: Explanation,
}

pub(crate) fn explanation(
    structure: &Structure,
    definitions: &[Definition],
    system: &System,
    claim: &Term,
) -> Explanation {
    // Without primes, a claim about two states would be misquoted.
    if !claim.symbols().iter().filter(|symbol| symbol.is_mutable()).map(Symbol::time).all_equal() {
        return Explanation::default();
    }
    let mut explainer = Explainer {
        evaluator: Evaluator::new(structure, definitions),
        definitions,
        system,
        vars: Vec::new(),
        values: Vec::new(),
        found: Explanation::default(),
    };
    explainer.explain(claim, false, 0);
    explainer.found
}

fn text(term: &Term) -> String {
    if term.size() > MAX_PRINTED_SIZE {
        return "...".to_owned();
    }
    let whole = Printer::print(&OneState, term);
    match whole.char_indices().nth(MAX_FORMULA_CHARACTERS) {
        Some((end, _)) => format!("{} ...", &whole[..end]),
        None => whole,
    }
}

impl Explainer<'_> {
    fn value(&mut self, term: &Term) -> Option<Value> {
        self.evaluator.value_at(term, &self.vars, &self.values).ok()
    }

    fn truth(&mut self, formula: &Term) -> Option<bool> {
        self.value(formula).map(|value| value != 0)
    }

    /// Adds the causes of a formula's having the truth value `holds`.
    fn explain(&mut self, formula: &Term, holds: bool, depth: usize) {
        match (formula.op(), formula.args(), holds) {
            (Op::Not, [inner], _) => self.explain(inner, !holds, depth),
            (Op::And, parts, false) | (Op::Or, parts, true) => {
                if let Some(index) = parts.iter().position(|part| self.truth(part) == Some(holds)) {
                    self.add_part(formula, index, holds, depth);
                }
            }
            (Op::Or, parts, false) => (0..parts.len()).for_each(|index| self.add_part(formula, index, false, depth)),
            // That the premise is true goes without saying.
            (Op::Implies, [_, conclusion], false) => self.explain(conclusion, false, depth),
            (Op::Forall(vars), [body], false) | (Op::Exists(vars), [body], true) => {
                self.explain_at_witness(vars, body, holds, depth);
            }
            (Op::App(symbol), args, _) => {
                // What an action defines on its way is nothing that the user wrote.
                let is_declared = self.system.definition(&symbol.at(0)).is_some();
                if is_declared && let Some(definition) = self.definitions.iter().find(|it| it.symbol == *symbol) {
                    self.explain(&definition.apply(args), holds, depth);
                }
            }
            (Op::Eq | Op::Less | Op::LessEq, sides, _) => {
                for side in sides.iter().filter(|side| side.as_literal().is_none() && side.as_var().is_none()) {
                    if let Some(value) = self.value(side) {
                        self.note(text(side), side.sort().show(value), depth);
                    }
                }
            }
            _ => {}
        }
    }

    fn explain_at_witness(&mut self, vars: &[Var], body: &Term, holds: bool, depth: usize) {
        // The search is the evaluator's own, so at the top it finds the witness that the counterexample names.
        let Ok(Some(values)) = self.evaluator.find_at(vars, body, holds, &self.vars, &self.values) else { return };
        for (var, value) in vars.iter().zip(&values) {
            self.note(var.user_name().to_owned(), var.sort().show(*value), depth);
        }
        let bound = self.vars.len();
        self.vars.extend_from_slice(vars);
        self.values.extend(values);
        self.judge(body, holds);
        self.explain(body, holds, depth);
        self.vars.truncate(bound);
        self.values.truncate(bound);
    }

    /// Adds a value to the cause that is being explained at `depth`.
    fn note(&mut self, name: String, value: String, depth: usize) {
        if let Some(cause) = self.found.causes.last_mut().filter(|cause| cause.depth + 1 == depth) {
            let known = cause.values.iter().map(|(name, value)| (name.to_owned(), value.clone()));
            cause.values = known.chain([(name, value)]).collect();
        }
    }

    fn add_part(&mut self, whole: &Term, index: usize, holds: bool, depth: usize) {
        if depth >= MAX_DEPTH || self.found.causes.len() >= MAX_CAUSES {
            return;
        }
        let kind = if *whole.op() == Op::And { "conjunct" } else { "disjunct" };
        let formula = &whole.args()[index];
        let part = format!("{kind} {} of {}", index + 1, whole.args().len());
        self.found.causes.push(Cause { depth, part, formula: text(formula), holds, values: Default::default() });
        self.judge(formula, holds);
        self.explain(formula, holds, depth + 1);
    }

    fn judge(&mut self, formula: &Term, holds: bool) {
        let judgement =
            Judgement { formula: formula.clone(), vars: self.vars.clone(), values: self.values.clone(), holds };
        self.found.judgements.push(judgement);
    }
}
