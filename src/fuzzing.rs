//! The way in to the tile decoder and the mesher for `fuzz/`, which has no GL context.

use crate::atlas::Atlas;
use crate::geo::TileId;
use crate::map::{AttributeIndex, DecodeBuffers, Decoder, decode_stream};
use crate::mesh::{CellKind, Mesh, MeshOptions, Mesher};
pub use crate::navigation::gnss::gpsd_fixes;
use crate::renderer::CellLayers;
use crate::{Board, Schema, Theme};

/// What the tile worker has, without its net for panics.
pub struct TileBench {
    decoded: DecodeBuffers,
    index: AttributeIndex,
    mesher: Mesher,
    mesh: Mesh,
    kinds: Vec<&'static CellKind>,
    max_bytes: usize,
}

impl TileBench {
    /// Meshes are sized as on the `tiny` board.
    pub fn new() -> Result<Self, Box<dyn std::error::Error>> {
        let (board, theme) = (Board::load("tiny")?, Theme::load("day")?);
        let budget = board.budget()?;
        let options = MeshOptions::new(theme.style.clone(), Atlas::new(&theme, &board)?.placements);
        let kinds = CellLayers::new(&board.profile).kinds().to_vec();
        Ok(Self {
            // So small that the fuzzer's inputs overfill it.
            decoded: DecodeBuffers::with_bytes(8 * 1024),
            index: AttributeIndex::new(None),
            mesher: Mesher::new(&kinds, options),
            kinds,
            max_bytes: budget.ground_cell_bytes(),
            mesh: Mesh::with_bytes(budget.staging_bytes / 2),
        })
    }

    /// Decodes a tile and builds each kind of one of its cells. `choice` picks schema and cell.
    pub fn run(&mut self, choice: u8, bytes: &[u8]) {
        let schemas = [Schema::OpenMapTiles, Schema::Protomaps, Schema::Shortbread];
        let id = TileId { z: 14, x: 8301, y: 5637 };
        let schema = schemas[usize::from(choice) % 3];
        self.decoded.truncate(Default::default());
        // First as a tile that is too large for its buffer.
        let _ = decode_stream(
            &mut |consume| Ok(consume(&mut { bytes }).is_ok()),
            Decoder::new(id, schema, &mut self.decoded),
            &mut Vec::with_capacity(1024),
            &mut self.index,
        );
        self.decoded.truncate(Default::default());
        let decoder = Decoder::new(id, schema, &mut self.decoded);
        if decoder.read_tile(bytes, &mut self.index).is_err() {
            return;
        }
        let tile = self.decoded.tile(id, Default::default(), self.decoded.counts());
        let quarter =
            |cell: TileId, level: u8| cell.children()[usize::from(choice >> (2 * level) & 3)];
        let cell = (0..(choice >> 6).min(2)).fold(id, quarter);
        for kind in &self.kinds {
            let max_bytes = if kind.must_all_fit { self.max_bytes } else { usize::MAX };
            self.mesher.build(kind.key(cell), tile, None, max_bytes, &mut self.mesh);
        }
    }
}

/// Opens an archive, and reads its sample tiles and their neighbours.
pub fn archive(path: &std::path::Path) {
    let Ok(mut archive) = crate::map::archive::Archive::open(path) else { return };
    let mut tile = Vec::with_capacity(1 << 20);
    for id in archive.sample_tiles().unwrap_or_default() {
        for id in [id, TileId { x: id.x + 1, ..id }] {
            let _ = archive.read_tile(id, &mut tile);
        }
    }
}
