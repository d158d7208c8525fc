//! Buildings' roofs and walls, in the form from which each frame picks those that it draws.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::{Full, Mesh, Tables};

const BARE_TABLE: usize = 2;
const COVERED_TABLE: usize = 3;

/// A quad of four vertices in a row: its upper corners, and then its lower ones.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Wall {
    pub first_vertex: u16,
    /// The outward normal, as long as the texture's grain in 16ths of a metre.
    pub grain: [i8; 2],
}

impl Wall {
    /// Its two triangles, counted from its first vertex.
    pub const CORNERS: [u16; 6] = [1, 0, 2, 1, 2, 3];

    pub(super) fn record(self, standing: Standing, mesh: &mut Mesh) -> Result<(), Full> {
        mesh.record(standing.table(), self).map(drop)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Bare,
    /// Against a neighbour.
    Covered,
}

impl Standing {
    fn table(self) -> usize {
        [BARE_TABLE, COVERED_TABLE][self as usize]
    }
}

/// Where the surfaces of one building, or of several in a row, are in their cell's tables.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Surfaces {
    /// Each counts roof triangles, bare walls and covered walls.
    start: [u16; 3],
    end: [u16; 3],
}

impl Surfaces {
    /// None, at the place where the next will be.
    pub(super) fn next_in(mesh: &Mesh) -> Result<Self, Full> {
        let [bare, covered] = [BARE_TABLE, COVERED_TABLE].map(|at| mesh.record_count::<Wall>(at));
        let narrow = |count: u32| u16::try_from(count).map_err(|_| Full);
        let start = [narrow(mesh.index_count() / 3)?, narrow(bare)?, narrow(covered)?];
        Ok(Self { start, end: start })
    }

    pub(super) fn through(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }

    #[inline]
    pub fn roof_indices(&self) -> Range<usize> {
        3 * usize::from(self.start[0])..3 * usize::from(self.end[0])
    }

    #[inline]
    pub fn walls<'a>(&self, standing: Standing, tables: &Tables<'a>) -> &'a [Wall] {
        let kind = 1 + standing as usize;
        bytemuck::cast_slice(
            &tables[standing.table()][self.start[kind].into()..self.end[kind].into()],
        )
    }
}
