//! How the kernel says that a screen is mounted.
//!
//! The kernel turns only its own console. Fogline reads the same two sources and turns picture and
//! touch itself, with the display plane set upright.

use crate::board::{Orientation, Rotation};

/// From the connector's `panel orientation` property and its `video=` argument, which add up.
pub(super) fn of_connector(
    name: &str,
    panel_orientation: Option<&str>,
    command_line: &str,
) -> Orientation {
    // The kernel's angles are anticlockwise.
    let mut anticlockwise_deg: i64 = match panel_orientation {
        Some("Left Side Up") => 90,
        Some("Upside Down") => 180,
        Some("Right Side Up") => 270,
        _ => 0,
    };
    let mut is_mirrored = false;
    for option in video_options(name, command_line).split(',') {
        match option.split_once('=').unwrap_or((option, "")) {
            ("rotate", degrees @ ("90" | "180" | "270")) => {
                anticlockwise_deg += degrees.parse().unwrap_or(0);
            }
            ("reflect_x", _) => is_mirrored = !is_mirrored,
            // A mirror and half a turn make a reflection from top to bottom.
            ("reflect_y", _) => {
                is_mirrored = !is_mirrored;
                anticlockwise_deg += 180;
            }
            _ => {}
        }
    }
    let rotation = Rotation::try_from((-anticlockwise_deg).rem_euclid(360)).unwrap_or_default();
    Orientation { rotation, is_mirrored }
}

/// The last `video=` that names the connector, or else the last that names none.
fn video_options<'a>(name: &str, command_line: &'a str) -> &'a str {
    let arguments = command_line.split_whitespace().take_while(|&word| word != "--");
    let values = Vec::from_iter(arguments.filter_map(|word| word.strip_prefix("video=")));
    let mut last_first = values.iter().rev().map(|value| value.trim_matches('"'));
    let named = last_first.clone().find_map(|value| value.strip_prefix(name)?.strip_prefix(':'));
    named.or_else(|| last_first.find(|value| !value.contains(':'))).unwrap_or_default()
}
