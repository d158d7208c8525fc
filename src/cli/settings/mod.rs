//! `fogline drive --settings FILE`: a drive's options from a file, for a board with no terminal.
//!
//! The file is turned into arguments and read by the command line's own grammar, so each option of
//! `drive` is a key and there is no second list to keep in step. `keys` does that, `paths` makes
//! paths relative to the file, and `beside` finds a map, terrain or a route next to it. `mistake`
//! puts any failure on the screen, and starts again once the file is corrected.

mod beside;
pub mod keys;
mod mistake;
mod paths;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::FromArgMatches;
use clap::parser::ValueSource;
use fogline::{Board, SettingsFault};
use toml::Table;

use crate::cli::args::DriveArgs;
use crate::cli::error::Error;
use crate::cli::platform::service;
use crate::cli::scene::LoadedScene;
use keys::grammar;

/// Calls `drive` with what the file says. A mistake goes on the screen, and stays there.
pub fn run(
    given: &DriveArgs,
    path: &Path,
    drive: impl FnOnce(&DriveArgs) -> Result<(), Error>,
) -> Result<(), Error> {
    // Only a failure that comes from the files can be fixed by editing them, so only that is
    // watched.
    let check = || load(path).and_then(|args| LoadedScene::load(&args.scene, &[]).map(drop));
    let result = match load(path).and_then(|args| drive(&args)) {
        Err(error) if !service::was_signalled() => {
            let was_unreadable = check().is_err();
            mistake::show(error, given, path, &|| was_unreadable && check().is_ok())
        }
        result => result,
    };
    // To be stopped is no failure, whatever was on the screen.
    if service::was_signalled() { Ok(()) } else { result }
}

/// The file's options, under those of the command line.
fn load(path: &Path) -> Result<DriveArgs, Error> {
    let fault = |cause| Error::SettingsFile { path: path.to_owned(), cause };
    let file = if path.try_exists().is_ok_and(|exists| !exists) {
        log::debug!("{}: there is no such file, so the defaults hold", path.display());
        Table::new()
    } else {
        fogline::tooling::read_toml_file(path)?
    };
    let mut typed = Vec::from_iter(std::env::args_os().skip(1));
    if typed.first().is_some_and(|word| word == "drive") {
        typed.remove(0);
    }
    let mut args = parse(&file, folder_of(path), typed).map_err(fault)?;
    beside::fill_in(&mut args, folder_of(path)).map_err(fault)?;
    Ok(args)
}

/// Checks the `file` at `path` as a drive would, and lists the files that it names for reading.
pub fn inputs(path: &Path, file: &Table) -> Result<Vec<PathBuf>, Error> {
    let fault = |cause| Error::SettingsFile { path: path.to_owned(), cause };
    let DriveArgs { scene, gnss, .. } = parse(file, folder_of(path), Vec::new()).map_err(fault)?;
    let named = [scene.map, scene.imagery, scene.terrain, scene.route, scene.fog, gnss];
    let named =
        named.into_iter().flatten().chain([scene.theme, scene.board.board]).chain(scene.fonts);
    // Built-in names and addresses have not been joined to the folder, and a device comes and goes.
    let is_file = |it: &PathBuf| it.starts_with(folder_of(path)) || it.is_absolute();
    Ok(named.filter(|it| is_file(it) && !it.starts_with("/dev")).collect())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|it| *it != Path::new("")).unwrap_or(Path::new("."))
}

fn parse(file: &Table, folder: &Path, typed: Vec<OsString>) -> Result<DriveArgs, SettingsFault> {
    let refused = |error| keys::reworded(&error);
    let matches = grammar().try_get_matches_from(&typed).map_err(refused)?;
    let is_typed = |id: &str| matches.value_source(id) == Some(ValueSource::CommandLine);
    let mut words: Vec<OsString> = keys::arguments(file, folder, &is_typed)?;
    words.extend(typed);
    // What is typed stays relative to the working folder.
    let grammar = grammar().mut_args(|option| {
        if is_typed(option.get_id().as_str()) {
            option
        } else {
            paths::with_addresses_in(option, folder)
        }
    });
    let matches = grammar.try_get_matches_from(words).map_err(refused)?;
    let mut args = DriveArgs::from_arg_matches(&matches).map_err(refused)?;

    if matches.value_source("board") != Some(ValueSource::CommandLine)
        && let Some(name) = Board::detect()
    {
        args.scene.board.board = name.into();
    }
    check_overrides(&args)?;
    Ok(args)
}

/// They are tried here so that an error names the settings file.
fn check_overrides(args: &DriveArgs) -> Result<(), SettingsFault> {
    let Ok(mut board) = Board::load(&args.scene.board.board) else { return Ok(()) };
    for (key, value) in &args.scene.board.overrides {
        board.set(key, value).map_err(|error| keys::explained(error.cause))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str, folder: &Path, typed: &[&str]) -> DriveArgs {
        let typed = typed.iter().map(OsString::from).collect();
        parse(&text.parse().unwrap(), folder, typed).unwrap()
    }

    #[test]
    fn a_path_in_an_address_is_relative_to_the_file_unless_it_is_typed() {
        let listen = |text: &str, typed| {
            let args = parsed(&format!("listen = '{text}'"), Path::new("card@2"), typed);
            args.listen.unwrap().to_string()
        };
        for (text, meant) in [
            ("unix:d.sock", "unix:card@2/d.sock"),
            ("unix://run/port", "unix:card@2/run/port"),
            ("d.sock", "unix:card@2/d.sock"),
            ("serial:line", "serial:card@2/line@115200"),
            ("serial:line@9600", "serial:card@2/line@9600"),
            ("unix:/run/d.sock", "unix:/run/d.sock"),
            ("/dev/ttyNONE", "serial:/dev/ttyNONE@115200"),
            ("localhost:7000", "127.0.0.1:7000"),
        ] {
            assert_eq!(listen(text, &[]), meant);
        }
        assert_eq!(listen("7000", &["--listen", "unix:d.sock"]), "unix:d.sock");
    }

    #[test]
    fn a_link_to_a_device_beside_the_file_is_a_serial_line() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("line");
        std::os::unix::fs::symlink("/dev/null", &path).unwrap();
        let args = parsed("listen = 'line@9600'", folder.path(), &[]);
        assert_eq!(args.listen, Some(crate::hil::control::Address::Serial { path, baud: 9600 }));
    }

    #[test]
    fn a_receiver_is_relative_to_the_file_unless_it_is_no_path() {
        for (text, meant) in [
            ("pipe", "card/pipe"),
            ("gps@9600", "card/gps@9600"),
            ("/dev/ttyNONE@9600", "/dev/ttyNONE@9600"),
            ("gpsd://localhost", "gpsd://localhost"),
            ("-", "-"),
        ] {
            let args = parsed(&format!("gnss = '{text}'"), Path::new("card"), &[]);
            assert_eq!(args.gnss, Some(meant.into()));
        }
    }
}
