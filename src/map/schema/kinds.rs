//! The rules for lines, areas and buildings that all schemas share.

use super::osm;
use crate::map::mvt::{Key, Shape, Tags};
use crate::map::tile::{Area, AreaClass, Building, Kind, Line, LineClass};

/// -1 in a tunnel, 0 on the ground, and the OpenStreetMap `layer`, from 1 to 5, on a bridge.
pub(super) fn level(tags: &Tags) -> i8 {
    let brunnel = tags.text(Key::Brunnel);
    if brunnel == "tunnel" || tags.flag(Key::Tunnel) {
        -1
    } else if brunnel == "bridge" || tags.flag(Key::Bridge) {
        tags.number(Key::Layer).unwrap_or(1.0).clamp(1.0, 5.0) as i8
    } else {
        0
    }
}

pub(super) fn is_link(tags: &Tags) -> bool {
    tags.flag(Key::Link)
        || [Key::Class, Key::Subclass].iter().any(|&key| tags.text(key).ends_with("_link"))
}

/// Of what runs underground, only roads concern a driver.
pub(super) fn line(class: LineClass, tags: &Tags, shape: Shape) -> Option<Kind> {
    let level = level(tags);
    let shown = shape == Shape::Line && (level >= 0 || class.is_road()) && !tags.flag(Key::Indoor);
    shown.then(|| {
        Kind::Line(Line {
            class,
            level,
            layer: if level > 0 && tags.number(Key::Layer) >= Some(1.0) { level } else { 0 },
            is_link: is_link(tags),
            is_disputed: tags.flag(Key::Disputed)
                || tags.text(Key::Class) == "unrecognized_country",
        })
    })
}

pub(super) fn area(class: AreaClass, tags: &Tags, shape: Shape) -> Option<Kind> {
    let level = level(tags);
    let shown = shape == Shape::Polygon && level >= 0 && !tags.flag(Key::Indoor);
    shown.then_some(Kind::Area(Area { class, is_raised: level > 0 || class == AreaClass::Deck }))
}

/// Land use, land cover and the like, whose class is an OpenStreetMap value in every schema.
pub(super) fn ground(tags: &Tags, shape: Shape) -> Option<Kind> {
    let by = |key| osm::ground(tags.text(key));
    area(by(Key::Subclass).or_else(|| by(Key::Class))?, tags, shape)
}

pub(super) fn water(tags: &Tags, shape: Shape) -> Option<Kind> {
    match (shape, tags.text(Key::Class)) {
        (Shape::Polygon, "glacier") => area(AreaClass::Ice, tags, shape),
        (Shape::Polygon, "playa") => area(AreaClass::Sand, tags, shape),
        (Shape::Polygon, _) => area(AreaClass::Water, tags, shape),
        // These lines are not watercourses.
        (_, "dam" | "weir" | "lock_gate" | "strait" | "bay" | "fjord" | "reef") => None,
        (_, "river" | "canal") => line(LineClass::River, tags, shape),
        _ => line(LineClass::Stream, tags, shape),
    }
}

pub(super) fn border(admin_level: Option<f64>, tags: &Tags, shape: Shape) -> Option<Kind> {
    let class = match admin_level.filter(|_| !tags.flag(Key::Maritime))? {
        ..=2.0 => LineClass::CountryBorder,
        ..=4.0 => LineClass::RegionBorder,
        _ => return None,
    };
    line(class, tags, shape)
}

pub(super) fn building(height_m: Option<f64>, tags: &Tags, shape: Shape) -> Option<Kind> {
    const MAX_HEIGHT_M: f64 = 1000.0;
    let underground = tags.number(Key::Layer).is_some_and(|layer| layer < 0.0);
    if shape != Shape::Polygon || underground || tags.flag(Key::Hide3d) {
        return None;
    }
    // A height beyond any building's is a typing error in the data.
    let decimetres = |metres: Option<f64>| {
        metres
            .filter(|metres| *metres <= MAX_HEIGHT_M)
            .map_or(0, |metres| (metres * 10.0).round() as u16)
    };
    let base_dm = decimetres(tags.number(Key::MinHeight));
    let top_dm = decimetres(height_m);
    let top_dm = if top_dm == 0 { 0 } else { top_dm.max(base_dm + 5) };
    let is_part = tags.text(Key::Class) == "building_part" || tags.flag(Key::Part);
    Some(Kind::Building(Building { base_dm, top_dm, is_part, shared_seed: 0 }))
}
