//! Hands out ranges of a pool that was reserved at start.

/// The most cells that the cache keeps track of.
pub(crate) const MAX_ENTRIES: usize = 512;

/// How much of a pool is taken.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Usage {
    pub used: usize,
    pub capacity: usize,
}

/// A part of a pool, in the pool's own unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub start: usize,
    pub length: usize,
}

impl Span {
    fn end(self) -> usize {
        self.start + self.length
    }
}

pub(crate) struct Pool {
    /// In order of address. Each cache entry holds at most one.
    taken: heapless::Vec<Span, MAX_ENTRIES>,
    size: usize,
    /// How much of the size may be in use.
    capacity: usize,
    used: usize,
}

impl Pool {
    pub fn new(capacity: usize) -> Self {
        Self { taken: heapless::Vec::new(), size: capacity, capacity, used: 0 }
    }

    pub fn withhold(&mut self, share: f64) {
        self.capacity = self.size - (self.size as f64 * share) as usize;
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn used(&self) -> usize {
        self.used
    }

    /// Best fit: takes the tightest gap that will do, which keeps the large gaps for large cells.
    pub fn take(&mut self, length: usize) -> Option<Span> {
        if length == 0 {
            return Some(Span::default());
        }
        if self.used + length > self.capacity {
            return None;
        }
        let starts = [0].into_iter().chain(self.taken.iter().map(|span| span.end()));
        let ends = self.taken.iter().map(|span| span.start).chain([self.size]);
        let gaps = starts.zip(ends).enumerate().filter(|(_, (start, end))| end - start >= length);
        let (index, (start, _)) = gaps.min_by_key(|(_, (start, end))| end - start)?;
        self.taken.insert(index, Span { start, length }).ok()?;
        self.used += length;
        Some(self.taken[index])
    }

    pub fn give_back(&mut self, span: Span) {
        if let Some(index) = self.taken.iter().position(|&taken| taken == span) {
            self.used -= self.taken.remove(index).length;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded_cases(64))]

        #[test]
        fn spans_never_overlap_and_all_come_back(steps in prop::collection::vec((0..300_usize, any::<bool>()), 1..200)) {
            let (mut pool, mut held) = (Pool::new(1000), Vec::<Span>::new());
            for (number, is_take) in steps {
                if !is_take && !held.is_empty() {
                    pool.give_back(held.swap_remove(number % held.len()));
                } else if let Some(span) = pool.take(number + 1) {
                    prop_assert!(span.end() <= 1000);
                    prop_assert!(held.iter().all(|h| h.end() <= span.start || span.end() <= h.start));
                    held.push(span);
                }
                prop_assert_eq!(pool.used(), held.iter().map(|span| span.length).sum::<usize>());
            }
            held.into_iter().for_each(|span| pool.give_back(span));
            prop_assert_eq!(pool.take(1000), Some(Span { start: 0, length: 1000 }));
        }
    }
}
