//! Adapters from each tile schema's layers and tags to the theme's classes.

mod interests;
mod names;
mod openmaptiles;
mod osm;
mod protomaps;
mod shortbread;

use std::collections::BTreeSet;
use std::fmt;

use super::attributes::Tags;
use super::mvt::Shape;
use super::{Area, Building, Kind, Line};
use crate::map::{AreaClass, LineClass};
pub(super) use names::name_and_fallback;

/// What one layer's features are, or `None` for one that is not drawn.
pub(super) type Classifier = fn(&Tags, Shape) -> Option<Kind>;

/// How the features of one layer are read.
#[derive(Clone, Copy)]
pub(super) struct LayerRules {
    pub classify: Option<Classifier>,
    pub label: Option<names::Labeller>,
}

/// The layout of a map's layers and attributes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Schema {
    /// OpenMapTiles 3, as Planetiler and tilemaker write it.
    OpenMapTiles,
    /// The Protomaps basemap, version 4.
    Protomaps,
    /// Shortbread 1.
    Shortbread,
}

impl Schema {
    const ALL: [Self; 3] = [Self::OpenMapTiles, Self::Protomaps, Self::Shortbread];

    /// The schema with the most layers that no other has, unless the layers name a foreign one.
    pub(super) fn detect(layers: &BTreeSet<String>) -> Option<Self> {
        // Mapbox Streets and Protomaps v3 share some layer names with ours and mean other things.
        let foreign = ["road", "place_label", "physical_line", "physical_point"];
        if foreign.iter().any(|&name| layers.contains(name)) {
            return None;
        }
        let score =
            |schema: &Self| schema.own_layers().iter().filter(|&&l| layers.contains(l)).count();
        Self::ALL.into_iter().rev().max_by_key(score).filter(|schema| score(schema) > 0)
    }

    /// For a map so small that it has only layers which several schemas share: the first that
    /// draws them all.
    pub(super) fn assume(layers: &BTreeSet<String>) -> Option<Self> {
        let draws_all = |schema: &Self| layers.iter().all(|name| schema.classifier(name).is_some());
        Self::ALL.into_iter().find(draws_all).filter(|_| !layers.is_empty())
    }

    fn own_layers(self) -> &'static [&'static str] {
        match self {
            Self::OpenMapTiles => &[
                "transportation",
                "transportation_name",
                "building",
                "boundary",
                "place",
                "water_name",
                "poi",
            ],
            Self::Protomaps => &["earth", "roads", "places"],
            Self::Shortbread => {
                &["streets", "street_labels", "place_labels", "water_polygons", "ocean"]
            }
        }
    }

    fn classifier(self, layer: &str) -> Option<Classifier> {
        match self {
            Self::OpenMapTiles => openmaptiles::classifier(layer),
            Self::Protomaps => protomaps::classifier(layer),
            Self::Shortbread => shortbread::classifier(layer),
        }
    }

    /// `None` for a layer that nothing is taken from.
    pub(super) fn rules(self, layer: &str) -> Option<LayerRules> {
        let (classify, label) = (self.classifier(layer), names::labeller(self, layer));
        (classify.is_some() || label.is_some()).then_some(LayerRules { classify, label })
    }

    pub(super) fn attribution(self) -> &'static str {
        match self {
            Self::OpenMapTiles => "© OpenMapTiles © OpenStreetMap contributors",
            Self::Protomaps | Self::Shortbread => "© OpenStreetMap contributors",
        }
    }
}

impl fmt::Display for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::OpenMapTiles => "openmaptiles",
            Self::Protomaps => "protomaps",
            Self::Shortbread => "shortbread",
        })
    }
}

/// The attributes that are read. Schemas that spell one thing differently share a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Class,
    Subclass,
    Brunnel,
    Bridge,
    Tunnel,
    Link,
    Layer,
    Indoor,
    Height,
    MinHeight,
    Hide3d,
    AdminLevel,
    Name,
    /// The name in the language asked for.
    Translation,
    LatinName,
    InternationalName,
    EnglishName,
    Ref,
    Rank,
    Population,
    Amenity,
    Tourism,
    Historic,
    Leisure,
    Iata,
    Disputed,
    Part,
    Maritime,
}

impl Key {
    pub const COUNT: usize = Self::Maritime as usize + 1;

    pub fn named(name: &[u8], language: Option<&str>) -> Option<Self> {
        if let [b'n', b'a', b'm', b'e', b':' | b'_', code @ ..] = name
            && language.is_some_and(|language| code.eq_ignore_ascii_case(language.as_bytes()))
        {
            return Some(Self::Translation);
        }
        Some(match name {
            b"class" | b"kind" => Self::Class,
            b"subclass" | b"kind_detail" => Self::Subclass,
            b"brunnel" => Self::Brunnel,
            b"bridge" | b"is_bridge" => Self::Bridge,
            b"tunnel" | b"is_tunnel" => Self::Tunnel,
            b"ramp" | b"link" | b"is_link" => Self::Link,
            b"layer" => Self::Layer,
            b"indoor" => Self::Indoor,
            b"render_height" | b"height" => Self::Height,
            b"render_min_height" | b"min_height" => Self::MinHeight,
            b"hide_3d" => Self::Hide3d,
            b"admin_level" => Self::AdminLevel,
            b"name" => Self::Name,
            b"name:latin" => Self::LatinName,
            b"name_int" => Self::InternationalName,
            b"name:en" | b"name_en" => Self::EnglishName,
            b"ref" => Self::Ref,
            b"rank" => Self::Rank,
            b"population" => Self::Population,
            b"amenity" => Self::Amenity,
            b"tourism" => Self::Tourism,
            b"historic" => Self::Historic,
            b"leisure" => Self::Leisure,
            b"iata" => Self::Iata,
            b"disputed" => Self::Disputed,
            b"part" | b"building:part" => Self::Part,
            b"maritime" => Self::Maritime,
            _ => return None,
        })
    }
}

