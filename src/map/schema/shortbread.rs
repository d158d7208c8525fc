//! Shortbread 1.

use super::{Classifier, Key, area, border, building, ground, line, osm, water};
use crate::map::{AreaClass, LineClass};

pub(super) fn classifier(layer: &str) -> Option<Classifier> {
    Some(match layer {
        "ocean" | "water_polygons" | "water_lines" => water,
        "land" | "sites" | "pier_polygons" | "dam_polygons" | "bridges" => ground,
        "street_polygons" => |tags, shape| area(AreaClass::Paved, tags, shape),
        "streets" => |tags, shape| line(osm::way(tags.text(Key::Class))?, tags, shape),
        "pier_lines" | "dam_lines" => |tags, shape| line(LineClass::Pedestrian, tags, shape),
        "ferries" => |tags, shape| line(LineClass::Ferry, tags, shape),
        "boundaries" => |tags, shape| border(tags.number(Key::AdminLevel), tags, shape),
        // The schema has no heights, but some builders add them.
        "buildings" => |tags, shape| building(tags.number(Key::Height), tags, shape),
        _ => return None,
    })
}
