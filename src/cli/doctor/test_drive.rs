//! Runs the benchmark's drive on a display, and shows the result there.

use fogline::{Board, Display};

use super::benchmark::{Benchmark, FrameRate};
use super::report::Report;
use crate::args::{BoardArgs, SceneArgs};
use crate::displays::{self, Wish};
use crate::drive;
use crate::error::Error;
use crate::notice::Page;
use crate::scenery::Scenery;
use crate::stage::Stage;

pub struct TestDrive {
    stage: Stage,
    display: Box<dyn Display>,
    is_on_screen: bool,
}

impl TestDrive {
    /// Call this before the GPU is probed. Mesa may open the card for a headless context and never
    /// close it, and whoever opens a card first is its master.
    pub fn open(board: &BoardArgs, wish: Wish) -> Result<Self, Error> {
        let scene = SceneArgs { board: board.clone(), ..Scenery::default().into_scene() };
        let mut stage = Stage::load(&scene, &[])?;
        let (display, is_on_screen) = displays::open(wish, &mut stage.board)?;
        Ok(Self { stage, display, is_on_screen })
    }

    /// Adds the benchmark to the report.
    pub fn run(self, report: &mut Report, seconds: f64) -> Result<ResultPage, Error> {
        let Self { stage, mut display, is_on_screen } = self;
        let board = stage.board.clone();
        log::info!("timing the built-in drive for {seconds} s");
        let drive = drive::timed_demo(&mut *display, stage, seconds)?;
        let benchmark = Benchmark {
            version: env!("CARGO_PKG_VERSION"),
            driver: display.gl().description(),
            size_px: board.size_px(),
            is_on_screen,
            rate: FrameRate::of(drive.frames),
            report: serde_json::from_str(&drive.report).unwrap_or_default(),
        };
        report.section("Benchmark", benchmark.lines());
        report.record("benchmark", &benchmark);
        let text = benchmark.page(report);
        Ok(ResultPage { screen: is_on_screen.then_some(display), board, text })
    }
}

pub struct ResultPage {
    screen: Option<Box<dyn Display>>,
    board: Board,
    text: String,
}

impl ResultPage {
    /// Returns at once if nobody could see it.
    pub fn hold(self, seconds: Option<f64>) -> Result<(), Error> {
        let Some(mut screen) = self.screen else { return Ok(()) };
        let page = Page { heading: "Fogline benchmark", text: &self.text, seconds };
        page.hold(&mut *screen, &self.board, |_| {}).map(drop)
    }
}
