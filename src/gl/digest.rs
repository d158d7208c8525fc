//! A hash of all that decides a frame's pixels, which tells whether the frame would repeat the
//! last.
//!
//! Calls are hashed where they enter GL, so no pass has to report whether it has changed, and none
//! can forget to. In a *dry run* the calls are hashed but not made.

use std::cell::Cell;
use std::hash::{BuildHasher, Hash};

use foldhash::quality::FixedState;

#[derive(Default)]
pub(crate) struct FrameDigest {
    /// `None` unless a hash has been started, which spares the work.
    hash: Cell<Option<u64>>,
    is_dry_run: Cell<bool>,
    /// Counts the writes to buffers and textures whose contents are not hashed.
    uploads: Cell<u64>,
}

impl FrameDigest {
    pub fn start(&self) {
        self.hash.set(Some(0));
    }

    /// Makes a dry run of `draw`, and returns what [`Self::finish`] would after a real one.
    pub fn dry_run(&self, draw: impl FnOnce()) -> Option<u64> {
        let before = self.hash.get();
        self.is_dry_run.set(true);
        draw();
        self.is_dry_run.set(false);
        let after = self.finish();
        self.hash.set(before);
        after
    }

    pub fn finish(&self) -> Option<u64> {
        self.add(self.uploads.get());
        self.hash.take()
    }

    pub(super) fn add(&self, call: impl Hash) {
        self.hash.set(self.hash.get().map(|hash| FixedState::default().hash_one((hash, call))));
    }

    /// Hashes a call, and says whether to make it, which is always except in a dry run.
    #[must_use]
    pub(super) fn should_call(&self, call: impl Hash) -> bool {
        self.add(call);
        !self.is_dry_run.get()
    }

    pub(super) fn count_upload(&self) {
        self.uploads.set(self.uploads.get() + 1);
    }
}
