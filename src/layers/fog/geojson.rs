//! Fog banks from GeoJSON.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use glam::DVec2;
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::banks::{Bank, Heights, Level, MAX_BANK_EDGES, Span};
use super::coverage::Coverage;
use super::error::FogFault;
use crate::formats::geojson::{self, Feature, GeoJsonError, Geometry, Number, Position, Shape};
use crate::geo::{LonLat, Rect, metres_per_world_unit, simplify};
use crate::image::Colour;

const MAX_BANKS: usize = 64;
const CIRCLE_SIDES: u32 = 32;
const HEIGHTS_M: RangeInclusive<f64> = 0.0..=12_000.0;
const LEVELS_M: RangeInclusive<f64> = -450.0..=12_000.0;
const NO_COORDINATES: &str = "its coordinates are missing, or not nested as its geometry needs";

type Ring = Vec<DVec2>;

pub(crate) fn parse_banks(text: &str) -> Result<Vec<Bank>, FogFault> {
    let features = geojson::features(text, text)
        .map_err(|error| FogFault::NotFeatures(format!("not JSON features: {error}")))?;
    if matches!(&features[..], [only] if only.is_bare) {
        return Err(FogFault::NotFeatures("it has no features".to_owned()));
    }
    let value = |raw: Option<&RawValue>| -> Value {
        raw.and_then(|raw| serde_json::from_str(raw.get()).ok()).unwrap_or_default()
    };
    let mut banks = Vec::new();
    for (number, feature) in (1..).zip(&features) {
        let properties = value(feature.properties);
        add_banks(feature, &properties, &mut banks).map_err(|problem| {
            let names = [properties["name"].clone(), value(feature.id)];
            let feature = match names.iter().find(|name| !name.is_null()) {
                Some(name) => format!("{number} ({:.60})", name.to_string()),
                None => number.to_string(),
            };
            FogFault::BadFeature { feature, problem }
        })?;
    }
    Ok(banks)
}

fn add_banks(feature: &Feature, properties: &Value, banks: &mut Vec<Bank>) -> Result<(), String> {
    let wrong =
        |found| format!("its geometry is {found}; give a Polygon, or a Point with `radius_m`");
    let mut add = |rings| {
        if banks.len() == MAX_BANKS {
            return Err(format!(
                "it makes more than {MAX_BANKS} banks; merge some or leave them out"
            ));
        }
        bank(rings, properties).map(|bank| banks.push(bank))
    };
    let geometries = feature.geometries().map_err(|error| error.to_string())?;
    if geometries.is_empty() {
        return Err(wrong("missing"));
    }
    for geometry in geometries {
        match geometry.shape {
            Shape::Point => {
                let radius_m = number(&properties["radius_m"], "`radius_m`", 1.0..=500_000.0)?;
                for centre in parts(&geometry)? {
                    add(vec![circle(world(centre)?, radius_m)])?;
                }
            }
            Shape::Polygon => {
                for rings in parts::<Vec<_>>(&geometry)? {
                    add(polygon(&rings)?)?;
                }
            }
            Shape::LineString => return Err(wrong("LineString")),
        }
    }
    Ok(())
}

