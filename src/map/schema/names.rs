//! Which features are labelled, and as what. The schemas differ here mostly in their layers' names.

use super::{Key, Schema, Shape, Tags, interests, is_link, level, openmaptiles, osm, protomaps};
use crate::map::{LabelClass, LineClass};

/// A label's class, and its rank within the class: lower comes first.
pub(in crate::map) type Labeller = fn(&Tags, Shape) -> Option<(LabelClass, u8)>;

pub(super) fn labeller(schema: Schema, layer: &str) -> Option<Labeller> {
    use Schema::{OpenMapTiles, Protomaps, Shortbread};
    Some(match (schema, layer) {
        (OpenMapTiles, "transportation_name") => |tags, shape| match shape {
            Shape::Point => exit(tags, shape),
            _ => street(openmaptiles::way(tags)?, tags, shape),
        },
        (Protomaps, "roads") => |tags, shape| street(protomaps::way(tags)?, tags, shape),
        (Shortbread, "street_labels" | "ferries") => {
            |tags, shape| street(osm::way(tags.text(Key::Class))?, tags, shape)
        }
        (Shortbread, "street_labels_points") => exit,
        (OpenMapTiles, "place") | (Protomaps, "places") | (Shortbread, "place_labels") => place,
        (OpenMapTiles, "poi") => interests::by_subclass_or_class,
        (Protomaps, "pois") | (Shortbread, "public_transport") => interests::by_kind,
        (Shortbread, "pois") => interests::by_osm_key,
        (OpenMapTiles, "aerodrome_label") => interests::airport,
        (OpenMapTiles, "park") => interests::protected_area,
        (OpenMapTiles, "water_name" | "waterway") | (Protomaps, "water") => water,
        (Shortbread, "water_polygons_labels" | "water_lines_labels") => water,
        (Shortbread, "boundary_labels") => |tags, _| match tags.number(Key::AdminLevel)? {
            ..=2.0 => Some((LabelClass::Country, 0)),
            _ => Some((LabelClass::Region, 0)),
        },
        _ => return None,
    })
}

/// The name to show, and another for when no font covers that one.
pub(in crate::map) fn name_and_fallback<'a>(
    tags: &'a Tags,
    local_name: &'a str,
) -> [Option<&'a str>; 2] {
    // OpenStreetMap joins a tag's several values with semicolons.
    let first = |names: &'a str| names.split(';').next().filter(|name| !name.trim().is_empty());
    let (given, local_name) = (|key| first(tags.text(key)), first(local_name));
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
    [name, fallback.filter(|_| fallback != name)]
}

fn street(way: LineClass, tags: &Tags, shape: Shape) -> Option<(LabelClass, u8)> {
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
    Some((class, LineClass::Motorway as u8 - way as u8))
}

fn exit(tags: &Tags, shape: Shape) -> Option<(LabelClass, u8)> {
    let is_exit =
        tags.text(Key::Class) == "motorway_junction" || tags.text(Key::Subclass) == "junction";
    (is_exit && shape == Shape::Point).then_some((LabelClass::Exit, 0))
}

fn place(tags: &Tags, shape: Shape) -> Option<(LabelClass, u8)> {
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
    (shape == Shape::Point).then_some((class, rank as u8))
}

fn water(tags: &Tags, shape: Shape) -> Option<(LabelClass, u8)> {
    let class = match (tags.text(Key::Class), shape) {
        (_, Shape::Polygon) | ("fountain" | "swimming_pool" | "drain" | "ditch", _) => return None,
        ("ocean", _) => LabelClass::Ocean,
        ("sea", _) => LabelClass::Sea,
        (_, Shape::Line) => LabelClass::River,
        (_, Shape::Point) => LabelClass::Lake,
    };
    (level(tags) >= 0).then_some((class, 0))
}
