//! `fogline render`: one settled view, as a PNG file.

use std::time::{Duration, SystemTime};

use fogline::{Camera, Display, Look};

use crate::args::RenderArgs;
use crate::error::Error;
use crate::report::Recorder;
use crate::stage::Stage;

pub fn run(args: &RenderArgs) -> Result<(), Error> {
    let stage = Stage::load(&args.scene, &[])?;
    [&args.out].into_iter().chain(&args.report).try_for_each(|path| stage.outputs.prepare(path))?;
    let camera = Camera::new(args.at, args.zoom, args.bearing, args.pitch);
    let (mut display, mut renderer) = stage.headless(camera)?;
    if args.scene.follows_the_sun() {
        renderer.set_look(Look::by_the_sun(args.at, SystemTime::now()));
    }
    let mut recorder = Recorder::new();
    recorder
        .frame(&mut renderer, |renderer| {
            renderer.set_camera(camera);
            renderer.wait_until_loaded();
            // A first frame has no past to fade from.
            renderer.frame(Duration::ZERO);
            Some(display.present())
        })
        .transpose()?;
    stage.outputs.png(&args.out, display.picture())?;
    args.report.iter().try_for_each(|path| stage.outputs.text(path, &recorder.report(&renderer)))
}
