//! GeoJSON (RFC 7946), for routes and for fog.
//!
//! Members come in any order, and `coordinates` means nothing without `type`, so each part is kept
//! as a slice of the text until it is asked for. The `geojson` crate builds the whole document,
//! with an allocation for each position, and refuses the numbers in quotes that GIS tools write.

use std::fmt;

use serde::de::{self, IgnoredAny, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use crate::geo::LonLat;

pub(crate) const MAX_DEPTH: usize = 8;

#[derive(Debug, thiserror::Error)]
pub(crate) enum GeoJsonError {
    #[error("{0}")]
    Malformed(String),
    #[error("it nests more than the limit of {MAX_DEPTH} objects deep")]
    TooDeep,
}

/// Parses `part`, a slice of the JSON `document`, and places any error in the whole.
pub(crate) fn parse_part<'a, T: Deserialize<'a>>(
    document: &str,
    part: &'a str,
) -> Result<T, GeoJsonError> {
    serde_json::from_str(part).map_err(|error| {
        let start = part.as_ptr().addr().saturating_sub(document.as_ptr().addr());
        let lines_before = document.bytes().take(start).filter(|&byte| byte == b'\n').count();
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
        GeoJsonError::Malformed(format!("{cause:.200} at line {}", lines_before + error.line()))
    })
}

#[derive(Deserialize)]
#[serde(expecting = "a GeoJSON object")]
struct Object<'a> {
    #[serde(rename = "type")]
    kind: Option<String>,
    #[serde(borrow)]
    coordinates: Option<&'a RawValue>,
    geometry: Option<&'a RawValue>,
    #[serde(alias = "geometries")]
    features: Option<Vec<&'a RawValue>>,
    id: Option<&'a RawValue>,
    properties: Option<&'a RawValue>,
}

impl Object<'_> {
    fn is(&self, name: &str) -> bool {
        self.kind.as_ref().is_some_and(|kind| kind.eq_ignore_ascii_case(name))
    }
}

pub(crate) struct Feature<'a> {
    document: &'a str,
    geometry: Option<&'a str>,
    pub id: Option<&'a RawValue>,
    pub properties: Option<&'a RawValue>,
    /// Whether it stands for a geometry that is in no feature.
    pub is_bare: bool,
}

/// The features of `object`, which is `document` or a slice of it.
pub(crate) fn features<'a>(
    document: &'a str,
    object: &'a str,
) -> Result<Vec<Feature<'a>>, GeoJsonError> {
    let feature = |text: &'a str, object: Object<'a>| {
        // Members of a collection that is written by hand often lack their type.
        let is_bare = !object.is("Feature") && (object.kind.is_some() || object.geometry.is_none());
        let geometry = if is_bare { Some(text) } else { object.geometry.map(RawValue::get) };
        Feature { document, geometry, id: object.id, properties: object.properties, is_bare }
    };
    let root: Object = parse_part(document, object)?;
    match &root.features {
        Some(members) if root.is("FeatureCollection") => members
            .iter()
            .map(|member| Ok(feature(member.get(), parse_part(document, member.get())?)))
            .collect(),
        _ => Ok(vec![feature(object, root)]),
    }
}

impl<'a> Feature<'a> {
    /// Its geometry, or those of a collection in order. A feature may have none.
    pub fn geometries(&self) -> Result<Vec<Geometry<'a>>, GeoJsonError> {
        let mut found = Vec::new();
        if let Some(text) = self.geometry {
            self.flatten(text, if self.is_bare { 1 } else { 2 }, &mut found)?;
        }
        Ok(found)
    }

    fn flatten(
        &self,
        text: &'a str,
        depth: usize,
        found: &mut Vec<Geometry<'a>>,
    ) -> Result<(), GeoJsonError> {
        if depth > MAX_DEPTH {
            return Err(GeoJsonError::TooDeep);
        }
        let object: Object = parse_part(self.document, text)?;
        let Some(name) = object.kind else {
            return Err(GeoJsonError::Malformed("missing field `type`".to_owned()));
        };
        let lower_case = name.to_ascii_lowercase();
        let shape = match lower_case.as_str() {
            "point" | "multipoint" => Shape::Point,
            "linestring" | "multilinestring" => Shape::LineString,
            "polygon" | "multipolygon" => Shape::Polygon,
            "feature" | "featurecollection" | "geometrycollection" => {
                let members = object.features.into_iter().flatten();
                for member in object.geometry.into_iter().chain(members) {
                    self.flatten(member.get(), depth + 1, found)?;
                }
                return Ok(());
            }
            _ => {
                let name = format!("{name:.40}");
                return Err(GeoJsonError::Malformed(format!("{name:?} is not a GeoJSON type")));
            }
        };
        found.push(Geometry {
            document: self.document,
            shape,
            is_multi: lower_case.starts_with("multi"),
            coordinates: object.coordinates.map(RawValue::get),
        });
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Point,
    LineString,
    Polygon,
}

/// One or more shapes of a kind.
pub(crate) struct Geometry<'a> {
    document: &'a str,
    pub shape: Shape,
    is_multi: bool,
    coordinates: Option<&'a str>,
}

impl<'a> Geometry<'a> {
    /// The coordinates of each shape: a [`Position`] for a point, a list of them for a line, and a
    /// list of rings for a polygon.
    pub fn parts<T: Deserialize<'a>>(&self) -> Result<Vec<T>, GeoJsonError> {
        let missing = || GeoJsonError::Malformed(format!("a {:?} has no coordinates", self.shape));
        let coordinates = self.coordinates.ok_or_else(missing)?;
        if self.is_multi {
            parse_part(self.document, coordinates)
        } else {
            Ok(vec![parse_part(self.document, coordinates)?])
        }
    }

    /// An upper bound on the number of its positions, found without parsing them.
    pub fn max_positions(&self) -> usize {
        self.coordinates.map_or(0, |text| text.matches('[').skip(1).count().max(1))
    }
}

/// A longitude and a latitude, of any size. Height and whatever follows it are dropped.
#[derive(Clone, Copy)]
pub(crate) struct Position(pub LonLat);

impl<'de> Deserialize<'de> for Position {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(PositionVisitor)
    }
}

struct PositionVisitor;

impl<'de> Visitor<'de> for PositionVisitor {
    type Value = Position;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a position such as [24.94, 60.17]")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut numbers: A) -> Result<Position, A::Error> {
        let too_few = |count| de::Error::invalid_length(count, &self);
        let Number(lon) = numbers.next_element()?.ok_or_else(|| too_few(0))?;
        let Number(lat) = numbers.next_element()?.ok_or_else(|| too_few(1))?;
        while numbers.next_element::<IgnoredAny>()?.is_some() {}
        Ok(Position(LonLat::new(lon, lat)))
    }
}

/// A number, which GIS tools often write as text.
#[derive(Clone, Copy)]
pub(crate) struct Number(pub f64);

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NumberVisitor).map(Self)
    }
}

struct NumberVisitor;

impl Visitor<'_> for NumberVisitor {
    type Value = f64;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number")
    }

    fn visit_f64<E>(self, number: f64) -> Result<f64, E> {
        Ok(number)
    }

    fn visit_i64<E>(self, number: i64) -> Result<f64, E> {
        Ok(number as f64)
    }

    fn visit_u64<E>(self, number: u64) -> Result<f64, E> {
        Ok(number as f64)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<f64, E> {
        text.trim().parse().map_err(|_| E::invalid_value(de::Unexpected::Str(text), &self))
    }
}
