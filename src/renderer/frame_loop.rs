//! What the renderer does in each frame: request, update, cull, upload, draw and count.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::facade::Renderer;
use super::frame_skipper::FrameSkipper;
use super::scene::{FOREVER_S, Scene};
use super::stats::Stats;
use super::upload_gate::Stall;
use crate::atlas::{Regions, Urgency};
use crate::board::Budget;
use crate::draw::{Frame, GasUniforms, Lighting, StreamFull};
use crate::navigation::route::Route;
use crate::theme::Look;

const DUSK_S: f64 = 1.5;
const MAX_AIMING_ROUNDS: usize = 5;

/// What preparing a frame has found, beside what it has left in the scene.
#[derive(Clone, Copy)]
pub(crate) struct Prepared {
    lighting: Lighting,
    gas: Option<GasUniforms>,
    pub stall: Stall,
}

impl Renderer {
    /// Blocks until all that the camera sees is loaded. For pictures and tests, not for a drive.
    pub fn wait_until_loaded(&mut self) {
        self.wait(true);
    }

    /// As [`Self::wait_until_loaded`], but the guidance panel comes in its own time, as in a drive.
    #[doc(hidden)]
    pub fn wait_for_map(&mut self) {
        self.wait(false);
    }

    fn wait(&mut self, for_panel: bool) {
        if self.is_context_lost() {
            return;
        }
        self.claim_context();
        // On terrain, the heights that are loaded decide what else is in view.
        self.scene.aim(&self.cache, 0.0);
        for _ in 0..MAX_AIMING_ROUNDS {
            self.scene.wait_for_index();
            self.scene.request(&mut self.cache, false);
            self.upload_whole_view();
            if !self.scene.aim(&self.cache, 0.0) {
                break;
            }
        }
        if for_panel {
            self.upload_panel();
        }
        if self.scene.is_new_view {
            // In a new view, labels and sunk buildings have no past to move on from.
            self.scene.update_layers(&self.cache, &self.options.style, 0.0);
            self.scene.sink_buildings(&self.cache, FOREVER_S);
            self.update_route();
            self.scene.place_labels(&self.cache, &self.options.style, FOREVER_S, true);
        }
        self.receive_glyphs(true);
    }

    /// Draws one frame into the bound framebuffer. `now` is any clock that does not run backwards.
    pub fn frame(&mut self, now: Duration) {
        self.skipper = FrameSkipper::default();
        self.draw(now);
    }

    /// As [`Self::frame`], but returns `false` and leaves the framebuffer alone if the frame would
    /// repeat the last one pixel for pixel. The host then has nothing to present.
    ///
    /// Loading and fading go on within this call, so keep calling it at the usual rate. A frame or
    /// two that do repeat are drawn before the picture is known to be at rest.
    #[must_use]
    pub fn frame_if_changed(&mut self, now: Duration) -> bool {
        self.gpu.gl.digest().start();
        self.draw(now)
    }

    fn draw(&mut self, now: Duration) -> bool {
        if self.is_context_lost() {
            return false;
        }
        self.claim_context();
        let prepared = self.prepare(now);
        let mut skipper = std::mem::take(&mut self.skipper);
        let is_drawn = skipper.draw_if_changed(&self.gpu.gl, || self.draw_passes(prepared));
        self.skipper = skipper;
        if self.gpu.gl.is_shared() {
            self.gpu.gl.reset_state();
        }
        debug_assert!(self.gpu.gl.is_shared() || !self.gpu.gl.take_failure(), "a GL call failed");
        self.count();
        is_drawn
    }

    /// Does every upload before the first draw, so that a tiling GPU never stalls in mid-frame.
    pub(super) fn prepare(&mut self, now: Duration) -> Prepared {
        let elapsed_s = self.scene.advance(now, &self.cache);
        self.storage.set_time(now);
        self.cache.set_epoch(self.storage.epoch());
        let lighting = self.update_lighting(elapsed_s);

        self.scene.request(&mut self.cache, true);
        let route_bytes = self.update_route();
        let arrivals = self.poll_arrivals();
        // Uploads may wait for the GPU, so they come last unless the view cannot do without them.
        let uploads_first = arrivals.map == Urgency::Now;
        if uploads_first {
            self.upload(Urgency::Now, now, &lighting, route_bytes);
        }

        self.scene.update_layers(&self.cache, &self.options.style, elapsed_s);
        self.scene.sink_buildings(&self.cache, elapsed_s);
        self.cull();
        let gas = self.update_fog(&lighting);
        self.update_labels(&lighting, elapsed_s);

        if !uploads_first {
            let mut needs_batch = false;
            self.scene.for_each_drawn_cell(|key| needs_batch |= self.cache.is_unflushed(key));
            let urgency = if needs_batch { Urgency::Now } else { arrivals.map.max(arrivals.text) };
            self.upload(urgency, now, &lighting, route_bytes);
        }
        let stall = match self.gate.end_frame(now) {
            false => Stall::Never,
            true if uploads_first => Stall::BeforePreparing,
            true => Stall::BeforeDrawing,
        };
        self.gpu.gl.set_orientation(self.is_mirrored(), self.board.profile.display.rotation);
        self.warn_if_off_the_map();
        Prepared { lighting, gas, stall }
    }

