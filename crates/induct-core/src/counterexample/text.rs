//! A counterexample as text that a person can read at once.

use std::fmt::{self, Formatter};

use itertools::Itertools;

use crate::{Counterexample, Interpretation, State, Step};

const WIDTH: usize = 100;

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.itf.is_some() {
            return self.write_as_tlc(f);
        }
        if !self.sizes.is_empty() {
            let sizes = self.sizes.iter().map(|(sort, size)| format!("{size} {sort}")).join(", ");
            writeln!(f, "elements: {sizes}{}", if self.minimal { "" } else { " (there may be a smaller one)" })?;
        }
        if !self.confirmed {
            writeln!(f, "unconfirmed: it quantifies over integers, so the evaluator cannot check all of it")?;
        }
        state(f, "fixed", &self.fixed)?;
        let first = match (self.initial, self.steps.first()) {
            (true, _) => "initial state",
            (false, Some(_)) => "before",
            (false, None) => "state",
        };
        self.states.first().map_or(Ok(()), |start| state(f, first, start))?;
        for (index, step) in self.steps.iter().enumerate() {
            if self.loop_start == Some(index) {
                writeln!(f, "and then, for ever:")?;
            }
            let number = if self.steps.len() > 1 { format!("step {}", index + 1) } else { "action".to_owned() };
            writeln!(f, "{number}: {step}")?;
            for entry in &step.path {
                writeln!(f, "  {}{}:{}: {}", "  ".repeat(entry.depth), entry.file, entry.line, entry.text)?;
            }
            let after = self.states.get(index + 1).or(self.loop_start.and_then(|start| self.states.get(start)));
            if let Some((before, after)) = self.states.get(index).zip(after) {
                let changes = after.changes_from(before);
                changes.iter().try_for_each(|change| writeln!(f, "  {change}"))?;
                if changes.is_empty() {
                    writeln!(f, "  (nothing changes)")?;
                }
            }
        }
        if !self.witness.is_empty() {
            writeln!(f, "fails at: {}", self.witness.iter().map(|(var, value)| format!("{var} = {value}")).join(", "))?;
        }
        Ok(())
    }
}

impl Counterexample {
    /// After the first state, only the variables that change are written.
    fn write_as_tlc(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let write = |f: &mut Formatter<'_>, state: &State, before: Option<&State>| {
            let changed =
                state.symbols.iter().filter(|(name, it)| before.is_none_or(|old| old.symbols.get(name) != Some(it)));
            changed
                .into_iter()
                .try_for_each(|(name, value)| writeln!(f, "  /\\ {name} = {}", value.rows.concat().concat()))
        };
        if !self.fixed.symbols.is_empty() {
            writeln!(f, "constants:")?;
            write(f, &self.fixed, None)?;
        }
        if let Some(first) = self.states.first() {
            writeln!(f, "{}:", if self.initial { "initial state" } else { "before" })?;
            write(f, first, None)?;
        }
        for (index, step) in self.steps.iter().enumerate() {
            if self.loop_start == Some(index) {
                writeln!(f, "and then, for ever:")?;
            }
            match step.action {
                Some(_) => writeln!(f, "step {}: {step}", index + 1)?,
                None => writeln!(f, "step {}: stuttering", index + 1)?,
            }
            if let Some(after) = self.states.get(index + 1).or(self.loop_start.and_then(|start| self.states.get(start)))
            {
                write(f, after, self.states.get(index))?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let arguments = self.arguments.iter().map(|(name, value)| format!("{name} = {value}")).collect_vec();
        f.write_str(&applied(self.action.as_deref().unwrap_or("(no action)"), &arguments))
    }
}

fn applied(name: &str, args: &[String]) -> String {
    if args.is_empty() { name.to_owned() } else { format!("{name}({})", args.join(", ")) }
}

impl State {
    /// What differs from `before`, as in `+ holds(node0)`, `- free` and `owner: node0 -> node1`.
    fn changes_from(&self, before: &State) -> Vec<String> {
        let mut changes = Vec::new();
        for (name, (new, old)) in
            self.symbols.iter().filter_map(|(name, new)| Some((name, (new, before.symbols.get(name)?))))
        {
            let only_in = |one: &Interpretation, other: &Interpretation| {
                one.rows.iter().filter(|row| !other.rows.contains(row)).cloned().collect_vec()
            };
            if new.is_relation() {
                changes.extend(only_in(old, new).iter().map(|row| format!("- {}", applied(name, row))));
                changes.extend(only_in(new, old).iter().map(|row| format!("+ {}", applied(name, row))));
                continue;
            }
            for (value, args) in only_in(new, old).iter().filter_map(|row| row.split_last()) {
                let was = before.value(name, &args.iter().map(String::as_str).collect_vec()).unwrap_or("?");
                changes.push(format!("{}: {was} -> {value}", applied(name, args)));
            }
        }
        changes
    }
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let is_empty = |meaning: &Interpretation| meaning.is_relation() && meaning.rows.is_empty();
        let (empty, mut shown): (Vec<_>, Vec<_>) = self.symbols.iter().partition(|(_, meaning)| is_empty(meaning));
        // The counters of a threshold automaton are many, and mostly zero.
        let is_zero = |meaning: &Interpretation| meaning.domain.is_empty() && meaning.rows == [["0"]];
        let zeros = if shown.iter().filter(|(_, meaning)| is_zero(meaning)).count() > 3 {
            shown.extract_if(.., |(_, meaning)| is_zero(meaning)).collect()
        } else {
            Vec::new()
        };
        let margin = shown.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
        for (name, meaning) in shown {
            for (index, line) in lines(meaning, WIDTH.saturating_sub(margin + 4)).iter().enumerate() {
                writeln!(f, "  {:margin$}  {}", if index == 0 { name } else { "" }, line.trim_end())?;
            }
        }
        for (label, group) in
            [("false everywhere", empty), ("zero", zeros)].into_iter().filter(|(_, group)| !group.is_empty())
        {
            let names = group.iter().map(|(name, _)| name.to_string()).collect_vec();
            writeln!(f, "  ({label}: {})", wrapped(&names, WIDTH - 20).join("\n   "))?;
        }
        Ok(())
    }
}

