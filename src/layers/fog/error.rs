//! Why a fog file cannot be used.

use crate::formats::text_file::TextFileError;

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
