//! One job of the worker: a cell from its tile, whatever goes wrong on the way.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::outage::TerrainOutage;
use crate::map::{Elevation, RetryEpoch, SourceTile, Storage, Tile, TileStore};
use crate::mesh::{CellKey, CellKind, Mesh, MeshOptions, Mesher};

#[derive(Clone, Copy)]
pub(crate) struct BuildRequest {
    pub key: CellKey,
    /// Whether a fallback is on show already, so that another would be wasted work.
    pub has_fallback: bool,
    /// The most that its vertices and indices may take.
    pub max_bytes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    Final,
    /// Built from an ancestor, since the right tile failed in this epoch.
    Fallback(RetryEpoch),
    /// Not built in this epoch.
    Failed(RetryEpoch),
}

pub(crate) struct BuiltCell {
    pub key: CellKey,
    pub mesh: Mesh,
    pub outcome: Outcome,
}

/// All that the worker builds cells from.
pub(crate) struct CellSource {
    pub store: TileStore,
    pub elevation: Option<Elevation>,
    pub storage: Arc<Storage>,
    pub kinds: Vec<&'static CellKind>,
    pub options: MeshOptions,
}

impl CellSource {
    fn forget_tiles(&mut self) {
        self.store.clear();
        self.elevation.iter().for_each(Elevation::clear);
    }

    fn new_mesher(&self) -> Mesher {
        Mesher::new(&self.kinds, self.options.clone())
    }
}

pub(crate) struct GuardedBuilder {
    source: CellSource,
    /// `None` after a panic, which may have left it in any state.
    mesher: Option<Mesher>,
    /// Cells that have panicked once. One that does so again is left empty.
    suspects: heapless::HistoryBuf<CellKey, 64>,
    outage: TerrainOutage,
}

impl GuardedBuilder {
    pub fn new(source: CellSource) -> Self {
        Self {
            mesher: Some(source.new_mesher()),
            suspects: heapless::HistoryBuf::new(),
            outage: TerrainOutage::default(),
            source,
        }
    }

    pub fn build(&mut self, request: BuildRequest, mut mesh: Mesh) -> BuiltCell {
        let (key, epoch) = (request.key, self.source.storage.epoch());
        let attempt = catch_unwind(AssertUnwindSafe(|| self.attempt(request, epoch, &mut mesh)));
        let outcome = attempt.unwrap_or_else(|_| {
            self.source.storage.worker_restarts.fetch_add(1, Relaxed);
            self.mesher = None;
            self.source.forget_tiles();
            mesh.clear();
            if self.suspects.contains(&key) {
                log::error!("cell {} cannot be built and is left out", key.cell);
                return Outcome::Final;
            }
            log::error!("the tile worker panicked in cell {}, and has been restarted", key.cell);
            self.suspects.write(key);
            Outcome::Failed(epoch)
        });
        BuiltCell { key, mesh, outcome }
    }

    fn attempt(
        &mut self,
        BuildRequest { key, has_fallback, max_bytes }: BuildRequest,
        epoch: RetryEpoch,
        mesh: &mut Mesh,
    ) -> Outcome {
        if self.source.storage.flushes.swap(false, Relaxed) {
            self.source.forget_tiles();
        }
        if self.source.storage.panics.swap(false, Relaxed) {
            // The cell is not to blame.
            self.suspects.clear();
            panic!("an injected fault");
        }
        let mesher = self.mesher.get_or_insert_with(|| self.source.new_mesher());
        let source_tile = if key.kind.reads_tiles {
            self.source.store.profiled_tile(key.cell, self.source.elevation.as_ref())
        } else {
            SourceTile::default()
        };
        // An empty cell would hide the coarser one that can stand in for it.
        if source_tile.is_fallback && (has_fallback || source_tile.tile.is_none()) {
            return Outcome::Failed(epoch);
        }
        let elevation = self.source.elevation.as_ref();
        let tile = source_tile.tile.unwrap_or(Tile::empty(key.cell));
        mesher.build(key, tile, elevation, max_bytes, mesh);
        let is_rejected = self.outage.rejects(elevation.is_some_and(Elevation::take_outage), epoch);
        match (elevation.is_some_and(Elevation::take_failure), source_tile.is_fallback) {
            _ if is_rejected => Outcome::Failed(epoch),
            (true, _) if has_fallback => Outcome::Failed(epoch),
            (false, false) => Outcome::Final,
            _ => Outcome::Fallback(epoch),
        }
    }
}
