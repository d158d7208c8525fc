//! Runs the benchmark's drive on a display, and shows the result there.

use fogline::{Board, Display};

use super::benchmark::{Benchmark, FrameRate};
use super::report::Report;
use crate::cli::args::{BoardArgs, SceneArgs, SceneOptions};
use crate::cli::drive;
use crate::cli::error::Error;
use crate::cli::platform::displays::{self, DisplayOptions, OpenDisplay};
use crate::cli::platform::notice::Page;

use crate::cli::scene::LoadedScene;

pub struct TestDrive {
    scene: LoadedScene,
    display: Box<dyn Display>,
    is_on_screen: bool,
}

impl TestDrive {
    /// Call this before the GPU is probed. Mesa may open the card for a headless context and never
    /// close it, and whoever opens a card first is its master.
    pub fn open(board: &BoardArgs, options: DisplayOptions) -> Result<Self, Error> {
        let args = SceneArgs { board: board.clone(), ..SceneOptions::default().into_args() };
        let mut scene = LoadedScene::load(&args, &[])?;
        let OpenDisplay { display, is_visible } = displays::open(options, &mut scene.board)?;
        Ok(Self { scene, display, is_on_screen: is_visible })
    }

    /// Adds the benchmark to the report.
    pub fn run(self, report: &mut Report, seconds: f64) -> Result<ResultPage, Error> {
        let Self { scene, mut display, is_on_screen } = self;
        let board = scene.board.clone();
        log::info!("timing the built-in drive for {seconds} s");
        let drive = drive::timed_demo(&mut *display, scene, seconds)?;
        let benchmark = Benchmark {
            version: env!("CARGO_PKG_VERSION"),
            driver: display.gl().description(),
            size_px: board.size_px(),
            is_on_screen,
            rate: FrameRate::of(drive.frames),
            report: serde_json::from_str(&drive.report).unwrap_or_default(),
        };
        report.section("Benchmark", benchmark.lines());
        report.set_json("benchmark", &benchmark);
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
    pub fn show(self, seconds: Option<f64>) -> Result<(), Error> {
        let Some(mut screen) = self.screen else { return Ok(()) };
        let page = Page { heading: "Fogline benchmark", text: &self.text, seconds };
        page.show(&mut *screen, &self.board, |_| {}).map(drop)
    }
}
