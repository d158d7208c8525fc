//! How soon something that is ready must reach the atlas or the mesh pool.

/// Every frame draws from those two, so a write to either waits for the GPU. Writes that can be put
/// off are therefore saved up, and made in the same frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Urgency {
    /// Nothing is ready that would justify waiting for the GPU.
    Idle,
    /// It can be a few frames late.
    Soon,
    /// This frame needs it.
    Now,
}
