//! The walk down the quadtree that finds a cover, nearest first.
//!
//! A cell is split while it is too coarse for the view. It is also split, further than the view
//! asks, where the archive has only deeper tiles. There the archive's index says which children
//! lead to tiles; until it has answered, the declared bounds stand in for it.

use std::ops::RangeInclusive;

use super::{Cover, Coverage, Findings, MAX_CELLS, PlacedCell};
use crate::cache::TileIndex;
use crate::camera::View;
use crate::geo::TileId;
use crate::map::archive::Presence;
use crate::mesh::OVERHANG_WORLD;

/// Below this pitch, distance counts for less and less.
const OVERHEAD_PITCH_DEG: f64 = 15.0;
/// Buildings are looked for up to this height, before it is known how tall they are.
const TALL_BUILDING_M: f64 = 300.0;
/// Bounds the search for deep tiles, so that all the squares that it looks up fit in the index.
const MAX_SEARCH_SPLITS: usize = 160;
/// An ancestor more levels up than this is too coarse to stand in for deeper tiles.
const MAX_OVERZOOM: u8 = 2;
/// A shallower tile with none under it is no region of the map, but the overspill of a buffer.
const MIN_REGION_ZOOM: u8 = 5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Content {
    Ground,
    Buildings,
    /// A cell is `cuts` levels deeper than its tile. Imagery that `is_cut` ends at its bounds.
    Imagery {
        is_cut: bool,
        cuts: u8,
    },
}

/// How one source is divided in one view.
pub(super) struct Rule<'a> {
    pub view: &'a View,
    pub map: Coverage,
    pub index: Option<&'a TileIndex>,
    pub content: Content,
    pub first_level: u8,
    pub last_level: u8,
    pub far: f64,
    /// The largest that a cell may be on screen: below the source's last zoom, and from there on.
    pub most_px: [f64; 2],
}

impl<'a> Rule<'a> {
    pub fn new(view: &'a View, map: Coverage, levels: RangeInclusive<u8>) -> Self {
        let first_level = map.min_zoom.max(*levels.start());
        Self {
            view,
            map,
            index: None,
            content: Content::Ground,
            first_level,
            last_level: first_level.max(*levels.end()),
            far: view.far,
            most_px: [0.0; 2],
        }
    }

    fn place(&self, cell: TileId, world_copy: i8) -> Option<PlacedCell> {
        let placed = PlacedCell { cell, world_copy, distance: 0.0 };
        let rect = placed.rect();
        let (overhang, top_m) = match self.content {
            Content::Buildings => (OVERHANG_WORLD, TALL_BUILDING_M),
            Content::Imagery { is_cut: true, .. } if !self.map.meets(rect) => return None,
            _ => (0.0, 0.0),
        };
        (self.view.sees(rect.grown(overhang), top_m, self.far))
            .then(|| PlacedCell { distance: self.view.distance_to(rect), ..placed })
    }

    fn is_too_coarse(&self, placed: &PlacedCell) -> bool {
        // From straight above, the edges of the picture are further off but no smaller.
        let overhead = (1.0 - self.view.camera.pitch_deg / OVERHEAD_PITCH_DEG).max(0.0);
        let distance = placed.distance + (1.0 - placed.distance) * overhead;
        let side_px = placed.cell.side() / self.view.camera.world_per_px() / distance.max(1.0);
        placed.cell.z < self.last_level
            && side_px > self.most_px[usize::from(placed.cell.z >= self.map.max_zoom)]
    }

    fn cuts(&self) -> u8 {
        if let Content::Imagery { cuts, .. } = self.content { cuts } else { 0 }
    }

    /// The square of the archive's quadtree that a cell's data would come from.
    fn square_of(&self, cell: TileId) -> TileId {
        cell.ancestor(cell.z.min(self.map.max_zoom).saturating_sub(self.cuts()))
    }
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

pub(super) struct Descent<'a> {
    rule: &'a Rule<'a>,
    cells: Cover,
    open: heapless::Vec<Node, { 2 * MAX_CELLS }>,
    search_splits: usize,
    is_outside_bounds: bool,
    findings: Findings,
}

