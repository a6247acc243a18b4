//! Fairness and liveness claims as mypyvy text.

use induct_logic::{Fairness, Force, Inliner, LeadsTo, LineKind, Notation, ProofLine, Span, Strength, Term, Var};
use itertools::Itertools;

use super::grammar::Pyv;
use crate::Checked;
use crate::interface::front_end::cannot_write;
use crate::print::writer::{Named, Writer, applied, locals_of};

pub(super) fn write(writer: &mut Writer<Pyv>) -> Checked<()> {
    let system = writer.system;
    let unkept = Inliner::of(system.definitions.iter().filter(|definition| !definition.symbol.sort().is_bool()));
    let mut writer = LivenessWriter { writer, unkept };
    for fairness in &system.fairness {
        writer.fairness(fairness)?;
    }
    for claim in &system.liveness {
        writer.claim(claim)?;
    }
    Ok(())
}

struct LivenessWriter<'w, 's> {
    writer: &'w mut Writer<'s, Pyv>,
    /// Unfolds the definitions of functions, which mypyvy cannot state.
    unkept: Inliner,
}

impl LivenessWriter<'_, '_> {
    /// The names of `vars`. They are the same in every term that is written over them, or over a longer list.
    fn names(&self, span: &Span, vars: &[Var]) -> Checked<Vec<String>> {
        Ok(self.writer.text_over(span, vars, &Term::bool(true))?.0)
    }

    fn text(&self, span: &Span, vars: &[Var], term: &Term) -> Checked<String> {
        Ok(self.writer.text_over(span, vars, &self.unkept.apply(term))?.1)
    }

    fn typed(&self, span: &Span, vars: &[Var]) -> Checked<Vec<String>> {
        let names = self.names(span, vars)?;
        Ok(names.iter().zip(vars).map(|(name, var)| format!("{name}:{}", self.writer.sort(var.sort()))).collect())
    }

    /// The transition of `fairness`, with `texts` for its variables.
    fn call(&self, fairness: &Fairness, texts: &[String]) -> Checked<String> {
        let Some(step) = &fairness.step else { return Err(cannot_write(&fairness.span, "fairness of no action")) };
        let action = &self.writer.system.actions[step.action];
        let mut args = Vec::new();
        for arg in &step.args {
            let position = fairness.vars.iter().position(|var| Some(var) == arg.as_ref());
            args.push(position.and_then(|position| texts.get(position)).map_or("*", String::as_str).to_owned());
        }
        // The constants that the action chooses are written as further parameters.
        let locals = locals_of(&self.writer.flattened(action));
        args.resize(locals.iter().filter(|local| local.domain().is_empty()).count(), "*".to_owned());
        Ok(applied(&self.writer.spelling(Named::Action, &action.name), &args))
    }

    fn fairness(&mut self, fairness: &Fairness) -> Checked<()> {
        let Fairness { span, vars, .. } = fairness;
        let keyword = if fairness.strength == Strength::Strong { "strongly fair" } else { "fair" };
        let mut line = format!("{keyword} {}", self.call(fairness, &self.names(span, vars)?)?);
        if let Some(condition) = &fairness.when {
            line += &format!(" when {}", self.text(span, vars, condition)?);
        }
        self.writer.body.push(line);
        Ok(())
    }

    fn claim(&mut self, claim: &LeadsTo) -> Checked<()> {
        let LeadsTo { span, params, .. } = claim;
        let name = self.writer.spell(Named::Claim, &claim.name);
        let head = applied(&name, &self.typed(span, params)?);
        let trigger = self.text(span, params, &claim.trigger)?;
        let goal = self.text(span, params, &claim.goal)?;
        let mut text = format!("\nliveness {head} = {trigger} ~> {goal} {{\n");
        for waiting in &claim.waiting {
            text += &format!("  while {}\n", self.text(&waiting.span, params, &waiting.formula)?);
        }
        for line in &claim.proof {
            text += &format!("  {}\n", self.line(claim, line)?);
        }
        text += "}";
        // mypyvy assumes a theorem only where it is told to.
        let theorems = self.writer.system.theorems.iter().map(|theorem| &theorem.property);
        let lemmas = theorems.filter(|property| property.ambient).map(|property| &property.fact.name);
        let used = lemmas.chain(&claim.uses).map(|name| self.writer.spelling(Named::Claim, name)).join(", ");
        if !used.is_empty() {
            text += &format!(" using {used}");
        }
        self.writer.body.push(text);
        Ok(())
    }

    fn line(&mut self, claim: &LeadsTo, line: &ProofLine) -> Checked<String> {
        let span = &line.span;
        let vars = [&claim.params[..], &line.vars].concat();
        let text = |term: &Term| self.text(span, &vars, term);
        match &line.kind {
            LineKind::Set { member, within: None } => Ok(format!("rank {}", text(member)?)),
            LineKind::Set { member, within: Some(within) } => {
                Ok(format!("rank {} within {}", text(member)?, text(within)?))
            }
            LineKind::Number(value) => Ok(format!("rank {}", text(value)?)),
            LineKind::Helpful { source, args, condition } => {
                let system = self.writer.system;
                let args: Vec<String> = args.iter().map(text).try_collect()?;
                let call = match *source {
                    Force::Fairness(position) => self.call(&system.fairness[position], &args)?,
                    Force::Claim(position) => {
                        applied(&self.writer.spelling(Named::Claim, &system.liveness[position].name), &args)
                    }
                };
                Ok(format!("helpful {call} when {}", text(condition)?))
            }
            // An order must have a name, so it becomes a definition.
            LineKind::Least { member, before } => {
                let member = text(member)?;
                let before = text(before)?;
                let typed = self.typed(span, &vars)?;
                let name = self.writer.spell(Named::Auxiliary, "order");
                self.writer.body.push(format!("definition {name}({}) = {before}", typed.join(", ")));
                let order = applied(&name, &self.names(span, &claim.params)?);
                Ok(format!("least {}. {member} in {order}", typed[claim.params.len()]))
            }
        }
    }
}
