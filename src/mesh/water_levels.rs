//! Makes lakes and the sea level, where a coarse elevation model has their shores run into them.
//!
//! Each body of still water gets one height. A lattice over the cell then says how much of the ground's
//! height is the water's: all of it out to the shore, and less and less up a bank beyond that.

use glam::{DVec2, UVec2};

use super::cell_space::{CELL, CELL_UNITS, CellSpace};
use crate::geo::Rect;
use crate::map::{Area, AreaClass, EXTENT, Elevation, Feature, Kind, Tile};

const SIDE: usize = 64;
const SQUARE_UNITS: f64 = CELL_UNITS / SIDE as f64;
/// The level part reaches a square's diagonal past the shore, but no further than this.
const MAX_MARGIN_M: f64 = 40.0;
const BANK_M: f64 = 30.0;
/// From further off, a shore's slope is under a pixel high.
const FIRST_LEVEL: u8 = 11;
/// The perimeter squared over the area. Water that is longer and thinner than this flows.
const MAX_ELONGATION: f64 = 120.0;
/// Heights this close together are one level.
const LEVEL_SLACK_M: f32 = 0.5;
const SAMPLES_A_SIDE: usize = 6;

type Samples = heapless::Vec<f32, { SAMPLES_A_SIDE * SAMPLES_A_SIDE }>;

#[derive(Clone, Copy, Default)]
struct Node {
    level_m: f32,
    share: f32,
}

#[derive(Default)]
pub(crate) struct WaterLevels {
    nodes: Vec<Node>,
    has_water: bool,
}

impl WaterLevels {
    pub const BYTES: usize = (SIDE + 1).pow(2) * size_of::<Node>();

    /// The default has no room, and is for flat ground.
    pub fn reserved() -> Self {
        Self { nodes: vec![Node::default(); (SIDE + 1).pow(2)], has_water: false }
    }

    /// Starts on another cell.
    pub fn survey(&mut self, tile: Tile, space: &CellSpace, elevation: &Elevation) {
        const OPEN_WATER: Kind = Kind::Area(Area { class: AreaClass::Water, is_raised: false });
        if std::mem::take(&mut self.has_water) {
            self.nodes.fill(Node::default());
        }
        let margin = (SQUARE_UNITS * std::f64::consts::SQRT_2).min(MAX_MARGIN_M / space.unit_m);
        let reach = margin + BANK_M / space.unit_m;
        let matters = |feature: &&Feature| {
            feature.kind == OPEN_WATER
                && space.level >= FIRST_LEVEL
                && space.bounds(feature).meets(CELL.grown(reach))
                && space.bounds(feature).size().min_element()
                    > SQUARE_UNITS.max(20.0 / space.unit_m)
        };
        for water in tile.features.iter().filter(matters) {
            if let Some(level_m) = level_m(tile, water, elevation) {
                let shore = || edges(tile, water).map(|edge| edge.map(|end| space.point(end)));
                self.fill(shore(), level_m);
                shore().for_each(|edge| self.add_bank(edge, [margin, reach], level_m));
                self.has_water = true;
            }
        }
    }

    /// The ground's height at a point of the cell, given the elevation model's.
    #[inline]
    pub fn levelled_m(&self, point: DVec2, model_m: f64) -> f64 {
        if !self.has_water {
            return model_m;
        }
        let at = (point / SQUARE_UNITS).clamp(DVec2::ZERO, DVec2::splat(SIDE as f64 - 1e-6));
        let (first, within) = (at.as_uvec2(), at.fract());
        let pull = |corner: UVec2| {
            let node = self.nodes
                [(first.y + corner.y) as usize * (SIDE + 1) + (first.x + corner.x) as usize];
            let weight = (1.0 - (corner.as_dvec2() - within).abs()).element_product();
            weight * f64::from(node.share) * (f64::from(node.level_m) - model_m)
        };
        model_m + [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE].into_iter().map(pull).sum::<f64>()
    }

