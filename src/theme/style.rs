//! The keys of a theme. `assets/themes/default.toml` says what each means.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::textures::{Facade, Pattern, Roof, TextureId};
use crate::formats::settings::{SettingsFault, check_range};
use crate::image::{Colour, DayNight};
use crate::map::{AreaClass, LabelClass, LineClass};

/// The paint of everything drawn. Each table has an entry for every class, since a theme is laid
/// over the complete default.
#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Style {
    pub start: Look,
    pub mirror: bool,
    pub buildings: bool,
    pub scene: SceneStyle,
    pub guidance: GuidanceStyle,
    pub areas: BTreeMap<AreaClass, AreaStyle>,
    pub lines: BTreeMap<LineClass, LineStyle>,
    pub route: LineStyle,
    pub labels: BTreeMap<LabelClass, LabelStyle>,
    pub facades: BTreeMap<Facade, FacadeStyle>,
    pub roofs: BTreeMap<Roof, RoofStyle>,
    pub patterns: BTreeMap<Pattern, PatternStyle>,
}

/// One of the two looks that every theme has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Look {
    /// Light ground and sunlit buildings.
    Day,
    /// Dark ground and lit windows.
    Night,
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) struct SceneStyle {
    pub land: DayNight,
    pub haze: DayNight,
    pub sky: DayNight,
    pub fog: DayNight,
    pub light: DayNight,
    pub windows: DayNight,
    pub text: DayNight,
    pub halo: DayNight,
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) struct GuidanceStyle {
    pub card: PlateStyle,
    pub plain: PlateStyle,
    pub caution: PlateStyle,
    pub alert: PlateStyle,
    pub north: DayNight,
    pub stale: DayNight,
    pub passed: LineColours,
    pub arrow: LineColours,
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) struct PlateStyle {
    pub plate: DayNight,
    pub ink: DayNight,
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) struct LineColours {
    pub fill: DayNight,
    pub casing: DayNight,
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) struct AreaStyle {
    day: Colour,
    night: Colour,
    pub pattern: Pattern,
}

impl AreaStyle {
    pub fn colour(&self) -> DayNight {
        DayNight { day: self.day, night: self.night }
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) struct LineStyle {
    pub from_zoom: u8,
    pub width_m: f32,
    pub width_px: f32,
    pub casing_px: f32,
    pub fill: DayNight,
    pub casing: DayNight,
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) struct LabelStyle {
    pub from_zoom: f32,
    pub until_zoom: f32,
    pub size_px: f32,
    /// How much thicker than the font's own its strokes are on each side, in ems.
    pub weight: f32,
    #[serde(flatten)]
    pub colour: DayNight,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct FacadeStyle {
    pub tints: Vec<Colour>,
    pub bays: u8,
    pub storeys: u8,
    pub margin: f64,
    texture: String,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct RoofStyle {
    pub tints: Vec<Colour>,
    texture: String,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct PatternStyle {
    texture: String,
}

impl Style {
    /// Every repeating texture, with the file that replaces its built-in art, if any.
    pub fn textures(&self) -> impl Iterator<Item = (TextureId, Option<&str>)> {
        let facades = self.facades.iter().map(|(&id, s)| (TextureId::Facade(id), &s.texture));
        let roofs = self.roofs.iter().map(|(&id, s)| (TextureId::Roof(id), &s.texture));
        let patterns = self.patterns.iter().map(|(&id, s)| (TextureId::Pattern(id), &s.texture));
        (facades.chain(roofs).chain(patterns))
            .map(|(id, file)| (id, Some(file.as_str()).filter(|file| !file.is_empty())))
    }

    pub(super) fn check(&self) -> Result<(), SettingsFault> {
        self.route.check("route")?;
        for (class, line) in &self.lines {
            line.check(&format!("lines.{}", snake_case(&format!("{class:?}"))))?;
        }
        for (class, label) in &self.labels {
            let key = format!("labels.{}", snake_case(&format!("{class:?}")));
            check_range(&format!("{key}.size_px"), label.size_px, 8.0..=40.0)?;
            check_range(&format!("{key}.weight"), label.weight, 0.0..=0.05)?;
            check_range(&format!("{key}.from_zoom"), label.from_zoom, 0.0..=99.0)?;
            check_range(&format!("{key}.until_zoom"), label.until_zoom, 0.0..=99.0)?;
        }
        for (&id, facade) in &self.facades {
            let key = TextureId::Facade(id).key();
            check_range(&format!("{key}.bays"), facade.bays, 1..=16)?;
            check_range(&format!("{key}.storeys"), facade.storeys, 1..=16)?;
            check_range(&format!("{key}.margin"), facade.margin, 0.0..=0.5)?;
            check_tints(&key, &facade.tints)?;
        }
        for (&id, roof) in &self.roofs {
            check_tints(&TextureId::Roof(id).key(), &roof.tints)?;
        }
        Ok(())
    }
}

impl LineStyle {
    fn check(&self, key: &str) -> Result<(), SettingsFault> {
        check_range(&format!("{key}.width_m"), self.width_m, 0.0..=60.0)?;
        check_range(&format!("{key}.width_px"), self.width_px, 0.0..=24.0)?;
        check_range(&format!("{key}.casing_px"), self.casing_px, 0.0..=8.0)
    }
}

fn check_tints(key: &str, tints: &[Colour]) -> Result<(), SettingsFault> {
    if tints.is_empty() {
        return Err(SettingsFault::BadValue(format!("`{key}.tints` needs at least one colour")));
    }
    Ok(())
}

fn snake_case(name: &str) -> String {
    let mut key = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && !key.is_empty() {
            key.push('_');
        }
        key.push(letter.to_ascii_lowercase());
    }
    key
}
