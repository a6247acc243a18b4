//! Single formulas and conjectures, as one version of Ivy writes them.

use std::ops::Range;

use induct_logic::{RankProof, Sort, Symbol, System, Term};

use super::operators::expand_operator;
use super::parse::expressions::is_variable;
use super::resolve::scope::segments;
use super::version::Version;
use crate::print::notation::{InProof, Style, Surface, formula_text};
use crate::syntax::conjectures::{self, Keywords};
use crate::typing::snippet::{self, Conventions};
use crate::{Addition, Checked, Dialect};

const KEYWORDS: Keywords = Keywords { modifier: "explicit", heads: &["invariant", "conjecture"] };

impl Version {
    pub fn style(self) -> Style {
        Style {
            not: "~",
            separator: self.path_separator(),
            ite: |condition, then, otherwise| format!("{then} if {condition} else {otherwise}"),
        }
    }
}

impl Conventions for Version {
    fn is_variable(name: &str) -> bool {
        is_variable(name)
    }

    fn sort_by_default(self) -> Option<Sort> {
        self.default_sort()
    }

    fn operation(self, symbols: &[Symbol], sign: &str, left: &Term, right: &Term) -> Term {
        expand_operator(self, sign, left, right, |sign, args| snippet::overload(symbols, sign, left.sort(), args))
    }
}

impl Dialect for Version {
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
        name.starts_with(|first: char| first.is_ascii_lowercase())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
            && !self.reserved_words().any(|word| word == name)
    }

    fn conjecture(&self, label: Option<&str>, formula: &str, home: Option<&str>) -> Addition {
        let mut openings = Vec::new();
        if let Some(home) = home {
            openings.extend(segments(home).map(|object| format!("object {object} = {{ ... ")));
            // A lemma is of no concern to other isolates, which would otherwise make demands on it.
            if self.at_least(7) {
                openings.push("private { ".to_owned());
            }
        }
        let keyword = if self.at_most(6) { "conjecture" } else { "invariant" };
        Addition {
            before: openings.concat(),
            declaration: conjectures::declaration(keyword, label, formula),
            after: " }".repeat(openings.len()),
        }
    }

    fn proof_lines(&self, system: &System, proof: &RankProof) -> Option<Vec<String>> {
        let claim = system.open_claim.as_ref()?;
        let notation = InProof { surface: Surface { style: self.style(), system }, scope: &claim.scope, params: &[] };
        super::ranking::script(&notation, claim, proof)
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
