//! Shares the pool more thinly when a view's ground does not fit in it.
//!
//! A ground cell may take a fixed share of the pool, which is enough for a usual view. If a view has
//! more heavy cells than that, the share is halved and they are built again with less detail, so that
//! the farthest is not left blank.

use super::residents::Resident;

const MAX_HALVINGS: u8 = 3;

#[derive(Clone, Copy, Debug)]
pub(super) struct Crowding {
    /// What a ground cell may take with no halving.
    full_share_bytes: usize,
    halvings: u8,
    /// How many ground cells were in view at the last halving.
    cell_count: usize,
}

impl Crowding {
    pub fn new(full_share_bytes: usize) -> Self {
        Self { full_share_bytes, halvings: 0, cell_count: 0 }
    }

    pub fn halvings(&self) -> u8 {
        self.halvings
    }

    /// Whether a ground cell would come out otherwise if it were built now.
    pub fn outdates(&self, cell: &Resident) -> bool {
        match cell.halvings.cmp(&self.halvings) {
            std::cmp::Ordering::Less => cell.vertex_bytes > self.full_share_bytes >> self.halvings,
            std::cmp::Ordering::Equal => false,
            std::cmp::Ordering::Greater => cell.simplified,
        }
    }

    /// Call it when one of the view's `cell_count` ground cells has found no room beside the others.
    pub fn tighten(&mut self, largest_bytes: usize, cell_count: usize) {
        let halvings = self.halvings + 1;
        if halvings <= MAX_HALVINGS && largest_bytes > self.full_share_bytes >> halvings {
            *self = Self { halvings, cell_count, ..*self };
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
