//! A line of input to a command.

use induct_logic::Diagnostic;
use itertools::Itertools;

use crate::{Outcome, SessionError, Side};

/// Each command's name, its arguments and what it does.
pub const COMMANDS: [(&str, &str, &str); 23] = [
    ("check", "", "check the conjectures, and show the smallest CTI"),
    ("list", "", "list the conjectures with their status"),
    ("ctis", "", "list the CTIs"),
    ("cti", "[N | NAME [ACTION]]", "select a CTI, and show it"),
    ("full", "", "show it with the facts that do not matter too"),
    ("next", "", "go to the next CTI"),
    ("pre", "FORMULA", "evaluate a formula before the CTI's step"),
    ("post", "FORMULA", "evaluate a formula after it"),
    ("facts", "", "list what is so before the step"),
    ("generalise", "[FACT & FACT ...]", "propose conjectures that exclude the CTI, from all its facts or from these"),
    ("accept", "[N]", "add a proposed conjecture, by default the first"),
    ("why", "", "look for a real execution that breaks a conjecture"),
    ("add", "[[LABEL]] FORMULA", "add a conjecture"),
    ("edit", "NAME FORMULA", "replace a conjecture, given by its label or number"),
    ("drop", "NAME", "leave a conjecture out"),
    ("restore", "NAME", "take it back"),
    ("undo", "", "take back the last change"),
    ("redo", "", "make it again"),
    ("houdini", "", "keep the largest inductive subset"),
    ("infer", "", "search for the missing conjectures"),
    ("depth", "K", "set how many steps `generalise` looks at; `why` looks at one more"),
    ("save", "", "write the conjectures into the file"),
    ("reload", "", "read the file again, and keep the unsaved changes"),
];

#[derive(Debug, PartialEq)]
pub(crate) enum Command<'l> {
    /// An empty line or a comment.
    Nothing,
    Help,
    Check,
    List,
    Ctis,
    Cti(Choice<'l>),
    Full,
    Evaluate(Side, &'l str),
    Facts,
    /// From the given facts, or else from all.
    Generalise(Option<&'l str>),
    Why,
    Infer,
    Depth(usize),
    Save,
    Edit(Edit<'l>),
}

/// Which CTI to show. Numbers count from 1.
#[derive(Debug, PartialEq)]
pub(crate) enum Choice<'l> {
    Selected,
    Next,
    Number(usize),
    /// A property, perhaps followed by an action.
    Name(&'l str),
}

/// A command that changes the conjectures, and so is followed by a check.
#[derive(Debug, PartialEq)]
pub(crate) enum Edit<'l> {
    Add(&'l str),
    Accept(usize),
    Replace { name: &'l str, formula: &'l str },
    Drop(&'l str),
    Restore(&'l str),
    Undo,
    Redo,
    Houdini,
    Reload,
}

pub(crate) fn parse(line: &str) -> Outcome<Command<'_>> {
    let (word, rest) = first_word(line.trim());
    if !rest.is_empty() && COMMANDS.iter().any(|(name, arguments, _)| *name == word && arguments.is_empty()) {
        return Err(SessionError::plain(format!("`{word}` takes no argument")));
    }
    let number = || rest.parse().map_err(|_| SessionError::plain(format!("`{word}` needs a number")));
    Ok(match word {
        _ if word.is_empty() || word.starts_with('#') => Command::Nothing,
        "help" | "?" => Command::Help,
        "check" => Command::Check,
        "list" => Command::List,
        "ctis" => Command::Ctis,
        "cti" if rest.is_empty() => Command::Cti(Choice::Selected),
        "cti" => Command::Cti(rest.parse().map_or(Choice::Name(rest), Choice::Number)),
        "full" => Command::Full,
        "next" => Command::Cti(Choice::Next),
        "pre" => Command::Evaluate(Side::Before, rest),
        "post" => Command::Evaluate(Side::After, rest),
        "facts" => Command::Facts,
        "generalise" | "generalize" => Command::Generalise(if rest.is_empty() { None } else { Some(rest) }),
        "why" => Command::Why,
        "infer" => Command::Infer,
        "depth" => Command::Depth(number()?),
        "save" => Command::Save,
        "add" => Command::Edit(Edit::Add(rest)),
        "accept" => Command::Edit(Edit::Accept(if rest.is_empty() { 1 } else { number()? })),
        "edit" => {
            let (name, formula) = first_word(rest);
            Command::Edit(Edit::Replace { name, formula })
        }
        "drop" => Command::Edit(Edit::Drop(rest)),
        "restore" => Command::Edit(Edit::Restore(rest)),
        "undo" => Command::Edit(Edit::Undo),
        "redo" => Command::Edit(Edit::Redo),
        "houdini" => Command::Edit(Edit::Houdini),
        "reload" => Command::Edit(Edit::Reload),
        _ => {
            let unknown = Diagnostic::unplaced(format!("there is no command `{word}`; `help` lists them"));
            return Err(SessionError::one(unknown.suggesting(word, COMMANDS.map(|(name, ..)| name))));
        }
    })
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(first, rest)| (first, rest.trim_start()))
}

pub(crate) fn help() -> String {
    let line =
        |(name, arguments, meaning): &(&str, &str, &str)| format!("  {:30} {meaning}", format!("{name} {arguments}"));
    COMMANDS.iter().chain(&[("quit", "", "leave; Ctrl-C only stops a running query")]).map(line).join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_in_the_help_is_read() {
        for (name, arguments, _) in COMMANDS {
            let line = if arguments.is_empty() { name.to_owned() } else { format!("{name} 1") };
            assert_ne!(parse(&line).unwrap(), Command::Nothing, "{line}");
        }
    }

    #[test]
    fn arguments_are_split_and_checked() {
        let replace = Edit::Replace { name: "mutex", formula: "p -> q" };
        assert_eq!(parse(" edit  mutex  p -> q ").unwrap(), Command::Edit(replace));
        assert_eq!(parse("cti mutex grant").unwrap(), Command::Cti(Choice::Name("mutex grant")));
        assert!(parse("undo 2").unwrap_err().to_string().contains("takes no argument"));
        assert!(parse("depth x").unwrap_err().to_string().contains("needs a number"));
    }
}
