//! A scenario with all the files that it names, read and checked before anything runs.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use fogline::Route;
use toml::value::Datetime;

use super::expect::Expectations;
use super::scenario::{self, ScenarioError, Step};
use crate::control::MAX_LINE_BYTES;
use crate::control::protocol::{Command, Data};
use crate::error::Error;
use crate::stimulus::{DEMO, MAX_DOCUMENT_BYTES, Prepared, route_of};

pub(super) const MAX_SCENARIO_BYTES: u64 = 1 << 20;

pub struct Script {
    pub name: String,
    pub about: Option<String>,
    /// The scenario's own file comes first.
    pub files: Vec<PathBuf>,
    pub data: Data,
    pub always: Expectations,
    pub acts: Vec<Act>,
}

pub struct Act {
    pub line: usize,
    pub step: Step,
    pub commands: Vec<Command>,
    pub path: Option<Route>,
    pub receiver_time: Option<SystemTime>,
}

impl Script {
    /// A folder stands for the TOML files in it.
    pub fn load_all(paths: &[PathBuf]) -> Result<Vec<Self>, Error> {
        let mut scripts = Vec::new();
        for path in paths {
            let mut files = vec![path.clone()];
            if let Ok(entries) = path.read_dir() {
                let is_scenario = |file: &PathBuf| {
                    let is_hidden =
                        file.file_name().is_some_and(|it| it.as_encoded_bytes().starts_with(b"."));
                    !is_hidden && file.extension().is_some_and(|it| it.eq_ignore_ascii_case("toml"))
                };
                files = entries.flatten().map(|entry| entry.path()).filter(is_scenario).collect();
                files.sort();
            }
            if files.is_empty() {
                let cause = "the folder has no scenarios; give one with .toml files".to_owned();
                return Err(Error::Scenario { path: path.clone(), cause });
            }
            for path in files {
                scripts.push(Self::load(&path).map_err(|cause| Error::Scenario { path, cause })?);
            }
        }
        Ok(scripts)
    }

    fn load(path: &Path) -> Result<Self, String> {
        let text = fogline::tooling::read_text_file(path, MAX_SCENARIO_BYTES)
            .map_err(|e| e.to_string())?;
        let scenario = scenario::parse(&text).map_err(|error| error.to_string())?;
        let mut script = Self {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            about: scenario.about,
            files: vec![path.to_owned()],
            data: scenario.data,
            always: scenario.always,
            acts: Vec::new(),
        };
        for step in scenario.steps {
            let line = scenario::line_at(&text, step.span().start);
            let act = script.act(line, step.into_inner());
            script.acts.push(act.map_err(|cause| ScenarioError { line, cause }.to_string())?);
        }
        Ok(script)
    }

    pub fn folder(&self) -> &Path {
        self.files[0].parent().unwrap_or(Path::new(""))
    }

    fn act(&mut self, line: usize, step: Step) -> Result<Act, String> {
        let mut commands = Vec::new();
        if let Some(name) = &step.route {
            commands.push(self.document(name, |text| sendable(Command::Route { text }))?);
        }
        if step.fog.is_some() || step.visibility_m.is_some() {
            let weather = |fog| sendable(Command::Weather { fog, visibility_m: step.visibility_m });
            commands.push(self.document(step.fog.as_deref().unwrap_or("none".as_ref()), weather)?);
        }
        commands.extend(step.theme.map(|name| Command::Theme { name }));
        commands.extend(step.fault.map(Command::Fault));
        for command in &step.send {
            commands.push(sendable(command.clone())?);
        }
        let way = |text: Option<String>| route_of(&text.ok_or("a path cannot be none")?);
        let path = step.path.as_ref().map(|name| self.document(name, way)).transpose()?;
        let remedy = "give `receiver_time` a date from 1980 to 2079 and a time, such as 2026-06-01T12:00:00Z";
        let receiver_time =
            step.receiver_time.map(|time| instant(time).ok_or(remedy)).transpose()?;
        Ok(Act { line, step, commands, path, receiver_time })
    }

    /// What `make` makes of a file's text, or of `demo`, or of nothing.
    fn document<T>(
        &mut self,
        name: &Path,
        make: impl FnOnce(Option<String>) -> Result<T, String>,
    ) -> Result<T, String> {
        match name.to_str() {
            Some("none") => make(None),
            Some(DEMO) => make(Some(DEMO.to_owned())),
            _ => {
                let path = self.folder().join(name);
                self.files.push(path.clone());
                let text = fogline::tooling::read_text_file(&path, MAX_DOCUMENT_BYTES);
                let made =
                    text.map_err(|cause| cause.to_string()).and_then(|text| make(Some(text)));
                made.map_err(|cause| format!("{}: {cause}", path.display()))
            }
        }
    }
}

fn sendable(command: Command) -> Result<Command, String> {
    // The version and the id take the rest.
    if serde_json::json!(command).to_string().len() + 64 > MAX_LINE_BYTES {
        return Err("it is over the 1 MiB that a request may be; simplify it".to_owned());
    }
    Prepared::new(command).map(|prepared| prepared.command)
}

/// With no offset, it is UTC. NMEA gives a year two digits.
fn instant(time: Datetime) -> Option<SystemTime> {
    time.date.filter(|date| (1980..2080).contains(&date.year))?;
    fogline::tooling::parse_utc(&time.to_string())
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn every_spelling_of_the_receivers_time_agrees() {
        let read = |text: &str| instant(text.parse().unwrap());
        let noon = Some(SystemTime::UNIX_EPOCH + Duration::from_millis(1_780_315_201_500));
        for text in
            ["2026-06-01 12:00:01.5", "2026-06-01T17:30:01.5+05:30", "2026-05-31T23:00:01.5-13:00"]
        {
            assert_eq!(read(text), noon, "{text}");
        }
        assert_eq!(["2026-06-01", "12:00:00", "2126-06-01T12:00:00Z"].map(read), [None; 3]);
    }
}
