//! A bitmap of where lines have been drawn in a cell, at about the size of a pixel.

use std::ops::RangeInclusive;

use glam::{DVec2, UVec2};

use crate::geo::Rect;
use crate::mesh::{CELL, CELL_UNITS};

const SIDE: usize = 512;
const TEXEL_UNITS: f64 = CELL_UNITS / SIDE as f64;

pub(crate) struct LineMask {
    rows: Vec<[u64; SIDE / 64]>,
}

impl LineMask {
    pub fn new() -> Self {
        Self { rows: vec![Default::default(); SIDE] }
    }

    pub fn clear(&mut self) {
        self.rows.fill(Default::default());
    }

    pub fn draw(&mut self, run: &[DVec2]) {
        for texel in run.windows(2).flat_map(|pair| samples(pair[0], pair[1])).map(texel_at) {
            self.set(texel.x as usize, texel.y as usize);
        }
    }

    pub fn fill(&mut self, rect: Rect) {
        let (columns, rows) = texels_in(rect);
        rows.for_each(|row| columns.clone().for_each(|column| self.set(column, row)));
    }

    pub fn meets(&self, rect: Rect) -> bool {
        let (columns, rows) = texels_in(rect);
        let (first_word, last_word) = (columns.start() / 64, columns.end() / 64);
        self.rows[rows].iter().any(|row| {
            (first_word..=last_word).any(|word| {
                let low = if word == first_word { columns.start() % 64 } else { 0 };
                let high = if word == last_word { columns.end() % 64 } else { 63 };
                row[word] >> low << (low + 63 - high) != 0
            })
        })
    }

    /// Whether all of a segment is within about a texel of what has been drawn.
    pub fn hides(&self, from: DVec2, to: DVec2) -> bool {
        let is_hidden =
            |point: DVec2| self.meets(Rect::square(point, 0.0).grown(TEXEL_UNITS / 2.0));
        CELL.contains(from) && CELL.contains(to) && samples(from, to).all(is_hidden)
    }

    fn set(&mut self, column: usize, row: usize) {
        self.rows[row][column / 64] |= 1 << (column % 64);
    }
}

/// What lies outside the cell counts as on its edge.
fn texel_at(point: DVec2) -> UVec2 {
    (point / TEXEL_UNITS).as_uvec2().min(UVec2::splat(SIDE as u32 - 1))
}

fn texels_in(rect: Rect) -> (RangeInclusive<usize>, RangeInclusive<usize>) {
    let (min, max) = (texel_at(rect.min), texel_at(rect.max));
    (min.x as usize..=max.x as usize, min.y as usize..=max.y as usize)
}

/// Both ends, and points between them no more than a texel apart.
fn samples(from: DVec2, to: DVec2) -> impl Iterator<Item = DVec2> {
    let steps = ((to - from).abs().max_element() / TEXEL_UNITS) as u32 + 1;
    (0..=steps).map(move |step| from.lerp(to, f64::from(step) / f64::from(steps)))
}
