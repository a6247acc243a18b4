//! Single formulas and conjectures, as mypyvy writes them.

use std::ops::Range;

use induct_logic::{Force, LineKind, ProofLine, RankProof, Symbol, System, Term};

use super::grammar::{Pyv, is_plain_name, is_variable};
use crate::print::notation::{InProof, Style, Surface, formula_text};
use crate::print::writer::applied;
use crate::syntax::conjectures::{self, Keywords};
use crate::typing::snippet::{self, Conventions};
use crate::{Addition, Checked, Dialect};

const KEYWORDS: Keywords = Keywords { modifier: "sketch", heads: &["invariant", "safety"] };

impl Pyv {
    pub fn style(self) -> Style {
        Style {
            not: "!",
            separator: ".",
            ite: |condition, then, otherwise| format!("if {condition} then {then} else {otherwise}"),
        }
    }
}

impl Conventions for Pyv {
    fn is_variable(name: &str) -> bool {
        is_variable(name)
    }
}

impl Dialect for Pyv {
    fn parse_formula(&self, system: &System, extra: &[Symbol], text: &str) -> Checked<Term> {
        snippet::parse_formula(*self, system, extra, text)
    }

    fn check_syntax(&self, text: &str) -> Checked<()> {
        snippet::check_syntax(*self, text)
    }

    fn formula_text(&self, system: &System, formula: &Term) -> String {
        formula_text(self.style(), system, formula)
    }

    fn is_label(&self, name: &str) -> bool {
        is_plain_name(name)
    }

    fn conjecture(&self, label: Option<&str>, formula: &str, _home: Option<&str>) -> Addition {
        Addition { declaration: conjectures::declaration("invariant", label, formula), ..Addition::default() }
    }

    fn proof_lines(&self, system: &System, proof: &RankProof) -> Option<Vec<String>> {
        let notation = InProof { surface: Surface { style: self.style(), system }, scope: "", params: &proof.params };
        let mut lines = vec!["{".to_owned()];
        lines.extend(proof.waiting.iter().map(|formula| format!("  while {}", notation.text_over(&[], formula).1)));
        for line in &proof.lines {
            lines.push(format!("  {}", line_text(&notation, line)?));
        }
        lines.push("}".to_owned());
        Some(lines)
    }

    fn is_conjecture(&self, text: &str) -> bool {
        KEYWORDS.begin(text)
    }

    fn on_one_line(&self, declaration: &str) -> String {
        conjectures::on_one_line(declaration)
    }

    fn with_formula(&self, declaration: &str, formula: &str) -> String {
        KEYWORDS.with_formula(declaration, formula)
    }

    fn commented_out(&self, text: &str, bytes: Range<usize>) -> String {
        conjectures::commented_out(text, bytes)
    }
}

fn line_text(notation: &InProof, line: &ProofLine) -> Option<String> {
    let text = |term: &Term| notation.text_over(&line.vars, term).1;
    let (source, args, condition) = match &line.kind {
        LineKind::Set { member, within: Some(within) } => {
            return Some(format!("rank {} within {}", text(member), text(within)));
        }
        LineKind::Set { member: value, within: None } | LineKind::Number(value) => {
            return Some(format!("rank {}", text(value)));
        }
        LineKind::Helpful { source, args, condition } => (*source, args, condition),
        LineKind::Least { .. } => return None,
    };
    let system = notation.surface.system;
    let mut args = args.iter().map(text);
    let call = match source {
        Force::Claim(position) => applied(&system.liveness.get(position)?.name, &args.collect::<Vec<_>>()),
        Force::Fairness(position) => {
            let step = system.fairness.get(position)?.step.as_ref()?;
            let shown = step.args.iter().map(|arg| if arg.is_some() { args.next() } else { Some("*".to_owned()) });
            applied(&system.actions.get(step.action)?.name, &shown.collect::<Option<Vec<_>>>()?)
        }
    };
    let when = if condition.as_bool() == Some(true) { String::new() } else { format!(" when {}", text(condition)) };
    Some(format!("helpful {call}{when}"))
}
