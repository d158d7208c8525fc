//! A scenario file, as it is written.

use std::path::PathBuf;

use serde::Deserialize;
use toml::Spanned;

use super::expect::Expectations;
use crate::hil::protocol::{Command, Data, Fault, ThemeName};

const VERSION: i64 = 1;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scenario {
    #[serde(rename = "version")]
    _version: i64,
    pub about: Option<String>,
    #[serde(default)]
    pub data: Data,
    /// Checked after every step.
    #[serde(default)]
    pub always: Expectations,
    #[serde(default, rename = "step")]
    pub steps: Vec<Spanned<Step>>,
}

/// Its keys take effect in the order that they have here.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Step {
    pub about: Option<String>,
    /// A file beside the scenario, or `demo`, or `none`.
    pub route: Option<PathBuf>,
    pub fog: Option<PathBuf>,
    pub visibility_m: Option<f64>,
    pub theme: Option<ThemeName>,
    pub fault: Option<Fault>,
    pub send: Vec<Command>,
    /// The line that the vehicle sets out on, in any format that a route has.
    pub path: Option<PathBuf>,
    /// Negative in reverse.
    pub speed_kmh: Option<f64>,
    pub skip_s: f64,
    pub receiver: Option<Reception>,
    pub receiver_time: Option<toml::value::Datetime>,
    pub drive_s: f64,
    pub frames: Option<u32>,
    pub wait: Option<bool>,
    pub expect: Expectations,
    pub golden: Option<String>,
    pub golden_slack: Option<u8>,
}

/// What the vehicle's receiver sends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reception {
    Good,
    Silent,
    /// Sentences that say there is no fix.
    Void,
    /// Noise and broken sentences.
    Garbage,
    /// Good sentences amid that.
    Noisy,
}

#[derive(Debug, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct ScenarioError {
    pub line: usize,
    pub cause: String,
}

impl ScenarioError {
    pub fn at(text: &str, offset: usize, cause: impl ToString) -> Self {
        Self { line: line_at(text, offset), cause: cause.to_string() }
    }
}

pub fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

pub fn parse(text: &str) -> Result<Scenario, ScenarioError> {
    let with_line = |error: toml::de::Error| {
        let mut error =
            ScenarioError::at(text, error.span().map_or(0, |it| it.start), error.message());
        let is_stray = |c: char| !c.is_ascii() && (c.is_whitespace() || "‘’“”".contains(c));
        if text.lines().nth(error.line - 1).is_some_and(|line| line.contains(is_stray)) {
            error.cause += "; retype the line's typographic spaces and quotes as plain ones";
        }
        error
    };
    // A later version's keys would be called unknown, which is not what is wrong.
    let table: toml::Table = text.parse().map_err(with_line)?;
    if table.get("version").and_then(toml::Value::as_integer) != Some(VERSION) {
        let found = table.get("version").map_or("missing".to_owned(), ToString::to_string);
        let cause = format!("`version` is {found}; this Fogline reads `version = {VERSION}`");
        return Err(ScenarioError::at(text, 0, cause));
    }
    let scenario: Scenario = toml::from_str(text).map_err(with_line)?;
    let mut has_path = false;
    for step in &scenario.steps {
        has_path |= step.get_ref().path.is_some();
        let checked = step.get_ref().check(has_path);
        checked.map_err(|rule| {
            ScenarioError::at(text, step.span().start, format!("in this step, {rule}"))
        })?;
    }
    let asserts = |step: &Spanned<Step>| {
        let step = step.get_ref();
        step.golden.is_some() || !step.expect.rules.is_empty() || !scenario.always.rules.is_empty()
    };
    if !scenario.steps.iter().any(asserts) {
        let cause = "nothing is checked; give a [[step]] an `expect` or a `golden`";
        return Err(ScenarioError::at(text, 0, cause));
    }
    Ok(scenario)
}

impl Step {
    pub fn frames(&self) -> u32 {
        self.frames.unwrap_or(1)
    }