fn level(tags: &Tags) -> i8 {
    let brunnel = tags.text(Key::Brunnel);
    if brunnel == "tunnel" || tags.flag(Key::Tunnel) {
        -1
    } else if brunnel == "bridge" || tags.flag(Key::Bridge) {
        tags.number(Key::Layer).unwrap_or(1.0).clamp(1.0, 5.0) as i8
    } else {
        0
    }
}

fn is_link(tags: &Tags) -> bool {
    tags.flag(Key::Link)
        || [Key::Class, Key::Subclass].iter().any(|&key| tags.text(key).ends_with("_link"))
}

/// Of what runs underground, only roads concern a driver.
fn line(class: LineClass, tags: &Tags, shape: Shape) -> Option<Kind> {
    let level = level(tags);
    let shown = shape == Shape::Line && (level >= 0 || class.is_road()) && !tags.flag(Key::Indoor);
    shown.then(|| {
        Kind::Line(Line {
            class,
            level,
            has_layer: level > 0 && tags.number(Key::Layer).is_some_and(|layer| layer >= 1.0),
            is_link: is_link(tags),
            is_disputed: tags.flag(Key::Disputed)
                || tags.text(Key::Class) == "unrecognized_country",
        })
    })
}

fn area(class: AreaClass, tags: &Tags, shape: Shape) -> Option<Kind> {
    let level = level(tags);
    let shown = shape == Shape::Polygon && level >= 0 && !tags.flag(Key::Indoor);
    shown.then_some(Kind::Area(Area { class, is_raised: level > 0 || class == AreaClass::Deck }))
}

/// Land use, land cover and the like, whose class is an OpenStreetMap value in every schema.
fn ground(tags: &Tags, shape: Shape) -> Option<Kind> {
    let by = |key| osm::ground(tags.text(key));
    area(by(Key::Subclass).or_else(|| by(Key::Class))?, tags, shape)
}

fn water(tags: &Tags, shape: Shape) -> Option<Kind> {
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

fn border(admin_level: Option<f64>, tags: &Tags, shape: Shape) -> Option<Kind> {
    let class = match admin_level.filter(|_| !tags.flag(Key::Maritime))? {
        ..=2.0 => LineClass::CountryBorder,
        ..=4.0 => LineClass::RegionBorder,
        _ => return None,
    };
    line(class, tags, shape)
}

fn building(height_m: Option<f64>, tags: &Tags, shape: Shape) -> Option<Kind> {
    const TALLEST_M: f64 = 1000.0;
    let underground = tags.number(Key::Layer).is_some_and(|layer| layer < 0.0);
    if shape != Shape::Polygon || underground || tags.flag(Key::Hide3d) {
        return None;
    }
    // A height beyond any building's is a typing error in the data.
    let decimetres = |metres: Option<f64>| {
        metres
            .filter(|metres| *metres <= TALLEST_M)
            .map_or(0, |metres| (metres * 10.0).round() as u16)
    };
    let (base_dm, top_dm) = (decimetres(tags.number(Key::MinHeight)), decimetres(height_m));
    let top_dm = if top_dm == 0 { 0 } else { top_dm.max(base_dm + 5) };
    let is_part = tags.text(Key::Class) == "building_part" || tags.flag(Key::Part);
    Some(Kind::Building(Building { base_dm, top_dm, is_part, shared_seed: 0 }))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn detect(layers: &[&str]) -> Option<Schema> {
        let layers = layers.iter().map(|&name| name.to_owned()).collect();
        Schema::detect(&layers).or_else(|| Schema::assume(&layers))
    }

    #[test]
    fn each_schema_is_known_by_its_layers() {
        assert_eq!(detect(&["water", "landuse", "transportation"]), Some(Schema::OpenMapTiles));
        assert_eq!(detect(&["water", "landuse", "earth"]), Some(Schema::Protomaps));
        assert_eq!(detect(&["buildings", "streets", "pois"]), Some(Schema::Shortbread));
        assert_eq!(detect(&["water"]), Some(Schema::OpenMapTiles));
    }

    #[test]
    fn a_foreign_schema_is_not_mistaken_for_ours_by_a_shared_name() {
        assert_eq!(detect(&["water", "building", "road", "landuse"]), None);
        assert_eq!(detect(&["water", "parcels"]), None);
        assert_eq!(detect(&[]), None);
    }
}
