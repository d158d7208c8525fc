//! Why a memory budget cannot be divided.

use std::fmt;

/// What makes a map need more memory than most.
#[derive(Clone, Copy, Debug)]
pub(crate) enum ExtraCause {
    /// A compression method, given by name, whose decoder needs a large window.
    Compression(&'static str),
    /// An MBTiles layout that SQLite cannot stream from.
    WholeBlobs,
}

/// A map that does not fit a budget in which another map would.
#[derive(Debug)]
pub(super) struct CostlyMap {
    name: String,
    cause: ExtraCause,
}

/// A budget too small for the profile's display and atlas, or for what a map needs besides.
#[derive(Debug, thiserror::Error)]
pub struct BudgetError {
    pub(super) origin: String,
    pub(super) total_mib: u32,
    pub(super) size_px: [u32; 2],
    pub(super) min_mib: u32,

    pub(super) map: Option<Box<CostlyMap>>,
}

impl BudgetError {
    /// Names the map as the cause, so that the message can say how to rebuild it.
    pub(crate) fn caused_by_map(self, map: &str, cause: ExtraCause) -> Self {
        Self { map: Some(Box::new(CostlyMap { name: map.to_owned(), cause })), ..self }
    }
}

impl fmt::Display for BudgetError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { origin, total_mib, size_px: [width, height], min_mib, .. } = self;
        let raise = format!("raise `budget.total_mib` to {min_mib} or more");
        match self.map.as_deref() {
            None => write!(
                f,
                "{origin}: a budget of {total_mib} MiB is too small to start at {width}x{height}; \
                 {raise}, or choose a smaller display"
            ),
            Some(CostlyMap { name: map, cause: ExtraCause::Compression(method) }) => write!(
                f,
                "{map}: it is compressed with {method}, and {origin}'s budget of {total_mib} MiB is \
                 too small for that decoder; build the map with gzip, or {raise}"
            ),
            Some(CostlyMap { name: map, cause: ExtraCause::WholeBlobs }) => write!(
                f,
                "{map}: its `tiles` has no row ids, so each tile is loaded whole, and {origin}'s \
                 budget of {total_mib} MiB is too small for that; convert it to PMTiles, or {raise}"
            ),
        }
    }
}
