//! Runs of a ground mesh's triangles that lie close together, and so are in sight or not as one.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::IVec2;

use super::{Full, Mesh, Tables};

const CLUMP_TABLE: usize = 2;
/// Each of the ground's four sections needs one, however little room is left.
const SECTIONS: usize = 4;
const MOST_INDICES: u32 = 3 * 16;
/// Within a box whose two sides add up to this, triangles join though they make it much larger.
const SMALL_UNITS: i32 = 1024;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Clump {
    pub corners: [[i16; 2]; 2],
    indices: [u32; 2],
}

impl Clump {
    pub fn all_in(tables: Tables<'_>) -> &[Self] {
        bytemuck::cast_slice(tables[CLUMP_TABLE])
    }

    pub fn indices(&self) -> Range<usize> {
        self.indices[0] as usize..self.indices[1] as usize
    }
}

#[derive(Clone, Copy)]
struct Bounds([IVec2; 2]);

impl Bounds {
    fn joined(self, other: Self) -> Self {
        Self([self.0[0].min(other.0[0]), self.0[1].max(other.0[1])])
    }

    fn size(self) -> i32 {
        (self.0[1] - self.0[0]).element_sum()
    }
}

/// Divides a section of the indices into clumps, and returns how many the mesh then has.
/// `place_of` gives a vertex's position, and how far from it the shader may move it.
pub(super) fn gather(
    mesh: &mut Mesh,
    section: Range<u32>,
    mut place_of: impl FnMut(&Mesh, u16) -> (IVec2, i32),
) -> Result<usize, Full> {
    let mut triangle_at = |mesh: &Mesh, start: u32| {
        let [a, b, c] = [0, 1, 2].map(|corner| {
            let (point, reach) = place_of(mesh, mesh.indices()[start as usize + corner]);
            Bounds([point - reach, point + reach])
        });
        a.joined(b).joined(c)
    };
    let mut start = section.start;
    while start < section.end {
        let is_last = mesh.room_for::<Clump>(CLUMP_TABLE) <= SECTIONS;
        let (mut bounds, mut end) = (triangle_at(mesh, start), start + 3);
        while end < section.end && (is_last || end - start < MOST_INDICES) {
            let next = triangle_at(mesh, end);
            let joined = bounds.joined(next);
            let is_close = joined.size() <= SMALL_UNITS.max(bounds.size().min(next.size()) * 3 / 2);
            if !is_close && !is_last {
                break;
            }
            (bounds, end) = (joined, end + 3);
        }
        let corners = bounds.0.map(|corner| super::frame::packed(corner.as_dvec2()));
        mesh.record(CLUMP_TABLE, Clump { corners, indices: [start, end] })?;
        start = end;
    }
    Ok(mesh.record_count::<Clump>(CLUMP_TABLE) as usize)
}
