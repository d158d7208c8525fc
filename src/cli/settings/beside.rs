//! A map or a route that has simply been copied next to the settings file.

use std::path::{Path, PathBuf};

use fogline::{Map, Route, SettingsFault};

use crate::cli::args::DriveArgs;

const MAPS: [&str; 2] = ["pmtiles", "mbtiles"];
const ROUTES: [&str; 4] = ["gpx", "kml", "geojson", "json"];

/// Gives `args` the map and the route that lie in `folder`, unless it names its own.
pub fn fill_in(args: &mut DriveArgs, folder: &Path) -> Result<(), SettingsFault> {
    let named = [&args.scene.imagery, &args.scene.fog, &args.gnss, &args.report];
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

    if args.scene.map.is_none() {
        args.scene.map = pick("map", &files, &MAPS, |path| Map::open(path).is_ok())?;
    }
    if args.scene.route.is_none() {
        args.scene.route = pick("route", &files, &ROUTES, |path| Route::open(path).is_ok())?;
    }
    Ok(())
}

/// The only file that opens. If none does, the first, so that its fault is shown.
fn pick(
    key: &str,
    files: &[PathBuf],
    extensions: &[&str],
    opens: impl Fn(&Path) -> bool,
) -> Result<Option<PathBuf>, SettingsFault> {
    let is_of_kind = |path: &&PathBuf| {
        extensions.iter().any(|it| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(it)))
    };
    let found = Vec::from_iter(files.iter().filter(is_of_kind));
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
