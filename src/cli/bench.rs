//! `fogline bench`: one frame for each row of a camera path, timed.

use std::time::SystemTime;

use fogline::{Display, Fix, Look, Navigator, Vehicle};

use crate::args::BenchArgs;
use crate::error::Error;
use crate::pacing::{FRAME, Pacer};
use crate::report::Recorder;
use crate::stage::Stage;
use crate::{camera_path, output};

pub fn run(args: &BenchArgs) -> Result<(), Error> {
    let stage = Stage::load(&args.scene, &[&args.camera])?;
    let cameras = camera_path::read(&args.camera)?;
    let (mut display, mut renderer) = stage.headless(cameras[0])?;
    if args.scene.follows_the_sun() {
        renderer.set_look(Look::by_the_sun(cameras[0].centre, SystemTime::now()));
    }
    let (mut recorder, mut pacer) = (Recorder::new(), args.paced.then(Pacer::new));
    let mut navigator = args.guidance.then(Navigator::new);
    navigator.iter_mut().for_each(|navigator| navigator.set_route(stage.route.as_ref()));
    for (row, &camera) in (0..).zip(&cameras) {
        pacer.iter_mut().for_each(Pacer::wait_for_next_frame);
        recorder
            .frame(&mut renderer, |renderer| {
                renderer.set_camera(camera);
                // With a route, the path is a drive, and costs what a drive does.
                renderer.set_vehicle(
                    stage.route.as_ref().map(|_| Vehicle::new(camera.centre, camera.bearing_deg)),
                );
                if let Some(navigator) = &mut navigator {
                    navigator.push_fix(Fix::at(camera.centre), FRAME * row);
                    renderer.set_guidance(Some(&navigator.update(FRAME * row)));
                }
                if !args.paced {
                    renderer.wait_until_loaded();
                }
                renderer.frame(FRAME * row);
                Some(display.present())
            })
            .transpose()?;
        if let Some(folder) = args.shots.as_ref().filter(|_| row % args.shot_every == 0) {
            recorder.unmeasured(|| {
                stage.outputs.png(&folder.join(format!("{row:04}.png")), display.picture())
            })?;
        }
    }
    output::print(&recorder.report(&renderer))
}
