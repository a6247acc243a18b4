//! Modules, and the declarations in them.

use std::sync::Arc;

use induct_logic::{Diagnostic, Source, Span};
use itertools::Itertools;

use super::cst::{self, Cst};
use super::expressions::{Reader, parameter};
use super::proofs;
use super::tree::{Kind, Module, Node, Theorem, Unit};
use crate::Checked;

/// The modules of a file, in order.
pub(crate) fn parse(source: &Arc<Source>) -> Checked<Vec<Arc<Module>>> {
    let tree = cst::parse(source)?;
    let root = tree.root();
    if let Some(error) = root.first_error() {
        return Err(error);
    }
    let modules = root.parts().into_iter().filter(|part| part.kind() == "module");
    let modules: Vec<_> = modules.map(|module| Reader::default().module(module)).try_collect()?;
    if modules.is_empty() {
        return Err(Diagnostic::error(&Span::new(source, 0..0), "a module begins with `---- MODULE Name ----`"));
    }
    Ok(modules)
}

/// Where the `====` of the first module is.
pub(crate) fn end_of_module(text: &str) -> Option<usize> {
    let source = Source::new("", text);
    let tree = cst::parse(&source).ok()?;
    let module = tree.root().parts().into_iter().find(|part| part.kind() == "module")?;
    Some(module.parts().last()?.bytes().start)
}

/// One expression and nothing more.
pub(crate) fn parse_expression(text: &str) -> Checked<Node> {
    let source = Source::new("the formula", format!("formula ==\n{text}"));
    let tree = cst::parse(&source)?;
    let root = tree.root();
    if let Some(error) = root.first_error() {
        return Err(error);
    }
    let [definition] = root.exactly()?;
    Reader::default().expression(definition.split_last()?.0)
}

impl Reader {
    fn module(&mut self, module: Cst) -> Checked<Arc<Module>> {
        let (name, parts) = module.split_first()?;
        let mut extends = Vec::new();
        let mut units = Vec::new();
        for part in parts {
            match part.kind() {
                "extends" => extends = part.parts().into_iter().map(Cst::name).collect(),
                "double_line" | "use_or_hide" => {}
                _ => units.push(self.nested(part, Self::unit)?),
            }
        }
        Ok(Arc::new(Module { name: name.name(), extends, units }))
    }

    fn unit(&mut self, unit: Cst) -> Checked<Unit> {
        Ok(match unit.kind() {
            "variable_declaration" => Unit::Variables(unit.parts().into_iter().map(Cst::name).collect()),
            "constant_declaration" => Unit::Constants(unit.parts().into_iter().map(parameter).collect()),
            "local_definition" => Unit::Local(Box::new(self.unit(unit.split_last()?.0)?)),
            "instance" => Unit::Instance(self.instance(unit)?),
            "assumption" => Unit::Assumption(unit.field("name").map(Cst::name), self.expression(unit.split_last()?.0)?),
            "theorem" => Unit::Theorem(self.theorem(unit)?),
            "module" => Unit::Module(self.module(unit)?),
            _ => self.definition(unit)?,
        })
    }

    fn theorem(&mut self, theorem: Cst) -> Checked<Theorem> {
        let parts = theorem.parts();
        let proof = parts.iter().find(|part| part.kind().ends_with("terminal_proof"));
        let is_statement = |part: &&Cst| part.kind() != "identifier" && !part.kind().ends_with("terminal_proof");
        let statement = *parts.iter().find(is_statement).ok_or_else(|| theorem.unexpected())?;
        let (hints, mentions) = proof.map(|proof| proofs::names_in(*proof)).unwrap_or_default();
        Ok(Theorem {
            name: theorem.field("name").map(Cst::name),
            span: theorem.up_to(statement),
            statement: self.statement(statement)?,
            hints,
            mentions,
        })
    }

    /// `ASSUME a, b PROVE c` is `a => (b => c)`.
    fn statement(&mut self, statement: Cst) -> Checked<Node> {
        match statement.kind() {
            "inner_assume_prove" => return self.nested(statement.split_last()?.0, Self::statement),
            "assume_prove" => {}
            _ => return self.expression(statement),
        }
        let (conclusion, premises) = statement.split_last()?;
        let mut result = self.expression(conclusion)?;
        for premise in premises.into_iter().rev() {
            let kind = if premise.kind() == "new" {
                let (levels, parts): (Vec<_>, Vec<_>) =
                    premise.parts().into_iter().partition(|part| part.kind() == "statement_level");
                let mut parts = parts.into_iter();
                let declared = parameter(parts.next().ok_or_else(|| premise.unexpected())?);
                if levels.iter().all(|level| level.text() == "CONSTANT") {
                    Kind::New(declared, parts.next().map(|set| self.expression(set)).transpose()?, result)
                } else {
                    Kind::NewOfHigherLevel(declared, result)
                }
            } else {
                Kind::Sequent(self.nested(premise, Self::statement)?, result)
            };
            result = Node { kind: Arc::new(kind), span: statement.span() };
        }
        Ok(result)
    }
}
