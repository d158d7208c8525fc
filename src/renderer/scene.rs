//! What one frame shows: the view and every layer, decided without a GPU.

use std::io;
use std::time::Duration;

use glam::DVec2;

use super::cell_layers::CellLayers;
use super::terrain::TerrainScene;
use crate::board::{FadeKeys, Profile};
use crate::cache::{CellCache, TileIndex};
use crate::draw::DrawList;
use crate::hud::Layout;
use crate::layers::buildings::BuildingDraws;
use crate::layers::fog::FogLayer;
use crate::layers::ground::GroundLayer;
use crate::layers::imagery::ImageryLayer;
use crate::layers::labels::{LOOK_AHEAD_S, LabelQuad, Surroundings};
use crate::layers::overlay::OverlayLayer;
use crate::layers::route::{FreeDrive, RouteLayer, SPINE_POINTS};
use crate::layers::{CullContext, UpdateContext};
use crate::mesh::{CellKey, CellKind};
use crate::theme::Style;
use crate::view::{
    Camera, CameraPredictor, MapCover, OcclusionMask, RidgeMask, SourceBounds, TileCover, View,
    is_jump,
};

/// Long enough for every fade to end.
pub(crate) const FOREVER_S: f64 = 1000.0;
/// The panel's plates, the credit, the marker, and the pieces of the turn arrow.
const MAX_RESERVED: usize = Layout::MAX_PLATES + 2 + SPINE_POINTS - 1;

/// On terrain, this many cells of ground are loaded before the heights further off.
const NEAR_CELLS: usize = 6;
/// What is needed a second from now hardly changes from one frame to the next.
const PREFETCH_PERIOD: Duration = Duration::from_millis(90);

/// For each of the [`CellLayers`].
type Covers = [TileCover; CellLayers::COUNT];

/// Its largest parts are boxed, or building it would take most of a thread's stack.
pub(crate) struct Scene {
    /// As the host gave it. On terrain, the view's may be tilted or backed away.
    pub camera: Camera,
    pub view: View,
    /// Whether the view has been replaced, rather than moved, since labels were last placed.
    pub is_new_view: bool,
    pub layers: CellLayers,
    /// There is one once there are both a map and imagery.
    pub imagery: Option<ImageryLayer>,
    pub terrain: Option<Box<TerrainScene>>,
    pub fog: Box<FogLayer>,
    pub route: RouteLayer,
    pub free_drive: FreeDrive,
    pub overlay: OverlayLayer,
    pub draw_list: DrawList,
    /// The cells that the draw list had no room for, or not for all of.
    pub shed: usize,
    pub(super) map: Option<MapCover>,
    covers: Covers,
    /// Those to prefetch, and when they were chosen.
    ahead: Option<(Duration, Covers)>,
    predictor: CameraPredictor,
    last_time: Option<Duration>,
    fade: FadeKeys,
    size_px: [u32; 2],
    pixel_scale: f32,
    view_distance: f64,
    prefetch_s: f64,
}

impl Scene {
    /// Its draw list has no room until [`Self::resize_draw_list`].
    pub fn new(profile: &Profile, atlas_px: u32) -> io::Result<Self> {
        let size_px = [profile.display.width, profile.display.height];
        let view_distance = profile.quality.view_distance;
        let camera = Camera::new(Default::default(), 0.0, 0.0, 0.0);
        Ok(Self {
            camera,
            terrain: None,
            view: View::new(camera, size_px, view_distance),
            is_new_view: true,
            layers: CellLayers::new(profile),
            imagery: None,
            fog: Box::new(FogLayer::new(profile)),
            route: RouteLayer::new(),
            free_drive: FreeDrive::default(),
            overlay: OverlayLayer::new(profile, atlas_px)?,
            draw_list: DrawList::with_bytes(0),
            shed: 0,
            map: None,
            covers: Covers::default(),
            ahead: None,
            predictor: CameraPredictor::default(),
            last_time: None,
            fade: profile.fade,
            size_px,
            pixel_scale: profile.pixel_scale(),
            view_distance,
            prefetch_s: profile.quality.prefetch_s,
        })
    }

