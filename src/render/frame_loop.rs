//! What the renderer does in each frame: load, arrange, upload, draw and count.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::fog::Gas;
use super::repeats::Repeats;
use super::{Frame, Lighting, Renderer, Stall, Stats};
use crate::atlas::Urgency;
use crate::board::Budget;
use crate::cache::ImageryCache;
use crate::navigation::route::Route;
use crate::scene::FOREVER_S;
use crate::theme::Look;

const DUSK_S: f64 = 1.5;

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
        self.scene.wait_for_index(self.slots.as_mut());
        self.scene.request(&mut self.cache, self.slots.as_mut(), false);
        self.upload_whole_view();
        if for_panel {
            self.upload_panel();
        }
        if self.scene.is_new {
            // In a new view, labels and sunk buildings have no past to move on from.
            self.scene.arrange(&self.cache, self.slots.as_ref(), 0.0);
            self.scene.sink_buildings(&self.cache, FOREVER_S);
            self.update_route();
            self.place_labels(FOREVER_S, true);
        }
        self.receive_glyphs(true);
    }

    /// Draws one frame into the bound framebuffer. `now` is any clock that does not run backwards.
    pub fn frame(&mut self, now: Duration) {
        self.repeats = Repeats::default();
        self.draw(now);
    }

    /// As [`Self::frame`], but returns `false` and leaves the framebuffer alone if the frame would
    /// repeat the last one pixel for pixel. The host then has nothing to present.
    ///
    /// Loading and fading go on within this call, so keep calling it at the usual rate. A frame or
    /// two that do repeat are drawn before the picture is known to be at rest.
    #[must_use]
    pub fn frame_if_changed(&mut self, now: Duration) -> bool {
        self.gl.digest().start();
        self.draw(now)
    }

    fn draw(&mut self, now: Duration) -> bool {
        if self.is_context_lost() {
            return false;
        }
        self.claim_context();
        let (lighting, _) = self.prepare(now);
        let mut repeats = std::mem::take(&mut self.repeats);
        let frame = self.frame_with(lighting);
        let is_drawn = repeats.draw_if_changed(&self.gl, || self.passes.draw(&frame));
        self.repeats = repeats;
        if self.gl.is_shared() {
            self.gl.reset_state();
        }
        debug_assert!(self.gl.is_shared() || !self.gl.take_failure(), "a GL call failed");
        self.count();
        is_drawn
    }

    pub(super) fn frame_with(&self, lighting: Lighting) -> Frame<'_> {
        Frame {
            gl: &self.gl,
            programs: &self.programs,
            scene: &self.scene,
            cache: &self.cache,
            meshes: &self.meshes,
            imagery: self.slots.as_ref(),
            atlas_px: self.budget.atlas_px,
            fog: self.passes.fog.as_ref().filter(|_| self.scene.weather.gas().is_some()),
            lighting,
            quad: &self.quad,
            pixel_scale: self.board.profile.pixel_scale(),
        }
    }

    /// Does every upload before the first draw, so that a tiling GPU never stalls in mid-frame.
    pub(super) fn prepare(&mut self, now: Duration) -> (Lighting, Stall) {
        let elapsed_s = self.scene.advance(now);
        self.recipe.storage.set_time(now);
        self.cache.set_epoch(self.recipe.storage.epoch());
        let towards_night = if self.look == Look::Night { elapsed_s } else { -elapsed_s };
        self.night = (self.night + towards_night / DUSK_S).clamp(0.0, 1.0);

        self.scene.request(&mut self.cache, self.slots.as_mut(), true);
        let lighting = Lighting::new(
            &self.recipe.style,
            self.night as f32,
            &self.scene.view,
            self.scene.weather.visibility_m(),
        );
        let route_bytes = self.update_route();
        let arrivals = self.poll_arrivals();
        // Uploads may wait for the GPU, so they come last unless the view cannot do without them.
        let uploads_first = arrivals.map == Urgency::Now;
        if uploads_first {
            self.upload(Urgency::Now, now, &lighting, route_bytes);
        }
        self.scene.arrange(&self.cache, self.slots.as_ref(), elapsed_s);
        self.scene.sink_buildings(&self.cache, elapsed_s);
        self.meshes.pick(&self.scene, &self.cache, self.board.profile.pixel_scale());
        let gas = Gas::of(&self.scene.weather, &self.scene.view, &lighting);
        if let Some((fog, (buffer, gas))) =
            self.passes.fog.as_mut().zip(self.scene.weather.gas().zip(gas))
        {
            fog.update(buffer, gas);
        }
        self.place_labels(elapsed_s, false);
        if let Some(glyphs) = &self.glyphs {
            self.passes.labels.update(&self.scene.labels, glyphs, &lighting);
        }
        if !uploads_first {
            let needs_batch = self.scene.drawn_cells().any(|key| self.cache.is_unflushed(key));
            let urgency = if needs_batch { Urgency::Now } else { arrivals.map.max(arrivals.text) };
            self.upload(urgency, now, &lighting, route_bytes);
        }
        let stall = match self.gate.end_frame(now) {
            false => Stall::Never,
            true if uploads_first => Stall::BeforePreparing,
            true => Stall::BeforeDrawing,
        };
        self.gl.set_orientation(self.is_mirrored(), self.board.profile.display.rotation);
        self.warn_if_off_the_map();
        (lighting, stall)
    }

    /// Returns the bytes uploaded.
    fn update_route(&mut self) -> usize {
        let pixel_scale = self.board.profile.pixel_scale();
        self.passes.route.update(&self.scene.view, pixel_scale, &self.recipe.style)
    }

    fn place_labels(&mut self, elapsed_s: f64, is_thorough: bool) {
        let pixel_scale = self.board.profile.pixel_scale();
        if let Some(glyphs) = &mut self.glyphs {
            let reserved = self.passes.reserved(&self.scene, pixel_scale);
            self.scene.place_labels(
                (&self.cache, glyphs),
                &self.recipe.style,
                &reserved,
                elapsed_s,
                is_thorough,
            );
        }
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
        let counters = self.gl.counters();
        let route_bytes = self.passes.route.mesh.route().map_or(0, Route::heap_bytes);
        let excess_bytes = route_bytes.saturating_sub(Budget::ROUTE_BYTES);
        let used_bytes = self.budget.standing_bytes() + self.cache.used_bytes() + excess_bytes;
        let imagery = self.slots.as_ref();
        let cells = self.cache.loading() + imagery.map_or(0, ImageryCache::loading);
        let loading = cells.max(self.scene.awaits_index(imagery).into());
        self.stats = Stats {
            draw_calls: counters.draw_calls,
            triangles: counters.triangles,
            atlas_binds: counters.texture_binds,
            loading: loading as u32,
            shed: (self.cache.shed() + self.meshes.picks.shed) as u32,
            tile_errors: self.recipe.storage.tile_errors.load(Relaxed),
            worker_restarts: self.recipe.storage.worker_restarts.load(Relaxed),
            used_bytes,
            peak_bytes: self.stats.peak_bytes.max(used_bytes),
            ..self.stats
        };
    }
}
