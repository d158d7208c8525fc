//! What the renderer reports about itself.

/// Figures counted in the last frame, and totals since the renderer was made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Draw calls in the last frame.
    pub draw_calls: u32,
    /// Triangles submitted in the last frame.
    pub triangles: u32,
    /// How often the atlas has been bound, in all.
    pub atlas_binds: u32,
    /// Pieces of the last frame's view that had not arrived yet.
    pub loading: u32,
    /// Pieces of the last frame's view left out or simplified for lack of memory.
    pub shed: u32,
    /// Reads of a tile that failed or gave a damaged one, in all.
    pub tile_errors: u32,
    /// How often the tile worker has panicked and been restarted.
    pub worker_restarts: u32,
    /// The memory budget.
    pub limit_bytes: usize,
    /// The budget's standing pools, what cached cells fill of the rest, and any excess of a route too
    /// long for its share.
    pub used_bytes: usize,
    /// The most that `used_bytes` has been.
    pub peak_bytes: usize,
}

/// A label in the last frame. Positions are in pixels from the picture's top left.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ShownLabel<'a> {
    /// Its text, in the order that it is read.
    pub text: &'a str,
    /// The place that it names, which for a street is the middle of the name.
    pub anchor_px: [f32; 2],
    /// The corners of the room that it takes, clockwise from the top of its left end.
    pub corners_px: [[f32; 2]; 4],
    /// The share of that room which no building hides.
    pub clear_share: f32,
}
