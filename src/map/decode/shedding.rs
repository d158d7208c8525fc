//! Load shedding: makes room in the buffers for the rest of a tile that is too heavy for them.
//!
//! It first joins lines, which loses nothing. Then it leaves out the least important features, up
//! to the main roads. Before any of those go, all that is left is snapped to a coarser grid. The
//! threshold and the grid that it reaches then apply to the features still to come.

use super::buffers::{Counts, DecodeBuffers};
use super::join;
use crate::map::tile::{EXTENT, Feature, Importance, Kind, LineClass, Point, RING_BREAK};

/// The scale of a tile that is drawn at its largest.
const PX_PER_UNIT: f64 = 1024.0 / EXTENT;
const MAIN_ROADS: Importance = Importance::of_class(LineClass::Primary);
/// A whole tile is snapped to no more than four pixels.
const COARSEST_TILE_GRID: SnapGrid = SnapGrid { bits: 5 };

/// The points whose coordinates are multiples of a power of two. The tile's edges are on every
/// grid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SnapGrid {
    bits: u8,
}

impl SnapGrid {
    pub fn coarser(self) -> Option<Self> {
        (self.bits < 10).then_some(Self { bits: (self.bits + 1).max(2) })
    }

    #[inline]
    pub fn snap(self, point: Point) -> Point {
        point.map(|units| (units + ((1 << self.bits) >> 1)) >> self.bits << self.bits)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum BufferKind {
    Features,
    Points,
    Text,
}

impl BufferKind {
    fn of(self, counts: Counts) -> usize {
        match self {
            Self::Features => counts.features,
            Self::Points => counts.points,
            Self::Text => counts.text_bytes,
        }
    }
}

pub(super) struct LoadShedder {
    /// Whether the tile has the buffers to itself. Otherwise other tiles must be evicted instead.
    is_allowed: bool,
    has_shed: bool,
    min_importance: Importance,
    /// Text has a buffer of its own, in which leaving out other features would free nothing.
    min_label_importance: Importance,
    grid: SnapGrid,
}

impl LoadShedder {
    pub fn new(is_allowed: bool) -> Self {
        Self {
            is_allowed,
            has_shed: false,
            min_importance: Importance::LEAST,
            min_label_importance: Importance::LEAST,
            grid: SnapGrid::default(),
        }
    }

    pub fn is_allowed(&self) -> bool {
        self.is_allowed
    }

    pub fn has_shed(&self) -> bool {
        self.has_shed
    }

    pub fn note_loss(&mut self) {
        self.has_shed = true;
    }

    pub fn grid(&self) -> SnapGrid {
        self.grid
    }

    #[inline]
    pub fn keeps(&self, feature: &Feature) -> bool {
        let threshold = match feature.kind {
            Kind::Label(_) => self.min_importance.max(self.min_label_importance),
            _ => self.min_importance,
        };
        threshold == Importance::LEAST || Importance::of(feature, PX_PER_UNIT) >= threshold
    }

    /// Frees an eighth or more of each buffer that was full when it had these lengths.
    pub fn make_room(&mut self, decoded: &mut DecodeBuffers, overfilled: Counts) {
        for buffer in [BufferKind::Features, BufferKind::Points, BufferKind::Text] {
            if buffer.of(overfilled) == buffer.of(decoded.capacities()) {
                self.free_part_of(decoded, buffer);
            }
        }
    }

    fn free_part_of(&mut self, decoded: &mut DecodeBuffers, buffer: BufferKind) {
        let capacity = buffer.of(decoded.capacities());
        loop {
            if buffer != BufferKind::Text {
                join::join_lines(decoded);
            }
            if buffer.of(decoded.counts()) <= capacity - capacity / 8 {
                return;
            }
            self.has_shed = true;
            let threshold = threshold_that_fits(decoded, buffer, capacity - capacity / 5);
            if buffer == BufferKind::Text {
                self.min_label_importance = threshold;
            } else if threshold <= MAIN_ROADS || self.grid >= COARSEST_TILE_GRID {
                self.min_importance = threshold;
            } else if self.min_importance < MAIN_ROADS {
                self.min_importance = MAIN_ROADS;
            } else {
                self.grid = self.grid.coarser().unwrap_or(self.grid);
                snap_all(decoded, self.grid);
            }
            for feature in decoded.open_tile().features {
                if !feature.is_discarded() && !self.keeps(feature) {
                    feature.discard();
                }
            }
            decoded.compact();
        }
    }
}

/// The lowest threshold that leaves no more than `allowed` in the buffer.
fn threshold_that_fits(decoded: &DecodeBuffers, buffer: BufferKind, allowed: usize) -> Importance {
    let text = &decoded.text[decoded.open_start.text_bytes..];
    let mut histogram = [0_u32; Importance::CEILING.0 as usize];
    for feature in &decoded.features[decoded.open_start.features..] {
        histogram[usize::from(Importance::of(feature, PX_PER_UNIT).0)] +=
            match (buffer, feature.kind) {
                (BufferKind::Features, _) => 1,
                (BufferKind::Points, _) => feature.point_count,
                (BufferKind::Text, Kind::Label(label)) => label.text_bytes(text) as u32,
                (BufferKind::Text, _) => 0,
            };
    }
    let mut total = 0;
    let first_too_many = histogram.iter().rposition(|&amount| {
        total += amount as usize;
        total > allowed
    });
    Importance(first_too_many.map_or(0, |importance| importance as u16 + 1))
}

/// Pieces that shrink to a point go, and their neighbours still meet.
fn snap_all(decoded: &mut DecodeBuffers, grid: SnapGrid) {
    let tile = decoded.open_tile();
    for feature in tile.features {
        let min_points = match &mut feature.kind {
            Kind::Label(_) => continue,
            Kind::Line(line) => {
                // A road that is no longer broken at its bridges can be joined.
                line.level = line.level.min(0);
                2
            }
            Kind::Area(_) | Kind::Building(_) => 3,
        };
        let points = &mut tile.points[feature.point_range()];
        let count = snap_rings(points, grid, min_points);
        match points[..count].split(|&point| point == RING_BREAK).next() {
            Some(outer @ [_, ..]) => {
                let snapped = Feature::new(feature.kind, feature.first_point as usize, outer);
                *feature = Feature { point_count: count as u32, ..snapped };
            }
            _ => feature.discard(),
        }
    }
}

/// Returns how many points are left at the front: none, if the first ring has collapsed.
fn snap_rings(points: &mut [Point], grid: SnapGrid, min_points: usize) -> usize {
    let mut count = 0;
    let mut ring_start = 0;
    for index in 0..=points.len() {
        match points.get(index).filter(|&&point| point != RING_BREAK) {
            Some(&point) if points[ring_start..count].last() == Some(&grid.snap(point)) => {}
            Some(&point) => {
                points[count] = grid.snap(point);
                count += 1;
            }
            None => {
                if count - ring_start < min_points {
                    let Some(last_break) = ring_start.checked_sub(1) else { return 0 };
                    count = last_break;
                }
                if index < points.len() {
                    points[count] = RING_BREAK;
                    count += 1;
                    ring_start = count;
                }
            }
        }
    }
    count
}
