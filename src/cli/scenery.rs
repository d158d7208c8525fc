//! The part of a scene that neither a scenario nor a recording holds: its large files, and the board.

use std::path::PathBuf;

use clap::Args;
use fogline::Board;
use serde::{Deserialize, Serialize};

use crate::args::{BoardArgs, SceneArgs, key_value, size};
use crate::stage::load_board;

#[derive(Args, Clone, Default, Deserialize, Serialize)]
#[serde(default)]
#[group(id = "scenery")]
pub struct Scenery {
    /// Vector tiles in a PMTiles or MBTiles file
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
    /// Raster tiles to lay under the roads
    #[arg(long, value_name = "FILE")]
    imagery: Option<PathBuf>,
    /// A built-in theme or a TOML file
    #[arg(long, value_name = "NAME|FILE")]
    theme: Option<PathBuf>,
    /// A font for scripts that the built-in one lacks
    #[arg(long = "font", value_name = "FILE")]
    fonts: Vec<PathBuf>,
    /// Prefer names in this language
    #[arg(long, value_name = "CODE")]
    language: Option<String>,
    /// A built-in board profile or a TOML file
    #[arg(long, value_name = "NAME|FILE")]
    board: Option<PathBuf>,
    /// Override a key of the board profile
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = key_value)]
    overrides: Vec<(String, String)>,
    /// The picture's size in pixels
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<[u32; 2]>,
}

impl Scenery {
    /// With whole paths, which mean the same from any folder.
    pub fn of(scene: &SceneArgs, board: &Board) -> Self {
        let whole = |path: &PathBuf| {
            let whole = std::path::absolute(path).ok().filter(|_| path.is_file());
            // JSON has no way to hold a name that is not text.
            PathBuf::from(whole.as_ref().unwrap_or(path).to_string_lossy().into_owned())
        };
        // A replay has no screen to be fitted to.
        let unfitted = load_board(&scene.board).map(|board| board.fitted_keys()).ok();
        let is_changed = |key: &_| unfitted.as_ref().is_none_or(|keys| !keys.contains(key));
        let fitted = board.fitted_keys().into_iter().filter(is_changed);
        let mut overrides = scene.board.overrides.clone();
        overrides.extend(fitted.map(|(key, value)| (key.to_owned(), value)));
        Self {
            map: scene.map.as_ref().map(whole),
            imagery: scene.imagery.as_ref().map(whole),
            theme: Some(whole(&scene.theme)),
            fonts: scene.fonts.iter().map(whole).collect(),
            language: scene.language.clone(),
            board: Some(whole(&scene.board.board)),
            overrides,
            size: Some(board.size_px()),
        }
    }

    /// Takes from `other` what this does not give.
    pub fn or(self, other: Self) -> Self {
        Self {
            map: self.map.or(other.map),
            imagery: self.imagery.or(other.imagery),
            theme: self.theme.or(other.theme),
            fonts: if self.fonts.is_empty() { other.fonts } else { self.fonts },
            language: self.language.or(other.language),
            board: self.board.or(other.board),
            overrides: [other.overrides, self.overrides].concat(),
            size: self.size.or(other.size),
        }
    }

    pub fn into_scene(self) -> SceneArgs {
        let Self { map, imagery, theme, fonts, language, board, overrides, size } = self;
        SceneArgs {
            map,
            imagery,
            fog: None,
            visibility: None,
            route: None,
            theme: theme.unwrap_or_else(|| "day".into()),
            fonts,
            language,
            board: BoardArgs { board: board.unwrap_or_else(|| "pi3".into()), overrides, size },
        }
    }
}
