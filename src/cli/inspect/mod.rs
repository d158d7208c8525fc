//! `fogline inspect`: what Fogline makes of a file.
//!
//! The file is offered to each kind of reader in turn, since its name may be wrong or missing. Each
//! module here describes one kind as JSON. It returns `None` for a file of another kind, and an
//! error only for a faulty file of its own, so that the user gets the error that applies. The text
//! form is the same JSON, flattened.

mod fog;
mod gnss_log;
mod recording;
mod route;
mod scenario;
mod toml_files;
mod toml_kind;

use std::path::Path;

use fogline::tooling::read_toml_file;
use fogline::{ArchiveError, Board, Imagery, Map, MapFault, SettingsFault, Terrain, Theme};
use serde_json::{Value, json};
use toml::Table;

use crate::cli::args::InspectArgs;
use crate::cli::error::Error;
use crate::cli::output;

pub fn run(args: &InspectArgs) -> Result<(), Error> {
    let mut description = describe(&args.file)?;
    output::print(&if args.json {
        description.to_string()
    } else {
        gnss_log::abridge(&mut description);
        lines("", &description).join("\n")
    })
}

/// Content decides the kind. Where it fits none, the extension decides which error is given.
fn describe(path: &Path) -> Result<Value, Error> {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let as_map = match Map::open(path) {
        Ok(map) => return Ok(describe_map(&map)),
        Err(error) => error,
    };
    match &as_map.cause {
        MapFault::TileType(name) if name != "MLT" => {
            return Ok(describe_raster(&Imagery::open(path)?, path));
        }
        // Neither the archive nor its first tile says what its tiles are.
        MapFault::NoSoundTile(_) => {
            return Ok(describe_raster(&Imagery::open(path).map_err(|_| as_map)?, path));
        }
        _ => {}
    }

    // These come before logs, since they may quote a receiver's sentences.
    if path.is_file()
        && let Some(recording) = recording::describe(path)
    {
        return recording;
    }
    if path.is_file()
        && let Ok(file) = read_toml_file::<Table>(path)
        && !file.is_empty()
    {
        return toml_files::describe(path, &file);
    }
    if let Some(log) = gnss_log::describe(path)? {
        return Ok(log);
    }
    let as_route = route::describe(path);
    let as_fog = if path.is_file() { fog::describe(path) } else { None };
    // A route reader may find a line in fog, and a route may have a property that fog has too.
    match (as_fog, as_route) {
        (Some(Ok(description)), _) | (_, Some(Ok(description))) => return Ok(description),
        (Some(Err(error)), _) => return Err(error),
        (_, Some(Err(error))) => return Err(error.into()),
        (None, None) => {}
    }

    let is_foreign = matches!(as_map.cause, MapFault::Archive(ArchiveError::Foreign { .. }));
    let may_be_a_name = extension.is_empty() && !path.is_file();
    let may_be_toml = extension == "toml" || is_foreign || may_be_a_name;
    if !may_be_toml || extension == "pmtiles" || extension == "mbtiles" {
        return Err(as_map.into());
    }
    if may_be_a_name && Theme::load(path).is_ok() {
        return toml_files::describe_theme(path, &Table::new());
    }
    // What is left is a built-in board, or TOML too broken to tell its kind, or no known file.
    match Board::load(path) {
        Ok(board) => toml_files::describe_board(&board),
        Err(error) => Err(match error.cause {
            SettingsFault::Syntax { .. } | SettingsFault::Unreadable(_) if extension != "toml" => {
                Error::NotInspectable(path.to_owned())
            }
            _ => error.into(),
        }),
    }
}

fn describe_map(map: &Map) -> Value {
    let bounds = map.bounds();
    json!({
        "kind": "map",
        "name": map.name(),
        "container": map.container(),
        "schema": map.schema().to_string(),
        "bounds": [bounds.west, bounds.south, bounds.east, bounds.north],
        "min_zoom": map.min_zoom(),
        "max_zoom": map.max_zoom(),
        "attribution": map.attribution(),
    })
}

/// Terrain is pictures too, so it has all the keys of imagery.
fn describe_raster(imagery: &Imagery, path: &Path) -> Value {
    let mut description = describe_imagery(imagery);
    if let Ok(terrain) = Terrain::open(path) {
        description["kind"] = json!("terrain");
        description["encoding"] = json!(terrain.encoding().to_string());
    }
    description
}

fn describe_imagery(imagery: &Imagery) -> Value {
    let bounds = imagery.bounds();
    json!({
        "kind": "imagery",
        "name": imagery.name(),
        "container": imagery.container(),
        "format": imagery.format(),
        "tile_px": imagery.tile_px(),
        "bounds": [bounds.west, bounds.south, bounds.east, bounds.north],
        "min_zoom": imagery.zooms().start(),
        "max_zoom": imagery.zooms().end(),
        "attribution": imagery.attribution(),
    })
}

/// A line of `key = value` for each leaf, with the dotted keys that `--set` takes.
fn lines(key: &str, value: &Value) -> Vec<String> {
    match value {
        Value::Object(members) => {
            let dotted =
                |name: &String| if key.is_empty() { name.clone() } else { format!("{key}.{name}") };
            members.iter().flat_map(|(name, member)| lines(&dotted(name), member)).collect()
        }
        Value::Array(items) if items.iter().any(Value::is_object) => items
            .iter()
            .enumerate()
            .map(|(index, item)| format!("{key}.{index} = {item}"))
            .collect(),
        Value::Null => Vec::new(),
        leaf => vec![format!("{key} = {leaf}")],
    }
}
