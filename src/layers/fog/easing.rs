//! The curve by which fog comes and goes, in space and in time.

/// Smoothly from 0 to 1, as its argument goes from 0 to 1.
#[inline]
pub(crate) fn smoothstep(through: f64) -> f64 {
    let t = through.clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
