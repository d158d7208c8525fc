//! Meshed cells in fixed pools, and the worker that supplies them.
//!
//! The cache decides where in the GPU pool a cell goes, but calls no GL itself.

mod batch;
mod builder;
mod crowding;
mod glyphs;
mod imagery;
mod imagery_loader;
mod pool;
mod residents;
mod tile_index;
mod worker;

use std::io;

use crate::atlas::Urgency;
use crate::board::Budget;
use crate::map::{RetryEpoch, TileStore};
use crate::mesh::{CellKey, Part, Recipe};
use batch::Batch;
use builder::{Built, Order, Outcome};
use crowding::Crowding;
pub(crate) use glyphs::{GlyphCache, SlotIndex};
pub(crate) use imagery::ImageryCache;
pub(crate) use residents::Resident;
use residents::{Rank, Residents, State};
pub(crate) use tile_index::TileIndex;
use worker::{Desk, Worker};

const MAX_ENTRIES: usize = 512;
const MAX_WANTED: usize = 384;
/// A stand-in outranks what is only prefetched, and gives way to anything in view.
const STAND_IN_RANK: Rank = MAX_WANTED as Rank;

/// A mesh on its way to the GPU, over as many frames as it takes.
struct Upload {
    built: Built,
    /// `None` once it is complete, or if it found no room.
    gpu_offset: Option<usize>,
    sent_bytes: usize,
}

pub(crate) struct CellCache {
    residents: Residents,
    /// The view's cells, the most needed first, and then those to prefetch.
    wanted: heapless::Vec<CellKey, MAX_WANTED>,
    in_view: usize,
    round: RetryEpoch,
    crowding: Crowding,
    upload: Option<Upload>,
    batch: Batch,
    worker: Option<Worker>,
}

impl CellCache {
    pub fn new(budget: &Budget) -> Self {
        Self {
            residents: Residents::new(budget.mesh_bytes, budget.table_bytes),
            wanted: heapless::Vec::new(),
            in_view: 0,
            round: RetryEpoch::default(),
            crowding: Crowding::new(budget.ground_cell_bytes()),
            upload: None,
            batch: Batch::default(),
            worker: None,
        }
    }

    /// Ends the worker, which frees its pools until the next [`Self::restart`].
    pub fn stop(&mut self) {
        (self.upload, self.worker) = (None, None);
    }

    /// Empties the cache, and fills it from `store` from now on.
    pub fn restart(&mut self, store: TileStore, recipe: Recipe, budget: &Budget) -> io::Result<()> {
        self.stop();
        self.batch = Batch::default();
        self.residents.reset(budget.mesh_bytes, budget.table_bytes);
        self.crowding = Crowding::new(budget.ground_cell_bytes());
        self.batch = Batch::with_bytes(budget.batch_bytes);
        self.worker = Some(Worker::start(store, recipe, budget)?);
        Ok(())
    }

    /// Cells that failed in any other round are due to be tried again.
    pub fn set_epoch(&mut self, round: RetryEpoch) {
        self.round = round;
    }

    /// Keeps a share of the pools empty, evicting what is needed least.
    pub fn withhold(&mut self, share: f64) {
        self.crowding.reset();
        self.residents.withhold(if share > 0.0 { share.min(1.0) } else { 0.0 });
    }

    /// The bytes used and the bytes reserved, for meshes and for tables.
    pub fn pools(&self) -> [[usize; 2]; 2] {
        self.residents.pools()
    }

    /// States this frame's needs, each list with the most needed first.
    pub fn want(
        &mut self,
        view: impl Iterator<Item = CellKey>,
        ahead: impl Iterator<Item = CellKey>,
    ) {
        self.wanted.clear();
        view.for_each(|key| self.add_wanted(key));
        self.in_view = self.wanted.len();
        ahead.for_each(|key| self.add_wanted(key));

        self.residents.start_frame();
        for (index, &key) in self.wanted.iter().enumerate() {
            self.residents.need(key, self.rank_of(index));
        }
        self.residents.reconsider_shed();
        if self.crowding.halvings() > 0 && self.loading() == 0 {
            let is_simplified = |key| self.get(key).is_some_and(|cell| cell.simplified);
            let has_simplified_cell = self.ground_in_view().any(is_simplified);
            self.crowding.ease(self.ground_in_view().count(), has_simplified_cell);
        }
    }

