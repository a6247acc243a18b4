//! A module as a `.cfg` makes it. Only bounded checking sees this, since no proof may rest on it.

use induct_logic::{Diagnostic, Span};

use super::expand::Expander;
use super::modules::Resolved;
use super::replacement::{Replacement, Target};
use super::scope::{Meaning, Scope};
use crate::Checked;
use crate::expr::{Expr, Op};
use crate::syntax::config::{Assignment, Config, Literal, Setting};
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
        let is_definition = |it: &&Assignment| matches!(it.setting, Setting::Definition(_));
        let passes = 1 + config.settings.iter().filter(is_definition).count().min(MAX_PASSES);
        let mut resolved = self.resolve(module)?;
        for _ in 0..passes {
            let replacements = config.settings.iter().map(|it| self.replacement(it, &resolved.scope));
            self.replacements = replacements.collect::<Checked<_>>()?;
            resolved = self.resolve(module)?;
        }
        let is_replaced = |name: &str| self.replacements.iter().any(|it| it.is_used && it.name == name);
        // `a = a` may just declare a model value.
        let is_meant = |it: &&Assignment| is_definition(it) || resolved.scope.get(&it.name.text).is_some();
        if let Some(Assignment { name, .. }) =
            config.settings.iter().filter(is_meant).find(|it| !is_replaced(&it.name.text))
        {
            let error = Diagnostic::error(&name.span, format!("there is no `{}` that this can replace", name.text));
            return Err(error.help("for a definition of an instance, put its module after the sign, as in `[M]`"));
        }
        match resolved.declarations.constants.iter().find(|constant| !is_replaced(&constant.name)) {
            Some(open) => Err(Diagnostic::error(&open.span, format!("{} gives `{}` no value", config.file, open.name))),
            None => Ok(resolved),
        }
    }

    fn replacement(&mut self, assignment: &Assignment, scope: &Scope) -> Checked<Replacement> {
        let Assignment { name, module, setting } = assignment;
        let meaning = match setting {
            Setting::Value(literal) => Meaning::Value(expression(literal, &name.span)),
            Setting::Definition(other) => self.look_up(other, scope)?,
        };
        let target = match (module, scope.get(&name.text)) {
            (Some(module), _) => Target::Within(module.text.clone()),
            (None, Some(entry)) => Target::Declaration(entry.place.clone()),
            (None, None) => Target::Standard,
        };
        Ok(Replacement { name: name.text.clone(), target, meaning, is_used: false })
    }
}
