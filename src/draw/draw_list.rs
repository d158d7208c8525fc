//! One frame's indices, put together from the triangles that may show.

use std::ops::Range;

/// A quad is written as one vector, of which the next quad overwrites the end.
const LANES: usize = 8;
/// The two triangles of a quad whose vertices are its upper corners and then its lower ones.
pub(crate) const QUAD_CORNERS: [u16; 6] = [1, 0, 2, 1, 2, 3];

pub(crate) struct DrawList {
    indices: Box<[u16]>,
    length: usize,
    /// How many it takes for now.
    capacity: usize,
    is_full: bool,
}

impl DrawList {
    pub fn with_bytes(bytes: usize) -> Self {
        let capacity = bytes / size_of::<u16>();
        Self { indices: vec![0; capacity].into(), length: 0, capacity, is_full: false }
    }

    pub fn is_reserved(&self) -> bool {
        !self.indices.is_empty()
    }

    /// Has it take no more than `count` indices, from the next [`Self::clear`].
    pub fn set_limit(&mut self, count: usize) {
        self.capacity = count.min(self.indices.len());
    }

    pub fn clear(&mut self) {
        self.truncate(0);
    }

    /// Takes back all that was added since [`Self::end`] gave `end`.
    pub fn truncate(&mut self, end: u32) {
        self.length = end as usize;
        self.is_full = false;
    }

    pub fn indices(&self) -> &[u16] {
        &self.indices[..self.length]
    }

    pub fn part_mut(&mut self, part: Range<u32>) -> &mut [u16] {
        &mut self.indices[part.start as usize..part.end as usize]
    }

    /// How many more indices it takes.
    pub fn room(&self) -> usize {
        self.capacity.saturating_sub(self.length)
    }

    pub fn end(&self) -> u32 {
        self.length as u32
    }

    /// Whether something has not fitted. Nothing is taken after that.
    pub fn is_full(&self) -> bool {
        self.is_full
    }

    #[inline]
    pub fn add(&mut self, indices: &[u16]) {
        let Some(room) = self.room_for(indices.len()) else { return };
        room.copy_from_slice(indices);
        self.length += indices.len();
    }

    /// Adds those of `quads` that are to be kept. Each is given by its first vertex and that verdict,
    /// which is too hard to predict for a branch.
    #[inline]
    pub fn add_quads(&mut self, quads: impl ExactSizeIterator<Item = (u16, bool)>) {
        let Some(room) = self.room_for(QUAD_CORNERS.len() * quads.len() + LANES) else { return };
        let mut corners = [0; LANES];
        corners[..QUAD_CORNERS.len()].copy_from_slice(&QUAD_CORNERS);
        let mut added = 0;
        for (first_vertex, is_kept) in quads {
            for (index, corner) in room[added..added + LANES].iter_mut().zip(corners) {
                *index = first_vertex + corner;
            }
            added += QUAD_CORNERS.len() * usize::from(is_kept);
        }
        self.length += added;
    }

    #[inline]
    fn room_for(&mut self, count: usize) -> Option<&mut [u16]> {
        self.is_full |= self.length + count > self.capacity;
        self.indices.get_mut(self.length..self.length + count).filter(|_| !self.is_full)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_kept_quads_are_listed_and_nothing_follows_what_did_not_fit() {
        let mut list = DrawList::with_bytes(2 * 30);
        list.add_quads([(10, true), (20, false), (30, true)].into_iter());
        list.add(&[1, 2, 3]);
        let listed = [11, 10, 12, 11, 12, 13, 31, 30, 32, 31, 32, 33, 1, 2, 3];
        assert_eq!((list.indices(), list.is_full()), (&listed[..], false));

        list.add(&[0; 18]);
        list.add(&[4, 5, 6]);
        assert_eq!((list.indices(), list.is_full()), (&listed[..], true));
    }
}
