//! The display loop of `display/kms/flip.rs`, as a model.
//!
//! The CPU prepares a frame and submits it. The GPU then does its geometry and its pixels, and the
//! frame shows at the first vertical blank after that. With two buffers the CPU waits for that
//! blank. With three it waits only for the blank of the frame before.

use fogline::tooling::Stall;

#[derive(Clone, Copy, Debug)]
pub struct PipelineFrame {
    pub preparing_ms: f64,
    pub submitting_ms: f64,
    pub stall: Stall,
    /// GPU work that can run beside the pixels of the frame before.
    pub geometry_ms: f64,
    pub pixels_ms: f64,
}

pub fn frames_per_s(
    frames: impl Iterator<Item = PipelineFrame>,
    buffers: u64,
    refresh_hz: f64,
) -> f64 {
    let blank_ms = 1000.0 / refresh_hz;
    // When the CPU and the GPU's two stages are next free.
    let mut cpu_ms = 0.0_f64;
    let mut geometry_ms = 0.0_f64;
    let mut pixels_ms = 0.0_f64;
    // The number of the vertical blank at which the last frame was shown.
    let mut blank = 0.0_f64;
    let mut blanks = Vec::new();
    for frame in frames {
        let prepared_ms = match frame.stall {
            Stall::Never => cpu_ms + frame.preparing_ms,
            Stall::BeforePreparing => cpu_ms.max(pixels_ms) + frame.preparing_ms,
            Stall::BeforeDrawing => (cpu_ms + frame.preparing_ms).max(pixels_ms),
        };
        let submitted_ms = prepared_ms + frame.submitting_ms;
        geometry_ms = geometry_ms.max(submitted_ms) + frame.geometry_ms;
        pixels_ms = pixels_ms.max(geometry_ms) + frame.pixels_ms;

        let queued_ms = submitted_ms.max(blank * blank_ms);
        blank = (pixels_ms / blank_ms).ceil().max(blank + 1.0);
        cpu_ms = if buffers > 2 { queued_ms } else { blank * blank_ms };
        blanks.push(blank);
    }
    match blanks[..] {
        // The first frame has none before it to overlap with.
        [first, .., last] => (blanks.len() - 1) as f64 * refresh_hz / (last - first),
        [only] => refresh_hz / only,
        [] => 0.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rate(cpu_ms: f64, gpu_ms: f64, stall: Stall, buffers: u64) -> f64 {
        let frame = PipelineFrame {
            preparing_ms: cpu_ms - 2.0,
            submitting_ms: 2.0,
            stall,
            geometry_ms: 0.0,
            pixels_ms: gpu_ms,
        };
        frames_per_s(std::iter::repeat_n(frame, 1000), buffers, 60.0).round()
    }

    #[test]
    fn with_two_buffers_the_times_add_and_round_up_to_whole_blanks() {
        assert_eq!(rate(6.0, 10.0, Stall::Never, 2), 60.0);
        assert_eq!(rate(7.0, 10.0, Stall::Never, 2), 30.0);
        assert_eq!(rate(22.0, 20.0, Stall::Never, 2), 20.0);
    }

    #[test]
    fn with_three_the_slower_of_the_two_sets_the_rate() {
        assert_eq!(rate(15.0, 15.0, Stall::Never, 3), 60.0);
        assert_eq!(rate(25.0, 5.0, Stall::Never, 3), 40.0);
        assert_eq!(rate(5.0, 25.0, Stall::Never, 3), 40.0);
    }

    #[test]
    fn an_early_stall_undoes_the_overlap_and_a_late_one_keeps_most_of_it() {
        assert_eq!(rate(12.0, 13.0, Stall::BeforePreparing, 3), 40.0);
        assert_eq!(rate(12.0, 13.0, Stall::BeforeDrawing, 3), 60.0);
    }
}
