//! `fogline replay`: a recorded drive, frame for frame.

use std::fs::File;
use std::io::BufReader;
use std::time::{Duration, Instant};

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::format::{Entry, FormatError, Header, Reader};
use crate::args::ReplayArgs;
use crate::control::protocol::Command;
use crate::controls;
use crate::displays::{self, Wish};
use crate::drive::{Draw, Session, Shots};
use crate::error::Error;
use crate::scenery::Scenery;
use crate::stage::Stage;
use crate::stimulus::{Prepared, fog_of, route_of};

/// On a screen, a longer gap between two frames is cut to this.
const LONGEST_PAUSE: Duration = Duration::from_secs(1);

pub fn run(args: &ReplayArgs) -> Result<(), Error> {
    let in_file = |cause| Error::Recording { path: args.recording.clone(), cause };
    let file = File::open(&args.recording).map_err(|cause| in_file(FormatError::Io(cause)))?;
    let text = DecodeReaderBytesBuilder::new().strip_bom(true).build(file);
    let (header, mut reader): (Header<Scenery>, _) =
        Reader::open(BufReader::new(text)).map_err(in_file)?;

    let mut scene = args.scenery.clone().or(header.scenery).into_scene();
    scene.visibility = header.visibility_m;
    let mut stage = Stage::load(&scene, &[&args.recording])?;
    let damaged = |cause| in_file(reader.damaged(cause));
    stage.route = header.route.as_deref().map(route_of).transpose().map_err(damaged)?;
    stage.fog = header.fog.as_deref().map(fog_of).transpose().map_err(damaged)?;
    args.report.iter().try_for_each(|path| stage.outputs.prepare(path))?;

    let wish = Wish { output: args.output, patience: std::time::Duration::ZERO, keeps_size: true };
    let (mut display, is_seen) = displays::open(wish, &mut stage.board)?;
    let mut session = Session::new(&mut *display, &stage, header.outset)?.with_events()?;
    (session.is_replay, session.shots) = (true, args.shots.clone().map(Shots::new));
    let mut last_frame = (Duration::ZERO, Instant::now());
    while let Some(entry) = reader.next_entry().map_err(in_file)? {
        let (ns, draw) = match entry {
            Entry::Input(Command::Reset { data }) => {
                session = session.start_over(Some(data))?;
                continue;
            }
            Entry::Input(Command::Restart {}) => {
                session = session.start_over(None)?;
                continue;
            }
            Entry::Input(command) => {
                let input =
                    Prepared::new(command).map_err(|cause| in_file(reader.damaged(cause)))?;
                session.apply_or_warn(input);
                continue;
            }
            Entry::Tick(ns) => (ns, Draw::Nothing),
            Entry::Frame(ns) => (ns, Draw::WhatIsLoaded),
            Entry::WholeFrame(ns) => (ns, Draw::Everything),
        };
        let now = Duration::from_nanos(ns);
        if is_seen && draw != Draw::Nothing {
            let gap = now.saturating_sub(last_frame.0).min(LONGEST_PAUSE);
            std::thread::sleep(gap.saturating_sub(last_frame.1.elapsed()));
            last_frame = (now, Instant::now());
            if controls::is_dismissed(session.display) {
                break;
            }
        }
        session.tick(now, draw)?;
    }
    if reader.was_cut_off {
        let (path, line) = (args.recording.display(), reader.line);
        log::warn!("{path}: the recording was cut off in line {line}, and is replayed up to there");
    }
    let journey = session.finish()?;
    args.report.iter().try_for_each(|path| stage.outputs.text(path, &journey.report()))
}