    fn ground_in_view(&self) -> impl Iterator<Item = CellKey> {
        self.wanted[..self.in_view].iter().copied().filter(|key| key.part == Part::Ground)
    }

    /// The ground cells in view that were built for another share of the pool.
    fn outdated(&self) -> impl Iterator<Item = CellKey> {
        self.ground_in_view().filter(|&key| {
            self.get(key).is_some_and(|cell| self.crowding.outdates(&cell))
                && !self.residents.is_put_off(key)
        })
    }

    /// Makes the others smaller if a ground cell in view has no room.
    fn share_out_ground(&mut self) {
        self.residents.reconsider_shed();
        let is_shed = |key| matches!(self.residents.state(key), Some(State::Shed { .. }));
        if self.ground_in_view().any(is_shed) && self.outdated().next().is_none() {
            let sizes = self.ground_in_view().filter_map(|key| Some(self.get(key)?.vertex_bytes));
            let largest_bytes = sizes.max().unwrap_or(0);
            self.crowding.tighten(largest_bytes, self.ground_in_view().count());
        }
    }

    fn add_wanted(&mut self, key: CellKey) {
        if !self.wanted.contains(&key) && self.wanted.push(key).is_err() {
            log::debug!("too many cells are wanted; {} is not", key.cell);
        }
    }

    fn rank_of(&self, index: usize) -> Rank {
        index as Rank + if index < self.in_view { 0 } else { STAND_IN_RANK + 1 }
    }

    pub fn keep_as_stand_in(&mut self, key: CellKey) {
        self.residents.need(key, STAND_IN_RANK);
    }

