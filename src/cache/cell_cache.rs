//! The cells that a frame wants, and their way from the worker to the pools.

use std::io;

use super::batch::WriteBatch;
use super::builder::{BuildRequest, BuiltCell, CellSource, Outcome};
use super::pool_share::PoolShare;
use super::residents::{PoolBytes, Rank, Resident, Residents, State};
use super::worker::{Locking, Worker};
use crate::atlas::Urgency;
use crate::board::Budget;
use crate::map::RetryEpoch;
use crate::mesh::CellKey;

const MAX_WANTED: usize = 384;
/// A stand-in outranks what is only prefetched, and gives way to anything in view.
const STAND_IN_RANK: Rank = MAX_WANTED as Rank;

/// A mesh on its way to the GPU, over as many frames as it takes.
struct Upload {
    built: BuiltCell,
    /// `None` once it is complete, or if it found no room.
    gpu_offset: Option<usize>,
    sent_bytes: usize,
}

pub(crate) struct CellCache {
    residents: Residents,
    /// The view's cells, the most needed first, and then those to prefetch.
    wanted: heapless::Vec<CellKey, MAX_WANTED>,
    in_view: usize,
    epoch: RetryEpoch,
    share: PoolShare,
    upload: Option<Upload>,
    batch: WriteBatch,
    worker: Option<Worker>,
}

impl CellCache {
    pub fn new(budget: &Budget) -> Self {
        Self {
            residents: Residents::new(budget.mesh_bytes, budget.table_bytes),
            wanted: heapless::Vec::new(),
            in_view: 0,
            epoch: RetryEpoch::default(),
            share: PoolShare::new(budget.ground_cell_bytes()),
            upload: None,
            batch: WriteBatch::default(),
            worker: None,
        }
    }

    /// Ends the worker, which frees its pools until the next [`Self::restart`].
    pub fn stop(&mut self) {
        self.upload = None;
        self.worker = None;
    }

    /// Empties the cache, and fills it from `source` from now on.
    pub fn restart(&mut self, source: CellSource, budget: &Budget) -> io::Result<()> {
        self.stop();
        self.batch = WriteBatch::default();
        self.residents.reset(budget.mesh_bytes, budget.table_bytes);
        self.share = PoolShare::new(budget.ground_cell_bytes());
        self.batch = WriteBatch::with_bytes(budget.batch_bytes);
        self.worker = Some(Worker::start(source, budget)?);
        Ok(())
    }

    /// Cells that failed in any other epoch are due to be tried again.
    pub fn set_epoch(&mut self, epoch: RetryEpoch) {
        self.epoch = epoch;
    }

    /// Keeps a share of the pools empty, evicting what is needed least.
    pub fn withhold(&mut self, share: f64) {
        self.share.reset();
        self.residents.withhold(if share > 0.0 { share.min(1.0) } else { 0.0 });
    }

    pub fn pools(&self) -> PoolBytes {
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
        if self.share.is_tightened() && self.loading() == 0 {
            let is_simplified = |key| self.get(key).is_some_and(|cell| cell.simplified);
            let has_simplified_cell = self.essential_in_view().any(is_simplified);
            self.share.ease(self.essential_in_view().count(), has_simplified_cell);
        }
    }

    /// The view's cells that must all be resident together.
    fn essential_in_view(&self) -> impl Iterator<Item = CellKey> {
        self.wanted[..self.in_view].iter().copied().filter(|key| key.kind.must_all_fit)
    }

    /// The essential cells in view that were built for another share of the pool.
    fn outdated(&self) -> impl Iterator<Item = CellKey> {
        self.essential_in_view().filter(|&key| {
            self.get(key).is_some_and(|cell| self.share.outdates(&cell))
                && !self.residents.has_failed(key)
        })
    }

