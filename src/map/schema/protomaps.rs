//! The Protomaps basemap, version 4. Its `earth` layer is not drawn: land is what water leaves.

use super::kinds::{area, border, building, line, water};
use super::rules::{Classifier, Labeller};
use super::{labels, osm, poi};
use crate::map::mvt::{Key, Shape, Tags};
use crate::map::tile::{Area, Kind, LineClass};

pub(super) fn classifier(layer: &str) -> Option<Classifier> {
    Some(match layer {
        "water" => water,
        "landcover" | "landuse" => land,
        "roads" => |tags, shape| line(way(tags)?, tags, shape),
        "boundaries" => |tags, shape| border(tags.number(Key::Subclass), tags, shape),
        "buildings" => |tags, shape| building(tags.number(Key::Height), tags, shape),
        _ => return None,
    })
}

pub(super) fn labeller(layer: &str) -> Option<Labeller> {
    Some(match layer {
        "roads" => |tags, shape| labels::street(way(tags)?, tags, shape),
        "places" => labels::place,
        "pois" => poi::by_kind,
        "water" => labels::water,
        _ => return None,
    })
}

fn land(tags: &Tags, shape: Shape) -> Option<Kind> {
    let kind = tags.text(Key::Class);
    match area(osm::ground(kind)?, tags, shape)? {
        // The outlines of bridges are filed with squares, and nothing tells them apart.
        Kind::Area(area) if kind == "pedestrian" => {
            Some(Kind::Area(Area { is_raised: true, ..area }))
        }
        other => Some(other),
    }
}

fn way(tags: &Tags) -> Option<LineClass> {
    match (tags.text(Key::Class), tags.text(Key::Subclass)) {
        (_, "sidewalk" | "crossing" | "corridor" | "platform") => None,
        (_, detail) if osm::is_closed(detail) => None,
        (kind, detail) => osm::way(detail).or(match kind {
            "highway" => Some(LineClass::Motorway),
            "major_road" => Some(LineClass::Primary),
            "minor_road" => Some(LineClass::Minor),
            "path" | "ferry" | "pier" => osm::way(kind),
            "rail" if detail.is_empty() => Some(LineClass::Rail),
            _ => None,
        }),
    }
}
