//! The drive as a host sees it.

use std::time::{Duration, SystemTime};

use super::daylight::Daylight;
use super::source::{PositionSource, Positions};
use crate::{
    Board, Camera, ChaseCamera, Diagnostics, Event, Fix, GlContext, Guidance, LonLat, Look, Map,
    Navigator, ReceiverStatus, RenderError, Renderer, Route, Theme,
};

/// The first map zoom that has streets and buildings in full.
const STREET_ZOOM: u8 = 14;
const WAITING_PITCH_DEG: f64 = 55.0;

/// A whole drive: a position source, a [`Navigator`], a [`ChaseCamera`] and a [`Renderer`].
///
/// Give it a map, a route and a source. Then, in each frame, pass on the user's input, call
/// [`update`](Self::update) and [`draw`](Self::draw), and take the events.
///
/// ```
/// # #[cfg(feature = "headless")]
/// # fn main() -> Result<(), Box<dyn std::error::Error>> {
/// use std::time::Duration;
///
/// use fogline::{Board, Display, Drive, Headless, Map, PositionSource, Route, Theme};
///
/// let board = Board::load("pi3")?;
/// let mut display = Headless::new(&board)?;
/// let mut drive = Drive::new(display.gl(), &board, &Theme::load("day")?)?;
/// drive.set_map(&Map::demo()?)?;
/// drive.set_route(Some(&Route::demo()));
/// drive.set_source(PositionSource::simulation(14.0));
///
/// for now in (0..10).map(Duration::from_secs) {
///     display.poll(&mut |input| drive.handle_input(input));
///     drive.update(now);
///     drive.draw();
///     display.present()?;
///     while let Some(event) = drive.next_event() {
///         println!("{event:?}");
///     }
/// }
/// assert!(drive.guidance().progress.is_some_and(|progress| progress.along_m > 20.0));
/// # Ok(())
/// # }
/// # #[cfg(not(feature = "headless"))]
/// # fn main() {}
/// ```
///
/// A drive reads no clock. The *frame clock* is the time that the host gives to `update`, and
/// counts from zero. The *vehicle's clock* runs with it, but stands still while the drive is
/// paused.
///
/// Setting a map, a route or a source may allocate and wait. What is called in each frame does
/// neither.
pub struct Drive {
    renderer: Renderer,
    navigator: Navigator,
    chase: ChaseCamera,
    positions: Positions,
    daylight: Daylight,
    pub(super) size_px: [u32; 2],
    route: Option<Route>,
    guidance: Guidance,
    camera: Camera,
    diagnostics: Diagnostics,
    shows_diagnostics: bool,
    is_paused: bool,
    /// Whether the route has changed since the last update, whose progress was along the old one.
    is_route_new: bool,
    /// Whether the renderer has yet to be given the last update's guidance and camera.
    is_renderer_behind: bool,
    now: Duration,
    vehicle_time: Duration,
}

/// Setting up.
impl Drive {
    /// Makes the renderer, as [`Renderer::new`] does. The drive has no map and no route yet, and
    /// its source is [`PositionSource::host`].
    pub fn new(gl: &GlContext, board: &Board, theme: &Theme) -> Result<Self, RenderError> {
        Ok(Self {
            renderer: Renderer::new(gl, board, theme)?,
            navigator: Navigator::new(),
            chase: ChaseCamera::new(board.size_px()),
            positions: Positions::new(PositionSource::host(), Duration::ZERO),
            daylight: Daylight::new(theme.look()),
            size_px: board.size_px(),
            route: None,
            guidance: Guidance::default(),
            camera: Camera::new(LonLat::default(), 1.0, 0.0, 0.0),
            diagnostics: Diagnostics::default(),
            shows_diagnostics: false,
            is_paused: false,
            is_route_new: false,
            is_renderer_behind: true,
            now: Duration::ZERO,
            vehicle_time: Duration::ZERO,
        })
    }

    /// Draws `map` from now on. Until there is a position, the camera waits over its centre.
    pub fn set_map(&mut self, map: &Map) -> Result<(), RenderError> {
        self.renderer.set_map(map)?;
        if self.guidance.vehicle.is_none() {
            let zoom = map.max_zoom().min(STREET_ZOOM) + 2;
            let pitch_deg = if zoom < STREET_ZOOM { 0.0 } else { WAITING_PITCH_DEG };
            self.camera = Camera::new(map.bounds().centre(), zoom.into(), 0.0, pitch_deg);
            self.chase.wait_at(self.camera);
            self.is_renderer_behind = true;
        }
        Ok(())
    }