    pub fn resize_draw_list(&mut self, list_bytes: usize) {
        self.draw_list = DrawList::with_bytes(list_bytes);
        *self.layers.buildings.draws = BuildingDraws::new(list_bytes);
    }

    /// Its bounds are believed until [`Self::set_index`].
    pub fn set_map(&mut self, bounds: SourceBounds) {
        self.map = Some(MapCover::new(bounds));
        self.is_new_view = true;
        self.free_drive = FreeDrive::default();
        for layer in self.layers.each() {
            layer.reset();
        }
        self.cover_view();
    }

    /// Has the map's index say where the tiles are from now on.
    pub fn set_index(&mut self, index: TileIndex) {
        if let Some(map) = &mut self.map {
            map.set_index(index);
        }
        self.cover_view();
    }

    /// Call it before [`Self::set_map`].
    pub fn set_terrain(&mut self, terrain: Option<Box<TerrainScene>>) {
        self.terrain = terrain;
        self.view = View::new(self.camera, self.size_px, self.view_distance);
        if let Some(terrain) = &mut self.terrain {
            self.view = terrain.aim(self.camera, &self.view, None, 0.0);
        }
    }

    /// On terrain, the view follows with the next [`Self::aim`].
    pub fn set_camera(&mut self, camera: Camera) {
        let last = std::mem::replace(&mut self.camera, camera);
        if camera == last {
            return;
        }
        let view = View::new(camera, self.size_px, self.view_distance);
        if let Some(terrain) = &mut self.terrain {
            if is_jump(&View::new(last, self.size_px, self.view_distance), &view) {
                self.is_new_view = true;
                terrain.jump();
            }
        } else {
            self.is_new_view |= is_jump(&self.view, &view);
            self.view = view;
            self.cover_view();
        }
    }

    /// Sets the camera that has the ground under one pixel under another.
    pub fn drag(&mut self, from: DVec2, to: DVec2) {
        let Some(terrain) = &mut self.terrain else {
            return self.set_camera(self.camera.dragged(self.size_px, from.into(), to.into()));
        };
        self.camera = terrain.dragged(&self.view, from, to);
        self.view = terrain.aim(self.camera, &self.view, None, 0.0);
        self.cover_view();
    }

    /// Holds the view over the terrain, if there is any, as far as its heights are known. Returns
    /// whether the view may now need other cells.
    pub fn aim(&mut self, cache: &CellCache, elapsed_s: f64) -> bool {
        let has_new_profile = self.place_vehicle(cache);
        let Some(terrain) = &mut self.terrain else { return has_new_profile };
        let has_new_heights = terrain.receive(self.camera, &self.view, cache);
        if has_new_heights {
            self.route.invalidate();
        }
        let followed = self.followed();
        let Some(terrain) = &mut self.terrain else { return false };
        if self.is_new_view {
            terrain.jump();
        }
        let view = terrain.aim(self.camera, &self.view, followed.as_ref(), elapsed_s);
        let has_changed = has_new_heights
            || (view.camera, view.altitude_m) != (self.view.camera, self.view.altitude_m);
        self.view = view;
        if has_changed {
            self.cover_view();
        }
        has_changed || has_new_profile
    }

    /// Whether there is a map, and none of it is in view.
    pub fn is_off_the_map(&self) -> bool {
        self.map.as_ref().is_some_and(|map| map.is_off_the_map)
    }

    /// Whether the view's cells may yet change, since it is not known where the tiles are.
    pub fn awaits_index(&self) -> bool {
        self.map.as_ref().is_some_and(MapCover::awaits_index)
            || self.imagery.as_ref().is_some_and(ImageryLayer::awaits_index)
    }

