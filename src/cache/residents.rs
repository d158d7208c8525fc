//! Which cells are in the pools, and which must give way.
//!
//! Each frame ranks the cells that it needs. A newcomer may evict any cell of a worse rank, those
//! unused the longest first. One that still finds no room is *shed*, and is not built again until
//! the cells that outrank it have shrunk, so that a view too large for the budget comes to rest.

use std::ops::Range;

use heapless::index_map::FnvIndexMap;

use super::pool::{MAX_ENTRIES, Pool, Span, Usage};
use crate::map::RetryEpoch;
use crate::mesh::{CellKey, Header, Mesh, Table, Tables};

/// Lower is needed more.
pub(crate) type Rank = u16;
const UNNEEDED: Rank = Rank::MAX;
const GPU_ALIGNMENT: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum State {
    /// Its tile could not be read, and there is nothing to draw.
    #[default]
    Failed,
    Uploading,
    Ready,
    Shed {
        retry_below_bytes: usize,
    },
}

#[derive(Default)]
struct Entry {
    state: State,
    /// The epoch in which the right tile last failed.
    failed_in: Option<RetryEpoch>,
    rank: Rank,
    needed_in_frame: u64,
    gpu: Span,
    words: Span,
    /// They follow the tables, two to a word.
    index_count: usize,
    tables: [Range<usize>; Table::COUNT],
    header: Option<Header>,
    simplified: bool,
    max_bytes: usize,
}

/// A cell that can be drawn.
#[derive(Clone, Copy)]
pub(crate) struct Resident<'a> {
    header: Option<&'a Header>,
    pub vertex_offset: usize,
    pub indices: &'a [u16],
    pub tables: Tables<'a>,
    pub simplified: bool,
    pub vertex_bytes: usize,
    /// The cap that it was built under.
    pub max_bytes: usize,
}

impl<'a> Resident<'a> {
    /// `None` for a cell that was left empty.
    #[inline]
    pub fn header<T: bytemuck::Pod>(&self) -> Option<&'a T> {
        self.header.map(Header::get)
    }
}

/// The use of the two pools, in bytes.
pub(crate) struct PoolBytes {
    pub meshes: Usage,
    pub tables: Usage,
}

pub(crate) struct Residents {
    entries: Box<FnvIndexMap<CellKey, Entry, MAX_ENTRIES>>,
    gpu: Pool,
    word_pool: Pool,
    words: Vec<u32>,
    frame: u64,
    withheld_share: f64,
}

impl Residents {
    pub fn new(gpu_bytes: usize, table_bytes: usize) -> Self {
        Self {
            entries: Box::default(),
            gpu: Pool::new(gpu_bytes),
            word_pool: Pool::new(table_bytes / 4),
            words: paged_in(table_bytes / 4),
            frame: 0,
            withheld_share: 0.0,
        }
    }

    pub fn reset(&mut self, gpu_bytes: usize, table_bytes: usize) {
        self.entries.clear();
        self.gpu = Pool::new(gpu_bytes);
        self.word_pool = Pool::new(table_bytes / 4);
        self.withhold(self.withheld_share);
        if self.words.len() != table_bytes / 4 {
            // Freed first, so that the two are never held together.
            self.words = Vec::new();
            self.words = paged_in(table_bytes / 4);
        }
    }

    pub fn pools(&self) -> PoolBytes {
        PoolBytes {
            meshes: Usage { used: self.gpu.used(), capacity: self.gpu.capacity() },
            tables: Usage {
                used: 4 * self.word_pool.used(),
                capacity: 4 * self.word_pool.capacity(),
            },
        }
    }

    pub fn withhold(&mut self, share: f64) {
        self.withheld_share = share;
        self.gpu.withhold(share);
        self.word_pool.withhold(share);
        self.entries.retain(|_, entry| !matches!(entry.state, State::Shed { .. }));
        let is_over = |pool: &Pool| pool.used() > pool.capacity();
        while (is_over(&self.gpu) || is_over(&self.word_pool)) && self.evict_one(None).is_some() {}
    }

    /// Forgets the last frame's ranks.
    pub fn start_frame(&mut self) {
        self.frame += 1;
    }

    pub fn need(&mut self, key: CellKey, rank: Rank) {
        let frame = self.frame;
        if let Some(entry) = self.entries.get_mut(&key) {
            entry.rank = entry.rank_in(frame).min(rank);
            entry.needed_in_frame = frame;
        }
    }

    pub fn state(&self, key: CellKey) -> Option<State> {
        self.entries.get(&key).map(|entry| entry.state)
    }

    pub fn has_failed(&self, key: CellKey) -> bool {
        self.entries.get(&key).is_some_and(|entry| entry.failed_in.is_some())
    }

