//! Shows what has gone wrong on the screen, since a car has no terminal.

use std::path::Path;
use std::time::Duration;

use fogline::{Board, Headless};
use toml::{Table, Value};

use super::keys;
use crate::cli::args::DriveArgs;
use crate::cli::error::Error;
use crate::cli::output::Outputs;
use crate::cli::platform::displays::{self, DisplayOptions};
use crate::cli::platform::notice::Page;
use crate::cli::platform::service;

const HEADING: &str = "Fogline cannot start";
const RECHECK: Duration = Duration::from_secs(3);
/// A display that opens and then fails can be tried only by starting again, which hides the
/// message.
const READING_TIME_S: f64 = 45.0;
/// What decides whether the message can be read.
const KEYS_OF_THE_SCREEN: [&str; 4] =
    ["display.rotation", "display.mirror", "display.connector", "display.mode"];

/// Keeps `error` on the screen until the process is stopped, or `is_fixed` and it starts again.
pub fn show(
    error: Error,
    given: &DriveArgs,
    path: &Path,
    is_fixed: &dyn Fn() -> bool,
) -> Result<(), Error> {
    // With no screen found within the time allowed, there is no use in waiting as long again.
    if matches!(error, Error::Display(_)) && given.seconds.is_some() && !displays::has_screen() {
        return Err(error);
    }
    log::error!("{error}");
    let file = path.file_name().unwrap_or_default().display();
    let text =
        format!("{error}\nCorrect {file}, or the file that is named above, and start again.");
    let mut board = salvaged_board(given, path)?;
    let options = DisplayOptions { keeps_size: false, ..DisplayOptions::of(given) };
    let opened = displays::open_visible(options, &mut board).or_else(|_| {
        // The mistake may lie in just these keys.
        board.set("display.connector", "auto")?;
        board.set("display.mode", "auto")?;
        displays::open_visible(options, &mut board)
    });
    let recheck = service::restart_when(RECHECK, is_fixed);
    let page = Page { heading: HEADING, text: &text, seconds: given.seconds };
    match opened {
        Ok(Some(mut display)) => match page.show(&mut *display, &board, recheck) {
            // To be closed is no failure, or systemd would start the service again.
            Ok(true) => return Ok(()),
            Ok(false) => {}
            Err(failure) => {
                drop(display);
                let seconds = given.seconds.unwrap_or(READING_TIME_S);
                displays::show_failure(failure, Some(seconds), || false)?;
            }
        },
        Ok(None) => {
            let mut display = Headless::new(&board)?;
            let page = Page { seconds: given.seconds.or(Some(0.0)), ..page };
            page.show(&mut display, &board, recheck)?;
            if let Some(folder) = &given.shots {
                Outputs::protecting([]).png(&folder.join("0000.png"), display.picture())?;
            }
        }
        Err(failure) => {
            displays::show_failure(failure, given.seconds, || displays::can_open(&board))?
        }
    }
    Err(Error::AlreadyReported)
}

/// A profile for the message, from whichever lines of the file can be read on their own.
fn salvaged_board(given: &DriveArgs, path: &Path) -> Result<Board, Error> {
    let text = fogline::tooling::read_text_file(path, 1 << 20).unwrap_or_default();
    let mut section = "";
    let mut values = Vec::new();
    for line in text.lines() {
        if line.trim_start().starts_with('[') {
            section = line;
        } else if let Ok(table) = format!("{section}\n{line}").parse::<Table>() {
            values.extend(keys::leaves("", &table).into_iter().map(|(key, it)| (key, it.clone())));
        }
    }
    let named = values.iter().find(|(key, _)| key == "board").and_then(|(_, it)| it.as_str());
    let beside = named.map(|name| path.with_file_name(name));
    let mut board = match beside.and_then(|file| Board::load(file).ok()) {
        Some(board) => board,
        None => Board::load(&given.scene.board.board).or_else(|_| Board::load("pi3"))?,
    };
    let from_file = values.iter().map(|(key, value)| (key.clone(), Value::to_string(value)));
    for (key, value) in from_file.chain(given.scene.board.overrides.iter().cloned()) {
        let key = key.trim_start_matches("set.");
        if KEYS_OF_THE_SCREEN.contains(&key) {
            // If this is the mistake, the default stays.
            let _ = board.set(key, &value);
        }
    }
    Ok(board)
}