    /// By even-odd scanlines.
    fn fill(&mut self, shore: impl Iterator<Item = [DVec2; 2]>, level_m: f32) {
        let mut rows = [0_u128; SIDE + 1];
        for [from, to] in shore.map(|edge| edge.map(|end| end / SQUARE_UNITS)) {
            let crossed = rows.iter_mut().enumerate().take(first_node(from.y.max(to.y)));
            for (row, bits) in crossed.skip(first_node(from.y.min(to.y))) {
                let x = from.x + (to.x - from.x) * (row as f64 - from.y) / (to.y - from.y);
                *bits ^= u128::MAX << first_node(x);
            }
        }
        for (bits, nodes) in rows.into_iter().zip(self.nodes.chunks_mut(SIDE + 1)) {
            for (_, node) in
                nodes.iter_mut().enumerate().filter(|(column, _)| bits >> column & 1 == 1)
            {
                *node = Node { level_m, share: 1.0 };
            }
        }
    }

    fn add_bank(&mut self, [from, to]: [DVec2; 2], [margin, reach]: [f64; 2], level_m: f32) {
        let Rect { min, max } = Rect::around([from, to]).grown(reach);
        for row in first_node(min.y / SQUARE_UNITS)..first_node(max.y / SQUARE_UNITS) {
            for column in first_node(min.x / SQUARE_UNITS)..first_node(max.x / SQUARE_UNITS) {
                let point = DVec2::new(column as f64, row as f64) * SQUARE_UNITS;
                let distance = crate::geo::squared_distance(point, from, to).sqrt();
                let share = ((reach - distance) / (reach - margin)).min(1.0) as f32;
                let node = &mut self.nodes[row * (SIDE + 1) + column];
                if share > node.share {
                    *node = Node { level_m, share };
                }
            }
        }
    }
}

/// The first node at or past a place that is given in squares.
fn first_node(squares: f64) -> usize {
    (squares.ceil() as usize).min(SIDE + 1)
}

fn edges<'a>(tile: Tile<'a>, polygon: &'a Feature) -> impl Iterator<Item = [DVec2; 2]> {
    tile.rings(polygon).flat_map(|ring| {
        let mut points = ring.peekable();
        let first = points.peek().copied();
        points
            .chain(first)
            .scan(first.unwrap_or_default(), |from, to| Some([std::mem::replace(from, to), to]))
    })
}

/// The height of still water, the same in every cell of its tile. `None` for water that flows.
fn level_m(tile: Tile, water: &Feature, elevation: &Elevation) -> Option<f32> {
    let height_m = |in_tile: DVec2| {
        let world = tile.id.world_rect().min + in_tile / EXTENT * tile.id.side();
        elevation.height_m(world, tile.id.z) as f32
    };
    let square = Rect::square(DVec2::ZERO, EXTENT);
    let bounds = water.bounds().intersection(square);
    let lattice = (0..SAMPLES_A_SIDE.pow(2)).map(|index| {
        let step = DVec2::new((index % SAMPLES_A_SIDE) as f64, (index / SAMPLES_A_SIDE) as f64);
        bounds.min + bounds.size() * (step + 0.5) / SAMPLES_A_SIDE as f64
    });
    let mut inside =
        Samples::from_iter(lattice.filter(|&at| tile.outer_ring_contains(water, at)).map(height_m));
    inside.sort_unstable_by(f32::total_cmp);
    let median_m = *inside.get(inside.len() / 2)?;
    if inside.contains(&0.0) {
        return Some(0.0);
    }
    // Elevation models have their large lakes level already, all but the rim.
    if 3 * inside.iter().filter(|&&m| (m - median_m).abs() < LEVEL_SLACK_M).count()
        > 2 * inside.len()
    {
        return Some(median_m);
    }

    let perimeter: f64 = edges(tile, water).map(|[from, to]| from.distance(to)).sum();
    let area = edges(tile, water).map(|[from, to]| from.perp_dot(to)).sum::<f64>().abs() / 2.0;
    if perimeter * perimeter > MAX_ELONGATION * area {
        return None;
    }
    // Two tiles that share a lake agree on nothing but the line where they cut it.
    let is_within = |point: DVec2| square.grown(-0.5).contains(point);
    let mut cuts = edges(tile, water)
        .filter(|&[from, to]| is_within(from) != is_within(to))
        .filter_map(|[from, to]| {
            let [enter, leave] = square.span_of(from, to)?;
            Some(from.lerp(to, if is_within(from) { leave } else { enter }))
        });
    match (cuts.next(), cuts.next(), cuts.next()) {
        (Some(first), Some(second), None) => Some(height_m(first.midpoint(second))),
        _ => Some(inside[inside.len() / 3]),
    }
}
