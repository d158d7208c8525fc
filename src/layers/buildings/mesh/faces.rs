//! The roofs and walls of buildings, in the form from which each frame lists those that it draws.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::mesh::{Full, Mesh, Table, Tables};

/// A quad of four vertices in a row: its upper corners, and then its lower ones.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Wall {
    pub first_vertex: u16,
    /// The outward normal, as long as the texture's grain in 16ths of a metre.
    pub grain: [i8; 2],
}

impl Wall {
    pub fn record(self, kind: WallKind, mesh: &mut Mesh) -> Result<(), Full> {
        mesh.record(kind.table(), self).map(drop)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WallKind {
    Exposed,
    /// A party wall stands against a neighbour.
    Party,
}

impl WallKind {
    fn table(self) -> Table {
        match self {
            Self::Exposed => Table::Large,
            Self::Party => Table::Small,
        }
    }
}

/// How many faces of each kind come before some place in a cell's mesh.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
struct FaceCounts {
    roof_triangles: u16,
    exposed_walls: u16,
    party_walls: u16,
}

impl FaceCounts {
    #[inline]
    fn walls(&self, kind: WallKind) -> usize {
        match kind {
            WallKind::Exposed => self.exposed_walls.into(),
            WallKind::Party => self.party_walls.into(),
        }
    }
}

/// The faces of one building, or of several in a row.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct FaceRange {
    start: FaceCounts,
    end: FaceCounts,
}

impl FaceRange {
    /// An empty range, at the place where the next face will be.
    pub fn next_in(mesh: &Mesh) -> Result<Self, Full> {
        let narrow = |count: u32| u16::try_from(count).map_err(|_| Full);
        let walls = |kind: WallKind| narrow(mesh.record_count::<Wall>(kind.table()));
        let start = FaceCounts {
            roof_triangles: narrow(mesh.index_count() / 3)?,
            exposed_walls: walls(WallKind::Exposed)?,
            party_walls: walls(WallKind::Party)?,
        };
        Ok(Self { start, end: start })
    }

    /// From the start of this range to the end of `last`.
    pub fn through(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }

    #[inline]
    pub fn roof_indices(&self) -> Range<usize> {
        3 * usize::from(self.start.roof_triangles)..3 * usize::from(self.end.roof_triangles)
    }

    #[inline]
    pub fn walls<'a>(&self, kind: WallKind, tables: &Tables<'a>) -> &'a [Wall] {
        &tables.get(kind.table())[self.start.walls(kind)..self.end.walls(kind)]
    }
}
