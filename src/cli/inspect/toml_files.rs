//! `fogline inspect` for board profiles, themes, scenarios and settings files.
//!
//! Each is judged by itself. It may be meant for another machine, so a file that it names and that
//! is not there is listed and warned of, but is no reason to refuse it.

use std::path::{Path, PathBuf};

use fogline::tooling::Atlas;
use fogline::{Board, Look, Theme};
use serde_json::{Value, json};
use toml::Table;

use super::scenario;
use super::toml_kind::TomlKind;
use crate::cli::error::Error;
use crate::cli::settings;
use crate::hil;

pub fn describe(path: &Path, file: &Table) -> Result<Value, Error> {
    match TomlKind::of(file) {
        TomlKind::Board => describe_board(&Board::load(path)?),
        TomlKind::Theme => describe_theme(path, file),
        TomlKind::Scenario => {
            let (parsed, _) = hil::scenario::read(path)?;
            Ok(with_files(scenario::describe(&parsed), path, &scenario::files(&parsed, path)))
        }
        TomlKind::Settings => {
            let files = settings::inputs(path, file)?;
            let mut keys = file.clone();
            keys.remove("version");
            Ok(with_files(json!({"kind": "settings", "keys": keys}), path, &files))
        }
    }
}

pub fn describe_board(board: &Board) -> Result<Value, Error> {
    let mut description = json!(board);
    description["kind"] = json!("board");
    if let (Value::Object(budget), Value::Object(pools)) =
        (&mut description["budget"], json!(board.budget()?))
    {
        budget.extend(pools);
    }
    Ok(description)
}

/// `file` is empty for a built-in theme.
pub fn describe_theme(path: &Path, file: &Table) -> Result<Value, Error> {
    let theme = Theme::load(path)?;
    let textures = Vec::from_iter(theme.texture_files());
    if !textures.is_empty() && textures.iter().all(|texture| texture.exists()) {
        Atlas::new(&theme, &Board::load("pi3")?)?;
    }
    let changed = settings::keys::leaves("", file).into_iter().filter(|(key, _)| key != "version");
    let description = json!({
        "kind": "theme",
        "start": if theme.look() == Look::Night { "night" } else { "day" },
        "key_count": changed.count(),
    });
    Ok(with_files(description, path, &textures))
}

/// Adds the files that the one at `path` names.
fn with_files(mut description: Value, path: &Path, files: &[PathBuf]) -> Value {
    let mut all = Vec::new();
    let mut missing = Vec::new();
    for file in files {
        let name = file.to_string_lossy();
        if all.contains(&name) {
            continue;
        }
        if !file.exists() {
            log::warn!("{}: it names {name}, and there is no such file", path.display());
            missing.push(name.clone());
        }
        all.push(name);
    }
    description["files"] = json!(all);
    description["missing_files"] = json!(missing);
    description
}
