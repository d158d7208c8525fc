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
    Listen(#[from] crate::hil::control::ListenError),
    #[error(transparent)]
    Token(#[from] crate::hil::control::TokenError),
    #[error(transparent)]
    Target(#[from] crate::hil::runner::TargetError),
    #[error(transparent)]
    Scenario(#[from] crate::hil::scenario::LoadError),
    #[error("{failed} failed; {} shows why", report.display())]
    ScenariosFailed { failed: usize, report: PathBuf },
    #[error("interrupted; {} shows what ran", report.display())]
    ScenariosInterrupted { report: PathBuf },

    #[error("{}: {cause}", path.display())]
    Recording { path: PathBuf, cause: crate::hil::recording::FormatError },
    #[error("{}: cannot be read again for the recording; save it as a file first", .0.display())]
    NotRecordable(PathBuf),
    #[error("{}: {cause}", path.display())]
    CameraPath { path: PathBuf, cause: String },
    #[error("{}: cannot be written: {cause}; check the folder and its permissions", path.display())]
    Write { path: PathBuf, cause: std::io::Error },
    #[error("{}: is one of this command's inputs; choose another name to write to", .0.display())]
    WouldOverwriteInput(PathBuf),
    #[error("{}: is neither a map nor a board profile, nor imagery, terrain, a route, a log, fog, a theme, settings, a scenario or a recording; give PMTiles, MBTiles, TOML, JSON, GPX, KML, NMEA or UBX", .0.display())]
    NotInspectable(PathBuf),
    #[error("cannot estimate: {0}")]
    Estimate(#[from] EstimateError),
    #[error("the soak failed: {0}")]
    Soak(String),
    #[error("cannot start a thread: {0}")]
    Thread(std::io::Error),
    #[error("{}: {cause}", path.display())]
    SettingsFile { path: PathBuf, cause: fogline::SettingsFault },
    #[error("cannot start again: {0}")]
    Restart(std::io::Error),
    /// The command has shown the failure itself, so only the exit status is left to set.
    #[error("it has failed")]
    AlreadyReported,
    #[cfg(not(all(feature = "kms", feature = "window")))]
    #[error("cannot {action} in this build; build it with the `{feature}` feature")]
    NotBuilt { action: &'static str, feature: &'static str },
}

#[derive(Debug, thiserror::Error)]
pub enum EstimateError {
    #[error("the command could not start again with desktop OpenGL: {0}")]
    Restart(std::io::Error),
    #[error(transparent)]
    Gl(#[from] fogline::GlError),
    #[error("this GL driver counted no pixels; use one that draws, such as Mesa's llvmpipe")]
    NoPixels,
    #[error("the table of cycles has no row for the shader `{0}`")]
    UnknownShader(String),
}
