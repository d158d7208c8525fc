//! The work that a frame gives a GPU, as `profiling` counts it.

/// The work in one draw.
#[derive(Clone, Debug, Default)]
pub struct DrawWorkload {
    /// The shader's name and defines, such as `building FACADES`.
    pub shader: String,
    /// Whether its fragment shader reads a texture.
    pub is_textured: bool,
    /// The triangles submitted.
    pub triangles: u32,
    /// The vertices that those use.
    pub used_vertices: u32,
    /// The vertices from the lowest index to the highest.
    pub spanned_vertices: u32,
    /// The indices that come from a buffer object.
    pub buffered_indices: u32,
    /// The pixels that the triangles cover, within the scissor.
    pub covered_px: u32,
    /// Those of them that pass the depth test.
    pub passed_px: u32,
    /// Whether that test is `LESS` or `LEQUAL`.
    pub keeps_nearer: bool,
}

/// The work in one frame.
#[derive(Clone, Debug, Default)]
pub struct FrameWorkload {
    /// In the order that they were made.
    pub draws: Vec<DrawWorkload>,
    /// How often the framebuffer was copied in mid-frame.
    pub copies: u32,
}

/// The counts so far of a frame that is being profiled.
pub(super) struct Profiler {
    pub frame: FrameWorkload,
    /// What is known of the next draw.
    pub next: DrawWorkload,
    pub query: glow::Query,
}