    /// Sets, replaces or removes the route, at any time. Waiting events of the old one are dropped.
    pub fn set_route(&mut self, route: Option<&Route>) {
        self.route = route.cloned();
        self.positions.set_route(route, self.vehicle_time);
        self.navigator.set_route(route);
        self.chase.set_route(route);
        self.renderer.set_route(route);
        self.is_route_new = true;
    }

    /// Takes positions from `source` from now on. The vehicle is forgotten, with its waiting
    /// events, and the camera jumps to the next position. The route and the camera's mode stay.
    pub fn set_source(&mut self, source: PositionSource) {
        let route = self.route.as_ref();
        self.positions = Positions::new(source, self.vehicle_time);
        self.positions.set_route(route, self.vehicle_time);
        self.navigator = Navigator::new();
        self.navigator.set_replay_speed(self.positions.replay_speed());
        self.navigator.set_route(route);
        self.guidance = Guidance::default();

        let mut chase = ChaseCamera::new(self.size_px);
        // With no vehicle to follow, the old camera gives the view that it has now.
        chase.wait_at(self.chase.update(&self.guidance, self.now));
        chase.set_route(route);
        chase.set_mode(self.chase.mode());
        self.chase = chase;
        self.is_renderer_behind = true;
    }

    /// The renderer, for its figures and labels.
    pub fn renderer(&self) -> &Renderer {
        &self.renderer
    }

    /// The renderer, to set its theme, fonts, imagery and weather, or to restore a lost context.
    ///
    /// Set the map and the route through the drive. It also sets the camera, the guidance, the look
    /// and the diagnostics for each frame.
    pub fn renderer_mut(&mut self) -> &mut Renderer {
        &mut self.renderer
    }

    /// The camera that follows the vehicle.
    pub fn chase_camera(&self) -> &ChaseCamera {
        &self.chase
    }

    /// The same, to change its mode or to move it. Changes show after the next update.
    pub fn chase_camera_mut(&mut self) -> &mut ChaseCamera {
        &mut self.chase
    }
}

/// Each frame.
impl Drive {
    /// Takes a fix, which counts as arriving at the next update. Room is reserved for 256 of them
    /// between two updates.
    ///
    /// The host takes over from a simulation or from [`PositionSource::none`], and the vehicle is
    /// not forgotten. A receiver goes on being read as well.
    pub fn push_fix(&mut self, fix: Fix) {
        self.positions.push_fix(fix);
    }

    /// Takes NMEA or UBX bytes, cut anywhere, and treats their fixes as [`Self::push_fix`] does.
    pub fn push_nmea(&mut self, bytes: &[u8]) {
        self.positions.push_nmea(bytes, self.vehicle_time);
    }

    /// Moves the vehicle, the guidance and the camera on to `now` on the frame clock. It draws
    /// nothing, so guidance can go on while the map is hidden.
    pub fn update(&mut self, now: Duration) {
        self.vehicle_time = self.vehicle_time_at(now);
        self.now = now;
        self.positions.deliver(&mut self.navigator, self.vehicle_time, self.is_paused);
        self.guidance = self.navigator.update(self.vehicle_time);
        self.camera = self.chase.update(&self.guidance, now);
        let place = self.guidance.vehicle.map_or(self.camera.centre, |vehicle| vehicle.position);
        self.daylight.update(place, self.guidance.time, now);
        self.is_route_new = false;
        self.is_renderer_behind = true;
    }

    /// Draws the drive as of the last update into the bound framebuffer. The host presents it.
    pub fn draw(&mut self) {
        self.prepare_renderer();
        self.renderer.frame(self.now);
    }

    /// As [`Self::draw`], but returns `false` if the frame would repeat the last one, and there is
    /// nothing to present. See [`Renderer::frame_if_changed`].
    #[must_use]
    pub fn draw_if_changed(&mut self) -> bool {
        self.prepare_renderer();
        self.renderer.frame_if_changed(self.now)
    }

    /// Blocks until all that the next frame shows is loaded. For pictures and tests.
    pub fn wait_until_loaded(&mut self) {
        self.prepare_renderer();
        self.renderer.wait_until_loaded();
    }

