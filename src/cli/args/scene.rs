//! The options that say what is drawn, and on which board.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use fogline::{Board, TerrainEncoding};
use serde::{Deserialize, Serialize};

use super::values::{key_value, size, within};

#[derive(Args, Clone)]
pub struct BoardArgs {
    /// A built-in board profile (pi-zero2, pi3, pi4, pi5, mali400, tiny) or a TOML file
    #[arg(long, value_name = "NAME|FILE", default_value = "pi3")]
    pub board: PathBuf,
    /// Override a key of the board profile, such as budget.total_mib=32
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = key_value)]
    pub overrides: Vec<(String, String)>,
    /// The picture's size in pixels [default: the board's]
    #[arg(long, value_name = "WxH", value_parser = size)]
    pub size: Option<[u32; 2]>,
}

#[derive(Clone, Copy, ValueEnum, Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Encoding {
    #[value(alias = "terrain-rgb")]
    Mapbox,
    Terrarium,
}

impl From<Encoding> for TerrainEncoding {
    fn from(encoding: Encoding) -> Self {
        match encoding {
            Encoding::Mapbox => Self::Mapbox,
            Encoding::Terrarium => Self::Terrarium,
        }
    }
}

#[derive(Args)]
pub struct SceneArgs {
    /// Vector tiles in a PMTiles or MBTiles file [default: central Helsinki]
    #[arg(long, value_name = "FILE")]
    pub map: Option<PathBuf>,
    /// PNG, JPEG or WebP tiles in a PMTiles or MBTiles file, to lay under the roads
    #[arg(long, value_name = "FILE")]
    pub imagery: Option<PathBuf>,
    /// The ground's heights: Terrain-RGB or Terrarium tiles in a PMTiles or MBTiles file
    #[arg(long, value_name = "FILE")]
    pub terrain: Option<PathBuf>,
    /// How the terrain's colours give heights, where that cannot be told from them
    #[arg(long, value_name = "NAME", ignore_case = true)]
    pub terrain_encoding: Option<Encoding>,
    /// Set for terrain that nobody named, which must not keep a drive from starting.
    #[arg(skip)]
    pub is_terrain_optional: bool,
    /// Fog banks in GeoJSON
    #[arg(long, value_name = "FILE")]
    pub fog: Option<PathBuf>,
    /// How far the haze lets one see past the centre of the picture
    #[arg(long, value_name = "METRES", value_parser = within(1.0..=1e7))]
    pub visibility: Option<f64>,
    /// A response from OSRM, Valhalla, GraphHopper or openrouteservice, or a GPX, KML or GeoJSON
    /// file
    #[arg(long, value_name = "FILE")]
    pub route: Option<PathBuf>,
    /// day, night, auto (by the sun), hud (mirrored, for a windscreen) or a TOML file
    #[arg(long, value_name = "NAME|FILE", default_value = "day")]
    pub theme: PathBuf,
    /// A TTF, OTF or TTC file, for scripts that the built-in font lacks
    #[arg(long = "font", value_name = "FILE")]
    pub fonts: Vec<PathBuf>,
    /// Prefer names in this language, such as sv or zh-Hant, where the map has them
    #[arg(long, value_name = "CODE")]
    pub language: Option<String>,
    #[command(flatten)]
    pub board: BoardArgs,
}

impl SceneArgs {
    pub fn follows_the_sun(&self) -> bool {
        self.theme.as_os_str() == "auto"
    }

    /// What it names for reading, built-in names among them.
    pub fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.board.board, &self.theme]
            .into_iter()
            .chain(&self.map)
            .chain(&self.route)
            .chain(&self.imagery)
            .chain(&self.terrain)
            .chain(&self.fog)
            .chain(&self.fonts)
    }
}

// The part of a scene that neither a scenario nor a recording holds: its large files and its board.
// A recording's header names them in this form. A doc comment here would show in `--help`.
#[derive(Args, Clone, Default, Deserialize, Serialize)]
#[serde(default)]
#[group(id = "scene_options")]
pub struct SceneOptions {
    /// Vector tiles in a PMTiles or MBTiles file
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
    /// Raster tiles to lay under the roads
    #[arg(long, value_name = "FILE")]
    imagery: Option<PathBuf>,
    /// Raster tiles of the ground's heights
    #[arg(long, value_name = "FILE")]
    terrain: Option<PathBuf>,
    /// How the terrain's colours give heights
    #[arg(long, value_name = "NAME", ignore_case = true)]
    terrain_encoding: Option<Encoding>,
    #[arg(skip)]
    is_terrain_optional: bool,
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

impl SceneOptions {
    /// The options that give this scene again, from any folder and with no screen. `loaded` is the
    /// board as `scene` names it, and `fitted` is the same after it was fitted to the screen.
    pub fn of(scene: &SceneArgs, loaded: &Board, fitted: &Board) -> Self {
        let absolute = |path: &PathBuf| {
            // A built-in name is no file, and stays as it is.
            let absolute = std::path::absolute(path).ok().filter(|_| path.is_file());
            // JSON has no way to hold a name that is not text.
            PathBuf::from(absolute.as_ref().unwrap_or(path).to_string_lossy().into_owned())
        };
        let loaded_keys = loaded.fitted_keys();
        let changed = fitted.fitted_keys().into_iter().filter(|key| !loaded_keys.contains(key));
        let mut overrides = scene.board.overrides.clone();
        overrides.extend(changed.map(|(key, value)| (key.to_owned(), value)));
        Self {
            map: scene.map.as_ref().map(absolute),
            imagery: scene.imagery.as_ref().map(absolute),
            terrain: scene.terrain.as_ref().map(absolute),
            terrain_encoding: scene.terrain_encoding,
            is_terrain_optional: scene.is_terrain_optional,
            theme: Some(absolute(&scene.theme)),
            fonts: scene.fonts.iter().map(absolute).collect(),
            language: scene.language.clone(),
            board: Some(absolute(&scene.board.board)),
            overrides,
            size: Some(fitted.size_px()),
        }
    }

    /// Takes from `other` what this does not give.
    pub fn or(self, other: Self) -> Self {
        // What is known of one file does not hold for another.
        let keeps_terrain = self.terrain.is_none();
        Self {
            map: self.map.or(other.map),
            imagery: self.imagery.or(other.imagery),
            terrain: self.terrain.or(other.terrain),
            terrain_encoding: (self.terrain_encoding)
                .or(other.terrain_encoding.filter(|_| keeps_terrain)),
            is_terrain_optional: keeps_terrain && other.is_terrain_optional,
            theme: self.theme.or(other.theme),
            fonts: if self.fonts.is_empty() { other.fonts } else { self.fonts },
            language: self.language.or(other.language),
            board: self.board.or(other.board),
            overrides: [other.overrides, self.overrides].concat(),
            size: self.size.or(other.size),
        }
    }

    pub fn into_args(self) -> SceneArgs {
        let Self { theme, fonts, language, board, overrides, size, .. } = self;
        SceneArgs {
            map: self.map,
            imagery: self.imagery,
            terrain: self.terrain,
            terrain_encoding: self.terrain_encoding,
            is_terrain_optional: self.is_terrain_optional,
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