    pub fn waits(&self) -> bool {
        self.wait.unwrap_or(true)
    }

    /// `has_path` says whether this step or an earlier one gave the vehicle a path.
    fn check(&self, has_path: bool) -> Result<(), &'static str> {
        let need = |holds: bool, rule| if holds { Ok(()) } else { Err(rule) };
        need((0.0..=86_400.0).contains(&self.drive_s), "`drive_s` runs from 0 to 86400")?;
        need((0.0..=86_400.0).contains(&self.skip_s), "`skip_s` runs from 0 to 86400")?;
        need(self.frames() <= 100_000, "`frames` runs from 0 to 100000")?;
        let is_speed = |kmh| (-500.0..=500.0).contains(&kmh);
        need(self.speed_kmh.is_none_or(is_speed), "`speed_kmh` runs from -500 to 500")?;
        need(
            self.path.is_none() || self.speed_kmh.is_none_or(|kmh| kmh >= 0.0),
            "the vehicle cannot reverse from the start of its `path`; drive some way first",
        )?;

        let steers = self.speed_kmh.is_some()
            || self.skip_s > 0.0
            || self.receiver.is_some()
            || self.receiver_time.is_some();
        need(has_path || !steers, "there is no vehicle yet; give it a `path` to drive")?;
        if let Some(name) = &self.golden {
            let is_plain = |c: char| c.is_alphanumeric() || "-_".contains(c);
            let is_a_name = !name.is_empty() && name.chars().all(is_plain);
            need(is_a_name, "`golden` is a name of letters, digits, - and _, with no .png")?;
            need(self.frames() > 0, "a `golden` needs a frame")?;
        }
        let is_reserved_for_runner = |command: &Command| {
            use Command::*;
            matches!(
                command,
                Hello { .. }
                    | Reset { .. }
                    | Restart {}
                    | Run {}
                    | Step { .. }
                    | Lease { .. }
                    | Renew {}
            )
        };
        need(
            !self.send.iter().any(is_reserved_for_runner),
            "`send` takes inputs; `drive_s` moves the clock",
        )?;
        Command::Weather { fog: None, visibility_m: self.visibility_m }.check()?;
        if let Some(fault) = self.fault {
            Command::Fault(fault).check()?;
        }
        self.send.iter().try_for_each(Command::check)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mistake_is_refused_with_its_line() {
        for (keys, line, word) in [
            ("drive = 5", 6, "drive_s"),
            ("drive_s = nan", 5, "drive_s"),
            ("expect.allong_m = 5", 6, "along_m"),
            ("expect.along_m = 'far'", 6, "min"),
            ("expect.along_m = { min = 5, max = 4 }", 6, "min"),
            ("expect.labels = {}", 6, "has"),
            ("expect.events.lacks = ['left-route']", 6, "left_route"),
            ("expect.position = 'alive'", 6, "estimated"),
            ("fault = { kind = 'fire' }", 6, "worker_panic"),
            ("golden = '../a'", 5, "golden"),
            ("receiver = 'void'", 5, "path"),
            ("speed_kmh = 0", 5, "path"),
            ("path = 'demo'\nspeed_kmh = nan", 5, "-500 to 500"),
            ("path = 'demo'\nspeed_kmh = -5", 5, "reverse"),
            ("send = [{ cmd = 'lease', seconds = 5 }]", 5, "inputs"),
            ("send = [{ cmd = 'pinch', ratio = inf }]", 5, "ratio"),
            ("about = “a”", 6, "typographic"),
        ] {
            let text = format!("version = 1\n[[step]]\nexpect.shed = 0\n\n[[step]]\n{keys}");
            let error = parse(&text).unwrap_err();
            assert!(error.line == line && error.cause.contains(word), "{keys}: {error}");
        }
        assert!(parse("version = 1\n[[step]]").unwrap_err().cause.contains("nothing is checked"));
        assert!(parse("version = 2\nnew = 1").unwrap_err().cause.contains("`version` is 2"));
    }
}
