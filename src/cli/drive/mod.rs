//! `fogline drive`, and the demo, which is a drive with every default.
//!
//! ```text
//! feeds, the display, remote (the control port) -> session -> journey -> renderer
//!                                                      `-> tape, events, shots
//! ```

mod clock;
mod events;
mod feeds;
mod journey;
mod live;
mod remote;
mod route_watch;
mod screen;
mod session;
mod shots;
mod state;
mod timed;

use std::time::Duration;

use fogline::{Fog, Headless, Look, Route};

use crate::args::{DriveArgs, FirstView};
use crate::control::{Port, Token};
use crate::displays::{self, Wish};
use crate::error::Error;
use crate::recording::Tape;
use crate::recording::format::{Daylight, Outset, Source, View};
use crate::stage::Stage;
use crate::{controls, output};
pub use events::event_json;
use feeds::Feeds;
use journey::Journey;
use live::Plan;
pub use screen::Draw;
pub use session::Session;
pub use shots::Shots;
pub use timed::{TimedFrame, timed_demo};

const TOUR_PICTURES: u32 = 8;

pub fn run(args: &DriveArgs) -> Result<(), Error> {
    let other_inputs = Vec::from_iter(args.gnss.iter().chain(&args.token_file));
    let mut stage = Stage::load(&args.scene, &other_inputs)?;
    args.report.iter().try_for_each(|path| stage.outputs.prepare(path))?;
    if args.is_demo() {
        stage.route = Some(Route::demo());
        stage.fog = Some(stage.fog.take().map_or_else(Fog::demo, Ok)?);
    }
    let (outset, feeds) = (outset(args, &stage), Feeds::open(args)?);
    let port = match &args.listen {
        Some(address) => Some(Port::listen(address, Token::find(args.token_file.as_deref())?)?),
        None => None,
    };
    let (mut display, is_seen) = displays::open(Wish::of(args), &mut stage.board)?;
    let mut session = Session::new(&mut *display, &stage, outset)?;
    let start_tape = |path: &std::path::Path| Tape::start(path, args, &stage, outset);
    (session.feeds, session.tape) = (feeds, args.record.as_deref().map(start_tape).transpose()?);

    let is_unasked = !is_seen && args.output.is_none() && port.is_none();
    let journey = if is_unasked && args.seconds.is_none() && args.gnss.is_none() {
        tour(session, &stage, args)?
    } else {
        // Unasked, pictures are saved only where they will not pile up without end.
        let folder = (is_unasked && args.seconds.is_some()).then(|| shots::usual_folder(&stage));
        session.shots = args.shots.clone().or(folder).filter(|_| !is_seen).map(Shots::new);
        let is_endless = is_seen || port.is_some();
        session.feeds.goes_round = is_endless && args.is_demo();
        session.port = port;
        if is_seen {
            log::info!("{}", controls::HELP);
        }
        let plan = Plan {
            seconds: args.seconds,
            ends_with_the_positions: !is_endless && args.seconds.is_none(),
            // Nobody watches it load, so even the shortest run gets a whole first frame.
            first_frame: if is_seen { Draw::WhatIsLoaded } else { Draw::Everything },
        };
        live::run(session.with_events()?, &plan)?
    };
    args.report.iter().try_for_each(|path| stage.outputs.text(path, &journey.report()))
}

/// A headless drive that does nothing but what the port's one client asks, until that leaves.
pub fn serve(stage: &Stage, port: Port) -> Result<(), Error> {
    let mut display = Headless::new(&stage.board)?;
    let mut session = Session::new(&mut display, stage, Outset::default())?;
    session.port = Some(port);
    remote::serve_until_closed(session)
}

fn outset(args: &DriveArgs, stage: &Stage) -> Outset {
    Outset {
        source: match (&args.gnss, &stage.route) {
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
        } else if args.is_demo() && stage.theme.look() == Look::Day {
            Daylight::Demo
        } else {
            Daylight::Fixed
        },
    }
}

/// Pictures spread along the route, with no waiting in between.
fn tour(mut session: Session, stage: &Stage, args: &DriveArgs) -> Result<Journey, Error> {
    const STEP: Duration = Duration::from_millis(200);
    let mut shots = Shots::new(args.shots.clone().unwrap_or_else(|| shots::usual_folder(stage)));
    let (count, length_m) =
        stage.route.as_ref().map_or((1, 0.0), |route| (TOUR_PICTURES, route.length_m()));
    let mut now = Duration::ZERO;
    session.is_stepped = true;
    for number in 0..count {
        loop {
            session.tick(now, Draw::Nothing)?;
            let next_m = length_m * f64::from(number) / f64::from(count);
            if session.is_over()
                || session.journey.guidance.progress.is_none_or(|at| at.along_m >= next_m)
            {
                break;
            }
            now += STEP;
        }
        let picture = session.photograph(now, Draw::Everything)?;
        session.journey.screen.recorder.unmeasured(|| shots.save(&stage.outputs, &picture))?;
    }
    output::print(&shots.summary())?;
    session.finish()
}