    pub(super) fn draw_passes(&self, Prepared { lighting, gas, .. }: Prepared) {
        let gpu = &self.gpu;
        let frame = Frame {
            gl: &gpu.gl,
            view: &self.scene.view,
            lighting,
            gas,
            mesh_pool: &gpu.mesh_pool,
            draw_list: &self.scene.draw_list,
            quad: &gpu.quad,
            atlas_px: self.budget.atlas_px,
            pixel_scale: self.board.profile.pixel_scale(),
        };
        gpu.gl.start_frame();
        gpu.gl.start_picture(self.board.screen_px(), lighting.land);
        gpu.passes.draw(&frame, &self.scene);
    }

    fn update_lighting(&mut self, elapsed_s: f64) -> Lighting {
        let towards_night = if self.look == Look::Night { elapsed_s } else { -elapsed_s };
        self.night = (self.night + towards_night / DUSK_S).clamp(0.0, 1.0);
        let Scene { view, fog, .. } = &*self.scene;
        Lighting::new(&self.options.style, self.night as f32, view, fog.visibility_m(), fog.veil)
    }

    /// Returns the bytes uploaded.
    fn update_route(&mut self) -> usize {
        let Scene { view, route, .. } = &mut *self.scene;
        let has_changed = route.update(view, self.board.profile.pixel_scale(), &self.options.style);
        if has_changed { self.gpu.passes.route.upload(route) } else { 0 }
    }

    /// Fills the draw list and sends it. If its vertices are gathered and do not fit, the view sheds
    /// as it would from a shorter list.
    fn cull(&mut self) {
        let (scene, pool) = (&mut *self.scene, &mut self.gpu.mesh_pool);
        pool.start_frame();
        loop {
            scene.cull(&self.cache);
            let sent = pool.send(&mut scene.draw_list, |stream| {
                scene.layers.each().into_iter().try_for_each(|layer| layer.gather(stream))?;
                scene.terrain.as_mut().map_or(Ok(()), |terrain| terrain.gather(stream))
            });
            let Err(StreamFull { fitting_indices }) = sent else { break };
            // Other triangles may be kept this time, so a margin saves a third try.
            scene.draw_list.set_limit(fitting_indices / 16 * 15);
        }
        scene.draw_list.set_limit(usize::MAX);
    }

    fn update_fog(&mut self, lighting: &Lighting) -> Option<GasUniforms> {
        let image = self.scene.fog.compose(&self.scene.view, lighting)?;
        Some(self.gpu.passes.fog.as_mut()?.upload(image))
    }

    fn update_labels(&mut self, lighting: &Lighting, elapsed_s: f64) {
        self.scene.place_labels(&self.cache, &self.options.style, elapsed_s, false);
        let labels = &mut self.scene.layers.labels;
        labels.update_quads(Regions::of_atlas(self.budget.atlas_px).icons, lighting);
        self.gpu.passes.labels.upload(labels);
    }

    fn warn_if_off_the_map(&mut self) {
        let was_off = std::mem::replace(&mut self.warned_off_the_map, self.scene.is_off_the_map());
        if let Some(map) = self.map.as_ref().filter(|_| self.warned_off_the_map && !was_off) {
            let (bounds, centre) = (map.bounds(), map.bounds().centre());
            log::warn!(
                "{}: the view is outside the map, which lies around {centre} (bounds {:.4},{:.4},{:.4},{:.4})",
                map.origin(),
                bounds.west,
                bounds.south,
                bounds.east,
                bounds.north
            );
        }
    }

    pub(super) fn count(&mut self) {
        let counters = self.gpu.gl.counters();
        let route_bytes = self.scene.route.route().map_or(0, Route::heap_bytes);
        let excess_bytes = route_bytes.saturating_sub(Budget::ROUTE_BYTES);
        let used_bytes = self.budget.fixed_bytes() + self.cache.used_bytes() + excess_bytes;
        let imagery = self.scene.imagery.as_ref();
        let cells = self.cache.loading() + imagery.map_or(0, |imagery| imagery.slots.loading());
        let loading = cells.max(self.scene.awaits_index().into());
        self.stats = Stats {
            draw_calls: counters.draw_calls,
            triangles: counters.triangles,
            atlas_binds: counters.texture_binds,
            loading: loading as u32,
            shed: (self.cache.shed() + self.scene.shed) as u32,
            tile_errors: self.storage.tile_errors.load(Relaxed),
            worker_restarts: self.storage.worker_restarts.load(Relaxed),
            used_bytes,
            peak_bytes: self.stats.peak_bytes.max(used_bytes),
            ..self.stats
        };
    }
}
