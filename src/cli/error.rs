//! Why a command fails.

use std::path::PathBuf;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Settings(#[from] fogline::SettingsError),
    #[error(transparent)]
    Budget(#[from] fogline::BudgetError),
    #[error(transparent)]
    Map(#[from] fogline::MapError),
    #[error(transparent)]
    Route(#[from] fogline::RouteError),
    #[error(transparent)]
    Font(#[from] fogline::FontError),
    #[error(transparent)]
    Fog(#[from] fogline::FogError),
    #[error(transparent)]
    Receiver(#[from] fogline::ReceiverError),
    #[error(transparent)]
    Atlas(#[from] fogline::AtlasError),
    #[error(transparent)]
    Render(#[from] fogline::RenderError),
    #[error(transparent)]
    Display(#[from] fogline::DisplayError),
    #[error(transparent)]
    Listen(#[from] crate::control::ListenError),
    #[error(transparent)]
    Token(#[from] crate::control::TokenError),
    #[error("{target}: {cause}")]
    Target { target: String, cause: crate::control::LinkError },
    #[error("{}: {cause}", path.display())]
    Scenario { path: PathBuf, cause: String },
    #[error("{failed} failed; {} shows why", report.display())]
    ScenariosFailed { failed: usize, report: PathBuf },
    #[error("interrupted; {} shows what ran", report.display())]
    ScenariosInterrupted { report: PathBuf },
    #[error("the drive under test panicked")]
    DrivePanicked,
    #[error("{}: {cause}", path.display())]
    Recording { path: PathBuf, cause: crate::recording::format::FormatError },
    #[error("{}: cannot be read again for the recording; save it as a file first", .0.display())]
    NotRecordable(PathBuf),
    #[error("{}: {cause}", path.display())]
    CameraPath { path: PathBuf, cause: String },
    #[error("{}: cannot be written: {cause}; check the folder and its permissions", path.display())]
    Write { path: PathBuf, cause: std::io::Error },
    #[error("{}: is one of this command's inputs; choose another name to write to", .0.display())]
    WouldOverwriteInput(PathBuf),
    #[error("{}: is neither a map nor a board profile, nor imagery, a route, a log, fog, a theme, settings, a scenario or a recording; give PMTiles, MBTiles, TOML, JSON, GPX, KML, NMEA or UBX", .0.display())]
    NotInspectable(PathBuf),
    #[error("cannot estimate: {0}")]
    Estimate(#[from] crate::estimate::EstimateError),
    #[error("the soak failed: {0}")]
    Soak(String),
    #[error("cannot start a thread: {0}")]
    Thread(std::io::Error),
    #[error("{}: {cause}", path.display())]
    SettingsFile { path: PathBuf, cause: fogline::SettingsFault },
    #[error("cannot start again: {0}")]
    Restart(std::io::Error),
    /// The command has said all that there is to say.
    #[error("it has failed")]
    Told,
    #[cfg(not(all(feature = "kms", feature = "window")))]
    #[error("cannot {0} in this build; build it with the `{1}` feature")]
    NotBuilt(&'static str, &'static str),
}
