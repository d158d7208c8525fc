//! Themes: colours, widths and textures, for day and for night.
//!
//! A theme is a TOML file laid over `assets/themes/default.toml`, which has every key. The result
//! is a [`Style`], which maps each class of feature to its paint. The mesher reads it and writes
//! the colours into vertices, so the shaders know nothing of classes.
//!
//! One theme holds both looks. Meshes carry both sets of colours, and lit windows are a mask in
//! the facades' alpha, so that dusk is a change of uniforms and never a reload.

mod style;
mod sun;
mod textures;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::formats::settings::{Settings, SettingsError, SettingsFault};
pub use style::Look;
pub(crate) use style::{LabelStyle, LineStyle, Style};
pub(crate) use textures::{Facade, Pattern, Roof, TextureId};

const DEFAULTS: &str = include_str!("../../assets/themes/default.toml");
const HEAD_UP: &str = include_str!("../../assets/themes/hud.toml");

/// Classes that a theme may not know of, each with the older one whose keys it then takes. Without
/// this, a dark theme would get the built-in theme's pale tracks.
const INHERITED: [Inherited; 5] = [
    Inherited { section: "lines", class: "track", from: "service" },
    Inherited { section: "labels", class: "exit", from: "shield" },
    Inherited { section: "labels", class: "airport", from: "station" },
    Inherited { section: "labels", class: "reserve", from: "park" },
    Inherited { section: "labels", class: "peak", from: "reserve" },
];

struct Inherited {
    section: &'static str,
    class: &'static str,
    from: &'static str,
}

/// How the map looks. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Theme {
    pub(crate) style: Arc<Style>,
    /// Where the theme's texture files are.
    pub(crate) folder: PathBuf,
}

impl Theme {
    /// Loads `day`, `night`, `hud` or a TOML file. Omitted keys keep their built-in values.
    ///
    /// Texture files are read later, when an atlas is made from the theme.
    pub fn load(name_or_path: impl AsRef<Path>) -> Result<Self, SettingsError> {
        let path = name_or_path.as_ref();
        let resolve = || {
            let mut layer = match path.to_str() {
                Some(look @ ("day" | "night")) => Settings::single("start", look),
                Some("hud") => Settings::parse(HEAD_UP)?,
                _ if path.exists() => Settings::read(path)?,
                _ => return Err(SettingsFault::UnknownName("day, night, hud".to_owned())),
            };
            for Inherited { section, class, from } in INHERITED {
                layer.copy_if_absent(section, from, class);
            }
            let style: Style = Settings::parse(DEFAULTS)?.overlaid(layer)?.typed()?;
            style.check()?;
            Ok(style)
        };
        let style = Arc::new(resolve().map_err(|fault| fault.at(path.display()))?);
        Ok(Self { style, folder: path.parent().map(Path::to_owned).unwrap_or_default() })
    }

    /// The PNG files that the theme names.
    #[doc(hidden)]
    pub fn texture_files(&self) -> impl Iterator<Item = PathBuf> {
        self.style.textures().filter_map(|(_, file)| Some(self.folder.join(file?)))
    }

    /// The look that the theme starts in.
    pub fn look(&self) -> Look {
        self.style.start
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::{AreaClass, LabelClass, LineClass};

    fn load(text: &str) -> Result<Theme, SettingsError> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        Theme::load(&file)
    }

    #[test]
    fn a_file_changes_only_the_keys_that_it_names() {
        let theme = load("start = 'night'\nareas.water.day = '#000080'").unwrap();
        let water = theme.style.areas[&AreaClass::Water].colour();
        let built_in = Theme::load("day").unwrap().style.areas[&AreaClass::Water].colour();
        assert_eq!(theme.look(), Look::Night);
        assert_eq!((water.day.bytes(), water.night), ([0, 0, 128], built_in.night));
    }

    #[test]
    fn a_newer_class_follows_an_older_one_unless_the_theme_names_it() {
        let older = "lines.service = { from_zoom = 99, fill.day = '#010203' }";
        let track = |text: &str| load(text).unwrap().style.lines[&LineClass::Track];
        assert_eq!((track(older).from_zoom, track(older).fill.day.bytes()), (99, [1, 2, 3]));
        assert_ne!(track(&format!("{older}\nlines.track.width_m = 2")).from_zoom, 99);
    }

    #[test]
    fn peaks_are_hidden_or_coloured_as_an_older_themes_parks_are() {
        let peak = |theme: Theme| theme.style.labels[&LabelClass::Peak];
        assert_eq!(peak(Theme::load("hud").unwrap()).from_zoom, 99.0);
        let dark = peak(load("labels.park.day = '#ffffff'").unwrap());
        assert_eq!((dark.colour.day.bytes(), dark.from_zoom), ([255; 3], 10.0));
    }

    #[test]
    fn bad_values_are_refused_by_key() {
        for (key, value) in [
            ("areas.water.day", "'blue'"),
            ("lines.country_border.width_m", "-1"),
            ("facades.brick.tints", "[]"),
            ("facades.glass.bays", "0"),
        ] {
            let message = load(&format!("{key} = {value}")).unwrap_err().to_string();
            assert!(message.contains(key), "{message}");
        }
    }
}