    pub fn is_due(&self, key: CellKey, epoch: RetryEpoch) -> bool {
        let failed_in = self.entries.get(&key).and_then(|entry| entry.failed_in);
        failed_in.is_some_and(|failed| failed != epoch)
    }

    /// Notes that a cell's tile failed in `epoch`. What there is of the cell stays.
    pub fn note_failure(&mut self, key: CellKey, rank: Option<Rank>, epoch: RetryEpoch) {
        if let Some(rank) = rank.filter(|_| !self.entries.contains_key(&key)) {
            if self.entries.len() == MAX_ENTRIES {
                self.evict_one(Some(rank));
            }
            let _ = self
                .entries
                .insert(key, Entry { rank, needed_in_frame: self.frame, ..Entry::default() });
        }
        if let Some(entry) = self.entries.get_mut(&key) {
            entry.failed_in = Some(epoch);
        }
    }

    /// Forgets that cells were shed, where they may now fit, and failures that have left the view.
    pub fn reconsider_shed(&mut self) {
        while let Some(key) = self.entries.iter().find_map(|(&key, entry)| match entry.state {
            State::Shed { retry_below_bytes } => {
                let rank = entry.rank_in(self.frame);
                (rank == UNNEEDED || self.outranking_bytes(rank) < retry_below_bytes).then_some(key)
            }
            State::Failed => (entry.rank_in(self.frame) == UNNEEDED).then_some(key),
            _ => None,
        }) {
            self.entries.swap_remove(&key);
        }
    }

    pub fn get(&self, key: CellKey) -> Option<Resident<'_>> {
        let entry = self.entries.get(&key).filter(|entry| entry.state == State::Ready)?;
        Some(Resident {
            header: entry.header.as_ref(),
            vertex_offset: entry.gpu.start,
            indices: &bytemuck::cast_slice(&self.words[entry.tables[Table::COUNT - 1].end..])
                [..entry.index_count],
            tables: Tables(entry.tables.clone().map(|range| &self.words[range])),
            simplified: entry.simplified,
            vertex_bytes: entry.gpu.length,
            max_bytes: entry.max_bytes,
        })
    }

    /// Finds room for a mesh, and returns the GPU offset for its vertices.
    pub fn admit(&mut self, key: CellKey, rank: Option<Rank>, mesh: &Mesh) -> Option<usize> {
        let rank = rank.unwrap_or(UNNEEDED - 1);
        let (index_count, vertex_bytes) = (mesh.indices().len(), mesh.vertex_bytes().len());
        let gpu_bytes = vertex_bytes.next_multiple_of(GPU_ALIGNMENT);
        let word_count = mesh.tables().0.iter().map(|table| table.len()).sum::<usize>()
            + index_count.div_ceil(2);
        self.remove(key);
        if self.entries.len() == MAX_ENTRIES {
            self.evict_one(Some(rank))?;
        }

        let outranking_bytes = self.outranking_bytes(rank);
        let hopeless = outranking_bytes + gpu_bytes > self.gpu.capacity();
        let spans = if hopeless { None } else { self.make_room(rank, gpu_bytes, word_count) };
        let (gpu, words) = spans.unwrap_or_default();
        let mut end = words.start;
        let tables = mesh.tables().0.map(|table| {
            let start = end;
            if spans.is_some() {
                end += table.len();
                self.words[start..end].copy_from_slice(table);
            }
            start..end
        });
        if spans.is_some() {
            bytemuck::cast_slice_mut(&mut self.words[end..])[..index_count]
                .copy_from_slice(mesh.indices());
        }
        let shed =
            State::Shed { retry_below_bytes: outranking_bytes.saturating_sub(gpu_bytes / 4) };
        let entry = Entry {
            state: if spans.is_some() { State::Uploading } else { shed },
            failed_in: None,
            rank,
            needed_in_frame: self.frame,
            gpu,
            words,
            index_count,
            tables,
            header: mesh.header,
            simplified: mesh.simplified,
            max_bytes: mesh.max_bytes(),
        };
        self.entries.insert(key, entry).ok()?;
        spans.map(|_| gpu.start)
    }

    pub fn mark_ready(&mut self, key: CellKey) {
        if let Some(entry) = self.entries.get_mut(&key) {
            entry.state = State::Ready;
        }
    }

    fn make_room(
        &mut self,
        rank: Rank,
        gpu_bytes: usize,
        word_count: usize,
    ) -> Option<(Span, Span)> {
        loop {
            if let Some(gpu) = self.gpu.take(gpu_bytes) {
                match self.word_pool.take(word_count) {
                    Some(words) => return Some((gpu, words)),
                    None => self.gpu.give_back(gpu),
                }
            }
            self.evict_one(Some(rank))?;
        }
    }

    fn evict_one(&mut self, for_rank: Option<Rank>) -> Option<()> {
        let frame = self.frame;
        let evictable = self.entries.iter().filter(|(_, entry)| {
            Some(entry.rank_in(frame)) > for_rank && entry.state == State::Ready
        });
        let (&key, _) =
            evictable.max_by_key(|(_, e)| (e.rank_in(frame), frame - e.needed_in_frame))?;
        self.remove(key);
        Some(())
    }

    pub fn remove(&mut self, key: CellKey) {
        if let Some(entry) = self.entries.swap_remove(&key) {
            self.gpu.give_back(entry.gpu);
            self.word_pool.give_back(entry.words);
        }
    }

    fn outranking_bytes(&self, rank: Rank) -> usize {
        let outranking = self.entries.values().filter(|entry| entry.rank_in(self.frame) < rank);
        outranking.map(|entry| entry.gpu.length).sum()
    }
}

