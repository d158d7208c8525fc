//! The rules for the labels of streets, places, peaks and water that all schemas share.

use super::kinds::{is_link, level};
use super::rules::{LabelPriority, Names};
use crate::map::mvt::{Key, Shape, Tags};
use crate::map::tile::{LabelClass, LineClass};

const HIGHEST_PEAK_M: i16 = 8900;

/// Prefers the translation and then the local name, and a name in Latin letters as the fallback.
pub(in crate::map) fn name_and_fallback<'a>(tags: &'a Tags, local_name: &'a str) -> Names<'a> {
    // OpenStreetMap joins a tag's several values with semicolons.
    let first = |names: &'a str| names.split(';').next().filter(|name| !name.trim().is_empty());
    let given = |key| first(tags.text(key));
    let local_name = first(local_name);
    // Tile builders fill these keys with the local name, in any script, when they have no other.
    let is_latin = |name: &&str| {
        name.chars().all(
            |c| matches!(c, '\0'..='\u{36f}' | '\u{1e00}'..='\u{1eff}' | '\u{2000}'..='\u{206f}'),
        )
    };
    let others = [Key::LatinName, Key::InternationalName, Key::EnglishName];
    let mut others = others.into_iter().filter_map(given);
    let fallback = others.clone().find(is_latin).or(local_name).or_else(|| others.next());
    let name = given(Key::Translation).or(local_name).or(fallback);
    let fallback = if fallback == name { None } else { fallback };
    Names { name: name.unwrap_or_default(), fallback: fallback.unwrap_or_default() }
}

pub(super) fn street(way: LineClass, tags: &Tags, shape: Shape) -> Option<LabelPriority> {
    // A tunnel's name would lie across whatever is above it, and a slip road's repeats its road's.
    if shape != Shape::Line || level(tags) < 0 || is_link(tags) || tags.flag(Key::Indoor) {
        return None;
    }
    let class = match way {
        LineClass::Motorway | LineClass::Trunk | LineClass::Primary => LabelClass::MainRoad,
        LineClass::Secondary | LineClass::Tertiary => LabelClass::Road,
        LineClass::Minor => LabelClass::Street,
        LineClass::Service | LineClass::Track | LineClass::Pedestrian => LabelClass::Lane,
        LineClass::Ferry => LabelClass::River,
        _ => return None,
    };
    Some(LabelPriority { class, rank: LineClass::Motorway as u8 - way as u8 })
}

pub(super) fn exit(tags: &Tags, shape: Shape) -> Option<LabelPriority> {
    let is_exit =
        tags.text(Key::Class) == "motorway_junction" || tags.text(Key::Subclass) == "junction";
    (is_exit && shape == Shape::Point).then_some(LabelPriority { class: LabelClass::Exit, rank: 0 })
}

pub(super) fn place(tags: &Tags, shape: Shape) -> Option<LabelPriority> {
    let class = [Key::Subclass, Key::Class].into_iter().find_map(|key| {
        Some(match tags.text(key) {
            "continent" => LabelClass::Continent,
            "country" => LabelClass::Country,
            "state" | "province" | "region" => LabelClass::Region,
            "city" | "capital" | "state_capital" => LabelClass::City,
            "town" => LabelClass::Town,
            "village" | "hamlet" => LabelClass::Village,
            "suburb" | "borough" | "macrohood" => LabelClass::Suburb,
            "quarter" | "neighbourhood" | "island" => LabelClass::Neighbourhood,
            _ => return None,
        })
    })?;
    let by_population = tags.number(Key::Population).map(|people| 28.0 - people.max(1.0).log2());
    let rank = tags.number(Key::Rank).or(by_population).unwrap_or(20.0);
    (shape == Shape::Point).then_some(LabelPriority { class, rank: rank as u8 })
}

/// A summit or a pass. The highest come first, and those of no known height last.
pub(super) fn peak(tags: &Tags, shape: Shape) -> Option<LabelPriority> {
    // Early OpenMapTiles gives no class.
    let is_peak = matches!(tags.text(Key::Class), "" | "peak" | "volcano" | "saddle");
    let rank = (HIGHEST_PEAK_M - elevation_m(tags).max(0)) / (HIGHEST_PEAK_M / 255 + 1);
    (is_peak && shape == Shape::Point)
        .then_some(LabelPriority { class: LabelClass::Peak, rank: rank as u8 })
}

/// Zero if there is none, or one that no land has.
pub(in crate::map) fn elevation_m(tags: &Tags) -> i16 {
    let is_on_land = |metres: &f64| (-500.0..=f64::from(HIGHEST_PEAK_M)).contains(metres);
    tags.number(Key::Elevation).filter(is_on_land).map_or(0, |metres| metres.round() as i16)
}

pub(super) fn water(tags: &Tags, shape: Shape) -> Option<LabelPriority> {
    let class = match (tags.text(Key::Class), shape) {
        (_, Shape::Polygon) | ("fountain" | "swimming_pool" | "drain" | "ditch", _) => return None,
        ("ocean", _) => LabelClass::Ocean,
        ("sea", _) => LabelClass::Sea,
        (_, Shape::Line) => LabelClass::River,
        (_, Shape::Point) => LabelClass::Lake,
    };
    (level(tags) >= 0).then_some(LabelPriority { class, rank: 0 })
}
