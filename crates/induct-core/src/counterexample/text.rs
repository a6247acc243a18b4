//! A counterexample as text that a person can read at once.

use std::fmt::{self, Formatter};

use itertools::Itertools;

use crate::{Cause, Counterexample, Interpretation, Map, State, Step};

const WIDTH: usize = 100;
/// Where more of a relation's false tuples matter than this, its whole table is shorter to read.
const MAX_DENIALS: usize = 6;

/// Which facts are written.
#[derive(Clone, Copy, PartialEq)]
enum Facts {
    All,
    Relevant,
}

/// It leaves out the facts that the failure does not depend on. With `{:#}` it shows them all.
impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.itf.is_some() {
            return self.write_as_tlc(f);
        }
        let facts = if f.alternate() { Facts::All } else { Facts::Relevant };
        let mut hidden = 0;
        if !self.sizes.is_empty() {
            let sizes = self.sizes.iter().map(|(sort, size)| format!("{size} {sort}")).join(", ");
            writeln!(f, "elements: {sizes}{}", if self.minimal { "" } else { " (there may be a smaller one)" })?;
        }
        if !self.confirmed {
            writeln!(f, "unconfirmed: it quantifies over integers, so the evaluator cannot check all of it")?;
        }
        hidden += state(f, "fixed", &self.fixed, facts)?;
        let first = match (self.initial, self.steps.first()) {
            (true, _) => "initial state",
            (false, Some(_)) => "before",
            (false, None) => "state",
        };
        if let Some(start) = self.states.first() {
            hidden += state(f, first, start, facts)?;
        }
        for (index, step) in self.steps.iter().enumerate() {
            if self.loop_start == Some(index) {
                writeln!(f, "and then, for ever:")?;
            }
            let number = if self.steps.len() > 1 { format!("step {}", index + 1) } else { "action".to_owned() };
            // In a long execution the same few places would only repeat.
            match step.source.as_ref().filter(|_| self.steps.len() == 1) {
                Some(source) => writeln!(f, "{number}: {step}, from line {}", source.line)?,
                None => writeln!(f, "{number}: {step}")?,
            }
            for entry in &step.path {
                writeln!(f, "  {}{}:{}: {}", "  ".repeat(entry.depth), entry.file, entry.line, entry.text)?;
            }
            let after = self.states.get(index + 1).or(self.loop_start.and_then(|start| self.states.get(start)));
            if let Some((before, after)) = self.states.get(index).zip(after) {
                let all = after.changes_from(before, Facts::All).len();
                let changes = after.changes_from(before, facts);
                changes.iter().try_for_each(|change| writeln!(f, "  {change}"))?;
                hidden += all - changes.len();
                if all == 0 {
                    writeln!(f, "  (nothing changes)")?;
                }
            }
        }
        if !self.witness.is_empty() {
            writeln!(f, "fails at: {}", bindings(&self.witness))?;
        } else if !self.causes.is_empty() {
            writeln!(f, "fails:")?;
        }
        self.causes.iter().try_for_each(|cause| writeln!(f, "  {}{cause}", "  ".repeat(cause.depth)))?;
        match hidden {
            0 => Ok(()),
            1 => writeln!(f, "(1 other fact does not matter; `--all-facts` shows it)"),
            _ => writeln!(f, "({hidden} other facts do not matter; `--all-facts` shows them)"),
        }
    }
}

fn bindings(values: &Map<String>) -> String {
    values.iter().map(|(name, value)| format!("{name} = {value}")).join(", ")
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} is {}: {}", self.part, self.holds, self.formula)?;
        if self.values.is_empty() { Ok(()) } else { write!(f, ", where {}", bindings(&self.values)) }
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
    fn changes_from(&self, before: &State, facts: Facts) -> Vec<String> {
        let mut changes = Vec::new();
        for (name, (new, old)) in
            self.symbols.iter().filter_map(|(name, new)| Some((name, (new, before.symbols.get(name)?))))
        {
            let only_in = |one: &Interpretation, other: &Interpretation| {
                let is_shown =
                    |row: &&Vec<String>| facts == Facts::All || old.has_relevant(row) || new.has_relevant(row);
                one.rows.iter().filter(|row| !other.rows.contains(row)).filter(is_shown).cloned().collect_vec()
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

impl Interpretation {
    fn has_relevant(&self, row: &[String]) -> bool {
        self.is_relevant(row.get(..self.domain.len()).unwrap_or(row))
    }

    /// The tuples whose being false matters.
    fn denials(&self) -> Vec<&Vec<String>> {
        if !self.is_relation() || self.sequence.is_some() {
            return Vec::new();
        }
        self.relevant.iter().flatten().filter(|args| !self.rows.contains(args)).collect()
    }

    /// An order is one fact to a reader.
    fn fact_count(&self) -> usize {
        if self.sequence.is_some() { 1 } else { self.rows.len() }
    }
}

/// The part of a state that a failure depends on.
#[derive(Default)]
struct Focus {
    tables: Vec<(String, Interpretation)>,
    denials: Vec<String>,
    /// The relations among the tables that are false at every other tuple, where that matters.
    complete: Vec<String>,
}

impl Focus {
    fn on(state: &State) -> Self {
        let mut focus = Focus::default();
        for (name, meaning) in state.symbols.iter() {
            let denials = meaning.denials();
            let is_whole = meaning.relevant.is_none() || denials.len() > MAX_DENIALS;
            let mut shown = meaning.clone();
            if !is_whole {
                shown.rows.retain(|row| meaning.has_relevant(row));
                focus.denials.extend(denials.iter().map(|args| applied(name, args)));
            } else if !denials.is_empty() && !shown.rows.is_empty() {
                focus.complete.push(name.to_owned());
            }
            let is_order_used = meaning.sequence.is_some() && meaning.relevant.iter().flatten().next().is_some();
            if is_order_used {
                focus.tables.push((name.to_owned(), meaning.clone()));
            } else if is_whole || !shown.rows.is_empty() {
                focus.tables.push((name.to_owned(), shown));
            }
        }
        focus
    }
}

/// Returns the number of facts that it leaves out.
fn state(f: &mut Formatter<'_>, title: &str, whole: &State, facts: Facts) -> Result<usize, fmt::Error> {
    let Focus { tables, denials, complete } = Focus::on(whole);
    let shown = if facts == Facts::All { whole.clone() } else { State { symbols: tables.into_iter().collect() } };
    let mut text = shown.to_string();
    for (label, names) in [("false", denials), ("false elsewhere", complete)] {
        if facts == Facts::Relevant && !names.is_empty() {
            text += &format!("  ({label}: {})\n", wrapped(&names, WIDTH - 20).join("\n   "));
        }
    }
    if !text.is_empty() {
        write!(f, "{title}:\n{text}")?;
    }
    let count = |state: &State| state.symbols.values().map(Interpretation::fact_count).sum::<usize>();
    Ok(count(whole) - count(&shown))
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
