//! The thread that reads, decodes and meshes.
//!
//! The frame thread replaces the worker's whole queue each frame, so that cells which have left
//! the view are never built. Meshes pass to and fro in buffers that were reserved at start.

use std::io;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;

use super::builder::{BuildRequest, BuiltCell, CellSource, GuardedBuilder};
use crate::board::Budget;
use crate::mesh::{CellKey, Mesh};

/// One is filled while the other is uploaded.
const STAGING_MESHES: usize = 2;
const QUEUE_LENGTH: usize = 16;

/// What both threads reach. It is locked only to move a few words.
#[derive(Default)]
pub(crate) struct WorkQueue {
    requests: heapless::Deque<BuildRequest, QUEUE_LENGTH>,
    building: Option<CellKey>,
    built: heapless::Deque<BuiltCell, STAGING_MESHES>,
    spare: heapless::Vec<Mesh, STAGING_MESHES>,
    closed: bool,
}

impl WorkQueue {
    /// Replaces the queue with the first of `requests` that are not already under way.
    pub fn set_requests(&mut self, requests: impl Iterator<Item = BuildRequest>) {
        self.requests.clear();
        for request @ BuildRequest { key, .. } in requests {
            let under_way =
                self.building == Some(key) || self.built.iter().any(|built| built.key == key);
            if !under_way && self.requests.push_back(request).is_err() {
                break;
            }
        }
    }

    pub fn collect(&mut self) -> Option<BuiltCell> {
        self.built.pop_front()
    }

    pub fn give_back(&mut self, mesh: Mesh) {
        // Every mesh came from this list, so there is room.
        let _ = self.spare.push(mesh);
    }

    fn can_start(&self) -> bool {
        !self.requests.is_empty() && !self.spare.is_empty()
    }
}

#[derive(Default)]
struct Shared {
    queue: Mutex<WorkQueue>,
    work_waiting: Condvar,
    mesh_built: Condvar,
}

impl Shared {
    fn queue(&self) -> MutexGuard<'_, WorkQueue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn next_job(&self) -> Option<(BuildRequest, Mesh)> {
        let waited =
            self.work_waiting.wait_while(self.queue(), |queue| !queue.closed && !queue.can_start());
        let mut queue = waited.ok().filter(|queue| !queue.closed)?;
        let request = queue.requests.pop_front();
        queue.building = request.map(|request| request.key);
        request.zip(queue.spare.pop())
    }

    fn deliver(&self, built: BuiltCell) {
        let mut queue = self.queue();
        queue.building = None;
        // There are as many places as meshes.
        let _ = queue.built.push_back(built);
        self.mesh_built.notify_one();
    }
}

/// What the frame thread does if the worker holds the queue's lock this instant.
#[derive(Clone, Copy)]
pub(crate) enum Locking {
    /// It leaves the queue until next time.
    Try,
    Wait,
}

pub(crate) struct Worker {
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    pub fn start(source: CellSource, budget: &Budget) -> io::Result<Self> {
        let shared = Arc::<Shared>::default();
        for _ in 0..STAGING_MESHES {
            shared.queue().give_back(Mesh::with_bytes(budget.staging_bytes / STAGING_MESHES));
        }
        let mut builder = GuardedBuilder::new(source);
        let theirs = Arc::clone(&shared);
        let thread =
            std::thread::Builder::new().name("fogline-tiles".to_owned()).spawn(move || {
                while let Some((request, mesh)) = theirs.next_job() {
                    crate::os::cores::leave_frame_core();
                    theirs.deliver(builder.build(request, mesh));
                }
            })?;
        Ok(Self { shared, thread: Some(thread) })
    }

    /// Runs `visit` on the work queue, and wakes the worker if that has given it something to do.
    pub fn with_queue(&self, locking: Locking, visit: impl FnOnce(&mut WorkQueue)) {
        let mut queue = match locking {
            Locking::Wait => self.shared.queue(),
            Locking::Try => match self.shared.queue.try_lock() {
                Ok(queue) => queue,
                Err(_) => return,
            },
        };
        visit(&mut queue);
        if queue.building.is_none() && queue.can_start() {
            drop(queue);
            self.shared.work_waiting.notify_one();
        }
    }

    /// Blocks until a mesh can be collected, or the worker has nothing to do.
    pub fn wait(&self) {
        let busy = |queue: &mut WorkQueue| {
            queue.built.is_empty() && (queue.building.is_some() || queue.can_start())
        };
        drop(self.shared.mesh_built.wait_while(self.shared.queue(), busy));
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.shared.queue().closed = true;
        self.shared.work_waiting.notify_one();
        // Its pools must be free before the next worker reserves them.
        if self.thread.take().is_some_and(|thread| thread.join().is_err()) {
            log::error!("the tile worker had stopped");
        }
    }
}
