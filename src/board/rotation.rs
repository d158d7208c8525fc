//! Quarter turns of the picture on its screen. One value serves both drawing and touch.

use glam::Mat2;
use serde::{Deserialize, Serialize};

/// How far the picture is turned clockwise from the way that the screen scans out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(try_from = "i64", into = "i64")]
pub(crate) struct Rotation {
    quarter_turns: u8,
}

/// How a picture must be drawn to look right on a screen: mirrored first, and then turned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct Orientation {
    pub rotation: Rotation,
    pub is_mirrored: bool,
}

impl TryFrom<i64> for Rotation {
    type Error = String;

    fn try_from(degrees: i64) -> Result<Self, String> {
        match degrees {
            0 | 90 | 180 | 270 => Ok(Self { quarter_turns: (degrees / 90) as u8 }),
            _ => Err(format!("{degrees} is not one of 0, 90, 180 and 270")),
        }
    }
}

impl From<Rotation> for i64 {
    fn from(rotation: Rotation) -> Self {
        90 * Self::from(rotation.quarter_turns)
    }
}

impl Rotation {
    /// The screen's width and height from the picture's, or the other way round.
    pub fn turn_size<T>(self, [width, height]: [T; 2]) -> [T; 2] {
        if self.quarter_turns % 2 == 1 { [height, width] } else { [width, height] }
    }

    /// From the picture's clip space to the screen's.
    pub fn matrix(self) -> Mat2 {
        let (cos, sin) =
            [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)][self.quarter_turns as usize];
        Mat2::from_cols_array(&[cos, -sin, sin, cos])
    }

    /// The picture's pixel at a place on the screen, which is given in shares of the screen's width
    /// and height from its top left.
    #[cfg(any(feature = "kms", feature = "window"))]
    pub fn pixel_at(self, share: glam::DVec2, picture_px: [u32; 2]) -> [f64; 2] {
        let y_up = glam::DVec2::new(1.0, -1.0);
        let centred = self.matrix().transpose().as_dmat2() * ((share - 0.5) * y_up);
        ((centred * y_up + 0.5) * glam::UVec2::from(picture_px).as_dvec2()).into()
    }
}
