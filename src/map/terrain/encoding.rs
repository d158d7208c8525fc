//! The two ways in which a colour stands for a height.

use std::fmt;
use std::ops::RangeInclusive;

/// From the deepest trench to the highest peak, with a margin.
pub(super) const EARTH_HEIGHTS_M: RangeInclusive<f32> = -11_200.0..=9000.0;
/// What many elevation models write where they have no data.
const NO_DATA_M: f32 = -9999.0;

/// How a terrain tile's red, green and blue give a height in metres.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TerrainEncoding {
    /// Mapbox Terrain-RGB: `-10000 + (65536 R + 256 G + B) / 10`.
    Mapbox,
    /// Terrarium: `256 R + G + B / 256 - 32768`.
    Terrarium,
}

impl TerrainEncoding {
    pub(super) const ALL: [Self; 2] = [Self::Mapbox, Self::Terrarium];

    /// The encoding that an archive's metadata names.
    pub(super) fn named(name: &str) -> Option<Self> {
        match name.trim().to_ascii_lowercase().as_str() {
            "mapbox" | "terrain-rgb" | "terrainrgb" => Some(Self::Mapbox),
            "terrarium" => Some(Self::Terrarium),
            _ => None,
        }
    }

    /// `None` for a pixel that is marked as a void. The height may be one that the Earth has not.
    pub(super) fn height_m(self, [red, green, blue, alpha]: [u8; 4]) -> Option<f32> {
        let number = u32::from_be_bytes([0, red, green, blue]);
        let height_m = match self {
            Self::Mapbox => number as f32 / 10.0 - 10_000.0,
            Self::Terrarium => number as f32 / 256.0 - 32_768.0,
        };
        let is_black_or_white = number == 0 || number == 0xff_ffff;
        (alpha == u8::MAX && !is_black_or_white && height_m != NO_DATA_M).then_some(height_m)
    }

    /// A height that the Earth does not have is a void too, rather than a spike.
    #[inline]
    pub(super) fn earthly_height_m(self, pixel: [u8; 4]) -> Option<f32> {
        self.height_m(pixel).filter(|height_m| EARTH_HEIGHTS_M.contains(height_m))
    }
}

/// `mapbox` or `terrarium`, as in a MapLibre style.
impl fmt::Display for TerrainEncoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Mapbox => "mapbox",
            Self::Terrarium => "terrarium",
        })
    }
}
