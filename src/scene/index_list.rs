//! One frame's indices, put together from the triangles that may show.

use std::ops::Range;

use glam::IVec2;

use crate::mesh::Wall;

/// A wall is written as one vector, of which the next wall overwrites the end.
const LANES: usize = 8;

pub(super) struct IndexList {
    indices: Box<[u16]>,
    length: usize,
    /// How many it takes for now.
    capacity: usize,
    is_full: bool,
}

impl IndexList {
    pub fn with_bytes(bytes: usize) -> Self {
        let capacity = bytes / size_of::<u16>();
        Self { indices: vec![0; capacity].into(), length: 0, capacity, is_full: false }
    }

    /// Has it take no more than `count` indices, from the next [`Self::clear`].
    pub fn set_limit(&mut self, count: usize) {
        self.capacity = count.min(self.indices.len());
    }

    pub fn clear(&mut self) {
        (self.length, self.is_full) = (0, false);
    }

    pub fn indices(&self) -> &[u16] {
        &self.indices[..self.length]
    }

    pub fn part_mut(&mut self, part: Range<u32>) -> &mut [u16] {
        &mut self.indices[part.start as usize..part.end as usize]
    }

    pub fn capacity(&self) -> usize {
        self.capacity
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

    /// Adds the walls whose grain `keeps` accepts. That is as good as random, so it takes no branch.
    #[inline]
    pub fn add_walls(&mut self, walls: &[Wall], keeps: impl Fn(IVec2) -> bool) {
        let Some(room) = self.room_for(Wall::CORNERS.len() * walls.len() + LANES) else { return };
        let mut corners = [0; LANES];
        corners[..Wall::CORNERS.len()].copy_from_slice(&Wall::CORNERS);
        let mut added = 0;
        for &Wall { first_vertex, grain: [x, y] } in walls {
            for (index, corner) in room[added..added + LANES].iter_mut().zip(corners) {
                *index = first_vertex + corner;
            }
            added += Wall::CORNERS.len() * usize::from(keeps(IVec2::new(x.into(), y.into())));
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
    fn only_the_kept_walls_are_listed_and_nothing_follows_what_did_not_fit() {
        let walls = [(10, 1), (20, -1), (30, 1)]
            .map(|(first_vertex, x)| Wall { first_vertex, grain: [x, 0] });
        let mut list = IndexList::with_bytes(2 * 30);
        list.add_walls(&walls, |grain| grain.x > 0);
        list.add(&[1, 2, 3]);
        let listed = [11, 10, 12, 11, 12, 13, 31, 30, 32, 31, 32, 33, 1, 2, 3];
        assert_eq!((list.indices(), list.is_full()), (&listed[..], false));

        list.add(&[0; 18]);
        list.add(&[4, 5, 6]);
        assert_eq!((list.indices(), list.is_full()), (&listed[..], true));
    }
}
