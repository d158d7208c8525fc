//! Makes room in the lists for the rest of a tile that is too heavy for them.
//!
//! It first joins lines, which loses nothing. Then it leaves out the least important features, up
//! to the main roads. Before any of those go, all that is left is snapped to a coarser grid. What
//! it has settled on then holds for the features still to come.

use super::buffers::{Counts, Decoded};
use super::join;
use crate::map::tile::{EXTENT, Feature, Importance, Kind, LineClass, Point, RING_BREAK};

/// Of a tile that is drawn at its largest.
const PX_PER_UNIT: f64 = 1024.0 / EXTENT;
const MAIN_ROADS: Importance = Importance::of_class(LineClass::Primary);
/// A whole tile is snapped to no more than four pixels.
const COARSEST_TILE_GRID: Grid = Grid { bits: 5 };

/// The points whose coordinates are multiples of a power of two. The tile's edges are on every grid.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Grid {
    bits: u8,
}

impl Grid {
    pub fn coarser(self) -> Option<Self> {
        (self.bits < 10).then_some(Self { bits: (self.bits + 1).max(2) })
    }

    #[inline]
    pub fn snap(self, point: Point) -> Point {
        point.map(|units| (units + ((1 << self.bits) >> 1)) >> self.bits << self.bits)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum List {
    Features,
    Points,
    Text,
}

impl List {
    fn of(self, counts: Counts) -> usize {
        match self {
            Self::Features => counts.features,
            Self::Points => counts.points,
            Self::Text => counts.text_bytes,
        }
    }
}

pub(super) struct Shedding {
    is_allowed: bool,
    has_shed: bool,
    least: Importance,
    /// Text has a list of its own, which leaving out other features would not relieve.
    min_label: Importance,
    grid: Grid,
}

impl Shedding {
    pub fn new(is_allowed: bool) -> Self {
        let (least, min_label, grid) = Default::default();
        Self { is_allowed, has_shed: false, least, min_label, grid }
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

    pub fn grid(&self) -> Grid {
        self.grid
    }

    #[inline]
    pub fn keeps(&self, feature: &Feature) -> bool {
        let least = match feature.kind {
            Kind::Label(_) => self.least.max(self.min_label),
            _ => self.least,
        };
        least == Importance::LEAST || Importance::of(feature, PX_PER_UNIT) >= least
    }

    /// Frees an eighth or more of each list that was full when it had these lengths.
    pub fn make_room(&mut self, decoded: &mut Decoded, overfilled: Counts) {
        for list in [List::Features, List::Points, List::Text] {
            if list.of(overfilled) == list.of(decoded.capacities()) {
                self.relieve(decoded, list);
            }
        }
    }

    fn relieve(&mut self, decoded: &mut Decoded, list: List) {
        let capacity = list.of(decoded.capacities());
        loop {
            if list != List::Text {
                join::join_lines(decoded);
            }
            if list.of(decoded.counts()) <= capacity - capacity / 8 {
                return;
            }
            self.has_shed = true;
            let least = least_that_fits(decoded, list, capacity - capacity / 5);
            if list == List::Text {
                self.min_label = least;
            } else if least <= MAIN_ROADS || self.grid >= COARSEST_TILE_GRID {
                self.least = least;
            } else if self.least < MAIN_ROADS {
                self.least = MAIN_ROADS;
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

/// The lowest threshold that leaves no more than `allowed` in the list.
fn least_that_fits(decoded: &Decoded, list: List, allowed: usize) -> Importance {
    let text = &decoded.text[decoded.open.text_bytes..];
    let mut taken = [0_u32; Importance::CEILING.0 as usize];
    for feature in &decoded.features[decoded.open.features..] {
        taken[usize::from(Importance::of(feature, PX_PER_UNIT).0)] += match (list, feature.kind) {
            (List::Features, _) => 1,
            (List::Points, _) => feature.point_count,
            (List::Text, Kind::Label(label)) => label.text_bytes(text) as u32,
            (List::Text, _) => 0,
        };
    }
    let mut total = 0;
    let first_too_many = taken.iter().rposition(|&amount| {
        total += amount as usize;
        total > allowed
    });
    Importance(first_too_many.map_or(0, |importance| importance as u16 + 1))
}

/// Pieces that shrink to a point go, and their neighbours still meet.
fn snap_all(decoded: &mut Decoded, grid: Grid) {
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
fn snap_rings(points: &mut [Point], grid: Grid, min_points: usize) -> usize {
    let (mut count, mut ring_start) = (0, 0);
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
