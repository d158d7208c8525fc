//! Loads a board profile, and applies overrides to it.

use std::collections::HashSet;
use std::path::Path;

use serde::Serialize;

use super::budget::Budget;
use super::error::BudgetError;
use super::profile::Profile;
use crate::formats::settings::{Settings, SettingsError, SettingsFault};

const DEFAULT_NAME: &str = "pi3";
const BUFFERS_KEY: &str = "display.buffers";
const DEFAULTS: &str = include_str!("../../boards/pi3.toml");
pub(super) const BUILT_IN: [(&str, &str); 6] = [
    ("pi-zero2", include_str!("../../boards/pi-zero2.toml")),
    (DEFAULT_NAME, DEFAULTS),
    ("pi4", include_str!("../../boards/pi4.toml")),
    ("pi5", include_str!("../../boards/pi5.toml")),
    ("mali400", include_str!("../../boards/mali400.toml")),
    ("tiny", include_str!("../../boards/tiny.toml")),
];

/// A resolved board profile. It serialises to the keys of the profile format.
#[derive(Clone, Debug, Serialize)]
pub struct Board {
    #[serde(skip)]
    origin: String,
    #[serde(skip)]
    settings: Settings,
    /// The keys that nothing may adjust: those from the user, and `display.buffers` where a
    /// built-in profile other than the default states it.
    #[serde(skip)]
    pub(super) explicit_keys: HashSet<String>,
    #[serde(flatten)]
    pub(crate) profile: Profile,
}

impl Board {
    /// Loads a built-in profile by name, or else a TOML file. Omitted keys come from `pi3`.
    pub fn load(name_or_path: impl AsRef<Path>) -> Result<Self, SettingsError> {
        let path = name_or_path.as_ref();
        let resolve = || {
            let built_in = BUILT_IN.iter().find(|(name, _)| path == Path::new(name));
            let layer = match built_in {
                Some((_, text)) => Settings::parse(text)?,
                None if path.exists() => Settings::read(path)?,
                None => {
                    let names = BUILT_IN.map(|(name, _)| name).join(", ");
                    return Err(SettingsFault::UnknownName(names));
                }
            };
            let mut defaults = Settings::parse(DEFAULTS)?;
            if !layer.has("name") {
                let stem = path.file_stem().unwrap_or_default().to_string_lossy();
                let quoted = toml::Value::String(stem.into_owned()).to_string();
                defaults = defaults.overlaid(Settings::single("name", &quoted))?;
            }
            let is_explicit = |key: &String| {
                built_in.is_none_or(|&(name, _)| key == BUFFERS_KEY && name != DEFAULT_NAME)
            };
            let explicit_keys = layer.keys().into_iter().filter(is_explicit).collect();
            Self::resolve(path.display().to_string(), defaults.overlaid(layer)?, explicit_keys)
        };
        resolve().map_err(|fault| fault.at(path.display()))
    }

    /// Overrides one dotted key, such as `budget.total_mib`. On error nothing changes.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), SettingsError> {
        let layer = Settings::single(key, value);
        let explicit_keys = self.explicit_keys.iter().cloned().chain(layer.keys()).collect();
        let to_error = |fault: SettingsFault| fault.at(format_args!("{key}={value}"));
        let settings = self.settings.clone().overlaid(layer).map_err(to_error)?;
        *self = Self::resolve(self.origin.clone(), settings, explicit_keys).map_err(to_error)?;
        Ok(())
    }

    /// The picture's width and height in pixels, as it is seen.
    pub fn size_px(&self) -> [u32; 2] {
        [self.profile.display.width, self.profile.display.height]
    }

    /// The framebuffer's width and height: the picture's, swapped if that is turned on its side.
    pub fn screen_px(&self) -> [u32; 2] {
        self.profile.display.rotation.turn_size(self.size_px())
    }

    /// Divides the memory budget into its pools.
    pub fn budget(&self) -> Result<Budget, BudgetError> {
        self.budget_with(&|_| 0)
    }

    pub(crate) fn budget_with(
        &self,
        extra_archive_bytes: &dyn Fn(usize) -> usize,
    ) -> Result<Budget, BudgetError> {
        Budget::plan(&self.profile, &self.origin, extra_archive_bytes)
    }

    fn resolve(
        origin: String,
        settings: Settings,
        explicit_keys: HashSet<String>,
    ) -> Result<Self, SettingsFault> {
        let mut profile: Profile = settings.typed()?;
        profile.check()?;
        if !explicit_keys.contains(BUFFERS_KEY) {
            profile.drop_unaffordable_buffer(explicit_keys.contains("budget.total_mib"));
        }
        Ok(Self { origin, settings, explicit_keys, profile })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::board::MipFilter;

    #[test]
    fn tiny_takes_its_display_from_the_defaults() {
        let tiny = Board::load("tiny").unwrap();
        assert_eq!((tiny.size_px(), tiny.profile.atlas.size_px), ([800, 480], 1024));
    }

    #[test]
    fn a_file_with_no_name_is_named_after_itself() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("400.toml");
        std::fs::write(&path, "[display]\nwidth = 400").unwrap();
        assert_eq!(Board::load(&path).unwrap().profile.name, "400");
    }

    #[test]
    fn overrides_take_numbers_and_bare_words() {
        let mut board = Board::load(DEFAULT_NAME).unwrap();
        board.set("quality.view_distance", "3").unwrap();
        board.set("atlas.filter", "linear").unwrap();
        assert_eq!(board.profile.quality.view_distance, 3.0);
        assert_eq!(board.profile.atlas.filter, MipFilter::Linear);
    }

    #[test]
    fn only_the_pi_4_and_5_filter_linearly() {
        for (name, _) in BUILT_IN {
            let is_linear = Board::load(name).unwrap().profile.atlas.filter == MipFilter::Linear;
            assert_eq!(is_linear, matches!(name, "pi4" | "pi5"), "{name}");
        }
    }

    #[test]
    fn a_bad_override_names_its_key_and_changes_nothing() {
        let mut board = Board::load(DEFAULT_NAME).unwrap();
        for (key, value) in [
            ("display.width", "0"),
            ("display.width", "wide"),
            ("atlas.size_px", "1500"),
            ("quality.view_distance", "nan"),
            ("display", "3"),
            ("display.rotation", "45"),
            ("display.mode", "big"),
            ("touch.calibration", "[1, 0, 0, 0, 1, 0, 0]"),
            ("touch.calibration", "[0, 0, 0, 0, 0, 0]"),
        ] {
            let fault = board.set(key, value).unwrap_err().cause.to_string();
            assert!(fault.contains(key), "{fault}");
        }
        assert_eq!(board.size_px(), [800, 480]);
    }
}
