//! Whether terrain lies under a map.
//!
//! Declared bounds may be stale, and an extract of any region has the world's first tile. So the two
//! indexes are walked together, to find a square where both archives reach their full depth.

use crate::geo::TileId;
use crate::map::archive::{ArchiveError, TileAvailability};

/// Regions that share a long border could take many more. They get the benefit of the doubt.
const MAX_SQUARES: usize = 2048;

/// Asks an archive's index about a square.
type Index<'a> = &'a dyn Fn(TileId) -> Result<TileAvailability, ArchiveError>;

pub(super) fn share_ground(indexes: [Index; 2]) -> Result<bool, ArchiveError> {
    let is_within_leaf = |it: &TileAvailability| it.ancestor.is_some_and(|above| above.is_leaf);
    let mut squares = vec![TileId::ROOT];
    for _ in 0..MAX_SQUARES {
        let Some(square) = squares.pop() else { return Ok(false) };
        let both = [indexes[0](square)?, indexes[1](square)?];
        if both.iter().all(|it| it.first_zoom.is_some() || is_within_leaf(it)) {
            if both.iter().any(is_within_leaf) {
                return Ok(true);
            }
            squares.extend(square.children());
        }
    }
    Ok(true)
}
