//! The same things, in each schema's own words.

use fogline::Schema::{self, OpenMapTiles, Protomaps, Shortbread};

use super::site::Metres;
use super::tiles::Sketch;

pub const SCHEMAS: [Schema; 3] = [OpenMapTiles, Protomaps, Shortbread];

/// The word of one schema, from those of all three.
pub fn pick<T: Copy>(schema: Schema, words: [T; 3]) -> T {
    words[SCHEMAS.iter().position(|&known| known == schema).expect("the schema is known")]
}

impl Sketch {
    /// With a scrap of road in a corner, by which its schema is known.
    pub fn of(schema: Schema) -> Self {
        Self::new().way(schema, "service", &[], &[[-780.0, -780.0], [-770.0, -780.0]])
    }

    /// A road of an OpenStreetMap `highway` value. `more` may hold `bridge`.
    pub fn way(self, schema: Schema, highway: &str, more: &[&str], places: &[Metres]) -> Self {
        let class =
            if schema == OpenMapTiles && highway == "residential" { "minor" } else { highway };
        let class = format!("{}={class}", pick(schema, ["class", "kind_detail", "kind"]));
        let bridge = pick(schema, ["brunnel=bridge", "is_bridge=true", "bridge=true"]);
        let more = more.iter().map(|&tag| if tag == "bridge" { bridge } else { tag });
        let tags = Vec::from_iter(more.chain([class.as_str()]));
        self.line(pick(schema, ["transportation", "roads", "streets"]), &tags, places)
    }

    pub fn water(self, schema: Schema, more: &[&str], rings: &[Vec<Metres>]) -> Self {
        self.polygon(pick(schema, ["water", "water", "water_polygons"]), more, rings)
    }

    pub fn river(self, schema: Schema, more: &[&str], places: &[Metres]) -> Self {
        let tags = [more, &[pick(schema, ["class=river", "kind=river", "kind=river"])]].concat();
        self.line(pick(schema, ["waterway", "water", "water_lines"]), &tags, places)
    }

    /// Land of an OpenStreetMap `landuse` value.
    pub fn land(self, schema: Schema, landuse: &str, outline: Vec<Metres>) -> Self {
        let tag = format!("{}={landuse}", pick(schema, ["class", "kind", "kind"]));
        self.polygon(pick(schema, ["landuse", "landuse", "land"]), &[&tag], &[outline])
    }

    /// The outline of a bridge.
    pub fn deck(self, schema: Schema, outline: Vec<Metres>) -> Self {
        let tag = pick(schema, ["class=bridge", "kind=pedestrian", "kind=bridge"]);
        self.polygon(pick(schema, ["transportation", "landuse", "bridges"]), &[tag], &[outline])
    }

    /// A building with its base and top, or with neither. Only Protomaps marks a part.
    pub fn block(
        self,
        schema: Schema,
        outline: Vec<Metres>,
        heights_m: &[f64],
        is_part: bool,
    ) -> Self {
        let prefix = pick(schema, ["render_", "", ""]);
        let heights = ["min_height", "height"].iter().zip(heights_m);
        let mut tags = Vec::from_iter(heights.map(|(key, m)| format!("{prefix}{key}={m}")));
        if schema == Protomaps {
            tags.push(format!("kind={}", if is_part { "building_part" } else { "building" }));
        }
        let tags = Vec::from_iter(tags.iter().map(String::as_str));
        self.polygon(pick(schema, ["building", "buildings", "buildings"]), &tags, &[outline])
    }

    /// A place of an OpenStreetMap `place` value.
    pub fn settlement(self, schema: Schema, place: &str, name: &str, at: Metres) -> Self {
        let class = format!("{}={place}", pick(schema, ["class", "kind_detail", "kind"]));
        let layer = pick(schema, ["place", "places", "place_labels"]);
        self.point(layer, &[&class, &format!("name={name}")], at)
    }
}
