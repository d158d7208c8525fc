//! How a drive begins: from the arguments to a state that can be recorded, and from that to a
//! drive.

use std::time::SystemTime;

use fogline::{Camera, CameraMode, Display, Drive, Look, PositionSource};

use crate::cli::args::{DriveArgs, FirstView};
use crate::cli::error::Error;
use crate::cli::scene::LoadedScene;
use crate::hil::recording::{Daylight, Source, StartState, View};

pub fn state_of(args: &DriveArgs, scene: &LoadedScene) -> StartState {
    StartState {
        source: match (&args.gnss, &scene.route) {
            (Some(_), _) if args.replay_speed == 1.0 => Source::Receiver,
            (Some(_), _) => Source::Log(args.replay_speed),
            (None, Some(_)) => Source::Simulation(args.speed / 3.6),
            (None, None) => Source::Nowhere,
        },
        view: match args.view {
            FirstView::HeadingUp => View::HeadingUp,
            FirstView::NorthUp => View::NorthUp,
            FirstView::Overview => View::Overview,
        },
        diagnostics: args.diagnostics,
        daylight: if args.scene.follows_the_sun() {
            Daylight::Sun
        } else if args.is_demo() && scene.theme.look() == Look::Day {
            Daylight::Demo
        } else {
            Daylight::Fixed
        },
    }
}

pub fn drive(
    scene: &LoadedScene,
    start: StartState,
    display: &dyn Display,
) -> Result<Drive, Error> {
    let mut drive = scene.drive(display)?;
    drive.set_source(match start.source {
        // The command reads the receiver itself, so that it can record each fix.
        Source::Receiver => PositionSource::host(),
        Source::Log(speed) => PositionSource::host_replay(speed),
        Source::Simulation(cruise_mps) => PositionSource::simulation(cruise_mps),
        Source::Nowhere => PositionSource::none(),
    });
    if let Some(route) = &scene.route {
        let Camera { zoom, bearing_deg, pitch_deg, .. } = drive.camera();
        drive.chase_camera_mut().wait_at(Camera::new(route.start(), zoom, bearing_deg, pitch_deg));
    }
    drive.chase_camera_mut().set_mode(match start.view {
        View::HeadingUp => CameraMode::HeadingUp,
        View::NorthUp => CameraMode::NorthUp,
        View::Overview => CameraMode::Overview,
    });
    drive.set_shows_diagnostics(start.diagnostics);
    drive.set_follows_sun(start.daylight == Daylight::Sun);
    // The real time of day comes as an input, so that it is recorded too.
    drive.set_wall_clock(SystemTime::UNIX_EPOCH);
    Ok(drive)
}