    pub fn get(&self, key: CellKey) -> Option<Resident<'_>> {
        self.residents.get(key)
    }

    /// Whether a cell that is not there has been left out, rather than not yet built.
    pub fn is_left_out(&self, key: CellKey) -> bool {
        matches!(self.residents.state(key), Some(State::Shed { .. } | State::Failed))
    }

    /// Whether a cell of the view has failed, and will be tried again in a round other than `round`.
    pub fn has_retry_due(&self, round: RetryEpoch) -> bool {
        let is_due = |&key: &CellKey| self.residents.is_due(key, round);
        self.worker.is_some() && self.wanted[..self.in_view].iter().any(is_due)
    }

    pub fn used_bytes(&self) -> usize {
        self.pools().iter().map(|[used, _]| used).sum()
    }

    /// How many of the view's cells are still to come.
    pub fn loading(&self) -> usize {
        let states = self.wanted[..self.in_view].iter().map(|&key| self.residents.state(key));
        let missing = states.filter(|state| matches!(state, None | Some(State::Uploading)));
        if self.worker.is_some() { missing.count() + self.outdated().count() } else { 0 }
    }

    /// How many of the view's cells are left out or simplified for lack of memory.
    pub fn shed(&self) -> usize {
        let is_shed = |&&key: &&CellKey| {
            matches!(self.residents.state(key), Some(State::Shed { .. }))
                || self.get(key).is_some_and(|cell| cell.simplified)
        };
        self.wanted[..self.in_view].iter().filter(is_shed).count()
    }

    /// Orders what is missing, and takes finished meshes into the batch. Returns the urgency of one
    /// that is left in hand, which holds up the worker. Never waits.
    pub fn poll(&mut self) -> Urgency {
        self.exchange(|worker, visit| worker.try_visit(visit));
        while self.stash() {
            self.exchange(|worker, visit| worker.try_visit(visit));
        }
        match &self.upload {
            Some(Upload { gpu_offset: Some(_), .. }) if self.loading() > 0 => Urgency::Now,
            Some(Upload { gpu_offset: Some(_), .. }) => Urgency::Soon,
            _ => Urgency::Idle,
        }
    }

    /// Whether a cell must not be drawn before the next [`Self::flush`].
    pub fn is_unflushed(&self, key: CellKey) -> bool {
        self.batch.holds(key)
    }

    /// Passes the whole batch to `write` with its offsets in the GPU pool, and then as much of the
    /// mesh in hand as is left of `allowance_bytes`.
    pub fn flush(&mut self, allowance_bytes: usize, mut write: impl FnMut(usize, &[u8])) {
        let batch_bytes = self.batch.flush(&mut write);
        self.send(allowance_bytes.saturating_sub(batch_bytes), &mut write);
    }

    /// Passes finished meshes to `write` with no limit, until nothing of the view is loading.
    /// It calls `chore` rather than wait for buildings, which keep the worker busy for long enough,
    /// until that has no more to do.
    pub fn fill_view(
        &mut self,
        mut write: impl FnMut(usize, &[u8]),
        mut chore: impl FnMut() -> bool,
    ) {
        while self.loading() > 0 || self.has_retry_due(self.round) {
            self.exchange(|worker, visit| worker.visit(visit));
            if !self.send(usize::MAX, &mut write)
                && self.upload.is_none()
                && !(self.awaits_buildings() && chore())
            {
                self.worker.iter().for_each(Worker::wait);
                // It may have woken on another core, and the worker's is the likeliest.
                crate::os::cores::claim_for_frames();
            }
        }
    }

    fn awaits_buildings(&self) -> bool {
        let next = self.wanted.iter().find(|&&key| self.residents.state(key).is_none());
        next.is_some_and(|key| key.part == Part::Buildings)
    }

    /// Returns a spent mesh, renews the order, and takes the next finished mesh if none is in hand.
    fn exchange(&mut self, reach: impl FnOnce(&Worker, &mut dyn FnMut(&mut Desk))) {
        let Some(worker) = &self.worker else { return };
        let outdated: heapless::Vec<CellKey, 2> = self.outdated().take(2).collect();
        let (mut collected, halvings) = (None, self.crowding.halvings());
        reach(worker, &mut |desk| {
            if let Some(spent) = self.upload.take_if(|upload| upload.gpu_offset.is_none()) {
                desk.give_back(spent.built.mesh);
            }
            let missing = self.wanted.iter().filter(|&&key| self.residents.state(key).is_none());
            let due = self.wanted.iter().filter(|&&key| self.residents.is_due(key, self.round));
            desk.order(outdated.iter().chain(missing).chain(due).map(|&key| Order {
                key,
                has_stopgap: self.residents.get(key).is_some(),
                halvings,
            }));
            if self.upload.is_none() {
                collected = desk.collect();
            }
        });
        if let Some(built) = collected {
            let rank =
                self.wanted.iter().position(|&key| key == built.key).map(|i| self.rank_of(i));
            let gpu_offset = match built.outcome {
                Outcome::Failed(_) => None,
                _ => self.residents.admit(built.key, rank, &built.mesh),
            };
            if let Outcome::Stopgap(round) | Outcome::Failed(round) = built.outcome {
                self.residents.put_off(built.key, rank, round);
            }
            if built.key.part == Part::Ground {
                self.share_out_ground();
            }
            self.upload = Some(Upload { built, gpu_offset, sent_bytes: 0 });
        }
    }

    /// Moves the mesh in hand to the batch. Returns whether there was one, and room for it.
    fn stash(&mut self) -> bool {
        let Some(upload) = &mut self.upload else { return false };
        let Some(gpu_offset) = upload.gpu_offset else { return false };
        let unsent = &upload.built.mesh.vertex_bytes()[upload.sent_bytes..];
        if !self.batch.add(upload.built.key, gpu_offset + upload.sent_bytes, unsent) {
            return false;
        }
        upload.gpu_offset = None;
        self.residents.mark_ready(upload.built.key);
        true
    }

    /// Sends what the allowance covers of the mesh in hand. Returns whether that completed it.
    fn send(&mut self, allowance_bytes: usize, write: &mut impl FnMut(usize, &[u8])) -> bool {
        let Some(upload) = &mut self.upload else { return false };
        let Some(gpu_offset) = upload.gpu_offset else { return false };
        let unsent = &upload.built.mesh.vertex_bytes()[upload.sent_bytes..];
        let piece = &unsent[..unsent.len().min(allowance_bytes)];
        if !piece.is_empty() {
            // The batch may hold an evicted cell that had this place.
            self.batch.flush(write);
            write(gpu_offset + upload.sent_bytes, piece);
        }
        upload.sent_bytes += piece.len();
        if piece.len() < unsent.len() {
            return false;
        }
        upload.gpu_offset = None;
        self.residents.mark_ready(upload.built.key);
        true
    }
}