fn bank(rings: Vec<Ring>, properties: &Value) -> Result<Bank, String> {
    let density = number(&properties["density"], "`density`", 0.0..=1.0)? as f32;
    let colour = match &properties["color"] {
        Value::Null => None,
        Value::String(text) => {
            Some(Colour::try_from(text.clone()).map_err(|why| format!("`color`: {why}"))?)
        }
        other => {
            return Err(format!("`color` is {:.40}; give one like \"#c8d0d8\"", other.to_string()));
        }
    };
    let wind_mps = match (&properties["wind"], properties["wind"].as_array().map(Vec::as_slice)) {
        (Value::Null, _) => DVec2::ZERO,
        (_, Some([east, north])) => DVec2::new(
            number(east, "`wind`", -100.0..=100.0)?,
            -number(north, "`wind`", -100.0..=100.0)?,
        ),
        _ => return Err("`wind` must be [east, north] in metres a second".to_owned()),
    };

    let bounds = Rect::around(rings[0].iter().copied());
    let outline = || rings[0].windows(2).map(|pair| (pair[0] - bounds.min, pair[1] - bounds.min));
    let twice_area = outline().map(|(from, to)| from.perp_dot(to)).sum::<f64>().abs();
    let breadth = twice_area / outline().map(|(from, to)| from.distance(to)).sum::<f64>();
    let unit_m = metres_per_world_unit(bounds.centre().y);
    if breadth.is_nan() || breadth * unit_m < 0.5 {
        return Err("its outline encloses no area; give corners that go round the bank".to_owned());
    }
    let edges = edges(rings, breadth);
    Ok(Bank {
        heights: heights(properties, || Coverage::new(&edges, bounds, breadth))?,
        edges,
        bounds,
        breadth,
        density,
        colour,
        wind: wind_mps / unit_m,
    })
}

fn heights(properties: &Value, coverage: impl FnOnce() -> Coverage) -> Result<Heights, String> {
    // A table of banks of both kinds is exported with empty cells.
    let is_given = |key: &str| !properties[key].is_null() && properties[key] != "";
    let base_m = number(&properties["base_m"], "`base_m`", HEIGHTS_M);
    if is_given("top_asl_m") {
        if is_given("top_m") || (is_given("base_m") && base_m != Ok(0.0)) {
            return Err(
                "`top_asl_m` takes the place of `base_m` and `top_m`; give it or them".to_owned()
            );
        }
        let top_asl_m = number(&properties["top_asl_m"], "`top_asl_m`", LEVELS_M)?;
        return Ok(Heights::Level(Level { top_asl_m, coverage: coverage() }));
    }
    let (base_m, top_m) = (base_m?, number(&properties["top_m"], "`top_m`", HEIGHTS_M)?);
    if top_m <= base_m {
        return Err(format!("`top_m` is {top_m}; it must be above `base_m`, which is {base_m}"));
    }
    Ok(Heights::AboveGround(Span { base_m, top_m }))
}

/// Simplifies until there are few enough edges that any bank costs a frame the same.
fn edges(mut rings: Vec<Ring>, breadth: f64) -> Vec<(DVec2, DVec2)> {
    let mut tolerance = breadth / 4096.0;
    while rings.iter().map(|ring| ring.len() - 1).sum::<usize>() > MAX_BANK_EDGES {
        for ring in &mut rings {
            let count = simplify(ring, tolerance, |_| false);
            ring.truncate(count);
        }
        rings.retain(|ring| ring.len() >= 4);
        tolerance *= 1.5;
    }
    rings.iter().flat_map(|ring| ring.windows(2).map(|pair| (pair[0], pair[1]))).collect()
}

fn circle(centre: DVec2, radius_m: f64) -> Ring {
    let radius = radius_m / metres_per_world_unit(centre.y);
    let angle = |side| TAU * f64::from(side % CIRCLE_SIDES) / f64::from(CIRCLE_SIDES);
    (0..=CIRCLE_SIDES).map(|side| centre + DVec2::from_angle(angle(side)) * radius).collect()
}

/// Closed rings, unwrapped so that a bank may lie across the antimeridian.
fn polygon(rings: &[Vec<Position>]) -> Result<Vec<Ring>, String> {
    if rings.is_empty() {
        return Err(NO_COORDINATES.to_owned());
    }
    let mut last_x = None;
    let ring = |ring: &Vec<Position>| {
        let mut points = ring.iter().copied().map(world).collect::<Result<Ring, _>>()?;
        for point in &mut points {
            point.x += last_x.map_or(0.0, |last: f64| (last - point.x).round());
            last_x = Some(point.x);
        }
        if points.first() != points.last() {
            points.push(points[0]);
        }
        if points.len() < 4 {
            Err("a ring of its polygon has fewer than three corners".to_owned())
        } else {
            Ok(points)
        }
    };
    rings.iter().map(ring).collect()
}

