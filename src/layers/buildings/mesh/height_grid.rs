//! The heights of a cell's buildings on a coarse grid, which says how much of a wall its
//! neighbours hide. In an old city most walls are party walls, which seldom need drawing.

use glam::{DVec2, Vec2};

use crate::mesh::CELL_UNITS;

const SIDE: usize = 512;
/// A gap between two buildings that is narrower than this may be missed.
pub(crate) const GRID_TEXEL_UNITS: f64 = CELL_UNITS / SIDE as f64;
/// A larger outline hides nothing, which bounds the work.
const MAX_EDGES: usize = 512;
pub(crate) const HEIGHT_STEP_DM: u16 = 5;

pub(crate) struct HeightGrid {
    /// In steps, rounded down.
    heights: Vec<u8>,
    /// Scratch for one building: in each row, a bit where it starts or stops. Clear between them.
    crossings: Vec<[u64; SIDE / 64 + 1]>,
}

fn in_texels(point: DVec2) -> Vec2 {
    (point / GRID_TEXEL_UNITS).as_vec2()
}

/// The first texel whose middle is past a place.
fn first_past(texels: f32) -> usize {
    ((texels + 0.5) as i32).clamp(0, SIDE as i32) as usize
}

impl HeightGrid {
    pub fn new() -> Self {
        Self { heights: vec![0; SIDE * SIDE], crossings: vec![Default::default(); SIDE] }
    }

    pub fn clear(&mut self) {
        self.heights.fill(0);
    }

    /// Rasterises a building that stands on the ground, by even-odd scanline filling. Its rings are in
    /// cell units.
    pub fn add(&mut self, rings: impl Iterator<Item = impl Iterator<Item = DVec2>>, top_dm: u16) {
        let (mut low, mut high) = (Vec2::MAX, Vec2::MIN);
        let mut edges = 0;
        for ring in rings {
            let mut points = ring.map(in_texels);
            let Some(first) = points.next() else { continue };
            let mut from = first;
            for to in points.chain([first]) {
                edges += 1;
                if edges <= MAX_EDGES {
                    self.cross(from, to);
                }
                low = low.min(to);
                high = high.max(to);
                from = to;
            }
        }
        let height = if edges <= MAX_EDGES {
            u8::try_from(top_dm / HEIGHT_STEP_DM).unwrap_or(u8::MAX)
        } else {
            0
        };
        let words = first_past(low.x) / 64..first_past(high.x) / 64 + 1;
        for row in first_past(low.y)..first_past(high.y) {
            let heights = &mut self.heights[row * SIDE..][..SIDE];
            let mut start = None;
            for word in words.clone() {
                let mut bits = std::mem::take(&mut self.crossings[row][word]);
                while bits != 0 {
                    let column = 64 * word + bits.trailing_zeros() as usize;
                    bits &= bits - 1;
                    match start.take() {
                        Some(start) => heights[start..column]
                            .iter_mut()
                            .for_each(|texel| *texel = height.max(*texel)),
                        None => start = Some(column),
                    }
                }
            }
        }
    }

    fn cross(&mut self, from: Vec2, to: Vec2) {
        let (top, foot) = if from.y < to.y { (from, to) } else { (to, from) };
        let slope = (foot.x - top.x) / (foot.y - top.y);
        for row in first_past(top.y)..first_past(foot.y) {
            let x = top.x + slope * (row as f32 + 0.5 - top.y);
            // Rounding must not take it out of the words that are cleared.
            let column = first_past(x.max(top.x.min(foot.x)).min(top.x.max(foot.x)));
            self.crossings[row][column / 64] ^= 1 << (column % 64);
        }
    }

    /// The height up to which buildings stand all along a line, short of its very ends.
    pub fn lowest_dm(&self, from: DVec2, to: DVec2) -> u16 {
        let [from, to] = [from, to].map(in_texels);
        let samples = from.distance(to) as u32 + 2;
        let step = (to - from) / (samples + 1) as f32;
        let mut lowest = u8::MAX;
        for sample in 1..=samples {
            // The offset keeps what is just outside from being truncated into the first texel.
            let at = (from + step * sample as f32 + 1.0).as_ivec2() - 1;
            let is_inside = (at.x as usize) < SIDE && (at.y as usize) < SIDE;
            lowest = lowest.min(if is_inside {
                self.heights[at.y as usize * SIDE + at.x as usize]
            } else {
                0
            });
            if lowest == 0 {
                break;
            }
        }
        u16::from(lowest) * HEIGHT_STEP_DM
    }
}

#[cfg(test)]
mod tests {
    use glam::dvec2;

    use super::*;

    fn square(low: f64, high: f64) -> impl Iterator<Item = DVec2> {
        [dvec2(low, low), dvec2(high, low), dvec2(high, high), dvec2(low, high)].into_iter()
    }

    #[test]
    fn a_line_is_hidden_only_as_high_as_its_lowest_neighbour_and_not_in_a_yard() {
        let mut height_grid = HeightGrid::new();
        height_grid.add([square(-500.0, 4000.0), square(2000.0, 3000.0)].into_iter(), 120);
        height_grid.add([square(500.0, 1500.0)].into_iter(), 300);
        let along = |y, from_x, to_x| height_grid.lowest_dm(dvec2(from_x, y), dvec2(to_x, y));
        assert_eq!(along(1000.0, 500.0, 1500.0), 300);
        assert_eq!(along(1000.0, 500.0, 3900.0), 120);
        assert_eq!(along(2500.0, 500.0, 3900.0), 0, "the yard");
        assert_eq!(along(1000.0, 500.0, 4200.0), 0, "the street");
        assert_eq!(along(1000.0, -400.0, 400.0), 0, "the next cell");
    }
}
