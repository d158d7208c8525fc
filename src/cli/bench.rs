//! `fogline bench`: one frame for each row of a camera path, timed.

use fogline::Display;

use crate::args::BenchArgs;
use crate::error::Error;
use crate::pacing::{FRAME, Pacer};
use crate::path_drive::PathDrive;
use crate::report::Recorder;
use crate::stage::Stage;
use crate::{camera_path, output};

pub fn run(args: &BenchArgs) -> Result<(), Error> {
    let stage = Stage::load(&args.path.scene, &[&args.path.camera])?;
    let cameras = camera_path::read(&args.path.camera)?;
    let (mut display, mut renderer) = stage.headless(cameras[0])?;
    let mut drive = PathDrive::start(&args.path, stage.route.as_ref(), cameras[0], &mut renderer);
    let (mut recorder, mut pacer) = (Recorder::new(), args.paced.then(Pacer::new));
    for (row, &camera) in (0..).zip(&cameras) {
        pacer.iter_mut().for_each(Pacer::wait_for_next_frame);
        recorder
            .frame(&mut renderer, |renderer| {
                drive.move_to(row, camera, renderer);
                match args.paced {
                    true => (),
                    // Pictures must not depend on when the panel's thread finishes.
                    false if row == 0 || args.shots.is_some() => renderer.wait_until_loaded(),
                    false => renderer.wait_for_map(),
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
