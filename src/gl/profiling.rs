//! Counts of what each draw gives a GPU to do, for an estimate of a board's frame rate.
//!
//! Pixels are counted by occlusion queries and indices are read back, both of which take desktop
//! GL.

use std::collections::BTreeSet;

use glow::HasContext;

use super::context::GlContext;
use super::error::GlError;
use super::state::{Blend, DepthTest, DrawState};
use super::workload::{DrawWorkload, FrameWorkload, Profiler};

/// Where a draw's indices are.
pub(super) enum Indices<'a> {
    Buffered { offset: usize, count: u32 },
    Listed(&'a [u16]),
    Unindexed { count: u32 },
}

impl GlContext {
    /// Counts the work of `draw`. That is slow, since each of its draws is made twice and awaited.
    pub(crate) fn profile(&self, draw: impl FnOnce()) -> Result<FrameWorkload, GlError> {
        if self.is_embedded() {
            return Err(GlError::Object("counting pixels takes desktop OpenGL".to_owned()));
        }
        // SAFETY: the context is current, and is one of desktop GL, which has queries.
        let query = unsafe { self.raw().create_query() }.map_err(GlError::Object)?;
        let profiler =
            Profiler { frame: FrameWorkload::default(), next: DrawWorkload::default(), query };
        self.0.profiler.replace(Some(profiler));
        draw();
        // SAFETY: as above, and nothing uses the name after this.
        unsafe { self.raw().delete_query(query) };
        Ok(self.0.profiler.take().map(|profiler| profiler.frame).unwrap_or_default())
    }

    /// Does nothing unless work is being counted.
    pub(super) fn if_profiling(&self, note: impl FnOnce(&mut Profiler)) {
        if let Some(profiler) = self.0.profiler.borrow_mut().as_mut() {
            note(profiler);
        }
    }

    /// Makes a draw call, and counts its work if that is wanted.
    pub(super) fn submit_draw(&self, indices: Indices, call: impl Fn()) {
        match (self.0.profiler.borrow_mut().as_mut(), self.0.state.get()) {
            (Some(profiler), Some(state)) => self.count_work(profiler, state, indices, &call),
            _ => call(),
        }
    }

    #[cold]
    fn count_work(
        &self,
        profiler: &mut Profiler,
        state: DrawState,
        indices: Indices,
        call: &dyn Fn(),
    ) {
        let mut draw = profiler.next.clone();
        let indices = match indices {
            Indices::Buffered { offset, count } => {
                draw.buffered_indices = count;
                self.read_indices(offset, count).into_iter().map(u32::from).collect()
            }
            Indices::Listed(indices) => indices.iter().copied().map(u32::from).collect(),
            Indices::Unindexed { count } => Vec::from_iter(0..count),
        };
        draw.triangles = indices.len() as u32 / 3;
        let used = BTreeSet::from_iter(indices);
        draw.used_vertices = used.len() as u32;
        draw.spanned_vertices =
            used.first().zip(used.last()).map_or(0, |(low, high)| high - low + 1);
        draw.keeps_nearer = matches!(state.depth_test, DepthTest::Less | DepthTest::LessOrEqual);

        // The first draw changes nothing, and counts the pixels before the depth test.
        let no_writes = DrawState { depth_write: false, blend: Blend::DepthOnly, ..state };
        self.set_state(DrawState { depth_test: DepthTest::Always, ..no_writes });
        draw.covered_px = self.count_pixels(profiler.query, call);
        self.set_state(state);
        draw.passed_px = self.count_pixels(profiler.query, call);
        profiler.frame.draws.push(draw);
    }

    fn read_indices(&self, offset: usize, count: u32) -> Vec<u16> {
        let mut indices = vec![0; count as usize];
        let bytes = bytemuck::cast_slice_mut(&mut indices);
        // SAFETY: the context is current and of desktop GL, which fills just the slice.
        unsafe { self.raw().get_buffer_sub_data(glow::ELEMENT_ARRAY_BUFFER, offset as i32, bytes) };
        indices
    }

    fn count_pixels(&self, query: glow::Query, call: &dyn Fn()) -> u32 {
        let raw = self.raw();
        // SAFETY: the context is current and of desktop GL, and the query lives.
        unsafe {
            raw.begin_query(glow::SAMPLES_PASSED, query);
            call();
            raw.end_query(glow::SAMPLES_PASSED);
            let samples_per_px = raw.get_parameter_i32(glow::SAMPLES).max(1) as u32;
            raw.get_query_parameter_u32(query, glow::QUERY_RESULT) / samples_per_px
        }
    }
}
