//! The map of the depth buffer, from near to far.
//!
//! Each pass has its own range or value, so the buffer is cleared only once in a frame. Buildings
//! have most of it. The ground is flat and behind them all, so each of its cells needs only one value.

pub(crate) const LABELS: [f32; 2] = [0.0, 0.25];
pub(crate) const BUILDINGS: [f32; 2] = [0.251, 0.979];
/// Behind every building and before all the ground. What is drawn here shows only on open ground.
pub(crate) const OVER_GROUND: f32 = 0.98;
pub(crate) const BACKDROP: f32 = 0.988;

/// Of the ground cell at `index` in the fade stack. They are four steps of a 16-bit buffer apart.
pub(crate) fn ground_cell(index: usize) -> f32 {
    0.981 + index as f32 / 16_384.0
}
