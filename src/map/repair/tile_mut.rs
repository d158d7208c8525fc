//! What every repair works on.

use crate::map::tile::{Feature, Point};

/// The tile that is being decoded, lent out so that its features can be changed in place.
pub(crate) struct TileMut<'a> {
    pub features: &'a mut [Feature],
    pub points: &'a mut [Point],
    /// Empty, with room for two numbers for each feature.
    pub scratch: &'a mut Vec<u32>,
}
