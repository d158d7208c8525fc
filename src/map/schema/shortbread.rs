//! Shortbread 1.

use super::kinds::{area, border, building, ground, line, water};
use super::rules::{Classifier, LabelPriority, Labeller};
use super::{labels, osm, poi};
use crate::map::mvt::Key;
use crate::map::tile::{AreaClass, LabelClass, LineClass};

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

pub(super) fn labeller(layer: &str) -> Option<Labeller> {
    Some(match layer {
        "street_labels" | "ferries" => {
            |tags, shape| labels::street(osm::way(tags.text(Key::Class))?, tags, shape)
        }
        "street_labels_points" => labels::exit,
        "place_labels" => labels::place,
        "public_transport" => poi::by_kind,
        "pois" => poi::by_osm_key,
        "water_polygons_labels" | "water_lines_labels" => labels::water,
        "boundary_labels" => |tags, _| {
            let is_country = tags.number(Key::AdminLevel)? <= 2.0;
            let class = if is_country { LabelClass::Country } else { LabelClass::Region };
            Some(LabelPriority { class, rank: 0 })
        },
        _ => return None,
    })
}
