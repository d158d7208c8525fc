//! The files and settings that the drawing commands share.

use std::path::{Path, PathBuf};

use fogline::tooling::{Atlas, Preloader};
use fogline::{
    Board, Camera, Display, Drive, Fog, Fonts, Headless, Imagery, Map, MapError, RenderError,
    Renderer, Route, Terrain, Theme,
};

use crate::cli::args::{BoardArgs, SceneArgs};
use crate::cli::error::Error;
use crate::cli::output::Outputs;
use crate::hil::protocol::Data;

/// Everything that a scene's arguments name, read and checked before any display is opened.
#[derive(Clone)]
pub struct LoadedScene {
    pub board: Board,
    pub theme: Theme,
    pub map: Map,
    imagery: Option<Imagery>,
    terrain: Option<Terrain>,
    is_terrain_optional: bool,
    pub fog: Option<Fog>,
    visibility_m: Option<f64>,
    fonts: Fonts,
    language: Option<String>,
    pub route: Option<Route>,
    pub outputs: Outputs,
}

impl LoadedScene {
    pub fn load(args: &SceneArgs, other_inputs: &[&PathBuf]) -> Result<Self, Error> {
        let theme = load_theme(&args.theme)?;
        let textures = Vec::from_iter(theme.texture_files());
        let board = load_board(&args.board)?;
        if !textures.is_empty() {
            // Only building the atlas reads the textures, and so finds a fault in them.
            Atlas::new(&theme, &board)?;
        }
        let inputs = args.inputs();
        let mut fonts = Fonts::built_in();
        for path in &args.fonts {
            fonts.add_file(path)?;
        }
        let map = args.map.as_ref().map_or_else(Map::demo, Map::open)?;
        Ok(Self {
            outputs: Outputs::protecting(
                inputs.chain(&textures).chain(other_inputs.iter().copied()),
            ),
            board,
            theme,
            imagery: args.imagery.as_ref().map(Imagery::open).transpose()?,
            terrain: load_terrain(args, &map)?,
            is_terrain_optional: args.is_terrain_optional,
            fog: args.fog.as_ref().map(Fog::open).transpose()?,
            visibility_m: args.visibility,
            fonts,
            language: args.language.clone(),
            map,
            route: args.route.as_ref().map(Route::open).transpose()?,
        })
    }

    /// The same board, with no route and no weather.
    pub fn blank(&self, data: Data) -> Result<Self, Error> {
        let mut blank = Self { route: None, fog: None, visibility_m: None, ..self.clone() };
        if data == Data::BuiltIn {
            blank.map = Map::demo()?;
            blank.imagery = None;
            blank.terrain = None;
            blank.theme = Theme::load("day")?;
            blank.fonts = Fonts::built_in();
            blank.language = None;
        }
        Ok(blank)
    }

    /// A display that nobody sees, and a renderer for which the first view is already loading.
    pub fn headless(&self, first: Camera) -> Result<(Headless, Renderer), Error> {
        let preloader = Preloader::new(&self.board, &self.map, self.language.as_deref(), first);
        let display = Headless::new(&self.board)?;
        let mut renderer = Renderer::new(display.gl(), &self.board, &self.theme)?;
        self.configure(&mut renderer)?;
        renderer.set_map_with(&self.map, preloader)?;
        renderer.set_route(self.route.as_ref());
        Ok((display, renderer))
    }

    pub fn drive(&self, display: &dyn Display) -> Result<Drive, Error> {
        let mut drive = Drive::new(display.gl(), &self.board, &self.theme)?;
        self.configure(drive.renderer_mut())?;
        match drive.set_map(&self.map) {
            Err(RenderError::Budget(cause)) if self.is_terrain_optional => {
                drive.renderer_mut().set_terrain(None)?;
                drive.set_map(&self.map)?;
                log::warn!("the terrain is left out: {cause}");
            }
            outcome => outcome?,
        }
        drive.set_route(self.route.as_ref());
        Ok(drive)
    }

    /// Call this before the map is set, since a change of fonts, imagery or terrain loads the map
    /// afresh.
    fn configure(&self, renderer: &mut Renderer) -> Result<(), Error> {
        renderer.set_text(&self.fonts, self.language.as_deref())?;
        renderer.set_imagery(self.imagery.as_ref())?;
        renderer.set_terrain(self.terrain.as_ref())?;
        if let Some(fog) = &self.fog {
            renderer.set_fog(fog);
        }
        renderer.set_visibility_m(self.visibility_m);
        Ok(())
    }
}

fn load_terrain(args: &SceneArgs, map: &Map) -> Result<Option<Terrain>, Error> {
    let Some(path) = &args.terrain else {
        if args.terrain_encoding.is_some() {
            log::warn!("a terrain encoding is given, but no terrain, so the ground is flat");
        }
        return Ok(None);
    };
    let terrain = open_terrain(path, args)?;
    terrain.check_overlap(map)?;
    Ok(Some(terrain))
}

/// In the encoding that `args` gives, if it gives one.
pub fn open_terrain(path: &Path, args: &SceneArgs) -> Result<Terrain, MapError> {
    match args.terrain_encoding {
        Some(encoding) => Terrain::open_with_encoding(path, encoding.into()),
        None => Terrain::open(path),
    }
}

/// `auto` is the built-in theme. The command chooses its look.
pub fn load_theme(name_or_path: &Path) -> Result<Theme, Error> {
    let is_auto = name_or_path == Path::new("auto");
    Ok(Theme::load(if is_auto { Path::new("day") } else { name_or_path })?)
}

pub fn load_board(args: &BoardArgs) -> Result<Board, Error> {
    let mut board = Board::load(&args.board)?;
    for (key, value) in &args.overrides {
        board.set(key, value)?;
    }
    if let Some(size_px) = args.size {
        board.resize(size_px)?;
    }
    board.budget()?;
    Ok(board)
}
