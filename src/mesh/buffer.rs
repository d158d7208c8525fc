//! One cell's finished mesh, in buffers that are reused and never grow.

use bytemuck::Pod;

use super::tables::{Header, Table, Tables};

/// Shares of a mesh's memory. The tables take the rest.
const VERTEX_PERCENT: usize = 62;
const INDEX_PERCENT: usize = 16;

/// A buffer of fixed capacity, or a 16-bit index, has run out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Full;

pub(crate) struct Mesh {
    pub header: Option<Header>,
    /// Whether detail was left out to make it fit.
    pub simplified: bool,

    vertices: Vec<u8>,
    indices: Vec<u16>,
    tables: [Vec<u32>; Table::COUNT],
    /// Vertices since the last [`Self::start_format`]. Indices count from there.
    format_vertices: usize,
    max_bytes: usize,
}

impl Mesh {
    /// Shares `bytes` of heap among its buffers, as a dense city's buildings need them.
    pub fn with_bytes(bytes: usize) -> Self {
        Self {
            header: None,
            simplified: false,
            vertices: Vec::with_capacity(bytes * VERTEX_PERCENT / 100),
            indices: Vec::with_capacity(bytes * INDEX_PERCENT / 100 / size_of::<u16>()),
            tables: Table::ALL
                .map(|table| Vec::with_capacity(bytes * table.percent() / 100 / size_of::<u32>())),
            format_vertices: 0,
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
    pub fn reset(&mut self, max_bytes: usize) {
        self.vertices.clear();
        self.indices.clear();
        self.simplified = false;
        self.tables.iter_mut().for_each(Vec::clear);
        self.header = None;
        self.format_vertices = 0;
        self.max_bytes = max_bytes;
    }

    /// The cap that it was built under.
    pub fn max_bytes(&self) -> usize {
        self.max_bytes
    }

    pub fn vertex_bytes(&self) -> &[u8] {
        &self.vertices
    }

    pub fn indices(&self) -> &[u16] {
        &self.indices
    }

    pub fn tables(&self) -> Tables<'_> {
        Tables(self.tables.each_ref().map(Vec::as_slice))
    }

    pub fn index_count(&self) -> u32 {
        self.indices.len() as u32
    }

    /// How near its vertices are to their limit, from 0 to 1.
    pub fn taken_share(&self) -> f64 {
        let of_buffer = self.vertices.len() as f64 / self.vertices.capacity() as f64;
        of_buffer.max((self.vertices.len() + 2 * self.indices.len()) as f64 / self.max_bytes as f64)
    }

    /// Starts vertices of another format, and returns their byte offset.
    pub fn start_format(&mut self) -> usize {
        self.format_vertices = 0;
        self.vertices.len()
    }

    /// Adds a vertex and returns its index.
    #[inline]
    pub fn vertex<V: Pod>(&mut self, vertex: V) -> Result<u16, Full> {
        let bytes = self.vertices.len() + size_of::<V>();
        if bytes > self.vertices.capacity() || bytes + 2 * self.indices.len() > self.max_bytes {
            return Err(Full);
        }
        // 0xffff restarts a primitive on some GPUs, whatever the GL version.
        let index = u16::try_from(self.format_vertices + 1).map_err(|_| Full)? - 1;
        self.format_vertices += 1;
        self.vertices.extend_from_slice(bytemuck::bytes_of(&vertex));
        Ok(index)
    }

    /// The same for a vertex in two parts.
    pub fn vertex_after<P: Pod, V: Pod>(&mut self, prefix: P, vertex: V) -> Result<u16, Full> {
        if self.vertices.len() + size_of::<P>() > self.vertices.capacity() {
            return Err(Full);
        }
        self.vertices.extend_from_slice(bytemuck::bytes_of(&prefix));
        self.vertex(vertex)
    }

    /// A vertex of the format that starts at byte `offset`.
    #[inline]
    pub fn vertex_at<V: Pod>(&self, offset: usize, index: u16) -> V {
        let start = offset + usize::from(index) * size_of::<V>();
        bytemuck::pod_read_unaligned(&self.vertices[start..][..size_of::<V>()])
    }

    /// The index that the next vertex will get.
    pub fn next_index(&self) -> u16 {
        self.format_vertices as u16
    }

    #[inline]
    pub fn triangles(&mut self, indices: impl ExactSizeIterator<Item = u16>) -> Result<(), Full> {
        if self.indices.len() + indices.len() > self.indices.capacity() {
            return Err(Full);
        }
        self.indices.extend(indices);
        Ok(())
    }

    /// Two triangles from four corners in order round the quad.
    #[inline]
    pub fn quad(&mut self, [a, b, c, d]: [u16; 4]) -> Result<(), Full> {
        self.triangles([a, b, c, a, c, d].into_iter())
    }

    /// Adds a record to a table that holds only its type, and returns its index there.
    pub fn record<T: Pod>(&mut self, table: Table, record: T) -> Result<u32, Full> {
        const { assert!(size_of::<T>().is_multiple_of(4)) };
        let words = &mut self.tables[table as usize];
        if words.len() + size_of::<T>() / 4 > words.capacity() {
            return Err(Full);
        }
        let chunks = bytemuck::bytes_of(&record).chunks_exact(4);
        words.extend(chunks.map(bytemuck::pod_read_unaligned::<u32>));
        Ok(self.record_count::<T>(table) - 1)
    }

    pub fn room_for<T>(&self, table: Table) -> usize {
        let words = &self.tables[table as usize];
        (words.capacity() - words.len()) * 4 / size_of::<T>()
    }

    pub fn record_count<T>(&self, table: Table) -> u32 {
        (self.tables[table as usize].len() * 4 / size_of::<T>()) as u32
    }
}
