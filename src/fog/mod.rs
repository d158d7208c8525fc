//! Fog banks, as a user describes them.

mod geojson;

use std::path::Path;
use std::sync::Arc;

use glam::DVec2;

use crate::formats::text_file::{self, TextFileError};
use crate::geo::Rect;
use crate::image::Colour;

const FILE_LIMIT_BYTES: u64 = 4 << 20;
pub(crate) const MAX_BANK_EDGES: usize = 256;

/// A fog file that cannot be used.
#[derive(Debug, thiserror::Error)]
#[error("{origin}: {cause}")]
#[non_exhaustive]
pub struct FogError {
    /// The file.
    pub origin: String,
    /// What is wrong with it.
    pub cause: FogFault,
}

/// What is wrong with a fog file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FogFault {
    /// The file cannot be read as text.
    #[error(transparent)]
    Unreadable(#[from] TextFileError),
    /// It is not GeoJSON features; the reason is given.
    #[error("{0}; fog is a GeoJSON Feature or FeatureCollection")]
    NotFeatures(String),
    /// One feature has bad geometry or a bad value.
    #[error("feature {feature}: {problem}")]
    #[non_exhaustive]
    BadFeature {
        /// Its number, counted from 1, with its name if it has one.
        feature: String,
        /// What is wrong, and what would be right.
        problem: String,
    },
}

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

/// One bank. Lengths on the ground are in world units.
#[derive(Clone, Debug)]
pub(crate) struct Bank {
    /// The edges of its outline and its holes.
    pub edges: Vec<(DVec2, DVec2)>,
    pub bounds: Rect,
    /// Twice its area over its perimeter: a round bank's radius, or a long one's width.
    pub breadth: f64,
    pub base_m: f64,
    pub top_m: f64,
    pub density: f32,
    pub colour: Option<Colour>,
    /// In world units a second.
    pub wind: DVec2,
}

impl Fog {
    /// Reads a GeoJSON file of up to 4 MiB.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, FogError> {
        let text = text_file::read(path.as_ref(), FILE_LIMIT_BYTES).map_err(FogFault::from);
        Self::named(
            text.and_then(|text| geojson::parse(&text)),
            path.as_ref().display().to_string(),
        )
    }

    /// Parses polygons, and points with `radius_m`. Each has `base_m`, `top_m` and `density` from
    /// 0 to 1, and may have a `color` and a `wind` of `[east, north]` in metres a second.
    pub fn parse(geojson: &str) -> Result<Self, FogError> {
        Self::named(geojson::parse(geojson), "fog".to_owned())
    }

    /// A bank on the built-in route.
    pub fn demo() -> Result<Self, FogError> {
        Self::parse(include_str!("../../assets/demo/fog.geojson"))
    }

    fn named(banks: Result<Vec<Bank>, FogFault>, origin: String) -> Result<Self, FogError> {
        banks.map(|banks| Self(banks.into())).map_err(|cause| FogError { origin, cause })
    }

    pub(crate) fn banks(&self) -> &[Bank] {
        &self.0
    }
}
