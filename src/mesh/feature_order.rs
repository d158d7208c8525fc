//! The features of a cell, in the order they are meshed.

use super::buffer::Full;
use super::job::Job;
use crate::map::{Feature, Tile};

const MAX_FEATURES: usize = 24_000;
/// Enough for the largest pool of decoded tiles.
const INDEX_BITS: u32 = 20;

/// A sort key above a feature's index, so that equal keys keep the tile's order.
pub(crate) struct FeatureOrder(Vec<u32>);

impl FeatureOrder {
    pub fn new() -> Self {
        Self(Vec::with_capacity(MAX_FEATURES))
    }

    /// Selects the features that `key_of` gives a key, which must be under 4096, and sorts by it.
    /// Those that the job leaves out are passed over.
    pub fn select(
        &mut self,
        job: &Job,
        key_of: impl Fn(&Feature) -> Option<u32>,
    ) -> Result<(), Full> {
        self.0.clear();
        for (index, feature) in (0..1 << INDEX_BITS).zip(job.tile.features) {
            let Some(key) = key_of(feature).filter(|_| job.keeps(feature)) else { continue };
            if self.0.len() == MAX_FEATURES {
                return Err(Full);
            }
            self.0.push(key << INDEX_BITS | index);
        }
        self.0.sort_unstable();
        Ok(())
    }

    /// The selected features with their keys.
    pub fn iter<'a>(
        &'a self,
        tile: &Tile<'a>,
    ) -> impl Iterator<Item = (u32, &'a Feature)> + Clone + use<'a> {
        let features = tile.features;
        let unpack = move |&entry: &u32| {
            (entry >> INDEX_BITS, &features[(entry % (1 << INDEX_BITS)) as usize])
        };
        self.0.iter().map(unpack)
    }
}
