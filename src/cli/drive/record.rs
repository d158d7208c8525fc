//! Begins the recording of `fogline drive --record`.

use std::path::{Path, PathBuf};

use fogline::Board;

use crate::cli::args::{DriveArgs, SceneOptions};
use crate::cli::error::Error;
use crate::cli::scene::LoadedScene;
use crate::hil::recording::{self, Header, Recorder, StartState};
use crate::hil::stimulus::{DEMO, read_document};

/// `unfitted_board` is the scene's board as it was before the display was opened.
pub fn start(
    path: &Path,
    args: &DriveArgs,
    scene: &LoadedScene,
    unfitted_board: &Board,
    start: StartState,
) -> Result<Recorder, Error> {
    let document = |file: &Option<PathBuf>| match file {
        Some(file) => read_again(file).map(Some),
        None => Ok(args.is_demo().then(|| DEMO.to_owned())),
    };
    let header = Header {
        kind: recording::KIND.to_owned(),
        version: recording::VERSION,
        scene_options: SceneOptions::of(&args.scene, unfitted_board, &scene.board),
        start,
        route: document(&args.scene.route)?,
        fog: document(&args.scene.fog)?,
        visibility_m: args.scene.visibility,
    };
    scene.outputs.prepare(path)?;
    let file = recording::create_file(path, &header)
        .map_err(|cause| Error::Write { path: path.to_owned(), cause })?;
    Recorder::start(path, file).map_err(Error::Thread)
}

/// A pipe cannot be read twice, and opening it again would block.
fn read_again(path: &Path) -> Result<String, Error> {
    if path.is_file()
        && let Ok(text) = read_document(path)
    {
        return Ok(text);
    }
    Err(Error::NotRecordable(path.to_owned()))
}
