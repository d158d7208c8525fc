//! `fogline render`: one settled view, as a PNG file.

use std::time::{Duration, Instant, SystemTime};

use fogline::{Camera, Display, Look};

use crate::cli::args::RenderArgs;
use crate::cli::error::Error;
use crate::cli::meter::FrameMeter;
use crate::cli::scene::LoadedScene;

pub fn run(args: &RenderArgs) -> Result<(), Error> {
    let scene = LoadedScene::load(&args.scene, &[])?;
    scene.outputs.prepare(&args.out)?;
    if let Some(path) = &args.report {
        scene.outputs.prepare(path)?;
    }
    let camera = Camera::new(args.at, args.zoom, args.bearing, args.pitch);
    let (mut display, mut renderer) = scene.headless(camera)?;
    if args.scene.follows_the_sun() {
        renderer.set_look(Look::by_the_sun(args.at, SystemTime::now()));
    }
    let mut meter = FrameMeter::new();
    let start = Instant::now();
    renderer.set_camera(camera);
    renderer.wait_until_loaded();
    // A first frame has no past to fade from.
    renderer.frame(Duration::ZERO);
    display.present()?;
    meter.count(start.elapsed(), renderer.stats());

    scene.outputs.png(&args.out, display.picture())?;
    if let Some(path) = &args.report {
        scene.outputs.text(path, &meter.report(&renderer))?;
    }
    Ok(())
}
