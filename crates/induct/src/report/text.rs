//! Reports as text.

use std::fmt::{self, Write};

use itertools::Itertools;

use crate::{Kind, Note, Outcome, Report, Severity, Simulation, Verdict};

/// After this many, a refutation takes one line.
const MAX_SHOWN: usize = 5;
const MAX_QUOTED_LINES: usize = 8;

/// How the command prints.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Style {
    pub colour: bool,
    /// Whether counterexamples show the facts that do not matter too.
    pub all_facts: bool,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// With `{:#}`, counterexamples show the facts that do not matter too.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render_after(Style { colour: false, all_facts: f.alternate() }, &[]))
    }
}

fn painted(verdict: Verdict, colour: bool) -> String {
    let code = match verdict {
        Verdict::Proved => 32,
        Verdict::Unknown => 33,
        Verdict::Refuted | Verdict::Error => 31,
    };
    if colour { format!("\x1b[1;{code}m{verdict}\x1b[0m") } else { verdict.to_string() }
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// A file's own text must not steer the terminal.
fn indented(text: &str, margin: &str) -> String {
    text.lines().map(|line| format!("{margin}{}\n", line.replace(|c: char| c.is_control() && c != '\t', " "))).collect()
}

impl fmt::Display for Simulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = count(self.fired.values().sum(), "step");
        write!(f, "{} of {steps} in all, with seed {}", count(self.runs, "run"), self.seed)?;
        self.sizes.iter().try_for_each(|(sort, size)| write!(f, ", {sort}={size}"))?;
        match self.out_of_range {
            0 => Ok(()),
            runs => write!(f, "; {runs} ended early at a large integer"),
        }
    }
}

impl Outcome {
    fn has_liveness_lasso(&self) -> bool {
        self.kind == Kind::Liveness && self.counterexample.as_ref().is_some_and(|run| run.loop_start.is_some())
    }

    fn headline(&self, is_bounded: bool) -> String {
        let property = if self.property.starts_with("line ") {
            format!("at {}", self.property)
        } else {
            format!("`{}`", self.property)
        };
        let action = self.action.as_deref().unwrap_or_default();
        let steps = self.counterexample.as_ref().map_or(0, |execution| execution.steps.len());
        match (self.kind, self.verdict) {
            (_, Verdict::Unknown) => self.name.clone(),
            (Kind::Trace, Verdict::Proved) if self.instance.is_some() => format!("the trace {property} exists"),
            (Kind::Trace, Verdict::Proved) => format!("the trace {property} does not exist"),
            (Kind::Liveness, _) if self.has_liveness_lasso() => {
                format!("the claim {property} is false: this fair run never reaches its goal")
            }
            (Kind::Liveness, _) => format!("the proof of {property} fails"),
            (Kind::Initiation, _) => format!("the invariant {property} does not hold at first"),
            (Kind::Consecution, _) => format!("`{action}` does not preserve the invariant {property}"),
            (Kind::Assertion, _) => format!("the assertion {property} fails in `{action}`"),
            (Kind::Trace, _) if self.is_about_executions || is_bounded => {
                format!("the property {property} is false after {}", count(steps, "step"))
            }
            (Kind::Trace, _) => format!("the trace {property} is not as declared"),
            (kind, _) => format!("the {kind} {property} does not hold"),
        }
    }

    /// What is wrong, on one line.
    #[doc(hidden)]
    pub fn summary(&self) -> String {
        self.headline(false)
    }

    /// The outcome as a report of a check prints it, if it is that report's `number`th refutation, from 0.
    #[doc(hidden)]
    pub fn render_early(&self, style: Style, number: usize) -> String {
        let mut out = String::new();
        // Writing to a string cannot fail.
        let _ = self.render(&mut out, style, false, number < MAX_SHOWN);
        out
    }

    fn render(&self, out: &mut String, style: Style, is_bounded: bool, in_full: bool) -> fmt::Result {
        writeln!(
            out,
            "{}: {}:{}: {}",
            painted(self.verdict, style.colour),
            self.file,
            self.line,
            self.headline(is_bounded)
        )?;
        let example = self.counterexample.as_ref().or(self.instance.as_ref()).filter(|_| in_full);
        if let Some(text) = self.text.as_ref().filter(|_| example.is_some()) {
            let lines = text.split(['\r', '\n']).filter(|line| !line.is_empty());
            *out += &indented(&lines.take(MAX_QUOTED_LINES).join("\n"), "  | ");
        }
        *out += &indented(self.reason.as_deref().unwrap_or_default(), "  ");
        if let Some(example) = example {
            let text = if style.all_facts { format!("{example:#}") } else { example.to_string() };
            writeln!(out, "{}", indented(&text, "  "))?;
        }
        Ok(())
    }
}

impl Report {
    /// The report as the command prints it, with terminal colours if `colour`.
    pub fn render(&self, colour: bool) -> String {
        self.render_after(Style { colour, all_facts: false }, &[])
    }

    /// The same, without the obligations of these names, which have been printed.
    #[doc(hidden)]
    pub fn render_after(&self, style: Style, printed: &[String]) -> String {
        let mut out = String::new();
        // Writing to a string cannot fail.
        let _ = self.write(&mut out, style, printed);
        out
    }

