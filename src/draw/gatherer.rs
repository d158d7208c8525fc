//! Copies the vertices that a draw uses next to each other, and renumbers its indices to match.
//!
//! A Mali-400 shades every vertex from a draw's lowest index to its highest. Culling keeps a
//! quarter of a city's vertices, scattered among the rest, and no fixed order keeps those together.

const INDEX_COUNT: usize = 1 << u16::BITS;
/// No mesh uses the last index.
const UNSEEN: u16 = u16::MAX;
/// Vertices go to the GPU in pieces of this size, which stay in the CPU's cache.
const CHUNK_BYTES: usize = 48 * 1024;
const SCRATCH_BYTES: usize = 2 * size_of::<[u16; INDEX_COUNT]>() + CHUNK_BYTES;

/// Where a draw's vertices are, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct VertexSource {
    pub offset: usize,
    pub stride: usize,
}

/// The stream had room for the vertices of only so many indices.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct StreamFull {
    pub fitting_indices: usize,
}

pub(crate) struct Gatherer {
    pool: Vec<u8>,
    /// For each vertex of the draw in hand, its new index. All are [`UNSEEN`] between draws.
    new_indices: Box<[u16; INDEX_COUNT]>,
    /// The other way round.
    old_indices: Box<[u16; INDEX_COUNT]>,
    chunk: Vec<u8>,
    stream_bytes: usize,
    used_bytes: usize,
}

impl Gatherer {
    /// `gather_bytes` is for its scratch and for two streams on the GPU.
    pub fn new(pool_bytes: usize, gather_bytes: usize) -> Self {
        Self {
            // Zeros would be mapped only when first written, which is in a frame.
            pool: vec![u8::MAX; pool_bytes],
            new_indices: Box::new([UNSEEN; INDEX_COUNT]),
            old_indices: Box::new([UNSEEN; INDEX_COUNT]),
            chunk: vec![0; CHUNK_BYTES],
            stream_bytes: gather_bytes.saturating_sub(SCRATCH_BYTES) / 2,
            used_bytes: 0,
        }
    }

    /// The most that one frame's vertices may take.
    pub fn stream_bytes(&self) -> usize {
        self.stream_bytes
    }

    /// Writes to the pool.
    pub fn write(&mut self, offset: usize, bytes: &[u8]) {
        self.pool[offset..][..bytes.len()].copy_from_slice(bytes);
    }

    pub fn rewind(&mut self) {
        self.used_bytes = 0;
    }

    /// Passes the first `BYTES` of each vertex that `indices` use to `write`, with its offset in the
    /// stream, and returns where they all are there. On error `indices` are no longer valid.
    pub fn gather<const BYTES: usize>(
        &mut self,
        source: VertexSource,
        indices: &mut [u16],
        write: &mut impl FnMut(usize, &[u8]),
    ) -> Result<VertexSource, StreamFull> {
        let gathered = VertexSource { offset: self.used_bytes, stride: BYTES };
        let count = self.renumber(indices);
        let room = (self.stream_bytes - self.used_bytes) / BYTES;
        if count > room {
            let fitting = indices.iter().take_while(|&&index| usize::from(index) < room);
            return Err(StreamFull { fitting_indices: fitting.count() });
        }
        let pool = &self.pool[source.offset..];
        for old_indices in self.old_indices[..count].chunks(CHUNK_BYTES / BYTES) {
            let chunk = &mut self.chunk[..old_indices.len() * BYTES];
            for (vertex, &index) in chunk.as_chunks_mut::<BYTES>().0.iter_mut().zip(old_indices) {
                if let Some(bytes) = pool[usize::from(index) * source.stride..].first_chunk() {
                    *vertex = *bytes;
                }
            }
            write(self.used_bytes, chunk);
            self.used_bytes += chunk.len();
        }
        Ok(gathered)
    }

    /// Numbers the vertices in the order of their first use, and returns how many there are.
    fn renumber(&mut self, indices: &mut [u16]) -> usize {
        let (new_indices, old_indices) = (&mut *self.new_indices, &mut *self.old_indices);
        let mut count = 0_u16;
        // Whether a vertex is new is hard to predict, so this takes no branch.
        for index in indices {
            let old = *index;
            *index = new_indices[usize::from(old)].min(count);
            new_indices[usize::from(old)] = *index;
            old_indices[usize::from(count)] = old;
            count += u16::from(*index == count);
        }
        for &old in &old_indices[..count.into()] {
            new_indices[usize::from(old)] = UNSEEN;
        }
        count.into()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Each vertex of the pool is two words, of which the first is its index.
    const SOURCE: VertexSource = VertexSource { offset: 0, stride: 8 };

    fn gatherer(stream_bytes: usize) -> Gatherer {
        let mut gatherer = Gatherer::new(8 * INDEX_COUNT, SCRATCH_BYTES + 2 * stream_bytes);
        let pool = Vec::from_iter((0..INDEX_COUNT as u32).map(|index| [index, !index]));
        gatherer.write(0, bytemuck::cast_slice(&pool));
        gatherer
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(16))]

        #[test]
        fn each_index_finds_its_own_vertex_and_the_stream_holds_no_other(
            draws in prop::collection::vec(prop::collection::vec(0..UNSEEN, 0..20_000), 1..4)
        ) {
            let (mut gatherer, mut stream) = (gatherer(1 << 20), Vec::new());
            for old in draws {
                let mut new = old.clone();
                let mut write = |offset, bytes: &[u8]| {
                    assert_eq!(offset, stream.len());
                    stream.extend_from_slice(bytes);
                };
                let at = gatherer.gather::<4>(SOURCE, &mut new, &mut write).unwrap();
                let words = stream[at.offset..].chunks(at.stride).map(bytemuck::pod_read_unaligned);
                let vertices: Vec<u32> = words.collect();
                let found = new.iter().map(|&index| vertices[usize::from(index)] as u16);
                prop_assert_eq!(&Vec::from_iter(found), &old);
                prop_assert_eq!(vertices.len(), std::collections::HashSet::<_>::from_iter(old).len());
            }
        }
    }

    #[test]
    fn a_draw_that_does_not_fit_says_how_much_of_it_would() {
        let gathered = gatherer(12).gather::<4>(SOURCE, &mut [9, 7, 8, 9, 8, 5], &mut |_, _| ());
        assert_eq!(gathered, Err(StreamFull { fitting_indices: 5 }));
    }
}
