//! A theme of pure colours, in which a pixel tells what was drawn there whatever the lighting.

use std::fmt::Write;

use fogline::Theme;

/// What a pixel shows in the [`stark_theme`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ink {
    /// Grey.
    Land,
    /// Blue.
    Water,
    /// Yellow: a primary road.
    MainRoad,
    /// Green: a minor road.
    Street,
    /// Red.
    Wall,
    /// Magenta.
    Roof,
    /// Cyan.
    Route,
    /// A casing, a blend or anything else.
    Other,
}

pub const LAND: [u8; 4] = [160, 160, 160, 255];

impl Ink {
    pub fn of(pixel: [u8; 4]) -> Self {
        let brightest = pixel[..3].iter().copied().fold(0, u8::max);
        let level = |channel: u8| match channel {
            _ if brightest > 30 && channel >= brightest - brightest / 3 => Some(true),
            _ if channel <= brightest / 5 => Some(false),
            _ => None,
        };
        match [0, 1, 2].map(|channel| level(pixel[channel])) {
            _ if distance(pixel, LAND) <= 6 => Self::Land,
            [Some(false), Some(false), Some(true)] => Self::Water,
            [Some(true), Some(true), Some(false)] => Self::MainRoad,
            [Some(false), Some(true), Some(false)] => Self::Street,
            [Some(true), Some(false), Some(false)] => Self::Wall,
            [Some(true), Some(false), Some(true)] => Self::Roof,
            [Some(false), Some(true), Some(true)] => Self::Route,
            _ => Self::Other,
        }
    }
}

/// The largest difference in red, green or blue.
pub fn distance(a: [u8; 4], b: [u8; 4]) -> u8 {
    (0..3).map(|channel| a[channel].abs_diff(b[channel])).fold(0, u8::max)
}

pub fn stark_theme() -> Theme {
    stark_theme_with("")
}

/// With more lines of TOML, for keys that it does not have.
pub fn stark_theme_with(more: &str) -> Theme {
    let mut text = r##"
        scene.land.day = "#a0a0a0"
        scene.light.day = "#ffffff"
        areas.water = { day = "#0000ff", pattern = "none" }
        lines.primary = { fill.day = "#ffff00", casing.day = "#000000" }
        lines.minor = { fill.day = "#00ff00", casing.day = "#000000" }
        route = { fill.day = "#00ffff", casing.day = "#008080" }
    "##
    .to_owned();
    writeln!(text, "{more}").expect("a string grows");
    for (group, tint) in [("facades", "#ff0000"), ("roofs", "#ff00ff")] {
        for name in materials(group) {
            writeln!(text, "{group}.{name}.tints = ['{tint}']").expect("a string grows");
        }
    }
    let file = tempfile::NamedTempFile::new().expect("a temporary file is made");
    std::fs::write(&file, text).expect("the theme is written");
    Theme::load(&file).expect("the theme is valid")
}

/// The names of the built-in theme's `facades` or `roofs`.
pub fn materials(group: &str) -> Vec<String> {
    let theme: toml::Table =
        include_str!("../../assets/themes/default.toml").parse().expect("the theme is TOML");
    theme[group].as_table().expect("the group is a table").keys().cloned().collect()
}
