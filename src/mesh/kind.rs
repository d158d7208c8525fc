//! What the mesher and the cache need to know about one layer's cells.

use std::hash::{Hash, Hasher};

use super::buffer::{Full, Mesh};
use super::detail::DetailStep;
use super::feature_order::FeatureOrder;
use super::job::{Job, MeshOptions};
use super::outline::Outline;
use crate::geo::TileId;

/// One kind of cell, such as ground or buildings. Each is a `static` in its layer's folder.
pub(crate) struct CellKind {
    pub name: &'static str,
    /// What to give up, in order, until a cell fits its mesh.
    pub detail_steps: &'static [DetailStep],
    /// Whether all of a view's cells must be resident together. Each is then held to a share of the
    /// pool. Otherwise the farthest cells are left out when the pool is full.
    pub must_all_fit: bool,
    /// Whether a cell takes so long to build that a waiting thread had better do other work.
    pub is_slow_to_build: bool,
    /// Whether its cells are cut from the map's tiles. If not, none is read for them.
    pub reads_tiles: bool,
    /// Called once for each worker, so this is the place to reserve scratch space.
    pub new_builder: fn(&MeshOptions) -> Box<dyn CellBuilder>,
}

/// Builds the cells of one kind, on the tile worker.
pub(crate) trait CellBuilder: Send {
    /// Fills an empty mesh. After [`Full`] it is called again with less detail.
    fn build(&mut self, job: &Job, scratch: &mut Scratch, mesh: &mut Mesh) -> Result<(), Full>;
}

/// Working space that the builders share, since only one runs at a time.
pub(crate) struct Scratch {
    pub outline: Outline,
    pub order: FeatureOrder,
}

/// The name of a cell in the cache.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CellKey {
    pub kind: &'static CellKind,
    pub cell: TileId,
}

impl CellKind {
    pub fn key(&'static self, cell: TileId) -> CellKey {
        CellKey { kind: self, cell }
    }
}

impl PartialEq for CellKind {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for CellKind {}

impl Hash for CellKind {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // One byte tells the few kinds apart well enough, and keys are hashed often.
        state.write_u8(self.name.bytes().next().unwrap_or(0));
    }
}

impl std::fmt::Debug for CellKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}

#[cfg(test)]
pub(crate) static TEST_KIND: CellKind = CellKind {
    name: "test",
    detail_steps: &[],
    must_all_fit: false,
    is_slow_to_build: false,
    reads_tiles: true,
    new_builder: |_| unreachable!("the tests make their own meshes"),
};
