//! The video mode that a profile asks for.

use std::fmt;

use serde::{Deserialize, Serialize};

/// `display.mode`. Its size is as the screen scans out, whatever the rotation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) enum WantedMode {
    Auto,
    Given { size_px: [u32; 2], refresh_hz: Option<u32> },
}

impl TryFrom<String> for WantedMode {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let lower = text.trim().to_lowercase();
        let given = || {
            let (size, rate) = match lower.split_once('@') {
                Some((size, rate)) => (size, Some(rate)),
                None => (lower.as_str(), None),
            };
            let (width, height) = size.split_once(['x', '×'])?;
            let number = |digits: &str| digits.trim().parse().ok();
            let refresh_hz = match rate {
                Some(rate) => Some(number(rate.trim_end_matches("hz"))?),
                None => None,
            };
            Some(Self::Given { size_px: [number(width)?, number(height)?], refresh_hz })
        };
        given().or((lower == "auto").then_some(Self::Auto)).ok_or_else(|| {
            format!("\"{text}\" is not a mode like \"1280x720\", \"1280x720@50\" or \"auto\"")
        })
    }
}

impl From<WantedMode> for String {
    fn from(mode: WantedMode) -> Self {
        mode.to_string()
    }
}

impl fmt::Display for WantedMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Given { size_px: [width, height], refresh_hz } = self else {
            return f.write_str("auto");
        };
        write!(f, "{width}x{height}")?;
        refresh_hz.map_or(Ok(()), |hz| write!(f, "@{hz}"))
    }
}
