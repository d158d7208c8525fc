//! Lists of fixed capacity, carved from borrowed bytes.

use std::ops::{Deref, DerefMut};

use bytemuck::Pod;

/// No more than the least that a budget gives for inflating a tile.
pub(crate) const SCRATCH_BYTES: usize = 1280 * 1024;

/// The tile has more ways than there is room or time for.
#[derive(Debug)]
pub(super) struct Crowded;

pub(super) struct List<'a, T> {
    room: &'a mut [T],
    length: usize,
}

impl<'a, T: Pod> List<'a, T> {
    /// Takes room for about `capacity` items from the front of `bytes`, or for as many as fit.
    pub fn take(bytes: &mut &'a mut [u8], capacity: usize) -> Self {
        let size = (capacity * size_of::<T>()).min(bytes.len());
        let (taken, rest) = std::mem::take(bytes).split_at_mut(size);
        *bytes = rest;
        Self { room: bytemuck::pod_align_to_mut(taken).1, length: 0 }
    }

    pub fn push(&mut self, item: T) -> Result<(), Crowded> {
        *self.room.get_mut(self.length).ok_or(Crowded)? = item;
        self.length += 1;
        Ok(())
    }

    /// Of each run of items that are alike, keeps the first.
    pub fn dedup_by(&mut self, is_like: impl Fn(&T, &T) -> bool) {
        let mut kept = 0;
        for index in 0..self.length {
            if kept == 0 || !is_like(&self.room[kept - 1], &self.room[index]) {
                self.room[kept] = self.room[index];
                kept += 1;
            }
        }
        self.length = kept;
    }
}

impl<T> Deref for List<'_, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.room[..self.length]
    }
}

impl<T> DerefMut for List<'_, T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.room[..self.length]
    }
}
