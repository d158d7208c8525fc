//! The walk down the quadtree that finds a cover, nearest first.
//!
//! A cell is split while it is too coarse for the view. It is also split, further than the view
//! asks, where the archive has only deeper tiles. There the archive's index says which children
//! lead to tiles; until it has answered, the declared bounds stand in for it.

use super::cell::{MAX_CELLS, PlacedCell, TileCover};
use super::rule::CoverRule;
use crate::geo::TileId;
use crate::map::archive::TileAvailability;

/// Bounds the search for deep tiles, so that all the squares that it looks up fit in the index.
const MAX_SEARCH_SPLITS: usize = 160;
/// An ancestor more levels up than this is too coarse to stand in for deeper tiles.
const MAX_OVERZOOM: u8 = 2;
/// A shallower tile with none under it is no region of the map, but the overspill of a buffer.
const MIN_REGION_ZOOM: u8 = 5;

/// What the archive's index has told of a view, beyond its cells.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CoverStatus {
    /// Whether the cover may change when more of the index is known.
    pub is_provisional: bool,
    /// Whether some of the view has no cell, since it has no tiles.
    pub has_gaps: bool,
    /// For a view outside the bounds: whether it has tiles all the same.
    pub has_tiles: bool,
}

/// Why a cell is looked at.
#[derive(Clone, Copy, PartialEq)]
enum Reason {
    /// Its parent is too coarse for the view.
    View,
    /// Its parent is above the archive's first zoom.
    FirstZoom,
    /// Its parent is in a region that has only deeper tiles.
    DeepRegion,
}

#[derive(Clone, Copy)]
struct Node {
    placed: PlacedCell,
    reason: Reason,
}

struct Traversal<'a> {
    rule: &'a CoverRule<'a>,
    cells: TileCover,
    open: heapless::Vec<Node, { 2 * MAX_CELLS }>,
    search_splits: usize,
    deep_cells: usize,
    is_outside_bounds: bool,
    status: CoverStatus,
}

/// The cells that a rule asks for.
pub(crate) fn tile_cover(rule: &CoverRule) -> (TileCover, CoverStatus) {
    let seen = rule.view.seen;
    let mut traversal = Traversal {
        rule,
        cells: TileCover::new(),
        open: heapless::Vec::new(),
        search_splits: 0,
        deep_cells: 0,
        is_outside_bounds: !rule.source.meets(seen),
        status: CoverStatus::default(),
    };
    for world_copy in seen.min.x.floor() as i8..=seen.max.x.floor() as i8 {
        traversal.offer(TileId::ROOT, world_copy, Reason::View);
    }
    // Nearest first, so that when room runs out it is the far cells that stay coarse or are lost.
    while !traversal.cells.is_full()
        && let Some(node) = traversal.take_nearest()
    {
        traversal.visit(node);
    }
    (traversal.cells, traversal.status)
}

