//! The thread that reads, decodes and meshes.
//!
//! The frame thread replaces the worker's whole queue each frame, so that cells which have left
//! the view are never built. Meshes pass to and fro in buffers that were reserved at start.

use std::io;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

use super::builder::{Builder, Built, Order};
use crate::board::Budget;
use crate::map::TileStore;
use crate::mesh::{CellKey, Mesh, Recipe};

/// One is filled while the other is uploaded.
const STAGING_MESHES: usize = 2;
const QUEUE_LENGTH: usize = 16;

/// What both threads reach. It is locked only to move a few words.
#[derive(Default)]
pub(super) struct Desk {
    queue: heapless::Deque<Order, QUEUE_LENGTH>,
    building: Option<CellKey>,
    built: heapless::Deque<Built, STAGING_MESHES>,
    spare: heapless::Vec<Mesh, STAGING_MESHES>,
    closed: bool,
}

impl Desk {
    /// Replaces the queue with the first of `orders` that are not already under way.
    pub fn order(&mut self, orders: impl Iterator<Item = Order>) {
        self.queue.clear();
        for order @ Order { key, .. } in orders {
            let under_way =
                self.building == Some(key) || self.built.iter().any(|built| built.key == key);
            if !under_way && self.queue.push_back(order).is_err() {
                break;
            }
        }
    }

    pub fn collect(&mut self) -> Option<Built> {
        self.built.pop_front()
    }

    pub fn give_back(&mut self, mesh: Mesh) {
        // Every mesh came from this list, so there is room.
        let _ = self.spare.push(mesh);
    }

    fn can_start(&self) -> bool {
        !self.queue.is_empty() && !self.spare.is_empty()
    }
}

#[derive(Default)]
struct Shared {
    desk: Mutex<Desk>,
    work_waiting: Condvar,
    mesh_built: Condvar,
}

impl Shared {
    fn desk(&self) -> MutexGuard<'_, Desk> {
        self.desk.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn next_job(&self) -> Option<(Order, Mesh)> {
        let waited =
            self.work_waiting.wait_while(self.desk(), |desk| !desk.closed && !desk.can_start());
        let mut desk = waited.ok().filter(|desk| !desk.closed)?;
        let order = desk.queue.pop_front();
        desk.building = order.map(|order| order.key);
        order.zip(desk.spare.pop())
    }

    fn deliver(&self, built: Built) {
        let mut desk = self.desk();
        desk.building = None;
        // There are as many places as meshes.
        let _ = desk.built.push_back(built);
        self.mesh_built.notify_one();
    }
}

pub(super) struct Worker {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    pub fn start(store: TileStore, recipe: Recipe, budget: &Budget) -> io::Result<Self> {
        let shared = Arc::<Shared>::default();
        for _ in 0..STAGING_MESHES {
            shared.desk().give_back(Mesh::with_bytes(budget.staging_bytes / STAGING_MESHES));
        }
        let (mut builder, theirs) = (Builder::new(store, recipe), Arc::clone(&shared));
        let thread =
            std::thread::Builder::new().name("fogline-tiles".to_owned()).spawn(move || {
                while let Some((order, mesh)) = theirs.next_job() {
                    crate::os::cores::make_way();
                    theirs.deliver(builder.build(order, mesh));
                }
            })?;
        Ok(Self { shared, thread: Some(thread) })
    }

    /// Runs `visit` on the desk, unless the worker is at it this instant.
    pub fn try_visit(&self, visit: impl FnOnce(&mut Desk)) {
        if let Ok(desk) = self.shared.desk.try_lock() {
            self.finish_visit(desk, visit);
        }
    }

    pub fn visit(&self, visit: impl FnOnce(&mut Desk)) {
        self.finish_visit(self.shared.desk(), visit);
    }

    fn finish_visit(&self, mut desk: MutexGuard<Desk>, visit: impl FnOnce(&mut Desk)) {
        visit(&mut desk);
        if desk.building.is_none() && desk.can_start() {
            drop(desk);
            self.shared.work_waiting.notify_one();
        }
    }

    /// Blocks until a mesh can be collected, or the worker has nothing to do.
    pub fn wait(&self) {
        let busy = |desk: &mut Desk| {
            desk.built.is_empty() && (desk.building.is_some() || desk.can_start())
        };
        drop(self.shared.mesh_built.wait_while(self.shared.desk(), busy));
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.shared.desk().closed = true;
        self.shared.work_waiting.notify_one();
        // Its pools must be free before the next worker reserves them.
        if self.thread.take().is_some_and(|thread| thread.join().is_err()) {
            log::error!("the tile worker had stopped");
        }
    }
}
