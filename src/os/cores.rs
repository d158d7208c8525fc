//! Keeps the workers' long jobs off the core that makes frames.
//!
//! Linux may wake a thread on the core of the one that woke it, though another is idle. The frame
//! then waits out the worker's time slice, which a lower priority shortens but does not prevent.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

static FRAME_CORE: AtomicUsize = AtomicUsize::new(usize::MAX);

/// Notes that the calling thread makes frames.
pub(crate) fn claim_for_frames() {
    FRAME_CORE.store(sched_getcpu(), Relaxed);
}

/// Moves the calling thread off that core, if it is on it.
pub(crate) fn leave_frame_core() {
    let core = sched_getcpu();
    if core == FRAME_CORE.load(Relaxed) {
        // If there is no other core, or no permission to move, the job runs where it is.
        let _ = leave(core);
    }
}

/// Forces a migration by taking `core` out of the thread's affinity mask, and then restores the
/// mask.
fn leave(core: usize) -> rustix::io::Result<()> {
    let allowed = sched_getaffinity(None)?;
    let mut others = allowed;
    if core < CpuSet::MAX_CPU {
        others.unset(core);
    }
    sched_setaffinity(None, &others)?;
    sched_setaffinity(None, &allowed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thread_keeps_its_cores_and_stays_if_it_has_only_one() {
        let allowed = sched_getaffinity(None).unwrap();
        assert_eq!(leave(sched_getcpu()).is_ok(), allowed.count() > 1);
        assert_eq!(sched_getaffinity(None).unwrap(), allowed);

        let pinned = std::thread::spawn(|| {
            let (mut only, core) = (CpuSet::new(), sched_getcpu());
            only.set(core);
            sched_setaffinity(None, &only).unwrap();
            assert!(leave(core).is_err() && sched_getcpu() == core);
        });
        pinned.join().unwrap();
    }
}
