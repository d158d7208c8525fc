//! What is assumed of each board. None of it was measured on one.

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Driver {
    /// Vertices and fragments share the shader units. Only `LESS` and `LEQUAL` reject early.
    Vc4,
    /// Vertices have a processor of their own, which can run a frame ahead of the fragments. It
    /// shades a draw's whole range of vertices, and the driver scans the indices to find that.
    Lima,
}

#[derive(Debug, Serialize)]
pub struct Hardware {
    #[serde(skip)]
    pub name: &'static str,
    #[serde(skip)]
    pub profile: &'static str,
    #[serde(skip)]
    pub driver: Driver,
    pub refresh_hz: f64,
    pub gpu_clock_mhz: f64,
    /// How many vertices take a shader's step in each clock.
    pub vertex_lanes: f64,
    pub fragment_lanes: f64,
    /// More than one where a vertex is shaded again for each tile that its triangles touch.
    pub shadings_per_vertex: f64,
    /// Pixels are shaded in 2x2 quads, so a triangle wastes this many times the root of its area.
    pub wasted_px_per_root_area: f64,
    pub setup_million_triangles_per_s: f64,
    /// What the GPU gets of the memory's bandwidth.
    pub memory_mb_per_s: f64,
    /// Attributes read, and on a Mali the results written and read again.
    pub bytes_per_vertex: f64,
    /// Indices, and the tiles' lists written and read.
    pub bytes_per_triangle: f64,
    pub bytes_per_textured_px: f64,
    /// Colour and depth stored, and the picture scanned out.
    pub bytes_per_screen_px: f64,
    /// For each copy to blur: colour and depth stored, the copy read and written, and both
    /// reloaded.
    pub bytes_per_copied_px: f64,
    pub driver_us_per_draw: f64,
    /// To scan an index in the driver's own memory, which the CPU does not cache.
    pub driver_ns_per_buffered_index: f64,
    /// To scan and copy one on the heap.
    pub driver_ns_per_heap_index: f64,
}

const PI_3: Hardware = Hardware {
    name: "Raspberry Pi 3",
    profile: "pi3",
    driver: Driver::Vc4,
    refresh_hz: 60.0,
    gpu_clock_mhz: 300.0,
    // Twelve units, each doing sixteen lanes in four clocks.
    vertex_lanes: 48.0,
    fragment_lanes: 48.0,
    shadings_per_vertex: 1.5,
    wasted_px_per_root_area: 5.0,
    setup_million_triangles_per_s: 10.0,
    memory_mb_per_s: 1000.0,
    bytes_per_vertex: 40.0,
    bytes_per_triangle: 40.0,
    bytes_per_textured_px: 4.0,
    bytes_per_screen_px: 12.0,
    bytes_per_copied_px: 24.0,
    driver_us_per_draw: 40.0,
    driver_ns_per_buffered_index: 0.0,
    driver_ns_per_heap_index: 2.0,
};

/// The Allwinner A64 of a Pine64, whose CPU is much like a Pi 3's.
const MALI_400: Hardware = Hardware {
    name: "Mali-400 MP2",
    profile: "mali400",
    driver: Driver::Lima,
    gpu_clock_mhz: 432.0,
    vertex_lanes: 1.0,
    fragment_lanes: 2.0,
    shadings_per_vertex: 1.0,
    setup_million_triangles_per_s: 20.0,
    bytes_per_vertex: 100.0,
    driver_ns_per_buffered_index: 60.0,
    driver_ns_per_heap_index: 5.0,
    ..PI_3
};

pub static ALL: [Hardware; 2] = [PI_3, MALI_400];
