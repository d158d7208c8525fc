//! What to do with cells while terrain cannot be read at all.
//!
//! Built without their heights, they would tear the ground. So at first they are given up, and coarser
//! cells stand in. If the terrain does not come back, a level map is better than none.

use crate::map::RetryEpoch;

const PATIENCE_S: u64 = 90;
/// Cells that were given up are retried in every epoch, so this long with none means that it is over.
const OVER_AFTER_S: u64 = 10;

#[derive(Default)]
pub(crate) struct TerrainOutage {
    /// Whether any cell has been built with its heights.
    has_ground: bool,
    /// The first and the last epoch in which they were lacking.
    span: Option<[RetryEpoch; 2]>,
}

impl TerrainOutage {
    /// Notes a cell that has been built, and returns whether to give it up.
    pub fn rejects(&mut self, lacks_heights: bool, epoch: RetryEpoch) -> bool {
        if !lacks_heights {
            self.has_ground = true;
            return false;
        }
        let going_on = self.span.filter(|&[_, last]| epoch.seconds_since(last) <= OVER_AFTER_S);
        let first = going_on.map_or(epoch, |[first, _]| first);
        self.span = Some([first, epoch]);
        self.has_ground && epoch.seconds_since(first) < PATIENCE_S
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn cells_with_no_heights_are_given_up_only_for_a_while_and_only_if_there_is_ground_to_keep() {
        let at = |seconds| RetryEpoch::at(Duration::from_secs(seconds));
        let mut outage = TerrainOutage::default();
        assert!(!outage.rejects(true, at(0)) && !outage.rejects(false, at(20)));
        let rejected = (100..300).filter(|&seconds| outage.rejects(true, at(seconds))).count();
        assert_eq!(rejected, 90);
        assert!(outage.rejects(true, at(400)));
    }
}
