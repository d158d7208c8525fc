//! Points of interest (POIs). Every schema uses OpenStreetMap's values, each under its own keys.

use super::labels;
use super::rules::LabelPriority;
use crate::map::mvt::{Key, Shape, Tags};
use crate::map::tile::LabelClass;

fn class_of(value: &str) -> Option<LabelClass> {
    use LabelClass::*;
    Some(match value {
        "fuel" => Fuel,
        "charging_station" => Charging,
        "parking" | "rest_area" | "services" => Parking,
        "hospital" => Hospital,
        "restaurant" | "fast_food" | "cafe" | "food_court" => Food,
        "hotel" | "motel" | "hostel" | "guest_house" | "bed_and_breakfast" | "chalet"
        | "alpine_hut" | "camp_site" | "caravan_site" => Lodging,
        "station" | "halt" | "subway" | "bus_station" | "ferry_terminal" => Station,
        "attraction" | "museum" | "castle" | "fort" | "ruins" | "monument" | "viewpoint"
        | "zoo" | "aquarium" | "theme_park" | "water_park" | "stadium" => Sight,
        "park" => Park,
        "national_park" => Reserve,
        "nature_reserve" | "protected_area" => Park,
        "aerodrome" => Airport,
        _ => return None,
    })
}

fn ranked(class: LabelClass, tags: &Tags, shape: Shape) -> Option<LabelPriority> {
    let rank = match class {
        // One with scheduled flights has a code.
        LabelClass::Airport if tags.text(Key::Iata).is_empty() => 8.0,
        LabelClass::Airport => 0.0,
        _ => tags.number(Key::Rank).map_or(8.0, |rank| 3.0 * rank.max(1.0).log2()),
    };
    (shape == Shape::Point).then_some(LabelPriority { class, rank: rank as u8 })
}

/// OpenMapTiles' classes are wider than ours: `hospital` holds clinics, and in some maps
/// pharmacies. So a class counts only where no subclass says more.
pub(super) fn by_subclass_or_class(tags: &Tags, shape: Shape) -> Option<LabelPriority> {
    let class = match (tags.text(Key::Class), tags.text(Key::Subclass)) {
        ("aerialway", _) => return None,
        ("lodging", "") => LabelClass::Lodging,
        ("railway", "" | "light_rail" | "monorail") => LabelClass::Station,
        (class, "") => class_of(class)?,
        (_, subclass) => class_of(subclass)?,
    };
    ranked(class, tags, shape)
}

/// Protomaps' `kind_detail` is a cuisine, a sport or a religion.
pub(super) fn by_kind(tags: &Tags, shape: Shape) -> Option<LabelPriority> {
    match tags.text(Key::Class) {
        "motorway_junction" => ranked(LabelClass::Exit, tags, shape),
        "peak" | "volcano" | "saddle" => labels::peak(tags, shape),
        kind => ranked(class_of(kind)?, tags, shape),
    }
}

pub(super) fn by_osm_key(tags: &Tags, shape: Shape) -> Option<LabelPriority> {
    let keys = [Key::Amenity, Key::Tourism, Key::Historic, Key::Leisure, Key::Class];
    ranked(keys.into_iter().find_map(|key| class_of(tags.text(key)))?, tags, shape)
}

pub(super) fn airport(tags: &Tags, shape: Shape) -> Option<LabelPriority> {
    ranked(LabelClass::Airport, tags, shape)
}

/// OpenMapTiles' class is the area's own title, in any language.
pub(super) fn protected_area(tags: &Tags, shape: Shape) -> Option<LabelPriority> {
    let title = tags.text(Key::Class);
    let is_national = ["national", "nacional", "nazional"].iter().any(|word| title.contains(word));
    ranked(if is_national { LabelClass::Reserve } else { LabelClass::Park }, tags, shape)
}
