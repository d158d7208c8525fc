//! A scenario with all the files that it names, read and checked before anything runs.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use fogline::{Route, TextFileError};
use toml::value::Datetime;

use super::expect::Expectations;
use super::file::{self, Scenario, ScenarioError, Step};
use crate::hil::control::MAX_LINE_BYTES;
use crate::hil::protocol::{Command, Data};

use crate::hil::stimulus::{DEMO, DocumentError, ParsedCommand, parse_route, read_document};

const MAX_SCENARIO_BYTES: u64 = 1 << 20;
/// In the place of a file's name, this removes the route or the fog.
const NONE: &str = "none";

#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct LoadError {
    path: PathBuf,
    cause: LoadFault,
}

#[derive(Debug, thiserror::Error)]
enum LoadFault {
    #[error("the folder has no scenarios; give one with .toml files")]
    EmptyFolder,
    #[error(transparent)]
    Unreadable(#[from] TextFileError),
    #[error(transparent)]
    Invalid(#[from] ScenarioError),
}

impl LoadError {
    fn new(path: &Path, cause: impl Into<LoadFault>) -> Self {
        Self { path: path.to_owned(), cause: cause.into() }
    }
}

#[derive(Debug, thiserror::Error)]
enum StepError {
    #[error(transparent)]
    Document(#[from] DocumentError),
    #[error("it is over the 1 MiB that a request may be; simplify it")]
    TooLong,
    #[error("a path cannot be none")]
    NoPath,
    #[error(
        "give `receiver_time` a date from 1980 to 2079 and a time, such as 2026-06-01T12:00:00Z"
    )]
    BadTime,
    #[error("{}: {cause}", path.display())]
    InFile { path: PathBuf, cause: Box<StepError> },
}

pub struct LoadedScenario {
    pub name: String,
    pub about: Option<String>,
    pub file: PathBuf,
    /// The routes and fog that were read for it.
    pub named_files: Vec<PathBuf>,
    pub data: Data,
    pub always: Expectations,
    pub steps: Vec<LoadedStep>,
}

pub struct LoadedStep {
    pub line: usize,
    pub step: Step,
    /// What is sent to the target before the vehicle moves.
    pub commands: Vec<Command>,
    pub path: Option<Route>,
    pub receiver_time: Option<SystemTime>,
}

/// A scenario and its text, without the files that it names.
pub fn read(path: &Path) -> Result<(Scenario, String), LoadError> {
    let text = fogline::tooling::read_text_file(path, MAX_SCENARIO_BYTES)
        .map_err(|cause| LoadError::new(path, cause))?;
    let scenario = file::parse(&text).map_err(|cause| LoadError::new(path, cause))?;
    Ok((scenario, text))
}

/// The file that `name` means in the scenario at `scenario_path`. `demo` and `none` mean no file.
pub fn named_file(scenario_path: &Path, name: &Path) -> Option<PathBuf> {
    let is_keyword = matches!(name.to_str(), Some(DEMO | NONE));
    (!is_keyword).then(|| folder_of(scenario_path).join(name))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

impl LoadedScenario {
    /// A folder stands for the TOML files in it.
    pub fn load_all(paths: &[PathBuf]) -> Result<Vec<Self>, LoadError> {
        let mut scenarios = Vec::new();
        for path in paths {
            let files = scenario_files(path);
            if files.is_empty() {
                return Err(LoadError::new(path, LoadFault::EmptyFolder));
            }
            for file in files {
                scenarios.push(Self::load(&file)?);
            }
        }
        Ok(scenarios)
    }

    fn load(path: &Path) -> Result<Self, LoadError> {
        let (scenario, text) = read(path)?;
        let mut loaded = Self {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            about: scenario.about,
            file: path.to_owned(),
            named_files: Vec::new(),
            data: scenario.data,
            always: scenario.always,
            steps: Vec::new(),
        };
        for step in scenario.steps {
            let line = file::line_at(&text, step.span().start);
            let step = loaded.load_step(line, step.into_inner()).map_err(|cause| {
                LoadError::new(path, ScenarioError { line, cause: cause.to_string() })
            })?;
            loaded.steps.push(step);
        }
        Ok(loaded)
    }

    pub fn folder(&self) -> &Path {
        folder_of(&self.file)
    }

    fn load_step(&mut self, line: usize, step: Step) -> Result<LoadedStep, StepError> {
        let mut commands = Vec::new();
        if let Some(name) = &step.route {
            commands.push(self.with_document(name, |text| sendable(Command::Route { text }))?);
        }
        if step.fog.is_some() || step.visibility_m.is_some() {
            let name = step.fog.as_deref().unwrap_or(Path::new(NONE));
            let weather = |fog| sendable(Command::Weather { fog, visibility_m: step.visibility_m });
            commands.push(self.with_document(name, weather)?);
        }
        commands.extend(step.theme.map(|name| Command::Theme { name }));
        commands.extend(step.fault.map(Command::Fault));
        for command in &step.send {
            commands.push(sendable(command.clone())?);
        }
        let parse_path = |text: Option<String>| Ok(parse_route(&text.ok_or(StepError::NoPath)?)?);
        let path =
            step.path.as_ref().map(|name| self.with_document(name, parse_path)).transpose()?;
        let receiver_time =
            step.receiver_time.map(|time| instant(time).ok_or(StepError::BadTime)).transpose()?;
        Ok(LoadedStep { line, step, commands, path, receiver_time })
    }

    /// Calls `make` with the text of the named file, or with `demo`, or for `none` with nothing.
    fn with_document<T>(
        &mut self,
        name: &Path,
        make: impl FnOnce(Option<String>) -> Result<T, StepError>,
    ) -> Result<T, StepError> {
        let Some(path) = named_file(&self.file, name) else {
            let is_demo = name.to_str() == Some(DEMO);
            return make(is_demo.then(|| DEMO.to_owned()));
        };
        self.named_files.push(path.clone());
        let text = read_document(&path).map_err(StepError::from);
        text.and_then(|text| make(Some(text)))
            .map_err(|cause| StepError::InFile { path, cause: Box::new(cause) })
    }
}

/// The TOML files in a folder, in order, or else the path itself.
fn scenario_files(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = path.read_dir() else { return vec![path.to_owned()] };
    let is_scenario = |file: &PathBuf| {
        let is_hidden = file.file_name().is_some_and(|it| it.as_encoded_bytes().starts_with(b"."));
        !is_hidden && file.extension().is_some_and(|it| it.eq_ignore_ascii_case("toml"))
    };
    let mut files = Vec::from_iter(entries.flatten().map(|entry| entry.path()).filter(is_scenario));
    files.sort();
    files
}

/// The command, if the port would take it.
fn sendable(command: Command) -> Result<Command, StepError> {
    const VERSION_AND_ID_BYTES: usize = 64;
    if serde_json::json!(command).to_string().len() + VERSION_AND_ID_BYTES > MAX_LINE_BYTES {
        return Err(StepError::TooLong);
    }
    Ok(ParsedCommand::new(command)?.command)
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
