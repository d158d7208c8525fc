//! The command line's grammar.
//!
//! Every command's arguments are here, so this folder depends on no command. The doc comments on
//! the fields are the text of `--help`. `scene` has the options that the drawing commands share,
//! and `values` parses numbers, sizes and places.

mod scene;
mod values;

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};
use fogline::{Camera, LonLat};

use crate::hil::control::Address;
pub use scene::{BoardArgs, SceneArgs, SceneOptions};
pub use values::within;
use values::{key_value, lon_lat};

pub const DEFAULT_BENCHMARK_S: f64 = 60.0;
/// The demo's route ends a little later.
pub const MAX_BENCHMARK_S: f64 = 150.0;

/// A 3D navigation map for OpenGL ES 2.0. With no command, drives through Helsinki.
#[derive(Parser)]
#[command(name = "fogline", version, args_conflicts_with_subcommands = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub demo: DriveArgs,
}

#[derive(Subcommand)]
pub enum Command {
    /// Drive along a route
    Drive(DriveArgs),
    /// Draw a recorded drive again
    Replay(ReplayArgs),
    /// Run test scenarios, in this process or against a drive's control port
    Hil(HilArgs),
    /// Draw one view into a PNG file
    Render(RenderArgs),
    /// Time a camera path and print the figures as JSON
    Bench(BenchArgs),
    /// Work out the frame rate that a camera path would have on a Pi 3 and on a Mali-400
    Estimate(EstimateArgs),
    /// Drive for hours on a simulated clock, and fail if memory or anything else grows
    Soak(SoakArgs),
    /// Describe a map, a route, a receiver's log or any other file that Fogline reads
    Inspect(InspectArgs),
    /// Write a theme's atlas: every mip level, and the layout
    Atlas(AtlasArgs),
    /// Check this machine's screens, GPU, input and serial ports, and say how to mend each fault
    Doctor(DoctorArgs),
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Output {
    Window,
    Kms,
    Headless,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum FirstView {
    HeadingUp,
    NorthUp,
    Overview,
}

#[derive(Args)]
pub struct DriveArgs {
    #[command(flatten)]
    pub scene: SceneArgs,
    /// Take options from this TOML file, and show any mistake on the screen
    #[arg(long, value_name = "FILE")]
    pub settings: Option<PathBuf>,
    /// A serial device, gpsd://HOST:PORT, tcp://HOST:PORT, udp://HOST:PORT, - for standard input,
    /// or an NMEA, UBX or GPX file to replay [default: simulate a drive along the route]
    #[arg(long, value_name = "SOURCE", allow_hyphen_values = true)]
    pub gnss: Option<PathBuf>,
    /// The serial device's baud rate [default: detected]
    #[arg(long, value_name = "N", requires = "gnss")]
    pub baud: Option<u32>,
    /// How many times as fast as it was recorded a file is replayed
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = within(0.01..=1000.0))]
    pub replay_speed: f64,
    /// How the vehicle is followed at first
    #[arg(long, default_value = "heading-up")]
    pub view: FirstView,
    /// Where to draw [default: a window, or on a console the screen, or else headless]
    #[arg(long)]
    pub output: Option<Output>,
    /// Stop after this long
    #[arg(long, value_name = "N", value_parser = within(0.0..=1e9))]
    pub seconds: Option<f64>,
    /// The simulated vehicle's cruising speed
    #[arg(long, value_name = "KM/H", default_value = "50", value_parser = within(4.0..=1000.0))]
    pub speed: f64,
    /// Save pictures of a headless drive in this folder
    #[arg(long, value_name = "DIR")]
    pub shots: Option<PathBuf>,
    /// Write the run's figures to this file as JSON
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Open a control port: PORT (on loopback), HOST:PORT, unix:PATH or serial:PATH[@BAUD]
    #[arg(long, value_name = "ADDR")]
    pub listen: Option<Address>,
    /// The secret that the port's clients must give [default: $FOGLINE_TOKEN, if it is set]
    #[arg(long, value_name = "FILE")]
    pub token_file: Option<PathBuf>,
    /// Write the drive's inputs to this file, for `fogline replay`
    #[arg(long, value_name = "FILE")]
    pub record: Option<PathBuf>,
    /// Show frame time, draw calls, the pools and the receiver's state
    #[arg(long)]
    pub diagnostics: bool,
    /// In place of the drive, do as `fogline doctor --benchmark` does
    #[arg(long)]
    pub benchmark: bool,
}

impl DriveArgs {
    pub fn is_demo(&self) -> bool {
        self.scene.map.is_none() && self.scene.route.is_none() && self.gnss.is_none()
    }
}

#[derive(Args)]
pub struct ReplayArgs {
    /// What `fogline drive --record` wrote
    pub recording: PathBuf,
    /// Where to draw; headless, it goes as fast as it can [default: as for a drive]
    #[arg(long)]
    pub output: Option<Output>,
    /// Save a picture a second in this folder
    #[arg(long, value_name = "DIR")]
    pub shots: Option<PathBuf>,
    /// Write the run's figures to this file as JSON
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    #[command(flatten, next_help_heading = "In place of what the drive was given")]
    pub scene_options: SceneOptions,
}

