//! Vertices that have a place in the GPU pool and have not been written there yet.
//!
//! This is a write-back buffer. Its cells count as loaded, and it must be flushed before a frame
//! draws any of them. Cells that are fetched ahead of the view thus share one wait for the GPU.

use std::ops::Range;

use crate::mesh::CellKey;

const MAX_WRITES: usize = 64;

struct PendingWrite {
    key: CellKey,
    gpu_offset: usize,
    bytes: Range<usize>,
}

#[derive(Default)]
pub(crate) struct WriteBatch {
    bytes: Vec<u8>,
    /// The oldest first, since a later cell may have evicted an earlier one and taken its place.
    writes: heapless::Vec<PendingWrite, MAX_WRITES>,
}

impl WriteBatch {
    pub fn with_bytes(capacity: usize) -> Self {
        Self { bytes: Vec::with_capacity(capacity), writes: heapless::Vec::new() }
    }

    /// Returns whether there was room.
    pub fn add(&mut self, key: CellKey, gpu_offset: usize, vertices: &[u8]) -> bool {
        if vertices.is_empty() {
            return true;
        }
        let bytes = self.bytes.len()..self.bytes.len() + vertices.len();
        let fits = bytes.end <= self.bytes.capacity()
            && self.writes.push(PendingWrite { key, gpu_offset, bytes }).is_ok();
        if fits {
            self.bytes.extend_from_slice(vertices);
        }
        fits
    }

    pub fn holds(&self, key: CellKey) -> bool {
        self.writes.iter().any(|write| write.key == key)
    }

    /// Returns the bytes passed to `write`.
    pub fn flush(&mut self, write: &mut impl FnMut(usize, &[u8])) -> usize {
        for pending in self.writes.drain(..) {
            write(pending.gpu_offset, &self.bytes[pending.bytes]);
        }
        let written_bytes = self.bytes.len();
        self.bytes.clear();
        written_bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::TileId;
    use crate::mesh::TEST_KIND;

    #[test]
    fn a_cell_that_took_the_place_of_another_is_written_over_it() {
        let key = |x| TEST_KIND.key(TileId { z: 10, x, y: 0 });
        let (mut batch, mut pool) = (WriteBatch::with_bytes(6), [0; 5]);
        assert!(batch.add(key(1), 0, &[1; 4]) && batch.add(key(2), 1, &[2; 2]));
        assert!(!batch.add(key(3), 4, &[3]) && !batch.holds(key(3)));
        let written =
            batch.flush(&mut |at, bytes| pool[at..][..bytes.len()].copy_from_slice(bytes));
        assert_eq!((pool, written, batch.holds(key(1))), ([1, 2, 2, 1, 0], 6, false));
    }
}
