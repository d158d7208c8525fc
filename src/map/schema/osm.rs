//! OpenStreetMap tag values, which all three schemas pass through.

use crate::map::tile::{AreaClass, LineClass};

/// A national park or a reserve is a legal boundary, and says nothing about the ground.
pub(super) fn ground(value: &str) -> Option<AreaClass> {
    use AreaClass::*;
    Some(match value {
        "residential" | "urban_area" => Residential,
        "commercial" | "retail" => Commercial,
        "industrial" | "railway" | "garages" | "quarry" | "brownfield" | "landfill"
        | "construction" | "aerodrome" | "airfield" | "bus_station" => Industrial,
        "farmland"
        | "farmyard"
        | "farm"
        | "orchard"
        | "vineyard"
        | "plant_nursery"
        | "greenhouse_horticulture" => Farmland,
        "school" | "university" | "college" | "kindergarten" | "hospital" | "library"
        | "stadium" | "sports_centre" | "prison" | "theme_park" => Institution,
        "rock" | "bare_rock" | "scree" | "shingle" | "barren" => Rock,
        "ice" | "glacier" | "ice_shelf" => Ice,
        "park" | "miniature_golf" | "camp_site" | "cemetery" | "grave_yard" | "zoo"
        | "golf_course" | "recreation_ground" | "village_green" | "dog_park" => Park,
        "pedestrian" | "footway" | "platform" | "parking" | "apron" | "runway" | "taxiway"
        | "helipad" => Paved,
        "grass" | "grassland" | "garden" | "meadow" | "heath" | "scrub" | "allotments" => Grass,
        "wetland" | "swamp" | "bog" | "marsh" | "wet_meadow" | "string_bog" | "reedbed"
        | "saltmarsh" | "mangrove" => Wetland,
        "wood" | "forest" => Wood,
        "sand" | "beach" | "dune" => Sand,
        "pitch" | "playground" => Pitch,
        "pier" | "bridge" | "dam" | "breakwater" | "groyne" => Deck,
        _ => return None,
    })
}

pub(super) fn way(value: &str) -> Option<LineClass> {
    use LineClass::*;
    Some(match value.trim_end_matches("_link") {
        "motorway" => Motorway,
        "trunk" => Trunk,
        "primary" => Primary,
        "secondary" => Secondary,
        "tertiary" => Tertiary,
        "minor" | "residential" | "unclassified" | "living_street" | "road" => Minor,
        "service" | "busway" | "bus_guideway" | "raceway" | "driveway" | "alley"
        | "parking_aisle" => Service,
        "pedestrian" | "pier" => Pedestrian,
        "path" | "footway" | "cycleway" | "bridleway" | "steps" => Path,
        "track" => Track,
        "rail" | "narrow_gauge" | "light_rail" | "subway" | "monorail" | "funicular" => Rail,
        "tram" => Tram,
        "ferry" => Ferry,
        "runway" => Runway,
        "taxiway" => Taxiway,
        _ => return None,
    })
}

/// Whether a way is planned, being built or gone. It must never look open.
pub(super) fn is_closed(value: &str) -> bool {
    let states = ["construction", "proposed", "planned", "abandoned", "disused", "razed"];
    states.iter().any(|state| value.ends_with(state))
}
