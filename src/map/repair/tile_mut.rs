//! What every repair works on.

use crate::map::tile::{Feature, Point};

/// The open tile, lent out for a step that changes its features in place.
pub(crate) struct OpenTile<'a> {
    pub features: &'a mut [Feature],
    pub points: &'a mut [Point],
    pub scratch: &'a mut Vec<u32>,
}
