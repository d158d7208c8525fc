//! Colours as themes write them.

use glam::Vec3;
use serde::Deserialize;

/// An sRGB colour with channels from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Colour(pub Vec3);

impl Colour {
    pub fn bytes(self) -> [u8; 3] {
        self.0.to_array().map(|channel| (channel * 255.0 + 0.5) as u8)
    }

    /// The colour with a fourth byte, as vertices carry it.
    pub fn with_fourth_byte(self, fourth: u8) -> [u8; 4] {
        let [red, green, blue] = self.bytes();
        [red, green, blue, fourth]
    }
}

impl TryFrom<String> for Colour {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let digits: Option<Vec<u32>> = text
            .trim()
            .strip_prefix('#')
            .and_then(|hex| hex.chars().map(|c| c.to_digit(16)).collect());
        let channels = match digits.as_deref() {
            Some(&[r, g, b]) => [r * 17, g * 17, b * 17],
            Some(&[r, r2, g, g2, b, b2]) => [r * 16 + r2, g * 16 + g2, b * 16 + b2],
            _ => return Err(format!("\"{text}\" is not a colour like \"#1f7dff\"")),
        };
        Ok(Self(Vec3::from_array(channels.map(|channel| channel as f32 / 255.0))))
    }
}

/// A colour by day and by night.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub(crate) struct DayNight {
    pub day: Colour,
    pub night: Colour,
}

impl DayNight {
    /// The colour part way from day (0) to night (1).
    pub fn at(self, night: f32) -> Vec3 {
        self.day.0.lerp(self.night.0, night)
    }

    pub fn towards(self, other: Self, share: f32) -> Self {
        Self {
            day: Colour(self.day.0.lerp(other.day.0, share)),
            night: Colour(self.night.0.lerp(other.night.0, share)),
        }
    }

    pub fn scaled(self, factor: f32) -> Self {
        Self { day: Colour(self.day.0 * factor), night: Colour(self.night.0 * factor) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_and_short_forms_parse_and_others_do_not() {
        let parse = |text: &str| Colour::try_from(text.to_owned()).map(Colour::bytes).ok();
        assert_eq!(parse("#1F7dff"), Some([0x1f, 0x7d, 0xff]));
        assert_eq!(parse("#f80"), Some([0xff, 0x88, 0x00]));
        assert_eq!([parse("red"), parse("#12345"), parse("#ééé")], [None; 3]);
    }
}
