//! What a client may ask for. No command holds a path.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

pub const VERSION: u64 = 1;
pub const MAX_NMEA_BYTES: usize = 16 << 10;
const MAX_STEP_S: f64 = 3600.0;
const MAX_STEP_FRAMES: u32 = 10_000;
/// The end of the year 9999.
const LAST_UNIX_MS: u64 = 253_402_300_799_999;
/// What `hello` lists, so that a client can tell whether a target has a later command.
pub const COMMAND_NAMES: &str = "hello reset restart lease renew freeze run step screenshot state \
    nmea fix tap drag pinch orbit scroll key route weather theme wall_clock diagnostics fault";

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(tag = "cmd", rename_all = "snake_case", deny_unknown_fields)]
pub enum Command {
    Hello {
        token: Option<String>,
        #[serde(default)]
        events: bool,
    },
    /// A blank drive with a frozen clock, whatever the target was started with.
    Reset {
        #[serde(default)]
        data: Data,
    },
    /// The drive that the target was started with.
    Restart {},
    /// Asks for a restart if this client hangs up, or lets so long pass without renewing.
    Lease {
        seconds: f64,
    },
    Renew {},
    Freeze {
        hold_s: Option<f64>,
    },
    Run {},
    Step {
        seconds: f64,
        #[serde(default = "one")]
        frames: u32,
        #[serde(default = "yes")]
        wait: bool,
    },
    Screenshot {
        #[serde(default = "one")]
        shrink: u32,
        bits: Option<u32>,
        #[serde(default)]
        wait: bool,
    },
    State {},
    Nmea {
        text: Option<String>,
        base64: Option<String>,
    },
    Fix {
        lon: f64,
        lat: f64,
        unix_ms: Option<u64>,
        speed_mps: Option<f64>,
        course_deg: Option<f64>,
        accuracy_m: Option<f64>,
        satellites: Option<u8>,
    },
    Tap {
        at: [f64; 2],
    },
    Drag {
        from: [f64; 2],
        to: [f64; 2],
    },
    Pinch {
        ratio: f64,
    },
    Orbit {
        by: [f64; 2],
    },
    Scroll {
        notches: f64,
    },
    Key {
        key: KeyName,
    },
    /// A document, or `demo`, or nothing.
    Route {
        text: Option<String>,
    },
    Weather {
        fog: Option<String>,
        visibility_m: Option<f64>,
    },
    Theme {
        name: ThemeName,
    },
    /// What the sun goes by until a receiver gives the time.
    WallClock {
        unix_ms: u64,
    },
    Diagnostics {
        on: bool,
    },
    Fault(Fault),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Data {
    /// The map, theme and font in the binary.
    #[default]
    BuiltIn,
    /// Those that the target was started with.
    Own,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ThemeName {
    Day,
    Night,
    Auto,
    Hud,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(
    rename_all = "snake_case",
    expecting = "a key is one character, or left, right, up, down or escape"
)]
pub enum KeyName {
    Left,
    Right,
    Up,
    Down,
    Escape,
    #[serde(untagged)]
    Char(char),
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
pub enum Fault {
    SlowStorage { ms: u64 },
    ReadErrors { on: bool },
    MapGone { on: bool },
    DamagedTiles { on: bool },
    WorkerPanic {},
    BudgetPressure { share: f64 },
    LostContext {},
    ClockJump { seconds: f64 },
}

fn one() -> u32 {
    1
}

fn yes() -> bool {
    true
}

impl Command {
    /// Refuses a value that is out of its range, or no number.
    pub fn check(&self) -> Result<(), &'static str> {
        let need = |holds: bool, rule| if holds { Ok(()) } else { Err(rule) };
        let pixels = |all: &[f64]| {
            need(all.iter().all(|px| px.abs() <= 1e5), "pixels run from -100000 to 100000")
        };
        match *self {
            Self::Freeze { hold_s: Some(seconds) } => {
                need((1.0..=86_400.0).contains(&seconds), "`hold_s` runs from 1 to 86400")
            }
            Self::Lease { seconds } => {
                need((1.0..=86_400.0).contains(&seconds), "`seconds` runs from 1 to 86400")
            }
            Self::Step { seconds, frames, .. } => {
                need((0.0..=MAX_STEP_S).contains(&seconds), "`seconds` runs from 0 to 3600")?;
                need(frames <= MAX_STEP_FRAMES, "`frames` runs from 0 to 10000")
            }
            Self::Screenshot { shrink, bits, .. } => {
                need((1..=16).contains(&shrink), "`shrink` runs from 1 to 16")?;
                need(bits.is_none_or(|bits| (4..=8).contains(&bits)), "`bits` runs from 4 to 8")
            }
            Self::Nmea { ref text, ref base64 } => match (text, base64) {
                (Some(data), None) | (None, Some(data)) => {
                    need(data.len() <= MAX_NMEA_BYTES, "send at most 16 KiB of NMEA at a time")
                }
                _ => Err("give either `text` or `base64`"),
            },
            Self::Fix { lon, lat, unix_ms, speed_mps, course_deg, accuracy_m, .. } => {
                let is_a_place = lon.abs() <= 180.0 && lat.abs() <= 90.0;
                need(is_a_place, "`lon` runs from -180 to 180, and `lat` from -90 to 90")?;
                let mut others = [speed_mps, course_deg, accuracy_m].into_iter().flatten();
                need(others.all(f64::is_finite), "a fix's figures must be numbers")?;
                Self::WallClock { unix_ms: unix_ms.unwrap_or(0) }.check()
            }
            Self::WallClock { unix_ms } => {
                need(unix_ms <= LAST_UNIX_MS, "`unix_ms` is after the year 9999")
            }
            Self::Tap { at } | Self::Orbit { by: at } => pixels(&at),
            Self::Drag { from, to } => pixels([from, to].as_flattened()),
            Self::Pinch { ratio } => {
                need((1e-3..=1e3).contains(&ratio), "`ratio` runs from 0.001 to 1000")
            }
            Self::Scroll { notches } => {
                need(notches.abs() <= 1e3, "`notches` runs from -1000 to 1000")
            }
            Self::Weather { visibility_m: Some(metres), .. } => {
                need((1.0..=1e7).contains(&metres), "`visibility_m` runs from 1 to 10000000")
            }
            Self::Fault(Fault::SlowStorage { ms }) => {
                need(ms <= 10_000, "`ms` runs from 0 to 10000")
            }
            Self::Fault(Fault::BudgetPressure { share }) => {
                need((0.0..=1.0).contains(&share), "`share` runs from 0 to 1")
            }
            Self::Fault(Fault::ClockJump { seconds }) => {
                need(seconds.abs() <= 1e8, "`seconds` runs from -100000000 to 100000000")
            }
            _ => Ok(()),
        }
    }
}

/// Why a request was not carried out.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Refusal {
    /// For programs.
    pub error: &'static str,
    pub message: String,
}

impl Refusal {
    /// A message may quote the request, so it is cut short.
    pub fn new(error: &'static str, message: impl ToString) -> Self {
        Self { error, message: message.to_string().chars().take(600).collect() }
    }

