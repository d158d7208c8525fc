//! Numbered pictures of a drive, one for each second.

use std::path::{Path, PathBuf};
use std::time::Duration;

use fogline::Image;

use crate::cli::error::Error;
use crate::cli::output::Outputs;
use crate::cli::scene::LoadedScene;

const DEFAULT_FOLDER: &str = "fogline-shots";

pub struct Shots {
    folder: PathBuf,
    saved: u32,
}

impl Shots {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, saved: 0 }
    }

    pub fn is_due(&self, now: Duration) -> bool {
        now.as_secs() >= self.saved.into()
    }

    pub fn save(&mut self, outputs: &Outputs, picture: &Image) -> Result<(), Error> {
        outputs.png(&path(&self.folder, self.saved), picture)?;
        self.saved += 1;
        Ok(())
    }

    pub fn summary(&self) -> String {
        let plural = if self.saved == 1 { "" } else { "s" };
        format!("Saved {} picture{plural} in {}", self.saved, self.folder.display())
    }
}

pub fn default_folder(scene: &LoadedScene) -> PathBuf {
    let here = std::path::absolute(DEFAULT_FOLDER).ok();
    let writable = here.filter(|folder| scene.outputs.prepare(&path(folder, 0)).is_ok());
    writable.unwrap_or_else(|| std::env::temp_dir().join(DEFAULT_FOLDER))
}

fn path(folder: &Path, number: u32) -> PathBuf {
    folder.join(format!("{number:04}.png"))
}
