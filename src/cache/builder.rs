//! One job of the worker: a cell from its tile, whatever goes wrong on the way.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;

use crate::map::{RetryEpoch, Tile, TileStore};
use crate::mesh::{CellKey, Mesh, Mesher, Recipe};

#[derive(Clone, Copy)]
pub(super) struct Order {
    pub key: CellKey,
    /// Whether a stopgap is on show already, so that another would be wasted work.
    pub has_stopgap: bool,
    /// Of a ground cell's share of the pool.
    pub halvings: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    Final,
    /// Built from an ancestor, since the right tile failed in this round.
    Stopgap(RetryEpoch),
    /// Not built in this round.
    Failed(RetryEpoch),
}

pub(super) struct Built {
    pub key: CellKey,
    pub mesh: Mesh,
    pub outcome: Outcome,
}

pub(super) struct Builder {
    recipe: Recipe,
    store: TileStore,
    /// `None` after a panic, which may have left it in any state.
    mesher: Option<Mesher>,
    /// Cells that have panicked once. One that does so again is left empty.
    suspects: heapless::HistoryBuf<CellKey, 64>,
}

impl Builder {
    pub fn new(store: TileStore, recipe: Recipe) -> Self {
        Self {
            store,
            mesher: Some(Mesher::new(recipe.clone())),
            suspects: heapless::HistoryBuf::new(),
            recipe,
        }
    }

    pub fn build(&mut self, order: Order, mut mesh: Mesh) -> Built {
        let (key, round) = (order.key, self.recipe.storage.epoch());
        let attempt = catch_unwind(AssertUnwindSafe(|| self.attempt(order, round, &mut mesh)));
        let outcome = attempt.unwrap_or_else(|_| {
            self.recipe.storage.worker_restarts.fetch_add(1, Relaxed);
            self.mesher = None;
            self.store.clear();
            mesh.clear();
            if self.suspects.contains(&key) {
                log::error!("cell {} cannot be built and is left out", key.cell);
                return Outcome::Final;
            }
            log::error!("the tile worker panicked in cell {}, and has been restarted", key.cell);
            self.suspects.write(key);
            Outcome::Failed(round)
        });
        Built { key, mesh, outcome }
    }

    fn attempt(
        &mut self,
        Order { key, has_stopgap, halvings }: Order,
        round: RetryEpoch,
        mesh: &mut Mesh,
    ) -> Outcome {
        if self.recipe.storage.flushes.swap(false, Relaxed) {
            self.store.clear();
        }
        if self.recipe.storage.panics.swap(false, Relaxed) {
            // The cell is not to blame.
            self.suspects.clear();
            panic!("an injected fault");
        }
        let covering = self.store.covering(key.cell);
        // An empty cell would hide the coarser one that can stand in for it.
        if covering.is_stopgap && (has_stopgap || covering.tile.is_none()) {
            return Outcome::Failed(round);
        }
        let mesher = self.mesher.get_or_insert_with(|| Mesher::new(self.recipe.clone()));
        mesh.halvings = halvings;
        mesher.build(key, covering.tile.unwrap_or(Tile::empty(key.cell)), mesh);
        if covering.is_stopgap { Outcome::Stopgap(round) } else { Outcome::Final }
    }
}
