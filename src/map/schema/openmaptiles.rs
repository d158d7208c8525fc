//! OpenMapTiles 3.

use super::kinds::{self, area, border, ground, line, water};
use super::rules::{Classifier, Labeller};
use super::{labels, osm, poi};
use crate::map::mvt::{Key, Shape, Tags};
use crate::map::tile::{AreaClass, Kind, LineClass};

/// What Planetiler and tilemaker write for a building whose height nobody has mapped.
const PLACEHOLDER_HEIGHTS_M: [f64; 2] = [5.0, 3.66];

pub(super) fn classifier(layer: &str) -> Option<Classifier> {
    Some(match layer {
        "water" | "waterway" => water,
        "landcover" | "landuse" => ground,
        // The rest of this layer is protected areas, whatever their titles are.
        "park" => |tags, shape| match tags.text(Key::Class) {
            "park" | "public_park" => area(AreaClass::Park, tags, shape),
            _ => None,
        },
        "transportation" | "aeroway" => transportation,
        "boundary" => |tags, shape| border(tags.number(Key::AdminLevel), tags, shape),
        "building" => building,
        _ => return None,
    })
}

pub(super) fn labeller(layer: &str) -> Option<Labeller> {
    Some(match layer {
        "transportation_name" => |tags, shape| match shape {
            Shape::Point => labels::exit(tags, shape),
            _ => labels::street(way(tags)?, tags, shape),
        },
        "place" => labels::place,
        "mountain_peak" => labels::peak,
        "poi" => poi::by_subclass_or_class,
        "aerodrome_label" => poi::airport,
        "park" => poi::protected_area,
        "water_name" | "waterway" => labels::water,
        _ => return None,
    })
}

fn transportation(tags: &Tags, shape: Shape) -> Option<Kind> {
    match (shape, tags.text(Key::Class)) {
        (Shape::Polygon, class) if osm::is_closed(class) => None,
        (Shape::Polygon, class) => {
            area(osm::ground(class).unwrap_or(AreaClass::Paved), tags, shape)
        }
        _ => line(way(tags)?, tags, shape),
    }
}

fn way(tags: &Tags) -> Option<LineClass> {
    match (tags.text(Key::Class), tags.text(Key::Subclass)) {
        (_, "platform" | "corridor") => None,
        (_, subclass) if osm::is_closed(subclass) => None,
        (class @ ("path" | "track" | "transit"), subclass) => {
            osm::way(subclass).or(osm::way(class))
        }
        (class, _) => osm::way(class),
    }
}

fn building(tags: &Tags, shape: Shape) -> Option<Kind> {
    let on_the_ground = tags.number(Key::MinHeight).unwrap_or(0.0) == 0.0;
    let is_placeholder = |height_m: &f64| {
        on_the_ground && PLACEHOLDER_HEIGHTS_M.iter().any(|usual| (usual - height_m).abs() < 0.001)
    };
    kinds::building(tags.number(Key::Height).filter(|m| !is_placeholder(m)), tags, shape)
}
