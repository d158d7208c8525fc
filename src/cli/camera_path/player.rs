//! A camera path played as a drive, one row to a frame.

use std::time::SystemTime;

use fogline::{Camera, Fix, Look, Navigator, Renderer, Route, Vehicle};

use crate::cli::args::PathArgs;
use crate::cli::platform::pacing::FRAME;

pub struct PathPlayer {
    has_vehicle: bool,
    navigator: Option<Navigator>,
}

impl PathPlayer {
    pub fn start(
        args: &PathArgs,
        route: Option<&Route>,
        first: Camera,
        renderer: &mut Renderer,
    ) -> Self {
        if args.scene.follows_the_sun() {
            renderer.set_look(Look::by_the_sun(first.centre, SystemTime::now()));
        }
        let mut navigator = args.guidance.then(Navigator::new);
        if let Some(navigator) = &mut navigator {
            navigator.set_route(route);
        }
        // With a route, the path is a drive, and costs what a drive does.
        Self { has_vehicle: route.is_some(), navigator }
    }

    /// Tells the renderer all that it needs for the frame of this row.
    pub fn move_to(&mut self, row: u32, camera: Camera, renderer: &mut Renderer) {
        renderer.set_camera(camera);
        renderer
            .set_vehicle(self.has_vehicle.then(|| Vehicle::new(camera.centre, camera.bearing_deg)));
        if let Some(navigator) = &mut self.navigator {
            navigator.push_fix(Fix::at(camera.centre), FRAME * row);
            renderer.set_guidance(Some(&navigator.update(FRAME * row)));
        }
    }
}