    pub fn bad_request(message: impl ToString) -> Self {
        Self::new("bad_request", message)
    }
}

#[derive(Debug)]
pub struct Request {
    /// The client's own number or name for it, which the reply repeats.
    pub id: Value,
    pub command: Result<Command, Refusal>,
}

pub fn parse(line: &[u8]) -> Request {
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
    match serde_json::from_slice::<Map<String, Value>>(line) {
        Ok(mut members) => {
            let is_an_id =
                |id: &Value| id.is_number() || id.as_str().is_some_and(|id| id.len() <= 64);
            let id = members.remove("id").filter(is_an_id).unwrap_or_default();
            Request { id, command: command_of(members) }
        }
        Err(cause) => {
            let message = format!(r#"{cause}; a request is one line like {{"v":1,"cmd":"state"}}"#);
            Request { id: Value::Null, command: Err(Refusal::bad_request(message)) }
        }
    }
}

fn command_of(mut members: Map<String, Value>) -> Result<Command, Refusal> {
    if members.remove("v").and_then(|version| version.as_u64()) != Some(VERSION) {
        let message = format!(r#"this Fogline speaks version {VERSION}; send "v":{VERSION}"#);
        return Err(Refusal::new("bad_version", message));
    }
    let command: Command = serde_json::from_value(members.into()).map_err(Refusal::bad_request)?;
    command.check().map_err(Refusal::bad_request).map(|()| command)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_listed_commands_are_those_that_the_parser_knows() {
        let refusal = parse(br#"{"v":1,"cmd":"unheard-of"}"#).command.unwrap_err();
        let known = refusal.message.split('`').skip(3).step_by(2);
        assert_eq!(Vec::from_iter(known).join(" "), COMMAND_NAMES);
    }

    #[test]
    fn a_refusal_keeps_the_id_and_says_what_is_wrong() {
        for (members, error, word) in [
            (r#""v":2,"cmd":"state""#, "bad_version", "version 1"),
            (r#""cmd":"state""#, "bad_version", "version 1"),
            (r#""v":1,"cmd":"stat""#, "bad_request", "`state`"),
            (r#""v":1,"cmd":"screenshot","path":"a.png""#, "bad_request", "`path`"),
            (r#""v":1,"cmd":"theme","name":"my.toml""#, "bad_request", "`night`"),
            (r#""v":1,"cmd":"pinch","ratio":0"#, "bad_request", "`ratio`"),
            (r#""v":1,"cmd":"step","seconds":-1"#, "bad_request", "`seconds`"),
            (r#""v":1,"cmd":"lease","seconds":-1"#, "bad_request", "`seconds`"),
            (r#""v":1,"cmd":"key","key":"home""#, "bad_request", "one character"),
            (r#""v":1,"cmd":"fault","kind":"worker_panic","on":true"#, "bad_request", "`on`"),
        ] {
            let Request { id, command } = parse(format!(r#"{{"id":7,{members}}}"#).as_bytes());
            let refusal = command.unwrap_err();
            assert_eq!((id.as_u64(), refusal.error), (Some(7), error));
            assert!(refusal.message.contains(word), "{refusal:?}");
        }
    }
}
