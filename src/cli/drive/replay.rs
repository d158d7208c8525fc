//! `fogline replay`: a recorded drive, frame for frame.

use std::fs::File;
use std::io::BufReader;
use std::time::{Duration, Instant};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::presenter::DrawMode;
use super::session::Session;
use super::shots::Shots;
use crate::cli::args::{ReplayArgs, SceneOptions};
use crate::cli::error::Error;
use crate::cli::platform::displays::{self, DisplayOptions, OpenDisplay};
use crate::cli::platform::input;
use crate::cli::scene::LoadedScene;
use crate::hil::protocol::Command;
use crate::hil::recording::{Entry, FormatError, Reader};
use crate::hil::stimulus::{ParsedCommand, parse_fog, parse_route};

/// On a screen, a longer gap between two frames is cut to this.
const MAX_PAUSE: Duration = Duration::from_secs(1);

pub fn run(args: &ReplayArgs) -> Result<(), Error> {
    let in_file = |cause| Error::Recording { path: args.recording.clone(), cause };
    let file = File::open(&args.recording).map_err(|cause| in_file(FormatError::Io(cause)))?;
    let text = DecodeReaderBytesBuilder::new().strip_bom(true).build(file);
    let (header, mut reader) =
        Reader::open::<SceneOptions>(BufReader::new(text)).map_err(in_file)?;

    let mut scene_args = args.scene_options.clone().or(header.scene_options).into_args();
    scene_args.visibility = header.visibility_m;
    let mut scene = LoadedScene::load(&scene_args, &[&args.recording])?;
    let damaged = |cause| in_file(reader.damaged(cause));
    scene.route = header.route.as_deref().map(parse_route).transpose().map_err(damaged)?;
    scene.fog = header.fog.as_deref().map(parse_fog).transpose().map_err(damaged)?;
    if let Some(path) = &args.report {
        scene.outputs.prepare(path)?;
    }

    let options = DisplayOptions { keeps_size: true, ..DisplayOptions::immediate(args.output) };
    let OpenDisplay { mut display, is_visible } = displays::open(options, &mut scene.board)?;
    let mut session = Session::new(&mut *display, &scene, header.start)?;
    session.print_events()?;
    session.is_replay = true;
    session.shots = args.shots.clone().map(Shots::new);
    let mut last_frame_time = Duration::ZERO;
    let mut last_shown_at = Instant::now();
    while let Some(entry) = reader.next_entry().map_err(in_file)? {
        let (ns, mode) = match entry {
            Entry::Input(Command::Reset { data }) => {
                session = session.reset(data)?;
                continue;
            }
            Entry::Input(Command::Restart {}) => {
                session = session.restart()?;
                continue;
            }
            Entry::Input(command) => {
                let parsed =
                    ParsedCommand::new(command).map_err(|cause| in_file(reader.damaged(cause)))?;
                session.apply_or_warn(parsed);
                continue;
            }
            Entry::Tick(ns) => (ns, DrawMode::Nothing),
            Entry::Frame(ns) => (ns, DrawMode::WhatIsLoaded),
            Entry::WholeFrame(ns) => (ns, DrawMode::Everything),
        };
        let now = Duration::from_nanos(ns);
        if is_visible && mode != DrawMode::Nothing {
            let gap = now.saturating_sub(last_frame_time).min(MAX_PAUSE);
            std::thread::sleep(gap.saturating_sub(last_shown_at.elapsed()));
            last_frame_time = now;
            last_shown_at = Instant::now();
            if input::poll_for_quit(session.display) {
                break;
            }
        }
        session.tick(now, mode)?;
    }
    if reader.was_cut_off {
        let path = args.recording.display();
        let line = reader.line;
        log::warn!("{path}: the recording was cut off in line {line}, and is replayed up to there");
    }
    let report = session.finish()?;
    if let Some(path) = &args.report {
        scene.outputs.text(path, &report)?;
    }
    Ok(())
}
