//! A recording is JSON lines: a header, then one entry a line. A file that is cut off after any
//! line is still a recording.

use std::io::{self, BufRead, Read};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::hil::protocol::Command;

pub const KIND: &str = "fogline-recording";
pub const VERSION: u64 = 1;
/// The longest route, with every quote escaped.
const MAX_LINE_BYTES: u64 = 80 << 20;

#[derive(Debug, Deserialize, Serialize)]
pub struct Header<SceneOptions> {
    pub kind: String,
    pub version: u64,
    /// The files that are too large to hold.
    #[serde(rename = "scenery")]
    pub scene_options: SceneOptions,
    #[serde(rename = "outset")]
    pub start: StartState,
    /// The text of the route's file, or `demo`. The same goes for the fog.
    pub route: Option<String>,
    pub fog: Option<String>,
    pub visibility_m: Option<f64>,
}

/// How a drive begins. The default is a blank one that waits for fixes.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct StartState {
    pub source: Source,
    pub view: View,
    pub daylight: Daylight,
    #[serde(default)]
    pub diagnostics: bool,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    #[default]
    Receiver,
    /// A receiver's log, at so many times its own pace.
    Log(f64),
    /// At a cruising speed in metres a second.
    Simulation(f64),
    /// There is only a map to look at.
    Nowhere,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum View {
    #[default]
    HeadingUp,
    NorthUp,
    Overview,
}

/// What changes the look, apart from the user.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Daylight {
    #[default]
    Fixed,
    Sun,
    /// Night falls partway along the demo's route.
    Demo,
}

/// Times are nanoseconds on the drive's clock.
#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Entry {
    Input(Command),
    /// Guidance moved on, and nothing was drawn.
    Tick(u64),
    Frame(u64),
    /// A frame that waited for its tiles.
    WholeFrame(u64),
}

#[derive(Debug, thiserror::Error)]
pub enum FormatError {
    #[error("cannot read the file: {0}; check the path and its permissions")]
    Io(#[from] io::Error),
    #[error(
        "this is not a recording, or its first line is cut short; make one with `fogline drive --record`"
    )]
    NotARecording,
    #[error("format version {0} is not supported; this Fogline reads version {VERSION}")]
    Version(Value),
    #[error("line {line} is damaged: {cause}; mend it, or cut the file before it")]
    Damaged { line: u64, cause: String },
}

pub struct Reader<R> {
    source: R,
    text: Vec<u8>,
    /// The number of the line that was read last.
    pub line: u64,
    /// Whether the file has ended in the middle of a line.
    pub was_cut_off: bool,
}

impl<R: BufRead> Reader<R> {
    pub fn open<S: serde::de::DeserializeOwned>(
        source: R,
    ) -> Result<(Header<S>, Self), FormatError> {
        #[derive(Deserialize)]
        struct Signature {
            kind: String,
            version: Value,
        }
        let mut reader = Self { source, text: Vec::new(), line: 0, was_cut_off: false };
        reader.read_line()?;
        let signature =
            serde_json::from_slice(&reader.text).ok().filter(|it: &Signature| it.kind == KIND);
        let Signature { version, .. } = signature.ok_or(FormatError::NotARecording)?;
        if version != VERSION {
            return Err(FormatError::Version(version));
        }
        let header: Header<S> =
            serde_json::from_slice(&reader.text).map_err(|cause| reader.damaged(cause))?;
        if let Source::Log(speed) | Source::Simulation(speed) = header.start.source
            && !(0.01..=1000.0).contains(&speed)
        {
            return Err(reader.damaged("the source's speed is not from 0.01 to 1000"));
        }
        Ok((header, reader))
    }

    pub fn next_entry(&mut self) -> Result<Option<Entry>, FormatError> {
        if !self.read_line()? {
            return Ok(None);
        }
        match serde_json::from_slice(&self.text) {
            Ok(Entry::Input(command)) => match command.check() {
                Ok(()) => Ok(Some(Entry::Input(command))),
                Err(rule) => Err(self.damaged(rule)),
            },
            Ok(entry) => Ok(Some(entry)),
            Err(_) if !self.text.ends_with(b"\n") && self.source.fill_buf()?.is_empty() => {
                self.was_cut_off = true;
                Ok(None)
            }
            Err(cause) => Err(self.damaged(cause)),
        }
    }

    pub fn damaged(&self, cause: impl ToString) -> FormatError {
        let cause = cause.to_string();
        let cause = cause.split(" at line ").next().unwrap_or_default().chars().take(300).collect();
        FormatError::Damaged { line: self.line, cause }
    }

    /// Reads up to the next line that is not blank. False at the end.
    fn read_line(&mut self) -> io::Result<bool> {
        loop {
            self.text.clear();
            self.line += 1;
            let count =
                (&mut self.source).take(MAX_LINE_BYTES).read_until(b'\n', &mut self.text)?;
            if count == 0 || !self.text.trim_ascii().is_empty() {
                return Ok(count > 0);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RECORDING: &str = concat!(
        r#"{"kind":"fogline-recording","version":1,"scenery":null,"#,
        r#""outset":{"source":{"simulation":13.9},"view":"overview","daylight":"sun"}}"#,
        "\n{\"whole_frame\":0}\n{\"input\":{\"cmd\":\"key\",\"key\":\"v\"}}\n{\"frame\":16666667}\n",
    );

    fn entries(bytes: &[u8]) -> Result<Vec<Entry>, FormatError> {
        let (_, mut reader) = Reader::open::<()>(bytes)?;
        std::iter::from_fn(|| reader.next_entry().transpose()).collect()
    }

    #[test]
    fn a_recording_cut_anywhere_keeps_every_whole_entry() {
        let all = entries(RECORDING.as_bytes()).unwrap();
        let header_bytes = RECORDING.find('\n').unwrap();
        assert_eq!(all.len(), 3);
        for cut in header_bytes..RECORDING.len() {
            let whole = RECORDING[..=cut].matches('\n').count() - 1;
            assert_eq!(entries(&RECORDING.as_bytes()[..cut]).unwrap(), all[..whole]);
        }
        // What a file system leaves of blocks that a power cut kept it from writing.
        assert_eq!(entries(&[RECORDING.as_bytes(), &[0; 999]].concat()).unwrap(), all);
    }

    #[test]
    fn another_version_and_damage_in_the_middle_are_named() {
        for (from, to, words) in [(":1,", ":2,", "version 2"), ("\"key\",", "", "line 3")] {
            let error = entries(RECORDING.replace(from, to).as_bytes()).unwrap_err();
            assert!(error.to_string().contains(words), "{error}");
        }
    }
}