    /// Makes the others smaller if an essential cell in view has no room.
    fn tighten_share(&mut self) {
        self.residents.reconsider_shed();
        let is_shed = |key| matches!(self.residents.state(key), Some(State::Shed { .. }));
        if self.essential_in_view().any(is_shed) && self.outdated().next().is_none() {
            let sizes =
                self.essential_in_view().filter_map(|key| Some(self.get(key)?.vertex_bytes));
            let largest_bytes = sizes.max().unwrap_or(0);
            self.share.tighten(largest_bytes, self.essential_in_view().count());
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

    /// Has a loaded cell that has no vertices built again.
    pub fn discard(&mut self, key: CellKey) {
        self.residents.remove(key);
    }

    pub fn get(&self, key: CellKey) -> Option<Resident<'_>> {
        self.residents.get(key)
    }

    /// Whether a cell that is not there has been left out, rather than not yet built.
    pub fn is_left_out(&self, key: CellKey) -> bool {
        matches!(self.residents.state(key), Some(State::Shed { .. } | State::Failed))
    }

    /// Whether a cell of the view has failed, and will be tried again in an epoch other than `epoch`.
    pub fn has_retry_due(&self, epoch: RetryEpoch) -> bool {
        let is_due = |&key: &CellKey| self.residents.is_due(key, epoch);
        self.worker.is_some() && self.wanted[..self.in_view].iter().any(is_due)
    }

    pub fn used_bytes(&self) -> usize {
        let PoolBytes { meshes, tables } = self.pools();
        meshes.used + tables.used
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

    /// Requests what is missing, and takes finished meshes into the batch. Returns the urgency of one
    /// that is left in hand, which holds up the worker. Never waits.
    pub fn poll(&mut self) -> Urgency {
        self.exchange(Locking::Try);
        while self.move_to_batch() {
            self.exchange(Locking::Try);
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
    /// Rather than wait for a cell that is slow to build, it calls `idle_task`, until that returns
    /// `false`.
    pub fn fill_view(
        &mut self,
        mut write: impl FnMut(usize, &[u8]),
        mut idle_task: impl FnMut() -> bool,
    ) {
        while self.loading() > 0 || self.has_retry_due(self.epoch) {
            self.exchange(Locking::Wait);
            if !self.send(usize::MAX, &mut write)
                && self.upload.is_none()
                && !(self.awaits_slow_cell() && idle_task())
            {
                if let Some(worker) = &self.worker {
                    worker.wait();
                }
                // It may have woken on another core, and the worker's is the likeliest.
                crate::os::cores::claim_for_frames();
            }
        }
    }

    fn awaits_slow_cell(&self) -> bool {
        let next = self.wanted.iter().find(|&&key| self.residents.state(key).is_none());
        next.is_some_and(|key| key.kind.is_slow_to_build)
    }

    /// Returns a spent mesh, renews the requests, and takes the next finished mesh if none is in hand.
    fn exchange(&mut self, locking: Locking) {
        let Some(worker) = &self.worker else { return };
        let outdated: heapless::Vec<CellKey, 2> = self.outdated().take(2).collect();
        let mut collected = None;
        worker.with_queue(locking, |queue| {
            if let Some(spent) = self.upload.take_if(|upload| upload.gpu_offset.is_none()) {
                queue.give_back(spent.built.mesh);
            }
            let missing = self.wanted.iter().filter(|&&key| self.residents.state(key).is_none());
            let due = self.wanted.iter().filter(|&&key| self.residents.is_due(key, self.epoch));
            queue.set_requests(outdated.iter().chain(missing).chain(due).map(|&key| {
                BuildRequest {
                    key,
                    has_fallback: self.residents.get(key).is_some(),
                    max_bytes: self.share.max_bytes(key.kind),
                }
            }));
            if self.upload.is_none() {
                collected = queue.collect();
            }
        });
        if let Some(built) = collected {
            self.admit(built);
        }
    }

    /// Finds room for a finished mesh, and makes it the upload in hand.
    fn admit(&mut self, built: BuiltCell) {
        let rank = self.wanted.iter().position(|&key| key == built.key).map(|i| self.rank_of(i));
        let gpu_offset = match built.outcome {
            Outcome::Failed(_) => None,
            _ => self.residents.admit(built.key, rank, &built.mesh),
        };
        if let Outcome::Fallback(epoch) | Outcome::Failed(epoch) = built.outcome {
            self.residents.note_failure(built.key, rank, epoch);
        }
        if built.key.kind.must_all_fit {
            self.tighten_share();
        }
        self.upload = Some(Upload { built, gpu_offset, sent_bytes: 0 });
    }

    /// Moves the mesh in hand to the batch. Returns whether there was one, and room for it.
    fn move_to_batch(&mut self) -> bool {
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

    /// Sends as much as the allowance permits of the mesh in hand. Returns whether that completed it.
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
