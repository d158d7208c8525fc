//! Shares the pool more thinly when a view's essential cells do not fit in it.
//!
//! A cell is *essential* if its kind sets `must_all_fit`, as the ground's does. It may take a fixed
//! share of the pool, which is enough for a usual view. If a view has more heavy cells than that
//! allows, the share is halved and they are built again with less detail, so that the farthest is not
//! left blank.

use super::residents::Resident;
use crate::mesh::CellKind;

const MAX_HALVINGS: u8 = 3;

#[derive(Clone, Copy, Debug)]
pub(crate) struct PoolShare {
    /// What an essential cell may take with no halving.
    full_share_bytes: usize,
    halvings: u8,
    /// How many essential cells were in view at the last halving.
    cell_count: usize,
}

impl PoolShare {
    pub fn new(full_share_bytes: usize) -> Self {
        Self { full_share_bytes, halvings: 0, cell_count: 0 }
    }

    pub fn is_tightened(&self) -> bool {
        self.halvings > 0
    }

    /// The most that a cell of this kind may take now.
    pub fn max_bytes(&self, kind: &CellKind) -> usize {
        if kind.must_all_fit { self.share_bytes() } else { usize::MAX }
    }

    fn share_bytes(&self) -> usize {
        self.full_share_bytes >> self.halvings
    }

    /// Whether an essential cell would come out otherwise if it were built now.
    pub fn outdates(&self, cell: &Resident) -> bool {
        match cell.max_bytes.cmp(&self.share_bytes()) {
            std::cmp::Ordering::Greater => cell.vertex_bytes > self.share_bytes(),
            std::cmp::Ordering::Equal => false,
            std::cmp::Ordering::Less => cell.simplified,
        }
    }

    /// Call it when one of the view's `cell_count` essential cells has found no room.
    pub fn tighten(&mut self, largest_bytes: usize, cell_count: usize) {
        if self.halvings < MAX_HALVINGS && largest_bytes > self.share_bytes() / 2 {
            self.halvings += 1;
            self.cell_count = cell_count;
        }
    }

    /// Call it for a view that has loaded. A still view never both tightens and eases.
    pub fn ease(&mut self, cell_count: usize, has_simplified_cell: bool) {
        if !has_simplified_cell || 3 * cell_count <= 2 * self.cell_count {
            self.reset();
        }
    }

    pub fn reset(&mut self) {
        *self = Self::new(self.full_share_bytes);
    }
}
