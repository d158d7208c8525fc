//! One cell's finished mesh, in buffers that are reused and never grow.

use bytemuck::Pod;

use super::{Buildings, Full, Ground};

/// What a mesh is of, and how its tables divide.
#[derive(Clone, Copy, Debug, Default)]
#[expect(clippy::large_enum_variant, reason = "boxing would allocate on the frame thread")]
pub(crate) enum Contents {
    #[default]
    Nothing,
    Ground(Ground),
    Buildings(Buildings),
    Labels,
}

/// Records that stay on the CPU, in whole 32-bit words. The part says what each table holds.
pub(crate) type Tables<'a> = [&'a [u32]; Mesh::TABLE_COUNT];

pub(crate) struct Mesh {
    pub contents: Contents,
    /// Whether detail was left out to make it fit.
    pub simplified: bool,
    /// Set before it is built: how often a ground cell's share of the pool is halved.
    pub halvings: u8,
    vertices: Vec<u8>,
    indices: Vec<u16>,
    tables: [Vec<u32>; Mesh::TABLE_COUNT],
    /// Vertices since the last [`Self::start_batch`]. Indices count from there.
    batch_vertices: usize,
    max_bytes: usize,
}

impl Mesh {
    pub const TABLE_COUNT: usize = 4;

    /// Shares `bytes` of heap among its buffers, as a dense city's buildings need them.
    pub fn with_bytes(bytes: usize) -> Self {
        Self {
            contents: Contents::Nothing,
            simplified: false,
            halvings: 0,
            vertices: Vec::with_capacity(bytes * 62 / 100),
            indices: Vec::with_capacity(bytes * 16 / 100 / size_of::<u16>()),
            tables: [6, 6, 8, 2]
                .map(|percent| Vec::with_capacity(bytes * percent / 100 / size_of::<u32>())),
            batch_vertices: 0,
            max_bytes: usize::MAX,
        }
    }

    #[cfg(test)]
    pub fn of_size(vertex_bytes: usize) -> Self {
        Self { vertices: vec![0; vertex_bytes], ..Self::with_bytes(0) }
    }

    pub fn clear(&mut self) {
        self.reset(usize::MAX);
    }

    /// Empties it, and caps the bytes of the vertices and indices that come next.
    pub(super) fn reset(&mut self, max_bytes: usize) {
        self.vertices.clear();
        self.indices.clear();
        self.simplified = false;
        self.tables.iter_mut().for_each(Vec::clear);
        (self.contents, self.batch_vertices, self.max_bytes) = (Contents::Nothing, 0, max_bytes);
    }

    pub fn vertex_bytes(&self) -> &[u8] {
        &self.vertices
    }

    pub fn indices(&self) -> &[u16] {
        &self.indices
    }

    pub fn tables(&self) -> Tables<'_> {
        self.tables.each_ref().map(Vec::as_slice)
    }

    pub fn index_count(&self) -> u32 {
        self.indices.len() as u32
    }

    /// How near its vertices are to their limit, from 0 to 1.
    pub(super) fn taken_share(&self) -> f64 {
        let of_buffer = self.vertices.len() as f64 / self.vertices.capacity() as f64;
        of_buffer.max((self.vertices.len() + 2 * self.indices.len()) as f64 / self.max_bytes as f64)
    }

    /// Starts vertices of another format, and returns their byte offset.
    pub(super) fn start_batch(&mut self) -> usize {
        self.batch_vertices = 0;
        self.vertices.len()
    }

    /// Adds a vertex and returns its index.
    #[inline]
    pub(super) fn vertex<V: Pod>(&mut self, vertex: V) -> Result<u16, Full> {
        let bytes = self.vertices.len() + size_of::<V>();
        if bytes > self.vertices.capacity() || bytes + 2 * self.indices.len() > self.max_bytes {
            return Err(Full);
        }
        // 0xffff restarts a primitive on some GPUs, whatever the GL version.
        let index = u16::try_from(self.batch_vertices + 1).map_err(|_| Full)? - 1;
        self.batch_vertices += 1;
        self.vertices.extend_from_slice(bytemuck::bytes_of(&vertex));
        Ok(index)
    }

    /// A vertex of the batch that starts at byte `offset`.
    #[inline]
    pub(super) fn vertex_at<V: Pod>(&self, offset: usize, index: u16) -> V {
        let start = offset + usize::from(index) * size_of::<V>();
        bytemuck::pod_read_unaligned(&self.vertices[start..][..size_of::<V>()])
    }

    /// The index that the next vertex will get.
    pub(super) fn next_index(&self) -> u16 {
        self.batch_vertices as u16
    }

    #[inline]
    pub(super) fn triangles(
        &mut self,
        indices: impl ExactSizeIterator<Item = u16>,
    ) -> Result<(), Full> {
        if self.indices.len() + indices.len() > self.indices.capacity() {
            return Err(Full);
        }
        self.indices.extend(indices);
        Ok(())
    }

    /// Two triangles from four corners in order round the quad.
    #[inline]
    pub(super) fn quad(&mut self, [a, b, c, d]: [u16; 4]) -> Result<(), Full> {
        self.triangles([a, b, c, a, c, d].into_iter())
    }

    /// Adds a record to a table that holds only its type, and returns its index there.
    pub(super) fn record<T: Pod>(&mut self, table: usize, record: T) -> Result<u32, Full> {
        const { assert!(size_of::<T>().is_multiple_of(4)) };
        let words = &mut self.tables[table];
        if words.len() + size_of::<T>() / 4 > words.capacity() {
            return Err(Full);
        }
        let chunks = bytemuck::bytes_of(&record).chunks_exact(4);
        words.extend(chunks.map(bytemuck::pod_read_unaligned::<u32>));
        Ok(self.record_count::<T>(table) - 1)
    }

    pub(super) fn room_for<T>(&self, table: usize) -> usize {
        (self.tables[table].capacity() - self.tables[table].len()) * 4 / size_of::<T>()
    }

    pub(super) fn record_count<T>(&self, table: usize) -> u32 {
        (self.tables[table].len() * 4 / size_of::<T>()) as u32
    }
}