    /// The oldest event that has not been taken yet. See [`Navigator::next_event`].
    pub fn next_event(&mut self) -> Option<Event> {
        self.navigator.next_event()
    }

    /// The vehicle and its progress, as of the last update.
    pub fn guidance(&self) -> Guidance {
        self.guidance
    }

    /// The viewpoint, as of the last update.
    pub fn camera(&self) -> Camera {
        self.camera
    }

    /// How the receiver is doing, or the bytes that the host pushes. Other sources have no status.
    pub fn receiver_status(&self) -> Option<ReceiverStatus> {
        self.positions.receiver_status()
    }

    /// Whether a log or a pipe is over, or a simulated vehicle has arrived.
    pub fn has_source_ended(&self) -> bool {
        self.positions.has_ended(&self.guidance)
    }

    /// Only the renderer knows what is under a finger on terrain.
    pub(super) fn drag_renderer(&mut self, from: [f64; 2], to: [f64; 2]) -> Camera {
        self.prepare_renderer();
        self.camera = self.renderer.drag(from, to);
        self.camera
    }

    fn prepare_renderer(&mut self) {
        let mut diagnostics = self.diagnostics;
        diagnostics.receiver = diagnostics.receiver.or_else(|| self.receiver_status());
        self.renderer.set_diagnostics(self.shows_diagnostics.then_some(&diagnostics));
        if self.is_renderer_behind {
            let mut guidance = self.guidance;
            if self.is_route_new {
                guidance.progress = None;
            }
            self.renderer.set_guidance(self.positions.has_vehicle().then_some(&guidance));
            self.renderer.set_camera(self.camera);
            self.is_renderer_behind = false;
        }
        self.renderer.set_look(self.daylight.look);
    }
}

/// Pausing, day and night, and diagnostics.
impl Drive {
    /// Whether the vehicle's clock stands still.
    pub fn is_paused(&self) -> bool {
        self.is_paused
    }

    /// Stops or starts the vehicle's clock, and with it a simulation or a log. The camera and the
    /// fades go on. Do not pause a real drive: its position would stand still and not look stale.
    pub fn set_paused(&mut self, is_paused: bool) {
        self.is_paused = is_paused;
    }

    /// What the vehicle's clock will read after an update at `now`. A host that plays a log by
    /// itself pushes the fixes that are due by then.
    pub fn vehicle_time_at(&self, now: Duration) -> Duration {
        if self.is_paused {
            return self.vehicle_time;
        }
        self.vehicle_time.saturating_add(now.saturating_sub(self.now))
    }

    /// The look that is shown, or is being faded to. At first it is the theme's.
    pub fn look(&self) -> Look {
        self.daylight.look
    }

    /// Fades to the day or night look. While the sun is followed, this holds until the next dawn or
    /// dusk.
    pub fn set_look(&mut self, look: Look) {
        self.daylight.look = look;
    }

    /// Lets the sun at the vehicle's place choose the look, from the next update on. The time of
    /// day is the receiver's, or else the wall clock's. With neither, the look stays.
    pub fn set_follows_sun(&mut self, follows_sun: bool) {
        self.daylight.set_follows_sun(follows_sun);
    }

    /// The time of day at the last update, if the host has set it.
    pub fn wall_clock(&self) -> Option<SystemTime> {
        self.daylight.wall_clock(self.now)
    }

    /// Sets the time of day as of the last update. It then runs with the frame clock.
    pub fn set_wall_clock(&mut self, time: SystemTime) {
        self.daylight.set_wall_clock(time, self.now);
    }

    /// Whether the diagnostics overlay is shown.
    pub fn shows_diagnostics(&self) -> bool {
        self.shows_diagnostics
    }

    /// Shows or hides the diagnostics overlay.
    pub fn set_shows_diagnostics(&mut self, shows_diagnostics: bool) {
        self.shows_diagnostics = shows_diagnostics;
    }

    /// Gives the overlay the figures that only the host knows. If they have no receiver, it shows
    /// [`Self::receiver_status`].
    pub fn set_diagnostics(&mut self, diagnostics: &Diagnostics) {
        self.diagnostics = *diagnostics;
    }
}

impl std::fmt::Debug for Drive {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Drive")
            .field("guidance", &self.guidance)
            .field("camera", &self.camera)
            .finish_non_exhaustive()
    }
}