    fn write(&self, out: &mut String, style: Style, printed: &[String]) -> fmt::Result {
        self.diagnostics.iter().try_for_each(|message| writeln!(out, "{}\n", message.render(style.colour)))?;
        let is_shown = |outcome: &&Outcome| {
            // That random runs have left a claim open is no news.
            if self.simulation.is_some() {
                return outcome.verdict == Verdict::Refuted;
            }
            let is_trace = outcome.kind == Kind::Trace && self.depth.is_none();
            (outcome.verdict != Verdict::Proved || is_trace) && !printed.contains(&outcome.name)
        };
        let mut examples = printed.len();
        let mut false_claims = Vec::new();
        for outcome in
            self.obligations.iter().filter(is_shown).sorted_by_key(|outcome| outcome.verdict != Verdict::Refuted)
        {
            // A lasso refutes every condition of the claim's proof that fails, and is shown once.
            if outcome.has_liveness_lasso() {
                let claim = (&outcome.file, outcome.line, &outcome.property);
                if false_claims.contains(&claim) {
                    continue;
                }
                false_claims.push(claim);
            }
            examples += usize::from(outcome.counterexample.is_some() || outcome.instance.is_some());
            outcome.render(out, style, self.depth.is_some(), examples <= MAX_SHOWN)?;
        }
        if examples > MAX_SHOWN {
            writeln!(
                out,
                "({} more not shown; pick one with `--only`, or see all with `--json`)",
                examples - MAX_SHOWN
            )?;
        }
        let list = |out: &mut String, title: &str, notes: &[Note]| {
            notes.iter().try_for_each(|note| writeln!(out, "{title}: {}:{}: {}", note.file, note.line, note.text))
        };
        list(out, "ignored", &self.ignored)?;
        list(out, "trusted", &self.trusted)?;
        list(out, "left out", &self.left_out)?;
        match self.unneeded.as_deref() {
            Some([]) => writeln!(out, "the proof needs every conjecture")?,
            unneeded => list(out, "not needed", unneeded.unwrap_or_default())?,
        }
        if let Some(inferred) = self.inferred.as_ref().filter(|inferred| !inferred.is_empty()) {
            let title = if self.verdict == Verdict::Proved { "with these invariants" } else { "lemmas proved so far" };
            writeln!(out, "# {title}:\n{}", inferred.join("\n"))?;
        }
        for proof in &self.proofs {
            writeln!(out, "# the proof of `{}`, after line {}:", proof.property, proof.line)?;
            let lines = proof.text.strip_prefix(' ').unwrap_or(&proof.text).split(['\r', '\n']);
            writeln!(out, "{}", lines.filter(|line| !line.trim().is_empty()).join("\n"))?;
        }
        if let Some(simulation) = &self.simulation {
            let fired = simulation.fired.iter().map(|(action, times)| format!("{action} {times}")).join(", ");
            writeln!(out, "simulated: {simulation}\nfired: {fired}")?;
        }
        write!(out, "{}: {}", self.file, self.summary(style.colour))?;
        match self.diagnostics.iter().filter(|message| message.severity == Severity::Warning).count() {
            0 => writeln!(out),
            warnings => writeln!(out, ", with {}", count(warnings, "warning")),
        }
    }

    fn tally(&self, verdict: Verdict) -> usize {
        self.obligations.iter().filter(|outcome| outcome.verdict == verdict).count()
    }

    fn scope_phrase(&self) -> Option<String> {
        let sizes = self.scope.as_ref()?.iter().map(|(sort, size)| format!("{sort}={size}")).join(", ");
        Some(format!(" up to this scope ({sizes})"))
    }

    fn part_phrase(&self) -> String {
        let Some(part) = &self.part else { return String::new() };
        if let Some(shard) = &part.shard {
            return format!("; this is only shard {} of {}", shard.index, shard.count);
        }
        let fate =
            if self.depth.is_some() || self.simulation.is_some() { "not checked" } else { "assumed, not checked" };
        format!("; the other {} were {fate}", part.total.saturating_sub(part.selected))
    }

    fn tallies(&self) -> String {
        let mut tallies = Vec::new();
        for verdict in [Verdict::Refuted, Verdict::Unknown, Verdict::Proved] {
            let scope = if verdict == Verdict::Proved { self.scope_phrase() } else { None };
            if self.tally(verdict) > 0 {
                tallies.push(format!("{} {verdict}{}", self.tally(verdict), scope.unwrap_or_default()));
            }
        }
        if !self.left_out.is_empty() {
            tallies.push(format!("{} left out", self.left_out.len()));
        }
        tallies.join(", ")
    }

    fn summary(&self, colour: bool) -> String {
        let verdict = painted(self.verdict, colour);
        let part = self.part_phrase();
        match self.verdict {
            Verdict::Error => {
                count(self.diagnostics.iter().filter(|message| message.severity == Severity::Error).count(), &verdict)
            }
            Verdict::Proved if self.obligations.is_empty() && self.part.is_none() => "nothing to prove".to_owned(),
            Verdict::Proved => {
                let everywhere = if self.automaton.is_some() { " for all parameters" } else { " for every size" };
                let constants = self.config.as_ref().map(|config| format!(" with the constants of {config},"));
                let sizes = constants.or(self.scope_phrase()).unwrap_or_else(|| everywhere.to_owned());
                let depth = self.depth.map(|depth| format!(" for executions of up to {}", count(depth, "step")));
                let total = count(self.obligations.len(), "obligation");
                let ignored = match self.ignored.len() {
                    0 => String::new(),
                    number => format!("; {} ignored", count(number, "theorem")),
                };
                format!("{verdict}{sizes}{} ({total}{part}{ignored})", depth.unwrap_or_default())
            }
            Verdict::Unknown if self.simulation.is_some() => format!("{verdict} (no run broke a claim{part})"),
            Verdict::Refuted | Verdict::Unknown => format!("{verdict} ({}{part})", self.tallies()),
        }
    }
}
