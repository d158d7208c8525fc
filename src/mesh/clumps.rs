//! Runs of a ground mesh's triangles that lie close together, and so are in sight or not as one.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::IVec2;

use super::frame::packed;
use super::{Full, Mesh, Tables};
use crate::geo::Plot;

const CLUMP_TABLE: usize = 2;
/// Each of the ground's four sections needs one, however little room is left.
const SECTIONS: usize = 4;
const MOST_INDICES: u32 = 3 * 32;
/// Within a box whose two sides add up to this, triangles join though they make it much larger.
const SMALL_UNITS: i32 = 2048;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Clump {
    corners: [[i16; 2]; 2],
    /// Its indices start where those of the clump before it end.
    end: u32,
}

impl Clump {
    /// The box and the indices of each of some clumps.
    pub fn each_in(
        tables: Tables<'_>,
        numbers: Range<usize>,
    ) -> impl Iterator<Item = (Plot, Range<usize>)> {
        let all: &[Self] = bytemuck::cast_slice(tables[CLUMP_TABLE]);
        let mut start = all[..numbers.start].last().map_or(0, |before| before.end as usize);
        all[numbers].iter().map(move |clump| {
            let end = clump.end as usize;
            (Plot::new(clump.corners, 0), std::mem::replace(&mut start, end)..end)
        })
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
        let corners = bounds.0.map(|corner| packed(corner.as_dvec2()));
        mesh.record(CLUMP_TABLE, Clump { corners, end })?;
        start = end;
    }
    Ok(mesh.record_count::<Clump>(CLUMP_TABLE) as usize)
}
