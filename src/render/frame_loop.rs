//! What the renderer does in each frame: load, arrange, upload, draw and count.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::fog::Gas;
use super::repeats::Repeats;
use super::{Frame, Lighting, Renderer, Stats};
use crate::atlas::Image;
use crate::board::Budget;
use crate::cache::ImageryCache;
use crate::route::Route;
use crate::scene::FOREVER_S;
use crate::theme::Look;

const DUSK_S: f64 = 1.5;

impl Renderer {
    /// Blocks until all that the camera sees is loaded. For pictures and tests, not for a drive.
    pub fn wait_until_loaded(&mut self) {
        if self.is_context_lost() {
            return;
        }
        self.claim_context();
        self.scene.wait_for_index(self.slots.as_mut());
        self.scene.request(&mut self.cache, self.slots.as_mut(), false);
        self.cache.fill_view(
            |offset, bytes| self.meshes.write(offset, bytes),
            || self.warm_up.step(&self.gl, &self.programs),
        );
        self.stream_imagery(true);
        self.passes.overlay.receive_tiles(&self.atlas, true);
        if self.scene.is_new {
            // In a new view, labels and sunk buildings have no past to move on from.
            self.scene.arrange(&self.cache, self.slots.as_ref(), 0.0);
            self.scene.sink_buildings(&self.cache, FOREVER_S);
            self.update_route();
            self.place_labels(FOREVER_S, true);
        }
        if let Some(glyphs) = &mut self.glyphs {
            self.passes.labels.receive_glyphs(glyphs, &self.atlas, true);
        }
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
        let (lighting, gas) = self.prepare(now);
        let frame = Frame {
            gl: &self.gl,
            programs: &self.programs,
            scene: &self.scene,
            cache: &self.cache,
            meshes: &self.meshes,
            picked: &self.picked,
            imagery: self.slots.as_ref(),
            atlas_px: self.budget.atlas_px,
            gas,
            lighting,
            quad: &self.quad,
            pixel_scale: self.board.profile.pixel_scale(),
        };
        self.gl.set_orientation(self.is_mirrored(), self.board.profile.display.rotation);
        let is_drawn = self.repeats.draw_if_changed(&self.gl, || self.passes.draw(&frame));
        if self.gl.is_shared() {
            self.gl.reset_state();
        }
        debug_assert!(self.gl.is_shared() || !self.gl.take_failure(), "a GL call failed");
        self.count();
        is_drawn
    }

    /// Does every upload before the first draw, so that a tiling GPU never stalls in mid-frame.
    fn prepare(&mut self, now: Duration) -> (Lighting, Option<Gas>) {
        let elapsed_s = self.scene.advance(now);
        self.recipe.storage.set_time(now);
        self.cache.set_round(self.recipe.storage.round());
        let towards_night = if self.look == Look::Night { elapsed_s } else { -elapsed_s };
        self.night = (self.night + towards_night / DUSK_S).clamp(0.0, 1.0);

        self.scene.request(&mut self.cache, self.slots.as_mut(), true);
        let lighting = Lighting::new(
            &self.recipe.style,
            self.night as f32,
            &self.scene.view,
            self.scene.weather.visibility_m(),
        );
        let diagnostics = self.diagnostics_table();
        // What the driver steers by has first call on the frame's uploads.
        let taken_bytes = self.update_route()
            + self.passes.overlay.receive_tiles(&self.atlas, false)
            + self.passes.overlay.update(
                &self.scene,
                &self.recipe.style,
                &lighting,
                diagnostics.as_ref(),
            )
            + self.stream_imagery(false);
        let allowance_bytes =
            (self.board.profile.gpu.upload_kib_per_frame * 1024).saturating_sub(taken_bytes);
        self.cache.stream(allowance_bytes, |offset, bytes| self.meshes.write(offset, bytes));
        self.scene.arrange(&self.cache, self.slots.as_ref(), elapsed_s);
        self.scene.sink_buildings(&self.cache, elapsed_s);
        self.picked.update(&self.scene, &self.cache, self.board.profile.pixel_scale());
        let gas = Gas::of(&self.scene.weather, &self.scene.view, &lighting);
        if let Some((fog, (buffer, gas))) =
            self.passes.fog.as_mut().zip(self.scene.weather.gas().zip(gas))
        {
            fog.update(buffer, &gas);
        }

        self.place_labels(elapsed_s, false);
        if let Some(glyphs) = &mut self.glyphs {
            self.passes.labels.receive_glyphs(glyphs, &self.atlas, false);
            self.passes.labels.update(&self.scene.labels, glyphs, &lighting);
        }
        self.warn_if_off_the_map();
        (lighting, gas)
    }

    /// Returns the bytes uploaded.
    fn stream_imagery(&mut self, waits: bool) -> usize {
        let write = |level, corner, mip: &Image| self.atlas.write(level, corner, mip);
        self.slots.as_mut().map_or(0, |slots| slots.stream(waits, write))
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

    fn count(&mut self) {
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
            shed: (self.cache.shed() + self.picked.picks.shed) as u32,
            tile_errors: self.recipe.storage.tile_errors.load(Relaxed),
            worker_restarts: self.recipe.storage.worker_restarts.load(Relaxed),
            used_bytes,
            peak_bytes: self.stats.peak_bytes.max(used_bytes),
            ..self.stats
        };
    }
}
