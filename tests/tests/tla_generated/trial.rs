//! Judges what `check` and `bmc` say of one case, and counts the answers.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

use induct::{Report, Verdict};

use crate::grammar::claims::Case;
use crate::render::{config_text, module_text};
use crate::subject::{Expected, Subject, expected, outcome_of, replayed};

const PATIENCE_FOR_FEW_STATES: Duration = Duration::from_secs(30);

pub fn seeds(default_count: u64) -> Range<u64> {
    let setting = |name: &str, default: u64| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let first = setting("INDUCT_FIRST_CASE", 0);
    first..first + setting("INDUCT_CASES", default_count)
}

/// What was found of a claim.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Answer {
    pub is_proved: bool,
    /// The length of the execution that `bmc` shows, or none if it proves the claim; unless it has no answer.
    pub bounded: Option<Option<usize>>,
}

pub struct Trial {
    /// For `check` of one module.
    patience: Duration,
    tally: BTreeMap<(&'static str, String), u64>,
    disagreements: Vec<String>,
}

impl Trial {
    pub fn new(patience: Duration) -> Self {
        Self { patience, tally: BTreeMap::new(), disagreements: Vec::new() }
    }

    pub fn count(&mut self, what: &'static str, outcome: impl ToString) {
        *self.tally.entry((what, outcome.to_string())).or_default() += 1;
    }

    pub fn total(&self, what: &'static str, outcome: &str) -> u64 {
        self.tally.get(&(what, outcome.to_owned())).copied().unwrap_or(0)
    }

    pub fn disagree(&mut self, case: &Case, how: &str) {
        println!("{}: {how}\n{}{}", case.module.name, module_text(&case.module), config_text(&case.module));
        self.disagreements.push(case.module.name.clone());
    }

    pub fn print_counts(&self) {
        for ((what, outcome), count) in &self.tally {
            println!("{what}: {count} {outcome}");
        }
    }

    pub fn assert_agreement(&self) {
        assert!(self.disagreements.is_empty(), "these disagree: {:?}", self.disagreements);
    }

    /// One answer for each claim, unless the module is refused.
    pub fn run(&mut self, case: &Case) -> Vec<Answer> {
        let shows = std::env::var_os("INDUCT_SHOW").is_some();
        if shows {
            print!("{}", module_text(&case.module));
        }
        let subject = match Subject::load(&case.module) {
            Ok(subject) => subject,
            Err(error) if error.to_string().contains("expands to more than") => {
                self.count("modules", "are beyond a limit");
                return Vec::new();
            }
            Err(error) => {
                self.disagree(case, &format!("it is refused\n{error}"));
                return Vec::new();
            }
        };
        let report = subject.check(self.patience);
        if shows {
            println!("{report}\n");
        }
        if report.verdict == Verdict::Error && !report.to_string().contains("unsupported: ") {
            self.disagree(case, &format!("`check` fails\n{report}"));
        }
        let mut answers = Vec::new();
        for (index, expected) in expected(&case.module).into_iter().enumerate() {
            let patience = if expected == Expected::Open { self.patience / 4 } else { PATIENCE_FOR_FEW_STATES };
            let bounded = subject.bmc(&case.module.claims[index], patience);
            let is_proved = self.judge_check(case, index, &report);
            answers.push(Answer { is_proved, bounded: self.judge_bmc(case, index, &bounded, expected) });
        }
        answers
    }

    fn judge_check(&mut self, case: &Case, index: usize, report: &Report) -> bool {
        let claim = &case.module.claims[index];
        let outcome = outcome_of(report, claim);
        let verdict = outcome.map_or(Verdict::Error, |outcome| outcome.verdict);
        let violation = &case.violations[index];
        self.count(if violation.is_some() { "check, of false claims" } else { "check, of the others" }, verdict);
        match (verdict, violation, outcome) {
            (Verdict::Proved, Some(how), _) => self.disagree(case, &format!("{} is proved, but {how}", claim.name)),
            (Verdict::Refuted, _, Some(outcome)) => {
                if let Err(objection) = replayed(&case.module, claim, outcome) {
                    self.disagree(case, &format!("{} is refuted, but {objection}\n{report}", claim.name));
                }
            }
            _ => {}
        }
        verdict == Verdict::Proved
    }

    fn judge_bmc(&mut self, case: &Case, index: usize, report: &Report, expected: Expected) -> Option<Option<usize>> {
        let claim = &case.module.claims[index];
        self.count(if expected == Expected::Open { "bmc, with no answer to compare" } else { "bmc" }, report.verdict);
        let found = match (report.verdict, outcome_of(report, claim)) {
            (Verdict::Proved, _) => Ok(None),
            (Verdict::Refuted, Some(outcome)) => replayed(&case.module, claim, outcome).map(Some),
            (Verdict::Error, _) if expected != Expected::Open || report.to_string().contains("internal error") => {
                Err("it fails".to_owned())
            }
            _ => return None,
        };
        let objection = match (&found, expected) {
            (Err(objection), _) => objection.clone(),
            (Ok(found), Expected::Steps(steps, _)) if *found != steps => format!("the fewest steps are {steps:?}"),
            _ => return found.ok(),
        };
        self.disagree(case, &format!("`bmc` is wrong of {}: {objection}\n{report}", claim.name));
        found.ok()
    }
}