    /// Blocks until it is known where the view's tiles are.
    pub fn wait_for_index(&mut self) {
        while let Some(map) = self.map.as_mut().filter(|map| map.status.is_provisional) {
            map.ask_index();
            if !map.receive_answers(true) {
                break;
            }
            self.cover_view();
        }
        if let Some(imagery) = &mut self.imagery {
            imagery.wait_for_index(&self.view, self.is_new_view);
        }
    }

    fn cover_view(&mut self) {
        let Some(map) = &mut self.map else { return };
        if self.terrain.as_ref().is_some_and(|terrain| !terrain.is_known) {
            map.cells.clear();
            self.covers = Covers::default();
            return;
        }
        map.update(&self.view);
        self.covers =
            self.layers.each().map(|layer| layer.cover(&self.view, map.bounds, &map.cells));
    }

    /// The view `ahead_s` from now, unless the camera stands still or has just jumped.
    fn view_in(&self, ahead_s: f64) -> Option<View> {
        let camera = self.predictor.predict(&self.view, ahead_s).filter(|_| !self.is_new_view)?;
        Some(self.view.moved_to(camera, self.view_distance))
    }

    /// Moves the clock on, and returns the seconds since the last frame: forever, for the first.
    pub fn advance(&mut self, now: Duration, cache: &CellCache) -> f64 {
        let last = self.last_time.replace(now);
        let elapsed_s = last.map_or(FOREVER_S, |last| now.saturating_sub(last).as_secs_f64());
        self.aim(cache, elapsed_s);
        self.predictor.observe(&self.view, now);
        self.fog.update(&self.view, now.as_secs_f64(), elapsed_s);
        elapsed_s
    }

    /// Tells the caches what the view needs, and what it will need next. With `wants_preview`, bare
    /// parts of the view first get coarse data, which comes in a read or two.
    pub fn request(&mut self, cache: &mut CellCache, wants_preview: bool) {
        let soon = self.view_in(self.prefetch_s);
        if let Some(imagery) = &mut self.imagery {
            imagery.request(&self.view, self.is_new_view, soon.as_ref(), wants_preview);
        }
        if self.map.as_mut().is_some_and(|map| map.receive_answers(false)) {
            self.cover_view();
        }
        self.choose_way_cells(cache);
        let kinds = self.layers.kinds();
        let Some(map) = &mut self.map else { return };
        let previews = wants_preview.then(|| GroundLayer::previews(map, cache));
        let now = self.last_time.unwrap_or_default();
        let is_stale =
            self.ahead.as_ref().is_none_or(|(at, _)| now.abs_diff(*at) >= PREFETCH_PERIOD);
        if is_stale || soon.is_none() {
            self.ahead = soon.map(|soon| {
                let ground = map.cells_of(&soon);
                (now, self.layers.each().map(|layer| layer.cover(&soon, map.bounds, &ground)))
            });
        }
        map.ask_index();
        let heights = self.terrain.as_ref().map(|terrain| terrain.heights.wanted().into());
        let (first_heights, other_heights) = heights.unzip();
        let ways = self.route.profile.wanted().chain(self.free_drive.wanted());
        // On slow storage, the near ground must not wait for the heights of all the country round.
        let near_ground =
            keys(kinds, &self.covers).take(if self.terrain.is_some() { NEAR_CELLS } else { 0 });
        let first =
            first_heights.into_iter().flatten().chain(previews.into_iter().flatten()).chain(ways);
        cache.want(
            first
                .chain(near_ground)
                .chain(other_heights.into_iter().flatten())
                .chain(keys(kinds, &self.covers)),
            self.ahead.iter().flat_map(|(_, covers)| keys(kinds, covers)),
        );
        self.for_each_drawn_cell(|key| cache.keep_as_stand_in(key));
    }

