//! The faults that real displays have, against fake devices.

mod fake;
mod flips;
mod hotplug;
mod keys;
mod orientation;
mod screens;
mod touch;

use crate::Board;

const PANEL: [[u32; 3]; 1] = [[800, 480, 60]];
const MONITOR: [[u32; 3]; 4] = [[1920, 1080, 60], [1280, 720, 50], [1280, 720, 60], [800, 480, 60]];

/// `pi3` with some keys set.
fn board(keys: &[(&str, &str)]) -> Board {
    let mut board = Board::load("pi3").unwrap();
    for (key, value) in keys {
        board.set(key, value).unwrap();
    }
    board
}
