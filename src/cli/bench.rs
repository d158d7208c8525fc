//! `fogline bench`: one frame for each row of a camera path, timed.

use std::time::Instant;

use fogline::Display;

use crate::cli::args::BenchArgs;
use crate::cli::camera_path::PathPlayer;
use crate::cli::error::Error;
use crate::cli::meter::FrameMeter;
use crate::cli::platform::pacing::{FRAME, Pacer};
use crate::cli::scene::LoadedScene;
use crate::cli::{camera_path, output};

pub fn run(args: &BenchArgs) -> Result<(), Error> {
    let scene = LoadedScene::load(&args.path.scene, &[&args.path.camera])?;
    let cameras = camera_path::read(&args.path.camera)?;
    let (mut display, mut renderer) = scene.headless(cameras[0])?;
    let mut player = PathPlayer::start(&args.path, scene.route.as_ref(), cameras[0], &mut renderer);
    let mut meter = FrameMeter::new();
    let mut pacer = Pacer::new();
    for (row, &camera) in (0..).zip(&cameras) {
        if args.paced {
            pacer.wait_for_next_frame();
        }
        let start = Instant::now();
        player.move_to(row, camera, &mut renderer);
        if !args.paced {
            // Pictures must not depend on when the panel's thread finishes.
            let waits_for_panel = row == 0 || args.shots.is_some();
            if waits_for_panel {
                renderer.wait_until_loaded();
            } else {
                renderer.wait_for_map();
            }
        }
        renderer.frame(FRAME * row);
        display.present()?;
        meter.count(start.elapsed(), renderer.stats());
        if let Some(folder) = args.shots.as_ref().filter(|_| row % args.shot_every == 0) {
            meter.unmeasured(|| {
                scene.outputs.png(&folder.join(format!("{row:04}.png")), display.picture())
            })?;
        }
    }
    output::print(&meter.report(&renderer))
}