    /// Visits the cells with vertices that [`Self::update_layers`] last chose.
    pub fn for_each_drawn_cell(&mut self, mut visit: impl FnMut(CellKey)) {
        for layer in self.layers.each() {
            let kind = layer.kind();
            layer.for_each_drawn_cell(&mut |cell| visit(kind.key(cell)));
        }
    }

    /// Settles which cells to draw, from what the caches have now.
    pub fn update_layers(&mut self, cache: &CellCache, style: &Style, elapsed_s: f64) {
        let Some(map) = &self.map else { return };
        let context =
            UpdateContext { view: &self.view, cache, map, style, fade: self.fade, elapsed_s };
        for (layer, wanted) in self.layers.each().into_iter().zip(&self.covers) {
            layer.update(wanted, &context);
        }
        if let Some(imagery) = &mut self.imagery {
            imagery.update(self.fade, elapsed_s);
        }
    }

    pub fn sink_buildings(&mut self, cache: &CellCache, elapsed_s: f64) {
        let vehicle = self.vehicle_point();
        self.overlay.vehicle_point = vehicle;
        self.layers.buildings.sink(&self.view, vehicle, cache, elapsed_s);
    }

    /// Fills the draw list with the triangles that may show. Call it once buildings have sunk.
    pub fn cull(&mut self, cache: &CellCache) {
        let mut occlusion = OcclusionMask::new(&self.view);
        if let Some(mask) = &mut occlusion {
            for layer in self.layers.each() {
                layer.add_occluders(cache, mask);
            }
        }
        let ridges = RidgeMask::new(&self.view);
        let context = CullContext {
            ridges: ridges.as_ref(),
            view: &self.view,
            cache,
            occlusion: occlusion.as_ref(),
            pixel_scale: self.pixel_scale,
            has_imagery: self
                .imagery
                .as_ref()
                .is_some_and(|imagery| !imagery.stack.drawn.is_empty()),
        };
        self.draw_list.clear();
        self.shed = 0;
        for layer in self.layers.each() {
            self.shed += layer.cull(&context, &mut self.draw_list);
        }
        if let Some(terrain) = &mut self.terrain {
            let fits = terrain.list_drapes(
                &self.layers,
                self.imagery.as_ref(),
                &context,
                &mut self.draw_list,
            );
            self.shed += usize::from(!fits);
        }
    }

    /// Places labels among the buildings, clear of the overlay and the turn arrow.
    pub fn place_labels(
        &mut self,
        cache: &CellCache,
        style: &Style,
        elapsed_s: f64,
        is_thorough: bool,
    ) {
        if self.map.is_none() {
            return;
        }
        let view = &self.view;
        let arrow = self.route.reserved(view, self.pixel_scale);
        let reserved: heapless::Vec<LabelQuad, MAX_RESERVED> =
            self.overlay.reserved(view).into_iter().chain(arrow).collect();
        let foot_of_picture = || view.surface.place_under(view.size_px * DVec2::new(0.5, 0.9));
        let around = Surroundings {
            view,
            style,
            cache,
            buildings: &self.layers.buildings,
            reserved: &reserved,
            look_from: self.vehicle_world().unwrap_or_else(foot_of_picture),
            soon: self.view_in(LOOK_AHEAD_S),
        };
        self.layers.labels.place(around, elapsed_s, is_thorough);
        self.is_new_view = self.terrain.as_ref().is_some_and(|terrain| !terrain.is_known);
    }

    pub(super) fn vehicle_world(&self) -> Option<DVec2> {
        self.overlay.vehicle.map(|vehicle| self.view.nearest_copy(vehicle.position.to_world()))
    }
}

fn keys(
    kinds: [&'static CellKind; CellLayers::COUNT],
    covers: &Covers,
) -> impl Iterator<Item = CellKey> {
    kinds
        .into_iter()
        .zip(covers)
        .flat_map(|(kind, cover)| cover.iter().map(|placed| kind.key(placed.cell)))
}