#[derive(Args)]
pub struct HilArgs {
    /// TOML files, or folders of them
    #[arg(required = true, value_name = "SCENARIO")]
    pub scenarios: Vec<PathBuf>,
    /// A drive's control port, as its --listen has it [default: a headless drive in this process]
    #[arg(long, value_name = "ADDR", conflicts_with = "scene_options")]
    pub target: Option<Address>,
    /// The target's secret [default: $FOGLINE_TOKEN, if it is set]
    #[arg(long, value_name = "FILE", requires = "target")]
    pub token_file: Option<PathBuf>,
    /// How long the target may take to start answering
    #[arg(long, value_name = "SECONDS", default_value = "15", value_parser = within(0.1..=86_400.0))]
    pub wait: f64,
    /// How long any one request may take
    #[arg(long, value_name = "SECONDS", default_value = "120", value_parser = within(0.1..=86_400.0))]
    pub timeout: f64,
    /// Leave out every check of frame_ms, as for an emulated board
    #[arg(long)]
    pub no_frame_limits: bool,
    /// Leave out every golden, as for a size or a profile that has none
    #[arg(long, conflicts_with = "bless")]
    pub no_goldens: bool,
    /// Write JUnit XML to this file
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Write the HTML report to this file [default: fogline-hil.html, if anything fails]
    #[arg(long, visible_alias = "html", value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Make the target's pictures the goldens
    #[arg(long)]
    pub bless: bool,
    /// The folder of goldens [default: goldens, beside each scenario]
    #[arg(long, value_name = "DIR")]
    pub goldens: Option<PathBuf>,
    #[command(flatten, next_help_heading = "For the drive in this process")]
    pub scene_options: SceneOptions,
}

#[derive(Args)]
pub struct RenderArgs {
    #[command(flatten)]
    pub scene: SceneArgs,
    /// The place at the centre of the picture
    #[arg(long, value_name = "LON,LAT", allow_hyphen_values = true, value_parser = lon_lat)]
    pub at: LonLat,
    /// From 0 to 22
    #[arg(long, default_value = "16", value_parser = within(0.0..=Camera::MAX_ZOOM))]
    pub zoom: f64,
    /// The compass direction that is up
    #[arg(long, value_name = "DEG", default_value = "0", allow_hyphen_values = true)]
    #[arg(value_parser = within(-3600.0..=3600.0))]
    pub bearing: f64,
    /// The tilt from straight down, up to 75
    #[arg(long, value_name = "DEG", default_value = "0")]
    #[arg(value_parser = within(0.0..=Camera::MAX_PITCH_DEG))]
    pub pitch: f64,
    /// The PNG file to write
    #[arg(long, value_name = "FILE")]
    pub out: PathBuf,
    /// Write the frame's figures to this file as JSON
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
}

#[derive(Args)]
pub struct SoakArgs {
    #[command(flatten)]
    pub scene: SceneArgs,
    /// How long to drive, on the simulated clock
    #[arg(long, value_name = "N", default_value = "8", value_parser = within(0.2..=1e4))]
    pub hours: f64,
    /// Frames in each simulated second
    #[arg(long, value_name = "N", default_value = "2", value_parser = within(0.1..=60.0))]
    pub fps: f64,
}

#[derive(Args)]
pub struct PathArgs {
    #[command(flatten)]
    pub scene: SceneArgs,
    /// A CSV file with a row of lon,lat,zoom,bearing,pitch for each frame
    #[arg(long, value_name = "FILE")]
    pub camera: PathBuf,
    /// Treat the path as fixes of a drive, and show its guidance
    #[arg(long, requires = "route")]
    pub guidance: bool,
}

#[derive(Args)]
pub struct BenchArgs {
    #[command(flatten)]
    pub path: PathArgs,
    /// Run at 60 frames a second and wait for nothing, as a drive does
    #[arg(long)]
    pub paced: bool,
    /// Save pictures in this folder
    #[arg(long, value_name = "DIR")]
    pub shots: Option<PathBuf>,
    /// The frames from one picture to the next
    #[arg(long, value_name = "N", default_value = "100", requires = "shots")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    pub shot_every: u32,
}

#[derive(Args)]
pub struct InspectArgs {
    /// The file, or the name of a built-in board or theme
    pub file: PathBuf,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct AtlasArgs {
    /// day, night, hud or a TOML file
    #[arg(long, value_name = "NAME|FILE", default_value = "day")]
    pub theme: PathBuf,
    #[command(flatten)]
    pub board: BoardArgs,
    /// The folder to write to
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
}

#[derive(Args)]
pub struct EstimateArgs {
    #[command(flatten)]
    pub path: PathArgs,
    /// How many times slower than this machine's CPU the boards' is
    #[arg(long, value_name = "FACTOR", default_value = "15", value_parser = within(0.0..=1000.0))]
    pub cpu_slowdown: f64,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct DoctorArgs {
    /// The board profile to check against [default: the machine's own, or pi3]
    #[arg(long, value_name = "NAME|FILE")]
    pub board: Option<PathBuf>,
    /// Override a key of the board profile
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = key_value)]
    pub overrides: Vec<(String, String)>,
    /// Compile and link every shader, but draw with none
    #[arg(long)]
    pub link_only: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// Print only the screens, the driver and the faults
    #[arg(long, conflicts_with = "json")]
    pub brief: bool,
    /// Also time the built-in drive, and show the result on the screen for as long again
    #[arg(long)]
    pub benchmark: bool,
    /// How long the benchmark drives
    #[arg(long, value_name = "N", default_value_t = DEFAULT_BENCHMARK_S, requires = "benchmark")]
    #[arg(value_parser = within(1.0..=MAX_BENCHMARK_S))]
    pub seconds: f64,
    /// Where the benchmark draws [default: as for a drive]
    #[arg(long, requires = "benchmark")]
    pub output: Option<Output>,
}
