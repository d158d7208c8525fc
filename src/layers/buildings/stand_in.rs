//! What is drawn in the place of a cell of buildings while it loads. Unlike the ground's stand-ins,
//! these must not overlap.

use crate::geo::TileId;

/// A cell that can be drawn, and the part of it to draw.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StandIn {
    pub cell: TileId,
    /// The cell itself, or the descendant that it stands in for.
    pub region: TileId,
}

const MAX_LEVELS_DOWN: u8 = 2;

/// Offers `cell` if it is ready; or else its nearest ready ancestor; or else ready descendants.
pub(crate) fn for_each_stand_in(
    cell: TileId,
    is_ready: &impl Fn(TileId) -> bool,
    offer: &mut impl FnMut(StandIn),
) {
    match std::iter::successors(Some(cell), |cell| cell.parent()).find(|&cell| is_ready(cell)) {
        // Children that are all there are what was on screen a moment ago.
        Some(found) if found == cell || !cell.children().into_iter().all(is_ready) => {
            offer(StandIn { cell: found, region: cell });
        }
        _ => descend(cell, MAX_LEVELS_DOWN, is_ready, offer),
    }
}

fn descend(
    cell: TileId,
    levels: u8,
    is_ready: &impl Fn(TileId) -> bool,
    offer: &mut impl FnMut(StandIn),
) {
    for child in cell.children() {
        if is_ready(child) {
            offer(StandIn { cell: child, region: child });
        } else if levels > 1 {
            descend(child, levels - 1, is_ready, offer);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CELL: TileId = TileId { z: 10, x: 5, y: 7 };

    fn drawn(ready: &[TileId]) -> Vec<TileId> {
        let mut drawn = Vec::new();
        for_each_stand_in(CELL, &|cell| ready.contains(&cell), &mut |source| {
            drawn.push(source.cell)
        });
        drawn
    }

    #[test]
    fn the_cell_comes_before_its_ancestors_and_they_before_stray_children() {
        let (parent, child) = (CELL.ancestor(9), CELL.children()[0]);
        assert_eq!(drawn(&[parent, CELL, child]), [CELL]);
        assert_eq!(drawn(&[CELL.ancestor(7), parent, child]), [parent]);
        assert_eq!(drawn(&[child, CELL.children()[3].children()[1]]).len(), 2);
        assert_eq!(drawn(&[]), []);
    }

    #[test]
    fn a_full_set_of_children_comes_before_an_ancestor() {
        assert_eq!(drawn(&[&CELL.children()[..], &[CELL.ancestor(8)]].concat()), CELL.children());
    }
}