impl<'a> Descent<'a> {
    pub fn run(rule: &'a Rule<'a>) -> (Cover, Findings) {
        let seen = rule.view.seen;
        let mut descent = Self {
            rule,
            cells: Cover::new(),
            open: heapless::Vec::new(),
            search_splits: 0,
            is_outside_bounds: !rule.map.meets(seen),
            findings: Findings::default(),
        };
        for world_copy in seen.min.x.floor() as i8..=seen.max.x.floor() as i8 {
            descent.offer(TileId::ROOT, world_copy, Reason::View);
        }
        // Nearest first, so that when room runs out it is the far cells that stay coarse or are lost.
        while !descent.cells.is_full()
            && let Some(node) = descent.take_nearest()
        {
            descent.visit(node);
        }
        (descent.cells, descent.findings)
    }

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
        let is_ground = rule.content == Content::Ground;
        let square = rule.square_of(cell);
        if let Some((index, parent)) = rule.index.zip(square.parent()) {
            // Asked ahead, so that deep tiles do not blink when the view zooms out.
            index.get(parent);
        }
        if is_ground && cell.z >= rule.map.max_zoom && !self.is_outside_bounds {
            return self.add(placed);
        }
        let Some(Presence { first_zoom, ancestor }) = self.look_up(cell) else {
            return self.add(placed);
        };
        let leaf = ancestor.filter(|ancestor| ancestor.is_leaf);
        self.findings.has_tiles |=
            first_zoom.is_some() || leaf.is_some_and(|leaf| leaf.zoom >= MIN_REGION_ZOOM);

        let is_worth_a_search = |deeper: u8| {
            let levels_down = deeper - square.z;
            // Only ground is drawn from an ancestor's data.
            let above = ancestor.filter(|_| is_ground);
            let levels_up = above.map_or(u8::MAX, |above| square.z - above.zoom);
            levels_down > 0 && (levels_down < levels_up || levels_up > MAX_OVERZOOM)
        };
        let searches = first_zoom.is_some_and(is_worth_a_search);
        match leaf {
            Some(leaf) if !is_ground => {
                self.add(placed.with_cell(cell.ancestor(leaf.zoom + rule.cuts())))
            }
            _ if is_ground || !searches => self.add(placed),
            _ => {}
        }
        if searches {
            self.split(placed, Reason::DeepRegion);
        }
    }

    fn visit_deep_region(&mut self, placed: PlacedCell) {
        let own_zoom = self.rule.square_of(placed.cell).z;
        if self.look_up(placed.cell).is_some_and(|known| known.first_zoom != Some(own_zoom)) {
            return self.split(placed, Reason::DeepRegion);
        }
        // What the view itself asks for keeps its room.
        let reserved = self.open.iter().filter(|node| node.reason == Reason::View).count();
        if self.cells.len() + reserved < MAX_CELLS {
            self.add(placed);
        }
    }

    fn split(&mut self, placed: PlacedCell, reason: Reason) {
        self.search_splits += usize::from(reason != Reason::View);
        if reason != Reason::View && self.search_splits > MAX_SEARCH_SPLITS {
            self.findings.has_gaps = true;
            return;
        }
        for child in placed.cell.children() {
            self.offer(child, placed.world_copy, reason);
        }
    }

    fn offer(&mut self, cell: TileId, world_copy: i8, reason: Reason) {
        let Some(placed) = self.rule.place(cell, world_copy) else { return };
        // Buildings end too near the eye for it to be worth asking.
        if reason != Reason::View && self.rule.content != Content::Buildings {
            let first_zoom = self.look_up(cell).map(|known| known.first_zoom);
            let guess = || reason == Reason::FirstZoom && self.rule.map.meets(placed.rect());
            if !first_zoom.map_or_else(guess, |zoom| zoom.is_some()) {
                self.findings.has_gaps |= reason == Reason::FirstZoom;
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

    fn look_up(&mut self, cell: TileId) -> Option<Presence> {
        let known = self.rule.index?.get(self.rule.square_of(cell));
        self.findings.is_provisional |= known.is_none();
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
