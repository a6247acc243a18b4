//! Single formulas and conjectures. A conjecture is a definition whose body has the label `lemma`.

use std::ops::Range;
use std::sync::Arc;

use induct_lang::{Addition, Dialect, line_end};
use induct_logic::{Diagnostic, OrderedMap, Printed, Structure, Symbol, System, Term};
use itertools::Itertools;

use super::group::Group;
use crate::Checked;
use crate::concrete::value::is_identifier;
use crate::encode::model::symbolic::{Data, Env, Value};
use crate::expr::{Expr, Level, Op};
use crate::resolve::expand::Expander;
use crate::resolve::library::Library;
use crate::resolve::modules::LEMMA_LABEL;
use crate::resolve::scope::{Entry, Meaning, Scope, Visibility};
use crate::show::formula::Writer;
use crate::syntax::units::{end_of_module, parse_expression};

/// Above every binder of the module.
const FIRST_BINDER: u32 = 1 << 29;

#[derive(Debug)]
pub(super) struct TlaDialect {
    pub library: Library,
    pub scope: Scope,
    /// Each with the name of its system.
    pub groups: Vec<(Option<String>, Arc<Group>)>,
}

/// Where the formula of a conjecture begins.
fn formula_start(declaration: &str) -> Option<usize> {
    let (head, _) = declaration.split_once("::").or_else(|| declaration.split_once('∷'))?;
    let mark = if declaration[head.len()..].starts_with("::") { "::" } else { "∷" };
    head.trim_end().ends_with(LEMMA_LABEL).then_some(head.len() + mark.len())
}

impl TlaDialect {
    fn group(&self, system: &System) -> Option<&Group> {
        self.groups.iter().find(|(name, _)| *name == system.name).map(|(_, group)| &**group)
    }
}

impl Dialect for TlaDialect {
    fn parse_formula(&self, system: &System, extra: &[Symbol], text: &str) -> Checked<Term> {
        let group = self.group(system).ok_or_else(|| Diagnostic::unplaced("there is no specification here"))?;
        let node = parse_expression(text)?;
        let mut expander = Expander::new(self.library.clone(), FIRST_BINDER);
        let mut scope = self.scope.clone();
        let mut env = Env::default();
        for symbol in extra.iter().filter(|symbol| self.scope.get(symbol.name()).is_none()) {
            let binder = expander.binder(symbol.name());
            env = env.with(&binder, &Value::scalar(symbol.of(&[])));
            let meaning = Meaning::Value(Expr::new(Op::Bound(binder), Vec::new(), &node.span));
            // A quantifier may use the same name.
            let visibility = Visibility::Announced;
            scope = scope.with(Entry { visibility, ..Entry::local(symbol.name(), meaning, &node.span) });
        }
        let expr = expander.expression(&node, &scope)?;
        let mut encoder = group.problem.as_ref().map_err(Diagnostic::clone)?.encoder();
        let value = encoder.value(&expr, &env);
        encoder.error.take().map_or(Ok(()), Err)?;
        let is_new = encoder.signature.is_stale || !encoder.ghosts.is_empty() || expr.level() > Level::State;
        match &value.cases[..] {
            _ if is_new => {
                Err(Diagnostic::error(&node.span, "the counterexample does not say this").help("`add` it instead"))
            }
            [(_, Data::Scalar(term))] if term.sort().is_bool() => Ok(Term::and([value.defined.clone(), term.clone()])),
            [(_, Data::Scalar(term))] => Ok(term.clone()),
            _ => Err(Diagnostic::error(&node.span, "expected a formula, a number, a string or an element")),
        }
    }

    fn check_syntax(&self, text: &str) -> Checked<()> {
        if text.contains(['\r', '\n']) {
            return Err(Diagnostic::unplaced("a formula must be on one line"));
        }
        parse_expression(text).map(drop)
    }

    fn formula_text(&self, system: &System, formula: &Term) -> String {
        let is_taken = |name: &str| self.scope.get(name).is_some();
        let problem = self.group(system).and_then(|group| group.problem.as_ref().ok());
        let text = problem.and_then(|problem| Writer::new(problem, &OrderedMap::default(), &is_taken).formula(formula));
        text.unwrap_or_else(|| "TRUE (* what is meant has no short form in TLA+ *)".to_owned())
    }

    fn is_label(&self, name: &str) -> bool {
        is_identifier(name) && !name.starts_with("WF_") && !name.starts_with("SF_")
    }

    fn conjecture(&self, label: Option<&str>, formula: &str, _home: Option<&str>) -> Addition {
        Addition {
            declaration: format!("{} == {LEMMA_LABEL} :: {formula}", label.unwrap_or("Lemma")),
            ..Addition::default()
        }
    }

    fn is_conjecture(&self, text: &str) -> bool {
        formula_start(text).is_some()
    }

    fn on_one_line(&self, declaration: &str) -> String {
        declaration.lines().map(|line| line.split("\\*").next().unwrap_or_default().trim()).join(" ")
    }

    fn with_formula(&self, declaration: &str, formula: &str) -> String {
        format!("{} {formula}", &declaration[..formula_start(declaration).unwrap_or(0)])
    }

    fn commented_out(&self, text: &str, bytes: Range<usize>) -> String {
        format!("(* {} *)", &text[bytes])
    }

    fn append(&self, text: &mut String, line: &str) -> usize {
        let end = line_end(text);
        let Some(position) = end_of_module(text) else { return induct_lang::append_line(text, line) };
        let gap = if text[..position].ends_with(['\r', '\n']) { "" } else { end };
        text.insert_str(position, &format!("{gap}{}{end}", line.replace('\n', end)));
        position + gap.len()
    }

    fn printed(
        &self,
        system: &System,
        states: &[Structure],
        actions: &[Option<String>],
        is_initial: bool,
    ) -> Option<Printed> {
        self.group(system)?.printed(states, actions, is_initial)
    }
}
