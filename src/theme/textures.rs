//! The repeating textures that a theme can choose from.

use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Facade {
    Plaster,
    Brick,
    Stone,
    Concrete,
    Glass,
    Cladding,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Roof {
    Flat,
    Metal,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Pattern {
    None,
    Grass,
    Trees,
    Ripples,
    Paving,
}

/// One of the repeating textures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum TextureId {
    Facade(Facade),
    Roof(Roof),
    Pattern(Pattern),
}

impl TextureId {
    /// Its key in a theme file.
    pub fn key(self) -> String {
        match self {
            Self::Facade(facade) => format!("facades.{facade:?}"),
            Self::Roof(roof) => format!("roofs.{roof:?}"),
            Self::Pattern(pattern) => format!("patterns.{pattern:?}"),
        }
        .to_lowercase()
    }
}