fn state(f: &mut Formatter<'_>, title: &str, state: &State) -> fmt::Result {
    if state.symbols.is_empty() { Ok(()) } else { write!(f, "{title}:\n{state}") }
}

/// One symbol's table: a sequence, a list of elements, or aligned rows.
fn lines(meaning: &Interpretation, width: usize) -> Vec<String> {
    const MAX_LINES: usize = 200;
    const MAX_COLUMN: usize = 60;
    if let Some(sequence) = &meaning.sequence {
        return vec![match sequence.ring {
            true => format!("ring {} -> {}", sequence.elements.join(" -> "), sequence.elements[0]),
            false => sequence.elements.join(" < "),
        }];
    }
    match (meaning.is_relation(), meaning.domain.len()) {
        (true, 0) => vec!["true".to_owned()],
        (true, 1) | (false, 0) => wrapped(&meaning.rows.concat(), width),
        _ => {
            let column =
                |index: usize| meaning.rows.iter().filter_map(|row| row.get(index)).map(String::len).max().unwrap_or(0);
            let columns = (0..=meaning.domain.len()).map(column).collect_vec();
            let arrow = |index: usize| if index == meaning.domain.len() { "-> " } else { "" };
            let line = |row: &Vec<String>| {
                let cells = row.iter().zip(&columns).enumerate();
                cells
                    .map(|(index, (cell, width))| format!("{}{cell:1$}", arrow(index), *width.min(&MAX_COLUMN)))
                    .join("  ")
            };
            let more = meaning.rows.len().checked_sub(MAX_LINES + 1).map(|more| format!("and {} more", more + 1));
            meaning.rows.iter().take(MAX_LINES).map(line).chain(more).collect()
        }
    }
}

fn wrapped(items: &[String], width: usize) -> Vec<String> {
    let mut lines = vec![String::new()];
    for (index, item) in items.iter().enumerate() {
        let last = lines.len() - 1;
        let item = if index + 1 < items.len() { format!("{item},") } else { item.clone() };
        match lines[last].len() {
            0 => lines[last] = item,
            used if used + item.len() < width => lines[last] += &format!(" {item}"),
            _ => lines.push(item),
        }
    }
    lines
}