/// Zeros would be mapped only when first written, which is by the frame that takes in a cell.
fn paged_in(word_count: usize) -> Vec<u32> {
    vec![u32::MAX; word_count]
}

impl Entry {
    fn rank_in(&self, frame: u64) -> Rank {
        if self.needed_in_frame == frame { self.rank } else { UNNEEDED }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::TileId;
    use crate::mesh::TEST_KIND;

    fn key(x: u32) -> CellKey {
        TEST_KIND.key(TileId { z: 10, x, y: 0 })
    }

    /// Runs a frame that needs `view`, best first, and returns how many cells had to be built.
    fn show(residents: &mut Residents, view: &[u32]) -> usize {
        residents.start_frame();
        let ranked = || (0..).zip(view).map(|(rank, &x)| (rank, key(x)));
        ranked().for_each(|(rank, key)| residents.need(key, rank));
        residents.reconsider_shed();
        let mut built = 0;
        for (rank, key) in ranked() {
            if residents.state(key).is_none() {
                built += 1;
                if residents.admit(key, Some(rank), &Mesh::of_size(1024)).is_some() {
                    residents.mark_ready(key);
                }
            }
        }
        built
    }

    fn held(residents: &Residents) -> Vec<u32> {
        (0..10).filter(|&x| residents.get(key(x)).is_some()).collect()
    }

    #[test]
    fn the_cell_unused_the_longest_goes_first() {
        let mut residents = Residents::new(3 * 1024, 0);
        for view in [[1], [2], [3], [1], [4]] {
            show(&mut residents, &view);
        }
        assert_eq!(held(&residents), [1, 3, 4]);
    }

    proptest::proptest! {
        #![proptest_config(crate::seeded_cases(64))]

        #[test]
        fn any_run_of_views_keeps_the_best_cells_apart_and_within_the_pool(
            steps in proptest::collection::vec(
                (proptest::sample::subsequence(Vec::from_iter(0..10_u32), 0..9), 0..9_usize, 0..4_u8),
                1..40,
            )
        ) {
            let mut residents = Residents::new(4 * 1024, 0);
            for (mut view, turn, withheld) in steps {
                let (length, room) = (view.len(), 4 - usize::from(withheld));
                view.rotate_left(turn % length.max(1));
                residents.withhold(f64::from(withheld) / 4.0);
                show(&mut residents, &view);
                assert_eq!(show(&mut residents, &view), 0, "it comes to rest");
                assert!(view.iter().take(room).all(|x| held(&residents).contains(x)));
                let offsets = held(&residents).into_iter().map(|x| residents.get(key(x)).unwrap().vertex_offset);
                let offsets = std::collections::BTreeSet::from_iter(offsets.map(|at| at / 1024));
                assert!(offsets.len() <= room && offsets.iter().all(|&slot| slot < 4));
                assert_eq!(residents.pools().meshes.used, 1024 * offsets.len());
            }
        }
    }

    #[test]
    fn a_view_too_large_keeps_its_best_cells_and_comes_to_rest() {
        let mut residents = Residents::new(3 * 1024, 0);
        assert_eq!(show(&mut residents, &[1, 2, 3, 4, 5]), 5);
        assert_eq!(show(&mut residents, &[1, 2, 3, 4, 5]), 0);
        assert_eq!(held(&residents), [1, 2, 3]);

        show(&mut residents, &[5, 1, 2, 3, 4]);
        assert_eq!(held(&residents), [1, 2, 5]);
        assert_eq!(show(&mut residents, &[5, 1, 2, 3, 4]), 0);
    }
}
