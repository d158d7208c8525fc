//! Whatever acts on a drive from outside, as a command that can be recorded and as the library's
//! types.

use std::path::Path;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use base64::prelude::{BASE64_STANDARD, Engine};
use fogline::{Fix, Fog, FogError, Input, Key, LonLat, Route, RouteError, TextFileError};

use crate::hil::protocol::{Command, Fault, KeyName, ThemeName};

/// Stands for the built-in route or fog.
pub const DEMO: &str = "demo";
const MAX_DOCUMENT_BYTES: u64 = 32 << 20;

/// A document is the text of a route, of fog or of a receiver's bytes, which a command carries
/// whole.
#[derive(Debug, thiserror::Error)]
pub enum DocumentError {
    #[error(transparent)]
    Unreadable(#[from] TextFileError),
    #[error(transparent)]
    Route(#[from] RouteError),
    #[error(transparent)]
    Fog(#[from] FogError),
    #[error("`base64` is not: {0}")]
    Base64(base64::DecodeError),
}

pub enum Stimulus {
    Nmea(Vec<u8>),
    Fix(Fix),
    Input(Input),
    Route(Option<Route>),
    Weather { fog: Fog, visibility_m: Option<f64> },
    Theme(ThemeName),
    WallClock(SystemTime),
    Diagnostics(bool),
    Fault(fogline::Fault),
}

/// A command whose documents have been parsed. One that only moves the clock or asks a question
/// has no stimulus.
pub struct ParsedCommand {
    pub command: Command,
    pub stimulus: Option<Stimulus>,
}

impl ParsedCommand {
    pub fn new(command: Command) -> Result<Self, DocumentError> {
        Ok(Self { stimulus: stimulus_of(&command)?, command })
    }

    /// A live drive is given what its recording will say, so that a replay gets just the same.
    fn checked(command: Command) -> Option<Self> {
        command.check().ok().and_then(|()| Self::new(command).ok())
    }

    pub fn of_fix(fix: Fix) -> Option<Self> {
        let Fix {
            position: LonLat { lon, lat },
            speed_mps,
            course_deg,
            accuracy_m,
            satellites,
            ..
        } = fix;
        let unix_ms = fix.time.map(unix_ms);
        Self::checked(Command::Fix {
            lon,
            lat,
            unix_ms,
            speed_mps,
            course_deg,
            accuracy_m,
            satellites,
        })
    }

    pub fn of_wall_clock(time: SystemTime) -> Option<Self> {
        Self::checked(Command::WallClock { unix_ms: unix_ms(time) })
    }

    pub fn of_input(input: Input) -> Option<Self> {
        let key = |key| Command::Key { key };
        Self::checked(match input {
            Input::Close | Input::Key(Key::Escape) => key(KeyName::Escape),
            Input::Key(Key::Char(letter)) => key(KeyName::Char(letter)),
            Input::Key(Key::Left) => key(KeyName::Left),
            Input::Key(Key::Right) => key(KeyName::Right),
            Input::Key(Key::Up) => key(KeyName::Up),
            Input::Key(Key::Down) => key(KeyName::Down),
            Input::Drag(from, to) => Command::Drag { from, to },
            Input::Orbit(by) => Command::Orbit { by },
            Input::Scroll(notches) => Command::Scroll { notches },
            Input::Pinch(ratio) => Command::Pinch { ratio },
            Input::Tap(at) => Command::Tap { at },
            _ => return None,
        })
    }
}

pub fn unix_ms(time: SystemTime) -> u64 {
    time.duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as u64)
}

pub fn read_document(path: &Path) -> Result<String, DocumentError> {
    Ok(fogline::tooling::read_text_file(path, MAX_DOCUMENT_BYTES)?)
}

pub fn parse_route(text: &str) -> Result<Route, DocumentError> {
    Ok(if text == DEMO { Route::demo() } else { Route::parse(text)? })
}

pub fn parse_fog(text: &str) -> Result<Fog, DocumentError> {
    Ok(if text == DEMO { Fog::demo()? } else { Fog::parse(text)? })
}

fn stimulus_of(command: &Command) -> Result<Option<Stimulus>, DocumentError> {
    let time = |unix_ms| UNIX_EPOCH + Duration::from_millis(unix_ms);
    Ok(Some(match *command {
        Command::Nmea { base64: Some(ref code), .. } => {
            Stimulus::Nmea(BASE64_STANDARD.decode(code).map_err(DocumentError::Base64)?)
        }
        Command::Nmea { ref text, .. } => Stimulus::Nmea(text.clone().unwrap_or_default().into()),
        Command::Fix { lon, lat, unix_ms, speed_mps, course_deg, accuracy_m, satellites } => {
            let mut fix = Fix::at(LonLat::new(lon, lat));
            fix.time = unix_ms.map(time);
            fix.speed_mps = speed_mps;
            fix.course_deg = course_deg;
            fix.accuracy_m = accuracy_m;
            fix.satellites = satellites;
            Stimulus::Fix(fix)
        }
        Command::Tap { at } => Stimulus::Input(Input::Tap(at)),
        Command::Drag { from, to } => Stimulus::Input(Input::Drag(from, to)),
        Command::Pinch { ratio } => Stimulus::Input(Input::Pinch(ratio)),
        Command::Orbit { by } => Stimulus::Input(Input::Orbit(by)),
        Command::Scroll { notches } => Stimulus::Input(Input::Scroll(notches)),
        Command::Key { key } => Stimulus::Input(Input::Key(match key {
            KeyName::Left => Key::Left,
            KeyName::Right => Key::Right,
            KeyName::Up => Key::Up,
            KeyName::Down => Key::Down,
            KeyName::Escape => Key::Escape,
            KeyName::Char(letter) => Key::Char(letter.to_ascii_lowercase()),
        })),
        Command::Route { ref text } => {
            Stimulus::Route(text.as_deref().map(parse_route).transpose()?)
        }
        Command::Weather { ref fog, visibility_m } => Stimulus::Weather {
            fog: fog.as_deref().map(parse_fog).transpose()?.unwrap_or_default(),
            visibility_m,
        },
        Command::Theme { name } => Stimulus::Theme(name),
        Command::WallClock { unix_ms } => Stimulus::WallClock(time(unix_ms)),
        Command::Diagnostics { on } => Stimulus::Diagnostics(on),
        Command::Fault(fault) => Stimulus::Fault(match fault {
            Fault::SlowStorage { ms } => fogline::Fault::SlowStorage(Duration::from_millis(ms)),
            Fault::ReadErrors { on } => fogline::Fault::ReadErrors(on),
            Fault::MapGone { on } => fogline::Fault::MapGone(on),
            Fault::DamagedTiles { on } => fogline::Fault::DamagedTiles(on),
            Fault::WorkerPanic {} => fogline::Fault::WorkerPanic,
            Fault::BudgetPressure { share } => fogline::Fault::BudgetPressure(share),
            Fault::LostContext {} => fogline::Fault::LostContext,
            Fault::ClockJump { .. } => return Ok(None),
        }),
        Command::Hello { .. }
        | Command::Reset { .. }
        | Command::Restart {}
        | Command::Lease { .. }
        | Command::Renew {}
        | Command::Freeze { .. }
        | Command::Run {}
        | Command::Step { .. }
        | Command::Screenshot { .. }
        | Command::State {} => return Ok(None),
    }))
}
