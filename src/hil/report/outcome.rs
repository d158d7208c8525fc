//! What came of a scenario.

use std::fmt;
use std::time::Duration;

use super::markup::printable;
use crate::hil::scenario::LoadedScenario;

pub struct Outcome {
    pub name: String,
    pub about: Option<String>,
    pub file: String,
    pub took: Duration,
    pub steps: Vec<StepOutcome>,
    /// The rules of `[always]` that no step was held to.
    pub always: Vec<Check>,
    /// Why it could not be run to its end.
    pub error: Option<String>,
    /// Whether a signal cut it short, which is an `error`, or came before it began.
    pub is_interrupted: bool,
}

pub struct StepOutcome {
    pub title: String,
    pub line: usize,
    pub checks: Vec<Check>,
    pub pictures: Option<Pictures>,
    pub labels: String,
    pub frame_ms: Vec<f64>,
    pub limit_ms: Option<f64>,
}

pub struct Check {
    pub name: String,
    pub expected: String,
    pub actual: String,
    pub status: Status,
}

/// The worst comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Failed,
    Skipped,
    Passed,
}

impl Check {
    /// One that an `option` of the command leaves out.
    pub fn skipped(name: &str, expected: String, option: &str) -> Self {
        let actual = format!("skipped by {option}");
        Self { name: name.to_owned(), expected, actual, status: Status::Skipped }
    }
}

/// As PNG files.
#[derive(Default)]
pub struct Pictures {
    pub expected: Option<Vec<u8>>,
    pub actual: Option<Vec<u8>>,
    pub difference: Option<Vec<u8>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    Failed,
    /// It could not be run to its end.
    Broken,
    /// Nothing was checked, and that was the user's choice.
    Skipped,
}

impl Verdict {
    pub fn word(self) -> &'static str {
        match self {
            Self::Passed => "pass",
            Self::Failed => "FAIL",
            Self::Broken => "ERROR",
            Self::Skipped => "skip",
        }
    }
}

impl Outcome {
    pub fn of(scenario: &LoadedScenario) -> Self {
        Self {
            name: scenario.name.clone(),
            about: scenario.about.clone(),
            file: scenario.file.display().to_string(),
            took: Duration::ZERO,
            steps: Vec::new(),
            always: Vec::new(),
            error: None,
            is_interrupted: false,
        }
    }

    /// Of a scenario that an interrupted run did not reach.
    pub fn not_run(scenario: &LoadedScenario) -> Self {
        Self { is_interrupted: true, ..Self::of(scenario) }
    }

    pub fn verdict(&self) -> Verdict {
        if self.error.is_some() {
            Verdict::Broken
        } else if self.checks(Status::Failed).next().is_some() {
            Verdict::Failed
        } else if self.checks(Status::Passed).next().is_some() {
            Verdict::Passed
        } else {
            Verdict::Skipped
        }
    }

    fn checks(&self, status: Status) -> impl Iterator<Item = &Check> {
        let all = self.steps.iter().flat_map(|step| &step.checks).chain(&self.always);
        all.filter(move |check| check.status == status)
    }

    /// A sentence for each thing that went wrong.
    pub fn failures(&self) -> Vec<String> {
        let of_steps = self
            .steps
            .iter()
            .map(|step| (format!("line {}, {}", step.line, step.title), &step.checks));
        let mut failures = Vec::new();
        for (place, checks) in of_steps.chain([("[always]".to_owned(), &self.always)]) {
            for Check { name, expected, actual, status } in checks {
                if *status == Status::Failed {
                    failures.push(format!("{place}: {name}: expected {expected}; got {actual}"));
                }
            }
        }
        failures.extend(self.error.clone());
        failures
    }

    /// What was skipped, if anything was.
    pub fn skip_note(&self) -> Option<String> {
        let mut skipped = Vec::from_iter(self.checks(Status::Skipped).map(|it| it.actual.as_str()));
        match (self.verdict(), skipped.len()) {
            (Verdict::Skipped, _) if self.is_interrupted => {
                Some("not run, since the run was interrupted".to_owned())
            }
            (Verdict::Skipped, _) => {
                skipped.sort_unstable();
                skipped.dedup();
                Some(format!("every check was {}", skipped.join(" or ")))
            }
            (_, 0) => None,
            (_, 1) => Some("1 check skipped".to_owned()),
            (_, count) => Some(format!("{count} checks skipped")),
        }
    }

    /// How long it took, and what was skipped.
    pub fn time_and_skips(&self) -> String {
        let note = self.skip_note().map_or(String::new(), |note| format!("; {note}"));
        format!("{:.1} s{note}", self.took.as_secs_f64())
    }

    /// For a terminal.
    pub fn summary(&self) -> String {
        let head = format!("{:5} {} ({})", self.verdict().word(), self.name, self.time_and_skips());
        let failures = self.failures().into_iter().map(|it| format!("      {}: {it}", self.file));
        Vec::from_iter([head].into_iter().chain(failures).map(|line| printable(&line))).join("\n")
    }
}

/// How many scenarios came to each end.
#[derive(Default)]
pub struct Totals {
    passed: usize,
    /// Those that could not be run to their end count too.
    pub failed: usize,
    skipped: usize,
}

impl Totals {
    pub fn of(outcomes: &[Outcome]) -> Self {
        let mut totals = Self::default();
        for outcome in outcomes {
            match outcome.verdict() {
                Verdict::Passed => totals.passed += 1,
                Verdict::Failed | Verdict::Broken => totals.failed += 1,
                Verdict::Skipped => totals.skipped += 1,
            }
        }
        totals
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} passed, {} failed", self.passed, self.failed)?;
        if self.skipped > 0 {
            write!(f, ", {} skipped", self.skipped)?;
        }
        Ok(())
    }
}
