//! A module as a `.cfg` makes it. Only bounded checking sees this, since no proof may rest on it.

use induct_logic::{Diagnostic, Span};

use super::expand::Expander;
use super::modules::Resolved;
use super::scope::Meaning;
use crate::Checked;
use crate::expr::{Expr, Op};
use crate::syntax::config::{Config, Literal, Setting};
use crate::syntax::tree::Module;

/// How long a chain of replacements may be.
const MAX_PASSES: usize = 5;

fn expression(literal: &Literal, span: &Span) -> Expr {
    let (op, args) = match literal {
        Literal::Bool(truth) => (Op::Bool(*truth), Vec::new()),
        Literal::Number(number) => (Op::Number(*number), Vec::new()),
        Literal::Text(text) => (Op::Text(text.as_str().into()), Vec::new()),
        Literal::Model(name) => (Op::Model(name.as_str().into()), Vec::new()),
        Literal::Set(elements) => (Op::Set, elements.iter().map(|element| expression(element, span)).collect()),
    };
    Expr::new(op, args, span)
}

impl Expander {
    /// A replacement is defined after what it replaces, so each pass takes it from the pass before.
    pub fn configured(&mut self, module: &Module, config: &Config) -> Checked<Resolved> {
        let mut passes = 0;
        for (name, setting) in &config.settings {
            match setting {
                Setting::Value(literal) => {
                    self.replacements.insert(name.text.clone(), Meaning::Value(expression(literal, &name.span)));
                }
                Setting::Definition(_) => passes += 1,
            }
        }
        let mut resolved = self.resolve(module)?;
        for _ in 0..MAX_PASSES.min(passes) {
            for (name, setting) in &config.settings {
                if let Setting::Definition(other) = setting {
                    let meaning = self.look_up(other, &resolved.scope)?;
                    self.replacements.insert(name.text.clone(), meaning);
                }
            }
            resolved = self.resolve(module)?;
        }
        let mut constants = resolved.declarations.constants.iter();
        match constants.find(|constant| !self.replacements.contains_key(&constant.name)) {
            Some(open) => Err(Diagnostic::error(&open.span, format!("{} gives `{}` no value", config.file, open.name))),
            None => Ok(resolved),
        }
    }
}
