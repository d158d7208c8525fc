//! A map, terrain or a route that has simply been copied next to the settings file.

use std::path::{Path, PathBuf};

use fogline::{Map, MapError, MapFault, Route, SettingsFault, Terrain};

use crate::cli::args::{DriveArgs, SceneArgs};
use crate::cli::scene::open_terrain;

const ARCHIVES: [&str; 2] = ["pmtiles", "mbtiles"];
const ROUTES: [&str; 4] = ["gpx", "kml", "geojson", "json"];

/// Gives `args` the map, the terrain and the route that lie in `folder`, unless it names its own.
pub fn fill_in(args: &mut DriveArgs, folder: &Path) -> Result<(), SettingsFault> {
    let SceneArgs { map, imagery, terrain, fog, .. } = &args.scene;
    let named = [map, imagery, terrain, fog, &args.gnss, &args.report];
    // A card's file system ignores case.
    let spelling =
        |path: &Path| path.canonicalize().ok().map(|it| it.into_os_string().to_ascii_lowercase());
    let named = Vec::from_iter(named.into_iter().flatten().map(|path| spelling(path)));
    let entries = folder.read_dir().into_iter().flatten().flatten();
    // macOS leaves a `._NAME` beside each file that it copies.
    let visible = entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut files = Vec::from_iter(visible.map(|entry| entry.path()));
    files.retain(|path| path.is_file() && !named.contains(&spelling(path)));
    files.sort();

    let terrains = take_terrains(&mut files, &args.scene);
    if args.scene.map.is_none() {
        args.scene.map = pick("map", &files, &ARCHIVES, |path| Map::open(path).is_ok())?;
    }
    if args.scene.terrain.is_none() {
        args.scene.terrain = pick_terrain(terrains, args.scene.map.as_deref());
        args.scene.is_terrain_optional = args.scene.terrain.is_some();
    }
    if args.scene.route.is_none() {
        args.scene.route = pick("route", &files, &ROUTES, |path| Route::open(path).is_ok())?;
    }
    Ok(())
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    extensions.iter().any(|it| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(it)))
}

type FoundTerrain = (PathBuf, Result<Terrain, MapError>);

/// Takes out of `files` those that hold heights, whether or not they can be used.
fn take_terrains(files: &mut Vec<PathBuf>, scene: &SceneArgs) -> Vec<FoundTerrain> {
    use MapFault::{ForeignEncoding, UntoldEncoding, WrongEncoding};
    let archives = files.iter().filter(|path| has_extension(path, &ARCHIVES));
    let opened = archives.map(|path| (path.clone(), open_terrain(path, scene)));
    let terrains = Vec::from_iter(opened.filter(|(_, opened)| {
        opened.as_ref().err().is_none_or(|error| {
            matches!(error.cause, UntoldEncoding | ForeignEncoding(_) | WrongEncoding(_))
        })
    }));
    files.retain(|path| terrains.iter().all(|(taken, _)| taken != path));
    terrains
}

/// The finest that lies under the map. A drive needs none, so any other is only logged.
fn pick_terrain(terrains: Vec<FoundTerrain>, map: Option<&Path>) -> Option<PathBuf> {
    if terrains.is_empty() {
        return None;
    }
    // The map's own fault is shown when the scene is loaded.
    let map = map.map_or_else(Map::demo, Map::open).ok()?;
    let usable = terrains.into_iter().filter_map(|(path, opened)| {
        let checked = opened.and_then(|terrain| terrain.check_overlap(&map).map(|()| terrain));
        let terrain = checked.inspect_err(|error| log::warn!("{error}; it is left out")).ok()?;
        Some((*terrain.zooms().end(), path))
    });
    usable.max().map(|(_, path)| path)
}

/// The only file that opens. If none does, the first, so that its fault is shown.
fn pick(
    key: &str,
    files: &[PathBuf],
    extensions: &[&str],
    opens: impl Fn(&Path) -> bool,
) -> Result<Option<PathBuf>, SettingsFault> {
    let found = Vec::from_iter(files.iter().filter(|path| has_extension(path, extensions)));
    let usable = Vec::from_iter(found.iter().filter(|path| found.len() == 1 || opens(path)));
    if usable.len() < 2 {
        return Ok(usable.first().copied().or(found.first()).map(|&path| path.clone()));
    }
    let names =
        Vec::from_iter(usable.iter().flat_map(|it| it.file_name()).map(|it| it.to_string_lossy()));
    Err(SettingsFault::BadValue(format!(
        "more than one {key} lies beside this file: {}; remove the others, or add a line such as \
         {key} = \"{}\"",
        names.join(", "),
        names[0]
    )))
}