impl Traversal<'_> {
    fn take_nearest(&mut self) -> Option<Node> {
        let distance = |index: &usize| self.open[*index].placed.distance;
        let nearest = (0..self.open.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        Some(self.open.swap_remove(nearest))
    }

    fn visit(&mut self, Node { placed, reason }: Node) {
        let is_too_coarse = reason == Reason::View && self.rule.is_too_coarse(&placed);
        let has_room = self.cells.len() + self.open.len() + 4 <= MAX_CELLS;
        if is_too_coarse && (has_room || placed.cell.z < self.rule.first_level) {
            self.split(placed, Reason::View);
        } else if placed.cell.z < self.rule.first_level {
            self.split(placed, Reason::FirstZoom);
        } else if reason == Reason::DeepRegion {
            self.visit_deep_region(placed);
        } else {
            self.visit_leaf(placed);
        }
    }

    /// Takes a cell that is as fine as the view needs.
    fn visit_leaf(&mut self, placed: PlacedCell) {
        let (rule, cell) = (self.rule, placed.cell);
        let from_ancestors = rule.builds_from_ancestors;
        let square = rule.square_of(cell);
        if let Some((index, parent)) = rule.index.zip(square.parent()) {
            // Asked ahead, so that deep tiles do not blink when the view zooms out.
            index.get(parent);
        }
        if from_ancestors && cell.z >= rule.source.max_zoom && !self.is_outside_bounds {
            return self.add(placed);
        }
        let Some(TileAvailability { first_zoom, ancestor }) = self.look_up(cell) else {
            return self.add(placed);
        };
        let leaf = ancestor.filter(|ancestor| ancestor.is_leaf);
        self.status.has_tiles |=
            first_zoom.is_some() || leaf.is_some_and(|leaf| leaf.zoom >= MIN_REGION_ZOOM);

        let is_worth_a_search = |deeper: u8| {
            let levels_down = deeper - square.z;

            let above = ancestor.filter(|_| from_ancestors);
            let levels_up = above.map_or(u8::MAX, |above| square.z - above.zoom);
            levels_down > 0 && (levels_down < levels_up || levels_up > MAX_OVERZOOM)
        };
        let searches = first_zoom.is_some_and(is_worth_a_search);
        match leaf {
            Some(leaf) if !from_ancestors => {
                self.add(placed.with_cell(cell.ancestor(leaf.zoom + rule.levels_below_tile)))
            }
            _ if from_ancestors || !searches => self.add(placed),
            _ => {}
        }
        if searches {
            self.split(placed, Reason::DeepRegion);
        }
    }

    fn visit_deep_region(&mut self, placed: PlacedCell) {
        if self.deep_cells == self.rule.max_deep_cells {
            return;
        }
        let own_zoom = self.rule.square_of(placed.cell).z;
        if self.look_up(placed.cell).is_some_and(|known| known.first_zoom != Some(own_zoom)) {
            return self.split(placed, Reason::DeepRegion);
        }
        // What the view itself asks for keeps its room.
        let reserved = self.open.iter().filter(|node| node.reason == Reason::View).count();
        if self.cells.len() + reserved < MAX_CELLS {
            self.deep_cells += 1;
            self.add(placed);
        }
    }

    fn split(&mut self, placed: PlacedCell, reason: Reason) {
        self.search_splits += usize::from(reason != Reason::View);
        if reason != Reason::View && self.search_splits > MAX_SEARCH_SPLITS {
            self.status.has_gaps = true;
            return;
        }
        for child in placed.cell.children() {
            self.offer(child, placed.world_copy, reason);
        }
    }

    fn offer(&mut self, cell: TileId, world_copy: i8, reason: Reason) {
        let Some(placed) = self.rule.place(cell, world_copy) else { return };

        if reason != Reason::View && self.rule.skips_empty_squares {
            let first_zoom = self.look_up(cell).map(|known| known.first_zoom);
            let guess = || reason == Reason::FirstZoom && self.rule.source.meets(placed.rect());
            if !first_zoom.map_or_else(guess, |zoom| zoom.is_some()) {
                self.status.has_gaps |= reason == Reason::FirstZoom;
                return;
            }
        }
        if let Err(node) = self.open.push(Node { placed, reason }) {
            let by_distance =
                |a: &&mut Node, b: &&mut Node| a.placed.distance.total_cmp(&b.placed.distance);
            let farthest = self.open.iter_mut().max_by(by_distance);
            if let Some(farthest) = farthest.filter(|it| placed.distance < it.placed.distance) {
                *farthest = node;
            }
        }
    }

    fn look_up(&mut self, cell: TileId) -> Option<TileAvailability> {
        let known = self.rule.index?.get(self.rule.square_of(cell));
        self.status.is_provisional |= known.is_none();
        known
    }

    fn add(&mut self, placed: PlacedCell) {
        // Cells of imagery beyond their region's last zoom share one ancestor.
        if !self.cells.iter().any(|cell| cell.is(&placed)) {
            // The walk ends when there is no more room.
            let _ = self.cells.push(placed);
        }
    }
}
