//! Carrying out a command.

use itertools::Itertools;

use super::describe::{Detail, describe_candidates};
use super::parse::{Choice, Command, Edit, help, parse};
use crate::{Cti, Execution, Outcome, Session, SessionError};

const MAX_DEPTH: usize = 1_000;
const FACTS_ON_A_LINE: usize = 6;

/// What a command has to show.
pub(crate) struct Reply {
    pub text: String,
    /// A view with pictures shows this in place of the CTI.
    #[cfg_attr(not(feature = "web"), expect(dead_code))]
    pub execution: Option<Execution>,
}

impl Session {
    /// Runs one command of the terminal, such as `generalise` or `add holds(N) -> !free`, and returns what it prints.
    /// That is for people, and its wording may change.
    pub fn execute(&mut self, line: &str) -> Result<String, SessionError> {
        // A file's own text must not steer the terminal.
        Ok(self.respond(line, Detail::Tables)?.text.replace(|c: char| c.is_control() && c != '\n', " "))
    }

    pub(crate) fn respond(&mut self, line: &str, detail: Detail) -> Outcome<Reply> {
        let text = match parse(line)? {
            Command::Nothing => String::new(),
            Command::Help => help(),
            Command::Check => self.verdict(detail),
            Command::List => self.list(),
            Command::Ctis => {
                self.selected()?;
                self.ctis().iter().zip(1..).map(|(cti, number)| format!("{number:3}  {}", cti.headline())).join("\n")
            }
            Command::Cti(choice) => {
                self.go_to_cti(&choice)?;
                self.describe_cti(detail)
            }
            Command::Full => format!("{:#}", self.selected()?.counterexample).trim_end().to_owned(),
            Command::Evaluate(side, formula) => self.evaluate(side, formula)?,
            Command::Facts => {
                self.selected()?;
                self.facts().chunks(FACTS_ON_A_LINE).map(|facts| facts.join("  ")).join("\n")
            }
            Command::Generalise(facts) => describe_candidates(&self.generalise(facts.as_slice())?, detail),
            Command::Why => return self.respond_to_why(detail),
            Command::Infer => return self.respond_to_infer(detail),
            Command::Depth(depth) => {
                self.set_depth(depth.min(MAX_DEPTH));
                format!("the depth is {}", self.depth)
            }
            Command::Save => {
                self.save()?;
                format!("saved {}", self.opening.source.name())
            }
            Command::Edit(edit) => self.make_edit(&edit)? + &self.verdict(detail),
        };
        Ok(Reply { text, execution: None })
    }

    fn respond_to_why(&mut self, detail: Detail) -> Outcome<Reply> {
        let execution = self.explain()?;
        let text = match &execution {
            Some(found) => self.describe_execution(found, detail),
            None => format!(
                "no execution of up to {} steps was found that breaks it, so the invariant is probably too weak",
                self.depth + 1
            ),
        };
        Ok(Reply { text, execution })
    }

    fn respond_to_infer(&mut self, detail: Detail) -> Outcome<Reply> {
        let known = self.draft.entries.len();
        let execution = self.infer()?;
        let text = match &execution {
            Some(found) => self.describe_execution(found, detail),
            None => {
                let added = self.draft.entries.iter().skip(known);
                added.map(|entry| format!("added {}\n", entry.declaration)).join("") + &self.verdict(detail)
            }
        };
        Ok(Reply { text, execution })
    }

    /// Returns any lines to show before the new verdict.
    fn make_edit(&mut self, edit: &Edit) -> Outcome<String> {
        let listed = |verb: &str, names: &[String]| names.iter().map(|name| format!("{verb} `{name}`\n")).join("");
        match *edit {
            Edit::Add(formula) => return Ok(listed("added", &[self.add(formula)?])),
            Edit::Accept(number) => return self.accept(number),
            Edit::Houdini => return Ok(listed("dropped", &self.houdini()?)),
            Edit::Reload => return Ok(listed("dropped, since it no longer fits:", &self.reload()?)),
            Edit::Replace { name, formula } => self.edit(name, formula)?,
            Edit::Drop(name) => self.drop_conjecture(name)?,
            Edit::Restore(name) => self.restore(name)?,
            Edit::Undo => self.undo()?,
            Edit::Redo => self.redo()?,
        }
        Ok(String::new())
    }

    fn accept(&mut self, number: usize) -> Outcome<String> {
        let candidate = self.findings.as_ref().and_then(|findings| findings.candidates.get(number.checked_sub(1)?));
        let Some(formula) = candidate.map(|candidate| candidate.text.clone()) else {
            return Err(SessionError::plain("there is no such candidate; `generalise` proposes some"));
        };
        Ok(format!("added `{}`: {formula}\n", self.add(&formula)?))
    }

    fn go_to_cti(&mut self, choice: &Choice) -> Outcome<()> {
        self.selected()?;
        let here = self.findings.as_ref().map_or(0, |findings| findings.selected);
        let position = match *choice {
            Choice::Selected => Some(here),
            Choice::Next => Some((here + 1) % self.ctis().len()),
            Choice::Number(number) => number.checked_sub(1),
            Choice::Name(name) => self.ctis().iter().position(|cti| is_called(cti, name)),
        };
        self.select(position.ok_or_else(|| SessionError::plain("there is no such CTI"))?)
    }
}

fn is_called(cti: &Cti, name: &str) -> bool {
    cti.property == name || cti.action.iter().any(|action| format!("{} {action}", cti.property) == name)
}