fn parts<'a, T: Deserialize<'a>>(geometry: &Geometry<'a>) -> Result<Vec<T>, String> {
    let misread = |error: GeoJsonError| format!("{NO_COORDINATES} ({error})");
    let parts = geometry.parts().map_err(misread)?;
    if parts.is_empty() { Err(NO_COORDINATES.to_owned()) } else { Ok(parts) }
}

fn world(Position(position): Position) -> Result<DVec2, String> {
    let lon = number(&position.lon.into(), "a longitude", -360.0..=360.0)?;
    let lat = number(&position.lat.into(), "a latitude", -90.0..=90.0)?;
    Ok(LonLat::new(lon, lat).to_world())
}

fn number(value: &Value, what: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    let found = Number::deserialize(value).ok().map(|number| number.0);
    found.filter(|number| range.contains(number)).ok_or_else(|| {
        let found = if value.is_null() {
            "missing".to_owned()
        } else {
            format!("{:.40}", value.to_string())
        };
        format!("{what} is {found}; it must be a number from {} to {}", range.start(), range.end())
    })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn feature(geometry: Value, changes: Value) -> Value {
        let mut properties =
            json!({"name": "harbour", "radius_m": 200, "base_m": 0, "top_m": 30, "density": 0.5});
        properties.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        json!({"type": "Feature", "geometry": geometry, "properties": properties})
    }

    fn point() -> Value {
        json!({"type": "Point", "coordinates": [25, 60]})
    }

    #[test]
    fn every_fault_names_its_feature_and_its_cause() {
        let polygon = |ring: Value| json!({"type": "Polygon", "coordinates": [ring]});
        for (geometry, changes, cause) in [
            (point(), json!({"density": 1.5}), "`density` is 1.5"),
            (point(), json!({"top_m": 0}), "above `base_m`"),
            (point(), json!({"top_asl_m": 900}), "takes the place of"),
            (point(), json!({"top_asl_m": "high", "top_m": null}), "`top_asl_m` is \"high\""),
            (point(), json!({"radius_m": null}), "`radius_m` is missing"),
            (point(), json!({"color": "grey"}), "`color`"),
            (point(), json!({"wind": [1]}), "`wind`"),
            (json!({"type": "Point", "coordinates": [25, 95]}), json!({}), "a latitude is 95"),
            (
                json!({"type": "LineString", "coordinates": [[0, 0], [1, 1]]}),
                json!({}),
                "is LineString",
            ),
            (Value::Null, json!({}), "geometry is missing"),
            (polygon(json!([[0, 0], [1, 0]])), json!({}), "fewer than three"),
            (polygon(json!([[0, 0], [1, 0], [2, 0]])), json!({}), "no area"),
        ] {
            let features = [feature(point(), json!({})), feature(geometry, changes)];
            let text = json!({"type": "FeatureCollection", "features": features}).to_string();
            let message = parse_banks(&text).unwrap_err().to_string();
            assert!(
                message.starts_with("feature 2 (\"harbour\"): ") && message.contains(cause),
                "{message}"
            );
        }
    }

    #[test]
    fn an_intricate_outline_is_cut_down_and_one_across_the_antimeridian_stays_small() {
        let corners = (0..5000).map(|step| {
            let way = DVec2::from_angle(f64::from(step) / 5000.0 * TAU)
                * (0.2 + 0.01 * f64::from(step % 7));
            [(way.x + 360.0).rem_euclid(360.0) - 180.0, way.y]
        });
        let geometry = json!({"type": "Polygon", "coordinates": [Vec::from_iter(corners)]});
        let bank = parse_banks(&feature(geometry, json!({})).to_string()).unwrap().remove(0);
        assert!((5..=MAX_BANK_EDGES).contains(&bank.edges.len()));
        assert!(bank.bounds.size().x < 0.6 / 360.0);
    }
}
