//! Fog banks, as a user describes them.

use std::path::Path;
use std::sync::Arc;

use super::banks::Bank;
use super::error::{FogError, FogFault};
use super::geojson::parse_banks;
use crate::formats::text_file;

const FILE_LIMIT_BYTES: u64 = 4 << 20;

/// A set of fog banks; by default, none. Cloning is cheap.
///
/// ```
/// let fog = fogline::Fog::parse(
///     r#"{"type": "Feature", "geometry": {"type": "Point", "coordinates": [24.94, 60.17]},
///         "properties": {"radius_m": 300, "base_m": 0, "top_m": 30, "density": 0.7}}"#,
/// )?;
/// # Ok::<(), fogline::FogError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Fog(Arc<[Bank]>);

impl Fog {
    /// Reads a GeoJSON file of up to 4 MiB.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, FogError> {
        let text = text_file::read(path.as_ref(), FILE_LIMIT_BYTES).map_err(FogFault::from);
        Self::named(text.and_then(|text| parse_banks(&text)), path.as_ref().display().to_string())
    }

    /// Parses polygons, and points with `radius_m`. Each has `base_m`, `top_m` and `density` from
    /// 0 to 1, and may have a `color` and a `wind` of `[east, north]` in metres a second.
    ///
    /// `top_asl_m`, a height above the sea, may take the place of `base_m` and `top_m`. The bank then
    /// fills the ground within its outline up to that level.
    pub fn parse(geojson: &str) -> Result<Self, FogError> {
        Self::named(parse_banks(geojson), "fog".to_owned())
    }

    /// A bank on the built-in route.
    pub fn demo() -> Result<Self, FogError> {
        Self::parse(include_str!("../../../assets/demo/fog.geojson"))
    }

    fn named(banks: Result<Vec<Bank>, FogFault>, origin: String) -> Result<Self, FogError> {
        banks.map(|banks| Self(banks.into())).map_err(|cause| FogError { origin, cause })
    }

    pub(crate) fn banks(&self) -> &[Bank] {
        &self.0
    }
}
