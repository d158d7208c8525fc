//! Holds one scenario's figures to its rules. A rule that had nothing to check fails.

use std::collections::HashMap;

use super::figures::Figures;
use crate::hil::report::{Check, Status};
use crate::hil::scenario::{Expectations, Rule};

const FRAME_TIME: &str = "frame_ms";

pub struct Checker<'a> {
    always: &'a Expectations,
    skips_frame_limits: bool,
    /// The figures of `[always]` that no step has measured yet, each with the latest cause.
    unmeasured: HashMap<&'a str, &'static str>,
}

impl<'a> Checker<'a> {
    pub fn new(always: &'a Expectations, skips_frame_limits: bool) -> Self {
        let unmeasured = always.rules.iter().map(|(name, _)| (name.as_str(), "no step was run"));
        Self { always, skips_frame_limits, unmeasured: unmeasured.collect() }
    }

    /// A step's own rules, and those of `[always]` whose figures it has measured.
    pub fn check_step(&mut self, own: &Expectations, figures: &Figures) -> Vec<Check> {
        let mut checks =
            Vec::from_iter(own.rules.iter().map(|(name, rule)| self.check(name, rule, figures)));
        for (name, rule) in &self.always.rules {
            if self.skips(name) {
                continue;
            }
            if let Some(cause) = figures.why_unmeasured(name) {
                self.unmeasured.entry(name).and_modify(|latest| *latest = cause);
            } else {
                self.unmeasured.remove(name.as_str());
                checks.push(self.check(name, rule, figures));
            }
        }
        checks
    }

    /// After the last step, the rules of `[always]` that none of the steps was held to.
    pub fn finish(self) -> Vec<Check> {
        let unchecked = self.always.rules.iter().filter_map(|(name, rule)| {
            let cause = self.unmeasured.get(name.as_str())?;
            Some(if self.skips(name) {
                skipped(name, rule)
            } else {
                nothing_to_check(name, rule, cause)
            })
        });
        unchecked.collect()
    }

    /// The lowest limit on the time of a step's frames.
    pub fn frame_limit_ms(&self, own: &Expectations) -> Option<f64> {
        let limits =
            own.rules.iter().chain(&self.always.rules).filter_map(|(name, rule)| match rule {
                Rule::Within { max, .. } if name == FRAME_TIME && !self.skips(name) => *max,
                _ => None,
            });
        limits.reduce(f64::min)
    }

    fn skips(&self, name: &str) -> bool {
        self.skips_frame_limits && name == FRAME_TIME
    }

    fn check(&self, name: &str, rule: &Rule, figures: &Figures) -> Check {
        if self.skips(name) {
            return skipped(name, rule);
        }
        if let Some(cause) = figures.why_unmeasured(name) {
            return nothing_to_check(name, rule, cause);
        }
        Check {
            name: name.to_owned(),
            expected: rule.to_string(),
            actual: figures.describe(name),
            status: if rule.holds(figures.value(name)) { Status::Passed } else { Status::Failed },
        }
    }
}

fn nothing_to_check(name: &str, rule: &Rule, cause: &str) -> Check {
    Check {
        name: name.to_owned(),
        expected: rule.to_string(),
        actual: format!("nothing to check, since {cause}"),
        status: Status::Failed,
    }
}

fn skipped(name: &str, rule: &Rule) -> Check {
    Check::skipped(name, rule.to_string(), "--no-frame-limits")
}
