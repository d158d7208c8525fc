//! From the counts of a draw to the time that each part of a board spends on it.

use std::ops::Add;

use fogline::tooling::{DrawWorkload, FrameWorkload};
use serde::Serialize;

use super::cycles;
use super::hardware::{Driver, Hardware};
use crate::cli::error::EstimateError;

/// The work in some draws, and what it takes.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Cost {
    pub draws: f64,
    pub triangles: f64,
    pub used_vertices: f64,
    pub shaded_vertices: f64,
    pub shaded_px: f64,
    pub driver_ms: f64,
    pub vertex_ms: f64,
    pub setup_ms: f64,
    pub fragment_ms: f64,
    pub memory_ms: f64,
}

impl Cost {
    pub fn of_draw(draw: &DrawWorkload, hardware: &Hardware) -> Result<Self, EstimateError> {
        let cycles = cycles::of(&draw.shader, hardware.driver)
            .ok_or_else(|| EstimateError::UnknownShader(draw.shader.clone()))?;
        let (vertices, pixels) = match hardware.driver {
            Driver::Vc4 if draw.keeps_nearer => (draw.used_vertices, draw.passed_px),
            Driver::Vc4 => (draw.used_vertices, draw.covered_px),
            Driver::Lima => (draw.spanned_vertices, draw.passed_px),
        };
        let triangles = f64::from(draw.triangles);
        let pixels = f64::from(pixels);
        let shaded_vertices = f64::from(vertices) * hardware.shadings_per_vertex;
        // Each triangle is taken to have the mean area. Pixels are shaded in 2x2 quads, so at most
        // three are wasted for each that is covered.
        let wasted_px = hardware.wasted_px_per_root_area * (triangles * pixels).sqrt();
        let shaded_px = pixels + wasted_px.min(3.0 * pixels);

        let textured_px = if draw.is_textured { pixels } else { 0.0 };
        let bytes = f64::from(vertices) * hardware.bytes_per_vertex
            + triangles * hardware.bytes_per_triangle
            + textured_px * hardware.bytes_per_textured_px;
        let buffered_indices = f64::from(draw.buffered_indices);
        let scan_ns = buffered_indices * hardware.driver_ns_per_buffered_index
            + (3.0 * triangles - buffered_indices) * hardware.driver_ns_per_heap_index;
        let clocks_per_ms = hardware.gpu_clock_mhz * 1e3;
        Ok(Self {
            draws: 1.0,
            triangles,
            used_vertices: draw.used_vertices.into(),
            shaded_vertices,
            shaded_px,
            driver_ms: hardware.driver_us_per_draw / 1e3 + scan_ns / 1e6,
            vertex_ms: shaded_vertices * cycles.vertex / hardware.vertex_lanes / clocks_per_ms,
            setup_ms: triangles / (hardware.setup_million_triangles_per_s * 1e3),
            fragment_ms: shaded_px * cycles.fragment / hardware.fragment_lanes / clocks_per_ms,
            memory_ms: bytes / (hardware.memory_mb_per_s * 1e3),
        })
    }

    /// Of its draws, and of moving a picture of `screen_px` pixels to and from memory.
    pub fn of_frame(
        frame: &FrameWorkload,
        screen_px: f64,
        hardware: &Hardware,
    ) -> Result<Self, EstimateError> {
        let bytes_per_px =
            hardware.bytes_per_screen_px + f64::from(frame.copies) * hardware.bytes_per_copied_px;
        let memory_ms = screen_px * bytes_per_px / (hardware.memory_mb_per_s * 1e3);
        let mut total = Self { memory_ms, ..Self::default() };
        for draw in &frame.draws {
            total = total + Self::of_draw(draw, hardware)?;
        }
        Ok(total)
    }

    /// The GPU's time, if nothing overlaps.
    pub fn gpu_ms(&self) -> f64 {
        self.vertex_ms + self.setup_ms + self.fragment_ms + self.memory_ms
    }

    pub fn mean_over(self, frames: usize) -> Self {
        self.combined(self, |total, _| total / frames as f64)
    }

    fn combined(self, other: Self, by: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            draws: by(self.draws, other.draws),
            triangles: by(self.triangles, other.triangles),
            used_vertices: by(self.used_vertices, other.used_vertices),
            shaded_vertices: by(self.shaded_vertices, other.shaded_vertices),
            shaded_px: by(self.shaded_px, other.shaded_px),
            driver_ms: by(self.driver_ms, other.driver_ms),
            vertex_ms: by(self.vertex_ms, other.vertex_ms),
            setup_ms: by(self.setup_ms, other.setup_ms),
            fragment_ms: by(self.fragment_ms, other.fragment_ms),
            memory_ms: by(self.memory_ms, other.memory_ms),
        }
    }
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.combined(other, f64::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::estimate::hardware::ALL;

    #[test]
    fn lima_pays_for_the_range_of_vertices_and_vc4_for_pixels_that_it_cannot_reject_early() {
        let draw = DrawWorkload {
            shader: "line".to_owned(),
            used_vertices: 100,
            spanned_vertices: 900,
            covered_px: 5000,
            passed_px: 2000,
            ..DrawWorkload::default()
        };
        let [vc4, lima] = ALL.each_ref().map(|hardware| Cost::of_draw(&draw, hardware).unwrap());
        assert_eq!((vc4.shaded_vertices, vc4.shaded_px), (150.0, 5000.0));
        assert_eq!((lima.shaded_vertices, lima.shaded_px), (900.0, 2000.0));
        let nearer = DrawWorkload { keeps_nearer: true, ..draw };
        assert_eq!(Cost::of_draw(&nearer, &ALL[0]).unwrap().shaded_px, 2000.0);
    }
}
